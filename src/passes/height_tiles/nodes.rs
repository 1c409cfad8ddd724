//! The values at patch corners that keep the mesh closed.
//!
//! A node's range is held inside the ranges of the coarser nodes round it. So wherever a level has begun
//! to appear, the level above is whole, for any camera: neighbours differ by one level at most, and the
//! finer one has morphed all the way back along their shared edge.

use crate::base::shader_types::{MORPH_RATIO, Node, TILE_SHIFT};
use crate::lattice::{Patch, Vertex, longest_edge};
use crate::world::tiles::{Grid, PatchSummary};

/// A level's range reaches at least this many of its own edges. Nesting needs `2 / (2 / MORPH_RATIO − 1)`,
/// and the rest is slack for rounding.
pub const MARGIN_EDGES: f64 = 3.45;

/// Errors one patch further out count for this much, so that smooth ground does not hold back the rough
/// ground beside it.
const NEIGHBOUR_SHARE: f32 = 0.4;

/// What a node is made from. Each answers `None` if it is not at hand.
pub trait Surroundings {
    fn summary(&self, patch: Patch) -> Option<PatchSummary>;
    /// The finished node at a corner of `patch`.
    fn node(&self, patch: Patch, corner: Vertex) -> Option<Node>;
}

/// The node at `vertex`, and whether it is finished. One that is not has a range no smaller than the
/// finished one will, which is enough to ask for what it lacks.
pub fn make_node(grid: &Grid, highest_m: f64, vertex: Vertex, around: &impl Surroundings) -> (Node, bool) {
    let direction = vertex.point().direction();
    let outer_radius_m = grid.radius_m + highest_m.max(0.0);
    let mut own = PatchSummary { low_m: f32::MAX, high_m: f32::MIN, ..PatchSummary::default() };
    let mut coarser = arrayvec::ArrayVec::<(Node, f64), 18>::new();
    let mut finished = true;

    for patch in vertex.coarser_patches_around() {
        for corner in patch.corners() {
            // The span takes in one ring more, so that it covers the spans of the finer nodes that it holds.
            for neighbour in corner.patches_around() {
                let Some(summary) = around.summary(neighbour) else {
                    finished = false;
                    continue;
                };
                own.low_m = own.low_m.min(summary.low_m);
                own.high_m = own.high_m.max(summary.high_m);
                own.error_m = own.error_m.max(summary.error_m * if neighbour == patch { 1.0 } else { NEIGHBOUR_SHARE });
            }
            // The root tiles' patches are always whole, and have no nodes at their corners.
            if patch.level > TILE_SHIFT {
                match around.node(patch, corner) {
                    Some(node) => coarser.push((node, corner.point().direction().distance(direction))),
                    None => finished = false,
                }
            }
        }
    }
    if !finished {
        own = PatchSummary { low_m: f32::MIN, high_m: f32::MAX, error_m: f32::MAX, ..own };
    }

    let ratio = MORPH_RATIO * 1.001;
    let floor_m = coarser.iter().map(|(node, _)| node.low_m).fold(f32::MIN, f32::max);
    let ceiling_m = coarser.iter().map(|(node, _)| node.high_m).fold(f32::MAX, f32::min);
    let [low_m, high_m] = [own.low_m, own.high_m].map(|height_m| height_m.max(floor_m).min(ceiling_m));
    let mut node = Node {
        error_m: own.error_m,
        margin_m: (MARGIN_EDGES * outer_radius_m * longest_edge(vertex.level)) as f32,
        low_m,
        high_m,
        ready: 0.0,
    };
    for (outer, chord) in coarser {
        // The spans nest unless a source's bounds were wrong. Then the range pays for it, not the mesh.
        let overhang_m = (outer.low_m - low_m).max(high_m - outer.high_m).max(0.0);
        let apart_m = 1.01 * (chord * (grid.radius_m + f64::from(high_m))) as f32 + overhang_m;
        node.error_m = node.error_m.min(outer.error_m / ratio);
        node.margin_m = node.margin_m.min(outer.margin_m / ratio - apart_m);
    }
    (node, finished)
}
