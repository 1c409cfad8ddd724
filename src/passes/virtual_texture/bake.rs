//! The bake pass: blending materials into new pages, and compressing them.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::{UVec2, UVec4};

use super::{BakeInputs, Pages};
use crate::Result;
use crate::base::shader_types::{BakeJob, FEATURE_COMPRESSION, FEATURE_MARKS, PAGE_BLOCKS, PAGE_SIDE};
use crate::gpu::{
    Access, Buffer, Commands, DescriptorSet, Gpu, Image, ImageDesc, Pipeline, PipelineDesc, Uses, Variants,
};
use crate::passes::common::shaders::VIRTUAL_TEXTURE_BAKE_COMP;
use crate::passes::common::{ShaderVariant, sets};
use crate::world::surface::SurfaceLevels;

/// Reads the frame, the jobs and the bake inputs. Writes the jobs' pages.
pub struct Bake {
    pub jobs: Buffer,
    set: DescriptorSet,
    /// By the features that they add to the scene's.
    blends: Variants<u32>,
    levels: SurfaceLevels,
    /// Where compressed pages wait to be copied into the cache.
    blocks: Buffer,
    /// Bound in place of a cache that is compressed.
    stand_in: Image,
    is_compressed: bool,
}

impl Bake {
    /// The budget of a settling frame. It takes a slow GPU milliseconds, far from any watchdog.
    pub const MAX_JOBS: usize = 128;

    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer, levels: SurfaceLevels, pages: &Pages) -> Result<Self> {
        let jobs = Buffer::storage::<BakeJob>(gpu, "bake jobs", Self::MAX_JOBS)?;
        let (is_compressed, room) = (pages.is_compressed, Self::MAX_JOBS * pages.arrays.len() * PAGE_BLOCKS as usize);
        let blocks = Buffer::storage::<UVec4>(gpu, "baked blocks", if is_compressed { room } else { 1 })?;
        let desc = ImageDesc::new("no pages", vk::Format::R8G8B8A8_UNORM, UVec2::ONE, Usage::STORAGE);
        let stand_in = Image::new(gpu, ImageDesc { layers: Some(1), ..desc })?;
        let set = bake_set(gpu, frame, [&jobs, &blocks], pages, &stand_in)?;
        Ok(Self { jobs, set, blends: Variants::default(), levels, blocks, stand_in, is_compressed })
    }

    /// The device must be idle.
    pub fn rebind(&mut self, gpu: &Arc<Gpu>, frame: &Buffer, pages: &Pages) -> Result<()> {
        bake_set(gpu, frame, [&self.jobs, &self.blocks], pages, &self.stand_in).map(|set| self.set = set)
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
        let of_scene = bake_inputs.features | if self.is_compressed { FEATURE_COMPRESSION } else { 0 };
        for features in features {
            let constants = ShaderVariant::with(of_scene | features).constants(self.levels.grid.constants());
            let sets = [&self.set, &bake_inputs.set];
            let desc = PipelineDesc { name: "bake", sets: &sets, push_constant_bytes: 4, constants: &constants };
            self.blends.prepare(features, || Pipeline::compute(gpu, desc, VIRTUAL_TEXTURE_BAKE_COMP))?;
        }
        Ok(())
    }

    pub fn uses<'a>(&'a self, pages: &'a Pages) -> Uses<'a> {
        // Validation takes the shader to write both the images and the blocks.
        let written = written_images(pages, &self.stand_in).map(|image| image.used(Access::COMPUTE_WRITE));
        let buffers = [self.blocks.used(Access::COMPUTE_WRITE), self.jobs.used(Access::COMPUTE_READ)];
        Uses::of(written.into_iter().take(if self.is_compressed { 1 } else { 2 })).and(buffers)
    }

    /// Jobs with the same features lie together.
    pub fn record(&self, commands: &Commands, jobs: &[BakeJob], pages: &Pages, bake_inputs: &BakeInputs) {
        let features = |job: &BakeJob| Self::features(&self.levels, job);
        let mut first = 0;
        for run in jobs.chunk_by(|p, q| features(p) == features(q)) {
            if first > 0 {
                commands.barrier("two runs of jobs seem to write one page", [self.uses(pages)]);
            }
            let blend = self.blends.get(features(&run[0]));
            commands.bind(blend, &[&self.set, &bake_inputs.set]);
            commands.push(blend, &first);
            commands.dispatch(UVec2::splat(PAGE_SIDE / 8).extend(run.len() as u32));
            first += run.len() as u32;
        }
        if self.is_compressed {
            let arrays = Uses::of(pages.arrays.iter().map(|array| array.used(Access::COPY_WRITE)));
            commands
                .barrier("blocks are copied before they are made", [arrays.and([self.blocks.used(Access::COPY_READ)])]);
            for (index, array) in pages.arrays.iter().enumerate() {
                let offset = |job: usize| {
                    ((job * pages.arrays.len() + index) * PAGE_BLOCKS as usize * size_of::<UVec4>()) as u64
                };
                let places = jobs.iter().enumerate().map(|(index, job)| (offset(index), Pages::corner_of(job.slot)));
                commands.copy_blocks(&self.blocks, array, PAGE_SIDE, places);
            }
        }
    }
}

fn written_images<'a>(pages: &'a Pages, stand_in: &'a Image) -> [&'a Image; 2] {
    [0, 1].map(|index| if pages.is_compressed { stand_in } else { &pages.arrays[index] })
}

fn bake_set(
    gpu: &Arc<Gpu>,
    frame: &Buffer,
    [jobs, blocks]: [&Buffer; 2],
    pages: &Pages,
    stand_in: &Image,
) -> Result<DescriptorSet> {
    let [colours, shapes] = written_images(pages, stand_in).map(|image| image.mip(0));
    let bindings = sets::Bake { frame, jobs, colours, shapes, blocks };
    DescriptorSet::new(gpu, "bake", vk::ShaderStageFlags::COMPUTE, bindings)
}
