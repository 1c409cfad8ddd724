//! The keys of `[surface]`.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::check::{at_most, bounds, check_place, within};
use super::{LandCoverSettings, RoadSettings};
use crate::base::shader_types::{MAX_DRAPES, MAX_RULES};
use crate::geodata::ImagerySettings;
use crate::{Decal, Error, Result};

/// The built-in rules take up to this many of the shaders' places, and of their conditions what the rest leave.
const BUILT_IN_RULES: usize = 28;

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct SurfaceSettings {
    pub enabled: bool,
    pub virtual_texture: bool,
    pub pages_per_frame: Option<u32>,
    pub page_cache: Option<u32>,
    pub compression: Option<bool>,
    pub cell_size: f64,
    pub rotation: f32,
    pub shape: f32,
    pub exponent: f32,
    pub built_in_materials: bool,
    pub rules: Option<RuleSet>,
    #[serde(skip_serializing)]
    pub material: Vec<MaterialSettings>,
    #[serde(skip_serializing)]
    pub rule: Vec<RuleSettings>,
    #[serde(skip_serializing)]
    pub paint: Vec<PaintSettings>,
    #[serde(skip_serializing)]
    pub imagery: Vec<ImagerySettings>,
    #[serde(skip_serializing)]
    pub land_cover: Vec<LandCoverSettings>,
    #[serde(skip_serializing)]
    pub decal: Vec<Decal>,
    #[serde(skip_serializing)]
    pub road: Vec<RoadSettings>,
}

