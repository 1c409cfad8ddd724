//! The last pass: from the scene's light to display colours, scaled to the output.

use std::sync::Arc;

use ash::vk;

use crate::Result;
use crate::gpu::{
    Attachment, Binding, Commands, DescriptorSet, Gpu, Pipeline, PipelineDesc, Raster, Sampler, Target, Variants,
    is_srgb,
};
use crate::shaders::{POST_FULLSCREEN_VERT, POST_TONE_MAP_FRAG};
use crate::targets::Targets;

/// Reads the scene's light, or the pyramid. Writes the output.
pub struct ToneMap {
    set: DescriptorSet,
    pipelines: Variants<(vk::Format, [u32; 3])>,
    scene_height: u32,
    _sampler: Sampler,
}

impl ToneMap {
    pub fn new(gpu: &Arc<Gpu>, targets: &Targets) -> Result<Self> {
        let sampler = Sampler::for_tables(gpu, "tone map")?;
        let bindings =
            [Binding::Texture(&targets.light), Binding::Sampler(&sampler), Binding::GeneralTexture(&targets.pyramid)];
        let set = DescriptorSet::new(gpu, "tone map", vk::ShaderStageFlags::FRAGMENT, &bindings)?;
        Ok(Self { set, pipelines: Variants::default(), scene_height: targets.size().y, _sampler: sampler })
    }

    pub fn retarget(&mut self, targets: &Targets) {
        self.set.rebind(0, Binding::Texture(&targets.light));
        self.set.rebind(2, Binding::GeneralTexture(&targets.pyramid));
        self.scene_height = targets.size().y;
    }

    /// `show` is a `SHOW_…` constant.
    pub fn prepare(&mut self, gpu: &Arc<Gpu>, output: &Target, show: u32) -> Result<()> {
        let (format, constants) = self.variant(output, show);
        let desc = PipelineDesc { name: "tone map", sets: &[&self.set], push_constant_bytes: 0, constants: &constants };
        let raster = Raster { colour_formats: &[format], ..Raster::default() };
        let make = || Pipeline::graphics(gpu, desc, &[POST_FULLSCREEN_VERT, POST_TONE_MAP_FRAG], raster);
        self.pipelines.prepare((format, constants), make)
    }

    /// `over` may draw more before the rendering ends.
    pub fn record(&self, commands: &Commands, output: &Target, show: u32, over: impl FnOnce()) {
        commands.render(&[Attachment::overwritten(output)], None, || {
            commands.bind(self.pipelines.get(self.variant(output, show)), &[&self.set]);
            commands.draw_fullscreen();
            over();
        });
    }

    fn variant(&self, output: &Target, show: u32) -> (vk::Format, [u32; 3]) {
        (output.format, [is_srgb(output.format).into(), show, (self.scene_height / output.size.y).max(1)])
    }
}
