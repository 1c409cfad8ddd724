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
pub mod species;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use bytemuck::Zeroable;
use glam::{Vec2, Vec3, Vec4, vec3};

use self::grower::Grower;
use self::model::TreeModel;
use self::species::{SPECIES, Species, VARIANTS};
use super::cards::{check_room, of_one_size};
use super::kinds::above_the_shore_m;
use super::storey::KindRanges;
use super::{Cards, KindGroup, Mesh, Storey};
use crate::base::bitmap::Bitmap;
use crate::base::shader_types::{
    self as types, BakeParams, FORM_MESH, Kind, NO_MAP, STUNTED_WIDTH_EXPONENT, TREE_LISTS, TreeSpecies,
};
use crate::world::material::rule_set;
use crate::world::scatter::forest_groups;
use crate::world::scene::RuleSet;
use crate::world::surface::MaterialSet;
use crate::{Planet, Result};

/// The least that a scene's own crowns must cover to be a canopy from afar.
const MIN_FOREST_COVER: f32 = 0.25;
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
        let (grown, [full_size, mut saplings]) = (species::grown(), forest_groups(settings.density).map(forest_group));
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
            trees.storey.add(kind, full_size.clone(), lists, girth);
        }
        let (grown, stature) = (&trees.storey.groups[0], saplings.shared.stature);
        (saplings.shared.kinds, saplings.shared.lists) = (grown.shared.kinds, grown.shared.lists);
        saplings.shared.reach_m = grown.shared.reach_m * stature.powf(STUNTED_WIDTH_EXPONENT);
        saplings.tallest_m = grown.tallest_m * stature;
        trees.storey.groups.push(saplings);
        trees
    }

    pub(super) fn has_species(&self) -> bool {
        self.storey.groups.first().is_some_and(|group| group.shared.is_forest == 1)
    }

    /// The kind group that gives way to the canopy: the built-in species, or else the scattered one that is kept furthest.
    pub fn canopy_group(&self) -> usize {
        let key = |(_, it): &(_, &KindGroup)| (it.shared.is_forest, it.listed.is_none(), it.shared.thin_from_m as u32);
        self.storey.groups.iter().enumerate().max_by_key(key).map_or(0, |(index, _)| index)
    }

    pub(super) fn lists_and_girth(kind: &Kind) -> (u32, f32) {
        ((1 << TREE_LISTS) - 1, kind.girth * kind.width * (1.0 + kind.width_spread))
    }

    /// Makes the levels and the impostor of a scene's own tree, and returns `kind` with them.
    pub(super) fn add_model(&mut self, file: &Path, kind: Kind, mesh: Mesh, cards: Cards) -> Result<Kind> {
        let pictures = cards.finish();
        check_room(file.display(), self.pictures.len() + pictures.len())?;
        let model = Arc::new(TreeModel::new(mesh, &pictures, self.pictures.len() as u32));
        let suppleness = if model.has_leaves { DEFAULT_SUPPLENESS } else { 0.0 };
        let kind = drawn_as(Kind { suppleness, ..kind }, self.models.len() as u32, std::slice::from_ref(&model));
        self.pictures.extend(pictures);
        self.models.push(model);
        Ok(kind)
    }

    /// Without the built-in species, the scene's own trees are the canopy, if they make a forest on the forest floor.
    pub(super) fn finish(self, params: &mut BakeParams) -> Self {
        let floor =
            params.materials.iter().position(|material| material.traits.y == 1.0).filter(|_| !self.has_species());
        let scattered =
            self.storey.groups.iter().filter(|it| it.listed.is_none()).fold(0, |all, it| all | it.shared.kinds);
        let kinds =
            (0..).zip(&self.storey.kinds).filter(|(index, kind)| scattered >> index & 1 == 1 && kind.map == NO_MAP);
        let crowns = Vec::from_iter(kinds.filter_map(|(_, kind)| Some(self.crowns_of(kind, floor?))));
        if crowns.iter().map(|it| it.w).sum::<f32>() >= MIN_FOREST_COVER {
            let sum: Vec4 = crowns.iter().map(|it| it.with_w(1.0) * it.w).sum();
            let climate = Vec4::new(-species::ANY, species::ANY, -species::ANY, species::ANY);
            (params.species[0], params.species_count) =
                (TreeSpecies { climate, albedo: sum.truncate() / sum.w, vigour: 1.0 }, 1);
        }
        Self { storey: self.storey.finish(), pictures: of_one_size(self.pictures), ..self }
    }

    /// The albedo of a kind's crowns, and their area for each square metre of a material.
    fn crowns_of(&self, kind: &Kind, material: usize) -> Vec4 {
        let radius_m = kind.girth * kind.width * kind.height_m.element_sum() / 2.0;
        let albedo = self.models[kind.first_layer as usize].impostor.mean_albedo * kind.colour;
        albedo.extend(std::f32::consts::PI * radius_m * radius_m * kind.densities[material / 4][material % 4])
    }
}

fn forest_group(types::KindGroup { thin_from_m, range_m, is_forest, stature, .. }: types::KindGroup) -> KindGroup {
    let mut group = KindGroup::new(KindRanges { thin_from_m, range_m, changes_m: Vec2::ZERO, follows_pixels: true });
    (group.shared.is_forest, group.shared.stature) = (is_forest, stature);
    group
}

fn kind_of(species: &Species, planet: &Planet) -> Kind {
    Kind {
        colour: Vec3::ONE,
        height_m: species.height_m.into(),
        altitude_m: above_the_shore_m(planet, LOWEST_M).into(),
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
