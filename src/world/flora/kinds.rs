//! From a scene's kinds to the shaders'.

use bytemuck::Zeroable;
use glam::{Vec2, Vec3};
use serde::Deserialize;

use super::cards::Cards;
use super::mesh::Mesh;
use super::storey::KindRanges;
use super::trees::{self, Trees};
use super::{gltf, paintings};
use crate::base::bitmap;
use crate::base::bitmap::{Bitmap, linear_from_srgb};
use crate::base::shader_types::{FORM_BLADE, FORM_CARD, FORM_MESH, Kind, LIST_MESHES, MAX_DRAPES, NO_MAP};
use crate::world::material::{Materials, rule_set};
use crate::world::scatter::tree_distances_m;
use crate::world::scene::{KindSettings, Landscape, RuleSet, Shape};
use crate::world::surface::{MaterialSet, density_map};
use crate::{Error, Planet, Result};

/// A kind that names no materials grows on all but these.
const HOSTILE: [&str; 6] = ["sand", "gravel", "granite", "sandstone", "snow", "ice"];
/// Beyond any height, and still far from overflow.
const ENDLESS_M: f32 = 1e9;

/// A scene may have so many kinds, with the first five built-in ones.
const MAX_SCENE_KINDS: usize = 16;
/// From further than this, the tallest plant is lost through the longest lens.
const FURTHEST_M: f32 = 1e6;
/// Under trees, grass and flowers give way to ferns, and so much of the rest is left.
const SHADED_SHARE: f32 = 0.3;
/// Boulders lie so many times as thick in a stream as on scree.
const STREAM_BOULDER_FACTOR: f32 = 3.0;
/// A mesh that grows to this height is drawn as a tree.
const MIN_TREE_M: f32 = 3.0;

pub struct Look {
    pub kind: Kind,
    pub distances: KindRanges,
    pub is_tree: bool,
}

/// The built-in kinds as the scene has changed them, and then its own. Each comes with the key to blame.
pub fn in_force(planet: &Planet, materials: &Materials, has_trees: bool) -> Result<Vec<(String, KindSettings)>> {
    #[derive(Deserialize)]
    struct File {
        kind: Vec<KindSettings>,
        rock: Vec<KindSettings>,
        understorey: Vec<KindSettings>,
    }
    let settings = &planet.settings().vegetation;
    let is_barren = rule_set(planet) == RuleSet::Barren;
    let File { kind, rock, understorey } = toml::from_str(include_str!("built_in.toml")).expect("tested");
    let in_use = |mut kinds: Vec<KindSettings>| {
        kinds.retain(|kind| {
            settings.built_in_kinds && (!is_barren || matches!(kind.shape, Some(Shape::Stone | Shape::Boulder)))
        });
        for on in kinds.iter_mut().filter_map(|kind| kind.on.as_mut()) {
            on.retain(|name, _| materials.0.iter().any(|material| material.name == *name));
        }
        kinds.into_iter().map(|kind| ("vegetation".to_owned(), kind))
    };
    let is_wooded = |name: &str| materials.0.iter().any(|it| it.name == name && it.landscape == Landscape::Forest);
    let mut kinds = Vec::from_iter(in_use(kind));
    for (_, KindSettings { on, shape, .. }) in kinds.iter_mut().filter(|_| has_trees) {
        let in_shade = if matches!(shape, Some(Shape::Blade | Shape::Flower)) { 0.0 } else { SHADED_SHARE };
        let wooded = on.iter_mut().flatten().filter(|(name, _)| is_wooded(name));
        wooded.for_each(|(_, share)| *share *= in_shade);
    }
    for (index, own) in settings.kind.iter().enumerate() {
        let key = format!("vegetation.kind[{index}]");
        match kinds.iter().position(|(_, kind)| kind.name == own.name) {
            Some(place) => kinds[place] = (key, own.clone().or(kinds[place].1.clone())),
            None if kinds.len() < MAX_SCENE_KINDS => kinds.push((key, own.clone())),
            None => {
                return Err(Error::input(
                    key,
                    format!("there may be {MAX_SCENE_KINDS} kinds, with the first five built-in ones"),
                ));
            }
        }
    }
    kinds.extend(in_use(rock).chain(in_use(understorey).filter(|_| has_trees)));
    Ok(kinds)
}

