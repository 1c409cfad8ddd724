//! Where plants may stand, whatever the ground makes of them: bands of ranks, vegetation tiles and candidates.

mod bands;
pub mod candidates;

use bytemuck::Zeroable;

pub use self::bands::Band;
use crate::base::math::mix_bits;
use crate::base::shader_types::{KindGroup, TILE_SHIFT};
use crate::lattice::LATTICE_LEVELS;
use crate::world::scene::Settings;
use crate::world::tiles::Grid;

/// A tree is kept for so many of its heights, where at 720p it is 6 pixels high. From there trees thin out and widen, to
/// where it is under 2.
const THIN_FROM_HEIGHTS: f32 = 100.0;
const RANGE_HEIGHTS: f32 = 350.0;
/// The height that a built-in forest's distances go by.
const FOREST_HEIGHT_M: f32 = 20.0;
/// Of its thickest species.
pub const FOREST_TREES_PER_M2: f32 = 0.024;
/// Saplings are this share of their species' height. They fill the space between the trunks, and close a forest's edge.
const SAPLING_STATURE: f32 = 0.26;

/// All that a planet's candidates depend on.
#[derive(Clone, Copy)]
pub struct ScatterLattice {
    pub grid: Grid,
    /// Of the height tiles that material cells read.
    pub cell_tile_level: u32,
    seed: u32,
}

impl ScatterLattice {
    pub fn new(grid: Grid, settings: &Settings) -> Self {
        let cell_tile_level = grid.tile_level_with_samples(grid.level_with_edge(settings.surface.cell_size));
        Self { grid, cell_tile_level, seed: mix_bits(settings.terrain.seed as u32) }
    }

    /// The level of vegetation tiles about `edge_m` across. Each lies in one of the height tiles that it is decided from.
    pub fn tile_level(&self, edge_m: f64, cell_tile_level: u32) -> u32 {
        self.grid.level_with_edge(edge_m).clamp(cell_tile_level.max(TILE_SHIFT), LATTICE_LEVELS)
    }
}

/// Where trees of a height start to thin out, and where they end.
pub fn tree_distances_m(height_m: f32) -> [f32; 2] {
    [THIN_FROM_HEIGHTS, RANGE_HEIGHTS].map(|heights| heights * height_m)
}

/// The first two groups of trees, with no kinds yet: the built-in species, and their saplings.
pub fn forest_groups(density: f32) -> [KindGroup; 2] {
    [1.0, SAPLING_STATURE].map(|stature| {
        let ([thin_from_m, range_m], density) =
            (tree_distances_m(stature * FOREST_HEIGHT_M), density * FOREST_TREES_PER_M2);
        KindGroup { thin_from_m, range_m, density, stature, is_forest: 1, ..Zeroable::zeroed() }
    })
}