impl Default for SurfaceSettings {
    fn default() -> Self {
        Self {
            enabled: true,
            virtual_texture: true,
            pages_per_frame: None,
            page_cache: None,
            compression: None,
            cell_size: 1.0,
            rotation: 1.0,
            shape: 1.0,
            exponent: 5.0,
            built_in_materials: true,
            rules: None,
            material: Vec::new(),
            rule: Vec::new(),
            paint: Vec::new(),
            imagery: Vec::new(),
            land_cover: Vec::new(),
            decal: Vec::new(),
            road: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum RuleSet {
    Earth,
    Barren,
    None,
}

/// What a material is like over tens of metres.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Landscape {
    Plain,
    Crags,
    Forest,
    Dunes,
}

/// Which way a normal map's green points in the picture.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub enum Green {
    #[default]
    #[serde(alias = "opengl")]
    Up,
    #[serde(alias = "directx")]
    Down,
}

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(untagged, expecting = "expected a file's name or a number")]
pub enum Roughness {
    Everywhere(f32),
    Map(PathBuf),
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct MaterialSettings {
    pub name: String,
    pub albedo: Option<PathBuf>,
    pub normal: Option<PathBuf>,
    #[serde(default)]
    pub normal_green: Green,
    pub roughness: Option<Roughness>,
    pub height: Option<PathBuf>,
    pub size: Option<f32>,
    pub colour: Option<[f32; 3]>,
    pub variation: Option<f32>,
    pub rotation: Option<f32>,
    pub landscape: Option<Landscape>,
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct RuleSettings {
    pub material: String,
    pub height: Option<[f32; 2]>,
    pub slope: Option<[f32; 2]>,
    pub latitude: Option<[f32; 2]>,
    pub moisture: Option<[f32; 2]>,
    pub temperature: Option<[f32; 2]>,
    pub hollowness: Option<[f32; 2]>,
    pub patches: Option<[f32; 2]>,
    pub bank: Option<[f32; 2]>,
    pub cover: Option<f32>,
    pub softness: Option<f32>,
    pub noise: Option<f32>,
}

impl RuleSettings {
    /// In the order of the shaders' `Rule`.
    pub fn conditions(&self) -> [(&'static str, Option<[f32; 2]>); 8] {
        [
            ("height", self.height),
            ("slope", self.slope),
            ("latitude", self.latitude),
            ("moisture", self.moisture),
            ("temperature", self.temperature),
            ("hollowness", self.hollowness),
            ("patches", self.patches),
            ("bank", self.bank),
        ]
    }
}

#[derive(Clone, Debug, Deserialize, PartialEq)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct PaintSettings {
    pub ids: Option<PathBuf>,
    #[serde(default)]
    pub control: Vec<PathBuf>,
    pub materials: Option<Vec<String>>,
    pub bounds: [f64; 4],
    pub repeat: Option<u32>,
}

impl SurfaceSettings {
    pub(super) fn paths(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let maps = self.material.iter_mut().flat_map(|material| {
            let roughness = if let Some(Roughness::Map(path)) = &mut material.roughness { Some(path) } else { None };
            [material.albedo.as_mut(), material.normal.as_mut(), material.height.as_mut(), roughness]
        });
        maps.flatten()
            .chain(self.paint.iter_mut().flat_map(|paint| paint.ids.iter_mut().chain(&mut paint.control)))
            .chain(self.imagery.iter_mut().map(|imagery| &mut imagery.file))
            .chain(self.land_cover.iter_mut().map(|cover| &mut cover.file))
            .chain(self.decal.iter_mut().map(|decal| &mut decal.file))
            .chain(self.road.iter_mut().flat_map(|road| &mut road.file))
    }

    pub(super) fn check(&self) -> Result<()> {
        within("surface.pages_per_frame", self.pages_per_frame, 1..=128)?;
        within("surface.page_cache", self.page_cache, 10..=16_384)?;
        within("surface.cell_size", self.cell_size, 0.2..=20.0)?;
        within("surface.rotation", self.rotation, 0.0..=1.0)?;
        within("surface.shape", self.shape, 0.0..=1.0)?;
        within("surface.exponent", self.exponent, 1.0..=32.0)?;
        at_most("surface.rule", self.rule.len(), MAX_RULES as usize - BUILT_IN_RULES)?;
        at_most("surface.paint and surface.imagery", self.paint.len() + self.imagery.len(), MAX_DRAPES as usize)?;
        let key = |table: &str, index: usize, key: &str| format!("surface.{table}[{index}].{key}");

        for (index, material) in self.material.iter().enumerate() {
            within(&key("material", index, "size"), material.size, 0.01..=10_000.0)?;
            within(&key("material", index, "variation"), material.variation, 0.0..=1.0)?;
            within(&key("material", index, "rotation"), material.rotation, 0.0..=1.0)?;
            material
                .colour
                .into_iter()
                .flatten()
                .try_for_each(|part| within(&key("material", index, "colour"), part, 0.0..=1.0))?;
            if let Some(Roughness::Everywhere(roughness)) = material.roughness {
                within(&key("material", index, "roughness"), roughness, 0.0..=1.0)?;
            }
            if self.material[..index].iter().any(|earlier| earlier.name == material.name) {
                return Err(Error::input(
                    key("material", index, "name"),
                    format!("`{}` is there twice", material.name),
                ));
            }
        }
        for (index, rule) in self.rule.iter().enumerate() {
            within(&key("rule", index, "cover"), rule.cover, 0.0..=1.0)?;
            within(&key("rule", index, "softness"), rule.softness, 0.01..=100.0)?;
            within(&key("rule", index, "noise"), rule.noise, 0.0..=100.0)?;
            for (name, [least, most]) in rule.conditions().into_iter().filter_map(|(name, range)| Some((name, range?)))
            {
                if least.partial_cmp(&most) != Some(std::cmp::Ordering::Less) {
                    return Err(Error::input(key("rule", index, name), format!("{least} is not below {most}")));
                }
            }
        }
        for (index, paint) in self.paint.iter().enumerate() {
            bounds(&key("paint", index, "bounds"), paint.bounds)?;
            within(&key("paint", index, "repeat"), paint.repeat, 1..=1024)?;
            at_most(&key("paint", index, "control"), paint.control.len(), 3)?;
            if paint.ids.is_some() != paint.control.is_empty() {
                return Err(Error::input(key("paint", index, "ids"), "give either `ids` or `control`"));
            }
        }
        for (index, imagery) in self.imagery.iter().enumerate() {
            check_place(&format!("surface.imagery[{index}]"), &imagery.as_layer())?;
            imagery
                .bands
                .into_iter()
                .flatten()
                .try_for_each(|band| within(&key("imagery", index, "bands"), band, 1..=64))?;
            if imagery.range.is_some_and(|[black, white]| !(white - black).is_normal()) {
                return Err(Error::input(
                    key("imagery", index, "range"),
                    "black and white must be two numbers that differ",
                ));
            }
        }
        at_most("surface.land_cover", self.land_cover.len(), MAX_DRAPES as usize)?;
        (0..)
            .zip(&self.land_cover)
            .try_for_each(|(index, it)| check_place(&format!("surface.land_cover[{index}]"), &it.as_layer()))?;
        (0..).zip(&self.decal).try_for_each(|(index, decal)| decal.check(&format!("surface.decal[{index}]")))?;
        (0..).zip(&self.road).try_for_each(|(index, road)| road.check(&format!("surface.road[{index}]")))
    }
}
