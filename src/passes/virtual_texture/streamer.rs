//! The CPU's side of the virtual texture: from requests to tiles, bake jobs and table entries.

use bytemuck::Zeroable;
use glam::{UVec2, UVec4};

use super::cache::Cache;
use super::{Bake, BakeInputs, Pages, RequestWindows, table};
use crate::base::shader_types::{BakeJob, MARK_TREE_WORDS, PAGE_TEXELS, Request};
use crate::gpu::Uploads;
use crate::lattice::{RHOMBI, Square, locate};
use crate::passes::height_tiles::{TileStreamer, Urgency};
use crate::world::camera::Eye;
use crate::world::surface::Marks;
use crate::world::surface::SurfaceLevels;

pub struct PageStreamer {
    pub cache: Cache,
    pub levels: SurfaceLevels,
    /// What the last `choose_jobs` chose.
    pub jobs: Vec<BakeJob>,
    table: Vec<UVec4>,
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
            table: Vec::new(),
            direct: Vec::new(),
            mark_lists: Vec::with_capacity(BakeInputs::LISTED_MARKS),
        }
    }

    /// The most that one call of `upload` stages.
    pub fn upload_bytes(pages: &Pages) -> usize {
        let table_bytes = size_of::<UVec4>() * pages.table.size.element_product() as usize;
        table_bytes + 4 * BakeInputs::LISTED_MARKS + Bake::MAX_JOBS * size_of::<BakeJob>()
    }

    /// Takes in what a frame's pixels asked for. The direct path needs no pages, but the same tiles.
    pub fn take_feedback(
        &mut self,
        requests: &[Request],
        windows: &RequestWindows,
        is_direct: bool,
        is_complete: bool,
    ) {
        let requested = requests.iter().filter(|request| request.page != 0);
        let pages = requested.filter_map(|request| Some((windows.requested(request.page)?, request.pixels)));
        self.direct.clear();
        self.direct.extend(pages.clone().filter(|_| is_direct).map(|(page, _)| page));
        self.cache.take_feedback(pages.filter(|_| !is_direct), is_complete);
    }

    /// Stands in for feedback, with the coarse pages that a few rays meet on the resident ground.
    pub fn guess_requests(&mut self, eye: &Eye, tiles: &TileStreamer) {
        const RAYS: UVec2 = UVec2::new(7, 5);
        /// A guessed page is about this many times as wide as the picture is high.
        const PAGE_PICTURES: f64 = 3.0;
        let floor_m = tiles.finest_ground_m(eye.direction) + 1.0;
        let from = Eye { altitude_m: eye.altitude_m.max(floor_m), ..*eye }.position();
        let page_seen = |index: u32| {
            let pixel = UVec2::new(index % RAYS.x, index / RAYS.x) * (eye.size - 1) / (RAYS - 1);
            let ray = eye.planet_from_view * eye.ray(pixel).normalize();
            let distance_m = tiles.distance_to_ground_m(from, ray)?;
            let page_m = PAGE_PICTURES * 2.0 * eye.half_extent.y * distance_m;
            let wide_enough = (self.levels.grid.longest_edge_m(0) / page_m.max(0.1 * f64::from(PAGE_TEXELS))).log2();
            let (rhombus, place) = locate((from + ray * distance_m).normalize());
            Some((Square::holding(rhombus, place, (wide_enough.ceil() as u32).min(self.levels.finest_page_level)), 1))
        };
        let pages = Vec::from_iter((0..RAYS.element_product()).filter_map(page_seen));
        self.cache.take_feedback(pages.into_iter(), true);
    }

    pub fn forget_requests(&mut self) {
        self.direct.clear();
        self.cache.take_feedback(std::iter::empty(), true);
    }

    /// Needs the tiles of the first `needed` pages in line, and prefetches those of the next `prefetched`.
    pub fn want_tiles(&self, needed: usize, prefetched: usize, streamer: &mut TileStreamer) {
        let (first, rest) = self.cache.pending.split_at(needed.min(self.cache.pending.len()));
        let first = first.iter().chain(&self.direct).map(|page| (page, Urgency::Needed));
        for (&page, urgency) in first.chain(rest.iter().take(prefetched).map(|page| (page, Urgency::Prefetched))) {
            self.levels.tiles_under(page).into_iter().for_each(|tile| streamer.want(tile, urgency));
        }
    }

    /// Whether `choose_jobs` would bake anything now. If not, and no tile is on its way, it never will.
    pub fn can_bake(&self, streamer: &TileStreamer) -> bool {
        self.cache.pending.iter().any(|&page| self.cache.is_next(page) && self.tiles_of(page, streamer).is_some())
    }

    /// Picks up to `budget` pages to bake, and moves fades on. The roots are always baked at once.
    pub fn choose_jobs(&mut self, budget: usize, fade_share: f32, streamer: &TileStreamer, marks: &Marks) {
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
        self.cache.advance_fades(fade_share);
    }

    /// Stages the jobs, and the page table as it will be once they are baked.
    pub fn upload(&mut self, (pages, bake, bake_inputs): (&Pages, &Bake, &BakeInputs), uploads: &mut Uploads) {
        uploads.write(&bake.jobs, 0, &self.jobs);
        uploads.write(&bake_inputs.mark_lists, MARK_TREE_WORDS as usize, &self.mark_lists);
        if std::mem::take(&mut self.cache.has_changed) {
            self.table.resize(pages.table.size.element_product() as usize, UVec4::ZERO);
            table::fill(&mut self.table, &self.cache);
            uploads.write_image(&pages.table, UVec2::ZERO, pages.table.size, &self.table);
        }
    }

    fn add_job(&mut self, page: Square, streamer: &TileStreamer, marks: &Marks) -> Option<()> {
        let tiles = self.tiles_of(page, streamer)?;
        let slot = self.cache.admit(page)?;
        let first = self.mark_lists.len();
        self.mark_lists
            .extend((0..).zip(&marks.placed).filter(|(_, placed)| placed.touches(page)).map(|(index, _)| index));
        self.jobs.push(BakeJob {
            tiles,
            xy: page.xy,
            rhombus: page.rhombus,
            level: page.level,
            slot,
            first_mark: MARK_TREE_WORDS + first as u32,
            marks: (self.mark_lists.len() - first) as u32,
            ..Zeroable::zeroed()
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
