//! Plants, placed, culled and bent in compute every frame. `docs/vegetation.md` explains it.

mod distances;
mod drawing;
mod plants;
mod scatter;
#[cfg(test)]
pub mod tests;
mod tile_rects;
mod trails;
mod uniforms;

use bytemuck::Pod;

use self::distances::Distances;
pub use self::distances::{distance_scales, magnification, resolution};
pub use self::drawing::Drawing;
use self::plants::Plants;
pub use self::scatter::{Scatter, ScatterDesc, ScatterInputs};
use self::trails::Trails;
pub use self::trails::Trampler;
pub use self::uniforms::{FittedGroup, Uniforms};
use crate::Result;
use crate::base::shader_types::{FEATURE_SHADOWS, MAX_TRAMPLES, MAX_VEGETATION_TILES, Trample};
use crate::gpu::{Access, Attachment, Buffer, Commands, Uses};
use crate::lattice::RHOMBI;
use crate::passes::atmosphere::Atmosphere;
use crate::passes::common::{FrameSetup, RenderSettings, Shared, Stats, Technique};
use crate::passes::hi_z::HiZ;
use crate::passes::shadows::Shadows;
use crate::passes::terrain::Terrain;
use crate::passes::virtual_texture::VirtualTexture;
use crate::world::flora::Flora;

/// The casters' list is this many times shorter than the view's, down to a least length.
const CASTER_DIVISOR: u32 = 6;
const MIN_CASTERS: u32 = 20_000;

#[derive(Clone, Copy)]
pub struct VegetationInputs<'a> {
    pub hi_z: &'a HiZ,
    pub shadows: &'a Shadows,
    pub atmosphere: &'a Atmosphere,
    pub virtual_texture: &'a VirtualTexture,
}

/// A scene in which nothing grows has none.
pub struct Vegetation {
    uniforms: Uniforms,
    trails: Trails,
    tramples: Vec<Trample>,
    view: Scatter,
    casters: Scatter,
    plants: Plants,
    has_density_maps: bool,
    /// `None` while no plant is in range.
    due: Option<Due>,
    _listed: [Buffer; 2],
}

/// What the frame that was prepared last has to do.
#[derive(Clone, Copy)]
struct Due {
    tiles: u32,
    /// How many of the first cascades plants cast into.
    cascades: u32,
    /// A frame that stops early still finds the tiles, as they ask for height tiles.
    is_picture: bool,
    drawing: Drawing,
}

impl Vegetation {
    pub fn new(shared: &Shared, flora: &Flora, terrain: &Terrain, hi_z: &HiZ) -> Result<Self> {
        let (gpu, capacity) = (&shared.gpu, shared.planet.settings().vegetation.capacity);
        let uniforms = Uniforms::new(shared, "vegetation", &flora.ground_cover, false)?;
        let listed = Scatter::listed(gpu, &flora.ground_cover.listed)?;
        let bound = ScatterInputs { listed: &listed, terrain, hi_z };
        let scatter = |name, casting, capacity, max_tiles| {
            let desc = ScatterDesc { name, casting, is_of_trees: false, capacity, max_tiles };
            Scatter::new(shared, desc, &Plants::commands(flora, casting), &uniforms, bound)
        };
        let view = scatter("plants", false, capacity, MAX_VEGETATION_TILES)?;
        let casters =
            scatter("casting plants", true, (capacity / CASTER_DIVISOR).max(MIN_CASTERS), MAX_VEGETATION_TILES / 4)?;
        Ok(Self {
            plants: Plants::new(shared, flora, [&view, &casters])?,
            has_density_maps: flora.ground_cover.has_density_maps(),
            trails: Trails::new(&shared.planet)?,
            tramples: Vec::with_capacity(MAX_TRAMPLES as usize),
            due: None,
            uniforms,
            view,
            casters,
            _listed: listed,
        })
    }

    pub fn set_tramplers(&mut self, time_s: f64, tramplers: &[Trampler]) -> Result<()> {
        self.trails.record(time_s, tramplers)
    }

    /// How many times further than usual a frame's lens has plants drawn. `None` if none is in range.
    pub fn magnification(&self, shared: &Shared, frame: &FrameSetup) -> Option<f32> {
        let distances = Distances::new(shared.targets.quality, &frame.params.eye, frame.ground_m);
        // Ground that rises beside the eye may be far nearer than the ground below it.
        let above_m = frame.params.eye.altitude_m - f64::from(frame.constants.ground_m);
        let is_in_range = above_m < 3.0 * f64::from(distances.range_m(&self.uniforms.groups));
        (can_grow(shared, frame) && is_in_range).then_some(distances.lens)
    }

