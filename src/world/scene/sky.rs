//! The keys of `[atmosphere]`, `[ocean]`, `[wind]` and `[exposure]`.

use serde::{Deserialize, Serialize};

use super::check::{each_within, within};
use crate::Result;

/// Colours are optical depths, straight up from sea level, and haze is Mie scattering. Heights that are left out follow
/// the planet's radius.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct AtmosphereSettings {
    pub enabled: Option<bool>,
    pub density: f64,
    pub perspective: f32,
    pub height: Option<f64>,
    pub rayleigh: [f64; 3],
    pub rayleigh_height: Option<f64>,
    pub haze: [f64; 3],
    pub haze_absorption: [f64; 3],
    pub haze_height: Option<f64>,
    pub haze_forward: f64,
    pub ozone: [f64; 3],
    pub ozone_height: Option<f64>,
}

/// Rayleigh's and the ozone's are Hillaire's figures for the Earth. The haze is that of a clear day.
impl Default for AtmosphereSettings {
    fn default() -> Self {
        Self {
            enabled: None,
            density: 1.0,
            perspective: 0.55,
            height: None,
            rayleigh: [0.0464, 0.1085, 0.2648],
            rayleigh_height: None,
            haze: [0.038, 0.043, 0.05],
            haze_absorption: [0.003; 3],
            haze_height: None,
            haze_forward: 0.76,
            ozone: [0.0098, 0.0282, 0.0013],
            ozone_height: None,
        }
    }
}

impl AtmosphereSettings {
    pub(super) fn check(&self) -> Result<()> {
        within("atmosphere.density", self.density, 0.0..=100.0)?;
        within("atmosphere.perspective", self.perspective, 0.0..=4.0)?;
        within("atmosphere.height", self.height, 1.0..=1e8)?;
        within("atmosphere.rayleigh_height", self.rayleigh_height, 0.1..=1e7)?;
        within("atmosphere.haze_height", self.haze_height, 0.1..=1e7)?;
        within("atmosphere.ozone_height", self.ozone_height, 0.1..=1e7)?;
        within("atmosphere.haze_forward", self.haze_forward, -0.95..=0.95)?;
        each_within("atmosphere.rayleigh", self.rayleigh, 0.0..=20.0)?;
        each_within("atmosphere.haze", self.haze, 0.0..=20.0)?;
        each_within("atmosphere.haze_absorption", self.haze_absorption, 0.0..=20.0)?;
        each_within("atmosphere.ozone", self.ozone, 0.0..=20.0)
    }
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct OceanSettings {
    pub enabled: bool,
    pub level: Option<f64>,
    pub colour: [f32; 3],
    pub clarity: f32,
}

impl Default for OceanSettings {
    fn default() -> Self {
        Self { enabled: true, level: None, colour: [0.03, 0.13, 0.22], clarity: 1.0 }
    }
}

impl OceanSettings {
    pub(super) fn check(&self) -> Result<()> {
        within("ocean.level", self.level, -1e5..=1e5)?;
        within("ocean.clarity", self.clarity, 0.01..=100.0)?;
        each_within("ocean.colour", self.colour, 0.0..=1.0)
    }
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct WindSettings {
    /// Where it comes from, as in a forecast.
    pub direction: f64,
    pub speed: f64,
    pub gust_scale: f64,
}

impl Default for WindSettings {
    fn default() -> Self {
        Self { direction: 250.0, speed: 4.0, gust_scale: 7.0 }
    }
}

impl WindSettings {
    pub(super) fn check(&self) -> Result<()> {
        within("wind.direction", self.direction, -360.0..=360.0)?;
        within("wind.speed", self.speed, 0.0..=60.0)?;
        within("wind.gust_scale", self.gust_scale, 0.1..=10_000.0)
    }
}

/// In stops.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct ExposureSettings {
    pub compensation: f32,
    pub fixed: Option<f32>,
}

impl ExposureSettings {
    pub(super) fn check(&self) -> Result<()> {
        within("exposure.compensation", self.compensation, -16.0..=16.0)?;
        within("exposure.fixed", self.fixed, -16.0..=16.0)
    }
}
