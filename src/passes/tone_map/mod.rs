//! The last pass: from HDR colour to display colours, scaled to the output.

#[cfg(test)]
mod tests;

use ash::vk;

use crate::Result;
use crate::base::shader_types::{SHOW_LIGHT, SHOW_PYRAMID};
use crate::gpu::{
    Access, Attachment, Commands, DescriptorSet, Pipeline, PipelineDesc, Raster, Sampler, Target, Uses, Variants,
    is_srgb,
};
use crate::passes::common::shaders::{INCLUDE_FULLSCREEN_VERT, TONE_MAP_TONE_MAP_FRAG};
use crate::passes::common::{FrameSetup, Output, Shared, Technique, sets};
use crate::passes::hi_z::HiZ;
use crate::passes::taa::Taa;

pub const MAX_SUPERSAMPLING: u32 = 4;

#[derive(Clone, Copy)]
pub struct ToneMapInputs<'a> {
    pub hi_z: &'a HiZ,
    pub taa: &'a Taa,
}

/// Reads HDR colour, or the Hi-Z pyramid. Writes the output.
pub struct ToneMap {
    /// One for each of TAA's outputs, and the one in use.
    sets: Vec<DescriptorSet>,
    source: usize,
    pipelines: Variants<(vk::Format, [u32; 3])>,
    /// A `SHOW_…` constant.
    show: u32,
    _sampler: Sampler,
}

impl ToneMap {
    pub fn new(shared: &Shared, ToneMapInputs { hi_z, taa }: ToneMapInputs) -> Result<Self> {
        let sampler = Sampler::for_luts(&shared.gpu, "tone map")?;
        let sets = taa.outputs(shared).into_iter().map(|scene| {
            let bindings = sets::ToneMap { scene: scene.view(), scene_sampler: &sampler, pyramid: hi_z.pyramid() };
            DescriptorSet::new(&shared.gpu, "tone map", vk::ShaderStageFlags::FRAGMENT, bindings)
        });
        let (sets, source) = (sets.collect::<Result<_>>()?, taa.output_index());
        Ok(Self { sets, source, pipelines: Variants::default(), show: SHOW_LIGHT, _sampler: sampler })
    }

    /// For the frame that was prepared last, which a screenshot draws again into another output.
    pub fn compile(&mut self, shared: &Shared, output: &Target) -> Result<()> {
        let (format, [is_srgb, show, supersampling]) = self.variant(shared, output);
        // The render scale changes how many of the scene's pixels there are to one of the output's.
        let is_ahead = shared.gpu.compiles_ahead() && supersampling > 1;
        for supersampling in if is_ahead { 1..=MAX_SUPERSAMPLING } else { supersampling..=supersampling } {
            let constants = [is_srgb, show, supersampling];
            let desc = PipelineDesc {
                name: "tone map",
                sets: &[&self.sets[0]],
                push_constant_bytes: 0,
                constants: &constants,
            };
            self.pipelines.prepare((format, constants), || {
                let raster = Raster { colour_formats: vec![format], ..Raster::default() };
                Pipeline::graphics(&shared.gpu, desc, &[INCLUDE_FULLSCREEN_VERT, TONE_MAP_TONE_MAP_FRAG], raster)
            })?;
        }
        Ok(())
    }

    pub fn draw_uses<'a>(
        &self,
        shared: &'a Shared,
        ToneMapInputs { hi_z, taa }: ToneMapInputs<'a>,
        output: Output<'a>,
    ) -> Uses<'a> {
        let hdr = taa.output(shared).used(Access::FRAGMENT_SAMPLE);
        hi_z.sample_uses().and([hdr, output.colour.overwritten(Access::COLOUR_BLEND)])
    }

    /// The overlay is drawn in the same rendering.
    pub fn draw(&self, commands: &Commands, shared: &Shared, output: Output) {
        commands.pass(c"tone map", || {
            commands.render(&[Attachment::overwritten(output.colour)], None, || {
                commands.bind(self.pipelines.get(self.variant(shared, output.colour)), &[&self.sets[self.source]]);
                commands.draw_fullscreen();
                output.overlay.inspect(|overlay| overlay.draw(commands, output.colour));
            });
        });
    }

    fn variant(&self, shared: &Shared, output: &Target) -> (vk::Format, [u32; 3]) {
        let supersampling = (shared.targets.size().y / output.size.y).max(1);
        (output.format, [is_srgb(output.format).into(), self.show, supersampling])
    }
}

impl Technique for ToneMap {
    type Inputs<'a> = ToneMapInputs<'a>;

    fn resize(&mut self, shared: &Shared, ToneMapInputs { hi_z, taa }: ToneMapInputs) -> Result<()> {
        for (set, scene) in self.sets.iter_mut().zip(taa.outputs(shared)) {
            set.rebind(sets::ToneMap::SCENE, scene.view());
            set.rebind(sets::ToneMap::PYRAMID, hi_z.pyramid());
        }
        Ok(())
    }

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, inputs: ToneMapInputs) -> Result<()> {
        (self.show, self.source) = (frame.params.settings.show, inputs.taa.output_index());
        inputs.hi_z.want(self.show == SHOW_PYRAMID || frame.output.overlay.is_some_and(|it| it.inspects()));
        self.compile(shared, frame.output.colour)
    }
}
