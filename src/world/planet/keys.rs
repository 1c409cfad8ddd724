//! Reading a planet's keys back.

use toml::Value;

use super::Planet;
use crate::world::clouds::USUAL_COVER;

impl Planet {
    /// The value in force of a key such as `wind.speed`, as TOML that [`Scene::set`](crate::Scene::set) takes. It is
    /// `None` if the key is not set and has no default, and for lists of tables, viewpoints and paths.
    pub fn setting(&self, key: &str) -> Option<String> {
        if key == "atmosphere.enabled" {
            return Some(self.has_air().to_string());
        }
        if key == "surface.pages_per_frame" {
            // Without one, pages go by the clock, and this is what that comes to at 60 Hz on most devices.
            return Some(self.settings().surface.pages_per_frame.unwrap_or(8).to_string());
        }
        let slab = self.cloud_slab();
        match key {
            "clouds.cover" if self.settings().clouds.cover.is_none() => {
                return Some(Value::from(USUAL_COVER).to_string());
            }
            "clouds.base" => return Some(Value::from(slab.base_m).to_string()),
            "clouds.thickness" => return Some(Value::from(slab.thickness_m).to_string()),
            "clouds.seed" => return Some(self.cloud_seed().to_string()),
            _ => {}
        }
        let all = Value::try_from(self.settings()).ok()?;
        key.split('.').try_fold(&all, |value, part| value.get(part)).map(Value::to_string)
    }

    /// The names of the scene's own viewpoints, in order.
    pub fn viewpoint_names(&self) -> impl Iterator<Item = &str> {
        self.settings().viewpoint.keys().map(String::as_str)
    }

    /// The names of the scene's own paths, in order.
    pub fn path_names(&self) -> impl Iterator<Item = &str> {
        self.settings().path.keys().map(String::as_str)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::planet;

    #[test]
    fn keys_read_back_as_they_were_set_or_as_their_defaults() {
        let planet = planet(
            "terrain.base = 'cratered'\nwind.speed = 3.5\nsun.time = '2026-06-21T12:00:00Z'\nviewpoint.top.camera = '1,2,3,4,5'",
        );
        let keys = ["wind.speed", "terrain.base", "shadows.enabled", "atmosphere.enabled", "sun.time"];
        let values = ["3.5", "\"cratered\"", "true", "false", "\"2026-06-21T12:00:00Z\""];
        assert_eq!(keys.map(|key| planet.setting(key).unwrap()), values);
        assert!(["ocean.level", "wind.sped", "terrain.layer", ""].iter().all(|key| planet.setting(key).is_none()));
        assert!(planet.viewpoint_names().eq(["top"]) && planet.path_names().next().is_none());
    }
}