    /// After the terrain has made its lists anew for a new pool of height tiles. The device must be idle.
    pub fn rebind_tiles(&mut self, shared: &Shared, terrain: &Terrain) {
        [&mut self.view, &mut self.casters].into_iter().for_each(|scatter| scatter.rebind_tiles(shared, terrain));
    }

    pub fn warning(&self) -> Option<String> {
        self.view.warning().or_else(|| self.casters.warning())
    }

    /// Takes in the counts of a slot's finished frame.
    pub fn read_back(&mut self, slot: usize) {
        [&mut self.view, &mut self.casters].into_iter().for_each(|scatter| scatter.read_back(slot));
    }

    /// Itself, if any plant is in range of the frame that was prepared last. The methods below are for that case.
    pub fn if_due(&self) -> Option<&Self> {
        self.due.map(|_| self)
    }

    /// It also reads the terrain's leaves and adds to its tile requests, behind the last barrier of `Terrain::select`.
    pub fn find_uses(&self) -> Uses<'_> {
        self.uniforms.uses().and(self.view.find_uses()).and(self.casters.find_uses().only_if(self.casts()))
    }

    pub fn find_tiles(&self, commands: &Commands, virtual_texture: &VirtualTexture) {
        commands.pass(c"plots", || self.view.find_tiles(commands, self.due().tiles, virtual_texture));
    }

    /// For the view's plants and the casters alike.
    pub fn place_uses<'a>(&'a self, terrain: &'a Terrain, hi_z: &'a HiZ) -> Uses<'a> {
        let requests = self.casts().then(|| terrain.tile_requests().used(Access::COMPUTE_READ_WRITE));
        self.view.place_uses().and(hi_z.sample_uses()).only_if(self.due().is_picture).and(requests)
    }

    pub fn place_casters(&self, commands: &Commands, virtual_texture: &VirtualTexture) {
        if !self.casts() {
            return;
        }
        commands.pass(c"casters", || {
            self.casters.find_tiles(commands, self.due().tiles, virtual_texture);
            if self.due().is_picture {
                commands.barrier("casters are placed before their tiles are found", [self.casters.place_uses()]);
                self.casters.place(commands, virtual_texture);
            }
        });
    }

    pub fn cast_uses(&self) -> Uses<'_> {
        self.casters.list_uses().only_if(self.casts() && self.due().is_picture)
    }

    /// Into a rendering of the cascade.
    pub fn draw_casters(&self, commands: &Commands, cascade: u32, atmosphere: &Atmosphere) {
        if cascade < self.due().cascades {
            self.plants.draw(commands, Drawing::CASTING, &self.casters, atmosphere, cascade);
        }
    }

    pub fn place(&self, commands: &Commands, virtual_texture: &VirtualTexture) {
        commands.pass(c"scatter", || self.view.place(commands, virtual_texture));
    }

    pub fn draw_uses<'a>(&'a self, shared: &'a Shared) -> Uses<'a> {
        self.list_uses().and(shared.targets.draw_over_uses())
    }

    pub fn draw(&self, commands: &Commands, Shared { targets, .. }: &Shared, atmosphere: &Atmosphere) {
        commands.pass(c"plants", || {
            commands.render_in_pieces(
                &[Attachment::kept(targets.colour())],
                Some(Attachment::kept(&targets.depth)),
                || {
                    for drawing in self.due().drawing.steps() {
                        self.plants.draw(commands, drawing, &self.view, atmosphere, 0);
                    }
                },
            );
        });
    }

    /// Those of every pass that draws the view's plants.
    pub fn list_uses(&self) -> Uses<'_> {
        self.view.list_uses()
    }

    pub fn prepare_depth(&mut self, shared: &Shared, atmosphere: &Atmosphere) -> Result<()> {
        self.plants.compile(&shared.gpu, Drawing::DEPTH, atmosphere)
    }

    /// Into a rendering that has begun.
    pub fn draw_depth(&self, commands: &Commands, atmosphere: &Atmosphere) {
        self.plants.draw(commands, Drawing::DEPTH, &self.view, atmosphere, 0);
    }

    fn due(&self) -> Due {
        self.due.expect("the frame asked `if_due`")
    }

    fn casts(&self) -> bool {
        self.due().cascades > 0
    }

    /// Stages a frame's values, and tells selection what ground the plants need. Returns the count of their tiles.
    fn stage(&mut self, shared: &Shared, frame: &mut FrameSetup, shadows: &Shadows) -> u32 {
        let (distances, groups) =
            (Distances::new(shared.targets.quality, &frame.params.eye, frame.ground_m), &self.uniforms.groups);
        let constants = &mut frame.constants;
        constants.plant_range_m = distances.range_m(groups);
        constants.plant_reach_m = self.uniforms.reach_m();
        constants.plant_caster_m = if shadows.plant_cascades() > 0 { distances.caster_range_m() } else { 0.0 };
        let (time_s, range_m) = (frame.params.time_s, constants.plant_range_m.into());
        self.trails.tramples(time_s, frame.params.eye.position(), range_m, &mut self.tramples);
        self.uniforms.prepare(shared, frame, distances.lens, &self.tramples, |group| distances.fit(group))
    }

    fn compile(&mut self, shared: &Shared, due: Due, inputs: VegetationInputs) -> Result<()> {
        let features = Scatter::features(self.has_density_maps, inputs.virtual_texture);
        for scatter in [&mut self.view].into_iter().chain((due.cascades > 0).then_some(&mut self.casters)) {
            scatter.compile(&shared.gpu, features, inputs.virtual_texture)?;
        }
        let drawings = due.drawing.steps().chain((due.cascades > 0).then_some(Drawing::CASTING));
        drawings.filter(|_| due.is_picture).try_for_each(|it| self.plants.compile(&shared.gpu, it, inputs.atmosphere))
    }
}

