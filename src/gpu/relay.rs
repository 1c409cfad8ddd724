//! The sizes of a chain of indirect dispatches, each of which works out the next one's.

use std::sync::Arc;

use ash::vk::{BufferUsageFlags as Usage, ShaderStageFlags};
use glam::UVec4;

use super::{Access, Barrier, Binding, Buffer, Commands, DescriptorSet, Gpu, Uploads};
use crate::Result;

const MOST_STEPS: usize = 32;

/// Two buffers take turns, so that no dispatch writes to the one that it was started from.
pub struct Relay {
    pub buffers: [Buffer; 2],
    sets: [DescriptorSet; 2],
}

impl Relay {
    pub const UPLOAD_BYTES: usize = 2 * MOST_STEPS * size_of::<UVec4>();
    /// How both buffers are used between uploads.
    pub const USED: Access = Access::COMPUTE_READ_WRITE.and(Access::INDIRECT_READ);

    pub fn new(gpu: &Arc<Gpu>, name: &str) -> Result<Self> {
        let buffer = || Buffer::new::<UVec4>(gpu, name, MOST_STEPS, Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER);
        let set = |buffer| DescriptorSet::new(gpu, name, ShaderStageFlags::COMPUTE, &[Binding::Storage(buffer)]);
        let buffers = [buffer()?, buffer()?];
        Ok(Self { sets: [set(&buffers[1])?, set(&buffers[0])?], buffers })
    }

    /// Stages one group for step 0, and none for the rest.
    pub fn upload(&self, uploads: &mut Uploads) {
        let groups: [_; MOST_STEPS] = std::array::from_fn(|step| UVec4::new((step == 0).into(), 1, 1, 0));
        self.buffers.iter().for_each(|buffer| uploads.write(buffer, 0, &groups));
    }

    /// The set of `relay.glsl`, through which a step sizes the next.
    pub fn set(&self, step: u32) -> &DescriptorSet {
        &self.sets[step as usize % 2]
    }

    pub fn dispatch(&self, commands: &Commands, step: u32) {
        commands.dispatch_indirect(&self.buffers[step as usize % 2], step as usize * size_of::<UVec4>());
    }

    /// Between a step and the next.
    pub fn after(&self, step: u32) -> [Barrier; 2] {
        let [read, written] = [step, step + 1].map(|step| &self.buffers[step as usize % 2]);
        [
            Barrier::buffer(written, Access::COMPUTE_READ_WRITE, Access::INDIRECT_READ),
            Barrier::buffer(read, Access::INDIRECT_READ, Access::COMPUTE_READ_WRITE),
        ]
    }
}
