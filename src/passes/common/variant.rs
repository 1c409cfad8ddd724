//! Which code a pipeline has in its shaders.

use crate::base::shader_types as types;

/// The specialisation constants that shaders share, by `constant_id`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ShaderVariant {
    /// A `FILTER_…` constant.
    pub filter: u32,
    /// A `VIEW_…` constant.
    pub view: u32,
    /// A `SOURCE_…` constant.
    pub source: u32,
    /// `FEATURE_…` bits.
    pub features: u32,
    /// Whether it is for the sun's view.
    pub casting: bool,
}

impl ShaderVariant {
    /// The `constant_id` of `filter`.
    #[cfg(feature = "baselines")]
    pub const FILTER_ID: usize = 3;
    /// Depth alone, with one sample a pixel.
    pub const DEPTH: Self = Self { filter: 0, view: types::VIEW_DEPTH, source: 0, features: 0, casting: false };
    /// The same from the sun.
    pub const CASTING: Self = Self { casting: true, ..Self::DEPTH };

    pub fn with(features: u32) -> Self {
        Self { features, ..Self::default() }
    }

    pub fn without(self, features: u32) -> Self {
        Self { features: self.features & !features, ..self }
    }

    pub fn dry(self) -> Self {
        self.without(types::FEATURE_SEA | types::FEATURE_WAVES | types::FEATURE_DIVE)
            .without(types::FEATURE_REFLECTIONS | types::FEATURE_FAR_WATER)
    }

    pub fn has(&self, feature: u32) -> bool {
        self.features & feature != 0
    }

    /// The first three are each family of shaders' own.
    pub fn constants(&self, [first, second, third]: [u32; 3]) -> [u32; 8] {
        [first, second, third, self.filter, self.view, self.source, self.features, self.casting.into()]
    }
}
