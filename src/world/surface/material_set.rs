//! Everything that the ground's surface is made from.

use bytemuck::Zeroable;

use super::roads::roads;
use super::{Marks, PictureStore, SurfaceLevels, drapes};
use crate::base::shader_types::{BakeParams, FEATURE_IMAGERY, FEATURE_LAND_COVER, FEATURE_PAINT, FEATURE_RIVERS};
use crate::lattice::typical_edge;
use crate::world::height::relief_scale;
use crate::world::material::{Materials, rules};
use crate::world::tiles::unresolved;
use crate::{Planet, Result};

/// A scene's materials and what lies over them, with every file read.
pub struct MaterialSet {
    pub materials: Materials,
    pub marks: Marks,
    pub store: PictureStore,
    pub bake_params: Box<BakeParams>,
    /// The `FEATURE_…` bits that its paint, imagery, land cover and rivers need.
    pub features: u32,
}

impl MaterialSet {
    /// Pictures may take up to `max_bytes`.
    pub fn load(planet: &Planet, max_bytes: u32) -> Result<Self> {
        let (settings, levels) = (&planet.settings().surface, SurfaceLevels::of(planet));
        let materials = Materials::load(settings)?;
        let (mut store, mut marks) = (PictureStore::new(max_bytes), Marks::new(planet.radius_m()));
        let (rules, drapes) = (rules(planet, &materials)?, drapes(planet, &materials, &mut store)?);
        for (index, road) in settings.road.iter().enumerate() {
            let key = format!("surface.road[{index}]");
            for road in roads(road, planet.radius_m())? {
                marks.add_road(&key, &road, materials.id(&format!("{key}.material"), &road.material)?)?;
            }
        }
        for (index, decal) in settings.decal.iter().enumerate() {
            marks.add_decal(&format!("surface.decal[{index}]"), decal, &mut store)?;
        }

        let edge_m = |level| (planet.radius_m() * typical_edge(level)) as f32;
        let mut bake_params = Box::new(BakeParams {
            unresolved: std::array::from_fn(|level| unresolved(&levels.grid, level as u32)),
            rule_count: rules.rules.len() as u32,
            drape_count: drapes.len() as u32,
            seed: crate::base::math::mix_bits(planet.settings().terrain.seed as u32),
            finest_page_level: levels.finest_page_level,
            sharp_page_levels: levels.sharp_page_levels,
            cell_level: levels.cell_level,
            landscape_level: levels.landscape_level,
            cell_m: edge_m(levels.cell_level),
            landscape_cell_m: edge_m(levels.landscape_level),
            rotation: settings.rotation,
            shape: settings.shape,
            exponent: settings.exponent,
            sea_level_m: planet.sea_level_m().unwrap_or(0.0) as f32,
            relief_scale: relief_scale(planet.radius_m()) as f32,
            ..Zeroable::zeroed()
        });
        bake_params.materials[..materials.0.len()].copy_from_slice(&materials.summaries());
        bake_params.rules[..rules.rules.len()].copy_from_slice(&rules.rules);
        bake_params.conditions[..rules.conditions.len()].copy_from_slice(&rules.conditions);
        bake_params.drapes[..drapes.len()].copy_from_slice(&drapes);
        for (place, (name, key)) in planet.land_cover().iter().flat_map(|it| &it.materials).enumerate() {
            bake_params.cover_materials[place / 4][place % 4] = materials.id(key, name)?.into();
        }
        let needs = [
            (planet.has_fresh_water(), FEATURE_RIVERS),
            (planet.land_cover().is_some(), FEATURE_LAND_COVER),
            (planet.has_imagery(), FEATURE_IMAGERY),
            (!drapes.is_empty(), FEATURE_PAINT),
        ];
        let features = needs.into_iter().map(|(is_needed, bit)| u32::from(is_needed) * bit).sum();
        Ok(Self { materials, marks, store, bake_params, features })
    }
}
