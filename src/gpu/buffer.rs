//! Buffers on the device, and buffers that the host reads back.

use std::marker::PhantomData;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::Pod;
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::Allocation;

use super::failure::Doing;
use super::journal::Made;
use super::{Access, Barrier, Gpu};
use crate::Result;

pub struct Buffer {
    pub(super) raw: vk::Buffer,
    size: u64,
    memory: Allocation,
    gpu: Arc<Gpu>,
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

    /// Writes from element `first` on, after all earlier work, and waits.
    pub fn write_now<T: Pod>(&self, first: usize, values: &[T]) -> Result<()> {
        if values.is_empty() {
            return Ok(());
        }
        let staging = Self::staging(&self.gpu, "write", bytemuck::cast_slice(values))?;
        self.gpu.run("write", |commands| {
            let barrier = Barrier::buffer(self, Access::ANYTHING, Access::COPY_WRITE);
            commands.barrier("overwrite while in use", &[barrier]);
            let dst_offset = (first * size_of::<T>()) as u64;
            commands.upload(&staging, self.raw, &[vk::BufferCopy { src_offset: 0, dst_offset, size: staging.size }]);
            commands.barrier("use before filled", &[barrier.reversed()]);
        })
    }

    /// Sets every word, and waits.
    pub fn fill_now(&self, word: u32) -> Result<()> {
        self.gpu.run("fill", |commands| {
            commands.fill(self, word);
            commands.barrier("use before filled", &[Barrier::buffer(self, Access::CLEAR, Access::ANYTHING)]);
        })
    }

    /// Copies the whole buffer to the host, and waits.
    #[cfg(test)]
    pub fn read_now<T: Pod>(&self) -> Result<Vec<T>> {
        let copy = Readback::<T>::new(&self.gpu, "copy", self.size as usize / size_of::<T>())?;
        self.gpu.run("read", |commands| {
            let barrier = Barrier::buffer(self, Access::ANYTHING, Access::COPY_READ);
            commands.barrier("copy before written", &[barrier]);
            commands.copy(self, 0, &copy);
            commands.barrier("host reads before copied", &[copy.for_host(), barrier.reversed()]);
        })?;
        Ok(copy.values().to_vec())
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub(super) fn staging(gpu: &Arc<Gpu>, name: &str, bytes: &[u8]) -> Result<Self> {
        let mut buffer = Self::for_upload(gpu, &format!("{name} staging"), bytes.len())?;
        buffer.mapped_mut()[..bytes.len()].copy_from_slice(bytes);
        Ok(buffer)
    }

    pub(super) fn for_upload(gpu: &Arc<Gpu>, name: &str, size: usize) -> Result<Self> {
        Self::in_memory(gpu, name, size, Usage::TRANSFER_SRC, MemoryLocation::CpuToGpu)
    }

    /// Slow, as upload memory is not cached.
    pub(super) fn staged(&self, offset: u64, size: u64) -> Vec<u8> {
        self.memory.mapped_slice().expect("upload memory is mapped")[offset as usize..][..size as usize].to_vec()
    }

    pub(super) fn mapped_mut(&mut self) -> &mut [u8] {
        self.memory.mapped_slice_mut().expect("upload memory is mapped")
    }

    fn in_memory(gpu: &Arc<Gpu>, name: &str, size: usize, usage: Usage, location: MemoryLocation) -> Result<Self> {
        let size = size as u64;
        let info = vk::BufferCreateInfo::default().size(size).usage(usage);
        let raw = gpu.created(name, unsafe { gpu.raw.create_buffer(&info, None) })?;
        if location != MemoryLocation::CpuToGpu {
            gpu.note(|| Made::Buffer { handle: raw, size, usage });
        }
        let mut buffer = Self { raw, size, memory: Allocation::default(), gpu: gpu.clone() };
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

/// Cached host memory that copies write and the CPU reads.
pub struct Readback<T> {
    buffer: Buffer,
    holds: PhantomData<T>,
}

impl<T: Pod> Readback<T> {
    pub fn new(gpu: &Arc<Gpu>, name: &str, count: usize) -> Result<Self> {
        let size = count * size_of::<T>();
        let buffer = Buffer::in_memory(gpu, name, size, Usage::TRANSFER_DST, MemoryLocation::GpuToCpu)?;
        Ok(Self { buffer, holds: PhantomData })
    }

    /// The barrier that makes a copy visible to the host, which waiting alone does not.
    pub fn for_host(&self) -> Barrier {
        Barrier::buffer(&self.buffer, Access::COPY_WRITE, Access::HOST_READ)
    }

    /// Meaningful once the commands that fill it have finished.
    pub fn values(&self) -> &[T] {
        let mapped = self.buffer.memory.mapped_slice().expect("readback memory is mapped");
        bytemuck::cast_slice(&mapped[..self.buffer.size as usize])
    }
}

impl<T> std::ops::Deref for Readback<T> {
    type Target = Buffer;

    fn deref(&self) -> &Buffer {
        &self.buffer
    }
}
