//! The CPU's side of a frame: hearing what earlier frames wanted, streaming it in, and submitting.

use std::sync::Arc;
use std::time::Instant;

use glam::UVec2;

use super::look::Look;
use crate::eye::Eye;
use crate::flora::Flora;
use crate::frame::{Output, Reach};
use crate::gpu::journal::Cost;
use crate::gpu::{Acquired, Commands, FRAMES_IN_FLIGHT, FrameRing, Gpu, HostFrame};
use crate::passes::{InFlight, Passes};
use crate::shaders::Shading;
use crate::shaders::types::{PatchItem, SOURCE_DIRECT};
use crate::sky::Atmosphere;
use crate::surface::{Bake, Dressing, Layout, Planner, Windows};
use crate::targets::Targets;
use crate::terrain::{Streamer, TilePool};
use crate::vegetation::Gardener;
use crate::{Error, Planet, Result, Shot, shadow};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// Never waits for tiles, and hears from the frame before last.
    InFlight,
    /// Waits for tiles and finishes fades. The caller listens to each frame as it ends.
    Settling,
}

/// What a frame is drawn with, which is also what makes sense of its requests.
#[derive(Clone, Copy)]
pub struct Plan {
    pub eye: Eye,
    /// Where it is seen from, if culling is frozen at `eye`.
    pub observer: Option<Eye>,
    pub look: Look,
    pub time_s: f64,
    pub windows: Windows,
    /// Known once the frame is submitted.
    pub sent: Sent,
    pub pace: Pace,
    pub reach: Reach,
}

#[derive(Clone, Copy, Default)]
pub struct Sent {
    pub frames: u64,
    pub has_plants: bool,
    pub pages_baked: u32,
    /// To record and submit.
    pub cpu_ms: f64,
}

