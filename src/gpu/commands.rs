//! Recording. Nothing here allocates, and nothing places a barrier behind the caller's back.

use std::ffi::CStr;
use std::sync::atomic::Ordering;

use arrayvec::ArrayVec;
use ash::vk;
use bytemuck::Pod;
use glam::{UVec2, UVec3};

use super::access::Resource;
use super::image::whole;
use super::timing::PassTimer;
use super::{Access, Barrier, Buffer, DescriptorSet, Gpu, Pipeline, Target};

/// An image to draw into.
#[derive(Clone, Copy)]
pub struct Attachment<'a> {
    target: &'a Target,
    load: vk::AttachmentLoadOp,
    resolved: Option<&'a Target>,
}

impl<'a> Attachment<'a> {
    /// Starts as zeros, which in a reversed depth buffer is infinitely far.
    pub fn cleared(target: &'a Target) -> Self {
        Self { target, load: vk::AttachmentLoadOp::CLEAR, resolved: None }
    }

    /// For a pass that covers every pixel.
    pub fn overwritten(target: &'a Target) -> Self {
        Self { target, load: vk::AttachmentLoadOp::DONT_CARE, resolved: None }
    }

    /// As an earlier pass left it.
    pub fn kept(target: &'a Target) -> Self {
        Self { target, load: vk::AttachmentLoadOp::LOAD, resolved: None }
    }

    /// Ends by writing the mean of its samples to another image.
    pub fn resolved_into(self, mean: &'a Target) -> Self {
        Self { resolved: Some(mean), ..self }
    }

    fn info(&self) -> vk::RenderingAttachmentInfo<'static> {
        let info = vk::RenderingAttachmentInfo::default()
            .image_view(self.target.view)
            .image_layout(vk::ImageLayout::ATTACHMENT_OPTIMAL)
            .load_op(self.load)
            .store_op(vk::AttachmentStoreOp::STORE);
        self.resolved.map_or(info, |mean| {
            info.resolve_mode(vk::ResolveModeFlags::AVERAGE)
                .resolve_image_view(mean.view)
                .resolve_image_layout(vk::ImageLayout::ATTACHMENT_OPTIMAL)
        })
    }
}

/// A command buffer that is being recorded.
pub struct Commands<'a> {
    pub(super) raw: vk::CommandBuffer,
    pub(super) gpu: &'a Gpu,
    pub(super) timer: &'a PassTimer,
}

