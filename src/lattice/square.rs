//! Squares of the lattice, which name height tiles and texture pages.

use arrayvec::ArrayVec;
use glam::{DVec2, IVec2};

use super::{Patch, Vertex};

/// An up patch and the down patch beside it. `xy` is its lowest corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Square {
    pub rhombus: u32,
    pub level: u32,
    pub xy: IVec2,
}

impl Square {
    pub fn root(rhombus: u32) -> Self {
        Self { rhombus, level: 0, xy: IVec2::ZERO }
    }

    /// The square at `level` that holds a place in a rhombus.
    pub fn holding(rhombus: u32, place: DVec2, level: u32) -> Self {
        let n = 1 << level;
        Self { rhombus, level, xy: (place * f64::from(n)).as_ivec2().min(IVec2::splat(n - 1)) }
    }

    /// Whether it lies inside its rhombus.
    pub fn exists(self) -> bool {
        self.xy.min_element() >= 0 && self.xy.max_element() < 1 << self.level
    }

    /// The square that holds it at a level no finer than its own.
    pub fn ancestor(self, level: u32) -> Self {
        Self { xy: self.xy >> (self.level - level), level, ..self }
    }

    pub fn parent(self) -> Option<Self> {
        self.level.checked_sub(1).map(|level| self.ancestor(level))
    }

    /// Row by row.
    pub fn children(self) -> [Self; 4] {
        [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| Self {
            level: self.level + 1,
            xy: 2 * self.xy + step,
            ..self
        })
    }

    /// The up patch, then the down one.
    pub fn patches(self) -> [Patch; 2] {
        [false, true].map(|down| Patch {
            rhombus: self.rhombus,
            level: self.level,
            pivot: self.xy + i32::from(down),
            down,
        })
    }

    /// Its lowest corner, as a vertex of a level at least as fine as its own.
    pub fn origin(self, level: u32) -> Vertex {
        Vertex { rhombus: self.rhombus, level: self.level, xy: self.xy }.at_level(level)
    }

    pub fn centre(self) -> Vertex {
        self.origin(self.level + 1).moved(IVec2::ONE)
    }

    /// The squares of the level above that touch it: those round the corner that it shares with its parent.
    pub fn coarser_around(self) -> ArrayVec<Self, 5> {
        match self.parent() {
            Some(parent) => parent.origin(parent.level).moved(self.xy & 1).squares_around(parent.level),
            None => ArrayVec::new(),
        }
    }

    /// The squares of its own level that touch it, itself included. Some come more than once.
    pub fn neighbourhood(self) -> impl Iterator<Item = Self> {
        let corners = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| self.origin(self.level).moved(step));
        corners.into_iter().flat_map(move |corner| corner.squares_around(self.level))
    }

    /// A total order with coarser squares first.
    pub fn rank(self) -> (u32, u32, i32, i32) {
        (self.level, self.rhombus, self.xy.y, self.xy.x)
    }
}
