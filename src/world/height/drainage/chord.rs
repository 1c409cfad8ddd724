//! A segment as a straight line near an origin, in single precision, and the places that are measured against it.

use std::num::NonZeroU32;
use std::ops::Range;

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

/// So many lanes fill a vector, and are measured against a chord or skipped together.
const GROUP: usize = 8;
const MAX_GROUPS: usize = 8;

/// A block of places, with a ball round each group of them.
pub struct Places<const N: usize> {
    pub each_m: Vectors<f32, N>,
    centres_m: Vectors<f32, MAX_GROUPS>,
    radii_m: [f32; MAX_GROUPS],
}

impl<const N: usize> Places<N> {
    const WIDTH: usize = if N < GROUP { N } else { GROUP };

    #[inline(always)]
    pub fn new(each_m: Vectors<f32, N>) -> Self {
        const { assert!(N.is_multiple_of(Self::WIDTH) && N <= MAX_GROUPS * GROUP) };
        let (mut centres_m, mut radii_m) = (Vectors::zero(), [0.0; MAX_GROUPS]);
        for (group, radius_m) in radii_m.iter_mut().enumerate().take(N / Self::WIDTH) {
            let places_m = Self::lanes(group).map(|lane| each_m.get::<Vec3>(lane));
            let centre_m = places_m.clone().sum::<Vec3>() / Self::WIDTH as f32;
            centres_m.set(group, centre_m);
            *radius_m = places_m.map(|place_m| place_m.distance_squared(centre_m)).fold(0.0, most).sqrt();
        }
        Self { each_m, centres_m, radii_m }
    }

    /// The groups of lanes that may be this near to a chord. What is skipped for that must add exactly nothing, or a
    /// height would depend on the rest of its block.
    #[inline(always)]
    pub fn near(&self, chord: &Chord, reach_m: f32) -> Groups<N> {
        let mut bits = 0;
        for group in 0..N / Self::WIDTH {
            let squared_m = chord.nearest(self.centres_m.get(group)).1.length_squared();
            bits |= u32::from(squared_m < (1.01 * (reach_m + self.radii_m[group])).powi(2)) << group;
        }
        Groups(bits)
    }

    #[inline(always)]
    fn lanes(group: usize) -> Range<usize> {
        group * Self::WIDTH..(group + 1) * Self::WIDTH
    }
}

/// A bit for each group of lanes.
pub struct Groups<const N: usize>(u32);

impl<const N: usize> Groups<N> {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0 == 0
    }
}

impl<const N: usize> Iterator for Groups<N> {
    type Item = Range<usize>;

    #[inline(always)]
    fn next(&mut self) -> Option<Range<usize>> {
        // The remainder changes nothing, and spares each lane a check of its bounds.
        let group = NonZeroU32::new(self.0)?.trailing_zeros() as usize % (N / Places::<N>::WIDTH);
        self.0 &= self.0 - 1;
        Some(Places::<N>::lanes(group))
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
