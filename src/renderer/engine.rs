//! The CPU's side of a frame: hearing what earlier frames wanted, streaming it in, and submitting.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use super::Stats;
use super::look::Look;
use crate::eye::Eye;
use crate::frame::{InFlight, Output, Passes, Reach, Work};
use crate::gpu::{Acquired, Buffer, FRAMES_IN_FLIGHT, FrameRing, Gpu, Readback, Uploads};
use crate::shaders::types::{Frame, SOURCE_DIRECT};
use crate::surface::{Bake, Dressing, Feedback, Ingredients, Layout, Pages, Planner, Windows};
use crate::targets::Targets;
use crate::terrain::{Ground, Selection, Streamer, TilePool};
use crate::tone_map::ToneMap;
use crate::{DeviceKind, Error, Planet, Pose, Quality, Result, Shot};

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
    pub look: Look,
    pace: Pace,
    reach: Reach,
    windows: Windows,
}

pub struct Engine {
    // First, as dropping it waits for the frames that use the rest.
    ring: FrameRing,
    pub passes: Passes,
    pub streamer: Streamer,
    pub planner: Planner,
    pub dressing: Dressing,
    pub quality: Quality,
    pub gpu: Arc<Gpu>,
    in_flight: Vec<InFlight>,
    /// For each slot, the frame whose readbacks have not been heard yet.
    unheard: [Option<Plan>; FRAMES_IN_FLIGHT],
    planet: Planet,
    last: Option<Plan>,
}

impl Engine {
    /// The pools are sized for pictures up to `largest`. `formats` are those of the outputs.
    pub fn new(
        gpu: &Arc<Gpu>,
        planet: &Planet,
        targets: Targets,
        largest: UVec2,
        formats: &[vk::Format],
        quality: Quality,
    ) -> Result<Self> {
        let (settings, layout) = (planet.settings(), Layout::of(planet));
        let grid = layout.grid;
        let capacity = TilePool::capacity(gpu, &grid, settings, largest)?;
        // The workers make the roots while the rest is set up.
        let streamer = Streamer::new(planet, grid, capacity)?;
        let mut dressing = Dressing::load(planet, gpu.limits().max_storage_buffer_range)?;

        let constants = Buffer::new::<Frame>(gpu, "frame constants", 1, vk::BufferUsageFlags::UNIFORM_BUFFER)?;
        let tiles = TilePool::new(gpu, grid, capacity)?;
        let selection = Selection::new(gpu, &constants, &grid, &tiles)?;
        let ingredients = Ingredients::new(gpu, &mut dressing, &tiles)?;
        let pages = Pages::new(gpu, Pages::capacity(gpu, &settings.surface, largest)?, Windows::side_for(0.0))?;
        let mut passes = Passes {
            bake: Bake::new(gpu, &constants, layout, &pages)?,
            ground: Ground::new(gpu, &constants, grid, &tiles, &selection)?,
            feedback: Feedback::new(gpu, &constants, &targets)?,
            tone_map: ToneMap::new(gpu, &targets, formats)?,
            constants,
            targets,
            tiles,
            selection,
            ingredients,
            pages,
        };
        // A GPU would stutter if it compiled in flight. A software driver is slow to start as it is.
        if gpu.info().kind != DeviceKind::Software {
            passes.bake.prepare(
                gpu,
                &passes.ingredients,
                (0..=layout.finest_page_level).map(|level| layout.features(level)),
            )?;
        }
        Ok(Self {
            ring: FrameRing::new(gpu)?,
            in_flight: in_flight(gpu, &passes)?,
            planner: Planner::new(layout, &passes.pages),
            passes,
            streamer,
            dressing,
            quality,
            gpu: gpu.clone(),
            unheard: [None; _],
            planet: planet.clone(),
            last: None,
        })
    }

    pub fn next_slot(&self) -> usize {
        self.ring.next_slot()
    }

    /// Replaces the targets. The device must be idle.
    pub fn retarget(&mut self, targets: Targets) {
        self.passes.tone_map.retarget(&targets);
        self.passes.feedback.retarget(&targets);
        self.passes.targets = targets;
        self.last = None;
    }

    /// Does everything that may fail for the shot's sake, and waits for a free slot.
    pub fn prepare(&mut self, shot: &Shot, pace: Pace, reach: Reach) -> Result<Plan> {
        let Self { gpu, passes, .. } = self;
        let eye = Eye::new(shot, self.planet.radius_m(), passes.targets.size())?;
        let look = Look::new(self.planet.settings(), shot.view, self.quality, gpu.max_anisotropy(), &self.dressing);
        let windows = Windows::around(eye.direction, Windows::side_for(eye.pixels_per_radian()));
        if windows.side != passes.pages.window_side {
            // As rare as a new size of picture, and dealt with in the same way.
            gpu.wait_idle()?;
            passes.pages.resize_table(gpu, windows.side)?;
            self.planner.resize_table(windows.side);
            (self.in_flight, self.unheard, self.last) = (in_flight(gpu, passes)?, [None; _], None);
        }
        let surface = [&passes.ingredients.set, &passes.pages.set];
        match reach {
            Reach::Selection => {}
            Reach::Feedback => passes.ground.prepare(gpu, look.feedback_shading(), surface)?,
            Reach::Picture => passes.ground.prepare(gpu, look.shading, surface)?,
        }
        self.ring.wait_for_slot()?;
        Ok(Plan { eye, look, pace, reach, windows })
    }

