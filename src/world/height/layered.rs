//! A raster laid over other terrain, fading into it outside its own footprint.

use std::sync::Arc;

use glam::DVec3;

use super::detail::{Detail, Slope, short_of_the_coast};
use super::lanes::evaluate;
use super::{HeightBounds, HeightSource, Raster, Region, Water};
use crate::base::math::{lerp, smoothstep};
use crate::geodata::Survey;
use crate::{Result, net};

pub struct Layered {
    under: Arc<dyn HeightSource>,
    raster: Arc<Raster>,
    detail: Option<Detail>,
    radius_m: f64,
    has_coasts: bool,
    /// Of all the terrain below.
    under_span: HeightBounds,
}

impl Layered {
    /// `detail` scales the relief that is invented below the raster's resolution. If the raster `has_coasts`, that
    /// does not cross them.
    pub fn new(
        under: Arc<dyn HeightSource>,
        raster: Arc<Raster>,
        radius_m: f64,
        seed: u64,
        detail: f64,
        has_coasts: bool,
    ) -> Self {
        let detail = (detail > 0.0).then(|| Detail::new(seed, radius_m, detail, raster.pixel_rad() * radius_m));
        let under_span = under.bounds(Region::new(DVec3::Z, std::f64::consts::PI), 0.0);
        Self { under, raster, detail, radius_m, has_coasts, under_span }
    }
}

impl HeightSource for Layered {
    fn heights(&self, directions: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        self.heights_and_water(directions, spacing_m, heights_m).map(drop)
    }

    fn heights_and_water(
        &self,
        directions: &[DVec3],
        spacing_m: f64,
        heights_m: &mut [f64],
    ) -> Result<Option<Vec<Water>>> {
        let samples = net::patiently(|| {
            let mut sampler = self.raster.sampler(spacing_m / self.radius_m);
            directions.iter().map(|&up| sampler.sample(up, self.detail.is_some())).collect::<Result<Vec<_>>>()
        })?;
        let (mut showing, mut covered, mut slopes) = (Vec::new(), Vec::new(), Vec::new());
        for (index, ((&up, height_m), sample)) in directions.iter().zip(&mut *heights_m).zip(samples).enumerate() {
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
        lay_over(&*self.under, (directions, spacing_m, heights_m), &showing, self.radius_m, |_, own_m, _| own_m)
    }

    fn bounds(&self, region: Region, spacing_m: f64) -> HeightBounds {
        self.bounds_by(
            self.raster.survey(region, spacing_m / self.radius_m),
            || self.under.bounds(region, spacing_m),
            spacing_m,
        )
    }

    fn omitted_at(&self, directions: &[DVec3], spacing_m: f64, known_m: f64) -> Vec<f64> {
        let surveys =
            Vec::from_iter(directions.iter().map(|&up| self.raster.survey_round(up, spacing_m / self.radius_m)));
        let shows = |survey: &Option<Survey>| survey.as_ref().is_none_or(|it| it.fade_missed.is_some());
        let shown = Vec::from_iter(directions.iter().zip(&surveys).filter(|it| shows(it.1)).map(|it| *it.0));
        let mut under_m = self.under.omitted_at(&shown, spacing_m, known_m).into_iter();
        let mut under = || HeightBounds { omitted_m: under_m.next().unwrap_or(0.0), ..self.under_span };
        surveys.into_iter().map(|survey| self.bounds_by(survey, &mut under, spacing_m).omitted_m).collect()
    }
}

/// Blends a layer's heights with the terrain below, at the indices where that shows, by how much the layer covers it.
/// `own` may change the layer's height by the one below. The rivers below end where the layer begins, and the climate goes on.
pub fn lay_over(
    under: &dyn HeightSource,
    (directions, spacing_m, heights_m): (&[DVec3], f64, &mut [f64]),
    showing: &[(usize, f64)],
    radius_m: f64,
    own: impl Fn(usize, f64, f64) -> f64,
) -> Result<Option<Vec<Water>>> {
    let shown: Vec<_> = showing.iter().map(|&(index, _)| directions[index]).collect();
    let mut under_m = vec![0.0; shown.len()];
    let under_water = under.heights_and_water(&shown, spacing_m, &mut under_m)?;
    for (&(index, cover), under_m) in showing.iter().zip(under_m) {
        heights_m[index] = lerp(under_m, own(index, heights_m[index], under_m), cover);
    }
    let Some(under_water) = under_water else { return Ok(None) };
    let climate = under.heights_and_water(directions, radius_m, &mut vec![0.0; directions.len()])?;
    let mut water = Vec::from_iter(climate.into_iter().flatten().map(|water| water.faded(0.0)));
    for (&(index, cover), under) in showing.iter().zip(under_water) {
        let moisture = lerp(under.moisture.into(), water[index].moisture.into(), cover) as f32;
        water[index] = Water { moisture, ..under.faded(smoothstep(0.05, 0.0, cover)) };
    }
    Ok(Some(water))
}

impl Layered {
    fn bounds_by(&self, survey: Option<Survey>, under: impl FnOnce() -> HeightBounds, spacing_m: f64) -> HeightBounds {
        let Some(survey) = survey else {
            return under();
        };
        let mut own = survey.bounds;
        if let Some(detail) = &self.detail {
            let slope = survey.metres_per_radian / self.radius_m;
            own.min_m -= detail.reach_m(slope);
            own.max_m += detail.reach_m(slope);
            own.omitted_m += detail.missed_m(slope, spacing_m);
        }
        let Some(fade_missed) = survey.fade_missed else { return own };
        let under = under();
        let (min_m, max_m) = (own.min_m.min(under.min_m), own.max_m.max(under.max_m));
        HeightBounds::new(min_m, max_m, own.omitted_m.max(under.omitted_m) + fade_missed * (max_m - min_m))
    }
}
