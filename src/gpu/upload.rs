//! One frame's uploads: bytes staged in host memory, and the copies that deliver them.

use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;
use glam::UVec2;

use super::tracking::{MAX_USES, Tracked};
use super::{Access, Buffer, Commands, Gpu, Target, Uses};
use crate::Result;

/// Enough for any texel size, and for `optimalBufferCopyOffsetAlignment` to matter little.
const ALIGNMENT: usize = 16;

/// Regions in the order of their destinations, so that each destination takes one command.
struct Copies<To, Region> {
    destinations: Vec<To>,
    regions: Vec<Region>,
}

impl<To: Copy + Ord, Region> Copies<To, Region> {
    fn new() -> Self {
        Self { destinations: Vec::with_capacity(1024), regions: Vec::with_capacity(1024) }
    }

    fn clear(&mut self) {
        self.destinations.clear();
        self.regions.clear();
    }

    fn add(&mut self, to: To, region: Region) {
        let index = self.destinations.partition_point(|other| *other <= to);
        self.destinations.insert(index, to);
        self.regions.insert(index, region);
    }

    fn by_destination(&self) -> impl Iterator<Item = (To, &[Region])> {
        let mut rest = &self.regions[..];
        self.destinations.chunk_by(To::eq).filter_map(move |same| Some((same[0], rest.split_off(..same.len())?)))
    }
}

/// Destinations within one frame must not overlap: its copies run in no particular order.
pub struct Uploads {
    staging: Buffer,
    used: usize,
    to_buffers: Copies<vk::Buffer, vk::BufferCopy>,
    /// Each image comes with the bytes in a texel.
    to_images: Copies<(vk::Image, u32), vk::BufferImageCopy>,
    zeroed: Vec<vk::Buffer>,
    written: Vec<(Tracked, Access)>,
}

impl Uploads {
    pub fn new(gpu: &Arc<Gpu>, name: &str, capacity_bytes: usize) -> Result<Self> {
        let staging = Buffer::for_upload(gpu, name, capacity_bytes)?;
        let (zeroed, written) = (Vec::new(), Vec::with_capacity(MAX_USES));
        Ok(Self { staging, used: 0, to_buffers: Copies::new(), to_images: Copies::new(), zeroed, written })
    }

    pub fn capacity_bytes(&self) -> usize {
        self.staging.size() as usize
    }

    /// The staging space that one write of `bytes` takes. Each user budgets its own share with this.
    pub const fn space_for(bytes: usize) -> usize {
        bytes.next_multiple_of(ALIGNMENT)
    }

    /// Forgets the last frame's uploads, which must have finished.
    pub fn clear(&mut self) {
        self.used = 0;
        self.to_buffers.clear();
        self.to_images.clear();
        self.zeroed.clear();
        self.written.clear();
    }

    /// Fills a whole buffer with zeros.
    pub fn zero(&mut self, buffer: &Buffer) {
        self.zeroed.push(buffer.raw);
        self.note(&buffer.tracked, Access::CLEAR);
    }

    /// Writes `values` to a buffer of `T`, from element `first` on.
    pub fn write<T: Pod>(&mut self, to: &Buffer, first: usize, values: &[T]) {
        if !values.is_empty() {
            let src_offset = self.stage(values);
            let (dst_offset, size) = ((first * size_of::<T>()) as u64, size_of_val(values) as u64);
            self.to_buffers.add(to.raw, vk::BufferCopy { src_offset, dst_offset, size });
            self.note(&to.tracked, Access::COPY_WRITE);
        }
    }

    /// Writes a rectangle of an image's first mip.
    pub fn write_image<T: Pod>(&mut self, to: &Target, corner: UVec2, size: UVec2, texels: &[T]) {
        let offset = self.stage(texels);
        let texel_bytes = size_of_val(texels) as u32 / size.element_product();
        self.to_images.add((to.image, texel_bytes), to.region(offset, 0, 1, corner, size));
        self.note(&to.tracked, Access::COPY_WRITE);
    }

    pub fn uses(&self) -> Uses<'_> {
        Uses::of(self.written.iter().map(|(tracked, access)| tracked.used(*access)))
    }

    pub fn record(&self, commands: &Commands) {
        commands.pass(c"upload", || {
            for (to, regions) in self.to_buffers.by_destination() {
                commands.upload(&self.staging, to, regions);
            }
            for ((to, texel_bytes), regions) in self.to_images.by_destination() {
                let bytes_in = |size: vk::Extent3D| (size.width * size.height * texel_bytes).into();
                commands.upload_image(&self.staging, to, regions, bytes_in);
            }
            self.zeroed.iter().for_each(|&buffer| commands.fill(buffer, 0));
        });
    }

    fn note(&mut self, to: &Tracked, access: Access) {
        if self.written.iter().all(|(other, _)| other.resource != to.resource) {
            self.written.push((to.clone(), access));
        }
    }

    fn stage<T: Pod>(&mut self, values: &[T]) -> u64 {
        let (start, bytes) = (self.used, bytemuck::cast_slice(values));
        self.staging.mapped_mut()[start..start + bytes.len()].copy_from_slice(bytes);
        self.used += Self::space_for(bytes.len());
        start as u64
    }
}
