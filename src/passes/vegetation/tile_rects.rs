//! The rectangles of vegetation tiles that may hold plants within range. A few dozen serve for any number of plants.

use bytemuck::Zeroable;
use glam::{DVec3, IVec2, Vec2};

use crate::base::shader_types::{KindGroup, TileRect};
use crate::lattice::{LATTICE_LEVELS, RHOMBI, Square, nearest_in_rhombus};
use crate::world::surface::SurfaceLevels;

/// A kind group's ranks are cut into at most this many bands, each a quarter of the one before.
const MAX_BANDS: i32 = 6;
/// A band's vegetation tiles are about this share of the distance that it is needed to.
const TILE_SHARE: f64 = 1.0 / 8.0;
/// Lines of the lattice at level 0 are never closer than this on the unit sphere.
const CLOSEST_LINES: f64 = 0.7;

pub struct TileRects {
    pub list: Vec<TileRect>,
    /// One for each vegetation tile.
    pub threads: u32,
    levels: SurfaceLevels,
    /// For each rhombus, its square nearest to the eye, and how far away that is.
    nearest: [(Square, f64); RHOMBI as usize],
}

impl TileRects {
    pub fn new(levels: SurfaceLevels) -> Self {
        Self { list: Vec::with_capacity(64), threads: 0, levels, nearest: [(Square::root(0), 0.0); _] }
    }

    pub fn start_round(&mut self, direction: DVec3) {
        self.list.clear();
        self.threads = 0;
        self.nearest = std::array::from_fn(|rhombus| {
            let square = Square::holding(rhombus as u32, nearest_in_rhombus(rhombus as u32, direction), LATTICE_LEVELS);
            let corner = square.origin(LATTICE_LEVELS);
            (square, self.levels.grid.radius_m * corner.point().direction().distance(direction))
        });
    }

    /// The share kept falls as the square of distance, so each band is needed twice as far out as the last.
    pub fn add_group(&mut self, index: u32, group: &KindGroup) {
        let (thin_from_m, range_m) = (f64::from(group.thin_from_m), f64::from(group.range_m));
        let bands = ((range_m / thin_from_m).log2().ceil() as i32).clamp(1, MAX_BANDS);
        for band in 0..bands {
            let (top, is_last) = (0.25f32.powi(band), band == bands - 1);
            let reach_m = if is_last { range_m } else { thin_from_m * f64::from(2 << band) };
            // A vegetation tile is one workgroup's work, so a sparse kind group has larger ones.
            let fills_a_group_m = f64::from(100.0 / (top * group.density)).sqrt().min(0.5 * reach_m);
            let level = self.levels.vegetation_tile_level((TILE_SHARE * reach_m).max(fills_a_group_m));
            let ranks = Vec2::new(if is_last { 0.0 } else { 0.25 * top }, top);
            // Ground below the sphere is nearer than the lattice says.
            let reach_m = 1.05 * reach_m;
            let steps = (reach_m / (CLOSEST_LINES * self.levels.grid.radius_m) * f64::from(1 << level)).ceil() as i32;
            for (square, _) in self.nearest.into_iter().filter(|(_, away_m)| *away_m <= reach_m) {
                let Square { rhombus, xy, .. } = square.ancestor(level);
                let origin = (xy - steps).max(IVec2::ZERO);
                let size = ((xy + steps + 1).min(IVec2::splat(1 << level)) - origin).as_uvec2();
                let rect =
                    TileRect { origin, ranks, across: size.x, rhombus, level, group: index, ..Zeroable::zeroed() };
                self.add(rect, size.element_product());
            }
        }
    }

    pub fn add_listed(&mut self, index: u32, veg_tiles: &std::ops::Range<u32>, level: u32) {
        let origin = IVec2::new(veg_tiles.start as i32, 0);
        self.add(TileRect { origin, level, group: index, ..Zeroable::zeroed() }, veg_tiles.len() as u32);
    }

    fn add(&mut self, rect: TileRect, veg_tiles: u32) {
        self.list.push(TileRect { first_thread: self.threads, ..rect });
        self.threads += veg_tiles;
    }
}
