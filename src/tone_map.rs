//! The last pass: from the scene's light to display colours, scaled to the output.

use std::sync::Arc;

use ash::vk;

use crate::Result;
use crate::gpu::{Attachment, Binding, Commands, DescriptorSet, Gpu, Pipeline, PipelineDesc, Raster, Sampler, Target};
use crate::shaders::{POST_FULLSCREEN_VERT, POST_TONE_MAP_FRAG};
use crate::targets::Targets;

/// Reads the scene's colour. Writes the output.
pub struct ToneMap {
    set: DescriptorSet,
    pipelines: Vec<(vk::Format, Pipeline)>,
    _sampler: Sampler,
}

impl ToneMap {
    /// `formats` are those of the outputs that it will draw into.
    pub fn new(gpu: &Arc<Gpu>, targets: &Targets, formats: &[vk::Format]) -> Result<Self> {
        let sampler = Sampler::clamped(gpu, "tone map")?;
        let bindings = [Binding::Texture(&targets.colour), Binding::Sampler(&sampler)];
        let set = DescriptorSet::new(gpu, "tone map", vk::ShaderStageFlags::FRAGMENT, &bindings)?;
        let pipeline = |&format: &vk::Format| {
            let constants = [[vk::Format::B8G8R8A8_SRGB, vk::Format::R8G8B8A8_SRGB].contains(&format).into()];
            let desc = PipelineDesc { name: "tone map", sets: &[&set], push_constant_bytes: 4, constants: &constants };
            let raster = Raster { colour_formats: &[format], ..Raster::default() };
            Ok((format, Pipeline::graphics(gpu, desc, [POST_FULLSCREEN_VERT, POST_TONE_MAP_FRAG], raster)?))
        };
        let pipelines = formats.iter().map(pipeline).collect::<Result<_>>()?;
        Ok(Self { set, pipelines, _sampler: sampler })
    }

    pub fn retarget(&mut self, targets: &Targets) {
        self.set.rebind(0, Binding::Texture(&targets.colour));
    }

    /// Without `is_light`, the scene holds a debugging view's colours, which are shown as they are.
    pub fn record(&self, commands: &Commands, output: &Target, is_light: bool) {
        let (_, pipeline) =
            self.pipelines.iter().find(|(format, _)| *format == output.format).expect("a listed format");
        commands.render(&[Attachment::overwritten(output)], None, || {
            commands.bind(pipeline, &[&self.set]);
            commands.push(pipeline, &u32::from(is_light));
            commands.draw_fullscreen();
        });
    }
}
