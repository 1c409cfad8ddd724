//! The triangles of the quadtree.

use glam::IVec2;

use super::{RHOMBI, Square, Vertex};

/// A triangle of the lattice. Its other corners are one step along each axis from its pivot: forwards for
/// an up patch, backwards for a down one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Patch {
    pub rhombus: u32,
    pub level: u32,
    pub pivot: IVec2,
    pub down: bool,
}

impl Patch {
    /// The 20 faces.
    pub fn roots() -> impl Iterator<Item = Self> {
        (0..RHOMBI).flat_map(|rhombus| Square { rhombus, level: 0, xy: IVec2::ZERO }.patches())
    }

    /// +1 for an up patch, −1 for a down one.
    pub fn sign(self) -> i32 {
        if self.down { -1 } else { 1 }
    }

    /// Anticlockwise, from the pivot.
    pub fn corners(self) -> [Vertex; 3] {
        let Self { rhombus, level, pivot, .. } = self;
        [IVec2::ZERO, IVec2::X, IVec2::Y].map(|step| Vertex { rhombus, level, xy: pivot + self.sign() * step })
    }

    /// One at each corner, and then the middle one, which points the other way.
    pub fn children(self) -> [Self; 4] {
        [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| Self {
            level: self.level + 1,
            pivot: 2 * self.pivot + self.sign() * step,
            down: self.down != (step == IVec2::ONE),
            ..self
        })
    }

    pub fn parent(self) -> Self {
        let square = self.square();
        let down = (square.xy & 1).element_sum() + i32::from(self.down) > 1;
        square.ancestor(self.level - 1).patches()[usize::from(down)]
    }

    /// The square that it is half of.
    pub fn square(self) -> Square {
        Square { rhombus: self.rhombus, level: self.level, xy: self.pivot - i32::from(self.down) }
    }
}
