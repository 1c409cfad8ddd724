//! From a scene's ocean to the shaders'.

use std::f64::consts::TAU;

use bytemuck::Zeroable;
use glam::Vec3;

use crate::Planet;
use crate::base::bitmap::linear_from_srgb;
use crate::base::math::{direction_at, in_noise};
use crate::base::shader_types::{FLOW_PERIOD_S, Sea, WAVE_OCTAVES};
use crate::world::camera::Eye;
use crate::world::height::relief_scale;

/// The first is the size of a patch of rougher water, and the rest are half wavelengths.
const CELLS_M: [f64; WAVE_OCTAVES as usize] = [230.0, 31.0, 11.3, 4.1, 1.53, 0.57, 0.21];
/// Rivers and lakes are too small for long waves.
const RIPPLE_CELLS_M: [f64; WAVE_OCTAVES as usize] = [CELLS_M[0], 6.1, 1.9, 0.62, 0.23, 0.09, 0.037];
/// What clear coastal water takes out of red, green and blue in each metre.
const ABSORPTION: Vec3 = Vec3::new(0.4, 0.085, 0.065);
/// Ripples inland drift at this share of the sea's speed, which lets a river's own flow show.
const RIPPLE_PACE: f64 = 0.2;

pub fn constants(planet: &Planet, level_m: f64, eye: &Eye, time_s: f64) -> Sea {
    let settings = planet.settings();
    let wave = |octave: usize, cell_m: f64, pace: f64| {
        // Waves in deep water go as fast as the root of their length. Each octave drifts its own way.
        let speed_m_s = if octave == 0 { 2.0 } else { 0.5 * (9.81 * 2.0 * cell_m / TAU).sqrt() };
        let way = direction_at(35.0 * (2.4 * octave as f64).sin(), 137.5 * octave as f64);
        in_noise(eye.position() + way * pace * speed_m_s * time_s, cell_m)
    };
    Sea {
        waves: std::array::from_fn(|octave| wave(octave, CELLS_M[octave], 1.0)),
        ripples: std::array::from_fn(|octave| wave(octave, RIPPLE_CELLS_M[octave], RIPPLE_PACE)),
        flow_phase: (time_s / f64::from(FLOW_PERIOD_S)).rem_euclid(1.0) as f32,
        absorption: ABSORPTION / (settings.ocean.clarity * relief_scale(eye.radius_m).sqrt() as f32),
        level_m: level_m as f32,
        colour: settings.ocean.colour.map(linear_from_srgb).into(),
        eye_height_m: (eye.altitude_m - level_m) as f32,
        // Cox and Munk's fit to photographs of the sun's glitter (1954).
        slope_variance: (0.003 + 0.00512 * settings.wind.speed) as f32,
        swell: super::swell::constants(planet, eye, eye.altitude_m - level_m, time_s),
        ..Zeroable::zeroed()
    }
}
