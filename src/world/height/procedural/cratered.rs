//! An airless world: rolling highlands and smooth seas, pitted with craters of every size.

use glam::{DVec3, IVec3, Vec3};

use crate::Result;
use crate::base::math::{mix_bits, smoothstep};
use crate::world::height::lanes::{Cells, Kernel, Points, Vectors, any, each, evaluate, for_each_cell};
use crate::world::height::octave::{Octave, Octaves, fractal, fractal_missed};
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
    craters: Vec<Craters>,
}

/// Those of one size.
struct Craters {
    octave: Octave,
    deepest_m: f64,
    /// The share that is left in the seas, where lava drowned the large old ones.
    in_seas: f64,
}

impl Cratered {
    pub fn new(seed: u64, radius_m: f64) -> Self {
        let mut octaves = Octaves::new(seed, 2);
        let broadest_m = (0.5 * radius_m).min(300e3);
        let craters = |octave: Octave| Craters {
            octave,
            deepest_m: deepest_m(&octave),
            in_seas: 0.25 + 0.75 * smoothstep(0.02, 0.002, octave.cell / radius_m),
        };
        Self {
            radius_m,
            seas: octaves.series(0.8, 0.1, 2.2),
            highlands: octaves.series(broadest_m, 1.2, 2.2),
            highland_m: (0.04 * broadest_m).min(2500.0),
            craters: octaves.series((0.9 * radius_m).min(2000e3), 8.0, 1.36).into_iter().map(craters).collect(),
        }
    }
}

impl Kernel for Cratered {
    type Point = DVec3;
    type Value = f64;

    #[inline(always)]
    fn block<const N: usize>(&self, ups: &[DVec3; N], spacing_m: f64) -> [f64; N] {
        let ups = Points::<N>::each(|lane| ups[lane]);
        let (points_m, seas) = (ups.scaled(self.radius_m), fractal(&self.seas, &ups, 0.5, 0.0));
        let highland: [_; N] = each(|lane| smoothstep(-0.3, 0.0, seas[lane]));
        let rolling = fractal(&self.highlands, &points_m, HIGHLAND_GAIN, spacing_m);
        let mut heights_m =
            each(|lane| self.highland_m * (highland[lane] * (0.8 + 0.75 * rolling[lane]) + 0.25 * rolling[lane] - 0.6));
        // A crater is a fifth of its cell, so it needs finer samples than noise does.
        let shown = self.craters.iter().take_while(|craters| craters.octave.cell > 4.0 * spacing_m);
        for Craters { octave, deepest_m, in_seas } in shown {
            let (kept, depths) = (octave.kept(4.0 * spacing_m), craters(octave, &points_m, &ups));
            heights_m = each(|lane| {
                let survives = highland[lane] + (1.0 - highland[lane]) * in_seas;
                heights_m[lane] + kept * survives * deepest_m * f64::from(depths[lane])
            });
        }
        heights_m
    }
}

/// Small craters are bowls a fifth as deep as they are wide. Large ones slump (Pike, 1977).
fn deepest_m(octave: &Octave) -> f64 {
    let diameter_m = 2.0 * f64::from(LARGEST_RADIUS) * octave.cell;
    (0.17 * diameter_m).min(1044.0 * (diameter_m / 1e3).powf(0.301))
}

/// The craters of one octave near each point, as a share of the deepest possible.
#[inline(always)]
fn craters<const N: usize>(octave: &Octave, points_m: &Points<N>, ups: &Points<N>) -> [f32; N] {
    let mut cells = Cells::<N>::zero();
    cells.locate(|lane| octave.in_cells(points_m.at(lane)) - 0.5);
    let places = Vectors::<_, N>::each(|lane| cells.places.at(lane).as_vec3());
    let ups = Vectors::<_, N>::each(|lane| (octave.cells_from_point * ups.at(lane) * octave.cell).as_vec3());
    let (mut sums, has_floor) = ([0.0; N], octave.cell > 40e3);
    for corner in (0..8).map(|bits| IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2)) {
        let (mut bits, mut to_centres) = ([0; N], Vectors::<f32, N>::zero());
        for_each_cell!((lane, cell) in cells => {
            bits[lane] = mix_bits(octave.hash_of(cell.wrapping_add(corner)));
            let within = Vec3::new(byte(bits[lane], 0), byte(bits[lane], 1), byte(bits[lane], 2));
            to_centres.set(lane, corner.as_vec3() + within - 0.5 - places.get::<Vec3>(lane))
        });
        let is_near = |lane| to_centres.get::<Vec3>(lane).length_squared() < 0.25;
        if !any::<N>(is_near) {
            continue;
        }
        for lane in 0..N {
            let (to_centre, up, bits) = (to_centres.get::<Vec3>(lane), ups.get(lane), mix_bits(bits[lane]));
            let (size, age, off_surface) = (0.6 + 0.4 * byte(bits, 0), byte(bits, 1), to_centre.dot(up));
            let r = to_centre.reject_from_normalized(up).length() / (size * LARGEST_RADIUS);
            let present = (6.0 * (1.0 - off_surface.abs() / SHELL)).clamp(0.0, 1.0);
            let depth = present * size * (1.0 - 0.8 * age.sqrt()) * profile(r, age, has_floor);
            sums[lane] += if is_near(lane) { depth } else { 0.0 };
        }
    }
    sums
}

/// From 0 to 1.
#[inline(always)]
fn byte(bits: u32, index: u32) -> f32 {
    (bits >> (8 * index) & 255) as f32 / 255.0
}

/// The height `r` radii from a crater's centre. Age rounds the rim.
#[inline(always)]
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
        evaluate(self, directions, spacing_m, heights_m);
        Ok(())
    }

    fn bounds(&self, _: Region, spacing_m: f64) -> HeightBounds {
        let missed = |it: &Craters| it.deepest_m * (20.0 * (spacing_m / it.octave.cell).powi(2)).min(0.7);
        // Craters of different sizes seldom share a place, so they add as independent errors do.
        let craters_m = self.craters.iter().map(|it| missed(it).powi(2)).sum::<f64>().sqrt();
        let omitted_m = craters_m + self.highland_m * fractal_missed(&self.highlands, HIGHLAND_GAIN, spacing_m);
        let reach_m = 0.5 * self.craters.iter().map(|it| it.deepest_m).sum::<f64>() + 2.0 * self.highland_m;
        HeightBounds::new(-reach_m, 0.6 * reach_m, omitted_m)
    }
}
