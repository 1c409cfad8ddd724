//! One layer of elevation files, sampled at any resolution.

use std::path::Path;

use glam::{DVec2, DVec3};

use super::layer::Layer;
use super::levels::Levels;
use super::placement::Placement;
use super::plane::Plane;
use super::pyramid::{Block, Pyramid};
use super::surroundings::Surroundings;
use super::windowed::{Reader, Windowed};
use super::{ElevationInfo, HeightBounds, Region, terraces, voids};
use crate::base::math::{lerp, smoothstep};
use crate::geodata::LayerSettings;
use crate::net::{self, RemoteFile};
use crate::{Error, Result};

/// Is told what share has been read of a file that takes a while.
pub type Progress<'a> = &'a (dyn Fn(&Path, f64) + Sync);

/// What opening a raster depends on, besides its layer's keys.
#[derive(Clone, Copy)]
pub struct Opening<'a> {
    /// The planet's, if the scene gives it.
    pub radius_m: Option<f64>,
    pub smooths_terraces: bool,
    /// Levels with more pixels than this are read by window.
    pub max_held: u64,
    pub progress: Progress<'a>,
    /// The layer's one file, if it is on a server.
    pub remote: Option<&'a RemoteFile>,
}

impl Default for Opening<'_> {
    fn default() -> Self {
        Self { radius_m: None, smooths_terraces: false, max_held: 1 << 24, progress: &|_, _| {}, remote: None }
    }
}

impl<'a> Opening<'a> {
    /// Reads a layer's headers. If they are on a server and are refused, they do not stay in the cache.
    pub(super) fn reading<T>(&self, mut read: impl FnMut() -> Result<T>) -> Result<T> {
        match self.remote {
            Some(remote) => net::patiently(read).inspect_err(|_| remote.discard()),
            None => read(),
        }
    }

    /// Of a file on a server, only a small overview is read at first.
    pub fn of(&self, remote: Option<&'a RemoteFile>) -> Self {
        Self { remote, max_held: if remote.is_some() { self.max_held.min(1 << 19) } else { self.max_held }, ..*self }
    }
}

/// Heights on a grid of pixels, with the voids filled.
pub struct Raster {
    pub info: ElevationInfo,
    pub placement: Placement,
    /// The levels that are too large for the pyramid. There may be none.
    fine: Windowed,
    pyramid: Pyramid,
    /// Pixels of the pyramid from the nearest data, if there are voids too large to fill.
    into_void: Option<Plane>,
    /// The layer fades out over this many pixels beyond its data.
    fade_pixels: f64,
    /// What it fades into, if its edges are extended.
    surroundings: Option<Surroundings>,
}

