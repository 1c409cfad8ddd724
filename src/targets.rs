//! The images that follow the picture's size.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::UVec2;

use crate::gpu::{Access, Gpu, Image, ImageDesc};
use crate::{Error, Result};

/// Pictures are refused above this many pixels, whatever the device allows.
const MOST_PIXELS: u64 = 1 << 28;

pub struct Targets {
    /// Linear light.
    pub colour: Image,
    /// The page that each pixel wanted.
    pub requests: Image,
    pub depth: Image,
}

impl Targets {
    pub const COLOUR: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
    pub const REQUESTS: vk::Format = vk::Format::R32_UINT;

    pub fn check_size(gpu: &Gpu, size: UVec2) -> Result<()> {
        let limits = gpu.limits();
        let most = limits.max_image_dimension2_d.min(limits.max_framebuffer_width).min(limits.max_framebuffer_height);
        if size.min_element() == 0 || size.max_element() > most || u64::from(size.x) * u64::from(size.y) > MOST_PIXELS {
            let cause = format!("{}x{} cannot be drawn: each side must be from 1 to {most} pixels", size.x, size.y);
            return Err(Error::input("size", cause));
        }
        Ok(())
    }

    pub fn new(gpu: &Arc<Gpu>, size: UVec2) -> Result<Self> {
        Self::check_size(gpu, size)?;
        let image = |name, format, usage, resting| Image::new(gpu, ImageDesc::new(name, format, size, usage, resting));
        Ok(Self {
            colour: image(
                "scene colour",
                Self::COLOUR,
                Usage::COLOR_ATTACHMENT | Usage::SAMPLED,
                Access::FRAGMENT_SAMPLE,
            )?,
            requests: image(
                "page requests",
                Self::REQUESTS,
                Usage::COLOR_ATTACHMENT | Usage::SAMPLED,
                Access::COMPUTE_SAMPLE,
            )?,
            depth: image(
                "scene depth",
                vk::Format::D32_SFLOAT,
                Usage::DEPTH_STENCIL_ATTACHMENT | Usage::TRANSFER_SRC,
                Access::DEPTH_TEST,
            )?,
        })
    }

    pub fn size(&self) -> UVec2 {
        self.colour.size
    }
}
