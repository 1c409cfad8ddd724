//! The atmosphere's tables, the passes that make them, and the set through which everything is lit.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags, ImageUsageFlags as Usage};
use glam::{UVec2, UVec3};

use crate::Result;
use crate::gpu::{
    Access, Barrier, Binding, Buffer, Commands, DescriptorSet, Gpu, Image, ImageDesc, Pipeline, PipelineDesc, Sampler,
};
use crate::shaders::types::{
    BOUNCE_HEIGHT, BOUNCE_WIDTH, FEATURE_AIR, Frame, NearLight, TRANSMITTANCE_HEIGHT, TRANSMITTANCE_WIDTH,
    VIEW_COLUMNS, VIEW_ROWS, VIEW_SLICES,
};
use crate::shaders::{
    SKY_BOUNCE_COMP, SKY_NEAR_LIGHT_COMP, SKY_SKYLIGHT_COMP, SKY_TRANSMITTANCE_COMP, SKY_VIEW_COMP, Shading,
};
use crate::targets::Targets;

/// Which tables a frame has to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rebuild {
    Nothing,
    /// The light near the eye, which is a single texel of work.
    Light,
    /// Those that follow the heights of the eye and the sun.
    View,
    All,
}

/// Reads the frame. Writes its tables.
pub struct Tables {
    pub near_light: Buffer,
    pub transmittances: Image,
    pub multiple_scattering: Image,
    pub skylight: Image,
    pub glows: Image,
    pub clearnesses: Image,
    /// The set of `light_set.glsl`.
    pub light_set: DescriptorSet,
    set: DescriptorSet,
    /// Transmittance, bounce, skylight and view, if there is any air.
    marches: Option<[Pipeline; 4]>,
    metering: Pipeline,
    /// All that the view's tables, and the near light, were last made from.
    inputs: Option<([f32; 2], [f32; 4])>,
    _samplers: [Sampler; 2],
}

impl Tables {
    pub const SAMPLED: Access =
        Access::COMPUTE_SAMPLE.and(Access::VERTEX_SAMPLE).and(Access::FRAGMENT_SAMPLE).general();

    pub fn new(gpu: &Arc<Gpu>, frame: &Buffer, targets: &Targets, has_air: bool) -> Result<Self> {
        let table = |name, width, height, slices| {
            let usage = Usage::STORAGE | Usage::SAMPLED | Usage::TRANSFER_SRC;
            let desc = ImageDesc::new(name, Targets::COLOUR, UVec2::new(width, height), usage, Self::SAMPLED);
            Image::new(gpu, ImageDesc { slices, resting: Self::SAMPLED.and(Access::COMPUTE_WRITE), ..desc })
        };
        let transmittances = table("transmittance", TRANSMITTANCE_WIDTH, TRANSMITTANCE_HEIGHT, None)?;
        let multiple_scattering = table("multiple scattering", BOUNCE_WIDTH, BOUNCE_HEIGHT, None)?;
        let skylight = table("skylight", BOUNCE_WIDTH, BOUNCE_HEIGHT, None)?;
        let glows = table("air glow", VIEW_COLUMNS, VIEW_ROWS, Some(VIEW_SLICES + 1))?;
        let clearnesses = table("air clearness", VIEW_COLUMNS, VIEW_ROWS, Some(VIEW_SLICES + 1))?;
        let usage = BufferUsageFlags::STORAGE_BUFFER | BufferUsageFlags::UNIFORM_BUFFER;
        let near_light = Buffer::new::<NearLight>(gpu, "near light", 1, usage)?;
        let samplers = [Sampler::for_tables(gpu, "sky tables")?, Sampler::comparing(gpu, "shadow map")?];

        let all = [&transmittances, &multiple_scattering, &skylight, &glows, &clearnesses];
        let bindings = [
            &[Binding::Uniform(frame), Binding::Sampler(&samplers[0])][..],
            &all.map(Binding::GeneralTexture)[..3],
            &all.map(|table| Binding::StorageImage(table, 0)),
            &[Binding::Storage(&near_light)],
        ];
        let set = DescriptorSet::new(gpu, "sky tables", vk::ShaderStageFlags::COMPUTE, &bindings.concat())?;
        let bindings = [
            &[Binding::Uniform(&near_light), Binding::Sampler(&samplers[0])][..],
            &[&transmittances, &skylight, &glows, &clearnesses].map(Binding::GeneralTexture),
            &[Binding::Sampler(&samplers[1]), Binding::Texture(&targets.shadow_map)],
        ];
        let light_set = DescriptorSet::new(
            gpu,
            "light",
            vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT,
            &bindings.concat(),
        )?;

        let constants = Shading::with(if has_air { FEATURE_AIR } else { 0 }).constants([true.into(), 0, 0]);
        let pipeline = |name, shader| {
            Pipeline::compute(
                gpu,
                PipelineDesc { name, sets: &[&set], push_constant_bytes: 0, constants: &constants },
                shader,
            )
        };
        let marches = || -> Result<_> {
            Ok([
                pipeline("transmittance", SKY_TRANSMITTANCE_COMP)?,
                pipeline("bounce", SKY_BOUNCE_COMP)?,
                pipeline("skylight", SKY_SKYLIGHT_COMP)?,
                pipeline("air in view", SKY_VIEW_COMP)?,
            ])
        };
        Ok(Self {
            marches: has_air.then(marches).transpose()?,
            metering: pipeline("near light", SKY_NEAR_LIGHT_COMP)?,
            near_light,
            transmittances,
            multiple_scattering,
            skylight,
            glows,
            clearnesses,
            light_set,
            set,
            inputs: None,
            _samplers: samplers,
        })
    }

