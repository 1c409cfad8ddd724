//! The techniques, a folder each, and the list of them. `CONTRIBUTING.md` says how to add one.

pub mod atmosphere;
pub mod clouds;
pub mod common;
pub mod compression;
pub mod forest;
pub mod graticule;
pub mod height_tiles;
pub mod hi_z;
#[cfg(feature = "window")]
pub mod overlay;
pub mod pool;
pub mod reflections;
pub mod shadows;
pub mod sky;
pub mod taa;
pub mod terrain;
pub mod tone_map;
pub mod vegetation;
pub mod virtual_texture;
pub mod water;

use std::sync::Arc;

use ash::vk;

use self::atmosphere::Atmosphere;
use self::clouds::Clouds;
use self::common::{Shared, Step, Targets};
use self::forest::Forest;
use self::graticule::Graticule;
use self::height_tiles::HeightTiles;
use self::hi_z::HiZ;
use self::reflections::Reflections;
use self::shadows::Shadows;
use self::sky::Sky;
use self::taa::Taa;
use self::terrain::{Terrain, TerrainInputs};
use self::tone_map::{ToneMap, ToneMapInputs};
use self::vegetation::{Vegetation, VegetationInputs};
use self::virtual_texture::VirtualTexture;
use self::water::Water;
use crate::base::shader_types::Frame;
use crate::gpu::{Buffer, Gpu};
use crate::world::flora::Flora;
use crate::world::surface::MaterialSet;
use crate::{Planet, Result};

/// Each technique may read those before it.
pub struct Passes {
    pub shared: Shared,
    pub virtual_texture: VirtualTexture,
    pub hi_z: HiZ,
    pub water: Water,
    pub shadows: Shadows,
    pub atmosphere: Atmosphere,
    pub clouds: Clouds,
    pub terrain: Terrain,
    /// `None` if the scene has no ground cover.
    pub vegetation: Option<Vegetation>,
    /// `None` if it has no trees.
    pub forest: Option<Forest>,
    pub sky: Sky,
    pub reflections: Reflections,
    pub graticule: Graticule,
    pub taa: Taa,
    pub tone_map: ToneMap,
}

/// What a scene's files and painters give the techniques. Loading it takes nothing from the GPU.
pub struct Assets {
    material_set: MaterialSet,
    flora: Option<Flora>,
}

impl Assets {
    pub fn load(gpu: &Gpu, planet: &Planet) -> Result<Self> {
        let mut material_set = MaterialSet::load(planet, gpu.limits().max_storage_buffer_range)?;
        let flora = planet.settings().vegetation.enabled.then(|| Flora::load(planet, &mut material_set)).transpose()?;
        Ok(Self { material_set, flora })
    }
}

impl Passes {
    /// The pools have room for the roots alone, until `grow_pools`.
    pub fn new(gpu: &Arc<Gpu>, planet: &Planet, assets: Assets, targets: Targets) -> Result<Self> {
        // The workers make the root tiles while the rest is set up.
        let tiles = HeightTiles::new(gpu, planet)?;
        let constants = Buffer::new::<Frame>(gpu, "frame constants", 1, vk::BufferUsageFlags::UNIFORM_BUFFER)?;
        let shared = Shared { gpu: gpu.clone(), planet: planet.clone(), constants, targets, tiles };
        let Assets { material_set, flora } = assets;

        let (hi_z, shadows) = (HiZ::new(&shared)?, Shadows::new(&shared)?);
        let (terrain, taa) = (Terrain::new(&shared, &hi_z)?, Taa::new(&shared)?);
        let trees = flora.as_ref().map(|flora| &flora.trees).filter(|trees| !trees.storey.groups.is_empty());
        let flora = flora.as_ref().filter(|flora| !flora.ground_cover.groups.is_empty());
        let virtual_texture = VirtualTexture::new(&shared, material_set)?;
        let water = Water::new(&shared)?;
        let atmosphere = Atmosphere::new(&shared, &shadows, &water, &virtual_texture)?;
        Ok(Self {
            water,
            reflections: Reflections::new(&shared)?,
            clouds: Clouds::new(&shared, &atmosphere)?,
            atmosphere,
            vegetation: flora.map(|flora| Vegetation::new(&shared, flora, &terrain, &hi_z)).transpose()?,
            forest: trees.map(|trees| Forest::new(&shared, trees, &terrain, &hi_z)).transpose()?,
            sky: Sky::new(&shared)?,
            graticule: Graticule::new(&shared)?,
            tone_map: ToneMap::new(&shared, ToneMapInputs { hi_z: &hi_z, taa: &taa })?,
            shared,
            virtual_texture,
            hi_z,
            shadows,
            terrain,
            taa,
        })
    }

