//! The chain of tiles under the eye: fetching it ahead of the GPU, and keeping the eye above it.

use glam::{DVec2, DVec3, IVec2, ivec2};

use super::nodes::MARGIN_EDGES;
use super::residency::Urgency;
use super::streamer::TileStreamer;
use crate::base::shader_types::TILE_SHIFT;
use crate::lattice::{Square, locate};

/// How close the eye may come to the finest ground.
const CLEARANCE_M: f64 = 0.05;

impl TileStreamer {
    /// Wants every tile under the eye that its height calls for, without waiting for the GPU's requests.
    pub fn want_underfoot(&mut self, direction: DVec3, altitude_m: f64) {
        let (rhombus, place) = locate(direction);
        for level in 0..self.level_underfoot(direction, altitude_m).0 {
            // The patch underfoot is only whole once every tile at its corners is there.
            let underfoot = Square::holding(rhombus, place, level + TILE_SHIFT + 1);
            for corner in underfoot.patches().into_iter().flat_map(|patch| patch.corners()) {
                for tile in corner.squares_around(level + 1) {
                    self.want(tile, Urgency::Needed);
                }
            }
        }
    }

    /// The height of the ground below the eye, as finely as its altitude calls for.
    pub fn ground_m(&self, direction: DVec3, altitude_m: f64) -> f64 {
        self.level_underfoot(direction, altitude_m).1
    }

    /// The height of a place by its tile of a level, or else by the nearest ancestor that has come.
    pub fn height_m(&self, rhombus: u32, place: DVec2, level: u32) -> f64 {
        let found = (0..=level).rev().find_map(|level| self.residency.get(Square::holding(rhombus, place, level)));
        found.map_or(0.0, |it| it.tile.height_m(&self.grid, it.tile.in_samples(&self.grid, place)))
    }

    /// The first level that is missing or fine enough, and the last height found on the way to it.
    fn level_underfoot(&self, direction: DVec3, altitude_m: f64) -> (u32, f64) {
        let ((rhombus, place), mut ground_m) = (locate(direction), 0.0);
        for level in 0..self.grid.finest_tile_level {
            let Some(resident) = self.residency.get(Square::holding(rhombus, place, level)) else {
                return (level, ground_m);
            };
            ground_m = resident.tile.height_m(&self.grid, resident.tile.in_samples(&self.grid, place));
            if altitude_m - ground_m > MARGIN_EDGES * self.grid.longest_edge_m(level + TILE_SHIFT + 1) {
                return (level, ground_m);
            }
        }
        (self.grid.finest_tile_level, ground_m)
    }

    /// The lowest altitude at which the eye is sure to be above the ground as it is drawn from there.
    pub fn lowest_altitude_m(&self, direction: DVec3) -> f64 {
        let (rhombus, place) = locate(direction);
        let mut lowest_m = f64::MIN;
        for level in 0..=self.grid.finest_tile_level {
            let Some(resident) = self.residency.get(Square::holding(rhombus, place, level)) else { break };
            let xy = resident.tile.in_samples(&self.grid, place);
            let whole = level == 0 || self.is_ready(Square::holding(rhombus, place, level + TILE_SHIFT));
            if whole && level == self.grid.finest_tile_level {
                return resident.tile.mesh_height_m(&self.grid, xy) + CLEARANCE_M;
            }
            // Vertices slide as they morph, so any within two segments may end up underfoot.
            let segment = 1 << self.grid.vertex_stride_shift();
            let near = (-2..=3).flat_map(|y| (-2..=3).map(move |x| (xy.as_ivec2() / segment + ivec2(x, y)) * segment));
            let inside = near.map(|xy| xy.clamp(IVec2::ZERO, IVec2::splat(self.grid.tile_cells())));
            let highest_m = f64::from(inside.map(|xy| resident.tile.heights_m[xy]).fold(f32::MIN, f32::max));
            // So close to the ground, a level that is ready has replaced all those above it.
            lowest_m = (highest_m + CLEARANCE_M).max(if whole { f64::MIN } else { lowest_m });
        }
        lowest_m
    }

    /// Whether all four corners of a square of patches are ready.
    fn is_ready(&self, square: Square) -> bool {
        self.residency.get(square.ancestor(square.level - TILE_SHIFT - 1)).is_some_and(|holder| {
            let mut corners = square.patches().into_iter().flat_map(|patch| patch.corners());
            corners.all(|corner| holder.record.nodes[holder.node_index(corner)].ready == 1.0)
        })
    }
}
