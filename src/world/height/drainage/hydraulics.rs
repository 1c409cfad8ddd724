//! How a stream's slope, width and valley go with the land that it drains.

use super::chord::{least, mix, most};
use super::provinces::Province;
use crate::base::math::{lerp, smoothstep};

/// Flint's law: a stream's slope falls with a power of its area, its concavity. Below some area a slope is a hillside's,
/// and no longer steepens. Young ranges have long, steep hillsides over gentle valleys, and old hills are more even.
const CONCAVITY: [f32; 2] = [0.8, 0.42];
const HILLSIDE_KM2: [f32; 2] = [6.0, 0.6];
/// Below a plateau's top, the streams are as steep as this.
pub const CANYON_STEEPNESS: f32 = 0.32;
pub const MAX_SLOPE: f32 = 0.8;
/// So that even the flattest stream runs one way.
pub const MIN_SLOPE: f32 = 1e-5;
/// Width goes with the root of the discharge (Leopold and Maddock, 1953). This is for a square kilometre of wet land.
const UNIT_WIDTH_M: f32 = 1.0;
const MAX_WIDTH_M: f32 = 1200.0;
/// A narrower stream is not there, and one up to twice as wide is still a trickle in its bed.
const MIN_WIDTH_M: f32 = 0.4;
/// Floods in a desert cut a bed as if it had this runoff.
const FLOOD_RUNOFF: f32 = 0.35;

/// What a stream carries.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Catchment {
    /// The land that sheds floods into it, which ice and dunes do not.
    pub area_km2: f32,
    /// All its land, weighted by its runoff.
    pub wet_km2: f32,
}

impl Catchment {
    pub fn new(area_km2: f32, province: Province) -> Self {
        Self {
            area_km2: area_km2 * (1.0 - province.ice) * (1.0 - province.dunes),
            wet_km2: area_km2 * province.runoff(),
        }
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

    pub fn has_a_bed(self) -> bool {
        self.bed_width_m() > 0.0
    }

    /// Of the water.
    pub fn width_m(self) -> f32 {
        width_m(self.wet_km2)
    }

    /// Of the bed, which in a dry land is wider.
    pub fn bed_width_m(self) -> f32 {
        width_m(self.wet_km2.max(FLOOD_RUNOFF * self.area_km2.min(2e4)))
    }

    /// From the stream to the foot of its valley's side. Canyons are narrow, and so are valleys that are still young.
    pub fn floor_m(self, province: Province) -> f32 {
        let widths =
            lerp(lerp(13.0, 8.0, smoothstep(0.04, 0.3, province.steepness.into())), 1.6, province.plateau.into());
        widths as f32 * self.bed_width_m()
    }
}

fn width_m(wet_km2: f32) -> f32 {
    let width_m = (UNIT_WIDTH_M * wet_km2.sqrt()).min(MAX_WIDTH_M);
    width_m.min(2.0 * (width_m - MIN_WIDTH_M)).max(0.0)
}

/// The slope of streams that drain one area, as a share of their province's steepness: when it is young, and old.
#[derive(Clone, Copy)]
pub struct Grade(pub [f32; 2]);

impl Grade {
    pub fn of(area_km2: f32) -> Self {
        Self([0, 1].map(|age| Self::at_age(area_km2, age)))
    }

    pub fn when_young(area_km2: f32) -> f32 {
        Self::at_age(area_km2, 0)
    }

    fn at_age(area_km2: f32, age: usize) -> f32 {
        1.0 / (1.0 + libm::powf(area_km2 / HILLSIDE_KM2[age], CONCAVITY[age]))
    }

    /// For the streams that begin on a level.
    pub fn of_cell(cell_m: f32) -> Self {
        Self::of(1e-6 * cell_m * cell_m)
    }

    #[inline(always)]
    pub fn slope(self, province: Province) -> f32 {
        province.steepness * mix(self.0, province.roundness)
    }
}

/// How much of a rise the ground makes on a plateau: all of it, until it reaches the top.
#[inline(always)]
pub fn canyon_wall_m(province: Province, ground_m: f32, rise_m: f32) -> f32 {
    province.plateau * most(least(rise_m, province.upland_m - ground_m), 0.0)
}
