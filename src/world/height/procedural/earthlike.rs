//! Continents with shelves and plains, and chains of mountains cut by branching valleys.

use glam::DVec3;

use super::continents::{Continents, FLOOR_RANGE_M, Setting, floor_m};
use super::relief_scale;
use crate::Result;
use crate::base::math::{lerp, smoothstep};
use crate::world::height::gullies::{Gullies, Hillsides};
use crate::world::height::lanes::{Kernel, Points, Vectors, any, each, evaluate};
use crate::world::height::octave::{Octave, Octaves, fractal, fractal_missed};
use crate::world::height::{HeightBounds, HeightSource, Region};

/// Of the plateau under a range, and of the massifs on it, at full ruggedness.
const PLATEAU_M: f64 = 900.0;
const MASSIF_M: f64 = 2100.0;
const DEEPEST_GULLY_M: f64 = 640.0;
/// Of the noise that cuts high ridges into peaks and passes.
const PEAK_M: f64 = 700.0;
const PEAK_GAIN: f64 = 0.38;
const MASSIF_GAIN: f64 = 0.5;
/// The slope of each octave of bumps, on a plain and at full ruggedness.
const BUMP_SLOPES: (f64, f64) = (0.035, 0.11);
const BUMP_GAIN: f64 = 0.47;

pub struct Earthlike {
    /// Of the full-size planet that this one is, or is a model of.
    radius_m: f64,
    scale: f64,
    continents: Continents,
    massifs: Vec<Octave>,
    peaks: Vec<Octave>,
    gullies: Gullies,
    bumps: Vec<Octave>,
}

impl Earthlike {
    pub fn new(seed: u64, radius_m: f64) -> Self {
        let scale = relief_scale(radius_m);
        let radius_m = radius_m / scale;
        let mut octaves = Octaves::new(seed, 1);
        let steepness =
            |length_m: f64| (0.09 + 0.25 * smoothstep(4.3, 8.3, length_m.ln())).min(4.0 * DEEPEST_GULLY_M / length_m);
        Self {
            radius_m,
            scale,
            continents: Continents::new(&mut octaves, radius_m),
            massifs: octaves.series(60000.0, 20000.0, 2.3),
            peaks: octaves.series(5500.0, 1000.0, 2.3),
            gullies: Gullies::new(&mut octaves, 20000.0, 30.0, steepness),
            bumps: octaves.series(160.0, 1.2 / scale, 2.2),
        }
    }

    /// Of the full-size planet.
    #[inline(always)]
    fn heights_m<const N: usize>(&self, ups: &Points<N>, spacing_m: f64) -> [f64; N] {
        let Setting { inland, ruggedness } = self.continents.setting(ups, spacing_m);
        let floor_m = each(|lane| floor_m(inland[lane]));
        if !any::<N>(|lane| ruggedness[lane] > 0.0) {
            return floor_m;
        }
        let points_m = ups.scaled(self.radius_m);
        let (massif, gradients) = self.massif(&points_m, spacing_m);
        let hillsides = Hillsides {
            ups: Vectors::each(|lane| ups.at(lane).as_vec3()),
            // Steeper than it is, so that the longest valleys keep to one way down.
            gradients: Vectors::each(|lane| (gradients.at(lane) * (3.0 * ruggedness[lane] * MASSIF_M)).as_vec3()),
            strength: each(|lane| ruggedness[lane] as f32),
            standing: each(|lane| (2.0 * massif[lane]).clamp(-1.0, 1.0) as f32),
            roundness: each(|lane| smoothstep(0.7, 0.15, ruggedness[lane]) as f32),
        };
        let gullies_m = self.gullies.relief_m(&points_m, hillsides, spacing_m);
        let above_floor: [_; N] =
            each(|lane| 0.45 * massif[lane] + gullies_m[lane] / (ruggedness[lane] * MASSIF_M) + 0.45);
        // Sediment fills the bottoms of the valleys.
        let filled: [_; N] = each(|lane| 0.5 * (above_floor[lane] + (above_floor[lane].powi(2) + 0.012).sqrt()));
        let alpine: [_; N] = each(|lane| ruggedness[lane] * smoothstep(0.3, 1.2, filled[lane]));
        let horns = if any::<N>(|lane| alpine[lane] > 0.0) { self.horns(&points_m, spacing_m) } else { [0.0; N] };
        let bumps = fractal(&self.bumps, &points_m, BUMP_GAIN, spacing_m);
        let bump_cell_m = self.bumps.first().map_or(0.0, |first| first.cell);
        each(|lane| {
            let (ruggedness, peaks_m) = (ruggedness[lane], alpine[lane] * PEAK_M * horns[lane]);
            let plateau_m = PLATEAU_M * ruggedness * smoothstep(0.0, 0.2, inland[lane]);
            let rise_m = ruggedness * (MASSIF_M * filled[lane] + peaks_m + plateau_m);
            let bump_slope = lerp(BUMP_SLOPES.0, BUMP_SLOPES.1, ruggedness * smoothstep(-0.05, 0.5, above_floor[lane]));
            let bumps_m = bump_cell_m * bumps[lane] * bump_slope * (ruggedness / 0.02).min(1.0) * 0.5;
            // A lane of the deep sea has been divided by 0.
            if ruggedness > 0.0 { floor_m[lane] + rise_m + bumps_m } else { floor_m[lane] }
        })
    }

