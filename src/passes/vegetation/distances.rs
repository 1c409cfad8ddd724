//! How far out the ground cover is drawn, for a quality and a lens.

use super::uniforms::FittedGroup;
use crate::Quality;
use crate::base::shader_types::{KindGroup, LIST_BLADES, PLANT_SHADOW_REACH_M};
use crate::world::camera::Eye;
use crate::world::flora;

/// No lens has plants drawn more than so many times as far.
const MAX_MAGNIFICATION: f64 = 12.0;
/// Shadows are cast by this share of the blades, widened to match. They are too fine to see from as far as a shrub's.
const BLADE_CASTER_SHARE: f32 = 0.25;
const BLADE_CASTER_RANGE_SHARE: f32 = 0.5;

#[derive(Clone, Copy)]
pub struct Distances {
    /// Factors on those at which plants thin out and change form, and at which they end.
    near: f32,
    far: f32,
    pub lens: f32,
}

impl Distances {
    pub fn new(quality: Quality, eye: &Eye) -> Self {
        let [near, far] = distance_scales(quality);
        Self { near, far, lens: magnification(eye) }
    }

    pub fn range_m(self, groups: &[flora::KindGroup]) -> f32 {
        self.lens * self.far * groups.iter().map(|group| group.shared.range_m).fold(0.0, f32::max)
    }

    pub fn caster_range_m(self) -> f32 {
        self.lens * self.near * PLANT_SHADOW_REACH_M
    }

    pub fn fit(self, group: &flora::KindGroup) -> FittedGroup {
        let KindGroup { thin_from_m, range_m, changes_m, lists, .. } = group.shared;
        let thin_from_m = thin_from_m * if group.listed.is_some() { self.far } else { self.near };
        let usual = KindGroup { thin_from_m, range_m: self.far * range_m, ..group.shared };
        let has_blades = lists >> LIST_BLADES & 1 == 1;
        let changes_m = self.lens * (self.near * changes_m);
        let drawn = KindGroup {
            thin_from_m: self.lens * usual.thin_from_m,
            range_m: self.lens * usual.range_m,
            changes_m,
            earliest_changes_m: changes_m,
            caster_range_m: self.caster_range_m() * if has_blades { BLADE_CASTER_RANGE_SHARE } else { 1.0 },
            caster_share: if has_blades { BLADE_CASTER_SHARE } else { 1.0 },
            ..usual
        };
        FittedGroup { usual, drawn }
    }
}

/// Factors on the distances at which plants thin out and change form, and at which they end.
pub fn distance_scales(quality: Quality) -> [f32; 2] {
    match quality {
        Quality::Low => [0.35, 0.5],
        Quality::Medium => [0.65, 0.8],
        Quality::High => [1.0, 1.0],
    }
}

/// A factor on all of those distances. Looking down, a long lens sees as much ground as an ordinary one does from that
/// much nearer. Looking along the ground it sees that many times more, and the square root keeps the count level.
pub fn magnification(eye: &Eye) -> f32 {
    let (lens, steepness) = (eye.magnification(), -2.0 * eye.axis().dot(eye.direction));
    (lens * steepness.clamp(1.0 / lens, 1.0).sqrt()).min(MAX_MAGNIFICATION) as f32
}
