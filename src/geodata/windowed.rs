//! The fine levels of a raster that is too large to hold: read by block, or reduced from the level below.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arrayvec::ArrayVec;
use glam::{DVec2, IVec2, ivec2};
use rayon::prelude::*;

use super::cache::Shelf;
use super::info::Tally;
use super::mosaic::Mosaic;
use super::plane::{Plane, bicubic};
use super::pyramid::Pyramid;
use super::terraces;
use crate::Result;

const BLOCK: i32 = 256;

struct Level {
    size: IVec2,
    /// The file's own pixels at this level, if it has them.
    stored: Option<Mosaic>,
    reduced: Shelf,
    finished: Shelf,
}

pub struct Windowed {
    /// The last is the one that is held in memory.
    levels: Vec<Level>,
    /// The columns of the first that make one turn, if it goes all the way round.
    period: Option<i32>,
    /// The step to smooth away, or 0.
    pub step_m: f32,
}

impl Windowed {
    /// Levels are halved until one has at most `max_held` pixels.
    pub fn new(full: Mosaic, mut overviews: Vec<Mosaic>, period: Option<i32>, max_held: u64) -> Self {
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
        Self { levels, period, step_m: 0.0 }
    }

    /// How many levels are finer than the one that is held.
    pub fn len(&self) -> usize {
        self.levels.len() - 1
    }

    /// Whether the level to hold can be had without reading every pixel.
    pub fn has_overviews(&self) -> bool {
        self.levels[1..].iter().any(|level| level.stored.is_some())
    }

    /// Makes the level to hold from the nearest that is stored, and counts that one's heights.
    pub fn read_held(&self, progress: &(dyn Fn(f64) + Sync)) -> Result<(Plane, Tally)> {
        let held = self.levels[self.len()].size;
        let (from, mosaic) =
            self.levels.iter().rev().find_map(|it| Some((it.size, it.stored.as_ref()?))).expect("the first");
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

        let (mut plane, mut tally, done) = (Plane::void(held), Tally::default(), AtomicUsize::new(0));
        for batch in parts.chunks(4 * rayon::current_num_threads()) {
            let read = |&(_, corner): &(usize, IVec2)| {
                let (first, end) = span(corner);
                let window = mosaic.window(first, end - first)?;
                progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / parts.len() as f64);
                Ok((corner, binned(&window, corner, part.min(held - corner), from, held), Tally::of(&window)))
            };
            for (corner, reduced, counted) in batch.par_iter().map(read).collect::<Result<Vec<_>>>()? {
                plane.paste(corner, &reduced);
                tally.add(counted);
            }
        }
        tally.data = (tally.data as f64 * self.levels[0].size.as_dvec2().element_product()
            / from.as_dvec2().element_product()) as u64;
        plane.wraps = self.period.is_some();
        Ok((plane, tally))
    }

    /// Heights from round the middle of the first level.
    pub fn middle(&self) -> Result<Plane> {
        let size = self.levels[0].size.min(IVec2::splat(1024));
        self.window(0, (self.levels[0].size - size) / 2, size)
    }

    /// A window that lies within a level, with its voids.
    fn window(&self, level: usize, corner: IVec2, size: IVec2) -> Result<Plane> {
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
                window.paste(origin - corner, &*reduced.get(place, end - origin, reduce)?);
            }
        }
        Ok(window)
    }

    /// A block with its voids filled from the level above, and its terraces smoothed.
    fn finish(&self, level: usize, place: IVec2, held: &Pyramid) -> Result<Plane> {
        let (whole, smooths) = (self.levels[level].size, level == 0 && self.step_m > 0.0);
        let apron = if smooths { terraces::REACH } else { 0 };
        let (first, end) = ((place * BLOCK - apron).max(IVec2::ZERO), ((place + 1) * BLOCK + apron).min(whole));
        let (mut window, mut above) = (self.window(level, first, end - first)?, Reader::new(self, held));
        let full_from_own = self.levels[0].size.as_dvec2() / whole.as_dvec2();
        for (index, height) in (0..).zip(&mut window.values).filter(|(_, height)| height.is_nan()) {
            let xy = first + ivec2(index % (end.x - first.x), index / (end.x - first.x));
            *height = above.sample((xy.as_dvec2() + 0.5) * full_from_own, level + 1)?.0 as f32;
        }
        if smooths {
            terraces::smooth(&mut window, self.step_m);
        }
        let mut block = Plane::void((whole - place * BLOCK).min(IVec2::splat(BLOCK)));
        block.paste(first - place * BLOCK, &window);
        Ok(block)
    }
}

