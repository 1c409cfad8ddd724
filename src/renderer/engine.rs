//! The CPU's side of a frame: hearing what earlier frames wanted, streaming it in, and submitting.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use super::Stats;
use crate::eye::Eye;
use crate::frame::{InFlight, Output, Passes, Reach};
use crate::gpu::{Acquired, Buffer, FRAMES_IN_FLIGHT, FrameRing, Gpu, Readback, Uploads};
use crate::shaders::types::{self, Frame};
use crate::targets::Targets;
use crate::terrain::{Grid, Ground, Selection, Streamer, TilePool};
use crate::tone_map::ToneMap;
use crate::{Error, Planet, Pose, Quality, Result, Shot, View};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// Never waits for tiles, and hears from the frame before last.
    InFlight,
    /// Waits for tiles and finishes fades. The caller listens to each frame as it ends.
    Settling,
}

pub struct Engine {
    // First, as dropping it waits for the frames that use the rest.
    ring: FrameRing,
    pub passes: Passes,
    pub streamer: Streamer,
    pub quality: Quality,
    pub gpu: Arc<Gpu>,
    in_flight: Vec<InFlight>,
    /// Whether each slot's readbacks hold something not yet heard.
    unheard: [bool; FRAMES_IN_FLIGHT],
    planet: Planet,
    /// Where the last frame was drawn from, and how much of it.
    last: Option<(Eye, Reach)>,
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
        let terrain = &planet.settings().terrain;
        let grid = Grid::of(planet);
        let capacity = TilePool::capacity(gpu, &grid, terrain.tile_pool, largest)?;
        // The workers make the roots while the pipelines compile.
        let mut streamer = Streamer::new(planet, grid, capacity)?;

        let constants = Buffer::new::<Frame>(gpu, "frame constants", 1, vk::BufferUsageFlags::UNIFORM_BUFFER)?;
        let tiles = TilePool::new(gpu, grid, capacity)?;
        let selection = Selection::new(gpu, &constants, &grid, &tiles)?;
        let ground = Ground::new(gpu, &constants, grid, &tiles, &selection)?;
        let tone_map = ToneMap::new(gpu, &targets, formats)?;

        let upload_bytes = Uploads::space_for(size_of::<Frame>()) + tiles.upload_bytes() + Selection::UPLOAD_BYTES;
        let in_flight = |slot| {
            Ok(InFlight {
                uploads: Uploads::new(gpu, &format!("uploads {slot}"), upload_bytes)?,
                tile_wants: Readback::new(gpu, &format!("tile wants {slot}"), capacity as usize)?,
                patch_draws: Readback::new(gpu, &format!("patch draws {slot}"), 1)?,
            })
        };
        let mut in_flight: Vec<_> = (0..FRAMES_IN_FLIGHT).map(in_flight).collect::<Result<_>>()?;
        // Staged now and sent with the first frame.
        tiles.upload(&mut streamer, true, &mut in_flight[0].uploads)?;

        Ok(Self {
            ring: FrameRing::new(gpu)?,
            passes: Passes { constants, targets, tiles, selection, ground, tone_map },
            streamer,
            quality,
            gpu: gpu.clone(),
            in_flight,
            unheard: [false; _],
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
        self.passes.targets = targets;
        self.last = None;
    }

    /// Does everything that may fail for the shot's sake, and waits for a free slot.
    pub fn prepare(&mut self, shot: &Shot) -> Result<Eye> {
        let eye = Eye::new(shot, self.planet.radius_m(), self.passes.targets.size())?;
        self.passes.ground.prepare(&self.gpu, view_constant(shot.view))?;
        self.ring.wait_for_slot()?;
        Ok(eye)
    }

    /// Streams, records and submits. A tile that could not be made does not stop the frame, and is returned.
    pub fn submit(
        &mut self,
        mut eye: Eye,
        pace: Pace,
        reach: Reach,
        output: Output,
        image: Option<&Acquired>,
    ) -> Result<Option<Error>> {
        let slot = self.ring.next_slot();
        if pace == Pace::InFlight {
            self.listen(slot, &eye);
        }
        let error_pixels = self.error_pixels();
        let uploads = &mut self.in_flight[slot].uploads;
        if self.ring.submitted() > 0 {
            uploads.clear();
        }
        let failure = match self.ring.submitted() {
            0 => None,
            _ => self.passes.tiles.upload(&mut self.streamer, pace == Pace::Settling, uploads).err(),
        };
        eye.altitude_m = eye.altitude_m.max(self.streamer.lowest_altitude_m(eye.direction));
        uploads.write(&self.passes.constants, 0, &[eye.frame(error_pixels, self.streamer.relief.min_m)]);
        self.passes.selection.upload(uploads);

        self.passes.record(&self.ring.begin()?, &self.in_flight[slot], reach, output);
        self.ring.submit(image)?;
        self.unheard[slot] = true;
        self.last = Some((eye, reach));
        Ok(failure)
    }

    /// Waits for the last frame and starts on what it wanted. Returns whether that was nothing.
    pub fn listen_to_last_frame(&mut self) -> Result<bool> {
        self.ring.wait_for_all()?;
        let slot = self.ring.last_slot();
        if let Some((eye, _)) = self.last {
            self.unheard = std::array::from_fn(|other| other == slot);
            self.listen(slot, &eye);
        }
        Ok(!self.streamer.is_busy() && !self.streamer.residency.is_fading())
    }

    /// Where the last picture was drawn from.
    pub fn last_eye(&self) -> Result<Eye> {
        match self.last {
            Some((eye, Reach::Picture)) => Ok(eye),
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
            gpu_memory_bytes: self.gpu.allocated_bytes(),
            pass_ms: pass_ms.map(|(name, ms)| (name.to_string_lossy().into_owned(), ms)).collect(),
            ..Stats::default()
        })
    }

    pub fn error_pixels(&self) -> f64 {
        let slack = match self.quality {
            Quality::Low => 3.0,
            Quality::Medium => 1.5,
            Quality::High => 1.0,
        };
        self.planet.settings().terrain.error_pixels * slack
    }

    /// Starts on what a finished frame wanted, if that has not been done.
    fn listen(&mut self, slot: usize, eye: &Eye) {
        if std::mem::take(&mut self.unheard[slot]) {
            self.streamer.start_round();
            self.streamer.want_flagged(self.in_flight[slot].tile_wants.values());
        }
        self.streamer.want_underfoot(eye.direction, eye.altitude_m);
        self.streamer.start_wanted(eye.direction);
    }
}

fn view_constant(view: View) -> u32 {
    match view {
        View::Shaded => types::VIEW_SHADED,
        View::Albedo => types::VIEW_ALBEDO,
        View::Normals => types::VIEW_NORMALS,
        View::Lod => types::VIEW_LOD,
        View::Wireframe => types::VIEW_WIREFRAME,
        View::Pages => types::VIEW_PAGES,
        View::Materials => types::VIEW_MATERIALS,
    }
}
