//! A segment as a straight line near an origin, in single precision, and the places that are measured against it.

use glam::{DVec3, Vec3};

use super::segment::Segment;
use crate::world::height::lanes::Vectors;

#[derive(Clone, Copy)]
pub struct Chord {
    pub start_m: Vec3,
    pub along_m: Vec3,
    /// One over the square of its length.
    inverse_square: f32,
}

impl Chord {
    pub fn new(segment: &Segment, origin_m: DVec3) -> Self {
        let along_m = (segment.to.node.place_m - segment.from.node.place_m).as_vec3();
        Self {
            start_m: (segment.from.node.place_m - origin_m).as_vec3(),
            along_m,
            inverse_square: along_m.length_squared().recip(),
        }
    }

    /// How far along it the nearest point to a place is, from 0 to 1, and the way from there to the place.
    #[inline(always)]
    pub fn nearest(&self, place_m: Vec3) -> (f32, Vec3) {
        let from_start_m = place_m - self.start_m;
        let along = least(most(from_start_m.dot(self.along_m) * self.inverse_square, 0.0), 1.0);
        (along, from_start_m - along * self.along_m)
    }
}

/// A block of places, and a ball round them.
pub struct Places<const N: usize> {
    pub each_m: Vectors<f32, N>,
    centre_m: Vec3,
    radius_m: f32,
}

impl<const N: usize> Places<N> {
    #[inline(always)]
    pub fn new(each_m: Vectors<f32, N>) -> Self {
        let (mut low_m, mut high_m) = (Vec3::MAX, Vec3::MIN);
        for lane in 0..N {
            (low_m, high_m) = (low_m.min(each_m.get(lane)), high_m.max(each_m.get(lane)));
        }
        let (centre_m, mut squared) = (0.5 * (low_m + high_m), 0.0);
        for lane in 0..N {
            squared = most(squared, centre_m.distance_squared(each_m.get(lane)));
        }
        Self { each_m, centre_m, radius_m: squared.sqrt() }
    }

    /// False only if every place is further than this from a chord. What is skipped for that must add exactly nothing,
    /// or a height would depend on the rest of its block.
    #[inline(always)]
    pub fn are_near(&self, chord: &Chord, reach_m: f32) -> bool {
        chord.nearest(self.centre_m).1.length_squared() < (1.01 * (reach_m + self.radius_m)).powi(2)
    }
}

/// `f32::min` and `max` take three vector instructions, as they see to NaNs.
#[inline(always)]
pub fn least(p: f32, q: f32) -> f32 {
    if p < q { p } else { q }
}

#[inline(always)]
pub fn most(p: f32, q: f32) -> f32 {
    if p > q { p } else { q }
}

/// 0 at `from` and 1 at `to`, which may be the lower of the two.
#[inline(always)]
pub fn ramp(from: f32, to: f32, x: f32) -> f32 {
    least(most((x - from) / (to - from), 0.0), 1.0)
}

#[inline(always)]
pub fn eased(from: f32, to: f32, x: f32) -> f32 {
    let t = ramp(from, to, x);
    t * t * (3.0 - 2.0 * t)
}

#[inline(always)]
pub fn mix([from, to]: [f32; 2], t: f32) -> f32 {
    from + t * (to - from)
}
