//! PNG, JPEG and WebP: as heights that are grey or encoded in colours, or as the colours themselves.

use std::path::Path;

use glam::IVec2;
use image::GenericImageView;

use super::{Decoded, Request, Said, Samples, cause_of, packed_colour};
use crate::base::bitmap::{self, Bitmap};
use crate::geodata::band::{Chunks, Outcome};
use crate::geodata::pixel::{Pixel, Rgba};

pub fn colours(path: &Path, request: &Request) -> Outcome<Decoded<Rgba>> {
    if request.settings.range.is_some() || request.colour_bands.is_some() {
        return Err("`range` and `bands` are for GeoTIFFs, and this is not one".into());
    }
    let (path, nodata) = (path.to_owned(), request.settings.nodata);
    let decode = move || {
        let mut bitmap = Bitmap::from(bitmap::open(&path).map_err(cause_of)?);
        let is_void = |pixel: &&mut Rgba| pixel[..3].iter().all(|&channel| Some(f64::from(channel)) == nodata);
        bitmap.pixels.iter_mut().filter(is_void).for_each(|pixel| *pixel = Rgba::VOID);
        Outcome::Ok(bitmap)
    };
    let Bitmap { size, pixels } = decode()?;
    let chunks =
        Chunks::whole(
            size.as_ivec2(),
            if request.is_alone { pixels } else { Vec::new() },
            move || Ok(decode()?.pixels),
        );
    Ok(Decoded::new("picture".into(), chunks, Said::default()))
}

pub fn heights(path: &Path, is_alone: bool) -> Outcome<Decoded> {
    let ((size, values, samples), path) = (decode(path)?, path.to_owned());
    let kind = match samples {
        Samples::Colour => "colour",
        Samples::Unsigned(255.0) => "u8",
        _ => "u16",
    };
    let chunks = Chunks::whole(size, if is_alone { values } else { Vec::new() }, move || Ok(decode(&path)?.1));
    Ok(Decoded::new(format!("picture, {kind}"), chunks, Said { samples, ..Said::default() }))
}

fn decode(path: &Path) -> Outcome<(IVec2, Vec<f32>, Samples)> {
    let image = bitmap::open(path).map_err(cause_of)?;
    let (colour, (width, height)) = (image.color(), image.dimensions());
    let (channels, is_deep) = (usize::from(colour.channel_count()), colour.bytes_per_pixel() > colour.channel_count());
    let sample = |pixel: &[u8], channel: usize| match is_deep {
        true => f32::from(u16::from_ne_bytes([pixel[2 * channel], pixel[2 * channel + 1]])),
        false => f32::from(pixel[channel]),
    };
    let pixels = || image.as_bytes().chunks_exact(colour.bytes_per_pixel().into());
    let is_grey = channels < 3
        || pixels().all(|pixel| sample(pixel, 0) == sample(pixel, 1) && sample(pixel, 1) == sample(pixel, 2));
    // Some programs write heights to red alone.
    let is_red = is_grey
        || pixels().all(|pixel| sample(pixel, 1) + sample(pixel, 2) == 0.0)
            && pixels().any(|pixel| sample(pixel, 0) != 128.0);
    if is_deep && !is_red {
        return Err("it is a colour picture, and not heights".into());
    }
    let has_voids = colour.has_alpha() && pixels().any(|pixel| sample(pixel, channels - 1) > 0.0);
    let value = |pixel: &[u8]| match is_red {
        _ if has_voids && sample(pixel, channels - 1) == 0.0 => f32::NAN,
        true => sample(pixel, 0),
        false => packed_colour([0, 1, 2].map(|channel| sample(pixel, channel))),
    };
    let samples = if is_red { Samples::Unsigned(if is_deep { 65_535.0 } else { 255.0 }) } else { Samples::Colour };
    Ok((IVec2::new(width as i32, height as i32), pixels().map(value).collect(), samples))
}
