//! The rectangles of vegetation tiles that may hold plants within range. A few dozen serve for any number of plants.

use bytemuck::Zeroable;
use glam::{DVec3, IVec2, UVec2, Vec2};

use crate::base::shader_types::{KindGroup, MAX_TILE_RECTS, SCATTER_GROUP, TileRect};
use crate::lattice::{LATTICE_LEVELS, RHOMBI, Square, Vertex, nearest_in_rhombus};
use crate::world::camera::Eye;
use crate::world::surface::SurfaceLevels;

/// A kind group's ranks are cut into at most this many bands, each a quarter of the one before.
const MAX_BANDS: i32 = 6;
/// A band's vegetation tiles are about this share of the distance that it is needed to.
const TILE_SHARE: f64 = 1.0 / 8.0;
/// Lines of the lattice at level 0 are never closer than this on the unit sphere.
const CLOSEST_LINES: f64 = 0.7;
/// A long lens's rectangles are cut down to this many tiles a side, or to a sixth of the whole.
const MIN_SIDE: u32 = 16;
/// A plant's shadow is no longer than this: see `MIN_SHADOW_SUN_COSINE`.
const SHADOW_HEIGHTS: f32 = 9.0;
/// As many as any device can dispatch.
const MAX_THREADS: u32 = 65_535 * SCATTER_GROUP;

pub struct TileRects {
    pub list: Vec<TileRect>,
    /// One for each vegetation tile.
    pub threads: u32,
    levels: SurfaceLevels,
    /// For each rhombus, its square nearest to the eye, and how far away that is.
    nearest: [(Square, f64); RHOMBI as usize],
    lens: Lens,
}

/// What a long lens sees is all near a line along the ground.
#[derive(Default)]
struct Lens {
    magnification: f64,
    /// The line's start, below the eye; and its run and half width for each metre of the view.
    foot_m: DVec3,
    along: DVec3,
    spread: f64,
}

impl TileRects {
    pub fn new(levels: SurfaceLevels) -> Self {
        Self {
            list: Vec::with_capacity(64),
            threads: 0,
            levels,
            nearest: [(Square::root(0), 0.0); _],
            lens: Lens::default(),
        }
    }

    /// Plants are drawn `magnification` times as far as usual. They are the same plants, so the tiles keep their sizes.
    pub fn start_round(&mut self, eye: &Eye, magnification: f64) {
        let direction = eye.direction;
        self.lens = Lens {
            magnification,
            foot_m: direction * eye.radius_m,
            along: eye.axis().reject_from_normalized(direction),
            spread: eye.half_extent.length(),
        };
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
            let reach_m = 1.05 * self.lens.magnification * reach_m;
            let steps = (reach_m / (CLOSEST_LINES * self.levels.grid.radius_m) * f64::from(1 << level)).ceil() as i32;
            for (square, _) in self.nearest.into_iter().filter(|(_, away_m)| *away_m <= reach_m) {
                let Square { rhombus, xy, .. } = square.ancestor(level);
                let origin = (xy - steps).max(IVec2::ZERO);
                let size = ((xy + steps + 1).min(IVec2::splat(1 << level)) - origin).as_uvec2();
                let rect = TileRect { origin, ranks, rhombus, level, group: index, ..Zeroable::zeroed() };
                let side = if self.lens.magnification > 1.0 { (steps as u32 / 3).max(MIN_SIDE) } else { u32::MAX };
                self.add_seen(rect, size, side, reach_m, f64::from(SHADOW_HEIGHTS * group.reach_m));
            }
        }
    }

    /// Adds a rectangle, or if it is larger than `side` those parts of it that are within `margin_m` of the view.
    fn add_seen(&mut self, rect: TileRect, size: UVec2, side: u32, reach_m: f64, margin_m: f64) {
        if size.max_element() <= side {
            return self.add(TileRect { across: size.x, ..rect }, size.element_product());
        }
        let cut = if size.x > size.y { UVec2::new(size.x / 2, 0) } else { UVec2::new(0, size.y / 2) };
        let first = UVec2::select(cut.cmpeq(UVec2::ZERO), size, cut);
        for (origin, size) in [(rect.origin, first), (rect.origin + cut.as_ivec2(), size - cut)] {
            let (grid, Lens { foot_m, along, spread, .. }) = (&self.levels.grid, &self.lens);
            let middle = Vertex { rhombus: rect.rhombus, level: rect.level, xy: origin + size.as_ivec2() / 2 };
            let (from_foot_m, run_m) = (middle.point().direction() * grid.radius_m - *foot_m, *along * reach_m);
            let share = (from_foot_m.dot(run_m) / run_m.length_squared().max(1e-9)).clamp(0.0, 1.0);
            let radius_m = grid.longest_edge_m(rect.level) * f64::from(size.element_sum() / 2 + 1);
            let sag_m = reach_m * reach_m / grid.radius_m;
            if from_foot_m.distance(share * run_m) < radius_m + spread * reach_m + margin_m + sag_m {
                self.add_seen(TileRect { origin, ..rect }, size, side, reach_m, margin_m);
            }
        }
    }

    pub fn add_listed(&mut self, index: u32, veg_tiles: &std::ops::Range<u32>, level: u32) {
        let origin = IVec2::new(veg_tiles.start as i32, 0);
        self.add(TileRect { origin, level, group: index, ..Zeroable::zeroed() }, veg_tiles.len() as u32);
    }

    fn add(&mut self, rect: TileRect, veg_tiles: u32) {
        // Only the longest lens on the most kinds comes near either limit.
        if self.list.len() == MAX_TILE_RECTS as usize || self.threads + veg_tiles > MAX_THREADS {
            return;
        }
        self.list.push(TileRect { first_thread: self.threads, ..rect });
        self.threads += veg_tiles;
    }
}
