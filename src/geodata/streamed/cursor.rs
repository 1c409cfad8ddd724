//! Sampling a pyramid whose tiles may be absent, with no step between tiles, levels, or round the poles.

use std::ops::{Add, Mul};
use std::sync::Arc;

use glam::{DVec2, DVec3, IVec2, ivec2};
use rustc_hash::FxHashMap;

use super::tile_pyramid::{MERCATOR_EDGE, Scheme, TilePyramid};
use crate::base::math::smoothstep;
use crate::geodata::pixel::Pixel;
use crate::geodata::plane::Plane;
use crate::{Error, Result, net};

/// The sine of 89°, by which a polar cap is level.
const CAP_LEVEL: f64 = 0.999_85;
/// A cap is made from a level this coarse, or else there is none.
const CAP_MAX_LEVEL: u32 = 2;

/// Numbers that have been multiplied by how much data there is, so that they can be blended as they are.
#[derive(Clone, Copy)]
pub struct Channels<const N: usize>(pub [f64; N]);

impl<const N: usize> Channels<N> {
    pub const ZERO: Self = Self([0.0; N]);
}

impl<const N: usize> Add for Channels<N> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] + other.0[index]))
    }
}

impl<const N: usize> Mul<f64> for Channels<N> {
    type Output = Self;

    fn mul(self, by: f64) -> Self {
        Self(self.0.map(|it| it * by))
    }
}

/// How one kind of pixel is interpolated.
pub trait Filter<P, const N: usize> {
    /// Beyond the last tile of a level, its difference from the coarser ones dies away over so many of its pixels.
    const FEATHER_PIXELS: f64;

    /// The value at a place in a level's pixels that is in or on the edge of a tile, and the share that is left to the
    /// coarser levels.
    fn at(&self, cursor: &mut Cursor<P>, level: u32, pixel: DVec2) -> Option<(Channels<N>, f64)>;
}

enum Found<P> {
    Tile(Arc<Plane<P>>),
    Absent,
    /// It has not come yet, or cannot be read.
    Unknown,
}

/// Holds the tiles that a batch of samples has touched. Where one of them is unknown a sample is `None`, and the batch
/// goes on, so that all that it lacks is asked for at once.
pub struct Cursor<'a, P> {
    pyramid: &'a TilePyramid<P>,
    found: FxHashMap<(u32, IVec2), Found<P>>,
    fault: Option<Error>,
    is_broken: bool,
}

impl<P: Pixel> TilePyramid<P> {
    /// Runs a batch, and waits for its tiles unless the caller has said otherwise.
    pub fn batch<T>(&self, mut work: impl FnMut(&mut Cursor<P>) -> T) -> Result<T> {
        net::patiently(|| {
            let mut cursor = Cursor { pyramid: self, found: FxHashMap::default(), fault: None, is_broken: false };
            let result = work(&mut cursor);
            cursor.fault.map_or(Ok(result), Err)
        })
    }
}

