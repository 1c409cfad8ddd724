//! The logical device, its one queue and its memory.

use std::ffi::{CStr, CString};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use ash::{ext, khr, vk};
use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};

use super::adapter::{Adapter, DeviceInfo};
use super::failure::Doing;
use super::instance::{Instance, ValidationLog};
use super::memory::MemoryLimits;
use super::pipeline_cache::PipelineCache;
use super::pipeline_store::PipelineStore;
use super::swapchain::{Surface, Window};
use super::{Commands, FrameRing, HostDevice, Pieces};
use crate::Result;

#[derive(Default)]
pub struct GpuOptions<'a> {
    /// A device's number, or part of its name.
    pub device: Option<&'a str>,
    /// Turns on the validation layer, and fills new memory with garbage so that reading it shows.
    pub validate: bool,
    /// Has validation check shaders as they run, in place of its other checks.
    pub gpu_assisted: bool,
    /// Keeps a command trace, for the benchmark against wgpu.
    #[cfg(feature = "baselines")]
    pub trace: bool,
    pub window: Option<Arc<dyn Window>>,
}

pub struct Gpu {
    pub(super) raw: ash::Device,
    pub(super) debug_utils: Option<ext::debug_utils::Device>,
    pub(super) adapter: Adapter,
    pub(super) poison_new_memory: bool,
    /// Whether every pass waits for everything before it.
    pub full_barriers: AtomicBool,
    /// Whether passes are timed.
    pub timestamps: AtomicBool,
    /// Counts changes to descriptors and pipelines, any of which may spoil a cached command buffer.
    pub(super) generation: AtomicU64,
    #[cfg(feature = "baselines")]
    pub trace: Option<super::trace::Trace>,
    pub(super) pipelines: Mutex<PipelineStore>,
    /// Unset unless one was asked for, and `None` if it could not be made.
    pub(super) pipeline_cache: OnceLock<Option<PipelineCache>>,
    #[cfg(test)]
    pub probe: super::probe::Probe,
    queue: Mutex<vk::Queue>,
    pub(super) memory_limits: MemoryLimits,
    pub(super) allocator: ManuallyDrop<Mutex<Allocator>>,
    // Dropped in this order, after the device.
    pub(super) surface: Option<Surface>,
    pub(super) instance: Instance,
}

impl Gpu {
    pub fn new(options: GpuOptions) -> Result<Arc<Self>> {
        let extensions = options.window.as_deref().map_or(Ok(&[][..]), Window::extensions)?;
        let instance = Instance::new(options.validate, options.gpu_assisted, extensions)?;
        let surface = options.window.clone().map(|window| Surface::new(&instance, window)).transpose()?;
        let adapter = Adapter::choose(&instance, options.device, |device, family| {
            surface.as_ref().is_none_or(|surface| surface.is_reached_by(device, family))
        })?;
        let device = create_device(&instance.raw, &adapter, surface.is_some())?;
        let raw = load_device(&instance.raw, &adapter, device);
        let queue = unsafe { raw.get_device_queue(adapter.queue_family, 0) };
        Self::around(instance, adapter, (raw, queue), surface, &options)
    }

    pub fn of_host(host: &HostDevice) -> Result<Arc<Self>> {
        let adapter = Adapter::of_host(host)?;
        let raw = load_device(&host.instance, &adapter, host.device);
        let instance = Instance::borrowed(host.entry.clone(), host.instance.clone(), host.debug_utils);
        Self::around(instance, adapter, (raw, host.queue), None, &GpuOptions::default())
    }

