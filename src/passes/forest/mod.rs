//! Trees, placed and culled in compute every frame, and drawn as meshes and impostors. `docs/forests.md` explains it.

mod casting;
mod distances;
mod lists;
mod models;
mod pipelines;
#[cfg(test)]
mod tests;

use self::casting::Casting;
use self::distances::{Run, TreeDistances};
use self::lists::TreeLists;
use self::models::Models;
use self::pipelines::{Parts, TreePipelines};
use crate::Result;
use crate::base::shader_types::{FEATURE_SHADOWS, LIST_IMPOSTORS, MAX_VEGETATION_TILES, TREE_LISTS};
use crate::gpu::{Access, Attachment, Buffer, Commands, Uses};
use crate::passes::atmosphere::Atmosphere;
use crate::passes::common::{FrameSetup, RenderSettings, Shared, Stats, Technique};
use crate::passes::hi_z::HiZ;
use crate::passes::terrain::Terrain;
use crate::passes::vegetation::{Drawing, Scatter, ScatterDesc, ScatterInputs, Uniforms, VegetationInputs, can_grow};
use crate::passes::virtual_texture::VirtualTexture;
use crate::world::flora::Trees;

/// The near trees' pool is this many times smaller than the far ones', down to a least size.
const NEAR_DIVISOR: u32 = 8;
const MIN_NEAR_TREES: u32 = 20_000;
/// From higher than so many of their heights, near trees hide too little to be worth another Hi-Z pyramid.
const MAX_OCCLUDING_HEIGHTS: f64 = 1.5;

/// A scene that can have no tree has none.
pub struct Forest {
    near: TreeLists,
    far: TreeLists,
    casters: TreeLists,
    models: Models,
    pipelines: TreePipelines,
    has_density_maps: bool,
    /// The kind group that gives way to the canopy.
    canopy_group: usize,
    /// `None` while no tree is in range.
    due: Option<Due>,
    _listed: [Buffer; 2],
}

/// What the frame that was prepared last has to do.
#[derive(Clone, Copy)]
struct Due {
    casting: Casting,
    casts: bool,
    /// A frame that stops early still finds the tiles, as they ask for height tiles.
    is_picture: bool,
    /// Whether the near trees go into the Hi-Z pyramid.
    occludes: bool,
    drawing: Drawing,
}

impl Forest {
    pub fn new(shared: &Shared, trees: &Trees, terrain: &Terrain, hi_z: &HiZ) -> Result<Self> {
        let (models, listed) = (Models::new(shared, trees)?, Scatter::listed(&shared.gpu, &trees.storey.listed)?);
        let (capacity, inputs) =
            (shared.planet.settings().vegetation.capacity, ScatterInputs { listed: &listed, terrain, hi_z });
        let lists = |name, casting, has_meshes, capacity, max_tiles| {
            let desc = ScatterDesc { name, casting, is_of_trees: true, capacity, max_tiles };
            TreeLists::new(shared, desc, has_meshes, (&trees.storey, &models), inputs)
        };
        let [near, casting] = [capacity / NEAR_DIVISOR, capacity].map(|share| share.max(MIN_NEAR_TREES));
        Ok(Self {
            near: lists("near trees", false, true, near, MAX_VEGETATION_TILES / 8)?,
            far: lists("far trees", false, false, capacity, MAX_VEGETATION_TILES / 2)?,
            casters: lists("casting trees", true, true, casting, MAX_VEGETATION_TILES / 2)?,
            pipelines: TreePipelines::default(),
            has_density_maps: trees.storey.has_density_maps(),
            canopy_group: trees.canopy_group(),
            due: None,
            models,
            _listed: listed,
        })
    }

    /// How far out a frame has trees. `None` if none is in range.
    pub fn range_m(&self, shared: &Shared, frame: &FrameSetup) -> Option<f32> {
        let (eye, groups) = (&frame.params.eye, &self.far.uniforms.groups);
        let distances = TreeDistances::new(shared.targets.quality, &frame.params);
        let range_m = groups.iter().map(|group| distances.scaled(group).range_m).fold(0.0, f32::max);
        // Ground that rises beside the eye may be far nearer than that below it.
        let highest_m = shared.tiles.relief().max_m.min(frame.ground_m + f64::from(range_m));
        (can_grow(shared, frame) && eye.altitude_m - highest_m < range_m.into()).then_some(range_m)
    }

    /// After the terrain has made its lists anew for a new pool of height tiles. The device must be idle.
    pub fn rebind_tiles(&mut self, shared: &Shared, terrain: &Terrain) {
        self.all().into_iter().for_each(|lists| lists.scatter.rebind_tiles(shared, terrain));
    }

