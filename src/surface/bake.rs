//! The bake pass: blending materials into new pages, and making their mips.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use super::{Ingredients, Layout, Pages};
use crate::Result;
use crate::gpu::{Access, Barrier, Binding, Buffer, Commands, DescriptorSet, Gpu, Pipeline, PipelineDesc, Variants};
use crate::shaders::types::{BakeJob, FEATURE_MARKS, PAGE_SIDE};
use crate::shaders::{SURFACE_BAKE_COMP, SURFACE_PAGE_MIPS_COMP, Shading};

/// Reads the frame, the jobs and the ingredients. Writes the jobs' pages.
pub struct Bake {
    pub jobs: Buffer,
    set: DescriptorSet,
    /// By the features that they add to the scene's.
    blends: Variants<u32>,
    layout: Layout,
    mips: Pipeline,
}

impl Bake {
    /// The budget of a settling frame. It takes a slow GPU milliseconds, far from any watchdog.
    pub const MOST_JOBS: usize = 128;

    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer, layout: Layout, pages: &Pages) -> Result<Self> {
        let jobs = Buffer::storage::<BakeJob>(gpu, "bake jobs", Self::MOST_JOBS)?;
        let caches = [0, 1].map(|mip| [&pages.colours, &pages.shapes].map(|cache| Binding::StorageImage(cache, mip)));
        let bindings = [&[Binding::Uniform(frame), Binding::Storage(&jobs)], caches.as_flattened()].concat();
        let set = DescriptorSet::new(gpu, "bake", vk::ShaderStageFlags::COMPUTE, &bindings)?;
        let desc = PipelineDesc { name: "page mips", sets: &[&set], ..PipelineDesc::default() };
        let mips = Pipeline::compute(gpu, desc, SURFACE_PAGE_MIPS_COMP)?;
        Ok(Self { jobs, set, blends: Variants::default(), layout, mips })
    }

    /// Which blend a job needs. Most need a small part of the whole.
    pub fn features(layout: &Layout, job: &BakeJob) -> u32 {
        layout.features(job.level) | if job.marks > 0 { FEATURE_MARKS } else { 0 }
    }

    /// Makes the blends with these features that have not been made yet.
    pub fn prepare(
        &mut self,
        gpu: &Arc<Gpu>,
        ingredients: &Ingredients,
        features: impl Iterator<Item = u32>,
    ) -> Result<()> {
        for features in features {
            let constants = Shading::with(ingredients.features | features).constants(self.layout.grid.constants());
            let sets = [&self.set, &ingredients.set];
            let desc = PipelineDesc { name: "bake", sets: &sets, push_constant_bytes: 4, constants: &constants };
            self.blends.prepare(features, || Pipeline::compute(gpu, desc, SURFACE_BAKE_COMP))?;
        }
        Ok(())
    }

    /// Jobs with the same features lie together.
    pub fn record(&self, commands: &Commands, jobs: &[BakeJob], pages: &Pages, ingredients: &Ingredients) {
        let features = |job: &BakeJob| Self::features(&self.layout, job);
        let caches = [&pages.colours, &pages.shapes];
        let barriers = caches.map(|cache| Barrier::image(cache, Access::COMPUTE_WRITE, Access::COMPUTE_READ_WRITE));
        let mut first = 0;
        for run in jobs.chunk_by(|p, q| features(p) == features(q)) {
            let blend = self.blends.get(features(&run[0]));
            commands.bind(blend, &[&self.set, &ingredients.set]);
            commands.push(blend, &first);
            commands.dispatch(UVec2::splat(PAGE_SIDE / 8).extend(run.len() as u32));
            // Only the last is needed, but validation cannot see that the runs write different layers.
            commands.barrier("a mip is taken from a parent that is still being baked", &barriers);
            first += run.len() as u32;
        }
        commands.bind(&self.mips, &[&self.set]);
        commands.dispatch(UVec2::splat(PAGE_SIDE / 16).extend(first));
    }
}