/// What a kind looks like. Its pictures and its mesh are added to the rest.
pub fn look(
    key: &str,
    settings: &KindSettings,
    cards: &mut Cards,
    meshes: &mut Vec<Mesh>,
    trees: &mut Trees,
) -> Result<Look> {
    let mut is_tree = false;
    let plain =
        Kind { colour: Vec3::ONE, width: 1.0, width_spread: 0.3, layers: 1, on_level: 1.0, ..Zeroable::zeroed() };
    let mut card = |pictures: Vec<Bitmap>, kind: Kind| -> Result<_> {
        let layers = pictures.len() as u32;
        Ok(Kind { form: FORM_CARD, first_layer: cards.add(key, pictures)?, layers, ..kind })
    };
    let sized = |least_m, most_m, suppleness| Kind { height_m: Vec2::new(least_m, most_m), suppleness, ..plain };
    let (mut kind, mesh, [thin_from_m, range_m]) = match (&settings.texture, &settings.mesh, settings.shape) {
        (Some(file), _, _) => {
            let picture = Bitmap::from(bitmap::open(file)?);
            if picture.pixels.iter().all(|pixel| pixel[3] < 128) {
                return Err(Error::input(
                    file.display(),
                    "its alpha is below a half everywhere, so nothing would show",
                ));
            }
            let width = picture.size.x as f32 / picture.size.y as f32;
            (card(vec![picture], Kind { width, width_spread: 0.1, ..sized(0.4, 0.8, 0.4) })?, None, [25.0, 150.0])
        }
        (_, Some(file), _) => {
            let mut own_cards = Cards::default();
            let (mut mesh, own_m) = gltf::load(file, &mut own_cards)?;
            let kind = Kind { width_spread: 0.0, ..sized(0.85 * own_m, 1.15 * own_m, 0.0) };
            let tallest_m = settings.height.map_or(own_m, |[_, most_m]| most_m);
            is_tree = tallest_m >= MIN_TREE_M;
            if is_tree {
                (trees.add_model(file, kind, mesh, own_cards)?, None, tree_distances_m(tallest_m))
            } else {
                cards.adopt(file.display(), own_cards, &mut mesh)?;
                (kind, Some(mesh), [40.0, 150.0].map(|metres| (metres * tallest_m.sqrt()).max(20.0)))
            }
        }
        (_, _, None | Some(Shape::Blade)) => {
            let kind = Kind { width: 0.02, from_ground: 1.0, ..card(vec![paintings::tuft()], sized(0.2, 0.6, 1.0))? };
            (Kind { form: FORM_BLADE, ..kind }, None, [8.0, 170.0])
        }
        (_, _, Some(Shape::Flower)) => {
            (card(paintings::flowers(), Kind { width: 0.45, ..sized(0.35, 0.6, 0.55) })?, None, [16.0, 110.0])
        }
        (_, _, Some(Shape::Shrub)) => {
            (card(paintings::shrubs(), Kind { width: 1.35, ..sized(0.5, 1.5, 0.12) })?, None, [70.0, 220.0])
        }
        (_, _, Some(Shape::Stone)) => {
            let kind = Kind { colour: Vec3::new(0.3, 0.29, 0.27), from_ground: 0.45, ..sized(0.04, 0.3, 0.0) };
            (kind, Some(Mesh::stone(cards.add(key, vec![paintings::stone()])?)), [14.0, 90.0])
        }
        (_, _, Some(Shape::Boulder)) => {
            let kind = Kind { colour: Vec3::new(0.24, 0.235, 0.22), from_ground: 0.5, ..sized(0.25, 1.7, 0.0) };
            let kind = Kind { on_level: 0.06, ..kind };
            (kind, Some(Mesh::boulder(cards.add(key, vec![paintings::stone()])?)), [70.0, 220.0])
        }
        (_, _, Some(Shape::Fern)) => (sized(0.3, 0.85, 0.3), Some(trees::fern(key, cards)?), [14.0, 70.0]),
        (_, _, Some(Shape::Log)) => (sized(0.4, 1.0, 0.0), Some(trees::log(key, cards)?), [50.0, 110.0]),
    };
    kind.height_m = settings.height.map_or(kind.height_m, Vec2::from);
    kind.width = settings.width.unwrap_or(kind.width);
    kind.suppleness = settings.suppleness.unwrap_or(kind.suppleness);
    if let Some(colour) = settings.colour {
        (kind.colour, kind.from_ground) = (colour.map(linear_from_srgb).into(), 0.0);
    }
    kind.from_ground = settings.ground_colour.unwrap_or(kind.from_ground);
    if let Some(mesh) = mesh {
        let girth = mesh.girth(kind.width * (1.0 + kind.width_spread));
        kind = Kind { form: FORM_MESH, list: LIST_MESHES + meshes.len() as u32, girth, ..kind };
        meshes.push(mesh);
    }
    let (thin_from_m, range_m) = (settings.thin_from.unwrap_or(thin_from_m), settings.range.unwrap_or(range_m));
    let [thin_from_m, range_m] = [thin_from_m, range_m].map(|metres| metres.min(FURTHEST_M));
    let changes_m = if kind.form == FORM_BLADE { Vec2::new(7.0, 20.0) } else { Vec2::new(0.0, 0.45 * range_m) };
    let follows_pixels = (is_tree || kind.form == FORM_BLADE) && settings.thin_from.or(settings.range).is_none();
    Ok(Look { kind, distances: KindRanges { thin_from_m, range_m, changes_m, follows_pixels }, is_tree })
}

