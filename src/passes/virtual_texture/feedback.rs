//! The feedback pass: from a request for each sample to a count for each page.

use ash::vk::{self, ImageUsageFlags as Usage};

use crate::Result;
use crate::base::shader_types::{FEEDBACK_BLOCK, Request};
use crate::gpu::{Access, Buffer, Commands, DescriptorSet, Image, ImageDesc, Pipeline, PipelineDesc, Readback, Uses};
use crate::passes::common::shaders::{VIRTUAL_TEXTURE_GATHER_COMP, VIRTUAL_TEXTURE_GATHER_MSAA_COMP};
use crate::passes::common::{FrameSetup, Shared, sets};

/// Places in the hash table: a power of two, and well over twice the largest default cache.
const REQUESTS: usize = 16_384;
const GROUP_SIDE: u32 = 8;
const BLOCK_PIXELS: u32 = FEEDBACK_BLOCK * FEEDBACK_BLOCK;

/// Reads the target. Adds to a hash table, which is cleared every frame and read back.
pub struct Feedback {
    pub target: Image,
    requests: Buffer,
    readback: Readback<Request>,
    set: DescriptorSet,
    /// Without MSAA, and with it.
    gathers: [Pipeline; 2],
    has_msaa: bool,
    /// The first of the pixels of each block that this frame samples, and how many.
    sampled: [u32; 2],
}

impl Feedback {
    pub const FORMAT: vk::Format = vk::Format::R32_UINT;

    pub fn new(shared: &Shared) -> Result<Self> {
        let (gpu, target) = (&shared.gpu, target(shared)?);
        let requests = Buffer::storage::<Request>(gpu, "page requests", REQUESTS)?;
        let bindings = sets::Feedback { frame: &shared.constants, feedback: target.view(), requests: &requests };
        let set = DescriptorSet::new(gpu, "feedback", vk::ShaderStageFlags::COMPUTE, bindings)?;
        let desc = PipelineDesc { name: "gather feedback", sets: &[&set], push_constant_bytes: 8, constants: &[] };
        let gather = |shader| Pipeline::compute(gpu, desc, shader);
        Ok(Self {
            gathers: [gather(VIRTUAL_TEXTURE_GATHER_COMP)?, gather(VIRTUAL_TEXTURE_GATHER_MSAA_COMP)?],
            readback: Readback::new(gpu, "page requests", REQUESTS)?,
            has_msaa: shared.targets.msaa.is_some(),
            sampled: [0; 2],
            target,
            requests,
            set,
        })
    }

    pub fn resize(&mut self, shared: &Shared) -> Result<()> {
        (self.target, self.has_msaa) = (target(shared)?, shared.targets.msaa.is_some());
        self.set.rebind(sets::Feedback::FEEDBACK, self.target.view());
        Ok(())
    }

    /// Settling samples every pixel, and a frame in real time the one in each block whose turn it is.
    pub fn prepare(&mut self, frame: &mut FrameSetup) {
        // Steps of seven visit every pixel of the block, and far apart.
        let turn = (frame.params.number % u64::from(BLOCK_PIXELS)) as u32 * 7 % BLOCK_PIXELS;
        self.sampled = if frame.params.is_settling() { [0, BLOCK_PIXELS] } else { [turn, 1] };
        frame.uploads.zero(&self.requests);
        frame.readbacks.read(&self.requests, 0, &self.readback);
    }

    pub fn requests(&self, slot: usize) -> &[Request] {
        self.readback.values(slot)
    }

    pub fn uses(&self) -> Uses<'_> {
        Uses::of([self.target.used(Access::COMPUTE_SAMPLE), self.requests.used(Access::COMPUTE_READ_WRITE)])
    }

    pub fn record(&self, commands: &Commands) {
        let gather = &self.gathers[usize::from(self.has_msaa)];
        commands.bind(gather, &[&self.set]);
        commands.push(gather, &self.sampled);
        commands.dispatch(self.target.size.map(|side| side.div_ceil(GROUP_SIDE * FEEDBACK_BLOCK)).extend(1));
    }
}

fn target(Shared { gpu, targets, .. }: &Shared) -> Result<Image> {
    let read_back = if cfg!(test) && targets.msaa.is_none() { Usage::TRANSFER_SRC } else { Usage::empty() };
    let usage = Usage::COLOR_ATTACHMENT | Usage::SAMPLED | read_back;
    let desc = ImageDesc::new("page feedback", Feedback::FORMAT, targets.size(), usage);
    Image::new(gpu, ImageDesc { samples: targets.samples(), ..desc })
}