impl<'a, P: Pixel> Cursor<'a, P> {
    pub fn scheme(&self) -> &'a Scheme {
        &self.pyramid.scheme
    }

    /// Columns go round the planet. The inner `None` is for a tile that is absent.
    pub fn tile(&mut self, level: u32, place: IVec2) -> Option<Option<&Arc<Plane<P>>>> {
        let Self { pyramid, found, fault, is_broken } = self;
        let place = place.with_x(place.x.rem_euclid(pyramid.scheme.count(level).x));
        let find = || {
            let misses = net::misses();
            match (!*is_broken).then(|| pyramid.tile(level, place)) {
                Some(Ok(tile)) => tile.map_or(Found::Absent, Found::Tile),
                Some(Err(_)) if net::is_hurried() => Found::Absent,
                Some(Err(error)) => {
                    (*fault, *is_broken) = (Some(error), net::misses() == misses);
                    Found::Unknown
                }
                None => Found::Unknown,
            }
        };
        match found.entry((level, place)).or_insert_with(find) {
            Found::Tile(tile) => Some(Some(tile)),
            Found::Absent => Some(None),
            Found::Unknown => None,
        }
    }

    /// A square of pixels, row by row. Those in absent tiles are `None`, and the first and last rows go on.
    #[inline]
    pub fn pixels<const K: usize>(&mut self, level: u32, first: IVec2) -> Option<[[Option<P>; K]; K]> {
        let (side, rows) = (self.scheme().side, self.scheme().count(level).y * self.scheme().side);
        let (place, within) = (first.div_euclid(IVec2::splat(side)), first.rem_euclid(IVec2::splat(side)));
        let mut pixels = [[None; K]; K];
        if within.max_element() + K as i32 <= side && (0..rows).contains(&first.y) {
            let Some(tile) = self.tile(level, place)? else { return Some(pixels) };
            let start = (within.y * side + within.x) as usize;
            return Some(std::array::from_fn(|y| {
                std::array::from_fn(|x| Some(tile.values[start + y * side as usize + x]))
            }));
        }
        let mut is_known = true;
        for (index, pixel) in (0..).zip(pixels.as_flattened_mut()) {
            let xy = ivec2(first.x + index % K as i32, (first.y + index / K as i32).clamp(0, rows - 1));
            let tile = self.tile(level, xy.div_euclid(IVec2::splat(side)));
            is_known &= tile.is_some();
            *pixel = tile.flatten().map(|tile| tile.at(xy.rem_euclid(IVec2::splat(side))));
        }
        is_known.then_some(pixels)
    }

    /// The finest level, from `level` up, that has a tile at a place.
    pub fn level_at(&mut self, level: u32, place: DVec2) -> Option<Option<u32>> {
        for level in (*self.scheme().levels.start()..=level).rev() {
            if self.tile(level, self.tile_under(level, place))?.is_some() {
                return Some(Some(level));
            }
        }
        Some(None)
    }

    /// Past Web Mercator's edge the data go on to the pole if `has_caps`, or else they fade out.
    pub fn sample<F: Filter<P, N>, const N: usize>(
        &mut self,
        filter: &F,
        up: DVec3,
        wanted: f64,
        has_caps: bool,
    ) -> Option<Channels<N>> {
        let (scheme, mut sum) = (self.scheme(), Channels::ZERO);
        let (place, polar) = (scheme.projection.place(up), 1.0 - scheme.projection.share_within(up));
        let levels = scheme.blend(wanted).map(|(level, weight)| (level, weight * (1.0 - polar)));
        for value in
            levels.map(
                |(level, weight)| {
                    if weight > 0.0 { Some(self.at(filter, level, place)? * weight) } else { Some(Channels::ZERO) }
                },
            )
        {
            sum = sum + value?;
        }
        if polar > 0.0 && has_caps && *scheme.levels.start() <= CAP_MAX_LEVEL {
            let (level, flat) = (*scheme.levels.start(), smoothstep(MERCATOR_EDGE, CAP_LEVEL, up.z.abs()));
            sum = sum + self.at(filter, level, place)? * (polar * (1.0 - flat));
            for step in (0..8).filter(|_| flat > 0.0) {
                sum = sum + self.at(filter, level, place.with_x(f64::from(step) / 8.0))? * (flat / 8.0);
            }
        }
        Some(sum)
    }

    fn tile_under(&self, level: u32, place: DVec2) -> IVec2 {
        let tile = (place * f64::from(1 << level)).floor().as_ivec2();
        tile.with_y(tile.y.clamp(0, self.scheme().count(level).y - 1))
    }

    fn at<F: Filter<P, N>, const N: usize>(&mut self, filter: &F, level: u32, place: DVec2) -> Option<Channels<N>> {
        let own = self.tile_under(level, place);
        if self.tile(level, own)?.is_some() {
            return self.within(filter, level, place);
        }
        // Each neighbour that is there adds what it adds at its nearest point, and the nearest counts most.
        let (tiles, reach) = (f64::from(1 << level), F::FEATHER_PIXELS / self.scheme().pixels(level));
        let [first, last] = [-reach, reach].map(|aside| self.tile_under(level, place + aside));
        let (mut added, mut weights, mut strongest, mut is_known) = (Channels::ZERO, 0.0, 0.0f64, true);
        for other in
            (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| ivec2(x, y))).filter(|it| *it != own)
        {
            let nearest = place.clamp(other.as_dvec2() / tiles + 1e-13, (other + 1).as_dvec2() / tiles - 1e-13);
            let (distance, tile) = (nearest.distance(place) / reach, self.tile(level, other));
            is_known &= tile.is_some();
            if tile.flatten().is_some() && distance < 1.0 {
                let strength = smoothstep(1.0, 0.0, distance);
                let weight = strength / (distance * distance + 1e-12);
                added = added
                    + (self.within(filter, level, nearest)? + self.coarser(filter, level, nearest)? * -1.0) * weight;
                (weights, strongest) = (weights + weight, strongest.max(strength));
            }
        }
        let coarser = self.coarser(filter, level, place).filter(|_| is_known)?;
        Some(if weights > 0.0 { coarser + added * (strongest / weights) } else { coarser })
    }

    fn within<F: Filter<P, N>, const N: usize>(&mut self, filter: &F, level: u32, place: DVec2) -> Option<Channels<N>> {
        let (value, left) = filter.at(self, level, place * self.scheme().pixels(level))?;
        Some(if left > 0.0 { value + self.coarser(filter, level, place)? * left } else { value })
    }

    fn coarser<F: Filter<P, N>, const N: usize>(
        &mut self,
        filter: &F,
        level: u32,
        place: DVec2,
    ) -> Option<Channels<N>> {
        if level > *self.scheme().levels.start() { self.at(filter, level - 1, place) } else { Some(Channels::ZERO) }
    }
}
