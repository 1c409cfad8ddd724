//! Where the water is: the sea, and the rivers and lakes of a planet that drains or has land cover.

use glam::DVec3;

use super::checked_direction;
use crate::world::height::Water;
use crate::{Planet, Result};

const FAR_ABOVE_M: f64 = 50e3;
/// Higher than this, finer tiles than the picture needs are not fetched for it.
const STREAMED_ABOVE_M: f64 = 100.0;
const WADING_M: f64 = 1.1;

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

    /// The ground, and the fresh water on it if the planet has any.
    pub(crate) fn water_towards(&self, direction: DVec3, spacing_m: f64) -> Result<(f64, Option<Water>)> {
        let mut height_m = [0.0];
        let water = self.source().heights_and_water(&[direction], spacing_m, &mut height_m)?;
        Ok((height_m[0], water.map(|water| water[0])))
    }

    /// What a camera stands on: the ground, or the top of a river or a lake that is drawn.
    pub(crate) fn footing_towards(&self, direction: DVec3, spacing_m: f64) -> Result<f64> {
        let (ground_m, water) = self.water_towards(direction, spacing_m)?;
        Ok(ground_m + water.filter(|_| self.draws_rivers()).map_or(0.0, |water| water.depth_m))
    }

    /// The same, for a camera about so high above it. From far above, the ground's detail is not worth its cost.
    #[doc(hidden)]
    pub fn footing_under(&self, direction: DVec3, height_m: f64) -> Result<f64> {
        let streamed_m = if self.is_streamed() { (height_m - STREAMED_ABOVE_M).max(0.0) / 20.0 } else { 0.0 };
        self.footing_towards(direction, if height_m > FAR_ABOVE_M { height_m } else { streamed_m })
    }

    /// Where a walker's feet are: on the ground, or hanging in water that is drawn and is too deep to wade.
    #[doc(hidden)]
    pub fn feet_towards(&self, direction: DVec3) -> Result<f64> {
        let (ground_m, water) = self.water_towards(direction, 0.0)?;
        let surface_m =
            if self.settings().ocean.enabled { self.surface_over(ground_m, water.as_ref()) } else { ground_m };
        Ok(ground_m.max(surface_m - WADING_M))
    }
}

#[cfg(test)]
mod tests {
    use crate::base::math::latitude_longitude;
    use crate::testing::{Fixtures, grey, planet};
    use crate::{Planet, Scene};

    const SMALL: &str = "planet.radius = 3e5\nterrain.drainage = true\n";

    /// A place on a river, and the level of its water.
    fn river(planet: &Planet, height_m: f32) -> (f64, f64, f64) {
        let mut rivers = planet.drained().unwrap().great_rivers();
        let river = rivers.find(|it| it.width_m > 20.0 && !it.is_lake && (it.height_m / height_m - 1.0).abs() < 0.2);
        let (latitude, longitude) = latitude_longitude(river.unwrap().direction);
        (latitude, longitude, planet.water_level_m(latitude, longitude).unwrap().unwrap())
    }

    #[test]
    fn a_higher_sea_drowns_the_rivers_below_it_and_moves_no_ground() {
        let usual = planet(SMALL);
        let [low, high] = [50.0, 300.0].map(|height_m| river(&usual, height_m));
        let sea_m = (0.5 * (low.2 + high.2)).round();
        let flooded = planet(&format!("{SMALL}ocean.level = {sea_m:.1}"));
        for (latitude, longitude, level_m) in [low, high] {
            assert_eq!(flooded.water_level_m(latitude, longitude).unwrap(), Some(level_m.max(sea_m)));
            assert_eq!(flooded.height_m(latitude, longitude).unwrap(), usual.height_m(latitude, longitude).unwrap());
        }
    }

    #[test]
    fn a_layer_hides_the_rivers_under_it_and_no_others() {
        let (bare, files) = (planet(SMALL), Fixtures::new());
        let [(latitude, longitude, _), other] = [50.0, 300.0].map(|height_m| river(&bare, height_m));
        files.picture("mesa.png", [32, 32], |_, _| grey(255));
        let bounds = [longitude - 0.05, latitude - 0.05, longitude + 0.05, latitude + 0.05];
        let layer = format!("[[terrain.layer]]\nfile = 'mesa.png'\nbounds = {bounds:?}\nrange = [0.0, 90.0]");
        let scene = Scene::parse(&format!("{SMALL}terrain.detail = 0\n{layer}"), files.0.path()).unwrap();
        let covered = Planet::new(&scene).unwrap();
        assert!((covered.height_m(latitude, longitude).unwrap() - 90.0).abs() < 1e-3);
        assert_eq!(covered.water_level_m(latitude, longitude).unwrap(), None);
        assert_eq!(covered.water_level_m(other.0, other.1).unwrap(), Some(other.2));
    }
}