/// Samples a raster at one spacing.
pub struct Sampler<'a> {
    pub(super) raster: &'a Raster,
    reader: Reader<'a>,
    pub(super) level: usize,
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
    pub fn open(settings: &LayerSettings, opening: &Opening) -> Result<Self> {
        let settings = &settings.shown();
        let Layer { full, overviews, placement, unit_m, is_decoded_whole, sentinels, mut info } =
            opening.reading(|| Layer::open(settings, opening))?;
        let size = full.size.with_x(placement.period().unwrap_or(full.size.x));
        let max_held = if is_decoded_whole { u64::MAX } else { opening.max_held };
        let mut fine = Windowed { levels: Levels::new(full, overviews, placement.period(), max_held), step_m: 0.0 };
        let (mut heights, tally) = fine.read_held(&|share| (opening.progress)(&settings.file, share))?;
        if tally.data == 0 {
            return Err(Error::input(settings.file.display(), "it holds no heights: every pixel is a void"));
        }
        info.assumptions.extend(sentinels.assumption());
        info.range_m = [tally.least.into(), tally.most.into()];
        info.voids = size.as_u64vec2().element_product().saturating_sub(tally.data);
        if fine.levels.has_overviews() {
            info.format += ", with heights and voids counted in an overview";
        }
        if opening.smooths_terraces {
            fine.step_m = if fine.len() > 0 {
                terraces::step_m(&fine.middle()?, unit_m)
            } else {
                terraces::step_m(&heights, unit_m)
            };
        }
        let into_void = voids::fill(&mut heights);
        if fine.len() == 0 && fine.step_m > 0.0 {
            terraces::smooth(&mut heights, fine.step_m);
        }
        let mut pyramid = Pyramid::new(heights, size, fine.len());
        pyramid.min_m = pyramid.min_m.min(info.range_m[0]) - f64::from(fine.step_m);
        pyramid.max_m = pyramid.max_m.max(info.range_m[1]) + f64::from(fine.step_m);
        let fade_pixels = (0.06 * f64::from(size.min_element())).max(3.0);
        Ok(Self { info, placement, fine, pyramid, into_void, fade_pixels, surroundings: None })
    }

    /// With ground that carries on from its edges, unless it is too large for that.
    pub fn extended(self) -> Result<Self> {
        let surroundings = Surroundings::of(&self)?;
        let fade_pixels = self.fade_pixels * if surroundings.is_some() { 2.0 } else { 1.0 };
        Ok(Self { surroundings, fade_pixels, ..self })
    }

    /// The lowest and highest that its ground can be. Surroundings may pass the data by a part of their relief.
    pub(super) fn span_m(&self) -> [f64; 2] {
        let Pyramid { min_m, max_m, .. } = self.pyramid;
        let more_m = if self.surroundings.is_some() { 0.3 * (max_m - min_m) } else { 0.0 };
        [min_m - more_m, max_m + more_m]
    }

    /// How many pixels a place is from the nearest data.
    pub(super) fn beyond(&self, pixel: DVec2) -> f64 {
        let placement = &self.placement;
        let in_void = |held: &Plane| {
            let scale =
                held.size.as_dvec2() / placement.size.with_x(placement.period().unwrap_or(placement.size.x)).as_dvec2();
            held.bilinear(pixel * scale) / scale.y
        };
        placement.past_rim(pixel) + self.into_void.as_ref().map_or(0.0, in_void)
    }

    /// The angle between rows.
    pub fn pixel_rad(&self) -> f64 {
        self.placement.pixel_rad
    }

    /// The cap round the data.
    pub fn footprint(&self) -> Region {
        self.placement.footprint
    }

    pub fn sampler(&self, spacing_rad: f64) -> Sampler<'_> {
        Sampler { raster: self, reader: Reader::new(&self.fine, &self.pyramid), level: self.level_for(spacing_rad) }
    }

    /// `None` if the layer has faded out all over the region.
    pub fn survey(&self, region: Region, spacing_rad: f64) -> Option<Survey> {
        let own = self.surveyed(region, spacing_rad, Pyramid::survey);
        let Some(surroundings) =
            self.surroundings.as_ref().filter(|_| own.as_ref().is_none_or(|it| it.fade_missed.is_some()))
        else {
            return own;
        };
        let (apart_rad, reach_rad) = (region.centre.distance(self.footprint().centre), surroundings.reach_rad);
        if apart_rad - region.radius_rad > reach_rad {
            return None;
        }
        // Any part of the data may be here.
        let whole =
            self.surveyed(self.footprint(), spacing_rad, |it, _, _, level, spacing| it.survey_all(level, spacing))?;
        let ([min_m, max_m], fades) = (self.span_m(), apart_rad + region.radius_rad > 0.5 * reach_rad);
        Some(Survey {
            bounds: HeightBounds::new(min_m, max_m, whole.bounds.omitted_m),
            metres_per_radian: whole.metres_per_radian,
            fade_missed: fades.then(|| (8.0 * (spacing_rad / reach_rad).powi(2)).min(1.0)),
        })
    }

    /// How rough it is round a place. It changes smoothly from place to place, and so is no bound.
    pub fn survey_round(&self, up: DVec3, spacing_rad: f64) -> Option<Survey> {
        let blended =
            |it: &Pyramid, first: DVec2, last, level, spacing| it.survey_round(first.midpoint(last), level, spacing);
        let own = self.surveyed(Region::new(up, 0.0), spacing_rad, blended);
        let Some(surroundings) = self.surroundings.as_ref().filter(|it| it.cover(up) > 0.0) else { return own };
        let level = self.level_for(spacing_rad).saturating_sub(self.fine.len());
        let usual = surroundings.patches[surroundings.patches.len() / 2];
        let patch = self.pyramid.survey_round(usual, level, spacing_rad / self.pixel_rad());
        let near = smoothstep(0.25 * self.fade_pixels, 0.0, self.beyond(self.placement.pixel(up)));
        let by = surroundings.cover(up) * surroundings.roughness(up, self.placement.size.as_dvec2());
        let (omitted_m, slope) = own.map_or((0.0, 0.0), |own| (own.bounds.omitted_m, own.metres_per_radian));
        let [min_m, max_m] = self.span_m();
        Some(Survey {
            bounds: HeightBounds::new(min_m, max_m, lerp(by * f64::from(patch.lost_m), omitted_m, near)),
            metres_per_radian: lerp(by * f64::from(patch.step_m) / self.pixel_rad(), slope, near),
            fade_missed: None,
        })
    }

    fn surveyed(
        &self,
        region: Region,
        spacing_rad: f64,
        block: impl Fn(&Pyramid, DVec2, DVec2, usize, f64) -> Block,
    ) -> Option<Survey> {
        let (first, last) = self.placement.pixels_under(region);
        let nearest = (0.5 * self.placement.size.as_dvec2()).clamp(first, last);
        if self.placement.past_rim(nearest) >= self.fade_pixels {
            return None;
        }
        let spacing_pixels = spacing_rad / self.pixel_rad();
        let block = block(
            &self.pyramid,
            first,
            last,
            self.level_for(spacing_rad).saturating_sub(self.fine.len()),
            spacing_pixels,
        );
        let fades = self.into_void.is_some() || [first, last].iter().any(|&end| self.placement.past_rim(end) > 0.0);
        let narrowest = self.placement.narrowest_pixel_rad(DVec2::new(first.y, last.y));
        Some(Survey {
            bounds: HeightBounds::new(self.pyramid.min_m, self.pyramid.max_m, f64::from(block.lost_m)),
            metres_per_radian: f64::from(block.step_m) / narrowest,
            fade_missed: fades.then(|| (2.0 * (spacing_rad / narrowest / self.fade_pixels).powi(2)).min(1.0)),
        })
    }

    pub(super) fn level_for(&self, spacing_rad: f64) -> usize {
        ((spacing_rad / self.pixel_rad()).log2().round() as usize).min(self.fine.len() + self.pyramid.top())
    }
}

