//! What has been worked out for squares of the lattice. It is only ever a saving: any entry can be made again.

use std::sync::{Arc, Mutex, PoisonError};

use lru::LruCache;
use rustc_hash::FxBuildHasher;

use crate::lattice::Square;

pub trait Bytes {
    fn bytes(&self) -> usize;
}

type Entries<T> = LruCache<Square, Arc<T>, FxBuildHasher>;

pub struct Cache<T> {
    /// With the bytes that they take.
    entries: Mutex<(Entries<T>, usize)>,
    max_bytes: usize,
}

impl<T: Bytes> Cache<T> {
    /// What the table and the allocator add to each entry.
    const ENTRY_BYTES: usize = 160 + size_of::<T>();

    pub fn new(max_bytes: usize) -> Self {
        Self { entries: Mutex::new((LruCache::unbounded_with_hasher(FxBuildHasher), 0)), max_bytes }
    }

    /// `make` runs without the lock, so it may ask for other squares. Two threads may both make one.
    pub fn get(&self, square: Square, make: impl FnOnce() -> T) -> Arc<T> {
        let lock = || self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = lock().0.get(&square) {
            return known.clone();
        }
        let made = Arc::new(make());
        let (entries, bytes) = &mut *lock();
        if entries.put(square, made.clone()).is_none() {
            *bytes += made.bytes() + Self::ENTRY_BYTES;
        }
        while *bytes > self.max_bytes {
            let Some((_, oldest)) = entries.pop_lru() else { break };
            *bytes -= oldest.bytes() + Self::ENTRY_BYTES;
        }
        made
    }
}
