//! What a planet's ground and keys make of its clouds.

use std::sync::Arc;

use glam::DVec3;

use super::Planet;
use crate::Result;
use crate::geodata::EARTH_RADIUS_M;
use crate::world::clouds::{CloudMaps, Layer, Lowland, Slab};
use crate::world::height::relief_scale;

impl Planet {
    /// Heights in the air are the Earth's times this. Mountains keep theirs on a far smaller planet, and the air has
    /// to cover them.
    #[doc(hidden)]
    pub fn air_scale(&self) -> f64 {
        (self.radius_m() / EARTH_RADIUS_M).max(0.5 * relief_scale(self.radius_m()))
    }

    pub(crate) fn has_clouds(&self) -> bool {
        let clouds = &self.settings().clouds;
        clouds.enabled && self.has_air() && (clouds.cover != Some(0.0) || clouds.cirrus.is_some_and(|it| it > 0.0))
    }

    pub(crate) fn cloud_slab(&self) -> Slab {
        Slab::new(&self.settings().clouds, self.air_scale())
    }

    pub(crate) fn cloud_seed(&self) -> u64 {
        self.settings().clouds.seed.unwrap_or(self.settings().terrain.seed)
    }

    /// `None` if it has none. Their maps are made the first time.
    pub(crate) fn clouds(&self) -> Result<Option<Layer>> {
        if !self.has_clouds() {
            return Ok(None);
        }
        let settings = self.settings();
        let maps = match self.0.cloud_maps.get() {
            Some(maps) => maps,
            None => {
                let lowlands = |directions: &[DVec3], spacing_rad| self.lowlands(directions, spacing_rad);
                let maps = CloudMaps::new(self.cloud_seed(), &lowlands, settings.clouds.map.as_deref())?;
                self.0.cloud_maps.get_or_init(|| Arc::new(maps))
            }
        };
        let datum_m = self.radius_m() + self.sea_level_m().unwrap_or(0.0);
        Ok(Some(Layer::new(maps.clone(), &settings.clouds, &settings.wind, self.cloud_slab(), datum_m)))
    }

    fn lowlands(&self, directions: &[DVec3], spacing_rad: f64) -> Result<Vec<Lowland>> {
        let (mut heights_m, sea_m) = (vec![0.0; directions.len()], self.sea_level_m());
        let water = self.source().heights_and_water(directions, spacing_rad * self.radius_m(), &mut heights_m)?;
        let moistures = water
            .filter(|_| self.drains())
            .map_or_else(|| self.climate().moistures(directions), |all| all.iter().map(|it| it.moisture).collect());
        // Data that could fall between the samples lift the clouds of all those round them.
        if let Some(data) = self.data().filter(|data| data.radius_rad < 2.0 * spacing_rad) {
            let is_near = |up: &DVec3| up.angle_between(data.centre) < data.radius_rad + 1.5 * spacing_rad;
            for (_, height_m) in directions.iter().zip(&mut heights_m).filter(|(up, _)| is_near(up)) {
                *height_m = height_m.max(self.height_towards(data.centre, 0.5 * data.radius_rad * self.radius_m())?);
            }
        }
        let lowland = |(height_m, moisture): (f64, f32)| Lowland {
            height: (height_m - sea_m.unwrap_or(0.0)) / self.air_scale(),
            moisture: sea_m.is_none_or(|sea_m| height_m > sea_m).then_some(moisture.into()),
        };
        Ok(heights_m.into_iter().zip(moistures).map(lowland).collect())
    }
}
