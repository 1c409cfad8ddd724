//! Compute and graphics pipelines.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk::{self, Handle, ShaderStageFlags as Stage};

use super::{DescriptorSet, Gpu, Raster};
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
    /// In any order, as each knows its number.
    pub sets: &'a [&'a DescriptorSet],
    pub push_constant_bytes: usize,
    /// Specialisation constants, by `constant_id`.
    pub constants: &'a [u32],
}

/// All that a pipeline is made from, but for its layout.
#[derive(Clone)]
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

    fn stage_mask(&self) -> Stage {
        self.stages().iter().fold(Stage::empty(), |all, stage| all | *stage)
    }
}

pub struct Pipeline(Arc<Compiled>);

/// Shared, so that reloading a shader can replace the handle.
pub(super) struct Compiled {
    pub raw: AtomicU64,
    pub source: PipelineSource,
    layout: vk::PipelineLayout,
    /// Stands in for any set whose number the pipeline passes over.
    empty_set: vk::DescriptorSetLayout,
    gpu: Arc<Gpu>,
}

impl Pipeline {
    pub fn compute(gpu: &Arc<Gpu>, desc: PipelineDesc, shader: Shader) -> Result<Self> {
        Self::new(gpu, desc, &[shader], None)
    }

    /// `shaders` are the vertex shader, and the fragment shader if there is one.
    pub fn graphics(gpu: &Arc<Gpu>, desc: PipelineDesc, shaders: &[Shader], mut raster: Raster) -> Result<Self> {
        // SwiftShader culls before it snaps vertices, which opens pinholes where a geomorph leaves slivers.
        raster.cull_back_faces &= gpu.adapter.driver != vk::DriverId::GOOGLE_SWIFTSHADER;
        Self::new(gpu, desc, shaders, Some(raster))
    }

    fn new(gpu: &Arc<Gpu>, desc: PipelineDesc, shaders: &[Shader], raster: Option<Raster>) -> Result<Self> {
        #[cfg(test)]
        gpu.probe.pipelines.fetch_add(1, Ordering::Relaxed);
        let source = PipelineSource {
            name: desc.name.into(),
            shaders: shaders.to_vec(),
            constants: desc.constants.to_vec(),
            push_constant_bytes: desc.push_constant_bytes as u32,
            raster,
        };
        let empty_set =
            gpu.created("no bindings", unsafe { gpu.raw.create_descriptor_set_layout(&<_>::default(), None) })?;
        let mut compiled = Compiled { raw: 0.into(), source, layout: <_>::default(), empty_set, gpu: gpu.clone() };
        compiled.layout = compiled.create_layout(desc.sets)?;
        let compiled = Arc::new(compiled);
        let raw = cfg_select! {
            feature = "shader-reload" => gpu.reloaded.adopt(&compiled),
            _ => compiled.create(|shader| shader.spirv),
        }?;
        compiled.raw.store(raw.as_raw(), Ordering::Relaxed);
        trace!(gpu, Made::Pipeline { handle: raw, source: compiled.source.clone() });
        Ok(Self(compiled))
    }

    pub(super) fn raw(&self) -> vk::Pipeline {
        vk::Pipeline::from_raw(self.0.raw.load(Ordering::Relaxed))
    }

    pub(super) fn layout(&self) -> vk::PipelineLayout {
        self.0.layout
    }

    pub(super) fn stages(&self) -> Stage {
        self.0.source.stage_mask()
    }

    pub(super) fn bind_point(&self) -> vk::PipelineBindPoint {
        if self.0.source.raster.is_some() { vk::PipelineBindPoint::GRAPHICS } else { vk::PipelineBindPoint::COMPUTE }
    }
}

pub(super) type Created = std::result::Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)>;

impl Compiled {
    fn create_layout(&self, sets: &[&DescriptorSet]) -> Result<vk::PipelineLayout> {
        let (gpu, source) = (&self.gpu, &self.source);
        let mut layouts = vec![self.empty_set; sets.iter().map(|set| set.number as usize + 1).max().unwrap_or(0)];
        sets.iter().for_each(|set| layouts[set.number as usize] = set.layout);
        let push = vk::PushConstantRange::default().stage_flags(source.stage_mask()).size(source.push_constant_bytes);
        let pushes = Vec::from_iter((push.size > 0).then_some(push));
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&layouts).push_constant_ranges(&pushes);
        gpu.created(&source.name, unsafe { gpu.raw.create_pipeline_layout(&info, None) })
    }

    /// A new handle, which is the caller's to destroy.
    pub fn create<'a>(&self, spirv_of: impl Fn(&Shader) -> &'a [u8]) -> Result<vk::Pipeline> {
        let (gpu, source) = (&*self.gpu, &self.source);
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
                let info = vk::ComputePipelineCreateInfo::default().layout(self.layout).stage(stages[0]);
                unsafe { gpu.raw.create_compute_pipelines(vk::PipelineCache::null(), &[info], None) }
            }
        };
        gpu.created(&source.name, created.map(|made| made[0]).map_err(|(_, code)| code))
    }
}

impl Drop for Compiled {
    fn drop(&mut self) {
        unsafe {
            self.gpu.raw.destroy_pipeline(vk::Pipeline::from_raw(*self.raw.get_mut()), None);
            self.gpu.raw.destroy_pipeline_layout(self.layout, None);
            self.gpu.raw.destroy_descriptor_set_layout(self.empty_set, None);
        }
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
