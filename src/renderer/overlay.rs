//! The window's overlay: egui's meshes, and pictures of the page cache and the pyramid for them to show.

use ash::vk::{self, ImageUsageFlags as Usage, ShaderStageFlags as Stage};
use egui::{ClippedPrimitive, Rect, TextureId, TexturesDelta, pos2};
use glam::UVec2;

use crate::frame::Over;
use crate::gpu::{
    Access, Attachment, Barrier, Binding, Commands, DescriptorSet, Image, ImageDesc, Painter, Pipeline, PipelineDesc,
    Raster, Sampler, Target,
};
use crate::passes::Passes;
use crate::shaders::{POST_FULLSCREEN_VERT, POST_INSPECT_FRAG};
use crate::{Renderer, Result};

/// One frame of egui's. It is laid over every frame in the window until the next one is set.
#[allow(missing_docs)]
pub struct Painting<'a> {
    pub meshes: Vec<ClippedPrimitive>,
    pub textures: &'a mut TexturesDelta,
    pub pixels_per_point: f32,
}

#[allow(missing_docs)]
impl Painting<'_> {
    /// A texture that holds these two pictures. It is only drawn while a mesh uses it.
    pub const INSIGHT: TextureId = TextureId::User(0);
    pub const PAGE_CACHE: Rect = Rect { min: pos2(0.0, 0.0), max: pos2(0.5, 1.0) };
    pub const PYRAMID: Rect = Rect { min: pos2(0.5, 0.0), max: pos2(1.0, 1.0) };
}

pub struct Overlay {
    painter: Painter,
    insight: Image,
    inputs: DescriptorSet,
    inspect: Pipeline,
    _shown: (DescriptorSet, Sampler),
}

impl Renderer {
    /// Does nothing without a window.
    #[doc(hidden)]
    pub fn set_overlay(&mut self, painting: Painting) -> Result<()> {
        if let (Some(swapchain), None) = (&self.swapchain, &self.overlay) {
            self.overlay = Some(Box::new(Overlay::new(self, swapchain.format())?));
        }
        let Some(overlay) =
            self.overlay.as_deref_mut().and_then(|it| (it as &mut dyn std::any::Any).downcast_mut::<Overlay>())
        else {
            return Ok(());
        };
        let painter = &mut overlay.painter;
        painter.meshes = (painting.meshes, painting.pixels_per_point);
        painter.update_textures(painting.textures)
    }
}

impl Overlay {
    fn new(renderer: &Renderer, format: vk::Format) -> Result<Self> {
        let (gpu, own_format) = (&renderer.engine.gpu, vk::Format::R8G8B8A8_SRGB);
        let usage = Usage::COLOR_ATTACHMENT | Usage::SAMPLED;
        let insight = Image::new(
            gpu,
            ImageDesc::new("insight", own_format, UVec2::new(768, 384), usage, Access::FRAGMENT_SAMPLE),
        )?;
        let sampler = Sampler::for_tables(gpu, "insight")?;
        let shown = DescriptorSet::new(gpu, "insight", Stage::FRAGMENT, &[Binding::Combined(&insight, &sampler)])?;
        let inputs = DescriptorSet::new(gpu, "inspect", Stage::FRAGMENT, &inspected(&renderer.engine.passes))?;
        let desc = PipelineDesc { name: "inspect", sets: &[&inputs], push_constant_bytes: 4, constants: &[] };
        let raster = Raster { colour_formats: &[own_format], ..Raster::default() };
        let inspect = Pipeline::graphics(gpu, desc, &[POST_FULLSCREEN_VERT, POST_INSPECT_FRAG], raster)?;
        Ok(Self { painter: Painter::new(gpu, format, &shown)?, insight, inputs, inspect, _shown: (shown, sampler) })
    }
}

impl Over for Overlay {
    fn retarget(&mut self, passes: &Passes) {
        (0..).zip(inspected(passes)).for_each(|(number, binding)| self.inputs.rebind(number, binding));
    }

    fn inspects(&self) -> bool {
        let shows = |it: &ClippedPrimitive| matches!(&it.primitive, egui::epaint::Primitive::Mesh(mesh) if mesh.texture_id == Painting::INSIGHT);
        self.painter.meshes.0.iter().any(shows)
    }

    fn inspect(&self, commands: &Commands, pages_resident: u32) {
        let to_drawing = Barrier::image(&self.insight, Access::FRAGMENT_SAMPLE, Access::COLOUR_WRITE);
        commands.barrier("the insight is overwritten while it is still shown", &[to_drawing]);
        commands.render(&[Attachment::overwritten(&self.insight)], None, || {
            commands.bind(&self.inspect, &[&self.inputs]);
            commands.push(&self.inspect, &pages_resident);
            commands.draw_fullscreen();
        });
        commands.barrier("the insight is shown before it is drawn", &[to_drawing.reversed()]);
    }

    fn draw(&self, commands: &Commands, output: &Target) {
        self.painter.draw(commands, output);
    }
}

fn inspected(passes: &Passes) -> [Binding<'_>; 2] {
    [&passes.pages.colours, &passes.targets.pyramid].map(Binding::GeneralTexture)
}
