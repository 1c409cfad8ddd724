//! The built-in trees' barks. Each repeats both ways, and has its hollows' shade painted in.

use glam::{UVec2, Vec2, Vec3, vec2, vec3};

use crate::base::bitmap::{Bitmap, Content, encode};
use crate::world::flora::canvas::SIDE;
use crate::world::material::{pattern, ramp};

const LICHEN: Vec3 = vec3(0.2, 0.23, 0.15);

fn paint(colour: impl Fn(Vec2) -> Vec3 + Sync) -> Bitmap {
    Bitmap::from_fn(UVec2::splat(SIDE as u32), |xy| {
        let uv = (xy.as_vec2() + 0.5) / SIDE as f32;
        let grain = 1.0 + 0.45 * pattern(256, 64, 70).speckle(uv) + 0.3 * pattern(128, 256, 71).speckle(uv);
        encode((grain * colour(uv)).extend(1.0), Content::ColourAndAlpha)
    })
}

/// Plates between cracks: so many across and down.
pub fn plates(across: i32, down: i32, colour: Vec3) -> Bitmap {
    paint(|uv| {
        let (wander, blotch) = (pattern(16, 16, 72).noise(uv), pattern(4, 4, 73).noise(uv));
        let plate = pattern(across, down, 74).cell(uv + vec2(0.018, 0.01) * wander);
        // Each plate's top edge catches the light.
        let shade = (0.3 + 0.7 * ramp(0.0, 0.3, plate.margin)) * (0.8 + 0.4 * plate.random[0] - 0.3 * plate.offset.y);
        colour.lerp(LICHEN, 0.6 * ramp(0.15, 0.5, blotch + 0.5 * wander)) * shade
    })
}

/// White, with dark lenticels and scars.
pub fn birch() -> Bitmap {
    paint(|uv| {
        let lines = pattern(8, 64, 75).noise(uv);
        let dark = ramp(0.33, 0.5, lines).max(ramp(0.3, 0.42, pattern(4, 4, 76).noise(uv) + 0.35 * lines));
        (vec3(0.62, 0.6, 0.54) * (1.0 + 0.3 * lines)).lerp(vec3(0.05, 0.042, 0.036), dark)
    })
}

/// Smooth and grey, with the ring that each fallen frond has left if `rings` is over 0.
pub fn smooth(rings: f32) -> Bitmap {
    paint(|uv| {
        let (blotch, streak) = (pattern(8, 4, 77).fractal(uv, 2, 0.6), pattern(64, 4, 78).noise(uv));
        let ring = ramp(0.0, 0.3, (rings * uv.y + 0.5 + 0.2 * blotch).fract());
        vec3(0.22, 0.185, 0.135).lerp(LICHEN, ramp(0.0, 0.4, blotch)) * (0.45 + 0.55 * ring) * (1.0 + 0.35 * streak)
    })
}
