//! Compute and graphics pipelines.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk::{self, Handle, ShaderStageFlags as Stage};

use super::{DescriptorSet, Gpu, Raster};
use crate::Result;

/// A compiled shader and the file that it came from.
#[derive(Clone, Copy, PartialEq)]
#[allow(missing_docs)]
pub struct Shader {
    pub name: &'static str,
    pub spirv: &'static [u8],
}

/// What both kinds of pipeline need.
#[derive(Clone, Copy, Default)]
pub struct PipelineDesc<'a> {
    pub name: &'a str,
    /// In any order, as each knows its number.
    pub sets: &'a [&'a DescriptorSet],
    pub push_constant_bytes: usize,
    /// Specialisation constants, by `constant_id`.
    pub constants: &'a [u32],
}

/// All that a pipeline is made from, but for its layout.
#[derive(Clone, PartialEq)]
#[allow(missing_docs)]
pub struct PipelineSource {
    pub name: String,
    pub shaders: Vec<Shader>,
    pub constants: Vec<u32>,
    pub push_constant_bytes: u32,
    /// `None` for compute.
    pub raster: Option<Raster>,
}

impl PipelineSource {
    fn stages(&self) -> &'static [Stage] {
        if self.raster.is_some() { &[Stage::VERTEX, Stage::FRAGMENT][..self.shaders.len()] } else { &[Stage::COMPUTE] }
    }

    pub(super) fn stage_mask(&self) -> Stage {
        self.stages().iter().fold(Stage::empty(), |all, stage| all | *stage)
    }
}

/// The device keeps every pipeline that it has made, so asking for the same one again costs nothing.
pub struct Pipeline {
    compiled: Arc<Compiled>,
    _gpu: Arc<Gpu>,
}

pub(super) struct Compiled {
    /// Reloading a shader replaces it.
    pub raw: AtomicU64,
    pub source: PipelineSource,
    pub set_layouts: Vec<vk::DescriptorSetLayout>,
    pub layout: vk::PipelineLayout,
}

impl Pipeline {
    pub fn compute(gpu: &Arc<Gpu>, desc: PipelineDesc, shader: Shader) -> Result<Self> {
        Self::new(gpu, desc, &[shader], None)
    }

    /// `shaders` are the vertex shader, and the fragment shader if there is one.
    pub fn graphics(gpu: &Arc<Gpu>, desc: PipelineDesc, shaders: &[Shader], mut raster: Raster) -> Result<Self> {
        raster.cull_back_faces &= gpu.culls_back_faces();
        Self::new(gpu, desc, shaders, Some(raster))
    }

    fn new(gpu: &Arc<Gpu>, desc: PipelineDesc, shaders: &[Shader], raster: Option<Raster>) -> Result<Self> {
        let source = PipelineSource {
            name: desc.name.into(),
            shaders: shaders.to_vec(),
            constants: desc.constants.to_vec(),
            push_constant_bytes: desc.push_constant_bytes as u32,
            raster,
        };
        // An empty layout stands in for any number that the pipeline passes over.
        let count = desc.sets.iter().map(|set| set.number as usize + 1).max().unwrap_or(0);
        let mut set_layouts = vec![gpu.set_layout("no bindings", &[])?; count];
        desc.sets.iter().for_each(|set| set_layouts[set.number as usize] = set.layout);
        Ok(Self { compiled: gpu.pipeline(source, set_layouts)?, _gpu: gpu.clone() })
    }

    pub(super) fn raw(&self) -> vk::Pipeline {
        self.compiled.raw()
    }

    pub(super) fn layout(&self) -> vk::PipelineLayout {
        self.compiled.layout
    }

    pub(super) fn stages(&self) -> Stage {
        self.compiled.source.stage_mask()
    }

    pub(super) fn bind_point(&self) -> vk::PipelineBindPoint {
        if self.compiled.source.raster.is_some() {
            vk::PipelineBindPoint::GRAPHICS
        } else {
            vk::PipelineBindPoint::COMPUTE
        }
    }
}

pub(super) type Created = std::result::Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)>;

impl Gpu {
    /// Only a device that was opened for its compiler's statistics keeps them.
    pub(super) fn pipeline_flags(&self) -> vk::PipelineCreateFlags {
        match self.adapter.extensions.contains(&ash::khr::pipeline_executable_properties::NAME) {
            true => vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR,
            false => vk::PipelineCreateFlags::empty(),
        }
    }
}

impl Compiled {
    pub fn raw(&self) -> vk::Pipeline {
        vk::Pipeline::from_raw(self.raw.load(Ordering::Relaxed))
    }

    /// A new handle, which is the caller's to destroy.
    pub fn create<'a>(&self, gpu: &Gpu, spirv_of: impl Fn(&Shader) -> &'a [u8]) -> Result<vk::Pipeline> {
        let source = &self.source;
        let entries = Vec::from_iter((0..source.constants.len() as u32).map(|id| vk::SpecializationMapEntry {
            constant_id: id,
            offset: 4 * id,
            size: 4,
        }));
        let constants =
            vk::SpecializationInfo::default().map_entries(&entries).data(bytemuck::cast_slice(&source.constants));
        let modules = source.shaders.iter().map(|shader| Module::new(gpu, shader.name, spirv_of(shader)));
        let modules: Vec<_> = modules.collect::<Result<_>>()?;
        let stages = Vec::from_iter(source.stages().iter().zip(&modules).map(|(stage, module)| {
            vk::PipelineShaderStageCreateInfo::default()
                .stage(*stage)
                .module(module.raw)
                .name(c"main")
                .specialization_info(&constants)
        }));
        let created = match &source.raster {
            Some(raster) => raster.create(gpu, self.layout, &stages),
            None => {
                let info = vk::ComputePipelineCreateInfo::default().flags(gpu.pipeline_flags());
                let info = info.layout(self.layout).stage(stages[0]);
                gpu.with_pipeline_cache(|cache| unsafe { gpu.raw.create_compute_pipelines(cache, &[info], None) })
            }
        };
        gpu.created(&source.name, created.map(|made| made[0]).map_err(|(_, code)| code))
    }
}

struct Module<'a> {
    raw: vk::ShaderModule,
    gpu: &'a Gpu,
}

impl<'a> Module<'a> {
    fn new(gpu: &'a Gpu, name: &str, spirv: &[u8]) -> Result<Self> {
        // Embedded bytes are not aligned to words.
        let words: Vec<u32> = spirv.chunks_exact(4).map(bytemuck::pod_read_unaligned).collect();
        let info = vk::ShaderModuleCreateInfo::default().code(&words);
        Ok(Self { raw: gpu.created(name, unsafe { gpu.raw.create_shader_module(&info, None) })?, gpu })
    }
}

impl Drop for Module<'_> {
    fn drop(&mut self) {
        unsafe { self.gpu.raw.destroy_shader_module(self.raw, None) };
    }
}
