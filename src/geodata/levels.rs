//! The fine levels of a raster that is too large to hold: read by block, or reduced from the level below.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arrayvec::ArrayVec;
use glam::{IVec2, ivec2};
use rayon::prelude::*;

use super::cache::Shelf;
use super::mosaic::Mosaic;
use super::pixel::Pixel;
use super::plane::Plane;
use crate::{Result, net};

pub const BLOCK: i32 = 256;

struct Level<P> {
    size: IVec2,
    /// The file's own pixels at this level, if it has them.
    stored: Option<Mosaic<P>>,
    reduced: Shelf,
    finished: Shelf,
}

pub struct Levels<P> {
    /// The last is the one that is held in memory.
    levels: Vec<Level<P>>,
    /// The columns of the first that make one turn, if it goes all the way round.
    period: Option<i32>,
}

impl<P: Pixel> Levels<P> {
    /// Levels are halved until one has at most `max_held` pixels.
    pub fn new(full: Mosaic<P>, mut overviews: Vec<Mosaic<P>>, period: Option<i32>, max_held: u64) -> Self {
        let level = |size, stored| Level { size, stored, reduced: Shelf::new(), finished: Shelf::new() };
        let mut levels = vec![level(full.size.with_x(period.unwrap_or(full.size.x)), Some(full))];
        while let Some(finer) =
            levels.last().map(|it| it.size).filter(|size| size.as_u64vec2().element_product() > max_held)
        {
            let half = (finer + 1) / 2;
            let overview = overviews.iter().position(|it| (it.size - half).abs().max_element() <= 1);
            let overview = overview.map(|index| overviews.swap_remove(index));
            levels.push(level(overview.as_ref().map_or(half, |it| it.size), overview));
        }
        Self { levels, period }
    }

    /// How many levels are finer than the one that is held.
    pub fn len(&self) -> usize {
        self.levels.len() - 1
    }

    pub fn size(&self, level: usize) -> IVec2 {
        self.levels[level].size
    }

    /// The pixels of the first level for each in the one that `read_held` reads.
    pub fn pixels_for_each_read(&self) -> f64 {
        self.size(0).as_dvec2().element_product() / self.coarsest_stored().0.as_dvec2().element_product()
    }

    fn coarsest_stored(&self) -> (IVec2, &Mosaic<P>) {
        self.levels.iter().rev().find_map(|it| Some((it.size, it.stored.as_ref()?))).expect("the first")
    }

    /// Whether the level to hold can be had without reading every pixel.
    pub fn has_overviews(&self) -> bool {
        self.levels[1..].iter().any(|level| level.stored.is_some())
    }

    /// Makes the level to hold from the nearest that is stored, and has `count` look at each part of that one.
    /// `progress` is only told of a large file that has to be read whole.
    pub fn read_held<T: Send>(
        &self,
        progress: &(dyn Fn(f64) + Sync),
        count: impl Fn(&Plane<P>) -> T + Sync,
    ) -> Result<(Plane<P>, Vec<T>)> {
        let (held, (from, mosaic)) = (self.size(self.len()), self.coarsest_stored());
        let part = (ivec2(2048, 512) / ((from + held - 1) / held)).max(IVec2::ONE);
        let corners = (0..held.y)
            .step_by(part.y as usize)
            .flat_map(|y| (0..held.x).step_by(part.x as usize).map(move |x| ivec2(x, y)));
        let span =
            |corner: IVec2| (first_in_bin(corner, from, held), first_in_bin((corner + part).min(held), from, held));
        let under = |corner| Some((mosaic.first_under(span(corner).0, span(corner).1 - span(corner).0)?, corner));
        // File by file, so that each is decoded while it is still cached.
        let mut parts = Vec::from_iter(corners.filter_map(under));
        parts.sort_by_key(|(file, _)| *file);

        let (mut plane, mut counts, done) = (Plane::void(held), Vec::new(), AtomicUsize::new(0));
        for batch in parts.chunks(4 * rayon::current_num_threads()) {
            let read = |&(_, corner): &(_, IVec2)| {
                let (first, end) = span(corner);
                let window = net::patiently(|| mosaic.window(first, end - first))?;
                if self.len() > 0 && !self.has_overviews() {
                    progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / parts.len() as f64);
                }
                let counted = count(&window);
                let reduced =
                    if from == held { window } else { binned(&window, corner, part.min(held - corner), from, held) };
                Ok((corner, reduced, counted))
            };
            for (corner, reduced, counted) in batch.par_iter().map(read).collect::<Result<Vec<_>>>()? {
                plane.paste(corner, &reduced);
                counts.push(counted);
            }
        }
        plane.wraps = self.period.is_some();
        Ok((plane, counts))
    }

    /// The block in a column and a row of a level.
    pub fn block(&self, level: usize, place: IVec2) -> Result<Plane<P>> {
        self.window(level, place * BLOCK, (self.size(level) - place * BLOCK).min(IVec2::splat(BLOCK)))
    }

    /// A window that lies within a level, with its voids.
    pub fn window(&self, level: usize, corner: IVec2, size: IVec2) -> Result<Plane<P>> {
        let Level { size: whole, stored, reduced, .. } = &self.levels[level];
        if let Some(mosaic) = stored {
            return mosaic.window(corner, size);
        }
        let (mut window, finer) = (Plane::void(size), self.levels[level - 1].size);
        let (first, last) = (corner / BLOCK, (corner + size - 1) / BLOCK);
        for place in (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| ivec2(x, y))) {
            let (origin, end) = (place * BLOCK, ((place + 1) * BLOCK).min(*whole));
            let full = self.levels[0].stored.as_ref().expect("the first");
            let [from, to] = [origin, end].map(|xy| first_in_bin(xy, full.size, *whole));
            if full.first_under(from, to - from).is_some() {
                let [from, to] = [origin, end].map(|xy| first_in_bin(xy, finer, *whole));
                let reduce =
                    || Ok(binned(&self.window(level - 1, from, to - from)?, origin, end - origin, finer, *whole));
                window.paste(origin - corner, &*reduced.get(place, reduce)?);
            }
        }
        Ok(window)
    }
}

