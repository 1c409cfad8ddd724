//! Soil, sand and gravel.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, vec3};

use super::canvas::{Canvas, Texel};
use super::pattern::{pattern, ramp};

/// Mostly small ones, partly buried.
pub fn strew_stones(canvas: &mut Canvas, count: usize, least_m: f32, most_m: f32, colours: &[Vec3]) {
    for _ in 0..count {
        let radius_m = least_m * (most_m / least_m).powf(canvas.random.f32().powi(3));
        let (place, radii_m) = (canvas.anywhere(), radius_m * Vec2::new(canvas.between(1.0, 1.5), 1.0));
        let top =
            Texel { colour: canvas.one_of(colours), height_m: radius_m * canvas.between(0.4, 0.8), roughness: 0.75 };
        let lift_m = canvas.between(0.0, 0.7 * least_m);
        canvas.lump(place, radii_m, lift_m, top);
    }
}

pub fn soil(canvas: &mut Canvas) {
    canvas.shelter_m = 0.012;
    canvas.fill(|uv| {
        let (damp, clods) = (pattern(4, 4, 20).fractal(uv, 2, 0.6), pattern(32, 32, 21).fractal(uv, 3, 0.65));
        let plate = pattern(16, 16, 22).cell(uv + 0.008 * clods);
        let crack = ramp(0.07, 0.0, plate.margin) * ramp(0.0, -0.4, damp);
        let grit = pattern(512, 512, 23).speckle(uv);
        let colour = vec3(0.235, 0.165, 0.1) * (1.0 - 0.25 * damp + 0.15 * clods + 0.3 * grit);
        Texel { colour, height_m: 0.007 * clods * (0.8 + damp) + 0.002 * grit - 0.012 * crack, roughness: 0.95 }
    });
    strew_stones(canvas, 2200, 0.004, 0.035, &[vec3(0.3, 0.24, 0.17), vec3(0.2, 0.16, 0.12), vec3(0.25, 0.18, 0.11)]);
}

pub fn sand(canvas: &mut Canvas) {
    canvas.shelter_m = 0.05;
    canvas.fill(|uv| {
        let phase = TAU * (22.0 * uv.y + 1.3 * pattern(4, 4, 24).fractal(uv, 3, 0.45));
        // The lee of a ripple is its steeper side, and dark grains gather in the troughs.
        let ripple = (phase + 0.45 * phase.cos()).cos() * ramp(-0.6, 0.4, pattern(8, 4, 25).noise(uv));
        let grain = pattern(512, 512, 26).speckle(uv);
        let colour = vec3(0.52, 0.385, 0.225) * (1.0 + 0.05 * ripple + 0.22 * grain);
        Texel { colour, height_m: 0.004 * ripple + 0.0009 * grain, roughness: 0.85 }
    });
    strew_stones(canvas, 90, 0.003, 0.012, &[vec3(0.6, 0.52, 0.4), vec3(0.25, 0.2, 0.15)]);
}

pub fn gravel(canvas: &mut Canvas) {
    (canvas.bumpiness, canvas.shelter_m) = (0.8, 0.012);
    canvas.fill(|uv| Texel {
        colour: vec3(0.17, 0.15, 0.125) * (1.0 + 0.7 * pattern(512, 512, 27).speckle(uv)),
        height_m: 0.0,
        roughness: 0.95,
    });
    let greys = [vec3(0.26, 0.25, 0.235), vec3(0.2, 0.195, 0.19), vec3(0.3, 0.265, 0.215), vec3(0.24, 0.22, 0.19)];
    strew_stones(canvas, 9000, 0.008, 0.025, &greys);
    strew_stones(canvas, 1100, 0.02, 0.11, &greys);
}
