//! Pieces of large rasters that were read lately. Those of files share one budget, and those of servers another.

use std::any::Any;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use glam::IVec2;
use lru::LruCache;

use super::pixel::Pixel;
use super::plane::Plane;
use crate::{Error, Result, net};

/// A streamed piece is only needed while the tiles over it are made, and the disk cache has it after that.
const MAX_BYTES: [usize; 2] = [320 << 20, 96 << 20];
/// What a piece costs apart from its contents.
const OVERHEAD_BYTES: usize = 256;

/// A piece, and the lock of whoever is making it.
type Slot = Arc<(OnceLock<Arc<dyn Any + Send + Sync>>, Mutex<()>)>;

struct Cache {
    pieces: LruCache<(Shelf, IVec2), (Slot, usize)>,
    bytes: usize,
}

static CACHES: LazyLock<[Mutex<Cache>; 2]> =
    LazyLock::new(|| MAX_BYTES.map(|_| Mutex::new(Cache { pieces: LruCache::unbounded(), bytes: 0 })));

/// One grid of pieces. What is left on it when its owner goes is evicted in time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shelf {
    number: u64,
    is_streamed: bool,
}

impl Shelf {
    pub fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self { number: NEXT.fetch_add(1, Ordering::Relaxed), is_streamed: false }
    }

    /// Whoever is in a hurry only gets what is on it already.
    pub fn streamed() -> Self {
        Self { is_streamed: true, ..Self::new() }
    }

    /// A piece, which is made once however many threads ask. `make` must not use rayon, whose threads may be waiting
    /// here. A failure is not kept.
    pub fn get<P: Pixel>(self, place: IVec2, make: impl FnOnce() -> Result<Plane<P>>) -> Result<Arc<Plane<P>>> {
        self.get_any(place, |plane: &Plane<P>| size_of_val(&*plane.values), make)
    }

    /// The same for anything, whose size `bytes` tells.
    pub fn get_any<T: Send + Sync + 'static>(
        self,
        place: IVec2,
        bytes: impl FnOnce(&T) -> usize,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let (slot, lacking) = (self.slot(place, None), || Error::System("the data have not come yet".into()));
        let own = |piece: Arc<dyn Any + Send + Sync>| piece.downcast().expect("a shelf holds one kind of piece");
        if self.is_streamed && net::is_hurried() {
            return slot.0.get().cloned().map(own).ok_or_else(lacking);
        }
        let _making = slot.1.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(piece) = slot.0.get() {
            return Ok(own(piece.clone()));
        }
        let (misses, made) = (net::misses(), Arc::new(make()?));
        if net::misses() != misses {
            return Err(lacking());
        }
        let _ = slot.0.set(made.clone());
        self.slot(place, Some((slot.clone(), bytes(&made))));
        Ok(made)
    }

    pub fn remove(self, place: IVec2) {
        self.slot(place, Some(Default::default()));
    }

    /// Finds or adds a place's slot, or puts in one that has been filled, with its size.
    fn slot(self, place: IVec2, filled: Option<(Slot, usize)>) -> Slot {
        let index = usize::from(self.is_streamed);
        let mut cache = CACHES[index].lock().unwrap_or_else(PoisonError::into_inner);
        if let (Some((slot, _)), None) = (cache.pieces.get(&(self, place)), &filled) {
            return slot.clone();
        }
        let (slot, bytes) = filled.unwrap_or_default();
        cache.bytes += bytes + OVERHEAD_BYTES;
        cache.bytes -= cache.pieces.pop(&(self, place)).map_or(0, |(_, old)| old);
        // One that is larger than the whole budget must outlast the empty slots that follow it.
        while cache.bytes > MAX_BYTES[index]
            && (bytes > 0 || cache.pieces.len() > 1 << 16)
            && let Some((_, (_, freed))) = cache.pieces.pop_lru()
        {
            cache.bytes -= freed;
        }
        cache.pieces.put((self, place), (slot.clone(), bytes + OVERHEAD_BYTES));
        slot
    }
}
