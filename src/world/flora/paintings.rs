//! The pictures of the built-in ground cover, painted at start.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, vec2, vec3};

use super::canvas::CardCanvas;
use crate::base::bitmap::Bitmap;

const STEM: Vec3 = vec3(0.11, 0.19, 0.04);

/// A few pale blades, to be tinted.
pub fn tuft() -> Bitmap {
    let mut canvas = CardCanvas::new(1);
    for blade in 0..7 {
        let root = vec2(0.2 + 0.1 * blade as f32, 0.0);
        let tip = vec2(
            (0.5 + 1.4 * (root.x - 0.5) + canvas.between(-0.12, 0.12)).clamp(0.03, 0.97),
            canvas.between(0.7, 1.0),
        );
        let shade = canvas.between(0.85, 1.0);
        canvas.stroke([root, vec2(root.x, 0.6), tip], |along| (0.045 * (1.0 - along.powi(3)), Vec3::splat(shade)));
    }
    canvas.finish()
}

/// Daisies, buttercups, poppies and cranesbills.
pub fn flowers() -> Vec<Bitmap> {
    let looks = [
        (vec3(0.85, 0.85, 0.8), vec3(0.8, 0.5, 0.02), 14, 0.14, 0.085),
        (vec3(0.85, 0.6, 0.015), vec3(0.55, 0.4, 0.02), 5, 0.38, 0.06),
        (vec3(0.7, 0.035, 0.015), vec3(0.03, 0.02, 0.02), 5, 0.48, 0.085),
        (vec3(0.27, 0.16, 0.65), vec3(0.7, 0.6, 0.7), 5, 0.36, 0.07),
    ];
    let paint = |(seed, (petal, heart, petals, plumpness, size)): (u64, (Vec3, Vec3, u32, f32, f32))| {
        let mut canvas = CardCanvas::new(10 + seed);
        for stem in 0..3 {
            let (root, head) =
                (vec2(canvas.between(0.45, 0.55), 0.0), vec2(0.2 + 0.3 * stem as f32, canvas.between(0.66, 0.92)));
            canvas.stroke([root, vec2(0.5 * (root.x + head.x), 0.55), head], |_| (0.007, STEM));
            let (way, rise) = (vec2(canvas.between(-0.25, 0.25), 0.14), canvas.between(0.05, 0.25));
            canvas.leaf(root + Vec2::Y * rise, way, 0.08, STEM);
            // A card is higher than it is wide, and a head is seen from aside.
            let squash = vec2(1.0, canvas.between(0.4, 0.6)) * size * canvas.between(0.85, 1.1);
            for index in 0..petals {
                let shade = canvas.between(0.85, 1.05);
                canvas.leaf(
                    head,
                    squash * Vec2::from_angle(TAU * index as f32 / petals as f32),
                    plumpness,
                    petal * shade,
                );
            }
            canvas.dab(head, 0.2 * size, heart);
        }
        canvas.finish()
    };
    (0..).zip(looks).map(paint).collect()
}

/// A dark one and a grey one.
pub fn shrubs() -> Vec<Bitmap> {
    let paint = |(seed, green): (u64, Vec3)| {
        let mut canvas = CardCanvas::new(seed);
        let bough = |_| {
            let way = Vec2::from_angle(canvas.between(0.15, 3.0)) * canvas.between(0.35, 1.0);
            let end = vec2(0.5, 0.12) + way * vec2(0.36, 0.74);
            canvas.stroke([vec2(0.5, 0.0), vec2(end.x, 0.3 * end.y), end], |along| {
                (0.009 - 0.006 * along, vec3(0.06, 0.045, 0.03))
            });
            end
        };
        let ends = Vec::from_iter((0..34).map(bough));
        // Leaves deep inside are painted first, and darker.
        for (index, end) in ends.iter().cycle().take(1500).enumerate() {
            let aside = Vec2::from_angle(canvas.between(0.0, TAU)) * canvas.random.f32().sqrt();
            let light = (0.3 + index as f32 / 1500.0) * (1.0 + 0.55 * aside.y) * canvas.between(0.6, 1.4);
            let (way, warmth) = (aside + Vec2::from_angle(canvas.between(0.0, TAU)), canvas.between(0.85, 1.25));
            canvas.leaf(
                end + 0.085 * aside,
                0.032 * way.normalize_or(Vec2::Y),
                0.23,
                green * light * vec3(warmth, 1.0, 1.0),
            );
        }
        canvas.finish()
    };
    [(21, vec3(0.075, 0.14, 0.035)), (22, vec3(0.12, 0.16, 0.065))].map(paint).into()
}

/// Mottled and pale, to be tinted.
pub fn stone() -> Bitmap {
    let mut canvas = CardCanvas::new(30);
    canvas.pixels.fill(Vec3::splat(0.75).extend(1.0));
    for count in 0..7000 {
        let (place, shade) = (vec2(canvas.random.f32(), canvas.random.f32()), canvas.between(0.5, 1.0));
        let radius = 0.09 / (1.0 + 0.12 * count as f32).sqrt();
        canvas.dab(place, radius, Vec3::splat(shade) * if count % 17 == 0 { vec3(1.0, 0.95, 0.7) } else { Vec3::ONE });
    }
    canvas.finish()
}
