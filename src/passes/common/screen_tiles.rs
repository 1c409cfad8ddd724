//! Tile classification, by which a pass over the picture shades only the squares that have something for it.

use std::sync::Arc;

use ash::vk::{BufferUsageFlags as Usage, ShaderStageFlags as Stage};
use bytemuck::Zeroable;
use glam::UVec2;

use super::{Shared, sets};
use crate::Result;
use crate::base::shader_types::{DrawCommand, SCREEN_TILE_PIXELS};
use crate::gpu::{Access, Buffer, Commands, DescriptorSet, Gpu, Image, Pipeline, PipelineDesc, Shader, Uploads, Uses};

const QUAD: [u16; 6] = [0, 1, 2, 2, 1, 3];

pub struct ScreenTiles {
    /// For `screen_tiles.set.glsl`.
    pub list: Buffer,
    /// A quad for each of those.
    draw: Buffer,
    indices: Buffer,
    set: DescriptorSet,
}

impl ScreenTiles {
    pub const UPLOAD_BYTES: usize = Uploads::space_for(size_of::<DrawCommand>());

    /// How many a picture is across and down.
    pub fn across(size: UVec2) -> UVec2 {
        size.map(|side| side.div_ceil(SCREEN_TILE_PIXELS))
    }

    /// `classified` is the image that decides.
    pub fn new(Shared { gpu, constants: frame, .. }: &Shared, name: &str, classified: &Image) -> Result<Self> {
        let (list, usage) = (list_for(gpu, classified)?, Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER);
        let draw = Buffer::new::<DrawCommand>(gpu, &format!("{name}: draw"), 1, usage)?;
        let bindings = sets::Classify { frame, screen_tiles: &list, draw: &draw, classified: classified.view() };
        let set = DescriptorSet::new(gpu, name, Stage::COMPUTE, bindings)?;
        Ok(Self { indices: Buffer::holding(gpu, "screen tile", &QUAD, Usage::INDEX_BUFFER)?, list, draw, set })
    }

    /// Whatever binds the list has to do so again.
    pub fn resize(&mut self, gpu: &Arc<Gpu>, classified: &Image) -> Result<()> {
        self.list = list_for(gpu, classified)?;
        self.set.rebind_storage(sets::Classify::SCREEN_TILES, &self.list);
        self.set.rebind(sets::Classify::CLASSIFIED, classified.view());
        Ok(())
    }

    /// Of a shader that includes `classify.glsl`.
    pub fn classifier(&self, gpu: &Arc<Gpu>, shader: Shader) -> Result<Pipeline> {
        Pipeline::compute(gpu, PipelineDesc { name: "classify", sets: &[&self.set], ..PipelineDesc::default() }, shader)
    }

    /// Stages the draw with no instances.
    pub fn upload(&self, uploads: &mut Uploads) {
        uploads.write(&self.draw, 0, &[DrawCommand { indices: QUAD.len() as u32, ..Zeroable::zeroed() }]);
    }

    pub fn classify_uses(&self) -> Uses<'_> {
        Uses::of([self.list.used(Access::COMPUTE_WRITE), self.draw.used(Access::COMPUTE_READ_WRITE)])
    }

    /// For a dispatch of one workgroup for each tile.
    pub fn bind(&self, commands: &Commands, classifier: &Pipeline) {
        commands.bind(classifier, &[&self.set]);
    }

    pub fn draw_uses(&self) -> Uses<'_> {
        Uses::of([self.list.used(Access::VERTEX_READ), self.draw.used(Access::INDIRECT_READ)])
    }

    /// With a pipeline that has `screen_tile.vert`.
    pub fn draw(&self, commands: &Commands) {
        commands.draw_indirect(&self.indices, &self.draw, 0);
    }
}

fn list_for(gpu: &Arc<Gpu>, classified: &Image) -> Result<Buffer> {
    Buffer::storage::<UVec2>(gpu, "screen tiles", ScreenTiles::across(classified.size).element_product() as usize)
}
