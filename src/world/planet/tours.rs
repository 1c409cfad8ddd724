//! The paths that every planet has.

use glam::{DQuat, DVec3};

use super::path::{Key, arc};
use crate::world::scene::choose;
use crate::{Camera, CameraPath, Error, Planet, Result, Shot};

type Plan = fn(&Planet) -> Result<Vec<Key>>;

const BUILT_IN: [(&str, Plan); 3] = [("descent", descent), ("flyover", flyover), ("walk", walk)];

impl Planet {
    /// One of the scene's paths, or one of those that every planet has: `descent` from orbit to the meadow, `flyover`
    /// low and fast through the mountains, and `walk` through the meadow.
    pub fn path(&self, name: &str) -> Result<CameraPath> {
        let own = self.settings().path.iter().map(|(name, path)| (name.as_str(), Ok(path)));
        let choices: Vec<_> = own.chain(BUILT_IN.map(|(name, plan)| (name, Err(plan)))).collect();
        match choose("path", name, &choices)? {
            Ok(own) => CameraPath::of(self, own).map_err(|fault| Error::input(format!("path.{name}"), fault)),
            Err(plan) => Ok(CameraPath::through(self, plan(self)?)),
        }
    }

    /// One flight from a shot to another, which climbs high enough to see both, and takes a few seconds.
    #[doc(hidden)]
    pub fn flight_between(&self, from: &Shot, to: &Shot) -> Result<CameraPath> {
        let [start, end] = [from, to].map(|shot| shot.camera.position);
        let (turn, heights_m) = (
            arc(start.normalize(), end.normalize()),
            [self.ground_below(start)?.distance_m, self.ground_below(end)?.distance_m],
        );
        let top_m = heights_m.into_iter().fold(0.5 * turn.length() * self.radius_m(), f64::max);
        let [up_s, down_s] = heights_m.map(|height_m| 0.7 + 0.22 * (top_m.max(1.0) / height_m.max(1.0)).ln());
        let mut keys = vec![Key::of(self, 0.0, from, false)?, Key::of(self, up_s + down_s, to, false)?];
        // The weather changes at the top of the flight, or else at once.
        if heights_m.iter().all(|height_m| top_m > 2.0 * height_m.max(1.0)) {
            let mut over = moved(self, from, 0.5 * turn, top_m, -70.0)?;
            over.sun_direction = (from.sun_direction + to.sun_direction).normalize_or(to.sun_direction);
            over.cloud_turn_deg = to.cloud_turn_deg;
            keys.insert(1, Key::of(self, up_s, &over, false)?);
        } else {
            keys[0] = Key::of(self, 0.0, &Shot { cloud_turn_deg: to.cloud_turn_deg, ..*from }, false)?;
        }
        Ok(CameraPath::through(self, keys))
    }
}

/// A shot carried round the planet by a rotation, to a height above the ground there.
fn moved(planet: &Planet, shot: &Shot, turn: DVec3, height_m: f64, pitch_deg: f64) -> Result<Shot> {
    let turn = DQuat::from_scaled_axis(turn);
    let (up, right) = (turn * shot.camera.position.normalize(), turn * shot.camera.orientation * DVec3::X);
    let position = up * (planet.radius_m() + planet.footing_towards(up, 0.0)? + height_m);
    Ok(Shot { camera: Camera::level(position, up.cross(right).normalize(), 0.0, pitch_deg), ..*shot })
}

/// The rotation that takes a shot so far ahead, or as far as suits a small planet.
fn ahead(planet: &Planet, shot: &Shot, distance_m: f64) -> DVec3 {
    shot.camera.orientation * DVec3::NEG_X * (distance_m / planet.radius_m()).clamp(-0.5, 0.5)
}

fn descent(planet: &Planet) -> Result<Vec<Key>> {
    let meadow = planet.viewpoint("meadow")?;
    let orbit = Shot { camera: planet.viewpoint("orbit")?.camera, ..meadow };
    let height_m = 6e3f64.min(0.05 * planet.radius_m());
    let approach = moved(planet, &meadow, ahead(planet, &meadow, -1.5 * height_m), height_m, -25.0)?;
    Ok(vec![
        Key::of(planet, 0.0, &orbit, false)?,
        Key::of(planet, 14.0, &approach, false)?,
        Key::of(planet, 30.0, &meadow, true)?,
    ])
}

/// Straight on from a viewpoint for 20 s, following the ground.
fn straight(planet: &Planet, viewpoint: &str, height_m: f64, speed_m_s: f64) -> Result<Vec<Key>> {
    let start = planet.viewpoint(viewpoint)?;
    let height_m = height_m.min(0.05 * planet.radius_m());
    let whole = ahead(planet, &start, 20.0 * speed_m_s);
    let key =
        |time_s: f64| Key::of(planet, time_s, &moved(planet, &start, whole * time_s / 20.0, height_m, -8.0)?, true);
    [0.0, 2.0, 18.0, 20.0].into_iter().map(key).collect()
}

fn flyover(planet: &Planet) -> Result<Vec<Key>> {
    straight(planet, "mountains", 150.0, 250.0)
}

fn walk(planet: &Planet) -> Result<Vec<Key>> {
    straight(planet, "meadow", 1.7, 1.4)
}
