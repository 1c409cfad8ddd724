//! One layer of imagery, in any projection, sampled at any resolution.

use std::path::Path;

use glam::{DVec2, DVec3, IVec2, Vec4, ivec2};

use super::band::Band;
use super::crs::Crs;
use super::formats::{self, Request};
use super::info::Assumptions;
use super::levels::{Levels, RecentBlocks};
use super::listing::PICTURE_ENDINGS;
use super::mosaic::Mosaic;
use super::pixel::Rgba;
use super::placement::{Placement, between, could_be_degrees};
use super::plane::{Plane, split};
use super::tileset::{self, Tile};
use super::{ImagerySettings, LayerSettings, Opening, Region};
use crate::base::bitmap::{Bitmap, Content, decode};
use crate::{Error, Result};

pub struct Imagery {
    /// Its format, size and place, as lines of a report.
    pub description: String,
    pub assumptions: Vec<String>,
    pub placement: Placement,
    /// The levels that are too large to hold. There may be none.
    fine: Levels<Rgba>,
    /// The rest, down to one pixel.
    mips: Vec<Plane<Rgba>>,
}

/// Samples imagery at one spacing.
pub struct ImagerySampler<'a> {
    imagery: &'a Imagery,
    recent: RecentBlocks<Rgba>,
    spacing_pixels: f64,
    level: f64,
}

impl Imagery {
    /// A picture that has no place of its own, nor `bounds`, lies over `elsewhere`, or else over the globe.
    pub fn open(own: &ImagerySettings, elsewhere: Option<&Placement>, opening: &Opening) -> Result<Self> {
        let ImagerySettings { file, bounds, crs, nodata, range, bands, .. } = own.clone();
        let settings = LayerSettings { file, bounds, crs, nodata, range, ..LayerSettings::default() };
        let blame = |cause: String| Error::input(own.file.display(), cause);
        let colour_bands = bands.map(|bands| bands.map(|band| u64::from(band).saturating_sub(1)));
        let read =
            |file: &_, is_alone| formats::colours(file, &Request { is_alone, colour_bands, ..Request::new(&settings) });
        let mut notes = Assumptions::default();
        let tiles = tileset::open(&settings, &PICTURE_ENDINGS, read, &mut notes)?;
        let (crs, count) = (tileset::shared_crs(&tiles, &settings, "[[surface.imagery]]")?, tiles.len());
        let format = tiles[0].decoded.format.clone();
        let (mut bands, mut overviews) = (Vec::new(), Vec::new());
        for Tile { file, decoded } in tiles {
            decoded.said.assumptions.into_iter().for_each(|note| notes.add(note));
            let own = decoded.overviews.into_iter().filter(|_| count == 1);
            overviews.extend(own.map(|chunks| Mosaic::of_one(Band::new(file.clone(), chunks))));
            bands.push((Band::new(file, decoded.chunks), decoded.said.map));
        }
        let is_decoded_whole = matches!(&bands[..], [(band, _)] if band.chunks.chunk == band.chunks.size);
        let (full, map) = tileset::join(bands, crs.as_ref())?;

        let size = full.size;
        let (crs, map) = match (bounds, crs, map, elsewhere) {
            (Some(bounds), ..) => (Crs::degrees(None), between(bounds, size)),
            (_, Some(crs), Some(map), _) => (crs, map),
            (_, None, Some(map), Some(heights)) if heights.has_in_its_coordinates(map, size) => {
                notes.add("it is in the coordinate system of the heights; `crs` sets that".into());
                (heights.crs().clone(), map)
            }
            (_, None, Some(map), _) if could_be_degrees(map, size) => {
                notes.add("its coordinates are degrees; `crs` sets that".into());
                (Crs::degrees(None), map)
            }
            (_, None, Some(_), _) => {
                return Err(blame("it has coordinates, and no system for them. Give `crs` or `bounds` in a scene's [[surface.imagery]]".into()));
            }
            (_, _, None, Some(heights)) if own.fits_heights => {
                notes.add("it has the same edges as the heights; `bounds` sets that".into());
                (heights.crs().clone(), heights.map_for(size))
            }
            (_, _, None, _) => {
                notes.add("it covers the globe from 180 W; `bounds` sets that".into());
                (Crs::degrees(None), between([-180.0, -90.0, 180.0, 90.0], size))
            }
        };
        let tiles = if count > 1 { format!("{count} tiles, the first ") } else { String::new() };
        let placement = Placement::new(crs, map, size).map_err(blame)?;
        let (IVec2 { x, y }, [west, south, east, north]) = (size, placement.bounds);
        let description = format!(
            "imagery      {tiles}{format}\nsize         {x} x {y}\ncoordinates  {}\n\
             bounds       west {west:.6}, south {south:.6}, east {east:.6}, north {north:.6}",
            placement.crs().name
        );

        let max_held = if is_decoded_whole { u64::MAX } else { opening.max_held };
        let fine = Levels::new(full, overviews, placement.period(), max_held);
        let (held, _) = fine.read_held(&|share| (opening.progress)(&own.file, share), |_| ())?;
        let mips = Bitmap { size: held.size.as_uvec2(), pixels: held.values }.mips(Content::ColourAndAlpha);
        let mips =
            mips.into_iter().map(|mip| Plane { size: mip.size.as_ivec2(), values: mip.pixels, wraps: held.wraps });
        Ok(Self { description, assumptions: notes.into(), placement, mips: mips.collect(), fine })
    }

    /// Whether a file is a picture in colour. One that may be either is taken for heights.
    pub fn is_one(file: &Path) -> bool {
        super::units::is_a_photograph(file)
    }

    /// Whether any of it may lie in a region.
    pub fn touches(&self, region: Region) -> bool {
        let (first, last) = self.placement.pixels_under(region);
        self.placement.past_rim((0.5 * self.placement.size.as_dvec2()).clamp(first, last)) == 0.0
    }

    pub fn sampler(&self, spacing_rad: f64) -> ImagerySampler<'_> {
        let spacing_pixels = spacing_rad / self.placement.pixel_rad;
        let level = spacing_pixels.log2().clamp(0.0, (self.fine.len() + self.mips.len() - 1) as f64);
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
        let Imagery { fine, mips, .. } = self.imagery;
        let held = level.checked_sub(fine.len()).map(|mip| &mips[mip]);
        let size: IVec2 = held.map_or_else(|| fine.size(level), |plane| plane.size);
        let (cell, t) = split(pixel * size.as_dvec2() / fine.size(0).as_dvec2());
        let mut sum = Vec4::ZERO;
        for step in [ivec2(0, 0), ivec2(1, 0), ivec2(0, 1), ivec2(1, 1)] {
            let stored = match held {
                Some(plane) => plane.at(cell + step),
                None => self.recent.at(fine, level, cell + step, |place| fine.block(level, place))?,
            };
            sum += decode(stored, Content::ColourAndAlpha) * (1.0 - step.as_dvec2() - t).abs().element_product() as f32;
        }
        Ok(sum)
    }
}
