//! Branching ridges and valleys without simulating water.
//!
//! Each octave is a wave whose crests run downhill, on the slope that the octaves before it left. So small
//! gullies run down the sides of large ones and join them. The idea is that of Clay John's and Felix Westin's
//! "eroded terrain noise"; keeping coarse crests sharp by fading finer waves there is Rune Skovbo Johansen's.

use std::f32::consts::TAU;

use glam::{IVec3, Vec2, Vec3};

use super::lanes::{Cells, Points, Vectors, each};
use super::octave::{Octave, Octaves};

/// Waves across one cell of an octave's lattice.
const WAVES_PER_CELL: f32 = 0.75;

/// A wave is left out unless its cell is more samples across than this.
const MIN_CELL_SAMPLES: f64 = 1.3;

struct Wave {
    octave: Octave,
    amplitude_m: f32,
}

pub struct Gullies {
    waves: Vec<Wave>,
    /// Unit complex numbers that start the wave at each corner of a cell.
    phases: [Vec2; 16],
}

/// The ground that gullies are cut into, in each lane.
pub struct Hillsides<const N: usize> {
    pub ups: Vectors<f32, N>,
    /// Uphill, in metres a metre.
    pub gradients: Vectors<f32, N>,
    /// Scales the depth of every gully.
    pub strength: [f32; N],
    /// From −1 on a valley's floor to 1 on a summit: which way the ground moves where it has no slope to follow.
    pub standing: [f32; N],
    /// From 0 for sharp crests to 1 for rolling ones.
    pub roundness: [f32; N],
}

/// The real parts of a complex number in each lane, and the imaginary ones.
type Complex<const N: usize> = [[f32; N]; 2];

impl Gullies {
    /// `steepness` gives the slope of a wave's side by its length in metres.
    pub fn new(octaves: &mut Octaves, longest_m: f64, shortest_m: f64, steepness: impl Fn(f64) -> f64) -> Self {
        let per_cell = f64::from(WAVES_PER_CELL);
        let wave = |octave: Octave| {
            let length_m = octave.cell / per_cell;
            Wave { octave, amplitude_m: (steepness(length_m) * length_m / 4.0) as f32 }
        };
        let waves = octaves.series(longest_m * per_cell, shortest_m * per_cell, 2.0).into_iter().map(wave).collect();
        Self { waves, phases: std::array::from_fn(|index| (index as f32 * TAU / 16.0).sin_cos().into()) }
    }

    #[inline(always)]
    pub fn show_at(&self, spacing_m: f64) -> bool {
        self.waves.first().is_some_and(|wave| wave.octave.cell > MIN_CELL_SAMPLES * spacing_m)
    }

    /// Metres to add at each point.
    #[inline(always)]
    pub fn relief_m<const N: usize>(&self, points_m: &Points<N>, hillsides: Hillsides<N>, spacing_m: f64) -> [f64; N] {
        let Hillsides { ups, mut gradients, strength, standing: mut last, roundness } = hillsides;
        let (mut open, mut relief_m) = ([1.0f32; N], [0.0f32; N]);
        let (mut cells, mut phases) = (Cells::<N>::zero(), [[[0.0; N]; 2]; 8]);
        for Wave { octave, amplitude_m } in
            self.waves.iter().take_while(|wave| wave.octave.cell > MIN_CELL_SAMPLES * spacing_m)
        {
            cells.locate(|lane| octave.in_cells(points_m.at(lane)));
            self.find_phases(octave, &cells, &mut phases);
            let kept_m = octave.kept(MIN_CELL_SAMPLES * spacing_m) as f32 * amplitude_m;
            let (cells_from_point, cell_m) = (octave.cells_from_point.as_mat3(), octave.cell as f32);
            // Several short loops, as a processor cannot overlap the turns of one long chain.
            let slope_squared: [_; N] = each(|lane| gradients.get::<Vec3>(lane).length_squared());
            let own_slope: [_; N] = each(|lane| strength[lane] * amplitude_m * 4.0 * WAVES_PER_CELL / cell_m);
            let across = Vectors::<_, N>::each(|lane| {
                let length = (slope_squared[lane] + (0.2 * own_slope[lane]).powi(2) + 1e-12).sqrt();
                ups.get::<Vec3>(lane).cross(gradients.get(lane)) / length
            });
            let turns = Vectors::each(|lane| cells_from_point * across.get::<Vec3>(lane) * (WAVES_PER_CELL * cell_m));
            let [cos, sin] = waves(&phases, &Vectors::each(|lane| cells.places.at(lane).as_vec3()), &turns);
            // Where the ground is level the way downhill swings about, and the wave gives way to the last one.
            let shown: [_; N] = each(|lane| {
                open[lane] * slope_squared[lane] / (slope_squared[lane] + (0.35 * own_slope[lane]).powi(2) + 1e-12)
            });
            for lane in 0..N {
                let (cos, sin, shown) = (cos[lane], sin[lane], shown[lane]);
                // Nearer a triangle than a cosine, as straight slopes meet in crests.
                let sharp = cos * (1.0 - 0.5 * (1.0 - roundness[lane]) * (sin * sin + 0.02).sqrt());
                last[lane] += shown * (sharp - last[lane]);
                relief_m[lane] += kept_m * last[lane];

                let side = sin / (0.3 + sin * sin).sqrt();
                let turned = gradients.get::<Vec3>(lane) - across.get::<Vec3>(lane) * (side * shown * own_slope[lane]);
                gradients.set(lane, turned);
                let on_the_side = sin * sin * 1.3 / (sin * sin + 0.3);
                open[lane] = ease(open[lane]) * (1.0 - shown * 0.6 * (1.0 - on_the_side));
                // What is held at a crest wears away, so that finer octaves do not pile up into a blade.
                last[lane] *= 0.7 * (1.0 - 0.7 * roundness[lane]);
            }
        }
        each(|lane| f64::from(strength[lane] * relief_m[lane]))
    }

