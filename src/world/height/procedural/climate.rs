//! How wet each part of a planet is.

use glam::DVec3;

use crate::base::math::smoothstep;
use crate::world::height::octave::{Octave, Octaves, fractal};

pub struct Climate {
    weather: Vec<Octave>,
    chance: f64,
}

impl Climate {
    /// `chance` scales how far noise departs from the belts of latitude.
    pub fn new(seed: u64, chance: f64) -> Self {
        Self { weather: Octaves::new(seed, 3).series(0.45, 0.01, 2.1), chance }
    }

    /// From 0 for desert to 1 for rain forest: wet at the equator, and dry in a belt on either side.
    pub fn moisture(&self, direction: DVec3) -> f32 {
        let weather = self.chance * fractal(&self.weather, direction, 0.58, 0.0);
        let from_equator = (direction.z + 0.1 * weather).abs();
        let belts = 0.8 - 0.56 * smoothstep(0.1, 0.38, from_equator) + 0.4 * smoothstep(0.42, 0.7, from_equator);
        (belts + 0.42 * weather).clamp(0.0, 1.0) as f32
    }
}
