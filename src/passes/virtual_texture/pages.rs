//! The page cache and the page table on the GPU.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::UVec2;

use crate::base::shader_types::{PAGE_LEVELS, PAGE_SIDE};
use crate::gpu::{DescriptorSet, Gpu, Image, ImageDesc, Sampler};
use crate::lattice::RHOMBI;
use crate::passes::common::{RenderSettings, sets};
use crate::world::scene::SurfaceSettings;
use crate::{Error, Result};

/// Each page is a layer of two arrays. So no filter can stray into another, and its slot makes no difference.
pub struct Pages {
    pub capacity: u32,
    pub window_side: u32,
    pub colours: Image,
    pub shapes: Image,
    pub table: Image,
    pub set: DescriptorSet,
    _samplers: [Sampler; 2],
}

impl Pages {
    /// The scene's number of pages, or else enough for a picture of `size`.
    pub fn capacity(gpu: &Gpu, settings: &SurfaceSettings, size: UVec2) -> Result<u32> {
        /// 211 MiB, which keeps all of the renderer within 640 at that size.
        const FULL_HD_PAGES: u32 = 1350;
        let pixels = size.x.saturating_mul(size.y);
        let most = gpu.limits().max_image_array_layers;
        match settings.page_cache {
            None => Ok((600 + pixels / 1000).min(FULL_HD_PAGES.max(pixels / 1536)).min(most).min(4096)),
            Some(asked) if asked <= most => Ok(asked),
            Some(asked) => {
                Err(Error::input("surface.page_cache", format!("{asked} pages do not fit this device; {most} do")))
            }
        }
    }

    pub fn new(gpu: &Arc<Gpu>, capacity: u32, window_side: u32) -> Result<Self> {
        let cache = |name| {
            let usage = Usage::SAMPLED | Usage::STORAGE | Usage::TRANSFER_SRC;
            let desc = ImageDesc::new(name, vk::Format::R8G8B8A8_UNORM, UVec2::splat(PAGE_SIDE), usage);
            Image::new(gpu, ImageDesc { mips: 2, layers: Some(capacity), ..desc })
        };
        let (colours, shapes, table) = (cache("page colours")?, cache("page shapes")?, table(gpu, window_side)?);
        let edges = vk::SamplerAddressMode::CLAMP_TO_EDGE;
        let samplers = [
            Sampler::clamped(gpu, "pages")?,
            Sampler::new(gpu, "pages, anisotropic", edges, RenderSettings::MAX_ANISOTROPY)?,
        ];
        let bindings = sets::Pages {
            page_table: table.view(),
            page_colours: colours.view(),
            page_shapes: shapes.view(),
            page_sampler: &samplers[0],
            page_sampler_anisotropic: &samplers[1],
        };
        let set = DescriptorSet::new(gpu, "pages", vk::ShaderStageFlags::FRAGMENT, bindings)?;
        Ok(Self { capacity, window_side, colours, shapes, table, set, _samplers: samplers })
    }

    /// The device must be idle.
    pub fn resize_table(&mut self, gpu: &Arc<Gpu>, window_side: u32) -> Result<()> {
        (self.table, self.window_side) = (table(gpu, window_side)?, window_side);
        self.set.rebind(sets::Pages::PAGE_TABLE, self.table.view());
        Ok(())
    }
}

/// A row of windows for each level that any planet has, and a column for each rhombus.
fn table(gpu: &Arc<Gpu>, window_side: u32) -> Result<Image> {
    let (size, usage) = (UVec2::new(RHOMBI, PAGE_LEVELS) * window_side, Usage::SAMPLED | Usage::TRANSFER_DST);
    Image::new(gpu, ImageDesc::new("page table", vk::Format::R32_UINT, size, usage))
}
