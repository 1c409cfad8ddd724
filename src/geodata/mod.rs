//! Elevation, imagery, land cover, lines and their coordinate systems, opened as they are. It knows no planet.

mod band;
mod bounds;
mod cache;
mod classes;
mod crs;
mod formats;
mod guesses;
mod imagery;
mod info;
mod layer;
mod levels;
mod lines;
mod listing;
mod mosaic;
mod numbered;
mod pixel;
mod placed;
mod placement;
mod plane;
mod pyramid;
mod raster;
mod sentinels;
mod settings;
mod streamed;
mod surroundings;
mod terraces;
#[cfg(test)]
mod tests;
mod tileset;
mod units;
mod voids;
mod windowed;

pub use bounds::{HeightBounds, Region};
pub use classes::{Class, ClassSample, Classes, Code, Legend, Shares};
pub use imagery::{Imagery, ImagerySampler};
pub use info::ElevationInfo;
pub use lines::{is_named_like_lines, read_lines};
pub use placement::Placement;
pub use raster::{Opening, Progress, Raster, Survey};
pub use settings::{ByteOrder, Encoding, ImagerySettings, LayerSettings, MAX_ZOOM, SampleType, TILE_SIZES};
pub use streamed::{Origin, Scheme, StreamedColours, StreamedHeights, StreamedSample, is_streamed};

pub const EARTH_RADIUS_M: f64 = 6_371_000.0;
