//! The trait behind every terrain.

use glam::DVec3;

use crate::Result;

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
}

/// A cap of the sphere.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The unit direction of the cap's centre.
    pub centre: DVec3,
    /// The angle from its centre to its rim.
    pub radius_rad: f64,
}

impl Region {
    /// The cap within `radius_rad` of the unit direction `centre`.
    pub fn new(centre: DVec3, radius_rad: f64) -> Self {
        Self { centre, radius_rad }
    }
}

/// Conservative limits on the relief in a [`Region`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeightBounds {
    /// No height in the region, at any spacing, is below this.
    pub min_m: f64,
    /// No height in the region, at any spacing, is above this.
    pub max_m: f64,
    /// How far the full relief can lie from a surface of flat triangles through samples taken at the
    /// spacing asked for, the sphere's own curve aside. Too small a figure loses features that fall
    /// between samples; too large a one costs triangles.
    pub omitted_m: f64,
}

impl HeightBounds {
    /// Bounds from their three figures.
    pub fn new(min_m: f64, max_m: f64, omitted_m: f64) -> Self {
        Self { min_m, max_m, omitted_m }
    }
}
