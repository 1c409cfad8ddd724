//! The part that is timed: a frame's steps, with every handle already looked up, as calls to wgpu.

use terrella::glam::UVec3;
use wgpu::{BindGroup, Buffer, CommandEncoder, ComputePass, RenderBundle, RenderPass, TextureView};

use crate::programs::Pipeline;

pub enum Step {
    /// From the frame's staging buffer, if from nothing else.
    Copy {
        from: Option<Buffer>,
        from_offset: u64,
        to: Buffer,
        to_offset: u64,
        size: u64,
    },
    /// The same holds.
    CopyToTexture {
        from: Option<Buffer>,
        layout: wgpu::TexelCopyBufferLayout,
        to: Place,
        size: wgpu::Extent3d,
    },
    CopyTexture {
        from: Place,
        to: Place,
        size: wgpu::Extent3d,
    },
    Zero(Buffer),
    /// Dispatches that follow each other share one pass.
    Compute(Vec<InPass>),
    Render {
        colours: Vec<Target>,
        depth: Option<Target>,
        steps: Vec<InPass>,
    },
}

/// A texel of a texture.
pub type Place = wgpu::TexelCopyTextureInfoBase<wgpu::Texture>;

pub struct Target {
    pub view: TextureView,
    pub is_kept: bool,
    pub resolved: Option<TextureView>,
}

/// Nothing is set again that is set already.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum InPass {
    Pipeline(Pipeline),
    Group(u32, BindGroup),
    Immediates(Vec<u8>),
    Indices(Buffer),
    Dispatch(UVec3),
    DispatchIndirect(Buffer, u64),
    Draw(u32),
    DrawIndirect { draws: Buffer, offset: u64, count_offset: Option<u64>, max_draws: u32 },
    Bundle(RenderBundle),
}

pub fn encode(encoder: &mut CommandEncoder, staging: &Buffer, steps: &[Step]) {
    for step in steps {
        match step {
            Step::Copy { from, from_offset, to, to_offset, size } => {
                encoder.copy_buffer_to_buffer(from.as_ref().unwrap_or(staging), *from_offset, to, *to_offset, *size);
            }
            Step::CopyToTexture { from, layout, to, size } => {
                let from = wgpu::TexelCopyBufferInfo { buffer: from.as_ref().unwrap_or(staging), layout: *layout };
                encoder.copy_buffer_to_texture(from, borrowed(to), *size);
            }
            Step::CopyTexture { from, to, size } => {
                encoder.copy_texture_to_texture(borrowed(from), borrowed(to), *size)
            }
            Step::Zero(buffer) => encoder.clear_buffer(buffer, 0, None),
            Step::Compute(steps) => compute(encoder.begin_compute_pass(&Default::default()), steps),
            Step::Render { colours, depth, steps } => {
                let attached: [_; 2] = std::array::from_fn(|index| {
                    let target = colours.get(index)?;
                    let ops = target.operations(wgpu::Color::TRANSPARENT);
                    Some(wgpu::RenderPassColorAttachment {
                        view: &target.view,
                        depth_slice: None,
                        resolve_target: target.resolved.as_ref(),
                        ops,
                    })
                });
                let desc = wgpu::RenderPassDescriptor {
                    color_attachments: &attached[..colours.len()],
                    depth_stencil_attachment: depth.as_ref().map(|target| wgpu::RenderPassDepthStencilAttachment {
                        view: &target.view,
                        depth_ops: Some(target.operations(0.0)),
                        stencil_ops: None,
                    }),
                    ..Default::default()
                };
                render(encoder.begin_render_pass(&desc), steps);
            }
        }
    }
}

fn borrowed(&Place { ref texture, mip_level, origin, aspect }: &Place) -> wgpu::TexelCopyTextureInfo<'_> {
    wgpu::TexelCopyTextureInfo { texture, mip_level, origin, aspect }
}

impl Target {
    fn operations<T>(&self, zero: T) -> wgpu::Operations<T> {
        let store = if self.resolved.is_some() { wgpu::StoreOp::Discard } else { wgpu::StoreOp::Store };
        wgpu::Operations { load: if self.is_kept { wgpu::LoadOp::Load } else { wgpu::LoadOp::Clear(zero) }, store }
    }
}

fn compute(mut pass: ComputePass, steps: &[InPass]) {
    for step in steps {
        match step {
            InPass::Pipeline(Pipeline::Compute(pipeline)) => pass.set_pipeline(pipeline),
            InPass::Group(number, group) => pass.set_bind_group(*number, group, &[]),
            InPass::Immediates(bytes) => pass.set_immediates(0, bytes),
            InPass::Dispatch(groups) => pass.dispatch_workgroups(groups.x, groups.y, groups.z),
            InPass::DispatchIndirect(groups, offset) => pass.dispatch_workgroups_indirect(groups, *offset),
            _ => unreachable!("nothing is drawn outside a rendering"),
        }
    }
}

fn render(mut pass: RenderPass, steps: &[InPass]) {
    for step in steps {
        match step {
            InPass::Pipeline(Pipeline::Render(pipeline)) => pass.set_pipeline(pipeline),
            InPass::Group(number, group) => pass.set_bind_group(*number, group, &[]),
            InPass::Immediates(bytes) => pass.set_immediates(0, bytes),
            InPass::Indices(indices) => pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint16),
            InPass::Draw(vertices) => pass.draw(0..*vertices, 0..1),
            InPass::DrawIndirect { draws, offset, count_offset: Some(count), max_draws } => {
                pass.multi_draw_indexed_indirect_count(draws, *offset, draws, *count, *max_draws)
            }
            InPass::DrawIndirect { draws, offset, count_offset: None, max_draws } => {
                pass.multi_draw_indexed_indirect(draws, *offset, *max_draws)
            }
            InPass::Bundle(bundle) => pass.execute_bundles([bundle]),
            _ => unreachable!("nothing is dispatched in a rendering"),
        }
    }
}
