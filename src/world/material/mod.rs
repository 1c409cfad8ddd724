//! The materials that cover the ground, and the rules that place them. No Vulkan.

mod loaded;
mod painted;
mod rules;
#[cfg(test)]
mod tests;

use glam::{UVec2, Vec2, Vec3, Vec4};
pub use painted::{landscapes, pattern, ramp};
use rayon::prelude::*;
pub use rules::{rule_set, rules};

use crate::base::bitmap::{Bitmap, Content, decode, encode, linear_from_srgb};
use crate::base::shader_types as types;
use crate::base::shader_types::MAX_MATERIALS;
use crate::world::scene::{Landscape, MaterialSettings, Roughness, SurfaceSettings, choose};
use crate::{Error, Result};

/// All materials share one size of map: that of the largest, up to this.
const LARGEST_SIDE: u32 = 2048;

/// The share of a forest's trees that open ground has, where the climate suits them best.
const LONE_TREES: [(&str, f32); 2] = [("grass", 0.04), ("dry grass", 0.07)];

#[derive(Clone)]
pub struct Material {
    pub name: String,
    /// Albedo, and a height whose mean is a half.
    pub colour: Bitmap,
    /// Slopes to the right and towards the top, from −2 to 2; roughness; occlusion.
    pub shape: Bitmap,
    pub size_m: f32,
    pub variation: f32,
    /// How far each copy may be turned, from 0 to 1. Ripples and strata have to stay in line.
    pub rotation: f32,
    pub landscape: Landscape,
}

/// A scene's materials, by ID.
pub struct Materials(pub Vec<Material>);

impl Materials {
    /// The built-in materials, as the scene has changed them, and then its own.
    pub fn load(settings: &SurfaceSettings) -> Result<Self> {
        let mut materials = if settings.built_in_materials { painted::built_in().to_vec() } else { Vec::new() };
        for (index, own) in settings.material.iter().enumerate() {
            let id = materials.iter().position(|material| material.name == own.name).unwrap_or(materials.len());
            if id == MAX_MATERIALS as usize {
                let remedy =
                    if settings.built_in_materials { ". surface.built_in_materials = false frees ten" } else { "" };
                let cause = format!("`{}` would be the 33rd material, and the limit is 32{remedy}", own.name);
                return Err(Error::input(format!("surface.material[{index}]"), cause));
            }
            if id == materials.len() {
                materials.push(Material::plain(&own.name));
            }
            materials[id].change(own)?;
        }
        if materials.is_empty() {
            return Err(Error::input(
                "surface.built_in_materials",
                "it is false, and the scene has no [[surface.material]]",
            ));
        }
        let sides =
            materials.iter().flat_map(|material| [&material.colour, &material.shape].map(|map| map.size.max_element()));
        let size = UVec2::splat(sides.max().unwrap_or(1).next_power_of_two().min(LARGEST_SIDE));
        let fit = |it: Material| Material { colour: it.colour.resized(size), shape: it.shape.resized(size), ..it };
        Ok(Self(materials.into_par_iter().map(fit).collect()))
    }

    /// `key` is blamed if there is no such material.
    pub fn id(&self, key: &str, name: &str) -> Result<u8> {
        choose(key, name, &Vec::from_iter(self.0.iter().map(|material| material.name.as_str()).zip(0..)))
    }

    pub fn summaries(&self) -> Vec<types::Material> {
        self.0.par_iter().map(Material::summary).collect()
    }
}

impl Material {
    fn plain(name: &str) -> Self {
        let one_pixel = |pixel| Bitmap { size: UVec2::ONE, pixels: vec![pixel] };
        let (colour, shape) = (one_pixel([128; 4]), one_pixel(shape_pixel(Vec2::ZERO, 0.9, 1.0)));
        Self {
            name: name.to_owned(),
            colour,
            shape,
            size_m: 2.0,
            variation: 0.4,
            rotation: 1.0,
            landscape: if name == "forest floor" { Landscape::Forest } else { Landscape::Plain },
        }
    }

    fn change(&mut self, own: &MaterialSettings) -> Result<()> {
        if own.albedo.is_some() {
            // A built-in material's bumps would not go with another's picture.
            *self = Self { variation: self.variation, landscape: self.landscape, ..Self::plain(&own.name) };
        }
        self.size_m = own.size.unwrap_or(self.size_m);
        self.variation = own.variation.unwrap_or(self.variation);
        self.rotation = own.rotation.unwrap_or(self.rotation);
        self.landscape = own.landscape.unwrap_or(self.landscape);
        loaded::load_maps(self, own)?;
        if let Some(Roughness::Everywhere(roughness)) = own.roughness {
            self.shape.pixels.iter_mut().for_each(|pixel| pixel[2] = (255.0 * roughness + 0.5) as u8);
        }
        if let Some(colour) = own.colour {
            let gain = (Vec3::from(colour.map(linear_from_srgb)) / self.summary().mean_albedo.max(Vec3::splat(1e-4)))
                .extend(1.0);
            let content = Content::ColourAndData;
            self.colour.pixels.iter_mut().for_each(|pixel| *pixel = encode(gain * decode(*pixel, content), content));
        }
        Ok(())
    }

    /// What it comes to from afar.
    fn summary(&self) -> types::Material {
        let [crags, cover] = match self.landscape {
            Landscape::Plain => [0.0, LONE_TREES.iter().find(|(name, _)| *name == self.name).map_or(0.0, |it| it.1)],
            Landscape::Crags => [1.0, 0.0],
            Landscape::Forest => [0.0, 1.0],
            Landscape::Dunes => [0.0, -1.0],
        };
        types::Material {
            mean_albedo: mean(&self.colour, Content::ColourAndData).truncate(),
            repeats_per_m: 1.0 / self.size_m,
            traits: Vec4::new(crags, cover, mean(&self.shape, Content::Data).z, self.variation),
            rotation: self.rotation,
            ..bytemuck::Zeroable::zeroed()
        }
    }
}

fn mean(map: &Bitmap, content: Content) -> Vec4 {
    let sum = |row: &[[u8; 4]]| row.iter().map(|&pixel| decode(pixel, content)).sum::<Vec4>();
    map.pixels.chunks(512).map(sum).sum::<Vec4>() / map.pixels.len() as f32
}

fn shape_pixel(slope: Vec2, roughness: f32, occlusion: f32) -> [u8; 4] {
    encode((0.25 * slope + 128.0 / 255.0).extend(roughness).extend(occlusion), Content::Data)
}

/// Gives heights a mean of a half and a like spread, so that no material wins where they meet for its scale alone.
fn levelled(heights: &[f32]) -> impl Fn(f32) -> f32 + use<> {
    let count = heights.len() as f64;
    let mean = heights.iter().map(|&height| f64::from(height)).sum::<f64>() / count;
    let spread = (heights.iter().map(|&height| (f64::from(height) - mean).powi(2)).sum::<f64>() / count).sqrt();
    move |height| 0.5 + 0.18 * (height - mean as f32) / (spread as f32).max(1e-6)
}
