//! Recording the camera as a path.

use super::pilot::Pilot;

/// Keys are at least this far apart. The path smooths whatever the hand did between them.
const STEP_S: f64 = 0.5;

pub struct Recorder {
    /// The path's file so far.
    text: String,
    began_s: f64,
    last: Option<(f64, terrella::glam::DVec3)>,
}

impl Recorder {
    pub fn start(pilot: &Pilot) -> Self {
        let mut text = String::from("version = 1\n");
        if pilot.shot.cloud_turn_deg != 0.0 {
            text += &format!("cloud_turn = {:?}\n", pilot.shot.cloud_turn_deg);
        }
        let mut recorder = Self { text, began_s: pilot.shot.time_s, last: None };
        recorder.add_key(pilot, 0.0);
        recorder
    }

    pub fn follow(&mut self, pilot: &Pilot) {
        let time_s = pilot.shot.time_s - self.began_s;
        if self.last.is_some_and(|(last_s, _)| time_s >= last_s + STEP_S) {
            self.add_key(pilot, time_s);
        }
    }

    /// Leaves a step for the camera to come to rest in.
    pub fn finish(mut self, pilot: &Pilot) -> String {
        self.add_key(pilot, pilot.shot.time_s - self.began_s + STEP_S);
        self.text
    }

    fn add_key(&mut self, pilot: &Pilot, time_s: f64) {
        self.text += &format!("\n[[key]]\ntime = {time_s:.3}\ncamera = \"{}\"\n", pilot.rig.pose());
        let (sun, [azimuth, elevation]) = (pilot.shot.sun_direction, pilot.sun_deg());
        if self.last.replace((time_s, sun)).is_none_or(|(_, before)| before != sun) {
            self.text += &format!("sun = {{ azimuth = {azimuth:.3}, elevation = {elevation:.3} }}\n");
        }
    }
}
