//! Random numbers that follow from a hash.

use glam::{DVec3, U8Vec4, Vec4Swizzles};

use crate::base::math::mix_bits;

pub struct Chance(u32);

impl Chance {
    pub fn new(bits: u32) -> Self {
        Self(bits)
    }

    pub fn bits(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9E37_79B9);
        mix_bits(mix_bits(self.0))
    }

    /// From 0 to 1.
    pub fn share(&mut self) -> f32 {
        (self.bits() >> 8) as f32 / (1 << 24) as f32
    }

    /// From −1 to 1.
    pub fn signed(&mut self) -> f32 {
        2.0 * self.share() - 1.0
    }

    /// A direction anywhere within an angle of `up`.
    pub fn jittered(&mut self, up: DVec3, within_rad: f64) -> DVec3 {
        let bytes = U8Vec4::from_array(self.bits().to_le_bytes()).as_dvec4() / 127.5 - 1.0;
        let way = bytes.xyz() - up * up.dot(bytes.xyz());
        // The last byte makes it even over the disc.
        (up + way * (within_rad * ((0.5 + 0.5 * bytes.w) / (way.length_squared() + 1e-9)).sqrt())).normalize()
    }
}
