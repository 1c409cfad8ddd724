//! Places on the Earth that can be gone to by name.

use crate::world::scene::ViewpointSettings;
use crate::{Altitude, Planet, Pose};

/// A name, a latitude and a longitude on each line, with tabs between them.
const PLACES: &str = include_str!("places.txt");
/// A place is seen from this far towards the equator, where the sun is behind the camera, and this high.
const AWAY_DEG: f64 = 0.08;
const ABOVE_M: f64 = 2800.0;

/// In lower case, with nothing but its letters and digits.
fn plain(name: &str) -> String {
    let unaccented = |letter| {
        ["aáàãå", "eéè", "ií", "oóôöø", "uúü"].iter().find(|it| it.contains(letter)).and_then(|it| it.chars().next())
    };
    name.to_lowercase().chars().filter(|it| it.is_alphanumeric()).map(|it| unaccented(it).unwrap_or(it)).collect()
}

fn places() -> impl Iterator<Item = (&'static str, f64, f64)> {
    PLACES.lines().filter_map(|line| {
        let mut parts = line.split('\t');
        Some((parts.next()?, parts.next()?.parse().ok()?, parts.next()?.parse().ok()?))
    })
}

impl Planet {
    /// By its whole name, or by the first that begins so or has such a word. Only the real Earth has places.
    pub(super) fn place(&self, name: &str) -> Option<ViewpointSettings> {
        let wanted = Some(plain(name)).filter(|it| it.len() >= 2 && self.is_the_earth())?;
        let is_part = |own: &str| {
            wanted.len() > 3 && plain(own).starts_with(&wanted) || own.split(' ').any(|word| plain(word) == wanted)
        };
        let (_, latitude, longitude) =
            places().find(|it| plain(it.0) == wanted).or_else(|| places().find(|it| is_part(it.0)))?;
        let heading = if latitude < 0.0 { 180.0 } else { 0.0 };
        let camera =
            Pose::new(latitude - AWAY_DEG.copysign(latitude), longitude, Altitude::Ground(ABOVE_M), heading, -12.0);
        Some(ViewpointSettings { camera, sun: self.settings().sun, cloud_turn: None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::planet;

    #[test]
    fn every_place_is_found_by_its_own_name_and_only_on_the_earth() {
        let earth = planet("terrain = { base = 'flat', climate = 'earth' }");
        assert_eq!(places().count(), PLACES.lines().count());
        for (name, latitude, longitude) in places() {
            let camera = earth.place(&name.to_uppercase()).unwrap().camera.checked().unwrap();
            assert!((camera.latitude_deg - latitude).abs() < 0.1 && camera.longitude_deg == longitude, "{name}");
        }
        assert!(
            earth.viewpoint("fuji").is_ok()
                && earth.viewpoint("Sao Tome").is_ok()
                && earth.viewpoint("atlantis").is_err()
        );
        assert!(planet("terrain.base = 'flat'").viewpoint("fuji").is_err());
    }
}
