//! The ground's shape: patches selected from a quadtree in compute, geomorphed, and drawn with two-pass occlusion
//! culling. `docs/terrain.md` explains why the mesh is always closed.

#[cfg(feature = "baselines")]
mod baseline;
#[cfg(any(test, feature = "baselines"))]
mod cpu_select;
mod deferred;
mod ground;
mod mesh;
mod selection;
#[cfg(test)]
pub mod tests;

use self::deferred::Deferred;
use self::ground::{Ground, PatchVariants, ShadingSets};
use self::selection::Selection;
use crate::Result;
use crate::base::shader_types::{FEATURE_SHADOWS, PatchDraws, VIEW_LOD, VIEW_WIREFRAME};
use crate::gpu::{Access, Attachment, Buffer, Commands, Readback, Uses};
use crate::passes::atmosphere::Atmosphere;
use crate::passes::common::{
    FrameScope, FrameSetup, RenderSettings, ScreenTiles, ShaderVariant, Shared, Stats, Technique,
};
use crate::passes::hi_z::HiZ;
use crate::passes::shadows::Shadows;
use crate::passes::virtual_texture::VirtualTexture;

#[derive(Clone, Copy)]
pub struct TerrainInputs<'a> {
    pub hi_z: &'a HiZ,
    pub shadows: &'a Shadows,
    pub atmosphere: &'a Atmosphere,
    pub virtual_texture: &'a VirtualTexture,
}

impl<'a> TerrainInputs<'a> {
    fn sets(self) -> ShadingSets<'a> {
        [self.atmosphere.light_set(), self.virtual_texture.inputs_set(), self.virtual_texture.pages_set()]
    }
}

pub struct Terrain {
    selection: Selection,
    ground: Ground,
    deferred: Deferred,
    tile_requests: Readback<u32>,
    draws: Readback<PatchDraws>,
    patch_triangles: u32,
    variants: PatchVariants,
    /// Whether the frame shades the G-buffer.
    shades: bool,
    /// Whether the patches that were hidden in the last frame wait for the late pass.
    has_late_pass: bool,
    #[cfg(feature = "baselines")]
    baseline: baseline::Baseline,
}

impl Terrain {
    pub fn new(shared: &Shared, hi_z: &HiZ) -> Result<Self> {
        let selection = Selection::new(shared, hi_z)?;
        Ok(Self {
            ground: Ground::new(shared, &selection)?,
            deferred: Deferred::new(shared)?,
            selection,
            tile_requests: Readback::new(&shared.gpu, "tile requests", shared.tiles.capacity() as usize)?,
            draws: Readback::new(&shared.gpu, "patch draws", 1)?,
            patch_triangles: shared.tiles.grid().patch_triangles(),
            variants: PatchVariants::default(),
            shades: false,
            has_late_pass: false,
            #[cfg(feature = "baselines")]
            baseline: Default::default(),
        })
    }

    /// The patches that were not split, for plants to stand on.
    pub fn leaves(&self) -> &Buffer {
        &self.selection.leaves
    }

    /// Other techniques may ask for height tiles here too.
    pub fn tile_requests(&self) -> &Buffer {
        &self.selection.tile_requests
    }

    /// The height tiles that a slot's finished frame asked for.
    pub fn read_back(&self, slot: usize) -> &[u32] {
        self.tile_requests.values(slot)
    }

