//! What a view and a quality come to, for one scene.

use super::{ShaderVariant, Shared, Targets};
use crate::base::shader_types::{self as types, Frame, SOURCE_DIRECT, SOURCE_FEEDBACK_ONLY, SOURCE_NONE, SOURCE_PAGES};
use crate::{Quality, View};

#[derive(Clone, Copy, PartialEq)]
pub struct RenderSettings {
    pub quality: Quality,
    pub error_pixels: f64,
    /// How much longer than it is wide a pixel's footprint may be before it is widened.
    pub anisotropy: f32,
    pub ground: ShaderVariant,
    /// Of the plants and the sky.
    pub scenery: ShaderVariant,
    /// A `SHOW_…` constant.
    pub show: u32,
    pub has_plants: bool,
    /// The `FEATURE_…` bits of the scene's paint, imagery and marks, which baking and placing plants depend on.
    pub surface_features: u32,
}

/// The heights of the eye that have shaders of their own.
#[derive(Clone, Copy)]
enum Altitude {
    UnderWater,
    InSightOfWaves,
    InSightOfShadows,
    High,
    Orbit,
}

impl RenderSettings {
    /// As far as the border of a virtual texture page reaches.
    pub const MAX_ANISOTROPY: f32 = 4.0;

    /// `surface_features` are the `FEATURE_…` bits that the scene's paint, imagery, marks and rivers need.
    pub fn new(Shared { gpu, planet, .. }: &Shared, quality: Quality, view: View, surface_features: u32) -> Self {
        let settings = planet.settings();
        let (slack, anisotropy) = match quality {
            // The lattice's skew alone makes a round footprint half as long again as it is wide.
            Quality::Low => (3.0, 1.5),
            Quality::Medium => (1.5, 2.5),
            Quality::High => (1.0, Self::MAX_ANISOTROPY),
        };
        let textured = match (settings.surface.enabled, settings.surface.virtual_texture) {
            (false, _) => SOURCE_NONE,
            (true, true) => SOURCE_PAGES,
            (true, false) => SOURCE_DIRECT,
        };
        let (shown, source, show) = match view {
            View::Shaded => (types::VIEW_SHADED, textured, types::SHOW_LIGHT),
            View::Albedo => (types::VIEW_ALBEDO, textured, types::SHOW_COLOURS),
            View::Normals => (types::VIEW_NORMALS, textured, types::SHOW_COLOURS),
            View::Lod => (types::VIEW_LOD, SOURCE_NONE, types::SHOW_COLOURS),
            View::Wireframe => (types::VIEW_WIREFRAME, SOURCE_NONE, types::SHOW_COLOURS),
            View::Pages => (types::VIEW_PAGES, SOURCE_PAGES, types::SHOW_COLOURS),
            // Pages do not keep which materials they were baked from.
            View::Materials => (types::VIEW_MATERIALS, SOURCE_DIRECT, types::SHOW_COLOURS),
            View::HiZ => (types::VIEW_LOD, SOURCE_NONE, types::SHOW_PYRAMID),
            View::Clouds => (types::VIEW_CLOUDS, SOURCE_NONE, types::SHOW_COLOURS),
            View::Shadow => (types::VIEW_SHADOW, SOURCE_NONE, types::SHOW_COLOURS),
        };
        let filter = match quality {
            Quality::Low => types::FILTER_TRILINEAR,
            _ if gpu.max_anisotropy() >= anisotropy => types::FILTER_ANISOTROPIC,
            _ => types::FILTER_TAPS,
        };
        let bits = |features: &[(bool, u32)]| features.iter().map(|&(has, bit)| u32::from(has) * bit).sum::<u32>();
        let features = bits(&[
            (view == View::Shaded && planet.has_air(), types::FEATURE_AIR),
            (view == View::Shaded && planet.drawn_sea_m().is_some(), types::FEATURE_SEA),
            (matches!(view, View::Shaded | View::Shadow) && settings.shadows.enabled, types::FEATURE_SHADOWS),
            (matches!(view, View::Shaded | View::Shadow | View::Clouds) && planet.has_clouds(), types::FEATURE_CLOUDS),
            (Targets::has_msaa(gpu, quality), types::FEATURE_MSAA),
            #[cfg(test)]
            (gpu.probe.shows_bad_light.load(std::sync::atomic::Ordering::Relaxed), types::FEATURE_BAD_LIGHT),
        ]);
        let every_level = types::FEATURE_CELLS | types::FEATURE_MEAN | types::FEATURE_LANDSCAPE;
        let rivers = u32::from(planet.draws_rivers()) * types::FEATURE_RIVERS;
        let of_pages = surface_features & (types::FEATURE_CANOPY | types::FEATURE_COMPRESSION);
        let blending = if source == SOURCE_DIRECT { surface_features | every_level } else { rivers | of_pages };
        let scenery = ShaderVariant { view: shown, ..ShaderVariant::with(features) };
        Self {
            quality,
            error_pixels: settings.terrain.error_pixels * slack,
            anisotropy,
            ground: ShaderVariant { filter, source, features: features | blending, ..scenery },
            scenery,
            show,
            surface_features,
            has_plants: settings.vegetation.enabled && !matches!(view, View::Wireframe | View::Pages | View::Materials),
        }
    }

