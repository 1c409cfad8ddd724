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

use glam::{DVec2, DVec3, IVec2, ivec2};

pub use icosahedron::{RHOMBI, locate, locate_from, nearest_in_rhombus, packed_corners, projection, short_diagonal};
pub use patch::Patch;
pub use point::Point;
pub use square::Square;
pub use vertex::Vertex;

pub use crate::base::shader_types::LATTICE_LEVELS;

/// The six steps to a vertex's neighbours, anticlockwise.
pub const STEPS: [IVec2; 6] = [ivec2(1, 0), ivec2(0, 1), ivec2(-1, 1), ivec2(-1, 0), ivec2(0, -1), ivec2(1, -1)];

/// The corners of the triangle that holds `xy`, which lies within `0..=cells`, and their weights there.
#[inline]
pub fn triangle_round(xy: DVec2, cells: i32) -> ([IVec2; 3], DVec3) {
    let cell = xy.as_ivec2().clamp(IVec2::ZERO, IVec2::splat(cells - 1));
    let DVec2 { x, y } = xy - cell.as_dvec2();
    let (first, weights) = match x + y > 1.0 {
        true => (cell + 1, DVec3::new(x + y - 1.0, 1.0 - y, 1.0 - x)),
        false => (cell, DVec3::new(1.0 - x - y, x, y)),
    };
    ([first, cell + IVec2::X, cell + IVec2::Y], weights)
}

/// No edge at `level` spans more than this on the unit sphere. The longest are at the centres of faces.
pub fn longest_edge(level: u32) -> f64 {
    1.3232 / f64::from(1u32 << level)
}

/// The length of an average edge at `level` on the unit sphere.
pub fn typical_edge(level: u32) -> f64 {
    1.2 / f64::from(1u32 << level)
}
