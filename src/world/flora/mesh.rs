//! A plant that is a mesh.

use bytemuck::Zeroable;
use glam::{Vec3, Vec3Swizzles, vec3};

use crate::base::shader_types::MeshVertexData;
use crate::lattice::Patch;

/// Its root is the origin and its top is at y = 1.
#[derive(Default)]
pub struct Mesh {
    pub vertices: Vec<MeshVertexData>,
    pub indices: Vec<u16>,
}

impl Mesh {
    /// A ball with chips knocked off it, half buried.
    pub fn stone(layer: u32) -> Self {
        let mut random = fastrand::Rng::with_seed(7);
        let mut chip = |_| {
            let way = Vec3::from_array([(); 3].map(|()| random.f32() - 0.5)).normalize();
            (way, 0.6 + 0.3 * random.f32())
        };
        let chips = Vec::from_iter((0..16).map(&mut chip));
        let (mut mesh, mut points) = (Self::default(), Vec::new());
        for point in Patch::roots().flat_map(Patch::children).flat_map(Patch::corners).map(|corner| corner.point()) {
            if !points.contains(&point) {
                points.push(point);
                let way = point.direction().as_vec3();
                let reach = chips.iter().map(|(face, depth)| depth / face.dot(way).max(1e-3)).fold(1.0, f32::min);
                let (position, uv) =
                    (way * reach * vec3(1.5, 0.85, 1.1) + 0.25 * Vec3::Y, 0.5 * way.xz() + 0.3 * way.y);
                mesh.vertices.push(MeshVertexData { position, layer, colour: !0, uv, ..Zeroable::zeroed() });
            }
            mesh.indices.extend(points.iter().position(|&other| other == point).map(|index| index as u16));
        }
        mesh.fill_in_normals();
        mesh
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

    /// How far it reaches from its stem, once it is widened.
    pub fn girth(&self, width: f32) -> f32 {
        let reach = |Vec3 { x, y, z }| vec3(width * x, y - y.clamp(0.0, 1.0), width * z).length();
        self.vertices.iter().map(|vertex| reach(vertex.position)).fold(0.0, f32::max)
    }
}
