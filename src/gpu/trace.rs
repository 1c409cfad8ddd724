//! The command trace: everything that is made and recorded on a device, for another API to replay.
#![allow(missing_docs)]

use std::ffi::CStr;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use ash::vk;
use glam::{UVec2, UVec3};

pub use super::pipeline::PipelineSource;
use super::{Binding, Commands, FrameRing, Gpu};
pub use super::{Blend, Depth, Raster, Shader};
use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    Uniform(vk::Buffer),
    Storage(vk::Buffer),
    /// All of its mips, or one.
    Texture(vk::Image, Option<u32>),
    StorageImage(vk::Image, u32),
    Sampler(vk::Sampler),
}

impl From<Binding<'_>> for Bound {
    fn from(binding: Binding) -> Self {
        match binding {
            Binding::Uniform(buffer) => Self::Uniform(buffer.raw),
            Binding::Storage(buffer) => Self::Storage(buffer.raw),
            Binding::Texture(view) => Self::Texture(view.image.image, view.mip),
            #[cfg(feature = "window")]
            Binding::Combined(view, _) => Self::Texture(view.image.image, view.mip),
            Binding::StorageImage(view) => Self::StorageImage(view.image.image, view.mip.unwrap_or(0)),
            Binding::Sampler(sampler) => Self::Sampler(sampler.raw),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Attached {
    pub image: vk::Image,
    pub layer: u32,
    pub load: vk::AttachmentLoadOp,
    pub resolved: Option<vk::Image>,
}

/// Something made. A handle may be used again once what it stood for has gone.
pub enum Made {
    Buffer {
        handle: vk::Buffer,
        size: u64,
        usage: vk::BufferUsageFlags,
    },
    Image {
        handle: vk::Image,
        name: String,
        format: vk::Format,
        size: UVec2,
        usage: vk::ImageUsageFlags,
        mips: u32,
        layers: Option<u32>,
        slices: Option<u32>,
        samples: u32,
    },
    Sampler {
        handle: vk::Sampler,
        repeats: bool,
        mips: vk::SamplerMipmapMode,
        max_lod: f32,
        anisotropy: f32,
        compares: bool,
    },
    Binding {
        set: vk::DescriptorSet,
        number: u32,
        to: Bound,
    },
    Pipeline {
        handle: vk::Pipeline,
        source: PipelineSource,
    },
}

pub enum Command {
    /// What follows belongs to the pass of this name.
    Pass(&'static CStr),
    Write {
        to: vk::Buffer,
        offset: u64,
        bytes: Vec<u8>,
    },
    WriteImage {
        to: vk::Image,
        region: vk::BufferImageCopy,
        bytes: Vec<u8>,
    },
    Copy {
        from: vk::Buffer,
        to: vk::Buffer,
        region: vk::BufferCopy,
    },
    CopyToImage {
        from: vk::Buffer,
        to: vk::Image,
        region: vk::BufferImageCopy,
    },
    CopyImage {
        from: vk::Image,
        to: vk::Image,
        region: vk::ImageCopy,
    },
    Zero(vk::Buffer),
    Pipeline(vk::Pipeline),
    Set(u32, vk::DescriptorSet),
    Push(Vec<u8>),
    Dispatch(UVec3),
    DispatchIndirect(vk::Buffer, u64),
    BeginRendering {
        colours: Vec<Attached>,
        depth: Option<Attached>,
    },
    EndRendering,
    Draw {
        vertices: u32,
    },
    /// The count is left out on a device that cannot read one.
    DrawIndirect {
        indices: vk::Buffer,
        draws: vk::Buffer,
        offset: u64,
        count_offset: Option<u64>,
        max_draws: u32,
    },
}

/// What a frame took by itself, with nothing else in flight.
#[derive(Clone, Copy)]
pub struct Cost {
    /// To take in tiles and readbacks, and to work out what to upload, bake and draw.
    pub streaming_ms: f64,
    /// To record and submit.
    pub cpu_ms: f64,
    /// From the start of that until the GPU had finished.
    pub frame_ms: f64,
}

pub enum Entry {
    Made(Made),
    Command(Command),
    /// The commands since the last were submitted. Set-up has no cost.
    Submitted(Option<Cost>),
}

impl From<Made> for Entry {
    fn from(made: Made) -> Self {
        Self::Made(made)
    }
}

impl From<Command> for Entry {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}

#[derive(Default)]
pub struct Trace {
    entries: Mutex<Vec<Entry>>,
    /// Whether frames record every command anew, and use no cached secondary command buffer.
    pub keeps_nothing: AtomicBool,
}

impl Trace {
    pub fn add(&self, entry: Entry) {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner).push(entry);
    }

    pub fn take(&self) -> Vec<Entry> {
        std::mem::take(&mut self.entries.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Gpu {
    /// Records a frame that has run once more, for the trace alone. So tracing is no part of its cost.
    pub fn trace_frame(self: &Arc<Self>, cost: Cost, record: impl FnOnce(&Commands)) -> Result<()> {
        record(&Commands { trace: self.trace.as_ref(), ..FrameRing::with_slots(self, "trace", 1)?.begin(u32::MAX)? });
        trace!(self, Entry::Submitted(Some(cost)));
        Ok(())
    }
}
