//! Relief that is finer than the finest streams: gullies, bumps, ledges and dunes.

use glam::DVec3;

use super::chord::{eased, ramp};
use crate::base::math::smoothstep;
use crate::world::height::gullies::{Gullies, Hillsides};
use crate::world::height::lanes::{Points, any, each};
use crate::world::height::octave::{Octave, Octaves, fractal};

/// The slope of each octave of bumps, on a plain and on a mountain.
const BUMP_SLOPES: (f32, f32) = (0.012, 0.075);
const BUMP_GAIN: f64 = 0.5;
const DUNE_LENGTH_M: f64 = 420.0;
const DUNE_M: f64 = 42.0;

pub struct Landforms {
    hardness: Vec<Octave>,
    gullies: Gullies,
    bumps: Vec<Octave>,
    dune_bends: Vec<Octave>,
    dune_heights: Octave,
}

impl Landforms {
    /// `scale` is the planet's, whose finest bumps are a true metre across.
    pub fn new(seed: u64, scale: f64) -> Self {
        let mut octaves = Octaves::new(seed, 6);
        Self {
            hardness: octaves.series(2600.0, 600.0, 2.7),
            gullies: Gullies::new(&mut octaves, 260.0, 30.0, |length_m| {
                0.14 + 0.2 * smoothstep(3.4, 5.6, length_m.ln())
            }),
            bumps: octaves.series(110.0, 1.2 / scale, 2.2),
            dune_bends: octaves.series(1500.0, 150.0, 2.6),
            dune_heights: octaves.one(600.0),
        }
    }

    /// About 0. Hard rock stands in steeper hillsides.
    #[inline(always)]
    pub fn hardness<const N: usize>(&self, points_m: &Points<N>, spacing_m: f64) -> [f32; N] {
        fractal(&self.hardness, points_m, 0.8, spacing_m).map(|noise| noise as f32)
    }

    /// Gullies and bumps.
    #[inline(always)]
    pub fn detail_m<const N: usize>(&self, points_m: &Points<N>, hillsides: Hillsides<N>, spacing_m: f64) -> [f32; N] {
        let strength = hillsides.strength;
        let (gullies_m, bumps) = (
            self.gullies.relief_m(points_m, hillsides, spacing_m),
            fractal(&self.bumps, points_m, BUMP_GAIN, spacing_m),
        );
        let cell_m = self.bumps.first().map_or(0.0, |first| first.cell as f32);
        each(|lane| {
            gullies_m[lane] as f32
                + cell_m * bumps[lane] as f32 * (BUMP_SLOPES.0 + strength[lane] * (BUMP_SLOPES.1 - BUMP_SLOPES.0))
        })
    }

    /// Ridges across the wind, each with a long rise and a slip face.
    #[inline(always)]
    pub fn dunes_m<const N: usize>(&self, points_m: &Points<N>, amounts: &[f32; N], spacing_m: f64) -> [f32; N] {
        const WIND: DVec3 = DVec3::new(0.36, 0.48, 0.8);
        const CREST: f64 = 0.74;
        if !any::<N>(|lane| amounts[lane] > 0.0) {
            return [0.0; N];
        }
        let kept = (DUNE_LENGTH_M / (2.0 * spacing_m) - 1.0).clamp(0.0, 1.0);
        let (bends, heights) =
            (fractal(&self.dune_bends, points_m, 0.36, spacing_m), self.dune_heights.noise(points_m));
        each(|lane| {
            let phase = points_m.at(lane).dot(WIND) / DUNE_LENGTH_M + 2.2 * bends[lane];
            let phase = phase - phase.floor();
            let up = if phase < CREST { phase / CREST } else { (1.0 - phase) / (1.0 - CREST) };
            let shape = up * up * (2.0 - up) * smoothstep(-0.6, 0.5, heights[lane]);
            amounts[lane] * (DUNE_M * (0.2 + kept * (shape - 0.2))) as f32
        })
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
