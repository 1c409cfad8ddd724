//! Planets made from a seed.

mod climate;
pub(super) mod continents;
mod cratered;
mod earth_climate;
mod earthlike;

pub use climate::Climate;
pub use cratered::Cratered;
pub use earthlike::Earthlike;
use glam::DVec3;

use super::{HeightBounds, HeightSource, Region};
use crate::Result;

/// Landforms have their real size on any planet with room for them. A smaller one is a model of the
/// smallest that has, to this scale.
pub fn relief_scale(radius_m: f64) -> f64 {
    (radius_m / 300e3).min(1.0)
}

/// The bare sphere.
pub struct Flat;

impl HeightSource for Flat {
    fn heights(&self, _: &[DVec3], _: f64, heights_m: &mut [f64]) -> Result<()> {
        heights_m.fill(0.0);
        Ok(())
    }

    fn bounds(&self, _: Region, _: f64) -> HeightBounds {
        HeightBounds::new(0.0, 0.0, 0.0)
    }
}
