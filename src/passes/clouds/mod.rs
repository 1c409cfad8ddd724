//! The cloud layer: its shadow map, the march through it, and laying it over the scene. See `docs/clouds.md`.

mod bounds;
mod field;
mod shadow_fit;
#[cfg(test)]
mod tests;
mod views;

use self::bounds::Bounds;
use self::field::Field;
use self::views::{Views, reduction_and_coarseness};
use crate::base::shader_types::{
    CloudLayer, CloudReprojection, FEATURE_AIR, FEATURE_BAD_LIGHT, FEATURE_CLOUDS, FEATURE_DIVE, FEATURE_MSAA,
    VIEW_SHADOW,
};
use crate::gpu::{Access, Attachment, Blend, Commands, Pipeline, PipelineDesc, Raster, Uses, Variants};
use crate::passes::atmosphere::Atmosphere;
use crate::passes::common::{
    FrameParams, FrameScope, FrameSetup, RenderSettings, ShaderVariant, Shared, Targets, Technique, shaders,
};
use crate::world::clouds::Layer;
use crate::{Planet, Result};

const GROUP_SIDE: u32 = 8;
/// The last frame is of no use once the clock has moved on by this, or the sun by about a degree.
const MAX_HISTORY_S: f64 = 2.0;
const MIN_SUN_COSINE: f64 = 0.9998;
/// Which texel of each 2 × 2 is marched, frame after frame.
const TURNS: [u32; 4] = [0, 3, 1, 2];

#[derive(Clone, Copy, PartialEq)]
enum Program {
    Shadows,
    /// These two make a real-time frame, at a reduction of the resolution.
    March(u32),
    Upsample(u32),
    Settled,
}

/// Reads the frame, the light, depth and colour. Writes the clouds' shadow map, and HDR colour.
pub struct Clouds {
    /// These three are `None` on a planet with no clouds.
    layer: Option<Layer>,
    field: Option<Field>,
    views: Option<Views>,
    pipelines: Variants<(Program, ShaderVariant)>,
    casts: bool,
    /// `None` in a frame that does not show them.
    due: Option<Due>,
    /// Tests leave out all but single scattering.
    multiple_scattering: bool,
}

#[derive(Clone, Copy)]
struct Due {
    params: FrameParams,
    variant: ShaderVariant,
    composite: Program,
    /// Counts the frames that have had history.
    age: usize,
    /// Where there can be clouds: in this frame, the last, and the one that last wrote this frame's images.
    bounds: [Bounds; 3],
    reprojection: CloudReprojection,
}

impl Clouds {
    pub fn new(shared: &Shared, atmosphere: &Atmosphere) -> Result<Self> {
        let (layer, pipelines) = (shared.planet.clouds()?, Variants::default());
        let mut clouds =
            Self { layer, field: None, views: None, pipelines, casts: false, due: None, multiple_scattering: true };
        clouds.resize(shared, atmosphere).map(|()| clouds)
    }

    /// Takes those of a planet that is about to replace the shared one. If they come or go, `resize` has to follow.
    pub fn set_layer(&mut self, shared: &Shared, planet: &Planet, layer: Option<Layer>) -> Result<()> {
        if let Some(layer) = layer.as_ref().filter(|layer| self.field.as_ref().is_some_and(|it| !it.holds(&layer.maps)))
        {
            shared.gpu.wait_idle()?;
            self.field = Some(Field::new(shared, &layer.maps)?);
        }
        if planet.settings().clouds != shared.planet.settings().clouds {
            self.due = None;
        }
        self.layer = layer;
        Ok(())
    }

    /// Whether their last pass resolves MSAA, which the sky then leaves to it.
    pub fn resolves(&self) -> bool {
        self.due.is_some()
    }

