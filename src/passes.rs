//! Everything on the GPU that frames share: making it, and getting it ready for a frame.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use crate::flora::Flora;
use crate::frame::{Reach, Work};
use crate::gpu::{Buffer, DescriptorSet, Gpu, Readback, Uploads};
use crate::hi_z::HiZ;
use crate::shaders::Shading;
use crate::shaders::types::{FEATURE_MARKS, Frame, PatchDraws, PlantCounts, Request};
use crate::sky::{Backdrop, Tables};
use crate::surface::{Bake, Dressing, Feedback, Ingredients, Layout, Pages, Planner, Windows};
use crate::targets::Targets;
use crate::terrain::{Ground, Selection, TilePool};
use crate::tone_map::ToneMap;
use crate::vegetation::{Gardener, Plants, Soil, Ties, Vegetation};
use crate::{Planet, Result};

pub struct Passes {
    pub constants: Buffer,
    pub targets: Targets,
    pub tiles: TilePool,
    pub selection: Selection,
    pub ingredients: Ingredients,
    pub pages: Pages,
    pub bake: Bake,
    pub ground: Ground,
    pub feedback: Feedback,
    pub tables: Tables,
    pub hi_z: HiZ,
    /// `None` if nothing grows in the scene.
    pub vegetation: Option<Vegetation>,
    pub backdrop: Backdrop,
    pub tone_map: ToneMap,
}

/// What a frame in flight has to itself.
pub struct InFlight {
    pub uploads: Uploads,
    pub tile_wants: Readback<u32>,
    pub patch_draws: Readback<PatchDraws>,
    pub page_requests: Readback<Request>,
    pub plant_counts: Readback<PlantCounts>,
}

impl Passes {
    /// The page cache is sized for pictures up to `largest`.
    pub fn new(
        gpu: &Arc<Gpu>,
        planet: &Planet,
        (dressing, flora): (&mut Dressing, Option<&Flora>),
        (tiles, targets): (TilePool, Targets),
        largest: UVec2,
    ) -> Result<Self> {
        let (settings, layout) = (planet.settings(), Layout::of(planet));
        let constants = Buffer::new::<Frame>(gpu, "frame constants", 1, vk::BufferUsageFlags::UNIFORM_BUFFER)?;
        let selection = Selection::new(gpu, &constants, &layout.grid, &tiles, &targets.pyramid)?;
        let ingredients = Ingredients::new(gpu, dressing, &tiles)?;
        let pages = Pages::new(gpu, Pages::capacity(gpu, &settings.surface, largest)?, Windows::side_for(0.0))?;
        let mut bake = Bake::new(gpu, &constants, layout, &pages)?;
        if gpu.compiles_ahead() {
            bake.prepare(gpu, &ingredients, (0..=layout.finest_page_level).map(|level| layout.features(level)))?;
        }
        let soil =
            Soil { frame: &constants, grid: layout.grid, tiles: &tiles, selection: &selection, targets: &targets };
        Ok(Self {
            ground: Ground::new(gpu, &constants, layout.grid, &tiles, &selection)?,
            feedback: Feedback::new(gpu, &constants, &targets)?,
            tables: Tables::new(gpu, &constants, &targets, planet.has_air())?,
            hi_z: HiZ::new(gpu, &targets.depth, targets.samples.is_some(), &targets.pyramid)?,
            vegetation: flora
                .map(|flora| Vegetation::new(gpu, flora, settings.vegetation.capacity, soil))
                .transpose()?,
            backdrop: Backdrop::new(gpu, &constants)?,
            tone_map: ToneMap::new(gpu, &targets)?,
            constants,
            targets,
            tiles,
            selection,
            ingredients,
            pages,
            bake,
        })
    }

    /// With room to upload `more_bytes` besides what a frame needs.
    pub fn in_flight(&self, gpu: &Arc<Gpu>, slot: usize, more_bytes: usize) -> Result<InFlight> {
        let upload_bytes = Uploads::space_for(size_of::<Frame>())
            + self.tiles.upload_bytes()
            + Selection::UPLOAD_BYTES
            + Planner::upload_bytes(self.pages.window_side)
            + Gardener::UPLOAD_BYTES
            + more_bytes;
        Ok(InFlight {
            uploads: Uploads::new(gpu, &format!("uploads {slot}"), upload_bytes)?,
            tile_wants: Readback::new(gpu, &format!("tile wants {slot}"), self.tiles.capacity as usize)?,
            patch_draws: Readback::new(gpu, &format!("patch draws {slot}"), 1)?,
            page_requests: Readback::new(gpu, &format!("page requests {slot}"), Feedback::REQUESTS)?,
            plant_counts: Readback::new(gpu, &format!("plant counts {slot}"), 1)?,
        })
    }

    /// Replaces the targets. The device must be idle.
    pub fn retarget(&mut self, gpu: &Arc<Gpu>, targets: Targets) -> Result<()> {
        self.hi_z = HiZ::new(gpu, &targets.depth, targets.samples.is_some(), &targets.pyramid)?;
        self.selection.retarget(&targets.pyramid);
        self.tone_map.retarget(&targets);
        self.feedback.retarget(&targets);
        self.tables.retarget(&targets);
        self.vegetation.iter_mut().for_each(|vegetation| vegetation.retarget(&targets));
        self.targets = targets;
        Ok(())
    }

    /// Makes the pipelines that `work` needs and that no frame has needed yet.
    pub fn prepare(&mut self, gpu: &Arc<Gpu>, work: &Work) -> Result<()> {
        let (shared, light) =
            ([&self.ingredients.set, &self.pages.set, &self.tables.light_set], &self.tables.light_set);
        if work.reach >= Reach::Feedback {
            self.ground.prepare(gpu, work.ground, shared)?;
        }
        work.sky.iter().try_for_each(|&layer| self.backdrop.prepare(gpu, layer, &self.tables))?;
        if work.reach == Reach::Picture && work.cascades > 0 {
            self.ground.prepare(gpu, Shading::CASTING, shared)?;
        }
        let (Some(vegetation), Some(plants)) = (&mut self.vegetation, work.plants) else { return Ok(()) };
        let marks = if plants.meet_marks { FEATURE_MARKS } else { 0 };
        vegetation.prepare(gpu, plants.cascades > 0, marks, &self.ingredients)?;
        if work.reach == Reach::Picture {
            let casters = (plants.cascades > 0).then_some((Shading::CASTING, Ties::First));
            for (shading, ties) in Plants::drawings(work.scenery, plants.ties).chain(casters) {
                vegetation.plants.prepare(gpu, shading, ties, light)?;
            }
        }
        Ok(())
    }

    /// Makes the pipelines that `Passes::depth` needs.
    pub fn prepare_depth(&mut self, gpu: &Arc<Gpu>) -> Result<()> {
        let light = &self.tables.light_set;
        self.ground.prepare(gpu, Shading::DEPTH, [&self.ingredients.set, &self.pages.set, light])?;
        self.backdrop.prepare(gpu, (Shading::DEPTH, None), &self.tables)?;
        self.vegetation.iter_mut().try_for_each(|it| it.plants.prepare(gpu, Shading::DEPTH, Ties::First, light))
    }

    /// Sets 1 to 3 of the ground.
    pub fn shared_sets(&self) -> [&DescriptorSet; 3] {
        [&self.ingredients.set, &self.pages.set, &self.tables.light_set]
    }
}