    /// Streams, records and submits. A tile that could not be made does not stop the frame, and is returned.
    pub fn submit(&mut self, mut plan: Plan, output: Output, image: Option<&Acquired>) -> Result<Option<Error>> {
        let (slot, is_settling) = (self.ring.next_slot(), plan.pace == Pace::Settling);
        let uploads = &mut self.in_flight[slot].uploads;
        uploads.clear();
        // The first frame has to wait for the roots.
        let waits = is_settling || self.ring.submitted() == 0;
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
        let mut eye = plan.eye;
        eye.altitude_m = eye.altitude_m.max(self.streamer.lowest_altitude_m(eye.direction));
        let frame = Frame {
            page_windows: plan.windows.centres,
            page_window_side: plan.windows.side,
            anisotropy: plan.look.anisotropy,
            mark_count: self.dressing.marks.placed.len() as u32,
            ..eye.frame(plan.look.error_pixels, self.streamer.relief.min_m)
        };
        uploads.write(&passes.constants, 0, &[frame]);
        // Evictions take effect in the next frame, so this one's records and jobs agree.
        if !is_settling {
            self.listen(slot, &plan);
        }

        let feedback_turn = (!is_settling).then_some(self.ring.submitted());
        let work = Work { reach: plan.reach, bake_jobs: &self.planner.jobs, feedback_turn };
        self.passes.record(&self.ring.begin()?, &self.in_flight[slot], work, output);
        self.ring.submit(image)?;
        plan.eye = eye;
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
        let is_fading = self.streamer.residency.is_fading() || self.planner.cache.is_fading();
        Ok(!self.streamer.is_busy() && !self.planner.can_bake(&self.streamer) && !is_fading)
    }

    /// Where the last picture was drawn from.
    pub fn last_eye(&self) -> Result<Eye> {
        match self.last {
            Some(Plan { eye, reach: Reach::Picture, .. }) => Ok(eye),
            _ => Err(Error::input("renderer", "it has drawn no picture yet: call draw or settle first")),
        }
    }

    pub fn stats(&mut self) -> Result<Stats> {
        let eye = self.last_eye()?;
        let settled = self.listen_to_last_frame()?;
        let patches_drawn = self.in_flight[self.ring.last_slot()].patch_draws.values()[0].patches;
        let pass_ms = self.ring.pass_milliseconds()?.into_iter();
        Ok(Stats {
            device: self.gpu.info().name.clone(),
            draw_path: if self.gpu.info().draw_indirect_count { "indirect-count" } else { "indirect" }.into(),
            camera: Pose::of(eye.position(), eye.planet_from_view, eye.radius_m).to_string(),
            frames: self.ring.submitted(),
            settled,
            patches_drawn,
            terrain_triangles: u64::from(patches_drawn) * u64::from(self.streamer.grid.patch_triangles()),
            tiles_resident: self.streamer.residency.len() as u32,
            tiles_refused: self.streamer.refused,
            pages_resident: self.planner.cache.len() as u32,
            pages_baked: self.planner.jobs.len() as u32,
            pages_refused: self.planner.cache.refused,
            gpu_memory_bytes: self.gpu.allocated_bytes(),
            pass_ms: pass_ms.map(|(name, ms)| (name.to_string_lossy().into_owned(), ms)).collect(),
            ..Stats::default()
        })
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
                let is_direct = then.look.shading.source == SOURCE_DIRECT;
                self.planner.hear(page_requests.values(), &then.windows, is_direct, then.pace == Pace::Settling);
            }
        }
        self.streamer.want_underfoot(now.eye.direction, now.eye.altitude_m);
        self.planner.want_tiles(self.page_budget(now.pace), &mut self.streamer);
        self.streamer.start_wanted(now.eye.direction);
    }
}

fn in_flight(gpu: &Arc<Gpu>, passes: &Passes) -> Result<Vec<InFlight>> {
    let upload_bytes = Uploads::space_for(size_of::<Frame>())
        + passes.tiles.upload_bytes()
        + Selection::UPLOAD_BYTES
        + Planner::upload_bytes(passes.pages.window_side);
    let one = |slot| {
        Ok(InFlight {
            uploads: Uploads::new(gpu, &format!("uploads {slot}"), upload_bytes)?,
            tile_wants: Readback::new(gpu, &format!("tile wants {slot}"), passes.tiles.capacity as usize)?,
            patch_draws: Readback::new(gpu, &format!("patch draws {slot}"), 1)?,
            page_requests: Readback::new(gpu, &format!("page requests {slot}"), Feedback::REQUESTS)?,
        })
    };
    (0..FRAMES_IN_FLIGHT).map(one).collect()
}
