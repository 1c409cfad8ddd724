//! The feedback pass: from a request for each sample to a count for each page.

use ash::vk;
use glam::UVec2;

use crate::Result;
use crate::base::shader_types::{FEEDBACK_BLOCK, Request};
use crate::gpu::{Access, Buffer, Commands, DescriptorSet, Pipeline, PipelineDesc, Readback, Uses};
use crate::passes::common::shaders::{VIRTUAL_TEXTURE_GATHER_COMP, VIRTUAL_TEXTURE_GATHER_MSAA_COMP};
use crate::passes::common::{FrameParams, FrameScope, FrameSetup, Shared, sets};

/// Places in the hash table: a power of two, and well over twice the largest default cache.
const REQUESTS: usize = 16_384;
const GROUP_SIDE: u32 = 8;
const BLOCK_PIXELS: u32 = FEEDBACK_BLOCK * FEEDBACK_BLOCK;

/// Reads the frame, the G-buffer and depth. Adds to a hash table, which is cleared every frame and read back.
pub struct Feedback {
    requests: Buffer,
    readback: Readback<Request>,
    set: DescriptorSet,
    /// Without MSAA, and with it.
    gathers: [Pipeline; 2],
    has_msaa: bool,
    size: UVec2,
    /// The first of the pixels of each block that this frame samples, and how many. `None` if it samples none.
    sampled: Option<[u32; 2]>,
    /// That of the last frame which sampled any.
    #[cfg(test)]
    pub last_slot: usize,
}

impl Feedback {
    pub fn new(shared: &Shared) -> Result<Self> {
        let Shared { gpu, constants, targets, .. } = shared;
        let requests = Buffer::storage::<Request>(gpu, "page requests", REQUESTS)?;
        let (gbuffer, scene_depth) = (targets.gbuffer.view(), targets.depth.view());
        let bindings = sets::Feedback { frame: constants, gbuffer, scene_depth, requests: &requests };
        let set = DescriptorSet::new(gpu, "feedback", vk::ShaderStageFlags::COMPUTE, bindings)?;
        let desc = PipelineDesc { name: "gather feedback", sets: &[&set], push_constant_bytes: 8, constants: &[] };
        let gather = |shader| Pipeline::compute(gpu, desc, shader);
        Ok(Self {
            gathers: [gather(VIRTUAL_TEXTURE_GATHER_COMP)?, gather(VIRTUAL_TEXTURE_GATHER_MSAA_COMP)?],
            readback: Readback::new(gpu, "page requests", REQUESTS)?,
            has_msaa: targets.msaa.is_some(),
            size: targets.size(),
            sampled: None,
            #[cfg(test)]
            last_slot: 0,
            requests,
            set,
        })
    }

    pub fn resize(&mut self, Shared { targets, .. }: &Shared) {
        (self.size, self.has_msaa) = (targets.size(), targets.msaa.is_some());
        self.set.rebind(sets::Feedback::GBUFFER, targets.gbuffer.view());
        self.set.rebind(sets::Feedback::SCENE_DEPTH, targets.depth.view());
    }

    /// A settled picture would only ask for what the frame before it did.
    pub fn is_gathered_in(params: &FrameParams) -> bool {
        params.scope == if params.is_settling() { FrameScope::PageRequests } else { FrameScope::Picture }
    }

    /// Settling samples every pixel, and a frame in real time the one in each block whose turn it is.
    pub fn prepare(&mut self, frame: &mut FrameSetup) {
        // Steps of seven visit every pixel of the block, and far apart.
        let turn = (frame.params.number % u64::from(BLOCK_PIXELS)) as u32 * 7 % BLOCK_PIXELS;
        let sampled = if frame.params.is_settling() { [0, BLOCK_PIXELS] } else { [turn, 1] };
        self.sampled = Self::is_gathered_in(&frame.params).then_some(sampled);
        if self.sampled.is_some() {
            #[cfg(test)]
            {
                self.last_slot = frame.params.slot;
            }
            frame.uploads.zero(&self.requests);
            frame.readbacks.read(&self.requests, 0, &self.readback);
        }
    }

    pub fn requests(&self, slot: usize) -> &[Request] {
        self.readback.values(slot)
    }

    pub fn uses<'a>(&'a self, Shared { targets, .. }: &'a Shared) -> Uses<'a> {
        Uses::of([&targets.gbuffer, &targets.depth].map(|it| it.used(Access::COMPUTE_SAMPLE)))
            .and([self.requests.used(Access::COMPUTE_READ_WRITE)])
            .only_if(self.sampled.is_some())
    }

    pub fn record(&self, commands: &Commands) {
        let (Some(sampled), gather) = (self.sampled, &self.gathers[usize::from(self.has_msaa)]) else { return };
        commands.pass(c"feedback", || {
            commands.bind(gather, &[&self.set]);
            commands.push(gather, &sampled);
            commands.dispatch(self.size.map(|side| side.div_ceil(GROUP_SIDE * FEEDBACK_BLOCK)).extend(1));
        });
    }
}
