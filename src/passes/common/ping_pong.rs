//! Ping-pong dispatch arguments, for a chain of indirect dispatches each of which works out the next one's size.

use std::sync::Arc;

use ash::vk::{BufferUsageFlags as Usage, ShaderStageFlags};
use glam::UVec4;

use super::sets;
use crate::Result;
use crate::gpu::{Access, Buffer, Commands, DescriptorSet, Gpu, Uploads, Use};

const MAX_STEPS: usize = 32;

/// Two buffers take turns, so that no dispatch writes to the one that it was started from.
pub struct PingPongArgs {
    buffers: [Buffer; 2],
    sets: [DescriptorSet; 2],
}

impl PingPongArgs {
    pub const UPLOAD_BYTES: usize = 2 * MAX_STEPS * size_of::<UVec4>();

    pub fn new(gpu: &Arc<Gpu>, name: &str) -> Result<Self> {
        let usage = Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER;
        let buffer =
            |which| Buffer::new::<UVec4>(gpu, &format!("{name} dispatch arguments, {which}"), MAX_STEPS, usage);
        let set =
            |dispatch_args| DescriptorSet::new(gpu, name, ShaderStageFlags::COMPUTE, sets::PingPong { dispatch_args });
        let buffers = [buffer("ping")?, buffer("pong")?];
        Ok(Self { sets: [set(&buffers[1])?, set(&buffers[0])?], buffers })
    }

    /// Stages one group for step 0, and none for the rest.
    pub fn upload(&self, uploads: &mut Uploads) {
        let groups: [_; MAX_STEPS] = std::array::from_fn(|step| UVec4::new((step == 0).into(), 1, 1, 0));
        self.buffers.iter().for_each(|buffer| uploads.write(buffer, 0, &groups));
    }

    /// The set through which a step sizes the next.
    pub fn set(&self, step: u32) -> &DescriptorSet {
        &self.sets[step as usize % 2]
    }

    pub fn read_by(&self, step: u32) -> Use<'_> {
        self.buffers[step as usize % 2].used(Access::INDIRECT_READ)
    }

    pub fn written_by(&self, step: u32) -> Use<'_> {
        self.buffers[(step as usize + 1) % 2].used(Access::COMPUTE_READ_WRITE)
    }

    pub fn dispatch(&self, commands: &Commands, step: u32) {
        commands.dispatch_indirect(&self.buffers[step as usize % 2], step as usize * size_of::<UVec4>());
    }
}
