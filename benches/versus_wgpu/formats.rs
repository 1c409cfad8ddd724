//! Vulkan's formats and usages in wgpu's terms.

use terrella::ash::vk;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

pub fn format(format: vk::Format) -> TextureFormat {
    match format {
        vk::Format::R8_UNORM => TextureFormat::R8Unorm,
        vk::Format::R8G8B8A8_UNORM => TextureFormat::Rgba8Unorm,
        vk::Format::R8G8B8A8_SRGB => TextureFormat::Rgba8UnormSrgb,
        vk::Format::R16G16B16A16_SFLOAT => TextureFormat::Rgba16Float,
        vk::Format::R32_SFLOAT => TextureFormat::R32Float,
        vk::Format::R32_UINT => TextureFormat::R32Uint,
        vk::Format::R32G32B32A32_UINT => TextureFormat::Rgba32Uint,
        vk::Format::BC5_UNORM_BLOCK => TextureFormat::Bc5RgUnorm,
        vk::Format::BC7_UNORM_BLOCK => TextureFormat::Bc7RgbaUnorm,
        vk::Format::BC7_SRGB_BLOCK => TextureFormat::Bc7RgbaUnormSrgb,
        vk::Format::D16_UNORM => TextureFormat::Depth16Unorm,
        vk::Format::D32_SFLOAT => TextureFormat::Depth32Float,
        _ => panic!("add {format:?} to this list"),
    }
}

pub fn buffer_usages(usage: vk::BufferUsageFlags) -> BufferUsages {
    use vk::BufferUsageFlags as Vk;
    if usage == Vk::TRANSFER_DST {
        return BufferUsages::COPY_DST | BufferUsages::MAP_READ;
    }
    let pairs = [
        (Vk::TRANSFER_SRC, BufferUsages::COPY_SRC),
        (Vk::TRANSFER_DST, BufferUsages::COPY_DST),
        (Vk::UNIFORM_BUFFER, BufferUsages::UNIFORM),
        (Vk::STORAGE_BUFFER, BufferUsages::STORAGE),
        (Vk::INDEX_BUFFER, BufferUsages::INDEX),
        (Vk::INDIRECT_BUFFER, BufferUsages::INDIRECT),
    ];
    pairs.into_iter().filter(|pair| usage.contains(pair.0)).fold(BufferUsages::empty(), |all, pair| all | pair.1)
}

pub fn texture_usages(usage: vk::ImageUsageFlags) -> TextureUsages {
    use vk::ImageUsageFlags as Vk;
    let pairs = [
        (Vk::TRANSFER_SRC, TextureUsages::COPY_SRC),
        (Vk::TRANSFER_DST, TextureUsages::COPY_DST),
        (Vk::SAMPLED, TextureUsages::TEXTURE_BINDING),
        (Vk::STORAGE, TextureUsages::STORAGE_BINDING),
        (Vk::COLOR_ATTACHMENT | Vk::DEPTH_STENCIL_ATTACHMENT, TextureUsages::RENDER_ATTACHMENT),
    ];
    pairs.into_iter().filter(|pair| usage.intersects(pair.0)).map(|pair| pair.1).collect()
}
