//! What an application lends when it embeds the renderer. `docs/embedding.md` has the whole contract.

use ash::vk;

use super::{Access, Target};
use crate::{Error, Result};

/// An application's own Vulkan objects.
#[derive(Clone)]
#[non_exhaustive]
pub struct HostDevice {
    pub(super) entry: ash::Entry,
    pub(super) instance: ash::Instance,
    pub(super) physical_device: vk::PhysicalDevice,
    pub(super) device: vk::Device,
    pub(super) queue: vk::Queue,
    pub(super) queue_family: u32,
    /// Whether the device has `drawIndirectCount` enabled. Without it, plain indirect draws are used.
    pub draw_indirect_count: bool,
    /// Whether the device has `samplerAnisotropy` enabled. Without it, shaders take several samples.
    pub sampler_anisotropy: bool,
    /// Whether the device has `textureCompressionBC` enabled. Without it, textures take about three times the memory.
    pub texture_compression_bc: bool,
    /// Whether the instance has `VK_EXT_debug_utils` enabled, with which objects are named and passes labelled.
    pub debug_utils: bool,
}

impl HostDevice {
    /// With none of the optional features. `queue` must both draw and compute.
    ///
    /// # Safety
    ///
    /// - The objects belong together, and outlive every renderer that is made from them.
    /// - The instance is of Vulkan 1.3, and the device has `dynamicRendering`, `synchronization2`,
    ///   `timelineSemaphore`, `multiDrawIndirect`, `drawIndirectFirstInstance` and `independentBlend` enabled.
    /// - If the device offers `VK_KHR_portability_subset`, as MoltenVK does, it has that extension enabled, and its
    ///   `mutableComparisonSamplers`.
    /// - Nothing else uses the queue during a call to such a renderer, or while one is dropped.
    pub unsafe fn new(
        entry: &ash::Entry,
        instance: &ash::Instance,
        physical_device: vk::PhysicalDevice,
        device: &ash::Device,
        queue_family: u32,
        queue: vk::Queue,
    ) -> Self {
        Self {
            entry: entry.clone(),
            instance: instance.clone(),
            physical_device,
            device: device.handle(),
            queue,
            queue_family,
            draw_indirect_count: false,
            sampler_anisotropy: false,
            texture_compression_bc: false,
            debug_utils: false,
        }
    }
}

/// A command buffer of the application's to record one frame into, and the images to leave it in.
pub struct HostFrame {
    pub(super) commands: vk::CommandBuffer,
    pub(crate) colour: Target,
    pub(crate) depth: Option<Target>,
}

impl HostFrame {
    /// The frame will overwrite the colour image, and leave it in `ATTACHMENT_OPTIMAL`, ready to be drawn on.
    ///
    /// # Safety
    ///
    /// - `commands` is a primary command buffer that is being recorded, outside any rendering. It is submitted once,
    ///   to the renderer's queue, before the renderer is next used or dropped.
    /// - The image is a colour attachment of that format and size, with one mip, one layer and one sample.
    /// - All are of the renderer's device, and last until the commands have run.
    pub unsafe fn new(
        commands: vk::CommandBuffer,
        image: vk::Image,
        view: vk::ImageView,
        format: vk::Format,
        size: [u32; 2],
    ) -> Self {
        Self { commands, colour: lent(image, view, format, size.into()), depth: None }
    }

    /// Has the depth of the ground, the plants and the sea left too, in the same way. It is reversed: 0 is
    /// infinitely far, so draw with `GREATER`.
    ///
    /// # Safety
    ///
    /// As for the colour image, but this one is a depth attachment in `D32_SFLOAT`.
    pub unsafe fn with_depth(self, image: vk::Image, view: vk::ImageView) -> Self {
        Self { depth: Some(lent(image, view, vk::Format::D32_SFLOAT, self.colour.size)), ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let is_whole = self.commands != vk::CommandBuffer::null() && self.colour.size.min_element() > 0;
        if is_whole { Ok(()) } else { Err(Error::input("frame", "it needs a command buffer, and a size above 0")) }
    }
}

/// The host may have done anything with it.
fn lent(image: vk::Image, view: vk::ImageView, format: vk::Format, size: glam::UVec2) -> Target {
    let target = Target::new(image, view, format, size);
    target.tracked.assume(Access::ANYTHING);
    target
}
