//! How far out the ground cover is drawn, for a quality, a lens and a picture's size.

use super::uniforms::FittedGroup;
use crate::Quality;
use crate::base::shader_types::{KindGroup, LIST_BLADES, PLANT_SHADOW_REACH_M};
use crate::world::camera::Eye;
use crate::world::flora;

/// No lens has plants drawn more than so many times as far.
const MAX_MAGNIFICATION: f64 = 12.0;
/// Distances are given for 720p at 60°, and follow the pixels between these factors.
const USUAL_PIXELS_PER_RADIAN: f64 = 623.5;
const MIN_RESOLUTION_FACTOR: f32 = 0.25;
const MAX_RESOLUTION_FACTOR: f32 = 1.5;
/// The number of blades goes with the square of this.
const MAX_THINNING_FACTOR: f32 = 1.25;
/// From this high, the ground is at a grazing angle from this share of the way to where blades thin out. From higher,
/// that is further in proportion.
const GRAZING_EYE_M: f32 = 1.8;
const GRAZING_SHARE: f32 = 0.7;
/// However near they thin out, ground that is seen more steeply than 45° is not grazed. In the eye's heights.
const MIN_GRAZING_HEIGHTS: f32 = std::f32::consts::SQRT_2;
/// Shadows are cast by this share of the blades, widened to match. They are too fine to see from as far as a shrub's.
const BLADE_CASTER_SHARE: f32 = 0.25;
const BLADE_CASTER_RANGE_SHARE: f32 = 0.5;

#[derive(Clone, Copy)]
pub struct Distances {
    /// Factors on those at which plants thin out and change form, and at which they end.
    near: f32,
    far: f32,
    pub lens: f32,
    resolution: f32,
    /// The eye's height over the ground.
    above_m: f32,
}

impl Distances {
    pub fn new(quality: Quality, eye: &Eye, ground_m: f64) -> Self {
        let [near, far] = distance_scales(quality);
        let (resolution, above_m) = (resolution(eye).max(MIN_RESOLUTION_FACTOR), (eye.altitude_m - ground_m) as f32);
        Self { near, far, lens: magnification(eye), resolution, above_m }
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
        let changes_m = self.lens * self.resolution * self.near * changes_m;
        // Only blades widen as they thin out, and so keep their cover.
        let follows_pixels = has_blades && group.follows_pixels;
        let thin_from_m =
            self.lens * thin_from_m * if follows_pixels { self.resolution.min(MAX_THINNING_FACTOR) } else { 1.0 };
        let grazing_m = GRAZING_SHARE * thin_from_m * (self.above_m / GRAZING_EYE_M).max(1.0);
        let grazing_m = grazing_m.max(MIN_GRAZING_HEIGHTS * self.above_m);
        let drawn = KindGroup {
            thin_from_m,
            grazing_m: if follows_pixels { grazing_m } else { usual.grazing_m },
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

/// A factor on those that follow the picture's size.
pub fn resolution(eye: &Eye) -> f32 {
    ((eye.pixels_per_radian() / eye.magnification() / USUAL_PIXELS_PER_RADIAN) as f32).min(MAX_RESOLUTION_FACTOR)
}

/// A factor on all of those distances. Looking down, a long lens sees as much ground as an ordinary one does from that
/// much nearer. Looking along the ground it sees that many times more, and the square root keeps the count level.
pub fn magnification(eye: &Eye) -> f32 {
    let (lens, steepness) = (eye.magnification(), -2.0 * eye.axis().dot(eye.direction));
    (lens * steepness.clamp(1.0 / lens, 1.0).sqrt()).min(MAX_MAGNIFICATION) as f32
}