/// Whose command buffer a frame goes into, and what it waits for.
#[derive(Clone, Copy)]
pub enum Route<'a> {
    Own(Option<&'a Acquired>),
    Host(&'a HostFrame),
}

pub struct Engine {
    // First, as dropping it waits for the frames that use the rest.
    pub ring: FrameRing,
    pub passes: Passes,
    pub streamer: Streamer,
    pub planner: Planner,
    pub dressing: Dressing,
    /// `None` if nothing grows in the scene.
    pub gardener: Option<Gardener>,
    pub gpu: Arc<Gpu>,
    pub planet: Planet,
    pub in_flight: Vec<InFlight>,
    pub atmosphere: Atmosphere,
    /// The shot that selection and culling are frozen at.
    pub frozen: Option<Shot>,
    pub shadows: shadow::Drawn,
    /// If the CPU is to select them in flight, as a baseline.
    pub cpu_patches: Option<Vec<PatchItem>>,
    /// The look whose pipelines have all been made.
    prepared: Option<Shading>,
    /// For each slot, the frame whose readbacks have not been heard yet.
    unheard: [Option<Plan>; FRAMES_IN_FLIGHT],
    last: Option<Plan>,
}

impl Engine {
    /// The pools are sized for pictures up to `largest`.
    pub fn new(gpu: &Arc<Gpu>, planet: &Planet, targets: Targets, largest: UVec2) -> Result<Self> {
        let (settings, layout) = (planet.settings(), Layout::of(planet));
        let capacity = TilePool::capacity(gpu, &layout.grid, settings, largest)?;
        // The workers make the roots while the rest is set up.
        let streamer = Streamer::new(planet, layout.grid, capacity)?;
        let atmosphere = Atmosphere::of(planet, streamer.relief)?;
        let mut dressing = Dressing::load(planet, gpu.limits().max_storage_buffer_range)?;
        let flora = settings.vegetation.enabled.then(|| Flora::load(planet, &mut dressing)).transpose()?;
        let flora = flora.filter(|flora| !flora.swards.is_empty());

        let tiles = TilePool::new(gpu, layout.grid, capacity)?;
        let passes = Passes::new(gpu, planet, (&mut dressing, flora.as_ref()), (tiles, targets), largest)?;
        Ok(Self {
            ring: FrameRing::new(gpu)?,
            in_flight: in_flight(gpu, &passes, false)?,
            planner: Planner::new(layout, &passes.pages),
            gardener: flora.map(|flora| Gardener::new(planet, flora)).transpose()?,
            passes,
            streamer,
            dressing,
            atmosphere,
            gpu: gpu.clone(),
            frozen: None,
            shadows: shadow::Drawn::default(),
            cpu_patches: None,
            prepared: None,
            unheard: [None; _],
            planet: planet.clone(),
            last: None,
        })
    }

    /// Replaces the targets. The device must be idle.
    pub fn retarget(&mut self, targets: Targets) -> Result<()> {
        (self.last, self.shadows) = (None, shadow::Drawn::default());
        self.passes.retarget(&self.gpu, targets)
    }

    /// Does everything that may fail for the shot's sake, and waits for a free slot.
    pub fn prepare(&mut self, shot: &Shot, pace: Pace, reach: Reach) -> Result<Plan> {
        let Self { gpu, passes, .. } = self;
        let eye_of = |shot| Eye::new(shot, self.planet.radius_m(), passes.targets.size());
        let eye = eye_of(self.frozen.as_ref().unwrap_or(shot))?;
        // New targets need one frame from the frozen eye, for its pyramid.
        let observer = self.frozen.and(self.last).map(|_| eye_of(shot)).transpose()?;
        let look = Look::new(&self.planet, shot.view, &passes.targets, gpu.max_anisotropy(), &self.dressing);
        let windows = Windows::around(eye.direction, Windows::side_for(eye.pixels_per_radian()));
        if windows.side != passes.pages.window_side {
            // As rare as a new size of picture, and dealt with in the same way.
            gpu.wait_idle()?;
            passes.pages.resize_table(gpu, windows.side)?;
            self.planner.resize_table(windows.side);
            (self.in_flight, self.unheard, self.last) =
                (in_flight(gpu, passes, self.cpu_patches.is_some())?, [None; _], None);
        }
        self.ring.wait_for_slot()?;
        Ok(Plan { eye, observer, look, time_s: shot.time_s, windows, sent: Sent::default(), pace, reach })
    }

    /// Streams, records and submits. A tile that could not be made does not stop the frame, and is returned.
    pub fn submit(&mut self, mut plan: Plan, output: Output, route: Route) -> Result<Option<Error>> {
        let (slot, is_settling) = (self.ring.next_slot(), plan.pace == Pace::Settling);
        let uploads = &mut self.in_flight[slot].uploads;
        uploads.clear();
        // The first frame has to wait for the roots.
        let waits = is_settling || !self.streamer.has_roots();
        let failure = self.passes.tiles.upload(&mut self.streamer, waits, uploads).err();
        if !self.streamer.has_roots() {
            return Err(failure.unwrap_or_else(|| Error::input("terrain", "its coarsest tiles could not be made")));
        }
        let budget = self.page_budget(plan.pace);
        self.planner.plan(budget, is_settling, &self.streamer, &self.dressing.marks);
        let features = self.planner.jobs.iter().map(|job| Bake::features(&self.planner.layout, job));
        self.passes.bake.prepare(&self.gpu, &self.passes.ingredients, features)?;

        let (passes, uploads) = (&self.passes, &mut self.in_flight[slot].uploads);
        self.planner.upload(&plan.windows, (&passes.pages, &passes.bake, &passes.ingredients), uploads);
        passes.selection.upload(uploads);
        // Tiles are fetched for where the eye was asked to be, and not where it has been lifted to.
        let asked = plan;
        plan.eye.altitude_m = plan.eye.altitude_m.max(self.streamer.lowest_altitude_m(plan.eye.direction));
        if !is_settling
            && self.gpu.compiles_ahead()
            && self.prepared.replace(plan.look.ground) != Some(plan.look.ground)
        {
            self.prepare_for_flight(&plan)?;
        }
        let work = self.stage(&plan, slot, output.over.is_some_and(|over| over.inspects()));
        self.passes.prepare(&self.gpu, &work)?;
        self.passes.tone_map.prepare(&self.gpu, output.image, work.show)?;
        if output.depth.is_some() {
            self.passes.prepare_depth(&self.gpu)?;
        }
        // Evictions take effect in the next frame, so this one's records and jobs agree.
        if !is_settling {
            self.listen(slot, &asked);
        }

        // A frame that is timed against its replay must not share the cores with work that the replay is spared.
        if self.gpu.journal.is_some() {
            self.streamer.wait_for_workers();
        }
        self.ring.recycle()?;
        let began = Instant::now();
        let record = |commands: &Commands| {
            self.passes.record(commands, &self.in_flight[slot], &work, &self.planner.jobs, output)
        };
        match route {
            Route::Own(image) => {
                record(&self.ring.begin()?);
                self.ring.submit(image)?;
            }
            Route::Host(host) => {
                record(&self.ring.begin_in(host));
                self.ring.hand_over();
            }
        }
        plan.sent = Sent {
            frames: self.ring.submitted(),
            has_plants: work.plants.is_some(),
            pages_baked: self.planner.jobs.len() as u32,
            cpu_ms: 1e3 * (began.elapsed() + work.selecting).as_secs_f64(),
        };
        if self.gpu.journal.is_some() {
            self.ring.wait_for_all()?;
            self.gpu
                .rehearse(Cost { cpu_ms: plan.sent.cpu_ms, frame_ms: 1e3 * began.elapsed().as_secs_f64() }, record)?;
        }
        (self.unheard[slot], self.last) = (Some(plan), Some(plan));
        Ok(failure)
    }

    /// Waits for the last frame and starts on what it wanted. Returns whether that was nothing.
    pub fn listen_to_last_frame(&mut self) -> Result<bool> {
        self.ring.wait_for_all()?;
        if let Some(plan) = self.last {
            self.unheard[self.ring.next_slot()] = None;
            self.listen(self.ring.last_slot(), &plan);
        }
        Ok(self.is_settled())
    }

    pub fn is_settled(&self) -> bool {
        let is_fading = self.streamer.residency.is_fading() || self.planner.cache.is_fading();
        !self.streamer.is_busy() && !self.planner.can_bake(&self.streamer) && !is_fading
    }

    /// The picture in the next slot, unless it has been heard from already.
    pub fn oldest_picture(&self) -> Option<Plan> {
        self.unheard[self.ring.next_slot()].filter(|plan| plan.reach == Reach::Picture)
    }

    /// Only the view's patches are selected, so there can be no shadows and no plants.
    pub fn select_on_cpu(&mut self) -> Result<()> {
        if self.gardener.is_some() || self.planet.settings().shadows.enabled {
            return Err(Error::input("selection", "on the CPU, it needs shadows and vegetation to be off"));
        }
        self.ring.wait_for_all()?;
        (self.in_flight, self.cpu_patches) = (in_flight(&self.gpu, &self.passes, true)?, Some(Vec::new()));
        (self.unheard, self.last) = ([None; _], None);
        Ok(())
    }

    /// Drops every tile and page, as if nothing had been drawn.
    pub fn forget(&mut self) -> Result<()> {
        self.ring.wait_for_all()?;
        self.streamer = Streamer::new(&self.planet, self.streamer.grid, self.passes.tiles.capacity)?;
        self.planner = Planner::new(self.planner.layout, &self.passes.pages);
        (self.unheard, self.last) = ([None; _], None);
        Ok(())
    }

    pub fn last_look(&self) -> Option<Look> {
        self.last.map(|plan| plan.look)
    }

    /// What the last picture was drawn with.
    pub fn last_picture(&self) -> Result<Plan> {
        let picture = self.last.filter(|plan| plan.reach == Reach::Picture);
        picture.ok_or_else(|| Error::input("renderer", "it has drawn no picture yet: call draw or settle first"))
    }

    fn page_budget(&self, pace: Pace) -> usize {
        match pace {
            Pace::InFlight => self.planet.settings().surface.pages_per_frame as usize,
            Pace::Settling => Bake::MOST_JOBS,
        }
    }

    /// Takes in what a slot's finished frame wanted, if that has not been done, and starts on it.
    fn listen(&mut self, slot: usize, now: &Plan) {
        if let Some(then) = self.unheard[slot].take() {
            let InFlight { tile_wants, page_requests, .. } = &self.in_flight[slot];
            self.streamer.start_round();
            self.streamer.want_flagged(tile_wants.values());
            if then.reach >= Reach::Feedback {
                let is_direct = then.look.ground.source == SOURCE_DIRECT;
                self.planner.hear(page_requests.values(), &then.windows, is_direct, then.pace == Pace::Settling);
            }
        }
        self.streamer.want_underfoot(now.eye.direction, now.eye.altitude_m);
        self.planner.want_tiles(self.page_budget(now.pace), &mut self.streamer);
        self.streamer.start_wanted(now.eye.direction);
    }
}

fn in_flight(gpu: &Arc<Gpu>, passes: &Passes, uploads_patches: bool) -> Result<Vec<InFlight>> {
    let more_bytes = if uploads_patches { passes.selection.drawn.size() as usize } else { 0 };
    (0..FRAMES_IN_FLIGHT).map(|slot| passes.in_flight(gpu, slot, more_bytes)).collect()
}
