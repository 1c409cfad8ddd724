//! Chains of dispatches that are the same from frame to frame, kept in secondary command buffers.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::prelude::VkResult;
use ash::vk;

use super::{Commands, Gpu};
use crate::Result;

/// Names a chain of commands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Routine {
    pub name: &'static str,
    /// Stands for all that the commands depend on, besides what is reached through descriptors.
    pub variant: u32,
}

impl Routine {
    /// One that has no variants.
    pub fn named(name: &'static str) -> Self {
        Self { name, variant: 0 }
    }
}

struct Kept {
    name: &'static str,
    /// The variant, and the device's count of descriptor updates, any of which may have spoilt it.
    recorded: Option<(u32, u64)>,
    raw: vk::CommandBuffer,
}

/// Those of one frame in flight. So none is in use while that frame is recorded.
pub struct Routines {
    pool: vk::CommandPool,
    kept: RefCell<Vec<Kept>>,
    gpu: Arc<Gpu>,
}

impl Routines {
    pub fn new(gpu: &Arc<Gpu>, name: &str) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER)
            .queue_family_index(gpu.adapter.queue_family);
        let pool = gpu.created(name, unsafe { gpu.raw.create_command_pool(&info, None) })?;
        Ok(Self { pool, kept: RefCell::new(Vec::with_capacity(8)), gpu: gpu.clone() })
    }

    /// Calls `record` only if what it recorded last time is out of date.
    pub fn buffer(
        &self,
        Routine { name, variant }: Routine,
        outer: &Commands,
        record: impl FnOnce(&Commands),
    ) -> VkResult<vk::CommandBuffer> {
        let (device, mut all) = (&self.gpu.raw, self.kept.borrow_mut());
        let index = all.iter().position(|kept| kept.name == name).unwrap_or(all.len());
        if index == all.len() {
            let info = vk::CommandBufferAllocateInfo::default()
                .command_pool(self.pool)
                .level(vk::CommandBufferLevel::SECONDARY)
                .command_buffer_count(1);
            let raw = unsafe { device.allocate_command_buffers(&info) }?[0];
            self.gpu.name(raw, name);
            all.push(Kept { name, recorded: None, raw });
        }
        let (kept, wanted) = (&mut all[index], Some((variant, self.gpu.descriptor_updates.load(Ordering::Relaxed))));
        if kept.recorded != wanted {
            kept.recorded = None;
            let nothing = vk::CommandBufferInheritanceInfo::default();
            let info = vk::CommandBufferBeginInfo::default().inheritance_info(&nothing);
            unsafe { device.begin_command_buffer(kept.raw, &info) }?;
            record(&Commands { raw: kept.raw, ..*outer });
            unsafe { device.end_command_buffer(kept.raw) }?;
            kept.recorded = wanted;
        }
        Ok(kept.raw)
    }
}

impl Drop for Routines {
    fn drop(&mut self) {
        unsafe { self.gpu.raw.destroy_command_pool(self.pool, None) };
    }
}
