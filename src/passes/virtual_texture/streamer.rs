//! The CPU's side of the virtual texture: from requests to tiles, bake jobs and table entries.

use glam::{UVec2, UVec4};

use super::cache::Cache;
use super::table::Table;
use super::{Bake, BakeInputs, Clipmap, Pages};
use crate::base::shader_types::{BakeJob, NO_PAGE, Request};
use crate::gpu::Uploads;
use crate::lattice::{RHOMBI, Square};
use crate::passes::height_tiles::TileStreamer;
use crate::world::surface::SurfaceLevels;
use crate::world::surface::{MAX_MARKS, Marks};

pub struct PageStreamer {
    pub cache: Cache,
    pub levels: SurfaceLevels,
    /// What the last `choose_jobs` chose.
    pub jobs: Vec<BakeJob>,
    table: Table,
    /// The pages that were last asked for while the direct path was drawing.
    direct: Vec<Square>,
    mark_lists: Vec<u32>,
}

impl PageStreamer {
    pub fn new(levels: SurfaceLevels, pages: &Pages) -> Self {
        Self {
            cache: Cache::new(pages.capacity),
            levels,
            jobs: Vec::with_capacity(Bake::MAX_JOBS),
            table: Table::new(pages.window_side),
            direct: Vec::new(),
            mark_lists: Vec::with_capacity(BakeInputs::LISTED_MARKS),
        }
    }

    /// The most that one call of `upload` stages.
    pub fn upload_bytes(window_side: u32) -> usize {
        4 * (Table::max_entries(window_side) + BakeInputs::LISTED_MARKS) + Bake::MAX_JOBS * size_of::<BakeJob>()
    }

    pub fn resize_table(&mut self, window_side: u32) {
        self.table = Table::new(window_side);
    }

    /// Takes in what a frame's pixels asked for. The direct path needs no pages, but the same tiles.
    pub fn take_feedback(&mut self, requests: &[Request], clipmap: &Clipmap, is_direct: bool, is_complete: bool) {
        let requested = requests.iter().filter(|request| request.page != 0);
        let pages = requested.filter_map(|request| Some((clipmap.requested(request.page)?, request.pixels)));
        self.direct.clear();
        self.direct.extend(pages.clone().filter(|_| is_direct).map(|(page, _)| page));
        self.cache.take_feedback(pages.filter(|_| !is_direct), is_complete);
    }

    pub fn forget_requests(&mut self) {
        self.direct.clear();
        self.cache.take_feedback(std::iter::empty(), true);
    }

    /// Wants the tiles of the pages that are next in line.
    pub fn want_tiles(&self, budget: usize, streamer: &mut TileStreamer) {
        for &page in self.cache.pending.iter().take((4 * budget).min(Bake::MAX_JOBS)).chain(&self.direct) {
            for tile in self.levels.tiles_under(page) {
                streamer.want(tile);
            }
        }
    }

    /// Whether `choose_jobs` would bake anything now. If not, and no tile is on its way, it never will.
    pub fn can_bake(&self, streamer: &TileStreamer) -> bool {
        self.cache.pending.iter().any(|&page| self.cache.is_next(page) && self.tiles_of(page, streamer).is_some())
    }

    /// Picks up to `budget` pages to bake, and moves fades on. The roots are always baked at once.
    pub fn choose_jobs(&mut self, budget: usize, finish_fades: bool, streamer: &TileStreamer, marks: &Marks) {
        self.jobs.clear();
        self.mark_lists.clear();
        let budget = if self.cache.len() == 0 { budget.max(RHOMBI as usize) } else { budget };
        let mut pending = std::mem::take(&mut self.cache.pending);
        pending.retain(|&page| {
            let has_room =
                self.jobs.len() < budget && self.mark_lists.len() + marks.placed.len() <= BakeInputs::LISTED_MARKS;
            !has_room || self.add_job(page, streamer, marks).is_none()
        });
        self.cache.pending = pending;
        self.jobs.sort_unstable_by_key(|job| Bake::features(&self.levels, job));
        self.cache.advance_fades(finish_fades, |page| self.table.invalidate(page));
    }

    /// Stages the jobs, and the page table as it will be once they are baked.
    pub fn upload(
        &mut self,
        clipmap: &Clipmap,
        (pages, bake, bake_inputs): (&Pages, &Bake, &BakeInputs),
        uploads: &mut Uploads,
    ) {
        uploads.write(&bake.jobs, 0, &self.jobs);
        uploads.write(&bake_inputs.mark_lists, MAX_MARKS, &self.mark_lists);
        self.table.refresh(clipmap, self.levels.finest_page_level, &self.cache, |corner, side, entries| {
            uploads.write_image(&pages.table, corner, UVec2::splat(side), entries);
        });
    }

    fn add_job(&mut self, page: Square, streamer: &TileStreamer, marks: &Marks) -> Option<()> {
        let tiles = self.tiles_of(page, streamer)?;
        let slot = self.cache.admit(page, |changed| self.table.invalidate(changed))?;
        let first = self.mark_lists.len();
        self.mark_lists
            .extend((0..).zip(&marks.placed).filter(|(_, placed)| placed.touches(page)).map(|(index, _)| index));
        self.jobs.push(BakeJob {
            tiles,
            xy: page.xy,
            rhombus: page.rhombus,
            level: page.level,
            slot,
            parent_slot: page.parent().and_then(|parent| self.cache.get(parent)).map_or(NO_PAGE, |parent| parent.slot),
            first_mark: (MAX_MARKS + first) as u32,
            marks: (self.mark_lists.len() - first) as u32,
        });
        Some(())
    }

    /// A page waits for its own tiles. Baked from coarser ones, it would stay wrong in the cache.
    fn tiles_of(&self, page: Square, streamer: &TileStreamer) -> Option<UVec4> {
        let tiles = self.levels.tiles_under(page);
        let slot = |quarter: usize| streamer.residency().slot_of(tiles[quarter]);
        Some(UVec4::new(slot(0)?, slot(1)?, slot(2)?, slot(3)?))
    }
}