    /// Takes every technique through a step, after those that it reads.
    pub fn each(&mut self, mut step: Step) -> Result<()> {
        let Self { shared, virtual_texture, hi_z, water, shadows, atmosphere, terrain, .. } = self;
        step.run(shared, virtual_texture, ())?;
        step.run(shared, hi_z, ())?;
        step.run(shared, water, ())?;
        step.run(shared, shadows, ())?;
        step.run(shared, atmosphere, shadows)?;
        step.run(shared, &mut self.clouds, atmosphere)?;
        if let Step::Prepare(frame) = &step {
            atmosphere.plan_rebuild(frame);
        }
        step.run(shared, terrain, TerrainInputs { hi_z, shadows, atmosphere, virtual_texture })?;
        let inputs = VegetationInputs { hi_z, shadows, atmosphere, virtual_texture };
        self.vegetation.iter_mut().try_for_each(|vegetation| step.run(shared, vegetation, inputs))?;
        self.forest.iter_mut().try_for_each(|forest| step.run(shared, forest, inputs))?;
        step.run(shared, &mut self.sky, atmosphere)?;
        step.run(shared, &mut self.reflections, atmosphere)?;
        step.run(shared, &mut self.graticule, ())?;
        step.run(shared, &mut self.taa, ())?;
        step.run(shared, &mut self.tone_map, ToneMapInputs { hi_z, taa: &self.taa })
    }

    /// Whether the targets' size or the last frame's requests call for more room, and there may be some.
    pub fn wants_larger_pools(&self) -> bool {
        let Shared { planet, targets, tiles, .. } = &self.shared;
        tiles.wanted_capacity(planet, targets.size()).or(self.virtual_texture.wanted_capacity(targets.size())).is_some()
    }

    /// They keep what they hold. The device must be idle. After an error, nothing may be drawn until it has succeeded.
    pub fn grow_pools(&mut self) -> Result<()> {
        let Shared { gpu, planet, targets, tiles, .. } = &mut self.shared;
        let size = targets.size();
        tiles.wanted_capacity(planet, size).map_or(Ok(()), |wanted| tiles.grow(gpu, wanted))?;
        self.rebind_tiles()?;
        let wanted = self.virtual_texture.wanted_capacity(size);
        wanted.map_or(Ok(()), |wanted| self.virtual_texture.grow(&self.shared, wanted))
    }

    /// They lose what they hold. The same holds as for `grow_pools`.
    pub fn shrink_pools(&mut self, has_run_out: bool) -> Result<()> {
        self.virtual_texture.shrink(&self.shared, has_run_out)?;
        self.shared.tiles.shrink(&self.shared.gpu, &self.shared.planet, has_run_out)?;
        self.rebind_tiles()
    }

    fn rebind_tiles(&mut self) -> Result<()> {
        if self.shared.tiles.is_unbound {
            self.each(Step::RebindTiles)?;
            self.vegetation.iter_mut().for_each(|vegetation| vegetation.rebind_tiles(&self.shared, &self.terrain));
            self.forest.iter_mut().for_each(|forest| forest.rebind_tiles(&self.shared, &self.terrain));
            self.shared.tiles.is_unbound = false;
        }
        Ok(())
    }

    /// Of each pool that has fallen short.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let plants = self.vegetation.as_ref().and_then(Vegetation::warning);
        // One key mends both.
        let trees = self.forest.as_ref().and_then(Forest::warning);
        [self.shared.tiles.warning(), self.virtual_texture.warning(), plants.or(trees)].into_iter().flatten()
    }

    /// Makes the pipelines that `record_depth` needs.
    pub fn prepare_depth(&mut self) -> Result<()> {
        let Self { shared, virtual_texture, hi_z, shadows, atmosphere, .. } = self;
        self.terrain.prepare_depth(shared, TerrainInputs { hi_z, shadows, atmosphere, virtual_texture })?;
        self.vegetation.iter_mut().try_for_each(|vegetation| vegetation.prepare_depth(shared, atmosphere))?;
        self.forest.iter_mut().try_for_each(|forest| forest.prepare_depth(shared, atmosphere))?;
        self.water.prepare_depth(shared)
    }

    /// Takes a planet that differs only in keys which nothing is built round. After an error the old one stays.
    pub fn set_planet(&mut self, planet: &Planet) -> Result<()> {
        let clouds = planet.clouds()?;
        self.atmosphere.set_planet(&self.shared, planet, &self.virtual_texture)?;
        self.clouds.set_layer(&self.shared, planet, clouds)?;
        self.virtual_texture.set_planet(planet)?;
        self.shared.planet = planet.clone();
        Ok(())
    }
}
