//! Where heights come from: procedural planets, rasters, or the user's own source. No Vulkan.

mod source;

pub use source::{HeightBounds, HeightSource, Region};
