//! A record of everything that is made and done on a device, from which another API can do the very same.
#![allow(missing_docs)]

use std::sync::{Mutex, PoisonError};

use ash::vk;
use glam::{UVec2, UVec3};

use super::{Depth, Shader};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    Uniform(vk::Buffer),
    Storage(vk::Buffer),
    /// All of its mips, or one.
    Texture(vk::Image, Option<u32>),
    StorageImage(vk::Image, u32),
    Sampler(vk::Sampler),
}

#[derive(Clone, Copy)]
pub struct Attached {
    pub image: vk::Image,
    pub layer: u32,
    pub load: vk::AttachmentLoadOp,
    pub resolved: Option<vk::Image>,
}

pub struct Rasterised {
    pub colour_formats: Vec<vk::Format>,
    pub depth: Depth,
    pub cull_back_faces: bool,
    pub multisampled: bool,
    pub alpha_to_coverage: bool,
    pub keep_brightest: bool,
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
        shaders: Vec<Shader>,
        constants: Vec<u32>,
        push_bytes: u32,
        raster: Option<Rasterised>,
    },
}

pub enum Command {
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
        most: u32,
    },
}

/// What a frame took by itself, with nothing else in flight.
#[derive(Clone, Copy)]
pub struct Cost {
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

#[derive(Default)]
pub struct Journal(Mutex<Vec<Entry>>);

impl Journal {
    pub fn add(&self, entry: Entry) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(entry);
    }

    pub fn take(&self) -> Vec<Entry> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
