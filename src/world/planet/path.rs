//! A camera's way through its keys.
//!
//! The height above the ground changes by a steady factor, and the speed is in proportion to that height. So the
//! ground flows past evenly, whether a leg ends in orbit or in the grass.

use std::path::Path;

use glam::{DQuat, DVec3};

use super::track::flight_along;
use crate::base::math::{lerp, spiral};
use crate::geodata::is_named_like_lines;
use crate::world::scene::{KeySettings, PathSettings, ViewpointSettings};
use crate::{Altitude, Camera, Error, Planet, Result, Shot};

/// The pace never follows a height below this.
const LEAST_HEIGHT_M: f64 = 0.2;
/// Ground that is in the way starts to lift the camera at this distance, or at half of its height.
const CUSHION_M: f64 = 30.0;

/// A smooth flight over one planet. It starts and ends at rest, and keeps above the ground.
#[derive(Clone)]
pub struct CameraPath {
    planet: Planet,
    keys: Vec<Key>,
}

#[derive(Clone, Copy)]
pub(super) struct Key {
    time_s: f64,
    up: DVec3,
    /// The level direction that the camera faces.
    ahead: DVec3,
    pitch_rad: f64,
    sun: DVec3,
    /// For the leg that follows. The weather would race if it turned on the way.
    cloud_turn_deg: f64,
    altitude_m: f64,
    height_m: f64,
    /// 1 if its altitude was given above the ground, which the camera then follows.
    follows: f64,
    /// How far the ground here is above the smoothed ground that is followed.
    roughness_m: f64,
    /// Its speed for each metre of height: a rotation about the planet's centre, and a climb.
    flow: (DVec3, f64),
}

impl Key {
    pub(super) fn of(planet: &Planet, time_s: f64, shot: &Shot, follows: bool) -> Result<Self> {
        let Camera { position, orientation, .. } = shot.camera;
        let (up, altitude_m) = (position.normalize(), position.length() - planet.radius_m());
        let (forward, ahead) = (orientation * DVec3::NEG_Z, up.cross(orientation * DVec3::X).normalize());
        let height_m = (altitude_m - planet.footing_towards(up, 0.0)?).max(LEAST_HEIGHT_M);
        Ok(Self {
            time_s,
            up,
            ahead,
            pitch_rad: forward.dot(up).atan2(forward.dot(ahead)),
            sun: shot.sun_direction,
            cloud_turn_deg: shot.cloud_turn_deg,
            altitude_m,
            height_m,
            follows: f64::from(u8::from(follows)),
            roughness_m: altitude_m - height_m - smoothed_m(planet, up, height_m)?,
            flow: (DVec3::ZERO, 0.0),
        })
    }
}

impl CameraPath {
    /// Reads a file that holds one path, or makes a flight along the track in a `.gpx` or `.geojson` file.
    pub fn open(planet: &Planet, file: impl AsRef<Path>) -> Result<Self> {
        let file = file.as_ref();
        let settings = match PathSettings::open(file) {
            Err(_) if is_named_like_lines(file) => flight_along(file, planet.radius_m())?,
            opened => opened?,
        };
        Self::of(planet, &settings).map_err(|fault| Error::input(file.display(), fault))
    }

    pub(super) fn of(planet: &Planet, settings: &PathSettings) -> Result<Self> {
        let (mut keys, mut cloud_turn) = (Vec::<Key>::new(), None);
        for KeySettings { time, camera, viewpoint, sun } in &settings.key {
            let named = match camera {
                Some(camera) => ViewpointSettings { camera: *camera, sun: planet.settings().sun, cloud_turn: None },
                None => planet.find_viewpoint(viewpoint.as_deref().unwrap_or_default())?,
            };
            cloud_turn = named.cloud_turn.or(cloud_turn);
            let mut shot =
                planet.shot_from(ViewpointSettings { sun: sun.unwrap_or_default().or(named.sun), ..named })?;
            if let (Some(before), None, None) = (keys.last(), sun, viewpoint) {
                shot.sun_direction = before.sun;
            }
            keys.push(Key::of(planet, *time, &shot, matches!(named.camera.altitude, Altitude::Ground(_)))?);
        }
        if let Some(turn_deg) = settings.cloud_turn.or(cloud_turn) {
            keys.iter_mut().for_each(|key| key.cloud_turn_deg = turn_deg);
        }
        Ok(Self::through(planet, keys))
    }

