//! The page table's contents. Each entry names its own page, or else the nearest ancestor that is resident.

use glam::{IVec2, UVec2, ivec2};

use super::cache::Cache;
use super::clipmap::Clipmap;
use crate::base::shader_types::PAGE_LEVELS;
use crate::lattice::{RHOMBI, Square};

pub struct Table {
    /// By level and rhombus, where each window was when it was written, unless its pages have changed since.
    written: [[Option<IVec2>; RHOMBI as usize]; PAGE_LEVELS as usize],
    entries: Vec<u32>,
    side: i32,
}

impl Table {
    pub fn new(side: u32) -> Self {
        Self { written: [[None; _]; _], entries: Vec::with_capacity((side * side) as usize), side: side as i32 }
    }

    /// The most entries that one `refresh` hands over. Only five rhombi are ever near one place.
    pub fn max_entries(side: u32) -> usize {
        let entries = |level: u32| side.min(1 << level).pow(2) * if 1 << level > 4 * side { 5 } else { RHOMBI };
        (0..PAGE_LEVELS).map(|level| entries(level).next_multiple_of(4 * RHOMBI) as usize).sum()
    }

    /// Forgets the windows that a page shows in.
    pub fn invalidate(&mut self, page: Square) {
        for level in page.level..PAGE_LEVELS {
            let (first, span) = (page.origin(level).xy, 1 << (level - page.level));
            let overlaps =
                |origin: &mut IVec2| first.cmplt(*origin + self.side).all() && (first + span).cmpgt(*origin).all();
            self.written[level as usize][page.rhombus as usize].take_if(overlaps);
        }
    }

    /// Hands over the corner, side and entries of each window that has moved or changed.
    pub fn refresh(
        &mut self,
        clipmap: &Clipmap,
        finest_level: u32,
        cache: &Cache,
        mut write: impl FnMut(UVec2, u32, &[u32]),
    ) {
        for (level, rhombus) in (0..=finest_level).flat_map(|level| (0..RHOMBI).map(move |rhombus| (level, rhombus))) {
            let Some(origin) = clipmap.origin(rhombus, level) else { continue };
            if self.written[level as usize][rhombus as usize].replace(origin) != Some(origin) {
                let side = self.side.min(1 << level);
                self.entries.resize((side * side) as usize, 0);
                self.fill(cache, Square::root(rhombus), 0, Square { rhombus, level, xy: origin }, side);
                write(UVec2::new(rhombus, level) * self.side as u32, side as u32, &self.entries);
            }
        }
    }

    /// Writes the entries under `page`, in the window that starts at `first`. `inherited` is its parent's.
    fn fill(&mut self, cache: &Cache, page: Square, inherited: u32, first: Square, side: i32) {
        let start = page.origin(first.level).xy;
        let (from, to) = (start.max(first.xy), (start + (1 << (first.level - page.level))).min(first.xy + side));
        if from.cmpge(to).any() {
            return;
        }
        let resident = cache.get(page);
        let entry =
            resident.map_or(inherited, |resident| resident.slot | page.level << 16 | u32::from(resident.fade) << 24);
        if page.level < first.level && resident.is_some_and(|resident| resident.children > 0) {
            return page.children().into_iter().for_each(|child| self.fill(cache, child, entry, first, side));
        }
        for xy in (from.y..to.y).flat_map(|y| (from.x..to.x).map(move |x| ivec2(x, y) & (side - 1))) {
            self.entries[(xy.y * side + xy.x) as usize] = entry;
        }
    }
}
