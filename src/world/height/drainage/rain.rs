//! How much rain falls where: by latitude, by the way that the wind has come from the sea, and in the lee of ranges.

use glam::DVec3;

use super::nodes::Graph;
use crate::base::math::{east_north, mix_bits, smoothstep};

/// Air that has crossed this much land has lost most of its water.
const DRYING_M: f64 = 2600e3;
/// The same goes for air that has crossed a range this much higher than the land behind it.
const SHADOWING_M: f32 = 1500.0;
const MAX_STEPS: usize = 48;

/// Moisture at each node, from 0 for desert to 1 for rain forest. `weather` is noise, about 0.
pub fn moisture(graph: &Graph, cell_m: f64, heights_m: &[f32], weather: &[f32]) -> Vec<f32> {
    let upwind = graph.map(|id| {
        let (up, chance) =
            (graph.directions[id], f64::from(mix_bits(mix_bits(id as u32)) as i32) / f64::from(i32::MAX));
        // Wavering, so that the way upwind does not keep to a line of the lattice.
        let from = -wind(up, 0.7 * chance + 1.2 * f64::from(weather[id]));
        let towards = |other: &usize| (graph.directions[*other] - up).dot(from);
        graph.around(id).max_by(|p, q| towards(p).total_cmp(&towards(q))).unwrap_or(id) as u32
    });
    // Small planets have small continents, which should still be dry within.
    let step = (cell_m / DRYING_M).max(0.5 / MAX_STEPS as f64) as f32;
    let carried = graph.map(|id| {
        let here_m = heights_m[id].max(0.0);
        let (mut at, mut barrier_m, mut over_land) = (id, 0.0f32, 0.0);
        for steps in 0..MAX_STEPS {
            if heights_m[at] <= 0.0 && steps > 2 && heights_m[upwind[at] as usize] <= 0.0 {
                break;
            }
            at = upwind[at] as usize;
            over_land += step;
            barrier_m = barrier_m.max((heights_m[at] - here_m) * (1.0 - over_land));
        }
        // Air that is forced up a slope rains.
        let lifted_m = here_m - heights_m[upwind[upwind[id] as usize] as usize].max(0.0);
        libm::expf(-over_land - barrier_m / SHADOWING_M) + (lifted_m / 2500.0).clamp(0.0, 0.3) + here_m / 14e3
    });
    let carried = graph.blurred(carried, 3);
    graph.map(|id| {
        let weather = f64::from(weather[id]);
        let from_equator = (graph.directions[id].z + 0.1 * weather).abs();
        let belts = 0.86 - 0.6 * smoothstep(0.12, 0.4, from_equator) + 0.42 * smoothstep(0.44, 0.72, from_equator);
        (belts + 0.6 * (f64::from(carried[id]) - 0.78) + 0.3 * weather).clamp(0.0, 1.0) as f32
    })
}

/// The way that the prevailing wind blows, turned by an angle: trade winds, westerlies and polar easterlies.
fn wind(up: DVec3, turn_rad: f64) -> DVec3 {
    let ((east, north), from_equator) = (east_north(up), up.z.abs());
    let eastwards = 2.0 * (smoothstep(0.45, 0.55, from_equator) - smoothstep(0.88, 0.94, from_equator)) - 1.0;
    let northwards = 0.4 * eastwards * up.z.signum();
    let (sin, cos) = libm::sincos(turn_rad);
    east * (eastwards * cos - northwards * sin) + north * (eastwards * sin + northwards * cos)
}
