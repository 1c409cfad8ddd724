//! The bake pass: blending materials into new pages, and making their mips.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use super::{BakeInputs, Pages};
use crate::Result;
use crate::base::shader_types::{BakeJob, FEATURE_MARKS, PAGE_SIDE};
use crate::gpu::{Access, Buffer, Commands, DescriptorSet, Gpu, Pipeline, PipelineDesc, Uses, Variants};
use crate::passes::common::shaders::{VIRTUAL_TEXTURE_BAKE_COMP, VIRTUAL_TEXTURE_PAGE_MIPS_COMP};
use crate::passes::common::{ShaderVariant, sets};
use crate::world::surface::SurfaceLevels;

/// Reads the frame, the jobs and the bake inputs. Writes the jobs' pages.
pub struct Bake {
    pub jobs: Buffer,
    set: DescriptorSet,
    /// By the features that they add to the scene's.
    blends: Variants<u32>,
    levels: SurfaceLevels,
    mips: Pipeline,
}

impl Bake {
    /// The budget of a settling frame. It takes a slow GPU milliseconds, far from any watchdog.
    pub const MAX_JOBS: usize = 128;

    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer, levels: SurfaceLevels, pages: &Pages) -> Result<Self> {
        let jobs = Buffer::storage::<BakeJob>(gpu, "bake jobs", Self::MAX_JOBS)?;
        let set = bake_set(gpu, frame, &jobs, pages)?;
        let desc = PipelineDesc { name: "page mips", sets: &[&set], ..PipelineDesc::default() };
        let mips = Pipeline::compute(gpu, desc, VIRTUAL_TEXTURE_PAGE_MIPS_COMP)?;
        Ok(Self { jobs, set, blends: Variants::default(), levels, mips })
    }

    /// The device must be idle.
    pub fn rebind(&mut self, gpu: &Arc<Gpu>, frame: &Buffer, pages: &Pages) -> Result<()> {
        bake_set(gpu, frame, &self.jobs, pages).map(|set| self.set = set)
    }

    /// Which blend a job needs. Most need a small part of the whole.
    pub fn features(levels: &SurfaceLevels, job: &BakeJob) -> u32 {
        levels.features(job.level) | if job.marks > 0 { FEATURE_MARKS } else { 0 }
    }

    /// Makes the blends with these features that have not been made yet.
    pub fn compile(
        &mut self,
        gpu: &Arc<Gpu>,
        bake_inputs: &BakeInputs,
        features: impl Iterator<Item = u32>,
    ) -> Result<()> {
        for features in features {
            let constants =
                ShaderVariant::with(bake_inputs.features | features).constants(self.levels.grid.constants());
            let sets = [&self.set, &bake_inputs.set];
            let desc = PipelineDesc { name: "bake", sets: &sets, push_constant_bytes: 4, constants: &constants };
            self.blends.prepare(features, || Pipeline::compute(gpu, desc, VIRTUAL_TEXTURE_BAKE_COMP))?;
        }
        Ok(())
    }

    pub fn uses<'a>(&'a self, pages: &'a Pages) -> Uses<'a> {
        let caches = [&pages.colours, &pages.shapes].map(|cache| cache.used(Access::COMPUTE_READ_WRITE));
        Uses::of(caches).and([self.jobs.used(Access::COMPUTE_READ)])
    }

    /// Jobs with the same features lie together.
    pub fn record(&self, commands: &Commands, jobs: &[BakeJob], pages: &Pages, bake_inputs: &BakeInputs) {
        let features = |job: &BakeJob| Self::features(&self.levels, job);
        let mut first = 0;
        for run in jobs.chunk_by(|p, q| features(p) == features(q)) {
            let blend = self.blends.get(features(&run[0]));
            commands.bind(blend, &[&self.set, &bake_inputs.set]);
            commands.push(blend, &first);
            commands.dispatch(UVec2::splat(PAGE_SIDE / 8).extend(run.len() as u32));
            // Only the last is needed, but validation cannot see that the runs write different layers.
            commands.barrier("a mip is taken from a parent that is still being baked", [self.uses(pages)]);
            first += run.len() as u32;
        }
        commands.bind(&self.mips, &[&self.set]);
        commands.dispatch(UVec2::splat(PAGE_SIDE / 16).extend(first));
    }
}

fn bake_set(gpu: &Arc<Gpu>, frame: &Buffer, jobs: &Buffer, pages: &Pages) -> Result<DescriptorSet> {
    let (colours, shapes) = (pages.colours.mip(0), pages.shapes.mip(0));
    let (colour_mips, shape_mips) = (pages.colours.mip(1), pages.shapes.mip(1));
    let bindings = sets::Bake { frame, jobs, colours, shapes, colour_mips, shape_mips };
    DescriptorSet::new(gpu, "bake", vk::ShaderStageFlags::COMPUTE, bindings)
}