    fn around(
        instance: Instance,
        adapter: Adapter,
        (raw, queue): (ash::Device, vk::Queue),
        surface: Option<Surface>,
        options: &GpuOptions,
    ) -> Result<Arc<Self>> {
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.raw,
            debug_settings: Default::default(),
            buffer_device_address: false,
            // The pools are few and large, and get blocks of their own; small blocks waste little.
            allocation_sizes: AllocationSizes::new(4 << 20, 4 << 20),
        })
        .inspect_err(|_| release(&instance, &raw))
        .doing("starting the allocator")?;
        let gpu = Self {
            debug_utils: instance.has_debug_utils.then(|| ext::debug_utils::Device::new(&instance.raw, &raw)),
            memory_limits: MemoryLimits::of(&instance.raw, adapter.raw),
            raw,
            adapter,
            poison_new_memory: options.validate,
            full_barriers: AtomicBool::new(false),
            timestamps: AtomicBool::new(true),
            generation: AtomicU64::new(0),
            #[cfg(test)]
            probe: Default::default(),
            #[cfg(feature = "baselines")]
            trace: options.trace.then(Default::default),
            pipelines: Mutex::default(),
            pipeline_cache: OnceLock::new(),
            queue: Mutex::new(queue),
            allocator: ManuallyDrop::new(Mutex::new(allocator)),
            surface,
            instance,
        };
        gpu.name(queue, "queue");
        Ok(Arc::new(gpu))
    }

    pub fn info(&self) -> &DeviceInfo {
        &self.adapter.info
    }

    pub fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.adapter.limits
    }

    /// 1 on a device without anisotropic filtering. That includes lavapipe, whose filter in Mesa 22 ignores the
    /// gradients that it is given, and so strays wherever a coordinate wraps.
    pub fn max_anisotropy(&self) -> f32 {
        let is_fit =
            self.adapter.features.sampler_anisotropy == vk::TRUE && self.adapter.driver != vk::DriverId::MESA_LLVMPIPE;
        if is_fit { self.limits().max_sampler_anisotropy } else { 1.0 }
    }

    /// Whether it can sample the BC formats.
    pub fn supports_block_compression(&self) -> bool {
        self.adapter.features.texture_compression_bc == vk::TRUE
    }

    /// Whether colour, integer and depth targets can all have four samples, and be read by shaders.
    pub fn supports_msaa(&self) -> bool {
        self.adapter.msaa_obstacles.is_empty()
    }

    pub fn validation_log(&self) -> &Arc<ValidationLog> {
        &self.instance.log
    }

    /// Whether pipelines are made before a frame needs them. A GPU would stutter if it compiled between frames, and a
    /// software driver is slow to start as it is.
    pub fn compiles_ahead(&self) -> bool {
        #[cfg(test)]
        if self.probe.poses_as_hardware.load(std::sync::atomic::Ordering::Relaxed) {
            return true;
        }
        self.info().kind != super::DeviceKind::Software
    }

    /// SwiftShader culls before it snaps vertices, which opens pinholes where a geomorph leaves slivers.
    pub(super) fn culls_back_faces(&self) -> bool {
        #[cfg(test)]
        if self.probe.culls_back_faces.load(std::sync::atomic::Ordering::Relaxed) {
            return true;
        }
        self.adapter.driver != vk::DriverId::GOOGLE_SWIFTSHADER
    }

    /// Records some commands, runs them and waits. For set-up and screenshots, never for a frame.
    pub fn run(self: &Arc<Self>, name: &str, record: impl FnOnce(&Commands)) -> Result<()> {
        #[cfg(test)]
        self.probe.disturb();
        let mut ring = FrameRing::with_slots(self, name, 1)?;
        let commands = ring.begin(Pieces::STILL_PIXELS)?;
        #[cfg(feature = "baselines")]
        let commands = Commands { trace: self.trace.as_ref(), ..commands };
        record(&commands);
        trace!(self, Entry::Submitted(None));
        ring.submit(None)?;
        ring.wait_for_all()
    }

    pub fn wait_idle(&self) -> Result<()> {
        #[cfg(test)]
        self.probe.disturb();
        unsafe { self.raw.queue_wait_idle(*self.queue()) }.doing("waiting for the GPU")
    }

    pub(super) fn queue(&self) -> MutexGuard<'_, vk::Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn name(&self, handle: impl vk::Handle + Copy, name: &str) {
        #[cfg(test)]
        self.probe.name(handle, name);
        if let (Some(utils), Ok(name)) = (&self.debug_utils, CString::new(name)) {
            let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(handle).object_name(&name);
            // An unnamed object works just as well.
            let _ = unsafe { utils.set_debug_utils_object_name(&info) };
        }
    }

    /// Takes the result of a `vkCreate…` call, and names the object or explains the failure.
    pub(super) fn created<H: vk::Handle + Copy>(&self, name: &str, made: ash::prelude::VkResult<H>) -> Result<H> {
        let handle = made.doing(&format!("creating \"{name}\""))?;
        self.name(handle, name);
        Ok(handle)
    }
}

