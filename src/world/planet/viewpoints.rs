//! The viewpoints that every planet has. Each is found by searching its terrain, so it holds for any seed.

use glam::DVec3;

use super::scout::Scout;
use crate::world::height::GreatRiver;
use crate::world::scene::{SunSettings, ViewpointSettings};
use crate::{Altitude, Pose, Result};

pub type Find = fn(&Scout) -> Result<ViewpointSettings>;

pub const BUILT_IN: [(&str, Find); 8] = [
    ("orbit", orbit),
    ("flight", flight),
    ("mountains", mountains),
    ("coast", coast),
    ("sunset", sunset),
    ("meadow", meadow),
    ("ridge", ridge),
    ("forest", super::woods::forest),
];

pub const EYE_HEIGHT_M: f64 = 1.7;

/// The top layer from the south, filling the view. From high enough to see all of a wide and gentle one, the air would
/// hide its relief, so the view is then of its middle.
pub fn framing(scout: &Scout, [lowest_m, highest_m]: [f64; 2]) -> Result<Pose> {
    let (centre, whole_m) = (scout.area.centre, scout.area.radius_rad * scout.radius_m());
    let reach_m = (12.0 * scout.own_m(highest_m - lowest_m)).max(8e3).clamp(0.3 * whole_m, whole_m);
    let place = scout.walk(centre, 180.0, 0.5 * reach_m);
    let middle_m = scout.height_m(centre, 0.3 * reach_m)?.clamp(scout.own_m(lowest_m), scout.own_m(highest_m));
    let clear_m = scout.own_m(highest_m).max(scout.height_m(place, 0.0)?) + 0.1 * reach_m;
    let altitude_m = clear_m.max(middle_m + 0.42 * reach_m);
    let pitch_deg = -45.0 - 0.4 * (reach_m / scout.radius_m()).to_degrees();
    Ok(scout.pose(place, Altitude::Sphere(altitude_m), scout.heading_deg(place, centre), pitch_deg))
}

/// With the sun `sun_aside_deg` to the right of the view.
pub fn lit(camera: Pose, sun_aside_deg: f64, sun_elevation_deg: f64) -> Result<ViewpointSettings> {
    Ok(ViewpointSettings {
        camera,
        sun: SunSettings::at(camera.heading_deg + sun_aside_deg, sun_elevation_deg),
        cloud_turn: None,
    })
}

/// How far the ground can be searched without leaving the data.
pub fn room_m(scout: &Scout) -> f64 {
    let share = if scout.area.radius_rad < 3.0 { 0.6 } else { 1.0 };
    share * scout.area.radius_rad * scout.radius_m()
}

/// A high peak in a green, temperate land.
fn summit(scout: &Scout) -> Result<DVec3> {
    let mut within_m = room_m(scout);
    let mut place = scout.best(scout.area.centre, within_m, 6000, |place| {
        let unfit = 2.5 * (0.55 - scout.moisture(place)?).abs() + 3.0 * ((place.z.abs() - 0.72).abs() - 0.05).max(0.0);
        Ok(scout.height_m(place, within_m / 1000.0)? - 9000.0 * unfit)
    })?;
    within_m /= 100.0;
    for _ in 0..3 {
        place = scout.best(place, within_m, 400, |place| scout.height_m(place, within_m / 100.0))?;
        within_m /= 8.0;
    }
    Ok(place)
}

/// A place `distance_m` from a peak with low ground all the way to it, and the heading back.
fn facing(scout: &Scout, peak: DVec3, distance_m: f64) -> Result<(DVec3, f64)> {
    let distance_m = distance_m.min(0.5 * room_m(scout));
    let heading = scout.best_heading(|heading| {
        (3..=10)
            .map(|step| Ok(-scout.height_m(scout.walk(peak, heading, 0.1 * f64::from(step) * distance_m), 100.0)?))
            .sum()
    })?;
    let place = scout.walk(peak, heading, distance_m);
    Ok((place, scout.heading_deg(place, peak)))
}

fn orbit(scout: &Scout) -> Result<ViewpointSettings> {
    let peak = summit(scout)?;
    let place = if scout.area.radius_rad < 3.0 { peak } else { peak.with_z(0.55 * peak.z).normalize() };
    lit(scout.pose(place, Altitude::Sphere(1.15 * scout.radius_m()), 0.0, -90.0), -80.0, 52.0)
}