    pub fn cast_uses<'a>(&self, atmosphere: &'a Atmosphere) -> Uses<'a> {
        Uses::of([atmosphere.cloud_shadows().overwritten(Access::COMPUTE_WRITE)]).only_if(self.casts)
    }

    pub fn cast(&self, commands: &Commands, atmosphere: &Atmosphere) {
        let (Some(field), Some(views), true) = (&self.field, &self.views, self.casts) else { return };
        commands.pass(c"cloud shadows", || {
            commands.bind(
                self.pipelines.get((Program::Shadows, ShaderVariant::default())),
                &[&field.set, &views.shadow_set],
            );
            commands.dispatch((atmosphere.cloud_shadows().size / GROUP_SIDE).extend(1));
        });
    }

    pub fn march_uses<'a>(&'a self, shared: &'a Shared, atmosphere: &'a Atmosphere) -> Uses<'a> {
        let Some((Due { composite: Program::Upsample(_), age, .. }, _, views)) = self.shown() else {
            return Uses::default();
        };
        atmosphere
            .compute_uses()
            .and([shared.targets.depth.used(Access::COMPUTE_SAMPLE)])
            .and(views.marched[1 - age % 2].images().map(|last| last.used(Access::COMPUTE_SAMPLE)))
            .and(views.marched[age % 2].images().map(|written| written.used(Access::COMPUTE_WRITE)))
    }

    pub fn march(&self, commands: &Commands, atmosphere: &Atmosphere) {
        let Some((due @ Due { composite: Program::Upsample(reduction), .. }, field, views)) = self.shown() else {
            return;
        };
        let (pipeline, turn) = (self.pipelines.get((Program::March(reduction), due.variant)), due.age % 2);
        commands.pass(c"clouds", || {
            commands.bind(pipeline, &[&field.set, atmosphere.light_set(), &views.march_sets[turn]]);
            commands.push(pipeline, &due.reprojection);
            let Bounds { first, end } = due.bounds[0].union(due.bounds[2]);
            commands.dispatch((end - first).extend(1));
        });
    }

    pub fn composite_uses<'a>(&'a self, Shared { targets, .. }: &'a Shared) -> Uses<'a> {
        let Some((due, _, views)) = self.shown() else { return Uses::default() };
        let marched = Uses::of(views.marched[due.age % 2].images().map(|it| it.used(Access::FRAGMENT_SAMPLE)));
        let hdr = if targets.msaa.is_some() {
            targets.hdr.overwritten(Access::COLOUR_WRITE)
        } else {
            targets.hdr.used(Access::COLOUR_BLEND)
        };
        let scene = targets.msaa.iter().chain([&targets.depth]).map(|it| it.used(Access::FRAGMENT_SAMPLE));
        marched.only_if(due.composite != Program::Settled).and(scene).and([hdr])
    }

    pub fn composite(&self, commands: &Commands, Shared { targets, .. }: &Shared, atmosphere: &Atmosphere) {
        let Some((due, field, views)) = self.shown() else { return };
        let hdr =
            if targets.msaa.is_some() { Attachment::overwritten(&targets.hdr) } else { Attachment::kept(&targets.hdr) };
        commands.pass(c"cloud composite", || {
            commands.render_in_pieces(&[hdr], None, || {
                let sets = [&field.set, atmosphere.light_set(), &views.composite_sets[due.age % 2]];
                commands.bind(self.pipelines.get((due.composite, due.variant)), &sets);
                commands.draw_fullscreen();
            });
        });
    }

    fn shown(&self) -> Option<(Due, &Field, &Views)> {
        Some((self.due?, self.field.as_ref()?, self.views.as_ref()?))
    }

    fn compile(
        &mut self,
        Shared { gpu, .. }: &Shared,
        program: Program,
        variant: ShaderVariant,
        atmosphere: &Atmosphere,
    ) -> Result<()> {
        let (Some(field), Some(views)) = (&self.field, &self.views) else { return Ok(()) };
        let reduction =
            if let Program::March(reduction) | Program::Upsample(reduction) = program { reduction } else { 1 };
        let (constants, msaa) = (
            variant.constants([self.multiple_scattering.into(), reduction, 0]),
            usize::from(variant.has(FEATURE_MSAA)),
        );
        let lit = |own| [&field.set, atmosphere.light_set(), own];
        let desc = PipelineDesc { constants: &constants, ..PipelineDesc::default() };
        let composite = |shader| {
            let blend = if msaa == 1 { Blend::Replace } else { Blend::Over };
            let raster = Raster { colour_formats: vec![Targets::COLOUR], blend, ..Raster::default() };
            let desc = PipelineDesc { name: "cloud composite", sets: &lit(&views.composite_sets[0]), ..desc };
            Pipeline::graphics(gpu, desc, &[shaders::INCLUDE_FULLSCREEN_VERT, shader], raster)
        };
        self.pipelines.prepare((program, variant), || match program {
            Program::Shadows => {
                let desc = PipelineDesc { name: "cloud shadows", sets: &[&field.set, &views.shadow_set], ..desc };
                Pipeline::compute(gpu, desc, shaders::CLOUDS_SHADOWS_COMP)
            }
            Program::March(_) => {
                let (sets, push_constant_bytes) = (&lit(&views.march_sets[0]), size_of::<CloudReprojection>());
                let shader = [shaders::CLOUDS_REDUCED_COMP, shaders::CLOUDS_REDUCED_MSAA_COMP][msaa];
                Pipeline::compute(gpu, PipelineDesc { name: "clouds", sets, push_constant_bytes, ..desc }, shader)
            }
            Program::Upsample(_) => {
                composite([shaders::CLOUDS_UPSAMPLE_FRAG, shaders::CLOUDS_UPSAMPLE_MSAA_FRAG][msaa])
            }
            Program::Settled => composite([shaders::CLOUDS_SETTLED_FRAG, shaders::CLOUDS_SETTLED_MSAA_FRAG][msaa]),
        })
    }
}

