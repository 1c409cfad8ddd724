//! The trait behind every terrain.

use glam::DVec3;

use super::Water;
use crate::{HeightBounds, Region, Result};

/// A planet's relief. Directions are unit vectors in the planet's frame: +Z is north, +X is 0°N 0°E
/// and +Y is 0°N 90°E.
pub trait HeightSource: Send + Sync {
    /// Writes the metres above the sphere at each direction, leaving out relief too fine for
    /// samples `spacing_m` apart. A spacing of 0 asks for all of it.
    ///
    /// Each height must depend on its own direction and the spacing alone, never on the rest of the
    /// batch: neighbouring tiles meet because they get the same answer along their shared edge.
    fn heights(&self, directions: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()>;

    /// What the relief in `region` can be, without sampling all of it.
    fn bounds(&self, region: Region, spacing_m: f64) -> HeightBounds;

    /// As `heights`, and for a source that has rivers, their water at each direction too.
    #[doc(hidden)]
    fn heights_and_water(
        &self,
        directions: &[DVec3],
        spacing_m: f64,
        heights_m: &mut [f64],
    ) -> Result<Option<Vec<Water>>> {
        self.heights(directions, spacing_m, heights_m).map(|()| None)
    }

    /// The `omitted_m` of `bounds` at each of many points, for a source that is quicker at them together.
    /// It only decides how rugged the ground looks, so it may be smoothed, or be judged from the data that samples
    /// `_known_m` apart have.
    #[doc(hidden)]
    fn omitted_at(&self, directions: &[DVec3], spacing_m: f64, _known_m: f64) -> Vec<f64> {
        directions.iter().map(|&direction| self.bounds(Region::new(direction, 0.0), spacing_m).omitted_m).collect()
    }
}
