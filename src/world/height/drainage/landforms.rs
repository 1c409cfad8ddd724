//! Relief that is finer than the finest streams: gullies, bumps, ledges and dunes.

use glam::DVec3;

use super::chord::{eased, mix, ramp};
use crate::base::math::smoothstep;
use crate::world::height::gullies::{Gullies, Hillsides};
use crate::world::height::lanes::{Points, any, each};
use crate::world::height::octave::{Octave, Octaves, fractal};

/// The slope of each octave of bumps, on a plain and on a mountain.
const BUMP_SLOPES: [f32; 2] = [0.016, 0.13];
const BUMP_GAIN: f64 = 0.5;
/// The length and the height of each size of dune.
const DUNES_M: [(f64, f64); 2] = [(520.0, 75.0), (90.0, 9.0)];

pub struct Landforms {
    hardness: Vec<Octave>,
    soils: Vec<Octave>,
    gullies: Gullies,
    bumps: Vec<Octave>,
    dune_bends: [Vec<Octave>; 2],
    dune_heights: Octave,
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
            dune_bends: DUNES_M.map(|(length_m, _)| octaves.series(2.6 * length_m, 0.3 * length_m, 2.6)),
            dune_heights: octaves.one(600.0),
        }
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

    /// Great ridges across the trade winds, and smaller ones that lie askew on their backs.
    #[inline(always)]
    pub fn dunes_m<const N: usize>(&self, points_m: &Points<N>, amounts: &[f32; N], spacing_m: f64) -> [f32; N] {
        /// Neither is vertical anywhere in the belt of the deserts.
        const WINDS: [DVec3; 2] = [DVec3::new(0.26, 0.0, 0.966), DVec3::new(-0.2, 0.35, 0.915)];
        const MEAN: f64 = 0.27;
        if !any::<N>(|lane| amounts[lane] > 0.0) {
            return [0.0; N];
        }
        let (mut heights_m, heights) = ([0.0; N], self.dune_heights.noise(points_m));
        for (size, (length_m, height_m)) in DUNES_M.into_iter().enumerate() {
            let kept = (length_m / (2.0 * spacing_m) - 1.0).clamp(0.0, 1.0);
            let bends = fractal(&self.dune_bends[size], points_m, 0.3, spacing_m);
            for lane in 0..N {
                let phase = points_m.at(lane).dot(WINDS[size]) / length_m + 1.1 * bends[lane];
                let tall = 0.25 + 0.75 * smoothstep(-0.5, 0.5, heights[lane] * if size == 0 { 1.0 } else { -1.0 });
                heights_m[lane] += height_m * (MEAN + kept * (tall * dune(phase - phase.floor()) - MEAN));
            }
        }
        each(|lane| amounts[lane] * heights_m[lane] as f32)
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

/// From 0 to 1: a long rise, a sharp brink and a slip face.
#[inline(always)]
fn dune(phase: f64) -> f64 {
    const BRINK: f64 = 0.72;
    let up = if phase < BRINK { phase / BRINK } else { (1.0 - phase) / (1.0 - BRINK) };
    up * up * (2.0 - up)
}
