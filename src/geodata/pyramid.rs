//! A raster at every resolution, and how much each resolution leaves out where.

use glam::{DVec2, IVec2, Vec3, ivec2};
use rayon::prelude::*;

use super::plane::{Plane, bicubic};

/// Pixels along the edge of a block.
const BLOCK: i32 = 8;

/// The roughest that a block of one level gets.
#[derive(Clone, Copy, Default)]
pub struct Block {
    /// How far the full raster can be from this level.
    pub lost_m: f32,
    /// The greatest second difference of this level.
    bend_m: f32,
    /// The greatest difference between neighbouring pixels of the full raster.
    pub step_m: f32,
}

impl Block {
    fn max(self, other: Self) -> Self {
        Self {
            lost_m: self.lost_m.max(other.lost_m),
            bend_m: self.bend_m.max(other.bend_m),
            step_m: self.step_m.max(other.step_m),
        }
    }
}

struct Level {
    heights: Plane,
    /// Its pixels for each of the full raster's.
    scale: DVec2,
    blocks: Vec<Block>,
    /// Of them all.
    roughest: Block,
}

pub struct Pyramid {
    levels: Vec<Level>,
    pub min_m: f64,
    pub max_m: f64,
    /// The means of the first and last rows.
    pub pole_m: [f64; 2],
}

impl Pyramid {
    /// `heights` stand for a raster of `full_size`, which has `finer` levels below them.
    pub fn new(heights: Plane, full_size: IVec2, finer: usize) -> Self {
        let size = heights.size;
        let (min_m, max_m) =
            heights.values.iter().fold((f32::MAX, f32::MIN), |(low, high), &h| (low.min(h), high.max(h)));
        let pole_m = [0, size.y - 1]
            .map(|y| (0..size.x).map(|x| f64::from(heights.at(ivec2(x, y)))).sum::<f64>() / f64::from(size.x));
        let mut levels = vec![Level::new(heights, full_size, None)];
        // What the levels below hold is not known without reading them. Land is rough alike at every scale.
        let unread = if finer > 0 { 1.0 } else { 0.0 };
        for block in &mut levels[0].blocks {
            (block.lost_m, block.step_m) = (0.5 * unread * block.bend_m, block.step_m * 0.62f32.powi(finer as i32));
        }
        while let Some(finer) = levels.last().filter(|level| level.heights.size != IVec2::ONE) {
            levels.push(Level::new(finer.heights.halved(), full_size, Some(finer)));
        }
        // The spline overshoots a cliff by less than this.
        let bends = levels.iter().flat_map(|level| &level.blocks).map(|block| block.bend_m);
        let overshoot_m = (0.3 + unread) * bends.fold(0.0, f32::max).min(max_m - min_m);
        Self { levels, min_m: f64::from(min_m - overshoot_m), max_m: f64::from(max_m + overshoot_m), pole_m }
    }

    pub fn top(&self) -> usize {
        self.levels.len() - 1
    }

    /// The height and its gradient at a place in the full raster.
    pub fn sample(&self, pixel: DVec2, level: usize) -> (f64, DVec2) {
        let Level { heights, scale, .. } = &self.levels[level.min(self.top())];
        let (height_m, gradient) = bicubic(pixel * *scale, |xy| heights.at(xy));
        (height_m, gradient * *scale)
    }

    /// The roughest block between two places. Its `lost_m` counts what flat triangles through samples of
    /// `level`, `spacing_pixels` apart, miss too.
    pub fn survey(&self, first: DVec2, last: DVec2, level: usize, spacing_pixels: f64) -> Block {
        // Many blocks are read from a level above, where they are few and no smoother.
        let is_few = |coarser: &usize| ((last - first) * self.levels[*coarser].scale).element_product() < 200.0 * 200.0;
        let level = (level..self.top()).find(is_few).unwrap_or(self.top());
        self.missed(self.levels[level].roughest(first, last), level, spacing_pixels)
    }

    /// The same over all of it.
    pub fn survey_all(&self, level: usize, spacing_pixels: f64) -> Block {
        let level = level.min(self.top());
        self.missed(self.levels[level].roughest, level, spacing_pixels)
    }

