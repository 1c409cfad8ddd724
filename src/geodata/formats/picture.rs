//! PNG and JPEG heightmaps: grey, or with heights encoded in their colours.

use std::path::Path;

use glam::IVec2;
use image::GenericImageView;

use super::{Decoded, Said, Samples, packed_colour};
use crate::Error;
use crate::geodata::band::{Chunks, Outcome};

pub fn read(path: &Path, is_alone: bool) -> Outcome<Decoded> {
    let ((size, values, samples), path) = (decode(path)?, path.to_owned());
    let kind = match samples {
        Samples::Colour => "colour",
        Samples::Unsigned(255.0) => "u8",
        _ => "u16",
    };
    let chunks = Chunks::whole(size, if is_alone { values } else { Vec::new() }, move || Ok(decode(&path)?.1));
    Ok(Decoded {
        format: format!("picture, {kind}"),
        chunks,
        overviews: Vec::new(),
        said: Said { samples, ..Said::default() },
    })
}

fn decode(path: &Path) -> Outcome<(IVec2, Vec<f32>, Samples)> {
    let image = crate::base::bitmap::open(path).map_err(|fault| match fault {
        Error::Input { cause, .. } => cause,
        other => other.to_string(),
    })?;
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
