//! What `select.comp` does for the view, as plain recursion in f64: the tests' oracle, and the benchmark's baseline.

use glam::{DVec3, IVec2, Vec3};

use crate::base::shader_types::{MORPH_RATIO, TILE_SHIFT};
use crate::lattice::{Patch, Vertex};
use crate::passes::height_tiles::{HeightTiles, Resident, Slot};
use crate::world::camera::Eye;
use crate::world::tiles::patch_index;

pub struct CpuSelection<'a> {
    tiles: &'a HeightTiles,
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
    pub ups: [DVec3; 3],
    /// Its own tile's, and its parent's.
    pub slots: [Slot; 2],
}

impl<'a> CpuSelection<'a> {
    pub fn new(tiles: &'a HeightTiles, eye: &Eye, error_pixels: f64, lowest_m: f64) -> Self {
        let (range_per_error, occluder_m) =
            (eye.pixels_per_radian() / error_pixels, [eye.radius_m + lowest_m, eye.horizon_m(lowest_m)]);
        Self { tiles, eye: eye.position(), frustum: eye.frustum(), range_per_error, occluder_m, nudge: 0.0 }
    }

    /// Hands over each patch to draw.
    pub fn walk(&self, draw: &mut impl FnMut(Chosen)) {
        for patch in Patch::roots().flat_map(Patch::children).flat_map(Patch::children) {
            let ups = patch.corners().map(|corner| corner.point().direction());
            self.visit(Chosen { patch, morphs: Vec3::ONE, ups, slots: [patch.rhombus; 2] }, draw);
        }
    }

    fn visit(&self, here: Chosen, draw: &mut impl FnMut(Chosen)) {
        let (patch, tile) = (here.patch, self.tile(here.slots[0]));
        if self.is_hidden(&here, tile) {
            return;
        }
        if patch.level == self.tiles.grid().finest_patch_level() {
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
        let (node, radius_m) = (tile.record.nodes[tile.node_index(vertex)], self.tiles.grid().radius_m);
        let nearest_m = (self.eye.dot(up) - radius_m).clamp(node.low_m.into(), node.high_m.into());
        let range_m = f64::from(node.error_m) * self.range_per_error + f64::from(node.margin_m);
        let share = self.eye.distance(up * (radius_m + nearest_m)) / range_m.max(1e-9) - self.nudge;
        ((1.0 - share as f32) / (1.0 - 1.0 / MORPH_RATIO)).clamp(0.0, 1.0) * node.ready
    }

    fn is_hidden(&self, Chosen { patch, ups, .. }: &Chosen, tile: &Resident) -> bool {
        let (summary, radius_m) = (tile.tile.patches[patch_index(*patch)], self.tiles.grid().radius_m);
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

    pub fn tile(&self, slot: Slot) -> &Resident {
        self.tiles
            .streamer()
            .residency()
            .in_slot(slot)
            .expect("a patch is only split once its children's tiles are resident")
    }
}
