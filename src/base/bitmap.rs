//! Users' PNG, JPEG and WebP files, and mips of anything with four bytes a pixel.

use std::path::Path;
use std::sync::LazyLock;

use glam::{UVec2, Vec3, Vec4};
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageError, ImageReader};
use rayon::prelude::*;

use crate::{Error, Result};

const MAX_PIXELS: u64 = 1 << 28;

/// How the bytes of a bitmap are to be averaged.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    /// Four numbers.
    Data,
    /// An sRGB colour, and a number.
    ColourAndData,
    /// An sRGB colour, and how much of it there is.
    ColourAndAlpha,
}

#[derive(Clone)]
pub struct Bitmap {
    pub size: UVec2,
    /// Row by row from the top.
    pub pixels: Vec<[u8; 4]>,
}

/// Any PNG, JPEG or WebP, whatever its name, turned upright if it says that it is not.
pub fn open(path: &Path) -> Result<DynamicImage> {
    let bytes = std::fs::read(path).map_err(|cause| format!("cannot read it: {cause}"));
    let (mut image, orientation) =
        bytes.and_then(|it| from_bytes(&it)).map_err(|cause| Error::input(path.display(), cause))?;
    image.apply_orientation(orientation);
    Ok(image)
}

/// As it is stored, and which way up it says that it is. An error is the cause alone.
pub fn from_bytes(bytes: &[u8]) -> std::result::Result<(DynamicImage, Orientation), String> {
    let explain = |fault| match fault {
        ImageError::Unsupported(_) => "it is not a PNG, a JPEG or a WebP".into(),
        fault => format!("it is damaged or cut short: {fault}"),
    };
    let mut reader =
        ImageReader::new(std::io::Cursor::new(bytes)).with_guessed_format().map_err(|cause| cause.to_string())?;
    // The decoder would fill in the rest with grey.
    if reader.format() == Some(image::ImageFormat::Jpeg) && !ends_like_a_jpeg(bytes) {
        return Err("it is cut short".into());
    }
    // A plain WebP of any size takes a few dozen bytes.
    let holds = if reader.format() == Some(image::ImageFormat::WebP) { bytes.len().max(2000) } else { bytes.len() };
    reader.no_limits();
    let mut decoder = reader.into_decoder().map_err(explain)?;
    size_fault(decoder.dimensions().into(), holds).map_or(Ok(()), Err)?;
    let orientation = decoder.orientation().map_err(explain)?;
    Ok((DynamicImage::from_decoder(decoder).map_err(explain)?, orientation))
}

/// Whether an end-of-image marker follows the last scan.
fn ends_like_a_jpeg(bytes: &[u8]) -> bool {
    bytes.windows(2).rev().find(|pair| matches!(pair, [0xFF, 0xD9 | 0xDA])).is_some_and(|pair| pair[1] == 0xD9)
}

/// Refuses a picture that is too large, or that `bytes` of file cannot hold, before it is allocated.
pub fn check_size(path: &Path, size: UVec2, bytes: usize) -> Result<()> {
    size_fault(size, bytes).map_or(Ok(()), |cause| Err(Error::input(path.display(), cause)))
}

fn size_fault(size: UVec2, bytes: usize) -> Option<String> {
    let pixels = u64::from(size.x) * u64::from(size.y);
    Some(match pixels {
        0 => "it has no pixels".into(),
        _ if pixels > MAX_PIXELS => format!("it has {} x {} pixels, and the limit is {MAX_PIXELS}", size.x, size.y),
        _ if pixels > 10_000 * bytes as u64 => {
            format!("it is damaged: {bytes} bytes cannot hold {} x {} pixels", size.x, size.y)
        }
        _ => return None,
    })
}

impl From<DynamicImage> for Bitmap {
    fn from(image: DynamicImage) -> Self {
        let image = image.into_rgba8();
        Self { size: image.dimensions().into(), pixels: image.pixels().map(|pixel| pixel.0).collect() }
    }
}

impl Bitmap {
    pub fn from_fn(size: UVec2, pixel: impl Fn(UVec2) -> [u8; 4] + Sync) -> Self {
        let row = |y| (0..size.x).map(|x| pixel(UVec2::new(x, y))).collect::<Vec<_>>();
        Self { size, pixels: (0..size.y).into_par_iter().flat_map_iter(row).collect() }
    }

    pub fn at(&self, xy: UVec2) -> [u8; 4] {
        self.pixels[xy.y as usize * self.size.x as usize + xy.x as usize]
    }

