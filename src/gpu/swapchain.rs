//! The window's surface and swapchain.

use std::ffi::c_char;
use std::sync::Arc;

use ash::{khr, vk};
use glam::UVec2;

use super::failure::Doing;
use super::image::create_view;
use super::instance::Instance;
use super::{Access, FRAMES_IN_FLIGHT, Gpu, Target};
use crate::{Error, Result};

pub trait Window: Send + Sync {
    /// Those that the instance needs.
    fn extensions(&self) -> Result<&'static [*const c_char]>;

    fn create_surface(&self, entry: &ash::Entry, instance: &ash::Instance) -> Result<vk::SurfaceKHR>;
}

pub(super) struct Surface {
    raw: vk::SurfaceKHR,
    functions: khr::surface::Instance,
    /// Held so that it outlives the surface.
    _window: Arc<dyn Window>,
}

impl Surface {
    pub fn new(instance: &Instance, window: Arc<dyn Window>) -> Result<Self> {
        let raw = window.create_surface(&instance.entry, &instance.raw)?;
        Ok(Self { raw, functions: khr::surface::Instance::new(&instance.entry, &instance.raw), _window: window })
    }

    pub fn is_reached_by(&self, device: vk::PhysicalDevice, queue_family: u32) -> bool {
        unsafe { self.functions.get_physical_device_surface_support(device, queue_family, self.raw) }.unwrap_or(false)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        unsafe { self.functions.destroy_surface(self.raw, None) };
    }
}

/// A swapchain image on loan for one frame.
pub struct Acquired {
    pub target: Target,
    index: u32,
    pub(super) available: vk::Semaphore,
    pub(super) drawn: vk::Semaphore,
}

pub struct Swapchain {
    raw: vk::SwapchainKHR,
    functions: khr::swapchain::Device,
    format: vk::SurfaceFormatKHR,
    /// Each image has its own "drawn" semaphore: only acquiring it again shows that presenting is over.
    images: Vec<(Target, vk::Semaphore)>,
    available: [vk::Semaphore; FRAMES_IN_FLIGHT],
    /// The window size that the images were made for, while they still suit it.
    made_for: Option<UVec2>,
    is_synchronised: bool,
    gpu: Arc<Gpu>,
}

impl Swapchain {
    /// `None` if the device was made without a window. The images come with the first `acquire`.
    pub fn new(gpu: &Arc<Gpu>) -> Result<Option<Self>> {
        let Some(surface) = &gpu.surface else { return Ok(None) };
        let formats = unsafe { surface.functions.get_physical_device_surface_formats(gpu.adapter.raw, surface.raw) }
            .doing("listing the window's formats")?;
        let preferred = [vk::Format::B8G8R8A8_UNORM, vk::Format::R8G8B8A8_UNORM];
        let format = formats
            .into_iter()
            .min_by_key(|offer| {
                (offer.color_space != vk::ColorSpaceKHR::SRGB_NONLINEAR, !preferred.contains(&offer.format))
            })
            .ok_or_else(|| Error::Gpu("the window offers no pixel format. Update the GPU's driver.".into()))?;
        let mut swapchain = Self {
            raw: vk::SwapchainKHR::null(),
            functions: khr::swapchain::Device::new(&gpu.instance.raw, &gpu.raw),
            format,
            images: Vec::new(),
            available: Default::default(),
            made_for: None,
            is_synchronised: true,
            gpu: gpu.clone(),
        };
        for slot in 0..FRAMES_IN_FLIGHT {
            swapchain.available[slot] = semaphore(gpu, &format!("swapchain image available {slot}"))?;
        }
        Ok(Some(swapchain))
    }

    #[cfg(feature = "window")]
    pub fn format(&self) -> vk::Format {
        self.format.format
    }

    pub fn set_vsync(&mut self, is_on: bool) {
        if std::mem::replace(&mut self.is_synchronised, is_on) != is_on {
            self.made_for = None;
        }
    }

    /// The next image, or `None` while the window cannot show one.
    pub fn acquire(&mut self, slot: usize, window_size: UVec2) -> Result<Option<Acquired>> {
        if self.made_for != Some(window_size) && !self.rebuild(window_size)? {
            return Ok(None);
        }
        let available = self.available[slot];
        // A hidden window may hold on to all of its images.
        const PATIENCE_NS: u64 = 1_000_000_000;
        match unsafe { self.functions.acquire_next_image(self.raw, PATIENCE_NS, available, vk::Fence::null()) } {
            Ok((index, _)) => {
                let (target, drawn) = self.images[index as usize].clone();
                target.tracked.assume(Access::PRESENT);
                Ok(Some(Acquired { target, index, available, drawn }))
            }
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => Ok(None),
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => {
                self.made_for = None;
                Ok(None)
            }
            Err(code) => Err(code).doing("acquiring a window image"),
        }
    }

