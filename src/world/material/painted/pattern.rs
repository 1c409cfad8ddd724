//! Patterns that repeat over the unit square.

use glam::{IVec2, Vec2, ivec2};
use noise::Vector2;
use noise::core::perlin::perlin_2d;
use noise::permutationtable::NoiseHasher;

use crate::base::math::mix_bits;

/// A lattice of random cells.
#[derive(Clone, Copy)]
pub struct Pattern {
    cells: IVec2,
    salt: u32,
}

/// The two nearest of a pattern's scattered points.
pub struct Cell {
    /// From the nearest, in cells.
    pub offset: Vec2,
    /// About twice the distance to the border with the second.
    pub margin: f32,
    /// The nearest's own numbers, from 0 to 1.
    pub random: [f32; 4],
}

/// So many cells across and down, each a power of two.
pub fn pattern(across: i32, down: i32, salt: u32) -> Pattern {
    debug_assert!(across.count_ones() == 1 && down.count_ones() == 1);
    Pattern { cells: ivec2(across, down), salt: mix_bits(salt.wrapping_mul(0x9E37_79B9)) }
}

impl Pattern {
    /// Mostly within ±0.6.
    pub fn noise(self, uv: Vec2) -> f32 {
        // Shifted, or every octave would be zero at the same points.
        let point = uv * self.cells.as_vec2() + Vec2::new((self.salt & 255) as f32, (self.salt >> 24) as f32) / 61.0;
        perlin_2d(Vector2::new(point.x.into(), point.y.into()), &self) as f32
    }

    pub fn fractal(mut self, uv: Vec2, octaves: u32, gain: f32) -> f32 {
        let (mut sum, mut amplitude) = (0.0, 1.0);
        for _ in 0..octaves {
            sum += amplitude * self.noise(uv);
            (amplitude, self) = (amplitude * gain, Self { cells: 2 * self.cells, salt: mix_bits(self.salt + 1) });
        }
        sum
    }

    /// From −0.5 to 0.5, and unrelated from one cell to the next.
    pub fn speckle(self, uv: Vec2) -> f32 {
        (self.bits((uv * self.cells.as_vec2()).as_ivec2()) >> 24) as f32 / 255.0 - 0.5
    }

    pub fn cell(self, uv: Vec2) -> Cell {
        let point = (uv + 1.0) * self.cells.as_vec2();
        let (mut nearest, mut second, mut found) = (f32::MAX, f32::MAX, (Vec2::ZERO, 0));
        for corner in (0..9).map(|index| point.as_ivec2() + ivec2(index % 3, index / 3) - 1) {
            let bits = self.bits(corner);
            let offset = point - corner.as_vec2() - Vec2::new((bits >> 24) as f32, (bits >> 16 & 255) as f32) / 255.0;
            second = second.min(nearest.max(offset.length_squared()));
            if offset.length_squared() < nearest {
                (nearest, found) = (offset.length_squared(), (offset, bits));
            }
        }
        let random = mix_bits(found.1).to_le_bytes().map(|byte| f32::from(byte) / 255.0);
        Cell { offset: found.0, margin: second.sqrt() - nearest.sqrt(), random }
    }

    fn bits(self, cell: IVec2) -> u32 {
        let cell = (cell & (self.cells - 1)).as_uvec2();
        mix_bits(mix_bits(self.salt ^ cell.x ^ cell.y << 12))
    }
}

impl NoiseHasher for Pattern {
    #[inline]
    fn hash(&self, cell: &[isize]) -> usize {
        (self.bits(ivec2(cell[0] as i32, cell[1] as i32)) >> 24) as usize
    }
}

/// 0 at `from` and 1 at `to`.
pub fn ramp(from: f32, to: f32, x: f32) -> f32 {
    crate::base::math::smoothstep(from.into(), to.into(), x.into()) as f32
}
