//! Everything that the surface is made from, on the CPU and then on the GPU.

use std::sync::Arc;

use ash::vk;
use bytemuck::Zeroable;
use rayon::prelude::*;

use super::{Layout, Pages};
use crate::bitmap::{Bitmap, Content};
use crate::gpu::{Binding, Buffer, DescriptorSet, Gpu, Image, ImageDesc, Sampler};
use crate::height::relief_scale;
use crate::lattice::typical_edge;
use crate::material::{Materials, landscapes, rules};
use crate::overlay::{MOST_MARKS, Marks, PictureStore, drapes};
use crate::shaders::types::{DRAPE_IMAGERY, FEATURE_IMAGERY, FEATURE_PAINT, Mark, Recipe};
use crate::terrain::{TilePool, unresolved};
use crate::{Planet, Result};

/// A scene's materials and what lies over them, with every file read.
pub struct Dressing {
    pub materials: Materials,
    pub marks: Marks,
    pub store: PictureStore,
    pub recipe: Box<Recipe>,
}

impl Dressing {
    /// Pictures may take up to `most_bytes`.
    pub fn load(planet: &Planet, most_bytes: u32) -> Result<Self> {
        let (settings, layout) = (&planet.settings().surface, Layout::of(planet));
        let materials = Materials::load(settings)?;
        let (mut store, mut marks) = (PictureStore::new(most_bytes), Marks::new(planet.radius_m()));
        let (rules, drapes) = (rules(planet, &materials)?, drapes(planet, &materials, &mut store)?);
        for (index, road) in settings.road.iter().enumerate() {
            let key = format!("surface.road[{index}]");
            marks.add_road(&key, road, materials.id(&format!("{key}.material"), &road.material)?)?;
        }
        for (index, decal) in settings.decal.iter().enumerate() {
            marks.add_decal(&format!("surface.decal[{index}]"), decal, &mut store)?;
        }

        let edge_m = |level| (planet.radius_m() * typical_edge(level)) as f32;
        let mut recipe = Box::new(Recipe {
            unresolved: std::array::from_fn(|level| unresolved(&layout.grid, level as u32)),
            rule_count: rules.rules.len() as u32,
            drape_count: drapes.len() as u32,
            seed: crate::math::mix_bits(planet.settings().terrain.seed as u32),
            finest_page_level: layout.finest_page_level,
            sharp_page_levels: layout.sharp_page_levels,
            cell_level: layout.cell_level,
            landscape_level: layout.landscape_level,
            cell_m: edge_m(layout.cell_level),
            landscape_cell_m: edge_m(layout.landscape_level),
            rotation: settings.rotation,
            shape: settings.shape,
            exponent: settings.exponent,
            sea_level_m: planet.sea_level_m().unwrap_or(0.0) as f32,
            relief_scale: relief_scale(planet.radius_m()) as f32,
            ..Zeroable::zeroed()
        });
        recipe.materials[..materials.0.len()].copy_from_slice(&materials.summaries());
        recipe.rules[..rules.rules.len()].copy_from_slice(&rules.rules);
        recipe.conditions[..rules.conditions.len()].copy_from_slice(&rules.conditions);
        recipe.drapes[..drapes.len()].copy_from_slice(&drapes);
        Ok(Self { materials, marks, store, recipe })
    }

    /// The `FEATURE_…` bits that its drapes need.
    pub fn features(&self) -> u32 {
        let drapes = self.recipe.drapes[..self.recipe.drape_count as usize].iter();
        drapes.fold(0, |bits, drape| bits | if drape.kind == DRAPE_IMAGERY { FEATURE_IMAGERY } else { FEATURE_PAINT })
    }
}

pub struct Ingredients {
    /// Set 1 of `ingredients.glsl`.
    pub set: DescriptorSet,
    /// The `FEATURE_…` bits that the scene needs its shaders to have.
    pub features: u32,
    pub mark_lists: Buffer,
    marks: Buffer,
    pictures: Buffer,
    recipe: Buffer,
    _maps: [Image; 3],
    _samplers: [Sampler; 2],
}

impl Ingredients {
    /// Room for the marks of one frame's pages, after the list of all marks.
    pub const LISTED_MARKS: usize = 3 * MOST_MARKS;