/// Fills in where a kind grows.
pub fn habitat(
    kind: &mut Kind,
    key: &str,
    settings: &KindSettings,
    planet: &Planet,
    material_set: &mut MaterialSet,
) -> Result<()> {
    let by_default = match kind.form {
        FORM_BLADE => 200.0,
        FORM_CARD => 1.0,
        _ => 0.05 / kind.height_m.y.max(1.0).powi(2),
    };
    let density = settings.density.unwrap_or(by_default) * planet.settings().vegetation.density;
    kind.on_streams = if settings.shape == Some(Shape::Boulder) { STREAM_BOULDER_FACTOR * density } else { 0.0 };
    let mut grow = |material: usize, share: f32| kind.densities[material / 4][material % 4] = share * density;
    match &settings.on {
        Some(on) => {
            for (name, &share) in on {
                grow(material_set.materials.id(&format!("{key}.on"), name)?.into(), share);
            }
        }
        None => {
            let materials = material_set.materials.0.iter().enumerate();
            materials.filter(|(_, it)| !HOSTILE.contains(&it.name.as_str())).for_each(|(id, _)| grow(id, 1.0));
        }
    }
    let altitude_m = settings.altitude.unwrap_or(above_the_shore_m(planet, 0.6));
    kind.altitude_m = altitude_m.map(|end_m| end_m.clamp(-ENDLESS_M, ENDLESS_M)).into();
    kind.levelness = settings.slope.unwrap_or(45.0).to_radians().cos();
    kind.patchiness = settings.patchiness.unwrap_or(0.0);
    kind.map = NO_MAP;
    if let Some(map) = &settings.density_map {
        let drapes = &mut material_set.bake_params.drapes;
        let Some(free) = drapes.iter().position(|drape| drape.repeat == 0) else {
            let cause = format!("there may be {MAX_DRAPES} density maps, painted maps and imagery in all");
            return Err(Error::input(format!("{key}.density_map"), cause));
        };
        (drapes[free], kind.map) = (density_map(planet, &map.file, map.bounds, &mut material_set.store)?, free as u32);
    }
    Ok(())
}

/// The altitudes of a plant that keeps `clear_m` above any sea. Where land cover draws the coast, its lowest land is grown over.
pub fn above_the_shore_m(planet: &Planet, clear_m: f32) -> [f32; 2] {
    let clear_m = if planet.land_cover().is_some() { clear_m.min(0.6) } else { clear_m };
    [if planet.sea_level_m().is_some() { clear_m } else { -ENDLESS_M }, ENDLESS_M]
}
