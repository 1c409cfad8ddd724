//! Lattice vertices, and what touches them across the edges of rhombi.

use arrayvec::ArrayVec;
use glam::{DVec3, IVec2, ivec2};

use super::icosahedron::{CORNERS, across, corners_of, face_corners};
use super::{LATTICE_LEVELS, Patch, Point, RHOMBI, Square, locate};

/// A vertex of the lattice at one level, as one rhombus names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vertex {
    pub rhombus: u32,
    pub level: u32,
    pub xy: IVec2,
}

impl Vertex {
    /// A vertex within a step of `direction`.
    pub fn near(direction: DVec3, level: u32) -> Self {
        let (rhombus, place) = locate(direction);
        Self { rhombus, level, xy: (place * f64::from(1u32 << level)).round().as_ivec2() }
    }

    /// Its one name, of those that it has in each rhombus on whose rim it lies. It may start beyond its rhombus.
    pub fn canonical(self) -> Self {
        if self.is_inside() { self } else { Self::near(self.point().direction(), self.level) }
    }

    fn is_inside(self) -> bool {
        self.xy.min_element() > 0 && self.xy.max_element() < 1 << self.level
    }

    pub fn moved(self, by: IVec2) -> Self {
        Self { xy: self.xy + by, ..self }
    }

    /// The same place at a level at least as fine.
    pub fn at_level(self, level: u32) -> Self {
        Self { xy: self.xy << (level - self.level), level, ..self }
    }

    /// Its exact point. Beyond the rim of the rhombus, the lattice unfolds onto the neighbouring faces.
    pub fn point(self) -> Point {
        let (mut corners, mut weights) = self.barycentric();
        while let Some(outside) = weights.iter().position(|&weight| weight < 0) {
            let (next, last, past) = ((outside + 1) % 3, (outside + 2) % 3, -weights[outside]);
            corners[outside] = across(corners[outside], [corners[next], corners[last]]);
            weights[outside] = past;
            weights[next] -= past;
            weights[last] -= past;
        }
        let part = |index: usize| CORNERS[corners[index]] * weights[index];
        (part(0) + part(1) + part(2)) * (1 << (LATTICE_LEVELS - self.level))
    }

    /// The patches of its own level that touch it: six, or five at a corner of the icosahedron.
    pub fn patches_around(self) -> ArrayVec<Patch, 6> {
        let mut patches = ArrayVec::new();
        for Self { rhombus, level, xy } in self.names() {
            for (down, towards) in [(false, -1), (true, 1)] {
                let pivots = [IVec2::ZERO, IVec2::X, IVec2::Y].map(|corner| xy + towards * corner);
                let around = pivots.map(|pivot| Patch { rhombus, level, pivot, down });
                patches.extend(around.into_iter().filter(|patch| patch.square().exists()));
            }
        }
        patches
    }

    /// The squares that touch it at `level`, which is no finer than its own.
    pub fn squares_around(self, level: u32) -> ArrayVec<Square, 5> {
        let mut squares = ArrayVec::new();
        for Self { rhombus, xy, .. } in self.names() {
            let shift = self.level - level;
            let (first, last) =
                (((xy - 1) >> shift).max(IVec2::ZERO), (xy >> shift).min(IVec2::splat((1 << level) - 1)));
            for y in first.y..=last.y {
                squares.extend((first.x..=last.x).map(|x| Square { rhombus, level, xy: ivec2(x, y) }));
            }
        }
        squares
    }

    /// The patches of the level above that touch it: two if it halves one of their edges, else five or six.
    pub fn coarser_patches_around(self) -> ArrayVec<Patch, 6> {
        let mut coarser = ArrayVec::new();
        for parent in self.patches_around().into_iter().map(Patch::parent) {
            if !coarser.contains(&parent) {
                coarser.push(parent);
            }
        }
        coarser
    }

    /// This vertex as each rhombus that touches it names it.
    fn names(self) -> ArrayVec<Self, 5> {
        if self.is_inside() {
            return [self].into_iter().collect();
        }
        // On the rim it is a blend of two corners at most, and any rhombus that has both has it.
        let (corners, weights) = self.barycentric();
        let named_by = |rhombus| {
            let mut xy = IVec2::ZERO;
            for (corner, weight) in corners.into_iter().zip(weights).filter(|&(_, weight)| weight > 0) {
                let place = corners_of(rhombus).iter().position(|&other| other == corner)? as i32;
                xy += weight * ivec2(place & 1, place >> 1);
            }
            Some(Self { rhombus, xy, ..self })
        };
        (0..RHOMBI).filter_map(named_by).collect()
    }

    fn barycentric(self) -> ([usize; 3], [i32; 3]) {
        let (n, IVec2 { x, y }) = (1 << self.level, self.xy);
        let second = x + y > n;
        (face_corners(self.rhombus, second), if second { [x + y - n, n - y, n - x] } else { [n - x - y, x, y] })
    }
}
