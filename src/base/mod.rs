//! What every layer shares. It knows neither the planet nor Vulkan.

pub mod bitmap;
pub mod cache_folder;
pub mod error;
pub mod math;
pub mod text;

/// The constants and structs of `shaders/**/*.types.glsl`, where they are documented. Some are for shaders alone.
#[allow(dead_code)]
pub mod shader_types {
    include!(concat!(env!("OUT_DIR"), "/shared_types.rs"));
}
