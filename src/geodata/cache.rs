//! Pieces of large rasters that were read lately. All rasters share one budget.

use std::any::Any;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use glam::IVec2;
use lru::LruCache;

use super::pixel::Pixel;
use super::plane::Plane;
use crate::Result;

const MAX_BYTES: usize = 320 << 20;

type Slot = Arc<OnceLock<Result<Arc<dyn Any + Send + Sync>>>>;

struct Cache {
    pieces: LruCache<(Shelf, IVec2), (Slot, usize)>,
    bytes: usize,
}

static CACHE: LazyLock<Mutex<Cache>> = LazyLock::new(|| Mutex::new(Cache { pieces: LruCache::unbounded(), bytes: 0 }));

/// One grid of pieces. What is left on it when its owner goes is evicted in time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shelf(u64);

impl Shelf {
    pub fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }

    /// A piece of about `size`, which is made once however many threads ask. `make` must not use rayon, whose
    /// threads may be waiting here.
    pub fn get<P: Pixel>(
        self,
        place: IVec2,
        size: IVec2,
        make: impl FnOnce() -> Result<Plane<P>>,
    ) -> Result<Arc<Plane<P>>> {
        let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = match cache.pieces.get(&(self, place)) {
            Some((slot, _)) => slot.clone(),
            None => {
                let (slot, bytes) = (Slot::default(), size_of::<P>() * size.x as usize * size.y as usize + 256);
                cache.bytes += bytes;
                while cache.bytes > MAX_BYTES
                    && let Some((_, (_, freed))) = cache.pieces.pop_lru()
                {
                    cache.bytes -= freed;
                }
                cache.pieces.put((self, place), (slot.clone(), bytes));
                slot
            }
        };
        drop(cache);
        let piece = slot.get_or_init(|| Ok(Arc::new(make()?))).clone()?;
        Ok(piece.downcast().expect("a shelf holds one kind of pixel"))
    }
}
