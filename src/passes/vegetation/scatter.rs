//! One run of placing plants: from rectangles to vegetation tiles, to plants in lists, to draws.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Zeroable;
use glam::{UVec2, UVec3};

use super::padded;
use super::uniforms::Uniforms;
use crate::Result;
use crate::base::shader_types::{
    FEATURE_DENSITY_MAPS, FEATURE_IMAGERY, FEATURE_LAND_COVER, FEATURE_MARKS, FEATURE_PAINT, FEATURE_RIVERS, Plant,
    PlantCounts, PlantDraws, SCATTER_GROUP, STEP_PLACE, ScatterState, VegetationTile,
};
use crate::gpu::{
    Access, Buffer, Commands, DescriptorSet, FRAMES_IN_FLIGHT, Gpu, Pipeline, PipelineDesc, Readback, Uploads, Uses,
    Variants,
};
use crate::passes::common::{FrameSetup, PingPongArgs, ShaderVariant, Shared, sets, shaders};
use crate::passes::hi_z::HiZ;
use crate::passes::terrain::Terrain;
use crate::passes::virtual_texture::VirtualTexture;
use crate::world::flora::Listed;
use crate::world::tiles::Grid;

/// What the runs of one storey all bind.
#[derive(Clone, Copy)]
pub struct ScatterInputs<'a> {
    /// The scene's own vegetation tiles, and places.
    pub listed: &'a [Buffer; 2],
    pub terrain: &'a Terrain,
    pub hi_z: &'a HiZ,
}

#[derive(Clone, Copy)]
pub struct ScatterDesc {
    /// What it places, in the plural.
    pub name: &'static str,
    pub casting: bool,
    pub is_of_trees: bool,
    pub capacity: u32,
    pub max_tiles: u32,
}

struct Steps {
    find_tiles: Pipeline,
    allocate: Pipeline,
    occlude: Pipeline,
    place: Pipeline,
    write_draws: Pipeline,
}

/// `scatter.set.glsl` says what each buffer holds.
pub struct Scatter {
    pub state: Buffer,
    pub veg_tiles: Buffer,
    pub visible: Buffer,
    pub plants: Buffer,
    pub draws: Buffer,
    barren: Buffer,
    counts: Readback<PlantCounts>,
    /// By slot, whether `counts` were read back.
    has_counts: [bool; FRAMES_IN_FLIGHT],
    /// Whether the last frame that was read back lacked room.
    is_short: bool,
    args: PingPongArgs,
    set: DescriptorSet,
    /// By their features.
    steps: Variants<u32, Steps>,
    variant: ShaderVariant,
    desc: ScatterDesc,
    grid: Grid,
}

impl Scatter {
    pub const UPLOAD_BYTES: usize = Uploads::space_for(size_of::<ScatterState>()) + PingPongArgs::UPLOAD_BYTES;

    pub fn new(
        shared: &Shared,
        desc: ScatterDesc,
        commands: &PlantDraws,
        uniforms: &Uniforms,
        inputs: ScatterInputs,
    ) -> Result<Self> {
        let (gpu, name) = (&shared.gpu, |what: &str| format!("{}: {what}", desc.name));
        let ScatterDesc { casting, capacity, .. } = desc;
        let max_tiles = desc.max_tiles as usize;
        let state = Buffer::storage::<ScatterState>(gpu, &name("scatter state"), 1)?;
        let veg_tiles = Buffer::storage::<VegetationTile>(gpu, &name("vegetation tiles"), max_tiles)?;
        let visible = Buffer::storage::<u32>(gpu, &name("visible vegetation tiles"), 2 * max_tiles)?;
        let plants = Buffer::storage::<Plant>(gpu, &name("lists"), capacity as usize)?;
        let barren = Buffer::storage::<UVec2>(gpu, &name("barren vegetation tiles"), 2 * max_tiles)?;
        barren.fill_now(0)?;
        let indirect = Usage::STORAGE_BUFFER | Usage::INDIRECT_BUFFER;
        let draws = Buffer::holding(gpu, &name("draws"), std::slice::from_ref(commands), indirect)?;
        let ([vegetation, rects, tramples], [listed_tiles, listed_places]) = (uniforms.buffers(), inputs.listed);
        let bindings = sets::Scatter {
            frame: &shared.constants,
            vegetation,
            rects,
            tramples,
            listed_tiles,
            listed_places,
            leaves: inputs.terrain.leaves(),
            heights: shared.tiles.heights(),
            tile_requests: inputs.terrain.tile_requests(),
            scatter: &state,
            veg_tiles: &veg_tiles,
            visible: &visible,
            plants: &plants,
            draws: &draws,
            pyramid: inputs.hi_z.pyramid(),
            barren: &barren,
        };
        Ok(Self {
            set: DescriptorSet::new(gpu, &name("scatter"), vk::ShaderStageFlags::COMPUTE, bindings)?,
            args: PingPongArgs::new(gpu, &name("scatter"))?,
            counts: Readback::new(gpu, &name("counts"), 1)?,
            has_counts: [false; _],
            is_short: false,
            steps: Variants::default(),
            variant: ShaderVariant { casting, ..ShaderVariant::default() },
            desc,
            grid: shared.tiles.grid(),
            state,
            veg_tiles,
            visible,
            plants,
            draws,
            barren,
        })
    }

