//! Where the sun's cascades lie. `docs/sky.md` explains them.

use bytemuck::Zeroable;
use glam::{DVec3, Vec4};

use super::partition::{Cone, Ends};
use crate::base::shader_types::{CASCADES, PLANT_SHADOW_REACH_M, Shadows};
use crate::world::camera::Eye;

/// The finest cascade that there ever is serves out to here.
const FINEST_REACH_M: f64 = 8.0;
/// A cascade is wider than the view by this share.
const MARGIN: f64 = 0.05;
/// The share of the distance over which a cascade gives way to the next, unless the view is narrower than that.
const OVERLAP: f64 = 0.3;
/// A cascade is tight if its radius is less than this share of its reach.
const TIGHT_SHARE: f64 = 0.2;
/// Plants are lost in texels any larger.
const PLANT_TEXEL_M: f32 = 0.2;

/// The same for trees.
pub const TREE_TEXEL_M: f32 = 15.0;
/// The largest texel and the furthest end of a cascade that they cast into as meshes, and as trimmed impostors.
const TREE_MESH_LIMITS_M: (f32, f32) = (0.1, 400.0);
const TREE_OUTLINE_LIMITS_M: (f32, f32) = (0.5, 2000.0);
/// Where there are trees, one more cascade ends here. The next would be too coarse for their shadows where it starts.
const TREE_REACH_M: f64 = 4096.0;

/// How many of the first cascades trees cast into.
#[derive(Clone, Copy, Default)]
pub struct TreeCascades {
    pub all: u32,
    pub with_meshes: u32,
    /// Those that are fine enough for more than one view on one triangle.
    pub with_outlines: u32,
}

impl TreeCascades {
    pub fn only_with_meshes(self) -> Self {
        Self { all: self.with_meshes, with_outlines: self.with_meshes, ..self }
    }
}

/// What the cascades have to cover, in metres from the eye.
pub struct Span {
    pub nearest_m: f64,
    pub furthest_m: f64,
    /// A texel any larger than this would show no shadow.
    pub relief_m: f64,
    pub has_trees: bool,
}

pub fn cone_of(eye: &Eye) -> Cone {
    let half_angle_rad = eye.half_extent.length().atan();
    Cone { half_angle_rad, overlap: OVERLAP / eye.magnification() }
}

/// Cascades have fixed sizes and move by whole texels of the planet's frame, so shadows do not swim. Unless they have
/// been `fitted` to the depth, each is round the whole view out to four times as far as the last.
pub fn fit(eye: &Eye, span: Span, fitted: Option<&Ends>, side: u32, error_pixels: f64) -> Shadows {
    let (right, up) = eye.sun_direction.any_orthonormal_pair();
    let first_reach_m = FINEST_REACH_M * (span.nearest_m / FINEST_REACH_M).log(4.0).ceil().max(0.0).exp2().powi(2);
    let mut ladder = Ends::from_iter((0..CASCADES as i32).map(|index| first_reach_m * 4f64.powi(index)));
    // From the ground, the last rung is needed for far mountains.
    if span.has_trees && first_reach_m > FINEST_REACH_M && span.nearest_m < TREE_REACH_M {
        ladder.pop();
        ladder.insert(ladder.partition_point(|&reach_m| reach_m < TREE_REACH_M), TREE_REACH_M);
    }
    let cone = cone_of(eye);
    let mut shadows = Shadows {
        right: right.as_vec3(),
        up: up.as_vec3(),
        side: side as f32,
        ends_m: [Vec4::MAX; _],
        overlap: cone.overlap as f32,
        bias_per_m: (error_pixels / eye.pixels_per_radian()) as f32,
        loose_coarseness: eye.magnification() as f32,
        ..Zeroable::zeroed()
    };
    let mut from_m = 0.0;
    for (index, &reach_m) in fitted.unwrap_or(&ladder).iter().enumerate() {
        let (ahead_m, radius_m) = cone.sphere_m(if fitted.is_some() { from_m } else { 0.0 }, reach_m);
        let half_m = (1.0 + MARGIN) * radius_m;
        let texel_m = 2.0 * half_m / f64::from(side);
        let middle = on_axes(eye, eye.position() + eye.axis() * ahead_m);
        shadows.cascades[index] =
            ((middle / texel_m).round() * texel_m - on_axes(eye, eye.position())).extend(1.0 / half_m).as_vec4();
        shadows.ends_m[index / 4][index % 4] = reach_m as f32;
        shadows.tight |= u32::from(radius_m < TIGHT_SHARE * reach_m) << index;
        if (fitted.is_some() || reach_m < 5.2 * span.furthest_m) && texel_m < span.relief_m {
            shadows.count = index as u32 + 1;
        }
        from_m = reach_m;
    }
    shadows
}

impl Shadows {
    /// A cascade serves out to here.
    pub fn end_m(&self, index: u32) -> f32 {
        self.ends_m[index as usize / 4][index as usize % 4]
    }

    fn start_m(&self, index: u32) -> f32 {
        index.checked_sub(1).map_or(0.0, |before| self.end_m(before))
    }

    fn texel_m(&self, index: u32) -> f32 {
        2.0 / (self.cascades[index as usize].w * self.side)
    }

    /// The count of cascades up to the last that passes a test.
    fn count_to_last(&self, passes: impl Fn(u32) -> bool) -> u32 {
        (0..self.count).rfind(|&index| passes(index)).map_or(0, |last| last + 1)
    }
}

/// How many of the first cascades plants cast into. `magnification` is that of the plants' ranges.
pub fn for_plants(shadows: &Shadows, magnification: f32) -> u32 {
    shadows.count_to_last(|index| match magnification > 1.0 {
        true => shadows.start_m(index) < magnification * PLANT_SHADOW_REACH_M && shadows.texel_m(index) < PLANT_TEXEL_M,
        false => shadows.end_m(index) <= PLANT_SHADOW_REACH_M,
    })
}

/// Trees are drawn out to `range_m`.
pub fn for_trees(shadows: &Shadows, range_m: f32) -> TreeCascades {
    let all = shadows.count_to_last(|index| shadows.start_m(index) < range_m && shadows.texel_m(index) < TREE_TEXEL_M);
    let finer_than = |(most_m, reach_m)| {
        (0..all).take_while(|&it| shadows.texel_m(it) < most_m && shadows.end_m(it) < reach_m).count() as u32
    };
    let [with_meshes, with_outlines] = [TREE_MESH_LIMITS_M, TREE_OUTLINE_LIMITS_M].map(finer_than);
    TreeCascades { all, with_meshes, with_outlines }
}

/// Where the cascades in the shadow map were drawn, so that in real time the far ones can serve for several frames.
#[derive(Default)]
pub struct Schedule {
    /// The sun, the cascades' reaches, the first one's size, how many there are, and how many have trees.
    key: Option<(DVec3, [Vec4; 2], f32, [u32; 2])>,
    /// On the sun's axes, from the planet's centre.
    middles: [DVec3; CASCADES as usize],
    turn: u32,
}

impl Schedule {
    /// Returns a bit for each cascade to draw, and moves the rest back to where they were drawn. Those with plants
    /// in them are always drawn, and one of the others in turn, as the ground changes a little as the eye moves.
    pub fn update(
        &mut self,
        shadows: &mut Shadows,
        eye: &Eye,
        [with_plants, with_trees]: [u32; 2],
        is_exact: bool,
    ) -> u32 {
        let key = Some((eye.sun_direction, shadows.ends_m, shadows.cascades[0].w, [shadows.count, with_trees]));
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
