//! How the tests watch a device, and break it.

use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use ash::vk::{self, Handle};

/// One `vkCmdPipelineBarrier2`.
#[derive(Clone, Debug)]
pub struct SeenBarrier {
    pub hazard: &'static str,
    /// The names of its buffers and images.
    pub resources: Vec<String>,
    /// On either side.
    pub stages: vk::PipelineStageFlags2,
}

/// Stand-ins for a device's own limits.
#[derive(Default)]
pub struct MemoryLimits {
    pub budget_bytes: Option<u64>,
    pub max_allocation_bytes: Option<u64>,
    /// Whatever the budget says, as when another program has taken the rest.
    pub fails_above_bytes: Option<u64>,
}

#[derive(Default)]
pub struct Probe {
    pub memory: Mutex<MemoryLimits>,
    /// Unless it is 0, it takes the place of the pixels in a piece of a frame.
    pub piece_pixels: AtomicU32,
    pub submissions: AtomicU32,
    /// Every submission fails as it does on a lost device.
    pub is_lost: AtomicBool,
    /// Barriers with this hazard are left out, to see whether validation misses them.
    pub dropped: Mutex<Option<&'static str>>,
    /// While this is `Some`, it gathers every barrier, in order.
    pub barriers: Mutex<Option<Vec<SeenBarrier>>>,
    /// Descriptor updates, waits for an idle queue, and submissions that are waited for at once.
    pub disturbances: AtomicU32,
    /// How many have been made.
    pub pipelines: AtomicU32,
    /// Takes the paths that a software driver is spared.
    pub poses_as_hardware: AtomicBool,
    /// Has shaders write a negative colour for light that is not finite, where they would clamp it out of sight.
    pub shows_bad_light: AtomicBool,
    /// Even on a driver that is usually spared it.
    pub culls_back_faces: AtomicBool,
    /// Fails as a device that is out of memory would.
    pub refuses_pipelines: AtomicBool,
    names: Mutex<HashMap<u64, String>>,
}

impl Probe {
    /// Turns off all that an earlier test turned on.
    pub fn reset(&self) {
        (*self.dropped.lock().unwrap(), *self.barriers.lock().unwrap()) = (None, None);
        *self.memory.lock().unwrap() = MemoryLimits::default();
        self.piece_pixels.store(0, Ordering::Relaxed);
        self.is_lost.store(false, Ordering::Relaxed);
        for switch in [&self.poses_as_hardware, &self.shows_bad_light, &self.culls_back_faces, &self.refuses_pipelines]
        {
            switch.store(false, Ordering::Relaxed);
        }
    }

    pub fn name(&self, handle: impl Handle, name: &str) {
        self.names.lock().unwrap().insert(handle.as_raw(), name.into());
    }

    pub fn drops(
        &self,
        hazard: &'static str,
        buffers: &[vk::BufferMemoryBarrier2],
        images: &[vk::ImageMemoryBarrier2],
    ) -> bool {
        if let Some(seen) = &mut *self.barriers.lock().unwrap() {
            let buffers = buffers.iter().map(|it| (it.buffer.as_raw(), it.src_stage_mask | it.dst_stage_mask));
            let all = buffers.chain(images.iter().map(|it| (it.image.as_raw(), it.src_stage_mask | it.dst_stage_mask)));
            let names = self.names.lock().unwrap();
            let resources = all.clone().map(|(handle, _)| names.get(&handle).cloned().unwrap_or_default()).collect();
            let stages = all.fold(vk::PipelineStageFlags2::NONE, |all, (_, stages)| all | stages);
            seen.push(SeenBarrier { hazard, resources, stages });
        }
        *self.dropped.lock().unwrap() == Some(hazard)
    }

    pub fn watches_barriers(&self) -> bool {
        self.dropped.lock().unwrap().is_some() || self.barriers.lock().unwrap().is_some()
    }

    pub fn submit(&self) -> ash::prelude::VkResult<()> {
        self.submissions.fetch_add(1, Ordering::Relaxed);
        if self.is_lost.load(Ordering::Relaxed) { Err(vk::Result::ERROR_DEVICE_LOST) } else { Ok(()) }
    }

    pub fn disturb(&self) {
        self.disturbances.fetch_add(1, Ordering::Relaxed);
    }
}
