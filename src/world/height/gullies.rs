//! Branching ridges and valleys without simulating water.
//!
//! Each octave is a wave whose crests run downhill, on the slope that the octaves before it left. So small
//! gullies run down the sides of large ones and join them. The idea is that of Clay John's and Felix Westin's
//! "eroded terrain noise"; keeping coarse crests sharp by fading finer waves there is Rune Skovbo Johansen's.

use std::f32::consts::TAU;

use glam::{DVec3, IVec3, Vec3, Vec4, Vec4Swizzles};

use super::octave::{Octave, Octaves, cell_and_place};

/// Waves across one cell of an octave's lattice.
const WAVES_PER_CELL: f32 = 0.75;

struct Wave {
    octave: Octave,
    amplitude_m: f32,
}

pub struct Gullies {
    waves: Vec<Wave>,
    /// Unit complex numbers that start the wave at each corner of a cell.
    phases: [[f32; 2]; 16],
}

/// The ground that gullies are cut into.
#[derive(Clone, Copy)]
pub struct Hillside {
    pub up: DVec3,
    /// Uphill, in metres a metre.
    pub gradient: Vec3,
    /// Scales the depth of every gully.
    pub strength: f32,
    /// From −1 on a valley's floor to 1 on a summit: which way the ground moves where it has no slope to follow.
    pub standing: f32,
    /// From 0 for sharp crests to 1 for rolling ones.
    pub roundness: f32,
}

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

    /// Metres to add at a point.
    pub fn relief_m(&self, point_m: DVec3, hillside: Hillside, spacing_m: f64) -> f64 {
        let Hillside { up, mut gradient, strength, standing: mut last, roundness } = hillside;
        let up = up.as_vec3();
        let mut open = 1.0;
        let mut relief_m = 0.0;
        for Wave { octave, amplitude_m } in self.waves.iter().take_while(|wave| wave.octave.cell > 1.3 * spacing_m) {
            let slope_squared = gradient.length_squared();
            let own_slope = strength * amplitude_m * 4.0 * WAVES_PER_CELL / octave.cell as f32;
            let across = up.cross(gradient) / (slope_squared + (0.2 * own_slope).powi(2) + 1e-12).sqrt();
            let (cos, sin) = self.wave(octave, point_m, across);
            // Where the ground is level the way downhill swings about, and the wave gives way to the last one.
            let shown = open * slope_squared / (slope_squared + (0.35 * own_slope).powi(2) + 1e-12);
            // Nearer a triangle than a cosine, as straight slopes meet in crests.
            let sharp = cos * (1.0 - 0.5 * (1.0 - roundness) * (sin * sin + 0.02).sqrt());
            last += shown * (sharp - last);
            relief_m += octave.kept(1.3 * spacing_m) as f32 * amplitude_m * last;

            let side = sin / (0.3 + sin * sin).sqrt();
            gradient -= across * (side * shown * own_slope);
            let on_the_side = sin * sin * 1.3 / (sin * sin + 0.3);
            open = ease(open) * (1.0 - shown * 0.6 * (1.0 - on_the_side));
            // What is held at a crest wears away, so that finer octaves do not pile up into a blade.
            last *= 0.7 * (1.0 - 0.7 * roundness);
        }
        f64::from(strength * relief_m)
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

    /// The cosine and sine of a wave that travels along `across`, blended from one at each corner of a cell.
    fn wave(&self, octave: &Octave, point_m: DVec3, across: Vec3) -> (f32, f32) {
        let (cell, place) = cell_and_place(octave.in_cells(point_m));
        let turns = octave.cells_from_point.as_mat3() * across * (WAVES_PER_CELL * octave.cell as f32);
        // The phase here of the first corner's wave, and its change from corner to corner along each axis.
        let (cos, sin) = cos_sin((-turns).extend(turns.dot(place)));
        let far = (place * place * (3.0 - 2.0 * place)).extend(1.0);
        let (near, far_cos, far_sin) = (1.0 - far, far * cos, far * sin);

        let corners = |z| {
            let phase = |x, y| self.phases[(octave.hash_of(cell.wrapping_add(IVec3::new(x, y, z))) >> 28) as usize];
            let [a, b, c, d] = [phase(0, 0), phase(1, 0), phase(0, 1), phase(1, 1)];
            (Vec4::new(a[0], b[0], c[0], d[0]), Vec4::new(a[1], b[1], c[1], d[1]))
        };
        let fold = |axis: usize, first: (Vec4, Vec4), second: (Vec4, Vec4)| {
            (
                near[axis] * first.0 + far_cos[axis] * second.0 - far_sin[axis] * second.1,
                near[axis] * first.1 + far_cos[axis] * second.1 + far_sin[axis] * second.0,
            )
        };
        let sum = fold(2, corners(0), corners(1));
        let sum = fold(1, sum, (sum.0.zwzw(), sum.1.zwzw()));
        let sum = fold(0, sum, (sum.0.yyyy(), sum.1.yyyy()));
        let (real, imaginary) = (sum.0.x * cos.w - sum.1.x * sin.w, sum.0.x * sin.w + sum.1.x * cos.w);
        // Where the corners cancel the wave dies out, and a gully forks.
        let scale = 1.0 / (real * real + imaginary * imaginary + 0.03).sqrt();
        (real * scale, imaginary * scale)
    }
}

/// Rises from 0 and levels off at 1.
fn ease(x: f32) -> f32 {
    let x = x.min(1.0);
    x * (2.0 - x)
}

/// Of four angles given in turns, each within ±2, to about 1e-4.
fn cos_sin(turns: Vec4) -> (Vec4, Vec4) {
    let eighth = turns * (TAU / 8.0);
    let square = eighth * eighth;
    let mut cos = 1.0 + square * (-0.5 + square * (1.0 / 24.0 + square * (-1.0 / 720.0 + square / 40320.0)));
    let mut sin = eighth * (1.0 + square * (-1.0 / 6.0 + square * (1.0 / 120.0 - square / 5040.0)));
    for _ in 0..3 {
        (cos, sin) = (cos * cos - sin * sin, 2.0 * cos * sin);
    }
    (cos, sin)
}
