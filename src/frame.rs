//! One frame: its passes in order, and every barrier between them.
//!
//! Between frames each resource rests in the access of its last use, which is where the next frame's
//! first barrier on it starts from.

use crate::gpu::{Access, Barrier, Buffer, Commands, DescriptorSet, Readback, Target, Uploads};
use crate::shaders::types::{BakeJob, PatchDraws, Request};
use crate::surface::{Bake, Feedback, Ingredients, Pages};
use crate::targets::Targets;
use crate::terrain::{Ground, Selection, TilePool};
use crate::tone_map::ToneMap;

/// How much of a frame to record. Settling stops early, once it has what it needs to hear.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Selection,
    Feedback,
    Picture,
}

/// What differs from one frame's commands to the next's.
#[derive(Clone, Copy)]
pub struct Work<'a> {
    pub reach: Reach,
    pub bake_jobs: &'a [BakeJob],
    /// The frame's number, if only a share of the pixels are to be heard from.
    pub feedback_turn: Option<u64>,
}

/// What a frame in flight has to itself.
pub struct InFlight {
    pub uploads: Uploads,
    pub tile_wants: Readback<u32>,
    pub patch_draws: Readback<PatchDraws>,
    pub page_requests: Readback<Request>,
}

/// The image that a frame ends in, and the access that it rests in.
#[derive(Clone, Copy)]
pub struct Output<'a> {
    pub image: &'a Target,
    pub resting: Access,
    /// False for the debugging views.
    pub is_light: bool,
}

/// Everything on the GPU that frames share.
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
    pub tone_map: ToneMap,
}

impl Passes {
    pub fn record(&self, commands: &Commands, in_flight: &InFlight, work: Work, output: Output) {
        commands.pass(c"upload", || self.upload(commands, in_flight));
        commands.pass(c"select", || self.select(commands));
        if !work.bake_jobs.is_empty() {
            commands.pass(c"bake", || self.bake(commands, work.bake_jobs));
        }
        if work.reach >= Reach::Feedback {
            commands.pass(c"terrain", || self.terrain(commands));
            commands.pass(c"feedback", || self.feedback.record(commands, &self.targets, work.feedback_turn));
        }
        if work.reach == Reach::Picture {
            commands.pass(c"tone map", || self.tone_map(commands, output));
        }
        commands.pass(c"readback", || self.read_back(commands, in_flight));
    }

    fn surface_sets(&self) -> [&DescriptorSet; 2] {
        [&self.ingredients.set, &self.pages.set]
    }

    fn upload(&self, commands: &Commands, in_flight: &InFlight) {
        let Self { constants, tiles, selection, ingredients, pages, bake, feedback, .. } = self;
        let uniform = Access::COMPUTE_UNIFORM.and(Access::VERTEX_UNIFORM).and(Access::FRAGMENT_UNIFORM);
        let counting = Access::COMPUTE_READ_WRITE.and(Access::INDIRECT_READ);
        let blending = Access::COMPUTE_READ.and(Access::FRAGMENT_READ);
        let reporting = Access::COMPUTE_READ_WRITE.and(Access::COPY_READ);
        let to_copies = [
            Barrier::buffer(constants, uniform, Access::COPY_WRITE),
            Barrier::buffer(&tiles.records, blending, Access::COPY_WRITE),
            Barrier::buffer(&tiles.heights, Access::VERTEX_READ, Access::COPY_WRITE),
            Barrier::image(&tiles.shapes, TilePool::SAMPLED, Access::COPY_WRITE),
            Barrier::image(&tiles.characters, TilePool::SAMPLED, Access::COPY_WRITE),
            Barrier::buffer(&selection.state, counting, Access::COPY_WRITE),
            Barrier::buffer(&selection.wants, reporting, Access::CLEAR),
            Barrier::buffer(&bake.jobs, Access::COMPUTE_READ, Access::COPY_WRITE),
            Barrier::buffer(&ingredients.mark_lists, blending, Access::COPY_WRITE),
            Barrier::image(&pages.table, Access::FRAGMENT_SAMPLE, Access::COPY_WRITE),
            Barrier::buffer(&feedback.requests, reporting, Access::CLEAR),
        ];
        commands.barrier("uploads overwrite what the last frame still uses", &to_copies);
        in_flight.uploads.record(commands);
        commands.fill(&selection.wants, 0);
        commands.fill(&feedback.requests, 0);
        commands.barrier("passes read what is still being uploaded", &to_copies.map(Barrier::reversed));
    }