    /// Stretched or shrunk, with each channel by itself.
    pub fn resized(self, size: UVec2) -> Self {
        if size == self.size {
            return self;
        }
        let image =
            image::RgbaImage::from_raw(self.size.x, self.size.y, self.pixels.into_flattened()).expect("its size");
        DynamicImage::from(image::imageops::resize(&image, size.x, size.y, image::imageops::CatmullRom)).into()
    }

    /// Itself, and every smaller mip down to one pixel.
    pub fn mips(self, content: Content) -> Vec<Self> {
        std::iter::successors(Some(self), |last| (last.size != UVec2::ONE).then(|| last.halved(content))).collect()
    }

    /// Each new pixel is the mean over its share of the old area, so odd sizes do not shift.
    fn halved(&self, content: Content) -> Self {
        let size = (self.size / 2).max(UVec2::ONE);
        let ratio = self.size.as_dvec2() / size.as_dvec2();
        let spans = |index: u32, ratio: f64, end: u32| {
            let (from, to) = (f64::from(index) * ratio, f64::from(index + 1) * ratio);
            let share =
                move |old: u32| (old, (to.min(f64::from(old + 1)) - from.max(f64::from(old))) as f32 / ratio as f32);
            (from as u32..((to + 0.999_999) as u32).min(end)).map(share)
        };
        Self::from_fn(size, |xy| {
            let mut sum = Vec4::ZERO;
            for (y, down) in spans(xy.y, ratio.y, self.size.y) {
                for (x, across) in spans(xy.x, ratio.x, self.size.x) {
                    sum += down * across * decode(self.at(UVec2::new(x, y)), content);
                }
            }
            encode(sum, content)
        })
    }
}

/// To numbers that can be averaged.
pub fn decode(pixel: [u8; 4], content: Content) -> Vec4 {
    static LINEAR: LazyLock<[f32; 256]> =
        LazyLock::new(|| std::array::from_fn(|byte| linear_from_srgb(byte as f32 / 255.0)));
    let data = Vec4::from_array(pixel.map(f32::from)) / 255.0;
    let colour = || Vec3::from_array([0, 1, 2].map(|channel| LINEAR[usize::from(pixel[channel])]));
    match content {
        Content::Data => data,
        Content::ColourAndData => colour().extend(data.w),
        Content::ColourAndAlpha => colour().extend(1.0) * data.w,
    }
}

pub fn encode(value: Vec4, content: Content) -> [u8; 4] {
    const STEPS: usize = 8192;
    static SRGB: LazyLock<Vec<u8>> = LazyLock::new(|| {
        (0..=STEPS).map(|step| (255.0 * srgb_from_linear(step as f32 / STEPS as f32) + 0.5) as u8).collect()
    });
    let data = (255.0 * value + 0.5).to_array().map(|channel| channel as u8);
    let alpha = match content {
        Content::Data => return data,
        Content::ColourAndData => 1.0,
        Content::ColourAndAlpha => value.w.max(1e-9),
    };
    let [r, g, b] = [0, 1, 2].map(|channel| SRGB[((value[channel] / alpha * STEPS as f32 + 0.5) as usize).min(STEPS)]);
    [r, g, b, data[3]]
}

pub fn linear_from_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

pub fn srgb_from_linear(value: f32) -> f32 {
    if value <= 0.003_130_8 { 12.92 * value } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_mip_is_the_mean_in_linear_light_at_any_size() {
        for size in [[2, 1], [6, 3], [10, 7]].map(UVec2::from) {
            let stripes = Bitmap::from_fn(size, |xy| if xy.x % 2 == 0 { [255; 4] } else { [0; 4] });
            let last = |content| stripes.clone().mips(content).pop().unwrap().pixels[0];
            let near = |found: [u8; 4], expected: [u8; 4]| {
                (0..4).all(|channel| found[channel].abs_diff(expected[channel]) <= 1)
            };
            assert!(near(last(Content::Data), [128; 4]) && near(last(Content::ColourAndData), [188, 188, 188, 128]));
            assert!(near(last(Content::ColourAndAlpha), [255, 255, 255, 128]));
        }
    }

    #[test]
    fn damaged_pictures_are_refused_by_name() {
        let folder = tempfile::tempdir().unwrap();
        let noise = image::RgbImage::from_fn(64, 64, |x, y| image::Rgb([(x * y) as u8, (7 * x) as u8, (x ^ y) as u8]));
        for name in ["a.png", "a.jpg"] {
            let path = folder.path().join(name);
            noise.save(&path).unwrap();
            let whole = std::fs::read(&path).unwrap();
            assert_eq!(open(&path).unwrap().width(), 64);
            for bytes in [&whole[..whole.len() * 2 / 3], b"", b"<html>"] {
                std::fs::write(&path, bytes).unwrap();
                assert!(open(&path).unwrap_err().to_string().contains(name));
            }
        }
    }
}
