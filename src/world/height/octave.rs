//! Octaves of the `noise` crate's Perlin noise, each on a lattice turned and shifted its own way.

use glam::{DMat3, DQuat, DVec3, DVec4, IVec3, Vec3};
use noise::Vector3;
use noise::core::perlin::perlin_3d;
use noise::permutationtable::NoiseHasher;

use crate::base::math::mix_bits;

/// Deals out octaves that differ from each other and by seed.
pub struct Octaves(u32);

impl Octaves {
    /// `purpose` keeps users of one seed apart.
    pub fn new(seed: u64, purpose: u32) -> Self {
        Self(mix_bits(mix_bits(mix_bits(purpose) ^ seed as u32).wrapping_add((seed >> 32) as u32)))
    }

    /// An octave whose cells are `cell` across, in the units of the points that it will be given.
    pub fn one(&mut self, cell: f64) -> Octave {
        let turn = DQuat::from_vec4(DVec4::from_array([(); 4].map(|()| self.signed())).normalize());
        let offset = DVec3::from_array([(); 3].map(|()| 100.0 * self.signed()));
        Octave { cells_from_point: DMat3::from_quat(turn) / cell, offset, salt: self.bits(), cell }
    }

    /// From `coarsest` down to no finer than `finest`, each `step` times finer than the last.
    pub fn series(&mut self, coarsest: f64, finest: f64, step: f64) -> Vec<Octave> {
        let cells = std::iter::successors(Some(coarsest), |cell| Some(cell / step));
        cells.take_while(|&cell| cell >= finest).map(|cell| self.one(cell)).collect()
    }

    fn bits(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9E37_79B9);
        mix_bits(mix_bits(self.0))
    }

    fn signed(&mut self) -> f64 {
        f64::from(self.bits() as i32) / f64::from(i32::MAX)
    }
}

#[derive(Clone, Copy)]
pub struct Octave {
    pub cells_from_point: DMat3,
    offset: DVec3,
    salt: u32,
    pub cell: f64,
}

impl Octave {
    /// From −1 to 1, and seldom beyond ±0.6.
    pub fn noise(&self, point: DVec3) -> f64 {
        let DVec3 { x, y, z } = self.in_cells(point);
        perlin_3d(Vector3::new(x, y, z), self)
    }

    pub fn in_cells(&self, point: DVec3) -> DVec3 {
        self.cells_from_point * point + self.offset
    }

    /// How much of this octave samples `spacing` apart can hold.
    pub fn kept(&self, spacing: f64) -> f64 {
        (self.cell / spacing - 1.0).clamp(0.0, 1.0)
    }

    /// The share of this octave's amplitude that flat triangles through such samples can miss.
    pub fn missed(&self, spacing: f64) -> f64 {
        (2.0 * (spacing / self.cell).powi(2)).min(1.0)
    }

    /// Random bits for a cell. The high ones are the best.
    pub fn hash_of(&self, cell: IVec3) -> u32 {
        let [x, y, z] = cell.as_uvec3().to_array();
        let sum = x.wrapping_mul(0x8DA6_B343) ^ y.wrapping_mul(0xD816_3841) ^ z.wrapping_mul(0xCB1A_B31F) ^ self.salt;
        (sum ^ (sum >> 15)).wrapping_mul(0x2C1B_3C6D)
    }
}

/// The crate's own table repeats every 256 cells, which a planet would show.
impl NoiseHasher for Octave {
    #[inline]
    fn hash(&self, cell: &[isize]) -> usize {
        (self.hash_of(IVec3::new(cell[0] as i32, cell[1] as i32, cell[2] as i32)) >> 24) as usize
    }
}

/// The cell that holds a point, and the place in it. Cells wrap at 32 bits.
pub fn cell_and_place(point: DVec3) -> (IVec3, Vec3) {
    // `floor` is a library call on plain x86-64.
    let whole = point.to_array().map(|x| x as i64 - i64::from(x < 0.0));
    (IVec3::from_array(whole.map(|x| x as i32)), (point - DVec3::from_array(whole.map(|x| x as f64))).as_vec3())
}

/// The sum of the octaves that samples `spacing` apart can hold, each `gain` times as strong as the last.
pub fn fractal(octaves: &[Octave], point: DVec3, gain: f64, spacing: f64) -> f64 {
    let (mut sum, mut amplitude) = (0.0, 1.0);
    for octave in octaves.iter().take_while(|octave| octave.cell > spacing) {
        sum += amplitude * octave.kept(spacing) * octave.noise(point);
        amplitude *= gain;
    }
    sum
}

/// How far `fractal` in full can be from flat triangles through its samples.
pub fn fractal_missed(octaves: &[Octave], gain: f64, spacing: f64) -> f64 {
    octaves.iter().rev().fold(0.0, |finer, octave| 0.7 * octave.missed(spacing) + gain * finer)
}
