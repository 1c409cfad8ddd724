//! The baseline that the GPU's selection is measured against: selection on the CPU, and a draw for each patch.

use std::time::Instant;

use super::Terrain;
use super::cpu_select::{Chosen, CpuSelection};
use crate::base::shader_types::{
    BUCKETS_PER_OCTAVE, DISTANCE_BUCKETS, EVEN_LIGHT_LEVEL, Frame, MORPH_WHOLE, PatchItem,
};
use crate::gpu::{Buffer, FRAMES_IN_FLIGHT};
use crate::passes::common::{FrameSetup, Shared, Stats};
use crate::world::camera::Eye;
use crate::world::tiles::{Grid, patch_index};

#[derive(Default)]
pub struct Baseline {
    is_on: bool,
    items: Vec<PatchItem>,
    counts: Option<[u32; 2]>,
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
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    /// If it selected this frame's patches: how many of the first can be lit at their vertices, and how many there are.
    pub fn counts(&self) -> Option<[u32; 2]> {
        self.counts
    }

    pub fn select(&mut self, shared: &Shared, frame: &mut FrameSetup, drawn: &Buffer) {
        let (began, params, constants) = (Instant::now(), &frame.params, &frame.constants);
        self.counts = (self.is_on && !params.is_settling()).then(|| {
            let lowest_m = constants.occluder_height_m.into();
            let selection = CpuSelection::new(&shared.tiles, &params.eye, params.settings.error_pixels, lowest_m);
            let lit_per_vertex = list(&selection, shared.tiles.grid(), &params.eye, constants, &mut self.items);
            frame.uploads.write(drawn, 0, &self.items);
            [lit_per_vertex, self.items.len() as u32]
        });
        self.select_ms[params.slot] = self.counts.map_or(0.0, |_| 1e3 * began.elapsed().as_secs_f64());
    }

    pub fn report(&self, slot: usize, stats: &mut Stats) {
        stats.cpu_ms += self.select_ms[slot];
    }
}

/// Lists them as the shader does, and returns how many of the first can be lit at their vertices.
fn list(selection: &CpuSelection, grid: Grid, eye: &Eye, frame: &Frame, items: &mut Vec<PatchItem>) -> u32 {
    items.clear();
    selection.walk(&mut |Chosen { patch, morphs, slots, ups }| {
        let is_second = patch.square().xy.element_sum() + i32::from(patch.down) >= 1 << patch.level;
        let shape = patch.rhombus | u32::from(patch.down) << 4 | u32::from(is_second) << 5 | patch.level << 8;
        let summary = selection.tile(slots[0]).tile.patches[patch_index(patch)];
        let is_per_pixel = summary.low_m < frame.wet_below_m
            || summary.has_open_water
            || patch.level + grid.mesh_shift < EVEN_LIGHT_LEVEL;
        let middle =
            (ups[0] + ups[1] + ups[2]) / 3.0 * (grid.radius_m + 0.5 * f64::from(summary.low_m + summary.high_m));
        let bucket = (BUCKETS_PER_OCTAVE as f32 * (1.0 + middle.distance(eye.position()) as f32).log2()) as u32;
        items.push(PatchItem {
            pivot: patch.pivot.as_uvec2(),
            shape,
            tiles: slots[0] | slots[1] << 16,
            morph: (morphs * MORPH_WHOLE as f32).as_uvec3(),
            users: bucket.min(DISTANCE_BUCKETS - 1) + u32::from(is_per_pixel) * DISTANCE_BUCKETS,
        });
    });
    items.sort_unstable_by_key(|item| item.users);
    items.partition_point(|item| item.users < DISTANCE_BUCKETS) as u32
}