    /// Hollows between crests, as glaciers leave them. From about −1 to 1, and 0 where it is too fine to show.
    #[inline(always)]
    fn horns<const N: usize>(&self, points_m: &Points<N>, spacing_m: f64) -> [f64; N] {
        let mut finer = [0.0; N];
        for octave in self.peaks.iter().rev().filter(|octave| octave.cell > spacing_m) {
            let (kept, noise) = (octave.kept(spacing_m), octave.noise(points_m));
            finer = each(|lane| 1.5 * (kept * (0.27 - (noise[lane].powi(2) + 5e-4).sqrt())) + PEAK_GAIN * finer[lane]);
        }
        finer
    }

    /// The broad shapes of a range, about 0, and their gradient along the ground.
    #[inline(always)]
    fn massif<const N: usize>(&self, points_m: &Points<N>, spacing_m: f64) -> ([f64; N], Points<N>) {
        const STEP_M: f64 = 20.0;
        let here = fractal(&self.massifs, points_m, MASSIF_GAIN, spacing_m);
        // Only gullies need the gradient.
        if spacing_m > 20e3 {
            return (here, Points::zero());
        }
        // Along fixed axes: any pair of tangents turns suddenly somewhere, and would leave a step in the ground there.
        let mut slopes = [[0.0; N]; 3];
        for (slope, along) in slopes.iter_mut().zip(DVec3::AXES) {
            let moved_m = Points::<N>::each(|lane| points_m.at(lane) + STEP_M * along);
            let there = fractal(&self.massifs, &moved_m, MASSIF_GAIN, spacing_m);
            *slope = each(|lane| (there[lane] - here[lane]) / STEP_M);
        }
        let slope = |lane: usize| DVec3::new(slopes[0][lane], slopes[1][lane], slopes[2][lane]);
        (here, Points::each(|lane| slope(lane).reject_from(points_m.at(lane))))
    }
}

impl Kernel for Earthlike {
    type Point = DVec3;
    type Value = f64;

    #[inline(always)]
    fn block<const N: usize>(&self, ups: &[DVec3; N], spacing_m: f64) -> [f64; N] {
        let heights_m = self.heights_m(&Points::<N>::each(|lane| ups[lane]), spacing_m / self.scale);
        each(|lane| self.scale * heights_m[lane])
    }
}

impl HeightSource for Earthlike {
    fn heights(&self, directions: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        evaluate(self, directions, spacing_m, heights_m);
        Ok(())
    }

    fn bounds(&self, region: Region, spacing_m: f64) -> HeightBounds {
        let [omitted_m] = Omitted { planet: self, radius_rad: region.radius_rad }.block(&[region.centre], spacing_m);
        let highest_m = FLOOR_RANGE_M[1] + PLATEAU_M + MASSIF_M + PEAK_M + self.gullies.reach_m();
        HeightBounds::new(self.scale * FLOOR_RANGE_M[0], self.scale * highest_m, omitted_m)
    }

    fn omitted_at(&self, directions: &[DVec3], spacing_m: f64, _: f64) -> Vec<f64> {
        let mut omitted_m = vec![0.0; directions.len()];
        evaluate(&Omitted { planet: self, radius_rad: 0.0 }, directions, spacing_m, &mut omitted_m);
        omitted_m
    }
}

/// The relief that samples miss in a region of this radius round each point.
struct Omitted<'a> {
    planet: &'a Earthlike,
    radius_rad: f64,
}

impl Kernel for Omitted<'_> {
    type Point = DVec3;
    type Value = f64;

    #[inline(always)]
    fn block<const N: usize>(&self, centres: &[DVec3; N], spacing_m: f64) -> [f64; N] {
        let Earthlike { radius_m, scale, continents, massifs, peaks, gullies, bumps, .. } = self.planet;
        let spacing_m = spacing_m / scale;
        let coast = continents.inland_missed(spacing_m);
        let ranges_m = MASSIF_M * fractal_missed(massifs, MASSIF_GAIN, spacing_m)
            + 0.4 * PEAK_M * fractal_missed(peaks, PEAK_GAIN, spacing_m)
            + gullies.missed_m(spacing_m);
        let bumps_m = bumps.first().map_or(0.0, |first| first.cell * fractal_missed(bumps, BUMP_GAIN, spacing_m));
        // Neither part of the setting changes faster than this, for each radian.
        let fastest = 60.0 + radius_m / 60e3;
        let Setting { inland, ruggedness } = continents.setting(&Points::<N>::each(|lane| centres[lane]), 0.0);
        each(|lane| {
            let ruggedness = (ruggedness[lane] + fastest * self.radius_rad).min(1.0);
            let on_the_shelf = (inland[lane] + 0.13).abs() < 0.1 + 0.1 * fastest * self.radius_rad;
            let coast_m = coast * (2e3 + if on_the_shelf { 35e3 } else { 30e3 * ruggedness });
            scale * (coast_m + ruggedness * ranges_m + 0.5 * bumps_m * lerp(BUMP_SLOPES.0, BUMP_SLOPES.1, ruggedness))
        })
    }
}
