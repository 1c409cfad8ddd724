//! The three ways to move, and the flights between places and between them.

use terrella::glam::{DQuat, DVec2, DVec3};
use terrella::{Altitude, CameraPath, Planet, Pose, Result, Shot, Trampler, without_waiting};

use super::rig::Rig;

const EYE_HEIGHT_M: f64 = 1.7;
const TALLEST_WALKER_M: f64 = 2.2;
const FEET_RADIUS_M: f64 = 0.7;
/// Each second the camera covers this share of its height above the ground, and a walking pace besides.
const SPEED_PER_HEIGHT: f64 = 0.8;
const WALKING_M_S: f64 = 2.0;
/// Thrust and zoom take about this long to build up or die away.
const INERTIA_S: f64 = 0.12;
/// From this share of the radius up, the planet is a globe to be dragged.
const ORBIT_RADII: f64 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Orbit,
    Fly,
    Walk,
}

pub struct Pilot {
    pub rig: Rig,
    pub mode: Mode,
    /// What is drawn. Its camera follows the rig.
    pub shot: Shot,
    /// A flight under way, and the time along it.
    flight: Option<(CameraPath, f64)>,
    thrust: DVec3,
    throttle: f64,
    /// Octaves of height still to lose, and the point of the view to keep in place.
    zoom: (f64, DVec2),
}

impl Pilot {
    pub fn new(planet: &Planet, shot: Shot) -> Self {
        let rig = Rig::new(planet, shot.camera);
        Self {
            mode: suited(&rig),
            rig,
            shot,
            flight: None,
            thrust: DVec3::ZERO,
            throttle: 1.0,
            zoom: (0.0, DVec2::ZERO),
        }
    }

    /// Flies to a shot's camera, sun and weather.
    pub fn go_to(&mut self, there: &Shot) -> Result<()> {
        self.flight = Some((without_waiting(|| self.rig.planet.flight_between(&self.shot, there))?, 0.0));
        self.mode = suited(&Rig::new(&self.rig.planet, there.camera));
        Ok(())
    }

    /// Where a flight that is under way will be after a while.
    pub fn shot_in(&self, ahead_s: f64) -> Option<Shot> {
        let (path, along_s) = self.flight.as_ref()?;
        let there = without_waiting(|| path.shot(along_s + ahead_s)).ok()?;
        let mut shot = self.shot;
        (shot.camera.position, shot.camera.orientation) = (there.camera.position, there.camera.orientation);
        Some(shot)
    }

    /// Orbiting first rises and looks down, and walking first lands.
    pub fn set_mode(&mut self, mode: Mode) -> Result<()> {
        let (mut pose, planet) = (self.rig.pose(), &self.rig.planet);
        (pose.altitude, pose.pitch_deg) = match mode {
            Mode::Orbit => (Altitude::Ground(self.rig.height_m().max(planet.radius_m())), -90.0),
            Mode::Walk => (Altitude::Ground(EYE_HEIGHT_M), -8.0),
            Mode::Fly => (pose.altitude, pose.pitch_deg),
        };
        let mut there = without_waiting(|| planet.shot(pose))?;
        (there.sun_direction, there.cloud_turn_deg) = (self.shot.sun_direction, self.shot.cloud_turn_deg);
        self.flight = None;
        if mode != Mode::Fly {
            self.go_to(&there)?;
        }
        self.mode = mode;
        Ok(())
    }

    /// The cursor moves between two points of the view, which are at a distance of 1.
    pub fn drag(&mut self, from: DVec2, to: DVec2, is_first_button: bool) {
        if self.mode == Mode::Orbit && is_first_button {
            let height_m = self.rig.ground_m;
            self.bring(self.rig.pointed_at(from, height_m), to, height_m);
        } else {
            self.rig.look(1.7 * (to - from) * DVec2::new(1.0, -1.0));
        }
    }

    /// Orbiting, the wheel closes in on the cursor. Otherwise it sets the speed.
    pub fn scroll(&mut self, notches: f64, cursor: DVec2) {
        match self.mode {
            Mode::Orbit => self.zoom = (self.zoom.0 + 0.35 * notches, cursor),
            _ => self.throttle = (self.throttle * 1.25f64.powf(notches)).clamp(0.05, 50.0),
        }
    }

