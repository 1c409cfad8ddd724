//! Stands for any ash application: a device, two images, and a pipeline that draws a box. It knows no planet.

use std::error::Error;
use std::ffi::CStr;

use ash::{khr, vk};
use terrella::glam::Mat4;

pub const SIZE: [u32; 2] = [320, 180];
pub const COLOUR: vk::Format = vk::Format::R8G8B8A8_UNORM;
const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
const EXTENT: vk::Extent2D = vk::Extent2D { width: SIZE[0], height: SIZE[1] };
const BYTES: usize = (4 * SIZE[0] * SIZE[1]) as usize;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Default)]
pub struct Attachment {
    pub image: vk::Image,
    pub view: vk::ImageView,
}

pub struct Application {
    pub entry: ash::Entry,
    pub instance: ash::Instance,
    pub physical_device: vk::PhysicalDevice,
    pub device: ash::Device,
    pub queue_family: u32,
    pub queue: vk::Queue,
    pub colour: Attachment,
    pub depth: Attachment,
    readback: vk::Buffer,
    /// The last is the readback's.
    memory: Vec<vk::DeviceMemory>,
    pool: vk::CommandPool,
    commands: vk::CommandBuffer,
    layout: vk::PipelineLayout,
    pipeline: vk::Pipeline,
}

impl Application {
    /// On the first device whose name has this in it.
    pub fn new(device_name: &str) -> Result<Self> {
        unsafe {
            let entry = ash::Entry::load()?;
            let version = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
            let mut info = vk::InstanceCreateInfo::default().application_info(&version);
            // Without this, the loader hides MoltenVK.
            let enumeration = [khr::portability_enumeration::NAME.as_ptr()];
            if offers(&entry.enumerate_instance_extension_properties(None)?, khr::portability_enumeration::NAME) {
                info = info
                    .enabled_extension_names(&enumeration)
                    .flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
            }
            let instance = entry.create_instance(&info, None)?;
            let physical_device = instance.enumerate_physical_devices()?.into_iter().find(|&device| {
                let properties = instance.get_physical_device_properties(device);
                properties.device_name_as_c_str().is_ok_and(|name| name.to_string_lossy().contains(device_name))
            });
            let physical_device = physical_device.ok_or("there is no such Vulkan device")?;
            let families = instance.get_physical_device_queue_family_properties(physical_device);
            let suits = |family: &vk::QueueFamilyProperties| {
                family.queue_flags.contains(vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE)
            };
            let queue_family = families.iter().position(suits).ok_or("no queue draws and computes")? as u32;

            // These six features are all that Terrella needs.
            let features = vk::PhysicalDeviceFeatures::default()
                .multi_draw_indirect(true)
                .draw_indirect_first_instance(true)
                .independent_blend(true);
            let mut features_12 = vk::PhysicalDeviceVulkan12Features::default().timeline_semaphore(true);
            let mut features_13 =
                vk::PhysicalDeviceVulkan13Features::default().dynamic_rendering(true).synchronization2(true);
            let queues =
                [vk::DeviceQueueCreateInfo::default().queue_family_index(queue_family).queue_priorities(&[1.0])];
            let mut info = vk::DeviceCreateInfo::default().queue_create_infos(&queues).enabled_features(&features);
            // On MoltenVK there is a seventh.
            let extensions = [khr::portability_subset::NAME.as_ptr()];
            let mut subset =
                vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default().mutable_comparison_samplers(true);
            if offers(&instance.enumerate_device_extension_properties(physical_device)?, khr::portability_subset::NAME)
            {
                info = info.enabled_extension_names(&extensions).push_next(&mut subset);
            }
            let device = instance.create_device(
                physical_device,
                &info.push_next(&mut features_12).push_next(&mut features_13),
                None,
            )?;

            let pool = device
                .create_command_pool(&vk::CommandPoolCreateInfo::default().queue_family_index(queue_family), None)?;
            let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
            let (layout, pipeline) = box_pipeline(&device)?;
            let readback = vk::BufferCreateInfo::default().size(BYTES as u64).usage(vk::BufferUsageFlags::TRANSFER_DST);
            let mut this = Self {
                queue: device.get_device_queue(queue_family, 0),
                commands: device.allocate_command_buffers(&info)?[0],
                readback: device.create_buffer(&readback, None)?,
                colour: Attachment::default(),
                depth: Attachment::default(),
                memory: Vec::new(),
                entry,
                instance,
                physical_device,
                device,
                queue_family,
                pool,
                layout,
                pipeline,
            };
            let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
            this.colour = this.attachment(COLOUR, usage, vk::ImageAspectFlags::COLOR)?;
            this.depth =
                this.attachment(DEPTH, vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT, vk::ImageAspectFlags::DEPTH)?;
            let mappable = vk::MemoryPropertyFlags::HOST_VISIBLE | vk::MemoryPropertyFlags::HOST_COHERENT;
            let memory = this.allocate(this.device.get_buffer_memory_requirements(this.readback), mappable)?;
            this.device.bind_buffer_memory(this.readback, memory, 0)?;
            Ok(this)
        }
    }

