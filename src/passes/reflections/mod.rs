//! Screen-space reflections for the sea, lakes and rivers. Water leaves its reflection out, and says in the scene's
//! alpha how strong it is. See `docs/water.md`.

#[cfg(test)]
mod tests;

use ash::vk::{ImageUsageFlags as Usage, ShaderStageFlags as Stage};
use glam::UVec2;

use crate::Result;
use crate::base::shader_types::{FEATURE_MSAA, FEATURE_REFLECTIONS, FEATURE_SHADOWS};
use crate::gpu::{
    Access, Attachment, Blend, Commands, DescriptorSet, Image, ImageDesc, Pipeline, PipelineDesc, Raster, Sampler,
    Uses, Variants,
};
use crate::passes::atmosphere::Atmosphere;
use crate::passes::common::{
    FrameSetup, RenderSettings, ScreenTiles, ShaderVariant, Shared, Targets, Technique, sets, shaders,
};

/// Reads the frame, the light, depth and HDR colour. Writes its own image, and then adds that to HDR colour.
pub struct Reflections {
    image: Image,
    /// Those that have water in them.
    screen_tiles: ScreenTiles,
    classifier: Pipeline,
    trace_set: DescriptorSet,
    add_set: DescriptorSet,
    /// `None` is the pipeline that adds.
    pipelines: Variants<Option<ShaderVariant>>,
    due: Option<ShaderVariant>,
    _sampler: Sampler,
}

impl Reflections {
    pub fn new(shared: &Shared) -> Result<Self> {
        let Shared { gpu, constants, targets, .. } = shared;
        let (image, sampler) = (Self::image_for(shared)?, Sampler::for_luts(gpu, "reflections")?);
        let tiles = ScreenTiles::new(shared, "water tiles", &targets.hdr)?;
        let (frame, screen_tiles, stages) = (constants, &tiles.list, Stage::VERTEX | Stage::FRAGMENT);
        let tracing =
            sets::Reflections { frame, screen_tiles, scene: targets.hdr.view(), scene_depth: targets.depth.view() };
        let adding = sets::Mirrors { frame, screen_tiles, reflections: image.view(), reflection_sampler: &sampler };
        Ok(Self {
            trace_set: DescriptorSet::new(gpu, "reflections", stages, tracing)?,
            add_set: DescriptorSet::new(gpu, "mirrors", stages, adding)?,
            classifier: tiles.classifier(gpu, shaders::REFLECTIONS_CLASSIFY_COMP)?,
            screen_tiles: tiles,
            image,
            pipelines: Variants::default(),
            due: None,
            _sampler: sampler,
        })
    }

    fn image_for(Shared { gpu, planet, targets, .. }: &Shared) -> Result<Image> {
        let size = if planet.sea_level_m().is_some() { (targets.size() + 1) / 2 } else { UVec2::ONE };
        Image::new(gpu, ImageDesc::new("reflections", Targets::COLOUR, size, Usage::COLOR_ATTACHMENT | Usage::SAMPLED))
    }

    pub fn trace_uses<'a>(&'a self, Shared { targets, .. }: &'a Shared) -> Uses<'a> {
        let hdr = targets.hdr.used(Access::COMPUTE_SAMPLE.and(Access::FRAGMENT_SAMPLE));
        let images = [hdr, targets.depth.used(Access::FRAGMENT_SAMPLE), self.image.overwritten(Access::COLOUR_WRITE)];
        self.screen_tiles.classify_uses().and(images).only_if(self.due.is_some())
    }

    pub fn trace(&self, commands: &Commands, shared: &Shared, atmosphere: &Atmosphere) {
        if self.due.is_some() {
            commands.pass(c"reflections", || {
                self.screen_tiles.bind(commands, &self.classifier);
                commands.dispatch(ScreenTiles::across(shared.targets.size()).extend(1));
                commands.barrier("water's tiles are traced before they are listed", [self.screen_tiles.draw_uses()]);
                commands.render_in_pieces(&[Attachment::cleared(&self.image)], None, || {
                    commands.bind(self.pipelines.get(self.due), &[&self.trace_set, atmosphere.light_set()]);
                    self.screen_tiles.draw(commands);
                });
            });
        }
    }

