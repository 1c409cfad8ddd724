//! The material set on the GPU.

use ash::vk;
use rayon::prelude::*;

use crate::Result;
use crate::base::bitmap::{Bitmap, Content};
use crate::base::shader_types::{BakeParams, FEATURE_CANOPY, MARK_TREE_WORDS, Mark};
use crate::gpu::{Buffer, DescriptorSet, Image, Sampler};
use crate::passes::common::{RenderSettings, Shared, sets};
use crate::passes::compression::texture_array;
use crate::passes::height_tiles::HeightTiles;
use crate::world::material::landscapes;
use crate::world::surface::{MAX_MARKS, MaterialSet};

pub struct BakeInputs {
    pub set: DescriptorSet,
    /// The `FEATURE_…` bits that the scene needs its shaders to have.
    pub features: u32,
    pub mark_lists: Buffer,
    marks: Buffer,
    pictures: Buffer,
    bake_params: Buffer,
    _maps: [Image; 3],
    _samplers: [Sampler; 2],
}

impl BakeInputs {
    /// Room for the marks of one frame's pages, after the quadtree.
    pub const LISTED_MARKS: usize = 3 * MAX_MARKS;

    pub fn new(shared: &Shared, material_set: &mut MaterialSet) -> Result<Self> {
        let Shared { gpu, tiles, .. } = shared;
        let materials = &material_set.materials.0;
        let maps = [
            array(
                shared,
                "material colours",
                materials.iter().map(|material| &material.colour),
                Content::ColourAndData,
            )?,
            array(shared, "material shapes", materials.iter().map(|material| &material.shape), Content::Data)?,
            array(shared, "landscapes", landscapes().iter(), Content::Data)?,
        ];
        let sampler = |name, anisotropy| Sampler::new(gpu, name, vk::SamplerAddressMode::REPEAT, anisotropy);
        let samplers = [sampler("materials", 1.0)?, sampler("materials, anisotropic", RenderSettings::MAX_ANISOTROPY)?];
        let bake_params = Buffer::new::<BakeParams>(gpu, "bake parameters", 1, vk::BufferUsageFlags::UNIFORM_BUFFER)?;
        let pictures = Buffer::storage::<u32>(gpu, "pictures", material_set.store.seal() as usize)?;
        let marks = Buffer::storage::<Mark>(gpu, "marks", MAX_MARKS)?;
        let mark_lists = Buffer::storage::<u32>(gpu, "mark lists", MARK_TREE_WORDS as usize + Self::LISTED_MARKS)?;

        let [tile_shapes, tile_attributes, tile_occlusion, tile_water, tile_imagery, tile_land_cover] = tiles.atlases();
        let [material_colours, material_shapes, landscapes] = maps.each_ref().map(Image::view);
        let [repeating, repeating_anisotropic] = &samplers;
        let bindings = sets::BakeInputs {
            bake_params: &bake_params,
            tile_records: tiles.records(),
            tile_shapes,
            tile_attributes,
            tile_occlusion,
            tile_water,
            tile_imagery,
            tile_land_cover,
            material_colours,
            material_shapes,
            landscapes,
            repeating,
            repeating_anisotropic,
            picture_words: &pictures,
            marks: &marks,
            mark_lists: &mark_lists,
        };
        let stages = vk::ShaderStageFlags::COMPUTE | vk::ShaderStageFlags::FRAGMENT;
        let set = DescriptorSet::new(gpu, "bake inputs", stages, bindings)?;
        let bake_inputs = Self {
            set,
            features: material_set.features | (u32::from(material_set.bake_params.species_count > 0) * FEATURE_CANOPY),
            mark_lists,
            marks,
            pictures,
            bake_params,
            _maps: maps,
            _samplers: samplers,
        };
        bake_inputs.send(material_set)?;
        Ok(bake_inputs)
    }

    pub fn rebind_tiles(&mut self, tiles: &HeightTiles) {
        let [shapes, attributes, occlusion, water, imagery, land_cover] = tiles.atlases();
        self.set.rebind_storage(sets::BakeInputs::TILE_RECORDS, tiles.records());
        self.set.rebind(sets::BakeInputs::TILE_SHAPES, shapes);
        self.set.rebind(sets::BakeInputs::TILE_ATTRIBUTES, attributes);
        self.set.rebind(sets::BakeInputs::TILE_OCCLUSION, occlusion);
        self.set.rebind(sets::BakeInputs::TILE_WATER, water);
        self.set.rebind(sets::BakeInputs::TILE_IMAGERY, imagery);
        self.set.rebind(sets::BakeInputs::TILE_LAND_COVER, land_cover);
    }

    /// Sends the bake parameters, the marks and any new pictures, and waits.
    pub fn send(&self, material_set: &mut MaterialSet) -> Result<()> {
        for (first, words) in material_set.store.unsent.drain(..) {
            self.pictures.write_now(first as usize, &words)?;
        }
        self.bake_params.write_now(0, std::slice::from_ref(&*material_set.bake_params))?;
        self.marks.write_now(0, &Vec::from_iter(material_set.marks.placed.iter().map(|placed| placed.mark)))
    }
}

fn array<'a>(shared: &Shared, name: &str, layers: impl Iterator<Item = &'a Bitmap>, content: Content) -> Result<Image> {
    let layers: Vec<_> = Vec::from_iter(layers).into_par_iter().map(|layer| layer.clone().mips(content)).collect();
    let format = if content == Content::Data { vk::Format::R8G8B8A8_UNORM } else { vk::Format::R8G8B8A8_SRGB };
    texture_array(shared, name, format, &layers)
}
