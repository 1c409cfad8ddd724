//! The scene's keys and their defaults. `docs/scene.md` says what each means.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{
    AtmosphereSettings, CloudSettings, ExposureSettings, Moment, OceanSettings, PathSettings, Pose, SurfaceSettings,
    VegetationSettings, WindSettings,
};
use crate::geodata::LayerSettings;

#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct Settings {
    pub version: Option<u32>,
    pub planet: PlanetSettings,
    pub terrain: TerrainSettings,
    pub surface: SurfaceSettings,
    pub vegetation: VegetationSettings,
    pub ocean: OceanSettings,
    pub atmosphere: AtmosphereSettings,
    pub clouds: CloudSettings,
    pub wind: WindSettings,
    pub exposure: ExposureSettings,
    pub shadows: Switch,
    pub taa: Switch,
    pub sun: SunSettings,
    pub debug: DebugSettings,
    #[serde(skip_serializing)]
    pub viewpoint: BTreeMap<String, ViewpointSettings>,
    #[serde(skip_serializing)]
    pub path: BTreeMap<String, PathSettings>,
}

impl Settings {
    /// Every file that the scene names.
    pub(super) fn paths(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.terrain
            .layer
            .iter_mut()
            .flat_map(|layer| layer.also.iter_mut().chain([&mut layer.file]))
            .chain(self.surface.paths())
            .chain(self.vegetation.paths())
            .chain(&mut self.clouds.map)
    }

    /// The files of its heights, imagery and land cover, which alone may be on a server.
    pub fn layer_files(&self) -> impl Iterator<Item = &PathBuf> {
        let (heights, imagery) =
            (self.terrain.layer.iter().map(|it| &it.file), self.surface.imagery.iter().map(|it| &it.file));
        heights.chain(imagery).chain(self.surface.land_cover.iter().map(|it| &it.file))
    }
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct PlanetSettings {
    pub radius: Option<f64>,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Base {
    Earthlike,
    Cratered,
    Flat,
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ClimateKind {
    Noise,
    Earth,
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct TerrainSettings {
    pub base: Base,
    pub climate: ClimateKind,
    pub drainage: bool,
    pub extend_edges: bool,
    pub seed: u64,
    pub detail: f64,
    pub error_pixels: f64,
    pub mesh_segments: u32,
    pub height_samples: u32,
    pub tile_pool: Option<u32>,
    pub occlusion_culling: bool,
    #[serde(skip_serializing)]
    pub layer: Vec<LayerSettings>,
}

impl Default for TerrainSettings {
    fn default() -> Self {
        Self {
            base: Base::Earthlike,
            climate: ClimateKind::Noise,
            drainage: false,
            extend_edges: false,
            seed: 1,
            detail: 1.0,
            error_pixels: 2.0,
            mesh_segments: 8,
            height_samples: 16,
            tile_pool: None,
            occlusion_culling: true,
            layer: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct Switch {
    pub enabled: bool,
}

impl Default for Switch {
    fn default() -> Self {
        Self { enabled: true }
    }
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct DebugSettings {
    pub graticule: bool,
}

/// In degrees. What is left out comes from the viewpoint, or else from the default.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct SunSettings {
    pub azimuth: Option<f64>,
    pub elevation: Option<f64>,
    pub time: Option<Moment>,
}

impl SunSettings {
    pub fn at(azimuth: f64, elevation: f64) -> Self {
        Self { azimuth: Some(azimuth), elevation: Some(elevation), time: None }
    }

    pub fn or(self, other: Self) -> Self {
        // A time overrules angles, so it is only inherited along with them.
        let time = self.time.or(other.time.filter(|_| self.azimuth.or(self.elevation).is_none()));
        Self { azimuth: self.azimuth.or(other.azimuth), elevation: self.elevation.or(other.elevation), time }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct ViewpointSettings {
    #[serde(deserialize_with = "super::pose::deserialize")]
    pub camera: Pose,
    #[serde(default)]
    pub sun: SunSettings,
    /// In place of `clouds.turn`.
    pub cloud_turn: Option<f64>,
}
