//! What a user may say of a file: the keys of `[[terrain.layer]]` and `[[surface.imagery]]`.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::net;

/// With these, a level's pixels can be counted in 31 bits.
pub const MAX_ZOOM: u32 = 20;
pub const TILE_SIZES: std::ops::RangeInclusive<u32> = 16..=1024;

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
    /// The height that stands for the sea in tiles that have no bed.
    pub sea: Option<f64>,
    pub min_zoom: Option<u32>,
    pub max_zoom: Option<u32>,
    pub tile_size: Option<u32>,
    pub grid_degrees: Option<u32>,
    pub credit: Option<String>,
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
    pub min_zoom: Option<u32>,
    pub max_zoom: Option<u32>,
    pub tile_size: Option<u32>,
    pub grid_degrees: Option<u32>,
    pub credit: Option<String>,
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

    /// With a `file` that is fit for messages: a URL has no keys.
    pub fn shown(&self) -> Self {
        let file =
            if net::is_url(&self.file) { net::shown(&self.file.to_string_lossy()).into() } else { self.file.clone() };
        Self { file, ..self.clone() }
    }
}

impl ImagerySettings {
    /// The keys that it shares with heights.
    pub fn as_layer(&self) -> LayerSettings {
        let Self { file, bounds, crs, nodata, range, min_zoom, max_zoom, tile_size, grid_degrees, credit, .. } =
            self.clone();
        LayerSettings {
            file,
            bounds,
            crs,
            nodata,
            range,
            min_zoom,
            max_zoom,
            tile_size,
            grid_degrees,
            credit,
            ..LayerSettings::default()
        }
    }

    /// Counted from 0.
    pub fn colour_bands(&self) -> Option<[u64; 3]> {
        self.bands.map(|bands| bands.map(|band| u64::from(band).saturating_sub(1)))
    }
}
