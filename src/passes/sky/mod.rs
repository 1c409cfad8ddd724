//! The sky pass: whatever the ground and the plants left uncovered. It ends by resolving MSAA, unless the clouds do.

#[cfg(test)]
mod tests;

use std::f32::consts::PI;

use arrayvec::ArrayVec;
use ash::vk::ShaderStageFlags as Stage;

use crate::Result;
use crate::base::shader_types::{
    FEATURE_AIR, FEATURE_DIVE, FEATURE_MSAA, FEATURE_SEA, FEATURE_SHADOWS, Frame, RING_SECTORS, TILE_SHIFT, VIEW_SHADED,
};
use crate::gpu::{Access, Attachment, Commands, Depth, DescriptorSet, Pipeline, PipelineDesc, Raster, Uses, Variants};
use crate::passes::atmosphere::Atmosphere;
use crate::passes::common::shaders::{INCLUDE_FULLSCREEN_VERT, SKY_RING_VERT, SKY_SKY_FRAG};
use crate::passes::common::{FrameSetup, RenderSettings, ShaderVariant, Shared, Targets, Technique, sets};
use crate::passes::height_tiles::HeightTiles;
use crate::world::camera::Eye;

/// A shader, and the angles from straight down between which it is needed. `None` is the whole picture.
type Layer = (ShaderVariant, Option<[f32; 2]>);

/// Reads the frame, the light and depth. Writes colour.
pub struct Sky {
    set: DescriptorSet,
    /// With whether each is a ring.
    pipelines: Variants<(ShaderVariant, bool)>,
    layers: ArrayVec<Layer, 3>,
}

impl Sky {
    pub fn new(Shared { gpu, constants, .. }: &Shared) -> Result<Self> {
        let set = DescriptorSet::new(gpu, "sky", Stage::VERTEX | Stage::FRAGMENT, sets::Frame { frame: constants })?;
        Ok(Self { set, pipelines: Variants::default(), layers: ArrayVec::new() })
    }

    pub fn draw_uses<'a>(&self, Shared { targets, .. }: &'a Shared, resolves: bool) -> Uses<'a> {
        let hdr = (resolves && targets.msaa.is_some()).then(|| targets.hdr.overwritten(Access::COLOUR_WRITE));
        targets.draw_over_uses().and(hdr)
    }

    pub fn draw(&self, commands: &Commands, Shared { targets, .. }: &Shared, atmosphere: &Atmosphere, resolves: bool) {
        let colour = Attachment::kept(targets.colour());
        let colour = if resolves && targets.msaa.is_some() { colour.resolved_into(&targets.hdr) } else { colour };
        commands.pass(c"sky", || {
            commands.render_in_pieces(&[colour], Some(Attachment::kept(&targets.depth)), || {
                for &(variant, ring) in &self.layers {
                    let pipeline = self.pipelines.get((variant, ring.is_some()));
                    commands.bind(pipeline, &[&self.set, atmosphere.light_set()]);
                    ring.inspect(|angles| commands.push(pipeline, angles));
                    if ring.is_some() { commands.draw(6 * RING_SECTORS) } else { commands.draw_fullscreen() }
                }
            });
        });
    }

    fn compile(
        &mut self,
        shared: &Shared,
        variant: ShaderVariant,
        is_ring: bool,
        atmosphere: &Atmosphere,
    ) -> Result<()> {
        self.pipelines.prepare((variant, is_ring), || {
            let (sets, constants) = ([&self.set, atmosphere.light_set()], variant.constants([0; 3]));
            let push_constant_bytes = if is_ring { size_of::<[f32; 2]>() } else { 0 };
            let desc = PipelineDesc { name: "sky", sets: &sets, push_constant_bytes, constants: &constants };
            let (colour_formats, msaa) = (vec![Targets::COLOUR], variant.has(FEATURE_MSAA));
            let raster = Raster { colour_formats, depth: Depth::Equal, msaa, ..Raster::default() };
            let shaders = [if is_ring { SKY_RING_VERT } else { INCLUDE_FULLSCREEN_VERT }, SKY_SKY_FRAG];
            Pipeline::graphics(&shared.gpu, desc, &shaders, raster)
        })
    }
}

