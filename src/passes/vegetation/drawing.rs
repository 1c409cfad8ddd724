//! One drawing of some lists of plants or trees, and the fixed-function state that it takes.

use crate::base::shader_types::{FEATURE_MSAA, VIEW_BLACK, VIEW_DEPTH};
use crate::gpu::{Blend, Depth, Raster};
use crate::passes::common::{RenderSettings, ShaderVariant, Targets};
use crate::passes::shadows::Shadows;

/// Which fragment of several that are equally near is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ties {
    /// The first drawn, which may differ from run to run.
    First,
    /// The brightest, after a depth pre-pass of the same plants in black.
    Brightest,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Drawing {
    pub variant: ShaderVariant,
    ties: Ties,
}

impl Drawing {
    pub const CASTING: Self = Self { variant: ShaderVariant::CASTING, ties: Ties::First };
    pub const DEPTH: Self = Self { variant: ShaderVariant::DEPTH, ties: Ties::First };

    /// That of a picture.
    pub fn of(settings: &RenderSettings, is_settling: bool) -> Self {
        Self { variant: settings.scenery.dry(), ties: if is_settling { Ties::Brightest } else { Ties::First } }
    }

    /// Itself, after any depth pre-pass that it needs.
    pub fn steps(self) -> impl Iterator<Item = Self> {
        let variant = ShaderVariant { view: VIEW_BLACK, ..ShaderVariant::with(self.variant.features & FEATURE_MSAA) };
        (self.ties == Ties::Brightest).then_some(Self { variant, ties: Ties::First }).into_iter().chain([self])
    }

    pub fn has_colour(self) -> bool {
        self.variant.view != VIEW_DEPTH
    }

    pub fn raster(self, is_alpha_tested: bool) -> Raster {
        let msaa = self.variant.has(FEATURE_MSAA);
        Raster {
            colour_formats: Vec::from_iter(self.has_colour().then_some(Targets::COLOUR)),
            depth: match self.ties {
                Ties::First => Depth::Nearest(if self.variant.casting { Shadows::FORMAT } else { Targets::DEPTH }),
                Ties::Brightest => Depth::Equal,
            },
            msaa,
            alpha_to_coverage: msaa && is_alpha_tested,
            blend: if self.ties == Ties::Brightest { Blend::Brightest } else { Blend::Replace },
            ..Raster::default()
        }
    }
}
