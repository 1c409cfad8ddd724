//! Guessing the tiles that a view needs, all levels at once. The GPU can only ask for the children of tiles that it
//! has, and takes three frames over each level. It still decides: a wrong guess only costs a worker's time.

use glam::{DVec2, DVec3};

use super::nodes::MARGIN_EDGES;
use super::residency::Urgency;
use super::streamer::TileStreamer;
use crate::base::shader_types::{PREFETCH_RATIO, TILE_SHIFT};
use crate::lattice::{Square, locate};
use crate::world::camera::Eye;
use crate::world::tiles::{Tile, patch_index};

/// Of a tile's error, what is taken to be left in its children. It is on the low side, so that little is wasted.
const ERROR_LEFT: f64 = 0.42;
/// Ground that has no tile yet is taken to be within this share of the tile's width of its ancestor's.
const RELIEF_PER_WIDTH: f64 = 0.15;
/// A tile's farthest corner, and its nearest edge, as shares of its longest edge from its middle.
const OUTER_RADIUS: f64 = 0.87;
const INNER_RADIUS: f64 = 0.4;
/// One guess looks at no more tiles than this.
const MAX_VISITS: u32 = 6000;

struct Walk {
    eye: Eye,
    frustum: [DVec3; 4],
    range_per_error: f64,
    /// The height of the sphere that hides things.
    occluder_m: f64,
    visits_left: u32,
}

impl TileStreamer {
    /// `occluder_m` is the height of the lowest ground, or of the sea if that hides it.
    pub fn prefetch_view(&mut self, eye: &Eye, error_pixels: f64, occluder_m: f64) {
        let range_per_error = eye.pixels_per_radian() / error_pixels;
        // Where the ground is still coarse it may be above the eye, which will be lifted.
        let eye = Eye { altitude_m: eye.altitude_m.max(self.finest_ground_m(eye.direction)), ..*eye };
        let mut walk = Walk { eye, frustum: eye.frustum(), range_per_error, occluder_m, visits_left: MAX_VISITS };
        for root in (0..crate::lattice::RHOMBI).map(Square::root) {
            if let Some(tile) = self.residency.get(root).map(|resident| resident.tile.clone()) {
                self.visit_children(&mut walk, root, &tile, 0.0);
            }
        }
    }

    /// The height of the finest resident ground in a direction.
    pub fn finest_ground_m(&self, direction: DVec3) -> f64 {
        let (rhombus, place) = locate(direction);
        let levels = 0..=self.grid.finest_tile_level;
        let finest = levels.map_while(|level| self.residency.get(Square::holding(rhombus, place, level))).last();
        finest.map_or(0.0, |resident| self.height_in(&resident.tile, place))
    }

    /// About how far along a ray the resident ground is, if the ray meets it.
    pub fn distance_to_ground_m(&self, from: DVec3, along: DVec3) -> Option<f64> {
        const STEPS: u32 = 200;
        const MIN_STRIDE_SHARE: f64 = 0.03;
        let mut distance_m = 0.0f64;
        for _ in 0..STEPS {
            let point = from + along * distance_m;
            let altitude_m = point.length() - self.grid.radius_m;
            let clearance_m = altitude_m - self.finest_ground_m(point.normalize_or(DVec3::Z));
            if clearance_m <= 0.002 * distance_m {
                return Some(distance_m);
            }
            if altitude_m > self.relief.max_m && along.dot(point) > 0.0 {
                break;
            }
            distance_m += (0.7 * clearance_m).max(clearance_m.min(MIN_STRIDE_SHARE * distance_m));
        }
        None
    }

    /// `known` is the square's own tile or its finest resident ancestor. In the second case its error is `guessed_m`.
    fn visit_children(&mut self, walk: &mut Walk, square: Square, known: &Tile, guessed_m: f64) {
        if square.level == self.grid.finest_tile_level || walk.visits_left == 0 {
            return;
        }
        walk.visits_left -= 1;
        for child in square.children() {
            let (span_m, error_m) = match known.square == square {
                true => summary_of_quarter(known, child),
                false => (self.guess_span_m(known, child), guessed_m),
            };
            if self.is_called_for(walk, child, span_m, error_m) {
                self.want(child, Urgency::Prefetched);
                let own = self.residency.get(child).map(|resident| resident.tile.clone());
                self.visit_children(walk, child, own.as_deref().unwrap_or(known), ERROR_LEFT * error_m);
            }
        }
    }

    /// As `select.comp` would decide, more or less. `error_m` is that of the level above.
    fn is_called_for(&self, walk: &Walk, square: Square, [low_m, high_m]: [f64; 2], error_m: f64) -> bool {
        let (Walk { eye, occluder_m, .. }, grid) = (walk, &self.grid);
        let (up, edge_m) = (square.centre().point().direction(), grid.longest_edge_m(square.level));
        let at = |height_m: f64| up * (grid.radius_m + height_m) - eye.position();
        let aside_m = (grid.radius_m * up.distance(eye.direction) - INNER_RADIUS * edge_m).max(0.0);
        let distance_m = aside_m.hypot(eye.altitude_m - eye.altitude_m.clamp(low_m, high_m));
        let margin_m = MARGIN_EDGES * grid.longest_edge_m(square.level + TILE_SHIFT);
        let above_m = (high_m - occluder_m).max(0.0);
        let horizon_m = eye.horizon_m(*occluder_m) + (above_m * (2.0 * grid.radius_m + above_m)).sqrt();
        let is_within = |plane: &DVec3| plane.dot(at(low_m)).max(plane.dot(at(high_m))) > -OUTER_RADIUS * edge_m;
        distance_m < f64::from(PREFETCH_RATIO) * (error_m * walk.range_per_error + margin_m)
            && (distance_m < margin_m || (aside_m < horizon_m + edge_m && walk.frustum.iter().all(is_within)))
    }

    fn guess_span_m(&self, known: &Tile, square: Square) -> [f64; 2] {
        let middle_m = self.height_in(known, (square.xy.as_dvec2() + 0.5) / f64::from(1 << square.level));
        let spread_m = RELIEF_PER_WIDTH * self.grid.longest_edge_m(square.level);
        [middle_m - spread_m, middle_m + spread_m].map(|it| it.min(self.relief.max_m).max(self.relief.min_m))
    }

    fn height_in(&self, tile: &Tile, place: DVec2) -> f64 {
        tile.height_m(&self.grid, tile.in_samples(&self.grid, place))
    }
}

/// The span of heights, and the worst error, of a tile's patches over one of its children.
fn summary_of_quarter(tile: &Tile, child: Square) -> ([f64; 2], f64) {
    const _: () = assert!(TILE_SHIFT == 2);
    let (mut low_m, mut high_m, mut error_m) = (f32::MAX, f32::MIN, 0.0f32);
    for patch in child.children().into_iter().flat_map(Square::patches) {
        let summary = tile.patches[patch_index(patch)];
        (low_m, high_m, error_m) = (low_m.min(summary.low_m), high_m.max(summary.high_m), error_m.max(summary.error_m));
    }
    ([low_m.into(), high_m.into()], error_m.into())
}
