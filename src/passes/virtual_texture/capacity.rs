//! Growing the page cache, and giving its memory back.

use glam::UVec2;

use super::{Pages, VirtualTexture};
use crate::Result;
use crate::passes::common::Shared;

impl VirtualTexture {
    /// The capacity that the cache would grow to for pictures of a size, or because it has refused pages.
    pub fn wanted_capacity(&self, size: UVec2) -> Option<u32> {
        self.size.wanted(Pages::usual_capacity(size), self.streamer.cache.refused())
    }

    /// Keeps every page. The device must be idle.
    pub fn grow(&mut self, Shared { gpu, constants, .. }: &Shared, wanted: u32) -> Result<()> {
        let larger = self.size.grow(gpu, wanted, |capacity| {
            let larger = Pages::new(gpu, capacity, self.pages.is_compressed)?;
            if self.streamer.cache.len() > 0 {
                larger.copy_now(&self.pages)?;
            }
            self.bake.rebind(gpu, constants, &larger).map(|()| larger)
        })?;
        if let Some(larger) = larger {
            self.streamer.cache.grow(larger.capacity);
            let outgrown = std::mem::replace(&mut self.pages, larger);
            self.least.get_or_insert(outgrown);
        }
        Ok(())
    }

    /// Drops every page, and the room for all but the roots'. The device must be idle.
    pub fn shrink(&mut self, Shared { gpu, constants, .. }: &Shared, has_run_out: bool) -> Result<()> {
        if let Some(least) = &self.least {
            self.bake.rebind(gpu, constants, least)?;
        }
        self.least.take().into_iter().for_each(|least| self.pages = least);
        self.size.shrink(has_run_out);
        self.clear();
        Ok(())
    }

    #[cfg(test)]
    pub fn capacity(&self) -> u32 {
        self.pages.capacity
    }

    pub fn warning(&self) -> Option<String> {
        self.size.warning(self.streamer.cache.refused())
    }
}
