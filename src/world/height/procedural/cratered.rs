//! An airless world: rolling highlands and smooth seas, pitted with craters of every size.

use glam::{DVec3, IVec3, Vec3};

use crate::Result;
use crate::base::math::{mix_bits, smoothstep};
use crate::world::height::octave::{Octave, Octaves, cell_and_place, fractal, fractal_missed};
use crate::world::height::{HeightBounds, HeightSource, Region};

/// A cell holds a crater of at most this radius, in cells. What it threw out lands within twice that.
const LARGEST_RADIUS: f32 = 0.22;
/// A crater is made if its cell's point is this near the surface. With the above, it stays within half a cell.
const SHELL: f32 = 0.23;
const HIGHLAND_GAIN: f64 = 0.52;

pub struct Cratered {
    radius_m: f64,
    seas: Vec<Octave>,
    highlands: Vec<Octave>,
    highland_m: f64,
    craters: Vec<Octave>,
}

impl Cratered {
    pub fn new(seed: u64, radius_m: f64) -> Self {
        let mut octaves = Octaves::new(seed, 2);
        let broadest_m = (0.5 * radius_m).min(300e3);
        Self {
            radius_m,
            seas: octaves.series(0.8, 0.1, 2.2),
            highlands: octaves.series(broadest_m, 1.2, 2.2),
            highland_m: (0.04 * broadest_m).min(2500.0),
            craters: octaves.series((0.9 * radius_m).min(2000e3), 8.0, 1.36),
        }
    }

    fn height_m(&self, up: DVec3, spacing_m: f64) -> f64 {
        let point_m = up * self.radius_m;
        let highland = smoothstep(-0.3, 0.0, fractal(&self.seas, up, 0.5, 0.0));
        let rolling = fractal(&self.highlands, point_m, HIGHLAND_GAIN, spacing_m);
        let mut height_m = self.highland_m * (highland * (0.8 + 0.75 * rolling) + 0.25 * rolling - 0.6);
        // A crater is a fifth of its cell, so it needs finer samples than noise does.
        for octave in self.craters.iter().take_while(|octave| octave.cell > 4.0 * spacing_m) {
            // Lava drowned the large old craters of the seas.
            let survives =
                highland + (1.0 - highland) * (0.25 + 0.75 * smoothstep(0.02, 0.002, octave.cell / self.radius_m));
            height_m +=
                octave.kept(4.0 * spacing_m) * survives * deepest_m(octave) * f64::from(craters(octave, point_m, up));
        }
        height_m
    }
}

/// Small craters are bowls a fifth as deep as they are wide. Large ones slump (Pike, 1977).
fn deepest_m(octave: &Octave) -> f64 {
    let diameter_m = 2.0 * f64::from(LARGEST_RADIUS) * octave.cell;
    (0.17 * diameter_m).min(1044.0 * (diameter_m / 1e3).powf(0.301))
}

/// The craters of one octave near a point, as a share of the deepest possible.
fn craters(octave: &Octave, point_m: DVec3, up: DVec3) -> f32 {
    let (cell, place) = cell_and_place(octave.in_cells(point_m) - 0.5);
    let up = (octave.cells_from_point * up * octave.cell).as_vec3();
    let mut sum = 0.0;
    for corner in (0..8).map(|bits| IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2)) {
        let bits = mix_bits(octave.hash_of(cell.wrapping_add(corner)));
        let [x, y, z, _] = bits.to_le_bytes().map(|byte| f32::from(byte) / 255.0);
        let to_centre = corner.as_vec3() + Vec3::new(x, y, z) - 0.5 - place;
        if to_centre.length_squared() >= 0.25 {
            continue;
        }
        let [size, age, ..] = mix_bits(bits).to_le_bytes().map(|byte| f32::from(byte) / 255.0);
        let (size, off_surface) = (0.6 + 0.4 * size, to_centre.dot(up));
        let r = to_centre.reject_from_normalized(up).length() / (size * LARGEST_RADIUS);
        let present = (6.0 * (1.0 - off_surface.abs() / SHELL)).clamp(0.0, 1.0);
        let has_floor = octave.cell > 40e3;
        sum += present * size * (1.0 - 0.8 * age.sqrt()) * profile(r, age, has_floor);
    }
    sum
}

/// The height `r` radii from a crater's centre. Age rounds the rim.
fn profile(r: f32, age: f32, has_floor: bool) -> f32 {
    const RIM: f32 = 0.25;
    let peak = (1.0 - 5.0 * r).max(0.0);
    let bowl = if has_floor { (1.7 * r * r - 1.7).max(-1.0) + 0.4 * peak * peak } else { r * r - 1.0 } + RIM;
    let ejecta = RIM * (2.0 - r).max(0.0).powi(3);
    let rounding = 0.15 + 0.7 * age;
    let overlap = (rounding - (bowl - ejecta).abs()).max(0.0);
    bowl.min(ejecta) - overlap * overlap / (4.0 * rounding)
}

impl HeightSource for Cratered {
    fn heights(&self, directions: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        for (&up, height_m) in directions.iter().zip(heights_m) {
            *height_m = self.height_m(up, spacing_m);
        }
        Ok(())
    }

    fn bounds(&self, _: Region, spacing_m: f64) -> HeightBounds {
        let missed = |octave: &Octave| deepest_m(octave) * (20.0 * (spacing_m / octave.cell).powi(2)).min(0.7);
        // Craters of different sizes seldom share a place, so they add as independent errors do.
        let craters_m = self.craters.iter().map(|octave| missed(octave).powi(2)).sum::<f64>().sqrt();
        let omitted_m = craters_m + self.highland_m * fractal_missed(&self.highlands, HIGHLAND_GAIN, spacing_m);
        let reach_m = 0.5 * self.craters.iter().map(deepest_m).sum::<f64>() + 2.0 * self.highland_m;
        HeightBounds::new(-reach_m, 0.6 * reach_m, omitted_m)
    }
}
