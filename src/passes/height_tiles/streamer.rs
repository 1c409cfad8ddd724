//! Turns wanted tiles into resident ones, without making the frame wait.

use std::time::{Duration, Instant};

use glam::{DVec3, ivec2};
use rustc_hash::{FxHashMap, FxHashSet};

use super::postponed::Postponed;
use super::residency::{Residency, Slot, Urgency};
use super::workers::{Made, NotMade, Promise, Workers};
use crate::base::shader_types::TILE_SHIFT;
use crate::lattice::{RHOMBI, Square};
use crate::net::Waiting;
use crate::world::tiles::{Grid, TILE_SQUARES, TileTexels};
use crate::{Error, HeightBounds, Planet, Region, Result};

/// Tiles that are started at once: enough to keep each worker busy for some frames, and no more, as the queue cannot
/// be reordered when the view changes.
const QUEUED_PER_WORKER: usize = 24;
const QUEUE_LENGTHS: std::ops::RangeInclusive<usize> = 96..=384;

/// While `collect` waits for downloads, it looks at them this often.
const POLL: Duration = Duration::from_millis(2);
/// In real time, a server's fault is reported no more often than this.
const OUTAGE_REPORTS: Duration = Duration::from_secs(30);

/// What `collect` waits for.
#[derive(Clone, Copy)]
pub enum Wait {
    Never,
    /// The roots, and whatever else this round needs.
    ForNeeded,
    /// Those that are prefetched too.
    ForAllUntil(Instant),
}

struct Awaited {
    slot: Slot,
    promise: Promise,
    urgency: Urgency,
}

pub struct TileStreamer {
    pub(super) grid: Grid,
    /// The whole planet's relief.
    pub(super) relief: HeightBounds,
    pub(super) residency: Residency,
    workers: Workers,
    /// Started, and not resident yet.
    awaited: FxHashMap<Square, Awaited>,
    /// Those of them that are made, and wait for their supports or for their turn.
    arrived: Vec<Made>,
    /// Wanted in this round, and not started.
    missing: FxHashMap<Square, Urgency>,
    order: Vec<(Urgency, Square)>,
    postponed: Postponed,
    /// Why the data of a tile that this round needs have been given up, and when such a thing was last reported.
    outage: Option<Error>,
    outage_reported: Option<Instant>,
    /// How many tiles were installed last time, and where the eye was.
    collected: usize,
    eye_direction: DVec3,
    failed: FxHashMap<Square, Error>,
    /// Why a needed tile is not to be had. One that was only prefetched is nobody's concern.
    to_report: Option<Error>,
    reported: FxHashSet<String>,
    /// Of this round's needed tiles: those that found the pool full, and those that found the queue full.
    refused: u32,
    put_off: u32,
}

impl TileStreamer {
    /// Starts on the roots, which take the first ten slots.
    pub fn new(planet: &Planet, capacity: u32) -> Result<Self> {
        let grid = planet.grid();
        let relief = planet.source().bounds(Region::new(DVec3::Z, std::f64::consts::PI), 0.0);
        let mut streamer = Self {
            grid,
            relief,
            residency: Residency::new(grid, relief.max_m, capacity),
            workers: Workers::new(planet)?,
            awaited: FxHashMap::default(),
            arrived: Vec::new(),
            missing: FxHashMap::default(),
            order: Vec::new(),
            postponed: Postponed::default(),
            outage: None,
            outage_reported: None,
            collected: 0,
            eye_direction: DVec3::Z,
            failed: FxHashMap::default(),
            to_report: None,
            reported: FxHashSet::default(),
            refused: 0,
            put_off: 0,
        };
        for rhombus in 0..RHOMBI {
            streamer.start(Square::root(rhombus), Urgency::Needed);
        }
        Ok(streamer)
    }

    /// Forgets what was wanted before.
    pub fn start_round(&mut self) {
        self.residency.start_round();
        self.missing.clear();
        self.postponed.start_round();
        self.awaited.values_mut().for_each(|awaited| awaited.urgency = Urgency::Prefetched);
    }

