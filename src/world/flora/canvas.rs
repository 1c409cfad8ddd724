//! Painting a plant's picture. Colours are linear, and a picture is the unit square with y up.

use fastrand::Rng;
use glam::{UVec2, Vec2, Vec3, Vec4, vec2};

use crate::base::bitmap::{Bitmap, Content, encode};

pub const SIDE: usize = 256;

pub struct CardCanvas {
    /// Multiplied by their alpha.
    pub pixels: Vec<Vec4>,
    pub random: Rng,
}

impl CardCanvas {
    pub fn new(seed: u64) -> Self {
        Self { pixels: vec![Vec4::ZERO; SIDE * SIDE], random: Rng::with_seed(seed) }
    }

    pub fn between(&mut self, least: f32, most: f32) -> f32 {
        least + (most - least) * self.random.f32()
    }

    pub fn dab(&mut self, centre: Vec2, radius: f32, colour: Vec3) {
        let (centre, radius) = (vec2(centre.x, 1.0 - centre.y) * SIDE as f32, radius * SIDE as f32);
        let span = |middle: f32| (middle - radius - 1.0) as usize..((middle + radius + 2.0) as usize).min(SIDE);
        for (x, y) in span(centre.y).flat_map(|y| span(centre.x).map(move |x| (x, y))) {
            let cover = (0.5 + radius - centre.distance(vec2(x as f32, y as f32) + 0.5)).clamp(0.0, 1.0);
            let pixel = &mut self.pixels[y * SIDE + x];
            *pixel = pixel.lerp(colour.extend(1.0), cover);
        }
    }

    /// Along a parabola that `via` pulls aside. `brush` gives a radius and a colour from 0 to 1 along it.
    pub fn stroke(&mut self, [from, via, to]: [Vec2; 3], brush: impl Fn(f32) -> (f32, Vec3)) {
        let steps = (from.distance(to) * SIDE as f32) as u32 + 2;
        for along in (0..=steps).map(|step| step as f32 / steps as f32) {
            let (radius, colour) = brush(along);
            self.dab(from.lerp(via, along).lerp(via.lerp(to, along), along), radius, colour);
        }
    }

    pub fn leaf(&mut self, from: Vec2, way: Vec2, plumpness: f32, colour: Vec3) {
        let brush = |along: f32| (plumpness * way.length() * 4.0 * along * (1.0 - along), colour * (0.8 + 0.3 * along));
        self.stroke([from, from + 0.5 * way + 0.1 * way.perp(), from + way], brush);
    }

    pub fn finish(self) -> Bitmap {
        let pixels = self.pixels.into_iter().map(|pixel| encode(pixel, Content::ColourAndAlpha)).collect();
        Bitmap { size: UVec2::splat(SIDE as u32), pixels }
    }
}
