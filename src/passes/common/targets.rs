//! The render targets that passes share.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::UVec2;

use crate::base::shader_types::MSAA_SAMPLES;
use crate::gpu::{Access, Gpu, Image, ImageDesc, Uses};
use crate::{Error, Quality, Result};

/// Pictures are refused above this many pixels, whatever the device allows.
const MAX_PIXELS: u64 = 1 << 28;

pub struct Targets {
    /// Linear light, times the exposure, with one sample a pixel.
    pub hdr: Image,
    /// The same before it is resolved, if there is MSAA.
    pub msaa: Option<Image>,
    pub depth: Image,
    /// The terrain's: see `gbuffer.glsl`.
    pub gbuffer: Image,
    pub quality: Quality,
}

impl Targets {
    pub const COLOUR: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
    pub const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
    pub const GBUFFER: vk::Format = vk::Format::R32_UINT;

    pub fn check_size(gpu: &Gpu, size: UVec2) -> Result<()> {
        let most = largest_side(gpu);
        if size.min_element() == 0 || size.max_element() > most || u64::from(size.x) * u64::from(size.y) > MAX_PIXELS {
            let cause = format!(
                "{}x{} cannot be drawn: each side must be from 1 to {most} pixels, and the whole at most {MAX_PIXELS}",
                size.x, size.y
            );
            return Err(Error::input("size", cause));
        }
        Ok(())
    }

    pub fn has_msaa(gpu: &Gpu, quality: Quality) -> bool {
        quality != Quality::Low && gpu.supports_msaa()
    }

    pub fn new(gpu: &Arc<Gpu>, size: UVec2, quality: Quality) -> Result<Self> {
        Self::check_size(gpu, size)?;
        let samples = if Self::has_msaa(gpu, quality) { MSAA_SAMPLES } else { 1 };
        let image = |name, format, usage, samples| {
            Image::new(gpu, ImageDesc { samples, ..ImageDesc::new(name, format, size, usage) })
        };
        let colour = Usage::COLOR_ATTACHMENT;
        let read_back = if cfg!(test) && samples == 1 { Usage::TRANSFER_SRC } else { Usage::empty() };
        Ok(Self {
            hdr: image("HDR colour", Self::COLOUR, colour | Usage::SAMPLED | Usage::TRANSFER_SRC, 1)?,
            msaa: (samples > 1)
                .then(|| image("MSAA colour", Self::COLOUR, colour | Usage::SAMPLED, samples))
                .transpose()?,
            depth: image("scene depth", Self::DEPTH, Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED, samples)?,
            gbuffer: image("terrain G-buffer", Self::GBUFFER, colour | Usage::SAMPLED | read_back, samples)?,
            quality,
        })
    }

    pub fn size(&self) -> UVec2 {
        self.hdr.size
    }

    #[cfg(test)]
    pub fn samples(&self) -> u32 {
        if self.msaa.is_some() { MSAA_SAMPLES } else { 1 }
    }

    /// What passes draw into.
    pub fn colour(&self) -> &Image {
        self.msaa.as_ref().unwrap_or(&self.hdr)
    }

    /// For a pass that draws over what is there.
    pub fn draw_over_uses(&self) -> Uses<'_> {
        Uses::of([self.colour().used(Access::COLOUR_BLEND), self.depth.used(Access::DEPTH_TEST)])
    }
}

fn largest_side(gpu: &Gpu) -> u32 {
    let limits = gpu.limits();
    limits.max_image_dimension2_d.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height)
}
