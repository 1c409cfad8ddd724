//! The ground's colour: a virtual texture whose pages are baked from hex-tiled materials, as the pixels' feedback
//! asks for them. `docs/surface.md` explains it.

mod bake;
mod bake_inputs;
mod cache;
mod clipmap;
mod edits;
mod feedback;
#[cfg(test)]
mod oracle;
mod pages;
mod streamer;
mod table;
#[cfg(test)]
mod tests;

pub use bake_inputs::texture_array;
use glam::UVec2;

use self::bake::Bake;
use self::bake_inputs::BakeInputs;
use self::clipmap::Clipmap;
use self::feedback::Feedback;
use self::pages::Pages;
use self::streamer::PageStreamer;
use crate::Planet;
use crate::Result;
use crate::base::shader_types::{FEATURE_MARKS, SOURCE_DIRECT};
use crate::gpu::{Access, Commands, DescriptorSet, FRAMES_IN_FLIGHT, Image, Uploads, Uses};
use crate::passes::common::{FrameMode, FrameParams, FrameScope, FrameSetup, Shared, Stats, Technique};
use crate::passes::height_tiles::TileStreamer;
use crate::world::surface::{Marks, MaterialSet, SurfaceLevels};

pub struct VirtualTexture {
    material_set: MaterialSet,
    inputs: BakeInputs,
    pages: Pages,
    streamer: PageStreamer,
    bake: Bake,
    feedback: Feedback,
    /// By slot.
    pages_baked: [u32; FRAMES_IN_FLIGHT],
}

impl VirtualTexture {
    pub const FEEDBACK_FORMAT: ash::vk::Format = Feedback::FORMAT;

    /// The page cache is sized for pictures up to `max_size`.
    pub fn new(shared: &Shared, mut material_set: MaterialSet, max_size: UVec2) -> Result<Self> {
        let (gpu, levels) = (&shared.gpu, SurfaceLevels::of(&shared.planet));
        let inputs = BakeInputs::new(gpu, &mut material_set, &shared.tiles)?;
        let capacity = Pages::capacity(gpu, &shared.planet.settings().surface, max_size)?;
        let pages = Pages::new(gpu, capacity, Clipmap::side_for(0.0))?;
        let mut bake = Bake::new(gpu, &shared.constants, levels, &pages)?;
        if gpu.compiles_ahead() {
            bake.compile(gpu, &inputs, (0..=levels.finest_page_level).map(|level| levels.features(level)))?;
        }
        let (streamer, feedback) = (PageStreamer::new(levels, &pages), Feedback::new(shared)?);
        Ok(Self { material_set, inputs, pages, streamer, bake, feedback, pages_baked: [0; _] })
    }

    /// That of `bake_inputs.set.glsl`.
    pub fn inputs_set(&self) -> &DescriptorSet {
        &self.inputs.set
    }

    /// That of `pages.set.glsl`.
    pub fn pages_set(&self) -> &DescriptorSet {
        &self.pages.set
    }

    /// The attachment in which the terrain leaves the page that each sample wanted.
    pub fn feedback_target(&self) -> &Image {
        &self.feedback.target
    }

    #[cfg(feature = "window")]
    pub fn page_colours(&self) -> crate::gpu::ImageView<'_> {
        self.pages.colours.view()
    }

    pub fn pages_resident(&self) -> u32 {
        self.streamer.cache.len() as u32
    }

    pub fn marks(&self) -> &Marks {
        &self.material_set.marks
    }

    /// The `FEATURE_…` bits that the scene's paint, imagery and marks need.
    pub fn features(&self) -> u32 {
        self.inputs.features | if self.marks().placed.is_empty() { 0 } else { FEATURE_MARKS }
    }

    /// Stages a list of marks for the plants, and returns its start and length among the lists of marks.
    pub fn upload_near_marks(&self, marks: &[u32], uploads: &mut Uploads) -> UVec2 {
        uploads.write(&self.inputs.mark_lists, BakeInputs::NEAR_MARKS, marks);
        UVec2::new(BakeInputs::NEAR_MARKS as u32, marks.len() as u32)
    }

    /// Takes in the requests of a finished frame.
    pub fn read_back(&mut self, finished: &FrameParams) {
        if finished.scope >= FrameScope::PageRequests {
            let (requests, is_direct) =
                (self.feedback.requests(finished.slot), finished.settings.ground.source == SOURCE_DIRECT);
            self.streamer.take_feedback(requests, &Clipmap::of(&finished.eye), is_direct, finished.is_settling());
        }
    }

    pub fn forget_requests(&mut self) {
        self.streamer.forget_requests();
    }

    /// Asks for the height tiles of the pages that are next in line.
    pub fn want_tiles(&self, planet: &Planet, mode: FrameMode, tiles: &mut TileStreamer) {
        self.streamer.want_tiles(page_budget(planet, mode), tiles);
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
        let Pages { table, colours, shapes, .. } = &self.pages;
        Uses::of([table, colours, shapes].map(|image| image.used(Access::FRAGMENT_SAMPLE)))
    }

    pub fn feedback_uses(&self) -> Uses<'_> {
        self.feedback.uses()
    }

    pub fn gather_feedback(&self, commands: &Commands) {
        commands.pass(c"feedback", || self.feedback.record(commands));
    }
}

impl Technique for VirtualTexture {
    type Inputs<'a> = ();

    fn resize(&mut self, shared: &Shared, (): ()) -> Result<()> {
        self.feedback.resize(shared)
    }

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, (): ()) -> Result<()> {
        let (params, clipmap) = (frame.params, Clipmap::of(&frame.params.eye));
        if clipmap.side != self.pages.window_side {
            // As rare as a new size of picture, and dealt with in the same way.
            shared.gpu.wait_idle()?;
            self.pages.resize_table(&shared.gpu, clipmap.side)?;
            self.streamer.resize_table(clipmap.side);
        }
        let (streamer, marks) = (&mut self.streamer, &self.material_set.marks);
        streamer.choose_jobs(
            page_budget(&shared.planet, params.mode),
            params.is_settling(),
            shared.tiles.streamer(),
            marks,
        );
        let features = streamer.jobs.iter().map(|job| Bake::features(&streamer.levels, job));
        self.bake.compile(&shared.gpu, &self.inputs, features)?;
        streamer.upload(&clipmap, (&self.pages, &self.bake, &self.inputs), frame.uploads);
        self.pages_baked[params.slot] = streamer.jobs.len() as u32;
        self.feedback.prepare(frame);

        let constants = &mut frame.constants;
        (constants.page_windows, constants.page_window_side) = (clipmap.centres, clipmap.side);
        (constants.anisotropy, constants.mark_count) = (params.settings.anisotropy, marks.placed.len() as u32);
        Ok(())
    }

    fn upload_bytes(&self, params: &FrameParams) -> usize {
        PageStreamer::upload_bytes(Clipmap::side_for(params.eye.pixels_per_radian()))
    }

    fn report(&self, slot: usize, stats: &mut Stats) {
        stats.pages_resident = self.pages_resident();
        stats.pages_baked = self.pages_baked[slot];
        stats.pages_refused = self.streamer.cache.refused;
    }

    #[cfg(any(test, feature = "shader-reload"))]
    fn invalidate(&mut self) {
        self.streamer.cache.invalidate(|_| true);
    }
}

fn page_budget(planet: &Planet, mode: FrameMode) -> usize {
    match mode {
        FrameMode::RealTime => planet.settings().surface.pages_per_frame as usize,
        FrameMode::Settling => Bake::MAX_JOBS,
    }
}
