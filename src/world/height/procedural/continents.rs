//! Where an Earth-like planet has its land and its ranges.

use std::f64::consts::PI;

use glam::DVec3;

use crate::base::math::{lerp, smoothstep, spiral};
use crate::world::height::lanes::{Points, each};
use crate::world::height::octave::{Octave, Octaves, fractal, fractal_missed};

const LAND_SHARE: f64 = 0.42;
const COAST_GAIN: f64 = 0.54;
const OCEAN_DEPTH_M: f64 = 4200.0;
const INTERIOR_M: f64 = 700.0;
/// The least and the most of [`floor_m`].
pub const FLOOR_RANGE_M: [f64; 2] = [-OCEAN_DEPTH_M - INTERIOR_M, INTERIOR_M];

pub struct Continents {
    radius_m: f64,
    // These take directions.
    warp: [Octave; 3],
    continents: Vec<Octave>,
    faults: Vec<Octave>,
    activity: Octave,
    shoreline: f64,
    /// This takes metres.
    hills: Octave,
}

/// What varies only over many kilometres.
pub struct Setting<const N: usize> {
    /// Zero at the shore, and about 0.5 deep inside a continent.
    pub inland: [f64; N],
    /// From about 0.06 on a plain to 1 in the heart of a range.
    pub ruggedness: [f64; N],
}

impl Continents {
    pub fn new(octaves: &mut Octaves, radius_m: f64) -> Self {
        let mut unflooded = Self {
            radius_m,
            warp: [(); 3].map(|()| octaves.one(0.5)),
            continents: octaves.series(0.85, 9e3 / radius_m, 2.25),
            faults: octaves.series(0.5, 0.03, 2.4),
            activity: octaves.one(0.3),
            shoreline: 0.0,
            hills: octaves.one(170e3),
        };
        let inland_at = |up| unflooded.setting(&Points::<1>::each(|_| up), 0.0).inland[0];
        let mut inland: Vec<_> = spiral(DVec3::Z, PI, 1000).map(inland_at).collect();
        inland.sort_by(f64::total_cmp);
        unflooded.shoreline = inland[((1.0 - LAND_SHARE) * inland.len() as f64) as usize];
        unflooded
    }

    #[inline(always)]
    pub fn setting<const N: usize>(&self, ups: &Points<N>, spacing_m: f64) -> Setting<N> {
        let mut warp = [[0.0; N]; 3];
        for (shift, octave) in warp.iter_mut().zip(&self.warp) {
            *shift = octave.noise(ups);
        }
        let warped = Points::each(|lane| ups.at(lane) + 0.16 * DVec3::new(warp[0][lane], warp[1][lane], warp[2][lane]));
        let continents: [_; N] = fractal(&self.continents, &warped, COAST_GAIN, spacing_m / self.radius_m);
        let inland = each(|lane| continents[lane] - self.shoreline);
        let faults = fractal(&self.faults, &warped, 0.42, 0.0);
        let (activity, hills) = (self.activity.noise(ups), self.hills.noise(&ups.scaled(self.radius_m)));
        let ruggedness = each(|lane| {
            // Ranges follow the lines where one noise is zero, as they do the edges of plates.
            let from_fault = faults[lane].abs();
            let range = smoothstep(0.15, 0.0, from_fault) * smoothstep(-0.3, 0.25, activity[lane]);
            let (hills, foothills) = (smoothstep(-0.45, 0.5, hills[lane]), smoothstep(0.4, 0.05, from_fault));
            let ruggedness = lerp(0.06 + (0.24 + 0.24 * foothills) * hills * hills, 0.8 + 0.2 * hills, range);
            ruggedness * smoothstep(-0.09, 0.07, inland[lane])
        });
        Setting { inland, ruggedness }
    }

    /// How far `Setting::inland` can be from flat triangles through its samples.
    pub fn inland_missed(&self, spacing_m: f64) -> f64 {
        fractal_missed(&self.continents, COAST_GAIN, spacing_m / self.radius_m)
    }
}

/// The height of the ocean's bed, the shelves and the plains, before any relief.
#[inline(always)]
pub fn floor_m(inland: f64) -> f64 {
    let shelf_m = -OCEAN_DEPTH_M * smoothstep(-0.04, -0.22, inland);
    shelf_m + INTERIOR_M * inland / (0.35 + inland.abs())
}
