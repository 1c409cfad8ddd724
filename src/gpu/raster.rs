//! The fixed-function state of graphics pipelines.

use ash::vk;

use super::Gpu;
use super::pipeline::Created;

/// There is no vertex input: shaders pull their vertices from buffers.
#[derive(Clone, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Raster {
    pub colour_formats: Vec<vk::Format>,
    /// Whether the first of those is left as it is.
    pub spares_first_colour: bool,
    pub depth: Depth,
    pub cull_back_faces: bool,
    /// With four samples a pixel.
    pub msaa: bool,
    pub alpha_to_coverage: bool,
    pub blend: Blend,
}

/// What becomes of the colour that is already there.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Blend {
    /// It is lost.
    #[default]
    Replace,
    /// The greater of the two is kept, which does not depend on their order.
    Brightest,
    /// The new one is premultiplied by its alpha, and lies over it.
    Over,
    /// The new one is added to it, times the alpha that is there.
    AddByAlpha,
}

/// What is done with a reversed depth buffer.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Depth {
    /// There is none.
    #[default]
    Unused,
    /// The nearest wins and is written, in a buffer of this format.
    Nearest(vk::Format),
    /// Draws only what is exactly where the D32 buffer already is.
    Equal,
}

impl Raster {
    pub(super) fn create(
        &self,
        gpu: &Gpu,
        layout: vk::PipelineLayout,
        stages: &[vk::PipelineShaderStageCreateInfo],
    ) -> Created {
        let input = vk::PipelineVertexInputStateCreateInfo::default();
        let assembly =
            vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let rasterisation = vk::PipelineRasterizationStateCreateInfo::default()
            .cull_mode(if self.cull_back_faces { vk::CullModeFlags::BACK } else { vk::CullModeFlags::NONE })
            .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
            .line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::from_raw(if self.msaa { 4 } else { 1 }))
            .alpha_to_coverage_enable(self.alpha_to_coverage);
        let (depth_format, comparison) = match self.depth {
            Depth::Unused => (vk::Format::UNDEFINED, vk::CompareOp::ALWAYS),
            Depth::Nearest(format) => (format, vk::CompareOp::GREATER),
            Depth::Equal => (vk::Format::D32_SFLOAT, vk::CompareOp::EQUAL),
        };
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(!matches!(self.depth, Depth::Unused))
            .depth_write_enable(matches!(self.depth, Depth::Nearest(_)))
            .depth_compare_op(comparison);
        let (added, kept, operation) = match self.blend {
            Blend::Replace | Blend::Brightest => (vk::BlendFactor::ONE, vk::BlendFactor::ONE, vk::BlendOp::MAX),
            Blend::Over => (vk::BlendFactor::ONE, vk::BlendFactor::ONE_MINUS_SRC_ALPHA, vk::BlendOp::ADD),
            Blend::AddByAlpha => (vk::BlendFactor::DST_ALPHA, vk::BlendFactor::ONE, vk::BlendOp::ADD),
        };
        let writing = vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(vk::ColorComponentFlags::RGBA)
            .blend_enable(self.blend != Blend::Replace)
            .src_color_blend_factor(added)
            .dst_color_blend_factor(kept)
            .color_blend_op(operation)
            .src_alpha_blend_factor(added)
            .dst_alpha_blend_factor(if self.blend == Blend::Brightest { vk::BlendFactor::ZERO } else { kept });
        let mut attachments = vec![writing; self.colour_formats.len()];
        if self.spares_first_colour {
            attachments[0].color_write_mask = vk::ColorComponentFlags::empty();
        }
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let mut formats = vk::PipelineRenderingCreateInfo::default()
            .color_attachment_formats(&self.colour_formats)
            .depth_attachment_format(depth_format);

        let info = vk::GraphicsPipelineCreateInfo::default()
            .flags(gpu.pipeline_flags())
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
        gpu.with_pipeline_cache(|cache| unsafe { gpu.raw.create_graphics_pipelines(cache, &[info], None) })
    }
}
