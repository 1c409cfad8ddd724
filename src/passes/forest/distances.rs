//! How far out trees are drawn, for a quality, a lens and a picture's size.

use glam::{Vec2, Vec3};

use crate::Quality;
use crate::base::shader_types::{FAR_IMPOSTOR_HEIGHTS, KindGroup, LIST_TREE_MESHES, MESH_END_HEIGHTS};
use crate::passes::common::FrameParams;
use crate::passes::vegetation::{FittedGroup, distance_scales, magnification, resolution};
use crate::world::flora;

/// A long lens takes trees up to so many times as far.
const MAX_LENS_FACTOR: f32 = 3.0;
/// The first picture's ground is coarse, and its trees are those of a picture of this share of its size.
const FIRST_PICTURE_FACTOR: f32 = 0.35;
/// Low quality takes less from trees than from grass, as they are seen from further.
const MIN_QUALITY_FACTORS: [f32; 2] = [0.55, 0.7];

/// One run of placing trees.
#[derive(Clone, Copy, PartialEq)]
pub enum Run {
    /// Those that are meshes.
    Near,
    /// The rest, which those may hide.
    Far,
    /// For the shadows: in three lists, which end at these distances.
    Casting { ends_m: Vec3 },
}

#[derive(Clone, Copy)]
pub struct TreeDistances {
    /// A factor on those at which trees change their form.
    pub forms: f32,
    /// The same for thinning out and ending, and another for the kinds that follow the picture's size.
    ranges: f32,
    resolution: f32,
}

impl TreeDistances {
    pub fn new(quality: Quality, FrameParams { eye, is_cold, .. }: &FrameParams) -> Self {
        let ([near, far], lens) = (distance_scales(quality), magnification(eye));
        let resolution = resolution(eye) * if *is_cold { FIRST_PICTURE_FACTOR } else { 1.0 };
        Self {
            forms: near.max(MIN_QUALITY_FACTORS[0]) * lens * resolution,
            ranges: far.max(MIN_QUALITY_FACTORS[1]) * lens.min(MAX_LENS_FACTOR),
            resolution,
        }
    }

    /// With the distances of this frame.
    pub fn scaled(self, group: &flora::KindGroup) -> KindGroup {
        let factor = self.ranges * if group.follows_pixels { self.resolution } else { 1.0 };
        KindGroup {
            thin_from_m: factor * group.shared.thin_from_m,
            range_m: factor * group.shared.range_m,
            ..group.shared
        }
    }

    pub fn fit(self, group: &flora::KindGroup, run: Run) -> FittedGroup {
        let in_view_m = Vec2::new(MESH_END_HEIGHTS, FAR_IMPOSTOR_HEIGHTS) * group.tallest_m * self.forms;
        let (all, meshes) = (group.shared.lists, 1 << LIST_TREE_MESHES);
        let (changes_m, end_m, lists) = match run {
            // Heights are rounded as they are packed.
            Run::Near => (in_view_m, 1.01 * in_view_m.x, meshes),
            Run::Far => (in_view_m, f32::MAX, all & !meshes),
            Run::Casting { ends_m } => (ends_m.truncate(), ends_m.z, all),
        };
        let earliest_changes_m = if matches!(run, Run::Casting { .. }) { changes_m } else { Vec2::ZERO };
        let drawn = KindGroup {
            changes_m,
            earliest_changes_m,
            end_m,
            caster_range_m: f32::MAX,
            caster_share: 1.0,
            lists,
            ..self.scaled(group)
        };
        FittedGroup { usual: group.shared, drawn }
    }
}
