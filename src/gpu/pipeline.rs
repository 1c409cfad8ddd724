//! Compute and graphics pipelines.

use std::sync::Arc;

use ash::vk::{self, ShaderStageFlags as Stage};

use super::journal::{Made, Rasterised};
use super::{DescriptorSet, Gpu};
use crate::Result;

/// A compiled shader and the file that it came from.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub struct Shader {
    pub name: &'static str,
    pub spirv: &'static [u8],
}

/// What both kinds of pipeline need.
#[derive(Clone, Copy, Default)]
pub struct PipelineDesc<'a> {
    pub name: &'a str,
    pub sets: &'a [&'a DescriptorSet],
    pub push_constant_bytes: usize,
    /// Specialisation constants, by `constant_id`.
    pub constants: &'a [u32],
}

/// The fixed-function state of a graphics pipeline. Vertices are pulled from buffers by the shader.
#[derive(Clone, Copy, Default)]
pub struct Raster<'a> {
    pub colour_formats: &'a [vk::Format],
    pub depth: Depth,
    pub cull_back_faces: bool,
    /// Four samples a pixel.
    pub multisampled: bool,
    pub alpha_to_coverage: bool,
    /// Keeps the greater of the old and new colours, which does not depend on their order.
    pub keep_brightest: bool,
}

/// What is done with a reversed depth buffer.
#[derive(Clone, Copy, Default)]
pub enum Depth {
    /// There is none.
    #[default]
    Unused,
    /// The nearest wins and is written, in a buffer of this format.
    Nearest(vk::Format),
    /// Draws only what is exactly where the D32 buffer already is.
    Equal,
}

pub struct Pipeline {
    pub(super) raw: vk::Pipeline,
    pub(super) layout: vk::PipelineLayout,
    pub(super) stages: Stage,
    gpu: Arc<Gpu>,
}

impl Pipeline {
    pub fn compute(gpu: &Arc<Gpu>, desc: PipelineDesc, shader: Shader) -> Result<Self> {
        Self::build(gpu, desc, &[(Stage::COMPUTE, shader)], None, |layout, stages| {
            let info = vk::ComputePipelineCreateInfo::default().layout(layout).stage(stages[0]);
            unsafe { gpu.raw.create_compute_pipelines(vk::PipelineCache::null(), &[info], None) }
        })
    }

    /// `shaders` are the vertex shader, and the fragment shader if there is one.
    pub fn graphics(gpu: &Arc<Gpu>, desc: PipelineDesc, shaders: &[Shader], raster: Raster) -> Result<Self> {
        let input = vk::PipelineVertexInputStateCreateInfo::default();
        let assembly =
            vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        // SwiftShader culls before it snaps vertices, which opens pinholes where a morph leaves slivers.
        let culls = raster.cull_back_faces && gpu.adapter.driver != vk::DriverId::GOOGLE_SWIFTSHADER;
        let rasterisation = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(if culls { vk::CullModeFlags::BACK } else { vk::CullModeFlags::NONE })
            .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
            .line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::from_raw(if raster.multisampled { 4 } else { 1 }))
            .alpha_to_coverage_enable(raster.alpha_to_coverage);
        let (depth_format, comparison) = match raster.depth {
            Depth::Unused => (vk::Format::UNDEFINED, vk::CompareOp::ALWAYS),
            Depth::Nearest(format) => (format, vk::CompareOp::GREATER),
            Depth::Equal => (vk::Format::D32_SFLOAT, vk::CompareOp::EQUAL),
        };
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(!matches!(raster.depth, Depth::Unused))
            .depth_write_enable(matches!(raster.depth, Depth::Nearest(_)))
            .depth_compare_op(comparison);
        let writing = vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(vk::ColorComponentFlags::RGBA)
            .blend_enable(raster.keep_brightest)
            .src_color_blend_factor(vk::BlendFactor::ONE)
            .dst_color_blend_factor(vk::BlendFactor::ONE)
            .color_blend_op(vk::BlendOp::MAX);
        let attachments = vec![writing; raster.colour_formats.len()];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let mut formats = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(raster.colour_formats)
            .depth_attachment_format(depth_format);

