//! A frame's primary command buffers. A large picture goes in several, each submitted by itself, because a driver's
//! watchdog resets a GPU that spends about two seconds on one submission.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use ash::prelude::VkResult;
use ash::vk;

use super::Gpu;
use super::failure::Doing;
use crate::Result;

pub struct Pieces {
    pool: vk::CommandPool,
    buffers: RefCell<Vec<vk::CommandBuffer>>,
    /// How many of them this frame has begun.
    begun: Cell<usize>,
    name: String,
    gpu: Arc<Gpu>,
}

impl Pieces {
    /// The pixels that one piece shades when no one waits for the frame. That is about a fifth of a second on an
    /// integrated GPU, and a second with direct blending.
    pub const STILL_PIXELS: u32 = 1 << 22;
    /// The same in real time. Each piece draws the triangles again, so any screen up to 5K has just one.
    pub const REAL_TIME_PIXELS: u32 = 1 << 24;

    pub(super) fn new(gpu: &Arc<Gpu>, name: &str) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(gpu.adapter.queue_family);
        let pool = gpu.created(name, unsafe { gpu.raw.create_command_pool(&info, None) })?;
        Ok(Self { pool, buffers: RefCell::default(), begun: Cell::new(0), name: name.into(), gpu: gpu.clone() })
    }

    /// The last frame's must have finished.
    pub(super) fn recycle(&self) -> Result<()> {
        self.begun.set(0);
        unsafe { self.gpu.raw.reset_command_pool(self.pool, Default::default()) }.doing("starting a frame")
    }

    /// Begins one more, and leaves the last as it is.
    pub(super) fn begin(&self) -> VkResult<vk::CommandBuffer> {
        let (mut buffers, index) = (self.buffers.borrow_mut(), self.begun.get());
        if index == buffers.len() {
            let info = vk::CommandBufferAllocateInfo::default().command_pool(self.pool).command_buffer_count(1);
            buffers.extend(unsafe { self.gpu.raw.allocate_command_buffers(&info) }?);
            self.gpu.name(buffers[index], &self.name);
        }
        let info = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        unsafe { self.gpu.raw.begin_command_buffer(buffers[index], &info) }?;
        self.begun.set(index + 1);
        Ok(buffers[index])
    }

    /// Ends them all, and hands over each in order, with whether it is the last.
    pub(super) fn end(&self, mut submit: impl FnMut(vk::CommandBuffer, bool) -> Result<()>) -> Result<()> {
        let buffers = &self.buffers.borrow()[..self.begun.get()];
        buffers.iter().try_for_each(|&it| unsafe { self.gpu.raw.end_command_buffer(it) }).doing("ending a frame")?;
        (1..).zip(buffers).try_for_each(|(count, &buffer)| submit(buffer, count == buffers.len()))
    }
}

impl Drop for Pieces {
    fn drop(&mut self) {
        unsafe { self.gpu.raw.destroy_command_pool(self.pool, None) };
    }
}
