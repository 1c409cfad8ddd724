//! The bake pass: blending materials into new pages, and making their mips.

use std::sync::Arc;

use ash::vk;
use glam::UVec2;

use super::{Ingredients, Pages};
use crate::Result;
use crate::gpu::{Access, Barrier, Binding, Buffer, Commands, DescriptorSet, Gpu, Pipeline, PipelineDesc};
use crate::shaders::types::{BakeJob, PAGE_SIDE};
use crate::shaders::{SURFACE_BAKE_COMP, SURFACE_PAGE_MIPS_COMP};
use crate::terrain::Grid;

/// Reads the frame, the jobs and the ingredients. Writes the jobs' pages.
pub struct Bake {
    pub jobs: Buffer,
    set: DescriptorSet,
    blend: Pipeline,
    mips: Pipeline,
}

impl Bake {
    /// The budget of a settling frame. It takes a slow GPU milliseconds, far from any watchdog.
    pub const MOST_JOBS: usize = 128;

    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer, grid: &Grid, pages: &Pages, ingredients: &Ingredients) -> Result<Self> {
        let jobs = Buffer::storage::<BakeJob>(gpu, "bake jobs", Self::MOST_JOBS)?;
        let caches = [0, 1].map(|mip| [&pages.colours, &pages.shapes].map(|cache| Binding::StorageImage(cache, mip)));
        let bindings = [&[Binding::Uniform(frame), Binding::Storage(&jobs)], caches.as_flattened()].concat();
        let set = DescriptorSet::new(gpu, "bake", vk::ShaderStageFlags::COMPUTE, &bindings)?;
        let constants = [&grid.constants()[..], &[0, 0, 0, ingredients.features]].concat();
        let desc = PipelineDesc { name: "bake", sets: &[&set, &ingredients.set], push_constant_bytes: 0, constants: &constants };
        let blend = Pipeline::compute(gpu, desc, SURFACE_BAKE_COMP)?;
        let mips = Pipeline::compute(gpu, PipelineDesc { name: "page mips", ..desc }, SURFACE_PAGE_MIPS_COMP)?;
        Ok(Self { jobs, set, blend, mips })
    }

    pub fn record(&self, commands: &Commands, jobs: u32, pages: &Pages, ingredients: &Ingredients) {
        commands.bind(&self.blend, &[&self.set, &ingredients.set]);
        commands.dispatch(UVec2::splat(PAGE_SIDE / 8).extend(jobs));
        let caches = [&pages.colours, &pages.shapes];
        let barriers = caches.map(|cache| Barrier::image(cache, Access::COMPUTE_WRITE, Access::COMPUTE_READ_WRITE));
        commands.barrier("a mip is taken from a parent that is still being baked", &barriers);
        commands.bind(&self.mips, &[&self.set, &ingredients.set]);
        commands.dispatch(UVec2::splat(PAGE_SIDE / 16).extend(jobs));
    }
}
