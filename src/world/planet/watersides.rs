//! The viewpoints of a planet that drains. Each starts from the great river that suits it best, and searches round there.

use glam::DVec3;

use super::scout::Scout;
use super::viewpoints::{Find, lit};
use crate::world::height::GreatRiver;
use crate::world::scene::ViewpointSettings;
use crate::{Altitude, Result};

pub const BUILT_IN: [(&str, Find); 3] = [("river", river), ("lake", lake), ("canyon", canyon)];

/// How far a place is from being green and mild.
fn harshness(river: &GreatRiver) -> f32 {
    4.0 * (river.moisture - 0.58).abs()
        + 5.0 * (river.direction.z.abs() as f32 - 0.75).max(0.0)
        + river.height_m / 2000.0
}

/// How much water lies ahead, at so many steps.
fn water_ahead(scout: &Scout, place: DVec3, heading: f64, step_m: f64, steps: u32) -> Result<f64> {
    let cover = |step| {
        scout.water(scout.walk(place, heading, f64::from(step) * step_m), 0.4 * step_m).map(|it| f64::from(it.cover))
    };
    Ok((1..=steps).map(cover).sum::<Result<f64>>()? / f64::from(steps))
}

/// Over a river among hills, looking along its bends.
fn river(scout: &Scout) -> Result<ViewpointSettings> {
    let score = |it: &GreatRiver| {
        -harshness(it)
            - (it.width_m.max(1.0) / 60.0).ln().abs()
            - 4.0 * (it.steepness - 0.45).abs()
            - it.canyon_m
            - f32::from(it.is_lake) * 10.0
    };
    let river = scout.best_river(score)?;
    let width_m = f64::from(river.width_m).max(10.0);
    let heading = scout.best_heading(|heading| water_ahead(scout, river.direction, heading, 3.0 * width_m, 12))?;
    let place = scout.walk(river.direction, heading + 180.0, 2.0 * width_m);
    let altitude_m = scout.height_m(place, 0.0)?.max(river.height_m.into()) + 1.2 * width_m;
    lit(scout.pose(place, Altitude::Sphere(altitude_m), heading, -12.0), 115.0, 36.0)
}

/// Low over a lake, with mountains beyond it.
fn lake(scout: &Scout) -> Result<ViewpointSettings> {
    let start = scout.best_river(|it| f32::from(it.is_lake) * 10.0 + 5.0 * it.steepness - harshness(it))?.direction;
    let view = |place: DVec3, heading: f64| {
        let beyond = [4e3, 6e3, 9e3]
            .map(|distance_m| Ok(scout.height_m(scout.walk(place, heading, distance_m), 400.0)? / distance_m));
        let rise = beyond.into_iter().sum::<Result<f64>>()? - 3.0 * scout.height_m(place, 400.0)? / 6e3;
        Result::Ok(water_ahead(scout, place, heading, 500.0, 4)? * (0.1 + rise))
    };
    let heading_at = |place| scout.best_heading(|heading| view(place, heading));
    let score = |place| if scout.water(place, 200.0)?.cover < 0.9 { Ok(-1.0) } else { view(place, heading_at(place)?) };
    let place = scout.best(start, 18e3, 300, score)?;
    lit(scout.pose(place, Altitude::Sphere(scout.height_m(place, 0.0)? + 45.0), heading_at(place)?, -2.0), -115.0, 28.0)
}

/// Above the rim of a dry land's deepest canyon, looking along its river.
fn canyon(scout: &Scout) -> Result<ViewpointSettings> {
    let score = |it: &GreatRiver| {
        it.canyon_m + 3.0 * it.width_m.min(80.0)
            - 3000.0 * (it.moisture - 0.15).max(0.0)
            - 3000.0 * (it.direction.z.abs() as f32 - 0.65).max(0.0)
    };
    let river = scout.best_river(score)?;
    let open = |heading| {
        (1..=10)
            .map(|step| Ok(-scout.height_m(scout.walk(river.direction, heading, 400.0 * f64::from(step)), 100.0)?))
            .sum()
    };
    let heading = scout.best_heading(open)?;
    let place = scout.walk(river.direction, heading + 170.0, 1200.0);
    let altitude_m = f64::from(river.height_m + river.canyon_m).max(scout.height_m(place, 0.0)?) + 220.0;
    lit(scout.pose(place, Altitude::Sphere(altitude_m), heading, -17.0), 120.0, 27.0)
}
