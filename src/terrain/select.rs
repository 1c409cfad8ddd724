//! The selection pass: the quadtree, refined in compute one level a dispatch.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Zeroable;
use glam::{UVec3, UVec4};

use super::grid::Grid;
use super::pool::TilePool;
use crate::Result;
use crate::gpu::{
    Access, Barrier, Binding, Buffer, Commands, DescriptorSet, Gpu, Image, Pipeline, PipelineDesc, Relay, Uploads,
};
use crate::lattice::Patch;
use crate::shaders::types::{CASCADES, PatchDraws, PatchItem, REVEAL_GROUPS, SelectState, TILE_PATCHES};
use crate::shaders::{TERRAIN_REVEAL_COMP, TERRAIN_SELECT_COMP, TERRAIN_WRITE_DRAWS_COMP};

/// A caster is split no further than five texels to a segment, which is a fifth of these in the largest cascade.
const MOST_CASTER_TRIANGLES: usize = 1 << 20;

/// Reads the frame and the tile records. Writes `drawn`, `casters`, `leaves`, `draws` and `wants`. Later, revealing
/// reads the pyramid, writes `hidden`, and adds to `drawn` and `draws`.
pub struct Selection {
    /// Queue lengths. They and the relay are reset by an upload every frame.
    pub state: Buffer,
    pub relay: Relay,
    pub queued: Buffer,
    pub drawn: Buffer,
    pub casters: Buffer,
    /// Which patches were not split, for plants to stand on.
    pub leaves: Buffer,
    pub draws: Buffer,
    /// One word a tile, cleared every frame.
    pub wants: Buffer,
    /// One word a tile, kept from frame to frame.
    pub hidden: Buffer,
    set: DescriptorSet,
    refine: Pipeline,
    write_draws: Pipeline,
    reveal: Pipeline,
    finest_level: u32,
}

impl Selection {
    pub const UPLOAD_BYTES: usize = Uploads::space_for(size_of::<SelectState>()) + Relay::UPLOAD_BYTES;

    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer, grid: &Grid, pool: &TilePool, pyramid: &Image) -> Result<Self> {
        // Every patch has a resident tile, so lists of this length cannot fill.
        let patches = (pool.capacity * TILE_PATCHES) as usize;
        let indirect = Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER;
        let (state, relay) =
            (Buffer::storage::<SelectState>(gpu, "selection state", 1)?, Relay::new(gpu, "selection groups")?);
        let queued = Buffer::storage::<PatchItem>(gpu, "queued patches", 2 * patches)?;
        let drawn = Buffer::storage::<PatchItem>(gpu, "drawn patches", patches)?;
        let draws = Buffer::new::<PatchDraws>(gpu, "patch draws", 1, indirect)?;
        let wants = Buffer::storage::<u32>(gpu, "tile wants", pool.capacity as usize)?;

        let casters = Buffer::storage::<PatchItem>(
            gpu,
            "casting patches",
            CASCADES as usize * patches.min(MOST_CASTER_TRIANGLES >> (2 * grid.mesh_shift.min(3))),
        )?;
        let leaves = Buffer::storage::<UVec4>(gpu, "leaf patches", patches)?;
        // No frame has the stamp 0.
        leaves.fill_now(0)?;
        let hidden = Buffer::storage::<u32>(gpu, "hidden patches", pool.capacity as usize)?;
        hidden.fill_now(0)?;
        let storage =
            [&pool.records, &state, &queued, &drawn, &wants, &draws, &casters, &leaves, &hidden].map(Binding::Storage);
        let bindings = [&[Binding::Uniform(frame)], &storage[..], &[Binding::GeneralTexture(pyramid)]].concat();
        let set = DescriptorSet::new(gpu, "selection", vk::ShaderStageFlags::COMPUTE, &bindings)?;
        let desc = PipelineDesc {
            name: "select",
            sets: &[&set, relay.set(0)],
            push_constant_bytes: 4,
            constants: &grid.constants(),
        };
        let refine = Pipeline::compute(gpu, desc, TERRAIN_SELECT_COMP)?;
        let desc = PipelineDesc { name: "write patch draws", push_constant_bytes: 0, ..desc };
        let write_draws = Pipeline::compute(gpu, desc, TERRAIN_WRITE_DRAWS_COMP)?;
        let reveal = Pipeline::compute(
            gpu,
            PipelineDesc { name: "reveal patches", sets: &[&set], ..desc },
            TERRAIN_REVEAL_COMP,
        )?;
        Ok(Self {
            state,
            relay,
            queued,
            drawn,
            casters,
            leaves,
            draws,
            wants,
            hidden,
            set,
            refine,
            write_draws,
            reveal,
            finest_level: grid.finest_patch_level(),
        })
    }

    pub fn retarget(&mut self, pyramid: &Image) {
        self.set.rebind(10, Binding::GeneralTexture(pyramid));
    }

    /// Stages the state with just the roots queued.
    pub fn upload(&self, uploads: &mut Uploads) {
        let mut state = SelectState::zeroed();
        state.queued[0] = Patch::roots().count() as u32;
        uploads.write(&self.state, 0, &[state]);
        self.relay.upload(uploads);
    }

    pub fn record(&self, commands: &Commands) {
        let (written, both) = (Access::COMPUTE_WRITE, Access::COMPUTE_READ_WRITE);
        commands.bind(&self.refine, &[&self.set]);
        for level in 0..=self.finest_level {
            commands.bind_sets(&self.refine, 1, &[self.relay.set(level)]);
            commands.push(&self.refine, &level);
            self.relay.dispatch(commands, level);
            let [sized, spent] = self.relay.after(level);
            commands.barrier(
                "a level starts before the one above has queued it",
                &[
                    sized,
                    spent,
                    Barrier::buffer(&self.state, both, both),
                    Barrier::buffer(&self.queued, both, both),
                    Barrier::buffer(&self.wants, both, both),
                    // Plants read these straight after the last level.
                    Barrier::buffer(&self.leaves, written, both),
                    // It is sorted after the last level.
                    Barrier::buffer(&self.drawn, written, both),
                    // Levels write different items of this, which validation cannot see.
                    Barrier::buffer(&self.casters, written, written),
                ],
            );
        }
        commands.bind(&self.write_draws, &[&self.set]);
        commands.dispatch(UVec3::ONE);
    }

    /// Between drawing the patches and revealing more. The same barriers, reversed, follow.
    pub fn to_revealing(&self) -> [Barrier; 3] {
        [
            Barrier::buffer(&self.drawn, Access::VERTEX_READ, Access::COMPUTE_WRITE),
            Barrier::buffer(&self.draws, Access::INDIRECT_READ.and(Access::COPY_READ), Access::COMPUTE_READ_WRITE),
            Barrier::buffer(&self.hidden, Access::COMPUTE_READ, Access::COMPUTE_READ_WRITE),
        ]
    }

    pub fn reveal(&self, commands: &Commands) {
        commands.bind(&self.reveal, &[&self.set]);
        commands.dispatch(UVec3::new(REVEAL_GROUPS, 1, 1));
    }
}

