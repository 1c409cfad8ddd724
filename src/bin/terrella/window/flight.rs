//! The flying camera: level with the horizon, faster the higher it is, and never under the ground.

use std::cell::Cell;
use std::f64::consts::FRAC_PI_2;

use terrella::glam::{DMat3, DQuat, DVec2, DVec3};
use terrella::{Camera, Planet, Pose, Trampler};

const LOWEST_M: f64 = 0.5;
const TALLEST_WALKER_M: f64 = 2.2;
const FEET_RADIUS_M: f64 = 0.7;
const HIGHEST_RADII: f64 = 100.0;
/// Each second the camera covers this share of its height above the ground, and a walking pace besides.
const SPEED_PER_HEIGHT: f64 = 0.8;
const WALKING_M_S: f64 = 2.0;
/// Thrust takes about this long to build up or die away.
const INERTIA_S: f64 = 0.12;

pub struct Flight {
    planet: Planet,
    up: DVec3,
    altitude_m: f64,
    /// Level. It is carried along rather than taken from north, so the poles are like anywhere else.
    ahead: DVec3,
    pitch_rad: f64,
    thrust: DVec3,
    throttle: f64,
    /// The last height of the ground that could be read.
    last_ground_m: Cell<f64>,
}

impl Flight {
    pub fn new(planet: &Planet, camera: Camera) -> Self {
        let up = camera.position.normalize();
        let (forward, ahead) = (camera.orientation * DVec3::NEG_Z, up.cross(camera.orientation * DVec3::X).normalize());
        Self {
            planet: planet.clone(),
            up,
            altitude_m: camera.position.length() - planet.radius_m(),
            ahead,
            pitch_rad: forward.dot(up).atan2(forward.dot(ahead)),
            thrust: DVec3::ZERO,
            throttle: 1.0,
            last_ground_m: Cell::new(0.0),
        }
    }

    /// Turns by a drag, measured in heights of the window.
    pub fn look(&mut self, drag: DVec2) {
        self.ahead = DQuat::from_axis_angle(self.up, -2.0 * drag.x) * self.ahead;
        self.pitch_rad = (self.pitch_rad - 2.0 * drag.y).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    pub fn throttle(&mut self, notches: f64) {
        self.throttle = (self.throttle * 1.25f64.powf(notches)).clamp(0.05, 50.0);
    }

    /// `thrust` is to the right, upwards and ahead.
    pub fn advance(&mut self, thrust: DVec3, step_s: f64) {
        self.thrust = thrust + (self.thrust - thrust) * (-step_s / INERTIA_S).exp();
        let above_m = (self.altitude_m - self.ground_m()).max(0.0);
        let reach_m = self.throttle * (WALKING_M_S + SPEED_PER_HEIGHT * above_m) * step_s;
        let way = self.orientation() * DVec3::new(self.thrust.x, 0.0, -self.thrust.z) + self.up * self.thrust.y;

        let radius_m = self.planet.radius_m();
        let along = way.reject_from_normalized(self.up) * reach_m / (radius_m + self.altitude_m);
        let turn = DQuat::from_scaled_axis(self.up.cross(along));
        self.up = (turn * self.up).normalize();
        self.ahead = (turn * self.ahead).reject_from_normalized(self.up).normalize();
        // A dive closes in on the ground without ever arriving in one step.
        let climb_m = (way.dot(self.up) * reach_m).max(-0.7 * above_m);
        self.altitude_m = (self.altitude_m + climb_m).min(HIGHEST_RADII * radius_m).max(self.ground_m() + LOWEST_M);
    }

    pub fn position(&self) -> DVec3 {
        self.up * (self.planet.radius_m() + self.altitude_m)
    }

    pub fn orientation(&self) -> DQuat {
        let level = DMat3::from_cols(self.ahead.cross(self.up), self.up, -self.ahead);
        DQuat::from_mat3(&level) * DQuat::from_rotation_x(self.pitch_rad)
    }

    pub fn pose(&self) -> Pose {
        Pose::of(self.position(), self.orientation(), self.planet.radius_m())
    }

    /// Whoever is low enough to be walking treads the plants down.
    pub fn feet(&self) -> Option<Trampler> {
        let ground_m = self.ground_m();
        let feet = Trampler::new(self.up * (self.planet.radius_m() + ground_m), FEET_RADIUS_M);
        (self.altitude_m - ground_m < TALLEST_WALKER_M).then_some(feet)
    }

    /// Over a tile that cannot be read, which the renderer reports, the ground is taken to go on level.
    fn ground_m(&self) -> f64 {
        let pose = self.pose();
        self.last_ground_m
            .update(|last_m| self.planet.height_m(pose.latitude_deg, pose.longitude_deg).unwrap_or(last_m));
        self.last_ground_m.get()
    }
}

#[cfg(test)]
mod tests {
    use terrella::Scene;

    use super::*;

    fn flight(pose: &str) -> Flight {
        let planet = Planet::new(&Scene::default()).unwrap();
        Flight::new(&planet, planet.shot(pose.parse().unwrap()).unwrap().camera)
    }

    #[test]
    fn it_starts_from_the_pose_that_it_was_given() {
        for pose in ["42.5,-71.25,12000,200,-30", "-10,100,9000,45,-90"] {
            assert_eq!(flight(pose).pose().to_string(), pose.parse::<Pose>().unwrap().to_string());
        }
    }

    #[test]
    fn a_dive_from_orbit_lands_and_stays_above_the_ground() {
        let mut flight = flight("30,40,7e6,10,-60");
        for _ in 0..400 {
            flight.advance(4.0 * DVec3::Z, 0.1);
            assert!(flight.altitude_m >= flight.ground_m() + LOWEST_M - 1e-9);
        }
        assert!(flight.altitude_m < flight.ground_m() + 1.0);
    }

    #[test]
    fn speed_follows_height() {
        let [low_m, high_m] = ["0,0,100agl,0,0", "0,0,10000agl,0,0"].map(|pose| {
            let mut flight = flight(pose);
            let start = flight.position();
            flight.advance(DVec3::Z, 0.1);
            flight.position().distance(start)
        });
        assert!((90.0..100.0).contains(&(high_m / low_m)), "{low_m} and {high_m}");
    }

    #[test]
    fn it_flies_straight_over_a_pole() {
        let mut flight = flight("89,20,1e5,0,0");
        (0..30).for_each(|_| flight.advance(DVec3::Z, 0.1));
        let pose = flight.pose();
        assert!((pose.longitude_deg + 160.0).abs() < 1e-6 && (pose.heading_deg - 180.0).abs() < 1e-6, "{pose}");
    }
}
