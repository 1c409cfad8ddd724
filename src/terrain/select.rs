//! The selection pass: the quadtree, refined in compute one level a dispatch.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Zeroable;
use glam::{UVec3, UVec4};

use super::grid::Grid;
use super::pool::TilePool;
use crate::Result;
use crate::gpu::{Access, Barrier, Binding, Buffer, Commands, DescriptorSet, Gpu, Pipeline, PipelineDesc, Uploads};
use crate::lattice::Patch;
use crate::shaders::types::{CASCADES, LevelQueue, PatchDraws, PatchItem, SelectState, TILE_PATCHES};
use crate::shaders::{TERRAIN_SELECT_COMP, TERRAIN_WRITE_DRAWS_COMP};

/// Reads the frame and the tile records. Writes `drawn`, `casters`, `leaves`, `draws` and `wants`.
pub struct Selection {
    /// Queue lengths and dispatch arguments, reset by an upload every frame.
    pub state: Buffer,
    pub queued: Buffer,
    pub drawn: Buffer,
    pub casters: Buffer,
    /// Which patches were not split, for plants to stand on.
    pub leaves: Buffer,
    pub draws: Buffer,
    /// One word a tile, cleared every frame.
    pub wants: Buffer,
    set: DescriptorSet,
    refine: Pipeline,
    write_draws: Pipeline,
    finest_level: u32,
}

impl Selection {
    pub const UPLOAD_BYTES: usize = Uploads::space_for(size_of::<SelectState>());

    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer, grid: &Grid, pool: &TilePool) -> Result<Self> {
        // Every patch has a resident tile, so lists of this length cannot fill.
        let patches = (pool.capacity * TILE_PATCHES) as usize;
        let indirect = Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER;
        let state = Buffer::new::<SelectState>(gpu, "selection state", 1, indirect)?;
        let queued = Buffer::storage::<PatchItem>(gpu, "queued patches", 2 * patches)?;
        let drawn = Buffer::storage::<PatchItem>(gpu, "drawn patches", patches)?;
        let draws = Buffer::new::<PatchDraws>(gpu, "patch draws", 1, indirect)?;
        let wants = Buffer::storage::<u32>(gpu, "tile wants", pool.capacity as usize)?;
        let casters = Buffer::storage::<PatchItem>(gpu, "casting patches", CASCADES as usize * patches)?;
        let leaves = Buffer::storage::<UVec4>(gpu, "leaf patches", patches)?;
        // No frame has the stamp 0.
        leaves.fill_now(0)?;
        let storage = [&pool.records, &state, &queued, &drawn, &wants, &draws, &casters, &leaves].map(Binding::Storage);
        let bindings = [&[Binding::Uniform(frame)], &storage[..]].concat();
        let set = DescriptorSet::new(gpu, "selection", vk::ShaderStageFlags::COMPUTE, &bindings)?;
        let desc = PipelineDesc { name: "select", sets: &[&set], push_constant_bytes: 4, constants: &grid.constants() };
        let refine = Pipeline::compute(gpu, desc, TERRAIN_SELECT_COMP)?;
        let desc = PipelineDesc { name: "write patch draws", push_constant_bytes: 0, ..desc };
        let write_draws = Pipeline::compute(gpu, desc, TERRAIN_WRITE_DRAWS_COMP)?;
        Ok(Self {
            state,
            queued,
            drawn,
            casters,
            leaves,
            draws,
            wants,
            set,
            refine,
            write_draws,
            finest_level: grid.finest_patch_level(),
        })
    }

    /// Stages the state with just the roots queued.
    pub fn upload(&self, uploads: &mut Uploads) {
        let empty = LevelQueue { groups: UVec3::new(0, 1, 1), patches: 0 };
        let mut state = SelectState { queues: [empty; _], ..Zeroable::zeroed() };
        state.queues[0] = LevelQueue { groups: UVec3::ONE, patches: Patch::roots().count() as u32 };
        uploads.write(&self.state, 0, &[state]);
    }

    pub fn record(&self, commands: &Commands) {
        let written = Access::COMPUTE_READ_WRITE;
        commands.bind(&self.refine, &[&self.set]);
        for level in 0..=self.finest_level {
            commands.push(&self.refine, &level);
            let arguments = offset_of!(SelectState, queues) + level as usize * size_of::<LevelQueue>();
            commands.dispatch_indirect(&self.state, arguments);
            commands.barrier(
                "a level starts before the one above has queued it",
                &[
                    Barrier::buffer(
                        &self.state,
                        written.and(Access::INDIRECT_READ),
                        written.and(Access::INDIRECT_READ),
                    ),
                    Barrier::buffer(&self.queued, written, written),
                    Barrier::buffer(&self.drawn, Access::COMPUTE_WRITE, Access::COMPUTE_WRITE),
                    Barrier::buffer(&self.casters, Access::COMPUTE_WRITE, Access::COMPUTE_WRITE),
                    Barrier::buffer(&self.leaves, Access::COMPUTE_WRITE, Access::COMPUTE_WRITE),
                    Barrier::buffer(&self.wants, written, written),
                ],
            );
        }
        commands.bind(&self.write_draws, &[&self.set]);
        commands.dispatch(UVec3::ONE);
    }
}
