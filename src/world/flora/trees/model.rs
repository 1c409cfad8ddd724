//! All that it takes to draw one tree at any distance, made from its mesh. A user's tree and a built-in one are alike here.

use bytemuck::Zeroable;
use glam::{UVec2, Vec2, Vec3};
use half::f16;
use optimesh::simplifier::{self, SimplifyTarget, VertexData};

use super::impostor::Impostor;
use super::occlusion::Occlusion;
use crate::base::bitmap::Bitmap;
use crate::base::shader_types::{LEVEL_1_LEAVES, LEVEL_2_LEAVES, MESH_LEVELS, MeshVertexData, TreeVertex};
use crate::world::flora::mesh::{Mesh, packed_colour, unpacked_colour};

/// How far each level's wood may be from the mesh, as a share of its height. That is under a pixel where it is used.
const WOOD_ERRORS: [f32; MESH_LEVELS as usize] = [0.0, 0.0025, 0.005];
const LEAVES_KEPT: [f32; MESH_LEVELS as usize] = [1.0, LEVEL_1_LEAVES, LEVEL_2_LEAVES];
/// Leaves may be thinned out if there are so many, each smaller than this share of the tree's height.
const MIN_THINNED_LEAVES: usize = 40;
const MAX_THINNED_SIZE: f32 = 0.25;

pub struct TreeModel {
    pub vertices: Vec<TreeVertex>,
    /// The indices of each level of detail, finest first.
    pub levels: [Vec<u16>; MESH_LEVELS as usize],
    pub impostor: Impostor,
    pub has_leaves: bool,
}

/// What a vertex is part of.
#[derive(Clone, Copy, Default)]
struct Part {
    is_leaf: bool,
    centre: Vec3,
    /// From 0 to 1, for a leaf that may be thinned out. Those of a high rank go first.
    rank: Option<f32>,
}

impl TreeModel {
    /// The mesh's layers are those of `pictures`, which on the GPU start at `first_layer`.
    pub fn new(mut mesh: Mesh, pictures: &[Vec<Bitmap>], first_layer: u32) -> Self {
        let covers = Vec::from_iter(pictures.iter().map(|mips| cover_of(&mips[mips.len().saturating_sub(6)])));
        let parts = parts_of(&mesh, |vertex| covers[vertex.layer as usize] < 0.95);
        let occlusion = Occlusion::of(&mesh, &covers);
        for vertex in &mut mesh.vertices {
            vertex.colour = packed_colour(unpacked_colour(vertex.colour) * occlusion.openness_at(vertex.position));
        }
        let packed = |(vertex, part)| packed(vertex, part, first_layer);
        let (mut impostor, has_leaves) = (Impostor::of(&mesh, pictures), parts.iter().any(|part| part.is_leaf));
        // From above, little but leaves is seen.
        impostor.shape.leaf_albedo = if has_leaves { impostor.mean_albedo } else { Vec3::Y };
        Self {
            vertices: mesh.vertices.iter().zip(&parts).map(packed).collect(),
            levels: std::array::from_fn(|level| level_of(&mesh, &parts, level)),
            impostor,
            has_leaves,
        }
    }
}

/// The share of a picture that passes the alpha test.
fn cover_of(picture: &Bitmap) -> f32 {
    picture.pixels.iter().filter(|pixel| pixel[3] >= 128).count() as f32 / picture.pixels.len() as f32
}

