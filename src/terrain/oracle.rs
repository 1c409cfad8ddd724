//! What `select.comp` does, as plain recursion in f64, for the tests to hold the GPU to.

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use super::Streamer;
use super::grid::patch_index;
use crate::eye::Eye;
use crate::lattice::{Patch, Vertex};
use crate::shaders::types::{MORPH_RATIO, TILE_SHIFT};

pub struct Oracle<'a> {
    pub streamer: &'a Streamer,
    pub eye: Eye,
    pub error_pixels: f64,
}

impl Oracle<'_> {
    /// The patches to draw, and the morph at their corners. Rounding decides close calls on a GPU, so `nudge`
    /// tips them: towards more patches above 0, and fewer below.
    pub fn select(&self, nudge: f64) -> HashMap<Patch, Vec3> {
        let mut drawn = HashMap::new();
        Patch::roots().for_each(|root| self.visit(root, nudge, &mut drawn));
        drawn
    }

    fn visit(&self, patch: Patch, nudge: f64, drawn: &mut HashMap<Patch, Vec3>) {
        if patch.level >= TILE_SHIFT && self.is_hidden(patch, nudge) {
            return;
        }
        let morphs = |patch: Patch| Vec3::from_array(patch.corners().map(|corner| self.morph(patch, corner, nudge)));
        let is_finest = patch.level == self.streamer.grid.finest_patch_level();
        if is_finest || patch.children().into_iter().all(|child| morphs(child) == Vec3::ZERO) {
            drawn.insert(patch, morphs(patch));
        } else {
            patch.children().into_iter().for_each(|child| self.visit(child, nudge, drawn));
        }
    }

    fn morph(&self, patch: Patch, corner: Vertex, nudge: f64) -> f32 {
        let Some(level) = patch.level.checked_sub(TILE_SHIFT + 1) else { return 1.0 };
        let holder = self.streamer.residency.get(patch.square().ancestor(level)).expect("the parent's tile");
        let node = holder.record.nodes[holder.node_index(corner)];
        let (up, eye) = (corner.point().direction(), self.eye.position());
        let nearest_m = (eye.dot(up) - self.eye.radius_m).clamp(node.low_m.into(), node.high_m.into());
        let range_m =
            f64::from(node.error_m) * self.eye.pixels_per_radian() / self.error_pixels + f64::from(node.margin_m);
        let share = eye.distance(up * (self.eye.radius_m + nearest_m)) / range_m.max(1e-9) - nudge;
        ((1.0 - share as f32) / (1.0 - 1.0 / MORPH_RATIO)).clamp(0.0, 1.0) * node.ready
    }

    fn is_hidden(&self, patch: Patch, nudge: f64) -> bool {
        let tile =
            self.streamer.residency.get(patch.square().ancestor(patch.level - TILE_SHIFT)).expect("its own tile");
        let summary = tile.tile.patches[patch_index(patch)];
        let (radius_m, high_m) = (self.eye.radius_m, f64::from(summary.high_m));
        let ups = patch.corners().map(|corner| corner.point().direction());
        let bulge = (0..3).map(|side| 0.2 * ups[side].distance_squared(ups[(side + 1) % 3])).fold(0.0, f64::max);
        let radii = [radius_m + f64::from(summary.low_m), (radius_m + high_m) * (1.0 + bulge)];
        let corners: Vec<_> = ups.iter().flat_map(|up| radii.map(|radius| up * radius - self.eye.position())).collect();

        let is_outside = |plane: DVec3| corners.iter().all(|corner| corner.normalize().dot(plane) < -nudge);
        let (least, most) =
            corners.iter().fold((DVec3::MAX, DVec3::MIN), |(least, most), &p| (least.min(p), most.max(p)));
        let lowest_m = self.streamer.relief.min_m;
        let own_horizon_m = ((radius_m + high_m).powi(2) - (radius_m + lowest_m).powi(2)).max(0.0).sqrt();
        self.eye.frustum().into_iter().any(is_outside)
            || DVec3::ZERO.clamp(least, most).length() > (1.0 + nudge) * (self.eye.horizon_m(lowest_m) + own_horizon_m)
    }
}
