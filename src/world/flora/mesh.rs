//! A plant that is a mesh.

use bytemuck::Zeroable;
use glam::{Vec3, Vec3Swizzles, Vec4, vec3};

use crate::base::bitmap::{Content, decode, encode};
use crate::base::shader_types::MeshVertexData;
use crate::lattice::Patch;

/// Its root is the origin and its top is at y = 1.
#[derive(Default)]
pub struct Mesh {
    pub vertices: Vec<MeshVertexData>,
    pub indices: Vec<u16>,
}

impl Mesh {
    pub fn stone(layer: u32) -> Self {
        Self::rock(7, Patch::roots().flat_map(Patch::children), layer, 1.0)
    }

    /// With four times a stone's triangles, and a finer grain.
    pub fn boulder(layer: u32) -> Self {
        Self::rock(12, Patch::roots().flat_map(Patch::children).flat_map(Patch::children), layer, 2.2).faceted()
    }

    /// A ball with chips knocked off it, half buried.
    fn rock(seed: u64, triangles: impl Iterator<Item = Patch>, layer: u32, copies: f32) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut chip = |_| {
            let way = Vec3::from_array([(); 3].map(|()| random.f32() - 0.5)).normalize();
            (way, 0.6 + 0.3 * random.f32())
        };
        let chips = Vec::from_iter((0..16).map(&mut chip));
        let (mut mesh, mut points) = (Self::default(), Vec::new());
        for point in triangles.flat_map(Patch::corners).map(|corner| corner.point()) {
            if !points.contains(&point) {
                points.push(point);
                let way = point.direction().as_vec3();
                let reach = chips.iter().map(|(face, depth)| depth / face.dot(way).max(1e-3)).fold(1.0, f32::min);
                let (position, uv) =
                    (way * reach * vec3(1.5, 0.85, 1.1) + 0.25 * Vec3::Y, copies * (0.5 * way.xz() + 0.3 * way.y));
                mesh.vertices.push(MeshVertexData { position, layer, colour: !0, uv, ..Zeroable::zeroed() });
            }
            mesh.indices.extend(points.iter().position(|&other| other == point).map(|index| index as u16));
        }
        mesh.fill_in_normals();
        mesh
    }

    /// With vertices of its own for each triangle, whose normals lean to that triangle's, so that edges are crisp.
    fn faceted(self) -> Self {
        let lean = |corners: [&MeshVertexData; 3]| {
            let [p, q, r] = corners.map(|corner| corner.position);
            corners.map(|it| MeshVertexData {
                normal: (0.4 * it.normal + (q - p).cross(r - p).normalize()).normalize(),
                ..*it
            })
        };
        let vertices = Vec::from_iter(self.triangles().flat_map(lean));
        Self { indices: (0..vertices.len() as u16).collect(), vertices }
    }

    /// Gives each vertex that has no normal the mean of its triangles'.
    pub fn fill_in_normals(&mut self) {
        let mut sums = vec![Vec3::ZERO; self.vertices.len()];
        for triangle in self.indices.chunks_exact(3) {
            let [p, q, r] = [0, 1, 2].map(|corner| self.vertices[usize::from(triangle[corner])].position);
            triangle.iter().for_each(|&index| sums[usize::from(index)] += (q - p).cross(r - p));
        }
        for (vertex, sum) in self.vertices.iter_mut().zip(sums) {
            vertex.normal = vertex.normal.normalize_or(sum.normalize_or(Vec3::Y));
        }
    }

    pub fn triangles(&self) -> impl Iterator<Item = [&MeshVertexData; 3]> {
        self.indices
            .chunks_exact(3)
            .map(|triangle| [0, 1, 2].map(|corner| &self.vertices[usize::from(triangle[corner])]))
    }

    /// The corners of the box round it.
    pub fn bounds(&self) -> (Vec3, Vec3) {
        let places = || self.vertices.iter().map(|vertex| vertex.position);
        (places().fold(Vec3::MAX, Vec3::min), places().fold(Vec3::MIN, Vec3::max))
    }

    /// How far it reaches from its stem, once it is widened.
    pub fn girth(&self, width: f32) -> f32 {
        let reach = |Vec3 { x, y, z }| vec3(width * x, y - y.clamp(0.0, 1.0), width * z).length();
        self.vertices.iter().map(|vertex| reach(vertex.position)).fold(0.0, f32::max)
    }
}

/// As a vertex holds it: the square root, in bytes.
pub fn packed_colour(linear: Vec4) -> u32 {
    u32::from_le_bytes(encode(linear.map(f32::sqrt), Content::Data))
}

pub fn unpacked_colour(packed: u32) -> Vec4 {
    let root = decode(packed.to_le_bytes(), Content::Data);
    root * root
}
