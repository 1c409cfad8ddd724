//! Walking a planet in search of places. Distances and heights are those of a full-size planet.

use std::f64::consts::PI;

use glam::{DVec3, Vec4};
use rayon::prelude::*;

use crate::base::math::{direction_at, east_north, latitude_longitude, spiral};
use crate::geodata::is_streamed;
use crate::world::height::{GreatRiver, Water, relief_scale};
use crate::world::scatter::candidates::candidates_round;
use crate::world::scatter::forest_groups;
use crate::world::scene::ViewpointSettings;
use crate::world::tiles::TileMaker;
use crate::{Altitude, Error, Planet, Pose, Region, Result};

/// At this spacing a planet that drains has no streams to grow.
pub const OVERVIEW_M: f64 = 30e3;

/// Along the radius of a streamed layer.
const STREAMED_SAMPLES: f64 = 500.0;

pub struct Scout<'a> {
    planet: &'a Planet,
    /// Where to look: over the top layer, or everywhere.
    pub area: Region,
    /// True metres for each of the scout's.
    scale: f64,
    /// Streamed ground is searched no more finely than this, as each tile costs a request.
    finest_m: f64,
}

impl<'a> Scout<'a> {
    pub fn new(planet: &'a Planet) -> Self {
        let area = planet.data().unwrap_or(Region::new(DVec3::X, PI));
        let is_streamed = planet.settings().terrain.layer.last().is_some_and(|top| is_streamed(&top.file));
        let finest_m = if is_streamed { area.radius_rad * planet.radius_m() / STREAMED_SAMPLES } else { 0.0 };
        Self { planet, area, scale: relief_scale(planet.radius_m()), finest_m }
    }

    /// The top layer's lowest and highest, in true metres.
    pub fn range_m(&self) -> Result<[f64; 2]> {
        if let Some(top) = self.planet.layers().last().filter(|_| self.finest_m == 0.0) {
            return Ok(top.range_m);
        }
        let (places, mut heights_m) =
            (Vec::from_iter(spiral(self.area.centre, 0.6 * self.area.radius_rad, 400)), [0.0; 400]);
        self.planet.source().heights(&places, 4.0 * self.finest_m, &mut heights_m)?;
        Ok([f64::min, f64::max].map(|pick| heights_m.into_iter().reduce(pick).unwrap_or(0.0)))
    }

    /// A camera that was placed by coarse ground, lifted out of the fine ground if need be.
    pub fn over_the_true_ground(&self, mut found: ViewpointSettings) -> Result<ViewpointSettings> {
        if let Altitude::Sphere(altitude_m) = &mut found.camera.altitude
            && self.finest_m > 0.0
            && *altitude_m < 30e3
        {
            let place = direction_at(found.camera.latitude_deg, found.camera.longitude_deg);
            *altitude_m = altitude_m.max(self.planet.footing_towards(place, 30.0)? + 150.0);
        }
        Ok(found)
    }

    pub fn radius_m(&self) -> f64 {
        self.planet.radius_m() / self.scale
    }

    /// From true metres.
    pub fn own_m(&self, true_m: f64) -> f64 {
        true_m / self.scale
    }

    pub fn height_m(&self, place: DVec3, spacing_m: f64) -> Result<f64> {
        Ok(self.planet.footing_towards(place, (spacing_m * self.scale).max(self.finest_m))? / self.scale)
    }

    /// No water and no moisture, on a planet that does not drain.
    pub fn water(&self, place: DVec3, spacing_m: f64) -> Result<Water> {
        let water =
            if self.planet.drains() { self.planet.water_towards(place, spacing_m * self.scale)?.1 } else { None };
        Ok(water.unwrap_or_default())
    }

    /// The best of the places on the great rivers that no layer covers.
    pub fn best_river(&self, score: impl Fn(&GreatRiver) -> f32) -> Result<GreatRiver> {
        let drained = self.planet.drained();
        let is_bare = |river: &GreatRiver| {
            self.planet.data().is_none_or(|data| river.direction.angle_between(data.centre) > data.radius_rad)
        };
        let scored = drained
            .iter()
            .flat_map(|drained| drained.great_rivers())
            .filter(is_bare)
            .map(|river| (score(&river), river));
        let cause = if drained.is_some() {
            "this planet has no river above its sea"
        } else {
            "it needs rivers. Open `wilds`, or set terrain.drainage = true"
        };
        scored
            .max_by(|p, q| p.0.total_cmp(&q.0))
            .map(|(_, river)| river)
            .ok_or_else(|| Error::input("viewpoint", cause))
    }

    pub fn drains(&self) -> bool {
        self.planet.drains()
    }

    /// By the overview of a planet that drains.
    pub fn is_a_hilly_shore(&self, place: DVec3) -> Result<bool> {
        let water = self.water(place, OVERVIEW_M)?;
        Ok((0.25..0.45).contains(&water.ruggedness)
            && water.moisture > 0.45
            && self.height_m(place, OVERVIEW_M)? < 600.0 * f64::from(water.ruggedness))
    }

    /// The climate's, without what single valleys add.
    pub fn moisture(&self, place: DVec3) -> Result<f64> {
        Ok(f64::from(if self.planet.drains() {
            self.water(place, OVERVIEW_M)?.moisture
        } else {
            self.planet.climate().moisture(place)
        }))
    }

    pub fn walk(&self, from: DVec3, heading_deg: f64, distance_m: f64) -> DVec3 {
        let ((east, north), (sin, cos)) = (east_north(from), heading_deg.to_radians().sin_cos());
        let angle = distance_m / self.radius_m();
        from * angle.cos() + (east * sin + north * cos) * angle.sin()
    }

