//! Making tiles with no renderer, for the benchmarks and to find viewpoints.

use std::hint::black_box;

use super::TileSource;
use super::grid::Grid;
use super::tile::Tile;
use crate::Result;
use crate::lattice::{Square, locate};

/// Makes one height tile, as often as asked.
pub struct TileMaker {
    source: TileSource,
    grid: Grid,
    square: Square,
    parent: Option<Tile>,
}

impl TileMaker {
    /// Moisture, hollowness and the two noises at a place, as the pages have them. It takes a few milliseconds.
    pub fn attributes(source: &TileSource, own: Grid, direction: glam::DVec3, spacing_m: f64) -> Result<glam::Vec4> {
        // They do not depend on the size of the tiles, so the smallest will do.
        let grid = Grid {
            sample_shift: 1,
            mesh_shift: 1,
            finest_tile_level: own.finest_tile_level + own.sample_shift - 1,
            ..own
        };
        let Self { square, parent, .. } = Self::new(source, grid, direction, spacing_m)?;
        let (tile, _) = Tile::generate(source, &grid, square, parent.as_ref())?;
        let sample = Square::holding(square.rhombus, locate(direction).1, grid.sample_level(square.level));
        Ok(tile.attributes.at(sample.xy - square.origin(sample.level).xy))
    }

    /// For the first tile under `direction` whose samples are no further apart than `spacing_m`.
    pub fn new(source: &TileSource, grid: Grid, direction: glam::DVec3, spacing_m: f64) -> Result<Self> {
        let (rhombus, place) = locate(direction);
        let (mut square, mut parent) = (Square::root(rhombus), None);
        while grid.spacing_m(square.level) > spacing_m && square.level < grid.finest_tile_level {
            parent = Some(Tile::generate(source, &grid, square, parent.as_ref())?.0);
            square = Square::holding(rhombus, place, square.level + 1);
        }
        Ok(Self { source: source.clone(), grid, square, parent })
    }

    /// Does what a worker thread does for the tile.
    pub fn make(&self) -> Result<()> {
        black_box(Tile::generate(&self.source, &self.grid, self.square, self.parent.as_ref())?);
        Ok(())
    }
}