#[cfg(test)]
mod tests {
    use crate::math::east_north;
    use crate::shaders::types::PatchDraws;
    use crate::testing::{BARE, colours, planet, renderer, shot_over};
    use crate::{Renderer, Shot, View};

    #[test]
    fn putting_off_hidden_patches_changes_no_pixel_however_the_eye_jumps() {
        let (planet, mut random) = (planet(BARE), fastrand::Rng::with_seed(8));
        let (mut renderer, mut revealed, mut hidden) = (renderer(&planet, [160, 90]), 0, 0);
        let ridge = planet.viewpoint("ridge").unwrap().camera.position.normalize();
        let seen =
            |renderer: &mut Renderer| Vec::from_iter(colours(renderer).into_iter().zip(renderer.depth_m().unwrap()));
        // SwiftShader snaps vertices to sixteenths of a pixel. A few of its pixels depend on the order of the patches, or
        // show a hidden one through a clipping fault.
        let allowed = if renderer.engine.gpu.limits().sub_pixel_precision_bits < 8 { 8 } else { 0 };
        for above_m in [2.0, 900.0, 2.0, 3000.0, 40.0, 300.0] {
            let place = (ridge + east_north(ridge).0 * 5e-5 * random.f64()).normalize();
            let shot = Shot { view: View::Lod, ..shot_over(&planet, place, above_m, 40.0 * random.f64(), -5.0) };
            renderer.settle(&shot).unwrap();
            let (whole, all) = (seen(&mut renderer), renderer.stats().unwrap());
            assert_eq!(all.patches_hidden, 0);
            // The first frame goes by what was hidden from the last place, and the second by the first.
            for is_steady in [false, true] {
                renderer.draw(&shot).unwrap();
                let now = seen(&mut renderer);
                let differing = now.iter().zip(&whole).filter(|(now, whole)| now != whole).count();
                assert!(differing <= allowed, "{differing} pixels differ from {above_m} m");
                let stats = renderer.stats().unwrap();
                assert_eq!(stats.patches_drawn + stats.patches_hidden, all.patches_drawn);
                let late =
                    renderer.engine.passes.selection.draws.read_now::<PatchDraws>().unwrap()[0].revealed.instances;
                assert!(!is_steady || late == 0, "{late} patches are put off in vain");
                (revealed, hidden) = (revealed + late, hidden + stats.patches_hidden);
            }
        }
        assert!(revealed > 20 && hidden > 500, "{revealed} revealed and {hidden} hidden");
    }
}
