//! The ground's colour: a virtual texture whose pages are baked from hex-tiled materials, as the pixels' feedback
//! asks for them. `docs/surface.md` explains it.

mod bake;
mod bake_inputs;
mod budget;
mod cache;
mod capacity;
mod edits;
mod feedback;
mod mark_tree;
#[cfg(test)]
mod oracle;
mod pages;
mod requests;
mod streamer;
mod table;
#[cfg(test)]
mod tests;

use self::bake::Bake;
use self::bake_inputs::BakeInputs;
use self::budget::Budget;
use self::feedback::Feedback;
use self::pages::Pages;
use self::requests::RequestWindows;
use self::streamer::PageStreamer;
use crate::Result;
use crate::base::shader_types::{FEATURE_COMPRESSION, FEATURE_MARKS, MARK_TREE_WORDS, SOURCE_DIRECT, SOURCE_PAGES};
use crate::gpu::{Access, Commands, DescriptorSet, FRAMES_IN_FLIGHT, Uses};
use crate::passes::common::{FrameMode, FrameParams, FrameSetup, RenderSettings, Shared, Stats, Technique};
use crate::passes::compression;
use crate::passes::height_tiles::TileStreamer;
use crate::passes::pool::PoolSize;
use crate::world::surface::{MaterialSet, SurfaceLevels};

pub struct VirtualTexture {
    material_set: MaterialSet,
    inputs: BakeInputs,
    size: PoolSize,
    pages: Pages,
    /// The first and least cache, once it has been outgrown. So shrinking frees memory without first needing any.
    least: Option<Pages>,
    budget: Budget,
    streamer: PageStreamer,
    bake: Bake,
    feedback: Feedback,
    /// Whether marks have come or gone since their quadtree was sent.
    is_mark_tree_stale: bool,
    /// Counts the changes to what pages are made from.
    edits: u32,
    /// By slot.
    pages_baked: [u32; FRAMES_IN_FLIGHT],
}

impl VirtualTexture {
    /// With room for the roots' pages alone.
    pub fn new(shared: &Shared, mut material_set: MaterialSet) -> Result<Self> {
        let (gpu, levels) = (&shared.gpu, SurfaceLevels::of(&shared.planet));
        let is_compressed = compression::is_on(shared)?;
        let inputs = BakeInputs::new(shared, &mut material_set)?;
        let size = Pages::pool_size(gpu, &shared.planet.settings().surface, is_compressed)?;
        let pages = Pages::new(gpu, size.capacity(), is_compressed)?;
        let bake = Bake::new(gpu, &shared.constants, levels, &pages)?;
        let (streamer, feedback) = (PageStreamer::new(levels, &pages), Feedback::new(shared)?);
        let budget = Budget::default();
        Ok(Self {
            material_set,
            inputs,
            size,
            pages,
            least: None,
            budget,
            streamer,
            bake,
            feedback,
            is_mark_tree_stale: true,
            edits: 0,
            pages_baked: [0; _],
        })
    }

    /// That of `bake_inputs.set.glsl`.
    pub fn inputs_set(&self) -> &DescriptorSet {
        &self.inputs.set
    }

    /// That of `pages.set.glsl`.
    pub fn pages_set(&self) -> &DescriptorSet {
        &self.pages.set
    }

