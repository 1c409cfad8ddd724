//! The machine's physical devices, and the choice between them.

use std::ffi::CStr;

use ash::{khr, vk};

use super::advice::ADVICE;
use super::failure::Doing;
use super::instance::Instance;
use super::{HostDevice, msaa};
use crate::{Error, Result};

/// With these, Vulkan 1.2 has all that is used of 1.3. RenderDoc shows some 1.3 devices that way.
const TO_VULKAN_1_3: [&CStr; 2] = [khr::dynamic_rendering::NAME, khr::synchronization2::NAME];

const DEVICE_VARIABLE: &str = "TERRELLA_DEVICE";

/// What sort of hardware a device is. The renderer prefers them in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum DeviceKind {
    /// A graphics card.
    Discrete,
    /// A GPU that shares the processor's memory.
    Integrated,
    /// A virtual machine's GPU.
    Virtual,
    /// None of the others.
    Other,
    /// A driver that runs on the processor, such as lavapipe or SwiftShader.
    Software,
}

/// One Vulkan device.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// The name that its driver gives it.
    pub name: String,
    /// What sort of hardware it is.
    pub kind: DeviceKind,
    /// The driver's name and version.
    pub driver: String,
    /// The Vulkan version that it supports, such as `1.3.230`.
    pub vulkan_version: String,
    /// Whether the GPU can supply draw counts. Without that, plain indirect draws are used.
    pub draw_indirect_count: bool,
    /// Why the renderer cannot use it, if it cannot.
    pub unusable: Option<String>,
}

/// The machine's Vulkan devices, in the order that device numbers refer to.
pub fn devices() -> Result<Vec<DeviceInfo>> {
    let instance = Instance::new(false, false, &[])?;
    Ok(Adapter::list(&instance, |_, _| true)?.into_iter().map(|adapter| adapter.info).collect())
}

pub struct Adapter {
    pub raw: vk::PhysicalDevice,
    pub info: DeviceInfo,
    pub limits: vk::PhysicalDeviceLimits,
    pub features: vk::PhysicalDeviceFeatures,
    /// To enable, besides the swapchain.
    pub extensions: Vec<&'static CStr>,
    /// False if it reaches Vulkan 1.3 through extensions.
    pub is_core: bool,
    /// Whether it is built on another API, as MoltenVK is on Metal, and lacks some of Vulkan.
    pub is_subset: bool,
    /// Why it has no MSAA. Empty if it has.
    pub msaa_obstacles: Vec<String>,
    pub driver: vk::DriverId,
    pub queue_family: u32,
    pub timestamp_bits: u32,
}

impl Adapter {
    /// The device asked for by number or part of its name, or else by `TERRELLA_DEVICE`, or else the best one.
    /// `presents` says whether a queue family can show the window.
    pub fn choose(
        instance: &Instance,
        wanted: Option<&str>,
        presents: impl Fn(vk::PhysicalDevice, u32) -> bool,
    ) -> Result<Self> {
        let mut adapters = Self::list(instance, presents)?;
        let infos: Vec<_> = adapters.iter().map(|adapter| &adapter.info).collect();
        let index = match std::env::var(DEVICE_VARIABLE) {
            Ok(named) if wanted.is_none() && !named.is_empty() => {
                pick(&infos, Some(&named)).map_err(|fault| match fault {
                    Error::Input { cause, .. } => Error::input(DEVICE_VARIABLE, cause),
                    other => other,
                })
            }
            _ => pick(&infos, wanted),
        }?;
        Ok(adapters.swap_remove(index))
    }

    /// A host's device, with no more features than it has enabled.
    pub fn of_host(host: &HostDevice) -> Result<Self> {
        let mut adapter = Self::inspect(&host.instance, host.physical_device, |_, family| family == host.queue_family);
        adapter.info.draw_indirect_count &= host.draw_indirect_count;
        adapter.features.sampler_anisotropy &= vk::Bool32::from(host.sampler_anisotropy);
        adapter.features.texture_compression_bc &= vk::Bool32::from(host.texture_compression_bc);
        pick(&[&adapter.info], None).map(|_| adapter)
    }

