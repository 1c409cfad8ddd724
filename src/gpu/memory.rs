//! A device's memory: allocating it, and how much more there is to be had.

use std::sync::{MutexGuard, PoisonError};

use ash::{ext, vk};
use gpu_allocator::MemoryLocation;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme, Allocator};

use super::failure::{Doing, too_large};
use super::{DeviceKind, Gpu};
use crate::Result;

/// Where the driver gives no budget, the rest of its heap is left to the desktop and other programs.
const SHARE_OF_HEAP: f64 = 0.8;

pub(super) struct MemoryLimits {
    max_allocation_bytes: u64,
    has_budget: bool,
}

impl MemoryLimits {
    pub fn of(instance: &ash::Instance, device: vk::PhysicalDevice) -> Self {
        let mut maintenance = vk::PhysicalDeviceMaintenance3Properties::default();
        let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut maintenance);
        unsafe { instance.get_physical_device_properties2(device, &mut properties) };
        let offered = unsafe { instance.enumerate_device_extension_properties(device) }.unwrap_or_default();
        Self {
            max_allocation_bytes: maintenance.max_memory_allocation_size,
            // It only adds to a query of the physical device, so it need not be enabled.
            has_budget: offered.iter().any(|it| it.extension_name_as_c_str() == Ok(ext::memory_budget::NAME)),
        }
    }
}

impl Gpu {
    /// Bytes taken from the driver, used or not.
    pub fn allocated_bytes(&self) -> u64 {
        self.allocator().capacity()
    }

    /// `maxMemoryAllocationSize`.
    pub fn max_allocation_bytes(&self) -> u64 {
        #[cfg(test)]
        if let Some(bytes) = self.probe.memory.lock().unwrap().max_allocation_bytes {
            return bytes;
        }
        self.memory_limits.max_allocation_bytes
    }

    /// What is left of the budget in the device's own memory. Past it, a driver fails or pages to the host.
    pub fn spare_bytes(&self) -> u64 {
        #[cfg(test)]
        if let Some(bytes) = self.probe.memory.lock().unwrap().budget_bytes {
            return bytes.saturating_sub(self.allocated_bytes());
        }
        // A software driver's heap is a made-up figure.
        if self.info().kind == DeviceKind::Software {
            return u64::MAX;
        }
        let mut budget = vk::PhysicalDeviceMemoryBudgetPropertiesEXT::default();
        let mut properties = vk::PhysicalDeviceMemoryProperties2::default();
        if self.memory_limits.has_budget {
            properties = properties.push_next(&mut budget);
        }
        unsafe { self.instance.raw.get_physical_device_memory_properties2(self.adapter.raw, &mut properties) };
        let memory = properties.memory_properties;
        spare_in(memory.memory_heaps_as_slice(), &budget, self.allocated_bytes())
    }

    pub(super) fn allocate(
        &self,
        name: &str,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        linear: bool,
    ) -> Result<Allocation> {
        let task = format!("allocating {} MiB for \"{name}\"", requirements.size.div_ceil(1 << 20));
        if requirements.size > self.max_allocation_bytes() {
            return Err(too_large(&task, self.max_allocation_bytes()));
        }
        #[cfg(test)]
        if let Some(bytes) = self.probe.memory.lock().unwrap().fails_above_bytes
            && self.allocator().generate_report().total_allocated_bytes + requirements.size > bytes
        {
            return Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY).doing(&task);
        }
        let allocation_scheme = AllocationScheme::GpuAllocatorManaged;
        let desc = AllocationCreateDesc { name, requirements, location, linear, allocation_scheme };
        self.allocator().allocate(&desc).doing(&task)
    }

    pub(super) fn free(&self, allocation: &mut Allocation) {
        // This only fails for memory that some other allocator made.
        let _ = self.allocator().free(std::mem::take(allocation));
    }

    fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// In the largest heap of the device's own. `budget` is all zeros if the driver gives none.
fn spare_in(heaps: &[vk::MemoryHeap], budget: &vk::PhysicalDeviceMemoryBudgetPropertiesEXT, own_bytes: u64) -> u64 {
    let local = heaps.iter().enumerate().filter(|(_, heap)| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
    local.max_by_key(|(_, heap)| heap.size).map_or(0, |(index, heap)| match budget.heap_budget[index] {
        0 => ((SHARE_OF_HEAP * heap.size as f64) as u64).saturating_sub(own_bytes),
        bytes => bytes.saturating_sub(budget.heap_usage[index].max(own_bytes)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_spare_is_in_the_cards_main_heap() {
        let heap = |size, flags| vk::MemoryHeap { size, flags };
        let (local, host) = (vk::MemoryHeapFlags::DEVICE_LOCAL, vk::MemoryHeapFlags::empty());
        let (heaps, mut budget) = ([heap(16_000, host), heap(2000, local), heap(256, local)], <_>::default());
        assert_eq!(spare_in(&heaps, &budget, 600), 1000);
        (budget.heap_budget[1], budget.heap_usage[1]) = (900, 700);
        assert_eq!([600, 1000].map(|own_bytes| spare_in(&heaps, &budget, own_bytes)), [200, 0]);
    }
}
