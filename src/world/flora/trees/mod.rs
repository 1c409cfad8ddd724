//! A scene's trees: the built-in species, and its own tall meshes. `docs/forests.md` explains them.

mod bark;
mod grower;
mod habits;
mod impostor;
mod leaves;
mod model;
mod occlusion;
mod outline;
mod raster;
mod species;

use std::sync::Arc;

use bytemuck::Zeroable;
use glam::{Vec2, Vec3, Vec4, vec3};

use self::grower::Grower;
use self::model::TreeModel;
use self::species::{SPECIES, Species, VARIANTS};
use super::storey::Distances;
use super::{Cards, KindGroup, Mesh, Storey};
use crate::base::bitmap::Bitmap;
use crate::base::shader_types::{
    self as types, FORM_MESH, Kind, NO_MAP, STUNTED_WIDTH_EXPONENT, TREE_LISTS, TreeSpecies,
};
use crate::world::material::rule_set;
use crate::world::scene::RuleSet;
use crate::world::surface::MaterialSet;
use crate::{Planet, Result};

/// A tree is kept for so many of its heights, where at 720p it is 6 pixels high. From there trees thin out and widen, to
/// where it is under 2.
const THIN_FROM_HEIGHTS: f32 = 100.0;
const RANGE_HEIGHTS: f32 = 350.0;
/// The height that a built-in forest's distances go by.
const FOREST_HEIGHT_M: f32 = 20.0;
/// Saplings are this share of their species' height. They fill the space between the trunks, and close a forest's edge.
const SAPLING_STATURE: f32 = 0.26;
const STEEPEST_DEG: f32 = 50.0;
/// Above the sea.
const LOWEST_M: f32 = 1.2;
/// Of a scene's tree that has leaves.
const DEFAULT_SUPPLENESS: f32 = 0.6;

pub struct Trees {
    pub storey: Storey,
    pub models: Vec<Arc<TreeModel>>,
    /// Each layer's mips.
    pub pictures: Vec<Vec<Bitmap>>,
}

impl Trees {
    /// With the built-in species, if the scene has them. They go into the bake parameters too.
    pub(super) fn new(planet: &Planet, material_set: &mut MaterialSet) -> Self {
        let mut trees = Self { storey: Storey::new(planet), models: Vec::new(), pictures: Vec::new() };
        let settings = &planet.settings().vegetation;
        let params = &mut material_set.bake_params;
        let wooded = params.materials.map(|material| material.traits.y.max(0.0));
        // On a barren planet only the scene's own rules and maps can put them anywhere.
        let surface = &planet.settings().surface;
        let has_forest = rule_set(planet) != RuleSet::Barren || !(surface.rule.is_empty() && surface.paint.is_empty());
        if !(settings.trees && settings.built_in_kinds && settings.density > 0.0 && has_forest && wooded.contains(&1.0))
        {
            return trees;
        }
        let grown = species::grown();
        (trees.models, trees.pictures) = (grown.models.clone(), grown.pictures.clone());
        params.species_count = SPECIES.len() as u32;
        for (index, (species, models)) in SPECIES.iter().zip(grown.models.chunks(VARIANTS as usize)).enumerate() {
            let albedo = models.iter().map(|model| model.impostor.mean_albedo).sum::<Vec3>() / VARIANTS as f32;
            let climate = Vec4::from((Vec2::from(species.celsius), Vec2::from(species.moisture)));
            params.species[index] = TreeSpecies { climate, albedo, vigour: species.vigour };
            let mut kind = drawn_as(kind_of(species, planet), index as u32 * VARIANTS, models);
            let density = species.trees_per_m2 * settings.density;
            kind.densities = std::array::from_fn(|four| density * Vec4::from_slice(&wooded[4 * four..]));
            let (lists, girth) = Self::lists_and_girth(&kind);
            trees.storey.add(kind, forest_group(1.0), lists, girth);
        }
        let (grown, mut saplings) = (&trees.storey.groups[0], forest_group(SAPLING_STATURE));
        (saplings.shared.kinds, saplings.shared.lists) = (grown.shared.kinds, grown.shared.lists);
        saplings.shared.reach_m = grown.shared.reach_m * SAPLING_STATURE.powf(STUNTED_WIDTH_EXPONENT);
        saplings.tallest_m = grown.tallest_m * SAPLING_STATURE;
        trees.storey.groups.push(saplings);
        trees
    }

