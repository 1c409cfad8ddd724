//! Which tile is in which slot of the pool, and what that makes ready.
//!
//! A tile is only resident while its *supports* are: the tiles of the level above that touch it.

use std::sync::Arc;

use bytemuck::Zeroable;
use glam::{IVec2, UVec4, Vec2, ivec2};
use rustc_hash::FxHashMap;

use super::nodes::{Surroundings, make_node};
use crate::base::shader_types::{NO_TILE, NODES_ACROSS, Node, TILE_NODES, TILE_SHIFT, TileRecord};
use crate::lattice::{Patch, Square, Vertex};
use crate::world::tiles::{Grid, patch_index};
use crate::world::tiles::{PatchSummary, Tile};

/// A place in the pool.
pub type Slot = u32;

/// A prefetched tile only takes the place of one that has not been wanted for so many rounds.
const IDLE_ROUNDS: u64 = 30;

/// The more urgent is the lesser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// A frame has asked for it.
    Needed,
    /// One probably will.
    Prefetched,
}

pub struct Resident {
    pub tile: Arc<Tile>,
    pub record: TileRecord,
    finished: [bool; TILE_NODES as usize],
    fade: f32,
    last_wanted: u64,
    stale: bool,
}

pub struct Residency {
    grid: Grid,
    highest_m: f64,
    slots: Vec<Option<Box<Resident>>>,
    by_square: FxHashMap<Square, Slot>,
    free: Vec<Slot>,
    /// For each tile that supports any, how many. Both may be resident or awaited.
    dependants: FxHashMap<Square, u32>,
    /// Slots whose records are out of date.
    stale: Vec<Slot>,
    fading: Vec<Slot>,
    /// Counts rounds of wanting. A tile wanted in this round stays.
    round: u64,
}

impl Residency {
    pub fn new(grid: Grid, highest_m: f64, capacity: u32) -> Self {
        Self {
            grid,
            highest_m,
            slots: (0..capacity).map(|_| None).collect(),
            by_square: FxHashMap::default(),
            free: (0..capacity).rev().collect(),
            dependants: FxHashMap::default(),
            stale: Vec::new(),
            fading: Vec::new(),
            round: 0,
        }
    }

    pub fn grow(&mut self, capacity: u32) {
        self.free.splice(..0, (self.slots.len() as u32..capacity).rev());
        self.slots.resize_with(capacity as usize, || None);
    }

    pub fn len(&self) -> usize {
        self.by_square.len()
    }

    pub fn slot_of(&self, square: Square) -> Option<Slot> {
        self.by_square.get(&square).copied()
    }

    pub fn in_slot(&self, slot: Slot) -> Option<&Resident> {
        self.slots[slot as usize].as_deref()
    }

    pub fn get(&self, square: Square) -> Option<&Resident> {
        self.in_slot(self.slot_of(square)?)
    }

    pub fn start_round(&mut self) {
        self.round += 1;
    }

    /// Protects a tile for this round, from all that is no more urgent, and says whether it is resident.
    pub fn keep(&mut self, square: Square, urgency: Urgency) -> bool {
        let Some(slot) = self.slot_of(square) else { return false };
        let round = self.round.saturating_sub((urgency == Urgency::Prefetched).into());
        let last_wanted = &mut self.resident(slot).last_wanted;
        *last_wanted = round.max(*last_wanted);
        true
    }

    /// Sets a slot aside for a tile whose supports are resident or have slots, and holds on to them. Evicts the tile
    /// least recently wanted if need be; `None` means that every tile is in use.
    pub fn reserve(&mut self, square: Square, urgency: Urgency) -> Option<Slot> {
        self.hold_supports(square, 1);
        let idle_before = self.round.saturating_sub(if urgency == Urgency::Needed { 0 } else { IDLE_ROUNDS });
        let slot = self.free.pop().or_else(|| self.evict(idle_before));
        if slot.is_none() {
            self.hold_supports(square, -1);
        }
        slot
    }

    /// Gives back a reserved slot whose tile could not be made.
    pub fn release(&mut self, square: Square, slot: Slot) {
        self.hold_supports(square, -1);
        self.free.push(slot);
    }

    pub fn install(&mut self, slot: Slot, tile: Arc<Tile>) {
        let square = tile.square;
        let record = TileRecord {
            parent: square.parent().and_then(|parent| self.slot_of(parent)).unwrap_or(NO_TILE),
            open_water: (0..).zip(tile.patches).map(|(place, patch)| u32::from(patch.has_open_water) << place).sum(),
            heights: tile.patches.map(|patch| Vec2::new(patch.low_m, patch.high_m)),
            ..Zeroable::zeroed()
        };
        let resident =
            Resident { tile, record, finished: [false; _], fade: 0.0, last_wanted: self.round, stale: false };
        self.slots[slot as usize] = Some(Box::new(resident));
        self.by_square.insert(square, slot);
        self.fading.push(slot);
        // No level may appear before the one above is whole.
        for support in square.coarser_around() {
            self.set_fade(self.by_square[&support], 1.0);
        }
        square.neighbourhood().chain(square.coarser_around()).for_each(|square| self.mark_stale(square));
    }

    /// Moves fades on by a share of their length. A tile that arrives late grows out of its parent.
    pub fn advance_fades(&mut self, share: f32) {
        let mut fading = std::mem::take(&mut self.fading);
        fading.retain(|&slot| {
            let fade = (self.resident(slot).fade + share).min(1.0);
            self.set_fade(slot, fade);
            fade < 1.0
        });
        self.fading = fading;
    }

