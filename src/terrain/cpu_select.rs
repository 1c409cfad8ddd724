//! What `select.comp` does for the view, as plain recursion in f64: the tests' oracle, and the benchmark's baseline.

use glam::{DVec3, IVec2, Vec3};

use super::Streamer;
use super::grid::patch_index;
use super::residency::{Resident, Slot};
use crate::eye::Eye;
use crate::lattice::{Patch, Vertex};
use crate::shaders::types::{
    EVEN_LIGHT_LEVEL, Frame, MORPH_RATIO, MORPH_WHOLE, PatchItem, SHELLS, SHELLS_AN_OCTAVE, TILE_SHIFT,
};

pub struct CpuSelection<'a> {
    streamer: &'a Streamer,
    eye: DVec3,
    frustum: [DVec3; 4],
    range_per_error: f64,
    /// The radius of the sphere that hides things, and the distance to its horizon.
    occluder_m: [f64; 2],
    /// Rounding decides close calls on a GPU, so this tips them: towards more patches above 0, and fewer below.
    pub nudge: f64,
}

/// A patch on its way down the tree.
#[derive(Clone, Copy)]
pub struct Chosen {
    pub patch: Patch,
    /// At its corners.
    pub morphs: Vec3,
    ups: [DVec3; 3],
    /// Its own tile's, and its parent's.
    slots: [Slot; 2],
}

impl<'a> CpuSelection<'a> {
    pub fn new(streamer: &'a Streamer, eye: &Eye, error_pixels: f64, lowest_m: f64) -> Self {
        let (range_per_error, occluder_m) =
            (eye.pixels_per_radian() / error_pixels, [eye.radius_m + lowest_m, eye.horizon_m(lowest_m)]);
        Self { streamer, eye: eye.position(), frustum: eye.frustum(), range_per_error, occluder_m, nudge: 0.0 }
    }

    /// Hands over each patch to draw.
    pub fn walk(&self, draw: &mut impl FnMut(Chosen)) {
        for patch in Patch::roots().flat_map(Patch::children).flat_map(Patch::children) {
            let ups = patch.corners().map(|corner| corner.point().direction());
            self.visit(Chosen { patch, morphs: Vec3::ONE, ups, slots: [patch.rhombus; 2] }, draw);
        }
    }

    /// Lists them as the shader does, and returns how many of the first can be lit at their vertices.
    pub fn list(&self, frame: &Frame, items: &mut Vec<PatchItem>) -> u32 {
        items.clear();
        let grid = self.streamer.grid;
        self.walk(&mut |Chosen { patch, morphs, slots, ups }| {
            let is_second = patch.square().xy.element_sum() + i32::from(patch.down) >= 1 << patch.level;
            let shape = patch.rhombus | u32::from(patch.down) << 4 | u32::from(is_second) << 5 | patch.level << 8;
            let summary = self.tile(slots[0]).tile.patches[patch_index(patch)];
            let is_awkward = summary.low_m < frame.wet_below_m || patch.level + grid.mesh_shift < EVEN_LIGHT_LEVEL;
            let middle =
                (ups[0] + ups[1] + ups[2]) / 3.0 * (grid.radius_m + 0.5 * f64::from(summary.low_m + summary.high_m));
            let shell = (SHELLS_AN_OCTAVE as f32 * (1.0 + middle.distance(self.eye) as f32).log2()) as u32;
            items.push(PatchItem {
                pivot: patch.pivot.as_uvec2(),
                shape,
                tiles: slots[0] | slots[1] << 16,
                morph: (morphs * MORPH_WHOLE as f32).as_uvec3(),
                users: shell.min(SHELLS - 1) + u32::from(is_awkward) * SHELLS,
            });
        });
        items.sort_unstable_by_key(|item| item.users);
        items.partition_point(|item| item.users < SHELLS) as u32
    }

    fn visit(&self, here: Chosen, draw: &mut impl FnMut(Chosen)) {
        let (patch, tile) = (here.patch, self.tile(here.slots[0]));
        if self.is_hidden(&here, tile) {
            return;
        }
        if patch.level == self.streamer.grid.finest_patch_level() {
            return draw(here);
        }
        // Its children's corners: its own, and the middles of its edges.
        let [p, q, r] = patch.corners();
        let middle = |p: Vertex, q: Vertex| Vertex { level: p.level + 1, xy: p.xy + q.xy, ..p };
        let nodes = [middle(p, p), middle(q, q), middle(r, r), middle(p, q), middle(p, r), middle(q, r)];
        let ups: [_; 6] = std::array::from_fn(|index| {
            here.ups.get(index).copied().unwrap_or_else(|| nodes[index].point().direction())
        });
        let morphs: [_; 6] = std::array::from_fn(|index| self.morph(tile, nodes[index], ups[index]));
        if morphs == [0.0; 6] {
            return draw(here);
        }
        let IVec2 { x, y } = (patch.square().xy >> (TILE_SHIFT - 1)) & 1;
        let slots = [tile.record.children[(2 * y + x) as usize], here.slots[0]];
        for patch in patch.children() {
            let own =
                patch.corners().map(|corner| nodes.iter().position(|node| node.xy == corner.xy).expect("it is a node"));
            self.visit(
                Chosen { patch, morphs: own.map(|node| morphs[node]).into(), ups: own.map(|node| ups[node]), slots },
                draw,
            );
        }
    }

    fn morph(&self, tile: &Resident, vertex: Vertex, up: DVec3) -> f32 {
        let (node, radius_m) = (tile.record.nodes[tile.node_index(vertex)], self.streamer.grid.radius_m);
        let nearest_m = (self.eye.dot(up) - radius_m).clamp(node.low_m.into(), node.high_m.into());
        let range_m = f64::from(node.error_m) * self.range_per_error + f64::from(node.margin_m);
        let share = self.eye.distance(up * (radius_m + nearest_m)) / range_m.max(1e-9) - self.nudge;
        ((1.0 - share as f32) / (1.0 - 1.0 / MORPH_RATIO)).clamp(0.0, 1.0) * node.ready
    }

    fn is_hidden(&self, Chosen { patch, ups, .. }: &Chosen, tile: &Resident) -> bool {
        let (summary, radius_m) = (tile.tile.patches[patch_index(*patch)], self.streamer.grid.radius_m);
        let bulge = (0..3).map(|side| 0.2 * ups[side].distance_squared(ups[(side + 1) % 3])).fold(0.0, f64::max);
        let (top_m, [occluder_m, horizon_m]) = (radius_m + f64::from(summary.high_m), self.occluder_m);
        let radii_m = [radius_m + f64::from(summary.low_m), top_m * (1.0 + bulge)];
        let corners: [_; 6] = std::array::from_fn(|corner| ups[corner / 2] * radii_m[corner % 2] - self.eye);
        let (least, most) =
            corners.iter().fold((DVec3::MAX, DVec3::MIN), |(least, most), &p| (least.min(p), most.max(p)));
        let slack_m = self.nudge * least.abs().max(most.abs()).length();
        let own_horizon_m = ((top_m - occluder_m) * (top_m + occluder_m)).max(0.0).sqrt();
        self.frustum.iter().any(|plane| corners.iter().all(|corner| corner.dot(*plane) < -slack_m))
            || DVec3::ZERO.clamp(least, most).length() > (1.0 + self.nudge) * (horizon_m + own_horizon_m)
    }

    fn tile(&self, slot: Slot) -> &Resident {
        self.streamer.residency.in_slot(slot).expect("a patch is only split once its children's tiles are resident")
    }
}
