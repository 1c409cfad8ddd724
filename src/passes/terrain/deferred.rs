//! Deferred shading of the ground, from the G-buffer. Most triangles are a few pixels across, and a GPU that shades as it
//! draws pays for four pixels at each, or more.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk::ShaderStageFlags as Stage;

use super::ground::ShadingSets;
use crate::Result;
use crate::base::shader_types::{FEATURE_MSAA, PatchDraws};
use crate::gpu::{
    Access, Attachment, Buffer, Commands, DescriptorSet, Gpu, Pipeline, PipelineDesc, Raster, Uses, Variants,
};
use crate::passes::common::{ScreenTiles, ShaderVariant, Shared, Targets, sets, shaders};
use crate::world::tiles::Grid;

/// Reads the frame, the G-buffer, depth, the tiles, the pages and the light. Writes colour.
pub struct Deferred {
    pub screen_tiles: ScreenTiles,
    set: DescriptorSet,
    /// Without MSAA, and with it.
    classifiers: [Pipeline; 2],
    pipelines: Variants<ShaderVariant>,
    grid: Grid,
}

impl Deferred {
    pub fn new(shared: &Shared) -> Result<Self> {
        let Shared { gpu, constants: frame, targets, tiles, .. } = shared;
        let screen_tiles = ScreenTiles::new(shared, "ground tiles", &targets.gbuffer)?;
        let (gbuffer, scene_depth) = (targets.gbuffer.view(), targets.depth.view());
        let bindings = sets::Deferred { frame, screen_tiles: &screen_tiles.list, gbuffer, scene_depth };
        let classifier = |shader| screen_tiles.classifier(gpu, shader);
        Ok(Self {
            classifiers: [
                classifier(shaders::TERRAIN_CLASSIFY_COMP)?,
                classifier(shaders::TERRAIN_CLASSIFY_MSAA_COMP)?,
            ],
            set: DescriptorSet::new(gpu, "deferred", Stage::VERTEX | Stage::FRAGMENT, bindings)?,
            pipelines: Variants::default(),
            grid: tiles.grid(),
            screen_tiles,
        })
    }

    pub fn resize(&mut self, Shared { gpu, targets, .. }: &Shared) -> Result<()> {
        self.screen_tiles.resize(gpu, &targets.gbuffer)?;
        self.set.rebind_storage(sets::Deferred::SCREEN_TILES, &self.screen_tiles.list);
        self.set.rebind(sets::Deferred::GBUFFER, targets.gbuffer.view());
        self.set.rebind(sets::Deferred::SCENE_DEPTH, targets.depth.view());
        Ok(())
    }

    pub fn compile(
        &mut self,
        gpu: &Arc<Gpu>,
        variant: ShaderVariant,
        [light, inputs, pages]: ShadingSets,
    ) -> Result<()> {
        self.pipelines.prepare(variant.dry(), || {
            let (sets, constants) = ([&self.set, light, inputs, pages], variant.dry().constants(self.grid.constants()));
            let desc =
                PipelineDesc { name: "deferred ground", sets: &sets, push_constant_bytes: 0, constants: &constants };
            let msaa = variant.has(FEATURE_MSAA);
            let shade = if msaa { shaders::TERRAIN_DEFERRED_MSAA_FRAG } else { shaders::TERRAIN_DEFERRED_FRAG };
            let raster = Raster { colour_formats: vec![Targets::COLOUR], msaa, ..Raster::default() };
            Pipeline::graphics(gpu, desc, &[shaders::INCLUDE_SCREEN_TILE_VERT, shade], raster)
        })
    }

    /// It reads the patches' draws too.
    pub fn classify_uses<'a>(&'a self, targets: &'a Targets) -> Uses<'a> {
        self.screen_tiles.classify_uses().and([targets.gbuffer.used(Access::COMPUTE_SAMPLE)])
    }

    pub fn classify(&self, commands: &Commands, targets: &Targets, patch_draws: &Buffer) {
        self.screen_tiles.bind(commands, &self.classifiers[usize::from(targets.msaa.is_some())]);
        commands.dispatch_indirect(patch_draws, offset_of!(PatchDraws, classify_groups));
    }

    pub fn shade_uses<'a>(&'a self, targets: &'a Targets) -> Uses<'a> {
        Uses::of([&targets.gbuffer, &targets.depth].map(|it| it.used(Access::FRAGMENT_SAMPLE)))
            .and(self.screen_tiles.draw_uses())
            .and([targets.colour().used(Access::COLOUR_BLEND)])
    }

    pub fn shade(
        &self,
        commands: &Commands,
        targets: &Targets,
        variant: ShaderVariant,
        [light, inputs, pages]: ShadingSets,
    ) {
        commands.render_in_pieces(&[Attachment::kept(targets.colour())], None, || {
            commands.bind(self.pipelines.get(variant.dry()), &[&self.set, light, inputs, pages]);
            self.screen_tiles.draw(commands);
        });
    }
}
