//! A Vulkan planet renderer, from orbit to eye height, with the GPU choosing what to draw.
//!
//! A [`Scene`] describes a [`Planet`], and a [`Renderer`] draws [`Shot`]s of it. The `examples` folder has a picture, a
//! height source of your own, and a planet inside your own Vulkan application.

#![warn(missing_docs)]
#![deny(unsafe_code)]

mod bitmap;
mod error;
mod eye;
mod flora;
mod frame;
mod gpu;
mod height;
mod hi_z;
mod lattice;
mod material;
mod math;
mod overlay;
mod passes;
mod planet;
mod renderer;
mod scene;
mod shaders;
mod shadow;
mod shot;
mod sky;
mod spread;
mod surface;
mod targets;
mod terrain;
#[cfg(test)]
mod testing;
mod tone_map;
mod vegetation;

pub use ash;
pub use error::{Error, Result};
pub use glam;
pub use gpu::{DeviceInfo, DeviceKind, HostDevice, HostFrame, devices};
pub use height::{ElevationInfo, HeightBounds, HeightSource, Region};
pub use overlay::MarkId;
pub use planet::{CameraPath, Hit, Planet};
pub use renderer::{Quality, Recorded, Renderer, RendererOptions, Stats};
pub use scene::{Altitude, Decal, Pose, Road, Scene};
pub use shot::{Camera, Shot, View};
pub use vegetation::Trampler;

/// What the crate's own program and benchmarks need beyond the API. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::gpu::{Depth, Shader, journal};
    pub use crate::overlay::id_map_from_noise;
    #[cfg(feature = "window")]
    pub use crate::renderer::Painting;
    pub use crate::scene::Settings;
    pub use crate::scene::text::decode_text;
    pub use crate::spread::Spread;
    pub use crate::terrain::TileMaker;

    /// A planet's keys, with the air's switch as it works out.
    pub fn settings(planet: &crate::Planet) -> Settings {
        let mut settings = planet.settings().clone();
        settings.atmosphere.enabled = Some(planet.has_air());
        settings
    }

    /// Reads every file that a planet's scene names, as a renderer would, and returns its materials' names.
    pub fn material_names(planet: &crate::Planet) -> crate::Result<Vec<String>> {
        let mut dressing = crate::surface::Dressing::load(planet, u32::MAX)?;
        crate::flora::Flora::load(planet, &mut dressing)?;
        Ok(dressing.materials.0.into_iter().map(|it| it.name).collect())
    }
}