    /// `thrust` is to the right, upwards and ahead. Any takes the camera off its flight.
    pub fn advance(&mut self, thrust: DVec3, step_s: f64) -> Result<()> {
        let eased = 1.0 - (-step_s / INERTIA_S).exp();
        self.thrust = self.thrust.lerp(thrust, eased);
        self.shot.time_s += step_s;
        match self.flight.take() {
            // Whoever has all but landed walks on.
            Some(_) if thrust != DVec3::ZERO && self.mode == Mode::Walk && self.feet().is_some() => {}
            Some(_) if thrust != DVec3::ZERO => self.mode = suited(&self.rig),
            Some((path, along_s)) => {
                let there = without_waiting(|| path.shot(along_s + step_s))?;
                (self.rig, self.shot.sun_direction) = (Rig::new(&self.rig.planet, there.camera), there.sun_direction);
                self.shot.cloud_turn_deg = there.cloud_turn_deg;
                self.flight = (there.time_s < path.duration_s()).then_some((path, there.time_s));
            }
            None => self.steer(step_s, eased),
        }
        (self.shot.camera.position, self.shot.camera.orientation) = (self.rig.position(), self.rig.orientation());
        Ok(())
    }

    fn steer(&mut self, step_s: f64, eased: f64) {
        let (rig, thrust) = (&mut self.rig, self.thrust);
        let level = rig.ahead.cross(rig.up) * thrust.x + rig.ahead * thrust.z;
        let way = match self.mode {
            Mode::Fly => rig.orientation() * DVec3::new(thrust.x, 0.0, -thrust.z) + rig.up * thrust.y,
            Mode::Orbit => level + rig.up * thrust.y,
            Mode::Walk => level,
        };
        let (height_m, ground_m) = (rig.height_m(), rig.ground_m);
        let from_height = if self.mode == Mode::Walk { 0.0 } else { SPEED_PER_HEIGHT * height_m };
        let step_m = way * self.throttle * (WALKING_M_S + from_height) * step_s;
        // A dive closes in on the ground without ever arriving in one step.
        let climb_m = step_m.dot(rig.up).max(-0.7 * height_m);
        let stature_m = (self.mode == Mode::Walk).then(|| rig.altitude_m - rig.feet_m());
        rig.carry(DQuat::from_scaled_axis(rig.up.cross(step_m) / rig.position().length()), climb_m);
        if let Some(stature_m) = stature_m {
            rig.altitude_m = rig.feet_m() + stature_m + eased * (EYE_HEIGHT_M - stature_m);
        }
        let (octaves, cursor) = (eased * self.zoom.0, self.zoom.1);
        self.zoom.0 -= octaves;
        if octaves.abs() > 1e-6 {
            let target = rig.pointed_at(cursor, ground_m);
            rig.carry(DQuat::IDENTITY, rig.height_m() * ((-octaves).exp2() - 1.0));
            self.bring(target, cursor, ground_m);
        }
    }

    /// Turns the globe until a place on it is under a point of the view.
    fn bring(&mut self, place: DVec3, point: DVec2, height_m: f64) {
        let there = self.rig.pointed_at(point, height_m);
        let axis = there.cross(place - there);
        self.rig.carry(DQuat::from_scaled_axis(axis.normalize_or_zero() * axis.length().atan2(there.dot(place))), 0.0);
    }

    /// Whoever is low enough to be walking treads the plants down.
    pub fn feet(&self) -> Option<Trampler> {
        let feet = Trampler::new(self.rig.position() - self.rig.up * self.rig.height_m(), FEET_RADIUS_M);
        (self.rig.height_m() < TALLEST_WALKER_M).then_some(feet)
    }

    /// The sun's azimuth and elevation from here, in degrees.
    pub fn sun_deg(&self) -> [f64; 2] {
        let (sun, Rig { up, ahead, .. }) = (self.shot.sun_direction, self.rig.clone());
        let aside_deg = sun.dot(ahead.cross(up)).atan2(sun.dot(ahead)).to_degrees();
        [(self.rig.pose().heading_deg + aside_deg).rem_euclid(360.0), sun.dot(up).clamp(-1.0, 1.0).asin().to_degrees()]
    }

    pub fn set_sun_deg(&mut self, [azimuth, elevation]: [f64; 2]) -> Result<()> {
        let Pose { latitude_deg, longitude_deg, altitude, .. } = self.rig.pose();
        let facing = self.rig.planet.shot(Pose::new(latitude_deg, longitude_deg, altitude, azimuth, elevation))?;
        self.shot.sun_direction = facing.camera.orientation * DVec3::NEG_Z;
        Ok(())
    }

    /// Stays where it is, over another planet.
    pub fn set_planet(&mut self, planet: &Planet) {
        let mut camera = self.shot.camera;
        camera.position = self.rig.up * (planet.radius_m() + self.rig.altitude_m).max(1.0);
        (self.rig, self.flight) = (Rig::new(planet, camera), None);
    }
}

fn suited(rig: &Rig) -> Mode {
    if rig.height_m() > ORBIT_RADII * rig.planet.radius_m() { Mode::Orbit } else { Mode::Fly }
}

#[cfg(test)]
mod tests;
