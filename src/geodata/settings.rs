//! What a user may say of a file: the keys of `[[terrain.layer]]` and `[[surface.imagery]]`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct LayerSettings {
    pub file: PathBuf,
    pub bounds: Option<[f64; 4]>,
    pub scale: Option<f64>,
    pub offset: Option<f64>,
    pub range: Option<[f64; 2]>,
    pub nodata: Option<f64>,
    #[serde(default)]
    pub also: Vec<PathBuf>,
    pub crs: Option<String>,
    pub encoding: Option<Encoding>,
    pub width: Option<u32>,
    pub height: Option<u32>,
    pub sample: Option<SampleType>,
    pub byte_order: Option<ByteOrder>,
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct ImagerySettings {
    pub file: PathBuf,
    pub bounds: Option<[f64; 4]>,
    pub crs: Option<String>,
    pub nodata: Option<f64>,
    /// The values of black and of white.
    pub range: Option<[f64; 2]>,
    /// Red, green and blue, counted from 1.
    pub bands: Option<[u16; 3]>,
    /// Whether a picture with no place has the edges of the topmost layer of heights, and not of the globe.
    #[serde(default)]
    pub fits_heights: bool,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "kebab-case")]
pub enum Encoding {
    TerrainRgb,
    Terrarium,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum SampleType {
    U8,
    U16,
    I16,
    F32,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum ByteOrder {
    Little,
    Big,
}

impl LayerSettings {
    /// A file as it is.
    pub fn of(file: &Path) -> Self {
        Self { file: file.to_owned(), ..Self::default() }
    }
}