    pub(super) fn has_species(&self) -> bool {
        self.storey.groups.first().is_some_and(|group| group.shared.is_forest == 1)
    }

    /// The groups that every planet's trees begin with, as far as it takes to know where their candidates are.
    pub fn forest_groups(density: f32) -> [types::KindGroup; 2] {
        let density = density * SPECIES.iter().map(|species| species.trees_per_m2).fold(0.0, f32::max);
        [1.0, SAPLING_STATURE].map(|stature| types::KindGroup { density, ..forest_group(stature).shared })
    }

    /// Where trees of a height start to thin out, and where they end.
    pub(super) fn distances_m(height_m: f32) -> [f32; 2] {
        [THIN_FROM_HEIGHTS, RANGE_HEIGHTS].map(|heights| heights * height_m)
    }

    pub(super) fn lists_and_girth(kind: &Kind) -> (u32, f32) {
        ((1 << TREE_LISTS) - 1, kind.girth * kind.width * (1.0 + kind.width_spread))
    }

    /// Makes the levels and the impostor of a scene's own tree, and returns `kind` with them.
    pub(super) fn add_model(&mut self, kind: Kind, mesh: Mesh, cards: Cards) -> Kind {
        let pictures = cards.finish();
        let model = Arc::new(TreeModel::new(mesh, &pictures, self.pictures.len() as u32));
        let suppleness = if model.has_leaves { DEFAULT_SUPPLENESS } else { 0.0 };
        let kind = drawn_as(Kind { suppleness, ..kind }, self.models.len() as u32, std::slice::from_ref(&model));
        self.pictures.extend(pictures);
        self.models.push(model);
        kind
    }

    pub(super) fn finish(self) -> Self {
        Self { storey: self.storey.finish(), pictures: super::cards::of_one_size(self.pictures), ..self }
    }
}

/// A group of the built-in species, at a share of their height.
fn forest_group(stature: f32) -> KindGroup {
    let [thin_from_m, range_m] = Trees::distances_m(stature * FOREST_HEIGHT_M);
    let mut group = KindGroup::new(Distances { thin_from_m, range_m, changes_m: Vec2::ZERO, follows_pixels: true });
    (group.shared.is_forest, group.shared.stature) = (1, stature);
    group
}

fn kind_of(species: &Species, planet: &Planet) -> Kind {
    Kind {
        colour: Vec3::ONE,
        height_m: species.height_m.into(),
        altitude_m: Vec2::new(if planet.sea_level_m().is_some() { LOWEST_M } else { -1e9 }, 1e9),
        width: 1.0,
        width_spread: 0.15,
        levelness: STEEPEST_DEG.to_radians().cos(),
        suppleness: species.suppleness,
        on_level: 1.0,
        map: NO_MAP,
        ..Zeroable::zeroed()
    }
}

/// With the bounds of its models, which start at `first`.
fn drawn_as(kind: Kind, first: u32, models: &[Arc<TreeModel>]) -> Kind {
    let shapes = models.iter().map(|model| &model.impostor.shape);
    let Vec3 { x: girth, y: half_height, .. } =
        shapes.map(|it| it.radii + it.centre.with_y(0.0).length()).fold(Vec3::ZERO, Vec3::max);
    Kind { form: FORM_MESH, first_layer: first, layers: models.len() as u32, girth, half_height, ..kind }
}

/// The understorey's fern, whose picture goes into `cards`.
pub(super) fn fern(key: &str, cards: &mut Cards) -> Result<Mesh> {
    let layer = cards.add(key, vec![leaves::frond(48, vec3(0.115, 0.2, 0.045), 20, 9.0)])?;
    let mut plant = Grower::new(1, 0, layer);
    habits::fern(&mut plant);
    Ok(plant.finish())
}

/// The same for its fallen wood.
pub(super) fn log(key: &str, cards: &mut Cards) -> Result<Mesh> {
    let mut wood = Grower::new(2, cards.add(key, vec![species::BARKS[0]()])?, 0);
    habits::log(&mut wood);
    Ok(wood.finish())
}
