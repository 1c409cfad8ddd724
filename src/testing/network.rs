//! Clients and planets with a cache of their own.

use std::time::Duration;

use crate::net::{Client, DiskCache, Options};
use crate::{Planet, Result, Scene};

pub struct Network(pub tempfile::TempDir);

impl Network {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn cache(&self) -> DiskCache {
        DiskCache { folder: self.0.path().join("cache"), limit_bytes: 1 << 30 }
    }

    /// With little patience, for tests of faults.
    pub fn options(&self) -> Options {
        Options { is_offline: false, cache: Some(self.cache()), patience: Duration::from_secs(3) }
    }

    pub fn client(&self) -> Client {
        Client::new(&self.options())
    }

    pub fn offline(&self) -> Client {
        Client::new(&Options { is_offline: true, ..self.options() })
    }

    /// Its paths start from the folder. It is patient, as a busy machine's stand-ins are slow.
    pub fn scene(&self, toml: &str) -> Result<Scene> {
        let mut scene = Scene::parse(toml, self.0.path())?;
        scene.network = Options { patience: Duration::from_secs(120), ..self.options() };
        Ok(scene)
    }

    pub fn planet(&self, toml: &str) -> Result<Planet> {
        Planet::new(&self.scene(toml)?)
    }
}
