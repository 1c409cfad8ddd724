//! The rectangles of vegetation tiles that may hold plants within range. A few dozen serve for any number of plants.

use bytemuck::Zeroable;
use glam::{DVec3, IVec2, UVec2};

use crate::base::shader_types::{KindGroup, MAX_TILE_RECTS, MIN_SHADOW_SUN_COSINE, SCATTER_GROUP, TileRect};
use crate::lattice::{LATTICE_LEVELS, RHOMBI, Square, Vertex, nearest_in_rhombus};
use crate::world::camera::Eye;
use crate::world::scatter::{Band, ScatterLattice};

/// Lines of the lattice at level 0 are never closer than this on the unit sphere.
const CLOSEST_LINES: f64 = 0.7;
/// A long lens's rectangles are cut down to this many tiles a side, or to a sixth of the whole.
const MIN_SIDE: u32 = 16;
/// As many as any device can dispatch.
const MAX_THREADS: u32 = 65_535 * SCATTER_GROUP;

pub struct TileRects {
    pub list: Vec<TileRect>,
    /// One for each vegetation tile.
    pub threads: u32,
    lattice: ScatterLattice,
    /// For each rhombus, its square nearest to the eye, and how far away that is.
    nearest: [(Square, f64); RHOMBI as usize],
    lens: Lens,
}

/// What a long lens sees is all near a line along the ground.
#[derive(Default)]
struct Lens {
    is_long: bool,
    /// The line's start, below the eye; and its run and half width for each metre of the view.
    foot_m: DVec3,
    along: DVec3,
    spread: f64,
}

impl TileRects {
    pub fn new(lattice: ScatterLattice) -> Self {
        Self {
            list: Vec::with_capacity(64),
            threads: 0,
            lattice,
            nearest: [(Square::root(0), 0.0); _],
            lens: Lens::default(),
        }
    }

    pub fn start_round(&mut self, eye: &Eye) {
        let direction = eye.direction;
        self.lens = Lens {
            is_long: eye.has_long_lens(),
            foot_m: direction * eye.radius_m,
            along: eye.axis().reject_from_normalized(direction),
            spread: eye.half_extent.length(),
        };
        self.list.clear();
        self.threads = 0;
        self.nearest = std::array::from_fn(|rhombus| {
            let square = Square::holding(rhombus as u32, nearest_in_rhombus(rhombus as u32, direction), LATTICE_LEVELS);
            let corner = square.origin(LATTICE_LEVELS);
            (square, self.lattice.grid.radius_m * corner.point().direction().distance(direction))
        });
    }

    /// Its plants are drawn as `drawn` says, which may be further than usual. They are the same plants, so the tiles keep
    /// the sizes that `usual` gives them.
    pub fn add_group(&mut self, index: u32, usual: &KindGroup, drawn: &KindGroup) {
        for Band { ranks, reach_m, level, cell_tile_levels } in Band::all_of(usual, self.lattice) {
            let further = (drawn.range_m / usual.range_m).max(drawn.thin_from_m / usual.thin_from_m);
            // Ground below the sphere is nearer than the lattice says.
            let reach_m = 1.05 * (reach_m * f64::from(further)).min(drawn.end_m.min(drawn.range_m).into());
            let steps = (reach_m / (CLOSEST_LINES * self.lattice.grid.radius_m) * f64::from(1 << level)).ceil() as i32;
            for (square, _) in self.nearest.into_iter().filter(|(_, away_m)| *away_m <= reach_m) {
                let Square { rhombus, xy, .. } = square.ancestor(level);
                let origin = (xy - steps).max(IVec2::ZERO);
                let size = ((xy + steps + 1).min(IVec2::splat(1 << level)) - origin).as_uvec2();
                let rect = TileRect { origin, ranks, rhombus, ..rect_of(index, level, cell_tile_levels) };
                let side = if self.lens.is_long { (steps as u32 / 3).max(MIN_SIDE) } else { u32::MAX };
                self.add_seen(rect, size, side, reach_m, f64::from(usual.reach_m / MIN_SHADOW_SUN_COSINE));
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
            let (grid, Lens { foot_m, along, spread, .. }) = (&self.lattice.grid, &self.lens);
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

    pub fn add_listed(&mut self, index: u32, veg_tiles: &std::ops::Range<u32>, level: u32, range_m: f32) {
        let rect = rect_of(index, level, Band::cell_tile_levels(range_m.into(), self.lattice));
        let origin = IVec2::new(veg_tiles.start as i32, 0);
        self.add(TileRect { origin, ..rect }, veg_tiles.len() as u32);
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

fn rect_of(group: u32, level: u32, [cell_tile_level, least_cell_tile_level]: [u32; 2]) -> TileRect {
    TileRect { level, group, cell_tile_level, least_cell_tile_level, ..Zeroable::zeroed() }
}
