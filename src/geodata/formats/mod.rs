//! One reader for each format, and the choice between them. Errors here are causes; the caller names the file.

mod ascii;
mod exr;
mod geokeys;
mod geotiff;
mod headerless;
mod hgt;
mod lzw;
mod picture;
mod sidecars;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use glam::{DAffine2, IVec2};

use super::band::{Chunks, Outcome};
use super::crs::Crs;
use super::mosaic::{LONGEST_SIDE, MAX_PIXELS};
use crate::geodata::LayerSettings;

/// The most pixels that are decoded at once: a whole picture or text grid, or one strip or tile.
const MAX_AT_ONCE: u64 = 1 << 28;

pub struct Decoded {
    pub format: String,
    pub chunks: Chunks,
    pub overviews: Vec<Chunks>,
    pub said: Said,
}

/// The kind of number in a pixel, and an integer's greatest.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Samples {
    Unsigned(f64),
    Signed(f64),
    #[default]
    Float,
    /// Red, green and blue as the three bytes of one number.
    Colour,
}

/// What a file says of its values.
#[derive(Default)]
pub struct Said {
    pub samples: Samples,
    /// From pixels to its coordinates.
    pub map: Option<DAffine2>,
    /// An error if it names a system that cannot be used.
    pub crs: Option<Outcome<Crs>>,
    pub nodata: Option<f64>,
    pub scale_offset: Option<(f64, f64)>,
    pub assumptions: Vec<String>,
}

/// A file that `is_alone` may keep what it has had to decode.
pub fn read(path: &Path, settings: &LayerSettings, is_alone: bool) -> Outcome<Decoded> {
    let metadata = path.metadata().map_err(|cause| format!("cannot open it: {cause}"))?;
    if !metadata.is_file() {
        return Err("it is not a plain file".into());
    }
    let (length, mut start) = (metadata.len(), Vec::new());
    open(path)?.take(512).read_to_end(&mut start).map_err(unreadable)?;
    let text = String::from_iter(
        start.iter().filter(|byte| (1..0x80).contains(*byte)).map(|&byte| char::from(byte).to_ascii_lowercase()),
    );
    let is_text = start.iter().all(|byte| matches!(byte, 0 | b'\t' | b'\n' | b'\r' | b' '..))
        && text.contains(char::is_alphabetic);
    let is_described =
        settings.width.or(settings.height).is_some() || settings.sample.is_some() || settings.byte_order.is_some();
    let convert =
        |what: &str| Err(format!("it is {what}, which is not read here. gdal_translate makes a GeoTIFF of it"));
    let mut decoded = match start[..] {
        [] => Err("it is empty".into()),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => geotiff::read(path, length),
        [0x89, b'P', b'N', b'G', ..] | [0xFF, 0xD8, 0xFF, 0xC0..=0xFF, ..] if !is_described => {
            picture::read(path, is_alone)
        }
        [0x76, 0x2F, 0x31, 0x01, ..] => exr::read(path, length),
        [b'P', b'K', 3, 4, ..] => hgt::read_zipped(path),
        _ if is_described => headerless::read(path, length, settings),
        _ if is_text && text.contains("ncols") => ascii::read(path, length, is_alone),
        _ if hgt::is_one(path, length) && !text.trim_start().starts_with("<!doctype") && !text.contains("<html") => {
            hgt::read(path, length)
        }
        _ if is_text && text.trim_start().starts_with('<') && text.contains('>') => {
            Err("it holds HTML or XML, not heights. Was a sign-in page saved in place of the download?".into())
        }
        _ if text.starts_with("version https://git-lfs") => Err("it is a Git LFS pointer. Run: git lfs pull".into()),
        [0x1F, 0x8B, 8, ..] => Err("it is compressed with gzip. Unpack it first".into()),
        [b'C', b'D', b'F', 1 | 2 | 5, ..] | [0x89, b'H', b'D', b'F', ..] => convert("netCDF or HDF"),
        _ if text.starts_with("ehfa_header") => convert("an ERDAS Imagine file"),
        _ if text.starts_with("pds_version_id") => convert("a PDS product with its label"),
        _ if has_ending(path, &["tif", "tiff", "png", "exr", "asc", "zip", "jpg"]) => {
            Err("it does not begin as its name says that it should, so it is damaged or is something else".into())
        }
        _ => headerless::read(path, length, settings),
    }?;
    sidecars::read(path, &mut decoded.said)?;
    Ok(decoded)
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|ending| own.eq_ignore_ascii_case(ending)))
}

fn open(path: &Path) -> Outcome<File> {
    File::open(path).map_err(|cause| format!("cannot open it: {cause}"))
}

fn unreadable(cause: std::io::Error) -> String {
    match cause.kind() {
        std::io::ErrorKind::UnexpectedEof => "it ends early. Was the download cut short?".into(),
        _ => format!("cannot read it: {cause}"),
    }
}

/// Refuses a size that is past a limit, or more than a file could hold, before anything is allocated for it.
fn checked_size([width, height]: [u64; 2], max_pixels: u64, file_holds: u64) -> Outcome<IVec2> {
    let (pixels, max_pixels) = (width.saturating_mul(height), max_pixels.min(MAX_PIXELS));
    if pixels == 0 {
        Err("it has no pixels".into())
    } else if pixels > file_holds {
        Err(format!("it is corrupt or cut short: it is too small to hold the {width} x {height} pixels that it claims"))
    } else if pixels > max_pixels || width.max(height) > LONGEST_SIDE as u64 {
        Err(format!(
            "it has {width} x {height} pixels in one piece, and the limit is {max_pixels}. Save it as a tiled GeoTIFF, or crop it"
        ))
    } else {
        Ok(IVec2::new(width as i32, height as i32))
    }
}

fn packed_colour([red, green, blue]: [f32; 3]) -> f32 {
    65_536.0 * red + 256.0 * green + blue
}
