//! Temporal antialiasing (TAA), for real-time frames. Leaves and grass are too fine for MSAA alone.

#[cfg(test)]
mod tests;

use ash::vk::{self, ImageUsageFlags as Usage};
use bytemuck::Zeroable;

use crate::Result;
use crate::base::shader_types::{FEATURE_MSAA, FEATURE_SEA, Reprojection, SHOW_LIGHT};
use crate::gpu::{
    Access, Attachment, Commands, DescriptorSet, Image, ImageDesc, Pipeline, PipelineDesc, Raster, Sampler, Uses,
    Variants,
};
use crate::passes::common::shaders::{INCLUDE_FULLSCREEN_VERT, TAA_RESOLVE_FRAG, TAA_RESOLVE_MSAA_FRAG};
use crate::passes::common::{FrameSetup, RenderSettings, ShaderVariant, Shared, Targets, Technique, sets};
use crate::world::camera::Eye;

/// A frame's share of the picture falls by e in this long. MSAA leaves less to smooth away.
const PERSISTENCE_S: f64 = 0.08;
const MSAA_PERSISTENCE_S: f64 = 0.04;
/// With less of the last frame left than this, the pass is not worth its time.
const MIN_HISTORY_SHARE: f64 = 0.25;

/// Reads the frame, HDR colour, depth and its own last output. Writes the other of its two images.
pub struct Taa {
    images: [Image; 2],
    /// By the image that is written.
    sets: [DescriptorSet; 2],
    pipelines: Variants<ShaderVariant>,
    /// `None` in a frame that is shown as it was drawn.
    due: Option<Due>,
    _sampler: Sampler,
}

#[derive(Clone, Copy)]
struct Due {
    written: usize,
    eye: Eye,
    variant: ShaderVariant,
    reprojection: Reprojection,
}

impl Taa {
    pub fn new(shared: &Shared) -> Result<Self> {
        let Shared { gpu, constants, targets, .. } = shared;
        let (images, sampler) = (Self::images_for(shared)?, Sampler::for_luts(gpu, "TAA history")?);
        let set = |history: &Image| {
            let (scene, scene_depth, history) = (targets.hdr.view(), targets.depth.view(), history.view());
            let bindings = sets::Taa { frame: constants, scene, scene_depth, history, history_sampler: &sampler };
            DescriptorSet::new(gpu, "TAA", vk::ShaderStageFlags::FRAGMENT, bindings)
        };
        let sets = [set(&images[1])?, set(&images[0])?];
        Ok(Self { images, sets, pipelines: Variants::default(), due: None, _sampler: sampler })
    }

    fn images_for(Shared { gpu, targets, .. }: &Shared) -> Result<[Image; 2]> {
        let usage = Usage::COLOR_ATTACHMENT | Usage::SAMPLED | Usage::TRANSFER_SRC;
        let image = |name| Image::new(gpu, ImageDesc::new(name, Targets::COLOUR, targets.size(), usage));
        Ok([image("TAA history 0")?, image("TAA history 1")?])
    }

    /// Every image that a frame's light may end up in.
    pub fn outputs<'a>(&'a self, shared: &'a Shared) -> [&'a Image; 3] {
        [&self.images[0], &self.images[1], &shared.targets.hdr]
    }

    /// Which of those has the light of the frame that was prepared last.
    pub fn output_index(&self) -> usize {
        self.due.map_or(self.images.len(), |due| due.written)
    }

    pub fn output<'a>(&'a self, shared: &'a Shared) -> &'a Image {
        self.outputs(shared)[self.output_index()]
    }

    pub fn draw_uses<'a>(&'a self, Shared { targets, .. }: &'a Shared) -> Uses<'a> {
        let Some(Due { written, .. }) = self.due else { return Uses::default() };
        let read = [&targets.hdr, &targets.depth, &self.images[1 - written]];
        Uses::of(read.map(|it| it.used(Access::FRAGMENT_SAMPLE)))
            .and([self.images[written].overwritten(Access::COLOUR_WRITE)])
    }

    pub fn draw(&self, commands: &Commands) {
        let Some(Due { written, variant, reprojection, .. }) = self.due else { return };
        commands.pass(c"taa", || {
            commands.render(&[Attachment::overwritten(&self.images[written])], None, || {
                commands.bind(self.pipelines.get(variant), &[&self.sets[written]]);
                commands.push(self.pipelines.get(variant), &reprojection);
                commands.draw_fullscreen();
            });
        });
    }

    /// `None` if it is switched off, and in the debugging views.
    fn compile(&mut self, shared: &Shared, settings: &RenderSettings) -> Result<Option<ShaderVariant>> {
        if !shared.planet.settings().taa.enabled || settings.show != SHOW_LIGHT {
            return Ok(None);
        }
        let variant = ShaderVariant::with(settings.scenery.features & (FEATURE_SEA | FEATURE_MSAA));
        self.pipelines.prepare(variant, || {
            let (constants, push_constant_bytes) = (variant.constants([0; 3]), size_of::<Reprojection>());
            let desc = PipelineDesc { name: "TAA", sets: &[&self.sets[0]], push_constant_bytes, constants: &constants };
            let raster = Raster { colour_formats: vec![Targets::COLOUR], ..Raster::default() };
            let resolve = if variant.has(FEATURE_MSAA) { TAA_RESOLVE_MSAA_FRAG } else { TAA_RESOLVE_FRAG };
            Pipeline::graphics(&shared.gpu, desc, &[INCLUDE_FULLSCREEN_VERT, resolve], raster)
        })?;
        Ok(Some(variant))
    }
}

impl Technique for Taa {
    type Inputs<'a> = ();

    fn resize(&mut self, shared: &Shared, (): ()) -> Result<()> {
        (self.images, self.due) = (Self::images_for(shared)?, None);
        for (set, history) in self.sets.iter_mut().zip(self.images.iter().rev()) {
            set.rebind(sets::Taa::SCENE, shared.targets.hdr.view());
            set.rebind(sets::Taa::SCENE_DEPTH, shared.targets.depth.view());
            set.rebind(sets::Taa::HISTORY, history.view());
        }
        Ok(())
    }

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, (): ()) -> Result<()> {
        let params = &frame.params;
        let (last, eye) = (self.due.take(), params.eye);
        let has_msaa = shared.targets.msaa.is_some();
        let history_share = (-params.elapsed_s / if has_msaa { MSAA_PERSISTENCE_S } else { PERSISTENCE_S }).exp();
        let is_needed = !has_msaa || frame.tree_range_m.or(frame.plant_magnification).is_some();
        // Seen from elsewhere, the frozen eye's rays would be wrong.
        if !is_needed
            || params.is_settling()
            || params.is_cold
            || params.observer.is_some()
            || history_share < MIN_HISTORY_SHARE
        {
            return Ok(());
        }
        let reprojection = last.map_or(Zeroable::zeroed(), |last| Reprojection {
            last_clip_from_eye: last.eye.clip_from(eye.position()).as_mat4(),
            history_share: history_share as f32,
            ..Zeroable::zeroed()
        });
        let written = last.map_or(0, |last| 1 - last.written);
        self.due = self.compile(shared, &params.settings)?.map(|variant| Due { written, eye, variant, reprojection });
        Ok(())
    }

    fn compile_ahead(&mut self, shared: &Shared, settings: &RenderSettings, (): ()) -> Result<()> {
        self.compile(shared, settings).map(drop)
    }
}
