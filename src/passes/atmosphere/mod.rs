//! Rayleigh and Mie scattering, baked into LUTs, and the set through which everything is lit. See `docs/sky.md`.

mod air;
mod luts;
#[cfg(test)]
mod tests;

use ash::vk::{BufferUsageFlags as Usage, ImageUsageFlags, ShaderStageFlags as Stage};
use glam::{UVec2, UVec3};

use self::air::Medium;
use self::luts::{Luts, MadeFrom, Rebuild};
use crate::base::math::smoothstep;
use crate::base::shader_types::{
    FEATURE_AIR, FEATURE_LAND_COVER, FEATURE_PAINT, FEATURE_RIVERS, NOON_EXPOSURE, NearLight,
};
use crate::gpu::{Access, Buffer, Commands, DescriptorSet, Image, ImageDesc, Pipeline, PipelineDesc, Sampler, Uses};
use crate::passes::common::{FrameSetup, ShaderVariant, Shared, Targets, Technique, sets, shaders};
use crate::passes::shadows::Shadows;
use crate::passes::virtual_texture::VirtualTexture;
use crate::passes::water::Water;
use crate::{Planet, Quality, Result};

const GROUP_SIDE: u32 = 8;
const MIN_CLOUD_SHADOW_SIDE: u32 = 256;
/// Above the ground: where the eye is wholly under a forest's crowns, and where it is clear of them.
const CROWNS_M: [f64; 2] = [3.0, 24.0];

/// Reads the frame, and the ground round the eye. Writes the LUTs and the near light.
pub struct Atmosphere {
    medium: Medium,
    luts: Luts,
    near_light: Buffer,
    /// The clouds fill it in.
    cloud_shadows: Image,
    luts_set: DescriptorSet,
    light_set: DescriptorSet,
    pipelines: Pipelines,
    made_from: MadeFrom,
    rebuild: Rebuild,
    _samplers: [Sampler; 2],
}

struct Pipelines {
    /// One for each fixed LUT and one for the view's, if there is any air.
    marches: Option<[Pipeline; 4]>,
    near_light: Pipeline,
}

impl Pipelines {
    fn new(
        Shared { gpu, tiles, .. }: &Shared,
        set: &DescriptorSet,
        has_air: bool,
        ground: &VirtualTexture,
    ) -> Result<Self> {
        let air = ShaderVariant::with(if has_air { FEATURE_AIR } else { 0 });
        let constants = air.constants([true.into(), 0, 0]);
        let desc = PipelineDesc { sets: &[set], constants: &constants, ..PipelineDesc::default() };
        let pipeline = |name, shader| Pipeline::compute(gpu, PipelineDesc { name, ..desc }, shader);
        let marches = || -> Result<_> {
            Ok([
                pipeline("transmittance LUT", shaders::ATMOSPHERE_TRANSMITTANCE_COMP)?,
                pipeline("multiple scattering LUT", shaders::ATMOSPHERE_MULTI_SCATTERING_COMP)?,
                pipeline("skylight LUT", shaders::ATMOSPHERE_SKYLIGHT_COMP)?,
                pipeline("sky-view LUTs", shaders::ATMOSPHERE_SKY_VIEW_COMP)?,
            ])
        };
        let features = air.features | ground.features() & (FEATURE_PAINT | FEATURE_RIVERS | FEATURE_LAND_COVER);
        let (sets, constants) =
            ([set, ground.inputs_set()], ShaderVariant::with(features).constants(tiles.grid().constants()));
        let desc = PipelineDesc { name: "near light", sets: &sets, constants: &constants, ..desc };
        let near_light = Pipeline::compute(gpu, desc, shaders::ATMOSPHERE_NEAR_LIGHT_COMP)?;
        Ok(Self { marches: has_air.then(marches).transpose()?, near_light })
    }
}

