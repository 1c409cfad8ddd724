//! Images and their views.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use bytemuck::Pod;
use glam::UVec2;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::Allocation;

use super::failure::Doing;
use super::journal::Made;
use super::{Access, Barrier, Buffer, Gpu, Readback};
use crate::Result;

/// The handles of an image, whoever owns it.
#[derive(Clone, Copy)]
pub struct Target {
    pub(super) image: vk::Image,
    pub(super) view: vk::ImageView,
    pub format: vk::Format,
    pub size: UVec2,
}

impl Target {
    pub(super) fn aspect(&self) -> vk::ImageAspectFlags {
        if is_depth(self.format) { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR }
    }

    pub(super) fn whole(&self) -> vk::ImageSubresourceRange {
        whole(self.aspect())
    }

    /// A rectangle of one mip, across `layers` layers, against tightly packed bytes from `buffer_offset` on.
    pub(super) fn region(
        &self,
        buffer_offset: u64,
        mip: u32,
        layers: u32,
        corner: UVec2,
        size: UVec2,
    ) -> vk::BufferImageCopy {
        vk::BufferImageCopy::default()
            .buffer_offset(buffer_offset)
            .image_subresource(
                vk::ImageSubresourceLayers::default().aspect_mask(self.aspect()).mip_level(mip).layer_count(layers),
            )
            .image_offset(vk::Offset3D { x: corner.x as i32, y: corner.y as i32, z: 0 })
            .image_extent(vk::Extent3D { width: size.x, height: size.y, depth: 1 })
    }
}

/// Whether writing to such a target encodes the colour.
pub fn is_srgb(format: vk::Format) -> bool {
    [vk::Format::B8G8R8A8_SRGB, vk::Format::R8G8B8A8_SRGB, vk::Format::A8B8G8R8_SRGB_PACK32].contains(&format)
}

fn is_depth(format: vk::Format) -> bool {
    [vk::Format::D32_SFLOAT, vk::Format::D16_UNORM].contains(&format)
}

pub(super) fn whole(aspect: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
    vk::ImageSubresourceRange::default()
        .aspect_mask(aspect)
        .level_count(vk::REMAINING_MIP_LEVELS)
        .layer_count(vk::REMAINING_ARRAY_LAYERS)
}

#[derive(Clone, Copy)]
pub struct ImageDesc<'a> {
    pub name: &'a str,
    pub format: vk::Format,
    pub size: UVec2,
    pub usage: Usage,
    pub mips: u32,
    /// `Some` makes an array, even of one layer.
    pub layers: Option<u32>,
    /// `Some` makes a volume.
    pub slices: Option<u32>,
    pub samples: u32,
    /// The access that the image is left ready for.
    pub resting: Access,
}

impl<'a> ImageDesc<'a> {
    pub fn new(name: &'a str, format: vk::Format, size: UVec2, usage: Usage, resting: Access) -> Self {
        Self { name, format, size, usage, mips: 1, layers: None, slices: None, samples: 1, resting }
    }
}

pub struct Image {
    target: Target,
    /// One view for each mip of a storage image.
    pub(super) mip_views: Vec<vk::ImageView>,
    /// One for each layer of an array that is drawn into.
    pub(super) layer_views: Vec<vk::ImageView>,
    memory: Allocation,
    gpu: Arc<Gpu>,
}

impl Image {
    /// An image that holds garbage.
    pub fn new(gpu: &Arc<Gpu>, desc: ImageDesc) -> Result<Self> {
        let poison = gpu.poison_new_memory && !is_depth(desc.format);
        let image = Self::create(gpu, desc, if poison { Usage::TRANSFER_DST } else { Usage::empty() })?;
        gpu.run(desc.name, |commands| {
            let mut last = Access::NOTHING;
            if poison {
                commands.barrier("clear before laid out", &[Barrier::image(&image, last, Access::CLEAR)]);
                commands.clear(&image, [1.0, 0.0, 1.0, 0.7]);
                last = Access::CLEAR;
            }
            commands.barrier("use before laid out", &[Barrier::image(&image, last, desc.resting)]);
        })?;
        Ok(image)
    }

    /// An image filled from `mips`, each of which holds all of its layers.
    pub fn holding(gpu: &Arc<Gpu>, desc: ImageDesc, mips: &[impl AsRef<[u8]>]) -> Result<Self> {
        let image = Self::create(gpu, ImageDesc { mips: mips.len() as u32, ..desc }, Usage::TRANSFER_DST)?;
        let staged: Vec<_> =
            mips.iter().map(|bytes| Buffer::staging(gpu, desc.name, bytes.as_ref())).collect::<Result<_>>()?;
        gpu.run(desc.name, |commands| {
            commands.barrier("copy before laid out", &[Barrier::image(&image, Access::NOTHING, Access::COPY_WRITE)]);
            for (mip, staging) in (0u32..).zip(&staged) {
                let size = (desc.size >> mip).max(UVec2::ONE);
                let region = image.region(0, mip, desc.layers.unwrap_or(1), UVec2::ZERO, size);
                commands.upload_image(staging, image.image, &[region], |_| staging.size());
            }
            commands.barrier("use before filled", &[Barrier::image(&image, Access::COPY_WRITE, desc.resting)]);
        })?;
        Ok(image)
    }

