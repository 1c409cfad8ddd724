//! The CPU's side of a frame: reading back what earlier frames asked for, streaming it in, and submitting.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::lookahead::Lookahead;
use super::streaming::FIRST_PICTURE_PATIENCE;
use crate::base::shader_types::Frame;
use crate::gpu::{
    Acquired, Commands, FRAMES_IN_FLIGHT, FrameRing, Gpu, HostFrame, Pieces, Readbacks, Uploads, is_out_of_memory,
};
use crate::passes::common::{
    FrameMode, FrameParams, FrameScope, FrameSetup, Output, RenderSettings, Step, Targets, Transfers,
};
use crate::passes::height_tiles::{HeightTiles, Wait};
use crate::passes::{Assets, Passes};
use crate::world::camera::Eye;
use crate::{Error, Planet, Pose, Quality, Result, Shot, Stats};

/// Whose command buffer a frame goes into.
#[derive(Clone, Copy)]
pub enum Submission<'a> {
    /// With the window's image that it waits for, if it has one.
    Own(Option<&'a Acquired>),
    Host(&'a HostFrame),
}

#[derive(Clone, Copy)]
pub struct Submitted {
    pub params: FrameParams,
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
    /// As a window is. Its quality may change at any moment, and fewer pixels are better than an error.
    pub is_interactive: bool,
    pub first_picture_patience: Duration,
    pub(super) lookahead: Lookahead,
    pub(super) transfers: Vec<Transfers>,
    /// The settings whose pipelines have all been made.
    compiled: Option<RenderSettings>,
    /// For each slot, the frame that has not been read back yet.
    pub(super) unread: [Option<Submitted>; FRAMES_IN_FLIGHT],
    last: Option<Submitted>,
    /// A settled picture's feedback is gathered by a frame before it, and counts as its own.
    pub(super) settled_feedback_ms: Option<f64>,
    /// A frame failed between staging and submission, so the caches and the resources' last accesses are wrong.
    pub is_out_of_step: bool,
}

impl Engine {
    pub fn new(gpu: &Arc<Gpu>, planet: &Planet, assets: Assets, targets: Targets) -> Result<Self> {
        let passes = Passes::new(gpu, planet, assets, targets)?;
        let transfers = (0..FRAMES_IN_FLIGHT).map(|slot| {
            Ok(Transfers { uploads: new_uploads(gpu, slot, size_of::<Frame>())?, readbacks: Readbacks::new(slot) })
        });
        Ok(Self {
            ring: FrameRing::new(gpu)?,
            passes,
            gpu: gpu.clone(),
            frozen: None,
            is_interactive: false,
            first_picture_patience: FIRST_PICTURE_PATIENCE,
            lookahead: Lookahead::default(),
            transfers: transfers.collect::<Result<_>>()?,
            compiled: None,
            unread: [None; _],
            last: None,
            settled_feedback_ms: None,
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

    /// The same holds as for `resize`.
    pub fn grow_pools(&mut self) -> Result<()> {
        if self.passes.wants_larger_pools() || self.passes.shared.tiles.is_unbound {
            // Their requests are in buffers that are about to go.
            (self.unread, self.last) = ([None; _], None);
            self.passes.grow_pools()?;
        }
        Ok(())
    }

    /// Makes the staging that every frame needs with the pools as they are. The device must be idle.
    pub fn reserve_uploads(&mut self) -> Result<()> {
        let bytes = self.upload_bytes(HeightTiles::TILES_A_FRAME)?;
        (0..FRAMES_IN_FLIGHT).try_for_each(|slot| self.fit_uploads(slot, bytes, bytes).map(drop))
    }

    /// The most that a frame stages, if it receives so many tiles.
    fn upload_bytes(&mut self, tiles: usize) -> Result<usize> {
        let mut bytes = Uploads::space_for(size_of::<Frame>()) + self.passes.shared.tiles.upload_bytes(tiles);
        self.passes.each(Step::AddUploadBytes(&mut bytes)).map(|()| bytes)
    }

    /// Sizes a slot's staging, and returns whether it has the `wanted` bytes. If memory is short, `needed` will do.
    fn fit_uploads(&mut self, slot: usize, needed: usize, wanted: usize) -> Result<bool> {
        let uploads = &mut self.transfers[slot].uploads;
        // The first picture's is far larger than the rest need, and is not kept.
        if !(wanted..2 * wanted).contains(&uploads.capacity_bytes()) {
            match new_uploads(&self.gpu, slot, wanted) {
                Err(error) if is_out_of_memory(&error) && uploads.capacity_bytes() >= needed => {}
                made => *uploads = made?,
            }
        }
        Ok(uploads.capacity_bytes() >= wanted)
    }

    pub fn shrink_pools(&mut self, has_run_out: bool) -> Result<()> {
        (self.unread, self.last) = ([None; _], None);
        self.passes.shrink_pools(has_run_out)
    }

    pub fn settings_for(&self, shot: &Shot, quality: Quality) -> RenderSettings {
        RenderSettings::new(&self.passes.shared, quality, shot.view, self.passes.virtual_texture.features())
    }

    /// Checks the shot, makes any pipelines that flight will need, and waits for a free slot.
    pub fn begin(&mut self, shot: &Shot, mode: FrameMode, scope: FrameScope, elapsed_s: f64) -> Result<FrameParams> {
        if self.is_out_of_step {
            return Err(Error::Gpu("an earlier frame failed part way. `set_planet` starts the renderer afresh".into()));
        }
        let shared = &self.passes.shared;
        let eye_of = |shot| Eye::new(shot, shared.planet.radius_m(), shared.targets.size());
        let eye = eye_of(self.frozen.as_ref().unwrap_or(shot))?;
        // New targets need one frame from the frozen eye, for its pyramid.
        let observer = self.frozen.and(self.last).map(|_| eye_of(shot)).transpose()?;
        let settings = self.settings_for(shot, shared.targets.quality);
        let is_cold = mode == FrameMode::RealTime && !shared.tiles.streamer().has_roots();
        if mode == FrameMode::RealTime && self.gpu.compiles_ahead() && self.compiled != Some(settings) {
            let others = [Quality::Low, Quality::Medium, Quality::High].map(|it| self.settings_for(shot, it));
            let mut all = others.iter().filter(|_| self.is_interactive).chain([&settings]);
            all.try_for_each(|settings| self.passes.each(Step::CompileAhead(settings)))?;
            self.compiled = Some(settings);
        }
        self.ring.wait_for_slot()?;
        let (number, slot, time_s) = (self.ring.submitted(), self.ring.next_slot(), shot.time_s);
        Ok(FrameParams { eye, observer, settings, time_s, elapsed_s, is_cold, mode, scope, number, slot })
    }

    /// Streams, records and submits. A tile that could not be made does not stop the frame, and is returned.
    pub fn submit(&mut self, asked: FrameParams, output: Output, submission: Submission) -> Result<Option<Error>> {
        #[cfg(feature = "baselines")]
        let entered = Instant::now();
        let (params, failure) = self.prepare(asked, output)?;
        // Evictions take effect in the next frame, so this one's records and jobs agree. Tiles are fetched for where
        // the eye was asked to be, and not where it has been lifted to.
        if !params.is_settling() {
            self.read_back(params.slot, &asked);
            self.look_ahead(&asked);
        }
        #[cfg(feature = "baselines")]
        let streaming_ms = 1e3 * entered.elapsed().as_secs_f64();
        // A frame that is timed against its replay must not share the cores with work that the replay is spared.
        #[cfg(feature = "baselines")]
        self.gpu.trace.iter().for_each(|_| self.passes.shared.tiles.streamer_mut().wait_for_workers());

        self.ring.recycle()?;
        let began = Instant::now();
        let record =
            |commands: &Commands| self.passes.record(commands, params.scope, &self.transfers[params.slot], output);
        match submission {
            Submission::Own(image) => {
                let pixels = if params.is_settling() { Pieces::STILL_PIXELS } else { Pieces::REAL_TIME_PIXELS };
                record(&self.ring.begin(pixels)?);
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
            self.gpu
                .trace_frame(crate::gpu::trace::Cost { streaming_ms, cpu_ms: submitted.cpu_ms, frame_ms }, record)?;
        }
        (self.unread[params.slot], self.last) = (Some(submitted), Some(submitted));
        Ok(failure)
    }

    /// Returns the frame with its eye lifted above the ground that there is, and any tile's failure.
    fn prepare(&mut self, mut params: FrameParams, output: Output) -> Result<(FrameParams, Option<Error>)> {
        self.receive_tiles(&params)?;
        self.is_out_of_step = true;
        let (passes, transfers) = (&mut self.passes, &mut self.transfers[params.slot]);
        let tiles = passes.shared.tiles.streamer_mut();
        let failure = tiles.take_failure(params.is_settling());
        params.eye.altitude_m = params.eye.altitude_m.max(tiles.lowest_altitude_m(params.eye.direction));

        let mut frame = FrameSetup::new(&passes.shared, params, output, transfers);
        frame.plant_magnification = passes.vegetation.as_ref().and_then(|it| it.magnification(&passes.shared, &frame));
        frame.tree_range_m = passes.forest.as_ref().and_then(|it| it.range_m(&passes.shared, &frame));
        passes.each(Step::Prepare(&mut frame))?;
        frame.uploads.write(&passes.shared.constants, 0, &[frame.constants]);
        if output.depth.is_some() {
            passes.prepare_depth()?;
        }
        Ok((params, failure))
    }

    /// Starts a frame's uploads, with the tiles that have come.
    fn receive_tiles(&mut self, params: &FrameParams) -> Result<()> {
        let most = HeightTiles::TILES_A_FRAME + if params.is_cold { HeightTiles::FIRST_PICTURE_TILES } else { 0 };
        let (needed, wanted) = (self.upload_bytes(HeightTiles::TILES_A_FRAME)?, self.upload_bytes(most)?);
        let has_room = self.fit_uploads(params.slot, needed, wanted)?;
        let (passes, Transfers { uploads, readbacks }) = (&mut self.passes, &mut self.transfers[params.slot]);
        uploads.clear();
        readbacks.clear();

        let tiles = &mut passes.shared.tiles;
        match params.is_settling() || params.is_cold {
            true => tiles.receive(Wait::ForNeeded, HeightTiles::TILES_A_FRAME, uploads),
            false => tiles.receive(Wait::Never, HeightTiles::tiles_in(params.elapsed_s), uploads),
        };
        if !tiles.streamer().has_roots() {
            let failure = tiles.streamer_mut().take_failure(true);
            // A server may be back by the next frame.
            tiles.clear(&passes.shared.planet)?;
            return Err(failure.unwrap_or_else(|| Error::input("terrain", "its coarsest tiles could not be made")));
        }
        if params.is_cold && has_room {
            self.warm_up(params);
        }
        self.passes.shared.tiles.refresh(params.fade_share(), &mut self.transfers[params.slot].uploads);
        Ok(())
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
        tiles.is_settled() && self.passes.virtual_texture.is_settled(tiles) && !self.passes.wants_larger_pools()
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

    fn stats_of(&mut self, Submitted { params, cpu_ms }: Submitted) -> Result<Stats> {
        let FrameParams { eye, number, slot, .. } = params;
        let (mut pass_ms, tiles) = (self.pass_ms(slot)?, self.passes.shared.tiles.streamer());
        pass_ms.extend(self.settled_feedback_ms.filter(|_| params.is_settling()).map(|ms| ("feedback".into(), ms)));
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
            pass_ms,
            ..Stats::default()
        };
        self.passes.each(Step::Report(slot, &mut stats)).map(|()| stats)
    }

    /// The time of the feedback in the last frame, which must have finished.
    pub fn feedback_ms(&self) -> Result<Option<f64>> {
        self.last.map_or(Ok(None), |last| Ok(self.pass_ms(last.params.slot)?.remove("feedback")))
    }

    /// `terrain` is the time to draw the ground and to shade it, whether that is forward or deferred.
    fn pass_ms(&self, slot: usize) -> Result<BTreeMap<String, f64>> {
        let mut pass_ms = BTreeMap::new();
        for (label, ms) in self.ring.pass_milliseconds(slot)? {
            let name = if label == c"terrain shading" { c"terrain" } else { label };
            *pass_ms.entry(name.to_string_lossy().into_owned()).or_default() += ms;
        }
        Ok(pass_ms)
    }
}

fn new_uploads(gpu: &Arc<Gpu>, slot: usize, bytes: usize) -> Result<Uploads> {
    Uploads::new(gpu, &format!("uploads {slot}"), bytes)
}
