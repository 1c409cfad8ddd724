//! Decals and roads, as a scene or a program gives them.

use std::path::PathBuf;

use serde::Deserialize;

use super::check::within;
use crate::{Error, Result};

const WIDTHS_M: std::ops::RangeInclusive<f64> = 0.05..=10_000.0;

/// A picture laid on the ground.
#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
#[non_exhaustive]
pub struct Decal {
    /// A PNG, JPEG or WebP. Its alpha lets the ground show.
    pub file: PathBuf,
    /// The latitude and longitude of its middle.
    #[serde(rename = "at")]
    pub at_deg: [f64; 2],
    /// Its width and height on the ground.
    #[serde(rename = "size")]
    pub size_m: [f64; 2],
    /// Where the top of the picture points, clockwise from north.
    #[serde(rename = "heading", default)]
    pub heading_deg: f64,
}

impl Decal {
    /// A decal with its top to the north.
    pub fn new(file: impl Into<PathBuf>, at_deg: [f64; 2], size_m: [f64; 2]) -> Self {
        Self { file: file.into(), at_deg, size_m, heading_deg: 0.0 }
    }

    pub(crate) fn check(&self, key: &str) -> Result<()> {
        place(&format!("{key}.at"), self.at_deg)?;
        self.size_m.into_iter().try_for_each(|side_m| within(&format!("{key}.size"), side_m, 0.01..=1e7))?;
        within(&format!("{key}.heading"), self.heading_deg, -720.0..=720.0)
    }
}

/// A path or road: a band of one material along a line.
#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
#[non_exhaustive]
pub struct Road {
    /// Latitudes and longitudes, joined by great circles.
    #[serde(rename = "points")]
    pub points_deg: Vec<[f64; 2]>,
    /// From verge to verge.
    #[serde(rename = "width")]
    pub width_m: f64,
    /// The name of one of the scene's materials.
    pub material: String,
}

impl Road {
    /// A road through two or more points.
    pub fn new(points_deg: impl Into<Vec<[f64; 2]>>, width_m: f64, material: impl Into<String>) -> Self {
        Self { points_deg: points_deg.into(), width_m, material: material.into() }
    }

    pub(crate) fn check(&self, key: &str) -> Result<()> {
        if self.points_deg.len() < 2 {
            return Err(Error::input(format!("{key}.points"), "a road needs two points or more"));
        }
        self.points_deg.iter().try_for_each(|&point| place(&format!("{key}.points"), point))?;
        within(&format!("{key}.width"), self.width_m, WIDTHS_M)
    }
}

/// The keys of `[[surface.road]]`.
#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct RoadSettings {
    pub points: Option<Vec<[f64; 2]>>,
    pub file: Option<PathBuf>,
    pub width: Option<f64>,
    pub material: Option<String>,
}

impl RoadSettings {
    pub(crate) fn check(&self, key: &str) -> Result<()> {
        match (&self.points, &self.file, self.width, &self.material) {
            (None, Some(_), width, _) => within(&format!("{key}.width"), width, WIDTHS_M),
            (Some(points), None, Some(width), Some(material)) => Road::new(points.clone(), width, material).check(key),
            (Some(_), None, ..) => Err(Error::input(key, "with `points`, give both `width` and `material`")),
            _ => Err(Error::input(format!("{key}.points"), "give either `points` or `file`")),
        }
    }
}

pub fn place(key: &str, [latitude, longitude]: [f64; 2]) -> Result<()> {
    if latitude.abs() <= 90.0 && longitude.abs() <= 360.0 {
        return Ok(());
    }
    Err(Error::input(key, format!("[{latitude}, {longitude}] is not a latitude and a longitude")))
}
