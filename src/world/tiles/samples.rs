//! A square array of values on the lattice, with an apron round it.

use std::ops::{Add, Index, Mul};

use glam::{DVec2, IVec2, ivec2};

/// Values at `-apron..=cells + apron` on both axes, row by row.
#[derive(Clone, Debug)]
pub struct Samples<T> {
    cells: i32,
    apron: i32,
    values: Vec<T>,
}

impl<T> Samples<T> {
    pub fn from_fn(cells: i32, apron: i32, mut value: impl FnMut(IVec2) -> T) -> Self {
        let mut values = Vec::with_capacity(((cells + 1 + 2 * apron) as usize).pow(2));
        for y in -apron..cells + apron + 1 {
            values.extend((-apron..cells + apron + 1).map(|x| value(ivec2(x, y))));
        }
        Self { cells, apron, values }
    }

    /// The same shape, holding `values` instead.
    pub fn with<U>(&self, values: Vec<U>) -> Samples<U> {
        assert_eq!(values.len(), self.values.len());
        Samples { cells: self.cells, apron: self.apron, values }
    }

    pub fn values(&self) -> &[T] {
        &self.values
    }

    /// Every place in `values`, up one narrow strip and down the next, so that any run of them is compact.
    pub fn in_strips(&self) -> Vec<usize> {
        const WIDTH: i32 = 8;
        let (side, mut places) = (self.side(), Vec::with_capacity(self.values.len()));
        // Strips begin at multiples of their width, as the lattice's squares do.
        let lefts = (self.apron % WIDTH - WIDTH..side as i32).step_by(WIDTH as usize);
        for (strip, left) in lefts.enumerate() {
            let [left, right] = [left, left + WIDTH].map(|x| x.clamp(0, side as i32) as usize);
            for row in (0..side).map(|row| if strip % 2 == 0 { row } else { side - 1 - row }) {
                places.extend(row * side + left..row * side + right);
            }
        }
        places
    }

    /// A sample's six neighbours, in the order of `STEPS`.
    #[inline(always)]
    pub fn around(&self, xy: IVec2) -> [T; 6]
    where
        T: Copy,
    {
        let (here, row) = (self.place_of(xy), self.side());
        let three = |middle: usize| &self.values[middle - 1..middle + 2];
        let (below, level, above) = (three(here - row), three(here), three(here + row));
        [level[2], above[1], above[0], level[0], below[1], below[2]]
    }

    fn side(&self) -> usize {
        (self.cells + 1 + 2 * self.apron) as usize
    }

    fn place_of(&self, xy: IVec2) -> usize {
        (xy.y + self.apron) as usize * self.side() + (xy.x + self.apron) as usize
    }
}

impl<T> Index<IVec2> for Samples<T> {
    type Output = T;

    fn index(&self, xy: IVec2) -> &T {
        &self.values[self.place_of(xy)]
    }
}

/// The barycentric blend of the three lattice values round `xy`, which lies within `0..=cells`.
pub fn blend<T: Add<Output = T> + Mul<f64, Output = T>>(xy: DVec2, cells: i32, value: impl Fn(IVec2) -> T) -> T {
    let cell = xy.as_ivec2().clamp(IVec2::ZERO, IVec2::splat(cells - 1));
    let DVec2 { x, y } = xy - cell.as_dvec2();
    let (along_x, along_y) = (value(cell + IVec2::X), value(cell + IVec2::Y));
    if x + y > 1.0 {
        value(cell + 1) * (x + y - 1.0) + along_x * (1.0 - y) + along_y * (1.0 - x)
    } else {
        value(cell) * (1.0 - x - y) + along_x * x + along_y * y
    }
}
