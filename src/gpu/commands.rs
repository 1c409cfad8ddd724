//! Recording. Nothing here allocates, and nothing places a barrier behind the caller's back.

use std::cell::Cell;
use std::ffi::CStr;
use std::ops::Range;

use arrayvec::ArrayVec;
use ash::vk;
use bytemuck::Pod;
use glam::{UVec2, UVec3};

use super::descriptors::MAX_SETS;
use super::secondaries::Secondaries;
use super::timing::PassTimer;
use super::{Attachment, Buffer, DescriptorSet, Gpu, Pieces, Pipeline, Target};

/// Bands are whole tiles of a tiling GPU, and of lavapipe, whose scissor misplaces MSAA samples within one.
const BAND_ROWS: u32 = 64;

/// A command buffer that is being recorded.
pub struct Commands<'a> {
    pub(super) raw: Cell<vk::CommandBuffer>,
    /// Where further buffers come from, if they can, and the pixels that each may shade.
    pub(super) pieces: Option<(&'a Pieces, u32)>,
    pub(super) open_label: Cell<Option<&'static CStr>>,
    pub(super) gpu: &'a Gpu,
    pub(super) timer: &'a PassTimer,
    pub(super) secondaries: &'a Secondaries,
    #[cfg(feature = "baselines")]
    pub(super) trace: Option<&'a super::trace::Trace>,
}