    pub fn retarget(&mut self, targets: &Targets) {
        self.light_set.rebind(7, Binding::Texture(&targets.shadow_map));
    }

    /// What a frame has to make, which is then taken to be done. Unless it has to be exact, the view's tables serve
    /// until the eye or the sun has moved by enough to change them by about a part in two hundred.
    pub fn outdated_by(&mut self, frame: &Frame, is_exact: bool) -> Rebuild {
        let (view, air) = ([frame.air.eye_height_m, frame.air.sun_cosine], &frame.air);
        let light = [view[0], view[1], frame.ground_m, frame.exposure];
        let slack = [
            0.005
                * air
                    .eye_height_m
                    .min(air.haze_height_m.max(0.1 * air.eye_height_m) + (air.eye_height_m - air.thickness_m).max(0.0)),
            1e-4,
        ];
        let is_near = |made: [f32; 2]| {
            made == view || !is_exact && (0..2).all(|input| (made[input] - view[input]).abs() <= slack[input])
        };
        let (rebuild, view) = match self.inputs {
            None => (Rebuild::All, view),
            Some((made, _)) if !is_near(made) => (Rebuild::View, view),
            Some((made, lit)) => (if lit == light { Rebuild::Nothing } else { Rebuild::Light }, made),
        };
        self.inputs = Some((view, light));
        rebuild
    }

    /// From the last frame's reading to this one's writing, for what is made.
    pub fn to_making(&self, rebuild: Rebuild) -> impl Iterator<Item = Barrier> {
        let making = |table: &Image| Barrier::image(table, Self::SAMPLED, Access::COMPUTE_WRITE.general());
        let light = Barrier::buffer(
            &self.near_light,
            Access::VERTEX_UNIFORM.and(Access::FRAGMENT_UNIFORM),
            Access::COMPUTE_WRITE,
        );
        let view = [&self.glows, &self.clearnesses].map(making).into_iter().filter(move |_| rebuild >= Rebuild::View);
        view.chain((rebuild >= Rebuild::Light).then_some(light))
    }

    pub fn record(&self, commands: &Commands, rebuild: Rebuild) {
        let groups = |table: &Image| (table.size / 8).extend(1);
        if let Some([fixed @ .., view]) = self.marches.as_ref().filter(|_| rebuild >= Rebuild::View) {
            // These are made once, before anything has read them.
            let tables = [&self.transmittances, &self.multiple_scattering, &self.skylight];
            for (march, table) in fixed.iter().zip(tables).filter(|_| rebuild == Rebuild::All) {
                commands.bind(march, &[&self.set]);
                commands.dispatch(groups(table));
                commands.barrier(
                    "a table is read before it is made",
                    &[Barrier::image(table, Access::COMPUTE_WRITE, Self::SAMPLED)],
                );
            }
            commands.bind(view, &[&self.set]);
            commands.dispatch(groups(&self.glows).with_z(2));
        }
        commands.bind(&self.metering, &[&self.set]);
        commands.dispatch(UVec3::ONE);
    }

    /// Has the next frame make everything. The device must be idle.
    #[cfg(test)]
    pub fn forget(&mut self) {
        self.inputs = None;
    }

    /// Leaves out light that is scattered more than once, for a test to integrate the rest.
    #[cfg(test)]
    pub fn scatter_once(&mut self, gpu: &Arc<Gpu>) -> Result<()> {
        let desc = PipelineDesc { name: "air", sets: &[&self.set], push_constant_bytes: 0, constants: &[0] };
        self.marches.as_mut().expect("there is air")[3] = Pipeline::compute(gpu, desc, SKY_VIEW_COMP)?;
        Ok(())
    }
}
