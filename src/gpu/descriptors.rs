//! Descriptor sets, written once when a pass is made and again only when the picture or a pool is resized.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk::{self, DescriptorType as Kind};

use super::failure::Doing;
use super::{Buffer, Gpu, ImageView, Sampler};
use crate::Result;

/// All that every device can bind at once.
pub(super) const MAX_SETS: usize = 4;

/// What a set holds. `build.rs` makes a struct with this trait from each `*.set.glsl`, with a field for each binding.
pub trait Bindings {
    /// The set's number in the shaders.
    const SET: u32;

    fn list(&self) -> Vec<(u32, Binding<'_>)>;
}

/// The number of a texture's binding, from the same struct.
#[derive(Clone, Copy)]
pub struct TextureSlot(pub u32);

/// The same for a storage buffer.
#[derive(Clone, Copy)]
pub struct StorageSlot(pub u32);

#[derive(Clone, Copy)]
pub enum Binding<'a> {
    Uniform(&'a Buffer),
    Storage(&'a Buffer),
    Texture(ImageView<'a>),
    StorageImage(ImageView<'a>),
    Sampler(&'a Sampler),
    /// A texture with its sampler, as the overlay's painter takes them.
    #[cfg(feature = "window")]
    Combined(ImageView<'a>, &'a Sampler),
}

impl Binding<'_> {
    fn kind(&self) -> Kind {
        match self {
            Self::Uniform(_) => Kind::UNIFORM_BUFFER,
            Self::Storage(_) => Kind::STORAGE_BUFFER,
            Self::Texture(_) => Kind::SAMPLED_IMAGE,
            Self::StorageImage(_) => Kind::STORAGE_IMAGE,
            Self::Sampler(_) => Kind::SAMPLER,
            #[cfg(feature = "window")]
            Self::Combined(..) => Kind::COMBINED_IMAGE_SAMPLER,
        }
    }
}

pub struct DescriptorSet {
    pub(super) raw: vk::DescriptorSet,
    pub(super) number: u32,
    pub(super) layout: vk::DescriptorSetLayout,
    pool: vk::DescriptorPool,
    gpu: Arc<Gpu>,
}

impl DescriptorSet {
    /// What is bound has to outlive the set.
    pub fn new<B: Bindings>(gpu: &Arc<Gpu>, name: &str, stages: vk::ShaderStageFlags, bindings: B) -> Result<Self> {
        let (bindings, (raw, layout, pool)) = (bindings.list(), Default::default());
        let mut set = Self { raw, number: B::SET, layout, pool, gpu: gpu.clone() };
        let slots = Vec::from_iter(bindings.iter().map(|(number, binding)| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(*number)
                .descriptor_type(binding.kind())
                .descriptor_count(1)
                .stage_flags(stages)
        }));
        set.layout = gpu.set_layout(name, &slots)?;

        let sizes = Vec::from_iter(
            slots.iter().map(|slot| vk::DescriptorPoolSize { ty: slot.descriptor_type, descriptor_count: 1 }),
        );
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
        set.pool = gpu.created(name, unsafe { gpu.raw.create_descriptor_pool(&info, None) })?;

        let layouts = [set.layout];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(set.pool).set_layouts(&layouts);
        set.raw = unsafe { gpu.raw.allocate_descriptor_sets(&info) }.doing("allocating descriptors")?[0];
        gpu.name(set.raw, name);
        bindings.into_iter().for_each(|(number, binding)| set.write(number, binding));
        Ok(set)
    }

    /// Points a binding at another texture. No frame in flight may be using the set.
    pub fn rebind(&mut self, TextureSlot(number): TextureSlot, texture: ImageView) {
        self.write(number, Binding::Texture(texture));
    }

    /// The same for a storage buffer.
    pub fn rebind_storage(&mut self, StorageSlot(number): StorageSlot, buffer: &Buffer) {
        self.write(number, Binding::Storage(buffer));
    }

    fn write(&mut self, number: u32, binding: Binding) {
        #[cfg(test)]
        self.gpu.probe.disturb();
        self.gpu.generation.fetch_add(1, Ordering::Relaxed);
        trace!(self.gpu, Made::Binding { set: self.raw, number, to: binding.into() });
        let (mut buffer, mut image) = (Vec::new(), Vec::new());
        let viewing = |ImageView { image, mip }| {
            let view = mip.map_or(image.view, |mip| image.mip_views[mip as usize]);
            vk::DescriptorImageInfo::default().image_view(view).image_layout(image.sampled_layout)
        };
        match binding {
            Binding::Uniform(bound) | Binding::Storage(bound) => {
                buffer.push(vk::DescriptorBufferInfo::default().buffer(bound.raw).range(vk::WHOLE_SIZE));
            }
            Binding::Texture(bound) | Binding::StorageImage(bound) => image.push(viewing(bound)),
            Binding::Sampler(bound) => image.push(vk::DescriptorImageInfo::default().sampler(bound.raw)),
            #[cfg(feature = "window")]
            Binding::Combined(bound, sampler) => image.push(viewing(bound).sampler(sampler.raw)),
        }
        let write =
            vk::WriteDescriptorSet::default().dst_set(self.raw).dst_binding(number).descriptor_type(binding.kind());
        let write = if image.is_empty() { write.buffer_info(&buffer) } else { write.image_info(&image) };
        unsafe { self.gpu.raw.update_descriptor_sets(&[write], &[]) };
    }
}

impl Drop for DescriptorSet {
    fn drop(&mut self) {
        unsafe { self.gpu.raw.destroy_descriptor_pool(self.pool, None) };
    }
}
