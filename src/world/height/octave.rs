//! Octaves of Perlin noise, each on a lattice turned and shifted its own way. The `noise` crate's `perlin_3d` is the
//! definition, which a test holds this to. This one works on blocks of points.

use glam::{DMat3, DQuat, DVec3, DVec4, IVec3};

use super::chance::Chance;
use super::lanes::{Cells, Points, for_each_cell};
use crate::base::math::mix_bits;

/// Deals out octaves that differ from each other and by seed.
pub struct Octaves(Chance);

impl Octaves {
    /// `purpose` keeps users of one seed apart.
    pub fn new(seed: u64, purpose: u32) -> Self {
        Self(Chance::new(mix_bits(mix_bits(mix_bits(purpose) ^ seed as u32).wrapping_add((seed >> 32) as u32))))
    }

    /// An octave whose cells are `cell` across, in the units of the points that it will be given.
    pub fn one(&mut self, cell: f64) -> Octave {
        let turn = DQuat::from_vec4(DVec4::from_array([(); 4].map(|()| self.signed())).normalize());
        let offset = DVec3::from_array([(); 3].map(|()| 100.0 * self.signed()));
        Octave { cells_from_point: DMat3::from_quat(turn) / cell, offset, salt: self.0.bits(), cell }
    }

    /// From `coarsest` down to no finer than `finest`, each `step` times finer than the last.
    pub fn series(&mut self, coarsest: f64, finest: f64, step: f64) -> Vec<Octave> {
        let cells = std::iter::successors(Some(coarsest), |cell| Some(cell / step));
        cells.take_while(|&cell| cell >= finest).map(|cell| self.one(cell)).collect()
    }

    fn signed(&mut self) -> f64 {
        f64::from(self.0.bits() as i32) / f64::from(i32::MAX)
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
    #[inline(always)]
    pub fn noise<const N: usize>(&self, points: &Points<N>) -> [f64; N] {
        let (mut cells, mut values) = (Cells::<N>::zero(), [0.0; N]);
        cells.locate(|lane| self.in_cells(points.at(lane)));
        for_each_cell!((lane, cell) in cells => values[lane] = self.perlin(cell, cells.places.at(lane)));
        values
    }

    #[inline(always)]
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
    #[inline(always)]
    pub fn hash_of(&self, cell: IVec3) -> u32 {
        let [x, y, z] = [cell.x as u32, cell.y as u32, cell.z as u32];
        let sum = x.wrapping_mul(0x8DA6_B343) ^ y.wrapping_mul(0xD816_3841) ^ z.wrapping_mul(0xCB1A_B31F) ^ self.salt;
        (sum ^ (sum >> 15)).wrapping_mul(0x2C1B_3C6D)
    }

    #[inline(always)]
    fn perlin(&self, cell: IVec3, place: DVec3) -> f64 {
        /// 2 / √3, which brings the range to ±1.
        const SCALE: f64 = 1.154_700_538_379_251_5;
        let fade = place * place * place * (place * (place * 6.0 - 15.0) + 10.0);
        let near = mix(self.edge(cell, place, 0, 0, fade.z), self.edge(cell, place, 0, 1, fade.z), fade.y);
        let far = mix(self.edge(cell, place, 1, 0, fade.z), self.edge(cell, place, 1, 1, fade.z), fade.y);
        (mix(near, far, fade.x) * SCALE).clamp(-1.0, 1.0)
    }

    /// The blend of the two corners at the ends of one of a cell's edges along z.
    #[inline(always)]
    fn edge(&self, cell: IVec3, place: DVec3, x: i32, y: i32, fade: f64) -> f64 {
        mix(self.ramp(cell, place, IVec3::new(x, y, 0)), self.ramp(cell, place, IVec3::new(x, y, 1)), fade)
    }

    #[inline(always)]
    fn ramp(&self, cell: IVec3, place: DVec3, corner: IVec3) -> f64 {
        let shift = self.hash_of(cell.wrapping_add(corner)) >> 23 & 30;
        let component = |packed: u32| f64::from((packed << shift) as i32 >> 30);
        let gradient = DVec3::new(component(GRADIENTS[0]), component(GRADIENTS[1]), component(GRADIENTS[2]));
        gradient.dot(place - corner.as_dvec3())
    }
}

/// Perlin's sixteen gradients, a word for each axis, with two signed bits for each gradient from the top down. A vector
/// unit shifts far more quickly than it gathers.
const GRADIENTS: [u32; 3] = [
    packed([1, -1, 1, -1, 1, -1, 1, -1, 0, 0, 0, 0, 1, -1, 0, 0]),
    packed([1, 1, -1, -1, 0, 0, 0, 0, 1, -1, 1, -1, 1, 1, -1, -1]),
    packed([0, 0, 0, 0, 1, 1, -1, -1, 1, 1, -1, -1, 0, 0, 1, -1]),
];

const fn packed(components: [i32; 16]) -> u32 {
    let (mut word, mut index) = (0, 0);
    while index < components.len() {
        (word, index) = (word << 2 | components[index] as u32 & 3, index + 1);
    }
    word
}

#[inline(always)]
fn mix(from: f64, to: f64, t: f64) -> f64 {
    to * t + from * (1.0 - t)
}

/// The sum of the octaves that samples `spacing` apart can hold, each `gain` times as strong as the last.
#[inline(always)]
pub fn fractal<const N: usize>(octaves: &[Octave], points: &Points<N>, gain: f64, spacing: f64) -> [f64; N] {
    let (mut sums, mut amplitude, mut cells) = ([0.0; N], 1.0, Cells::<N>::zero());
    for octave in octaves.iter().take_while(|octave| octave.cell > spacing) {
        let weight = amplitude * octave.kept(spacing);
        cells.locate(|lane| octave.in_cells(points.at(lane)));
        for_each_cell!((lane, cell) in cells => sums[lane] += weight * octave.perlin(cell, cells.places.at(lane)));
        amplitude *= gain;
    }
    sums
}

/// How far `fractal` in full can be from flat triangles through its samples.
pub fn fractal_missed(octaves: &[Octave], gain: f64, spacing: f64) -> f64 {
    octaves.iter().rev().fold(0.0, |finer, octave| 0.7 * octave.missed(spacing) + gain * finer)
}

#[cfg(test)]
mod tests {
    use noise::core::perlin::perlin_3d;
    use noise::permutationtable::NoiseHasher;

    use super::*;
    use crate::testing::random_direction;

    /// The crate's own table repeats every 256 cells, which a planet would show.
    impl NoiseHasher for Octave {
        fn hash(&self, cell: &[isize]) -> usize {
            (self.hash_of(IVec3::new(cell[0] as i32, cell[1] as i32, cell[2] as i32)) >> 24) as usize
        }
    }

    #[test]
    fn an_octave_is_the_noise_crates_perlin_noise_to_the_bit() {
        let (mut random, mut octaves) = (fastrand::Rng::with_seed(1), Octaves::new(7, 0));
        for _ in 0..2000 {
            // From blocks that lie in one cell to blocks with no two lanes in the same, and past where cells wrap.
            let (octave, spread) = (octaves.one(1e-3f64.powf(random.f64())), 1e-6f64.powf(random.f64()));
            let centre = random_direction(&mut random) * 1e8f64.powf(random.f64());
            let points = [(); 8].map(|()| centre + spread * random_direction(&mut random));
            let defined = points.map(|point| perlin_3d(octave.in_cells(point).to_array().into(), &octave));
            assert_eq!(octave.noise(&Points::each(|lane| points[lane])), defined);
        }
    }
}
