//! What the ground is like between a material's size and the terrain's. `add_landscape` in `blend.glsl` reads it.

use std::f32::consts::TAU;
use std::sync::OnceLock;

use glam::Vec2;

use super::canvas::{SIDE, bitmap, blurred, slopes, uv_of};
use super::pattern::{pattern, ramp};
use super::rock::facets;
use crate::base::bitmap::Bitmap;
use crate::base::shader_types::LANDSCAPE_M;
use crate::world::material::shape_pixel;

/// The crags' slopes and shade, and the shade of open ground; then the crowns' slopes and shade, and the
/// dunes' slope. Every shade has a mean of a half, so that none changes a material's mean.
pub fn landscapes() -> &'static [Bitmap; 2] {
    static PAINTED: OnceLock<[Bitmap; 2]> = OnceLock::new();
    PAINTED.get_or_init(|| rayon::join(|| pack(crag, tussocks), || pack(crown, dune)).into())
}

/// `relief` gives a height and a shade, which is darkened further in hollows.
fn pack(relief: fn(Vec2) -> (f32, f32), fourth: fn(Vec2) -> f32) -> Bitmap {
    let places = || (0..SIDE * SIDE).map(uv_of);
    let (heights, shades): (Vec<_>, Vec<_>) = places().map(relief).unzip();
    let sheltered =
        |((height_m, shade), around_m): ((&f32, f32), f32)| shade / (1.0 + 1.2 * (around_m - height_m).max(0.0));
    let shades: Vec<_> = heights.iter().zip(shades).zip(blurred(&heights, 8)).map(sheltered).collect();
    let [shades, fourths] = [shades, places().map(fourth).collect()].map(|values: Vec<f32>| {
        let mean = values.iter().map(|&value| f64::from(value)).sum::<f64>() as f32 / values.len() as f32;
        values.into_iter().map(move |value| 0.5 * value / mean)
    });
    let texels = slopes(&heights, SIDE, LANDSCAPE_M / SIDE as f32).into_iter().zip(shades.zip(fourths));
    bitmap(texels.map(|(slope, (shade, fourth))| shape_pixel(slope, shade, fourth)).collect())
}

fn crag(uv: Vec2) -> (f32, f32) {
    let (rough, streaks) = (pattern(8, 16, 50).fractal(uv, 4, 0.55), pattern(32, 4, 51).fractal(uv, 2, 0.6));
    let bent = uv + 0.015 * Vec2::new(streaks, rough);
    let (buttresses, _, shade) = facets(pattern(8, 4, 52), bent, 0.2);
    let (ledges, joint, ledge_shade) = facets(pattern(16, 32, 53), bent, 0.25);
    (
        7.0 * buttresses + 1.5 * ledges + 0.9 * rough,
        1.0 + 0.25 * shade + 0.2 * ledge_shade - 0.2 * streaks - 0.1 * joint,
    )
}

/// Lighter and darker swathes, dotted with bushes or boulders.
fn tussocks(uv: Vec2) -> f32 {
    let swathes = pattern(16, 16, 54).fractal(uv, 5, 0.85);
    let bush = pattern(32, 32, 55).cell(uv + 0.003 * swathes);
    let is_there = bush.random[0] < 0.6 * ramp(-0.1, 0.6, pattern(4, 4, 56).noise(uv));
    let spot = if is_there { ramp(0.14 + 0.25 * bush.random[1], 0.05, bush.offset.length()) } else { 0.0 };
    (1.0 + 0.2 * swathes) * (1.0 - 0.45 * spot)
}

fn crown(uv: Vec2) -> (f32, f32) {
    let leaves = pattern(64, 64, 57).fractal(uv, 2, 0.7);
    let tree = pattern(16, 16, 58).cell(uv + 0.004 * leaves);
    let dome = (1.0 - (tree.offset.length() / (0.5 + 0.35 * tree.random[0])).powi(2)).max(0.0).sqrt();
    let dome = dome * ramp(-0.25, 0.3, tree.margin);
    (1.8 * dome + 0.3 * leaves, (0.35 + dome) * (0.7 + 0.6 * tree.random[1]) * (1.0 + 0.3 * leaves))
}

/// About 1, for a long rise and a short fall.
fn dune(uv: Vec2) -> f32 {
    let phase = TAU * (3.0 * uv.x + 0.7 * pattern(2, 4, 59).fractal(uv, 2, 0.4));
    1.0 + (0.22 - 0.85 * ramp(0.55, 0.85, phase.cos())) * ramp(-0.7, 0.2, pattern(2, 2, 60).noise(uv))
}
