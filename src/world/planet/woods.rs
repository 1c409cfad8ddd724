//! The viewpoint in a forest.

use glam::DVec3;

use super::scout::{OVERVIEW_M, Scout};
use super::viewpoints::{EYE_HEIGHT_M, lit, room_m};
use crate::base::shader_types::{COOLING_CELSIUS_PER_DEG2, EQUATOR_CELSIUS, LAPSE_CELSIUS_PER_M};
use crate::world::scene::ViewpointSettings;
use crate::{Altitude, Result};

/// The ground ahead rises about this steeply, which shows the floor and hides the trees beyond.
const RISE: f64 = 0.1;
/// Here conifers and broadleaves mix.
const MIXED_CELSIUS: f32 = 11.0;

/// Among the trunks of a mixed forest, looking into the widest gap between them, with the sun slanting in from one side.
pub fn forest(scout: &Scout) -> Result<ViewpointSettings> {
    let climate = |place: DVec3| {
        let height_m = scout.height_m(place, (room_m(scout) / 300.0).min(OVERVIEW_M))? as f32;
        let latitude = place.z.asin().to_degrees() as f32;
        let celsius = EQUATOR_CELSIUS - COOLING_CELSIUS_PER_DEG2 * latitude * latitude - LAPSE_CELSIUS_PER_M * height_m;
        let unfit = 0.2 * (celsius - MIXED_CELSIUS).abs() + (150.0 - height_m).max(0.0) / 100.0;
        Ok(-10.0 * (0.8 - scout.moisture(place)?).max(0.0) - f64::from(unfit))
    };
    let region = scout.best(scout.area.centre, room_m(scout), 3000, climate)?;

    let hillside = |place: DVec3, heading: f64| {
        let rise = |distance_m: f64| {
            Result::Ok(
                (scout.height_m(scout.walk(place, heading, distance_m), 8.0)? - scout.height_m(place, 8.0)?)
                    / distance_m,
            )
        };
        Result::Ok(-(rise(30.0)? - RISE).abs() - (rise(200.0)? - RISE).abs())
    };
    let heading_at = |place| scout.best_heading(|heading| hillside(place, heading));
    let rough =
        scout.best_in_forest(region, room_m(scout).min(1500.0), 60, |place| hillside(place, heading_at(place)?))?;
    let heading = heading_at(rough)?;

    let trunks = scout.possible_trunks(rough);
    let clearance_m = |place: DVec3| trunks.iter().map(|&it| scout.true_distance_m(place, it)).fold(6.0, f64::min);
    let view = |place| {
        Ok(2.0 * clearance_m(place)
            + [3.0, 6.0, 9.0].map(|m| clearance_m(scout.walk(place, heading, m))).iter().sum::<f64>())
    };
    let place = scout.best(rough, room_m(scout).min(25.0), 400, view)?;
    lit(scout.pose(place, Altitude::Ground(EYE_HEIGHT_M), heading, 5.0), 65.0, 48.0)
}
