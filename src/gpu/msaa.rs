//! Whether a device can give every render target four samples a pixel.

use ash::vk::{self, ImageUsageFlags as Usage, SampleCountFlags as Counts};

/// With `TRANSFER_DST`, by which validation fills new images with garbage.
const COLOUR: Usage = Usage::from_raw(Usage::COLOR_ATTACHMENT.as_raw() | Usage::TRANSFER_DST.as_raw());

/// Every kind of multisampled image. Making any other fails an assertion.
fn targets() -> [(vk::Format, Usage); 3] {
    [
        (vk::Format::R16G16B16A16_SFLOAT, COLOUR | Usage::SAMPLED),
        (vk::Format::R32_UINT, COLOUR | Usage::SAMPLED),
        (vk::Format::D32_SFLOAT, Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED),
    ]
}

pub fn is_asked_about(format: vk::Format, usage: Usage) -> bool {
    targets().iter().any(|asked| asked.0 == format && asked.1.contains(usage))
}

/// What a device allows an image of this format and usage.
pub fn sample_counts(instance: &ash::Instance, device: vk::PhysicalDevice, format: vk::Format, usage: Usage) -> Counts {
    let (kind, tiling, flags) = (vk::ImageType::TYPE_2D, vk::ImageTiling::OPTIMAL, vk::ImageCreateFlags::empty());
    let found =
        unsafe { instance.get_physical_device_image_format_properties(device, format, kind, tiling, usage, flags) };
    found.map_or(Counts::empty(), |properties| properties.sample_counts)
}

/// The limits and formats that have no four samples.
///
/// `framebufferIntegerColorSampleCounts` is not among them. It is only what *every* integer format has: lavapipe,
/// SwiftShader and RADV give it as 1, and allow `R32_UINT` four. The answer for that format is the one that binds.
pub fn obstacles(limits: &vk::PhysicalDeviceLimits, counts_of: impl Fn(vk::Format, Usage) -> Counts) -> Vec<String> {
    let limits = [
        ("framebufferColorSampleCounts", limits.framebuffer_color_sample_counts),
        ("framebufferDepthSampleCounts", limits.framebuffer_depth_sample_counts),
        ("sampledImageColorSampleCounts", limits.sampled_image_color_sample_counts),
        ("sampledImageIntegerSampleCounts", limits.sampled_image_integer_sample_counts),
        ("sampledImageDepthSampleCounts", limits.sampled_image_depth_sample_counts),
    ];
    let formats = targets().map(|(format, usage)| (format!("{format:?}"), counts_of(format, usage)));
    let all = limits.into_iter().map(|(name, counts)| (name.to_owned(), counts)).chain(formats);
    all.filter_map(|(name, counts)| (!counts.contains(Counts::TYPE_4)).then_some(name)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::DeviceKind;
    use crate::gpu::{Gpu, GpuOptions};

    #[test]
    fn any_one_limit_or_format_without_four_samples_rules_msaa_out() {
        let (with, without) = (Counts::TYPE_1 | Counts::TYPE_4, Counts::TYPE_1 | Counts::TYPE_2 | Counts::TYPE_8);
        let ample = vk::PhysicalDeviceLimits::default()
            .framebuffer_color_sample_counts(with)
            .framebuffer_depth_sample_counts(with)
            .sampled_image_color_sample_counts(with)
            .sampled_image_integer_sample_counts(with)
            .sampled_image_depth_sample_counts(with);
        assert_eq!(obstacles(&ample, |_, _| with), [""; 0]);
        for (limits, name) in [
            (ample.framebuffer_color_sample_counts(without), "framebufferColorSampleCounts"),
            (ample.framebuffer_depth_sample_counts(without), "framebufferDepthSampleCounts"),
            (ample.sampled_image_color_sample_counts(without), "sampledImageColorSampleCounts"),
            (ample.sampled_image_integer_sample_counts(without), "sampledImageIntegerSampleCounts"),
            (ample.sampled_image_depth_sample_counts(without), "sampledImageDepthSampleCounts"),
        ] {
            assert_eq!(obstacles(&limits, |_, _| with), [name]);
        }
        let lacking =
            |lacking: Usage| obstacles(&ample, |_, usage| if usage.contains(lacking) { without } else { with });
        assert_eq!(lacking(Usage::COLOR_ATTACHMENT), ["R16G16B16A16_SFLOAT", "R32_UINT"]);
        assert_eq!(lacking(Usage::SAMPLED), ["R16G16B16A16_SFLOAT", "R32_UINT", "D32_SFLOAT"]);
    }

    #[test]
    fn the_software_drivers_keep_msaa() {
        let gpu = Gpu::new(GpuOptions::default()).unwrap();
        assert!(gpu.supports_msaa() || gpu.info().kind != DeviceKind::Software, "{:?}", gpu.adapter.msaa_obstacles);
    }
}