    pub fn warning(&self) -> Option<String> {
        [&self.far, &self.near, &self.casters].into_iter().find_map(|lists| lists.scatter.warning())
    }

    /// Takes in the counts of a slot's finished frame.
    pub fn read_back(&mut self, slot: usize) {
        self.all().into_iter().for_each(|lists| lists.scatter.read_back(slot));
    }

    /// Itself, if any tree is in range of the frame that was prepared last. The methods below are for that case.
    pub fn if_due(&self) -> Option<&Self> {
        self.due.map(|_| self)
    }

    /// It reads the terrain's leaves, behind the last barrier of `Terrain::select`, and adds to its tile requests.
    pub fn find_tiles(&self, commands: &Commands, terrain: &Terrain, virtual_texture: &VirtualTexture) {
        commands.pass(c"tree tiles", || {
            for lists in [&self.near, &self.far].into_iter().chain(self.due().casts.then_some(&self.casters)) {
                // They only set bits, but validation cannot know that.
                let requests = [terrain.tile_requests().used(Access::COMPUTE_READ_WRITE)];
                commands.barrier(
                    "trees' tiles are found before their uploads and other requests are made",
                    [lists.find_uses().and(requests)],
                );
                lists.find_tiles(commands, virtual_texture);
            }
        });
    }

    /// For all three runs.
    pub fn place_uses<'a>(&'a self, hi_z: &'a HiZ) -> Uses<'a> {
        let placed = self.near.scatter.place_uses().and(self.far.scatter.place_uses()).and(hi_z.sample_uses());
        placed.and(self.casters.scatter.place_uses().only_if(self.due().casts)).only_if(self.due().is_picture)
    }

    pub fn place_casters(&self, commands: &Commands, virtual_texture: &VirtualTexture) {
        if self.due().casts && self.due().is_picture {
            commands.pass(c"tree casters", || self.casters.place(commands, virtual_texture));
        }
    }

    pub fn cast_uses(&self) -> Uses<'_> {
        self.casters.list_uses().only_if(self.due().casts && self.due().is_picture)
    }

    /// Into a rendering of the cascade.
    pub fn draw_casters(&self, commands: &Commands, cascade: u32, atmosphere: &Atmosphere) {
        if let Some(parts) = self.due().casting.parts_for(cascade) {
            self.pipelines.draw(commands, Drawing::CASTING, (&self.casters, &self.models), parts, atmosphere);
        }
    }

    pub fn place_near(&self, commands: &Commands, virtual_texture: &VirtualTexture) {
        commands.pass(c"near scatter", || self.near.place(commands, virtual_texture));
    }

    pub fn near_uses<'a>(&'a self, shared: &'a Shared) -> Uses<'a> {
        self.near.list_uses().and(shared.targets.draw_over_uses())
    }

    pub fn draw_near(&self, commands: &Commands, shared: &Shared, atmosphere: &Atmosphere) {
        commands.pass(c"near trees", || self.draw(commands, &self.near, shared, atmosphere));
    }

    /// Whether the Hi-Z pyramid is to be made again, with the near trees in it.
    pub fn occludes(&self) -> bool {
        self.due().occludes
    }

    pub fn place_far(&self, commands: &Commands, virtual_texture: &VirtualTexture) {
        commands.pass(c"far scatter", || self.far.place(commands, virtual_texture));
    }

    pub fn far_uses<'a>(&'a self, shared: &'a Shared) -> Uses<'a> {
        self.far.list_uses().and(shared.targets.draw_over_uses())
    }

    pub fn draw_far(&self, commands: &Commands, shared: &Shared, atmosphere: &Atmosphere) {
        commands.pass(c"far trees", || self.draw(commands, &self.far, shared, atmosphere));
    }

    /// Those of every pass that draws the view's trees.
    pub fn list_uses(&self) -> Uses<'_> {
        self.near.list_uses().and(self.far.list_uses())
    }

    pub fn prepare_depth(&mut self, shared: &Shared, atmosphere: &Atmosphere) -> Result<()> {
        self.pipelines.compile(&shared.gpu, Drawing::DEPTH, &self.near, atmosphere)
    }

    /// Into a rendering that has begun.
    pub fn draw_depth(&self, commands: &Commands, atmosphere: &Atmosphere) {
        [&self.near, &self.far]
            .into_iter()
            .for_each(|lists| self.draw_whole(commands, Drawing::DEPTH, lists, atmosphere));
    }

    fn draw(&self, commands: &Commands, lists: &TreeLists, Shared { targets, .. }: &Shared, atmosphere: &Atmosphere) {
        commands.render_in_pieces(
            &[Attachment::kept(targets.colour())],
            Some(Attachment::kept(&targets.depth)),
            || {
                self.due().drawing.steps().for_each(|drawing| self.draw_whole(commands, drawing, lists, atmosphere));
            },
        );
    }

    /// A mesh that is about to give way to its impostor is drawn as both.
    fn draw_whole(&self, commands: &Commands, drawing: Drawing, lists: &TreeLists, atmosphere: &Atmosphere) {
        let impostors = if lists.has_meshes() { 0..LIST_IMPOSTORS } else { LIST_IMPOSTORS..TREE_LISTS };
        let parts = Parts { meshes: lists.has_meshes(), impostors, cascade: 0 };
        self.pipelines.draw(commands, drawing, (lists, &self.models), parts, atmosphere);
    }

    fn due(&self) -> Due {
        self.due.expect("the frame asked `if_due`")
    }

    fn all(&mut self) -> [&mut TreeLists; 3] {
        [&mut self.near, &mut self.far, &mut self.casters]
    }

    fn compile(
        &mut self,
        shared: &Shared,
        drawings: impl Iterator<Item = Drawing>,
        inputs: VegetationInputs,
    ) -> Result<()> {
        let features = Scatter::features(self.has_density_maps, inputs.virtual_texture);
        self.all()
            .into_iter()
            .try_for_each(|lists| lists.scatter.compile(&shared.gpu, features, inputs.virtual_texture))?;
        drawings.into_iter().try_for_each(|it| self.pipelines.compile(&shared.gpu, it, &self.near, inputs.atmosphere))
    }
}

