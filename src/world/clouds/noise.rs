//! The volume of tiling noise that clouds take their shapes from. It is the same for every planet.

use std::f32::consts::TAU;
use std::sync::OnceLock;

use glam::{DVec3, DVec4, IVec3, U8Vec4, Vec3};
use rayon::prelude::*;

use crate::base::math::mix_bits;
use crate::base::shader_types::{
    CLOUD_COARSE_CELLS, CLOUD_FINE_CELLS, CLOUD_MIDDLE_CELLS, CLOUD_NOISE_SIDE, CLOUD_NOISE_SPAN,
};

const SIDE: usize = CLOUD_NOISE_SIDE as usize;
const CELLS: Vec3 = Vec3::new(CLOUD_COARSE_CELLS, CLOUD_MIDDLE_CELLS, CLOUD_FINE_CELLS);
/// No place is taken to be further than this many cells from a feature point.
const REACH_CELLS: f32 = 1.0;
/// In square cells. It rounds the top of each billow.
const ROUNDING: f32 = 0.08;
const SMOOTH_WAVES: u32 = 10;

/// Slice by slice, and row by row.
pub fn volume() -> &'static [[u8; 4]] {
    static VOLUME: OnceLock<Vec<[u8; 4]>> = OnceLock::new();
    // No thread waits for another to make it, which could leave the pool none to make it with.
    VOLUME.get().unwrap_or_else(|| {
        let made = generate();
        VOLUME.get_or_init(|| made)
    })
}

fn generate() -> Vec<[u8; 4]> {
    let slice = |z| [worley(CELLS.x, z), worley(CELLS.y, z), worley(CELLS.z, z), smooth(z)];
    // A few slices give the mean and the deviation well enough.
    let samples = Vec::from_iter((0..SIDE).step_by(9).map(slice));
    let moments = [0, 1, 2, 3].map(|channel| mean_and_deviation(samples.iter().flat_map(|slice| &slice[channel])));
    let scales = moments.map(|(mean, deviation)| (mean, 255.0 / (CLOUD_NOISE_SPAN * deviation)));
    let bytes = |channels: [Vec<f32>; 4]| {
        (0..SIDE * SIDE)
            .map(move |at| [0, 1, 2, 3].map(|it| (128.0 + (channels[it][at] - scales[it].0) * scales[it].1) as u8))
    };
    (0..SIDE).into_par_iter().flat_map_iter(|z| bytes(slice(z))).collect()
}

/// As `noise_at` in `weather.glsl`: trilinear, with a mean of 0 and a variance of 1. It repeats after 1.
pub fn noise_at(place: DVec3) -> DVec4 {
    let (place, volume) = (place * SIDE as f64 - 0.5, volume());
    let (corner, share) = (place.floor().as_i64vec3(), place - place.floor());
    let weighted = (0..8).map(|bits| {
        let step = IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2);
        let at = ((corner + step.as_i64vec3()) & (SIDE as i64 - 1)).as_usizevec3();
        let weight = (1.0 - step.as_dvec3() - share).abs().element_product();
        weight * U8Vec4::from(volume[(at.z * SIDE + at.y) * SIDE + at.x]).as_dvec4()
    });
    (weighted.sum::<DVec4>() / 255.0 - 0.5) * f64::from(CLOUD_NOISE_SPAN)
}

fn mean_and_deviation<'a>(values: impl Iterator<Item = &'a f32>) -> (f32, f32) {
    let sums: DVec3 = values.map(|&value| DVec3::new(1.0, value.into(), (value * value).into())).sum();
    let mean = sums.y / sums.x;
    (mean as f32, (sums.z / sums.x - mean * mean).sqrt() as f32)
}

/// A slice of inverted Worley noise, with a feature point in each of so many cells along a side.
fn worley(cells: f32, z: usize) -> Vec<f32> {
    let (mut squares, count, per_cell) =
        (vec![REACH_CELLS * REACH_CELLS; SIDE * SIDE], cells as i32, SIDE as f32 / cells);
    let level = (z as f32 + 0.5) / per_cell;
    let around = || -1..=count;
    let layers = (level - REACH_CELLS).floor() as i32..=(level + REACH_CELLS) as i32;
    for cell in layers.flat_map(|z| around().flat_map(move |y| around().map(move |x| IVec3::new(x, y, z)))) {
        let wrapped = cell.rem_euclid(IVec3::splat(count)).extend(count).as_u8vec4().to_array();
        let jitter = U8Vec4::from(mix_bits(mix_bits(u32::from_le_bytes(wrapped))).to_le_bytes()).truncate();
        let point = cell.as_vec3() + jitter.as_vec3() / 256.0;
        let off_plane = (point.z - level).powi(2);
        let reach = (REACH_CELLS * REACH_CELLS - off_plane).max(0.0).sqrt();
        let texels = |at: f32| ((at - reach) * per_cell) as usize..(((at + reach) * per_cell + 1.0) as usize).min(SIDE);
        for y in texels(point.y) {
            let off_row = off_plane + ((y as f32 + 0.5) / per_cell - point.y).powi(2);
            let (columns, first) = (texels(point.x), texels(point.x).start as i32);
            for (x, square) in (first..).zip(squares[y * SIDE..][..SIDE].get_mut(columns).unwrap_or_default()) {
                *square = square.min(off_row + ((x as f32 + 0.5) / per_cell - point.x).powi(2));
            }
        }
    }
    squares.into_iter().map(|square| -(square + ROUNDING).sqrt()).collect()
}

/// A slice of a sum of long waves.
fn smooth(z: usize) -> Vec<f32> {
    let sines: [f32; SIDE] = std::array::from_fn(|step| libm::sinf(TAU * step as f32 / SIDE as f32));
    let mut sums = vec![0.0; SIDE * SIDE];
    for wave in 1..=SMOOTH_WAVES {
        let [along_x, along_y, along_z, phase] = mix_bits(mix_bits(wave + 40)).to_le_bytes().map(usize::from);
        let turns = |bits: usize| SIDE + bits % 5 - 2;
        for (at, sum) in sums.iter_mut().enumerate() {
            *sum +=
                sines[(at % SIDE * turns(along_x) + at / SIDE * turns(along_y) + z * turns(along_z) + phase) % SIDE];
        }
    }
    sums
}
