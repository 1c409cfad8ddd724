//! Height tiles: squares of the lattice with their heights, normals, bounds and errors.

mod attributes;
mod grid;
mod horizons;
mod imagery;
mod land_cover;
mod maker;
mod ruggedness;
mod samples;
mod tile;
mod water;

use std::sync::Arc;

pub use grid::{Grid, SHARP_TEXEL_M, TILE_SQUARES, patch_index};
pub use imagery::{ImageryLayer, ImageryLayers};
pub use maker::TileMaker;
pub use ruggedness::unresolved;
pub use tile::{PatchSummary, SampledTile, Tile, TileTexels};

use crate::HeightSource;
use crate::world::cover::LandCover;
use crate::world::height::Climate;

/// What tiles are made from.
#[derive(Clone)]
pub struct TileSource {
    pub heights: Arc<dyn HeightSource>,
    pub climate: Arc<Climate>,
    /// These two are only for tiles that are to be drawn.
    pub imagery: Option<Arc<ImageryLayers>>,
    pub cover: Option<Arc<LandCover>>,
    /// Whether its water says how moist and rugged the land is.
    pub drains: bool,
    pub sea_level_m: f64,
    pub seed: u64,
    /// Whether the mesh lies on top of rivers and lakes.
    pub draws_rivers: bool,
}
