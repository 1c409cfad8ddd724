//! The images that follow the picture's size.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::UVec2;

use crate::gpu::{Access, Gpu, Image, ImageDesc};
use crate::shaders::types::CASCADES;
use crate::{Error, Quality, Result};

/// Pictures are refused above this many pixels, whatever the device allows.
const MOST_PIXELS: u64 = 1 << 28;

pub struct Targets {
    /// Linear light, times the exposure.
    pub light: Image,
    /// The same before it is resolved, if there are four samples a pixel.
    pub samples: Option<Image>,
    /// The page that each sample wanted.
    pub requests: Image,
    pub depth: Image,
    /// The furthest terrain in each square of two pixels, of four, and so on.
    pub pyramid: Image,
    /// A layer for each cascade.
    pub shadow_map: Image,
    pub quality: Quality,
}

impl Targets {
    pub const COLOUR: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
    pub const REQUESTS: vk::Format = vk::Format::R32_UINT;
    pub const DEPTH: vk::Format = vk::Format::D32_SFLOAT;
    pub const SHADOW: vk::Format = vk::Format::D16_UNORM;
    pub const PYRAMID_SAMPLED: Access = Access::COMPUTE_SAMPLE.and(Access::FRAGMENT_SAMPLE).general();

    pub fn check_size(gpu: &Gpu, size: UVec2) -> Result<()> {
        let most = largest_side(gpu);
        if size.min_element() == 0 || size.max_element() > most || u64::from(size.x) * u64::from(size.y) > MOST_PIXELS {
            let cause = format!(
                "{}x{} cannot be drawn: each side must be from 1 to {most} pixels, and the whole at most {MOST_PIXELS}",
                size.x, size.y
            );
            return Err(Error::input("size", cause));
        }
        Ok(())
    }

    pub fn new(gpu: &Arc<Gpu>, size: UVec2, quality: Quality, has_shadows: bool) -> Result<Self> {
        Self::check_size(gpu, size)?;
        let samples = if quality != Quality::Low && gpu.can_multisample() { 4 } else { 1 };
        let sampled = |name, format, usage, resting| {
            Image::new(gpu, ImageDesc { samples, ..ImageDesc::new(name, format, size, usage, resting) })
        };
        let (colour, depth) = (Usage::COLOR_ATTACHMENT, Usage::DEPTH_STENCIL_ATTACHMENT | Usage::SAMPLED);
        let read = Usage::SAMPLED | Usage::TRANSFER_SRC;
        let light = ImageDesc::new("scene light", Self::COLOUR, size, colour | read, Access::FRAGMENT_SAMPLE);

        let half = (size / 2).max(UVec2::ONE);
        let pyramid =
            ImageDesc::new("hi-z", vk::Format::R32_SFLOAT, half, Usage::STORAGE | read, Self::PYRAMID_SAMPLED);
        // About as many texels as the picture has pixels, so that shadows are as sharp at any size.
        let wanted = (size.y * if quality == Quality::High { 7 } else { 5 } / 5)
            .min(size.y.max(1152))
            .next_multiple_of(128)
            .clamp(256, 2048);
        let cascade = UVec2::splat(if has_shadows { wanted } else { 1 });
        let shadow_map = ImageDesc::new("shadow map", Self::SHADOW, cascade, depth, Access::FRAGMENT_SAMPLE);
        Ok(Self {
            light: Image::new(gpu, light)?,
            samples: (samples > 1)
                .then(|| sampled("scene samples", Self::COLOUR, colour, Access::COLOUR_BLEND))
                .transpose()?,
            requests: sampled("page requests", Self::REQUESTS, colour | Usage::SAMPLED, Access::COMPUTE_SAMPLE)?,
            depth: sampled("scene depth", Self::DEPTH, depth, Access::DEPTH_TEST)?,
            pyramid: Image::new(gpu, ImageDesc { mips: half.max_element().ilog2() + 1, ..pyramid })?,
            shadow_map: Image::new(gpu, ImageDesc { layers: Some(CASCADES), ..shadow_map })?,
            quality,
        })
    }

    pub fn size(&self) -> UVec2 {
        self.light.size
    }

    /// What passes draw their light into.
    pub fn colour(&self) -> &Image {
        self.samples.as_ref().unwrap_or(&self.light)
    }

    /// In texels.
    pub fn cascade_side(&self) -> u32 {
        self.shadow_map.size.x
    }
}

fn largest_side(gpu: &Gpu) -> u32 {
    let limits = gpu.limits();
    limits.max_image_dimension2_d.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height)
}