    /// Keeps a tile resident, or asks for it and for the whole chain of its supports.
    pub fn want(&mut self, square: Square, urgency: Urgency) {
        if self.residency.keep(square, urgency) {
            return;
        }
        if let Some(error) = self.failed.get(&square).cloned() {
            return self.report(error, urgency);
        }
        self.postponed.keep(square);
        let is_news = !self.awaited.contains_key(&square) && !self.missing.contains_key(&square);
        let noted = match self.awaited.get_mut(&square) {
            Some(awaited) => &mut awaited.urgency,
            None => self.missing.entry(square).or_insert(urgency),
        };
        if is_news || urgency < *noted {
            *noted = urgency;
            square.coarser_around().into_iter().for_each(|support| self.want(support, urgency));
        }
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
                    self.want(tile, Urgency::Needed);
                }
            }
        }
    }

    /// Hands this round's missing tiles to the workers: the needed first, then the coarsest, then the nearest. So a
    /// tile's supports come before it.
    pub fn start_wanted(&mut self, eye_direction: DVec3) {
        let mut order = std::mem::take(&mut self.order);
        order.extend(self.missing.iter().map(|(&square, &urgency)| (urgency, square)));
        let distance = |square: Square| square.centre().point().direction().distance_squared(eye_direction).to_bits();
        order.sort_by_cached_key(|&(urgency, square)| (urgency, square.level, distance(square), square.rank()));
        let queue = (QUEUED_PER_WORKER * self.workers.count()).clamp(*QUEUE_LENGTHS.start(), *QUEUE_LENGTHS.end());
        (self.refused, self.put_off, self.outage, self.eye_direction) = (0, 0, None, eye_direction);
        for (urgency, square) in order.drain(..) {
            let is_needed = urgency == Urgency::Needed;
            if self.postponed.waits(square) {
                self.outage =
                    self.outage.take().or_else(|| self.postponed.fault(square).filter(|_| is_needed).cloned());
            // Prefetched tiles never take the whole queue.
            } else if self.awaited.len() >= if is_needed { 2 * queue } else { queue } {
                self.put_off += u32::from(is_needed);
            } else if self.refused > 0 {
                self.refused += u32::from(is_needed);
            } else if self.is_supported(square) {
                self.refused = u32::from(!self.start(square, urgency) && is_needed);
            }
        }
        self.order = order;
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

    /// How many tiles this round needs and has not got.
    pub fn lacking(&self) -> usize {
        let awaited = self.awaited.values().map(|awaited| &awaited.urgency);
        awaited.chain(self.missing.values()).filter(|&&urgency| urgency == Urgency::Needed).count()
    }

    pub fn is_settled(&self) -> bool {
        !self.awaits_needed()
            && !self.downloads_needed()
            && self.put_off == 0
            && self.to_report.is_none()
            && !self.residency.is_fading()
    }

    /// Whether any tile has been started and is not resident yet.
    pub fn is_busy(&self) -> bool {
        !self.awaited.is_empty()
    }

    /// Returns once the workers are idle. What they made is still to be collected.
    #[cfg(any(test, feature = "baselines"))]
    pub fn wait_for_workers(&mut self) {
        self.arrived.extend(self.workers.made.iter().take(self.awaited.len() - self.arrived.len()));
    }

    /// Makes the new slots free.
    pub(super) fn grow(&mut self, capacity: u32) {
        self.residency.grow(capacity);
        self.put_off += std::mem::take(&mut self.refused);
    }

    /// Installs up to `most` of the tiles that are finished, hands each to `installed`, and returns their count. A tile
    /// that cannot be made is not tried again, unless a server was at fault.
    pub(super) fn collect(&mut self, wait: Wait, most: usize, mut installed: impl FnMut(Slot, &TileTexels)) -> usize {
        let mut count = 0;
        self.arrived.extend(self.workers.made.try_iter());
        while count < most {
            if let Some(index) = self.arrived.iter().position(|made| self.is_decided(made.square)) {
                let made = self.arrived.remove(index);
                count += usize::from(self.install(made, &mut installed));
                continue;
            }
            if matches!(wait, Wait::ForNeeded) && self.outage.is_none() && self.downloads_needed() {
                let next = self.workers.made.recv_timeout(POLL).ok();
                next.is_none().then(|| self.start_wanted(self.eye_direction));
                self.arrived.extend(next);
                continue;
            }
            let made = &self.workers.made;
            let next = match wait {
                _ if self.has_lost_a_root() => None,
                Wait::ForNeeded if self.awaits_needed() => made.recv().ok(),
                Wait::ForAllUntil(deadline) if self.is_busy() => {
                    made.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok()
                }
                _ => None,
            };
            let Some(next) = next else { break };
            self.arrived.push(next);
        }
        self.collected = count;
        count
    }

    /// Why a needed tile could not be made, once for each cause. A server's fault may pass, so it is told now and
    /// then. Whoever `waits` is told each time that nothing else comes: until then, the tile may prove needless.
    pub fn take_failure(&mut self, waits: bool) -> Option<Error> {
        let is_due = if waits {
            self.collected == 0
        } else {
            self.outage_reported.is_none_or(|last| last.elapsed() > OUTAGE_REPORTS)
        };
        let outage = || self.outage.clone().filter(|_| is_due).inspect(|_| self.outage_reported = Some(Instant::now()));
        self.to_report.take().or_else(outage)
    }

    /// Whether a tile that this round needs waits for its data.
    fn downloads_needed(&self) -> bool {
        // One that lacks nothing any more may still wait for a support, which is then needed too.
        let is_held_up = |square: Square| {
            self.postponed.waits(square) || self.postponed.has(square) && self.refused == 0 && self.is_supported(square)
        };
        !self.postponed.is_empty()
            && self.missing.iter().any(|(&it, &urgency)| urgency == Urgency::Needed && is_held_up(it))
    }

    fn has_lost_a_root(&self) -> bool {
        !self.failed.is_empty() && (0..RHOMBI).any(|rhombus| self.failed.contains_key(&Square::root(rhombus)))
    }

    /// Whether a needed tile is on its way, or waits for the room that any other is taking.
    fn awaits_needed(&self) -> bool {
        let is_in_the_way = self.refused + self.put_off > 0;
        self.awaited.iter().any(|(square, it)| is_in_the_way || it.urgency == Urgency::Needed || square.level == 0)
    }

    /// Whether each of a tile's supports is resident or on its way.
    fn is_supported(&self, square: Square) -> bool {
        square.coarser_around().iter().all(|it| self.residency.slot_of(*it).is_some() || self.awaited.contains_key(it))
    }

    /// Whether each of a tile's supports is resident, or never will be.
    fn is_decided(&self, square: Square) -> bool {
        square.coarser_around().iter().all(|support| !self.awaited.contains_key(support))
    }

    fn install(&mut self, Made { square, outcome }: Made, installed: &mut impl FnMut(Slot, &TileTexels)) -> bool {
        let Awaited { slot, urgency, .. } = self.awaited.remove(&square).expect("it was started");
        let unsupported = square.coarser_around().iter().find_map(|support| self.failed.get(support).cloned());
        let outcome = outcome.and_then(|made| {
            if self.is_supported(square) { Ok(made) } else { Err(NotMade::NotYet(Waiting::default())) }
        });
        match unsupported.map_or(outcome, |error| Err(NotMade::Failed(error))) {
            Err(NotMade::NotYet(waiting)) => {
                self.residency.release(square, slot);
                self.postponed.add(square, waiting);
                if urgency == Urgency::Needed {
                    self.missing.insert(square, urgency);
                }
                false
            }
            Ok((tile, texels)) => {
                installed(slot, &texels);
                self.residency.install(slot, tile);
                true
            }
            Err(NotMade::Failed(error)) => {
                self.residency.release(square, slot);
                self.failed.insert(square, error.clone());
                self.report(error, if square.level == 0 { Urgency::Needed } else { urgency });
                false
            }
        }
    }

    fn report(&mut self, error: Error, urgency: Urgency) {
        if urgency == Urgency::Needed && self.to_report.is_none() && self.reported.insert(error.to_string()) {
            self.to_report = Some(error);
        }
    }

    /// Its supports must be resident or on their way. Returns whether there was a slot for it.
    fn start(&mut self, square: Square, urgency: Urgency) -> bool {
        let Some(slot) = self.residency.reserve(square, urgency) else { return false };
        let parent = square.parent().map(|parent| match self.residency.get(parent) {
            Some(resident) => Promise::kept(resident.tile.clone()),
            None => self.awaited[&parent].promise.clone(),
        });
        self.missing.remove(&square);
        let promise = self.workers.start(square, parent, urgency, self.postponed.take(square));
        self.awaited.insert(square, Awaited { slot, promise, urgency });
        true
    }
}
