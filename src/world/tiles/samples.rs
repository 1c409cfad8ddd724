//! A square array of values on the lattice, with an apron round it.

use std::ops::{Add, Index, Mul};

use glam::{DVec2, IVec2, ivec2};

use crate::lattice::triangle_round;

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

    /// Every place in `values`, in boxes of 4 × 2, up one narrow strip and down the next. So any run of them is compact.
    pub fn in_strips(&self) -> Vec<usize> {
        const WIDTH: usize = 8;
        let (side, mut places) = (self.side(), Vec::with_capacity(self.values.len()));
        // Strips and boxes begin at multiples of their size, as the lattice's squares do.
        let margin = WIDTH - self.apron as usize % WIDTH;
        let span =
            |from: usize, size: usize| from.saturating_sub(margin)..(from + size).saturating_sub(margin).min(side);
        let pairs = (margin + side).div_ceil(2);
        for strip in 0..(margin + side).div_ceil(WIDTH) {
            for pair in (0..pairs).map(|pair| if strip % 2 == 0 { pair } else { pairs - 1 - pair }) {
                for columns in [0, WIDTH / 2].map(|left| span(strip * WIDTH + left, WIDTH / 2)) {
                    span(2 * pair, 2).for_each(|row| places.extend(columns.clone().map(|column| row * side + column)));
                }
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
    let ([p, q, r], weights) = triangle_round(xy, cells);
    value(p) * weights.x + value(q) * weights.y + value(r) * weights.z
}
