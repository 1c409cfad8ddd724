//! Recording. Nothing here allocates, and nothing places a barrier behind the caller's back.

use std::ffi::CStr;
use std::sync::atomic::Ordering;

use arrayvec::ArrayVec;
use ash::vk;
use bytemuck::Pod;
use glam::UVec3;

use super::access::Resource;
use super::image::whole;
use super::journal::{Command, Entry, Journal};
use super::routines::{Routine, Routines};
use super::timing::PassTimer;
use super::{Access, Attachment, Barrier, Buffer, DescriptorSet, Gpu, Pipeline, Target};

/// A command buffer that is being recorded.
pub struct Commands<'a> {
    pub(super) raw: vk::CommandBuffer,
    pub(super) gpu: &'a Gpu,
    pub(super) timer: &'a PassTimer,
    pub(super) routines: &'a Routines,
    pub(super) journal: Option<&'a Journal>,
}

impl Commands<'_> {
    /// Labels and times whatever `record` records.
    pub fn pass(&self, name: &'static CStr, record: impl FnOnce()) {
        if let Some(utils) = &self.gpu.debug_utils {
            unsafe { utils.cmd_begin_debug_utils_label(self.raw, &vk::DebugUtilsLabelEXT::default().label_name(name)) };
        }
        self.timer.time(self, name, record);
        if let Some(utils) = &self.gpu.debug_utils {
            unsafe { utils.cmd_end_debug_utils_label(self.raw) };
        }
        if self.gpu.full_barriers.load(Ordering::Relaxed) {
            let Access { stages, flags, .. } = Access::ANYTHING;
            let all = [vk::MemoryBarrier2::default()
                .src_stage_mask(stages)
                .src_access_mask(flags)
                .dst_stage_mask(stages)
                .dst_access_mask(flags)];
            unsafe {
                self.gpu.raw.cmd_pipeline_barrier2(self.raw, &vk::DependencyInfo::default().memory_barriers(&all))
            };
        }
    }

    /// Runs what `record` recorded in an earlier frame, if that still holds. Nothing stays bound afterwards.
    pub fn repeat(&self, routine: Routine, record: impl Fn(&Commands)) {
        let is_watched = self.journal.is_some();
        #[cfg(test)]
        let is_watched = is_watched || self.gpu.probe.watches_barriers();
        // With no memory for a buffer of their own, the commands go into this one, which reports its own failure.
        match (!is_watched).then(|| self.routines.buffer(routine, self, &record)) {
            Some(Ok(buffer)) => unsafe { self.gpu.raw.cmd_execute_commands(self.raw, &[buffer]) },
            _ => record(self),
        }
    }

    /// One `vkCmdPipelineBarrier2`. `hazard` says what would go wrong without it.
    pub fn barrier(&self, #[cfg_attr(not(test), expect(unused))] hazard: &'static str, barriers: &[Barrier]) {
        #[cfg(test)]
        if self.gpu.probe.drops(hazard) {
            return;
        }
        let mut buffers = ArrayVec::<_, 48>::new();
        let mut images = ArrayVec::<_, 24>::new();
        for Barrier { resource, before, after } in barriers {
            match *resource {
                Resource::Buffer(buffer) => buffers.push(
                    vk::BufferMemoryBarrier2::default()
                        .src_stage_mask(before.stages)
                        .src_access_mask(before.writes())
                        .dst_stage_mask(after.stages)
                        .dst_access_mask(after.flags)
                        .buffer(buffer)
                        .size(vk::WHOLE_SIZE),
                ),
                Resource::Image(image, aspect) => images.push(
                    vk::ImageMemoryBarrier2::default()
                        .src_stage_mask(before.stages)
                        .src_access_mask(before.writes())
                        .old_layout(before.layout)
                        .dst_stage_mask(after.stages)
                        .dst_access_mask(after.flags)
                        .new_layout(after.layout)
                        .image(image)
                        .subresource_range(whole(aspect)),
                ),
            }
        }
        let info = vk::DependencyInfo::default().buffer_memory_barriers(&buffers).image_memory_barriers(&images);
        unsafe { self.gpu.raw.cmd_pipeline_barrier2(self.raw, &info) };
    }

    pub fn bind(&self, pipeline: &Pipeline, sets: &[&DescriptorSet]) {
        self.note(|| Command::Pipeline(pipeline.raw));
        unsafe { self.gpu.raw.cmd_bind_pipeline(self.raw, pipeline.bind_point(), pipeline.raw) };
        self.bind_sets(pipeline, 0, sets);
    }

    /// Those from number `first` on, for the pipeline that is bound.
    pub fn bind_sets(&self, pipeline: &Pipeline, first: u32, sets: &[&DescriptorSet]) {
        (first..).zip(sets).for_each(|(number, set)| self.note(|| Command::Set(number, set.raw)));
        let sets: ArrayVec<_, 4> = sets.iter().map(|set| set.raw).collect();
        unsafe {
            self.gpu.raw.cmd_bind_descriptor_sets(self.raw, pipeline.bind_point(), pipeline.layout, first, &sets, &[])
        };
    }

    pub fn push(&self, pipeline: &Pipeline, constants: &impl Pod) {
        let bytes = bytemuck::bytes_of(constants);
        self.note(|| Command::Push(bytes.to_vec()));
        unsafe { self.gpu.raw.cmd_push_constants(self.raw, pipeline.layout, pipeline.stages, 0, bytes) };
    }

    pub fn dispatch(&self, groups: UVec3) {
        self.note(|| Command::Dispatch(groups));
        unsafe { self.gpu.raw.cmd_dispatch(self.raw, groups.x, groups.y, groups.z) };
    }

    pub(super) fn dispatch_indirect(&self, arguments: &Buffer, offset: usize) {
        self.note(|| Command::DispatchIndirect(arguments.raw, offset as u64));
        unsafe { self.gpu.raw.cmd_dispatch_indirect(self.raw, arguments.raw, offset as u64) };
    }

    /// Over the whole of the attachments, which have one size. Clip space has y up, as it has in other APIs.
    pub fn render(&self, colours: &[Attachment], depth: Option<Attachment>, draw: impl FnOnce()) {
        self.note(|| Command::BeginRendering {
            colours: colours.iter().map(Attachment::noted).collect(),
            depth: depth.as_ref().map(Attachment::noted),
        });
        let size = colours.first().or(depth.as_ref()).expect("a pass draws into something").size();
        let area = vk::Rect2D::default().extent(vk::Extent2D { width: size.x, height: size.y });
        let colours: ArrayVec<_, 4> = colours.iter().map(Attachment::info).collect();
        let depth = depth.as_ref().map(Attachment::info);
        let mut info = vk::RenderingInfo::default().render_area(area).layer_count(1).color_attachments(&colours);
        if let Some(depth) = &depth {
            info = info.depth_attachment(depth);
        }
        let [width, height] = size.as_vec2().into();
        let viewport = vk::Viewport { x: 0.0, y: height, width, height: -height, min_depth: 0.0, max_depth: 1.0 };

        unsafe {
            self.gpu.raw.cmd_begin_rendering(self.raw, &info);
            self.gpu.raw.cmd_set_viewport(self.raw, 0, &[viewport]);
            self.gpu.raw.cmd_set_scissor(self.raw, 0, &[area]);
        }
        draw();
        self.note(|| Command::EndRendering);

        unsafe { self.gpu.raw.cmd_end_rendering(self.raw) };
    }

    /// One triangle, for `fullscreen.vert`.
    pub fn draw_fullscreen(&self) {
        self.draw(3);
    }

    pub fn draw(&self, vertices: u32) {
        self.note(|| Command::Draw { vertices });
        unsafe { self.gpu.raw.cmd_draw(self.raw, vertices, 1, 0, 0) };
    }

    /// A draw of the first `count` indices for each instance. Only the baseline that selects on the CPU does this.
    pub fn draw_each(&self, indices: &Buffer, count: u32, instances: std::ops::Range<u32>) {
        unsafe {
            self.gpu.raw.cmd_bind_index_buffer(self.raw, indices.raw, 0, vk::IndexType::UINT16);
            instances.for_each(|instance| self.gpu.raw.cmd_draw_indexed(self.raw, count, 1, 0, 0, instance));
        }
    }

    /// Draws the one command at `offset`, if it has any instances. They serve as its count, because after a counted
    /// draw lavapipe in Mesa 22 goes on using that count for plain ones.
    pub fn draw_indirect(&self, indices: &Buffer, draws: &Buffer, offset: usize) {
        let instances = std::mem::offset_of!(vk::DrawIndexedIndirectCommand, instance_count);
        self.draw_counted(indices, draws, offset, offset + instances, 1);
    }

    /// Draws up to `most` of the commands at `draws_offset`, as many as the word at `count_offset` says.
    /// A device without draw-indirect-count runs all of them, so the rest must have no instances.
    pub fn draw_counted(&self, indices: &Buffer, draws: &Buffer, draws_offset: usize, count_offset: usize, most: u32) {
        let (device, indices, draws, offset) = (&self.gpu.raw, indices.raw, draws.raw, draws_offset as u64);
        let count_offset = self.gpu.info().draw_indirect_count.then_some(count_offset as u64);
        self.note(|| Command::DrawIndirect { indices, draws, offset, count_offset, most });
        let stride = size_of::<vk::DrawIndexedIndirectCommand>() as u32;
        unsafe {
            device.cmd_bind_index_buffer(self.raw, indices, 0, vk::IndexType::UINT16);
            match count_offset {
                Some(count) => {
                    device.cmd_draw_indexed_indirect_count(self.raw, draws, offset, draws, count, most, stride)
                }
                None => device.cmd_draw_indexed_indirect(self.raw, draws, offset, most, stride),
            }
        }
    }

    /// Fills the whole of `to`.
    pub fn copy(&self, from: &Buffer, from_offset: usize, to: &Buffer) {
        let region = vk::BufferCopy { src_offset: from_offset as u64, dst_offset: 0, size: to.size() };
        self.note(|| Command::Copy { from: from.raw, to: to.raw, region });
        unsafe { self.gpu.raw.cmd_copy_buffer(self.raw, from.raw, to.raw, &[region]) };
    }

    /// Any word but 0 is garbage, for validation, and is not noted.
    pub fn fill(&self, buffer: &Buffer, word: u32) {
        if word == 0 {
            self.note(|| Command::Zero(buffer.raw));
        }
        unsafe { self.gpu.raw.cmd_fill_buffer(self.raw, buffer.raw, 0, vk::WHOLE_SIZE, word) };
    }

    pub(super) fn upload(&self, from: &Buffer, to: vk::Buffer, regions: &[vk::BufferCopy]) {
        for &vk::BufferCopy { src_offset, dst_offset, size } in regions {
            self.note(|| Command::Write { to, offset: dst_offset, bytes: from.staged(src_offset, size) });
        }
        unsafe { self.gpu.raw.cmd_copy_buffer(self.raw, from.raw, to, regions) };
    }

    pub(super) fn upload_image(
        &self,
        from: &Buffer,
        to: vk::Image,
        regions: &[vk::BufferImageCopy],
        bytes_in: impl Fn(vk::Extent3D) -> u64,
    ) {
        for &region in regions {
            let bytes = bytes_in(region.image_extent);
            self.note(|| Command::WriteImage { to, region, bytes: from.staged(region.buffer_offset, bytes) });
        }
        let layout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;
        unsafe { self.gpu.raw.cmd_copy_buffer_to_image(self.raw, from.raw, to, layout, regions) };
    }

    pub(super) fn copy_from_image(&self, from: &Target, to: &Buffer, region: vk::BufferImageCopy) {
        let layout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
        unsafe { self.gpu.raw.cmd_copy_image_to_buffer(self.raw, from.image, layout, to.raw, &[region]) };
    }

    pub(super) fn clear(&self, image: &Target, float32: [f32; 4]) {
        let (layout, colour) = (vk::ImageLayout::TRANSFER_DST_OPTIMAL, vk::ClearColorValue { float32 });
        unsafe { self.gpu.raw.cmd_clear_color_image(self.raw, image.image, layout, &colour, &[image.whole()]) };
    }

    fn note(&self, command: impl FnOnce() -> Command) {
        if let Some(journal) = self.journal {
            journal.add(Entry::Command(command()));
        }
    }
}
