//! ID maps made from noise.

use std::f64::consts::TAU;

use noise::{Fbm, MultiFractal, NoiseFn, Perlin};
use rayon::prelude::*;

/// A square of IDs below `materials`, in patches about a sixth of its side across, that tiles.
pub fn id_map_from_noise(side: u32, materials: u8, seed: u32) -> Vec<u8> {
    let fields: Vec<_> = (0..materials)
        .map(|id| Fbm::<Perlin>::new(seed.wrapping_mul(977).wrapping_add(8 * u32::from(id)) >> 1).set_octaves(4))
        .collect();
    let id_at = |index: u32| {
        // Each axis is a circle, so the square is a torus in four dimensions.
        let [(a, b), (c, d)] =
            [index % side, index / side].map(|pixel| (TAU * f64::from(pixel) / f64::from(side)).sin_cos());
        let strengths = fields.iter().map(|field| field.get([a, b, c, d].map(|x| 0.7 * x + 0.37)));
        (0..).zip(strengths).max_by(|p, q| p.1.total_cmp(&q.1)).map_or(0, |(id, _)| id)
    };
    (0..side * side).into_par_iter().map(id_at).collect()
}

#[cfg(test)]
#[test]
fn the_generated_id_map_tiles_and_uses_every_id() {
    let ids = id_map_from_noise(128, 5, 3);
    assert!((0..5).all(|id| ids.contains(&id)) && ids.iter().all(|&id| id < 5));
    let changes = |first: usize, second: usize| {
        (0..128)
            .map(|i| {
                usize::from(ids[first * 128 + i] != ids[second * 128 + i])
                    + usize::from(ids[i * 128 + first] != ids[i * 128 + second])
            })
            .sum::<usize>()
    };
    assert!(changes(127, 0) <= (1..128).map(|line| changes(line - 1, line)).max().unwrap() && changes(0, 64) > 100);
}
