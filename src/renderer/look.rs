//! What a view and a quality come to, for one scene.

use crate::shaders::Shading;
use crate::shaders::types::{self, Frame, SOURCE_DIRECT, SOURCE_FEEDBACK_ONLY, SOURCE_NONE, SOURCE_PAGES};
use crate::surface::{Dressing, Pages};
use crate::targets::Targets;
use crate::{Planet, Quality, View};

#[derive(Clone, Copy)]
pub struct Look {
    pub error_pixels: f64,
    /// How much longer than it is wide a pixel's footprint may be before it is widened.
    pub anisotropy: f32,
    pub ground: Shading,
    /// Of the plants and the sky.
    pub scenery: Shading,
    /// A `SHOW_…` constant.
    pub show: u32,
    pub has_plants: bool,
}

impl Look {
    pub fn new(planet: &Planet, view: View, targets: &Targets, most_anisotropy: f32, dressing: &Dressing) -> Self {
        let settings = planet.settings();
        let (slack, anisotropy) = match targets.quality {
            // The lattice's skew alone makes a round footprint half as long again as it is wide.
            Quality::Low => (3.0, 1.5),
            Quality::Medium => (1.5, 2.5),
            Quality::High => (1.0, Pages::MOST_ANISOTROPY),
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
            View::Shadow => (types::VIEW_SHADOW, SOURCE_NONE, types::SHOW_COLOURS),
        };
        let filter = match targets.quality {
            Quality::Low => types::FILTER_TRILINEAR,
            _ if most_anisotropy >= anisotropy => types::FILTER_ANISOTROPIC,
            _ => types::FILTER_TAPS,
        };
        let bits = |features: &[(bool, u32)]| features.iter().map(|&(has, bit)| u32::from(has) * bit).sum::<u32>();
        let features = bits(&[
            (view == View::Shaded && planet.has_air(), types::FEATURE_AIR),
            (view == View::Shaded && planet.drawn_sea_m().is_some(), types::FEATURE_SEA),
            (matches!(view, View::Shaded | View::Shadow) && settings.shadows.enabled, types::FEATURE_SHADOWS),
            (targets.samples.is_some(), types::FEATURE_MULTISAMPLED),
        ]);
        let every_level = types::FEATURE_CELLS | types::FEATURE_MEAN | types::FEATURE_LANDSCAPE;
        let blending = bits(&[
            (source == SOURCE_DIRECT, dressing.features() | every_level),
            (source == SOURCE_DIRECT && !dressing.marks.placed.is_empty(), types::FEATURE_MARKS),
        ]);
        let scenery = Shading { view: shown, ..Shading::with(features) };
        Self {
            error_pixels: settings.terrain.error_pixels * slack,
            anisotropy,
            ground: Shading { filter, source, features: features | blending, ..scenery },
            scenery,
            show,
            has_plants: settings.vegetation.enabled && !matches!(view, View::Wireframe | View::Pages | View::Materials),
        }
    }

    /// With no more in its shaders than a frame needs. There are three states of the sea, and two of the shadows.
    pub fn for_frame(mut self, frame: &Frame) -> Self {
        let (height_m, has_sea) = (frame.sea.eye_height_m, self.scenery.has(types::FEATURE_SEA));
        let sees_waves = height_m * frame.pixel_angle * frame.sea.waves[0].w < 0.51;
        let added = (u32::from(has_sea && sees_waves) * types::FEATURE_WAVES)
            | (u32::from(has_sea && height_m < 0.0) * types::FEATURE_DIVE);
        let removed = if frame.shadows.count == 0 && !sees_waves { types::FEATURE_SHADOWS } else { 0 };
        for shading in [&mut self.ground, &mut self.scenery] {
            shading.features = (shading.features | added) & !removed;
        }
        self
    }

    pub fn asks_for_pages(&self) -> bool {
        self.ground.source != SOURCE_NONE
    }

    /// The same requests for pages, and no colour.
    pub fn feedback_shading(&self) -> Shading {
        Shading {
            source: SOURCE_FEEDBACK_ONLY,
            view: types::VIEW_BLACK,
            ..Shading::with(self.ground.features & types::FEATURE_MULTISAMPLED)
        }
    }
}
