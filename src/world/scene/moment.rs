//! A date and time, and where the Earth's sun is then.

use glam::DVec3;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use toml::Value;
use toml::value::{Datetime, Offset};

/// In mean solar time. The sun is well up, and still shows the relief.
const MORNING_HOURS: f64 = 9.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    /// Since noon UTC on 1 January 2000.
    days: f64,
    written: Datetime,
}

impl Moment {
    /// On the planet's axes, by the Astronomical Almanac's short formulae: within 0.01° from 1950 to 2050.
    /// A date alone is that day's morning at the longitude.
    pub fn sun_direction(self, longitude_deg: f64) -> DVec3 {
        let local = (MORNING_HOURS / 24.0 - ((longitude_deg + 180.0).rem_euclid(360.0) - 180.0) / 360.0)
            * f64::from(u8::from(self.written.time.is_none()));
        let angle = |at_epoch: f64, each_day: f64| (at_epoch + each_day * (self.days + local)).to_radians();
        let anomaly = angle(357.528, 0.985_600_3);
        let longitude = angle(280.460 + 1.915 * anomaly.sin() + 0.020 * (2.0 * anomaly).sin(), 0.985_647_4);
        let on_the_ecliptic = DVec3::new(longitude.cos(), longitude.sin(), 0.0);
        on_the_ecliptic.rotate_x(angle(23.439, -4e-7)).rotate_z(-angle(280.460_618_37, 360.985_647_366_29))
    }
}

/// With no offset it is UTC.
impl<'de> Deserialize<'de> for Moment {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let text = match Value::deserialize(from)? {
            Value::String(text) => text,
            other => other.to_string(),
        };
        let Ok(written @ Datetime { date: Some(date), time, offset }) = text.trim().parse() else {
            return Err(D::Error::custom(format!(
                "{text} is not a date, or a date and time as in 2024-06-21T18:30:00+02:00"
            )));
        };
        // Years that start in March put the leap day last.
        let (year, month) = (i64::from(date.year) - i64::from(date.month < 3), (i64::from(date.month) + 9) % 12);
        let day = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + i64::from(date.day);
        let ahead_minutes = if let Some(Offset::Custom { minutes }) = offset { f64::from(minutes) } else { 0.0 };
        let minutes = time.map_or(0.0, |it| {
            60.0 * f64::from(it.hour) + f64::from(it.minute) + f64::from(it.second.unwrap_or(0)) / 60.0
        });
        Ok(Self { days: (day - 730_426) as f64 - 0.5 + (minutes - ahead_minutes) / 1440.0, written })
    }
}

impl Serialize for Moment {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&self.written)
    }
}

#[cfg(test)]
mod tests {
    use crate::base::math::latitude_longitude;
    use crate::testing::planet;

    fn subsolar_point(time: &str) -> (f64, f64) {
        let planet = planet(&format!("terrain.base = 'flat'\nsun.time = {time}"));
        latitude_longitude(planet.shot("0,0,10,0,0".parse().unwrap()).unwrap().sun_direction)
    }

    #[test]
    fn a_date_alone_is_morning_wherever_the_camera_is() {
        let planet = planet("terrain.base = 'flat'\nsun.time = 2024-06-13");
        for longitude in [-170.0, -60.0, 0.0, 139.0] {
            let sun = planet.shot(format!("40,{longitude},10,0,0").parse().unwrap()).unwrap().sun_direction;
            // On that day a sundial agrees with a clock, and two and a half hours are 37.5°.
            assert!((latitude_longitude(sun).1 - longitude - 37.5).abs() < 0.2);
        }
    }

    #[test]
    fn the_sun_is_where_almanacs_put_it() {
        // Reda and Andreas, NREL/TP-560-34302, table A5.1: the declination, and the hour angle at 105.1786° west.
        let (latitude, longitude) = subsolar_point("2003-10-17T12:30:30-07:00");
        assert!((latitude + 9.314_34).abs() < 0.01 && (longitude + 105.1786 + 11.1059).abs() < 0.01);
        // Meeus, Astronomical Algorithms, examples 25.a and 28.a: the declination, and 13 min 42.6 s of time.
        let (latitude, longitude) = subsolar_point("'1992-10-13 00:00:00'");
        assert!((latitude + 7.785_07).abs() < 0.01 && (longitude - 180.0 + 13.71 / 4.0).abs() < 0.02);
        // The US Naval Observatory's March equinox and June solstice of 2024.
        assert!(subsolar_point("2024-03-20T03:06:00Z").0.abs() < 0.01);
        assert!((subsolar_point("2024-06-20T20:51:00Z").0 - 23.438).abs() < 0.01);
    }
}
