//! The built-in trees' leaves. A spray grows along its picture's diagonal, so that a card shaped like a kite shows all
//! of the square. A frond grows straight up.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use glam::{Vec2, Vec3, vec2, vec3};

use crate::base::bitmap::Bitmap;
use crate::world::flora::canvas::CardCanvas;

const TWIG: Vec3 = vec3(0.075, 0.052, 0.032);
const DIAGONAL: Vec2 = Vec2::splat(FRAC_1_SQRT_2);

/// A straight stretch of wood: where it starts, and the step to its end.
type Twig = (Vec2, Vec2);

/// Paints a stem with so many side twigs, which reach as far as the picture lets them, and returns them all.
fn twigs(canvas: &mut CardCanvas, count: u32, angle_rad: f32, margin: f32) -> Vec<Twig> {
    let stem = (Vec2::splat(0.02), Vec2::splat(0.98 - margin));
    let mut twigs = vec![stem];
    for index in 0..count {
        let from = stem.0 + stem.1 * (0.04 + 0.84 * (index as f32 + canvas.between(0.0, 0.6)) / count as f32);
        let turn = angle_rad * canvas.between(0.8, 1.15) * if index % 2 == 0 { 1.0 } else { -1.0 };
        let way = DIAGONAL.rotate(Vec2::from_angle(turn));
        let room = (Vec2::select(way.cmpgt(Vec2::ZERO), 1.0 - margin - from, -from) / way).abs().min_element();
        twigs.push((from, way * room.min(0.72) * canvas.between(0.72, 1.0)));
    }
    for (index, &(from, step)) in twigs.iter().enumerate() {
        let radius = if index == 0 { 0.007 } else { 0.0035 };
        canvas.stroke([from, from + 0.5 * step, from + step], |along| (radius * (1.0 - 0.6 * along), TWIG));
    }
    twigs
}

/// Places along some twigs, `spacing` apart. Each comes with its twig's direction, and how far along that it is.
fn nodes(twigs: &[Twig], spacing: f32) -> Vec<(Vec2, Vec2, f32)> {
    let along = |&(from, step): &Twig| {
        let count = (step.length() / spacing) as u32 + 1;
        (1..=count).map(move |index| index as f32 / count as f32).map(move |t| (from + t * step, step.normalize(), t))
    };
    twigs.iter().flat_map(along).collect()
}

/// A simple leaf.
#[derive(Clone, Copy)]
pub struct Leaf {
    pub length: f32,
    /// Half its width, over its length.
    pub plumpness: f32,
    /// Along each side.
    pub lobes: f32,
    pub colour: Vec3,
}

pub fn broad(seed: u64, leaf: Leaf) -> Bitmap {
    let mut canvas = CardCanvas::new(seed);
    let twigs = twigs(&mut canvas, (0.9 / leaf.length) as u32, 0.68, leaf.length);
    let mut nodes = nodes(&twigs, 0.42 * leaf.length);
    canvas.random.shuffle(&mut nodes);
    for (index, &(node, way, along)) in nodes.iter().enumerate().filter(|(_, node)| node.2 > 0.15) {
        let turn = canvas.between(0.3, 1.25) * (1.3 - along) * if index % 2 == 0 { 1.0 } else { -1.0 };
        let step = way.rotate(Vec2::from_angle(turn)) * leaf.length * canvas.between(0.75, 1.1);
        // Those that lie under the rest are darker, and some are seen nearly edge on.
        let light = (0.7 + 0.5 * index as f32 / nodes.len() as f32) * canvas.between(0.75, 1.25);
        let colour = leaf.colour * light * vec3(canvas.between(0.85, 1.2), 1.0, canvas.between(0.8, 1.2));
        let width = leaf.plumpness * step.length() * canvas.between(0.6, 1.1);
        let outline =
            |t: f32| width * (PI * t).sin().max(0.0).powf(0.8) * (1.0 - 0.3 * (PI * leaf.lobes * t).sin().abs());
        let path = [node, node + 0.5 * step + 0.08 * step.perp(), node + step];
        canvas.stroke(path, |t| (outline(t), colour * (0.85 + 0.3 * t)));
        canvas.stroke(path, |t| (0.0012 * (1.0 - t), 1.35 * colour));
    }
    canvas.finish()
}

