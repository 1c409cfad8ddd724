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
use super::{Commands, Gpu, HostFrame};
use crate::Result;

pub const FRAMES_IN_FLIGHT: usize = 2;

struct Slot {
    pool: vk::CommandPool,
    commands: vk::CommandBuffer,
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
            let info = vk::CommandPoolCreateInfo::default()
                .flags(vk::CommandPoolCreateFlags::TRANSIENT)
                .queue_family_index(gpu.adapter.queue_family);
            let pool = gpu.created(&name, unsafe { gpu.raw.create_command_pool(&info, None) })?;
            ring.slots.push(Slot { pool, commands: vk::CommandBuffer::null(), timer, secondaries });
            let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
            ring.slots[index].commands =
                gpu.created(&name, unsafe { gpu.raw.allocate_command_buffers(&info) }.map(|made| made[0]))?;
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
        let pool = self.slots[self.next_slot()].pool;
        unsafe { self.gpu.raw.reset_command_pool(pool, vk::CommandPoolResetFlags::empty()) }.doing("starting a frame")
    }

    /// Starts the next frame, whose slot must be new or recycled.
    pub fn begin(&self) -> Result<Commands<'_>> {
        let slot = &self.slots[self.next_slot()];
        let info = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        unsafe { self.gpu.raw.begin_command_buffer(slot.commands, &info) }.doing("starting a frame")?;
        Ok(self.timed(slot.commands))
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
            raw,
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
        let commands = self.slots[self.next_slot()].commands;
        unsafe { self.gpu.raw.end_command_buffer(commands) }.doing("ending a frame")?;
        self.send(&[vk::CommandBufferSubmitInfo::default().command_buffer(commands)], image, self.submitted + 1)?;
        self.submitted += 1;
        Ok(())
    }

    fn send(&self, buffers: &[vk::CommandBufferSubmitInfo], image: Option<&Acquired>, frames: u64) -> Result<()> {
        let at = |semaphore, stage| vk::SemaphoreSubmitInfo::default().semaphore(semaphore).stage_mask(stage);
        let (mut waits, mut signals) = (ArrayVec::<_, 1>::new(), ArrayVec::<_, 2>::new());
        signals.push(at(self.finished, Stage::ALL_COMMANDS).value(frames));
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
            self.send(&[], None, self.submitted)?;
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
        unsafe {
            for slot in &self.slots {
                self.gpu.raw.destroy_command_pool(slot.pool, None);
            }
            self.gpu.raw.destroy_semaphore(self.finished, None);
        }
    }
}