impl Atmosphere {
    pub fn new(shared: &Shared, shadows: &Shadows, water: &Water, ground: &VirtualTexture) -> Result<Self> {
        let Shared { gpu, planet, constants, tiles, .. } = shared;
        let (medium, luts) = (Medium::of(planet, tiles.relief())?, Luts::new(gpu)?);
        let near_light = Buffer::new::<NearLight>(gpu, "near light", 1, Usage::STORAGE_BUFFER | Usage::UNIFORM_BUFFER)?;
        let (lut_sampler, shadow_sampler) = (Sampler::for_luts(gpu, "LUTs")?, Sampler::comparing(gpu, "shadow map")?);
        let cloud_shadows = cloud_shadow_map(shared)?;
        let making = sets::Luts {
            frame: constants,
            lut_sampler: &lut_sampler,
            transmittance_lut: luts.transmittance.view(),
            multi_scattering_lut: luts.multi_scattering.view(),
            skylight_lut: luts.skylight.view(),
            transmittance_out: luts.transmittance.view(),
            multi_scattering_out: luts.multi_scattering.view(),
            skylight_out: luts.skylight.view(),
            in_scattering_out: luts.in_scattering.view(),
            view_transmittance_out: luts.view_transmittance.view(),
            near_light_out: &near_light,
        };
        let lighting = sets::Light {
            near_light: &near_light,
            lut_sampler: &lut_sampler,
            transmittance_lut: luts.transmittance.view(),
            skylight_lut: luts.skylight.view(),
            in_scattering_lut: luts.in_scattering.view(),
            view_transmittance_lut: luts.view_transmittance.view(),
            shadow_sampler: &shadow_sampler,
            shadow_map: shadows.map(),
            cloud_shadows: cloud_shadows.view(),
            swell_map: water.swell_map().view(),
        };
        let luts_set = DescriptorSet::new(gpu, "atmosphere LUTs", Stage::COMPUTE, making)?;
        Ok(Self {
            light_set: DescriptorSet::new(gpu, "light", Stage::VERTEX | Stage::FRAGMENT | Stage::COMPUTE, lighting)?,
            pipelines: Pipelines::new(shared, &luts_set, planet.has_air(), ground)?,
            medium,
            luts,
            near_light,
            cloud_shadows,
            luts_set,
            made_from: MadeFrom::default(),
            rebuild: Rebuild::Nothing,
            _samplers: [lut_sampler, shadow_sampler],
        })
    }

    /// Takes the air of a planet that is about to replace the shared one. After an error nothing has changed.
    pub fn set_planet(&mut self, shared: &Shared, planet: &Planet, ground: &VirtualTexture) -> Result<()> {
        let medium = Medium::of(planet, shared.tiles.relief())?;
        if planet.settings().atmosphere != shared.planet.settings().atmosphere {
            if planet.has_air() != shared.planet.has_air() {
                shared.gpu.wait_idle()?;
                self.pipelines = Pipelines::new(shared, &self.luts_set, planet.has_air(), ground)?;
            }
            (self.medium, self.made_from) = (medium, MadeFrom::default());
        }
        Ok(())
    }

    /// Decides what to make, once the clouds too have filled in their part of the frame.
    pub fn plan_rebuild(&mut self, frame: &FrameSetup) {
        self.rebuild = self.made_from.outdated_by(&frame.constants, frame.params.is_settling());
    }

    /// That of `light.set.glsl`.
    pub fn light_set(&self) -> &DescriptorSet {
        &self.light_set
    }

    pub fn cloud_shadows(&self) -> &Image {
        &self.cloud_shadows
    }