/// `None` if frames with these settings do not show the clouds.
fn variant_for(RenderSettings { scenery, .. }: &RenderSettings) -> Option<ShaderVariant> {
    let features = scenery.features & (FEATURE_AIR | FEATURE_CLOUDS | FEATURE_MSAA | FEATURE_BAD_LIGHT);
    let is_shown = scenery.has(FEATURE_CLOUDS) && scenery.view != VIEW_SHADOW && !scenery.has(FEATURE_DIVE);
    is_shown.then_some(ShaderVariant { features, ..*scenery })
}

/// Whether a frame's clouds can be taken from the last one's.
fn follows(last: &Due, params: &FrameParams, variant: ShaderVariant) -> bool {
    let (before, now) = (&last.params.eye, &params.eye);
    (last.variant, last.params.number + 1) == (variant, params.number)
        && last.composite != Program::Settled
        && (last.params.time_s - params.time_s).abs() < MAX_HISTORY_S
        && before.cloud_turn_deg == now.cloud_turn_deg
        && before.sun_direction.dot(now.sun_direction) > MIN_SUN_COSINE
}

impl Technique for Clouds {
    type Inputs<'a> = &'a Atmosphere;

    fn resize(&mut self, shared: &Shared, atmosphere: &Atmosphere) -> Result<()> {
        (self.views, self.due) = (None, None);
        let Some(layer) = &self.layer else {
            self.field = None;
            return Ok(());
        };
        if self.field.is_none() {
            self.field = Some(Field::new(shared, &layer.maps)?);
        }
        self.views = Some(Views::new(shared, atmosphere)?);
        Ok(())
    }

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, atmosphere: &Atmosphere) -> Result<()> {
        let (params, last) = (frame.params, self.due.take());
        let (reduction, coarseness) = reduction_and_coarseness(shared.targets.quality);
        self.casts = params.scope == FrameScope::Picture && params.settings.scenery.has(FEATURE_CLOUDS);
        let Some(layer) = self.layer.as_ref().filter(|_| self.casts) else { return Ok(()) };
        let constants = CloudLayer { coarseness, ..field::constants(layer, &params) };
        frame.constants.clouds = shadow_fit::fitted(constants, &params.eye, frame.ground_m);
        self.compile(shared, Program::Shadows, ShaderVariant::default(), atmosphere)?;

        // From elsewhere, the frozen eye's rays would be wrong.
        let shown = variant_for(&params.settings.for_frame(&frame.constants)).filter(|_| params.observer.is_none());
        let Some(variant) = shown else { return Ok(()) };
        let composite = if params.is_settling() { Program::Settled } else { Program::Upsample(reduction) };
        self.compile(shared, composite, variant, atmosphere)?;
        if !params.is_settling() {
            self.compile(shared, Program::March(reduction), variant, atmosphere)?;
        }
        let (last, position) = (last.filter(|last| follows(last, &params, variant)), params.eye.position());
        let age = last.map_or(0, |last| last.age + 1);
        let (top_m, group_pixels) =
            ((constants.radius + constants.cirrus_height) * constants.scale_m, 2 * GROUP_SIDE * reduction);
        let [before, earlier, _] = last.map_or([Bounds::whole(&params.eye, group_pixels); 3], |last| last.bounds);
        let bounds = [Bounds::of_sphere(&params.eye, top_m.into(), group_pixels), before, earlier];
        let reprojection = CloudReprojection {
            first_group: bounds[0].union(earlier).first,
            last_clip_from_eye: last.map_or(params.eye, |last| last.params.eye).clip_from(position).as_mat4(),
            moved_m: last.map_or(f32::MAX, |last| last.params.eye.position().distance(position) as f32),
            turn: TURNS[age % TURNS.len()],
        };
        self.due = Some(Due { params, variant, composite, age, bounds, reprojection });
        Ok(())
    }

    fn compile_ahead(&mut self, shared: &Shared, settings: &RenderSettings, atmosphere: &Atmosphere) -> Result<()> {
        let (reduction, Some(variant)) = (reduction_and_coarseness(settings.quality).0, variant_for(settings)) else {
            return Ok(());
        };
        self.compile(shared, Program::March(reduction), variant, atmosphere)?;
        self.compile(shared, Program::Upsample(reduction), variant, atmosphere)
    }
}
