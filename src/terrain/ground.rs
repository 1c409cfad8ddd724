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

/// Reads the frame, the selection's patches and draws, and the tiles. Writes colour and depth.
pub struct Ground {
    indices: Buffer,
    set: DescriptorSet,
    /// By `VIEW_…` constant. Each is made when first shown.
    pipelines: Vec<(u32, Pipeline)>,
    grid: Grid,
}

impl Ground {
    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer, grid: Grid, pool: &TilePool, selection: &Selection) -> Result<Self> {
        let indices = super::mesh::indices(1 << grid.mesh_shift);
        let bindings = [
            Binding::Uniform(frame),
            Binding::Storage(&selection.drawn),
            Binding::Storage(&pool.heights),
            Binding::Texture(&pool.shapes),
            Binding::Sampler(&pool.sampler),
        ];
        let stages = vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT;
        Ok(Self {
            indices: Buffer::holding(gpu, "patch mesh", &indices, vk::BufferUsageFlags::INDEX_BUFFER)?,
            set: DescriptorSet::new(gpu, "ground", stages, &bindings)?,
            pipelines: Vec::new(),
            grid,
        })
    }

    /// Makes `view` the one that `record` draws.
    pub fn prepare(&mut self, gpu: &Arc<Gpu>, view: u32) -> Result<()> {
        if !self.pipelines.iter().any(|(made_for, _)| *made_for == view) {
            let constants = [&self.grid.constants()[..], &[view]].concat();
            let desc =
                PipelineDesc { name: "ground", sets: &[&self.set], push_constant_bytes: 0, constants: &constants };
            let raster = Raster { colour_formats: &[Targets::COLOUR], depth: true, cull_back_faces: true };
            self.pipelines
                .push((view, Pipeline::graphics(gpu, desc, [TERRAIN_GROUND_VERT, TERRAIN_GROUND_FRAG], raster)?));
        }
        self.pipelines.sort_unstable_by_key(|(made_for, _)| *made_for != view);
        Ok(())
    }

    pub fn record(&self, commands: &Commands, selection: &Selection, targets: &Targets) {
        commands.render(&[Attachment::cleared(&targets.colour)], Some(Attachment::cleared(&targets.depth)), || {
            commands.bind(&self.pipelines[0].1, &[&self.set]);
            let (draws, count) = (offset_of!(PatchDraws, commands), offset_of!(PatchDraws, count));
            commands.draw_counted(&self.indices, &selection.draws, draws, count, self.grid.finest_patch_level() + 1);
        });
    }
}