    /// It has one frame in flight, to keep it short.
    pub fn begin(&self) -> Result<vk::CommandBuffer> {
        unsafe {
            self.device.queue_wait_idle(self.queue)?;
            self.device.reset_command_pool(self.pool, vk::CommandPoolResetFlags::empty())?;
            self.device.begin_command_buffer(self.commands, &vk::CommandBufferBeginInfo::default())?;
        }
        Ok(self.commands)
    }

    /// Over whatever the two images hold. It needs no barrier of its own.
    pub fn draw_box(&self, clip_from_box: Mat4) {
        let [colour, depth] = [&self.colour, &self.depth].map(|attachment| {
            let info = vk::RenderingAttachmentInfo::default()
                .image_view(attachment.view)
                .image_layout(vk::ImageLayout::ATTACHMENT_OPTIMAL);
            [info.load_op(vk::AttachmentLoadOp::LOAD).store_op(vk::AttachmentStoreOp::STORE)]
        });
        let info = vk::RenderingInfo::default()
            .render_area(EXTENT.into())
            .layer_count(1)
            .color_attachments(&colour)
            .depth_attachment(&depth[0]);
        let (device, commands) = (&self.device, self.commands);
        unsafe {
            device.cmd_begin_rendering(commands, &info);
            device.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, self.pipeline);
            device.cmd_push_constants(
                commands,
                self.layout,
                vk::ShaderStageFlags::VERTEX,
                0,
                bytemuck::bytes_of(&clip_from_box),
            );
            device.cmd_draw(commands, 36, 1, 0, 0);
            device.cmd_end_rendering(commands);
        }
    }

    pub fn submit(&self) -> Result<()> {
        unsafe {
            self.device.end_command_buffer(self.commands)?;
            Ok(self.device.queue_submit(
                self.queue,
                &[vk::SubmitInfo::default().command_buffers(&[self.commands])],
                vk::Fence::null(),
            )?)
        }
    }

    pub fn pixels(&self) -> Result<Vec<u8>> {
        use vk::{AccessFlags2 as Access, PipelineStageFlags2 as Stage};
        let (device, commands, layout) = (&self.device, self.begin()?, vk::ImageLayout::TRANSFER_SRC_OPTIMAL);
        let to_copy = [vk::ImageMemoryBarrier2::default()
            .src_stage_mask(Stage::COLOR_ATTACHMENT_OUTPUT)
            .src_access_mask(Access::COLOR_ATTACHMENT_WRITE)
            .dst_stage_mask(Stage::COPY)
            .dst_access_mask(Access::TRANSFER_READ)
            .old_layout(vk::ImageLayout::ATTACHMENT_OPTIMAL)
            .new_layout(layout)
            .image(self.colour.image)
            .subresource_range(whole(vk::ImageAspectFlags::COLOR))];
        let to_host = vk::MemoryBarrier2::default().src_stage_mask(Stage::COPY).src_access_mask(Access::TRANSFER_WRITE);
        let to_host = [to_host.dst_stage_mask(Stage::HOST).dst_access_mask(Access::HOST_READ)];
        let layers = vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).layer_count(1);
        let region = vk::BufferImageCopy::default().image_subresource(layers).image_extent(EXTENT.into());
        let memory = self.memory[self.memory.len() - 1];
        unsafe {
            device.cmd_pipeline_barrier2(commands, &vk::DependencyInfo::default().image_memory_barriers(&to_copy));
            device.cmd_copy_image_to_buffer(commands, self.colour.image, layout, self.readback, &[region]);
            device.cmd_pipeline_barrier2(commands, &vk::DependencyInfo::default().memory_barriers(&to_host));
            self.submit()?;
            device.queue_wait_idle(self.queue)?;
            let mapped = device.map_memory(memory, 0, vk::WHOLE_SIZE, vk::MemoryMapFlags::empty())?;
            let pixels = std::slice::from_raw_parts(mapped.cast::<u8>(), BYTES).to_vec();
            device.unmap_memory(memory);
            Ok(pixels)
        }
    }

    fn attachment(
        &mut self,
        format: vk::Format,
        usage: vk::ImageUsageFlags,
        aspect: vk::ImageAspectFlags,
    ) -> Result<Attachment> {
        let info =
            vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_2D).format(format).extent(EXTENT.into());
        let info = info.mip_levels(1).array_layers(1).samples(vk::SampleCountFlags::TYPE_1).usage(usage);
        unsafe {
            let image = self.device.create_image(&info, None)?;
            let memory =
                self.allocate(self.device.get_image_memory_requirements(image), vk::MemoryPropertyFlags::DEVICE_LOCAL)?;
            self.device.bind_image_memory(image, memory, 0)?;
            let info =
                vk::ImageViewCreateInfo::default().image(image).view_type(vk::ImageViewType::TYPE_2D).format(format);
            Ok(Attachment { image, view: self.device.create_image_view(&info.subresource_range(whole(aspect)), None)? })
        }
    }

    fn allocate(&mut self, needs: vk::MemoryRequirements, flags: vk::MemoryPropertyFlags) -> Result<vk::DeviceMemory> {
        let kinds = unsafe { self.instance.get_physical_device_memory_properties(self.physical_device) }.memory_types;
        let suits = |kind: &u32| {
            needs.memory_type_bits >> kind & 1 == 1 && kinds[*kind as usize].property_flags.contains(flags)
        };
        let info = vk::MemoryAllocateInfo::default()
            .allocation_size(needs.size)
            .memory_type_index((0..32).find(suits).ok_or("no memory suits")?);
        let memory = unsafe { self.device.allocate_memory(&info, None) }?;
        self.memory.push(memory);
        Ok(memory)
    }
}

