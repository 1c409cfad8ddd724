//! Which trees each of the sun's cascades is given, and in what form.

use glam::{Vec2, Vec4};

use super::distances::Run;
use super::pipelines::Parts;
use crate::base::shader_types::{
    CASCADES, Frame, LIST_FAR_IMPOSTORS, LIST_IMPOSTORS, LIST_TREE_MESHES, MIN_SHADOW_SUN_COSINE, TREE_LISTS,
};
use crate::passes::shadows::TreeCascades;

/// Trees this far beyond the cascades that have meshes are meshes too. Further ones only reach them under a low sun.
const MESH_MARGIN_M: f32 = 15.0;

#[derive(Clone, Copy)]
pub struct Casting {
    cascades: TreeCascades,
    /// How far away the last tree is that shades each cascade.
    ends_m: [f32; CASCADES as usize],
    /// Where the first two lists end.
    lists_m: Vec2,
    /// How far outside each side of the view a tree may stand, and still be seen or shade what is.
    pub margins_m: Vec4,
}

impl Casting {
    /// No part of a tree is further than `reach_m` from its root.
    pub fn new(frame: &Frame, cascades: TreeCascades, reach_m: f32) -> Self {
        let shadow_m = if cascades.all > 0 { reach_m / frame.air.sun_cosine.max(MIN_SHADOW_SUN_COSINE) } else { 0.0 };
        let past = |count: u32, margin_m| count.checked_sub(1).map_or(0.0, |last| frame.shadows.end_m(last) + margin_m);
        let inwards = Vec4::from_array(frame.frustum.map(|plane| -plane.truncate().dot(frame.sun_direction)));
        Self {
            cascades,
            ends_m: std::array::from_fn(|index| frame.shadows.end_m(index as u32) + shadow_m),
            lists_m: Vec2::new(
                past(cascades.with_meshes, MESH_MARGIN_M),
                past(cascades.with_outlines, shadow_m.max(MESH_MARGIN_M)),
            ),
            margins_m: reach_m + shadow_m * inwards.max(Vec4::ZERO),
        }
    }

    /// The run that serves some cascades, a bit for each. `None` if trees cast into none of them.
    pub fn run_for(&self, cascades: u32) -> Option<Run> {
        let last = (cascades & ((1 << self.cascades.all) - 1)).checked_ilog2()?;
        Some(Run::Casting { ends_m: self.lists_m.extend(self.ends_m[last as usize]) })
    }

    pub fn parts_for(&self, cascade: u32) -> Option<Parts> {
        let meshes = cascade < self.cascades.with_meshes;
        let first = if meshes { LIST_IMPOSTORS } else { LIST_TREE_MESHES };
        let end = if cascade < self.cascades.with_outlines { LIST_FAR_IMPOSTORS } else { TREE_LISTS };
        (cascade < self.cascades.all).then_some(Parts { meshes, impostors: first..end, cascade })
    }
}