    pub fn list(instance: &Instance, presents: impl Fn(vk::PhysicalDevice, u32) -> bool) -> Result<Vec<Self>> {
        let found = unsafe { instance.raw.enumerate_physical_devices() }.doing("listing devices")?;
        if found.is_empty() {
            return Err(Error::Gpu(format!("there is no Vulkan device. {}", ADVICE.driver)));
        }
        Ok(found.into_iter().map(|raw| Self::inspect(&instance.raw, raw, &presents)).collect())
    }

    fn inspect(
        instance: &ash::Instance,
        raw: vk::PhysicalDevice,
        presents: impl Fn(vk::PhysicalDevice, u32) -> bool,
    ) -> Self {
        let properties = unsafe { instance.get_physical_device_properties(raw) };
        let features = unsafe { instance.get_physical_device_features(raw) };
        let version = properties.api_version;
        let offered = unsafe { instance.enumerate_device_extension_properties(raw) }.unwrap_or_default();
        let has = |name: &&CStr| offered.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name));
        let is_subset = has(&khr::portability_subset::NAME);
        let mut subset = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut features_12 = vk::PhysicalDeviceVulkan12Features::default();
        if version >= vk::API_VERSION_1_2 {
            let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
            let mut features = vk::PhysicalDeviceFeatures2::default().push_next(&mut features_12);
            if is_subset {
                features = features.push_next(&mut subset);
            }
            unsafe {
                instance.get_physical_device_properties2(raw, &mut properties);
                instance.get_physical_device_features2(raw, &mut features);
            }
        }
        let queue =
            (0..).zip(unsafe { instance.get_physical_device_queue_family_properties(raw) }).find(|(index, family)| {
                family.queue_flags.contains(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE) && presents(raw, *index)
            });
        let is_core = version >= vk::API_VERSION_1_3;
        let is_extended = version >= vk::API_VERSION_1_2 && TO_VULKAN_1_3.iter().all(has);
        let wanted = TO_VULKAN_1_3.into_iter().filter(|_| !is_core).chain([khr::portability_subset::NAME]);
        let unusable = why_unusable(is_core || is_extended, &features, is_subset.then_some(&subset), queue.is_some());

        let text = |name: std::result::Result<&CStr, _>| name.unwrap_or_default().to_string_lossy().into_owned();
        let info = DeviceInfo {
            name: text(properties.device_name_as_c_str()),
            kind: match properties.device_type {
                vk::PhysicalDeviceType::DISCRETE_GPU => DeviceKind::Discrete,
                vk::PhysicalDeviceType::INTEGRATED_GPU => DeviceKind::Integrated,
                vk::PhysicalDeviceType::VIRTUAL_GPU => DeviceKind::Virtual,
                vk::PhysicalDeviceType::CPU => DeviceKind::Software,
                _ => DeviceKind::Other,
            },
            driver: [driver.driver_name_as_c_str(), driver.driver_info_as_c_str()].map(text).join(" ").trim().into(),
            vulkan_version: version_text(version),
            draw_indirect_count: features_12.draw_indirect_count == vk::TRUE,
            unusable,
        };
        let (queue_family, family) = queue.unwrap_or_default();
        Self {
            raw,
            info,
            limits: properties.limits,
            features,
            extensions: wanted.filter(has).collect(),
            is_core,
            is_subset,
            msaa_obstacles: msaa::obstacles(&properties.limits, |format, usage| {
                msaa::sample_counts(instance, raw, format, usage)
            }),
            driver: driver.driver_id,
            queue_family,
            timestamp_bits: family.timestamp_valid_bits,
        }
    }
}

pub fn version_text(version: u32) -> String {
    [vk::api_version_major, vk::api_version_minor, vk::api_version_patch]
        .map(|part| part(version).to_string())
        .join(".")
}

