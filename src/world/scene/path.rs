//! The keys of a camera path, in a scene's `[path.NAME]` or a file of their own.

use std::path::Path;

use serde::Deserialize;

use super::check::{check_sun, within};
use super::clouds::check_turn;
use super::{Pose, SunSettings, parse_table, read_table, text};
use crate::{Error, Result};

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct PathSettings {
    pub version: Option<u32>,
    /// In place of `clouds.turn`, and of the last viewpoint's.
    pub cloud_turn: Option<f64>,
    pub key: Vec<KeySettings>,
}

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct KeySettings {
    pub time: f64,
    #[serde(default, deserialize_with = "some_pose")]
    pub camera: Option<Pose>,
    pub viewpoint: Option<String>,
    pub sun: Option<SunSettings>,
}

fn some_pose<'de, D: serde::Deserializer<'de>>(from: D) -> std::result::Result<Option<Pose>, D::Error> {
    super::pose::deserialize(from).map(Some)
}

impl PathSettings {
    pub fn open(file: &Path) -> Result<Self> {
        let path = parse_table(&text::read_text(file)?).and_then(|table| read_table::<Self>(&table));
        path.and_then(|path| path.check("").map(|()| path)).map_err(|fault| Error::input(file.display(), fault))
    }

    /// `table` comes before each key that is blamed.
    pub(super) fn check(&self, table: &str) -> Result<()> {
        check_turn(&format!("{table}cloud_turn"), self.cloud_turn)?;
        if self.key.len() < 2 {
            return Err(Error::input(format!("{table}key"), "a path needs two keys or more"));
        }
        for (index, key) in self.key.iter().enumerate() {
            let name = |name: &str| format!("{table}key[{index}].{name}");
            within(&name("time"), key.time, 0.0..=1e6)?;
            if let Some(before) = self.key[..index].last().filter(|before| key.time < before.time + 1e-6) {
                return Err(Error::input(name("time"), format!("{} is not after {}", key.time, before.time)));
            }
            if key.camera.is_some() == key.viewpoint.is_some() {
                return Err(Error::input(name("camera"), "give either `camera` or `viewpoint`"));
            }
            check_sun(&name("sun"), key.sun.unwrap_or_default())?;
        }
        Ok(())
    }
}
