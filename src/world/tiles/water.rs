//! Rivers and lakes as a tile holds them. The mesh lies on top of the water, and the pages say that it is water.

use glam::{Vec3, Vec4};

use crate::base::shader_types::{FLOW_TILT, MAX_WATER_DEPTH_M};
use crate::world::height::Water;

/// As `sample_water` in `terrain_sample.glsl` reads it. The depth is that on a full-size planet.
pub fn texel(water: &Water, relief_scale: f64) -> [u8; 4] {
    let own_m = (water.depth_m / relief_scale) as f32;
    // Pages tell a great river's silt by its depth, and that reaches nearly to its banks.
    let silted_m = own_m * (water.river_depth_m - 2.0).max(0.0);
    let depth_m = own_m.max(water.river_depth_m.min(silted_m)).max((1.0 - water.resolved) * water.river_depth_m);
    let depth = (depth_m / MAX_WATER_DEPTH_M).sqrt();
    (Vec4::new(water.cover, depth, water.resolved, water.bank) * 255.0 + 0.5).as_u8vec4().to_array()
}

/// Water has no shape of its own to show, so its normal says which way it runs, and how fast.
pub fn normal(water: &Water, ground_normal: Vec3, up: Vec3) -> Vec3 {
    match (3.0 * water.cover).min(1.0) * water.resolved {
        0.0 => ground_normal,
        share => ground_normal.lerp(up + FLOW_TILT * water.flow, share).normalize(),
    }
}
