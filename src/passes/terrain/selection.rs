//! The lists of patches, and the compute passes that fill them: the quadtree, one level a dispatch, and the late cull.

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Zeroable;
use glam::{UVec3, UVec4};

use crate::Result;
use crate::base::shader_types::{CASCADES, LATE_CULL_GROUPS, PatchDraws, PatchItem, SelectState, TILE_PATCHES};
use crate::gpu::{Access, Buffer, Commands, DescriptorSet, Pipeline, PipelineDesc, Uploads, Uses};
use crate::lattice::Patch;
use crate::passes::common::shaders::{TERRAIN_LATE_CULL_COMP, TERRAIN_SELECT_COMP, TERRAIN_WRITE_DRAWS_COMP};
use crate::passes::common::{PingPongArgs, Shared, sets};
use crate::passes::hi_z::HiZ;

/// A caster is split no further than five texels to a segment, which is a fifth of these in the largest cascade.
const MAX_CASTER_TRIANGLES: usize = 1 << 20;

/// `selection.set.glsl` says what each buffer holds.
pub struct Selection {
    pub drawn: Buffer,
    pub casters: Buffer,
    pub leaves: Buffer,
    pub draws: Buffer,
    pub tile_requests: Buffer,
    state: Buffer,
    args: PingPongArgs,
    queued: Buffer,
    hidden: Buffer,
    set: DescriptorSet,
    refine: Pipeline,
    write_draws: Pipeline,
    late_cull: Pipeline,
    finest_level: u32,
}

impl Selection {
    pub const UPLOAD_BYTES: usize = Uploads::space_for(size_of::<SelectState>()) + PingPongArgs::UPLOAD_BYTES;

    pub fn new(Shared { gpu, constants, tiles, .. }: &Shared, hi_z: &HiZ) -> Result<Self> {
        // Every patch has a resident tile, so lists of this length cannot fill.
        let (grid, patches) = (tiles.grid(), (tiles.capacity() * TILE_PATCHES) as usize);
        let casters_a_cascade = patches.min(MAX_CASTER_TRIANGLES >> (2 * grid.mesh_shift.min(3)));
        let state = Buffer::storage::<SelectState>(gpu, "selection state", 1)?;
        let args = PingPongArgs::new(gpu, "selection")?;
        let queued = Buffer::storage::<PatchItem>(gpu, "queued patches", 2 * patches)?;
        let drawn = Buffer::storage::<PatchItem>(gpu, "drawn patches", patches)?;
        let draws = Buffer::new::<PatchDraws>(gpu, "patch draws", 1, Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER)?;
        let tile_requests = Buffer::storage::<u32>(gpu, "tile requests", tiles.capacity() as usize)?;
        let casters = Buffer::storage::<PatchItem>(gpu, "casting patches", CASCADES as usize * casters_a_cascade)?;
        let leaves = Buffer::storage::<UVec4>(gpu, "leaf patches", patches)?;
        // No frame has the stamp 0.
        leaves.fill_now(0)?;
        let hidden = Buffer::storage::<u32>(gpu, "hidden patches", tiles.capacity() as usize)?;
        hidden.fill_now(0)?;
        let bindings = sets::Selection {
            frame: constants,
            tiles: tiles.records(),
            state: &state,
            queued: &queued,
            drawn: &drawn,
            tile_requests: &tile_requests,
            draws: &draws,
            casters: &casters,
            leaves: &leaves,
            hidden: &hidden,
            pyramid: hi_z.pyramid(),
        };
        let set = DescriptorSet::new(gpu, "selection", vk::ShaderStageFlags::COMPUTE, bindings)?;
        let desc = PipelineDesc { sets: &[&set], constants: &grid.constants(), ..PipelineDesc::default() };
        let refining = PipelineDesc { name: "select", sets: &[&set, args.set(0)], push_constant_bytes: 4, ..desc };
        Ok(Self {
            refine: Pipeline::compute(gpu, refining, TERRAIN_SELECT_COMP)?,
            write_draws: Pipeline::compute(
                gpu,
                PipelineDesc { name: "write patch draws", ..desc },
                TERRAIN_WRITE_DRAWS_COMP,
            )?,
            late_cull: Pipeline::compute(gpu, PipelineDesc { name: "late cull", ..desc }, TERRAIN_LATE_CULL_COMP)?,
            finest_level: grid.finest_patch_level(),
            drawn,
            casters,
            leaves,
            draws,
            tile_requests,
            state,
            args,
            queued,
            hidden,
            set,
        })
    }

    pub fn resize(&mut self, hi_z: &HiZ) {
        self.set.rebind(sets::Selection::PYRAMID, hi_z.pyramid());
    }

    /// Stages the state with just the roots queued, and no tile requested.
    pub fn upload(&self, uploads: &mut Uploads) {
        let mut state = SelectState::zeroed();
        state.queued[0] = Patch::roots().count() as u32;
        uploads.write(&self.state, 0, &[state]);
        uploads.zero(&self.tile_requests);
        self.args.upload(uploads);
    }

    pub fn select_uses(&self) -> Uses<'_> {
        self.level_uses(0).and([self.hidden.used(Access::COMPUTE_READ), self.draws.used(Access::COMPUTE_WRITE)])
    }

    pub fn select(&self, commands: &Commands) {
        commands.bind(&self.refine, &[&self.set]);
        for level in 0..=self.finest_level {
            commands.bind_sets(&self.refine, &[self.args.set(level)]);
            commands.push(&self.refine, &level);
            self.args.dispatch(commands, level);
            let next = if level < self.finest_level { self.level_uses(level + 1) } else { self.sort_uses() };
            commands.barrier("a level starts before the one above has queued it", [next]);
        }
        commands.bind(&self.write_draws, &[&self.set]);
        commands.dispatch(UVec3::ONE);
    }

    fn level_uses(&self, level: u32) -> Uses<'_> {
        // Levels write different items of these, which validation cannot see.
        let lists = [&self.drawn, &self.casters, &self.leaves].map(|list| list.used(Access::COMPUTE_WRITE));
        Uses::of([&self.state, &self.queued, &self.tile_requests].map(|it| it.used(Access::COMPUTE_READ_WRITE)))
            .and([self.args.read_by(level), self.args.written_by(level)])
            .and(lists)
    }

    /// With those of the search for vegetation tiles, which overlaps the sort.
    fn sort_uses(&self) -> Uses<'_> {
        Uses::of([&self.queued, &self.drawn, &self.tile_requests].map(|it| it.used(Access::COMPUTE_READ_WRITE)))
            .and([&self.state, &self.leaves].map(|it| it.used(Access::COMPUTE_READ)))
    }

    /// It reads the pyramid too.
    pub fn late_cull_uses(&self) -> Uses<'_> {
        Uses::of([&self.draws, &self.hidden].map(|it| it.used(Access::COMPUTE_READ_WRITE)))
            .and([&self.state, &self.queued].map(|it| it.used(Access::COMPUTE_READ)))
            .and([self.drawn.used(Access::COMPUTE_WRITE)])
    }

    pub fn late_cull(&self, commands: &Commands) {
        commands.bind(&self.late_cull, &[&self.set]);
        commands.dispatch(UVec3::new(LATE_CULL_GROUPS, 1, 1));
    }
}