fn create_device(instance: &ash::Instance, adapter: &Adapter, presents: bool) -> Result<vk::Device> {
    let names = adapter.extensions.iter().copied().chain(presents.then_some(khr::swapchain::NAME));
    let extensions: Vec<_> = names.map(CStr::as_ptr).collect();
    let features = vk::PhysicalDeviceFeatures::default()
        .multi_draw_indirect(true)
        .draw_indirect_first_instance(true)
        .independent_blend(true)
        .texture_compression_bc(adapter.features.texture_compression_bc == vk::TRUE)
        .sampler_anisotropy(adapter.features.sampler_anisotropy == vk::TRUE);
    let mut features_12 = vk::PhysicalDeviceVulkan12Features::default()
        .timeline_semaphore(true)
        .draw_indirect_count(adapter.info.draw_indirect_count);
    let mut rendering = vk::PhysicalDeviceDynamicRenderingFeatures::default().dynamic_rendering(true);
    let mut synchronisation = vk::PhysicalDeviceSynchronization2Features::default().synchronization2(true);
    let queues =
        [vk::DeviceQueueCreateInfo::default().queue_family_index(adapter.queue_family).queue_priorities(&[1.0])];
    let mut subset = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default().mutable_comparison_samplers(true);
    // Depth-only pipelines leave vertex outputs unread. That is allowed, but older layers warn of it without this.
    let mut relaxed_interfaces = vk::PhysicalDeviceMaintenance4Features::default().maintenance4(true);
    let mut info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_extension_names(&extensions)
        .enabled_features(&features)
        .push_next(&mut features_12)
        .push_next(&mut rendering)
        .push_next(&mut synchronisation);
    if adapter.is_core {
        info = info.push_next(&mut relaxed_interfaces);
    }
    if adapter.is_subset {
        info = info.push_next(&mut subset);
    }
    Ok(unsafe { instance.create_device(adapter.raw, &info, None) }.doing("opening the device")?.handle())
}

/// On a device that reaches Vulkan 1.3 through extensions, their functions stand in for the core ones.
fn load_device(instance: &ash::Instance, adapter: &Adapter, handle: vk::Device) -> ash::Device {
    let find = |name: &CStr| unsafe { instance.get_device_proc_addr(handle, name.as_ptr()) };
    let load = |name: &CStr| {
        let extended = CString::new([name.to_bytes(), b"KHR"].concat()).ok().filter(|_| !adapter.is_core);
        extended.and_then(|name| find(&name)).or_else(|| find(name)).map_or(std::ptr::null(), |found| found as *const _)
    };
    unsafe { ash::Device::load_with(load, handle) }
}

fn release(instance: &Instance, device: &ash::Device) {
    if !instance.is_borrowed {
        unsafe { device.destroy_device(None) };
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        self.close_pipeline_cache();
        self.destroy_pipelines();
        // The allocator returns its blocks to the device, so it has to go first.
        unsafe { ManuallyDrop::drop(&mut self.allocator) };
        release(&self.instance, &self.raw);
    }
}
