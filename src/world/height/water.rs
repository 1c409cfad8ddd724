//! Fresh water at a sample of the ground.

use glam::Vec3;

/// What rivers, lakes and rain make of one sample. Like the heights, it is filtered to the samples' spacing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Water {
    /// From the ground up to the surface of a river or a lake.
    pub depth_m: f64,
    /// The share of the sample that is under water. A river narrower than the spacing has a share, and no depth.
    pub cover: f32,
    /// 1 where the water is several samples wide, so that its shore is where `cover` is a half.
    pub resolved: f32,
    /// The depth in the middle of the greatest river near by, on a full-size planet, however narrow that is.
    pub river_depth_m: f32,
    /// 1 in a river's bed, wet or dry, falling to 0 at the top of its banks.
    pub bank: f32,
    /// From 0 for desert to 1 for rain forest.
    pub moisture: f32,
    /// How deeply streams have cut the land: from 0 for a plain to about 1 for a young range.
    pub ruggedness: f32,
    /// Downstream. Its length is 0 on a lake, and 1 in rapids.
    pub flow: Vec3,
}

impl Water {
    /// What is left where only a share of the ground is its source's.
    pub fn faded(self, share: f64) -> Self {
        let (cover, bank) = (self.cover * share as f32, self.bank * share as f32);
        Self { depth_m: self.depth_m * share, cover, bank, ..self }
    }
}
