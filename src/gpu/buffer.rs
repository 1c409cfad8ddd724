//! Buffers on the device.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Pod;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::Allocation;

use super::failure::Doing;
use super::tracking::{Resource, Tracked};
use super::{Access, Commands, Gpu, Use};
use crate::Result;

pub struct Buffer {
    pub(super) raw: vk::Buffer,
    pub(super) tracked: Tracked,
    size: u64,
    pub(super) memory: Allocation,
    pub(super) gpu: Arc<Gpu>,
}

impl Buffer {
    /// Device memory for `count` values of `T`, which copies can read and write. It holds garbage.
    pub fn new<T: Pod>(gpu: &Arc<Gpu>, name: &str, count: usize, usage: Usage) -> Result<Self> {
        let usage = usage | Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let buffer = Self::in_memory(gpu, name, count * size_of::<T>(), usage, MemoryLocation::GpuOnly)?;
        if gpu.poison_new_memory {
            buffer.fill_now(0xDEAD_BEEF)?;
        }
        Ok(buffer)
    }

    /// A storage buffer for `count` values of `T`.
    pub fn storage<T: Pod>(gpu: &Arc<Gpu>, name: &str, count: usize) -> Result<Self> {
        Self::new::<T>(gpu, name, count, Usage::STORAGE_BUFFER)
    }

    /// Device memory that holds `values`.
    pub fn holding<T: Pod>(gpu: &Arc<Gpu>, name: &str, values: &[T], usage: Usage) -> Result<Self> {
        let buffer = Self::new::<T>(gpu, name, values.len(), usage)?;
        buffer.write_now(0, values).map(|()| buffer)
    }

    pub fn used(&self, access: Access) -> Use<'_> {
        self.tracked.used(access)
    }

    /// Writes from element `first` on, after all earlier work, and waits.
    pub fn write_now<T: Pod>(&self, first: usize, values: &[T]) -> Result<()> {
        if values.is_empty() {
            return Ok(());
        }
        let staging = Self::staging(&self.gpu, "write", &[bytemuck::cast_slice(values)])?;
        let region = vk::BufferCopy { src_offset: 0, dst_offset: (first * size_of::<T>()) as u64, size: staging.size };
        self.set_up(Access::COPY_WRITE, |commands| commands.upload(&staging, self.raw, &[region]))
    }

    /// Copies the whole of a smaller buffer to its start, and waits.
    pub fn copy_now(&self, from: &Self) -> Result<()> {
        self.set_up(Access::COPY_WRITE, |commands| {
            commands.barrier("a copy is taken too soon", [[from.used(Access::COPY_READ)]]);
            commands.copy(from.raw, self.raw, vk::BufferCopy::default().size(from.size));
        })
    }

    /// Sets every word, and waits.
    pub fn fill_now(&self, word: u32) -> Result<()> {
        self.set_up(Access::CLEAR, |commands| commands.fill(self.raw, word))
    }

    /// Between two full barriers, so that a pass need not list a buffer that no frame writes.
    fn set_up(&self, access: Access, write: impl FnOnce(&Commands)) -> Result<()> {
        self.gpu.run("fill a buffer", |commands| {
            self.tracked.assume(Access::ANYTHING);
            commands.barrier("a buffer is filled while in use", [[self.used(access)]]);
            write(commands);
            commands.barrier("a buffer is used before it is filled", [[self.used(Access::ANYTHING)]]);
            self.tracked.assume(Access::NOTHING);
        })
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// It holds the parts one after another.
    pub(super) fn staging(gpu: &Arc<Gpu>, name: &str, parts: &[&[u8]]) -> Result<Self> {
        let mut buffer = Self::for_upload(gpu, &format!("{name} staging"), parts.iter().map(|part| part.len()).sum())?;
        let mut start = 0;
        for part in parts {
            buffer.mapped_mut()[start..][..part.len()].copy_from_slice(part);
            start += part.len();
        }
        Ok(buffer)
    }

    pub(super) fn for_upload(gpu: &Arc<Gpu>, name: &str, size: usize) -> Result<Self> {
        Self::in_memory(gpu, name, size, Usage::TRANSFER_SRC, MemoryLocation::CpuToGpu)
    }

    /// Slow, as upload memory is not cached.
    #[cfg(feature = "baselines")]
    pub(super) fn staged(&self, offset: u64, size: u64) -> Vec<u8> {
        self.memory.mapped_slice().expect("upload memory is mapped")[offset as usize..][..size as usize].to_vec()
    }

    pub(super) fn mapped_mut(&mut self) -> &mut [u8] {
        self.memory.mapped_slice_mut().expect("upload memory is mapped")
    }

    pub(super) fn in_memory(
        gpu: &Arc<Gpu>,
        name: &str,
        size: usize,
        usage: Usage,
        location: MemoryLocation,
    ) -> Result<Self> {
        let size = size as u64;
        let info = vk::BufferCreateInfo::default().size(size).usage(usage);
        let raw = gpu.created(name, unsafe { gpu.raw.create_buffer(&info, None) })?;
        if location != MemoryLocation::CpuToGpu {
            trace!(gpu, Made::Buffer { handle: raw, size, usage });
        }
        let mut buffer = Self {
            raw,
            tracked: Tracked::new(Resource::Buffer(raw)),
            size,
            memory: Allocation::default(),
            gpu: gpu.clone(),
        };
        let mut requirements = unsafe { gpu.raw.get_buffer_memory_requirements(raw) };
        // Mapped memory is cast to structs that hold 16-byte vectors.
        requirements.alignment = requirements.alignment.max(16);
        buffer.memory = gpu.allocate(name, requirements, location, true)?;
        unsafe { gpu.raw.bind_buffer_memory(raw, buffer.memory.memory(), buffer.memory.offset()) }
            .doing("binding a buffer")?;
        Ok(buffer)
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        unsafe { self.gpu.raw.destroy_buffer(self.raw, None) };
        self.gpu.free(&mut self.memory);
    }
}
