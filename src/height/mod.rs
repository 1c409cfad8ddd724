//! Where heights come from: procedural planets, rasters, or the user's own source. No Vulkan.

mod detail;
mod gullies;
mod layered;
mod octave;
mod procedural;
mod raster;
mod source;
#[cfg(test)]
mod tests;

pub use layered::Layered;
pub use procedural::{Climate, Cratered, Earthlike, Flat, relief_scale};
pub use raster::{ElevationInfo, Opening, Progress, Raster};
pub use source::{HeightBounds, HeightSource, Region};
