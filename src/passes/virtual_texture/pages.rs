//! The page cache and the page table on the GPU.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::UVec2;

use super::table;
use crate::Result;
use crate::base::shader_types::{PAGE_SIDE, PAGES_ACROSS};
use crate::gpu::{DescriptorSet, Gpu, Image, ImageDesc, Sampler};
use crate::lattice::RHOMBI;
use crate::passes::common::sets;
use crate::passes::pool::{PoolLimits, PoolSize};
use crate::world::scene::SurfaceSettings;

const PAGES_A_LAYER: u32 = PAGES_ACROSS * PAGES_ACROSS;
/// Of a page in one of the two arrays, with its mip.
const PAGE_BYTES: u64 = (4 * PAGE_SIDE * PAGE_SIDE * 5 / 4) as u64;

/// Each page is a part of a layer of two arrays. Its border keeps every filter out of its neighbours.
pub struct Pages {
    pub capacity: u32,
    pub colours: Image,
    pub shapes: Image,
    pub table: Image,
    pub set: DescriptorSet,
    _sampler: Sampler,
}

impl Pages {
    pub fn pool_size(gpu: &Gpu, settings: &SurfaceSettings) -> Result<PoolSize> {
        let by_allocation = (gpu.max_allocation_bytes() / PAGE_BYTES).try_into().unwrap_or(u32::MAX);
        PoolSize::new(PoolLimits {
            key: "surface.page_cache",
            given: settings.page_cache,
            items: "pages",
            symptom: "the ground is blurrier than it should be",
            least: RHOMBI,
            useful: 120,
            ceiling: 6144,
            device_most: gpu.limits().max_image_array_layers.saturating_mul(PAGES_A_LAYER).min(by_allocation),
            item_bytes: 2 * PAGE_BYTES,
            // The rest is for staging, which grows after the pools have.
            memory_share: 0.75,
        })
    }

    /// Enough for most pictures of a size.
    pub fn usual_capacity(size: UVec2) -> u32 {
        /// 211 MiB, which keeps all of the renderer within 640 at that size.
        const FULL_HD_PAGES: u32 = 1350;
        let pixels = size.x.saturating_mul(size.y);
        (600 + pixels / 1000).min(FULL_HD_PAGES.max(pixels / 1536)).min(4096)
    }

    pub fn new(gpu: &Arc<Gpu>, capacity: u32) -> Result<Self> {
        let cache = |name| {
            let usage = Usage::SAMPLED | Usage::STORAGE | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
            let desc = ImageDesc::new(name, vk::Format::R8G8B8A8_UNORM, UVec2::splat(PAGES_ACROSS * PAGE_SIDE), usage);
            Image::new(gpu, ImageDesc { mips: 2, layers: Some(capacity.div_ceil(PAGES_A_LAYER)), ..desc })
        };
        let (colours, shapes) = (cache("page colours")?, cache("page shapes")?);
        let (format, usage) = (vk::Format::R32G32B32A32_UINT, Usage::SAMPLED | Usage::TRANSFER_DST);
        let table = Image::new(gpu, ImageDesc::new("page table", format, table::size_for(capacity), usage))?;
        let sampler = Sampler::new(gpu, "pages", vk::SamplerAddressMode::REPEAT, 1.0)?;
        let bindings = sets::Pages {
            page_table: table.view(),
            page_colours: colours.view(),
            page_shapes: shapes.view(),
            page_sampler: &sampler,
        };
        let set = DescriptorSet::new(gpu, "pages", vk::ShaderStageFlags::FRAGMENT, bindings)?;
        Ok(Self { capacity, colours, shapes, table, set, _sampler: sampler })
    }

    /// Copies the pages of a smaller cache, and waits.
    pub fn copy_now(&self, from: &Self) -> Result<()> {
        self.colours.copy_now(&from.colours)?;
        self.shapes.copy_now(&from.shapes)
    }
}
