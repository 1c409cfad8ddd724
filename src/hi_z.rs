//! The Hi-Z pass: a pyramid of the terrain's furthest depth.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use crate::Result;
use crate::gpu::{Access, Barrier, Binding, Commands, DescriptorSet, Gpu, Image, Pipeline, PipelineDesc};
use crate::shaders::{HI_Z_PYRAMID_COMP, HI_Z_PYRAMID_SAMPLES_COMP};
use crate::targets::Targets;

/// Reads a depth buffer. Writes its pyramid. It is made anew with them.
pub struct HiZ {
    /// One for each mip.
    sets: Vec<DescriptorSet>,
    first: Pipeline,
    rest: Pipeline,
}

impl HiZ {
    pub fn new(gpu: &Arc<Gpu>, depth: &Image, is_multisampled: bool, pyramid: &Image) -> Result<Self> {
        let set = |mip: usize| {
            let above = mip.checked_sub(1).map_or(Binding::Texture(depth), |above| Binding::GeneralMip(pyramid, above));
            let bindings = [Binding::StorageImage(pyramid, mip), above];
            DescriptorSet::new(gpu, &format!("hi-z mip {mip}"), vk::ShaderStageFlags::COMPUTE, &bindings)
        };
        let sets: Vec<_> = (0..=pyramid.size.max_element().ilog2() as usize).map(set).collect::<Result<_>>()?;
        let desc = PipelineDesc { name: "hi-z", sets: &[&sets[0]], push_constant_bytes: 0, constants: &[] };
        let first = if is_multisampled { HI_Z_PYRAMID_SAMPLES_COMP } else { HI_Z_PYRAMID_COMP };
        let (first, rest) = (Pipeline::compute(gpu, desc, first)?, Pipeline::compute(gpu, desc, HI_Z_PYRAMID_COMP)?);
        Ok(Self { sets, first, rest })
    }

    pub fn record(&self, commands: &Commands, pyramid: &Image) {
        let made = Barrier::image(pyramid, Access::COMPUTE_WRITE, Access::COMPUTE_WRITE.and(Targets::PYRAMID_SAMPLED));
        for (mip, set) in self.sets.iter().enumerate() {
            let pipeline = if mip == 0 { &self.first } else { &self.rest };

            commands.bind(pipeline, &[set]);
            let size = (pyramid.size >> mip as u32).max(UVec2::ONE);
            commands.dispatch(size.map(|side| side.div_ceil(8)).extend(1));
            commands.barrier("a mip of the pyramid is read before it is made", &[made]);
        }
    }
}