impl Commands<'_> {
    /// Labels and times whatever `record` records.
    pub fn pass(&self, name: &'static CStr, record: impl FnOnce()) {
        if let Some(utils) = &self.gpu.debug_utils {
            unsafe { utils.cmd_begin_debug_utils_label(self.raw, &vk::DebugUtilsLabelEXT::default().label_name(name)) };
        }
        self.timer.time(self, name, record);
        self.full_barrier();
        if let Some(utils) = &self.gpu.debug_utils {
            unsafe { utils.cmd_end_debug_utils_label(self.raw) };
        }
    }

    /// Makes everything so far finish, and be seen, before anything more starts. Only if the switch is on.
    fn full_barrier(&self) {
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

    /// One `vkCmdPipelineBarrier2`. `hazard` says what would go wrong without it.
    pub fn barrier(&self, #[cfg_attr(not(test), expect(unused))] hazard: &str, barriers: &[Barrier]) {
        #[cfg(test)]
        if self.gpu.dropped_barrier.get() == Some(&hazard) {
            return;
        }
        let mut buffers = ArrayVec::<_, 16>::new();
        let mut images = ArrayVec::<_, 16>::new();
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
        let point = match pipeline.stages {
            vk::ShaderStageFlags::COMPUTE => vk::PipelineBindPoint::COMPUTE,
            _ => vk::PipelineBindPoint::GRAPHICS,
        };
        let sets: ArrayVec<_, 4> = sets.iter().map(|set| set.raw).collect();
        unsafe {
            self.gpu.raw.cmd_bind_pipeline(self.raw, point, pipeline.raw);
            self.gpu.raw.cmd_bind_descriptor_sets(self.raw, point, pipeline.layout, 0, &sets, &[]);
        }
    }

    pub fn push(&self, pipeline: &Pipeline, constants: &impl Pod) {
        let bytes = bytemuck::bytes_of(constants);
        unsafe { self.gpu.raw.cmd_push_constants(self.raw, pipeline.layout, pipeline.stages, 0, bytes) };
    }

    pub fn dispatch(&self, groups: UVec3) {
        unsafe { self.gpu.raw.cmd_dispatch(self.raw, groups.x, groups.y, groups.z) };
    }

    pub fn dispatch_indirect(&self, arguments: &Buffer, offset: usize) {
        unsafe { self.gpu.raw.cmd_dispatch_indirect(self.raw, arguments.raw, offset as u64) };
    }

    /// Dynamic rendering over the whole of the attachments, which have one size.
    pub fn render(&self, colours: &[Attachment], depth: Option<Attachment>, draw: impl FnOnce()) {
        let size = colours.first().or(depth.as_ref()).expect("a pass draws into something").target.size;
        let area = vk::Rect2D::default().extent(vk::Extent2D { width: size.x, height: size.y });
        let colours: ArrayVec<_, 4> = colours.iter().map(Attachment::info).collect();
        let depth = depth.as_ref().map(Attachment::info);
        let mut info = vk::RenderingInfo::default().render_area(area).layer_count(1).color_attachments(&colours);
        if let Some(depth) = &depth {
            info = info.depth_attachment(depth);
        }
        unsafe { self.gpu.raw.cmd_begin_rendering(self.raw, &info) };
        self.viewport(UVec2::ZERO, size);
        draw();
        unsafe { self.gpu.raw.cmd_end_rendering(self.raw) };
    }

    /// Draws into a rectangle of the attachments from here on.
    pub fn viewport(&self, corner: UVec2, size: UVec2) {
        let [x, y, width, height] = [corner.x, corner.y, size.x, size.y].map(|pixels| pixels as f32);
        let offset = vk::Offset2D { x: corner.x as i32, y: corner.y as i32 };
        let scissor = vk::Rect2D { offset, extent: vk::Extent2D { width: size.x, height: size.y } };
        let viewport = vk::Viewport { x, y, width, height, min_depth: 0.0, max_depth: 1.0 };
        unsafe {
            self.gpu.raw.cmd_set_viewport(self.raw, 0, &[viewport]);
            self.gpu.raw.cmd_set_scissor(self.raw, 0, &[scissor]);
        }
    }

    /// Draws the one command at `offset`, if it has any instances. They serve as its count, because after a counted
    /// draw lavapipe in Mesa 22 goes on using that count for plain ones.
    pub fn draw_indirect(&self, indices: &Buffer, draws: &Buffer, offset: usize) {
        let instances = std::mem::offset_of!(vk::DrawIndexedIndirectCommand, instance_count);
        self.draw_counted(indices, draws, offset, offset + instances, 1);
    }

    /// One triangle, for `fullscreen.vert`.
    pub fn draw_fullscreen(&self) {
        unsafe { self.gpu.raw.cmd_draw(self.raw, 3, 1, 0, 0) };
    }

    /// Draws up to `most` of the commands at `draws_offset`, as many as the word at `count_offset` says.
    /// A device without draw-indirect-count runs all of them, so the rest must have no instances.
    pub fn draw_counted(&self, indices: &Buffer, draws: &Buffer, draws_offset: usize, count_offset: usize, most: u32) {
        let (device, raw, offset) = (&self.gpu.raw, draws.raw, draws_offset as u64);
        let stride = size_of::<vk::DrawIndexedIndirectCommand>() as u32;
        unsafe {
            device.cmd_bind_index_buffer(self.raw, indices.raw, 0, vk::IndexType::UINT16);
            if self.gpu.info().draw_indirect_count {
                device.cmd_draw_indexed_indirect_count(self.raw, raw, offset, raw, count_offset as u64, most, stride);
            } else {
                device.cmd_draw_indexed_indirect(self.raw, raw, offset, most, stride);
            }
        }
    }

    pub fn copy(&self, from: &Buffer, from_offset: u64, to: &Buffer, to_offset: u64, size: u64) {
        self.copy_raw(from, to.raw, vk::BufferCopy { src_offset: from_offset, dst_offset: to_offset, size });
    }

    pub fn fill(&self, buffer: &Buffer, word: u32) {
        unsafe { self.gpu.raw.cmd_fill_buffer(self.raw, buffer.raw, 0, vk::WHOLE_SIZE, word) };
    }

    pub(super) fn copy_raw(&self, from: &Buffer, to: vk::Buffer, region: vk::BufferCopy) {
        unsafe { self.gpu.raw.cmd_copy_buffer(self.raw, from.raw, to, &[region]) };
    }

    pub(super) fn copy_to_image(&self, from: &Buffer, to: vk::Image, region: vk::BufferImageCopy) {
        let layout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;
        unsafe { self.gpu.raw.cmd_copy_buffer_to_image(self.raw, from.raw, to, layout, &[region]) };
    }

    pub(super) fn copy_from_image(&self, from: &Target, to: &Buffer, region: vk::BufferImageCopy) {
        let layout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
        unsafe { self.gpu.raw.cmd_copy_image_to_buffer(self.raw, from.image, layout, to.raw, &[region]) };
    }

    pub(super) fn clear(&self, image: &Target, float32: [f32; 4]) {
        let (layout, colour) = (vk::ImageLayout::TRANSFER_DST_OPTIMAL, vk::ClearColorValue { float32 });
        unsafe { self.gpu.raw.cmd_clear_color_image(self.raw, image.image, layout, &colour, &[image.whole()]) };
    }
}
