//! Cached secondary command buffers, for chains of dispatches that are the same from frame to frame.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::prelude::VkResult;
use ash::vk;

use super::tracking::{History, Tracked};
use super::{Commands, Gpu};
use crate::Result;

/// What the barriers in a buffer take a resource's history to be, and what they leave it as.
struct Transition {
    tracked: Tracked,
    before: History,
    after: History,
}

struct Secondary {
    name: &'static str,
    /// The variant and the device's generation that it was recorded for.
    recorded: Option<(u32, u64)>,
    transitions: Vec<Transition>,
    raw: vk::CommandBuffer,
}

/// Those of one frame in flight. So none is in use while that frame is recorded.
pub struct Secondaries {
    pool: vk::CommandPool,
    cached: RefCell<Vec<Secondary>>,
    /// Those of the buffer that is being recorded, if one is.
    open: RefCell<Option<Vec<Transition>>>,
    gpu: Arc<Gpu>,
}

impl Secondaries {
    pub fn new(gpu: &Arc<Gpu>, name: &str) -> Result<Self> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER)
            .queue_family_index(gpu.adapter.queue_family);
        let pool = gpu.created(name, unsafe { gpu.raw.create_command_pool(&info, None) })?;
        Ok(Self { pool, cached: RefCell::default(), open: RefCell::default(), gpu: gpu.clone() })
    }

    /// Calls `record` only if what it recorded last time is out of date. After an error no history has changed.
    pub fn buffer(
        &self,
        name: &'static str,
        variant: u32,
        outer: &Commands,
        record: impl FnOnce(&Commands),
    ) -> VkResult<vk::CommandBuffer> {
        let mut cached = self.cached.borrow_mut();
        let index = cached.iter().position(|secondary| secondary.name == name).unwrap_or(cached.len());
        if index == cached.len() {
            cached.push(Secondary { name, recorded: None, transitions: Vec::new(), raw: self.allocate(name)? });
        }
        let (secondary, wanted) = (&mut cached[index], Some((variant, self.gpu.generation.load(Ordering::Relaxed))));
        if secondary.recorded != wanted || secondary.transitions.iter().any(|it| *it.tracked.history() != it.before) {
            secondary.recorded = None;
            self.record(secondary, outer, record)?;
            secondary.recorded = wanted;
        }
        secondary.transitions.iter().for_each(|it| it.tracked.history().clone_from(&it.after));
        Ok(secondary.raw)
    }

    /// Called before a barrier changes a resource's history.
    pub(super) fn note(&self, tracked: &Tracked) {
        if let Some(open) = &mut *self.open.borrow_mut()
            && open.iter().all(|it| it.tracked.resource != tracked.resource)
        {
            let history = tracked.history().clone();
            open.push(Transition { tracked: tracked.clone(), before: history.clone(), after: history });
        }
    }

    fn allocate(&self, name: &str) -> VkResult<vk::CommandBuffer> {
        let info = vk::CommandBufferAllocateInfo::default()
            .command_pool(self.pool)
            .level(vk::CommandBufferLevel::SECONDARY)
            .command_buffer_count(1);
        let raw = unsafe { self.gpu.raw.allocate_command_buffers(&info) }?[0];
        self.gpu.name(raw, name);
        Ok(raw)
    }

    /// Leaves the histories as they were.
    fn record(&self, secondary: &mut Secondary, outer: &Commands, record: impl FnOnce(&Commands)) -> VkResult<()> {
        let nothing = vk::CommandBufferInheritanceInfo::default();
        let info = vk::CommandBufferBeginInfo::default().inheritance_info(&nothing);
        unsafe { self.gpu.raw.begin_command_buffer(secondary.raw, &info) }?;
        secondary.transitions.clear();
        self.open.replace(Some(std::mem::take(&mut secondary.transitions)));
        record(&Commands { raw: secondary.raw.into(), pieces: None, open_label: None.into(), ..*outer });
        secondary.transitions = self.open.take().unwrap_or_default();
        for Transition { tracked, before, after } in &mut secondary.transitions {
            *after = std::mem::replace(&mut *tracked.history(), before.clone());
        }
        unsafe { self.gpu.raw.end_command_buffer(secondary.raw) }
    }
}

impl Drop for Secondaries {
    fn drop(&mut self) {
        unsafe { self.gpu.raw.destroy_command_pool(self.pool, None) };
    }
}
