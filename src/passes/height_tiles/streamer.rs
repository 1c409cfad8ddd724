//! Turns wanted tiles into resident ones, on worker threads, without making the frame wait.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use glam::{DVec3, ivec2};
use rustc_hash::FxHashSet;
use thread_priority::{ThreadPriority, set_current_thread_priority};

use super::residency::{Residency, Slot};
use crate::base::shader_types::TILE_SHIFT;
use crate::lattice::{RHOMBI, Square};
use crate::world::tiles::{Grid, TILE_SQUARES};
use crate::world::tiles::{Tile, TileSource, TileTexels};
use crate::{Error, HeightBounds, Planet, Region, Result};

/// At most this many tiles are being made at once, and so uploaded in one frame.
pub const MAX_AWAITED: usize = 48;

struct Made {
    square: Square,
    slot: Slot,
    outcome: Result<(Tile, TileTexels)>,
}

pub struct TileStreamer {
    pub(super) grid: Grid,
    /// The whole planet's relief.
    pub(super) relief: HeightBounds,
    pub(super) residency: Residency,
    source: TileSource,
    workers: rayon::ThreadPool,
    made: (Sender<Made>, Receiver<Made>),
    awaited: FxHashSet<Square>,
    /// Wanted in this round and not resident.
    missing: FxHashSet<Square>,
    /// The missing tiles whose supports are resident.
    startable: Vec<Square>,
    failed: FxHashSet<Square>,
    reported: FxHashSet<String>,
    refused: u32,
}

/// A late tile is better than a late frame, so a worker gives way to other threads, where the system allows that.
fn give_way() {
    // On Linux this is a niceness of 4. Any lower, and tiles come in bursts.
    const BELOW_NORMAL: u8 = if cfg!(target_vendor = "apple") { 25 } else { 37 };
    let _ = BELOW_NORMAL.try_into().map(|value| set_current_thread_priority(ThreadPriority::Crossplatform(value)));
}

impl TileStreamer {
    /// Starts on the roots, which take the first ten slots.
    pub fn new(planet: &Planet, capacity: u32) -> Result<Self> {
        let grid = planet.grid();
        let relief = planet.source().bounds(Region::new(DVec3::Z, std::f64::consts::PI), 0.0);
        let workers = rayon::ThreadPoolBuilder::new()
            .thread_name(|index| format!("height tiles {index}"))
            .start_handler(|_| give_way())
            .build()
            .map_err(|cause| Error::System(format!("cannot start worker threads: {cause}")))?;
        let mut streamer = Self {
            grid,
            relief,
            residency: Residency::new(grid, relief.max_m, capacity),
            source: planet.tile_source(),
            workers,
            made: channel(),
            awaited: FxHashSet::default(),
            missing: FxHashSet::default(),
            startable: Vec::new(),
            failed: FxHashSet::default(),
            reported: FxHashSet::default(),
            refused: 0,
        };
        for rhombus in 0..RHOMBI {
            streamer.start(Square::root(rhombus));
        }
        Ok(streamer)
    }

    /// Forgets what was wanted before.
    pub fn start_round(&mut self) {
        self.residency.start_round();
        self.missing.clear();
        self.startable.clear();
    }

    /// Keeps a tile resident, or asks for it and its supports. Returns whether it is resident now.
    pub fn want(&mut self, square: Square) -> bool {
        if self.residency.keep(square) {
            return true;
        }
        if !self.awaited.contains(&square) && !self.failed.contains(&square) && self.missing.insert(square) {
            let lacking = square.coarser_around().into_iter().filter(|&support| !self.want(support)).count();
            if lacking == 0 {
                self.startable.push(square);
            }
        }
        false
    }

