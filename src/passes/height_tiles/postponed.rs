//! Tiles whose data are on their way. They hold no slot and no worker, and are forgotten once nobody wants them, which
//! drops their requests.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::Error;
use crate::lattice::Square;
use crate::net::Waiting;

/// A tile is left behind when it has not been wanted for this long, and for this many rounds. Prefetching only wants
/// its tiles now and then.
const LEFT_BEHIND: Duration = Duration::from_secs(1);
const LEFT_BEHIND_ROUNDS: u32 = 8;

struct Entry {
    waiting: Waiting,
    wanted: Instant,
    idle_rounds: u32,
}

#[derive(Default)]
pub struct Postponed(FxHashMap<Square, Entry>);

impl Postponed {
    pub fn add(&mut self, square: Square, waiting: Waiting) {
        self.0.insert(square, Entry { waiting, wanted: Instant::now(), idle_rounds: 0 });
    }

    pub fn start_round(&mut self) {
        self.0.retain(|_, entry| {
            entry.idle_rounds += 1;
            entry.idle_rounds < LEFT_BEHIND_ROUNDS || entry.wanted.elapsed() < LEFT_BEHIND
        });
    }

    pub fn keep(&mut self, square: Square) {
        if let Some(entry) = self.0.get_mut(&square) {
            (entry.wanted, entry.idle_rounds) = (Instant::now(), 0);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, square: Square) -> bool {
        self.0.contains_key(&square)
    }

    /// Whether it is too soon to try a tile again.
    pub fn waits(&self, square: Square) -> bool {
        self.0.get(&square).is_some_and(|entry| !entry.waiting.is_over())
    }

    /// Why its data have been given up for now.
    pub fn fault(&self, square: Square) -> Option<&Error> {
        self.0.get(&square).filter(|entry| !entry.waiting.is_over())?.waiting.fault()
    }

    /// What it has waited for, as it is tried again.
    pub fn take(&mut self, square: Square) -> Waiting {
        self.0.remove(&square).map(|entry| entry.waiting).unwrap_or_default()
    }
}