fn flight(scout: &Scout) -> Result<ViewpointSettings> {
    let peak = summit(scout)?;
    let (place, heading) = facing(scout, peak, 26e3)?;
    let altitude_m = (scout.height_m(peak, 0.0)? + 3e3).max(10e3);
    lit(scout.pose(place, Altitude::Sphere(altitude_m), heading, -22.0), -105.0, 28.0)
}

fn mountains(scout: &Scout) -> Result<ViewpointSettings> {
    let peak = summit(scout)?;
    let (place, heading) = facing(scout, peak, 7e3)?;
    let altitude_m = (scout.height_m(peak, 0.0)? - 1200.0).max(scout.height_m(place, 0.0)? + 350.0);
    lit(scout.pose(place, Altitude::Sphere(altitude_m), heading, -3.0), 110.0, 30.0)
}

fn sunset(scout: &Scout) -> Result<ViewpointSettings> {
    let peak = summit(scout)?;
    let (place, heading) = facing(scout, peak, 20e3)?;
    let altitude_m = (scout.height_m(peak, 0.0)? - 500.0).max(scout.height_m(place, 0.0)? + 300.0);
    lit(scout.pose(place, Altitude::Sphere(altitude_m), heading, -5.0), 24.0, 2.5)
}

/// Just off a green shore with high ground behind it, looking along it.
fn coast(scout: &Scout) -> Result<ViewpointSettings> {
    let reach_m = room_m(scout).min(25e3);
    let height_m = |place| scout.height_m(place, reach_m / 20.0);
    let score = |place: DVec3| {
        // Streams take long to grow, so only those of the likeliest coasts are.
        if scout.drains() && !scout.is_a_hilly_shore(place)? {
            return Ok(f64::MIN);
        }
        let here_m = height_m(place)?;
        if !(-150.0..0.0).contains(&here_m) {
            return Ok(-1e5 - here_m.abs());
        }
        let around = [0.0, 90.0, 180.0, 270.0].map(|heading| height_m(scout.walk(place, heading, reach_m)));
        let highest_m = around.into_iter().try_fold(f64::MIN, |highest, height| height.map(|h| highest.max(h)))?;
        Ok(highest_m - 3000.0 * ((0.55 - scout.moisture(place)?).max(0.0) + (place.z.abs() - 0.75).max(0.0)))
    };
    let mut sea = scout.best(scout.area.centre, room_m(scout), 20_000, score)?;
    let inland = scout.best_heading(|heading| height_m(scout.walk(sea, heading, reach_m)))?;
    let step_m = 0.004 * reach_m;
    for _ in 0..250 {
        if scout.height_m(sea, 0.0)? >= 0.0 {
            break;
        }
        sea = scout.walk(sea, inland, step_m);
    }
    // From the shore, the view is the one with sea in front and the highest land beyond.
    let view = |place: DVec3, heading: f64| -> Result<f64> {
        let along = |aside: f64, steps: f64| scout.height_m(scout.walk(place, heading + aside, steps * step_m), step_m);
        let mut score = along(0.0, 30.0)?.max(0.0) / 30.0 + along(20.0, 80.0)?.max(0.0) / 60.0;
        for (aside, steps, is_sea) in
            [(0.0, 3.0, true), (-30.0, 8.0, true), (-30.0, 30.0, true), (30.0, 6.0, false), (10.0, 14.0, false)]
        {
            score += if (along(aside, steps)? < 0.0) == is_sea { 15.0 } else { 0.0 };
        }
        Ok(score)
    };
    let heading_at = |place| scout.best_heading(|heading| view(place, heading));
    let place = scout.best(sea, 60.0 * step_m, 150, |place| view(place, heading_at(place)?))?;
    let altitude_m = scout.height_m(place, 0.0)?.max(0.0) + 160.0;
    lit(scout.pose(place, Altitude::Sphere(altitude_m), heading_at(place)?, -11.0), -70.0, 32.0)
}

