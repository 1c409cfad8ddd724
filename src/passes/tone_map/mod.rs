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

pub const MAX_SUPERSAMPLING: u32 = 4;

/// Reads HDR colour, or the Hi-Z pyramid. Writes the output.
pub struct ToneMap {
    set: DescriptorSet,
    pipelines: Variants<(vk::Format, [u32; 3])>,
    /// A `SHOW_…` constant.
    show: u32,
    _sampler: Sampler,
}

impl ToneMap {
    pub fn new(Shared { gpu, targets, .. }: &Shared, hi_z: &HiZ) -> Result<Self> {
        let sampler = Sampler::for_luts(gpu, "tone map")?;
        let bindings = sets::ToneMap { scene: targets.hdr.view(), scene_sampler: &sampler, pyramid: hi_z.pyramid() };
        let set = DescriptorSet::new(gpu, "tone map", vk::ShaderStageFlags::FRAGMENT, bindings)?;
        Ok(Self { set, pipelines: Variants::default(), show: SHOW_LIGHT, _sampler: sampler })
    }

    /// For the frame that was prepared last, which a screenshot draws again into another output.
    pub fn compile(&mut self, shared: &Shared, output: &Target) -> Result<()> {
        let (format, [is_srgb, show, supersampling]) = self.variant(shared, output);
        // The render scale changes how many of the scene's pixels there are to one of the output's.
        let is_ahead = shared.gpu.compiles_ahead() && supersampling > 1;
        for supersampling in if is_ahead { 1..=MAX_SUPERSAMPLING } else { supersampling..=supersampling } {
            let constants = [is_srgb, show, supersampling];
            let desc =
                PipelineDesc { name: "tone map", sets: &[&self.set], push_constant_bytes: 0, constants: &constants };
            self.pipelines.prepare((format, constants), || {
                let raster = Raster { colour_formats: vec![format], ..Raster::default() };
                Pipeline::graphics(&shared.gpu, desc, &[INCLUDE_FULLSCREEN_VERT, TONE_MAP_TONE_MAP_FRAG], raster)
            })?;
        }
        Ok(())
    }

    pub fn draw_uses<'a>(&self, shared: &'a Shared, hi_z: &'a HiZ, output: Output<'a>) -> Uses<'a> {
        let hdr = shared.targets.hdr.used(Access::FRAGMENT_SAMPLE);
        hi_z.sample_uses().and([hdr, output.colour.overwritten(Access::COLOUR_BLEND)])
    }

    /// The overlay is drawn in the same rendering.
    pub fn draw(&self, commands: &Commands, shared: &Shared, output: Output) {
        commands.pass(c"tone map", || {
            commands.render(&[Attachment::overwritten(output.colour)], None, || {
                commands.bind(self.pipelines.get(self.variant(shared, output.colour)), &[&self.set]);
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
    type Inputs<'a> = &'a HiZ;

    fn resize(&mut self, shared: &Shared, hi_z: &HiZ) -> Result<()> {
        self.set.rebind(sets::ToneMap::SCENE, shared.targets.hdr.view());
        self.set.rebind(sets::ToneMap::PYRAMID, hi_z.pyramid());
        Ok(())
    }

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, hi_z: &HiZ) -> Result<()> {
        self.show = frame.params.settings.show;
        hi_z.want(self.show == SHOW_PYRAMID || frame.output.overlay.is_some_and(|it| it.inspects()));
        self.compile(shared, frame.output.colour)
    }
}