    pub fn heading_deg(&self, from: DVec3, to: DVec3) -> f64 {
        let (east, north) = east_north(from);
        to.dot(east).atan2(to.dot(north)).to_degrees()
    }

    pub fn distance_m(&self, from: DVec3, to: DVec3) -> f64 {
        from.angle_between(to) * self.radius_m()
    }

    /// The best of `count` places within a distance. Of equals, the nearest to the centre.
    pub fn best(
        &self,
        centre: DVec3,
        within_m: f64,
        count: usize,
        score: impl Fn(DVec3) -> Result<f64> + Sync,
    ) -> Result<DVec3> {
        Ok(self.ranked(centre, within_m, count, score)?.first().map_or(centre, |(place, _)| *place))
    }

    /// The same, but of the best few it is the one that is most surely open grass.
    pub fn best_in_grass(
        &self,
        centre: DVec3,
        within_m: f64,
        count: usize,
        score: impl Fn(DVec3) -> Result<f64> + Sync,
    ) -> Result<DVec3> {
        self.best_with_moisture(
            centre,
            within_m,
            count,
            score,
            |moisture| (moisture - 0.54).abs(),
            |it| {
                let [moisture, hollowness, patchiness, tint] = it.to_array();
                (moisture + 0.25 * hollowness - 0.55).abs()
                    + (hollowness - 0.02).max(0.0)
                    + 0.6 * patchiness.hypot(tint)
            },
        )
    }

    /// The same for forest.
    pub fn best_in_forest(
        &self,
        centre: DVec3,
        within_m: f64,
        count: usize,
        score: impl Fn(DVec3) -> Result<f64> + Sync,
    ) -> Result<DVec3> {
        let dryness = |moisture: f32| (0.75 - moisture).max(0.0);
        self.best_with_moisture(centre, within_m, count, score, dryness, |it| {
            dryness(it.x) + (it.z.hypot(it.w) - 0.08).max(0.0)
        })
    }

    /// Where a built-in tree or sapling may stand, within 50 m.
    pub fn possible_trunks(&self, place: DVec3) -> Vec<DVec3> {
        let groups = (0..).zip(forest_groups(self.planet.settings().vegetation.density));
        let all = groups
            .filter(|(_, group)| group.density > 0.0)
            .flat_map(|(index, group)| candidates_round(self.planet.scatter_lattice(), index, &group, place));
        all.map(|it| it.direction).filter(|&it| self.true_distance_m(place, it) < 50.0).collect()
    }

    pub fn true_distance_m(&self, from: DVec3, to: DVec3) -> f64 {
        from.distance(to) * self.planet.radius_m()
    }

    /// How ill a place suits is told from its moisture on a planet that drains, and else from its tiles' attributes.
    fn best_with_moisture(
        &self,
        centre: DVec3,
        within_m: f64,
        count: usize,
        score: impl Fn(DVec3) -> Result<f64> + Sync,
        by_moisture: impl Fn(f32) -> f32 + Sync,
        by_attributes: impl Fn(Vec4) -> f32 + Sync,
    ) -> Result<DVec3> {
        // A planet that drains tells its own moisture, far sooner than tiles could be made.
        if self.drains() {
            let unfit =
                |place| self.water(place, 6.0).map(|it| 50.0 * by_moisture(it.moisture) + 100.0 * (it.cover + it.bank));
            return self.best(centre, within_m, count, |place| Ok(score(place)? - f64::from(unfit(place)?)));
        }
        if self.planet.is_streamed() {
            return self.best(centre, within_m, count, score);
        }
        let weigh = |&(place, score): &(DVec3, f64)| {
            let attributes = TileMaker::attributes(&self.planet.tile_source(), self.planet.grid(), place, 6.0)?;
            Ok((place, score - 50.0 * f64::from(by_attributes(attributes))))
        };
        let weighed: Vec<_> =
            self.ranked(centre, within_m, count, score)?.par_iter().take(40).map(weigh).collect::<Result<_>>()?;
        Ok(weighed.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(centre, |(place, _)| place))
    }

    fn ranked(
        &self,
        centre: DVec3,
        within_m: f64,
        count: usize,
        score: impl Fn(DVec3) -> Result<f64> + Sync,
    ) -> Result<Vec<(DVec3, f64)>> {
        let places: Vec<_> = spiral(centre, (within_m / self.radius_m()).min(PI), count).collect();
        let mut ranked: Vec<_> = places.par_iter().map(|&place| Ok((place, score(place)?))).collect::<Result<_>>()?;
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(ranked)
    }

    /// The best of 24 headings.
    pub fn best_heading(&self, score: impl Fn(f64) -> Result<f64>) -> Result<f64> {
        let scored = (0..24).map(|step| 15.0 * f64::from(step)).map(|heading| Ok((score(heading)?, heading)));
        let scored: Vec<_> = scored.collect::<Result<_>>()?;
        Ok(scored.into_iter().rev().max_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, heading)| heading))
    }

    /// An altitude above the sphere is in the scout's metres, and one above the ground in true ones.
    pub fn pose(&self, place: DVec3, altitude: Altitude, heading_deg: f64, pitch_deg: f64) -> Pose {
        let altitude = match altitude {
            Altitude::Sphere(metres) => Altitude::Sphere(metres * self.scale),
            above_ground => above_ground,
        };
        let (latitude, longitude) = latitude_longitude(place);
        Pose::new(latitude, longitude, altitude, heading_deg.rem_euclid(360.0), pitch_deg)
    }
}
