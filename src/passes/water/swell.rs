//! The trains of swell, and how far the swell map reaches.

use std::f64::consts::TAU;

use bytemuck::Zeroable;

use crate::Planet;
use crate::base::math::{direction_at, smoothstep};
use crate::base::shader_types::{MAX_CREST_HEIGHTS, SWELL_TRAINS, SWELL_WAVES, Swell};
use crate::world::camera::Eye;
use crate::world::height::relief_scale;

/// Each train spreads along great circles from a storm. These are its wavelength, and that storm's latitude and
/// longitude. From most places the storms lie in about one direction, so crests are long.
const TRAINS: [[f64; 3]; SWELL_TRAINS as usize] = [
    [61.0, -58.0, 20.0],
    [41.0, -47.0, 47.0],
    [24.0, -66.0, -25.0],
    [13.7, -35.0, 0.0],
    [190.0, 20.0, 80.0],
    [67.0, 10.0, -40.0],
];
const BREAKER_PERIOD_S: f64 = 8.0;
/// The bends of the breakers wander at this speed.
const BEND_M_S: f64 = 1.3;
/// With no wind, and what each metre a second adds.
const BREAKER_M: [f64; 2] = [0.55, 0.11];
/// Above the sea: the map fades out between these heights of the eye.
pub const MAP_HEIGHTS_M: [f64; 2] = [45.0, 90.0];
pub const MAP_REACH_M: f64 = 480.0;
/// Crests stay below this share of the eye's height, so that the eye is under water only below the mean sea.
const MAX_CREST_SHARE: f64 = 0.75;

/// All but the bed map's axes.
pub fn constants(planet: &Planet, eye: &Eye, eye_height_m: f64, time_s: f64) -> Swell {
    let scale = relief_scale(eye.radius_m);
    let train = |index: usize| {
        let [wavelength_m, latitude, longitude] = TRAINS[index];
        let storm = direction_at(latitude, longitude);
        // Waves in deep water go as fast as the root of their length.
        let speed_m_s = if index < SWELL_WAVES as usize { (9.81 * wavelength_m / TAU).sqrt() } else { BEND_M_S };
        let from_storm_m = eye.radius_m / scale * storm.cross(eye.direction).length().atan2(storm.dot(eye.direction));
        let onwards = -storm.reject_from_normalized(eye.direction).normalize_or_zero();
        let phase = ((from_storm_m - speed_m_s * time_s) / wavelength_m).rem_euclid(1.0);
        (onwards / (wavelength_m * scale)).extend(phase).as_vec4()
    };
    let height_m = scale * (BREAKER_M[0] + BREAKER_M[1] * planet.settings().wind.speed.min(25.0));
    let map_share =
        if eye_height_m > 0.0 { smoothstep(MAP_HEIGHTS_M[1], MAP_HEIGHTS_M[0], eye_height_m / scale) } else { 0.0 };
    let doubling_m = 4.0 * scale + 2.0 * eye_height_m.max(0.0);
    Swell {
        trains: std::array::from_fn(train),
        height_m: height_m as f32,
        scale: scale as f32,
        surge: (time_s / BREAKER_PERIOD_S).rem_euclid(1.0) as f32,
        map_share: map_share as f32,
        lift: (map_share * (MAX_CREST_SHARE * eye_height_m / (f64::from(MAX_CREST_HEIGHTS) * height_m)).min(1.0))
            as f32,
        doubling_m: doubling_m as f32,
        octaves: (1.0 + MAP_REACH_M * scale / doubling_m).log2() as f32,
        ..Zeroable::zeroed()
    }
}
