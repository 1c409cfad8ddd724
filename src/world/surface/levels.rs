//! The levels of one planet's pages and material cells, and the tiles that they read.

use arrayvec::ArrayVec;

use crate::Planet;
use crate::base::shader_types::{
    CELLS_GONE, FADE_OCTAVES, FEATURE_CELLS, FEATURE_LANDSCAPE, FEATURE_MEAN, LANDSCAPE_GONE, PAGE_TEXELS, TILE_SHIFT,
};
use crate::lattice::{LATTICE_LEVELS, Square};
use crate::world::tiles::{Grid, SHARP_TEXEL_M};

/// Two texels a centimetre, even where the lattice is at its widest.
const FINEST_TEXEL_M: f64 = 0.005;
const LANDSCAPE_CELL_M: f64 = 32.0;

#[derive(Clone, Copy)]
pub struct SurfaceLevels {
    pub grid: Grid,
    pub finest_page_level: u32,
    pub sharp_page_levels: u32,
    pub cell_level: u32,
    pub landscape_level: u32,
}

impl SurfaceLevels {
    pub fn of(planet: &Planet) -> Self {
        let grid = planet.grid();
        let first_with = |texel_m: f64| {
            (0..LATTICE_LEVELS).find(|&level| grid.longest_edge_m(level) <= texel_m * f64::from(PAGE_TEXELS))
        };
        let nearest_to = |edge_m: f64| grid.level_with_edge(edge_m).clamp(2, LATTICE_LEVELS);
        let cell_level = nearest_to(planet.settings().surface.cell_size);
        Self {
            grid,
            finest_page_level: first_with(FINEST_TEXEL_M).unwrap_or(LATTICE_LEVELS),
            sharp_page_levels: first_with(SHARP_TEXEL_M).unwrap_or(LATTICE_LEVELS),
            cell_level,
            landscape_level: nearest_to(LANDSCAPE_CELL_M).min(cell_level),
        }
    }

    /// The level of the tiles that a page reads. `tile_level_for` in `bake_inputs.glsl` gives the same.
    pub fn tile_level(&self, page_level: u32) -> u32 {
        let samples = page_level + if page_level < self.sharp_page_levels { 7 } else { 6 };
        // The roots' pages are baked in the first frame, when there are only the roots' tiles.
        let finest = (page_level + page_level.min(1)).min(self.grid.finest_tile_level);
        samples.saturating_sub(TILE_SHIFT + self.grid.sample_shift).min(finest)
    }

    /// The `FEATURE_…` bits that can show in the pages of a level.
    pub fn features(&self, page_level: u32) -> u32 {
        let texel_in = |level: u32| (level as f32 - page_level as f32).exp2() / PAGE_TEXELS as f32;
        let cells = texel_in(self.cell_level) / CELLS_GONE;
        let features = [
            (cells < 1.0, FEATURE_CELLS),
            (cells.log2() > -FADE_OCTAVES, FEATURE_MEAN),
            (texel_in(self.landscape_level) < LANDSCAPE_GONE, FEATURE_LANDSCAPE),
        ];
        features.into_iter().map(|(shows, feature)| u32::from(shows) * feature).sum()
    }

    /// The tile under each quarter of a page.
    pub fn tiles_under(&self, page: Square) -> ArrayVec<Square, 4> {
        page.children().map(|quarter| quarter.ancestor(self.tile_level(page.level))).into()
    }
}
