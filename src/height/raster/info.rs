//! How an elevation file was understood.

use std::fmt;
use std::path::Path;

use crate::Result;
use crate::scene::LayerSettings;

/// How an elevation file is understood. It displays as a short report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ElevationInfo {
    /// The format, and the type of its samples.
    pub format: String,
    /// Columns and rows.
    pub size: [u32; 2],
    /// West, south, east and north, in degrees, of the outer pixels' outer edges.
    pub bounds: [f64; 4],
    /// The lowest and highest pixels.
    pub range_m: [f64; 2],
    /// Pixels with no data.
    pub voids: u64,
    /// The radius of the body, if the file names one other than the Earth.
    pub radius_m: Option<f64>,
}

impl ElevationInfo {
    /// Reads the whole of a file.
    pub fn read(file: impl AsRef<Path>) -> Result<Self> {
        Ok(super::Raster::open(&LayerSettings::of(file.as_ref()))?.info)
    }
}

impl fmt::Display for ElevationInfo {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [west, south, east, north] = self.bounds;
        writeln!(out, "format   {}", self.format)?;
        writeln!(out, "size     {} x {}", self.size[0], self.size[1])?;
        writeln!(out, "bounds   west {west:.6}, south {south:.6}, east {east:.6}, north {north:.6}")?;
        writeln!(out, "heights  {:.1} m to {:.1} m", self.range_m[0], self.range_m[1])?;
        if let Some(radius_m) = self.radius_m {
            writeln!(out, "radius   {radius_m} m")?;
        }
        write!(out, "voids    {}", self.voids)
    }
}