    pub fn select_uses(&self) -> Uses<'_> {
        self.selection.select_uses().only_if(self.selects_on_gpu())
    }

    pub fn select(&self, commands: &Commands) {
        if self.selects_on_gpu() {
            commands.pass(c"select", || commands.cached("select", 0, |commands| self.selection.select(commands)));
        }
    }

    /// Those of every pass that draws patches.
    pub fn list_uses(&self) -> Uses<'_> {
        let Selection { drawn, casters, draws, .. } = &self.selection;
        Uses::of([
            drawn.used(Access::VERTEX_READ),
            casters.used(Access::VERTEX_READ),
            draws.used(Access::INDIRECT_READ),
        ])
    }

    /// Into a rendering of the cascade.
    pub fn draw_casters(&self, commands: &Commands, cascade: u32) {
        self.ground.draw_casters(commands, &self.selection.draws, cascade);
    }

    /// It reads the shadow map too.
    pub fn early_uses<'a>(&'a self, Shared { targets, .. }: &'a Shared, inputs: TerrainInputs<'a>) -> Uses<'a> {
        let colours = [targets.colour(), &targets.gbuffer];
        self.list_uses()
            .and(inputs.atmosphere.light_uses())
            .and(inputs.virtual_texture.sample_uses())
            .and(colours.map(|colour| colour.overwritten(Access::COLOUR_WRITE)))
            .and([targets.depth.overwritten(Access::DEPTH_TEST)])
    }

    /// Clears the targets, and draws the patches that were not hidden in the last frame.
    pub fn draw_early(&self, commands: &Commands, Shared { targets, .. }: &Shared, inputs: TerrainInputs) {
        let colours = [targets.colour(), &targets.gbuffer].map(|it| Attachment::cleared(it));
        commands.pass(c"terrain", || {
            commands.render_in_pieces(&colours, Some(Attachment::cleared(&targets.depth)), || {
                self.ground.draw_early(commands, self.variants, &self.selection.draws, inputs.sets());
            });
        });
    }

    pub fn late_uses(&self) -> Uses<'_> {
        self.selection.late_cull_uses().only_if(self.has_late_pass)
    }

    /// Tests every patch against the Hi-Z pyramid, and draws those that have come into sight.
    pub fn draw_late(&self, commands: &Commands, Shared { targets, .. }: &Shared, inputs: TerrainInputs) {
        if !self.has_late_pass {
            return;
        }
        commands.pass(c"reveal", || {
            self.selection.late_cull(commands);
            let attachments = targets.draw_over_uses().and([targets.gbuffer.used(Access::COLOUR_BLEND)]);
            commands.barrier("late patches are drawn before they are listed", [self.list_uses(), attachments]);
            let colours = [Attachment::kept(targets.colour()), Attachment::kept(&targets.gbuffer)];
            commands.render_in_pieces(&colours, Some(Attachment::kept(&targets.depth)), || {
                self.ground.draw_late(commands, self.variants, &self.selection.draws, inputs.sets());
            });
        });
    }

    /// It reads the list of draws, as the early pass has.
    pub fn classify_uses<'a>(&'a self, shared: &'a Shared) -> Uses<'a> {
        self.deferred.classify_uses(&shared.targets).only_if(self.shades)
    }

    /// Shades what the two passes left in the G-buffer. It reads the light and the pages, as they have.
    pub fn shade(&self, commands: &Commands, Shared { targets, .. }: &Shared, inputs: TerrainInputs) {
        if self.shades {
            commands.pass(c"terrain shading", || {
                self.deferred.classify(commands, targets, &self.selection.draws);
                commands.barrier("screen tiles are shaded before they are listed", [self.deferred.shade_uses(targets)]);
                self.deferred.shade(commands, targets, self.variants.forward, inputs.sets());
            });
        }
    }

    pub fn prepare_depth(&mut self, shared: &Shared, inputs: TerrainInputs) -> Result<()> {
        self.ground.compile(&shared.gpu, ShaderVariant::DEPTH, inputs.sets())
    }

    /// Into a rendering that has begun.
    pub fn draw_depth(&self, commands: &Commands, inputs: TerrainInputs) {
        self.ground.draw_early(commands, PatchVariants::DEPTH, &self.selection.draws, inputs.sets());
        self.ground.draw_late(commands, PatchVariants::DEPTH, &self.selection.draws, inputs.sets());
    }

    fn compile(&mut self, shared: &Shared, variants: PatchVariants, shades: bool, inputs: TerrainInputs) -> Result<()> {
        [variants.most, variants.forward]
            .into_iter()
            .try_for_each(|it| self.ground.compile(&shared.gpu, it, inputs.sets()))?;
        if shades { self.deferred.compile(&shared.gpu, variants.forward, inputs.sets()) } else { Ok(()) }
    }

    fn selects_on_gpu(&self) -> bool {
        cfg_select! {
            feature = "baselines" => !self.baseline.has_selected(),
            _ => true,
        }
    }
}

