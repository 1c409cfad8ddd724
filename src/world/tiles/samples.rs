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
        for y in -apron..=cells + apron {
            values.extend((-apron..=cells + apron).map(|x| value(ivec2(x, y))));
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
}

impl<T> Index<IVec2> for Samples<T> {
    type Output = T;

    fn index(&self, xy: IVec2) -> &T {
        &self.values[((xy.y + self.apron) * (self.cells + 1 + 2 * self.apron) + xy.x + self.apron) as usize]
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
