//! How wet each part of a planet is.

use glam::DVec3;

use super::earth_climate;
use crate::base::math::smoothstep;
use crate::world::height::lanes::{Kernel, Points, each, evaluate};
use crate::world::height::octave::{Octave, Octaves, fractal};

pub struct Climate {
    weather: Vec<Octave>,
    chance: f64,
    is_the_earths: bool,
}

impl Climate {
    /// `chance` scales how far noise departs from the belts of latitude.
    pub fn new(seed: u64, chance: f64) -> Self {
        Self { weather: Octaves::new(seed, 3).series(0.45, 0.01, 2.1), chance, is_the_earths: false }
    }

    /// With the Earth's own deserts and rain forests. Noise only roughens their edges.
    pub fn of_the_earth(seed: u64) -> Self {
        Self { is_the_earths: true, ..Self::new(seed, 0.12) }
    }

    /// From 0 for desert to 1 for rain forest: wet at the equator, and dry in a belt on either side.
    pub fn moisture(&self, direction: DVec3) -> f32 {
        self.block(&[direction], 0.0)[0] as f32
    }

    pub fn moistures(&self, directions: &[DVec3]) -> Vec<f32> {
        let mut moistures = vec![0.0; directions.len()];
        evaluate(self, directions, 0.0, &mut moistures);
        moistures.into_iter().map(|moisture| moisture as f32).collect()
    }
}

impl Kernel for Climate {
    type Point = DVec3;
    type Value = f64;

    #[inline(always)]
    fn block<const N: usize>(&self, ups: &[DVec3; N], _: f64) -> [f64; N] {
        let weather = fractal(&self.weather, &Points::<N>::each(|lane| ups[lane]), 0.58, 0.0);
        each(|lane| {
            let weather = self.chance * weather[lane];
            let from_equator = (ups[lane].z + 0.1 * weather).abs();
            let belts = 0.8 - 0.56 * smoothstep(0.1, 0.38, from_equator) + 0.4 * smoothstep(0.42, 0.7, from_equator);
            let belts = if self.is_the_earths { earth_climate::moisture(ups[lane]) } else { belts };
            (belts + 0.42 * weather).clamp(0.0, 1.0)
        })
    }
}