/// Short needles all along each twig and its shoots. The shoots' ends are this year's, and paler.
pub fn needles(seed: u64, colour: Vec3, shoot_length: f32, needle_length: f32) -> Bitmap {
    let mut canvas = CardCanvas::new(seed);
    let mut twigs = twigs(&mut canvas, 14, 0.7, 0.05);
    for (index, (node, way, along)) in nodes(&twigs[1..], 0.42 * shoot_length).into_iter().enumerate() {
        let turn = canvas.between(0.6, 0.9) * if index % 2 == 0 { 1.0 } else { -1.0 };
        twigs.push((node, way.rotate(Vec2::from_angle(turn)) * shoot_length * (1.1 - 0.8 * along)));
    }
    for (node, way, along) in nodes(&twigs, 0.42 * needle_length) {
        for side in [-1.0, 1.0] {
            let step = way.rotate(Vec2::from_angle(side * canvas.between(0.4, 0.95))) * needle_length;
            let own = colour * canvas.between(0.7, 1.3) * Vec3::splat(0.75).lerp(vec3(1.45, 1.35, 1.0), along * along);
            canvas.stroke([node, node + 0.5 * step, node + step], |t| (0.0036 - 0.0014 * t, own));
        }
    }
    canvas.finish()
}

/// Long needles, in a brush at the end of each twig.
pub fn brushes(seed: u64, colour: Vec3) -> Bitmap {
    let mut canvas = CardCanvas::new(seed);
    let twigs = twigs(&mut canvas, 10, 0.62, 0.1);
    for (node, way, _) in nodes(&twigs, 0.12).into_iter().filter(|node| node.2 > 0.35) {
        let (centre, light) = (node + way.perp() * canvas.between(-0.03, 0.03), canvas.between(0.75, 1.25));
        for _ in 0..46 {
            let step = way.rotate(Vec2::from_angle(canvas.between(-1.3, 1.3))) * canvas.between(0.055, 0.095);
            let (from, own) = (centre - way * canvas.between(0.0, 0.06), colour * light * canvas.between(0.7, 1.3));
            canvas.stroke([from, from + 0.5 * step, from + step], |t| (0.0024, own * (0.7 + 0.6 * t)));
        }
    }
    canvas.finish()
}

/// So many pairs of leaflets along a rib, each with so many teeth.
pub fn frond(seed: u64, colour: Vec3, pairs: u32, teeth: f32) -> Bitmap {
    let mut canvas = CardCanvas::new(seed);
    for index in 0..2 * pairs {
        let along = 0.12 + 0.8 * index as f32 / (2 * pairs) as f32;
        let reach = 0.48 * (PI * (0.12 + 0.86 * along)).sin().powf(0.7) * canvas.between(0.88, 1.0);
        let (from, step) = (vec2(0.5, along), vec2(if index % 2 == 0 { reach } else { -reach }, 0.075));
        let (own, width) = (colour * canvas.between(0.8, 1.2), 0.36 / pairs as f32);
        let outline = |t: f32| width * (1.0 - t * t) * (1.0 - 0.5 * (PI * teeth * t).sin().abs());
        canvas.stroke([from, from + step * vec2(0.5, 0.25), from + step], |t| (outline(t), own * (0.85 + 0.4 * t)));
    }
    canvas.stroke([0.0, 0.5, 0.98].map(|y| vec2(0.5, y)), |t| (0.014 - 0.011 * t, colour * vec3(1.8, 1.3, 1.0)));
    canvas.finish()
}
