//! Deferred shading of the ground, from the G-buffer. Most triangles are a few pixels across, and a GPU that shades as it
//! draws pays for four pixels at each, or more.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk::{BufferUsageFlags as Usage, ShaderStageFlags as Stage};
use bytemuck::Zeroable;
use glam::UVec2;

use super::ground::ShadingSets;
use crate::Result;
use crate::base::shader_types::{DrawCommand, FEATURE_MSAA, PatchDraws, SCREEN_TILE_PIXELS};
use crate::gpu::{
    Access, Attachment, Buffer, Commands, DescriptorSet, Gpu, Pipeline, PipelineDesc, Raster, Uploads, Uses, Variants,
};
use crate::passes::common::{ShaderVariant, Shared, Targets, sets, shaders};
use crate::world::tiles::Grid;

const QUAD: [u16; 6] = [0, 1, 2, 2, 1, 3];

/// Reads the frame, the G-buffer, depth, the tiles, the pages and the light. Writes colour.
pub struct Deferred {
    screen_tiles: Buffer,
    /// A quad for each of those.
    draw: Buffer,
    indices: Buffer,
    classify_set: DescriptorSet,
    shade_set: DescriptorSet,
    /// Without MSAA, and with it.
    classifiers: [Pipeline; 2],
    pipelines: Variants<ShaderVariant>,
    grid: Grid,
}

impl Deferred {
    pub const UPLOAD_BYTES: usize = Uploads::space_for(size_of::<DrawCommand>());

    pub fn new(shared: &Shared) -> Result<Self> {
        let (Shared { gpu, constants: frame, targets, tiles, .. }, screen_tiles) = (shared, screen_tiles(shared)?);
        let draw = Buffer::new::<DrawCommand>(gpu, "screen tile draw", 1, Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER)?;
        let (gbuffer, scene_depth) = (targets.gbuffer.view(), targets.depth.view());
        let classifying = sets::Classify { frame, gbuffer, screen_tiles: &screen_tiles, draw: &draw };
        let shading = sets::Deferred { frame, gbuffer, scene_depth, screen_tiles: &screen_tiles };
        let classify_set = DescriptorSet::new(gpu, "classify", Stage::COMPUTE, classifying)?;
        let desc = PipelineDesc { name: "classify", sets: &[&classify_set], ..PipelineDesc::default() };
        let classifier = |shader| Pipeline::compute(gpu, desc, shader);
        Ok(Self {
            classifiers: [classifier(shaders::TERRAIN_CLASSIFY_COMP)?, classifier(shaders::TERRAIN_CLASSIFY_MSAA_COMP)?],
            shade_set: DescriptorSet::new(gpu, "deferred", Stage::VERTEX | Stage::FRAGMENT, shading)?,
            indices: Buffer::holding(gpu, "screen tile", &QUAD, Usage::INDEX_BUFFER)?,
            pipelines: Variants::default(),
            grid: tiles.grid(),
            screen_tiles,
            draw,
            classify_set,
        })
    }

    pub fn resize(&mut self, shared: &Shared) -> Result<()> {
        self.screen_tiles = screen_tiles(shared)?;
        self.classify_set.rebind(sets::Classify::GBUFFER, shared.targets.gbuffer.view());
        self.classify_set.rebind_storage(sets::Classify::SCREEN_TILES, &self.screen_tiles);
        self.shade_set.rebind(sets::Deferred::GBUFFER, shared.targets.gbuffer.view());
        self.shade_set.rebind(sets::Deferred::SCENE_DEPTH, shared.targets.depth.view());
        self.shade_set.rebind_storage(sets::Deferred::SCREEN_TILES, &self.screen_tiles);
        Ok(())
    }

    /// Stages the draw with no instances.
    pub fn upload(&self, uploads: &mut Uploads) {
        uploads.write(&self.draw, 0, &[DrawCommand { indices: QUAD.len() as u32, ..Zeroable::zeroed() }]);
    }

    pub fn compile(&mut self, gpu: &Arc<Gpu>, variant: ShaderVariant, [light, inputs, pages]: ShadingSets) -> Result<()> {
        self.pipelines.prepare(variant.dry(), || {
            let (sets, constants) = ([&self.shade_set, light, inputs, pages], variant.dry().constants(self.grid.constants()));
            let desc = PipelineDesc { name: "deferred ground", sets: &sets, push_constant_bytes: 0, constants: &constants };
            let msaa = variant.has(FEATURE_MSAA);
            let shade = if msaa { shaders::TERRAIN_DEFERRED_MSAA_FRAG } else { shaders::TERRAIN_DEFERRED_FRAG };
            let raster = Raster { colour_formats: vec![Targets::COLOUR], msaa, ..Raster::default() };
            Pipeline::graphics(gpu, desc, &[shaders::TERRAIN_SCREEN_TILE_VERT, shade], raster)
        })
    }

    /// It reads the patches' draws too.
    pub fn classify_uses<'a>(&'a self, targets: &'a Targets) -> Uses<'a> {
        Uses::of([
            targets.gbuffer.used(Access::COMPUTE_SAMPLE),
            self.screen_tiles.used(Access::COMPUTE_WRITE),
            self.draw.used(Access::COMPUTE_READ_WRITE),
        ])
    }

    pub fn classify(&self, commands: &Commands, targets: &Targets, patch_draws: &Buffer) {
        commands.bind(&self.classifiers[usize::from(targets.msaa.is_some())], &[&self.classify_set]);
        commands.dispatch_indirect(patch_draws, offset_of!(PatchDraws, classify_groups));
    }

    pub fn shade_uses<'a>(&'a self, targets: &'a Targets) -> Uses<'a> {
        Uses::of([&targets.gbuffer, &targets.depth].map(|it| it.used(Access::FRAGMENT_SAMPLE))).and([
            self.screen_tiles.used(Access::VERTEX_READ),
            self.draw.used(Access::INDIRECT_READ),
            targets.colour().used(Access::COLOUR_BLEND),
        ])
    }

    pub fn shade(&self, commands: &Commands, targets: &Targets, variant: ShaderVariant, [light, inputs, pages]: ShadingSets) {
        commands.render_in_pieces(&[Attachment::kept(targets.colour())], None, || {
            commands.bind(self.pipelines.get(variant.dry()), &[&self.shade_set, light, inputs, pages]);
            commands.draw_indirect(&self.indices, &self.draw, 0);
        });
    }
}

/// How many screen tiles a picture is across and down.
pub fn screen_tiles_in(size: UVec2) -> UVec2 {
    size.map(|side| side.div_ceil(SCREEN_TILE_PIXELS))
}

fn screen_tiles(Shared { gpu, targets, .. }: &Shared) -> Result<Buffer> {
    Buffer::storage::<UVec2>(gpu, "screen tiles", screen_tiles_in(targets.size()).element_product() as usize)
}
