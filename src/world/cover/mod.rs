//! Land cover: what its classes mean, and the materials that they come to.

mod legends;
mod materials;
#[cfg(test)]
mod tests;

use glam::DVec3;
pub use materials::Site;

use crate::geodata::{Class, ClassSample, Classes, Opening, Placement, Shares};
use crate::net::Client;
use crate::world::scene::LandCoverSettings;
use crate::{Error, Result};

/// What a class stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cover {
    Water,
    Trees,
    Shrubs,
    Grass,
    Crops,
    Built,
    Bare,
    Snow,
    Wetland,
    Tundra,
    /// One that a scene's own legend names, by its place in `LandCover::materials`.
    Material(u8),
}

/// A scene's land cover, from the lowest layer up.
pub struct LandCover {
    pub layers: Vec<Classes>,
    /// The names of the materials that it lays, each with the key that asked for it.
    pub materials: Vec<(String, String)>,
    /// By class.
    covers: Vec<Cover>,
}

impl LandCover {
    pub fn open(
        settings: &[LandCoverSettings],
        heights: Option<&Placement>,
        client: &Client,
        opening: &Opening,
    ) -> Result<Self> {
        let mut cover = Self { layers: Vec::new(), materials: Vec::new(), covers: vec![Cover::Water] };
        // The built-in materials take the first places.
        if let Some(index) = settings.iter().position(|layer| legends::is_built_in(&layer.legend)) {
            cover
                .materials
                .extend(materials::BUILT_IN.map(|name| (name.into(), format!("surface.land_cover[{index}].legend"))));
        }
        for (index, layer) in settings.iter().enumerate() {
            let key = format!("surface.land_cover[{index}].legend");
            let legend = cover.legend(&layer.legend, &key).map_err(|cause| Error::input(key, cause))?;
            cover.layers.push(Classes::open(&layer.as_layer(), legend, heights, client, opening)?);
        }
        Ok(cover)
    }

    /// Each layer shows where those above it have no class.
    pub fn samples(&self, directions: &[DVec3], spacing_rad: f64) -> Result<Vec<ClassSample>> {
        let Some((top, below)) = self.layers.split_last() else { return Ok(Vec::new()) };
        let mut samples = top.samples(directions, spacing_rad)?;
        for layer in below.iter().rev() {
            let open = Vec::from_iter((0..samples.len()).filter(|&index| samples[index].shares.total() < 0.999));
            let under = layer.samples(&Vec::from_iter(open.iter().map(|&index| directions[index])), spacing_rad)?;
            for (index, under) in open.into_iter().zip(under) {
                let sample = &mut samples[index];
                let left = 1.0 - sample.shares.total();
                under.shares.0.iter().for_each(|&(class, share)| sample.shares.add(class, left * share));
                sample.spacing_pixels += left * (under.spacing_pixels - sample.spacing_pixels);
            }
        }
        Ok(samples)
    }

    pub fn water_share(shares: &Shares) -> f32 {
        shares.0.iter().find(|it| it.0 == Class(0)).map_or(0.0, |it| it.1)
    }
}
