//! Descriptor sets, written once when a pass is made and again only when the picture is resized.

use std::sync::Arc;

use ash::vk::{self, DescriptorType as Kind, ImageLayout as Layout};

use super::failure::Doing;
use super::journal::{Bound, Made};
use super::{Buffer, Gpu, Image, Sampler};
use crate::Result;

/// What is bound. A set's binding numbers are positions in its list of these.
#[derive(Clone, Copy)]
pub enum Binding<'a> {
    Uniform(&'a Buffer),
    Storage(&'a Buffer),
    Texture(&'a Image),
    /// A texture that stays in the general layout, because compute writes it too.
    GeneralTexture(&'a Image),
    /// One mip of such a texture.
    GeneralMip(&'a Image, usize),
    /// One mip of a storage image.
    StorageImage(&'a Image, usize),
    Sampler(&'a Sampler),
    /// A texture with its sampler, as the overlay's painter wants them.
    #[cfg(feature = "window")]
    Combined(&'a Image, &'a Sampler),
}

impl Binding<'_> {
    fn bound(&self) -> Bound {
        match *self {
            Self::Uniform(buffer) => Bound::Uniform(buffer.raw),
            Self::Storage(buffer) => Bound::Storage(buffer.raw),
            Self::Texture(image) | Self::GeneralTexture(image) => Bound::Texture(image.image, None),
            #[cfg(feature = "window")]
            Self::Combined(image, _) => Bound::Texture(image.image, None),
            Self::GeneralMip(image, mip) => Bound::Texture(image.image, Some(mip as u32)),
            Self::StorageImage(image, mip) => Bound::StorageImage(image.image, mip as u32),
            Self::Sampler(sampler) => Bound::Sampler(sampler.raw),
        }
    }

    fn kind(&self) -> Kind {
        match self {
            Self::Uniform(_) => Kind::UNIFORM_BUFFER,
            Self::Storage(_) => Kind::STORAGE_BUFFER,
            Self::Texture(_) | Self::GeneralTexture(_) | Self::GeneralMip(..) => Kind::SAMPLED_IMAGE,
            Self::StorageImage(..) => Kind::STORAGE_IMAGE,
            Self::Sampler(_) => Kind::SAMPLER,
            #[cfg(feature = "window")]
            Self::Combined(..) => Kind::COMBINED_IMAGE_SAMPLER,
        }
    }
}

pub struct DescriptorSet {
    pub(super) raw: vk::DescriptorSet,
    pub(super) layout: vk::DescriptorSetLayout,
    pool: vk::DescriptorPool,
    gpu: Arc<Gpu>,
}

impl DescriptorSet {
    pub fn new(gpu: &Arc<Gpu>, name: &str, stages: vk::ShaderStageFlags, bindings: &[Binding]) -> Result<Self> {
        let mut set = Self { raw: <_>::default(), layout: <_>::default(), pool: <_>::default(), gpu: gpu.clone() };
        let slots: Vec<_> = (0..)
            .zip(bindings)
            .map(|(number, binding)| {
                vk::DescriptorSetLayoutBinding::default()
                    .binding(number)
                    .descriptor_type(binding.kind())
                    .descriptor_count(1)
                    .stage_flags(stages)
            })
            .collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&slots);
        set.layout = gpu.created(name, unsafe { gpu.raw.create_descriptor_set_layout(&info, None) })?;

        let sizes: Vec<_> =
            bindings.iter().map(|binding| vk::DescriptorPoolSize { ty: binding.kind(), descriptor_count: 1 }).collect();
        let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
        set.pool = gpu.created(name, unsafe { gpu.raw.create_descriptor_pool(&info, None) })?;

        let layouts = [set.layout];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(set.pool).set_layouts(&layouts);
        set.raw = unsafe { gpu.raw.allocate_descriptor_sets(&info) }.doing("allocating descriptors")?[0];
        gpu.name(set.raw, name);
        for (number, &binding) in (0..).zip(bindings) {
            set.rebind(number, binding);
        }
        Ok(set)
    }

    /// Points a binding at another resource of the same kind. No frame in flight may be using the set.
    pub fn rebind(&mut self, number: u32, binding: Binding) {
        #[cfg(test)]
        self.gpu.probe.disturb();
        self.gpu.descriptor_updates.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        self.gpu.note(|| Made::Binding { set: self.raw, number, to: binding.bound() });
        let (mut buffer, mut image) = (Vec::new(), Vec::new());
        let view = |view, layout| vk::DescriptorImageInfo::default().image_view(view).image_layout(layout);
        match binding {
            Binding::Uniform(bound) | Binding::Storage(bound) => {
                buffer.push(vk::DescriptorBufferInfo::default().buffer(bound.raw).range(vk::WHOLE_SIZE));
            }
            Binding::Texture(bound) => image.push(view(bound.view, Layout::SHADER_READ_ONLY_OPTIMAL)),
            Binding::GeneralTexture(bound) => image.push(view(bound.view, Layout::GENERAL)),
            Binding::StorageImage(bound, mip) | Binding::GeneralMip(bound, mip) => {
                image.push(view(bound.mip_views[mip], Layout::GENERAL))
            }
            Binding::Sampler(bound) => image.push(vk::DescriptorImageInfo::default().sampler(bound.raw)),
            #[cfg(feature = "window")]
            Binding::Combined(bound, sampler) => {
                image.push(view(bound.view, Layout::SHADER_READ_ONLY_OPTIMAL).sampler(sampler.raw))
            }
        }
        let write =
            vk::WriteDescriptorSet::default().dst_set(self.raw).dst_binding(number).descriptor_type(binding.kind());
        let write = if image.is_empty() { write.buffer_info(&buffer) } else { write.image_info(&image) };
        unsafe { self.gpu.raw.update_descriptor_sets(&[write], &[]) };
    }
}

impl Drop for DescriptorSet {
    fn drop(&mut self) {
        unsafe {
            self.gpu.raw.destroy_descriptor_pool(self.pool, None);
            self.gpu.raw.destroy_descriptor_set_layout(self.layout, None);
        }
    }
}
