//! Images and their views.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use bytemuck::Pod;
use glam::UVec2;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::Allocation;

use super::failure::Doing;
use super::readback::read_now;
use super::tracking::{Resource, Tracked};
use super::{Access, Buffer, Gpu, Use};
use crate::Result;

/// An image, whoever owns it.
#[derive(Clone)]
pub struct Target {
    pub(super) image: vk::Image,
    pub(super) view: vk::ImageView,
    pub format: vk::Format,
    pub size: UVec2,
    pub(super) tracked: Tracked,
    /// An image that compute writes stays in the general layout.
    pub(super) sampled_layout: vk::ImageLayout,
}

impl Target {
    pub(super) fn new(image: vk::Image, view: vk::ImageView, format: vk::Format, size: UVec2) -> Self {
        let tracked = Tracked::new(Resource::Image(image, aspect(format)));
        Self { image, view, format, size, tracked, sampled_layout: vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL }
    }

    pub fn used(&self, access: Access) -> Use<'_> {
        let is_sampled = access.layout == vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
        self.tracked.used(if is_sampled { Access { layout: self.sampled_layout, ..access } } else { access })
    }

    /// A use that has no need of what the image holds.
    pub fn overwritten(&self, access: Access) -> Use<'_> {
        Use { discards: true, ..self.used(access) }
    }

    pub(super) fn whole(&self) -> vk::ImageSubresourceRange {
        whole(aspect(self.format))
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
                vk::ImageSubresourceLayers::default()
                    .aspect_mask(aspect(self.format))
                    .mip_level(mip)
                    .layer_count(layers),
            )
            .image_offset(vk::Offset3D { x: corner.x as i32, y: corner.y as i32, z: 0 })
            .image_extent(vk::Extent3D { width: size.x, height: size.y, depth: 1 })
    }
}

/// Whether writing to such a target encodes the colour.
pub fn is_srgb(format: vk::Format) -> bool {
    [vk::Format::B8G8R8A8_SRGB, vk::Format::R8G8B8A8_SRGB, vk::Format::A8B8G8R8_SRGB_PACK32].contains(&format)
}

fn aspect(format: vk::Format) -> vk::ImageAspectFlags {
    if is_depth(format) { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR }
}

fn is_depth(format: vk::Format) -> bool {
    [vk::Format::D32_SFLOAT, vk::Format::D16_UNORM].contains(&format)
}

fn is_compressed(format: vk::Format) -> bool {
    [vk::Format::BC5_UNORM_BLOCK, vk::Format::BC7_UNORM_BLOCK, vk::Format::BC7_SRGB_BLOCK].contains(&format)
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
}

impl<'a> ImageDesc<'a> {
    pub fn new(name: &'a str, format: vk::Format, size: UVec2, usage: Usage) -> Self {
        Self { name, format, size, usage, mips: 1, layers: None, slices: None, samples: 1 }
    }
}

/// All of an image's mips, or one, for a descriptor.
#[derive(Clone, Copy)]
pub struct ImageView<'a> {
    pub(super) image: &'a Image,
    pub(super) mip: Option<u32>,
}

pub struct Image {
    target: Target,
    mips: u32,
    layers: u32,
    /// One view for each mip of a storage image.
    pub(super) mip_views: Vec<vk::ImageView>,
    /// One for each layer of an array that is drawn into.
    pub(super) layer_views: Vec<vk::ImageView>,
    memory: Allocation,
    gpu: Arc<Gpu>,
}

impl Image {
    /// An image that holds garbage. Its first use lays it out.
    pub fn new(gpu: &Arc<Gpu>, desc: ImageDesc) -> Result<Self> {
        if !gpu.poison_new_memory || is_depth(desc.format) || is_compressed(desc.format) {
            return Self::create(gpu, desc, Usage::empty());
        }
        let image = Self::create(gpu, desc, Usage::TRANSFER_DST)?;
        gpu.run(desc.name, |commands| {
            commands.barrier("an image is filled before it is laid out", [[image.used(Access::CLEAR)]]);
            commands.clear(&image, [1.0, 0.0, 1.0, 0.7]);
        })?;
        Ok(image)
    }

