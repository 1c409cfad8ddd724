//! Drawing egui's meshes, through `egui-ash-renderer`.

use std::cell::RefCell;
use std::sync::Arc;

use ash::vk;
use egui::epaint::ImageDelta;
use egui::{ClippedPrimitive, ColorImage, TextureId};
use egui_ash_renderer::allocator::DefaultAllocator;
use egui_ash_renderer::{DynamicRendering, Options, RenderMode, Renderer, RendererError};

use super::{Binding, Bindings, Commands, DescriptorSet, FRAMES_IN_FLIGHT, Gpu, Image, Sampler, Target};
use crate::{Error, Result};

pub struct Painter {
    renderer: RefCell<Renderer<DefaultAllocator>>,
    failure: RefCell<Option<Error>>,
    pool: vk::CommandPool,
    _own: (DescriptorSet, Sampler),
    gpu: Arc<Gpu>,
}

/// As the crate's own shader declares it.
struct PaintersSet<'a>(Binding<'a>);

impl Bindings for PaintersSet<'_> {
    const SET: u32 = 0;

    fn list(&self) -> Vec<(u32, Binding<'_>)> {
        vec![(0, self.0)]
    }
}

impl Painter {
    /// `own` is a texture that meshes may name as `TextureId::User(0)`.
    pub fn new(gpu: &Arc<Gpu>, format: vk::Format, own: &Image) -> Result<Self> {
        let sampler = Sampler::for_luts(gpu, "overlay")?;
        let texture = PaintersSet(Binding::Combined(own.view(), &sampler));
        let own = DescriptorSet::new(gpu, "overlay", vk::ShaderStageFlags::FRAGMENT, texture)?;
        let formats = DynamicRendering {
            color_attachment_format: format,
            depth_attachment_format: None,
            stencil_attachment_format: None,
        };
        let options = Options {
            in_flight_frames: FRAMES_IN_FLIGHT,
            srgb_framebuffer: super::is_srgb(format),
            ..Options::default()
        };
        let mode = RenderMode::DynamicRendering(formats);
        let mut renderer =
            Renderer::with_default_allocator(&gpu.instance.raw, gpu.adapter.raw, gpu.raw.clone(), mode, options)
                .map_err(failed)?;
        renderer.add_user_texture(own.raw);
        let info = vk::CommandPoolCreateInfo::default().queue_family_index(gpu.adapter.queue_family);
        Ok(Self {
            renderer: renderer.into(),
            failure: RefCell::default(),
            pool: gpu.created("overlay uploads", unsafe { gpu.raw.create_command_pool(&info, None) })?,
            _own: (own, sampler),
            gpu: gpu.clone(),
        })
    }

    /// Waits for the GPU, and replaces a texture, or with `None` frees it.
    pub fn set_texture(&mut self, id: TextureId, image: Option<ColorImage>) -> Result<()> {
        self.gpu.wait_idle()?;
        let (renderer, delta) = (self.renderer.get_mut(), image.map(|it| ImageDelta::full(it, Default::default())));
        match delta {
            Some(delta) => renderer.set_texture(*self.gpu.queue(), self.pool, id, &delta),
            None => renderer.free_texture(id),
        }
        .map_err(failed)
    }

    /// Into a rendering that has begun. The meshes are in pixels. A failure is kept for `check`.
    pub fn draw(&self, commands: &Commands, output: &Target, meshes: &[ClippedPrimitive]) {
        let extent = vk::Extent2D { width: output.size.x, height: output.size.y };
        self.failure
            .replace(self.renderer.borrow_mut().cmd_draw(commands.raw.get(), extent, 1.0, meshes).err().map(failed));
    }

    /// Fails if the last `draw` did.
    pub fn check(&self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }
}

fn failed(cause: RendererError) -> Error {
    Error::Gpu(format!("the overlay cannot be drawn: {cause}"))
}

impl Drop for Painter {
    fn drop(&mut self) {
        unsafe { self.gpu.raw.destroy_command_pool(self.pool, None) };
    }
}