    #[cfg(feature = "window")]
    pub fn page_colours(&self) -> crate::gpu::ImageView<'_> {
        self.pages.arrays[0].view()
    }

    pub fn pages_resident(&self) -> u32 {
        self.streamer.cache.len() as u32
    }

    /// The `FEATURE_…` bits that the scene's paint, imagery, marks and trees need, and its pages' format.
    pub fn features(&self) -> u32 {
        self.inputs.features
            | (u32::from(!self.material_set.marks.placed.is_empty()) * FEATURE_MARKS)
            | (u32::from(self.pages.is_compressed) * FEATURE_COMPRESSION)
    }

    /// Takes in the requests of a finished frame.
    pub fn read_back(&mut self, finished: &FrameParams) {
        if Feedback::is_gathered_in(finished) {
            let (requests, is_direct) =
                (self.feedback.requests(finished.slot), finished.settings.ground.source == SOURCE_DIRECT);
            // Settling has that frame for a long lens's depth, even if it has no use for pages.
            let requests = if finished.settings.asks_for_pages() { requests } else { &[] };
            self.streamer.take_feedback(
                requests,
                &RequestWindows::of(&finished.eye),
                is_direct,
                finished.is_settling(),
            );
        }
    }

    pub fn forget_requests(&mut self) {
        self.streamer.forget_requests();
    }

    /// Asks for the height tiles of the pages that are next in line.
    pub fn want_tiles(&self, mode: FrameMode, tiles: &mut TileStreamer) {
        match mode {
            FrameMode::RealTime => {
                self.streamer.want_tiles((4 * self.budget.pages).clamp(32, Bake::MAX_JOBS), 2 * Bake::MAX_JOBS, tiles);
            }
            FrameMode::Settling => self.streamer.want_tiles(Bake::MAX_JOBS, 0, tiles),
        }
    }

    /// Before there is any feedback, asks for the pages that the view seems to need, and for their tiles.
    pub fn guess_requests(&mut self, params: &FrameParams, tiles: &mut TileStreamer) {
        if params.settings.ground.source == SOURCE_PAGES {
            self.streamer.guess_requests(&params.eye, tiles);
            self.streamer.want_tiles(0, Bake::MAX_JOBS, tiles);
        }
    }

    /// Whether every page that is wanted, and that can be, is whole.
    pub fn is_settled(&self, tiles: &TileStreamer) -> bool {
        !self.streamer.can_bake(tiles) && !self.streamer.cache.is_fading()
    }

    /// Drops every page.
    pub fn clear(&mut self) {
        self.streamer = PageStreamer::new(self.streamer.levels, &self.pages);
    }

    /// Those of every pass that binds the bake inputs.
    pub fn input_uses(&self) -> Uses<'_> {
        Uses::of([self.inputs.mark_lists.used(Access::COMPUTE_READ.and(Access::FRAGMENT_READ))])
    }

    pub fn bake_uses(&self) -> Uses<'_> {
        self.bake.uses(&self.pages).only_if(!self.streamer.jobs.is_empty())
    }

    pub fn bake(&self, commands: &Commands) {
        if !self.streamer.jobs.is_empty() {
            commands.pass(c"bake", || self.bake.record(commands, &self.streamer.jobs, &self.pages, &self.inputs));
        }
    }

    /// Those of the passes that read pages.
    pub fn sample_uses(&self) -> Uses<'_> {
        Uses::of(self.pages.arrays.iter().chain([&self.pages.table]).map(|image| image.used(Access::FRAGMENT_SAMPLE)))
    }

    pub fn feedback_uses<'a>(&'a self, shared: &'a Shared) -> Uses<'a> {
        self.feedback.uses(shared)
    }

    pub fn gather_feedback(&self, commands: &Commands) {
        self.feedback.record(commands);
    }
}

impl Technique for VirtualTexture {
    type Inputs<'a> = ();

    fn resize(&mut self, shared: &Shared, (): ()) -> Result<()> {
        self.feedback.resize(shared);
        Ok(())
    }

    fn rebind_tiles(&mut self, shared: &Shared, (): ()) -> Result<()> {
        self.inputs.rebind_tiles(&shared.tiles);
        Ok(())
    }

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, (): ()) -> Result<()> {
        let (params, streamer, marks) = (frame.params, &mut self.streamer, &self.material_set.marks);
        self.budget.advance(shared.planet.settings().surface.pages_per_frame, shared.gpu.info().kind, params.elapsed_s);
        let budget = if params.is_settling() || params.is_cold { Bake::MAX_JOBS } else { self.budget.pages };
        streamer.choose_jobs(budget, params.fade_share(), shared.tiles.streamer(), marks);
        let features = streamer.jobs.iter().map(|job| Bake::features(&streamer.levels, job));
        self.bake.compile(&shared.gpu, &self.inputs, features)?;
        streamer.upload((&self.pages, &self.bake, &self.inputs), frame.uploads);
        self.pages_baked[params.slot] = streamer.jobs.len() as u32;
        self.feedback.prepare(frame);
        if !marks.placed.is_empty() && std::mem::take(&mut self.is_mark_tree_stale) {
            frame.uploads.write(&self.inputs.mark_lists, 0, &mark_tree::build(&marks.placed));
        }

        let constants = &mut frame.constants;
        constants.page_windows = RequestWindows::of(&params.eye).centres;
        constants.page_table_mask = self.pages.table.size.element_product() - 1;
        constants.finest_page_level = self.streamer.levels.finest_page_level;
        constants.surface_edits = self.edits;
        constants.anisotropy = params.settings.anisotropy;
        Ok(())
    }

    fn compile_ahead(&mut self, shared: &Shared, settings: &RenderSettings, (): ()) -> Result<()> {
        let (levels, marks) = (self.streamer.levels, settings.surface_features & FEATURE_MARKS);
        let features = (0..=levels.finest_page_level).map(|level| levels.features(level));
        self.bake.compile(&shared.gpu, &self.inputs, features.flat_map(|features| [features, features | marks]))
    }

    fn upload_bytes(&self) -> usize {
        let tree_bytes = if self.material_set.marks.placed.is_empty() { 0 } else { 4 * MARK_TREE_WORDS as usize };
        tree_bytes + PageStreamer::upload_bytes(&self.pages)
    }

    fn report(&self, slot: usize, stats: &mut Stats) {
        stats.pages_resident = self.pages_resident();
        stats.pages_baked = self.pages_baked[slot];
        stats.pages_refused = self.streamer.cache.refused();
    }

    #[cfg(any(test, feature = "shader-reload"))]
    fn invalidate(&mut self) {
        self.bake_again(|_| true);
    }
}
