//! Continents with shelves and plains, and chains of mountains cut by branching valleys.

use std::f64::consts::PI;

use glam::DVec3;

use super::relief_scale;
use crate::Result;
use crate::base::math::{lerp, smoothstep, spiral};
use crate::world::height::gullies::{Gullies, Hillside};
use crate::world::height::octave::{Octave, Octaves, fractal, fractal_missed};
use crate::world::height::{HeightBounds, HeightSource, Region};

const LAND_SHARE: f64 = 0.42;
const COAST_GAIN: f64 = 0.54;
const OCEAN_DEPTH_M: f64 = 4200.0;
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
    // These take directions.
    warp: [Octave; 3],
    continents: Vec<Octave>,
    faults: Vec<Octave>,
    activity: Octave,
    shoreline: f64,
    // These take metres.
    hills: Octave,
    massifs: Vec<Octave>,
    peaks: Vec<Octave>,
    gullies: Gullies,
    bumps: Vec<Octave>,
}

/// What varies only over many kilometres.
struct Setting {
    /// Zero at the shore, and about 0.5 deep inside a continent.
    inland: f64,
    /// From about 0.06 on a plain to 1 in the heart of a range.
    ruggedness: f64,
}

impl Earthlike {
    pub fn new(seed: u64, radius_m: f64) -> Self {
        let scale = relief_scale(radius_m);
        let radius_m = radius_m / scale;
        let mut octaves = Octaves::new(seed, 1);
        let steepness =
            |length_m: f64| (0.09 + 0.25 * smoothstep(4.3, 8.3, length_m.ln())).min(4.0 * DEEPEST_GULLY_M / length_m);
        let mut planet = Self {
            radius_m,
            scale,
            warp: [(); 3].map(|()| octaves.one(0.5)),
            continents: octaves.series(0.85, 9e3 / radius_m, 2.25),
            faults: octaves.series(0.5, 0.03, 2.4),
            activity: octaves.one(0.3),
            shoreline: 0.0,
            hills: octaves.one(170e3),
            massifs: octaves.series(60000.0, 20000.0, 2.3),
            peaks: octaves.series(5500.0, 1000.0, 2.3),
            gullies: Gullies::new(&mut octaves, 20000.0, 30.0, steepness),
            bumps: octaves.series(160.0, 1.2 / scale, 2.2),
        };
        let mut inland: Vec<_> = spiral(DVec3::Z, PI, 1000).map(|up| planet.setting(up, 0.0).inland).collect();
        inland.sort_by(f64::total_cmp);
        planet.shoreline = inland[((1.0 - LAND_SHARE) * inland.len() as f64) as usize];
        planet
    }

    fn setting(&self, up: DVec3, spacing_m: f64) -> Setting {
        let spacing = spacing_m / self.radius_m;
        let warped = up + 0.16 * DVec3::from_array(self.warp.each_ref().map(|octave| octave.noise(up)));
        let inland = fractal(&self.continents, warped, COAST_GAIN, spacing) - self.shoreline;
        // Ranges follow the lines where one noise is zero, as they do the edges of plates.
        let from_fault = fractal(&self.faults, warped, 0.42, 0.0).abs();
        let range = smoothstep(0.15, 0.0, from_fault) * smoothstep(-0.3, 0.25, self.activity.noise(up));
        let hills = smoothstep(-0.45, 0.5, self.hills.noise(up * self.radius_m));
        let foothills = smoothstep(0.4, 0.05, from_fault);
        let ruggedness = lerp(0.06 + (0.24 + 0.24 * foothills) * hills * hills, 0.8 + 0.2 * hills, range);
        Setting { inland, ruggedness: ruggedness * smoothstep(-0.09, 0.07, inland) }
    }