    /// Through two or more keys, whose times rise.
    pub(super) fn through(planet: &Planet, keys: Vec<Key>) -> Self {
        let mut path = Self { planet: planet.clone(), keys };
        let mean_flow = |leg: usize| {
            let (from, to, swept) = (path.keys[leg], path.keys[leg + 1], path.swept(leg, 1.0).element_sum());
            (arc(from.up, to.up) / swept, (to.altitude_m - from.altitude_m) / swept)
        };
        let flows = Vec::from_iter((0..path.keys.len() - 1).map(mean_flow));
        for (key, legs) in path.keys[1..].iter_mut().zip(flows.windows(2)) {
            // Each leg counts for as much as the other is fast, so a key beside a pause is at rest.
            let [before, after] = [legs[0].0.length(), legs[1].0.length()];
            key.flow =
                ((legs[0].0 * after + legs[1].0 * before) / (before + after).max(1e-300), gentle(legs[0].1, legs[1].1));
        }
        path
    }

    /// The time of the last key.
    pub fn duration_s(&self) -> f64 {
        self.keys[self.keys.len() - 1].time_s
    }

    /// The camera and the sun at a time, which is also the shot's. Before the first key and after the last they rest.
    pub fn shot(&self, time_s: f64) -> Result<Shot> {
        if time_s.is_nan() {
            return Err(Error::input("time", "it is not a number"));
        }
        let leg = self.keys.partition_point(|key| key.time_s <= time_s).clamp(1, self.keys.len() - 1) - 1;
        let (from, to) = (self.keys[leg], self.keys[leg + 1]);
        let share = ((time_s - from.time_s) / (to.time_s - from.time_s)).clamp(0.0, 1.0);
        let (swept, whole) = (self.swept(leg, share), self.swept(leg, 1.0));
        let along = |value: fn(&Key) -> f64| {
            value(&from) + self.eased(leg, share, |leg| value(&self.keys[leg + 1]) - value(&self.keys[leg]))
        };

        let turn = self.carried(leg, swept, whole);
        let up = (turn * from.up).normalize();
        let ahead = DQuat::from_axis_angle(up, self.eased(leg, share, |leg| self.swerve_rad(leg))) * turn * from.ahead;
        let (height_m, climbs) = (self.height_m(leg, share), DVec3::new(from.flow.1, 0.0, to.flow.1));
        let level_m =
            from.altitude_m + swept.dot(climbs.with_y((to.altitude_m - from.altitude_m - whole.dot(climbs)) / whole.y));
        let following_m = smoothed_m(&self.planet, up, height_m)? + along(|key| key.roughness_m) + height_m;
        let ground_m = self.planet.footing_under(up, height_m)?;
        let (clear_m, cushion_m) =
            (lerp(level_m, following_m, along(|key| key.follows)) - ground_m, CUSHION_M.min(0.5 * height_m));
        let clear_m = if clear_m < cushion_m {
            0.5 * cushion_m * (1.0 + (2.0 * (clear_m / cushion_m - 1.0)).exp())
        } else {
            clear_m
        };

        let position = up * (self.planet.radius_m() + ground_m + clear_m);
        let camera = Camera::level(
            position,
            ahead.reject_from_normalized(up).normalize(),
            0.0,
            along(|key| key.pitch_rad).to_degrees(),
        );
        let sun = DVec3::new(along(|key| key.sun.x), along(|key| key.sun.y), along(|key| key.sun.z));
        Ok(Shot { time_s, cloud_turn_deg: from.cloud_turn_deg, ..Shot::new(camera, sun.normalize_or(up)) })
    }