    /// With no more in its shaders than a frame needs.
    pub fn for_frame(self, frame: &Frame) -> Self {
        let height_m = frame.sea.eye_height_m;
        // A lake may be far above the sea.
        let above_lakes_m = (frame.anchor.height_m - frame.ground_m).min(height_m);
        let nearest_m = if self.ground.has(types::FEATURE_RIVERS) { above_lakes_m } else { height_m };
        let pixel_m = nearest_m * frame.pixel_angle;
        let is_far = nearest_m > types::EVEN_SKY_FROM_RADII * frame.anchor.radius_m
            && pixel_m > types::SURF_LOST_PIXEL_M * frame.sea.swell.scale;
        self.seen_from(match frame.shadows.count {
            _ if height_m < 0.0 => Altitude::UnderWater,
            _ if pixel_m * frame.sea.waves[0].w < 0.51 => Altitude::InSightOfWaves,
            1.. => Altitude::InSightOfShadows,
            0 if is_far => Altitude::Orbit,
            0 => Altitude::High,
        })
    }

    /// All that `for_frame` can return.
    pub fn for_any_frame(self) -> impl Iterator<Item = Self> {
        use Altitude::*;
        [Orbit, High, InSightOfShadows, InSightOfWaves, UnderWater].into_iter().map(move |it| self.seen_from(it))
    }

    fn seen_from(mut self, altitude: Altitude) -> Self {
        let of_water = match altitude {
            Altitude::UnderWater => types::FEATURE_WAVES | types::FEATURE_DIVE,
            Altitude::InSightOfWaves if self.quality == Quality::Low => types::FEATURE_WAVES,
            Altitude::InSightOfWaves => types::FEATURE_WAVES | types::FEATURE_REFLECTIONS,
            Altitude::InSightOfShadows | Altitude::High => 0,
            Altitude::Orbit => types::FEATURE_FAR_WATER,
        };
        let added = if self.scenery.has(types::FEATURE_SEA) { of_water } else { 0 };
        let removed = if matches!(altitude, Altitude::High | Altitude::Orbit) { types::FEATURE_SHADOWS } else { 0 };
        for variant in [&mut self.ground, &mut self.scenery] {
            variant.features = (variant.features | added) & !removed;
        }
        self
    }

    pub fn asks_for_pages(&self) -> bool {
        self.ground.source != SOURCE_NONE
    }

    /// The same requests for pages, and no colour.
    pub fn feedback_variant(&self) -> ShaderVariant {
        ShaderVariant {
            source: SOURCE_FEEDBACK_ONLY,
            view: types::VIEW_BLACK,
            ..ShaderVariant::with(self.ground.features & types::FEATURE_MSAA)
        }
    }
}