/// For each vertex. Triangles that share vertices are one part.
fn parts_of(mesh: &Mesh, is_leaf: impl Fn(&MeshVertexData) -> bool) -> Vec<Part> {
    let mut firsts = Vec::from_iter(0..mesh.vertices.len());
    let first_of = |firsts: &[usize], mut index: usize| {
        while firsts[index] != index {
            index = firsts[index];
        }
        index
    };
    for triangle in mesh.indices.chunks_exact(3) {
        let own = [0, 1, 2].map(|corner| first_of(&firsts, triangle[corner].into()));
        let least = own[0].min(own[1]).min(own[2]);
        own.into_iter().chain(triangle.iter().map(|&it| it.into())).for_each(|index| firsts[index] = least);
    }
    let firsts = Vec::from_iter((0..firsts.len()).map(|index| first_of(&firsts, index)));

    let mut boxes = vec![(Vec3::MAX, Vec3::MIN); firsts.len()];
    for (vertex, &first) in mesh.vertices.iter().zip(&firsts) {
        boxes[first] = (boxes[first].0.min(vertex.position), boxes[first].1.max(vertex.position));
    }
    let is_small =
        |first: usize| is_leaf(&mesh.vertices[first]) && boxes[first].0.distance(boxes[first].1) < MAX_THINNED_SIZE;
    let small = Vec::from_iter((0..firsts.len()).filter(|&index| firsts[index] == index && is_small(index)));
    // Neighbours have ranks far apart, so that a crown thins out evenly.
    let rank_of = |first| small.binary_search(&first).ok().map(|count| (count as f32 * 0.618_034).fract());
    let part = |first: usize| Part {
        is_leaf: is_leaf(&mesh.vertices[first]),
        centre: boxes[first].0.midpoint(boxes[first].1),
        rank: rank_of(first).filter(|_| small.len() >= MIN_THINNED_LEAVES),
    };
    firsts.iter().map(|&first| part(first)).collect()
}

/// The wood is simplified. Leaves are thinned out and the rest enlarged, after Cook and others, "Stochastic
/// Simplification of Aggregate Detail" (2007). They come first, the outermost first of all, to hide what follows.
fn level_of(mesh: &Mesh, parts: &[Part], level: usize) -> Vec<u16> {
    let part_of = |triangle: &[u16]| parts[usize::from(triangle[0])];
    let (mut leaves, rest): (Vec<_>, Vec<_>) = mesh.indices.chunks_exact(3).partition(|it| part_of(it).rank.is_some());
    leaves.retain(|triangle| part_of(triangle).rank < Some(LEAVES_KEPT[level]));
    leaves.sort_by(|p, q| part_of(q).centre.with_y(0.0).length().total_cmp(&part_of(p).centre.with_y(0.0).length()));

    let rest = Vec::from_iter(rest.concat().into_iter().map(u32::from));
    let mut simpler = rest.clone();
    if level > 0 && !rest.is_empty() {
        let positions = Vec::from_iter(mesh.vertices.iter().flat_map(|vertex| vertex.position.to_array()));
        let vertices = VertexData { positions: &positions, count: mesh.vertices.len(), stride: size_of::<Vec3>() };
        let options = simplifier::SIMPLIFY_ERROR_ABSOLUTE | simplifier::SIMPLIFY_PRUNE | simplifier::SIMPLIFY_SPARSE;
        let target = SimplifyTarget { target_index_count: 0, target_error: WOOD_ERRORS[level], options };
        let (count, _) = simplifier::simplify(&mut simpler, &rest, &vertices, &target);
        simpler.truncate(count);
    }
    leaves.concat().into_iter().chain(simpler.into_iter().map(|index| index as u16)).collect()
}

fn packed(vertex: &MeshVertexData, part: &Part, first_layer: u32) -> TreeVertex {
    let two = |pair: Vec2| bytemuck::cast(pair.to_array().map(f16::from_f32));
    let four = |three: Vec3, fourth: f32| UVec2::new(two(three.truncate()), two(Vec2::new(three.z, fourth)));
    let normal = (127.0 * vertex.normal.extend(part.is_leaf.into())).round().to_array().map(|it| it as i8);
    TreeVertex {
        position_and_rank: four(vertex.position, part.rank.unwrap_or(-1.0)),
        centre_and_layer: four(part.centre, (first_layer + vertex.layer) as f32),
        uv: two(vertex.uv),
        normal_and_leafiness: bytemuck::cast(normal),
        colour: vertex.colour,
        ..Zeroable::zeroed()
    }
}
