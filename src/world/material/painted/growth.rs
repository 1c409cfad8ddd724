//! Grass, dry grass and the forest floor.

use glam::{Vec2, Vec3, vec3};

use super::canvas::{Canvas, Texel};
use super::earth::strew_stones;
use super::pattern::{pattern, ramp};

/// Bunches of blades that lean outwards, and a little with the bunches round them.
fn tufts(canvas: &mut Canvas, count: usize, length_m: f32, colours: &[Vec3], thickness: impl Fn(Vec2) -> f32) {
    for _ in 0..count {
        let centre = canvas.anywhere();
        if canvas.random.f32() > thickness(centre) {
            continue;
        }
        let vigour = canvas.between(0.5, 1.0) + 0.6 * pattern(8, 8, 1).noise(centre).max(0.0);
        let lean = 0.9 * Vec2::new(pattern(4, 4, 2).noise(centre), pattern(4, 4, 3).noise(centre));
        let own = canvas.one_of(colours);
        for _ in 0..12 {
            let (way, length_m) = (canvas.any_way(), length_m * vigour * canvas.between(0.4, 1.0));
            let blade = Texel {
                colour: own.lerp(canvas.one_of(colours), 0.4),
                height_m: length_m * canvas.between(0.3, 0.8),
                roughness: 0.7,
            };
            let (root, width_m) = (centre + way * canvas.between(0.0, 0.012), canvas.between(0.004, 0.007));
            canvas.stroke(root, (way + lean) * length_m, width_m, blade);
        }
    }
}

pub fn grass(canvas: &mut Canvas) {
    (canvas.bumpiness, canvas.shelter_m) = (0.3, 0.02);
    canvas.fill(|uv| Texel {
        colour: vec3(0.04, 0.045, 0.018) * (1.0 + pattern(256, 256, 4).speckle(uv)),
        height_m: 0.0,
        roughness: 0.95,
    });
    tufts(canvas, 700, 0.09, &[vec3(0.24, 0.21, 0.09)], |_| 1.0);
    let greens = [vec3(0.095, 0.175, 0.035), vec3(0.125, 0.19, 0.04), vec3(0.075, 0.15, 0.04), vec3(0.16, 0.2, 0.05)];
    tufts(canvas, 5200, 0.115, &greens, |_| 1.0);
    // Clover.
    for _ in 0..2500 {
        let (centre, turn, lift_m) = (canvas.anywhere(), canvas.any_way(), canvas.between(0.03, 0.07));
        let leaf = Texel { colour: canvas.one_of(&[vec3(0.08, 0.165, 0.04)]), height_m: 0.002, roughness: 0.6 };
        for third in (0..3).filter(|_| pattern(4, 4, 5).fractal(centre, 2, 0.6) > 0.25) {
            canvas.lump(
                centre + 0.004 * turn.rotate(Vec2::from_angle(2.09 * third as f32)),
                Vec2::splat(0.009),
                lift_m,
                leaf,
            );
        }
    }
}

pub fn dry_grass(canvas: &mut Canvas) {
    (canvas.bumpiness, canvas.shelter_m) = (0.25, 0.04);
    canvas.fill(|uv| {
        let lumps = pattern(32, 32, 6).fractal(uv, 2, 0.6);
        let colour = vec3(0.17, 0.125, 0.075) * (1.0 + 0.3 * lumps + 0.4 * pattern(512, 512, 7).speckle(uv));
        Texel { colour, height_m: 0.008 * lumps, roughness: 0.95 }
    });
    strew_stones(canvas, 300, 0.004, 0.016, &[vec3(0.26, 0.22, 0.17)]);
    let thickness = |uv| ramp(-0.5, 0.15, pattern(8, 8, 8).fractal(uv, 2, 0.6));
    tufts(canvas, 900, 0.1, &[vec3(0.15, 0.17, 0.05)], thickness);
    tufts(canvas, 3300, 0.14, &[vec3(0.36, 0.3, 0.13), vec3(0.3, 0.25, 0.1), vec3(0.23, 0.21, 0.08)], thickness);
}

/// Moss and litter. It is green enough to pass for the forest where there are no trees.
pub fn forest_floor(canvas: &mut Canvas) {
    (canvas.bumpiness, canvas.shelter_m) = (0.5, 0.02);
    canvas.fill(|uv| {
        let moss = ramp(-0.4, 0.05, pattern(8, 8, 9).fractal(uv, 3, 0.55));
        let fuzz = pattern(64, 64, 10).noise(uv) + pattern(512, 512, 11).speckle(uv);
        let colour = vec3(0.06, 0.048, 0.03).lerp(vec3(0.06, 0.11, 0.03), moss) * (1.0 + 0.6 * fuzz);
        Texel { colour, height_m: moss * (0.018 + 0.006 * fuzz), roughness: 0.95 }
    });
    let litter = [vec3(0.15, 0.1, 0.05), vec3(0.1, 0.072, 0.042), vec3(0.2, 0.155, 0.07), vec3(0.08, 0.09, 0.035)];
    for count in 0..9000 {
        let (place, way, colour) = (canvas.anywhere(), canvas.any_way(), canvas.one_of(&litter));
        let (size, lift_m) = (canvas.between(0.6, 1.2), canvas.between(0.0, 0.019));
        match count % 150 {
            0 => canvas.stroke(place, way * 0.4 * size, 0.012 * size, Texel { colour, height_m: 0.04, roughness: 0.9 }),
            1..60 => canvas.lump(
                place,
                Vec2::new(0.06, 0.034) * size,
                lift_m,
                Texel { colour, height_m: 0.005, roughness: 0.8 },
            ),
            _ => canvas.stroke(place, way * 0.06 * size, 0.003, Texel { colour, height_m: lift_m, roughness: 0.8 }),
        }
    }
    // Seedlings.
    for _ in 0..110 {
        let (centre, colour) = (canvas.anywhere(), canvas.one_of(&[vec3(0.09, 0.18, 0.04)]));
        for _ in 0..7 {
            let (place, lift_m) =
                (centre + canvas.any_way() * canvas.between(0.006, 0.028), canvas.between(0.03, 0.05));
            canvas.lump(place, Vec2::new(0.026, 0.014), lift_m, Texel { colour, height_m: 0.005, roughness: 0.7 });
        }
    }
}
