//! What a bug report needs to know of Vulkan, as text.

use ash::vk;

use super::adapter::{Adapter, version_text};
use super::failure::Doing;
use super::instance::{Instance, VALIDATION_LAYER};
use crate::Result;

/// The loader and its layers. It needs no driver.
pub fn describe_loader() -> Result<String> {
    let entry = super::loader::load()?;
    let version = unsafe { entry.try_enumerate_instance_version() }.doing("starting Vulkan")?;
    let layers = unsafe { entry.enumerate_instance_layer_properties() }.doing("listing layers")?;
    let (validation, others): (Vec<&vk::LayerProperties>, _) =
        layers.iter().partition(|layer| layer.layer_name_as_c_str() == Ok(VALIDATION_LAYER));
    let name = |layer: &&vk::LayerProperties| layer.layer_name_as_c_str().unwrap_or_default().to_string_lossy().into();
    Ok(rows([
        ("version", version_text(version.unwrap_or(vk::API_VERSION_1_0))),
        ("validation layer", validation.first().map_or("absent".into(), |layer| version_text(layer.spec_version))),
        ("other layers", list(others.iter().map(name))),
    ]))
}

/// Each device in full, under a heading.
pub fn describe_devices() -> Result<String> {
    let instance = Instance::new(false, false, &[])?;
    let adapters = Adapter::list(&instance, |_, _| true)?;
    let describe = |(number, adapter): (usize, &Adapter)| {
        format!(
            "\nDevice {number}, {}\n{}{}",
            adapter.info.name,
            identity(&instance.raw, adapter),
            abilities(&instance.raw, adapter)
        )
    };
    let default =
        Adapter::choose(&instance, None, |_, _| true).map_or_else(|why| format!("none ({why})"), |it| it.info.name);
    Ok(adapters.iter().enumerate().map(describe).collect::<String>() + &format!("\nDefault device: {default}\n"))
}

fn identity(instance: &ash::Instance, adapter: &Adapter) -> String {
    let device = unsafe { instance.get_physical_device_properties(adapter.raw) };
    let memory = unsafe { instance.get_physical_device_memory_properties(adapter.raw) };
    let heap = |heap: &vk::MemoryHeap| {
        let is_local = heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL);
        format!("{} MiB {}", heap.size >> 20, if is_local { "device-local" } else { "of the host" })
    };
    rows([
        ("vendor and device IDs", format!("{:04x}:{:04x}", device.vendor_id, device.device_id)),
        // Each vendor packs the version in its own way.
        ("driver", format!("{:?}, {}, version {:#x}", adapter.driver, adapter.info.driver, device.driver_version)),
        ("memory heaps", list(memory.memory_heaps_as_slice().iter().map(heap))),
    ])
}

fn abilities(instance: &ash::Instance, adapter: &Adapter) -> String {
    let mut properties_11 = vk::PhysicalDeviceVulkan11Properties::default();
    let mut properties_12 = vk::PhysicalDeviceVulkan12Properties::default();
    if unsafe { instance.get_physical_device_properties(adapter.raw) }.api_version >= vk::API_VERSION_1_2 {
        let mut all =
            vk::PhysicalDeviceProperties2::default().push_next(&mut properties_11).push_next(&mut properties_12);
        unsafe { instance.get_physical_device_properties2(adapter.raw, &mut all) };
    }
    let (limits, obstacles) = (&adapter.limits, &adapter.msaa_obstacles);
    let yes = |is_so: bool| if is_so { "yes" } else { "no" }.to_owned();
    let integer_counts = properties_12.framebuffer_integer_color_sample_counts.as_raw();
    let integer_counts = (0..7).map(|bit| integer_counts & (1 << bit)).filter(|count| *count > 0);
    rows([
        ("portability subset", yes(adapter.is_subset)),
        ("drawIndirectCount", yes(adapter.info.draw_indirect_count)),
        ("samplerAnisotropy", yes(adapter.features.sampler_anisotropy == vk::TRUE)),
        ("textureCompressionBC", yes(adapter.features.texture_compression_bc == vk::TRUE)),
        ("4x MSAA", if obstacles.is_empty() { yes(true) } else { format!("no, for {}", obstacles.join(", ")) }),
        ("framebufferIntegerColorSampleCounts", list(integer_counts.map(|count| count.to_string()))),
        ("timestamps", format!("{} bits, of {} ns", adapter.timestamp_bits, limits.timestamp_period)),
        ("subgroupSize", properties_11.subgroup_size.to_string()),
        ("subPixelPrecisionBits", limits.sub_pixel_precision_bits.to_string()),
        ("maxSamplerAnisotropy", limits.max_sampler_anisotropy.to_string()),
        ("maxImageDimension2D", limits.max_image_dimension2_d.to_string()),
        ("maxImageArrayLayers", limits.max_image_array_layers.to_string()),
        (
            "maxFramebufferWidth and Height",
            format!("{}, {}", limits.max_framebuffer_width, limits.max_framebuffer_height),
        ),
        ("maxMemoryAllocationSize", properties_11.max_memory_allocation_size.to_string()),
        ("maxStorageBufferRange", limits.max_storage_buffer_range.to_string()),
        ("maxUniformBufferRange", limits.max_uniform_buffer_range.to_string()),
        ("maxPushConstantsSize", limits.max_push_constants_size.to_string()),
        ("maxBoundDescriptorSets", limits.max_bound_descriptor_sets.to_string()),
        ("maxPerStageDescriptorStorageBuffers", limits.max_per_stage_descriptor_storage_buffers.to_string()),
        ("maxPerStageDescriptorSampledImages", limits.max_per_stage_descriptor_sampled_images.to_string()),
        ("maxComputeWorkGroupInvocations", limits.max_compute_work_group_invocations.to_string()),
        ("maxComputeWorkGroupCount", list(limits.max_compute_work_group_count.iter().map(u32::to_string))),
        ("maxComputeSharedMemorySize", limits.max_compute_shared_memory_size.to_string()),
        ("maxDrawIndirectCount", limits.max_draw_indirect_count.to_string()),
    ])
}

fn rows<const COUNT: usize>(rows: [(&str, String); COUNT]) -> String {
    rows.map(|(name, value)| format!("   {name}: {value}\n")).concat()
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.reduce(|all, item| all + ", " + &item).unwrap_or("none".into())
}
