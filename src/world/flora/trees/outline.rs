//! The polygons that one view of an impostor is drawn as. They are trimmed to it, as overdraw is what a forest costs.

use std::f32::consts::TAU;

use glam::Vec2;

use super::raster::Texel;
use crate::base::shader_types::{IMPOSTOR_SIDE, ImpostorOutline};

/// The polygons' sides face one of so many ways.
const WAYS: usize = 24;
/// Filtering spreads a picture by about this much of its radius.
const MARGIN: f32 = 0.035;

/// A view that `is_turned` by the shader has to fit at any angle.
pub fn outline_of(texels: &[Texel], is_turned: bool) -> ImpostorOutline {
    let side = IMPOSTOR_SIDE as usize;
    let mut rim = Vec::new();
    for (y, row) in texels.chunks(side).enumerate() {
        let is_covered = |texel: &Texel| texel.colour.w > 0.0;
        let ends = [row.iter().position(is_covered), row.iter().rposition(is_covered)].into_iter().flatten();
        rim.extend(ends.map(|x| (Vec2::new(x as f32, (side - 1 - y) as f32) + 0.5) * 2.0 / side as f32 - 1.0));
    }
    let ways: [_; WAYS] = std::array::from_fn(|way| Vec2::from_angle(TAU * way as f32 / WAYS as f32));
    let reach = |way: Vec2| rim.iter().map(|it| if is_turned { it.length() } else { it.dot(way) }).fold(0.0, f32::max);
    let reaches = ways.map(|way| reach(way) + MARGIN);

    // Where two sides meet. The second is less than a half turn on from the first.
    let corner = |i: usize, j: usize| (reaches[j] * ways[i] - reaches[i] * ways[j]).perp() / ways[i].perp_dot(ways[j]);
    let (mut triangle, mut least) = ([Vec2::ZERO; 3], f32::MAX);
    for i in 0..WAYS {
        for j in i + 4..WAYS.min(i + WAYS / 2) {
            for k in (j + 4).max(i + WAYS / 2 + 1)..WAYS.min(j + WAYS / 2) {
                let [p, q, r] = [corner(i, j), corner(j, k), corner(k, i)];
                if (q - p).perp_dot(r - p) < least {
                    (triangle, least) = ([p, q, r], (q - p).perp_dot(r - p));
                }
            }
        }
    }
    ImpostorOutline { reaches: std::array::from_fn(|way| reaches[way * WAYS / 8]), triangle }
}
