//! The bed map: the depth of the sea on a grid round the eye, from the height tiles. Breakers follow its contours.

use glam::{DVec3, Vec4};

use super::swell::{MAP_HEIGHTS_M, MAP_REACH_M};
use crate::base::math::east_north;
use crate::base::shader_types::BED_SIDE;
use crate::lattice::{Square, Vertex, locate, locate_from, typical_edge};
use crate::passes::height_tiles::TileStreamer;
use crate::world::camera::Eye;
use crate::world::height::relief_scale;
use crate::world::tiles::Grid;

pub const DEPTHS: usize = (BED_SIDE * BED_SIDE) as usize;
/// The grid's centre is a lattice point this near to the eye, and stays until another is nearer.
const CENTRE_SPACING_M: f64 = 60.0;
const HALF_WIDTH_M: f64 = MAP_REACH_M + CENTRE_SPACING_M;

/// Which grid suits an eye.
#[derive(Clone, Copy, PartialEq)]
pub struct BedGrid {
    centre: DVec3,
    cell_rad: f64,
    /// Of the tiles that it is taken from. The nine round the centre cover it.
    level: u32,
}

impl BedGrid {
    /// `None` if the eye is too high to need one, or under water.
    pub fn round(eye: &Eye, sea_m: f64, grid: &Grid) -> Option<Self> {
        let rad_per_m = relief_scale(eye.radius_m) / eye.radius_m;
        let level_of = |metres: f64| (typical_edge(0) / (metres * rad_per_m)).log2().max(0.0) as u32;
        (0.0..MAP_HEIGHTS_M[1] * rad_per_m).contains(&((eye.altitude_m - sea_m) / eye.radius_m)).then(|| Self {
            centre: Vertex::near(eye.direction, level_of(CENTRE_SPACING_M) + 1).point().direction(),
            cell_rad: 2.0 * HALF_WIDTH_M * rad_per_m / f64::from(BED_SIDE - 1),
            level: level_of(1.3 * HALF_WIDTH_M).min(grid.finest_tile_level),
        })
    }

    pub fn tiles(&self) -> impl Iterator<Item = Square> + use<> {
        let (rhombus, place) = locate(self.centre);
        Square::holding(rhombus, place, self.level).neighbourhood()
    }

    /// `Swell::bed_axes`.
    pub fn axes(&self, eye: &Eye) -> [Vec4; 2] {
        <[DVec3; 2]>::from(east_north(self.centre)).map(|axis| {
            let below_the_eye = axis.dot(eye.direction) / self.cell_rad + 0.5 * f64::from(BED_SIDE - 1);
            (axis.reject_from_normalized(eye.direction) / (self.cell_rad * eye.radius_m))
                .extend(below_the_eye)
                .as_vec4()
        })
    }

    /// Row by row from the south. Where a tile has not come, its ancestor serves.
    pub fn fill(&self, depths_m: &mut [f32], tiles: &TileStreamer, sea_m: f64) {
        let ((east, north), mut rhombus) = (east_north(self.centre), 0);
        for (index, depth_m) in (0..).zip(depths_m) {
            let [x, y] = [index % BED_SIDE, index / BED_SIDE].map(|it| f64::from(it) - 0.5 * f64::from(BED_SIDE - 1));
            let place;
            (rhombus, place) = locate_from(rhombus, (self.centre + self.cell_rad * (x * east + y * north)).normalize());
            *depth_m = (sea_m - tiles.height_m(rhombus, place, self.level)) as f32;
        }
    }
}
