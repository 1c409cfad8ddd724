//! A Vulkan planet renderer, from orbit to eye height, with the GPU choosing what to draw.
//!
//! A [`Scene`] describes a [`Planet`], and a [`Renderer`] draws [`Shot`]s of it. The `examples` folder has a picture, a
//! height source of your own, and a planet inside your own Vulkan application.

#![warn(missing_docs)]
#![deny(unsafe_code)]

// The layers, each of which may only import those above it in this list. `testing/layers.rs` holds them to that.
mod base;

mod lattice;

mod net;

mod geodata;

mod world;

mod gpu;

mod passes;

mod frame;

mod renderer;

#[cfg(test)]
mod testing;

pub use ash;
pub use base::cache_folder::cache_folder;
pub use base::error::{Error, Result};
pub use base::text::decode_text;
pub use geodata::{ElevationInfo, HeightBounds, Region};
pub use glam;
pub use gpu::{DeviceInfo, DeviceKind, HostDevice, HostFrame, devices};
pub use net::{Downloads, without_waiting};
pub use passes::common::Stats;
#[cfg(feature = "window")]
pub use passes::overlay::{OverlayMesh, OverlayTexture};
pub use passes::vegetation::Trampler;
#[cfg(feature = "shader-reload")]
pub use renderer::ShaderWatcher;
pub use renderer::{Recorded, Renderer, RendererOptions};
pub use world::camera::{Camera, Quality, Shot, View};
pub use world::height::HeightSource;
pub use world::planet::{CameraPath, Hit, Planet};
pub use world::scene::{Altitude, Decal, Pose, Road, Scene};
pub use world::surface::MarkId;

/// What `terrella info` and the benchmarks need beyond the API. It may change in any release.
#[doc(hidden)]
pub mod internal {
    use crate::geodata::Classes;
    #[cfg(feature = "baselines")]
    pub use crate::gpu::{ShaderCost, trace};
    pub use crate::gpu::{describe_devices, describe_loader};
    pub use crate::net::{CacheUsage, DiskCache, is_url, shown};
    use crate::world::flora::Flora;
    use crate::world::surface::MaterialSet;
    use crate::world::tiles::{ImageryLayer, TileMaker};
    use crate::{Planet, Result};

    /// Reads every file that a planet's scene names, as a renderer would, and returns its materials' names.
    pub fn material_names(planet: &Planet) -> Result<Vec<String>> {
        let mut material_set = MaterialSet::load(planet, u32::MAX)?;
        Flora::load(planet, &mut material_set)?;
        Ok(material_set.materials.0.into_iter().map(|it| it.name).collect())
    }

    /// Opens a planet's imagery, and gives each layer's description and what was assumed of it.
    pub fn imagery(
        planet: &Planet,
        progress: impl Fn(&std::path::Path, f64) + Sync,
    ) -> Result<Vec<(String, Vec<String>)>> {
        Ok(planet.imagery(&progress)?.layers.iter().map(ImageryLayer::description).collect())
    }

    /// The same for its land cover.
    pub fn land_cover(planet: &Planet) -> Vec<(String, Vec<String>)> {
        let describe = |layer: &Classes| match layer {
            Classes::Files(files) => (format!("land cover   {}", files.description()), files.assumptions.clone()),
            Classes::Tiles(pyramid, assumptions) => (format!("land cover   {}", pyramid.format), assumptions.clone()),
        };
        planet.land_cover().iter().flat_map(|it| &it.layers).map(describe).collect()
    }

    /// Whether a file is a picture whose colours do not encode heights.
    pub fn is_imagery(file: &std::path::Path) -> bool {
        crate::geodata::Imagery::is_one(file)
    }

    /// Whether a file's name is that of GPX or GeoJSON.
    pub fn is_lines(file: &std::path::Path) -> bool {
        crate::geodata::is_named_like_lines(file) && !crate::geodata::is_streamed(file)
    }

    /// Makes the first tile under `direction` whose samples are no further apart than `spacing_m`, as often as asked.
    pub fn tile_maker(planet: &Planet, direction: glam::DVec3, spacing_m: f64) -> Result<impl Fn() -> Result<()>> {
        TileMaker::new(&planet.tile_source(), planet.grid(), direction, spacing_m).map(|maker| move || maker.make())
    }
}
