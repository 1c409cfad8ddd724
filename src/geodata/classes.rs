//! One layer of land cover: a class at each pixel, from files or from tiles.

use std::path::Path;
use std::sync::Arc;

use arrayvec::ArrayVec;
use glam::{DVec2, DVec3, IVec2, ivec2};
use image::DynamicImage;
use rustc_hash::FxHashMap;

use super::band::{Band, Chunks, Outcome};
use super::formats::{self, Decoded, Request, Samples};
use super::info::Assumptions;
use super::levels::RecentBlocks;
use super::pixel::{Pixel, Units};
use super::placed::{Placed, Setting};
use super::plane::Plane;
use super::streamed::{Cursor, GridReader, Origin, TilePyramid};
use super::{LayerSettings, Opening, Placement};
use crate::base::math::{mix_bits, smoothstep};
use crate::net::{self, Client};
use crate::{Error, Result};

/// A pixel's value in a file. Colours are apart from numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    Number(u32),
    /// Red, green and blue as the three bytes of one number.
    Colour(u32),
}

/// What a legend makes of a code.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Class(pub u8);

pub type Legend = FxHashMap<Code, Class>;

impl Pixel for Class {
    const VOID: Self = Self(u8::MAX);

    fn is_void(self) -> bool {
        self == Self::VOID
    }

    fn in_units(self, _: &Units) -> Self {
        self
    }

    /// The commonest.
    fn mean(weighted: impl Iterator<Item = (Self, f64)>) -> Self {
        let mut shares = Shares::default();
        weighted.for_each(|(class, weight)| shares.add(class, weight as f32));
        shares.0.iter().rev().max_by(|p, q| p.1.total_cmp(&q.1)).map_or(Self::VOID, |it| it.0)
    }
}

/// The share of a sample that each class has. What is left of 1 is unknown.
#[derive(Clone, Default)]
pub struct Shares(pub ArrayVec<(Class, f32), 9>);

impl Shares {
    /// Past its room, the rarest goes.
    pub fn add(&mut self, class: Class, share: f32) {
        if class.is_void() || share <= 0.0 {
        } else if let Some(own) = self.0.iter_mut().find(|it| it.0 == class) {
            own.1 += share;
        } else if self.0.try_push((class, share)).is_err() {
            self.0
                .iter_mut()
                .min_by(|p, q| p.1.total_cmp(&q.1))
                .into_iter()
                .for_each(|rarest| *rarest = (class, rarest.1 + share));
        }
    }

    pub fn total(&self) -> f32 {
        self.0.iter().map(|it| it.1).sum()
    }
}

#[derive(Clone, Default)]
pub struct ClassSample {
    pub shares: Shares,
    /// The distance between samples, in the pixels that were found.
    pub spacing_pixels: f32,
}

pub enum Classes {
    Files(Box<Placed<Class>>),
    Tiles(Box<TilePyramid<Class>>, Vec<String>),
}

/// Edges wander by up to about this many pixels, in octaves from this many pixels down.
const WANDER_PIXELS: f64 = 0.42;
const LONGEST_WAVE_PIXELS: f64 = 1.7;
const OCTAVES: u32 = 4;

impl Classes {
    pub fn open(
        settings: &LayerSettings,
        legend: Legend,
        heights: Option<&Placement>,
        client: &Client,
        opening: &Opening,
    ) -> Result<Self> {
        let legend = Arc::new(legend);
        let remote = match Origin::of(settings, client)? {
            Origin::Files(remote) => remote,
            Origin::Tiled(tiled) => {
                let (mut notes, own, of_files) = (Assumptions::default(), settings.clone(), legend.clone());
                let open = move |file: &Path, remote: Option<&_>| {
                    let decoded = read(file, &Request { remote, ..Request::new(&own) }, &of_files)
                        .map_err(|cause| Error::input(file.display(), cause))?;
                    let images = [decoded.chunks].into_iter().chain(decoded.overviews);
                    Ok((images.map(|chunks| Band::new(file.to_owned(), chunks)).collect(), decoded.said))
                };
                let reader = GridReader {
                    open: Box::new(open),
                    resample: |window: &Plane<Class>, pixel| window.at(pixel.as_ivec2()),
                    is_smooth: false,
                };
                let pyramid =
                    tiled.into_pyramid(settings, &mut notes, move |it| Ok(of_picture(it, &legend)), reader)?;
                return Ok(Self::Tiles(pyramid.into(), notes.into()));
            }
        };
        let (setting, settings) =
            (Setting { table: "[[surface.land_cover]]", heights, fits_heights: false }, settings.shown());
        let mips = |held| {
            std::iter::successors(Some(held), |it: &Plane<Class>| (it.size != IVec2::ONE).then(|| thinned(it)))
                .collect()
        };
        let placed = Placed::open(
            &settings,
            setting,
            &opening.of(remote.as_ref()),
            |file, request| read(file, request, &legend),
            mips,
        )?;
        if placed.held().1.values.iter().all(|class| class.is_void()) {
            return Err(Error::input(settings.file.display(), "none of its pixels is a class of its `legend`"));
        }
        Ok(Self::Files(Box::new(placed)))
    }

