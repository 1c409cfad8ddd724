//! The page cache and the page table on the GPU.

use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage};
use glam::{UVec2, UVec3};

use super::table;
use crate::Result;
use crate::base::shader_types::{PAGE_SIDE, PAGES_ACROSS};
use crate::gpu::{DescriptorSet, Gpu, Image, ImageDesc, Sampler};
use crate::lattice::RHOMBI;
use crate::passes::common::sets;
use crate::passes::pool::{PoolLimits, PoolSize};
use crate::world::scene::SurfaceSettings;

const PAGES_A_LAYER: u32 = PAGES_ACROSS * PAGES_ACROSS;
/// The formats of the arrays, and the bytes that a texel has in each. `PageTexel` in `page_texels.glsl` says what they hold.
fn layout(is_compressed: bool) -> (&'static [vk::Format], u32) {
    match is_compressed {
        true => (&[vk::Format::BC7_UNORM_BLOCK, vk::Format::BC5_UNORM_BLOCK, vk::Format::BC5_UNORM_BLOCK], 1),
        false => (&[vk::Format::R8G8B8A8_UNORM; 2], 4),
    }
}

/// Each page is a part of a layer of some arrays. Its border keeps every filter out of its neighbours.
pub struct Pages {
    pub capacity: u32,
    pub is_compressed: bool,
    /// The colours come first.
    pub arrays: Vec<Image>,
    pub table: Image,
    pub set: DescriptorSet,
    _sampler: Sampler,
}

impl Pages {
    pub fn pool_size(gpu: &Gpu, settings: &SurfaceSettings, is_compressed: bool) -> Result<PoolSize> {
        let (formats, texel_bytes) = layout(is_compressed);
        let page_bytes = u64::from(texel_bytes * PAGE_SIDE * PAGE_SIDE);
        let by_allocation = (gpu.max_allocation_bytes() / page_bytes).try_into().unwrap_or(u32::MAX);
        PoolSize::new(PoolLimits {
            key: "surface.page_cache",
            given: settings.page_cache,
            items: "pages",
            symptom: "the ground is blurrier than it should be",
            least: RHOMBI,
            useful: 120,
            ceiling: 6144,
            device_most: gpu.limits().max_image_array_layers.saturating_mul(PAGES_A_LAYER).min(by_allocation),
            item_bytes: formats.len() as u64 * page_bytes,
            // The rest is for staging, which grows after the pools have.
            memory_share: 0.75,
        })
    }

    /// Enough for most pictures of a size.
    pub fn usual_capacity(size: UVec2) -> u32 {
        const FULL_HD_PAGES: u32 = 1350;
        let pixels = size.x.saturating_mul(size.y);
        (600 + pixels / 1000).min(FULL_HD_PAGES.max(pixels / 1536)).min(4096)
    }

    pub fn new(gpu: &Arc<Gpu>, capacity: u32, is_compressed: bool) -> Result<Self> {
        let baked_into = if is_compressed { Usage::empty() } else { Usage::STORAGE };
        let array = |(name, &format)| {
            let usage = Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST | baked_into;
            let desc = ImageDesc::new(name, format, UVec2::splat(PAGES_ACROSS * PAGE_SIDE), usage);
            Image::new(gpu, ImageDesc { layers: Some(capacity.div_ceil(PAGES_A_LAYER)), ..desc })
        };
        let names = ["page colours", "page shapes", "page heights"];
        let arrays: Vec<_> = names.into_iter().zip(layout(is_compressed).0).map(array).collect::<Result<_>>()?;
        let (format, usage) = (vk::Format::R32G32B32A32_UINT, Usage::SAMPLED | Usage::TRANSFER_DST);
        let table = Image::new(gpu, ImageDesc::new("page table", format, table::size_for(capacity), usage))?;
        let sampler = Sampler::for_tiling_luts(gpu, "pages")?;
        let bindings = sets::Pages {
            page_table: table.view(),
            page_colours: arrays[0].view(),
            page_shapes: arrays[1].view(),
            page_heights: arrays[arrays.len() - 1].view(),
            page_sampler: &sampler,
        };
        let set = DescriptorSet::new(gpu, "pages", vk::ShaderStageFlags::FRAGMENT, bindings)?;
        Ok(Self { capacity, is_compressed, arrays, table, set, _sampler: sampler })
    }

    /// Copies the pages of a smaller cache, and waits.
    pub fn copy_now(&self, from: &Self) -> Result<()> {
        self.arrays.iter().zip(&from.arrays).try_for_each(|(array, from)| array.copy_now(from))
    }

    /// A slot's first texel, and its layer.
    pub fn corner_of(slot: u32) -> UVec3 {
        (UVec2::new(slot, slot / PAGES_ACROSS) % PAGES_ACROSS * PAGE_SIDE).extend(slot / PAGES_A_LAYER)
    }
}
