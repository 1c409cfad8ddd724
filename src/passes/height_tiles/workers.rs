//! The threads that make tiles. A whole chain of them can be under way at once: a tile's heights are sampled without
//! its parent, and the little that needs the parent follows on whichever thread finishes later.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};

use thread_priority::{ThreadPriority, set_current_thread_priority};

use super::residency::Urgency;
use crate::lattice::{LATTICE_LEVELS, Square};
use crate::net::{self, Waiting};
use crate::world::tiles::{Grid, SampledTile, Tile, TileSource, TileTexels};
use crate::{Error, Planet, Result};

pub struct Made {
    pub square: Square,
    pub outcome: Outcome<(Arc<Tile>, TileTexels)>,
}

pub type Outcome<T> = std::result::Result<T, NotMade>;

#[derive(Clone)]
pub enum NotMade {
    Failed(Error),
    /// Its data or its parent have not come. No worker waits for them.
    NotYet(Waiting),
}

type Continuation = Box<dyn FnOnce(Outcome<Arc<Tile>>) + Send>;

enum State {
    Pending(Vec<Continuation>),
    Ready(Outcome<Arc<Tile>>),
}

/// A tile that has been made, or will be. Nothing blocks on one: a source may use rayon itself, and a thread that it
/// left idle could then be given the child of the very tile that it is in the middle of.
#[derive(Clone)]
pub struct Promise(Arc<Mutex<State>>);

impl Promise {
    pub fn kept(tile: Arc<Tile>) -> Self {
        Self(Arc::new(Mutex::new(State::Ready(Ok(tile)))))
    }

    fn then(&self, continuation: Continuation) {
        let tile = match &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner) {
            State::Pending(waiting) => return waiting.push(continuation),
            State::Ready(tile) => tile.clone(),
        };
        continuation(tile);
    }

    fn keep(&self, tile: Outcome<Arc<Tile>>) {
        let before =
            std::mem::replace(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner), State::Ready(tile.clone()));
        if let State::Pending(waiting) = before {
            waiting.into_iter().for_each(|continuation| continuation(tile.clone()));
        }
    }
}

pub struct Workers {
    pub made: Receiver<Made>,
    sender: Sender<Made>,
    /// Jobs hold it weakly, so those that have not begun when the renderer goes are dropped.
    source: Arc<TileSource>,
    grid: Grid,
    threads: rayon::ThreadPool,
}

impl Workers {
    pub fn new(planet: &Planet) -> Result<Self> {
        let threads = rayon::ThreadPoolBuilder::new()
            .thread_name(|index| format!("height tiles {index}"))
            .start_handler(|_| give_way())
            .build()
            .map_err(|cause| Error::System(format!("cannot start worker threads: {cause}")))?;
        let (sender, made) = channel();
        Ok(Self { made, sender, source: Arc::new(planet.drawn_tile_source()?), grid: planet.grid(), threads })
    }

    pub fn count(&self) -> usize {
        self.threads.current_num_threads()
    }

    /// Jobs begin in the order in which they were started. All but the roots have a parent. `held` keeps what an earlier try
    /// waited for.
    pub fn start(&self, square: Square, parent: Option<Promise>, urgency: Urgency, held: Waiting) -> Promise {
        let promise = Promise(Arc::new(Mutex::new(State::Pending(Vec::new()))));
        let (source, grid, sender, own) =
            (Arc::downgrade(&self.source), self.grid, self.sender.clone(), promise.clone());
        self.threads.spawn_fifo(move || {
            let Some(source) = source.upgrade().as_deref().cloned() else { return };
            let sample = || guarded(|| SampledTile::new(&source, &grid, square));
            // Nothing can be drawn without the roots, which keep their slots.
            let priority = square.level + LATTICE_LEVELS * u32::from(urgency == Urgency::Prefetched);
            let sampled = if parent.is_none() { Ok(net::patiently(sample)) } else { net::attempt(priority, sample) };
            let sampled = sampled
                .map_err(|waiting| NotMade::NotYet(waiting.and(held)))
                .and_then(|it| it.map_err(NotMade::Failed));
            let sampled = match sampled {
                Ok(sampled) => sampled,
                Err(why) => {
                    let _ = sender.send(Made { square, outcome: Err(why.clone()) });
                    return own.keep(Err(why));
                }
            };
            let finish = move |parent: Outcome<Option<Arc<Tile>>>| {
                let finished = |parent: Option<Arc<Tile>>| {
                    guarded(|| Ok(Tile::finish(&source, &grid, sampled, parent.as_deref())))
                };
                let outcome = parent.and_then(|parent| finished(parent).map_err(NotMade::Failed));
                let outcome = outcome.map(|(tile, texels)| (Arc::new(tile), texels));
                let tile = outcome.as_ref().map(|(tile, _)| tile.clone()).map_err(NotMade::clone);
                // The renderer may have gone by now.
                let _ = sender.send(Made { square, outcome });
                own.keep(tile);
            };
            match parent {
                Some(parent) => parent.then(Box::new(move |parent| finish(parent.map(Some)))),
                None => finish(Ok(None)),
            }
        });
        promise
    }
}

fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::System("the height source panicked".into())))
}

/// A late tile is better than a late frame, so a worker gives way to other threads, where the system allows that.
fn give_way() {
    // On Linux this is a niceness of 4. Any lower, and tiles come in bursts.
    const BELOW_NORMAL: u8 = if cfg!(target_vendor = "apple") { 25 } else { 37 };
    let _ = BELOW_NORMAL.try_into().map(|value| set_current_thread_priority(ThreadPriority::Crossplatform(value)));
}
