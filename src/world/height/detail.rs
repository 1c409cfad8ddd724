//! Invented relief below a raster's resolution: gullies that run down the real slopes, and then bumps.

use glam::DVec3;

use super::gullies::{Gullies, Hillsides};
use super::lanes::{Kernel, Points, Vectors, each};
use super::octave::{Octave, Octaves, fractal, fractal_missed};
use crate::base::math::{lerp, smoothstep};

/// Hills and valleys longer than this cannot be guessed from a slope.
const LONGEST_GULLY_M: f64 = 20e3;
const BUMP_SLOPES: (f64, f64) = (0.012, 0.06);
const BUMP_GAIN: f64 = 0.47;

/// A place in a raster.
#[derive(Clone, Copy)]
pub struct Slope {
    pub up: DVec3,
    /// The data's, uphill, in metres a metre.
    pub gradient: DVec3,
}

pub struct Detail {
    radius_m: f64,
    amount: f64,
    /// Coarse pixels flatten slopes, by about this much.
    flattening: f64,
    gullies: Gullies,
    bumps: Vec<Octave>,
}

impl Detail {
    pub fn new(seed: u64, radius_m: f64, amount: f64, pixel_m: f64) -> Self {
        let mut octaves = Octaves::new(seed, 4);
        let longest_m = (1.6 * pixel_m).min(LONGEST_GULLY_M);
        let steepness = |length_m: f64| {
            0.17 + 0.2 * smoothstep(3.0, 7.5, length_m.ln()) - 0.2 * smoothstep(8.5, 10.0, length_m.ln())
        };
        Self {
            radius_m,
            amount,
            flattening: (pixel_m / 90.0).max(1.0).powf(0.5),
            gullies: Gullies::new(&mut octaves, longest_m, 12.0, steepness),
            bumps: octaves.series((0.7 * pixel_m).min(160.0), 1.2, 2.2),
        }
    }

    /// The most that it adds or takes on ground no steeper than `slope`.
    pub fn reach_m(&self, slope: f64) -> f64 {
        let ruggedness = self.ruggedness(slope);
        self.amount * (ruggedness * self.gullies.reach_m() + 2.0 * self.bump_m(ruggedness))
    }

    /// How far the full relief on such ground can be from flat triangles through its samples.
    pub fn missed_m(&self, slope: f64, spacing_m: f64) -> f64 {
        let ruggedness = self.ruggedness(slope);
        let bumps_m = self.bump_m(ruggedness) * fractal_missed(&self.bumps, BUMP_GAIN, spacing_m);
        self.amount * (ruggedness * self.gullies.missed_m(spacing_m) + bumps_m)
    }

    #[inline(always)]
    fn ruggedness(&self, slope: f64) -> f64 {
        let slope = slope * self.flattening;
        slope * slope / (0.3 + slope * slope)
    }

    #[inline(always)]
    fn bump_m(&self, ruggedness: f64) -> f64 {
        self.bumps.first().map_or(0.0, |first| first.cell * lerp(BUMP_SLOPES.0, BUMP_SLOPES.1, ruggedness))
    }
}

/// Metres to add.
impl Kernel for Detail {
    type Point = Slope;
    type Value = f64;

    #[inline(always)]
    fn block<const N: usize>(&self, slopes: &[Slope; N], spacing_m: f64) -> [f64; N] {
        let points_m = Points::each(|lane| slopes[lane].up * self.radius_m);
        let ruggedness: [_; N] = each(|lane| self.ruggedness(slopes[lane].gradient.length()));
        let hillsides = Hillsides::<N> {
            ups: Vectors::each(|lane| slopes[lane].up.as_vec3()),
            gradients: Vectors::each(|lane| (slopes[lane].gradient * self.flattening).as_vec3()),
            strength: each(|lane| ruggedness[lane] as f32),
            standing: [0.0; N],
            roundness: each(|lane| smoothstep(0.9, 0.2, ruggedness[lane]) as f32),
        };
        let gullies_m = self.gullies.relief_m(&points_m, hillsides, spacing_m);
        let bumps = fractal(&self.bumps, &points_m, BUMP_GAIN, spacing_m);
        each(|lane| self.amount * (gullies_m[lane] + self.bump_m(ruggedness[lane]) * bumps[lane]))
    }
}

/// As much of some invented relief as leaves the data's sea and land where they are. Most is left exactly as it is.
pub fn short_of_the_coast(data_m: f64, relief_m: f64) -> f64 {
    /// A coast may move among heights of a few times this, which keeps it from following the pixels.
    const AT_THE_COAST_M: f64 = 4.0;
    /// Of the way to sea level, relief may go this share. Away from it the limit only matters near by, where a step
    /// would stand along the coast without one.
    const TOWARDS: f64 = 0.85;
    const AWAY_DOUBLES_M: f64 = 40.0;
    /// Up to this share of its limit, relief is whole.
    const KNEE: f64 = 0.8;
    let away = if data_m * relief_m > 0.0 { 1.0 + data_m.abs() / AWAY_DOUBLES_M } else { 1.0 };
    let limit_m = AT_THE_COAST_M + TOWARDS * away * data_m.abs();
    let (over_m, room_m) = (relief_m.abs() - KNEE * limit_m, (1.0 - KNEE) * limit_m);
    if over_m > 0.0 { (KNEE * limit_m + room_m * over_m / (room_m + over_m)).copysign(relief_m) } else { relief_m }
}
