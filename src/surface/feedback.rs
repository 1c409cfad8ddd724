//! The feedback pass: from a request for each pixel to a count for each page.

use std::sync::Arc;

use ash::vk;

use crate::Result;
use crate::gpu::{Binding, Buffer, Commands, DescriptorSet, Gpu, Pipeline, PipelineDesc};
use crate::shaders::types::{FEEDBACK_BLOCK, Request};
use crate::shaders::{SURFACE_GATHER_COMP, SURFACE_GATHER_SAMPLES_COMP};
use crate::targets::Targets;

/// Reads the pixels' requests. Adds to `requests`, which is cleared every frame.
pub struct Feedback {
    pub requests: Buffer,
    set: DescriptorSet,
    /// For one sample a pixel, and for four.
    gathers: [Pipeline; 2],
}

impl Feedback {
    /// Places in the hash table: a power of two, and four times the largest default cache.
    pub const REQUESTS: usize = 16_384;

    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer, targets: &Targets) -> Result<Self> {
        let requests = Buffer::storage::<Request>(gpu, "page requests", Self::REQUESTS)?;
        let bindings = [Binding::Uniform(frame), Binding::Texture(&targets.requests), Binding::Storage(&requests)];
        let set = DescriptorSet::new(gpu, "feedback", vk::ShaderStageFlags::COMPUTE, &bindings)?;
        let desc = PipelineDesc { name: "gather requests", sets: &[&set], push_constant_bytes: 8, constants: &[] };
        let gather = |shader| Pipeline::compute(gpu, desc, shader);
        Ok(Self { gathers: [gather(SURFACE_GATHER_COMP)?, gather(SURFACE_GATHER_SAMPLES_COMP)?], requests, set })
    }

    pub fn retarget(&mut self, targets: &Targets) {
        self.set.rebind(1, Binding::Texture(&targets.requests));
    }

    /// Hears from every pixel, or from the one in each block whose turn it is in some frame.
    pub fn record(&self, commands: &Commands, targets: &Targets, only_in_frame: Option<u64>) {
        let block = FEEDBACK_BLOCK * FEEDBACK_BLOCK;
        // Steps of seven visit every pixel of the block, and far apart.
        let first_and_count =
            only_in_frame.map_or([0, block], |frame| [(frame % u64::from(block)) as u32 * 7 % block, 1]);
        let gather = &self.gathers[usize::from(targets.samples.is_some())];
        commands.bind(gather, &[&self.set]);
        commands.push(gather, &first_and_count);
        commands.dispatch(targets.size().map(|side| side.div_ceil(8 * FEEDBACK_BLOCK)).extend(1));
    }
}
