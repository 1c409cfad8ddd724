//! The looks of other bodies, for data that say which they are of by their radius.

use crate::Scene;
use crate::world::scene::{AtmosphereSettings, RuleSet, Settings};

/// Their built-in scenes, and the radii between which their data lie.
const BODIES: [(&str, [f64; 2]); 2] = [("mars", [3370e3, 3400e3]), ("moon", [1730e3, 1745e3])];

/// A scene's keys, with the materials, stones and air of the body that has this radius wherever it has none of its own.
pub fn dressed(own: &Settings, radius_m: Option<f64>) -> Settings {
    let mut settings = own.clone();
    let body = BODIES.iter().find(|(_, [low_m, high_m])| radius_m.is_some_and(|it| (*low_m..*high_m).contains(&it)));
    let Some(Scene { settings: body, .. }) = body.and_then(|(name, _)| Scene::built_in(name)) else { return settings };

    let air = AtmosphereSettings { enabled: own.atmosphere.enabled, ..AtmosphereSettings::default() };
    if own.atmosphere == air {
        settings.atmosphere =
            AtmosphereSettings { enabled: air.enabled.or(body.atmosphere.enabled), ..body.atmosphere };
    }
    let surface = &mut settings.surface;
    if surface.built_in_materials && surface.rules.is_none_or(|rules| rules == RuleSet::Barren) {
        let is_new = |name: &String| own.surface.material.iter().all(|it| it.name != *name);
        surface.material.extend(body.surface.material.into_iter().filter(|it| is_new(&it.name)));
        if surface.rule.is_empty() {
            surface.rule = body.surface.rule;
        }
        if own.vegetation.built_in_kinds && own.vegetation.kind.is_empty() {
            settings.vegetation.kind = body.vegetation.kind;
        }
    }
    settings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mars_brings_its_dust_and_air_unless_the_scene_has_its_own() {
        let of = |keys: &str, radius_m| dressed(&Scene::parse(keys, "").unwrap().settings, radius_m);
        let soil = |it: &Settings| {
            Vec::from_iter(it.surface.material.iter().filter(|it| it.name == "soil").map(|it| it.colour))
        };
        let [mars, moon] = [3396e3, 1737.4e3].map(|radius_m| of("", Some(radius_m)));
        assert!(
            matches!(soil(&mars)[..], [Some([red, _, blue])] if red > 1.5 * blue)
                && mars.atmosphere.enabled == Some(true)
        );
        assert!(
            matches!(soil(&moon)[..], [Some([red, _, blue])] if red < 1.1 * blue) && moon.atmosphere.enabled.is_none()
        );
        assert!([None, Some(2440e3)].iter().all(|&radius_m| of("", radius_m) == Settings::default()));

        let own =
            of("atmosphere.enabled = false\nsurface.material = [{ name = 'soil', colour = [0, 1, 0] }]", Some(3396e3));
        assert!(soil(&own) == [Some([0.0, 1.0, 0.0])] && own.atmosphere.enabled == Some(false));
        assert!(of("surface.built_in_materials = false", Some(3396e3)).surface.material.is_empty());
    }
}
