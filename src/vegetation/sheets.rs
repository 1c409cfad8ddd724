//! The rectangles of plots that may hold plants within range. There are a few dozen, however many plants there are.

use bytemuck::Zeroable;
use glam::{DVec3, IVec2, Vec2};

use crate::lattice::{LATTICE_LEVELS, RHOMBI, Square, nearest_in_rhombus};
use crate::shaders::types::{Sheet, Sward};
use crate::surface::Layout;

/// A sward's ranks are cut into at most this many bands, each a quarter of the one before.
const MOST_BANDS: i32 = 6;
/// A band's plots are about this share of the distance that it is needed to.
const PLOT_SHARE: f64 = 1.0 / 8.0;
/// Lines of the lattice at level 0 are never closer than this on the unit sphere.
const CLOSEST_LINES: f64 = 0.7;

pub struct Sheets {
    pub list: Vec<Sheet>,
    /// One for each plot.
    pub threads: u32,
    layout: Layout,
    /// For each rhombus, its square nearest to the eye, and how far away that is.
    nearest: [(Square, f64); RHOMBI as usize],
}

impl Sheets {
    pub fn new(layout: Layout) -> Self {
        Self { list: Vec::with_capacity(64), threads: 0, layout, nearest: [(Square::root(0), 0.0); _] }
    }

    pub fn start_round(&mut self, direction: DVec3) {
        self.list.clear();
        self.threads = 0;
        self.nearest = std::array::from_fn(|rhombus| {
            let square = Square::holding(rhombus as u32, nearest_in_rhombus(rhombus as u32, direction), LATTICE_LEVELS);
            let corner = square.origin(LATTICE_LEVELS);
            (square, self.layout.grid.radius_m * corner.point().direction().distance(direction))
        });
    }

    /// The share kept falls as the square of distance, so each band is needed twice as far out as the last.
    pub fn add_sward(&mut self, index: u32, sward: &Sward) {
        let (thin_from_m, range_m) = (f64::from(sward.thin_from_m), f64::from(sward.range_m));
        let bands = ((range_m / thin_from_m).log2().ceil() as i32).clamp(1, MOST_BANDS);
        for band in 0..bands {
            let (top, is_last) = (0.25f32.powi(band), band == bands - 1);
            let reach_m = if is_last { range_m } else { thin_from_m * f64::from(2 << band) };
            // A plot is a group's work, so a sparse sward has larger ones.
            let fills_a_group_m = f64::from(100.0 / (top * sward.density)).sqrt().min(0.5 * reach_m);
            let level = self.layout.plot_level((PLOT_SHARE * reach_m).max(fills_a_group_m));
            let ranks = Vec2::new(if is_last { 0.0 } else { 0.25 * top }, top);
            // Ground below the sphere is nearer than the lattice says.
            let reach_m = 1.05 * reach_m;
            let steps = (reach_m / (CLOSEST_LINES * self.layout.grid.radius_m) * f64::from(1 << level)).ceil() as i32;
            for (square, _) in self.nearest.into_iter().filter(|(_, away_m)| *away_m <= reach_m) {
                let Square { rhombus, xy, .. } = square.ancestor(level);
                let origin = (xy - steps).max(IVec2::ZERO);
                let size = ((xy + steps + 1).min(IVec2::splat(1 << level)) - origin).as_uvec2();
                let sheet = Sheet { origin, ranks, across: size.x, rhombus, level, sward: index, ..Zeroable::zeroed() };
                self.add(sheet, size.element_product());
            }
        }
    }

    pub fn add_listed(&mut self, index: u32, plots: &std::ops::Range<u32>, level: u32) {
        let origin = IVec2::new(plots.start as i32, 0);
        self.add(Sheet { origin, level, sward: index, ..Zeroable::zeroed() }, plots.len() as u32);
    }

    fn add(&mut self, sheet: Sheet, plots: u32) {
        self.list.push(Sheet { first_thread: self.threads, ..sheet });
        self.threads += plots;
    }
}
