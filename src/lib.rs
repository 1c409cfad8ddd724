//! A Vulkan planet renderer, from orbit to eye height, with the GPU choosing what to draw.

#![warn(missing_docs)]

mod error;
mod height;

pub use error::{Error, Result};
pub use glam;
pub use height::{HeightBounds, HeightSource, Region};