impl Technique for Vegetation {
    type Inputs<'a> = VegetationInputs<'a>;

    fn resize(&mut self, _: &Shared, inputs: VegetationInputs) -> Result<()> {
        [&mut self.view, &mut self.casters].into_iter().for_each(|scatter| scatter.resize(inputs.hi_z));
        Ok(())
    }

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, inputs: VegetationInputs) -> Result<()> {
        let params = frame.params;
        self.due = None;
        self.view.prepare(frame, frame.plant_magnification.is_some());
        self.casters.prepare(frame, inputs.shadows.plant_cascades() > 0);
        if frame.plant_magnification.is_none() {
            return Ok(());
        }
        let due = Due {
            tiles: self.stage(shared, frame, inputs.shadows),
            cascades: inputs.shadows.plant_cascades(),
            is_picture: params.is_picture(),
            drawing: Drawing::of(&params.settings, params.is_settling()),
        };
        self.compile(shared, due, inputs)?;
        inputs.hi_z.want(due.is_picture && shared.planet.settings().vegetation.occlusion_culling);
        self.due = Some(due);
        Ok(())
    }

    fn compile_ahead(&mut self, shared: &Shared, settings: &RenderSettings, inputs: VegetationInputs) -> Result<()> {
        let (drawing, cascades) = (Drawing::of(settings, false), settings.scenery.has(FEATURE_SHADOWS).into());
        let due = Due { tiles: 0, cascades, is_picture: true, drawing };
        if settings.has_plants { self.compile(shared, due, inputs) } else { Ok(()) }
    }

    fn upload_bytes(&self) -> usize {
        Uniforms::UPLOAD_BYTES + 2 * Scatter::UPLOAD_BYTES
    }

    fn report(&self, slot: usize, stats: &mut Stats) {
        if let Some(counts) = self.view.counts(slot) {
            stats.plots_considered = counts.tiles_considered;
            stats.plots_out_of_view = counts.tiles_considered - counts.tiles_in_view;
            stats.plots_hidden = counts.tiles_in_view - counts.tiles_visible;
            stats.plants_considered = counts.considered;
            stats.plants_out_of_range = counts.out_of_range;
            stats.plants_out_of_view = counts.out_of_view;
            stats.plants_hidden = counts.hidden;
            stats.plants_drawn = counts.drawn;
            stats.plants_refused = counts.thinned;
        }
    }
}

/// Whether a frame has plants at all. None can stand on the root tiles.
pub fn can_grow(shared: &Shared, frame: &FrameSetup) -> bool {
    frame.params.settings.has_plants && shared.tiles.streamer().residency().len() > RHOMBI as usize
}

/// A buffer cannot be empty.
fn padded<T: Pod>(values: &[T]) -> Vec<T> {
    if values.is_empty() { vec![T::zeroed()] } else { values.to_vec() }
}
