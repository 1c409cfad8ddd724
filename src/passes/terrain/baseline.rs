//! The baseline that the GPU's selection is measured against: selection on the CPU, and two instanced draws.

use std::time::Instant;

use bytemuck::Zeroable;

use super::Terrain;
use super::cpu_select::{Chosen, CpuSelection};
use super::selection::Selection;
use crate::base::shader_types::{
    BUCKETS_PER_OCTAVE, DISTANCE_BUCKETS, DrawCommand, Frame, MIN_DEFERRED_LEVEL, MORPH_WHOLE, PatchDraws, PatchItem,
};
use crate::gpu::{FRAMES_IN_FLIGHT, Uploads};
use crate::passes::common::{FrameSetup, ScreenTiles, Shared, Stats};
use crate::world::camera::Eye;
use crate::world::tiles::{Grid, patch_index};

#[derive(Default)]
pub struct Baseline {
    is_on: bool,
    items: Vec<PatchItem>,
    has_selected: bool,
    /// By slot.
    select_ms: [f64; FRAMES_IN_FLIGHT],
}

impl Terrain {
    /// From the next frame on, but for those that settle.
    pub fn select_on_cpu(&mut self) {
        self.baseline.is_on = true;
    }
}

impl Baseline {
    pub fn upload_bytes(&self, lists: &Selection) -> usize {
        usize::from(self.is_on) * (Uploads::space_for(size_of::<PatchDraws>()) + lists.drawn.size() as usize)
    }

    /// Whether this frame's patches are its own.
    pub fn has_selected(&self) -> bool {
        self.has_selected
    }

    pub fn select(&mut self, shared: &Shared, frame: &mut FrameSetup, lists: &Selection) {
        let (began, params, constants) = (Instant::now(), &frame.params, &frame.constants);
        (self.has_selected, self.select_ms[params.slot]) = (self.is_on && !params.is_settling(), 0.0);
        if !self.has_selected {
            return;
        }
        let (grid, lowest_m) = (shared.tiles.grid(), constants.occluder_height_m.into());
        let selection = CpuSelection::new(&shared.tiles, &params.eye, params.settings.error_pixels, lowest_m);
        let (deferred, all) =
            (list(&selection, grid, &params.eye, constants, &mut self.items), self.items.len() as u32);
        let draw = |first_instance, end: u32| {
            let (indices, instances) = (3 * grid.patch_triangles(), end - first_instance);
            DrawCommand { indices, instances, first_instance, ..Zeroable::zeroed() }
        };
        let mut draws = PatchDraws { count: 1, selected: all, forward: draw(deferred, all), ..Zeroable::zeroed() };
        (draws.commands[0], draws.late) = (draw(0, deferred), draw(all, all));
        draws.classify_groups = ScreenTiles::across(params.eye.size).extend(deferred.min(1)).into();
        frame.uploads.write(&lists.drawn, 0, &self.items);
        frame.uploads.write(&lists.draws, 0, &[draws]);
        self.select_ms[params.slot] = 1e3 * began.elapsed().as_secs_f64();
    }

    pub fn report(&self, slot: usize, stats: &mut Stats) {
        stats.cpu_ms += self.select_ms[slot];
    }
}

/// Lists them as the shader does, and returns how many of the first have their shading deferred.
fn list(selection: &CpuSelection, grid: Grid, eye: &Eye, frame: &Frame, items: &mut Vec<PatchItem>) -> u32 {
    items.clear();
    selection.walk(&mut |Chosen { patch, morphs, slots, ups }| {
        let is_second = patch.square().xy.element_sum() + i32::from(patch.down) >= 1 << patch.level;
        let shape = patch.rhombus | u32::from(patch.down) << 4 | u32::from(is_second) << 5 | patch.level << 8;
        let summary = selection.tile(slots[0]).tile.patches[patch_index(patch)];
        let is_forward = summary.low_m < frame.wet_below_m
            || summary.has_open_water
            || patch.level + grid.mesh_shift < MIN_DEFERRED_LEVEL;
        let middle =
            (ups[0] + ups[1] + ups[2]) / 3.0 * (grid.radius_m + 0.5 * f64::from(summary.low_m + summary.high_m));
        let bucket = (BUCKETS_PER_OCTAVE as f32 * (1.0 + middle.distance(eye.position()) as f32).log2()) as u32;
        items.push(PatchItem {
            pivot: patch.pivot.as_uvec2(),
            shape,
            tiles: slots[0] | slots[1] << 16,
            morph: (morphs * MORPH_WHOLE as f32).as_uvec3(),
            users: bucket.min(DISTANCE_BUCKETS - 1) + u32::from(is_forward) * DISTANCE_BUCKETS,
        });
    });
    items.sort_unstable_by_key(|item| item.users);
    items.partition_point(|item| item.users < DISTANCE_BUCKETS) as u32
}
