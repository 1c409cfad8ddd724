//! The keys of `[clouds]`.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::check::within;
use crate::Result;

/// Lengths are in metres. Those that are left out follow the planet's radius.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct CloudSettings {
    pub enabled: bool,
    pub cover: Option<f64>,
    pub base: Option<f64>,
    pub thickness: Option<f64>,
    pub cirrus: Option<f64>,
    pub seed: Option<u64>,
    pub map: Option<PathBuf>,
    /// In degrees to the east. What is left out comes from the viewpoint.
    pub turn: Option<f64>,
}

impl CloudSettings {
    pub(super) fn check(&self) -> Result<()> {
        within("clouds.cover", self.cover, 0.0..=1.0)?;
        within("clouds.cirrus", self.cirrus, 0.0..=1.0)?;
        within("clouds.base", self.base, 0.0..=1e6)?;
        within("clouds.thickness", self.thickness, 0.01..=1e6)?;
        check_turn("clouds.turn", self.turn)
    }
}

pub(super) fn check_turn(key: &str, turn: Option<f64>) -> Result<()> {
    within(key, turn, -360.0..=360.0)
}