    /// Wants the tiles that the selection pass requested, with one word a slot. See `request_bit` in `select.comp`.
    pub fn want_requested(&mut self, tile_requests: &[u32]) {
        for (slot, &word) in (0..).zip(tile_requests).filter(|(_, word)| **word != 0) {
            let Some(square) = self.residency.in_slot(slot).map(|resident| resident.tile.square) else { continue };
            // The requests are two frames old, so the slot may hold another tile by now.
            if square.level == self.grid.finest_tile_level {
                continue;
            }
            let origin = square.origin(square.level + TILE_SHIFT + 1);
            for bit in (0..25).filter(|bit| word >> bit & 1 == 1) {
                let node = origin.moved(ivec2(bit % 5, bit / 5) * (TILE_SQUARES / 2));
                for tile in node.squares_around(square.level + 1) {
                    self.want(tile);
                }
            }
        }
    }

    /// Hands this round's missing tiles to the workers, coarsest and then nearest first.
    pub fn start_wanted(&mut self, eye_direction: DVec3) {
        let mut startable = std::mem::take(&mut self.startable);
        let distance = |square: &Square| square.centre().point().direction().distance_squared(eye_direction);
        startable.sort_unstable_by_key(|square| (square.level, distance(square).to_bits(), square.rank()));
        self.refused = 0;
        for (index, &square) in startable.iter().enumerate() {
            if self.awaited.len() == MAX_AWAITED {
                break;
            }
            if !self.start(square) {
                self.refused = (startable.len() - index) as u32;
                break;
            }
        }
        startable.clear();
        self.startable = startable;
    }

    pub fn has_roots(&self) -> bool {
        (0..RHOMBI).all(|rhombus| self.residency.slot_of(Square::root(rhombus)).is_some())
    }

    pub fn residency(&self) -> &Residency {
        &self.residency
    }

    /// Tiles of this round that found the pool full.
    pub fn refused(&self) -> u32 {
        self.refused
    }

    pub fn is_settled(&self) -> bool {
        !self.is_busy() && !self.residency.is_fading()
    }

    /// Whether any tile is being made.
    fn is_busy(&self) -> bool {
        !self.awaited.is_empty()
    }

    /// Returns once the workers are idle. What they made is still to be collected.
    #[cfg(feature = "baselines")]
    pub fn wait_for_workers(&self) {
        for made in Vec::from_iter(self.made.1.iter().take(self.awaited.len())) {
            let _ = self.made.0.send(made);
        }
    }

    /// Installs the tiles that are finished, or all of them once they are, and hands each to `arrived`.
    /// A tile that cannot be made is not tried again, and each cause is reported once.
    pub(super) fn collect(&mut self, wait: bool, mut arrived: impl FnMut(Slot, &TileTexels)) -> Result<()> {
        let mut outcome = Ok(());
        while self.is_busy() {
            let next = if wait { self.made.1.recv().ok() } else { self.made.1.try_recv().ok() };
            let Some(Made { square, slot, outcome: made }) = next else { break };
            self.awaited.remove(&square);
            match made {
                Ok((tile, texels)) => {
                    arrived(slot, &texels);
                    self.residency.install(slot, Arc::new(tile));
                }
                Err(error) => {
                    self.residency.release(square, slot);
                    self.failed.insert(square);
                    if outcome.is_ok() && self.reported.insert(error.to_string()) {
                        outcome = Err(error);
                    }
                }
            }
        }
        outcome
    }

    fn start(&mut self, square: Square) -> bool {
        let Some(slot) = self.residency.reserve(square) else { return false };
        self.awaited.insert(square);
        let parent = square.parent().and_then(|parent| self.residency.get(parent)).map(|parent| parent.tile.clone());
        let (source, grid, made) = (self.source.clone(), self.grid, self.made.0.clone());
        self.workers.spawn_fifo(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| Tile::generate(&source, &grid, square, parent.as_deref())))
                .unwrap_or_else(|_| Err(Error::System("the height source panicked".into())));
            // The renderer may have gone by now.
            let _ = made.send(Made { square, slot, outcome });
        });
        true
    }
}
