//! The camera's place and aim: level with the horizon, and never under the ground.

use std::f64::consts::FRAC_PI_2;

use terrella::glam::{DMat3, DQuat, DVec2, DVec3};
use terrella::{Camera, Planet, Pose, without_waiting};

pub const LOWEST_M: f64 = 0.5;
const HIGHEST_RADII: f64 = 100.0;

#[derive(Clone)]
pub struct Rig {
    pub planet: Planet,
    pub up: DVec3,
    pub altitude_m: f64,
    /// Level. It is carried along rather than taken from north, so the poles are like anywhere else.
    pub ahead: DVec3,
    pub pitch_rad: f64,
    /// The height of the ground below, or of a river or a lake on it.
    pub ground_m: f64,
}

impl Rig {
    pub fn new(planet: &Planet, camera: Camera) -> Self {
        let up = camera.position.normalize();
        let (forward, ahead) = (camera.orientation * DVec3::NEG_Z, up.cross(camera.orientation * DVec3::X).normalize());
        let (altitude_m, pitch_rad) =
            (camera.position.length() - planet.radius_m(), forward.dot(up).atan2(forward.dot(ahead)));
        let mut rig = Self { planet: planet.clone(), up, altitude_m, ahead, pitch_rad, ground_m: 0.0 };
        rig.carry(DQuat::IDENTITY, 0.0);
        rig
    }

    /// Moves it round the planet, and then up.
    pub fn carry(&mut self, turn: DQuat, climb_m: f64) {
        self.up = (turn * self.up).normalize();
        self.ahead = (turn * self.ahead).reject_from_normalized(self.up).normalize();
        // Over a tile that cannot be read, which the renderer reports, the ground is taken to go on level.
        self.ground_m =
            without_waiting(|| self.planet.footing_under(self.up, self.height_m() + climb_m)).unwrap_or(self.ground_m);
        self.altitude_m =
            (self.altitude_m + climb_m).min(HIGHEST_RADII * self.planet.radius_m()).max(self.ground_m + LOWEST_M);
    }

    /// To the right and down, in radians.
    pub fn look(&mut self, by: DVec2) {
        self.ahead = DQuat::from_axis_angle(self.up, -by.x) * self.ahead;
        self.pitch_rad = (self.pitch_rad - by.y).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    /// Above the ground.
    pub fn height_m(&self) -> f64 {
        self.altitude_m - self.ground_m
    }

    pub fn feet_m(&self) -> f64 {
        without_waiting(|| self.planet.feet_towards(self.up)).unwrap_or(self.ground_m)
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

    /// Where the ray through a point of the view, at a distance of 1, meets the sphere at a height. If it misses,
    /// where it comes nearest.
    pub fn pointed_at(&self, point: DVec2, height_m: f64) -> DVec3 {
        let (ray, eye) = (self.orientation() * point.extend(-1.0).normalize(), self.position());
        let (radius_m, miss_m) = (self.planet.radius_m() + height_m, eye.cross(ray).length());
        let half_chord_m = ((radius_m - miss_m) * (radius_m + miss_m)).max(0.0).sqrt();
        (eye + ray * (-eye.dot(ray) - half_chord_m).max(0.0)).normalize()
    }
}