    fn select(&self, commands: &Commands) {
        let selection = &self.selection;
        let to_selection = [
            Barrier::buffer(&selection.drawn, Access::VERTEX_READ, Access::COMPUTE_WRITE),
            Barrier::buffer(&selection.draws, Access::INDIRECT_READ.and(Access::COPY_READ), Access::COMPUTE_WRITE),
        ];
        commands.barrier("selection overwrites patches that the last frame still draws", &to_selection);
        selection.record(commands);
        commands.barrier("patches are drawn before they are selected", &to_selection.map(Barrier::reversed));
    }

    fn bake(&self, commands: &Commands, jobs: &[BakeJob]) {
        let caches = [&self.pages.colours, &self.pages.shapes];
        let to_baking = caches.map(|cache| Barrier::image(cache, Pages::SAMPLED, Access::COMPUTE_READ_WRITE));
        commands.barrier("baking overwrites pages that the last frame still shows", &to_baking);
        self.bake.record(commands, jobs, &self.pages, &self.ingredients);
        commands.barrier("pages are shown before they are baked", &to_baking.map(Barrier::reversed));
    }

    fn terrain(&self, commands: &Commands) {
        let Targets { colour, requests, depth } = &self.targets;
        commands.barrier(
            "the terrain overwrites targets that the last frame still uses",
            &[
                Barrier::image(colour, Access::FRAGMENT_SAMPLE.discarded(), Access::COLOUR_WRITE),
                Barrier::image(requests, Access::COMPUTE_SAMPLE.discarded(), Access::COLOUR_WRITE),
                Barrier::image(depth, Access::DEPTH_TEST.discarded(), Access::DEPTH_TEST),
            ],
        );
        self.ground.record(commands, &self.selection, self.surface_sets(), &self.targets);
        commands.barrier(
            "the scene is read before it is drawn",
            &[
                Barrier::image(colour, Access::COLOUR_WRITE, Access::FRAGMENT_SAMPLE),
                Barrier::image(requests, Access::COLOUR_WRITE, Access::COMPUTE_SAMPLE),
            ],
        );
    }

    /// Also run by itself, to take a screenshot of a window.
    pub fn tone_map(&self, commands: &Commands, Output { image, resting, is_light }: Output) {
        let to_drawing = Barrier::image(image, resting.discarded(), Access::COLOUR_WRITE);
        commands.barrier("the output is overwritten while it is still shown", &[to_drawing]);
        self.tone_map.record(commands, image, is_light);
        commands
            .barrier("the output is shown before it is drawn", &[Barrier::image(image, Access::COLOUR_WRITE, resting)]);
    }

    fn read_back(&self, commands: &Commands, in_flight: &InFlight) {
        let InFlight { tile_wants, patch_draws, page_requests, .. } = in_flight;
        let (wants, requests) = (&self.selection.wants, &self.feedback.requests);
        let to_copies =
            [wants, requests].map(|buffer| Barrier::buffer(buffer, Access::COMPUTE_WRITE, Access::COPY_READ));
        commands.barrier("requests are copied before they are made", &to_copies);
        commands.copy(wants, 0, tile_wants, 0, tile_wants.size());
        commands.copy(&self.selection.draws, 0, patch_draws, 0, patch_draws.size());
        commands.copy(requests, 0, page_requests, 0, page_requests.size());
        let to_host = [tile_wants.for_host(), patch_draws.for_host(), page_requests.for_host()];
        commands.barrier("the host reads results that it cannot see yet", &to_host);
    }
}