    fn height_m(&self, up: DVec3, spacing_m: f64) -> f64 {
        let Setting { inland, ruggedness } = self.setting(up, spacing_m);
        let shelf_m = -OCEAN_DEPTH_M * smoothstep(-0.04, -0.22, inland);
        let floor_m = shelf_m + 700.0 * inland / (0.35 + inland.abs());
        if ruggedness == 0.0 {
            return floor_m;
        }
        let point_m = up * self.radius_m;
        let (massif, gradient) = self.massif(point_m, spacing_m);
        let hillside = Hillside {
            up,
            // Steeper than it is, so that the longest valleys keep to one way down.
            gradient: (gradient * (3.0 * ruggedness * MASSIF_M)).as_vec3(),
            strength: ruggedness as f32,
            standing: (2.0 * massif).clamp(-1.0, 1.0) as f32,
            roundness: smoothstep(0.7, 0.15, ruggedness) as f32,
        };
        let relief = 0.45 * massif + self.gullies.relief_m(point_m, hillside, spacing_m) / (ruggedness * MASSIF_M);
        // Sediment fills the bottoms of the valleys.
        let above_floor = relief + 0.45;
        let filled = 0.5 * (above_floor + (above_floor * above_floor + 0.012).sqrt());
        let alpine = ruggedness * smoothstep(0.3, 1.2, filled);
        let peaks_m = if alpine > 0.0 { alpine * PEAK_M * self.horns(point_m, spacing_m) } else { 0.0 };
        let rise_m = ruggedness * (MASSIF_M * filled + peaks_m + PLATEAU_M * ruggedness * smoothstep(0.0, 0.2, inland));

        let bare = ruggedness * smoothstep(-0.05, 0.5, above_floor);
        let bumps =
            self.bumps.first().map_or(0.0, |first| first.cell * fractal(&self.bumps, point_m, BUMP_GAIN, spacing_m));
        floor_m + rise_m + bumps * lerp(BUMP_SLOPES.0, BUMP_SLOPES.1, bare) * (ruggedness / 0.02).min(1.0) * 0.5
    }

    /// Hollows between crests, as glaciers leave them. From about −1 to 1, and 0 where it is too fine to show.
    fn horns(&self, point_m: DVec3, spacing_m: f64) -> f64 {
        let crest = |octave: &Octave| octave.kept(spacing_m) * (0.27 - (octave.noise(point_m).powi(2) + 5e-4).sqrt());
        self.peaks.iter().rev().fold(0.0, |finer, octave| 1.5 * crest(octave) + PEAK_GAIN * finer)
    }

    /// The broad shapes of a range, about 0, and their gradient along the ground.
    fn massif(&self, point_m: DVec3, spacing_m: f64) -> (f64, DVec3) {
        const STEP_M: f64 = 20.0;
        let at = |point_m| fractal(&self.massifs, point_m, MASSIF_GAIN, spacing_m);
        let here = at(point_m);
        // Only gullies need the gradient.
        if spacing_m > 20e3 {
            return (here, DVec3::ZERO);
        }
        // Along fixed axes: any pair of tangents turns suddenly somewhere, and would leave a step in the ground there.
        let slopes = DVec3::AXES.map(|along| (at(point_m + STEP_M * along) - here) / STEP_M);
        (here, DVec3::from(slopes).reject_from(point_m))
    }
}

impl HeightSource for Earthlike {
    fn heights(&self, directions: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        for (&up, height_m) in directions.iter().zip(heights_m) {
            *height_m = self.scale * self.height_m(up, spacing_m / self.scale);
        }
        Ok(())
    }

    fn bounds(&self, region: Region, spacing_m: f64) -> HeightBounds {
        let spacing_m = spacing_m / self.scale;
        // Neither part of the setting changes faster than this, for each radian.
        let fastest = 60.0 + self.radius_m / 60e3;
        let Setting { inland, ruggedness } = self.setting(region.centre, 0.0);
        let ruggedness = (ruggedness + fastest * region.radius_rad).min(1.0);
        let on_the_shelf = (inland + 0.13).abs() < 0.1 + 0.1 * fastest * region.radius_rad;

        let coast = fractal_missed(&self.continents, COAST_GAIN, spacing_m / self.radius_m);
        let coast_m = coast * (2e3 + if on_the_shelf { 35e3 } else { 30e3 * ruggedness });
        let ranges_m = MASSIF_M * fractal_missed(&self.massifs, MASSIF_GAIN, spacing_m)
            + 0.4 * PEAK_M * fractal_missed(&self.peaks, PEAK_GAIN, spacing_m)
            + self.gullies.missed_m(spacing_m);
        let bumps_m =
            self.bumps.first().map_or(0.0, |first| first.cell * fractal_missed(&self.bumps, BUMP_GAIN, spacing_m));
        let omitted_m =
            coast_m + ruggedness * ranges_m + 0.5 * bumps_m * lerp(BUMP_SLOPES.0, BUMP_SLOPES.1, ruggedness);

        let highest_m = 700.0 + PLATEAU_M + MASSIF_M + PEAK_M + self.gullies.reach_m();
        HeightBounds::new(self.scale * (-OCEAN_DEPTH_M - 700.0), self.scale * highest_m, self.scale * omitted_m)
    }
}