impl Technique for Terrain {
    type Inputs<'a> = TerrainInputs<'a>;

    fn resize(&mut self, shared: &Shared, inputs: TerrainInputs) -> Result<()> {
        self.selection.resize(inputs.hi_z);
        self.deferred.resize(shared)
    }

    fn rebind_tiles(&mut self, shared: &Shared, inputs: TerrainInputs) -> Result<()> {
        let selection = Selection::new(shared, inputs.hi_z)?;
        let tile_requests = Readback::new(&shared.gpu, "tile requests", shared.tiles.capacity() as usize)?;
        self.ground.rebind(shared, &selection);
        (self.selection, self.tile_requests) = (selection, tile_requests);
        Ok(())
    }

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, inputs: TerrainInputs) -> Result<()> {
        self.selection.upload(frame.uploads);
        self.deferred.screen_tiles.upload(frame.uploads);
        frame.readbacks.read(&self.selection.tile_requests, 0, &self.tile_requests);
        frame.readbacks.read(&self.selection.draws, 0, &self.draws);
        #[cfg(feature = "baselines")]
        self.baseline.select(shared, frame, &self.selection);

        // From far above the highest ground, next to nothing is hidden.
        let (params, relief) = (frame.params, shared.tiles.relief());
        let is_low = params.eye.altitude_m < 2.0 * relief.max_m - relief.min_m;
        // A settled picture's early pass must hide what any other history would have: so that of its feedback comes first.
        let has_history = match params.is_settling() {
            true => params.scope >= FrameScope::PageRequests && params.settings.asks_for_pages(),
            false => self.selects_on_gpu(),
        };
        let is_on = shared.planet.settings().terrain.occlusion_culling && params.observer.is_none();
        self.has_late_pass = has_history && is_low && is_on;
        frame.constants.two_pass_culling = self.has_late_pass.into();
        inputs.hi_z.want(self.has_late_pass);

        let forward = match params.scope {
            FrameScope::TileRequests => return Ok(()),
            FrameScope::PageRequests => params.settings.feedback_variant(),
            FrameScope::Picture => params.settings.for_frame(&frame.constants).ground,
        };
        // From elsewhere, the frozen eye's rays would be wrong.
        self.variants = PatchVariants::new(forward, can_defer(&params.settings) && params.observer.is_none());
        self.shades = self.variants.defers() && params.is_picture();
        if inputs.shadows.is_due() {
            self.ground.compile(&shared.gpu, ShaderVariant::CASTING, inputs.sets())?;
        }
        self.compile(shared, self.variants, self.shades, inputs)
    }

    fn compile_ahead(&mut self, shared: &Shared, settings: &RenderSettings, inputs: TerrainInputs) -> Result<()> {
        if settings.scenery.has(FEATURE_SHADOWS) {
            self.ground.compile(&shared.gpu, ShaderVariant::CASTING, inputs.sets())?;
        }
        let mut all = settings.for_any_frame().map(|it| PatchVariants::new(it.ground, can_defer(settings)));
        all.try_for_each(|variants| self.compile(shared, variants, variants.defers(), inputs))
    }

    fn upload_bytes(&self) -> usize {
        let bytes = Selection::UPLOAD_BYTES + ScreenTiles::UPLOAD_BYTES;
        cfg_select! {
            feature = "baselines" => bytes + self.baseline.upload_bytes(&self.selection),
            _ => bytes,
        }
    }

    fn report(&self, slot: usize, stats: &mut Stats) {
        let PatchDraws { selected, late, late_forward, .. } = self.draws.values(slot)[0];
        stats.patches_drawn = late.first_instance + late.instances + late_forward.instances;
        stats.patches_hidden = selected - stats.patches_drawn;
        stats.terrain_triangles = u64::from(stats.patches_drawn) * u64::from(self.patch_triangles);
        #[cfg(feature = "baselines")]
        self.baseline.report(slot, stats);
    }
}

/// The G-buffer does not keep what the views of the mesh show.
fn can_defer(settings: &RenderSettings) -> bool {
    ![VIEW_LOD, VIEW_WIREFRAME].contains(&settings.ground.view)
}
