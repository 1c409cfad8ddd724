//! wgpu's twins of the pipelines.

use terrella::ash::vk;
use terrella::internal::trace::{Blend, Depth, PipelineSource, Raster, Shader};
use wgpu::{BindGroup, Device, ShaderModule, ShaderStages};

use crate::formats::format;
use crate::resources::{Resources, Uses};
use crate::spirv::specialise;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Pipeline {
    Compute(wgpu::ComputePipeline),
    Render(wgpu::RenderPipeline),
}

pub struct Program {
    modules: Vec<ShaderModule>,
    /// By set.
    uses: [Uses; 4],
    push_bytes: u32,
    raster: Option<Raster>,
    /// Made when it is first used, as its layout follows from the sets that are bound then.
    pipeline: Option<Pipeline>,
}

impl Program {
    pub fn new(
        device: &Device,
        PipelineSource { shaders, constants, push_constant_bytes: push_bytes, raster, .. }: PipelineSource,
    ) -> Self {
        let mut uses = <[Uses; 4]>::default();
        let module = |shader: &Shader| {
            let specialised = specialise(shader.spirv, &constants);
            for ((set, binding), used) in specialised.uses {
                let (set, binding) = (&mut uses[set as usize], binding as usize);
                set.resize(set.len().max(binding + 1), None);
                set[binding] = Some(used);
            }
            let desc = wgpu::ShaderModuleDescriptorPassthrough {
                label: Some(shader.name),
                entry_points: vec![wgpu::PassthroughShaderEntryPoint {
                    name: "main".into(),
                    workgroup_size: (1, 1, 1),
                }]
                .into(),
                spirv: Some(specialised.words.into()),
                ..Default::default()
            };
            // Safety: it is the module that the renderer itself runs, and its layout is made from its own bindings.
            unsafe { device.create_shader_module_passthrough(desc) }
        };
        Self { modules: shaders.iter().map(module).collect(), uses, push_bytes, raster, pipeline: None }
    }

    /// Its pipeline, and a group for each set that it uses.
    pub fn bound(
        &mut self,
        device: &Device,
        resources: &mut Resources,
        sets: [vk::DescriptorSet; 4],
    ) -> (Pipeline, [Option<BindGroup>; 4]) {
        let stages = if self.raster.is_some() { ShaderStages::VERTEX_FRAGMENT } else { ShaderStages::COMPUTE };
        let groups: [_; 4] = std::array::from_fn(|set| {
            (!self.uses[set].is_empty()).then(|| resources.group(sets[set], &self.uses[set], stages))
        });
        let pipeline = self.pipeline.get_or_insert_with(|| {
            let layouts = groups.each_ref().map(|group| group.as_ref().map(|(layout, _)| layout));
            let bind_group_layouts = &layouts[..layouts.iter().rposition(Option::is_some).map_or(0, |last| last + 1)];
            let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: None,
                bind_group_layouts,
                immediate_size: self.push_bytes,
            });
            match &self.raster {
                Some(raster) => Pipeline::Render(render_pipeline(device, &layout, &self.modules, raster)),
                None => Pipeline::Compute(device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                    label: None,
                    layout: Some(&layout),
                    module: &self.modules[0],
                    entry_point: Some("main"),
                    compilation_options: Default::default(),
                    cache: None,
                })),
            }
        });
        (pipeline.clone(), groups.map(|group| group.map(|(_, group)| group)))
    }
}

fn render_pipeline(
    device: &Device,
    layout: &wgpu::PipelineLayout,
    modules: &[ShaderModule],
    raster: &Raster,
) -> wgpu::RenderPipeline {
    use wgpu::{
        BlendComponent,
        BlendFactor::{DstAlpha, One},
        BlendOperation::{Add, Max},
        CompareFunction as Compare,
    };
    let color = match raster.blend {
        Blend::Replace => None,
        Blend::Brightest => Some(BlendComponent { src_factor: One, dst_factor: One, operation: Max }),
        Blend::Over => Some(BlendComponent::OVER),
        Blend::AddByAlpha => Some(BlendComponent { src_factor: DstAlpha, dst_factor: One, operation: Add }),
    };
    let blend = color.map(|color| wgpu::BlendState {
        color,
        alpha: if color.operation == Max { BlendComponent::REPLACE } else { color },
    });
    let target = |&of_texels| Some(wgpu::ColorTargetState { blend, ..format(of_texels).into() });
    let mut targets = Vec::from_iter(raster.colour_formats.iter().map(target));
    for spared in targets.iter_mut().flatten().take(raster.spares_first_colour.into()) {
        spared.write_mask = wgpu::ColorWrites::empty();
    }
    let depth = match raster.depth {
        Depth::Unused => None,
        Depth::Nearest(of_texels) => Some((of_texels, Compare::Greater)),
        Depth::Equal => Some((vk::Format::D32_SFLOAT, Compare::Equal)),
    };
    let entry_point = Some("main");
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: Some(layout),
        vertex: wgpu::VertexState {
            module: &modules[0],
            entry_point,
            compilation_options: Default::default(),
            buffers: &[],
        },
        primitive: wgpu::PrimitiveState {
            cull_mode: raster.cull_back_faces.then_some(wgpu::Face::Back),
            ..Default::default()
        },
        depth_stencil: depth.map(|(of_texels, compare)| wgpu::DepthStencilState {
            format: format(of_texels),
            depth_write_enabled: Some(compare == Compare::Greater),
            depth_compare: Some(compare),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: wgpu::MultisampleState {
            count: if raster.msaa { 4 } else { 1 },
            mask: !0,
            alpha_to_coverage_enabled: raster.alpha_to_coverage,
        },
        fragment: modules.get(1).map(|module| wgpu::FragmentState {
            module,
            entry_point,
            compilation_options: Default::default(),
            targets: &targets,
        }),
        multiview_mask: None,
        cache: None,
    })
}
