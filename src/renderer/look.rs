//! What a view and a quality come to, for one scene.

use crate::scene::Settings;
use crate::shaders::types::{self, SOURCE_DIRECT, SOURCE_FEEDBACK_ONLY, SOURCE_NONE, SOURCE_PAGES};
use crate::surface::{Dressing, Pages};
use crate::terrain::Shading;
use crate::{Quality, View};

#[derive(Clone, Copy)]
pub struct Look {
    pub error_pixels: f64,
    /// How much longer than it is wide a pixel's footprint may be before it is widened.
    pub anisotropy: f32,
    pub shading: Shading,
}

impl Look {
    pub fn new(settings: &Settings, view: View, quality: Quality, most_anisotropy: f32, dressing: &Dressing) -> Self {
        let (slack, anisotropy) = match quality {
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
        let (view, source) = match view {
            View::Shaded => (types::VIEW_SHADED, textured),
            View::Albedo => (types::VIEW_ALBEDO, textured),
            View::Normals => (types::VIEW_NORMALS, textured),
            View::Lod => (types::VIEW_LOD, SOURCE_NONE),
            View::Wireframe => (types::VIEW_WIREFRAME, SOURCE_NONE),
            View::Pages => (types::VIEW_PAGES, SOURCE_PAGES),
            // Pages do not keep which materials they were baked from.
            View::Materials => (types::VIEW_MATERIALS, SOURCE_DIRECT),
        };
        let filter = match quality {
            Quality::Low => types::FILTER_TRILINEAR,
            _ if most_anisotropy >= anisotropy => types::FILTER_ANISOTROPIC,
            _ => types::FILTER_TAPS,
        };
        let every_level = types::FEATURE_CELLS | types::FEATURE_MEAN | types::FEATURE_LANDSCAPE;
        let marks = if dressing.marks.placed.is_empty() { 0 } else { types::FEATURE_MARKS };
        let features = if source == SOURCE_DIRECT { dressing.features() | every_level | marks } else { 0 };
        Self {
            error_pixels: settings.terrain.error_pixels * slack,
            anisotropy,
            shading: Shading { filter, view, source, features },
        }
    }

    /// The same requests for pages, and no colour.
    pub fn feedback_shading(&self) -> Shading {
        Shading { filter: types::FILTER_TRILINEAR, view: types::VIEW_SHADED, source: SOURCE_FEEDBACK_ONLY, features: 0 }
    }
}