    /// A texture that never changes, so that no pass need list it. Each of `mips` holds all of its layers.
    pub fn holding(gpu: &Arc<Gpu>, desc: ImageDesc, mips: &[Vec<&[u8]>]) -> Result<Self> {
        let image = Self::create(gpu, ImageDesc { mips: mips.len() as u32, ..desc }, Usage::TRANSFER_DST)?;
        let staged: Vec<_> =
            mips.iter().map(|layers| Buffer::staging(gpu, desc.name, layers)).collect::<Result<_>>()?;
        gpu.run(desc.name, |commands| {
            commands.barrier("an image is filled before it is laid out", [[image.used(Access::COPY_WRITE)]]);
            for (mip, staging) in (0u32..).zip(&staged) {
                let size = (desc.size >> mip).max(UVec2::ONE);
                let mut region = image.region(0, mip, desc.layers.unwrap_or(1), UVec2::ZERO, size);
                region.image_extent.depth = (desc.slices.unwrap_or(1) >> mip).max(1);
                commands.upload_image(staging, image.image, &[region], |_| staging.size());
            }
            commands.barrier("an image is used before it is filled", [[image.used(Access::ANY_SAMPLE)]]);
        })?;
        Ok(image)
    }

    pub fn view(&self) -> ImageView<'_> {
        ImageView { image: self, mip: None }
    }

    /// Only an image that compute writes has these.
    pub fn mip(&self, mip: u32) -> ImageView<'_> {
        ImageView { image: self, mip: Some(mip) }
    }

    /// Copies the whole of an image that is no larger, and has the same mips, to its first corner and layers. It waits.
    pub fn copy_now(&self, from: &Self) -> Result<()> {
        let regions = Vec::from_iter((0..from.mips).map(|mip| {
            let all = from.region(0, mip, from.layers, UVec2::ZERO, (from.size >> mip).max(UVec2::ONE));
            let layers = all.image_subresource;
            vk::ImageCopy::default().src_subresource(layers).dst_subresource(layers).extent(all.image_extent)
        }));
        self.gpu.run("copy an image", |commands| {
            let uses = [from.used(Access::COPY_READ), self.used(Access::COPY_WRITE)];
            commands.barrier("a copy is taken too soon", [uses]);
            commands.copy_image(from, self, &regions);
        })
    }

    /// Copies a mip of a layer to the host, one `T` a texel, and waits.
    pub fn read_now<T: Pod>(&self, mip: u32, layer: u32) -> Result<Vec<T>> {
        let size = (self.size >> mip).max(UVec2::ONE);
        let mut region = self.region(0, mip, 1, UVec2::ZERO, size);
        region.image_subresource.base_array_layer = layer;
        let texels = size.x as usize * size.y as usize;
        read_now(&self.gpu, &self.tracked, texels, |commands, to| commands.copy_from_image(self, to, region))
    }

    fn create(gpu: &Arc<Gpu>, desc: ImageDesc, more_usage: Usage) -> Result<Self> {
        let ImageDesc { name, format, size, mips, layers, slices, samples, .. } = desc;
        let info = vk::ImageCreateInfo::default()
            .image_type(if slices.is_some() { vk::ImageType::TYPE_3D } else { vk::ImageType::TYPE_2D })
            .format(format)
            .extent(vk::Extent3D { width: size.x, height: size.y, depth: slices.unwrap_or(1) })
            .mip_levels(mips)
            .array_layers(layers.unwrap_or(1))
            .samples(vk::SampleCountFlags::from_raw(samples))
            .usage(desc.usage | more_usage);
        debug_assert!(samples == 1 || super::msaa::is_asked_about(format, info.usage), "{name} is not in msaa.rs");
        let raw = gpu.created(name, unsafe { gpu.raw.create_image(&info, None) })?;
        trace!(
            gpu,
            Made::Image {
                handle: raw,
                name: name.into(),
                format,
                size,
                usage: info.usage,
                mips,
                layers,
                slices,
                samples,
            }
        );
        let mut target = Target::new(raw, vk::ImageView::null(), format, size);
        if desc.usage.contains(Usage::STORAGE) {
            target.sampled_layout = vk::ImageLayout::GENERAL;
        }
        let mut image = Self {
            target: target.clone(),
            mips,
            layers: layers.unwrap_or(1),
            mip_views: Vec::new(),
            layer_views: Vec::new(),
            memory: Allocation::default(),
            gpu: gpu.clone(),
        };
        let requirements = unsafe { gpu.raw.get_image_memory_requirements(raw) };
        image.memory = gpu.allocate(name, requirements, MemoryLocation::GpuOnly, false)?;
        unsafe { gpu.raw.bind_image_memory(raw, image.memory.memory(), image.memory.offset()) }
            .doing("binding an image")?;

        let kind = match (layers, slices) {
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