impl Technique for Forest {
    type Inputs<'a> = VegetationInputs<'a>;

    fn resize(&mut self, _: &Shared, inputs: VegetationInputs) -> Result<()> {
        self.all().into_iter().for_each(|lists| lists.scatter.resize(inputs.hi_z));
        Ok(())
    }

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, inputs: VegetationInputs) -> Result<()> {
        let (params, is_picture) = (frame.params, frame.params.is_picture());
        self.due = None;
        let Some(range_m) = frame.tree_range_m else {
            self.all().into_iter().for_each(|lists| lists.scatter.prepare(frame, false));
            return Ok(());
        };
        let (distances, groups) = (TreeDistances::new(shared.targets.quality, &params), &self.far.uniforms.groups);
        let reach_m = self.far.uniforms.reach_m();
        let casting = Casting::new(&frame.constants, inputs.shadows.tree_cascades(), reach_m);
        frame.constants.canopy_from_m = distances.scaled(&groups[self.canopy_group]).thin_from_m;
        (frame.constants.tree_range_m, frame.constants.tree_margins_m) = (range_m, casting.margins_m);

        // Settling asks for the tiles of every cascade before it draws any.
        let casters = casting.run_for(if is_picture { inputs.shadows.due() } else { !0 });
        for (lists, run) in self.all().into_iter().zip([Some(Run::Near), Some(Run::Far), casters]) {
            lists.scatter.prepare(frame, run.is_some());
            let Some(run) = run else { continue };
            lists.tiles =
                lists.uniforms.prepare(shared, frame, distances.forms, &[], |group| distances.fit(group, run));
        }
        let drawing = Drawing::of(&params.settings, params.is_settling());
        self.compile(shared, drawing.steps().chain(casters.map(|_| Drawing::CASTING)).filter(|_| is_picture), inputs)?;

        let culls = shared.planet.settings().vegetation.occlusion_culling;
        inputs.hi_z.want(culls && is_picture);
        let occludes = culls && params.eye.altitude_m - frame.ground_m < MAX_OCCLUDING_HEIGHTS * f64::from(reach_m);
        self.due = Some(Due { casting, casts: casters.is_some(), is_picture, occludes, drawing });
        Ok(())
    }

    fn compile_ahead(&mut self, shared: &Shared, settings: &RenderSettings, inputs: VegetationInputs) -> Result<()> {
        let casting = settings.scenery.has(FEATURE_SHADOWS).then_some(Drawing::CASTING);
        let drawings = casting.into_iter().chain([Drawing::of(settings, false)]);
        if settings.has_plants { self.compile(shared, drawings, inputs) } else { Ok(()) }
    }

    fn upload_bytes(&self) -> usize {
        3 * (Uniforms::UPLOAD_BYTES + Scatter::UPLOAD_BYTES)
    }

    /// After the ground cover's, to which a scene's own trees are added.
    fn report(&self, slot: usize, stats: &mut Stats) {
        for counts in [&self.near, &self.far].into_iter().filter_map(|lists| lists.scatter.counts(slot)) {
            stats.trees_drawn += counts.drawn;
            stats.trees_hidden += counts.hidden;
            stats.trees_refused += counts.thinned;
            stats.plants_considered += counts.own_trees;
            stats.plants_drawn += counts.own_trees;
        }
    }
}
