//! One frame's uploads: bytes staged in host memory, and the copies that deliver them.

use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;
use glam::UVec2;

use super::{Buffer, Commands, Gpu, Target};
use crate::Result;

/// Enough for any texel size, and for `optimalBufferCopyOffsetAlignment` to matter little.
const ALIGNMENT: usize = 16;

enum Copy {
    Buffer(vk::Buffer, vk::BufferCopy),
    /// With its length in bytes.
    Image(vk::Image, vk::BufferImageCopy, u64),
}

/// Destinations within one frame must not overlap: its copies run in no particular order.
pub struct Uploads {
    staging: Buffer,
    used: usize,
    copies: Vec<Copy>,
}

impl Uploads {
    pub fn new(gpu: &Arc<Gpu>, name: &str, capacity_bytes: usize) -> Result<Self> {
        Ok(Self { staging: Buffer::for_upload(gpu, name, capacity_bytes)?, used: 0, copies: Vec::with_capacity(1024) })
    }

    /// The staging space that one write of `bytes` takes. Each user budgets its own share with this.
    pub const fn space_for(bytes: usize) -> usize {
        bytes.next_multiple_of(ALIGNMENT)
    }

    /// Forgets the last frame's uploads, which must have finished.
    pub fn clear(&mut self) {
        self.used = 0;
        self.copies.clear();
    }

    /// Writes `values` to a buffer of `T`, from element `first` on.
    pub fn write<T: Pod>(&mut self, to: &Buffer, first: usize, values: &[T]) {
        if !values.is_empty() {
            let src_offset = self.stage(values);
            let (dst_offset, size) = ((first * size_of::<T>()) as u64, size_of_val(values) as u64);
            self.copies.push(Copy::Buffer(to.raw, vk::BufferCopy { src_offset, dst_offset, size }));
        }
    }

    /// Writes a rectangle of an image's first mip.
    pub fn write_image<T: Pod>(&mut self, to: &Target, corner: UVec2, size: UVec2, texels: &[T]) {
        let offset = self.stage(texels);
        self.copies.push(Copy::Image(to.image, to.region(offset, 0, 1, corner, size), size_of_val(texels) as u64));
    }

    pub fn record(&self, commands: &Commands) {
        for copy in &self.copies {
            match *copy {
                Copy::Buffer(to, region) => commands.upload(&self.staging, to, region),
                Copy::Image(to, region, bytes) => commands.upload_image(&self.staging, to, region, bytes),
            }
        }
    }

    fn stage<T: Pod>(&mut self, values: &[T]) -> u64 {
        let (start, bytes) = (self.used, bytemuck::cast_slice(values));
        self.staging.mapped_mut()[start..start + bytes.len()].copy_from_slice(bytes);
        self.used += Self::space_for(bytes.len());
        start as u64
    }
}
