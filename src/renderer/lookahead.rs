//! The clock of real-time frames, and where the eye is likely to be a little later.

use std::time::Instant;

use glam::{DQuat, DVec3};

use crate::world::camera::Eye;

/// About as long as it takes a new view's tiles to come.
const AHEAD_S: f64 = 0.5;
/// Between guesses. Each walks the tiles, which a frame need not pay for every time.
const INTERVAL_S: f64 = 0.1;
const MAX_TURN_RAD: f64 = 0.8;

pub struct Clock {
    /// The seconds from frame to frame, or `None` for those that really pass.
    pub step_s: Option<f64>,
    last: Option<Instant>,
}

impl Clock {
    pub const USUAL_STEP_S: f64 = 1.0 / 60.0;

    pub fn new(step_s: Option<f64>) -> Self {
        Self { step_s, last: None }
    }

    /// The seconds since the last frame.
    pub fn tick(&mut self) -> f64 {
        let passed_s = self.last.replace(Instant::now()).map(|last| last.elapsed().as_secs_f64());
        self.step_s.or(passed_s).unwrap_or(Self::USUAL_STEP_S)
    }
}

#[derive(Default)]
pub struct Lookahead {
    last: Option<Eye>,
    velocity: DVec3,
    since_guess_s: f64,
}

impl Lookahead {
    /// Takes in each frame's eye. Now and then it returns where that will be if it goes on as it is.
    pub fn follow(&mut self, eye: &Eye, elapsed_s: f64, ground_m: f64) -> Option<Eye> {
        let last = self.last.replace(*eye).filter(|_| elapsed_s > 0.0)?;
        let velocity = (eye.position() - last.position()) / elapsed_s;
        // A jump says nothing of what comes next.
        let is_steady = std::mem::replace(&mut self.velocity, velocity).distance(velocity) <= 0.7 * velocity.length();
        let turn = eye.planet_from_view * last.planet_from_view.inverse();
        let turn = if turn.w < 0.0 { -turn } else { turn }.to_scaled_axis() * (AHEAD_S / elapsed_s);
        let height_m = (eye.altitude_m - ground_m).max(0.0);
        let is_moving = velocity.length() * AHEAD_S > 0.02 * height_m.max(1.0) || turn.length() > 0.02;
        self.since_guess_s += elapsed_s;
        if !is_steady || !is_moving || self.since_guess_s < INTERVAL_S {
            return None;
        }
        self.since_guess_s = 0.0;
        let position = eye.position() + velocity * AHEAD_S;
        Some(Eye {
            direction: position.normalize_or(eye.direction),
            // Whoever nears the ground slows down.
            altitude_m: (position.length() - eye.radius_m).max(eye.altitude_m - 0.7 * height_m),
            planet_from_view: DQuat::from_scaled_axis(turn.clamp_length_max(MAX_TURN_RAD)) * eye.planet_from_view,
            ..*eye
        })
    }
}