/// The last few blocks that a sampler has used.
pub struct RecentBlocks<P>(ArrayVec<(BlockKey, Arc<Plane<P>>), 8>);

/// A level, and a column and a row in it.
type BlockKey = (usize, IVec2);

impl<P> Default for RecentBlocks<P> {
    fn default() -> Self {
        Self(ArrayVec::new())
    }
}

impl<P: Pixel> RecentBlocks<P> {
    /// A pixel of a level, whose edges go on outside it. `make` makes the block in a column and a row.
    pub fn at(
        &mut self,
        levels: &Levels<P>,
        level: usize,
        xy: IVec2,
        make: impl FnOnce(IVec2) -> Result<Plane<P>>,
    ) -> Result<P> {
        let Level { size, finished, .. } = levels.levels[level];
        let xy = xy
            .with_x(if levels.period.is_some() { xy.x.rem_euclid(size.x) } else { xy.x })
            .clamp(IVec2::ZERO, size - 1);
        let key = (level, xy / BLOCK);
        if let Some((_, block)) = self.0.iter().rfind(|(other, _)| *other == key) {
            return Ok(block.at(xy % BLOCK));
        }
        let block = finished.get(key.1, || make(key.1))?;
        if self.0.is_full() {
            self.0.remove(0);
        }
        let pixel = block.at(xy % BLOCK);
        self.0.push((key, block));
        Ok(pixel)
    }
}

/// The first pixel of a level of size `fine` that goes into a pixel of one of size `coarse`.
fn first_in_bin(xy: IVec2, fine: IVec2, coarse: IVec2) -> IVec2 {
    ((xy.as_i64vec2() * fine.as_i64vec2() + coarse.as_i64vec2() / 2) / coarse.as_i64vec2()).as_ivec2()
}

/// The means that `window` gives a rectangle of the coarse level.
fn binned<P: Pixel>(window: &Plane<P>, corner: IVec2, size: IVec2, fine: IVec2, coarse: IVec2) -> Plane<P> {
    let edge = |index: i32| first_in_bin(corner + index, fine, coarse) - first_in_bin(corner, fine, coarse);
    let (edges, mut means) = (Vec::from_iter((0..=size.max_element()).map(edge)), Plane::void(size));
    for (rows, out) in edges.windows(2).zip(means.values.chunks_mut(size.x as usize)) {
        for (columns, out) in edges.windows(2).zip(out) {
            let row = |y| &window.values[(y * window.size.x) as usize..][columns[0].x as usize..columns[1].x as usize];
            *out = P::mean((rows[0].y..rows[1].y).flat_map(row).map(|&value| (value, 1.0)));
        }
    }
    means
}