    /// Between pixels, the borders of classes are curves that wander, and the same at any spacing that resolves them.
    pub fn samples(&self, directions: &[DVec3], spacing_rad: f64) -> Result<Vec<ClassSample>> {
        match self {
            Self::Files(placed) => net::patiently(|| {
                let mut recent = RecentBlocks::default();
                directions.iter().map(|&up| of_files(placed, &mut recent, up, spacing_rad)).collect()
            }),
            Self::Tiles(pyramid, _) => pyramid.batch(|cursor| {
                directions.iter().map(|&up| of_tiles(cursor, up, spacing_rad).unwrap_or_default()).collect()
            }),
        }
    }
}

fn of_files(
    placed: &Placed<Class>,
    recent: &mut RecentBlocks<Class>,
    up: DVec3,
    spacing_rad: f64,
) -> Result<ClassSample> {
    let (pixel, spacing_pixels) = (placed.placement.pixel(up), spacing_rad / placed.placement.pixel_rad);
    let mut sample = ClassSample { spacing_pixels: spacing_pixels as f32, ..ClassSample::default() };
    if placed.placement.past_rim(pixel) > 2.0 + spacing_pixels {
        return Ok(sample);
    }
    let (pixel, level) =
        (wandered(pixel, spacing_pixels), (spacing_pixels.log2().max(0.0) as usize).min(placed.coarsest_level()));
    let inside = placed.placement.share_inside(pixel, spacing_pixels.max(1.0)) as f32;
    let mut fill = |level, shares: &mut Shares| {
        taps(pixel * placed.scale(level))
            .try_for_each(|(xy, weight)| placed.at(recent, level, xy).map(|class| shares.add(class, inside * weight)))
    };
    match fill(level, &mut sample.shares) {
        Err(_) if net::is_hurried() => {
            sample.shares = Shares::default();
            fill(placed.held().0, &mut sample.shares)
        }
        outcome => outcome,
    }?;
    Ok(sample)
}

fn of_tiles(cursor: &mut Cursor<Class>, up: DVec3, spacing_rad: f64) -> Option<ClassSample> {
    let (scheme, mut sample) = (cursor.scheme(), ClassSample::default());
    let (place, wanted) = (scheme.projection.place(up), scheme.wanted_level(up, spacing_rad));
    let blend = scheme.blend(wanted).map(|(level, weight)| (level, weight * scheme.projection.share_within(up)));
    for (level, weight) in blend.into_iter().filter(|it| it.1 > 0.0) {
        let Some(level) = cursor.level_at(level, place)? else { continue };
        let spacing_pixels = (f64::from(level) - wanted).exp2();
        let pixel = wandered(place * scheme.pixels(level), spacing_pixels);
        let (classes, mut own, mut known) =
            (cursor.pixels::<3>(level, pixel.floor().as_ivec2() - 1)?, Shares::default(), 1e-9);
        for (class, (_, share)) in classes.as_flattened().iter().zip(taps(pixel)) {
            class.iter().for_each(|&class| own.add(class, share));
            known += class.map_or(0.0, |_| share);
        }
        own.0.iter().for_each(|&(class, share)| sample.shares.add(class, weight as f32 * share / known));
        sample.spacing_pixels = spacing_pixels as f32;
    }
    Some(sample)
}

