//! One run of placing plants: from sheets to plots, to plants in lists, to draws.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Zeroable;
use glam::UVec3;

use super::Soil;
use crate::Result;
use crate::gpu::{
    Access, Barrier, Binding, Buffer, Commands, DescriptorSet, Gpu, Pipeline, PipelineDesc, Relay, Routine, Uploads,
    Variants,
};
use crate::shaders::types::{MOST_PLOTS, PLANT_GROUP, Plant, PlantDraws, Plot, STEP_PLACE, ScatterState};
use crate::shaders::{self, Shading};
use crate::targets::Targets;
use crate::terrain::Grid;

struct Steps {
    find_plots: Pipeline,
    share_out: Pipeline,
    occlude: Pipeline,
    place: Pipeline,
    write_draws: Pipeline,
}

/// Reads the frame, the weather, the selection's leaves, the tiles, the ingredients and the pyramid. Writes `plants`
/// and `draws`, and adds to the selection's wants.
pub struct Scatter {
    /// Counts. They and the relay are reset by an upload every frame.
    pub state: Buffer,
    pub relay: Relay,
    pub plots: Buffer,
    pub plants: Buffer,
    pub draws: Buffer,
    pub unhidden: Buffer,
    set: DescriptorSet,
    steps: Variants<u32, Steps>,
    shading: Shading,
    grid: Grid,
}

impl Scatter {
    pub const UPLOAD_BYTES: usize = Uploads::space_for(size_of::<ScatterState>()) + Relay::UPLOAD_BYTES;

    /// `shared` are the first bindings of its set.
    pub fn new(
        gpu: &Arc<Gpu>,
        casting: bool,
        capacity: u32,
        commands: &PlantDraws,
        shared: &[Binding],
        soil: Soil,
    ) -> Result<Self> {
        let name = |what: &str| format!("{}{what}", if casting { "casting " } else { "" });
        let (indirect, most_plots) =
            (Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER, MOST_PLOTS as usize / if casting { 4 } else { 1 });
        let state = Buffer::storage::<ScatterState>(gpu, &name("scatter state"), 1)?;
        let relay = Relay::new(gpu, &name("scatter groups"))?;
        let plots = Buffer::storage::<Plot>(gpu, &name("plots"), most_plots)?;
        let unhidden = Buffer::storage::<u32>(gpu, &name("unhidden plots"), 2 * most_plots)?;
        let plants = Buffer::storage::<Plant>(gpu, &name("plants"), capacity as usize)?;
        let draws = Buffer::holding(gpu, &name("plant draws"), std::slice::from_ref(commands), indirect)?;
        let own = [&state, &plots, &unhidden, &plants, &draws].map(Binding::Storage);
        let bindings = [shared, &own, &[Binding::GeneralTexture(&soil.targets.pyramid)]].concat();
        let set = DescriptorSet::new(gpu, &name("scatter"), vk::ShaderStageFlags::COMPUTE, &bindings)?;
        let shading = Shading { casting, ..Shading::default() };
        Ok(Self {
            state,
            relay,
            plots,
            plants,
            draws,
            unhidden,
            set,
            steps: Variants::default(),
            shading,
            grid: soil.grid,
        })
    }

    pub fn retarget(&mut self, targets: &Targets) {
        self.set.rebind(14, Binding::GeneralTexture(&targets.pyramid));
    }

    /// Makes `features` the ones that are recorded.
    pub fn prepare(&mut self, gpu: &Arc<Gpu>, features: u32, ingredients: &DescriptorSet) -> Result<()> {
        self.shading.features = features;
        let (sets, constants) =
            ([&self.set, ingredients, self.relay.set(0)], self.shading.constants(self.grid.constants()));
        let step = |name, shader| {
            Pipeline::compute(
                gpu,
                PipelineDesc { name, sets: &sets, push_constant_bytes: 0, constants: &constants },
                shader,
            )
        };
        self.steps.prepare(features, || {
            Ok(Steps {
                find_plots: step("find plots", shaders::VEGETATION_PLOTS_COMP)?,
                share_out: step("share out lists", shaders::VEGETATION_SHARE_OUT_COMP)?,
                occlude: step("occlude plots", shaders::VEGETATION_OCCLUDE_COMP)?,
                place: step("place plants", shaders::VEGETATION_PLACE_COMP)?,
                write_draws: step("write plant draws", shaders::VEGETATION_WRITE_DRAWS_COMP)?,
            })
        })
    }

    pub fn upload(&self, uploads: &mut Uploads) {
        uploads.write(&self.state, 0, &[ScatterState::zeroed()]);
        self.relay.upload(uploads);
    }

    /// One thread looks at each plot of the sheets.
    pub fn find_plots(&self, commands: &Commands, threads: u32, ingredients: &DescriptorSet) {
        commands.bind(&self.steps.get(self.shading.features).find_plots, &[&self.set, ingredients, self.relay.set(0)]);
        commands.dispatch(UVec3::new(threads.div_ceil(PLANT_GROUP), 1, 1));
    }

    /// Between finding plots and placing their plants.
    pub fn plots_found(&self) -> [Barrier; 2] {
        let plots = Barrier::buffer(&self.plots, Access::COMPUTE_WRITE, Access::COMPUTE_READ);
        [plots, self.counted()]
    }

    /// What `place` records.
    pub fn routine(&self, name: &'static str) -> Routine {
        Routine { name, variant: self.shading.features }
    }

    pub fn place(&self, commands: &Commands, ingredients: &DescriptorSet) {
        let (steps, sets) =
            (self.steps.get(self.shading.features), |step| [&self.set, ingredients, self.relay.set(step)]);
        commands.bind(&steps.share_out, &sets(0));
        commands.dispatch(UVec3::ONE);
        commands.barrier("plots are kept before the lists are shared out", &[self.counted()]);
        commands.bind(&steps.occlude, &sets(0));
        commands.dispatch(UVec3::ONE);
        let kept = Barrier::buffer(&self.unhidden, Access::COMPUTE_WRITE, Access::COMPUTE_READ);
        commands
            .barrier("plants are placed before their plots are kept", &[self.counted(), kept, self.relay.after(0)[0]]);
        commands.bind(&steps.place, &sets(STEP_PLACE));
        self.relay.dispatch(commands, STEP_PLACE);
        commands.barrier("draws are written before the plants are counted", &[self.counted()]);
        commands.bind(&steps.write_draws, &sets(0));
        commands.dispatch(UVec3::ONE);
    }

    /// Between placing plants and drawing them.
    pub fn placed(&self) -> [Barrier; 3] {
        [
            Barrier::buffer(&self.plants, Access::COMPUTE_WRITE, Access::VERTEX_READ),
            Barrier::buffer(&self.draws, Access::COMPUTE_WRITE, Access::INDIRECT_READ),
            Barrier::buffer(&self.state, Access::COMPUTE_READ_WRITE, Access::VERTEX_READ.and(Access::COPY_READ)),
        ]
    }

    fn counted(&self) -> Barrier {
        Barrier::buffer(&self.state, Access::COMPUTE_READ_WRITE, Access::COMPUTE_READ_WRITE)
    }
}
