//! Frames in flight: a command buffer for each, and one timeline semaphore that counts finished frames.

use std::cell::Cell;
use std::ffi::CStr;
use std::sync::Arc;

use arrayvec::ArrayVec;
use ash::vk::{self, PipelineStageFlags2 as Stage};

use super::failure::Doing;
use super::secondaries::Secondaries;
use super::swapchain::Acquired;
use super::timing::PassTimer;
use super::{Commands, Gpu, HostFrame, Pieces};
use crate::Result;

pub const FRAMES_IN_FLIGHT: usize = 2;

struct Slot {
    pieces: Pieces,
    timer: PassTimer,
    secondaries: Secondaries,
}

pub struct FrameRing {
    slots: Vec<Slot>,
    finished: vk::Semaphore,
    submitted: u64,
    /// Whether the last frame went into a host's command buffer, so that nothing will signal its end yet.
    is_owed: Cell<bool>,
    gpu: Arc<Gpu>,
}

impl FrameRing {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        Self::with_slots(gpu, "frame", FRAMES_IN_FLIGHT)
    }

    pub(super) fn with_slots(gpu: &Arc<Gpu>, name: &str, count: usize) -> Result<Self> {
        let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        let info = vk::SemaphoreCreateInfo::default().push_next(&mut kind);
        let finished = gpu.created(&format!("{name} finished"), unsafe { gpu.raw.create_semaphore(&info, None) })?;
        let mut ring = Self { slots: Vec::new(), finished, submitted: 0, is_owed: Cell::new(false), gpu: gpu.clone() };
        for index in 0..count {
            let name = format!("{name} {index}");
            let (timer, secondaries) = (PassTimer::new(gpu, &name)?, Secondaries::new(gpu, &name)?);
            ring.slots.push(Slot { pieces: Pieces::new(gpu, &name)?, timer, secondaries });
        }
        Ok(ring)
    }

    /// How many frames have been submitted.
    pub fn submitted(&self) -> u64 {
        self.submitted
    }

    /// The slot that the next frame will use.
    pub fn next_slot(&self) -> usize {
        self.submitted as usize % self.slots.len()
    }

    /// Waits for the frame that last used the next slot.
    pub fn wait_for_slot(&self) -> Result<()> {
        self.wait_for((self.submitted + 1).saturating_sub(self.slots.len() as u64))
    }

    pub fn wait_for_all(&self) -> Result<()> {
        self.wait_for(self.submitted)
    }

    /// Frees the commands of the frame that last used the next slot, which must have finished.
    pub fn recycle(&self) -> Result<()> {
        self.slots[self.next_slot()].pieces.recycle()
    }

    /// Starts the next frame, whose slot must be new or recycled. No piece of it shades more than `piece_pixels`.
    pub fn begin(&self, piece_pixels: u32) -> Result<Commands<'_>> {
        #[cfg(test)]
        let piece_pixels = match self.gpu.probe.piece_pixels.load(std::sync::atomic::Ordering::Relaxed) {
            0 => piece_pixels,
            injected => injected,
        };
        let pieces = &self.slots[self.next_slot()].pieces;
        Ok(Commands { pieces: Some((pieces, piece_pixels)), ..self.timed(pieces.begin().doing("starting a frame")?) })
    }

    /// The same in a host's command buffer. `hand_over` then takes the place of `submit`.
    pub fn begin_in(&self, host: &HostFrame) -> Commands<'_> {
        self.timed(host.commands)
    }

    pub fn hand_over(&mut self) {
        self.submitted += 1;
        self.is_owed.set(true);
    }

    fn timed(&self, raw: vk::CommandBuffer) -> Commands<'_> {
        let Slot { timer, secondaries, .. } = &self.slots[self.next_slot()];
        let commands = Commands {
            raw: Cell::new(raw),
            pieces: None,
            open_label: Cell::new(None),
            gpu: &self.gpu,
            timer,
            secondaries,
            #[cfg(feature = "baselines")]
            trace: None,
        };
        commands.timer.reset(&commands);
        commands
    }

    pub fn submit(&mut self, image: Option<&Acquired>) -> Result<()> {
        // Only the last piece draws into the window's image.
        self.slots[self.next_slot()].pieces.end(|commands, is_last| {
            let buffers = [vk::CommandBufferSubmitInfo::default().command_buffer(commands)];
            self.send(&buffers, image.filter(|_| is_last), is_last.then_some(self.submitted + 1))
        })?;
        self.submitted += 1;
        Ok(())
    }

    fn send(
        &self,
        buffers: &[vk::CommandBufferSubmitInfo],
        image: Option<&Acquired>,
        frames: Option<u64>,
    ) -> Result<()> {
        #[cfg(test)]
        self.gpu.probe.submit().doing("submitting a frame")?;
        let at = |semaphore, stage| vk::SemaphoreSubmitInfo::default().semaphore(semaphore).stage_mask(stage);
        let (mut waits, mut signals) = (ArrayVec::<_, 1>::new(), ArrayVec::<_, 2>::new());
        signals.extend(frames.map(|frames| at(self.finished, Stage::ALL_COMMANDS).value(frames)));
        if let Some(image) = image {
            waits.push(at(image.available, Stage::COLOR_ATTACHMENT_OUTPUT));
            signals.push(at(image.drawn, Stage::COLOR_ATTACHMENT_OUTPUT));
        }
        let info = vk::SubmitInfo2::default()
            .wait_semaphore_infos(&waits)
            .command_buffer_infos(buffers)
            .signal_semaphore_infos(&signals);
        unsafe { self.gpu.raw.queue_submit2(*self.gpu.queue(), &[info], vk::Fence::null()) }.doing("submitting a frame")
    }

    /// GPU milliseconds by pass for a slot's frame, which must have finished.
    pub fn pass_milliseconds(&self, slot: usize) -> Result<Vec<(&'static CStr, f64)>> {
        self.slots[slot].timer.milliseconds()
    }

    fn wait_for(&self, frames: u64) -> Result<()> {
        // The host has submitted its commands by now, and a signal comes after all that is before it in the queue.
        if self.is_owed.take() {
            self.send(&[], None, Some(self.submitted))?;
        }
        let (semaphores, values) = ([self.finished], [frames]);
        let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
        unsafe { self.gpu.raw.wait_semaphores(&info, u64::MAX) }.doing("drawing a frame")
    }
}

impl Drop for FrameRing {
    fn drop(&mut self) {
        // A lost device has stopped using everything too.
        let _ = self.wait_for_all();
        unsafe { self.gpu.raw.destroy_semaphore(self.finished, None) };
    }
}
