//! Copies from the device that the CPU reads once their frame has finished.

use std::marker::PhantomData;
use std::sync::Arc;

use ash::vk;
use bytemuck::Pod;
use gpu_allocator::MemoryLocation;

use super::tracking::Tracked;
use super::{Access, Buffer, Commands, FRAMES_IN_FLIGHT, Gpu, Uses};
use crate::Result;

/// Cached host memory for each frame in flight.
pub struct Readback<T> {
    slots: Vec<Buffer>,
    holds: PhantomData<T>,
}

impl<T: Pod> Readback<T> {
    pub fn new(gpu: &Arc<Gpu>, name: &str, count: usize) -> Result<Self> {
        let slots = (0..FRAMES_IN_FLIGHT).map(|slot| host_buffer::<T>(gpu, &format!("{name} readback {slot}"), count));
        Ok(Self { slots: slots.collect::<Result<_>>()?, holds: PhantomData })
    }

    /// Meaningful once the slot's frame has finished.
    pub fn values(&self, slot: usize) -> &[T] {
        mapped(&self.slots[slot])
    }
}

struct BufferCopy {
    from: (vk::Buffer, Tracked),
    to: (vk::Buffer, Tracked),
    region: vk::BufferCopy,
}

/// What one frame reads back.
pub struct Readbacks {
    slot: usize,
    copies: Vec<BufferCopy>,
}

impl Readbacks {
    pub fn new(slot: usize) -> Self {
        Self { slot, copies: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.copies.clear();
    }

    /// Fills the whole of `to`, at the end of the frame.
    pub fn read<T>(&mut self, from: &Buffer, offset: usize, to: &Readback<T>) {
        let to = &to.slots[self.slot];
        let region = vk::BufferCopy { src_offset: offset as u64, dst_offset: 0, size: to.size() };
        self.copies.push(BufferCopy {
            from: (from.raw, from.tracked.clone()),
            to: (to.raw, to.tracked.clone()),
            region,
        });
    }

    pub fn uses(&self) -> Uses<'_> {
        Uses::of(self.copies.iter().map(|copy| copy.from.1.used(Access::COPY_READ)))
    }

    pub fn record(&self, commands: &Commands) {
        commands.pass(c"readback", || {
            for BufferCopy { from, to, region } in &self.copies {
                // The host has finished with it by the time that it submits this.
                to.1.assume(Access::COPY_WRITE);
                commands.copy(from.0, to.0, *region);
            }
        });
    }

    /// Waiting alone does not make a copy visible to the host.
    pub fn host_uses(&self) -> Uses<'_> {
        Uses::of(self.copies.iter().map(|copy| copy.to.1.used(Access::HOST_READ)))
    }
}

/// Copies `count` values from a resource to the host, by `copy`, and waits.
pub(super) fn read_now<T: Pod>(
    gpu: &Arc<Gpu>,
    from: &Tracked,
    count: usize,
    copy: impl FnOnce(&Commands, &Buffer),
) -> Result<Vec<T>> {
    let to = host_buffer::<T>(gpu, "copy", count)?;
    gpu.run("read back", |commands| {
        commands.barrier("a copy is taken too soon", [[from.used(Access::COPY_READ), to.used(Access::COPY_WRITE)]]);
        copy(commands, &to);
        commands.barrier("a copy is read before it is taken", [[to.used(Access::HOST_READ)]]);
    })?;
    Ok(mapped(&to).to_vec())
}

impl Buffer {
    /// Copies the whole buffer to the host, and waits.
    pub fn read_now<T: Pod>(&self) -> Result<Vec<T>> {
        let region = vk::BufferCopy::default().size(self.size());
        let count = self.size() as usize / size_of::<T>();
        read_now(&self.gpu, &self.tracked, count, |commands, to| commands.copy(self.raw, to.raw, region))
    }
}

fn host_buffer<T>(gpu: &Arc<Gpu>, name: &str, count: usize) -> Result<Buffer> {
    Buffer::in_memory(gpu, name, count * size_of::<T>(), vk::BufferUsageFlags::TRANSFER_DST, MemoryLocation::GpuToCpu)
}

fn mapped<T: Pod>(buffer: &Buffer) -> &[T] {
    bytemuck::cast_slice(&buffer.memory.mapped_slice().expect("readback memory is mapped")[..buffer.size() as usize])
}