/// Vulkan 1.3 itself promises dynamic rendering, synchronization2 and timeline semaphores.
///
/// Of what a portability subset may leave out, only the shadows' comparison sampler is used. There are no events,
/// stencils, fans, points, tessellation, constant blend factors, LOD biases in samplers or `interpolateAt…` calls. Views
/// keep their image's format, channels and dimensions, no multisampled image has layers, and the only vertex
/// attributes, the overlay's, lie within their stride.
fn why_unusable(
    has_vulkan_1_3: bool,
    features: &vk::PhysicalDeviceFeatures,
    subset: Option<&vk::PhysicalDevicePortabilitySubsetFeaturesKHR>,
    has_queue: bool,
) -> Option<String> {
    let lacks = [
        (!has_vulkan_1_3, "Vulkan 1.3"),
        (features.multi_draw_indirect == vk::FALSE, "multiDrawIndirect"),
        (features.draw_indirect_first_instance == vk::FALSE, "drawIndirectFirstInstance"),
        (features.independent_blend == vk::FALSE, "independentBlend"),
        (subset.is_some_and(|subset| subset.mutable_comparison_samplers == vk::FALSE), "mutableComparisonSamplers"),
        (!has_queue, "a queue that draws, computes and reaches the display"),
    ];
    let lacks: Vec<_> = lacks.into_iter().filter_map(|(missing, what)| missing.then_some(what)).collect();
    (!lacks.is_empty()).then(|| format!("it lacks {}", lacks.join(", ")))
}

fn pick(devices: &[&DeviceInfo], wanted: Option<&str>) -> Result<usize> {
    let matches = |index: usize| match wanted {
        None => true,
        Some(wanted) => match wanted.parse::<usize>() {
            Ok(number) if number < devices.len() => number == index,
            // A model number such as 4090 is a name; a lone digit is not.
            _ => wanted.len() > 1 && devices[index].name.to_lowercase().contains(&wanted.to_lowercase()),
        },
    };
    let best = (0..devices.len())
        .filter(|&index| matches(index))
        .min_by_key(|&index| (devices[index].unusable.is_some(), devices[index].kind));
    let Some(best) = best else {
        let names: Vec<_> =
            devices.iter().enumerate().map(|(index, info)| format!("{index} ({})", info.name)).collect();
        let cause = format!("nothing matches \"{}\"; there is {}", wanted.unwrap_or_default(), names.join(", "));
        return Err(Error::input("device", cause));
    };
    match &devices[best].unusable {
        None => Ok(best),
        Some(why) => Err(Error::Gpu(format!(
            "{} cannot be used: {why}. Update its driver, or pick another of the devices that `terrella info` lists.",
            devices[best].name
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn device(name: &str, kind: DeviceKind, unusable: Option<&str>) -> DeviceInfo {
        DeviceInfo {
            name: name.into(),
            kind,
            driver: String::new(),
            vulkan_version: String::new(),
            draw_indirect_count: true,
            unusable: unusable.map(Into::into),
        }
    }

    #[test]
    fn a_usable_discrete_gpu_wins_unless_another_is_named() {
        let machine = [
            &device("llvmpipe", DeviceKind::Software, None),
            &device("Old Card", DeviceKind::Discrete, Some("it lacks Vulkan 1.3")),
            &device("Laptop Graphics", DeviceKind::Integrated, None),
            &device("Card 4090", DeviceKind::Discrete, None),
        ];
        assert_eq!(pick(&machine, None).unwrap(), 3);
        assert_eq!(pick(&machine[..3], None).unwrap(), 2);
        assert_eq!(pick(&machine, Some("0")).unwrap(), 0);
        assert_eq!(pick(&machine, Some("LAPTOP")).unwrap(), 2);
        assert_eq!(pick(&machine, Some("4090")).unwrap(), 3);
        assert!(matches!(pick(&machine, Some("9")), Err(Error::Input { .. })));
        let old = pick(&machine, Some("old")).unwrap_err().to_string();
        assert!(old.contains("lacks Vulkan 1.3") && old.contains("Update its driver"), "{old}");
    }

    #[test]
    fn a_portability_subset_needs_comparison_samplers_and_no_more() {
        let features = vk::PhysicalDeviceFeatures::default()
            .multi_draw_indirect(true)
            .draw_indirect_first_instance(true)
            .independent_blend(true);
        let bare = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
        let why = |subset| why_unusable(true, &features, subset, true);
        assert_eq!(why(None), None);
        assert_eq!(why(Some(&bare)).unwrap(), "it lacks mutableComparisonSamplers");
        assert_eq!(why_unusable(true, &features, Some(&bare.mutable_comparison_samplers(true)), true), None);
    }
}
