//! How large a pool is, and how it grows with what a view needs, as far as the GPU's memory allows.

use crate::gpu::{Gpu, is_out_of_memory};
use crate::{Error, Result};

/// What never changes about a pool.
#[derive(Clone, Copy)]
pub struct PoolLimits {
    /// The scene's key for its size, and that key's value.
    pub key: &'static str,
    pub given: Option<u32>,
    /// What it holds, in the plural, and what is the worse for the lack of them.
    pub items: &'static str,
    pub symptom: &'static str,
    /// Enough for the roots.
    pub least: u32,
    /// As many as it takes whatever the budget says: with fewer, the picture is of no use.
    pub useful: u32,
    /// As many as it grows to unless it is given a size, and as many as the device can address.
    pub ceiling: u32,
    pub device_most: u32,
    pub item_bytes: u64,
    /// Of the spare memory, which other pools need too.
    pub memory_share: f64,
}

pub struct PoolSize {
    limits: PoolLimits,
    capacity: u32,
    /// Memory was too short for more than this.
    afforded: Option<u32>,
}

impl PoolSize {
    /// It starts with the least capacity.
    pub fn new(limits: PoolLimits) -> Result<Self> {
        let PoolLimits { key, given, items, device_most, least, .. } = limits;
        match given.filter(|&given| given > device_most) {
            Some(given) => Err(Error::input(key, format!("{given} {items} do not fit this device; {device_most} do"))),
            None => Ok(Self { limits, capacity: least, afforded: None }),
        }
    }

    pub fn capacity(&self) -> u32 {
        self.capacity
    }

    /// As far as it can ever grow.
    pub fn most(&self) -> u32 {
        self.limits.given.unwrap_or(self.limits.ceiling.min(self.limits.device_most))
    }

    /// The capacity to grow to, if any, for a picture that usually needs so many, and was refused so many more.
    pub fn wanted(&self, usual: u32, refused: u32) -> Option<u32> {
        // Growing waits for the GPU, so it goes in long strides.
        let needed = if refused > 0 { (self.capacity + refused).max(self.capacity / 4 * 5) } else { 0 };
        let wanted = self.limits.given.unwrap_or(usual.max(needed)).min(self.most());
        Some(wanted.min(self.afforded.unwrap_or(u32::MAX))).filter(|&wanted| wanted > self.capacity)
    }

    /// Has `make` make a pool of `wanted`, or of fewer if memory is short. `None` means that the old one has to do.
    pub fn grow<T>(&mut self, gpu: &Gpu, wanted: u32, mut make: impl FnMut(u32) -> Result<T>) -> Result<Option<T>> {
        let PoolLimits { given, useful, item_bytes, memory_share, .. } = self.limits;
        let affordable = ((memory_share * gpu.spare_bytes() as f64 / item_bytes as f64) as u32).max(useful);
        let mut capacity = if given.is_some() { wanted } else { wanted.min(affordable) };
        let made = loop {
            if capacity <= self.capacity {
                break None;
            }
            match make(capacity) {
                Err(error) if is_out_of_memory(&error) => capacity = capacity / 3 * 2,
                made => break Some(made?),
            }
        };
        self.capacity = self.capacity.max(capacity);
        self.afforded = (self.capacity < wanted).then_some(self.capacity).or(self.afforded);
        Ok(made)
    }

    /// Goes back to the least capacity. If memory has run out, it will only regain half of what it had.
    pub fn shrink(&mut self, has_run_out: bool) {
        let had = std::mem::replace(&mut self.capacity, self.limits.least);
        self.afforded = match has_run_out {
            true if had > self.capacity => Some((had / 2).max(self.capacity)),
            true => self.afforded,
            false => None,
        };
    }

    /// What to tell the user, if the pool has fallen short and cannot grow.
    pub fn warning(&self, refused: u32) -> Option<String> {
        let (PoolLimits { key, items, symptom, device_most, .. }, capacity) = (self.limits, self.capacity);
        let is_starved = self.afforded.is_some_and(|afforded| afforded <= capacity);
        if refused == 0 || self.wanted(0, refused).is_some() {
            return is_starved.then(|| format!("The GPU is short of memory, so {key} is only {capacity} {items}."));
        }
        let remedy = match (is_starved, capacity == device_most) {
            (true, _) => format!("The GPU has no memory for a larger {key}: use a smaller size or a lower quality"),
            (_, true) => format!("This device allows no larger {key}: use a smaller size or a lower quality"),
            _ => format!("Raise {key}"),
        };
        Some(format!("There is room for only {capacity} {items}, so {symptom}. {remedy}."))
    }
}
