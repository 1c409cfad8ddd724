//! Square tiles that halve from level to level, any of which may be absent.

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use glam::{DVec2, DVec3, IVec2, ivec2};

use crate::base::math::{direction_at, latitude_longitude, smoothstep};
use crate::geodata::cache::Shelf;
use crate::geodata::crs::Crs;
use crate::geodata::pixel::Pixel;
use crate::geodata::placement::{Placement, between};
use crate::geodata::plane::Plane;
use crate::{Region, Result};

/// The sine of 85.0511°, where Web Mercator ends.
pub const MERCATOR_EDGE: f64 = 0.996_272_076_220_75;
/// That of 84.5°, from where it fades.
const MERCATOR_FADE: f64 = 0.995_4;
/// Two levels are blended between these fractions of a level, and elsewhere one is enough.
const BLEND: [f64; 2] = [0.42, 0.58];
/// A layer with no more tiles than this at its coarsest level is shown from any distance.
const FEW_TILES: i64 = 64;

#[derive(Clone, Copy, PartialEq)]
pub enum Projection {
    WebMercator,
    /// Meridians and parallels, with so many degrees to a tile of level 0.
    Degrees(u32),
}

impl Projection {
    /// In tiles of level 0, east from the date line and south from the top.
    pub fn place(self, up: DVec3) -> DVec2 {
        match self {
            Self::WebMercator => {
                DVec2::new(up.y.atan2(up.x), -up.z.clamp(-MERCATOR_EDGE, MERCATOR_EDGE).atanh()) / TAU + 0.5
            }
            Self::Degrees(cell) => {
                let (latitude, longitude) = latitude_longitude(up);
                DVec2::new(longitude + 180.0, 90.0 - latitude) / f64::from(cell)
            }
        }
    }

    /// The width and the height of a tile of level 0, if it were all at the scale of this place.
    pub fn tile_rad(self, up: DVec3) -> DVec2 {
        let cosine = (1.0 - up.z.abs().min(MERCATOR_EDGE).powi(2)).sqrt();
        match self {
            Self::WebMercator => DVec2::splat(TAU * cosine),
            Self::Degrees(cell) => f64::from(cell).to_radians() * DVec2::new(cosine, 1.0),
        }
    }

    /// 1 but towards a pole that it does not reach, where it falls to 0.
    pub fn share_within(self, up: DVec3) -> f64 {
        if self == Self::WebMercator { smoothstep(MERCATOR_EDGE, MERCATOR_FADE, up.z.abs()) } else { 1.0 }
    }

    fn roots(self) -> IVec2 {
        match self {
            Self::WebMercator => IVec2::ONE,
            Self::Degrees(cell) => ivec2(360, 180) / cell as i32,
        }
    }
}

/// Which tiles there may be.
pub struct Scheme {
    pub projection: Projection,
    pub levels: RangeInclusive<u32>,
    /// Of a tile, in pixels.
    pub side: i32,
    /// West, south, east and north, unless it may have tiles anywhere.
    pub bounds: Option<[f64; 4]>,
    /// The same as places. The second is east of the first, even across the date line.
    corners: [DVec2; 2],
}

impl Scheme {
    pub fn new(projection: Projection, levels: RangeInclusive<u32>, side: i32, bounds: Option<[f64; 4]>) -> Self {
        let is_a_part = |&[west, south, east, north]: &[f64; 4]| {
            west != east && south < north && ((east - west).abs() < 359.9 || south > -85.0 || north < 85.0)
        };
        let (bounds, roots) = (bounds.filter(is_a_part), projection.roots().as_dvec2());
        let corners = bounds.map_or([DVec2::ZERO, roots], |[west, south, east, north]| {
            let y = |latitude: f64| projection.place(direction_at(latitude.clamp(-90.0, 90.0), 0.0)).y;
            let span = if east < west { east + 360.0 - west } else { east - west };
            let x = (west + 180.0).rem_euclid(360.0);
            [DVec2::new(x / 360.0 * roots.x, y(north)), DVec2::new((x + span) / 360.0 * roots.x, y(south))]
        });
        Self { projection, levels, side, bounds, corners }
    }

    /// The columns and rows of tiles in a level.
    pub fn count(&self, level: u32) -> IVec2 {
        self.projection.roots() << level
    }

    /// For each tile of level 0.
    pub fn pixels(&self, level: u32) -> f64 {
        f64::from(self.side << level)
    }

    /// The level whose pixels are as far apart as the samples. It may be one that there is not.
    pub fn wanted_level(&self, up: DVec3, spacing_rad: f64) -> f64 {
        (self.projection.tile_rad(up).y / (f64::from(self.side) * spacing_rad)).log2().min(64.0)
    }

