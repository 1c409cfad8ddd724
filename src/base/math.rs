//! Small functions that many modules share.

use glam::{DVec2, DVec3, Vec4};

/// Things that are each this far round from the last never line up.
pub const GOLDEN_ANGLE_RAD: f64 = 2.399_963_229_728_653;

/// 0 at `from` and 1 at `to`, which may be the lower of the two.
#[inline(always)]
pub fn smoothstep(from: f64, to: f64, x: f64) -> f64 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

#[inline(always)]
pub fn lerp(from: f64, to: f64, t: f64) -> f64 {
    from + t * (to - from)
}

/// Well-mixed bits. `mix_bits` in `lattice.glsl` gives the same.
#[inline(always)]
pub fn mix_bits(state: u32) -> u32 {
    let state = (state ^ (state >> 16)).wrapping_mul(0x7FEB_352D);
    state ^ (state >> 15)
}

pub fn direction_at(latitude_deg: f64, longitude_deg: f64) -> DVec3 {
    let (latitude, longitude) = (latitude_deg.to_radians(), longitude_deg.to_radians());
    (DVec2::from_angle(longitude) * latitude.cos()).extend(latitude.sin())
}

/// In degrees.
pub fn latitude_longitude(direction: DVec3) -> (f64, f64) {
    (direction.z.atan2(direction.truncate().length()).to_degrees(), direction.y.atan2(direction.x).to_degrees())
}

/// Unit vectors along the ground. At a pole they are those of longitude 0.
pub fn east_north(up: DVec3) -> (DVec3, DVec3) {
    let east = DVec3::Z.cross(up).normalize_or(DVec3::Y);
    (east, up.cross(east))
}

/// `count` directions spread evenly over the cap within `radius_rad` of `centre`, from the centre outwards.
pub fn spiral(centre: DVec3, radius_rad: f64, count: usize) -> impl Iterator<Item = DVec3> {
    let (east, north) = east_north(centre);
    (0..count).map(move |index| {
        let angle = 2.0 * ((0.5 * radius_rad).sin() * (index as f64 / count as f64).sqrt()).asin();
        let (sin, cos) = (index as f64 * GOLDEN_ANGLE_RAD).sin_cos();
        centre * angle.cos() + (east * sin + north * cos) * angle.sin()
    })
}

/// Where a point is in the noise of `noise.glsl`, wrapped so that a float holds it, and the cells for each metre.
pub fn in_noise(point_m: DVec3, cell_m: f64) -> Vec4 {
    let cells_per_m = (1.0 / cell_m) as f32;
    (point_m * f64::from(cells_per_m)).rem_euclid(DVec3::splat(256.0)).as_vec3().extend(cells_per_m)
}
