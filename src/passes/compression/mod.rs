//! Block compression on the GPU, of the textures that a scene loads. Pages are compressed as they are baked.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use glam::{UVec2, UVec3, UVec4};

use crate::base::bitmap::Bitmap;
use crate::gpu::{Access, Buffer, DescriptorSet, Gpu, Image, ImageDesc, Pipeline, PipelineDesc};
use crate::passes::common::shaders::COMPRESSION_COMPRESS_COMP;
use crate::passes::common::{Shared, sets};
use crate::{DeviceKind, Error, Result};

const BLOCK_SIDE: u32 = 4;
const GROUP_BLOCKS: usize = 64;
/// So many are compressed at once, which every device can bind and dispatch.
const BATCH_BLOCKS: usize = 1 << 18;

/// Unless the scene says, it is on wherever the device can sample the result. A software driver can, but decodes a
/// block anew for every texel that it reads.
pub fn is_on(Shared { gpu, planet, .. }: &Shared) -> Result<bool> {
    match (planet.settings().surface.compression, gpu.supports_block_compression()) {
        (Some(true), false) => Err(Error::input("surface.compression", "this device has no textureCompressionBC")),
        (Some(is_on), _) => Ok(is_on),
        (None, is_supported) => Ok(is_supported && gpu.info().kind != DeviceKind::Software),
    }
}

/// Each of `layers` is a whole chain of mips, of one size. `format` is theirs, with four bytes a texel.
pub fn texture_array(
    shared: &Shared,
    name: &str,
    format: vk::Format,
    layers: &[impl AsRef<[Bitmap]>],
) -> Result<Image> {
    let layers = Vec::from_iter(layers.iter().map(AsRef::as_ref));
    let mips = (0..layers[0].len()).map(|mip| layers.iter().map(move |mips| &mips[mip]));
    let desc = ImageDesc::new(name, format, layers[0][0].size, vk::ImageUsageFlags::SAMPLED);
    let desc = ImageDesc { layers: Some(layers.len() as u32), ..desc };
    if !is_on(shared)? || desc.size % BLOCK_SIDE != UVec2::ZERO {
        let mips = Vec::from_iter(mips.map(|layers| layers.map(|it| it.pixels.as_flattened()).collect()));
        return Image::holding(&shared.gpu, desc, &mips);
    }
    let blocks = compressed(&shared.gpu, &Vec::from_iter(mips.clone().flatten().flat_map(blocks_of)))?;
    let mut rest = &blocks[..];
    let mut take = |bitmap: &Bitmap| {
        let own = rest.split_off(..blocks_across(bitmap).element_product() as usize);
        bytemuck::cast_slice(own.expect("every bitmap was compressed"))
    };
    let mips = Vec::from_iter(mips.map(|layers| layers.map(&mut take).collect()));
    let format = if crate::gpu::is_srgb(format) { vk::Format::BC7_SRGB_BLOCK } else { vk::Format::BC7_UNORM_BLOCK };
    Image::holding(&shared.gpu, ImageDesc { format, ..desc }, &mips)
}

/// The texels of a block, row by row.
type Texels = [[u8; 4]; 16];

fn blocks_across(bitmap: &Bitmap) -> UVec2 {
    bitmap.size.map(|side| side.div_ceil(BLOCK_SIDE))
}

/// Row by row. Those on the rim repeat the last texels.
fn blocks_of(bitmap: &Bitmap) -> impl Iterator<Item = Texels> {
    let across = blocks_across(bitmap);
    (0..across.element_product()).map(move |block| {
        std::array::from_fn(|index| {
            let within = UVec2::new(index as u32 % BLOCK_SIDE, index as u32 / BLOCK_SIDE);
            let xy = (UVec2::new(block % across.x, block / across.x) * BLOCK_SIDE + within).min(bitmap.size - 1);
            bitmap.pixels[(xy.y * bitmap.size.x + xy.x) as usize]
        })
    })
}

/// As BC7. It waits for the GPU.
fn compressed(gpu: &Arc<Gpu>, all: &[Texels]) -> Result<Vec<UVec4>> {
    let room = all.len().min(BATCH_BLOCKS);
    let texels = Buffer::storage::<Texels>(gpu, "texels to compress", room)?;
    let blocks = Buffer::new::<UVec4>(gpu, "compressed blocks", room, Usage::STORAGE_BUFFER)?;
    let bindings = sets::Compression { texels: &texels, blocks: &blocks };
    let set = DescriptorSet::new(gpu, "compression", vk::ShaderStageFlags::COMPUTE, bindings)?;
    let desc = PipelineDesc { name: "compress", sets: &[&set], push_constant_bytes: 4, constants: &[] };
    let (pipeline, mut done) = (Pipeline::compute(gpu, desc, COMPRESSION_COMPRESS_COMP)?, Vec::new());
    for batch in all.chunks(BATCH_BLOCKS) {
        texels.write_now(0, batch)?;
        gpu.run("compress", |commands| {
            let uses = [texels.used(Access::COMPUTE_READ), blocks.used(Access::COMPUTE_WRITE)];
            commands.barrier("texels are compressed before they are sent", [uses]);
            commands.bind(&pipeline, &[&set]);
            commands.push(&pipeline, &(batch.len() as u32));
            commands.dispatch(UVec3::new(batch.len().div_ceil(GROUP_BLOCKS) as u32, 1, 1));
        })?;
        done.extend(&blocks.read_now::<UVec4>()?[..batch.len()]);
    }
    Ok(done)
}
