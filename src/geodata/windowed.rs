//! Heights from the levels that are read by window, with their voids filled.

use glam::{DVec2, IVec2, ivec2};

use super::info::Tally;
use super::levels::{BLOCK, Levels, RecentBlocks};
use super::plane::{Plane, bicubic};
use super::pyramid::Pyramid;
use super::terraces;
use crate::{Result, net};

pub struct Windowed {
    pub levels: Levels<f32>,
    /// The step to smooth away, or 0.
    pub step_m: f32,
}

impl Windowed {
    /// How many levels are finer than the one that is held.
    pub fn len(&self) -> usize {
        self.levels.len()
    }

    /// The level to hold, and a count of the heights in the one that it was made from.
    pub fn read_held(&self, progress: &(dyn Fn(f64) + Sync)) -> Result<(Plane, Tally)> {
        let ((plane, counts), mut tally) = (self.levels.read_held(progress, Tally::of)?, Tally::default());
        counts.into_iter().for_each(|counted| tally.add(counted));
        tally.data = (tally.data as f64 * self.levels.pixels_for_each_read()) as u64;
        Ok((plane, tally))
    }

    /// Heights from round the middle of the first level.
    pub fn middle(&self) -> Result<Plane> {
        let size = self.levels.size(0).min(IVec2::splat(1024));
        net::patiently(|| self.levels.window(0, (self.levels.size(0) - size) / 2, size))
    }

    /// A block with its voids filled from the level above, and its terraces smoothed.
    fn finish(&self, level: usize, place: IVec2, held: &Pyramid) -> Result<Plane> {
        let (whole, smooths) = (self.levels.size(level), level == 0 && self.step_m > 0.0);
        let apron = if smooths { terraces::REACH } else { 0 };
        let (first, end) = ((place * BLOCK - apron).max(IVec2::ZERO), ((place + 1) * BLOCK + apron).min(whole));
        let (mut window, mut above) = (self.levels.window(level, first, end - first)?, Reader::new(self, held));
        let full_from_own = self.levels.size(0).as_dvec2() / whole.as_dvec2();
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
    recent: RecentBlocks<f32>,
}

impl<'a> Reader<'a> {
    pub fn new(fine: &'a Windowed, held: &'a Pyramid) -> Self {
        Self { fine, held, recent: RecentBlocks::default() }
    }

    /// The height and its gradient at a place in the full raster.
    pub fn sample(&mut self, pixel: DVec2, level: usize) -> Result<(f64, DVec2)> {
        if level >= self.fine.len() {
            return Ok(self.held.sample(pixel, level - self.fine.len()));
        }
        let (size, mut outcome) = (self.fine.levels.size(level), Ok(()));
        let scale = size.as_dvec2() / self.fine.levels.size(0).as_dvec2();
        let (height_m, gradient) = bicubic(pixel * scale, |xy| {
            let height_m =
                self.recent.at(&self.fine.levels, level, xy, |place| self.fine.finish(level, place, self.held));
            height_m.map_err(|fault| outcome = Err(fault)).unwrap_or(0.0)
        });
        match outcome {
            Err(_) if net::is_hurried() => self.sample(pixel, level + 1),
            outcome => outcome.map(|()| (height_m, gradient * scale)),
        }
    }
}
