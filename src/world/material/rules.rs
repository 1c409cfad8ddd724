//! From a scene's rules to the shaders'.

use bytemuck::Zeroable;
use glam::{UVec3, Vec2, Vec4};
use serde::Deserialize;

use super::Materials;
use crate::base::shader_types::{BY_LAND_COVER, Condition, Rule};
use crate::world::scene::{RuleSet, RuleSettings};
use crate::{Planet, Result};

/// Half the width of an edge at softness 1, in the order of `RuleSettings::conditions`.
const BLUR: [f32; 8] = [0.3, 2.0, 0.3, 0.012, 0.35, 0.03, 0.02, 0.1];
/// How far a noise of 1 moves an edge. The noise is mostly within ±0.25.
const ROUGHENING: [f32; 8] = [3.0, 22.0, 4.0, 0.35, 7.0, 0.4, 1.0, 0.4];
/// Beyond any value, and still far from overflow.
const ENDLESS: f32 = 1e9;

/// The built-in rules that a scene asks for, or else those that suit it.
pub fn rule_set(planet: &Planet) -> RuleSet {
    let settings = planet.settings();
    settings.surface.rules.unwrap_or(match (settings.surface.built_in_materials, planet.is_lifeless()) {
        (false, _) => RuleSet::None,
        (true, true) => RuleSet::Barren,
        (true, false) => RuleSet::Earth,
    })
}

/// The rules in force, first to last. The first covers everything, and land cover lies under the scene's own.
pub fn rules(planet: &Planet, materials: &Materials) -> Result<Rules> {
    #[derive(Deserialize)]
    struct File {
        rule: Vec<RuleSettings>,
    }
    let settings = planet.settings();
    let files: &[_] = match rule_set(planet) {
        RuleSet::Earth if planet.drains() => &[include_str!("rules/wilds.toml")],
        RuleSet::Earth if planet.sea_level_m().is_some() => {
            &[include_str!("rules/earth.toml"), include_str!("rules/shore.toml")]
        }
        RuleSet::Earth => &[include_str!("rules/earth.toml")],
        RuleSet::Barren => &[include_str!("rules/barren.toml")],
        RuleSet::None => &[],
    };
    let built_in: Vec<_> = files.iter().flat_map(|text| toml::from_str::<File>(text).expect("tested").rule).collect();
    let mut rules = Rules::default();
    rules.add(&RuleSettings::default(), 0);
    for rule in &built_in {
        rules.add(rule, materials.id("surface.rules", &rule.material)?);
    }
    if planet.land_cover().is_some() {
        rules.add(&RuleSettings::default(), BY_LAND_COVER as u8);
    }
    for (index, rule) in settings.surface.rule.iter().enumerate() {
        rules.add(rule, materials.id(&format!("surface.rule[{index}].material"), &rule.material)?);
    }
    Ok(rules)
}

#[derive(Default)]
pub struct Rules {
    pub rules: Vec<Rule>,
    pub conditions: Vec<Condition>,
}

impl Rules {
    fn add(&mut self, rule: &RuleSettings, material: u8) {
        let first = self.conditions.len() as u32;
        for (term, (name, range)) in rule.conditions().into_iter().enumerate() {
            let Some([least, most]) = range.map(|range| range.map(|end| end.clamp(-ENDLESS, ENDLESS))) else {
                continue;
            };
            // A shore is sharp to the metre, and a snow line is not.
            let scale = if name == "height" { 1.0 + least.abs().min(most.abs()).min(1e4) / 12.0 } else { 1.0 };
            let blur = scale * BLUR[term] * rule.softness.unwrap_or(1.0);
            let roughened = scale * ROUGHENING[term] * if name == "patches" { 1.0 } else { rule.noise.unwrap_or(1.0) };
            self.conditions.push(Condition {
                edges: Vec4::new(least, most, blur, roughened),
                term: term as u32,
                ..Zeroable::zeroed()
            });
        }
        // Each rule leans its own way between the two noises, so that their patches do not coincide.
        let place = self.rules.len();
        self.rules.push(Rule {
            conditions_and_material: UVec3::new(first, self.conditions.len() as u32, material.into()),
            cover: rule.cover.unwrap_or(1.0),
            noise: Vec2::from_angle((place as f32 * 2.4).sin() * 0.9)
                * if place.is_multiple_of(2) { 1.0 } else { -1.0 },
            ..Zeroable::zeroed()
        });
    }
}
