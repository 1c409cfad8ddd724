//! A raster laid over other terrain, fading into it outside its own footprint.

use std::sync::Arc;

use glam::DVec3;

use super::detail::{Detail, Slope, short_of_the_coast};
use super::lanes::evaluate;
use super::{HeightBounds, HeightSource, Raster, Region, Water};
use crate::Result;
use crate::base::math::{lerp, smoothstep};
use crate::geodata::Survey;

pub struct Layered {
    under: Arc<dyn HeightSource>,
    raster: Raster,
    detail: Option<Detail>,
    radius_m: f64,
    has_coasts: bool,
}

impl Layered {
    /// `detail` scales the relief that is invented below the raster's resolution. If the raster `has_coasts`, that
    /// does not cross them.
    pub fn new(
        under: Arc<dyn HeightSource>,
        raster: Raster,
        radius_m: f64,
        seed: u64,
        detail: f64,
        has_coasts: bool,
    ) -> Self {
        let detail = (detail > 0.0).then(|| Detail::new(seed, radius_m, detail, raster.pixel_rad() * radius_m));
        Self { under, raster, detail, radius_m, has_coasts }
    }
}

impl HeightSource for Layered {
    fn heights(&self, directions: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        self.heights_and_water(directions, spacing_m, heights_m).map(drop)
    }

    /// The rivers of the terrain below end where the raster begins, and its climate goes on.
    fn heights_and_water(
        &self,
        directions: &[DVec3],
        spacing_m: f64,
        heights_m: &mut [f64],
    ) -> Result<Option<Vec<Water>>> {
        // Where the layer below shows: the index, and how much this one covers it.
        let (mut showing, mut sampler) = (Vec::new(), self.raster.sampler(spacing_m / self.radius_m));
        let (mut covered, mut slopes) = (Vec::new(), Vec::new());
        for (index, (&up, height_m)) in directions.iter().zip(&mut *heights_m).enumerate() {
            let sample = sampler.sample(up, self.detail.is_some())?;
            *height_m = sample.height_m;
            if self.detail.is_some() && sample.cover > 0.0 {
                covered.push(index);
                slopes.push(Slope { up, gradient: sample.metres_per_radian / self.radius_m });
            }
            if sample.cover < 1.0 {
                showing.push((index, sample.cover));
            }
        }
        if let Some(detail) = &self.detail {
            let mut relief_m = vec![0.0; slopes.len()];
            evaluate(detail, &slopes, spacing_m, &mut relief_m);
            for (index, relief_m) in covered.into_iter().zip(relief_m) {
                heights_m[index] +=
                    if self.has_coasts { short_of_the_coast(heights_m[index], relief_m) } else { relief_m };
            }
        }
        let shown: Vec<_> = showing.iter().map(|&(index, _)| directions[index]).collect();
        let mut under_m = vec![0.0; shown.len()];
        let under_water = self.under.heights_and_water(&shown, spacing_m, &mut under_m)?;
        for (&(index, cover), under_m) in showing.iter().zip(under_m) {
            heights_m[index] = lerp(under_m, heights_m[index], cover);
        }
        let Some(under_water) = under_water else { return Ok(None) };
        let climate = self.under.heights_and_water(directions, self.radius_m, &mut vec![0.0; directions.len()])?;
        let mut water = Vec::from_iter(climate.into_iter().flatten().map(|water| water.faded(0.0)));
        for ((index, cover), under) in showing.into_iter().zip(under_water) {
            let moisture = lerp(under.moisture.into(), water[index].moisture.into(), cover) as f32;
            water[index] = Water { moisture, ..under.faded(smoothstep(0.05, 0.0, cover)) };
        }
        Ok(Some(water))
    }

    fn bounds(&self, region: Region, spacing_m: f64) -> HeightBounds {
        self.bounds_by(self.raster.survey(region, spacing_m / self.radius_m), region, spacing_m)
    }

    fn omitted_at(&self, directions: &[DVec3], spacing_m: f64) -> Vec<f64> {
        let round = |up| {
            self.bounds_by(self.raster.survey_round(up, spacing_m / self.radius_m), Region::new(up, 0.0), spacing_m)
        };
        directions.iter().map(|&up| round(up).omitted_m).collect()
    }
}

impl Layered {
    fn bounds_by(&self, survey: Option<Survey>, region: Region, spacing_m: f64) -> HeightBounds {
        let Some(survey) = survey else {
            return self.under.bounds(region, spacing_m);
        };
        let mut own = survey.bounds;
        if let Some(detail) = &self.detail {
            let slope = survey.metres_per_radian / self.radius_m;
            own.min_m -= detail.reach_m(slope);
            own.max_m += detail.reach_m(slope);
            own.omitted_m += detail.missed_m(slope, spacing_m);
        }
        let Some(fade_missed) = survey.fade_missed else { return own };
        let under = self.under.bounds(region, spacing_m);
        let (min_m, max_m) = (own.min_m.min(under.min_m), own.max_m.max(under.max_m));
        HeightBounds::new(min_m, max_m, own.omitted_m.max(under.omitted_m) + fade_missed * (max_m - min_m))
    }
}
