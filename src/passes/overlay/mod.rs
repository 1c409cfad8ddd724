//! The user interface over the window's frames, and pictures of the page cache and the Hi-Z pyramid for it to show.
//! It belongs to the window, and so outlives the techniques of any one planet.

mod mesh;

use std::collections::HashSet;
use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use egui::{ClippedPrimitive, ColorImage, TextureId};
use glam::UVec2;
pub use mesh::{OverlayMesh, OverlayTexture};

use crate::gpu::{
    Access, Attachment, Commands, DescriptorSet, Gpu, Image, ImageDesc, Painter, Pipeline, PipelineDesc, Raster,
    Target, Uses,
};
use crate::passes::common::shaders::{INCLUDE_FULLSCREEN_VERT, OVERLAY_INSPECT_FRAG};
use crate::passes::common::{OverlayPass, sets};
use crate::passes::hi_z::HiZ;
use crate::passes::virtual_texture::VirtualTexture;
use crate::{Error, Result};

const INSPECTION_SIZE: UVec2 = UVec2::new(768, 384);
const INSPECTION_FORMAT: vk::Format = vk::Format::R8G8B8A8_SRGB;

pub struct Overlay {
    painter: Painter,
    meshes: Vec<ClippedPrimitive>,
    textures: HashSet<u64>,
    max_side: u32,
    inspects: bool,
    inspection: Image,
    set: DescriptorSet,
    inspect: Pipeline,
}

impl Overlay {
    pub fn new(gpu: &Arc<Gpu>, format: vk::Format, virtual_texture: &VirtualTexture, hi_z: &HiZ) -> Result<Self> {
        let usage = Usage::COLOR_ATTACHMENT | Usage::SAMPLED;
        let inspection = Image::new(gpu, ImageDesc::new("inspection", INSPECTION_FORMAT, INSPECTION_SIZE, usage))?;
        let bindings = sets::Inspect { pages: virtual_texture.page_colours(), pyramid: hi_z.pyramid() };
        let set = DescriptorSet::new(gpu, "inspect", vk::ShaderStageFlags::FRAGMENT, bindings)?;
        let desc = PipelineDesc { name: "inspect", sets: &[&set], push_constant_bytes: 4, constants: &[] };
        let raster = Raster { colour_formats: vec![INSPECTION_FORMAT], ..Raster::default() };
        Ok(Self {
            inspect: Pipeline::graphics(gpu, desc, &[INCLUDE_FULLSCREEN_VERT, OVERLAY_INSPECT_FRAG], raster)?,
            painter: Painter::new(gpu, format, &inspection)?,
            meshes: Vec::new(),
            textures: HashSet::new(),
            max_side: gpu.limits().max_image_dimension2_d,
            inspects: false,
            inspection,
            set,
        })
    }

    /// Those two have new images. The device is idle.
    pub fn rebind(&mut self, virtual_texture: &VirtualTexture, hi_z: &HiZ) {
        self.set.rebind(sets::Inspect::PAGES, virtual_texture.page_colours());
        self.set.rebind(sets::Inspect::PYRAMID, hi_z.pyramid());
    }

    /// After an error the meshes are as they were.
    pub fn set_meshes(&mut self, meshes: &[OverlayMesh]) -> Result<()> {
        for (index, mesh) in meshes.iter().enumerate() {
            let blame = |cause: String| Err(Error::input(format!("overlay mesh {index}"), cause));
            if let Some(wild) = mesh.indices.iter().find(|&&vertex| vertex as usize >= mesh.vertices.len()) {
                return blame(format!("it has the index {wild}, and {} vertices", mesh.vertices.len()));
            }
            if let OverlayTexture::Own(id) = mesh.texture
                && !self.textures.contains(&id)
            {
                return blame(format!("there is no texture {id}"));
            }
        }
        let drawn = meshes.iter().filter(|mesh| !mesh.indices.is_empty());
        self.inspects = drawn.clone().any(|mesh| !matches!(mesh.texture, OverlayTexture::Own(_)));
        self.meshes = drawn.map(OverlayMesh::for_painter).collect();
        self.painter.check()
    }

    pub fn set_texture(&mut self, id: u64, size: [u32; 2], texels: &[[u8; 4]]) -> Result<()> {
        let ([width, height], max_side) = (size, self.max_side);
        if size.iter().any(|side| !(1..=max_side).contains(side)) || texels.len() != width as usize * height as usize {
            let cause = format!("{} texels are not {width}x{height}, with sides from 1 to {max_side}", texels.len());
            return Err(Error::input(format!("overlay texture {id}"), cause));
        }
        let image = ColorImage::from_rgba_premultiplied(size.map(|side| side as usize), texels.as_flattened());
        self.painter.set_texture(TextureId::Managed(id), Some(image)).map(|()| _ = self.textures.insert(id))
    }

    /// Meshes that show it go too.
    pub fn remove_texture(&mut self, id: u64) -> Result<()> {
        let texture = TextureId::Managed(id);
        self.textures.remove(&id);
        self.meshes
            .retain(|it| !matches!(&it.primitive, egui::epaint::Primitive::Mesh(mesh) if mesh.texture_id == texture));
        self.painter.set_texture(texture, None)
    }
}

impl OverlayPass for Overlay {
    fn inspects(&self) -> bool {
        self.inspects
    }

    /// The terrain and the tone map have listed the pages and the pyramid.
    fn inspect_uses(&self) -> Uses<'_> {
        Uses::of([self.inspection.overwritten(Access::COLOUR_WRITE)])
    }

    fn inspect(&self, commands: &Commands, pages_resident: u32) {
        commands.pass(c"inspect", || {
            commands.render(&[Attachment::overwritten(&self.inspection)], None, || {
                commands.bind(&self.inspect, &[&self.set]);
                commands.push(&self.inspect, &pages_resident);
                commands.draw_fullscreen();
            });
        });
    }

    fn draw_uses(&self) -> Uses<'_> {
        Uses::of([self.inspection.used(Access::FRAGMENT_SAMPLE)])
    }

    fn draw(&self, commands: &Commands, output: &Target) {
        self.painter.draw(commands, output, &self.meshes);
    }
}