impl Sampler<'_> {
    /// Its cover is 0 where the layer has faded out. The gradient costs more, so it is only given if `with_gradient`.
    pub fn sample(&mut self, up: DVec3, with_gradient: bool) -> Result<Sample> {
        let (raster, pixel) = (self.raster, self.raster.placement.pixel(up));
        let beyond = raster.beyond(pixel);
        let own =
            if beyond < raster.fade_pixels { self.own(up, pixel, beyond, with_gradient)? } else { Sample::default() };
        match &raster.surroundings {
            Some(surroundings) if beyond > 0.0 && surroundings.cover(up) > 0.0 => {
                surroundings.sample(self, up, own, self.blurred_level(beyond))
            }
            _ => Ok(own),
        }
    }

    /// The height and its gradient by pixel, between two levels.
    pub(super) fn at(&mut self, pixel: DVec2, level: f64) -> Result<(f64, DVec2)> {
        let (height_m, per_pixel) = self.reader.sample(pixel, level as usize)?;
        if level.fract() == 0.0 {
            return Ok((height_m, per_pixel));
        }
        let coarse = self.reader.sample(pixel, level as usize + 1)?;
        Ok((lerp(height_m, coarse.0, level.fract()), per_pixel.lerp(coarse.1, level.fract())))
    }

    /// The rim's pixels blur as they are carried outwards, or they would leave streaks.
    fn blurred_level(&self, past_rim: f64) -> f64 {
        (self.level as f64).max((1.0 + 0.5 * past_rim).log2())
    }

    fn own(&mut self, up: DVec3, pixel: DVec2, beyond: f64, with_gradient: bool) -> Result<Sample> {
        let Raster { placement, pyramid, fade_pixels, .. } = self.raster;
        let level = self.blurred_level(placement.past_rim(pixel));
        let (mut height_m, per_pixel) = self.at(pixel, level)?;
        let mut metres_per_radian = if with_gradient { placement.gradient(up, pixel, per_pixel) } else { DVec3::ZERO };
        if let Some((row, nearness)) = placement.near_pole(up, pixel, level.floor().exp2()) {
            height_m = lerp(height_m, pyramid.pole_m[row], nearness);
            metres_per_radian *= 1.0 - nearness;
        }
        Ok(Sample { height_m, metres_per_radian, cover: smoothstep(*fade_pixels, 0.0, beyond) })
    }
}
