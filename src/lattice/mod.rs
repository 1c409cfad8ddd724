//! The triangular lattice on the icosahedron that addresses everything on the planet. No Vulkan.
//!
//! The 20 faces pair up into ten rhombi. At level `L` a rhombus has integer coordinates `(x, y)` from 0
//! to `n = 2^L`. Its first face is `x + y ≤ n`, with barycentric coordinates `(n − x − y, x, y)`, and its
//! second is the rest, with `(x + y − n, n − x, n − y)`.

mod icosahedron;
mod patch;
mod point;
mod square;
#[cfg(test)]
mod tests;
mod vertex;

pub use icosahedron::{RHOMBI, locate, locate_from, nearest_in_rhombus, packed_corners};
pub use patch::Patch;
pub use point::Point;
pub use square::Square;
pub use vertex::Vertex;

pub use crate::base::shader_types::LATTICE_LEVELS;

/// The six steps to a vertex's neighbours, anticlockwise.
pub const STEPS: [glam::IVec2; 6] = {
    use glam::ivec2;
    [ivec2(1, 0), ivec2(0, 1), ivec2(-1, 1), ivec2(-1, 0), ivec2(0, -1), ivec2(1, -1)]
};

/// No edge at `level` spans more than this on the unit sphere. The longest are at the centres of faces.
pub fn longest_edge(level: u32) -> f64 {
    1.3232 / f64::from(1u32 << level)
}

/// The length of an average edge at `level` on the unit sphere.
pub fn typical_edge(level: u32) -> f64 {
    1.2 / f64::from(1u32 << level)
}
