//! Snow and ice.

use glam::{Vec2, vec3};

use super::canvas::{Canvas, Texel};
use super::pattern::{pattern, ramp};

pub fn snow(canvas: &mut Canvas) {
    canvas.shelter_m = 0.15;
    canvas.fill(|uv| {
        // The wind scours long hollows with sharp lips.
        let scour = pattern(4, 8, 40).fractal(uv, 4, 0.45);
        let (crust, grain) = (pattern(64, 64, 41).noise(uv), pattern(512, 512, 42).speckle(uv));
        let height_m = 0.022 * scour + 0.007 * ramp(0.05, 0.16, scour) + 0.0015 * crust + 0.0012 * grain;
        Texel { colour: vec3(0.84, 0.86, 0.89) * (1.0 + 0.04 * grain), height_m, roughness: 0.65 + 0.4 * grain }
    });
}

pub fn ice(canvas: &mut Canvas) {
    canvas.shelter_m = 0.1;
    canvas.fill(|uv| {
        let cloud = pattern(4, 4, 43).fractal(uv, 4, 0.6);
        let bent = uv + 0.01 * Vec2::new(cloud, -cloud);
        let (floe, craze) = (pattern(4, 4, 44).cell(bent), pattern(16, 8, 45).cell(bent));
        let crack = ramp(0.03, 0.0, floe.margin).max(0.45 * ramp(0.06, 0.0, craze.margin));
        let frost = (crack + 0.5 * ramp(0.0, 0.7, cloud) + ramp(0.48, 0.5, pattern(512, 512, 46).speckle(uv))).min(1.0);
        let colour = (vec3(0.43, 0.6, 0.72) * (0.9 + 0.2 * floe.random[0])).lerp(vec3(0.8, 0.85, 0.9), frost);
        Texel { colour, height_m: 0.008 * cloud - 0.004 * crack, roughness: 0.2 + 0.5 * frost }
    });
}