    pub fn resize(&mut self, hi_z: &HiZ) {
        self.set.rebind(sets::Scatter::PYRAMID, hi_z.pyramid());
    }

    pub fn rebind_tiles(&mut self, shared: &Shared, terrain: &Terrain) {
        self.set.rebind_storage(sets::Scatter::LEAVES, terrain.leaves());
        self.set.rebind_storage(sets::Scatter::HEIGHTS, shared.tiles.heights());
        self.set.rebind_storage(sets::Scatter::TILE_REQUESTS, terrain.tile_requests());
    }

    /// The buffers of a storey's listed places, for `ScatterInputs`.
    pub fn listed(gpu: &Arc<Gpu>, listed: &Listed) -> Result<[Buffer; 2]> {
        Ok([
            Buffer::holding(gpu, "listed vegetation tiles", &padded(&listed.veg_tiles), Usage::STORAGE_BUFFER)?,
            Buffer::holding(gpu, "listed places", &padded(&listed.places), Usage::STORAGE_BUFFER)?,
        ])
    }

    /// The `FEATURE_…` bits that placing a storey's kinds needs.
    pub fn features(has_density_maps: bool, virtual_texture: &VirtualTexture) -> u32 {
        let own = u32::from(has_density_maps) * FEATURE_DENSITY_MAPS;
        own | virtual_texture.features()
            & (FEATURE_PAINT | FEATURE_MARKS | FEATURE_RIVERS | FEATURE_IMAGERY | FEATURE_LAND_COVER)
    }

    /// Makes `features` the ones that are recorded.
    pub fn compile(&mut self, gpu: &Arc<Gpu>, features: u32, virtual_texture: &VirtualTexture) -> Result<()> {
        self.variant.features = features;
        let sets = [&self.set, self.args.set(0), virtual_texture.inputs_set()];
        let constants = self.variant.constants(self.grid.constants());
        let desc = PipelineDesc { sets: &sets, constants: &constants, ..PipelineDesc::default() };
        let step = |name, shader| Pipeline::compute(gpu, PipelineDesc { name, ..desc }, shader);
        // The trees' runs all share one pipeline.
        let for_any_run = ShaderVariant::with(features).constants(self.grid.constants());
        let place_trees = PipelineDesc { name: "place trees", constants: &for_any_run, ..desc };
        self.steps.prepare(features, || {
            Ok(Steps {
                find_tiles: step("find vegetation tiles", shaders::VEGETATION_FIND_TILES_COMP)?,
                allocate: step("allocate plant lists", shaders::VEGETATION_ALLOCATE_COMP)?,
                occlude: step("occlude vegetation tiles", shaders::VEGETATION_OCCLUDE_COMP)?,
                place: match self.desc.is_of_trees {
                    true => Pipeline::compute(gpu, place_trees, shaders::FOREST_PLACE_COMP)?,
                    false => step("place plants", shaders::VEGETATION_PLACE_COMP)?,
                },
                write_draws: step("write plant draws", shaders::VEGETATION_WRITE_DRAWS_COMP)?,
            })
        })
    }

