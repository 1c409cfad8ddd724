//! From the trace's commands to steps. This is not timed: a renderer written for wgpu would have them at hand.

use std::collections::HashMap;
use std::ffi::CStr;

use terrella::ash::vk;
use terrella::internal::trace::{Attached, Command};
use wgpu::{BindGroup, Device};

use crate::encode::{InPass, Place, Step, Target};
use crate::programs::{Pipeline, Program};
use crate::resources::Resources;

/// One submission.
#[derive(Default)]
pub struct Frame {
    pub steps: Vec<Step>,
    pub staged: Vec<u8>,
    /// Those that have any step.
    pub passes: Vec<&'static CStr>,
    /// The one under way, until it has a step.
    empty_pass: Option<&'static CStr>,
    /// What the trace has bound.
    pipeline: vk::Pipeline,
    sets: [vk::DescriptorSet; 4],
    pushed: Option<Vec<u8>>,
    /// What the pass under way has been given.
    given: Given,
    is_rendering: bool,
}

#[derive(Default)]
struct Given {
    pipeline: Option<Pipeline>,
    groups: [Option<BindGroup>; 4],
    indices: vk::Buffer,
}

impl Frame {
    pub fn add(
        &mut self,
        command: Command,
        device: &Device,
        resources: &mut Resources,
        programs: &mut HashMap<vk::Pipeline, Program>,
    ) {
        let work = self.work();
        self.translate(command, device, resources, programs);
        if self.work() > work {
            self.passes.extend(self.empty_pass.take());
        }
    }

    /// Grows with every copy, dispatch and draw.
    fn work(&self) -> usize {
        let within =
            |step: &Step| if let Step::Compute(steps) | Step::Render { steps, .. } = step { steps.len() } else { 1 };
        self.steps.iter().map(within).sum()
    }

    fn translate(
        &mut self,
        command: Command,
        device: &Device,
        resources: &mut Resources,
        programs: &mut HashMap<vk::Pipeline, Program>,
    ) {
        let buffer = |handle| resources.buffers[&handle].clone();
        let work = match command {
            Command::Write { to, offset, bytes } => {
                let (from_offset, size) = (self.staged.len() as u64, bytes.len() as u64);
                self.staged.extend(bytes);
                return self.steps.push(Step::Copy {
                    from: None,
                    from_offset,
                    to: buffer(to),
                    to_offset: offset,
                    size,
                });
            }
            Command::WriteImage { to, region, bytes } => {
                return self.write_texture(&resources.textures[&to].0, region, &bytes);
            }
            Command::Copy { from, to, region: vk::BufferCopy { src_offset, dst_offset, size } } => {
                return self.steps.push(Step::Copy {
                    from: Some(buffer(from)),
                    from_offset: src_offset,
                    to: buffer(to),
                    to_offset: dst_offset,
                    size,
                });
            }
            Command::CopyToImage { from, to, region } => {
                let (texture, from) = (&resources.textures[&to].0, Some(buffer(from)));
                let (to, size) = (
                    place_in(texture, region.image_subresource, region.image_offset),
                    extent_in(texture, region.image_subresource, region.image_extent),
                );
                let bytes_per_row = Some(row_of(texture, size).0);
                let layout =
                    wgpu::TexelCopyBufferLayout { offset: region.buffer_offset, bytes_per_row, rows_per_image: None };
                return self.steps.push(Step::CopyToTexture { from, layout, to, size });
            }
            Command::CopyImage { from, to, region } => {
                let [from, to] = [from, to]
                    .map(|image| place_in(&resources.textures[&image].0, region.src_subresource, region.src_offset));
                let size = extent_in(&from.texture, region.src_subresource, region.extent);
                return self.steps.push(Step::CopyTexture { from, to, size });
            }
            Command::Pass(name) => return self.empty_pass = Some(name),
            Command::Zero(handle) => return self.steps.push(Step::Zero(buffer(handle))),
            Command::Pipeline(handle) => return self.pipeline = handle,
            Command::Set(number, set) => return self.sets[number as usize] = set,
            Command::Push(bytes) => return self.pushed = Some(bytes),
            Command::EndRendering => return self.is_rendering = false,
            Command::BeginRendering { colours, depth } => {
                let mut target = |attached: Attached| Target {
                    view: resources.attachment(attached),
                    is_kept: attached.load != vk::AttachmentLoadOp::CLEAR,
                    resolved: attached.resolved.map(|image| resources.attachment(Attached { image, ..attached })),
                };
                let (colours, depth) = (colours.into_iter().map(&mut target).collect(), depth.map(target));
                (self.is_rendering, self.given) = (true, Given::default());
                return self.steps.push(Step::Render { colours, depth, steps: Vec::new() });
            }
            Command::Dispatch(groups) => vec![InPass::Dispatch(groups)],
            Command::DispatchIndirect(groups, offset) => vec![InPass::DispatchIndirect(buffer(groups), offset)],
            Command::Draw { vertices } => vec![InPass::Draw(vertices)],
            Command::DrawIndirect { indices, draws, offset, count_offset, max_draws } => {
                let changed = (std::mem::replace(&mut self.given.indices, indices) != indices)
                    .then(|| InPass::Indices(buffer(indices)));
                changed
                    .into_iter()
                    .chain([InPass::DrawIndirect { draws: buffer(draws), offset, count_offset, max_draws }])
                    .collect()
            }
        };
        let program = programs.get_mut(&self.pipeline).expect("it was made before it was bound");
        self.in_pass(program.bound(device, resources, self.sets), work);
    }

