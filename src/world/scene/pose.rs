//! A camera as people write one: `LAT,LON,ALT,HEADING,PITCH`.

use std::fmt;
use std::str::FromStr;

use glam::{DQuat, DVec2, DVec3};
use serde::{Deserialize, Deserializer};

use crate::base::math::latitude_longitude;
use crate::{Error, Result};

/// A height in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Altitude {
    /// Above the planet's sphere.
    Sphere(f64),
    /// Above the ground.
    Ground(f64),
}

/// A camera's place over a planet, with no roll. It parses from and displays as `LAT,LON,ALT,HEADING,PITCH`,
/// where an altitude above the ground ends in `agl`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// North of the equator.
    pub latitude_deg: f64,
    /// East of the prime meridian.
    pub longitude_deg: f64,
    /// How high the eye is.
    pub altitude: Altitude,
    /// Clockwise from north.
    pub heading_deg: f64,
    /// 0 is level and −90 straight down.
    pub pitch_deg: f64,
}

impl Pose {
    /// A pose from its five figures.
    pub fn new(latitude_deg: f64, longitude_deg: f64, altitude: Altitude, heading_deg: f64, pitch_deg: f64) -> Self {
        Self { latitude_deg, longitude_deg, altitude, heading_deg, pitch_deg }
    }

    /// The pose of a camera in the frame of a planet, leaving out any roll.
    pub fn of(position: DVec3, orientation: DQuat, radius_m: f64) -> Self {
        let up = position.normalize_or(DVec3::Z);
        let (forward, (latitude, longitude)) = (orientation * DVec3::NEG_Z, latitude_longitude(up));
        // The camera's right is level even when it looks straight down.
        let (right, east) = (orientation * DVec3::X, DVec2::from_angle(longitude.to_radians()).perp().extend(0.0));
        let heading = (-right.dot(up.cross(east))).atan2(right.dot(east)).to_degrees().rem_euclid(360.0);
        let pitch = forward.dot(up).atan2(forward.cross(up).length()).to_degrees();
        Self::new(latitude, longitude, Altitude::Sphere(position.length() - radius_m), heading, pitch)
    }

    pub(crate) fn checked(self) -> Result<Self> {
        let (Altitude::Sphere(metres) | Altitude::Ground(metres)) = self.altitude;
        let lowest_m = if matches!(self.altitude, Altitude::Ground(_)) { 0.0 } else { -1e8 };
        let figures = [
            ("latitude", self.latitude_deg, -90.0, 90.0),
            ("longitude", self.longitude_deg, -360.0, 360.0),
            ("altitude", metres, lowest_m, 1e14),
            ("heading", self.heading_deg, -720.0, 720.0),
            ("pitch", self.pitch_deg, -90.0, 90.0),
        ];
        match figures.into_iter().find(|(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((name, value, least, most)) => {
                Err(Error::input("camera", format!("the {name} {value} is not between {least} and {most}")))
            }
            None => Ok(self),
        }
    }
}

impl FromStr for Pose {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.to_lowercase();
        let [latitude, longitude, altitude, heading, pitch] = lower.split(',').map(str::trim).collect::<Vec<_>>()[..]
        else {
            return Err(Error::input(
                "camera",
                format!("`{text}` is not LAT,LON,ALT,HEADING,PITCH, as in 42.5,1.5,2agl,90,-10"),
            ));
        };
        let number =
            |word: &str| word.trim().parse().map_err(|_| Error::input("camera", format!("`{word}` is not a number")));
        let altitude = match altitude.strip_suffix("agl") {
            Some(metres) => Altitude::Ground(number(metres)?),
            None => Altitude::Sphere(number(altitude)?),
        };
        Self::new(number(latitude)?, number(longitude)?, altitude, number(heading)?, number(pitch)?).checked()
    }
}

impl fmt::Display for Pose {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let altitude = match self.altitude {
            Altitude::Sphere(metres) => format!("{metres:.3}"),
            Altitude::Ground(metres) => format!("{metres:.3}agl"),
        };
        write!(
            out,
            "{:.9},{:.9},{altitude},{:.4},{:.4}",
            self.latitude_deg, self.longitude_deg, self.heading_deg, self.pitch_deg
        )
    }
}

pub(super) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> std::result::Result<Pose, D::Error> {
    String::deserialize(from)?.parse().map_err(|fault| match fault {
        Error::Input { cause, .. } => serde::de::Error::custom(cause),
        other => serde::de::Error::custom(other),
    })
}
