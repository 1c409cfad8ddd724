//! Relief that is finer than the finest streams: gullies, bumps, ledges and dunes.

use super::chord::{eased, mix, ramp};
use super::dunes::Dunes;
use crate::base::math::smoothstep;
use crate::world::height::gullies::{Gullies, Hillsides};
use crate::world::height::lanes::{Points, each};
use crate::world::height::octave::{Octave, Octaves, fractal};

/// The slope of each octave of bumps, on a plain and on a mountain.
const BUMP_SLOPES: [f32; 2] = [0.016, 0.13];
const BUMP_GAIN: f64 = 0.5;

pub struct Landforms {
    hardness: Vec<Octave>,
    soils: Vec<Octave>,
    gullies: Gullies,
    bumps: Vec<Octave>,
    pub dunes: Dunes,
}

impl Landforms {
    /// `scale` is the planet's, whose finest bumps are a true metre across.
    pub fn new(seed: u64, scale: f64) -> Self {
        let mut octaves = Octaves::new(seed, 6);
        Self {
            hardness: octaves.series(3500.0, 1000.0, 2.7),
            soils: octaves.series(14e3, 100.0, 3.1),
            gullies: Gullies::new(&mut octaves, 560.0, 30.0, |length_m| {
                0.27 + 0.13 * smoothstep(3.4, 5.6, length_m.ln())
            }),
            bumps: octaves.series(110.0, 1.2 / scale, 2.2),
            dunes: Dunes::new(&mut octaves),
        }
    }

    /// Whether samples so far apart hold any relief that goes by the slope. Gullies are the coarsest.
    #[inline(always)]
    pub fn follow_slopes(&self, spacing_m: f64) -> bool {
        self.gullies.show_at(spacing_m)
    }

    /// About 0. Hard rock stands in steeper hillsides.
    #[inline(always)]
    pub fn hardness<const N: usize>(&self, points_m: &Points<N>, spacing_m: f64) -> [f32; N] {
        fractal(&self.hardness, points_m, 0.8, spacing_m).map(|noise| noise as f32)
    }

    /// About 0. Some soils drain better than others, which patches even a level plain.
    #[inline(always)]
    pub fn soils<const N: usize>(&self, points_m: &Points<N>, spacing_m: f64) -> [f32; N] {
        fractal(&self.soils, points_m, 0.9, spacing_m).map(|noise| noise as f32)
    }

    #[inline(always)]
    pub fn gullies_and_bumps_m<const N: usize>(
        &self,
        points_m: &Points<N>,
        hillsides: Hillsides<N>,
        spacing_m: f64,
    ) -> ([f32; N], [f32; N]) {
        let (strength, cell_m) = (hillsides.strength, self.bumps.first().map_or(0.0, |first| first.cell as f32));
        let gullies_m = self.gullies.relief_m(points_m, hillsides, spacing_m);
        let bumps = fractal(&self.bumps, points_m, BUMP_GAIN, spacing_m);
        (
            each(|lane| gullies_m[lane] as f32),
            each(|lane| cell_m * bumps[lane] as f32 * mix(BUMP_SLOPES, strength[lane])),
        )
    }

    /// What hard and soft beds add to a height, so that a wall is cliffs and benches by turns.
    #[inline(always)]
    pub fn ledges_m(height_m: f32, spacing_m: f32) -> f32 {
        let steps = |height_m: f32, bed_m: f32| {
            let place = height_m / bed_m - (height_m / bed_m).floor();
            0.62 * bed_m * (eased(0.3, 0.7, place) - place) * ramp(bed_m, 0.3 * bed_m, spacing_m)
        };
        let thick_m = steps(height_m, 170.0);
        thick_m + 0.7 * steps(height_m + thick_m, 37.0)
    }
}