    /// For every frame. One that `runs` it clears its state, and a picture reads its counts back.
    pub fn prepare(&mut self, frame: &mut FrameSetup, runs: bool) {
        let places = runs && frame.params.is_picture();
        self.has_counts[frame.params.slot] = places;
        if runs {
            frame.uploads.write(&self.state, 0, &[ScatterState::zeroed()]);
            self.args.upload(frame.uploads);
        }
        if places {
            frame.readbacks.read(&self.state, offset_of!(ScatterState, counts), &self.counts);
        }
    }

    /// Those of a slot's finished frame, if it placed anything.
    pub fn counts(&self, slot: usize) -> Option<PlantCounts> {
        self.has_counts[slot].then(|| self.counts.values(slot)[0])
    }

    /// Takes those in.
    pub fn read_back(&mut self, slot: usize) {
        self.is_short = self.counts(slot).is_some_and(|counts| counts.thinned > 0);
    }

    pub fn warning(&self) -> Option<String> {
        let ScatterDesc { capacity, casting, is_of_trees, .. } = self.desc;
        let [what, ends] =
            [if is_of_trees { "trees" } else { "plants" }, if casting { "their shadows" } else { "they" }];
        self.is_short.then(|| {
            format!("There is room for only {capacity} {what}, so {ends} end early. Raise vegetation.capacity.")
        })
    }

    pub fn find_uses(&self) -> Uses<'_> {
        self.counting().and([self.veg_tiles.used(Access::COMPUTE_WRITE)])
    }

    /// One thread looks at each of the rectangles' tiles.
    pub fn find_tiles(&self, commands: &Commands, tiles: u32, virtual_texture: &VirtualTexture) {
        commands.bind(&self.steps().find_tiles, &[&self.set, self.args.set(0), virtual_texture.inputs_set()]);
        commands.dispatch(UVec3::new(tiles.div_ceil(SCATTER_GROUP), 1, 1));
    }

    pub fn place_uses(&self) -> Uses<'_> {
        Uses::of([&self.state, &self.visible, &self.draws].map(|it| it.used(Access::COMPUTE_READ_WRITE))).and([
            self.veg_tiles.used(Access::COMPUTE_READ),
            self.plants.used(Access::COMPUTE_WRITE),
            self.barren.used(Access::COMPUTE_READ),
            self.args.written_by(STEP_PLACE - 1),
        ])
    }

    pub fn place(&self, commands: &Commands, virtual_texture: &VirtualTexture) {
        let (steps, sets) = (self.steps(), |step| [&self.set, self.args.set(step), virtual_texture.inputs_set()]);
        commands.cached(self.desc.name, self.variant.features, |commands| {
            commands.bind(&steps.allocate, &sets(0));
            commands.dispatch(UVec3::ONE);
            commands.barrier("tiles are culled before the lists are allocated", [self.counting()]);
            commands.bind(&steps.occlude, &sets(0));
            commands.dispatch(UVec3::ONE);
            let placing = self.counting().and([self.visible.used(Access::COMPUTE_READ), self.args.read_by(STEP_PLACE)]);
            let placing = placing.and([self.barren.used(Access::COMPUTE_WRITE)]);
            commands.barrier("plants are placed before their tiles are culled", [placing]);
            commands.bind(&steps.place, &sets(STEP_PLACE));
            self.args.dispatch(commands, STEP_PLACE);
            commands.barrier("draws are written before the plants are counted", [self.counting()]);
            commands.bind(&steps.write_draws, &sets(0));
            commands.dispatch(UVec3::ONE);
        });
    }

    /// Those of drawing its lists.
    pub fn list_uses(&self) -> Uses<'_> {
        Uses::of([&self.plants, &self.state].map(|it| it.used(Access::VERTEX_READ)))
            .and([self.draws.used(Access::INDIRECT_READ)])
    }

    fn counting(&self) -> Uses<'_> {
        Uses::of([self.state.used(Access::COMPUTE_READ_WRITE)])
    }

    fn steps(&self) -> &Steps {
        self.steps.get(self.variant.features)
    }
}
