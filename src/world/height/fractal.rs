//! Fractal noise on the sphere, for what is no height.

use glam::DVec3;

use super::lanes::{Kernel, Points, evaluate};
use super::octave::{Octave, Octaves, fractal};

const LACUNARITY: f64 = 2.1;

pub struct Fractal {
    octaves: Vec<Octave>,
    gain: f64,
}

impl Fractal {
    /// `purpose` keeps users of one seed apart. Each octave is `gain` times as strong as the last.
    pub fn new(seed: u64, purpose: u32, coarsest_rad: f64, finest_rad: f64, gain: f64) -> Self {
        Self { octaves: Octaves::new(seed, purpose).series(coarsest_rad, finest_rad, LACUNARITY), gain }
    }

    pub fn at(&self, directions: &[DVec3]) -> Vec<f64> {
        let mut values = vec![0.0; directions.len()];
        evaluate(self, directions, 0.0, &mut values);
        values
    }
}

impl Kernel for Fractal {
    type Point = DVec3;
    type Value = f64;

    #[inline(always)]
    fn block<const N: usize>(&self, ups: &[DVec3; N], _: f64) -> [f64; N] {
        fractal(&self.octaves, &Points::<N>::each(|lane| ups[lane]), self.gain, 0.0)
    }
}