    /// The levels to sample for that one, each with its weight. The weights fall to 0 where samples are so far apart
    /// that the coarsest level would cost too many tiles.
    pub fn blend(&self, wanted: f64) -> [(u32, f64); 2] {
        let (least, most) = (f64::from(*self.levels.start()), f64::from(*self.levels.end()));
        let [first, last] = self.span(*self.levels.start());
        let is_small = (last - first + 1).as_i64vec2().element_product() <= FEW_TILES;
        let shown = if is_small { 1.0 } else { smoothstep(least - 1.0, least, wanted) };
        let level = wanted.clamp(least, most);
        let finer = smoothstep(BLEND[0], BLEND[1], level.fract());
        [(level as u32, shown * (1.0 - finer)), (level as u32 + 1, shown * finer)]
    }

    /// The first and the last tile within the bounds.
    fn span(&self, level: u32) -> [IVec2; 2] {
        let [first, end] = self.corners.map(|corner| corner * f64::from(1 << level));
        [(first + 1e-6).floor().as_ivec2(), (end - 1e-6).floor().as_ivec2()]
    }

    /// The part of a rectangle of a level's pixels that may have tiles. It may be empty.
    pub fn clipped(&self, level: u32, [first, last]: [DVec2; 2]) -> [DVec2; 2] {
        let ([least, most], side) = (self.span(level), f64::from(self.side));
        let (least, end) = (least.as_dvec2() * side, (most + 1).as_dvec2() * side - 0.5);
        let turn = f64::from(self.count(level).x) * side;
        match end.x - least.x > 0.5 * turn {
            true => [first.with_y(first.y.max(least.y)), last.with_y(last.y.min(end.y))],
            false => {
                let shift = DVec2::X * turn * ((first.x + last.x - least.x - end.x) / (2.0 * turn)).round();
                [first.max(least + shift), last.min(end + shift)]
            }
        }
    }

    fn may_have(&self, level: u32, place: IVec2) -> bool {
        let [first, last] = self.span(level);
        (first.y..=last.y).contains(&place.y) && (place.x - first.x).rem_euclid(self.count(level).x) <= last.x - first.x
    }

    /// As a raster of its finest level would be, if it has bounds.
    pub fn placement(&self) -> Option<Placement> {
        let size = ((self.corners[1] - self.corners[0]) * self.pixels(*self.levels.end())).as_ivec2().max(IVec2::ONE);
        Placement::new(Crs::degrees(None), between(self.bounds?, size), size).ok()
    }

    pub fn footprint(&self) -> Region {
        self.placement().map_or(Region::new(DVec3::Z, PI), |placement| placement.footprint)
    }
}

type Read<P> = Box<dyn Fn(u32, IVec2) -> Result<Option<Plane<P>>> + Send + Sync>;

pub struct TilePyramid<P> {
    pub scheme: Scheme,
    /// Its template or its file, with no keys.
    pub name: String,
    pub format: String,
    /// What its source asks for.
    pub credit: Option<String>,
    read: Read<P>,
    /// By level.
    shelves: Vec<Shelf>,
    /// Whether any tile has been absent, and whether any has been there.
    has_seen: [AtomicBool; 2],
}

impl<P: Pixel> TilePyramid<P> {
    pub fn new(
        scheme: Scheme,
        name: String,
        format: String,
        credit: Option<String>,
        read: impl Fn(u32, IVec2) -> Result<Option<Plane<P>>> + Send + Sync + 'static,
    ) -> Self {
        let shelves = (0..=*scheme.levels.end()).map(|_| Shelf::streamed()).collect();
        Self { scheme, name, format, credit, read: Box::new(read), shelves, has_seen: Default::default() }
    }

    pub(super) fn tile(&self, level: u32, place: IVec2) -> Result<Option<Arc<Plane<P>>>> {
        if !self.scheme.may_have(level, place) {
            return Ok(None);
        }
        // One with no pixels is absent.
        let read = || Ok((self.read)(level, place)?.unwrap_or_else(|| Plane::void(IVec2::ZERO)));
        let tile = Some(self.shelves[level as usize].get(place, read)?).filter(|tile| !tile.values.is_empty());
        self.has_seen[usize::from(tile.is_some())].store(true, Ordering::Relaxed);
        Ok(tile)
    }

    /// A mistake in an address looks like a layer that has no data.
    pub fn warning(&self) -> Option<String> {
        let [absent, present] = self.has_seen.each_ref().map(|it| it.load(Ordering::Relaxed));
        let is_dense = self.scheme.projection == Projection::WebMercator && *self.scheme.levels.start() == 0;
        (is_dense && absent && !present)
            .then(|| format!("{}: every tile so far has been absent. Is the address right?", self.name))
    }
}
