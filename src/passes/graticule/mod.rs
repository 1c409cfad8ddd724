//! Meridians and parallels over the picture, for checking where data lie. It is the manual's example of a pass.

#[cfg(test)]
mod tests;

use ash::vk;

use crate::Result;
use crate::base::shader_types::{FEATURE_MSAA, FEATURE_SEA};
use crate::gpu::{Access, Attachment, Blend, Commands, DescriptorSet, Pipeline, PipelineDesc, Raster, Uses, Variants};
use crate::passes::common::shaders::{GRATICULE_LINES_FRAG, GRATICULE_LINES_MSAA_FRAG, INCLUDE_FULLSCREEN_VERT};
use crate::passes::common::{FrameSetup, ShaderVariant, Shared, Targets, Technique, sets};

/// Reads the frame and depth. Writes HDR colour, after MSAA has been resolved.
pub struct Graticule {
    set: DescriptorSet,
    pipelines: Variants<ShaderVariant>,
    /// `None` in a frame that does not draw it.
    due: Option<ShaderVariant>,
}

impl Graticule {
    pub fn new(Shared { gpu, constants, targets, .. }: &Shared) -> Result<Self> {
        let bindings = sets::Graticule { frame: constants, scene_depth: targets.depth.view() };
        let set = DescriptorSet::new(gpu, "graticule", vk::ShaderStageFlags::FRAGMENT, bindings)?;
        Ok(Self { set, pipelines: Variants::default(), due: None })
    }

    pub fn draw_uses<'a>(&self, Shared { targets, .. }: &'a Shared) -> Uses<'a> {
        Uses::of([targets.depth.used(Access::FRAGMENT_SAMPLE), targets.hdr.used(Access::COLOUR_BLEND)])
            .only_if(self.due.is_some())
    }

    pub fn draw(&self, commands: &Commands, shared: &Shared) {
        let Some(variant) = self.due else { return };
        commands.pass(c"graticule", || {
            commands.render_in_pieces(&[Attachment::kept(&shared.targets.hdr)], None, || {
                commands.bind(self.pipelines.get(variant), &[&self.set]);
                commands.draw_fullscreen();
            });
        });
    }
}

impl Technique for Graticule {
    type Inputs<'a> = ();

    fn resize(&mut self, shared: &Shared, (): ()) -> Result<()> {
        self.set.rebind(sets::Graticule::SCENE_DEPTH, shared.targets.depth.view());
        Ok(())
    }

    fn prepare(&mut self, shared: &Shared, FrameSetup { params, .. }: &mut FrameSetup, (): ()) -> Result<()> {
        // Seen from elsewhere, the frozen eye's rays would be wrong.
        let is_on = shared.planet.settings().debug.graticule && params.is_picture() && params.observer.is_none();
        self.due = is_on.then(|| ShaderVariant::with(params.settings.scenery.features & (FEATURE_SEA | FEATURE_MSAA)));
        let Some(variant) = self.due else { return Ok(()) };
        self.pipelines.prepare(variant, || {
            let constants = variant.constants([0; 3]);
            let desc =
                PipelineDesc { name: "graticule", sets: &[&self.set], push_constant_bytes: 0, constants: &constants };
            let lines = if variant.has(FEATURE_MSAA) { GRATICULE_LINES_MSAA_FRAG } else { GRATICULE_LINES_FRAG };
            let raster = Raster { colour_formats: vec![Targets::COLOUR], blend: Blend::Brightest, ..Raster::default() };
            Pipeline::graphics(&shared.gpu, desc, &[INCLUDE_FULLSCREEN_VERT, lines], raster)
        })
    }
}
