//! How rough the ground is below a tile's resolution. Rules need it to give a coarse page the mean of its fine ones.

use glam::{DVec3, Vec4};

use super::TileSource;
use super::attributes::octave_amplitudes;
use super::grid::Grid;
use super::samples::{Samples, blend};
use crate::base::math::smoothstep;
use crate::base::shader_types::TILE_APRON;
use crate::world::height::relief_scale;

/// Ruggedness is what a source omits at this spacing, as a share of what it omits in the Alps.
const PROBE_M: f64 = 100.0;
const ALPINE_M: f64 = 16.0;

/// From 0 for a plain to about 1 for a young range, at each sample of a tile and its apron.
pub fn ruggedness(source: &TileSource, grid: &Grid, tile_level: u32, directions: &Samples<DVec3>) -> Samples<f32> {
    let (cells, stride, scale) = (grid.tile_cells(), TILE_APRON as i32, relief_scale(grid.radius_m));
    if unresolved(grid, tile_level).x == 0.0 {
        return Samples::from_fn(cells, stride, |_| 0.0);
    }
    let sparse_cells = cells / stride + 2;
    let probes = Samples::from_fn(sparse_cells, 0, |xy| directions[stride * (xy - 1)]);
    let omitted_m = source.heights.omitted_at(probes.values(), PROBE_M * scale, grid.spacing_m(tile_level));
    let sparse = probes.with(omitted_m.iter().map(|it| (it / (ALPINE_M * scale)).clamp(0.0, 1.2)).collect());
    Samples::from_fn(cells, stride, |xy| {
        blend(xy.as_dvec2() / f64::from(stride) + 1.0, sparse_cells, |xy| sparse[xy]) as f32
    })
}

/// The spread of what is too fine for the tiles of a level: slope and height at ruggedness 1, hollowness, and noise.
pub fn unresolved(grid: &Grid, tile_level: u32) -> Vec4 {
    if tile_level > grid.finest_tile_level {
        return Vec4::ZERO;
    }
    let spacing_m = grid.spacing_m(tile_level) / relief_scale(grid.radius_m);
    let finer = (tile_level + 1..=grid.finest_tile_level).map(|level| octave_amplitudes(grid.spacing_m(level) as f32));
    let squares: Vec4 = finer.map(|amplitudes| amplitudes * amplitudes).sum();
    // Each octave is uniform, and subdivision smooths away about half of its variance.
    let spread = |square: f32| (square / 6.0).sqrt();
    let slope = 0.6 * smoothstep(3.0, 13.0, spacing_m.log2());
    Vec4::new(slope as f32, (550.0 * spacing_m / (4500.0 + spacing_m)) as f32, spread(squares.y), spread(squares.z))
}
