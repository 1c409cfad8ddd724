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

#[derive(Default)]
pub struct Probe {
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

    pub fn disturb(&self) {
        self.disturbances.fetch_add(1, Ordering::Relaxed);
    }
}