/// Samples any level, keeping hold of the last few blocks.
pub struct Reader<'a> {
    fine: &'a Windowed,
    held: &'a Pyramid,
    recent: ArrayVec<((usize, IVec2), Arc<Plane>), 8>,
}

impl<'a> Reader<'a> {
    pub fn new(fine: &'a Windowed, held: &'a Pyramid) -> Self {
        Self { fine, held, recent: ArrayVec::new() }
    }

    /// The height and its gradient at a place in the full raster.
    pub fn sample(&mut self, pixel: DVec2, level: usize) -> Result<(f64, DVec2)> {
        if level >= self.fine.len() {
            return Ok(self.held.sample(pixel, level - self.fine.len()));
        }
        let (size, mut outcome) = (self.fine.levels[level].size, Ok(()));
        let scale = size.as_dvec2() / self.fine.levels[0].size.as_dvec2();
        let (height_m, gradient) = bicubic(pixel * scale, |xy| {
            let xy = xy.with_x(if self.fine.period.is_some() { xy.x.rem_euclid(size.x) } else { xy.x });
            self.at(level, xy.clamp(IVec2::ZERO, size - 1)).map_err(|fault| outcome = Err(fault)).unwrap_or(0.0)
        });
        outcome.map(|()| (height_m, gradient * scale))
    }

    fn at(&mut self, level: usize, xy: IVec2) -> Result<f32> {
        let key = (level, xy / BLOCK);
        if let Some((_, block)) = self.recent.iter().rfind(|(other, _)| *other == key) {
            return Ok(block.at(xy % BLOCK));
        }
        let block = self.fine.levels[level]
            .finished
            .get(key.1, IVec2::splat(BLOCK), || self.fine.finish(level, key.1, self.held))?;
        if self.recent.is_full() {
            self.recent.remove(0);
        }
        self.recent.push((key, block));
        self.at(level, xy)
    }
}

/// The first pixel of a level of size `fine` that goes into a pixel of one of size `coarse`.
fn first_in_bin(xy: IVec2, fine: IVec2, coarse: IVec2) -> IVec2 {
    ((xy.as_i64vec2() * fine.as_i64vec2() + coarse.as_i64vec2() / 2) / coarse.as_i64vec2()).as_ivec2()
}

/// The means, leaving out voids, that `window` gives a rectangle of the coarse level.
fn binned(window: &Plane, corner: IVec2, size: IVec2, fine: IVec2, coarse: IVec2) -> Plane {
    let edge = |index: i32| first_in_bin(corner + index, fine, coarse) - first_in_bin(corner, fine, coarse);
    let (edges, mut means) = (Vec::from_iter((0..=size.max_element()).map(edge)), Plane::void(size));
    for (rows, out) in edges.windows(2).zip(means.values.chunks_mut(size.x as usize)) {
        for (columns, out) in edges.windows(2).zip(out) {
            let row = |y| &window.values[(y * window.size.x) as usize..][columns[0].x as usize..columns[1].x as usize];
            let data = (rows[0].y..rows[1].y).flat_map(row).filter(|value| !value.is_nan());
            let (sum, count) = data.fold((0.0, 0.0), |(sum, count), &value| (sum + f64::from(value), count + 1.0));
            *out = (sum / count) as f32;
        }
    }
    means
}
