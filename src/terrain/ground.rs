//! Drawing the selected patches: shaded for the view, and as depth alone for the sun and for `--depth`.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk;

use super::grid::Grid;
use super::pool::TilePool;
use super::select::Selection;
use crate::Result;
use crate::gpu::{Binding, Buffer, Commands, Depth, DescriptorSet, Gpu, Pipeline, PipelineDesc, Raster, Variants};
use crate::shaders::types::{
    BANDS, DrawCommand, FEATURE_MULTISAMPLED, FEATURE_VERTEX_LIGHT, PatchDraws, VIEW_DEPTH, VIEW_SHADED,
};
use crate::shaders::{Shading, TERRAIN_CASTER_VERT, TERRAIN_GROUND_FRAG, TERRAIN_GROUND_VERT};
use crate::targets::Targets;

/// Who chose the patches. The CPU only does as a baseline.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listed {
    OnGpu,
    OnCpu { plain: u32, all: u32 },
}

/// Reads the frame, the selection's patches and draws, the tiles, the surface and the light. Writes colour, depth
/// and page requests.
pub struct Ground {
    indices: Buffer,
    set: DescriptorSet,
    pipelines: Variants<Shading>,
    grid: Grid,
}

impl Ground {
    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer, grid: Grid, pool: &TilePool, selection: &Selection) -> Result<Self> {
        // Casters use every other vertex.
        let indices = [1, 2].map(|stride| super::mesh::indices(1 << grid.mesh_shift, stride)).concat();
        let storage = [&selection.drawn, &pool.heights, &selection.casters].map(Binding::Storage);
        let stages = vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT;
        Ok(Self {
            indices: Buffer::holding(gpu, "patch mesh", &indices, vk::BufferUsageFlags::INDEX_BUFFER)?,
            set: DescriptorSet::new(gpu, "ground", stages, &[&[Binding::Uniform(frame)], &storage[..]].concat())?,
            pipelines: Variants::default(),
            grid,
        })
    }

    /// `shared` is sets 1 to 3.
    pub fn prepare(&mut self, gpu: &Arc<Gpu>, shading: Shading, shared: [&DescriptorSet; 3]) -> Result<()> {
        if plain(shading) != shading {
            self.prepare(gpu, plain(shading), shared)?;
        }
        let (sets, constants) =
            ([&self.set, shared[0], shared[1], shared[2]], shading.constants(self.grid.constants()));
        let desc = PipelineDesc { name: "ground", sets: &sets, push_constant_bytes: 0, constants: &constants };
        let depth_only = Raster { depth: Depth::Nearest(Targets::DEPTH), cull_back_faces: true, ..Raster::default() };
        self.pipelines.prepare(shading, || {
            if shading.casting {
                let desc = PipelineDesc { name: "ground casters", push_constant_bytes: 4, ..desc };
                let raster = Raster { depth: Depth::Nearest(Targets::SHADOW), ..Raster::default() };
                Pipeline::graphics(gpu, desc, &[TERRAIN_CASTER_VERT], raster)
            } else if shading.view == VIEW_DEPTH {
                Pipeline::graphics(gpu, desc, &[TERRAIN_GROUND_VERT], depth_only)
            } else {
                let colour_formats = &[Targets::COLOUR, Targets::REQUESTS];
                let raster = Raster { colour_formats, multisampled: shading.has(FEATURE_MULTISAMPLED), ..depth_only };
                Pipeline::graphics(gpu, desc, &[TERRAIN_GROUND_VERT, TERRAIN_GROUND_FRAG], raster)
            }
        })
    }

    /// Into a rendering that has begun.
    pub fn draw(
        &self,
        commands: &Commands,
        shading: Shading,
        selection: &Selection,
        shared: [&DescriptorSet; 3],
        listed: Listed,
    ) {
        let sets = [&self.set, shared[0], shared[1], shared[2]];
        let (draws, count) = (offset_of!(PatchDraws, commands), offset_of!(PatchDraws, count));
        let indices = 3 * self.grid.patch_triangles();
        commands.bind(self.pipelines.get(plain(shading)), &sets);
        match listed {
            Listed::OnGpu => commands.draw_counted(&self.indices, &selection.draws, draws, count, BANDS),
            Listed::OnCpu { plain, .. } => commands.draw_each(&self.indices, indices, 0..plain),
        }
        commands.bind(self.pipelines.get(shading), &sets);
        match listed {
            Listed::OnGpu => commands.draw_indirect(&self.indices, &selection.draws, offset_of!(PatchDraws, awkward)),
            Listed::OnCpu { plain, all } => commands.draw_each(&self.indices, indices, plain..all),
        }
    }

    /// Into a rendering that has begun. They are few, so they all take the whole shader.
    pub fn draw_revealed(
        &self,
        commands: &Commands,
        shading: Shading,
        selection: &Selection,
        shared: [&DescriptorSet; 3],
    ) {
        commands.bind(self.pipelines.get(shading), &[&self.set, shared[0], shared[1], shared[2]]);
        commands.draw_indirect(&self.indices, &selection.draws, offset_of!(PatchDraws, revealed));
    }

    /// Into a rendering of the cascade's layer.
    pub fn draw_casters(&self, commands: &Commands, selection: &Selection, cascade: u32) {
        let pipeline = self.pipelines.get(Shading::CASTING);
        commands.bind(pipeline, &[&self.set]);
        commands.push(pipeline, &cascade);
        let command = offset_of!(PatchDraws, casters) + cascade as usize * size_of::<DrawCommand>();
        commands.draw_indirect(&self.indices, &selection.draws, command);
    }
}

/// For the patches that are small, and out of the sea's reach.
fn plain(shading: Shading) -> Shading {
    if shading.view == VIEW_SHADED {
        Shading { features: shading.dry().features | FEATURE_VERTEX_LIGHT, ..shading }
    } else {
        shading
    }
}