    pub fn add_uses<'a>(&'a self, Shared { targets, .. }: &'a Shared) -> Uses<'a> {
        Uses::of([self.image.used(Access::FRAGMENT_SAMPLE), targets.hdr.used(Access::COLOUR_BLEND)])
            .only_if(self.due.is_some())
    }

    pub fn add(&self, commands: &Commands, shared: &Shared) {
        if self.due.is_some() {
            commands.pass(c"mirrors", || {
                commands.render(&[Attachment::kept(&shared.targets.hdr)], None, || {
                    commands.bind(self.pipelines.get(None), &[&self.add_set]);
                    self.screen_tiles.draw(commands);
                });
            });
        }
    }

    /// `None` if a frame with these settings has no reflections.
    fn compile(
        &mut self,
        Shared { gpu, .. }: &Shared,
        settings: &RenderSettings,
        atmosphere: &Atmosphere,
    ) -> Result<Option<ShaderVariant>> {
        let variant = settings.scenery.without(FEATURE_SHADOWS);
        if !variant.has(FEATURE_REFLECTIONS) {
            return Ok(None);
        }
        let constants = variant.constants([0; 3]);
        let pipeline = |name, sets: &[_], shader, blend| {
            let desc = PipelineDesc { name, sets, push_constant_bytes: 0, constants: &constants };
            let raster = Raster { colour_formats: vec![Targets::COLOUR], blend, ..Raster::default() };
            Pipeline::graphics(gpu, desc, &[shaders::INCLUDE_SCREEN_TILE_VERT, shader], raster)
        };
        let has_msaa = variant.has(FEATURE_MSAA);
        let trace = if has_msaa { shaders::REFLECTIONS_TRACE_MSAA_FRAG } else { shaders::REFLECTIONS_TRACE_FRAG };
        let sets = [&self.trace_set, atmosphere.light_set()];
        self.pipelines.prepare(Some(variant), || pipeline("reflections", &sets, trace, Blend::Replace))?;
        self.pipelines.prepare(None, || {
            pipeline("mirrors", &[&self.add_set], shaders::REFLECTIONS_ADD_FRAG, Blend::AddByAlpha)
        })?;
        Ok(Some(variant))
    }
}

impl Technique for Reflections {
    type Inputs<'a> = &'a Atmosphere;

    fn resize(&mut self, shared: &Shared, _: &Atmosphere) -> Result<()> {
        self.image = Self::image_for(shared)?;
        self.screen_tiles.resize(&shared.gpu, &shared.targets.hdr)?;
        self.trace_set.rebind_storage(sets::Reflections::SCREEN_TILES, &self.screen_tiles.list);
        self.add_set.rebind_storage(sets::Mirrors::SCREEN_TILES, &self.screen_tiles.list);
        self.trace_set.rebind(sets::Reflections::SCENE, shared.targets.hdr.view());
        self.trace_set.rebind(sets::Reflections::SCENE_DEPTH, shared.targets.depth.view());
        self.add_set.rebind(sets::Mirrors::REFLECTIONS, self.image.view());
        Ok(())
    }

    fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, atmosphere: &Atmosphere) -> Result<()> {
        // From elsewhere, the frozen eye's rays would be wrong.
        let is_shown = frame.params.is_picture() && frame.params.observer.is_none();
        let settings = frame.params.settings.for_frame(&frame.constants);
        self.due = if is_shown { self.compile(shared, &settings, atmosphere)? } else { None };
        self.due.inspect(|_| self.screen_tiles.upload(frame.uploads));
        Ok(())
    }

    fn upload_bytes(&self) -> usize {
        ScreenTiles::UPLOAD_BYTES
    }

    fn compile_ahead(&mut self, shared: &Shared, settings: &RenderSettings, atmosphere: &Atmosphere) -> Result<()> {
        settings.for_any_frame().try_for_each(|settings| self.compile(shared, &settings, atmosphere).map(drop))
    }
}
