//! Samplers.

use std::sync::Arc;

use ash::vk;

use super::Gpu;
use crate::Result;

pub struct Sampler {
    pub(super) raw: vk::Sampler,
    gpu: Arc<Gpu>,
}

impl Sampler {
    /// Trilinear, clamped to the edge.
    pub fn clamped(gpu: &Arc<Gpu>, name: &str) -> Result<Self> {
        Self::new(gpu, name, vk::SamplerAddressMode::CLAMP_TO_EDGE, 1.0)
    }

    /// Trilinear, with as much of `anisotropy` as the device has.
    pub fn new(gpu: &Arc<Gpu>, name: &str, edges: vk::SamplerAddressMode, anisotropy: f32) -> Result<Self> {
        let anisotropy = anisotropy.min(gpu.max_anisotropy());
        Self::create(gpu, name, trilinear(edges).anisotropy_enable(anisotropy > 1.0).max_anisotropy(anisotropy))
    }

    /// Gives the share of four texels of a reversed depth map that a point is in front of.
    pub fn comparing(gpu: &Arc<Gpu>, name: &str) -> Result<Self> {
        let info = trilinear(vk::SamplerAddressMode::CLAMP_TO_EDGE).mipmap_mode(vk::SamplerMipmapMode::NEAREST);
        Self::create(gpu, name, info.max_lod(0.0).compare_enable(true).compare_op(vk::CompareOp::GREATER_OR_EQUAL))
    }

    /// Bilinear and clamped, for a LUT with no mips.
    pub fn for_luts(gpu: &Arc<Gpu>, name: &str) -> Result<Self> {
        let info = trilinear(vk::SamplerAddressMode::CLAMP_TO_EDGE).mipmap_mode(vk::SamplerMipmapMode::NEAREST);
        Self::create(gpu, name, info.max_lod(0.0))
    }

    /// The same for one that repeats.
    pub fn for_tiling_luts(gpu: &Arc<Gpu>, name: &str) -> Result<Self> {
        let info = trilinear(vk::SamplerAddressMode::REPEAT).mipmap_mode(vk::SamplerMipmapMode::NEAREST);
        Self::create(gpu, name, info.max_lod(0.0))
    }

    fn create(gpu: &Arc<Gpu>, name: &str, info: vk::SamplerCreateInfo) -> Result<Self> {
        let raw = gpu.created(name, unsafe { gpu.raw.create_sampler(&info, None) })?;
        trace!(
            gpu,
            Made::Sampler {
                handle: raw,
                repeats: info.address_mode_u == vk::SamplerAddressMode::REPEAT,
                mips: info.mipmap_mode,
                max_lod: info.max_lod,
                anisotropy: info.max_anisotropy.max(1.0),
                compares: info.compare_enable == vk::TRUE,
            }
        );
        Ok(Self { raw, gpu: gpu.clone() })
    }
}

fn trilinear(edges: vk::SamplerAddressMode) -> vk::SamplerCreateInfo<'static> {
    vk::SamplerCreateInfo::default()
        .mag_filter(vk::Filter::LINEAR)
        .min_filter(vk::Filter::LINEAR)
        .mipmap_mode(vk::SamplerMipmapMode::LINEAR)
        .address_mode_u(edges)
        .address_mode_v(edges)
        .address_mode_w(edges)
        .max_lod(vk::LOD_CLAMP_NONE)
}

impl Drop for Sampler {
    fn drop(&mut self) {
        unsafe { self.gpu.raw.destroy_sampler(self.raw, None) };
    }
}