impl Technique for Sky {
    type Inputs<'a> = &'a Atmosphere;

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, atmosphere: &Atmosphere) -> Result<()> {
        let params = &frame.params;
        frame.constants.ground_angle = ground_angle(&params.eye, &shared.tiles, frame.lowest_m) as f32;
        let variant = params.settings.for_frame(&frame.constants).scenery;
        // From elsewhere, the frozen eye's sky would be wrong.
        let is_shown = params.is_picture() && variant.view == VIEW_SHADED && params.observer.is_none();
        self.layers = if is_shown { layers(variant, &frame.constants) } else { ArrayVec::new() };
        let mut layers = self.layers.clone().into_iter();
        layers.try_for_each(|(variant, ring)| self.compile(shared, variant, ring.is_some(), atmosphere))
    }

    fn compile_ahead(&mut self, shared: &Shared, settings: &RenderSettings, atmosphere: &Atmosphere) -> Result<()> {
        let variants = settings.for_any_frame().map(|it| it.scenery.without(FEATURE_SHADOWS));
        for variant in variants.filter(|variant| variant.view == VIEW_SHADED) {
            self.compile(shared, variant, !variant.has(FEATURE_DIVE), atmosphere)?;
            for dry in [variant.dry(), variant.dry().without(FEATURE_AIR)] {
                [false, true].into_iter().try_for_each(|is_ring| self.compile(shared, dry, is_ring, atmosphere))?;
            }
        }
        Ok(())
    }
}

/// Space, the air and the sea, each where it may show. Each shader is dearer than the last.
fn layers(variant: ShaderVariant, Frame { air, ground_angle, pixel_angle, .. }: &Frame) -> ArrayVec<Layer, 3> {
    let variant = variant.without(FEATURE_SHADOWS);
    if variant.has(FEATURE_DIVE) {
        return ArrayVec::from_iter([(variant, None)]);
    }
    let is_in_space = variant.has(FEATURE_AIR) && air.top_angle < 0.5 * PI;
    let top = if is_in_space { air.top_angle } else { PI };
    let horizon = if variant.has(FEATURE_SEA) { air.horizon_angle } else { *ground_angle };
    let margin = 0.002 + 3.0 * pixel_angle;
    // A ring cannot reach from the nadir to the zenith.
    let ring = |inner: f32, outer: f32| {
        Some([(inner - margin).max(0.0), (outer + margin).min(PI)]).filter(|[inner, outer]| outer - inner < 0.95 * PI)
    };
    let space = is_in_space.then_some((variant.dry().without(FEATURE_AIR), ring(top, PI)));
    let sea = variant.has(FEATURE_SEA).then_some((variant, ring(*ground_angle, horizon)));
    space.into_iter().chain([(variant.dry(), ring(horizon, top))]).chain(sea).collect()
}

/// Rays within this of straight down meet even the lowest ground before the horizon, past which it is culled.
fn ground_angle(eye: &Eye, tiles: &HeightTiles, occluder_m: f64) -> f64 {
    let (grid, relief) = (tiles.grid(), tiles.relief());
    // The coarsest triangles sag below their corners.
    let floor_m = relief.min_m - 0.2 * grid.longest_edge_m(TILE_SHIFT + grid.mesh_shift).powi(2) / eye.radius_m;
    let (tangent_m, drop_m) = (eye.horizon_m(floor_m), eye.altitude_m - floor_m);
    let reach_m = eye.horizon_m(occluder_m).min(tangent_m);
    if reach_m <= drop_m || floor_m <= -eye.radius_m {
        return 0.0;
    }
    ((tangent_m * tangent_m + reach_m * reach_m) / (2.0 * (eye.radius_m + eye.altitude_m) * reach_m)).min(1.0).acos()
}
