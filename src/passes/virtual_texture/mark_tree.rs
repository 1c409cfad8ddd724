//! A quadtree over the lattice with a list of marks at each node, so a pixel or a plant only looks at those near it.
//!
//! A leaf lists all that come within its reach. Any other node serves only footprints too wide for its children, and
//! leaves out what is too faint to show in those. `marks_near` in `marks.glsl` walks it.

use std::collections::BinaryHeap;

use glam::IVec2;

use crate::base::shader_types::{MARK_NODE_FOOTPRINTS, MARK_NODE_WORDS, MARK_TREE_WORDS};
use crate::lattice::{LATTICE_LEVELS, RHOMBI, Square, typical_edge};
use crate::world::surface::Placed;

/// A node with no more marks than this is not worth splitting.
const FEW_MARKS: usize = 8;
/// A leaf may fill the picture, so of a deeper pile only the top is kept, which spares the driver's watchdog.
const MAX_LEAF_MARKS: usize = 256;
/// As a share of a footprint. Pages leave out the same.
const FAINTEST_HALF_WIDTH: f64 = 0.01;

struct Node {
    square: Square,
    /// In the order in which they lie on each other.
    marks: Vec<u32>,
    first_child: Option<usize>,
}

impl Node {
    /// With those of `marks` that can show in the square.
    fn new(square: Square, marks: &[u32], placed: &[Placed]) -> Self {
        let centre = square.centre().point().direction();
        let corners = [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y];
        let corners = corners.map(|step| square.origin(square.level).moved(step).point().direction());
        let inwards = [0, 1, 2, 3].map(|side| {
            let normal = corners[side].cross(corners[(side + 1) % 4] - corners[side]).normalize();
            normal * normal.dot(centre).signum()
        });
        // The widest footprint blurs a mark by less than this.
        let blur_rad = typical_edge(square.level) / f64::from(MARK_NODE_FOOTPRINTS);
        let radius_rad = corners.iter().map(|corner| corner.distance(centre)).fold(0.0, f64::max);
        let can_show = |mark: &Placed| {
            mark.comes_within(centre, radius_rad + blur_rad)
                && inwards.iter().all(|&normal| mark.reach_past_rad(normal) > -blur_rad)
        };
        let marks = marks.iter().copied().filter(|&mark| can_show(&placed[mark as usize]));
        Self { square, marks: marks.collect(), first_child: None }
    }
}

/// The nodes, roots first, and then their lists. The fullest are split first, until `MARK_TREE_WORDS` are used.
pub fn build(placed: &[Placed]) -> Vec<u32> {
    let half_width_rad = |&mark: &u32| placed[mark as usize].half_width_rad();
    let words_of = |node: &Node| MARK_NODE_WORDS as usize + node.marks.len();

    let all = Vec::from_iter(0..placed.len() as u32);
    let mut nodes = Vec::from_iter((0..RHOMBI).map(|rhombus| Node::new(Square::root(rhombus), &all, placed)));
    let mut words: usize = nodes.iter().map(words_of).sum();
    let mut leaves = BinaryHeap::from_iter(nodes.iter().map(|node| node.marks.len()).zip(0..));
    while let Some((_, index)) = leaves.pop().filter(|&(count, _)| count > FEW_MARKS) {
        let Node { square, marks, .. } = &nodes[index];
        let edge_rad = typical_edge(square.level);
        // Marks that are far larger than it would only be in all of its children.
        if square.level + 1 == LATTICE_LEVELS || marks.iter().all(|mark| half_width_rad(mark) > 2.0 * edge_rad) {
            continue;
        }
        let faintest_rad = FAINTEST_HALF_WIDTH * 0.5 * edge_rad / f64::from(MARK_NODE_FOOTPRINTS);
        let shown = Vec::from_iter(marks.iter().copied().filter(|mark| half_width_rad(mark) > faintest_rad));
        let children = square.children().map(|child| Node::new(child, marks, placed));
        words = words + shown.len() + children.iter().map(words_of).sum::<usize>() - marks.len();
        if words > MARK_TREE_WORDS as usize {
            break;
        }
        (nodes[index].marks, nodes[index].first_child) = (shown, Some(nodes.len()));
        leaves.extend(children.iter().map(|child| child.marks.len()).zip(nodes.len()..));
        nodes.extend(children);
    }
    flatten(&nodes)
}

/// A node is where its list starts, how long that is, and its first child, or 0.
fn flatten(nodes: &[Node]) -> Vec<u32> {
    let mut words = vec![0; nodes.len() * MARK_NODE_WORDS as usize];
    for (index, Node { marks, first_child, .. }) in nodes.iter().enumerate() {
        let buried = if first_child.is_some() { 0 } else { marks.len().saturating_sub(MAX_LEAF_MARKS) };
        let record = [words.len(), marks.len() - buried, first_child.unwrap_or(0)].map(|word| word as u32);
        words[index * record.len()..][..record.len()].copy_from_slice(&record);
        words.extend(&marks[buried..]);
    }
    words
}