    pub fn is_fading(&self) -> bool {
        !self.fading.is_empty()
    }

    /// Brings stale records up to date, and hands each to `changed`.
    pub fn refresh(&mut self, mut changed: impl FnMut(Slot, &TileRecord)) {
        let mut stale = std::mem::take(&mut self.stale);
        // Nodes are made from coarser ones.
        stale.sort_unstable_by_key(|&slot| self.in_slot(slot).map(|resident| resident.tile.square.level));
        for slot in stale.drain(..) {
            self.refresh_record(slot);
            changed(slot, &self.resident(slot).record);
        }
        self.stale = stale;
    }

    fn refresh_record(&mut self, slot: Slot) {
        let square = self.resident(slot).tile.square;
        let children = square.children().map(|child| self.slot_of(child).unwrap_or(NO_TILE));
        self.resident(slot).record.children = UVec4::from_array(children);
        self.resident(slot).stale = false;
        if square.level == self.grid.finest_tile_level {
            return;
        }
        let origin = square.origin(square.level + TILE_SHIFT + 1);
        for index in 0..TILE_NODES as usize {
            let vertex = origin.moved(ivec2(index as i32 % NODES_ACROSS as i32, index as i32 / NODES_ACROSS as i32));
            if !self.resident(slot).finished[index] {
                let made = make_node(&self.grid, self.highest_m, vertex, self);
                let resident = self.resident(slot);
                (resident.record.nodes[index], resident.finished[index]) = made;
            }
            let fades = vertex
                .squares_around(square.level + 1)
                .into_iter()
                .map(|tile| self.get(tile).map_or(0.0, |it| it.fade));
            let ready = fades.fold(1.0, f32::min);
            debug_assert!(ready == 0.0 || self.resident(slot).finished[index], "supports cover a tile's nodes");
            self.resident(slot).record.nodes[index].ready = ready;
        }
    }

    fn evict(&mut self, idle_before: u64) -> Option<Slot> {
        let mut oldest: Option<(u64, Slot, Square)> = None;
        for (slot, resident) in (0..).zip(&self.slots).filter_map(|(slot, it)| Some((slot, it.as_ref()?))) {
            let (square, last_wanted) = (resident.tile.square, resident.last_wanted);
            let is_older = last_wanted < oldest.map_or(idle_before, |(round, ..)| round);
            if is_older && square.level > 0 && !self.dependants.contains_key(&square) {
                oldest = Some((last_wanted, slot, square));
            }
        }
        let (_, slot, square) = oldest?;
        self.slots[slot as usize] = None;
        self.by_square.remove(&square);
        self.stale.retain(|&other| other != slot);
        self.fading.retain(|&other| other != slot);
        self.hold_supports(square, -1);
        square.coarser_around().into_iter().for_each(|support| self.mark_stale(support));
        Some(slot)
    }

    fn set_fade(&mut self, slot: Slot, fade: f32) {
        let resident = self.resident(slot);
        if std::mem::replace(&mut resident.fade, fade) != fade {
            resident.tile.square.coarser_around().into_iter().for_each(|support| self.mark_stale(support));
        }
    }

    fn hold_supports(&mut self, square: Square, change: i32) {
        for support in square.coarser_around() {
            let count = self.dependants.entry(support).or_default();
            *count = count.wrapping_add_signed(change);
            if *count == 0 {
                self.dependants.remove(&support);
            }
        }
    }

    fn mark_stale(&mut self, square: Square) {
        if let Some(slot) = self.slot_of(square)
            && !std::mem::replace(&mut self.resident(slot).stale, true)
        {
            self.stale.push(slot);
        }
    }

    fn resident(&mut self, slot: Slot) -> &mut Resident {
        self.slots[slot as usize].as_mut().expect("the slot holds a tile")
    }
}

impl Resident {
    /// Where in this tile's nodes a vertex of their level is.
    pub fn node_index(&self, vertex: Vertex) -> usize {
        let IVec2 { x, y } = vertex.xy - self.tile.square.origin(vertex.level).xy;
        (y * NODES_ACROSS as i32 + x) as usize
    }
}

impl Surroundings for Residency {
    fn summary(&self, patch: Patch) -> Option<PatchSummary> {
        Some(self.get(patch.square().ancestor(patch.level - TILE_SHIFT))?.tile.patches[patch_index(patch)])
    }

    fn node(&self, patch: Patch, corner: Vertex) -> Option<Node> {
        let holder = self.get(patch.square().ancestor(patch.level - TILE_SHIFT - 1))?;
        let index = holder.node_index(corner);
        holder.finished[index].then_some(holder.record.nodes[index])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::RHOMBI;
    use crate::testing::planet;

    #[test]
    fn the_tile_least_recently_wanted_goes_first() {
        let planet = planet("terrain.base = 'flat'");
        let mut residency = Residency::new(planet.grid(), 0.0, RHOMBI + 3);
        let [first, second, third, fourth] = Square::root(0).children();
        for square in (0..RHOMBI).map(Square::root).chain([first, second, third, first, fourth]) {
            residency.start_round();
            if !residency.keep(square, Urgency::Needed) {
                let parent = square.parent().map(|parent| &*residency.get(parent).unwrap().tile);
                let (tile, _) = Tile::generate(&planet.tile_source(), &planet.grid(), square, parent).unwrap();
                let slot = residency.reserve(square, Urgency::Needed).unwrap();
                residency.install(slot, Arc::new(tile));
            }
        }
        assert_eq!([first, second, third, fourth].map(|it| residency.get(it).is_some()), [true, false, true, true]);
    }
}
