//! The page table is a clipmap: at each level of each rhombus, it has entries for a window that follows the eye.

use glam::{DVec3, IVec2, IVec4};

use crate::base::shader_types::{REQUEST_VALID, WINDOW_SLACK};
use crate::lattice::{LATTICE_LEVELS, RHOMBI, Square, Vertex, longest_edge, nearest_in_rhombus};
use crate::world::camera::Eye;

#[derive(Clone, Copy)]
pub struct Clipmap {
    /// In pages: a power of two.
    pub side: u32,
    /// For each rhombus, its place nearest to the eye and the distance that is left, in finest steps.
    pub centres: [IVec4; RHOMBI as usize],
}

impl Clipmap {
    /// A request has eight bits for each axis.
    const LARGEST_SIDE: u32 = 256;

    /// Wide enough that a pixel seldom has to take a coarser page than it would like.
    pub fn side_for(pixels_per_radian: f64) -> u32 {
        ((pixels_per_radian / 16.0) as u32).clamp(32, Self::LARGEST_SIDE).next_power_of_two()
    }

    pub fn of(eye: &Eye) -> Self {
        Self::around(eye.direction, Self::side_for(eye.pixels_per_radian()))
    }

    pub fn around(direction: DVec3, side: u32) -> Self {
        let centre = |rhombus: usize| {
            let (rhombus, steps) = (rhombus as u32, f64::from(1u32 << LATTICE_LEVELS));
            let xy = (nearest_in_rhombus(rhombus, direction) * steps).as_ivec2();
            let away = Vertex { rhombus, level: LATTICE_LEVELS, xy }.point().direction().distance(direction);
            xy.extend((0.8 * away / longest_edge(LATTICE_LEVELS)) as i32).extend(0)
        };
        Self { side, centres: std::array::from_fn(centre) }
    }

    /// The lowest corner of a window, or `None` if the eye is so far away that no pixel will look in it.
    pub fn origin(&self, rhombus: u32, level: u32) -> Option<IVec2> {
        let (centre, side, slack) = (self.centres[rhombus as usize], self.side as i32, WINDOW_SLACK as i32);
        let shift = LATTICE_LEVELS - level;
        let snapped = ((IVec2::new(centre.x, centre.y) >> shift) + (slack - side) / 2) & -slack;
        (centre.z >> shift <= side / 2).then(|| snapped.min(IVec2::splat((1 << level) - side)).max(IVec2::ZERO))
    }

    /// The page that a pixel asked for while these were the windows.
    pub fn requested(&self, request: u32) -> Option<Square> {
        let [x, y, level, rhombus] = (request ^ REQUEST_VALID).to_le_bytes().map(u32::from);
        let origin = (rhombus < RHOMBI && level <= LATTICE_LEVELS).then(|| self.origin(rhombus, level))??;
        let xy = origin + ((IVec2::new(x as i32, y as i32) - origin) & (self.side as i32 - 1));
        Some(Square { rhombus, level, xy }).filter(|page| page.exists())
    }
}