    /// Where the list of the marks that plants may meet starts. It too has room for them all.
    pub const NEAR_MARKS: usize = MOST_MARKS + Self::LISTED_MARKS;

    pub fn new(gpu: &Arc<Gpu>, dressing: &mut Dressing, tiles: &TilePool) -> Result<Self> {
        let materials = &dressing.materials.0;
        let maps = [
            array(gpu, "material colours", materials.iter().map(|material| &material.colour), Content::ColourAndData)?,
            array(gpu, "material shapes", materials.iter().map(|material| &material.shape), Content::Data)?,
            array(gpu, "landscapes", landscapes().iter(), Content::Data)?,
        ];
        let sampler = |name, anisotropy| Sampler::new(gpu, name, vk::SamplerAddressMode::REPEAT, anisotropy);
        let samplers = [sampler("materials", 1.0)?, sampler("materials, anisotropic", Pages::MOST_ANISOTROPY)?];
        let recipe = Buffer::new::<Recipe>(gpu, "recipe", 1, vk::BufferUsageFlags::UNIFORM_BUFFER)?;
        let pictures = Buffer::storage::<u32>(gpu, "pictures", dressing.store.seal() as usize)?;
        let marks = Buffer::storage::<Mark>(gpu, "marks", MOST_MARKS)?;
        let lists = Vec::from_iter(0..(Self::NEAR_MARKS + MOST_MARKS) as u32);
        let mark_lists = Buffer::holding(gpu, "mark lists", &lists, vk::BufferUsageFlags::STORAGE_BUFFER)?;

        let textures = [&tiles.shapes, &tiles.characters, &maps[0], &maps[1], &maps[2]].map(Binding::Texture);
        let bindings = [
            &[Binding::Uniform(&recipe), Binding::Storage(&tiles.records)][..],
            &textures,
            &samplers.each_ref().map(Binding::Sampler),
            &[&pictures, &marks, &mark_lists].map(Binding::Storage),
        ];
        let stages = vk::ShaderStageFlags::COMPUTE | vk::ShaderStageFlags::FRAGMENT;
        let set = DescriptorSet::new(gpu, "ingredients", stages, &bindings.concat())?;
        let ingredients = Self {
            set,
            features: dressing.features(),
            mark_lists,
            marks,
            pictures,
            recipe,
            _maps: maps,
            _samplers: samplers,
        };
        ingredients.send(dressing)?;
        Ok(ingredients)
    }

    /// Sends the recipe, the marks and any new pictures, and waits.
    pub fn send(&self, dressing: &mut Dressing) -> Result<()> {
        for (first, words) in dressing.store.unsent.drain(..) {
            self.pictures.write_now(first as usize, &words)?;
        }
        self.recipe.write_now(0, std::slice::from_ref(&*dressing.recipe))?;
        self.marks.write_now(0, &Vec::from_iter(dressing.marks.placed.iter().map(|placed| placed.mark)))
    }
}

fn array<'a>(gpu: &Arc<Gpu>, name: &str, layers: impl Iterator<Item = &'a Bitmap>, content: Content) -> Result<Image> {
    let layers: Vec<_> = Vec::from_iter(layers).into_par_iter().map(|layer| layer.clone().mips(content)).collect();
    let format = if content == Content::Data { vk::Format::R8G8B8A8_UNORM } else { vk::Format::R8G8B8A8_SRGB };
    texture_array(gpu, name, format, &layers)
}

/// Each of `layers` is a whole chain of mips, of one size.
pub fn texture_array(gpu: &Arc<Gpu>, name: &str, format: vk::Format, layers: &[Vec<Bitmap>]) -> Result<Image> {
    let mip = |index: usize| layers.iter().map(|mips| mips[index].pixels.as_flattened()).collect::<Vec<_>>().concat();
    let desc = ImageDesc::new(name, format, layers[0][0].size, vk::ImageUsageFlags::SAMPLED, TilePool::SAMPLED);
    let desc = ImageDesc { layers: Some(layers.len() as u32), ..desc };
    Image::holding(gpu, desc, &Vec::from_iter((0..layers[0].len()).map(mip)))
}