    /// The most that `relief_m` adds or takes at strength 1.
    pub fn reach_m(&self) -> f64 {
        self.waves.iter().map(|wave| f64::from(wave.amplitude_m)).sum()
    }

    /// How far the full relief at strength 1 can be from flat triangles through its samples.
    pub fn missed_m(&self, spacing_m: f64) -> f64 {
        // A crest is a crease, which triangles miss in proportion to their size and not to its square.
        let share = |wave: &Wave| {
            let ratio = spacing_m / wave.octave.cell;
            (ratio * (0.07 + 2.5 * ratio)).min(0.45)
        };
        self.waves.iter().map(|wave| f64::from(wave.amplitude_m) * share(wave)).sum()
    }

    /// At each corner of each lane's cell. The lowest bit of a corner's number is its x.
    #[inline(always)]
    fn find_phases<const N: usize>(&self, octave: &Octave, cells: &Cells<N>, phases: &mut [Complex<N>; 8]) {
        let shared = cells.shared();
        for (bits, [real, imaginary]) in (0..).zip(phases) {
            let corner = IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2);
            let index_at = |cell: IVec3| octave.hash_of(cell.wrapping_add(corner)) >> 28;
            if let Some(cell) = shared {
                let Vec2 { x, y } = self.phases[index_at(cell) as usize];
                real.fill(x);
                imaginary.fill(y);
                continue;
            }
            let indices: [_; N] = each(|lane| index_at(cells.cell(lane)));
            for lane in 0..N {
                (real[lane], imaginary[lane]) = self.phases[indices[lane] as usize & 15].into();
            }
        }
    }
}

/// The cosine and sine of a wave that makes `turns` along the axes of a cell, blended from one at each corner.
#[inline(always)]
fn waves<const N: usize>(phases: &[Complex<N>; 8], places: &Vectors<f32, N>, turns: &Vectors<f32, N>) -> Complex<N> {
    // The change of phase from corner to corner along each axis, and the phase here of the first corner's wave.
    let along_x = complex::<N>(|lane| cos_sin(-turns.get::<Vec3>(lane).x));
    let along_y = complex::<N>(|lane| cos_sin(-turns.get::<Vec3>(lane).y));
    let along_z = complex::<N>(|lane| cos_sin(-turns.get::<Vec3>(lane).z));
    let here = complex::<N>(|lane| cos_sin(turns.get::<Vec3>(lane).dot(places.get(lane))));
    let mut sums = [[0.0; N]; 2];
    for lane in 0..N {
        let (place, at) = (places.get::<Vec3>(lane), |it: &Complex<N>| Vec2::new(it[0][lane], it[1][lane]));
        let far = place * place * (3.0 - 2.0 * place);
        let (x, y, z) = (far.x * at(&along_x), far.y * at(&along_y), far.z * at(&along_z));
        let edge = |corner: usize| fold(at(&phases[corner]), at(&phases[corner + 4]), far.z, z);
        let sum = fold(fold(edge(0), edge(2), far.y, y), fold(edge(1), edge(3), far.y, y), far.x, x);
        (sums[0][lane], sums[1][lane]) = at(&here).rotate(sum).into();
    }
    // Where the corners cancel the wave dies out, and a gully forks.
    complex(|lane| {
        let sum = Vec2::new(sums[0][lane], sums[1][lane]);
        sum * (1.0 / (sum.length_squared() + 0.03).sqrt())
    })
}

#[inline(always)]
fn complex<const N: usize>(value_of_lane: impl Fn(usize) -> Vec2) -> Complex<N> {
    let (mut real, mut imaginary) = ([0.0; N], [0.0; N]);
    for lane in 0..N {
        (real[lane], imaginary[lane]) = value_of_lane(lane).into();
    }
    [real, imaginary]
}

/// Blends two complex numbers. The second is multiplied by `turn`, whose length is `far`.
#[inline(always)]
fn fold(first: Vec2, second: Vec2, far: f32, turn: Vec2) -> Vec2 {
    (1.0 - far) * first + turn.x * second + turn.y * second.perp()
}

/// Rises from 0 and levels off at 1.
#[inline(always)]
fn ease(x: f32) -> f32 {
    let x = x.min(1.0);
    x * (2.0 - x)
}

/// Of an angle given in turns, within ±2, to about 1e-4.
#[inline(always)]
fn cos_sin(turns: f32) -> Vec2 {
    let eighth = turns * (TAU / 8.0);
    let square = eighth * eighth;
    let mut cos = 1.0 + square * (-0.5 + square * (1.0 / 24.0 + square * (-1.0 / 720.0 + square / 40320.0)));
    let mut sin = eighth * (1.0 + square * (-1.0 / 6.0 + square * (1.0 / 120.0 - square / 5040.0)));
    for _ in 0..3 {
        (cos, sin) = (cos * cos - sin * sin, 2.0 * cos * sin);
    }
    Vec2::new(cos, sin)
}