/// The nine pixels round a place, row by row, weighted by a quadratic B-spline. Its contours have no corners.
fn taps(pixel: DVec2) -> impl Iterator<Item = (IVec2, f32)> {
    let weights = |t: f64| [0.5 * (1.0 - t) * (1.0 - t), 0.5 + t * (1.0 - t), 0.5 * t * t];
    let (first, [along_x, along_y]) = (pixel.floor().as_ivec2() - 1, (pixel - pixel.floor()).to_array().map(weights));
    (0..9).map(move |index| {
        (first + ivec2(index % 3, index / 3), (along_x[index as usize % 3] * along_y[index as usize / 3]) as f32)
    })
}

/// Moved by the octaves of value noise that samples so far apart can hold.
fn wandered(pixel: DVec2, spacing_pixels: f64) -> DVec2 {
    let (mut moved, mut wave, mut amplitude) = (pixel, LONGEST_WAVE_PIXELS, WANDER_PIXELS);
    for octave in 0..OCTAVES {
        let kept = smoothstep(wave, 0.5 * wave, spacing_pixels);
        if kept == 0.0 {
            break;
        }
        // Turned, so that its cells do not line up with the pixels.
        let place = DVec2::new(0.8, if octave % 2 == 0 { 0.6 } else { -0.6 }).rotate(pixel) / wave;
        let (cell, t) = (place.floor().as_i64vec2(), (place - place.floor()).map(|t| t * t * (3.0 - 2.0 * t)));
        let corner = |x: i64, y: i64| {
            let bits =
                mix_bits(mix_bits(((cell.x + x) as u32).wrapping_add(octave << 28)).wrapping_add((cell.y + y) as u32));
            DVec2::new(f64::from(bits as i16), f64::from((bits >> 16) as i16)) / 32_768.0
        };
        moved +=
            kept * amplitude * corner(0, 0).lerp(corner(1, 0), t.x).lerp(corner(0, 1).lerp(corner(1, 1), t.x), t.y);
        (wave, amplitude) = (wave / 2.3, 0.55 * amplitude);
    }
    moved
}

/// Half the size, by one pixel of each four at random. That keeps each class's share, where the commonest would not.
fn thinned(plane: &Plane<Class>) -> Plane<Class> {
    Plane::from_fn((plane.size + 1) / 2, plane.wraps, |xy| {
        let bits = mix_bits(mix_bits(xy.x as u32).wrapping_add(xy.y as u32));
        plane.at(2 * xy + ivec2((bits >> 31) as i32, (bits >> 30 & 1) as i32))
    })
}

/// A grey may be meant as a number or as a colour.
fn class_of(legend: &Legend, code: Code) -> Class {
    let other = match code {
        Code::Colour(colour) if colour % 0x01_0101 == 0 => Code::Number(colour & 255),
        same => same,
    };
    legend.get(&code).or_else(|| legend.get(&other)).copied().unwrap_or(Class::VOID)
}

fn of_picture(picture: DynamicImage, legend: &Legend) -> Vec<Class> {
    if let DynamicImage::ImageLuma16(grey) = &picture {
        return grey.pixels().map(|pixel| class_of(legend, Code::Number(pixel.0[0].into()))).collect();
    }
    let class = |[red, green, blue, alpha]: [u8; 4]| match alpha {
        0 => Class::VOID,
        _ => class_of(legend, Code::Colour(u32::from_be_bytes([0, red, green, blue]))),
    };
    picture.into_rgba8().pixels().map(|pixel| class(pixel.0)).collect()
}

fn read(file: &Path, request: &Request, legend: &Arc<Legend>) -> Outcome<Decoded<Class>> {
    let Decoded { format, chunks, overviews, mut said } = formats::heights(file, request)?;
    let code = if said.samples == Samples::Colour { Code::Colour } else { Code::Number };
    said.assumptions.retain(|it| !it.contains("heights"));
    let classed = |Chunks { size, chunk, read, filled }: Chunks| {
        let legend = legend.clone();
        let read = move |place| {
            // Most pixels are like the one before.
            let mut last = (f32::NAN, Class::VOID);
            let class = |value: f32| {
                if value != last.0 {
                    last = (value, if value >= 0.0 { class_of(&legend, code(value as u32)) } else { Class::VOID });
                }
                last.1
            };
            Ok(read(place)?.into_iter().map(class).collect())
        };
        Chunks { size, chunk, read: Box::new(read), filled }
    };
    Ok(Decoded { format, chunks: classed(chunks), overviews: overviews.into_iter().map(classed).collect(), said })
}
