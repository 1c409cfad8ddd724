//! A thin layer over Vulkan that knows no planet. Every object is named at creation and freed on
//! drop, and all of the crate's `unsafe` is here.
//!
//! The blocks below are sound for two reasons, which they do not repeat: each wrapper holds an `Arc` of
//! the [`Gpu`] that made its handles, and their owner waits for the device before it drops or rewrites
//! anything that a submitted frame uses.
#![allow(unsafe_code)]

mod access;
mod adapter;
mod attachment;
mod buffer;
mod capture;
mod commands;
mod descriptors;
mod device;
mod failure;
mod frames;
mod host;
mod image;
mod instance;
pub mod journal;
#[cfg(feature = "window")]
mod painter;
mod pipeline;
#[cfg(test)]
mod probe;
mod relay;
mod routines;
mod sampler;
mod swapchain;
mod timing;
mod upload;
mod variants;
#[cfg(feature = "window")]
mod window;

pub use access::{Access, Barrier, Barriers};
pub use adapter::{DeviceInfo, DeviceKind, devices};
pub use attachment::Attachment;
pub use buffer::{Buffer, Readback};
pub use capture::Capture;
pub use commands::Commands;
pub use descriptors::{Binding, DescriptorSet};
pub use device::{Gpu, GpuOptions};
pub use frames::{FRAMES_IN_FLIGHT, FrameRing};
pub use host::{HostDevice, HostFrame};
pub use image::{Image, ImageDesc, Target, is_srgb};
#[cfg(feature = "window")]
pub use painter::Painter;
pub use pipeline::{Depth, Pipeline, PipelineDesc, Raster, Shader};
pub use relay::Relay;
pub use routines::Routine;
pub use sampler::Sampler;
pub use swapchain::{Acquired, Swapchain, Window};
pub use upload::Uploads;
pub use variants::Variants;