        let shaders = Vec::from_iter([Stage::VERTEX, Stage::FRAGMENT].into_iter().zip(shaders.iter().copied()));
        let Raster { colour_formats, multisampled, alpha_to_coverage, keep_brightest, .. } = raster;
        let noted = Rasterised {
            colour_formats: colour_formats.to_vec(),
            depth: raster.depth,
            cull_back_faces: culls,
            multisampled,
            alpha_to_coverage,
            keep_brightest,
        };
        Self::build(gpu, desc, &shaders, Some(noted), |layout, stages| {
            let info = vk::GraphicsPipelineCreateInfo::default()
                .layout(layout)
                .stages(stages)
                .vertex_input_state(&input)
                .input_assembly_state(&assembly)
                .viewport_state(&viewport)
                .rasterization_state(&rasterisation)
                .multisample_state(&samples)
                .depth_stencil_state(&depth)
                .color_blend_state(&blend)
                .dynamic_state(&dynamic)
                .push_next(&mut formats);
            unsafe { gpu.raw.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) }
        })
    }

    pub(super) fn bind_point(&self) -> vk::PipelineBindPoint {
        if self.stages == Stage::COMPUTE { vk::PipelineBindPoint::COMPUTE } else { vk::PipelineBindPoint::GRAPHICS }
    }

    fn build(
        gpu: &Arc<Gpu>,
        desc: PipelineDesc,
        shaders: &[(Stage, Shader)],
        raster: Option<Rasterised>,
        create: impl FnOnce(vk::PipelineLayout, &[vk::PipelineShaderStageCreateInfo]) -> Created,
    ) -> Result<Self> {
        #[cfg(test)]
        gpu.probe.pipelines.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        let stages = shaders.iter().fold(Stage::empty(), |all, (stage, _)| all | *stage);
        let sets: Vec<_> = desc.sets.iter().map(|set| set.layout).collect();
        let push = vk::PushConstantRange::default().stage_flags(stages).size(desc.push_constant_bytes as u32);
        let pushes = Vec::from_iter((push.size > 0).then_some(push));
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets).push_constant_ranges(&pushes);
        let layout = gpu.created(desc.name, unsafe { gpu.raw.create_pipeline_layout(&info, None) })?;
        let mut pipeline = Self { raw: vk::Pipeline::null(), layout, stages, gpu: gpu.clone() };

        let entries: Vec<_> = (0..desc.constants.len() as u32)
            .map(|id| vk::SpecializationMapEntry { constant_id: id, offset: 4 * id, size: 4 })
            .collect();
        let constants =
            vk::SpecializationInfo::default().map_entries(&entries).data(bytemuck::cast_slice(desc.constants));
        let modules: Vec<_> = shaders.iter().map(|(_, shader)| Module::new(gpu, shader)).collect::<Result<_>>()?;
        let infos: Vec<_> = (shaders.iter().zip(&modules))
            .map(|((stage, _), module)| {
                vk::PipelineShaderStageCreateInfo::default()
                    .stage(*stage)
                    .module(module.raw)
                    .name(c"main")
                    .specialization_info(&constants)
            })
            .collect();
        pipeline.raw = gpu.created(desc.name, create(layout, &infos).map(|made| made[0]).map_err(|(_, code)| code))?;
        let shaders = shaders.iter().map(|(_, shader)| *shader);
        gpu.note(|| Made::Pipeline {
            handle: pipeline.raw,
            shaders: shaders.collect(),
            constants: desc.constants.to_vec(),
            push_bytes: push.size,
            raster,
        });
        Ok(pipeline)
    }
}

type Created = std::result::Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)>;

impl Drop for Pipeline {
    fn drop(&mut self) {
        unsafe {
            self.gpu.raw.destroy_pipeline(self.raw, None);
            self.gpu.raw.destroy_pipeline_layout(self.layout, None);
        }
    }
}

struct Module<'a> {
    raw: vk::ShaderModule,
    gpu: &'a Gpu,
}

impl<'a> Module<'a> {
    fn new(gpu: &'a Gpu, shader: &Shader) -> Result<Self> {
        // Embedded bytes are not aligned to words.
        let words: Vec<u32> = shader.spirv.chunks_exact(4).map(bytemuck::pod_read_unaligned).collect();
        let info = vk::ShaderModuleCreateInfo::default().code(&words);
        Ok(Self { raw: gpu.created(shader.name, unsafe { gpu.raw.create_shader_module(&info, None) })?, gpu })
    }
}

impl Drop for Module<'_> {
    fn drop(&mut self) {
        unsafe { self.gpu.raw.destroy_shader_module(self.raw, None) };
    }
}
