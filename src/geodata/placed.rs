//! Files of colours or of classes, placed on the planet, at every resolution.

use glam::{DVec2, IVec2};

use super::band::{Band, Outcome};
use super::crs::Crs;
use super::formats::{Decoded, Request};
use super::info::Assumptions;
use super::levels::{Levels, RecentBlocks};
use super::listing::PICTURE_ENDINGS;
use super::mosaic::Mosaic;
use super::pixel::Pixel;
use super::placement::{Placement, between, could_be_degrees};
use super::plane::Plane;
use super::tileset::{self, Tile};
use super::{LayerSettings, Opening, Region};
use crate::{Error, Result};

/// What is known of a layer apart from its keys.
pub struct Setting<'a> {
    /// Where a scene has such layers.
    pub table: &'a str,
    /// The top layer of heights, and whether a picture with no place has its edges, and not the globe's.
    pub heights: Option<&'a Placement>,
    pub fits_heights: bool,
}

pub struct Placed<P> {
    pub format: String,
    pub assumptions: Vec<String>,
    pub placement: Placement,
    /// The levels that are too large to hold. There may be none.
    fine: Levels<P>,
    /// The rest, down to one pixel.
    mips: Vec<Plane<P>>,
}

impl<P: Pixel> Placed<P> {
    /// `mips` makes all the coarser levels of one, and gives that one first.
    pub fn open(
        settings: &LayerSettings,
        Setting { table, heights, fits_heights }: Setting,
        opening: &Opening,
        read: impl Fn(&std::path::Path, &Request) -> Outcome<Decoded<P>>,
        mips: impl FnOnce(Plane<P>) -> Vec<Plane<P>>,
    ) -> Result<Self> {
        let (mut notes, blame) = (Assumptions::default(), |cause: String| Error::input(settings.file.display(), cause));
        let read =
            |file: &_, is_alone| read(file, &Request { is_alone, remote: opening.remote, ..Request::new(settings) });
        let tiles = opening
            .reading(|| tileset::open(settings, opening.remote.is_some(), &PICTURE_ENDINGS, read, &mut notes))?;
        let (crs, format, count) =
            (tileset::shared_crs(&tiles, settings, table)?, tileset::format(&tiles), tiles.len());
        let (mut bands, mut overviews) = (Vec::new(), Vec::new());
        for Tile { file, decoded } in tiles {
            decoded.said.assumptions.into_iter().for_each(|note| notes.add(note));
            let own = decoded.overviews.into_iter().filter(|_| count == 1);
            overviews.extend(own.map(|chunks| Mosaic::of_one(Band::new(file.clone(), chunks))));
            bands.push((Band::new(file, decoded.chunks), decoded.said.map));
        }
        let max_held = if tileset::is_decoded_whole(&bands) { u64::MAX } else { opening.max_held };
        let (full, map) = tileset::join(bands, crs.as_ref())?;

        let size = full.size;
        let (crs, map) = match (settings.bounds, crs, map, heights) {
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
            // One of a globe's shape is taken for that, whatever lies beside it.
            (_, None, Some(_), _) if (size.x - 2 * size.y).abs() > 2 => {
                return Err(blame(format!(
                    "it has coordinates, and no system for them. Give `crs` or `bounds` in a scene's {table}"
                )));
            }
            (_, _, None, Some(heights)) if fits_heights => {
                notes.add("it has the same edges as the heights; `bounds` sets that".into());
                (heights.crs().clone(), heights.map_for(size))
            }
            _ => {
                notes.add("it covers the globe from 180 W; `bounds` sets that".into());
                (Crs::degrees(None), between([-180.0, -90.0, 180.0, 90.0], size))
            }
        };
        let placement = Placement::new(crs, map, size).map_err(blame)?;
        let fine = Levels::new(full, overviews, placement.period(), max_held);
        let (held, _) = fine.read_held(&|share| (opening.progress)(&settings.file, share), |_| ())?;
        Ok(Self { format, assumptions: notes.into(), placement, mips: mips(held), fine })
    }

    /// Its format, size and place, as lines of a report.
    pub fn description(&self) -> String {
        let (IVec2 { x, y }, [west, south, east, north]) = (self.placement.size, self.placement.bounds);
        format!(
            "{}\nsize         {x} x {y}\ncoordinates  {}\nbounds       west {west:.6}, south {south:.6}, east {east:.6}, north {north:.6}",
            self.format,
            self.placement.crs().name
        )
    }

    /// Whether any of it may lie in a region.
    pub fn touches(&self, region: Region) -> bool {
        let (first, last) = self.placement.pixels_under(region);
        self.placement.past_rim((0.5 * self.placement.size.as_dvec2()).clamp(first, last)) == 0.0
    }

    pub fn coarsest_level(&self) -> usize {
        self.fine.len() + self.mips.len() - 1
    }

    /// The finest level that is in memory.
    pub fn held(&self) -> (usize, &Plane<P>) {
        (self.fine.len(), &self.mips[0])
    }

    /// A level's pixels for each of the first's.
    pub fn scale(&self, level: usize) -> DVec2 {
        let size = level.checked_sub(self.fine.len()).map_or_else(|| self.fine.size(level), |mip| self.mips[mip].size);
        size.as_dvec2() / self.fine.size(0).as_dvec2()
    }

    /// A level's edges go on outside it.
    #[inline]
    pub fn at(&self, recent: &mut RecentBlocks<P>, level: usize, xy: IVec2) -> Result<P> {
        match level.checked_sub(self.fine.len()) {
            Some(mip) => Ok(self.mips[mip].at(xy)),
            None => recent.at(&self.fine, level, xy, |place| self.fine.block(level, place)),
        }
    }
}
