//! Exact lattice points, the same from every face.

use std::ops::{Add, Mul};

use glam::{DVec3, IVec3};

use super::LATTICE_LEVELS;
use crate::base::math::mix_bits;

const PHI: f64 = 1.618_033_988_749_895;

/// The point `(a + φ·b) / 2^LATTICE_LEVELS` on the icosahedron.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Point {
    pub a: IVec3,
    pub b: IVec3,
}

impl Point {
    /// `a + φ·b`, unscaled.
    pub(super) fn vector(self) -> DVec3 {
        self.a.as_dvec3() + PHI * self.b.as_dvec3()
    }

    /// Where it is on the icosahedron whose edges are 2 long.
    pub fn position(self) -> DVec3 {
        self.vector() / f64::from(1u32 << LATTICE_LEVELS)
    }

    pub fn direction(self) -> DVec3 {
        self.vector().normalize()
    }

    /// Well-mixed bits. `point_hash` in `lattice.glsl` gives the same.
    pub fn hash(self, salt: u32) -> u32 {
        let words = [self.a.x, self.a.y, self.a.z, self.b.x, self.b.y, self.b.z];
        // Coarse points differ only in their high bits, which the shift brings down at every step.
        mix_bits(words.into_iter().fold(salt, |state, word| mix_bits(state.wrapping_add(word as u32))))
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { a: self.a + other.a, b: self.b + other.b }
    }
}

impl Mul<i32> for Point {
    type Output = Self;

    fn mul(self, weight: i32) -> Self {
        Self { a: self.a * weight, b: self.b * weight }
    }
}
