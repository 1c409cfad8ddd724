//! The Hi-Z pyramid: the terrain's furthest depth in each square of two pixels, of four, and so on.

#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::UVec2;

use crate::Result;
use crate::gpu::{Access, Commands, DescriptorSet, Gpu, Image, ImageDesc, ImageView, Pipeline, PipelineDesc, Uses};
use crate::passes::common::shaders::{HI_Z_PYRAMID_COMP, HI_Z_PYRAMID_MSAA_COMP};
use crate::passes::common::{FrameScope, FrameSetup, Shared, Technique, sets};

const GROUP_SIDE: u32 = 8;
/// Culling reads the pyramid in compute, and the pictures of it in fragment shaders.
const SAMPLED: Access = Access::COMPUTE_SAMPLE.and(Access::FRAGMENT_SAMPLE);

/// Reads the depth buffer. Writes the pyramid.
pub struct HiZ {
    pyramid: Image,
    /// One for each mip.
    sets: Vec<DescriptorSet>,
    first_mip: Pipeline,
    other_mips: Pipeline,
    /// Whether this frame may build it, and whether any technique has asked it to.
    may_build: bool,
    is_wanted: Cell<bool>,
}

impl HiZ {
    pub fn new(Shared { gpu, targets, .. }: &Shared) -> Result<Self> {
        Self::of(gpu, &targets.depth, targets.msaa.is_some())
    }

    fn of(gpu: &Arc<Gpu>, depth: &Image, has_msaa: bool) -> Result<Self> {
        let (size, usage) = ((depth.size / 2).max(UVec2::ONE), Usage::STORAGE | Usage::SAMPLED | Usage::TRANSFER_SRC);
        let (mips, desc) =
            (size.max_element().ilog2() + 1, ImageDesc::new("hi-z", vk::Format::R32_SFLOAT, size, usage));
        let pyramid = Image::new(gpu, ImageDesc { mips, ..desc })?;
        let set = |mip: u32| {
            let above = mip.checked_sub(1).map_or(depth.view(), |above| pyramid.mip(above));
            let bindings = sets::Pyramid { mip: pyramid.mip(mip), above };
            DescriptorSet::new(gpu, &format!("hi-z mip {mip}"), vk::ShaderStageFlags::COMPUTE, bindings)
        };
        let sets: Vec<_> = (0..mips).map(set).collect::<Result<_>>()?;
        let desc = PipelineDesc { name: "hi-z", sets: &[&sets[0]], ..PipelineDesc::default() };
        // Both whatever the quality, so that a change of it compiles nothing.
        let reduce = |shader| Pipeline::compute(gpu, desc, shader);
        let (plain, with_msaa) = (reduce(HI_Z_PYRAMID_COMP)?, reduce(HI_Z_PYRAMID_MSAA_COMP)?);
        Ok(Self {
            first_mip: if has_msaa { with_msaa } else { plain },
            other_mips: reduce(HI_Z_PYRAMID_COMP)?,
            pyramid,
            sets,
            may_build: false,
            is_wanted: Cell::new(false),
        })
    }

    /// A technique that will read the pyramid says so as it prepares.
    pub fn want(&self, is_wanted: bool) {
        self.is_wanted.update(|already| already || is_wanted);
    }

    pub fn pyramid(&self) -> ImageView<'_> {
        self.pyramid.view()
    }

    /// Those of the passes that read the pyramid. `build` ends with a barrier for them.
    pub fn sample_uses(&self) -> Uses<'_> {
        Uses::of([self.pyramid.used(SAMPLED)])
    }

    pub fn build_uses<'a>(&'a self, shared: &'a Shared) -> Uses<'a> {
        let depth = shared.targets.depth.used(Access::COMPUTE_SAMPLE);
        Uses::of([depth, self.pyramid.used(Access::COMPUTE_WRITE)]).only_if(self.is_due())
    }

    pub fn build(&self, commands: &Commands) {
        if self.is_due() {
            commands.pass(c"hi-z", || commands.cached("hi-z", 0, |commands| self.reduce(commands)));
        }
    }

    /// Once more, when other things have been drawn that hide much. Its uses are the same.
    pub fn rebuild(&self, commands: &Commands) {
        if self.is_due() {
            commands.pass(c"tree hi-z", || commands.cached("tree hi-z", 0, |commands| self.reduce(commands)));
        }
    }

    fn is_due(&self) -> bool {
        self.may_build && self.is_wanted.get()
    }

    fn reduce(&self, commands: &Commands) {
        for (mip, set) in self.sets.iter().enumerate() {
            commands.bind(if mip == 0 { &self.first_mip } else { &self.other_mips }, &[set]);
            let size = (self.pyramid.size >> mip as u32).max(UVec2::ONE);
            commands.dispatch(size.map(|side| side.div_ceil(GROUP_SIDE)).extend(1));
            let next =
                if mip + 1 < self.sets.len() { Access::COMPUTE_SAMPLE.and(Access::COMPUTE_WRITE) } else { SAMPLED };
            commands.barrier("a mip of the pyramid is read before it is made", [[self.pyramid.used(next)]]);
        }
    }
}

impl Technique for HiZ {
    type Inputs<'a> = ();

    fn resize(&mut self, shared: &Shared, (): ()) -> Result<()> {
        Self::new(shared).map(|resized| *self = resized)
    }

    /// Frozen culling keeps the pyramid that it has.
    fn prepare(&mut self, _: &Shared, frame: &mut FrameSetup, (): ()) -> Result<()> {
        self.is_wanted.set(false);
        self.may_build = frame.params.scope >= FrameScope::PageRequests && frame.params.observer.is_none();
        Ok(())
    }
}
