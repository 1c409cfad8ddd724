//! Where the sun's cascades lie. `docs/sky.md` explains them.

use bytemuck::Zeroable;
use glam::{DVec3, Vec4};

use crate::base::shader_types::{CASCADES, Shadows};
use crate::world::camera::Eye;

/// The finest cascade that there ever is serves out to here.
const FINEST_REACH_M: f64 = 8.0;
/// A cascade is wider than the view by this share.
const MARGIN: f64 = 0.05;
/// Plants cast into the cascades that reach no further than this.
pub const PLANT_REACH_M: f32 = 32.0;

/// What the cascades have to cover, in metres from the eye.
pub struct Span {
    pub nearest_m: f64,
    pub furthest_m: f64,
    /// A texel any larger than this would show no shadow.
    pub relief_m: f64,
}

/// Cascades have fixed sizes and move by whole texels of the planet's frame, so shadows do not swim.
pub fn fit(eye: &Eye, span: Span, side: u32, error_pixels: f64) -> Shadows {
    let (right, up) = eye.sun_direction.any_orthonormal_pair();
    let first_reach_m = FINEST_REACH_M * (span.nearest_m / FINEST_REACH_M).log(4.0).ceil().max(0.0).exp2().powi(2);

    // The smallest sphere round the part of the view that is within a distance of 1.
    let (sin, cos) = eye.half_extent.length().atan().sin_cos();
    let (ahead, radius) = if sin > cos { (cos, sin) } else { (0.5 / cos, 0.5 / cos) };
    let (mut cascades, mut count) = ([Vec4::ZERO; _], 0);
    for (index, cascade) in (0..CASCADES as i32).zip(&mut cascades) {
        let reach_m = first_reach_m * 4f64.powi(index);
        let half_m = (1.0 + MARGIN) * radius * reach_m;
        let texel_m = 2.0 * half_m / f64::from(side);
        let middle = on_axes(eye, eye.position() + eye.planet_from_view * DVec3::NEG_Z * ahead * reach_m);
        *cascade = ((middle / texel_m).round() * texel_m - on_axes(eye, eye.position())).extend(1.0 / half_m).as_vec4();
        count += u32::from(reach_m < 5.2 * span.furthest_m && texel_m < span.relief_m);
    }
    Shadows {
        cascades,
        right: right.as_vec3(),
        count,
        up: up.as_vec3(),
        side: side as f32,
        first_reach_m: first_reach_m as f32,
        bias_per_m: (error_pixels / eye.pixels_per_radian()) as f32,
        ..Zeroable::zeroed()
    }
}

/// How many of the first cascades plants cast into.
pub fn for_plants(shadows: &Shadows) -> u32 {
    (0..shadows.count).filter(|index| shadows.first_reach_m * (1 << (2 * index)) as f32 <= PLANT_REACH_M).count() as u32
}

/// Where the cascades in the shadow map were drawn, so that in real time the far ones can serve for several frames.
#[derive(Default)]
pub struct Schedule {
    /// The sun, the first cascade's reach and size, and how many there are.
    key: Option<(DVec3, f32, f32, u32)>,
    /// On the sun's axes, from the planet's centre.
    middles: [DVec3; CASCADES as usize],
    turn: u32,
}

impl Schedule {
    /// Returns a bit for each cascade to draw, and moves the rest back to where they were drawn. Those with plants
    /// in them are always drawn, and one of the others in turn, as the ground changes a little as the eye moves.
    pub fn update(&mut self, shadows: &mut Shadows, eye: &Eye, with_plants: u32, is_exact: bool) -> u32 {
        let key = Some((eye.sun_direction, shadows.first_reach_m, shadows.cascades[0].w, shadows.count));
        let draws_all = std::mem::replace(&mut self.key, key) != key || is_exact;
        self.turn = (self.turn + 1) % (shadows.count - with_plants).max(1);
        let (origin, mut drawn) = (on_axes(eye, eye.position()), 0);
        for (index, (cascade, middle)) in (0..shadows.count).zip(shadows.cascades.iter_mut().zip(&mut self.middles)) {
            let wanted = origin + cascade.truncate().as_dvec3();
            let has_strayed = wanted.distance(*middle) * f64::from(cascade.w) > 0.6 * MARGIN;
            if draws_all || has_strayed || index < with_plants || index == with_plants + self.turn {
                (*middle, drawn) = (wanted, drawn | 1 << index);
            } else {
                *cascade = (*middle - origin).as_vec3().extend(cascade.w);
            }
        }
        drawn
    }
}

fn on_axes(eye: &Eye, point: DVec3) -> DVec3 {
    let (right, up) = eye.sun_direction.any_orthonormal_pair();
    DVec3::new(point.dot(right), point.dot(up), point.dot(eye.sun_direction))
}
