//! How a stream's slope, width and valley go with the land that it drains.

use super::provinces::Province;
use crate::base::math::{lerp, smoothstep};

/// Flint's law: a stream's slope falls with a power of its area. These are for headwaters and for great rivers.
const CONCAVITY: [f32; 2] = [0.33, 0.55];
/// The area at which one gives way to the other.
const GREAT_KM2: f32 = 120.0;
/// Below about this area a slope is a hillside's, and no longer steepens.
const HILLSIDE_KM2: f32 = 1.0;
/// The angle of repose.
pub const MAX_SLOPE: f32 = 0.7;
/// So that even the flattest stream runs one way.
pub const MIN_SLOPE: f32 = 1e-5;
/// Width goes with the root of the discharge (Leopold and Maddock, 1953). This is for a square kilometre of wet land.
const UNIT_WIDTH_M: f32 = 1.0;
const MAX_WIDTH_M: f32 = 1200.0;
/// A narrower stream is not there, and one up to twice as wide is still a trickle in its bed.
const MIN_WIDTH_M: f32 = 0.4;
/// Floods in a desert cut a bed as if it had this runoff.
const FLOOD_RUNOFF: f32 = 0.5;

/// What a stream carries.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Catchment {
    pub area_km2: f32,
    /// The same, weighted by its runoff.
    pub wet_km2: f32,
}

impl Catchment {
    pub fn new(area_km2: f32, province: Province) -> Self {
        Self { area_km2: area_km2 * (1.0 - province.ice), wet_km2: area_km2 * province.runoff() }
    }

    pub fn scaled(self, factor: f32) -> Self {
        Self { area_km2: factor * self.area_km2, wet_km2: factor * self.wet_km2 }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { area_km2: self.area_km2 + other.area_km2, wet_km2: self.wet_km2 + other.wet_km2 }
    }

    pub fn min(self, other: Self) -> Self {
        Self { area_km2: self.area_km2.min(other.area_km2), wet_km2: self.wet_km2.min(other.wet_km2) }
    }

    /// Of the water.
    pub fn width_m(self) -> f32 {
        width_m(self.wet_km2)
    }

    /// Of the bed, with its bars of gravel.
    pub fn bed_width_m(self) -> f32 {
        width_m((1.25 * self.wet_km2).max(FLOOD_RUNOFF * self.area_km2.min(2e4)))
    }

    /// From the stream to the foot of its valley's side. Canyons are narrow, and so are valleys that are still young.
    pub fn floor_m(self, province: Province) -> f32 {
        let widths =
            lerp(lerp(13.0, 7.0, smoothstep(0.02, 0.2, province.steepness.into())), 0.9, province.plateau.into());
        widths as f32 * self.bed_width_m()
    }
}

fn width_m(wet_km2: f32) -> f32 {
    let width_m = (UNIT_WIDTH_M * wet_km2.sqrt()).min(MAX_WIDTH_M);
    width_m.min(2.0 * (width_m - MIN_WIDTH_M)).max(0.0)
}

/// The slope of a stream that drains an area.
pub fn slope(steepness: f32, area_km2: f32) -> f32 {
    (steepness * slope_factor(area_km2)).clamp(MIN_SLOPE, MAX_SLOPE)
}

pub fn slope_factor(area_km2: f32) -> f32 {
    (area_km2 + HILLSIDE_KM2).powf(-CONCAVITY[0]) * (area_km2 / GREAT_KM2).max(1.0).powf(CONCAVITY[0] - CONCAVITY[1])
}
