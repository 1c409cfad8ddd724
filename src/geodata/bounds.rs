//! Parts of a sphere, and limits on the heights in them.

use glam::DVec3;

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
