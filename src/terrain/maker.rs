//! Making tiles with no renderer, for the benchmarks.

use std::hint::black_box;

use super::grid::Grid;
use super::tile::Tile;
use crate::lattice::{Square, locate};
use crate::{Planet, Result};

/// Makes one height tile, as often as asked.
pub struct TileMaker {
    planet: Planet,
    grid: Grid,
    square: Square,
    parent: Option<Tile>,
}

impl TileMaker {
    /// For the first tile under `direction` whose samples are no further apart than `spacing_m`.
    pub fn new(planet: &Planet, direction: glam::DVec3, spacing_m: f64) -> Result<Self> {
        let grid = Grid::of(planet);
        let (rhombus, place) = locate(direction);
        let (mut square, mut parent) = (Square::root(rhombus), None);
        while grid.spacing_m(square.level) > spacing_m && square.level < grid.finest_tile_level {
            parent = Some(Tile::generate(planet, &grid, square, parent.as_ref())?.0);
            square = Square::holding(rhombus, place, square.level + 1);
        }
        Ok(Self { planet: planet.clone(), grid, square, parent })
    }

    /// Does what a worker thread does for the tile.
    pub fn make(&self) -> Result<()> {
        black_box(Tile::generate(&self.planet, &self.grid, self.square, self.parent.as_ref())?);
        Ok(())
    }
}
