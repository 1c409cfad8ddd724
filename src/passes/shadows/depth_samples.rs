//! The pass that tells the CPU how far away the visible ground is. Only a long lens has it.

use ash::vk;
use glam::UVec2;

use crate::Result;
use crate::base::shader_types::DEPTH_SAMPLES_ACROSS;
use crate::gpu::{Access, Buffer, Commands, DescriptorSet, FRAMES_IN_FLIGHT, Pipeline, PipelineDesc, Readback, Uses};
use crate::passes::common::shaders::{SHADOWS_DEPTH_SAMPLES_COMP, SHADOWS_DEPTH_SAMPLES_MSAA_COMP};
use crate::passes::common::{FrameSetup, Shared, sets};

const GROUP_SIDE: u32 = 8;
const COUNT: usize = (DEPTH_SAMPLES_ACROSS * DEPTH_SAMPLES_ACROSS) as usize;

/// Reads the depth buffer. Writes a grid of distances, which is read back.
pub struct DepthSamples {
    distances: Buffer,
    readback: Readback<f32>,
    set: DescriptorSet,
    /// Without MSAA, and with it.
    pipelines: [Pipeline; 2],
    /// Whether the frame that was prepared last takes them, and whether each slot's did.
    is_due: bool,
    taken: [bool; FRAMES_IN_FLIGHT],
}

impl DepthSamples {
    pub fn new(Shared { gpu, constants, targets, .. }: &Shared) -> Result<Self> {
        let distances = Buffer::storage::<f32>(gpu, "depth samples", COUNT)?;
        let bindings = sets::DepthSamples { frame: constants, depth: targets.depth.view(), distances_m: &distances };
        let set = DescriptorSet::new(gpu, "depth samples", vk::ShaderStageFlags::COMPUTE, bindings)?;
        let desc = PipelineDesc { name: "depth samples", sets: &[&set], ..PipelineDesc::default() };
        let pipeline = |shader| Pipeline::compute(gpu, desc, shader);
        Ok(Self {
            pipelines: [pipeline(SHADOWS_DEPTH_SAMPLES_COMP)?, pipeline(SHADOWS_DEPTH_SAMPLES_MSAA_COMP)?],
            readback: Readback::new(gpu, "depth samples", COUNT)?,
            is_due: false,
            taken: [false; _],
            distances,
            set,
        })
    }

    pub fn resize(&mut self, shared: &Shared) {
        self.set.rebind(sets::DepthSamples::DEPTH, shared.targets.depth.view());
    }

    pub fn prepare(&mut self, frame: &mut FrameSetup, is_due: bool) {
        (self.is_due, self.taken[frame.params.slot]) = (is_due, is_due);
        if is_due {
            frame.readbacks.read(&self.distances, 0, &self.readback);
        }
    }

    /// The metres to the ground at each sample of a slot's finished frame that saw any, if it took them.
    pub fn read_back(&self, slot: usize) -> Option<impl Iterator<Item = f32>> {
        self.taken[slot].then(|| self.readback.values(slot).iter().copied().filter(|&distance_m| distance_m > 0.0))
    }

    pub fn uses<'a>(&'a self, shared: &'a Shared) -> Uses<'a> {
        Uses::of([shared.targets.depth.used(Access::COMPUTE_SAMPLE), self.distances.used(Access::COMPUTE_WRITE)])
            .only_if(self.is_due)
    }

    pub fn record(&self, commands: &Commands, shared: &Shared) {
        if self.is_due {
            commands.pass(c"depth samples", || {
                commands.bind(&self.pipelines[usize::from(shared.targets.msaa.is_some())], &[&self.set]);
                commands.dispatch(UVec2::splat(DEPTH_SAMPLES_ACROSS / GROUP_SIDE).extend(1));
            });
        }
    }
}
