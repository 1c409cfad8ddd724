//! The CPU's side of a frame: reading back what earlier frames asked for, streaming it in, and submitting.

use std::sync::Arc;
use std::time::Instant;

use glam::UVec2;

use crate::base::shader_types::Frame;
use crate::gpu::{Acquired, Commands, FRAMES_IN_FLIGHT, FrameRing, Gpu, HostFrame, Readbacks, Uploads};
use crate::passes::Passes;
use crate::passes::common::{
    FrameMode, FrameParams, FrameScope, FrameSetup, Output, RenderSettings, Step, Targets, Transfers,
};
use crate::world::camera::Eye;
use crate::{Error, Planet, Pose, Result, Shot, Stats};

/// Whose command buffer a frame goes into.
#[derive(Clone, Copy)]
pub enum Submission<'a> {
    /// With the window's image that it waits for, if it has one.
    Own(Option<&'a Acquired>),
    Host(&'a HostFrame),
}

#[derive(Clone, Copy)]
struct Submitted {
    params: FrameParams,
    /// To record and submit.
    cpu_ms: f64,
}

pub struct Engine {
    // First, as dropping it waits for the frames that use the rest.
    pub ring: FrameRing,
    pub passes: Passes,
    pub gpu: Arc<Gpu>,
    /// The shot that selection and culling are frozen at.
    pub frozen: Option<Shot>,
    transfers: Vec<Transfers>,
    /// The settings whose pipelines have all been made.
    compiled: Option<RenderSettings>,
    /// For each slot, the frame that has not been read back yet.
    unread: [Option<Submitted>; FRAMES_IN_FLIGHT],
    last: Option<Submitted>,
    /// A frame failed between staging and submission, so the caches and the resources' last accesses are wrong.
    pub is_out_of_step: bool,
}

impl Engine {
    /// The pools are sized for pictures up to `max_size`.
    pub fn new(gpu: &Arc<Gpu>, planet: &Planet, targets: Targets, max_size: UVec2) -> Result<Self> {
        let passes = Passes::new(gpu, planet, targets, max_size)?;
        let transfers = (0..FRAMES_IN_FLIGHT).map(|slot| {
            Ok(Transfers { uploads: uploads(gpu, slot, size_of::<Frame>())?, readbacks: Readbacks::new(slot) })
        });
        Ok(Self {
            ring: FrameRing::new(gpu)?,
            passes,
            gpu: gpu.clone(),
            frozen: None,
            transfers: transfers.collect::<Result<_>>()?,
            compiled: None,
            unread: [None; _],
            last: None,
            is_out_of_step: false,
        })
    }

    pub fn planet(&self) -> &Planet {
        &self.passes.shared.planet
    }

    /// The device must be idle. After an error, nothing may be drawn until it has succeeded.
    pub fn resize(&mut self, targets: Targets) -> Result<()> {
        (self.last, self.passes.shared.targets) = (None, targets);
        self.passes.each(Step::Resize)
    }

    /// Checks the shot, and waits for a free slot.
    pub fn begin(&self, shot: &Shot, mode: FrameMode, scope: FrameScope) -> Result<FrameParams> {
        if self.is_out_of_step {
            return Err(Error::Gpu("an earlier frame failed part way. `set_planet` starts the renderer afresh".into()));
        }
        let shared = &self.passes.shared;
        let eye_of = |shot| Eye::new(shot, shared.planet.radius_m(), shared.targets.size());
        let eye = eye_of(self.frozen.as_ref().unwrap_or(shot))?;
        // New targets need one frame from the frozen eye, for its pyramid.
        let observer = self.frozen.and(self.last).map(|_| eye_of(shot)).transpose()?;
        let settings = RenderSettings::new(shared, shot.view, self.passes.virtual_texture.features());
        self.ring.wait_for_slot()?;
        let (number, slot) = (self.ring.submitted(), self.ring.next_slot());
        Ok(FrameParams { eye, observer, settings, time_s: shot.time_s, mode, scope, number, slot })
    }

    /// Streams, records and submits. A tile that could not be made does not stop the frame, and is returned.
    pub fn submit(&mut self, asked: FrameParams, output: Output, submission: Submission) -> Result<Option<Error>> {
        let (params, failure) = self.prepare(asked, output)?;
        // Evictions take effect in the next frame, so this one's records and jobs agree. Tiles are fetched for where
        // the eye was asked to be, and not where it has been lifted to.
        if !params.is_settling() {
            self.read_back(params.slot, &asked);
        }
        // A frame that is timed against its replay must not share the cores with work that the replay is spared.
        #[cfg(feature = "baselines")]
        self.gpu.trace.iter().for_each(|_| self.passes.shared.tiles.streamer().wait_for_workers());

        self.ring.recycle()?;
        let began = Instant::now();
        let record =
            |commands: &Commands| self.passes.record(commands, params.scope, &self.transfers[params.slot], output);
        match submission {
            Submission::Own(image) => {
                record(&self.ring.begin()?);
                self.ring.submit(image)?;
            }
            Submission::Host(host) => {
                record(&self.ring.begin_in(host));
                self.ring.hand_over();
            }
        }
        self.is_out_of_step = false;
        let submitted = Submitted { params, cpu_ms: 1e3 * began.elapsed().as_secs_f64() };
        #[cfg(feature = "baselines")]
        if self.gpu.trace.is_some() {
            self.ring.wait_for_all()?;
            let frame_ms = 1e3 * began.elapsed().as_secs_f64();
            self.gpu.trace_frame(crate::gpu::trace::Cost { cpu_ms: submitted.cpu_ms, frame_ms }, record)?;
        }
        (self.unread[params.slot], self.last) = (Some(submitted), Some(submitted));
        Ok(failure)
    }

    /// Returns the frame with its eye lifted above the ground that there is, and any tile's failure.
    fn prepare(&mut self, mut params: FrameParams, output: Output) -> Result<(FrameParams, Option<Error>)> {
        let (passes, transfers) = (&mut self.passes, &mut self.transfers[params.slot]);
        let mut bytes = Uploads::space_for(size_of::<Frame>()) + passes.shared.tiles.upload_bytes();
        passes.each(Step::AddUploadBytes(&params, &mut bytes))?;
        if bytes > transfers.uploads.capacity_bytes() {
            transfers.uploads = uploads(&self.gpu, params.slot, bytes)?;
        }
        transfers.uploads.clear();
        transfers.readbacks.clear();

        // The first frame has to wait for the roots.
        let tiles = &mut passes.shared.tiles;
        let failure = tiles.upload(params.is_settling() || !tiles.streamer().has_roots(), &mut transfers.uploads).err();
        if !tiles.streamer().has_roots() {
            return Err(failure.unwrap_or_else(|| Error::input("terrain", "its coarsest tiles could not be made")));
        }
        self.is_out_of_step = true;
        params.eye.altitude_m = params.eye.altitude_m.max(tiles.streamer().lowest_altitude_m(params.eye.direction));

        if !params.is_settling() && self.gpu.compiles_ahead() && self.compiled != Some(params.settings) {
            passes.each(Step::CompileAhead(&params.settings))?;
            self.compiled = Some(params.settings);
        }
        let mut frame = FrameSetup::new(&passes.shared, params, output, transfers);
        frame.has_plants = passes.vegetation.as_ref().is_some_and(|it| it.is_in_range(&passes.shared, &frame));
        passes.each(Step::Prepare(&mut frame))?;
        frame.uploads.write(&passes.shared.constants, 0, &[frame.constants]);
        if output.depth.is_some() {
            passes.prepare_depth()?;
        }
        Ok((params, failure))
    }

    /// Takes in what a slot's finished frame asked for, if that has not been done, and starts on it.
    fn read_back(&mut self, slot: usize, now: &FrameParams) {
        let Passes { shared, terrain, virtual_texture, .. } = &mut self.passes;
        let tiles = shared.tiles.streamer_mut();
        if let Some(finished) = self.unread[slot].take() {
            tiles.start_round();
            tiles.want_requested(terrain.read_back(slot));
            virtual_texture.read_back(&finished.params);
        }
        tiles.want_underfoot(now.eye.direction, now.eye.altitude_m);
        virtual_texture.want_tiles(&shared.planet, now.mode, tiles);
        tiles.start_wanted(now.eye.direction);
    }

    /// Waits for the last frame and starts on what it asked for. Returns whether that was nothing.
    pub fn read_back_last_frame(&mut self) -> Result<bool> {
        self.ring.wait_for_all()?;
        if let Some(Submitted { params, .. }) = self.last {
            self.unread[self.ring.next_slot()] = None;
            self.read_back(params.slot, &params);
        }
        Ok(self.is_settled())
    }

    fn is_settled(&self) -> bool {
        let tiles = self.passes.shared.tiles.streamer();
        tiles.is_settled() && self.passes.virtual_texture.is_settled(tiles)
    }

    /// Drops every tile and page, as if nothing had been drawn.
    pub fn clear(&mut self) -> Result<()> {
        self.ring.wait_for_all()?;
        let shared = &mut self.passes.shared;
        shared.tiles.clear(&shared.planet)?;
        self.passes.virtual_texture.clear();
        (self.unread, self.last) = ([None; _], None);
        Ok(())
    }

    pub fn last_frame(&self) -> Option<FrameParams> {
        self.last.map(|last| last.params)
    }

    /// What the last picture was drawn with.
    pub fn last_picture(&self) -> Result<FrameParams> {
        let picture = self.last_frame().filter(FrameParams::is_picture);
        picture.ok_or_else(|| Error::input("renderer", "it has drawn no picture yet: call draw or settle first"))
    }

    pub fn stats(&mut self) -> Result<Stats> {
        let params = self.last_picture()?;
        let cpu_ms = self.last.map_or(0.0, |last| last.cpu_ms);
        self.read_back_last_frame()?;
        self.stats_of(Submitted { params, cpu_ms })
    }

    /// Of the frame before last, unless that has been read back. The next frame would wait for it anyway.
    pub fn stats_in_flight(&mut self) -> Result<Option<Stats>> {
        self.ring.wait_for_slot()?;
        let oldest = self.unread[self.ring.next_slot()].filter(|frame| frame.params.is_picture());
        oldest.map(|frame| self.stats_of(frame)).transpose()
    }

    fn stats_of(
        &mut self,
        Submitted { params: FrameParams { eye, number, slot, .. }, cpu_ms }: Submitted,
    ) -> Result<Stats> {
        let (pass_ms, tiles) = (self.ring.pass_milliseconds(slot)?, self.passes.shared.tiles.streamer());
        let mut stats = Stats {
            device: self.gpu.info().name.clone(),
            draw_path: if self.gpu.info().draw_indirect_count { "indirect-count" } else { "indirect" }.into(),
            camera: Pose::of(eye.position(), eye.planet_from_view, eye.radius_m).to_string(),
            frames: number + 1,
            settled: self.is_settled(),
            tiles_resident: tiles.residency().len() as u32,
            tiles_refused: tiles.refused(),
            gpu_memory_bytes: self.gpu.allocated_bytes(),
            cpu_ms,
            pass_ms: pass_ms.into_iter().map(|(name, ms)| (name.to_string_lossy().into_owned(), ms)).collect(),
            ..Stats::default()
        };
        self.passes.each(Step::Report(slot, &mut stats)).map(|()| stats)
    }
}

fn uploads(gpu: &Arc<Gpu>, slot: usize, bytes: usize) -> Result<Uploads> {
    Uploads::new(gpu, &format!("uploads {slot}"), bytes)
}
