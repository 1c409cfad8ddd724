//! A TIFF as a picture: which bands are red, green and blue, and what their values mean.

use std::path::Path;

use glam::Vec3;

use super::image::{Image, PALETTE};
use super::metadata::Metadata;
use super::{assemble, describe, numbers, open};
use crate::base::bitmap::{Content, encode};
use crate::geodata::band::Outcome;
use crate::geodata::crs::plain;
use crate::geodata::formats::raw::check_bands;
use crate::geodata::formats::{Decoded, Request, Said, Samples};
use crate::geodata::pixel::{Pixel, Rgba};

const COLOUR_MAP: u16 = 320;
/// What red, green and blue may be called. The numbers are Sentinel-2's.
const NAMES: [&[&str]; 3] = [&["red", "b04", "b4"], &["green", "b03", "b3"], &["blue", "b02", "b2"]];
/// Satellite products store a reflectance of 1 as this.
const FULL_REFLECTANCE: f32 = 10_000.0;
/// Sentinel-2's have had this added since 2022. Any other picture has water or shadows that are darker.
const RAISED_BLACK: f32 = 1000.0;

/// The values that are black and white.
#[derive(Clone, Copy)]
enum Levels {
    Srgb([f32; 2]),
    Reflectance([f32; 2]),
}

impl Levels {
    fn colour(self, values: Vec3) -> Rgba {
        let (Self::Srgb([black, white]) | Self::Reflectance([black, white])) = self;
        let share = ((values - black) / (white - black)).clamp(Vec3::ZERO, Vec3::ONE).extend(1.0);
        encode(share, if matches!(self, Self::Srgb(_)) { Content::Data } else { Content::ColourAndData })
    }
}

pub fn colours(path: &Path, request: &Request) -> Outcome<Decoded<Rgba>> {
    let tiff = open(path, request.remote)?;
    let (first, mut said) = describe(&tiff)?;
    let metadata = Metadata::of(first.ifd());
    let bands = request
        .band
        .map(|band| [band; 3])
        .or(request.colour_bands)
        .unwrap_or_else(|| bands(&first, &metadata, &mut said));
    bands.iter().try_for_each(|&band| check_bands(band, first.bands as u64))?;
    said.scale_offset = None;
    metadata.scale_and_unit(bands[0], &mut said);
    let (bands, nodata) =
        (bands.map(|band| band as usize), request.settings.nodata.or(said.nodata).map(|it| it as f32));
    let palette = if first.photometric() == PALETTE { palette(&first) } else { Vec::new() };
    let levels = match (request.settings.range, first.samples()) {
        (Some(range), Samples::Unsigned(..=255.0)) => Levels::Srgb(range.map(|it| it as f32)),
        (Some(range), _) => Levels::Reflectance(range.map(|it| it as f32)),
        (None, Samples::Unsigned(most @ ..=255.0)) if first.photometric() == 0 => Levels::Srgb([most as f32, 0.0]),
        (None, Samples::Unsigned(most @ ..=255.0)) => Levels::Srgb([0.0, most as f32]),
        (None, _) => guess_levels(first.probe(&bands).concat(), nodata, &mut said),
    };
    let opaque = if let Samples::Unsigned(most) = first.samples() { most as f32 } else { 1.0 };
    let format = format!("GeoTIFF, {} bands of {}", first.bands, first.number);
    let chunks = |image: Image| {
        let (alpha, palette) = (image.alpha, palette.clone());
        image.chunks(bands.into_iter().chain(alpha).collect(), move |planes| {
            let pixel = |at: usize| {
                let values = Vec3::new(planes[0][at], planes[1][at], planes[2][at]);
                if values.is_nan() || nodata.is_some_and(|nodata| values == Vec3::splat(nodata)) {
                    return Rgba::VOID;
                }
                let [red, green, blue, _] =
                    palette.get(values.x as usize).copied().unwrap_or_else(|| levels.colour(values));
                // Deep files often have an alpha that stops at 255.
                let alpha =
                    planes.get(3).map_or(255.0, |it| if it[at] == 255.0 { 255.0 } else { 255.0 * it[at] / opaque });
                [red, green, blue, alpha.round() as u8]
            };
            (0..planes[0].len()).map(pixel).collect()
        })
    };
    assemble(path, &tiff, (first, said), format, chunks)
}

/// By their names, or else the first three.
fn bands(image: &Image, metadata: &Metadata, said: &mut Said) -> [u64; 3] {
    let count = (image.bands - usize::from(image.alpha.is_some())) as u64;
    let named = |role| {
        let is_called =
            |band, names: &[&str]| metadata.text(band, role).is_some_and(|own| names.contains(&&*plain(own)));
        let [red, green, blue] = NAMES.map(|names| (0..count).find(|&band| is_called(band, names)));
        Some([red?, green?, blue?])
    };
    let (bands, is_sure) = match named("description").or_else(|| named("colorinterp")) {
        Some(bands) => (bands, true),
        None if count < 3 => ([0; 3], count == 1),
        None => ([0, 1, 2], count == 3 || image.photometric() == 2),
    };
    if !is_sure {
        said.assumptions
            .push(format!("its bands {:?} are red, green and blue; `bands` sets that", bands.map(|it| it + 1)));
    }
    bands
}

fn palette(image: &Image) -> Vec<Rgba> {
    let levels = numbers(image.ifd(), COLOUR_MAP);
    // They should have 16 bits, and sometimes have 8.
    let (count, by) = (levels.len() / 3, if levels.iter().any(|level| *level > 255.0) { 257.0 } else { 1.0 });
    let channel = |index: usize| (levels[index] / by).round() as u8;
    (0..count).map(|index| [channel(index), channel(count + index), channel(2 * count + index), 255]).collect()
}

/// For samples that are deeper than a byte.
fn guess_levels(mut values: Vec<f32>, nodata: Option<f32>, said: &mut Said) -> Levels {
    values.retain(|value| value.is_finite() && Some(*value) != nodata);
    values.sort_by(f32::total_cmp);
    let bright = values.get(values.len() * 49 / 50).copied().unwrap_or(FULL_REFLECTANCE);
    let dark = values.get(values.len() / 200).copied().unwrap_or(0.0);
    let stated = said.scale_offset.map(|(scale, offset)| [0.0, 1.0].map(|it| ((it - offset) / scale) as f32));
    let levels = match bright {
        _ if let Some(range) = stated.filter(|[_, white]| *white > 0.5 * bright && *white > 1.0) => {
            return Levels::Reflectance(range);
        }
        ..=1.5 if said.samples == Samples::Float => Levels::Reflectance([0.0, 1.0]),
        ..=255.0 => Levels::Srgb([0.0, 255.0]),
        ..=16_000.0 if (0.9..1.5).contains(&(dark / RAISED_BLACK)) => {
            Levels::Reflectance([RAISED_BLACK, RAISED_BLACK + FULL_REFLECTANCE])
        }
        ..=16_000.0 => Levels::Reflectance([0.0, FULL_REFLECTANCE]),
        _ => Levels::Srgb([0.0, 65_535.0]),
    };
    let (kind, [black, white]) = match levels {
        Levels::Srgb(range) => ("sRGB", range),
        Levels::Reflectance(range) => ("reflectances", range),
    };
    said.assumptions
        .push(format!("its values are {kind}, with black at {black} and white at {white}; `range` sets that"));
    levels
}
