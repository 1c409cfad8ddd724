//! Where the water is: the sea, and the rivers and lakes of a planet that drains.

use glam::DVec3;

use super::checked_direction;
use crate::world::height::Water;
use crate::{Planet, Result};

impl Planet {
    /// The height of the sea, a lake or a river, if there is one at a place. Less [`height_m`](Self::height_m), it is
    /// the water's depth. It does not depend on whether the water is drawn.
    pub fn water_level_m(&self, latitude_deg: f64, longitude_deg: f64) -> Result<Option<f64>> {
        let (ground_m, water) = self.water_towards(checked_direction(latitude_deg, longitude_deg)?, 0.0)?;
        Ok(Some(self.surface_over(ground_m, water.as_ref())).filter(|&surface_m| surface_m > ground_m))
    }

    /// As [`HeightSource::heights`](crate::HeightSource::heights), of the water wherever there is any.
    pub(super) fn surface_heights(&self, directions: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        let water = self.source().heights_and_water(directions, spacing_m, heights_m)?;
        for (index, height_m) in heights_m.iter_mut().enumerate() {
            *height_m = self.surface_over(*height_m, water.as_ref().map(|water| &water[index]));
        }
        Ok(())
    }

    fn surface_over(&self, ground_m: f64, water: Option<&Water>) -> f64 {
        (ground_m + water.map_or(0.0, |water| water.depth_m)).max(self.sea_level_m().unwrap_or(f64::MIN))
    }

    /// The ground, and the fresh water on it if the planet drains.
    pub(crate) fn water_towards(&self, direction: DVec3, spacing_m: f64) -> Result<(f64, Option<Water>)> {
        let mut height_m = [0.0];
        let water = self.source().heights_and_water(&[direction], spacing_m, &mut height_m)?;
        Ok((height_m[0], water.map(|water| water[0])))
    }

    /// What a camera stands on: the ground, or the top of a river or a lake that is drawn.
    #[doc(hidden)]
    pub fn footing_towards(&self, direction: DVec3, spacing_m: f64) -> Result<f64> {
        let (ground_m, water) = self.water_towards(direction, spacing_m)?;
        Ok(ground_m + water.filter(|_| self.draws_rivers()).map_or(0.0, |water| water.depth_m))
    }
}
