//! Pipeline barriers. The caller places each, and says what comes after it; the resources know what came before.

use std::sync::atomic::Ordering;

use arrayvec::ArrayVec;
use ash::vk;

use super::image::whole;
use super::tracking::{MAX_USES, Resource};
use super::{Access, Commands, Use, Uses};

impl Commands<'_> {
    /// One `vkCmdPipelineBarrier2`, for those of the uses that have anything to wait for, or none if none has.
    /// `hazard` says what would go wrong without it.
    pub fn barrier<'a>(
        &self,
        #[cfg_attr(not(test), expect(unused))] hazard: &'static str,
        passes: impl IntoIterator<Item = impl IntoIterator<Item = Use<'a>>>,
    ) {
        let mut uses = Uses::default();
        passes.into_iter().for_each(|pass| uses.extend(pass));
        let (mut buffers, mut images) = (ArrayVec::<_, MAX_USES>::new(), ArrayVec::<_, MAX_USES>::new());
        for next in &uses.0 {
            self.secondaries.note(next.tracked);
            let (Some(before), after) = (next.begin(), next.access) else { continue };
            match next.tracked.resource {
                Resource::Buffer(buffer) => buffers.push(
                    vk::BufferMemoryBarrier2::default()
                        .src_stage_mask(before.stages)
                        .src_access_mask(before.flags)
                        .dst_stage_mask(after.stages)
                        .dst_access_mask(after.flags)
                        .buffer(buffer)
                        .size(vk::WHOLE_SIZE),
                ),
                Resource::Image(image, aspect) => images.push(
                    vk::ImageMemoryBarrier2::default()
                        .src_stage_mask(before.stages)
                        .src_access_mask(before.flags)
                        .old_layout(before.layout)
                        .dst_stage_mask(after.stages)
                        .dst_access_mask(after.flags)
                        .new_layout(after.layout)
                        .image(image)
                        .subresource_range(whole(aspect)),
                ),
            }
        }
        if buffers.is_empty() && images.is_empty() {
            return;
        }
        #[cfg(test)]
        if self.gpu.probe.drops(hazard, &buffers, &images) {
            return;
        }
        let info = vk::DependencyInfo::default().buffer_memory_barriers(&buffers).image_memory_barriers(&images);
        unsafe { self.gpu.raw.cmd_pipeline_barrier2(self.raw.get(), &info) };
    }

    pub(super) fn full_barrier_if_asked(&self) {
        if self.gpu.full_barriers.load(Ordering::Relaxed) {
            let Access { stages, flags, .. } = Access::ANYTHING;
            let all = [vk::MemoryBarrier2::default()
                .src_stage_mask(stages)
                .src_access_mask(flags)
                .dst_stage_mask(stages)
                .dst_access_mask(flags)];
            unsafe {
                self.gpu.raw.cmd_pipeline_barrier2(self.raw.get(), &vk::DependencyInfo::default().memory_barriers(&all))
            };
        }
    }
}