    /// The same round one place, blended between the blocks. It changes smoothly, and so is no bound.
    pub fn survey_round(&self, pixel: DVec2, level: usize, spacing_pixels: f64) -> Block {
        let level = level.min(self.top());
        self.missed(self.levels[level].blended(pixel), level, spacing_pixels)
    }

    fn missed(&self, block: Block, level: usize, spacing_pixels: f64) -> Block {
        let spacing = (spacing_pixels * self.levels[level].scale.y) as f32;
        // Samples that are closer than the first level's pixels get more of what it lacks.
        let lost_m = if level == 0 { block.lost_m * spacing.min(1.0) } else { block.lost_m };
        Block { lost_m: lost_m + block.bend_m * (0.5 * spacing * spacing).min(0.4), ..block }
    }
}

impl Level {
    fn new(heights: Plane, full_size: IVec2, finer: Option<&Self>) -> Self {
        let scale = heights.size.as_dvec2() / full_size.as_dvec2();
        let count = (heights.size + BLOCK - 1) / BLOCK;
        let block = |index: i32| {
            let corner = ivec2(index % count.x, index / count.x) * BLOCK;
            let mut block = Block::default();
            for xy in (0..BLOCK * BLOCK).map(|index| corner + ivec2(index % BLOCK, index / BLOCK)) {
                for step in [IVec2::X, IVec2::Y] {
                    let [before, here, after] = [xy - step, xy, xy + step].map(|xy| heights.at(xy));
                    block.bend_m = block.bend_m.max((before + after - 2.0 * here).abs());
                    block.step_m = block.step_m.max((after - here).abs());
                }
            }
            let Some(finer) = finer else { return block };
            let inner = finer.roughest((corner + 1).as_dvec2() / scale, (corner + BLOCK - 2).as_dvec2() / scale);
            Block { lost_m: inner.lost_m.hypot(0.6 * inner.bend_m), step_m: inner.step_m, ..block }
        };
        let blocks: Vec<_> = (0..count.x * count.y).into_par_iter().map(block).collect();
        Self { roughest: blocks.iter().fold(Block::default(), |most, block| most.max(*block)), blocks, heights, scale }
    }

    fn blended(&self, pixel: DVec2) -> Block {
        let (count, place) =
            ((self.heights.size + BLOCK - 1) / BLOCK, (pixel * self.scale + 0.5) / f64::from(BLOCK) - 0.5);
        let weighted = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| {
            let at = place.floor().as_ivec2() + step;
            let x = if self.heights.wraps { at.x.rem_euclid(count.x) } else { at.x.clamp(0, count.x - 1) };
            let Block { lost_m, bend_m, step_m } = self.blocks[(at.y.clamp(0, count.y - 1) * count.x + x) as usize];
            (1.0 - step.as_dvec2() - place + place.floor()).abs().element_product() as f32
                * Vec3::new(lost_m, bend_m, step_m)
        });
        let [lost_m, bend_m, step_m] = weighted.into_iter().sum::<Vec3>().into();
        Block { lost_m, bend_m, step_m }
    }

    /// Over the blocks that the spline reads between two places in the full raster.
    fn roughest(&self, first: DVec2, last: DVec2) -> Block {
        let size = self.heights.size;
        let (first, last) = ((first * self.scale - 1.5).floor().as_ivec2(), (last * self.scale + 1.5).as_ivec2());
        let blocks = |from: i32, to: i32, size: i32| from.clamp(0, size - 1) / BLOCK..=to.clamp(0, size - 1) / BLOCK;
        let turns = if self.heights.wraps { [0, size.x, -size.x] } else { [0; 3] };
        let columns = turns.into_iter().filter(|&turn| turn == 0 || (last.x + turn >= 0 && first.x + turn < size.x));
        let mut roughest = Block::default();
        for x in columns.flat_map(|turn| blocks(first.x + turn, last.x + turn, size.x)) {
            for y in blocks(first.y, last.y, size.y) {
                roughest = roughest.max(self.blocks[(y * ((size.x + BLOCK - 1) / BLOCK) + x) as usize]);
            }
        }
        roughest
    }
}
