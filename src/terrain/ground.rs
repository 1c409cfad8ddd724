//! The terrain pass: drawing and shading the selected patches.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk;

use super::grid::Grid;
use super::pool::TilePool;
use super::select::Selection;
use crate::Result;
use crate::gpu::{Attachment, Binding, Buffer, Commands, DescriptorSet, Gpu, Pipeline, PipelineDesc, Raster};
use crate::shaders::types::PatchDraws;
use crate::shaders::{TERRAIN_GROUND_FRAG, TERRAIN_GROUND_VERT};
use crate::targets::Targets;

/// The specialisation constants of `ground.frag`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Shading {
    /// A `FILTER_…` constant.
    pub filter: u32,
    /// A `VIEW_…` constant.
    pub view: u32,
    /// A `SOURCE_…` constant.
    pub source: u32,
    /// `FEATURE_…` bits.
    pub features: u32,
}

/// Reads the frame, the selection's patches and draws, the tiles and the surface. Writes colour, depth and page
/// requests.
pub struct Ground {
    indices: Buffer,
    set: DescriptorSet,
    /// Each is made when first used, and the one in use is first.
    pipelines: Vec<(Shading, Pipeline)>,
    grid: Grid,
}

impl Ground {
    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer, grid: Grid, pool: &TilePool, selection: &Selection) -> Result<Self> {
        let indices = super::mesh::indices(1 << grid.mesh_shift);
        let bindings = [Binding::Uniform(frame), Binding::Storage(&selection.drawn), Binding::Storage(&pool.heights)];
        let stages = vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT;
        Ok(Self {
            indices: Buffer::holding(gpu, "patch mesh", &indices, vk::BufferUsageFlags::INDEX_BUFFER)?,
            set: DescriptorSet::new(gpu, "ground", stages, &bindings)?,
            pipelines: Vec::new(),
            grid,
        })
    }

    /// Makes `shading` the one that `record` draws. `surface` is sets 1 and 2.
    pub fn prepare(&mut self, gpu: &Arc<Gpu>, shading: Shading, surface: [&DescriptorSet; 2]) -> Result<()> {
        if !self.pipelines.iter().any(|(made_for, _)| *made_for == shading) {
            let Shading { filter, view, source, features } = shading;
            let constants = [&self.grid.constants()[..], &[filter, view, source, features]].concat();
            let sets = [&self.set, surface[0], surface[1]];
            let desc = PipelineDesc { name: "ground", sets: &sets, push_constant_bytes: 0, constants: &constants };
            let raster =
                Raster { colour_formats: &[Targets::COLOUR, Targets::REQUESTS], depth: true, cull_back_faces: true };
            self.pipelines
                .push((shading, Pipeline::graphics(gpu, desc, [TERRAIN_GROUND_VERT, TERRAIN_GROUND_FRAG], raster)?));
        }
        self.pipelines.sort_unstable_by_key(|(made_for, _)| *made_for != shading);
        Ok(())
    }

    pub fn record(&self, commands: &Commands, selection: &Selection, surface: [&DescriptorSet; 2], targets: &Targets) {
        let colours = [Attachment::cleared(&targets.colour), Attachment::cleared(&targets.requests)];
        commands.render(&colours, Some(Attachment::cleared(&targets.depth)), || {
            commands.bind(&self.pipelines[0].1, &[&self.set, surface[0], surface[1]]);
            let (draws, count) = (offset_of!(PatchDraws, commands), offset_of!(PatchDraws, count));
            commands.draw_counted(&self.indices, &selection.draws, draws, count, self.grid.finest_patch_level() + 1);
        });
    }
}
