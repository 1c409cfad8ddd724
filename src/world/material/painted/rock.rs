//! Granite and sandstone. On a cliff, the top of the picture is up.

use glam::{Vec2, vec3};

use super::canvas::{Canvas, Texel};
use super::pattern::{Pattern, pattern, ramp};

/// Blocks that each lean their own way, about 0, and how near a joint between two of them the place is.
pub fn facets(blocks: Pattern, uv: Vec2, joint: f32) -> (f32, f32, f32) {
    let cell = blocks.cell(uv);
    let [x, y, shade, _] = cell.random.map(|random| random - 0.5);
    let edge = ramp(joint, 0.0, cell.margin);
    ((1.0 - edge) * (cell.offset.dot(Vec2::new(x, y)) + 0.25 * shade), edge, shade)
}

pub fn granite(canvas: &mut Canvas) {
    canvas.shelter_m = 0.02;
    canvas.fill(|uv| {
        let (weathering, stain) = (pattern(8, 8, 30).fractal(uv, 5, 0.58), pattern(8, 2, 31).fractal(uv, 3, 0.6));
        let bent = uv + 0.02 * Vec2::new(weathering, stain);
        let (slabs, joint, shade) = facets(pattern(4, 4, 32), bent, 0.05);
        let (chips, _, chip_shade) = facets(pattern(16, 16, 33), bent, 0.2);
        let (crystals, joint) = (pattern(512, 512, 34).speckle(uv), joint * ramp(-0.2, 0.3, stain));
        let stone = vec3(0.17, 0.163, 0.158) * (1.0 + 0.25 * shade + 0.15 * chip_shade - 0.25 * stain + 0.5 * crystals);
        let lichen = ramp(0.42, 0.5, weathering + 0.3 * crystals);
        let colour = stone.lerp(vec3(0.27, 0.28, 0.19), 0.7 * lichen) * (1.0 - 0.5 * joint);
        Texel {
            colour,
            height_m: 0.22 * slabs + 0.035 * chips + 0.02 * weathering - 0.03 * joint,
            roughness: 0.75 + 0.2 * lichen,
        }
    });
}

pub fn sandstone(canvas: &mut Canvas) {
    canvas.shelter_m = 0.025;
    canvas.fill(|uv| {
        let weathering = pattern(4, 8, 35).fractal(uv, 5, 0.55);
        let bedded = Vec2::new(uv.x, uv.y + 0.012 * weathering);
        let (beds, laminae) = (pattern(1, 8, 36).fractal(bedded, 2, 0.7), pattern(2, 64, 37).fractal(bedded, 2, 0.8));
        let (blocks, joint, shade) = facets(pattern(4, 16, 38), bedded, 0.08);
        let grain = pattern(512, 512, 39).speckle(uv);
        let stone = vec3(0.3, 0.155, 0.085).lerp(vec3(0.4, 0.265, 0.155), ramp(-0.5, 0.6, beds + 0.5 * laminae));
        let ledges = 0.05 * ramp(-0.15, 0.1, beds) + 0.006 * laminae;
        let height_m = ledges + 0.06 * blocks + 0.02 * weathering - 0.012 * joint + 0.001 * grain;
        Texel { colour: stone * (1.0 + 0.2 * shade + 0.25 * grain), height_m, roughness: 0.9 }
    });
}
