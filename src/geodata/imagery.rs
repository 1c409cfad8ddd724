//! One layer of imagery from files, in any projection, sampled at any resolution.

use std::path::Path;

use glam::{DVec2, DVec3, Vec4, ivec2};

use super::band::Band;
use super::formats::{self, Request, Samples};
use super::levels::RecentBlocks;
use super::pixel::Rgba;
use super::placed::{Placed, Setting};
use super::placement::Placement;
use super::plane::{Plane, split};
use super::{ImagerySettings, LayerSettings, Opening, units};
use crate::Result;
use crate::base::bitmap::{Bitmap, Content, decode};

pub type Imagery = Placed<Rgba>;

/// Samples imagery at one spacing.
pub struct ImagerySampler<'a> {
    imagery: &'a Imagery,
    recent: RecentBlocks<Rgba>,
    spacing_pixels: f64,
    level: f64,
}

impl Imagery {
    /// A picture that has no place of its own, nor `bounds`, lies over `heights`, or else over the globe.
    pub fn of(own: &ImagerySettings, heights: Option<&Placement>, opening: &Opening) -> Result<Self> {
        let setting = Setting { table: "[[surface.imagery]]", heights, fits_heights: own.fits_heights };
        let read = |file: &Path, request: &Request| {
            formats::colours(file, &Request { colour_bands: own.colour_bands(), ..*request })
        };
        let mips = |Plane { size, values, wraps }: Plane<Rgba>| {
            let mips = Bitmap { size: size.as_uvec2(), pixels: values }.mips(Content::ColourAndAlpha);
            mips.into_iter().map(|mip| Plane { size: mip.size.as_ivec2(), values: mip.pixels, wraps }).collect()
        };
        Self::open(&own.as_layer().shown(), setting, opening, read, mips)
    }

    /// Whether a file has colours that do not encode heights. One that may be either is taken for heights.
    pub fn is_one(file: &Path) -> bool {
        let settings = LayerSettings::of(file);
        let request = Request::new(&settings);
        match formats::heights(file, &request) {
            Ok(decoded) if decoded.said.samples == Samples::Colour => {
                let band = Band::new(file.to_owned(), units::without_black_or_white(decoded.chunks));
                // No encoding would survive JPEG's losses.
                formats::has_ending(file, &["jpg", "jpeg"])
                    || band.middle().is_ok_and(|middle| units::encoding_of(&middle, units::MAX_STEP_M).is_none())
            }
            Ok(decoded) => decoded.said.bands >= 3 && formats::colours(file, &request).is_ok(),
            Err(_) => formats::colours(file, &request).is_ok(),
        }
    }

    pub fn sampler(&self, spacing_rad: f64) -> ImagerySampler<'_> {
        let spacing_pixels = spacing_rad / self.placement.pixel_rad;
        let level = spacing_pixels.log2().clamp(0.0, self.coarsest_level() as f64);
        ImagerySampler { imagery: self, recent: RecentBlocks::default(), spacing_pixels, level }
    }
}

impl ImagerySampler<'_> {
    /// The place in its pixels. It costs more than a colour does, and changes smoothly almost everywhere.
    pub fn pixel(&self, up: DVec3) -> DVec2 {
        self.imagery.placement.pixel(up)
    }

    pub fn spacing_pixels(&self) -> f64 {
        self.spacing_pixels
    }

    /// In linear light, and multiplied by its alpha.
    pub fn colour(&mut self, pixel: DVec2) -> Result<Vec4> {
        let cover = self.imagery.placement.share_inside(pixel, self.spacing_pixels) as f32;
        if cover <= 0.0 {
            return Ok(Vec4::ZERO);
        }
        let (level, coarseness) = (self.level as usize, self.level.fract() as f32);
        let fine = self.bilinear(pixel, level)?;
        Ok(cover * if coarseness > 0.0 { fine.lerp(self.bilinear(pixel, level + 1)?, coarseness) } else { fine })
    }

    fn bilinear(&mut self, pixel: DVec2, level: usize) -> Result<Vec4> {
        let ((cell, t), mut sum) = (split(pixel * self.imagery.scale(level)), Vec4::ZERO);
        for step in [ivec2(0, 0), ivec2(1, 0), ivec2(0, 1), ivec2(1, 1)] {
            let stored = self.imagery.at(&mut self.recent, level, cell + step)?;
            sum += decode(stored, Content::ColourAndAlpha) * (1.0 - step.as_dvec2() - t).abs().element_product() as f32;
        }
        Ok(sum)
    }
}
