//! A frame's constants, from its plan and from what has streamed in.

use bytemuck::Zeroable;

use super::engine::Plan;
use crate::Planet;
use crate::eye::Eye;
use crate::shaders::types::{FEATURE_SEA, FEATURE_SHADOWS, Frame, NOON_EXPOSURE, SHOW_LIGHT, TILE_SHIFT};
use crate::shadow::{Span, cascades};
use crate::sky::{Atmosphere, sea};
use crate::targets::Targets;
use crate::terrain::Streamer;

/// Below the horizon by this much more than the highest ground can see, the sun lights nothing in view.
const SUN_SLACK: f64 = 0.01;

pub fn frame(plan: &Plan, planet: &Planet, atmosphere: &Atmosphere, streamer: &Streamer, targets: &Targets) -> Frame {
    let (Plan { eye, look, windows, time_s, .. }, relief) = (plan, streamer.relief);
    let sea_m = planet.drawn_sea_m().filter(|level_m| eye.altitude_m > *level_m);
    let lowest_m = sea_m.unwrap_or(relief.min_m).max(relief.min_m);
    let ground_m = streamer.ground_m(eye.direction, eye.altitude_m).max(lowest_m);

    let relief_m = (relief.max_m - lowest_m).max(0.0);
    let furthest_m = eye.horizon_m(lowest_m) + (relief_m * (2.0 * eye.radius_m + relief_m)).sqrt();
    let is_night = eye.sun_direction.dot(eye.direction) < -2.0 * furthest_m / eye.radius_m - SUN_SLACK;
    // Plants cast shadows even on a planet with no relief.
    let span = Span { nearest_m: eye.altitude_m - ground_m, furthest_m, relief_m: (0.3 * relief_m).max(0.3) };
    let mut shadows = cascades(eye, span, targets.cascade_side(), look.error_pixels);
    if is_night || !look.scenery.has(FEATURE_SHADOWS) {
        shadows.count = 0;
    }
    let exposure = &planet.settings().exposure;
    Frame {
        shown_from_eye: plan.observer.unwrap_or(*eye).clip_from(eye.position()).as_mat4(),
        page_windows: windows.centres,
        page_window_side: windows.side,
        anisotropy: look.anisotropy,
        air: atmosphere.seen_from(eye),
        sea: planet.drawn_sea_m().map_or_else(Zeroable::zeroed, |level_m| sea(planet, level_m, eye, *time_s)),
        shadows,
        ground_m: ground_m as f32,
        ground_angle: ground_angle(eye, streamer, lowest_m) as f32,
        wet_below_m: match planet.drawn_sea_m().filter(|_| look.ground.has(FEATURE_SEA)) {
            // The beach is damp a little way up.
            Some(level_m) if eye.altitude_m >= level_m => level_m as f32 + 0.5,
            Some(_) => f32::MAX,
            None => f32::MIN,
        },
        exposure: exposure.compensation.exp2() * exposure.fixed.map_or(1.0, |stops| -NOON_EXPOSURE * stops.exp2()),
        // Only the shaded view has a sea to hide its bed.
        ..eye.frame(look.error_pixels, if look.show == SHOW_LIGHT { lowest_m } else { relief.min_m })
    }
}

/// Rays within this of straight down meet even the lowest ground before the horizon, past which it is culled.
fn ground_angle(eye: &Eye, Streamer { grid, relief, .. }: &Streamer, occluder_m: f64) -> f64 {
    // The coarsest triangles sag below their corners.
    let floor_m = relief.min_m - 0.2 * grid.longest_edge_m(TILE_SHIFT + grid.mesh_shift).powi(2) / eye.radius_m;
    let (tangent_m, drop_m) = (eye.horizon_m(floor_m), eye.altitude_m - floor_m);
    let reach_m = eye.horizon_m(occluder_m).min(tangent_m);
    if reach_m <= drop_m || floor_m <= -eye.radius_m {
        return 0.0;
    }
    ((tangent_m * tangent_m + reach_m * reach_m) / (2.0 * (eye.radius_m + eye.altitude_m) * reach_m)).min(1.0).acos()
}
