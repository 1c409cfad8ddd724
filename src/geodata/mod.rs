//! Elevation files and their coordinate systems, opened as they are. It knows no planet.

mod band;
mod bounds;
mod cache;
mod crs;
mod formats;
mod guesses;
mod info;
mod layer;
mod mosaic;
mod placement;
mod plane;
mod pyramid;
mod raster;
mod settings;
mod terraces;
#[cfg(test)]
mod tests;
mod voids;
mod windowed;
mod wkt;

pub use bounds::{HeightBounds, Region};
pub use info::ElevationInfo;
pub use raster::{Opening, Progress, Raster, Survey};
pub use settings::{ByteOrder, Encoding, LayerSettings, SampleType};

pub const EARTH_RADIUS_M: f64 = 6_371_000.0;
