//! Drawing egui's meshes, through `egui-ash-renderer`.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use ash::vk;
use egui::epaint::ImageDelta;
use egui::{ClippedPrimitive, ColorImage, ImageData, TextureId, TexturesDelta};
use egui_ash_renderer::allocator::DefaultAllocator;
use egui_ash_renderer::{DynamicRendering, Options, RenderMode, Renderer, RendererError};

use super::{Commands, DescriptorSet, FRAMES_IN_FLIGHT, Gpu, Target};
use crate::{Error, Result};

pub struct Painter {
    /// What the next frames show, and the pixels in a point.
    pub meshes: (Vec<ClippedPrimitive>, f32),
    renderer: RefCell<Renderer<DefaultAllocator>>,
    /// The crate's partial update starts from an undefined layout, which may lose the rest. So whole ones are sent.
    textures: HashMap<TextureId, ColorImage>,
    failure: RefCell<Option<Error>>,
    pool: vk::CommandPool,
    gpu: Arc<Gpu>,
}

impl Painter {
    /// `own` is a texture that meshes may name as `TextureId::User(0)`.
    pub fn new(gpu: &Arc<Gpu>, format: vk::Format, own: &DescriptorSet) -> Result<Self> {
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
            meshes: (Vec::new(), 1.0),
            renderer: renderer.into(),
            textures: HashMap::new(),
            failure: RefCell::default(),
            pool: gpu.created("overlay uploads", unsafe { gpu.raw.create_command_pool(&info, None) })?,
            gpu: gpu.clone(),
        })
    }

    /// Waits for the GPU if any has changed, as when a new letter is first shown.
    pub fn update_textures(&mut self, changes: &mut TexturesDelta) -> Result<()> {
        let (set, free) = (std::mem::take(&mut changes.set), std::mem::take(&mut changes.free));
        if set.len() + free.len() > 0 {
            self.gpu.wait_idle()?;
        }
        for (id, deltas) in set {
            let whole = self.textures.entry(id).or_default();
            for ImageDelta { image: ImageData::Color(part), pos, .. } in &deltas {
                let Some([x, y]) = *pos else {
                    *whole = ColorImage::clone(part);
                    continue;
                };
                for (row, texels) in part.pixels.chunks(part.width().max(1)).enumerate() {
                    whole.pixels[(y + row) * whole.size[0] + x..][..texels.len()].copy_from_slice(texels);
                }
            }
            let delta = ImageDelta::full(whole.clone(), Default::default());
            self.renderer.get_mut().set_texture(*self.gpu.queue(), self.pool, id, &delta).map_err(failed)?;
        }
        for id in free {
            self.textures.remove(&id);
            self.renderer.get_mut().free_texture(id).map_err(failed)?;
        }
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Into a rendering that has begun. A failure is reported by the next `update_textures`.
    pub fn draw(&self, commands: &Commands, output: &Target) {
        let (extent, (meshes, scale)) = (vk::Extent2D { width: output.size.x, height: output.size.y }, &self.meshes);
        self.failure
            .replace(self.renderer.borrow_mut().cmd_draw(commands.raw, extent, *scale, meshes).err().map(failed));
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
