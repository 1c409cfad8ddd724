//! What another device's compiler makes of the pipelines of this one. That device only compiles, so it can be one that
//! Mesa pretends to have.

use std::collections::BTreeMap;
use std::sync::Arc;

use ash::khr::pipeline_executable_properties as executables;
use ash::vk::{self, PipelineExecutableStatisticFormatKHR as Format};

use super::adapter::Adapter;
use super::failure::Doing;
use super::instance::Instance;
use super::pipeline::PipelineSource;
use super::{Gpu, HostDevice};
use crate::Result;

/// One shader of one pipeline.
pub struct ShaderCost {
    /// The file that it came from.
    pub shader: &'static str,
    /// Its specialisation constants.
    pub constants: Vec<u32>,
    /// The compiler's counts, by its own names for them.
    pub statistics: BTreeMap<String, u64>,
}

impl Gpu {
    /// Compiles every pipeline so far on the device with this name, after `adjust` has had its constants.
    pub fn shader_costs(&self, device: &str, adjust: impl Fn(&mut [u32])) -> Result<Vec<ShaderCost>> {
        let instance = Instance::new(false, false, &[])?;
        let adapter = Adapter::choose(&instance, Some(device), |_, _| true)?;
        let raw = open(&instance, &adapter)?;
        let costs = self.costs_on(&instance, &adapter, &raw, adjust);
        unsafe { raw.destroy_device(None) };
        costs
    }

    fn costs_on(
        &self,
        instance: &Instance,
        adapter: &Adapter,
        raw: &ash::Device,
        adjust: impl Fn(&mut [u32]),
    ) -> Result<Vec<ShaderCost>> {
        let family = adapter.queue_family;
        let host = unsafe {
            HostDevice::new(&instance.entry, &instance.raw, adapter.raw, raw, family, raw.get_device_queue(family, 0))
        };
        let mut other = Gpu::of_host(&host)?;
        Arc::get_mut(&mut other).expect("it is new").adapter.extensions.push(executables::NAME);
        let (queries, mut costs) = (executables::Device::new(&instance.raw, raw), Vec::new());
        for (mut source, sets) in self.pipelines_so_far() {
            adjust(&mut source.constants);
            let layouts = sets.iter().map(|bindings| other.set_layout(&source.name, bindings));
            let compiled = other.pipeline(source.clone(), layouts.collect::<Result<_>>()?)?;
            costs.extend(costs_of(&queries, compiled.raw(), &source).doing("reading a pipeline's statistics")?);
        }
        Ok(costs)
    }
}

fn open(instance: &Instance, adapter: &Adapter) -> Result<ash::Device> {
    let mut statistics =
        vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default().pipeline_executable_info(true);
    let mut features_12 = vk::PhysicalDeviceVulkan12Features::default().timeline_semaphore(true);
    let mut features_13 = vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true).synchronization2(true);
    let features = vk::PhysicalDeviceFeatures::default()
        .multi_draw_indirect(true)
        .draw_indirect_first_instance(true)
        .independent_blend(true);
    let queues =
        [vk::DeviceQueueCreateInfo::default().queue_family_index(adapter.queue_family).queue_priorities(&[1.0])];
    let extensions = [executables::NAME.as_ptr()];
    let info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_extension_names(&extensions)
        .enabled_features(&features)
        .push_next(&mut statistics)
        .push_next(&mut features_12)
        .push_next(&mut features_13);
    unsafe { instance.raw.create_device(adapter.raw, &info, None) }.doing("opening a device for its statistics")
}

fn costs_of(
    queries: &executables::Device,
    pipeline: vk::Pipeline,
    source: &PipelineSource,
) -> ash::prelude::VkResult<Vec<ShaderCost>> {
    let mut costs = Vec::new();
    let info = vk::PipelineInfoKHR::default().pipeline(pipeline);
    for (index, executable) in (0..).zip(unsafe { queries.get_pipeline_executable_properties(&info) }?) {
        // A driver may add a fragment shader to a pipeline that has none.
        let is_fragment = executable.stages.contains(vk::ShaderStageFlags::FRAGMENT);
        let Some(shader) = source.shaders.get(usize::from(is_fragment)) else { continue };
        let info = vk::PipelineExecutableInfoKHR::default().pipeline(pipeline).executable_index(index);
        let all = unsafe { queries.get_pipeline_executable_statistics(&info) }?;
        let counts = all.iter().filter(|it| it.format == Format::UINT64).map(|it| {
            // The format says which member of the union it is.
            (it.name_as_c_str().unwrap_or_default().to_string_lossy().into_owned(), unsafe { it.value.u64 })
        });
        costs.push(ShaderCost {
            shader: shader.name,
            constants: source.constants.clone(),
            statistics: counts.collect(),
        });
    }
    Ok(costs)
}