    fn lit_by(&self, sampled: Access) -> Uses<'_> {
        let Luts { transmittance, skylight, in_scattering, view_transmittance, .. } = &self.luts;
        Uses::of(
            [transmittance, skylight, in_scattering, view_transmittance, &self.cloud_shadows]
                .map(|it| it.used(sampled)),
        )
    }

    /// Those of a compute pass that reads the light, and neither the exposure nor the cascades.
    pub fn compute_uses(&self) -> Uses<'_> {
        self.lit_by(Access::COMPUTE_SAMPLE)
    }

    /// Those of the passes that are lit, but for the cascades.
    pub fn light_uses(&self) -> Uses<'_> {
        self.lit_by(Access::VERTEX_SAMPLE.and(Access::FRAGMENT_SAMPLE))
            .and([self.near_light.used(Access::VERTEX_UNIFORM.and(Access::FRAGMENT_UNIFORM))])
    }

    pub fn build_uses(&self) -> Uses<'_> {
        let fixed = if self.marches(Rebuild::All).is_some() { Access::COMPUTE_WRITE } else { Access::COMPUTE_SAMPLE };
        let view = Uses::of(self.luts.of_the_view().map(|lut| lut.used(Access::COMPUTE_WRITE)));
        view.only_if(self.marches(Rebuild::View).is_some())
            .and(self.luts.fixed().map(|lut| lut.used(fixed)))
            .and([self.near_light.used(Access::COMPUTE_WRITE)])
            .only_if(self.rebuild != Rebuild::Nothing)
    }

    pub fn build(&self, commands: &Commands, ground: &VirtualTexture) {
        if self.rebuild == Rebuild::Nothing {
            return;
        }
        let groups = |lut: &Image| (lut.size / GROUP_SIDE).extend(1);
        commands.pass(c"sky tables", || {
            for (march, lut) in self.marches(Rebuild::All).into_iter().flatten().zip(self.luts.fixed()) {
                commands.bind(march, &[&self.luts_set]);
                commands.dispatch(groups(lut));
                commands.barrier("a LUT is read before it is made", [[lut.used(Access::ANY_SAMPLE)]]);
            }
            if let Some([.., view]) = self.marches(Rebuild::View) {
                commands.bind(view, &[&self.luts_set]);
                commands.dispatch(groups(&self.luts.in_scattering).with_z(2));
            }
            commands.bind(&self.pipelines.near_light, &[&self.luts_set, ground.inputs_set()]);
            commands.dispatch(UVec3::ONE);
        });
    }

    /// If there is air, and this frame rebuilds so much.
    fn marches(&self, at_least: Rebuild) -> Option<&[Pipeline; 4]> {
        self.pipelines.marches.as_ref().filter(|_| self.rebuild >= at_least)
    }
}

/// One texel, if there are no clouds.
fn cloud_shadow_map(Shared { gpu, planet, targets, .. }: &Shared) -> Result<Image> {
    let most = match targets.quality {
        _ if !planet.has_clouds() => 1,
        Quality::Low => 192,
        Quality::Medium => 320,
        Quality::High => 512,
    };
    let side = (targets.size().max_element() / 4).max(MIN_CLOUD_SHADOW_SIDE).next_multiple_of(GROUP_SIDE).min(most);
    let usage = ImageUsageFlags::STORAGE | ImageUsageFlags::SAMPLED;
    Image::new(gpu, ImageDesc::new("cloud shadows", Targets::COLOUR, UVec2::splat(side), usage))
}

impl Technique for Atmosphere {
    type Inputs<'a> = &'a Shadows;

    fn resize(&mut self, shared: &Shared, shadows: &Shadows) -> Result<()> {
        self.cloud_shadows = cloud_shadow_map(shared)?;
        self.light_set.rebind(sets::Light::CLOUD_SHADOWS, self.cloud_shadows.view());
        self.light_set.rebind(sets::Light::SHADOW_MAP, shadows.map());
        Ok(())
    }

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, _: &Shadows) -> Result<()> {
        let exposure = &shared.planet.settings().exposure;
        frame.constants.air = self.medium.seen_from(&frame.params.eye);
        frame.constants.exposure =
            exposure.compensation.exp2() * exposure.fixed.map_or(1.0, |stops| -NOON_EXPOSURE * stops.exp2());
        let above_m = frame.tree_range_m.map_or(f64::MAX, |_| frame.params.eye.altitude_m - frame.ground_m);
        frame.constants.below_crowns = smoothstep(CROWNS_M[1], CROWNS_M[0], above_m) as f32;
        Ok(())
    }

    #[cfg(any(test, feature = "shader-reload"))]
    fn invalidate(&mut self) {
        self.made_from = MadeFrom::default();
    }
}
