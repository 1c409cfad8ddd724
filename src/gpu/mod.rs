//! A thin layer over Vulkan that knows no planet. Every object is named at creation and freed on
//! drop, and all of the crate's `unsafe` is here.
//!
//! The blocks below are sound for two reasons, which they do not repeat: each wrapper holds an `Arc` of
//! the [`Gpu`] that made its handles, and their owner waits for the device before it drops or rewrites
//! anything that a submitted frame uses.
#![allow(unsafe_code)]

/// Adds an entry to the command trace of a device or a command buffer, in a build that has one.
macro_rules! trace {
    ($traced:expr, for $item:pat in $items:expr => $entry:expr) => {
        #[cfg(feature = "baselines")]
        for $item in $items {
            trace!($traced, $entry);
        }
    };
    ($traced:expr, $entry:expr) => {
        #[cfg(feature = "baselines")]
        if let Some(trace) = &$traced.trace {
            #[allow(unused_imports)]
            use $crate::gpu::trace::{Command, Entry, Made};
            trace.add($entry.into());
        }
    };
}

mod access;
mod adapter;
mod advice;
mod attachment;
mod barrier;
mod buffer;
#[cfg_attr(target_vendor = "apple", path = "no_capture.rs")]
mod capture;
mod commands;
mod descriptors;
mod device;
mod failure;
mod frames;
mod host;
mod image;
mod instance;
mod loader;
mod memory;
mod msaa;
#[cfg(feature = "window")]
mod painter;
mod pieces;
mod pipeline;
mod pipeline_cache;
mod pipeline_file;
mod pipeline_store;
#[cfg(test)]
pub mod probe;
mod raster;
mod readback;
mod report;
mod sampler;
mod secondaries;
#[cfg(feature = "baselines")]
mod shader_costs;
mod swapchain;
mod timing;
#[cfg(feature = "baselines")]
pub mod trace;
mod tracking;
mod upload;
mod variants;
#[cfg(feature = "window")]
mod window;

pub use access::Access;
pub use adapter::{DeviceInfo, DeviceKind, devices};
pub use attachment::Attachment;
pub use buffer::Buffer;
pub use capture::Capture;
pub use commands::Commands;
pub use descriptors::{Binding, Bindings, DescriptorSet, StorageSlot, TextureSlot};
pub use device::{Gpu, GpuOptions};
pub use failure::is_out_of_memory;
pub use frames::{FRAMES_IN_FLIGHT, FrameRing};
pub use host::{HostDevice, HostFrame};
pub use image::{Image, ImageDesc, ImageView, Target, is_srgb};
#[cfg(feature = "window")]
pub use painter::Painter;
pub use pieces::Pieces;
pub use pipeline::{Pipeline, PipelineDesc, Shader};
#[cfg(feature = "shader-reload")]
pub use pipeline_store::Replacements;
pub use raster::{Blend, Depth, Raster};
pub use readback::{Readback, Readbacks};
pub use report::{describe_devices, describe_loader};
pub use sampler::Sampler;
#[cfg(feature = "baselines")]
pub use shader_costs::ShaderCost;
pub use swapchain::{Acquired, Swapchain, Window};
pub use tracking::{Use, Uses};
pub use upload::Uploads;
pub use variants::Variants;
