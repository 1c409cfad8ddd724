//! How rough a tile of heights is, cell by cell. What finer tiles hold is judged from that, without reading them.

use glam::{IVec2, ivec2};

use crate::geodata::plane::Plane;

/// Pixels along the edge of a cell.
pub const CELL: i32 = 8;

#[derive(Clone, Copy, Default)]
pub struct Roughness {
    /// The greatest second difference, and the greatest difference between neighbours.
    pub bend_m: f32,
    pub step_m: f32,
    /// Whether the layer below may show: through voids, or under the sea.
    pub has_gaps: bool,
}

impl Roughness {
    pub fn max(self, other: Self) -> Self {
        Self {
            bend_m: self.bend_m.max(other.bend_m),
            step_m: self.step_m.max(other.step_m),
            has_gaps: self.has_gaps || other.has_gaps,
        }
    }

    /// Each cell's, row by row.
    pub fn of(heights: &Plane, sea_m: Option<f32>) -> Vec<Self> {
        let (side, across) = (heights.size.x, cells_across(heights.size.x));
        let mut cells = vec![Self::default(); (across * across) as usize];
        for xy in (0..side).flat_map(|y| (0..side).map(move |x| ivec2(x, y))) {
            let (cell, own) = (
                &mut cells[(xy.y / CELL * across + xy.x / CELL) as usize],
                heights.values[(xy.y * side + xy.x) as usize],
            );
            cell.has_gaps |= own.is_nan() || Some(own) == sea_m;
            let IVec2 { x, y } = xy.clamp(IVec2::ONE, IVec2::splat(side - 2));
            for stride in [1, side] {
                let [before, here, after] =
                    [-stride, 0, stride].map(|step| heights.values[(y * side + x + step) as usize]);
                // The greater of a number and NaN is the number.
                cell.bend_m = cell.bend_m.max((before + after - 2.0 * here).abs());
                cell.step_m = cell.step_m.max((after - here).abs());
            }
        }
        cells
    }
}

pub fn cells_across(side: i32) -> i32 {
    (side + CELL - 1) / CELL
}