fn whole(aspect: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
    vk::ImageSubresourceRange::default().aspect_mask(aspect).level_count(1).layer_count(1)
}

fn box_pipeline(device: &ash::Device) -> Result<(vk::PipelineLayout, vk::Pipeline)> {
    let mut stages = Vec::new();
    for (stage, kind, source) in [
        (vk::ShaderStageFlags::VERTEX, shaderc::ShaderKind::Vertex, include_str!("box.vert")),
        (vk::ShaderStageFlags::FRAGMENT, shaderc::ShaderKind::Fragment, include_str!("box.frag")),
    ] {
        let spirv = shaderc::Compiler::new()?.compile_into_spirv(source, kind, "box", "main", None)?;
        let module = unsafe {
            device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(spirv.as_binary()), None)
        }?;
        stages.push(vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main"));
    }
    let push = [vk::PushConstantRange::default().stage_flags(vk::ShaderStageFlags::VERTEX).size(64)];
    let layout = unsafe {
        device.create_pipeline_layout(&vk::PipelineLayoutCreateInfo::default().push_constant_ranges(&push), None)
    }?;
    let viewports =
        [vk::Viewport { width: SIZE[0] as f32, height: SIZE[1] as f32, max_depth: 1.0, ..Default::default() }];
    let (scissors, input) = ([EXTENT.into()], vk::PipelineVertexInputStateCreateInfo::default());
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport = vk::PipelineViewportStateCreateInfo::default().viewports(&viewports).scissors(&scissors);
    let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
    let samples = vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(vk::SampleCountFlags::TYPE_1);
    // Depth is reversed, so what is nearer is greater.
    let depth = vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(true)
        .depth_write_enable(true)
        .depth_compare_op(vk::CompareOp::GREATER);
    let writes = [vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA)];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&writes);
    let mut formats =
        vk::PipelineRenderingCreateInfo::default().color_attachment_formats(&[COLOUR]).depth_attachment_format(DEPTH);
    let info = vk::GraphicsPipelineCreateInfo::default()
        .layout(layout)
        .stages(&stages)
        .vertex_input_state(&input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&raster)
        .multisample_state(&samples)
        .depth_stencil_state(&depth)
        .color_blend_state(&blend)
        .push_next(&mut formats);
    let pipelines = unsafe { device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None) };
    stages.iter().for_each(|stage| unsafe { device.destroy_shader_module(stage.module, None) });
    Ok((layout, pipelines.map_err(|(_, code)| code)?[0]))
}

fn offers(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

impl Drop for Application {
    fn drop(&mut self) {
        unsafe {
            let _ = self.device.device_wait_idle();
            self.device.destroy_pipeline(self.pipeline, None);
            self.device.destroy_pipeline_layout(self.layout, None);
            self.device.destroy_command_pool(self.pool, None);
            self.device.destroy_buffer(self.readback, None);
            for Attachment { image, view } in [&self.colour, &self.depth] {
                self.device.destroy_image_view(*view, None);
                self.device.destroy_image(*image, None);
            }
            self.memory.iter().for_each(|&memory| self.device.free_memory(memory, None));
            self.device.destroy_device(None);
            self.instance.destroy_instance(None);
        }
    }
}
