//! The keys of `[[surface.land_cover]]`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;

use crate::geodata::LayerSettings;

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct LandCoverSettings {
    pub file: PathBuf,
    pub legend: LegendSettings,
    pub bounds: Option<[f64; 4]>,
    pub crs: Option<String>,
    pub min_zoom: Option<u32>,
    pub max_zoom: Option<u32>,
    pub tile_size: Option<u32>,
    pub grid_degrees: Option<u32>,
    pub credit: Option<String>,
}

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(untagged, expecting = "expected \"worldcover\", \"nlcd\", or a table from each class to a material's name")]
pub enum LegendSettings {
    Named(NamedLegend),
    Own(BTreeMap<String, String>),
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum NamedLegend {
    Worldcover,
    Nlcd,
}

impl LandCoverSettings {
    /// The keys that it shares with heights.
    pub fn as_layer(&self) -> LayerSettings {
        let Self { file, bounds, crs, min_zoom, max_zoom, tile_size, grid_degrees, credit, .. } = self.clone();
        LayerSettings {
            file,
            bounds,
            crs,
            min_zoom,
            max_zoom,
            tile_size,
            grid_degrees,
            credit,
            ..LayerSettings::default()
        }
    }
}
