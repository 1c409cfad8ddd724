//! Where heights come from: procedural planets, rasters, or the user's own source. No Vulkan.

mod chance;
mod detail;
mod drainage;
mod fractal;
mod gullies;
mod lakes;
mod lanes;
mod layered;
mod octave;
mod procedural;
mod source;
mod streamed;
#[cfg(test)]
pub mod tests;
mod water;

pub use drainage::{Drained, GreatRiver};
pub use fractal::Fractal;
pub use lakes::Lakes;
pub use layered::Layered;
pub use procedural::{Climate, Cratered, Earthlike, Flat, relief_scale};
pub use source::HeightSource;
pub use streamed::Streamed;
pub use water::Water;

use crate::geodata::{HeightBounds, Raster, Region};