/// Gentle, green ground near the summit, where `suits` scores the view towards it.
fn grassland(scout: &Scout, suits: impl Fn(DVec3, f64, f64) -> Result<f64> + Sync) -> Result<(DVec3, f64)> {
    let peak = summit(scout)?;
    let (centre, peak, within_m, count) = match scout.drains() {
        true => valley_floor(scout, peak).map(|(floor, beyond)| (floor, beyond, 500.0, 300))?,
        false => (peak, peak, 45e3, 2500),
    };
    let score = |place: DVec3| {
        let (height_m, heading) = (scout.height_m(place, 1.0)?, scout.heading_deg(place, peak));
        let beside_m = scout.height_m(scout.walk(place, heading + 90.0, 30.0), 1.0)?;
        let unfit = (height_m - height_m.clamp(30.0, 1200.0)).abs() / 100.0
            + ((beside_m - height_m).abs() / 3.0 - 1.0).max(0.0)
            + 30.0 * (scout.moisture(place)? - 0.55).abs()
            + 1e3 * (scout.distance_m(place, scout.area.centre) / room_m(scout) - 1.0).max(0.0)
            + scout.distance_m(place, peak) / 30e3;
        Ok(suits(place, heading, height_m)? - unfit)
    };
    let rough = scout.best_in_grass(centre, room_m(scout).min(within_m), count, score)?;
    let place = scout.best_in_grass(rough, room_m(scout).min(300.0), 500, score)?;
    Ok((place, scout.heading_deg(place, peak)))
}

/// The open floor of a valley near a peak, and a place among the mountains that it looks along to. Searching all round
/// would grow every stream there.
fn valley_floor(scout: &Scout, peak: DVec3) -> Result<(DVec3, DVec3)> {
    let floor = scout.best_river(|it| {
        let unfit = 12.0 * (it.moisture - 0.2).abs() + (it.width_m.max(1.0) / 35.0).ln().abs() + it.height_m / 1500.0;
        4.0 * it.steepness
            - unfit
            - 10.0 * f32::from(it.is_lake)
            - it.canyon_m
            - (scout.distance_m(it.direction, peak) / 500e3) as f32
    });
    let Ok(GreatRiver { direction, height_m, .. }) = floor else { return Ok((peak, scout.walk(peak, 0.0, 7e3))) };
    let heading = scout.best_heading(|heading| {
        let rise = |distance_m| rise(scout, direction, heading, height_m.into(), distance_m, 200.0);
        Ok(rise(5000.0)?.max(rise(8000.0)?) - 3.0 * (rise(400.0)?.abs() + rise(1000.0)?.abs()))
    })?;
    Ok((direction, scout.walk(direction, heading, 7e3)))
}

/// How steeply up the ground ahead is seen from eye height.
fn rise(scout: &Scout, place: DVec3, heading: f64, ground_m: f64, distance_m: f64, finest_m: f64) -> Result<f64> {
    let ahead_m = scout.height_m(scout.walk(place, heading, distance_m), (0.01 * distance_m).max(finest_m))?;
    Ok((ahead_m - ground_m - EYE_HEIGHT_M) / distance_m)
}

/// Level and open, with mountains beyond.
fn meadow(scout: &Scout) -> Result<ViewpointSettings> {
    let (place, heading) = grassland(scout, |place, heading, ground_m| {
        let rise = |distance_m| rise(scout, place, heading, ground_m, distance_m, 1.0);
        let uneven = (rise(30.0)? + 0.05).abs() + (rise(120.0)? + 0.01).abs() + rise(600.0)?.abs();
        Ok(12.0 * rise(7000.0)?.min(0.2) - 20.0 * uneven)
    })?;
    lit(scout.pose(place, Altitude::Ground(EYE_HEIGHT_M), heading, -8.0), 115.0, 34.0)
}

/// Below a rise that hides the ground behind it.
fn ridge(scout: &Scout) -> Result<ViewpointSettings> {
    let (place, heading) = grassland(scout, |place, heading, ground_m| {
        let mut hidden = 0.0;
        for aside in [-40.0, -15.0, 15.0, 40.0] {
            let rise = |distance_m| rise(scout, place, heading + aside, ground_m, distance_m, 1.0);
            // The tops of the grass have to be hidden, and not just its roots.
            let tops = |distance_m| Ok(rise(distance_m)? + 0.8 / distance_m);
            let crest = rise(8.0)?.max(rise(12.0)?);
            hidden += (crest - f64::max(tops(22.0)?, tops(45.0)?).max(tops(120.0)?)).min(0.05) - (crest - 0.1).max(0.0);
        }
        Ok(60.0 * hidden)
    })?;
    lit(scout.pose(place, Altitude::Ground(EYE_HEIGHT_M), heading, -3.0), -120.0, 30.0)
}
