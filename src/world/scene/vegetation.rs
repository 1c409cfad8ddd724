//! The keys of `[vegetation]`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::check::{at_most, bounds, each_within, within};
use super::marks::place;
use crate::{Error, Result};

/// In a scene, and as many again from a program.
pub const MAX_TRAMPLERS: usize = 32;

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct VegetationSettings {
    pub enabled: bool,
    pub occlusion_culling: bool,
    pub density: f32,
    pub capacity: u32,
    pub built_in_kinds: bool,
    pub trees: bool,
    #[serde(skip_serializing)]
    pub kind: Vec<KindSettings>,
    #[serde(skip_serializing)]
    pub trampler: Vec<TramplerSettings>,
}

impl Default for VegetationSettings {
    fn default() -> Self {
        Self {
            enabled: true,
            occlusion_culling: true,
            density: 1.0,
            capacity: 900_000,
            built_in_kinds: true,
            trees: true,
            kind: Vec::new(),
            trampler: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    Blade,
    Flower,
    Shrub,
    Stone,
    Boulder,
    Fern,
    Log,
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct KindSettings {
    pub name: String,
    pub shape: Option<Shape>,
    pub texture: Option<PathBuf>,
    pub mesh: Option<PathBuf>,
    pub density: Option<f32>,
    pub on: Option<BTreeMap<String, f32>>,
    pub density_map: Option<DensityMapSettings>,
    pub positions: Option<Vec<[f64; 2]>>,
    pub colour: Option<[f32; 3]>,
    pub ground_colour: Option<f32>,
    pub height: Option<[f32; 2]>,
    pub width: Option<f32>,
    pub altitude: Option<[f32; 2]>,
    pub slope: Option<f32>,
    pub suppleness: Option<f32>,
    pub patchiness: Option<f32>,
    pub thin_from: Option<f32>,
    pub range: Option<f32>,
}

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct DensityMapSettings {
    pub file: PathBuf,
    pub bounds: [f64; 4],
}

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct TramplerSettings {
    pub at: Option<[f64; 2]>,
    /// Seconds, latitude and longitude.
    #[serde(default)]
    pub path: Vec<[f64; 3]>,
    pub radius: Option<f64>,
    pub strength: Option<f64>,
}

impl VegetationSettings {
    pub(super) fn paths(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let files = self.kind.iter_mut().flat_map(|kind| {
            [kind.texture.as_mut(), kind.mesh.as_mut(), kind.density_map.as_mut().map(|map| &mut map.file)]
        });
        files.flatten()
    }

    pub(super) fn check(&self) -> Result<()> {
        within("vegetation.density", self.density, 0.0..=16.0)?;
        within("vegetation.capacity", self.capacity, 1000..=2_750_000)?;
        at_most("vegetation.trampler", self.trampler.len(), MAX_TRAMPLERS)?;
        for (index, kind) in self.kind.iter().enumerate() {
            let key = |key: &str| format!("vegetation.kind[{index}].{key}");
            if self.kind[..index].iter().any(|earlier| earlier.name == kind.name) {
                return Err(Error::input(key("name"), format!("`{}` is there twice", kind.name)));
            }
            kind.check(key)?;
        }
        let mut tramplers = self.trampler.iter().enumerate();
        tramplers.try_for_each(|(index, it)| it.check(|key| format!("vegetation.trampler[{index}].{key}")))
    }
}

impl KindSettings {
    /// With `other`'s keys wherever it has none of its own.
    pub fn or(self, other: Self) -> Self {
        let has_a_look = self.shape.is_some() || self.texture.is_some() || self.mesh.is_some();
        // A colour and a width only go with the shape that they were chosen for.
        let other = match has_a_look {
            true => Self { shape: None, colour: None, ground_colour: None, width: None, ..other },
            false => other,
        };
        Self {
            shape: self.shape.or(other.shape),
            density: self.density.or(other.density),
            on: self.on.or(other.on),
            colour: self.colour.or(other.colour),
            ground_colour: self.ground_colour.or(other.ground_colour.filter(|_| self.colour.is_none())),
            height: self.height.or(other.height),
            width: self.width.or(other.width),
            altitude: self.altitude.or(other.altitude),
            slope: self.slope.or(other.slope),
            suppleness: self.suppleness.or(other.suppleness),
            patchiness: self.patchiness.or(other.patchiness),
            thin_from: self.thin_from.or(other.thin_from),
            range: self.range.or(other.range),
            ..self
        }
    }

    fn check(&self, key: impl Fn(&str) -> String) -> Result<()> {
        if [self.shape.is_some(), self.texture.is_some(), self.mesh.is_some()].iter().filter(|is| **is).count() > 1 {
            return Err(Error::input(key("shape"), "give only one of `shape`, `texture` and `mesh`"));
        }
        within(&key("density"), self.density, 0.0..=2000.0)?;
        self.on
            .iter()
            .flatten()
            .try_for_each(|(name, &share)| within(&key(&format!("on.{name}")), share, 0.0..=1.0))?;
        self.density_map.iter().try_for_each(|map| bounds(&key("density_map.bounds"), map.bounds))?;
        self.positions.iter().flatten().try_for_each(|&at| place(&key("positions"), at))?;
        each_within(&key("colour"), self.colour, 0.0..=1.0)?;
        within(&key("ground_colour"), self.ground_colour, 0.0..=1.0)?;
        each_within(&key("height"), self.height, 0.005..=200.0)?;
        for (name, [least, most]) in [("height", self.height), ("altitude", self.altitude)]
            .map(|(name, range)| (name, range.unwrap_or_default()))
        {
            if least.partial_cmp(&most).is_none_or(|order| order.is_gt()) {
                return Err(Error::input(key(name), format!("{least} is not below {most}")));
            }
        }
        within(&key("width"), self.width, 0.001..=20.0)?;
        within(&key("slope"), self.slope, 1.0..=90.0)?;
        within(&key("suppleness"), self.suppleness, 0.0..=1.0)?;
        within(&key("patchiness"), self.patchiness, 0.0..=1.0)?;
        within(&key("thin_from"), self.thin_from, 1.0..=f32::MAX)?;
        within(&key("range"), self.range, 1.0..=f32::MAX)
    }
}

impl TramplerSettings {
    fn check(&self, key: impl Fn(&str) -> String) -> Result<()> {
        if self.at.is_some() != self.path.is_empty() {
            return Err(Error::input(key("at"), "give either `at` or `path`"));
        }
        self.at.into_iter().try_for_each(|at| place(&key("at"), at))?;
        self.path.iter().try_for_each(|&[_, latitude, longitude]| place(&key("path"), [latitude, longitude]))?;
        if !self.path.iter().all(|step| step[0].is_finite()) || !self.path.is_sorted_by(|p, q| p[0] < q[0]) {
            return Err(Error::input(
                key("path"),
                "each step is [seconds, latitude, longitude], and the times must rise",
            ));
        }
        within(&key("radius"), self.radius, 0.01..=100.0)?;
        within(&key("strength"), self.strength, 0.0..=1.0)
    }
}