    fn in_pass(&mut self, (pipeline, groups): (Pipeline, [Option<BindGroup>; 4]), work: Vec<InPass>) {
        if !self.is_rendering && !matches!(self.steps.last(), Some(Step::Compute(_))) {
            self.given = Given::default();
            self.steps.push(Step::Compute(Vec::new()));
        }
        let Some(Step::Compute(steps) | Step::Render { steps, .. }) = self.steps.last_mut() else {
            unreachable!("a pass has begun")
        };
        if self.given.pipeline.replace(pipeline.clone()).as_ref() != Some(&pipeline) {
            steps.push(InPass::Pipeline(pipeline));
        }
        for ((number, group), given) in (0..).zip(groups).zip(&mut self.given.groups) {
            let changed = group.filter(|group| given.replace(group.clone()).as_ref() != Some(group));
            steps.extend(changed.map(|group| InPass::Group(number, group)));
        }
        steps.extend(self.pushed.take().map(InPass::Immediates).into_iter().chain(work));
    }

    fn write_texture(&mut self, texture: &wgpu::Texture, region: vk::BufferImageCopy, bytes: &[u8]) {
        let size = extent_in(texture, region.image_subresource, region.image_extent);
        let ((row, rows), align) = (row_of(texture, size), wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let offset = self.staged.len().next_multiple_of(align as usize) as u64;
        for texels in bytes.chunks(row as usize) {
            self.staged.resize(self.staged.len().next_multiple_of(align as usize), 0);
            self.staged.extend(texels);
        }
        let (bytes_per_row, rows_per_image) = (Some(row.next_multiple_of(align)), Some(rows));
        let layout = wgpu::TexelCopyBufferLayout { offset, bytes_per_row, rows_per_image };
        let to = place_in(texture, region.image_subresource, region.image_offset);
        self.steps.push(Step::CopyToTexture { from: None, layout, to, size });
    }
}

fn place_in(texture: &wgpu::Texture, part: vk::ImageSubresourceLayers, offset: vk::Offset3D) -> Place {
    let origin = wgpu::Origin3d { x: offset.x as u32, y: offset.y as u32, z: part.base_array_layer };
    Place { texture: texture.clone(), mip_level: part.mip_level, origin, aspect: wgpu::TextureAspect::All }
}

/// In whole blocks, if it has them.
fn extent_in(texture: &wgpu::Texture, part: vk::ImageSubresourceLayers, extent: vk::Extent3D) -> wgpu::Extent3d {
    let vk::Extent3D { width, height, depth } = extent;
    wgpu::Extent3d { width, height, depth_or_array_layers: depth * part.layer_count }.physical_size(texture.format())
}

/// The bytes in a row of texels or blocks, and how many rows there are.
fn row_of(texture: &wgpu::Texture, size: wgpu::Extent3d) -> (u32, u32) {
    let ((across, down), bytes) = (texture.format().block_dimensions(), texture.format().block_copy_size(None));
    (size.width / across * bytes.expect("it has one aspect"), size.height / down)
}
