//! From a scene's rules to the shaders'.

use glam::{Vec2, Vec4};
use serde::Deserialize;

use super::Materials;
use crate::scene::{Base, RuleSet, RuleSettings};
use crate::shaders::types::Rule;
use crate::{Planet, Result};

/// Half the width of an edge at softness 1, in the order of `RuleSettings::conditions`.
const BLUR: [f32; 7] = [0.3, 2.0, 0.3, 0.012, 0.35, 0.03, 0.02];
/// How far a noise of 1 moves an edge. The noise is mostly within ±0.25.
const ROUGHENING: [f32; 7] = [3.0, 22.0, 4.0, 0.35, 7.0, 0.4, 1.0];
/// Beyond any value, and still far from overflow.
const ENDLESS: f32 = 1e9;

/// The rules in force, first to last. The first covers everything.
pub fn rules(planet: &Planet, materials: &Materials) -> Result<Vec<Rule>> {
    #[derive(Deserialize)]
    struct File {
        rule: Vec<RuleSettings>,
    }
    let settings = planet.settings();
    let by_default = match settings.terrain.base {
        _ if !settings.surface.built_in_materials => RuleSet::None,
        Base::Cratered => RuleSet::Barren,
        _ if planet.is_another_body() => RuleSet::Barren,
        Base::Earthlike | Base::Flat => RuleSet::Earth,
    };
    let files: &[_] = match settings.surface.rules.unwrap_or(by_default) {
        RuleSet::Earth if planet.sea_level_m().is_some() => &[include_str!("rules/earth.toml"), include_str!("rules/shore.toml")],
        RuleSet::Earth => &[include_str!("rules/earth.toml")],
        RuleSet::Barren => &[include_str!("rules/barren.toml")],
        RuleSet::None => &[],
    };
    let built_in: Vec<_> = files.iter().flat_map(|text| toml::from_str::<File>(text).expect("tested").rule).collect();
    let mut rules = vec![translate(&RuleSettings::default(), 0, 0)];
    for rule in &built_in {
        rules.push(translate(rule, materials.id("surface.rules", &rule.material)?, rules.len()));
    }
    for (index, rule) in settings.surface.rule.iter().enumerate() {
        rules.push(translate(rule, materials.id(&format!("surface.rule[{index}].material"), &rule.material)?, rules.len()));
    }
    Ok(rules)
}

fn translate(rule: &RuleSettings, material: u8, place: usize) -> Rule {
    let [mut least, mut most, mut blur, mut roughened] = [[-ENDLESS; 8], [ENDLESS; 8], [1.0; 8], [0.0; 8]];
    for (index, (name, range)) in rule.conditions().into_iter().enumerate() {
        let Some(range) = range else { continue };
        [least[index], most[index]] = range.map(|end| end.clamp(-ENDLESS, ENDLESS));
        // A shore is sharp to the metre, and a snow line is not.
        let scale = if name == "height" { 1.0 + range[0].abs().min(range[1].abs()).min(1e4) / 12.0 } else { 1.0 };
        blur[index] = scale * BLUR[index] * rule.softness.unwrap_or(1.0);
        roughened[index] = scale * ROUGHENING[index] * if name == "patches" { 1.0 } else { rule.noise.unwrap_or(1.0) };
    }
    let [least, most, blur, roughened] = [least, most, blur, roughened].map(|row| [0, 4].map(|start| Vec4::from_slice(&row[start..])));
    // Each rule leans its own way between the two noises, so that their patches do not coincide.
    let noise = Vec2::from_angle((place as f32 * 2.4).sin() * 0.9) * if place.is_multiple_of(2) { 1.0 } else { -1.0 };
    Rule { least, most, blur, roughened, noise, cover: rule.cover.unwrap_or(1.0), material: material.into() }
}
