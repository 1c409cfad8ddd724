//! Elevation files, opened as they are and sampled at any resolution.

mod decode;
mod geotiff;
mod hgt;
mod info;
mod placement;
mod plane;
mod pyramid;
#[cfg(test)]
mod tests;
mod voids;

use glam::{DVec2, DVec3};
pub use info::ElevationInfo;

use self::placement::Placement;
use self::plane::Plane;
use self::pyramid::Pyramid;
use super::{HeightBounds, Region};
use crate::math::{lerp, smoothstep};
use crate::scene::LayerSettings;
use crate::{Error, Result};

/// Heights on a grid of pixels, with the voids filled.
pub struct Raster {
    pub info: ElevationInfo,
    placement: Placement,
    pyramid: Pyramid,
    /// Pixels from the nearest data, if there are voids too large to fill.
    into_void: Option<Plane>,
    /// The layer fades out over this many pixels beyond its data.
    fade_pixels: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Sample {
    pub height_m: f64,
    /// Uphill.
    pub metres_per_radian: DVec3,
    /// 1 over the data, falling to 0 beyond it.
    pub cover: f64,
}

/// What a region of a raster holds.
pub struct Survey {
    pub bounds: HeightBounds,
    /// Its steepest slope.
    pub metres_per_radian: f64,
    /// If the layer fades here, the share of the step to the layer below that samples can miss.
    pub fade_missed: Option<f64>,
}

impl Raster {
    pub fn open(layer: &LayerSettings) -> Result<Self> {
        let blame = |cause: String| Error::input(layer.file.display(), cause);
        let (mut heights, placement, info) = decode::decode(layer).map_err(blame)?;
        if let Some(period) = placement.period() {
            heights.wrap_at(period);
        }
        let into_void = voids::fill(&mut heights);
        let fade_pixels = (0.06 * f64::from(heights.size.min_element())).max(3.0);
        Ok(Self { info, placement, pyramid: Pyramid::new(heights), into_void, fade_pixels })
    }

    /// The angle between rows.
    pub fn pixel_rad(&self) -> f64 {
        self.placement.pixel_rad()
    }

    /// The cap round the data.
    pub fn footprint(&self) -> Region {
        self.placement.footprint()
    }

    /// `None` where the layer has faded out.
    pub fn sample(&self, up: DVec3, spacing_rad: f64) -> Option<Sample> {
        let pixel = self.placement.pixel(up);
        let past_rim = self.placement.past_rim(pixel);
        let beyond = past_rim + self.into_void.as_ref().map_or(0.0, |plane| plane.bilinear(pixel));
        if beyond >= self.fade_pixels {
            return None;
        }
        // The rim's pixels blur as they are carried outwards, or they would leave streaks.
        let level = (self.level_for(spacing_rad) as f64).max((1.0 + 0.5 * past_rim).log2());
        let (mut height_m, per_pixel) = self.pyramid.sample(pixel, level);
        let mut metres_per_radian = self.placement.gradient(up, per_pixel);
        if let Some((row, nearness)) = self.placement.near_pole(pixel, f64::from(1 << level as u32)) {
            height_m = lerp(height_m, self.pyramid.pole_m[row], nearness);
            metres_per_radian *= 1.0 - nearness;
        }
        Some(Sample { height_m, metres_per_radian, cover: smoothstep(self.fade_pixels, 0.0, beyond) })
    }

    /// `None` if the layer has faded out all over the region.
    pub fn survey(&self, region: Region, spacing_rad: f64) -> Option<Survey> {
        let (first, last) = self.placement.pixels_under(region);
        let nearest = (0.5 * self.placement.size.as_dvec2()).clamp(first, last);
        if self.placement.past_rim(nearest) >= self.fade_pixels {
            return None;
        }
        let spacing_pixels = spacing_rad / self.pixel_rad();
        let block = self.pyramid.survey(first, last, self.level_for(spacing_rad), spacing_pixels);
        let fades = self.into_void.is_some() || [first, last].iter().any(|&end| self.placement.past_rim(end) > 0.0);
        let narrowest = self.placement.narrowest_pixel_rad(DVec2::new(first.y, last.y));
        Some(Survey {
            bounds: HeightBounds::new(self.pyramid.min_m, self.pyramid.max_m, f64::from(block.lost_m)),
            metres_per_radian: f64::from(block.step_m) / narrowest,
            fade_missed: fades.then(|| (2.0 * (spacing_rad / narrowest / self.fade_pixels).powi(2)).min(1.0)),
        })
    }

    fn level_for(&self, spacing_rad: f64) -> usize {
        ((spacing_rad / self.pixel_rad()).log2().round() as usize).min(self.pyramid.top())
    }
}
