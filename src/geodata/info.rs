//! How an elevation file was understood.

use std::fmt;
use std::path::Path;

use super::plane::Plane;
use super::{Opening, Origin, Raster, StreamedHeights};
use crate::Result;
use crate::geodata::LayerSettings;
use crate::net::{Client, Options};

/// How an elevation file is understood. It displays as a short report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ElevationInfo {
    /// The format, and the type of its samples.
    pub format: String,
    /// Columns and rows.
    pub size: [u32; 2],
    /// The name or definition of its coordinate system.
    pub coordinate_system: String,
    /// West, south, east and north, in degrees, of the outer pixels' outer edges.
    pub bounds: [f64; 4],
    /// The lowest and highest pixels.
    pub range_m: [f64; 2],
    /// Pixels with no data.
    pub voids: u64,
    /// The radius of the body, if the file names one other than the Earth.
    pub radius_m: Option<f64>,
    /// Whatever the file did not say and had to be guessed, each with the keys that would set it.
    pub assumptions: Vec<String>,
}

impl ElevationInfo {
    /// Opens a file, a folder of tiles, a pattern such as `tiles/*.hgt` or a URL, as a scene would.
    pub fn read(file: impl AsRef<Path>) -> Result<Self> {
        let settings = LayerSettings::of(file.as_ref());
        Ok(match Origin::of(&settings, &Client::new(&Options::default()))? {
            Origin::Files(remote) => Raster::open(&settings, &Opening::default().of(remote.as_ref()))?.info,
            Origin::Tiled(tiled) => StreamedHeights::open(tiled, &settings, true)?.info,
        })
    }
}

impl fmt::Display for ElevationInfo {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [west, south, east, north] = self.bounds;
        writeln!(out, "format       {}", self.format)?;
        writeln!(out, "size         {} x {}", self.size[0], self.size[1])?;
        writeln!(out, "coordinates  {}", self.coordinate_system)?;
        writeln!(out, "bounds       west {west:.6}, south {south:.6}, east {east:.6}, north {north:.6}")?;
        writeln!(out, "heights      {:.1} m to {:.1} m", self.range_m[0], self.range_m[1])?;
        if let Some(radius_m) = self.radius_m {
            writeln!(out, "radius       {radius_m} m")?;
        }
        write!(out, "voids        {}", self.voids)?;
        self.assumptions.iter().try_for_each(|assumption| write!(out, "\nassumed      {assumption}"))
    }
}

/// What had to be guessed, with nothing said twice.
#[derive(Default)]
pub struct Assumptions {
    notes: Vec<String>,
    left_off: usize,
}

impl Assumptions {
    /// Thousands of tiles may each have one of their own.
    const MAX_NOTES: usize = 40;

    pub fn add(&mut self, note: String) {
        match self.notes.len() {
            _ if self.notes.contains(&note) => {}
            Self::MAX_NOTES => self.left_off += 1,
            _ => self.notes.push(note),
        }
    }
}

impl From<Assumptions> for Vec<String> {
    fn from(Assumptions { notes, left_off }: Assumptions) -> Self {
        notes.into_iter().chain((left_off > 0).then(|| format!("and {left_off} more of the kind"))).collect()
    }
}

/// What some pixels hold.
#[derive(Clone, Copy)]
pub struct Tally {
    pub least: f32,
    pub most: f32,
    /// Pixels that are not voids.
    pub data: u64,
}

impl Default for Tally {
    fn default() -> Self {
        Self { least: f32::MAX, most: f32::MIN, data: 0 }
    }
}

impl Tally {
    pub fn of(plane: &Plane) -> Self {
        let mut tally = Self::default();
        for &value in plane.values.iter().filter(|value| !value.is_nan()) {
            tally.add(Self { least: value, most: value, data: 1 });
        }
        tally
    }

    pub fn add(&mut self, other: Self) {
        *self =
            Self { least: self.least.min(other.least), most: self.most.max(other.most), data: self.data + other.data };
    }
}