    /// Copies a mip of a layer to the host, one `T` a texel, and waits. The image goes back to `resting`.
    pub fn read_now<T: Pod>(&self, mip: u32, layer: u32, resting: Access) -> Result<Vec<T>> {
        let size = (self.size >> mip).max(UVec2::ONE);
        let copy = Readback::<T>::new(&self.gpu, "image copy", size.x as usize * size.y as usize)?;
        self.gpu.run("read an image", |commands| {
            let anything = Access { layout: resting.layout, ..Access::ANYTHING };
            let barrier = Barrier::image(self, anything, Access::COPY_READ);
            commands.barrier("copy before drawn", &[barrier]);
            let mut region = self.region(0, mip, 1, UVec2::ZERO, size);
            region.image_subresource.base_array_layer = layer;
            commands.copy_from_image(self, &copy, region);
            commands.barrier("host reads before copied", &[copy.for_host(), barrier.reversed()]);
        })?;
        Ok(copy.values().to_vec())
    }

    fn create(gpu: &Arc<Gpu>, desc: ImageDesc, more_usage: Usage) -> Result<Self> {
        let ImageDesc { name, format, size, mips, layers, slices, samples, .. } = desc;
        let info = vk::ImageCreateInfo::default()
            .image_type(if desc.slices.is_some() { vk::ImageType::TYPE_3D } else { vk::ImageType::TYPE_2D })
            .format(format)
            .extent(vk::Extent3D { width: size.x, height: size.y, depth: desc.slices.unwrap_or(1) })
            .mip_levels(desc.mips)
            .array_layers(desc.layers.unwrap_or(1))
            .samples(vk::SampleCountFlags::from_raw(desc.samples))
            .usage(desc.usage | more_usage);
        let raw = gpu.created(name, unsafe { gpu.raw.create_image(&info, None) })?;
        gpu.note(|| Made::Image {
            handle: raw,
            name: name.into(),
            format,
            size,
            usage: info.usage,
            mips,
            layers,
            slices,
            samples,
        });
        let target = Target { image: raw, view: vk::ImageView::null(), format, size };
        let mut image = Self {
            target,
            mip_views: Vec::new(),
            layer_views: Vec::new(),
            memory: Allocation::default(),
            gpu: gpu.clone(),
        };
        let requirements = unsafe { gpu.raw.get_image_memory_requirements(raw) };
        image.memory = gpu.allocate(name, requirements, MemoryLocation::GpuOnly, false)?;
        unsafe { gpu.raw.bind_image_memory(raw, image.memory.memory(), image.memory.offset()) }
            .doing("binding an image")?;

        let kind = match (desc.layers, desc.slices) {
            (Some(_), _) => vk::ImageViewType::TYPE_2D_ARRAY,
            (None, Some(_)) => vk::ImageViewType::TYPE_3D,
            (None, None) => vk::ImageViewType::TYPE_2D,
        };
        image.target.view = create_view(gpu, name, &target, kind, target.whole())?;
        if desc.usage.contains(Usage::STORAGE) {
            for mip in 0..desc.mips {
                let range = target.whole().base_mip_level(mip).level_count(1);
                image.mip_views.push(create_view(gpu, &format!("{name} mip {mip}"), &target, kind, range)?);
            }
        }
        for layer in (0..layers.unwrap_or(0)).filter(|_| is_depth(format)) {
            let range = target.whole().base_array_layer(layer).layer_count(1);
            image.layer_views.push(create_view(
                gpu,
                &format!("{name} {layer}"),
                &target,
                vk::ImageViewType::TYPE_2D,
                range,
            )?);
        }
        Ok(image)
    }
}

pub(super) fn create_view(
    gpu: &Gpu,
    name: &str,
    target: &Target,
    kind: vk::ImageViewType,
    range: vk::ImageSubresourceRange,
) -> Result<vk::ImageView> {
    let info = vk::ImageViewCreateInfo::default()
        .image(target.image)
        .view_type(kind)
        .format(target.format)
        .subresource_range(range);
    gpu.created(name, unsafe { gpu.raw.create_image_view(&info, None) })
}

impl std::ops::Deref for Image {
    type Target = Target;

    fn deref(&self) -> &Target {
        &self.target
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        unsafe {
            for &view in self.mip_views.iter().chain(&self.layer_views).chain([&self.target.view]) {
                self.gpu.raw.destroy_image_view(view, None);
            }
            self.gpu.raw.destroy_image(self.target.image, None);
        }
        self.gpu.free(&mut self.memory);
    }
}