    /// How much of its change a value has made, by a cubic that never overshoots. `change` is over a whole leg.
    fn eased(&self, leg: usize, share: f64, change: impl Fn(usize) -> f64) -> f64 {
        let seconds = |leg: usize| self.keys[leg + 1].time_s - self.keys[leg].time_s;
        let rate = |leg| change(leg) / seconds(leg);
        let at_key =
            |key: usize| if key == 0 || key + 1 == self.keys.len() { 0.0 } else { gentle(rate(key - 1), rate(key)) };
        let bends = seconds(leg) * ((1.0 - share) * at_key(leg) - share * at_key(leg + 1));
        change(leg) * share * share * (3.0 - 2.0 * share) + share * (1.0 - share) * bends
    }

    fn height_m(&self, leg: usize, share: f64) -> f64 {
        self.keys[leg].height_m
            * self.eased(leg, share, |leg| (self.keys[leg + 1].height_m / self.keys[leg].height_m).ln()).exp()
    }

    /// The flow is a quadratic in time. These are the integrals of its three weights times the height.
    fn swept(&self, leg: usize, share: f64) -> DVec3 {
        const STEPS: u32 = 96;
        let at = |t: f64| self.height_m(leg, t) * DVec3::new((1.0 - t) * (1.0 - t), 2.0 * t * (1.0 - t), t * t);
        // The steps are fixed and only the last is cut short, so that the error does not change along the leg.
        let simpson = |step: u32| {
            let [from, to] = [step, step + 1].map(|end| share.min(f64::from(end) / f64::from(STEPS)));
            (at(from) + 4.0 * at(0.5 * (from + to)) + at(to)) * (to - from) / 6.0
        };
        let steps = 0..(share * f64::from(STEPS)).ceil() as u32;
        steps.map(simpson).sum::<DVec3>() * (self.keys[leg + 1].time_s - self.keys[leg].time_s)
    }

    /// The rotation that has carried the camera from the leg's start. Its middle part is whatever makes it arrive.
    fn carried(&self, leg: usize, swept: DVec3, whole: DVec3) -> DQuat {
        let (from, to, by) = (self.keys[leg], self.keys[leg + 1], DQuat::from_scaled_axis);
        let middle = arc(by(whole.x * from.flow.0) * from.up, by(-whole.z * to.flow.0) * to.up);
        by(swept.z * to.flow.0) * by(swept.y / whole.y * middle) * by(swept.x * from.flow.0)
    }

    /// How far to the left the camera has to turn on a leg, besides being carried along it.
    fn swerve_rad(&self, leg: usize) -> f64 {
        let (whole, to) = (self.swept(leg, 1.0), self.keys[leg + 1]);
        let ahead = self.carried(leg, whole, whole) * self.keys[leg].ahead;
        ahead.cross(to.ahead).dot(to.up).atan2(ahead.dot(to.ahead))
    }
}

/// The mean height of the ground round a place, which has none of the creases of its ridges and gullies.
fn smoothed_m(planet: &Planet, up: DVec3, within_m: f64) -> Result<f64> {
    let mut heights_m = [0.0; 32];
    let directions = Vec::from_iter(spiral(up, (within_m / planet.radius_m()).min(1.0), heights_m.len()));
    planet.source().heights(&directions, within_m, &mut heights_m)?;
    Ok(heights_m.iter().sum::<f64>() / heights_m.len() as f64)
}

/// The rate at a key between two others: their harmonic mean, or rest if it turns back there.
fn gentle(before: f64, after: f64) -> f64 {
    if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
}

/// The shortest rotation from one direction to another, as its axis times its angle. It is exact for tiny ones.
pub(super) fn arc(from: DVec3, to: DVec3) -> DVec3 {
    let axis = from.cross(to - from);
    axis.normalize_or(from.any_orthonormal_vector()) * axis.length().atan2(from.dot(to))
}