    /// For an image that was not drawn after all. Its semaphore is still to be signalled, and so cannot be given to
    /// another acquisition until something has waited for it. Only a new swapchain gets the image itself back.
    pub fn abandon(&mut self, image: Acquired) {
        self.made_for = None;
        let waits = [vk::SemaphoreSubmitInfo::default()
            .semaphore(image.available)
            .stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)];
        let info = vk::SubmitInfo2::default().wait_semaphore_infos(&waits);
        // The caller has an error to report already.
        let _ = unsafe { self.gpu.raw.queue_submit2(*self.gpu.queue(), &[info], vk::Fence::null()) };
    }

    pub fn present(&mut self, image: Acquired) -> Result<()> {
        let (waits, swapchains, indices) = ([image.drawn], [self.raw], [image.index]);
        let info =
            vk::PresentInfoKHR::default().wait_semaphores(&waits).swapchains(&swapchains).image_indices(&indices);
        match unsafe { self.functions.queue_present(*self.gpu.queue(), &info) } {
            Ok(false) => {}
            Ok(true) | Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => self.made_for = None,
            Err(code) => Err(code).doing("presenting")?,
        }
        Ok(())
    }

    /// Returns whether there are images now: a minimised window has none.
    fn rebuild(&mut self, window_size: UVec2) -> Result<bool> {
        let gpu = self.gpu.clone();
        let surface = gpu.surface.as_ref().expect("a swapchain has a surface");
        let offer = unsafe { surface.functions.get_physical_device_surface_capabilities(gpu.adapter.raw, surface.raw) }
            .doing("measuring the window")?;
        let [current, least, most] = [offer.current_extent, offer.min_image_extent, offer.max_image_extent]
            .map(|extent| UVec2::new(extent.width, extent.height));
        // Wayland leaves the size to the swapchain.
        let size = if current.x == u32::MAX { window_size.max(least).min(most) } else { current };
        if size.min_element() == 0 {
            return Ok(false);
        }
        let modes =
            unsafe { surface.functions.get_physical_device_surface_present_modes(gpu.adapter.raw, surface.raw) }
                .doing("listing the window's ways of presenting")?;
        let unsynchronised = [vk::PresentModeKHR::IMMEDIATE, vk::PresentModeKHR::MAILBOX];
        let mode = unsynchronised.into_iter().find(|mode| !self.is_synchronised && modes.contains(mode));
        let max_images = if offer.max_image_count == 0 { u32::MAX } else { offer.max_image_count };
        let alphas = offer.supported_composite_alpha.as_raw();
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count((offer.min_image_count + 1).min(max_images))
            .image_format(self.format.format)
            .image_color_space(self.format.color_space)
            .image_extent(vk::Extent2D { width: size.x, height: size.y })
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(offer.current_transform)
            // The lowest bit on offer, which is "opaque" wherever there is that.
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alphas & alphas.wrapping_neg()))
            .present_mode(mode.unwrap_or(vk::PresentModeKHR::FIFO))
            .clipped(true);
        gpu.wait_idle()?;
        self.destroy_images();
        self.raw = gpu.created("swapchain", unsafe { self.functions.create_swapchain(&info, None) })?;

        let images = unsafe { self.functions.get_swapchain_images(self.raw) }.doing("creating the swapchain")?;
        for (index, image) in images.into_iter().enumerate() {
            let name = format!("swapchain image {index}");
            gpu.name(image, &name);
            let target = Target::new(image, vk::ImageView::null(), self.format.format, size);
            self.images.push((target.clone(), semaphore(&gpu, &format!("{name} drawn"))?));
            self.images[index].0.view = create_view(&gpu, &name, &target, vk::ImageViewType::TYPE_2D, target.whole())?;
        }
        self.made_for = Some(window_size);
        Ok(true)
    }

    fn destroy_images(&mut self) {
        self.made_for = None;
        unsafe {
            for (target, drawn) in self.images.drain(..) {
                self.gpu.raw.destroy_image_view(target.view, None);
                self.gpu.raw.destroy_semaphore(drawn, None);
            }
            self.functions.destroy_swapchain(std::mem::take(&mut self.raw), None);
        }
    }
}

fn semaphore(gpu: &Gpu, name: &str) -> Result<vk::Semaphore> {
    gpu.created(name, unsafe { gpu.raw.create_semaphore(&vk::SemaphoreCreateInfo::default(), None) })
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        // A lost device has stopped using everything too.
        let _ = self.gpu.wait_idle();
        self.destroy_images();
        for semaphore in self.available {
            unsafe { self.gpu.raw.destroy_semaphore(semaphore, None) };
        }
    }
}
