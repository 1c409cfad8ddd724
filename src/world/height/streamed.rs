//! Tiles of heights laid over other terrain.

use std::f64::consts::PI;
use std::sync::Arc;

use glam::DVec3;

use super::detail::{Detail, Slope, short_of_the_coast};
use super::lanes::evaluate;
use super::layered::lay_over;
use super::{HeightBounds, HeightSource, Region, Water};
use crate::Result;
use crate::base::math::lerp;
use crate::geodata::{StreamedHeights, StreamedSample};

/// Where the tiles say that there is sea, it is at least this deep.
const SHALLOWS_M: f64 = 2.5;
/// No tiles are read for the bounds of a larger region.
const MAX_SURVEY_RAD: f64 = 0.5;
/// Where a layer is too far off to be shown and there is nothing under it, it is taken to hide this much.
const HIDDEN_RELIEF_M: f64 = 1000.0;

pub struct Streamed {
    under: Arc<dyn HeightSource>,
    data: Arc<StreamedHeights>,
    /// For each level that may be the finest of a place. There are none if nothing is invented.
    details: Vec<Detail>,
    radius_m: f64,
    has_coasts: bool,
    /// The lowest and highest that it and all under it can be.
    span_m: [f64; 2],
    is_over_nothing: bool,
}

impl Streamed {
    /// As `Layered::new`.
    pub fn new(
        under: Arc<dyn HeightSource>,
        data: Arc<StreamedHeights>,
        radius_m: f64,
        seed: u64,
        detail: f64,
        has_coasts: bool,
    ) -> Self {
        let levels = (0..=data.pyramid.scheme.levels.end() + 1).filter(|_| detail > 0.0);
        let details =
            levels.map(|level| Detail::new(seed, radius_m, detail, data.pixel_rad(level) * radius_m)).collect();
        let (below, [low_m, high_m]) = (under.bounds(Region::new(DVec3::Z, PI), 0.0), data.info.range_m);
        let (span_m, is_over_nothing) = ([low_m.min(below.min_m), high_m.max(below.max_m)], below.min_m == below.max_m);
        Self { under, data, details, radius_m, has_coasts, span_m, is_over_nothing }
    }

    /// Each sample's is that of the level that was found there, or a blend of two.
    fn relief_m(&self, directions: &[DVec3], samples: &[StreamedSample], spacing_m: f64) -> Vec<f64> {
        let mut sums_m = vec![0.0; samples.len()];
        let lacking = Vec::from_iter((0..samples.len()).filter(|&index| samples[index].lacks_detail > 0.0));
        for (level, detail) in (0..).zip(&self.details) {
            let share =
                |index: usize| samples[index].lacks_detail * (1.0 - (samples[index].level - f64::from(level)).abs());
            let own = Vec::from_iter(lacking.iter().copied().filter(|&index| share(index) > 1e-9));
            let slope = |&index: &usize| Slope {
                up: directions[index],
                gradient: samples[index].metres_per_radian / self.radius_m,
            };
            let mut relief_m = vec![0.0; own.len()];
            evaluate(detail, &Vec::from_iter(own.iter().map(slope)), spacing_m, &mut relief_m);
            own.into_iter().zip(relief_m).for_each(|(index, relief_m)| sums_m[index] += share(index) * relief_m);
        }
        sums_m
    }
}

impl HeightSource for Streamed {
    fn heights(&self, directions: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        self.heights_and_water(directions, spacing_m, heights_m).map(drop)
    }

    fn heights_and_water(
        &self,
        directions: &[DVec3],
        spacing_m: f64,
        heights_m: &mut [f64],
    ) -> Result<Option<Vec<Water>>> {
        let (samples, mut showing) = (self.data.samples(directions, spacing_m / self.radius_m)?, Vec::new());
        for (index, (sample, relief_m)) in
            samples.iter().zip(self.relief_m(directions, &samples, spacing_m)).enumerate()
        {
            let relief_m = if self.has_coasts { short_of_the_coast(sample.height_m, relief_m) } else { relief_m };
            heights_m[index] = (sample.height_m + relief_m * (1.0 - sample.sea[0]) - SHALLOWS_M * sample.sea[0])
                .clamp(self.span_m[0], self.span_m[1]);
            showing.extend((sample.cover < 1.0 || sample.sea[1] > 0.0).then_some((index, sample.cover)));
        }
        let with_bed = |index: usize, own_m: f64, under_m: f64| lerp(own_m, under_m.min(own_m), samples[index].sea[1]);
        lay_over(&*self.under, (directions, spacing_m, heights_m), &showing, self.radius_m, with_bed)
    }

    fn bounds(&self, region: Region, spacing_m: f64) -> HeightBounds {
        let [min_m, max_m] = self.span_m;
        let relief = (region.radius_rad < MAX_SURVEY_RAD)
            .then(|| self.data.relief(region, spacing_m / self.radius_m).ok())
            .flatten();
        let Some(relief) = relief else { return HeightBounds::new(min_m, max_m, max_m - min_m) };
        let detail = relief.level.and_then(|level| self.details.get(level as usize));
        // A cliff is only misplaced by the spacing, and would otherwise be drawn with triangles far smaller than pixels.
        let own_m = relief.omitted_m.min(spacing_m)
            + detail.map_or(0.0, |it| it.missed_m(relief.metres_per_radian / self.radius_m, spacing_m));
        let under_m = match relief.shows_under {
            true if relief.is_hidden && self.is_over_nothing => HIDDEN_RELIEF_M.min(spacing_m),
            true => self.under.bounds(region, spacing_m).omitted_m,
            false => 0.0,
        };
        HeightBounds::new(min_m, max_m, own_m.max(under_m))
    }

    fn omitted_at(&self, directions: &[DVec3], spacing_m: f64, known_m: f64) -> Vec<f64> {
        let own = self.data.omitted_at(directions, spacing_m / self.radius_m, known_m / self.radius_m);
        let Ok(own) = own else { return vec![0.0; directions.len()] };
        let bare = Vec::from_iter(directions.iter().zip(&own).filter(|it| it.1.is_none()).map(|it| *it.0));
        let mut under = self.under.omitted_at(&bare, spacing_m, known_m).into_iter();
        own.into_iter().map(|own| own.or_else(|| under.next()).unwrap_or(0.0)).collect()
    }
}
