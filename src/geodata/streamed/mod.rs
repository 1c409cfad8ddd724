//! Layers that are read a tile at a time: web tiles, PMTiles and grids of files, on disk or on a server.

mod archive;
mod colours;
mod corner_grid;
mod cursor;
mod heights;
mod origin;
mod roughness;
mod tile_pyramid;
mod tilejson;
mod web_tiles;

pub use colours::StreamedColours;
pub use corner_grid::GridReader;
pub use cursor::Cursor;
pub use heights::{StreamedHeights, StreamedSample};
pub use origin::{Origin, is_streamed};
pub use tile_pyramid::{Scheme, TilePyramid};
