//! Which page is in which slot, and which should be. A page is only resident while its parent is.

use rustc_hash::FxHashMap;

use crate::base::shader_types::FEEDBACK_BLOCK;
use crate::lattice::{RHOMBI, Square};

/// In real time it takes this many rounds to sample every pixel, so a page not asked for in fewer may still be in view.
const ROUNDS_TO_COVER_PIXELS: u64 = (FEEDBACK_BLOCK * FEEDBACK_BLOCK) as u64;

#[derive(Clone, Copy)]
pub struct Resident {
    pub slot: u32,
    /// The share of its fading in that is left.
    pub fade: f32,
    children: u8,
    last_wanted: u64,
    is_stale: bool,
}

pub struct Cache {
    pages: FxHashMap<Square, Resident>,
    free: Vec<u32>,
    capacity: usize,
    round: u64,
    /// Pages last wanted before this round may be evicted.
    evictable_before: u64,
    /// The pages of this round, ancestors included, and how much each is wanted.
    wanted: FxHashMap<Square, u64>,
    /// Those that have yet to be baked, most wanted first. A parent comes before its children.
    pub pending: Vec<Square>,
    /// Pages that were asked for and that there is no room for.
    refused: Vec<(Square, u64)>,
    /// Whether any page has come, gone or faded since the page table was written.
    pub has_changed: bool,
}

impl Cache {
    pub fn new(capacity: u32) -> Self {
        Self {
            pages: FxHashMap::with_capacity_and_hasher(2 * capacity as usize, <_>::default()),
            free: (0..capacity).rev().collect(),
            capacity: capacity as usize,
            round: 0,
            evictable_before: 0,
            wanted: FxHashMap::default(),
            pending: (0..RHOMBI).map(Square::root).collect(),
            refused: Vec::new(),
            has_changed: true,
        }
    }

    /// The pages that were refused get another chance.
    pub fn grow(&mut self, capacity: u32) {
        self.free.splice(..0, (self.capacity as u32..capacity).rev());
        self.pages.reserve((2 * capacity as usize).saturating_sub(self.pages.len()));
        (self.capacity, self.has_changed) = (capacity as usize, true);
        self.wanted.extend(self.refused.drain(..));
        self.choose();
    }

    pub fn refused(&self) -> u32 {
        self.refused.len() as u32
    }

    pub fn len(&self) -> usize {
        self.pages.len()
    }

    pub fn resident(&self) -> impl Iterator<Item = (Square, &Resident)> {
        self.pages.iter().map(|(&page, resident)| (page, resident))
    }

    pub fn get(&self, page: Square) -> Option<&Resident> {
        self.pages.get(&page)
    }

    /// Starts a round with the pages that so many pixels asked for. If they do not all fit, the least wanted go
    /// without, and show their parents.
    pub fn take_feedback(&mut self, requests: impl Iterator<Item = (Square, u32)>, is_complete: bool) {
        self.round += 1;
        self.evictable_before =
            if is_complete { self.round } else { self.round.saturating_sub(ROUNDS_TO_COVER_PIXELS) };
        self.wanted.clear();
        self.wanted.extend((0..RHOMBI).map(|rhombus| (Square::root(rhombus), 1 << 60)));
        for (page, pixels) in requests {
            // A page is wanted by its pixels, and the more so the further they are from being sharp.
            for level in 0..=page.level {
                *self.wanted.entry(page.ancestor(level)).or_default() +=
                    u64::from(pixels) * u64::from(page.level + 1 - level);
            }
        }
        self.choose();
    }

    fn choose(&mut self) {
        self.refused.clear();
        if self.wanted.len() > self.capacity {
            self.pending.clear();
            self.pending.extend(self.wanted.keys());
            self.rank_pending();
            self.refused.extend(self.pending[self.capacity..].iter().filter_map(|page| self.wanted.remove_entry(page)));
        }
        for page in self.wanted.keys() {
            self.pages.entry(*page).and_modify(|resident| resident.last_wanted = self.round);
        }
        self.list_pending();
    }

    /// Finds a slot for a pending page, by evicting the least recently used if need be. `None` means that there is no
    /// room, or that its parent is not ready.
    pub fn admit(&mut self, page: Square) -> Option<u32> {
        if !self.has_fresh_parent(page) {
            return None;
        }
        if let Some(resident) = self.pages.get_mut(&page) {
            resident.is_stale = false;
            return Some(resident.slot);
        }
        let slot = self.free.pop().or_else(|| self.evict())?;
        let fade = if page.level == 0 { 0.0 } else { 1.0 };
        self.pages.insert(page, Resident { slot, fade, children: 0, last_wanted: self.round, is_stale: false });
        self.count_child(page, 1);
        self.has_changed = true;
        Some(slot)
    }

    /// Moves fades on by a share of their length.
    pub fn advance_fades(&mut self, share: f32) {
        for resident in self.pages.values_mut().filter(|resident| resident.fade > 0.0) {
            (resident.fade, self.has_changed) = ((resident.fade - share).max(0.0), true);
        }
    }

    pub fn is_fading(&self) -> bool {
        self.pages.values().any(|resident| resident.fade > 0.0)
    }

    /// Has the pages that `is_touched` baked again, when next they are wanted. Until then they show as they were.
    pub fn invalidate(&mut self, is_touched: impl Fn(Square) -> bool) {
        self.pages.iter_mut().for_each(|(&page, resident)| resident.is_stale |= is_touched(page));
        self.list_pending();
    }

    fn list_pending(&mut self) {
        self.pending.clear();
        let roots = (0..RHOMBI).map(Square::root).filter(|_| self.wanted.is_empty());
        let needs_baking = |page: &Square| self.pages.get(page).is_none_or(|resident| resident.is_stale);
        self.pending.extend(self.wanted.keys().copied().chain(roots).filter(needs_baking));
        self.rank_pending();
    }

    fn rank_pending(&mut self) {
        self.pending.sort_unstable_by_key(|page| (std::cmp::Reverse(self.wanted.get(page).copied()), page.rank()));
    }

    /// Whether `admit` would find a pending page a slot.
    pub fn is_next(&self, page: Square) -> bool {
        self.has_fresh_parent(page)
            && (self.get(page).is_some() || !self.free.is_empty() || self.idle().next().is_some())
    }

    fn has_fresh_parent(&self, page: Square) -> bool {
        page.parent().is_none_or(|parent| self.get(parent).is_some_and(|parent| !parent.is_stale))
    }

    fn idle(&self) -> impl Iterator<Item = (&Square, &Resident)> {
        self.pages
            .iter()
            .filter(|(page, it)| page.level > 0 && it.children == 0 && it.last_wanted < self.evictable_before)
    }

    fn evict(&mut self) -> Option<u32> {
        let (&page, _) = self.idle().min_by_key(|(_, it)| (it.last_wanted, it.slot))?;
        self.count_child(page, -1);
        self.pages.remove(&page).map(|resident| resident.slot)
    }

    fn count_child(&mut self, page: Square, change: i8) {
        if let Some(parent) = page.parent().and_then(|parent| self.pages.get_mut(&parent)) {
            parent.children = parent.children.wrapping_add_signed(change);
        }
    }
}