impl Commands<'_> {
    /// Labels and times whatever `record` records.
    pub fn pass(&self, name: &'static CStr, record: impl FnOnce()) {
        trace!(self, Command::Pass(name));
        self.label(Some(name));
        self.timer.time(self, name, record);
        self.label(None);
        self.full_barrier_if_asked();
    }

    /// Ends the label that is open, if one is, and begins another, if one is given.
    fn label(&self, name: Option<&'static CStr>) {
        let (Some(utils), raw) = (&self.gpu.debug_utils, self.raw.get()) else { return };
        if self.open_label.replace(name).is_some() {
            unsafe { utils.cmd_end_debug_utils_label(raw) };
        }
        if let Some(name) = name {
            unsafe { utils.cmd_begin_debug_utils_label(raw, &vk::DebugUtilsLabelEXT::default().label_name(name)) };
        }
    }

    /// Runs what `record` recorded in an earlier frame, from a secondary command buffer, if that still holds. `variant`
    /// stands for all that the commands depend on, besides descriptors. Nothing stays bound afterwards.
    pub fn cached(&self, name: &'static str, variant: u32, record: impl Fn(&Commands)) {
        // With no memory for a buffer of their own, the commands go into this one, which reports its own failure.
        match (!self.is_watched()).then(|| self.secondaries.buffer(name, variant, self, &record)) {
            Some(Ok(buffer)) => unsafe { self.gpu.raw.cmd_execute_commands(self.raw.get(), &[buffer]) },
            _ => record(self),
        }
    }

    /// `sets` may be in any order, as each knows its number.
    pub fn bind(&self, pipeline: &Pipeline, sets: &[&DescriptorSet]) {
        trace!(self, Command::Pipeline(pipeline.raw()));
        unsafe { self.gpu.raw.cmd_bind_pipeline(self.raw.get(), pipeline.bind_point(), pipeline.raw()) };
        self.bind_sets(pipeline, sets);
    }

    /// For the pipeline that is bound.
    pub fn bind_sets(&self, pipeline: &Pipeline, sets: &[&DescriptorSet]) {
        let mut sets = ArrayVec::<_, MAX_SETS>::from_iter(sets);
        sets.sort_unstable_by_key(|set| set.number);
        for run in sets.chunk_by(|p, q| p.number + 1 == q.number) {
            trace!(self, for set in run => Command::Set(set.number, set.raw));
            let raw = ArrayVec::<_, MAX_SETS>::from_iter(run.iter().map(|set| set.raw));
            let (point, layout) = (pipeline.bind_point(), pipeline.layout());
            unsafe { self.gpu.raw.cmd_bind_descriptor_sets(self.raw.get(), point, layout, run[0].number, &raw, &[]) };
        }
    }

    pub fn push(&self, pipeline: &Pipeline, constants: &impl Pod) {
        let bytes = bytemuck::bytes_of(constants);
        trace!(self, Command::Push(bytes.to_vec()));
        unsafe { self.gpu.raw.cmd_push_constants(self.raw.get(), pipeline.layout(), pipeline.stages(), 0, bytes) };
    }

    pub fn dispatch(&self, groups: UVec3) {
        trace!(self, Command::Dispatch(groups));
        unsafe { self.gpu.raw.cmd_dispatch(self.raw.get(), groups.x, groups.y, groups.z) };
    }

    pub fn dispatch_indirect(&self, arguments: &Buffer, offset: usize) {
        trace!(self, Command::DispatchIndirect(arguments.raw, offset as u64));
        unsafe { self.gpu.raw.cmd_dispatch_indirect(self.raw.get(), arguments.raw, offset as u64) };
    }

    /// Over the whole of the attachments, which have one size. Clip space has y up, as it has in other APIs.
    pub fn render(&self, colours: &[Attachment], depth: Option<Attachment>, draw: impl FnOnce()) {
        self.render_rows(colours, depth, 0..size_of_attachments(colours, depth).y, draw);
    }

    /// The same for a pass whose time grows with its pixels. A large picture is drawn in bands, each in a piece of its
    /// own. The viewport stays, so every sample is as it would have been.
    pub fn render_in_pieces(&self, colours: &[Attachment], depth: Option<Attachment>, draw: impl Fn()) {
        let size = size_of_attachments(colours, depth);
        let rows = self.pieces.map_or(size.y, |(_, pixels)| (pixels / size.x / BAND_ROWS).max(1) * BAND_ROWS);
        if rows >= size.y {
            return self.render(colours, depth, draw);
        }
        for first in (0..size.y).step_by(rows as usize) {
            self.start_piece();
            self.render_rows(colours, depth, first..size.y.min(first + rows), &draw);
        }
        self.start_piece();
    }

    /// With no memory for another, the commands go on in this one.
    fn start_piece(&self) {
        if let Some(next) = self.pieces.and_then(|(pieces, _)| pieces.begin().ok()) {
            // Vulkan lets a label span command buffers, but that crashes Mesa 22.
            let label = self.open_label.get();
            self.label(None);
            self.raw.set(next);
            self.label(label);
        }
    }

    fn render_rows(&self, colours: &[Attachment], depth: Option<Attachment>, rows: Range<u32>, draw: impl FnOnce()) {
        trace!(
            self,
            Command::BeginRendering {
                colours: colours.iter().map(Attachment::traced).collect(),
                depth: depth.as_ref().map(Attachment::traced),
            }
        );
        let size = size_of_attachments(colours, depth);
        let area = vk::Rect2D {
            offset: vk::Offset2D { x: 0, y: rows.start as i32 },
            extent: vk::Extent2D { width: size.x, height: rows.end - rows.start },
        };
        let colours: ArrayVec<_, 4> = colours.iter().map(Attachment::info).collect();
        let depth = depth.as_ref().map(Attachment::info);
        let mut info = vk::RenderingInfo::default().render_area(area).layer_count(1).color_attachments(&colours);
        if let Some(depth) = &depth {
            info = info.depth_attachment(depth);
        }
        let [width, height] = size.as_vec2().into();
        let viewport = vk::Viewport { x: 0.0, y: height, width, height: -height, min_depth: 0.0, max_depth: 1.0 };

        unsafe {
            self.gpu.raw.cmd_begin_rendering(self.raw.get(), &info);
            self.gpu.raw.cmd_set_viewport(self.raw.get(), 0, &[viewport]);
            self.gpu.raw.cmd_set_scissor(self.raw.get(), 0, &[area]);
        }
        draw();
        trace!(self, Command::EndRendering);

        unsafe { self.gpu.raw.cmd_end_rendering(self.raw.get()) };
    }

    /// One triangle, for `fullscreen.vert`.
    pub fn draw_fullscreen(&self) {
        self.draw(3);
    }

    pub fn draw(&self, vertices: u32) {
        trace!(self, Command::Draw { vertices });
        unsafe { self.gpu.raw.cmd_draw(self.raw.get(), vertices, 1, 0, 0) };
    }

    /// Draws the one command at `offset`, if it has any instances. They serve as its count, because after a counted
    /// draw lavapipe in Mesa 22 goes on using that count for plain ones.
    pub fn draw_indirect(&self, indices: &Buffer, draws: &Buffer, offset: usize) {
        let instances = std::mem::offset_of!(vk::DrawIndexedIndirectCommand, instance_count);
        self.draw_counted(indices, draws, offset, offset + instances, 1);
    }

    /// Draws up to `max_draws` of the commands at `draws_offset`, as many as the word at `count_offset` says.
    /// A device without draw-indirect-count runs all of them, so the rest must have no instances.
    pub fn draw_counted(
        &self,
        indices: &Buffer,
        draws: &Buffer,
        draws_offset: usize,
        count_offset: usize,
        max_draws: u32,
    ) {
        let (device, indices, draws, offset) = (&self.gpu.raw, indices.raw, draws.raw, draws_offset as u64);
        let count_offset = self.gpu.info().draw_indirect_count.then_some(count_offset as u64);
        trace!(self, Command::DrawIndirect { indices, draws, offset, count_offset, max_draws });
        let stride = size_of::<vk::DrawIndexedIndirectCommand>() as u32;
        unsafe {
            device.cmd_bind_index_buffer(self.raw.get(), indices, 0, vk::IndexType::UINT16);
            match count_offset {
                Some(count) => device.cmd_draw_indexed_indirect_count(
                    self.raw.get(),
                    draws,
                    offset,
                    draws,
                    count,
                    max_draws,
                    stride,
                ),
                None => device.cmd_draw_indexed_indirect(self.raw.get(), draws, offset, max_draws, stride),
            }
        }
    }

    pub(super) fn copy(&self, from: vk::Buffer, to: vk::Buffer, region: vk::BufferCopy) {
        trace!(self, Command::Copy { from, to, region });
        unsafe { self.gpu.raw.cmd_copy_buffer(self.raw.get(), from, to, &[region]) };
    }

    /// Any word but 0 is garbage, for validation, and is not traced.
    pub(super) fn fill(&self, buffer: vk::Buffer, word: u32) {
        if word == 0 {
            trace!(self, Command::Zero(buffer));
        }
        unsafe { self.gpu.raw.cmd_fill_buffer(self.raw.get(), buffer, 0, vk::WHOLE_SIZE, word) };
    }

    pub(super) fn upload(&self, from: &Buffer, to: vk::Buffer, regions: &[vk::BufferCopy]) {
        trace!(self, for part in regions =>
            Command::Write { to, offset: part.dst_offset, bytes: from.staged(part.src_offset, part.size) });
        unsafe { self.gpu.raw.cmd_copy_buffer(self.raw.get(), from.raw, to, regions) };
    }

    pub(super) fn upload_image(
        &self,
        from: &Buffer,
        to: vk::Image,
        regions: &[vk::BufferImageCopy],
        #[cfg_attr(not(feature = "baselines"), expect(unused))] bytes_in: impl Fn(vk::Extent3D) -> u64,
    ) {
        trace!(self, for &region in regions =>
            Command::WriteImage { to, region, bytes: from.staged(region.buffer_offset, bytes_in(region.image_extent)) });
        let layout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;
        unsafe { self.gpu.raw.cmd_copy_buffer_to_image(self.raw.get(), from.raw, to, layout, regions) };
    }

    /// Copies rows of compressed blocks, from each of some offsets to a square of a layer.
    pub fn copy_blocks(&self, from: &Buffer, to: &Target, side: u32, places: impl Iterator<Item = (u64, UVec3)>) {
        let mut places = places.peekable();
        while places.peek().is_some() {
            let regions = ArrayVec::<_, 32>::from_iter(places.by_ref().take(32).map(|(offset, corner)| {
                let mut region = to.region(offset, 0, 1, corner.truncate(), UVec2::splat(side));
                region.image_subresource.base_array_layer = corner.z;
                region
            }));
            self.copy_to_image(from, to, &regions);
        }
    }

    /// From a buffer that the GPU has filled.
    pub(super) fn copy_to_image(&self, from: &Buffer, to: &Target, regions: &[vk::BufferImageCopy]) {
        trace!(self, for &region in regions => Command::CopyToImage { from: from.raw, to: to.image, region });
        let layout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;
        unsafe { self.gpu.raw.cmd_copy_buffer_to_image(self.raw.get(), from.raw, to.image, layout, regions) };
    }

    pub(super) fn copy_from_image(&self, from: &Target, to: &Buffer, region: vk::BufferImageCopy) {
        let layout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
        unsafe { self.gpu.raw.cmd_copy_image_to_buffer(self.raw.get(), from.image, layout, to.raw, &[region]) };
    }

    pub(super) fn copy_image(&self, from: &Target, to: &Target, regions: &[vk::ImageCopy]) {
        trace!(self, for &region in regions => Command::CopyImage { from: from.image, to: to.image, region });
        let (source, destination) = (vk::ImageLayout::TRANSFER_SRC_OPTIMAL, vk::ImageLayout::TRANSFER_DST_OPTIMAL);
        unsafe { self.gpu.raw.cmd_copy_image(self.raw.get(), from.image, source, to.image, destination, regions) };
    }

    pub(super) fn clear(&self, image: &Target, float32: [f32; 4]) {
        let (layout, colour) = (vk::ImageLayout::TRANSFER_DST_OPTIMAL, vk::ClearColorValue { float32 });
        unsafe { self.gpu.raw.cmd_clear_color_image(self.raw.get(), image.image, layout, &colour, &[image.whole()]) };
    }

    /// Whether every command has to be recorded anew, to be seen or to be timed.
    fn is_watched(&self) -> bool {
        #[cfg(test)]
        if self.gpu.probe.watches_barriers() {
            return true;
        }
        cfg_select! {
            feature = "baselines" => self.trace.is_some() || self.gpu.trace.as_ref().is_some_and(|it| it.keeps_nothing.load(std::sync::atomic::Ordering::Relaxed)),
            _ => false,
        }
    }
}

fn size_of_attachments(colours: &[Attachment], depth: Option<Attachment>) -> UVec2 {
    colours.first().or(depth.as_ref()).expect("a pass draws into something").size()
}
