//! Elevation files, imagery, lines and their coordinate systems, opened as they are. It knows no planet.

mod band;
mod bounds;
mod cache;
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
mod placement;
mod plane;
mod pyramid;
mod raster;
mod sentinels;
mod settings;
mod surroundings;
mod terraces;
#[cfg(test)]
mod tests;
mod tileset;
mod units;
mod voids;
mod windowed;

pub use bounds::{HeightBounds, Region};
pub use imagery::{Imagery, ImagerySampler};
pub use info::ElevationInfo;
pub use lines::{is_named_like_lines, read_lines};
pub use placement::Placement;
pub use raster::{Opening, Progress, Raster, Survey};
pub use settings::{ByteOrder, Encoding, ImagerySettings, LayerSettings, SampleType};

pub const EARTH_RADIUS_M: f64 = 6_371_000.0;
