//! One reader for each format, and the choice between them. Errors here are causes; the caller names the file.

mod ascii;
mod bil;
mod dted;
mod envi;
mod exr;
mod geotiff;
mod header;
mod headerless;
mod hgt;
mod netcdf;
mod picture;
mod planetary;
mod raw;
mod said;
mod sidecars;
mod signatures;
mod vrt;
pub mod xml;
mod xyz;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use glam::IVec2;
use planetary::{isis, pds};
pub use raw::read_part;
pub use said::{Decoded, Said, Samples};

use super::band::Outcome;
use super::mosaic::{LONGEST_SIDE, MAX_PIXELS};
use super::pixel::Rgba;
use super::sentinels::Sentinels;
use crate::Error;
use crate::base::text::decode_text;
use crate::geodata::LayerSettings;
use crate::net::RemoteFile;

/// The most pixels that are decoded at once: a whole picture or text grid, or one strip or tile.
const MAX_AT_ONCE: u64 = 1 << 28;
/// No lossless coding that these formats have packs more pixels than this into a byte.
const MAX_PIXELS_A_BYTE: u64 = 40_000;
const MAX_TEXT_BYTES: u64 = 2 << 30;
const BY_CONTROL_POINTS: &str = "it is placed by control points, which are not supported. gdalwarp applies them";

/// What is wanted of a file.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub settings: &'a LayerSettings,
    /// A file that is alone may keep what it has had to decode.
    pub is_alone: bool,
    /// One band, counted from 0, in place of the first or of its colours.
    pub band: Option<u64>,
    /// The bands that are red, green and blue, counted from 0.
    pub colour_bands: Option<[u64; 3]>,
    pub nesting: Option<vrt::Nesting<'a>>,
    /// Looks through a VRT's sources, whose values it may then scale.
    pub sentinels: Option<&'a Sentinels>,
    /// The GeoTIFF itself, if it is on a server. The path is then only its name.
    pub remote: Option<&'a RemoteFile>,
}

impl<'a> Request<'a> {
    pub fn new(settings: &'a LayerSettings) -> Self {
        Self { settings, is_alone: true, band: None, colour_bands: None, nesting: None, sentinels: None, remote: None }
    }
}

pub type Reader<P> = fn(&Path, &Request) -> Outcome<Decoded<P>>;

/// How a file begins.
struct Start {
    length: u64,
    bytes: Vec<u8>,
    /// Its ASCII alone, in lower case.
    text: String,
    is_text: bool,
}

impl Start {
    fn of(path: &Path) -> Outcome<Self> {
        let metadata = path.metadata().map_err(|cause| format!("cannot open it: {cause}"))?;
        if !metadata.is_file() {
            return Err("it is not a plain file".into());
        }
        let mut bytes = Vec::new();
        open(path)?.take(1024).read_to_end(&mut bytes).map_err(unreadable)?;
        let ascii = bytes.iter().filter(|byte| (1..0x80).contains(*byte));
        let text = String::from_iter(ascii.map(|&byte| char::from(byte).to_ascii_lowercase())).replace('\r', "\n");
        let is_text = bytes.iter().all(|byte| matches!(byte, 0 | b'\t' | b'\n' | b'\r' | 0x1A | b' '..));
        let is_text = is_text
            && !(has_ending(path, &["r8", "r16", "r32", "raw"]) && !text.contains("<html") && !text.contains("ncols"));
        if bytes.is_empty() {
            Err("it is empty".into())
        } else {
            Ok(Self { length: metadata.len(), bytes, text, is_text })
        }
    }

    fn is_picture(&self) -> bool {
        matches!(self.bytes[..], [0x89, b'P', b'N', b'G', ..] | [0xFF, 0xD8, 0xFF, 0xC0..=0xFF, ..])
            || self.bytes.starts_with(b"RIFF") && self.bytes.get(8..12) == Some(b"WEBP")
    }

    fn is_vrt(&self) -> bool {
        self.is_text && self.text.contains("<vrtdataset")
    }

    /// Rows of heights that happen to be printable do not have words and lines as well.
    fn is_prose(&self) -> bool {
        let is_parted = self.text.contains('\n') && self.text.contains([' ', ',', '\t', ';']);
        let is_marked_up = self.text.trim_start().starts_with(['<', '{']) && self.text.contains(['>', '"']);
        self.is_text && 3 * self.text.len() > self.bytes.len() && (is_parted || is_marked_up)
    }
}

pub fn is_tiff(start: &[u8]) -> bool {
    matches!(start, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..])
}

/// The numbers in a file. Its content is asked first, then the files beside it, and only then is it guessed at.
pub fn heights(path: &Path, request: &Request) -> Outcome<Decoded> {
    if request.remote.is_some() {
        return geotiff::heights(path, request);
    }
    let (start, &Request { settings, is_alone, .. }) = (Start::of(path)?, request);
    let (length, text, band) = (start.length, &start.text, request.band.unwrap_or(0));
    let is_described =
        settings.width.or(settings.height).is_some() || settings.sample.is_some() || settings.byte_order.is_some();
    let only = |decoded: Outcome<Decoded>| raw::check_bands(band, 1).and(decoded);
    let decoded = match start.bytes[..] {
        _ if is_tiff(&start.bytes) => geotiff::heights(path, request),
        _ if start.is_picture() && !is_described => only(picture::heights(path, is_alone)),
        [0x76, 0x2F, 0x31, 0x01, ..] => only(exr::read(path, length)),
        [b'P', b'K', 3, 4, ..] => only(hgt::read_zipped(path)),
        _ if is_described => headerless::read(path, length, request),
        [b'C', b'D', b'F', 1 | 2 | 5, ..] | [0x89, b'H', b'D', b'F', ..] => only(netcdf::read(path, length, is_alone)),
        _ if let Some(at) = dted::label_at(&start.bytes) => only(dted::read(path, length, &start.bytes, at)),
        _ if start.is_vrt() => vrt::read(path, request, heights),
        _ if pds::is_label(text) => pds::read(path, path, band),
        _ if isis::is_label(text) => isis::read(path, path, band),
        _ if let Some(cause) = signatures::by_content(path, &start.bytes) => Err(cause),
        _ if has_ending(path, &["hdr"]) => Err("it describes another file. Open that one".into()),
        _ if let Some(cause) = signatures::by_text(path, text).filter(|_| start.is_prose()) => Err(cause),
        _ if start.is_text && text.contains("ncols") => only(ascii::read(path, is_alone)),
        _ if start.is_prose() && xyz::is_one(text) => only(xyz::read(path, is_alone)),
        _ if has_ending(path, &["hgt"]) && !start.is_prose() => only(hgt::read(path, length)),
        _ if let Some(decoded) = described_beside(path, band).transpose() => decoded,
        _ if let Some(cause) = signatures::by_name(path) => Err(cause),
        _ if start.is_text && text.contains("      ") && has_ending(path, &["dem"]) => {
            Err(signatures::unread("a USGS ASCII DEM", path))
        }
        _ if start.is_prose() => {
            Err("it is text, but neither an Esri ASCII grid nor x, y and a height on each line".into())
        }
        _ if hgt::is_one(path, length) => only(hgt::read(path, length)),
        _ if has_ending(
            path,
            &["tif", "tiff", "png", "exr", "asc", "zip", "jpg", "webp", "nc", "vrt", "cub", "xyz"],
        ) || has_ending(path, &["dt0", "dt1", "dt2"]) =>
        {
            Err("it does not begin as its name says that it should, so it is damaged or is something else".into())
        }
        _ => only(headerless::read(path, length, request)),
    }?;
    let decoded = sidecars::read(path, band, decoded)?;
    Ok(match request.nesting.and(request.sentinels).filter(|_| decoded.said.samples != Samples::Colour) {
        Some(it) => {
            Decoded { chunks: it.voided(decoded.chunks, decoded.said.nodata.map(|it| it as f32), false), ..decoded }
        }
        None => decoded,
    })
}

/// The colours in a file.
pub fn colours(path: &Path, request: &Request) -> Outcome<Decoded<Rgba>> {
    if request.remote.is_some() {
        return geotiff::colours(path, request);
    }
    let decoded = match Start::of(path)? {
        start if is_tiff(&start.bytes) => geotiff::colours(path, request),
        start if start.is_picture() => picture::colours(path, request),
        start if start.is_vrt() && request.nesting.is_none_or(|_| request.band.is_none()) => {
            vrt::read(path, request, colours)
        }
        start => Err(signatures::by_content(path, &start.bytes)
            .unwrap_or_else(|| "it is not a GeoTIFF, PNG, JPEG or WebP picture, nor a VRT of such pictures".into())),
    }?;
    if decoded.said.bands >= 3 {
        return Err(signatures::unread("a VRT with a file for each colour", path));
    }
    sidecars::read(path, 0, decoded)
}

/// By the header or the label beside it, if there is one.
fn described_beside(path: &Path, band: u64) -> Outcome<Option<Decoded>> {
    let own = sidecars::ending(path);
    let (whole, headed) = (format!("{own}.hdr"), ["bil", "bip", "bsq", "flt", "img", "dat", "dem"]);
    for (ending, usual) in [(&*whole, &[][..]), ("hdr", &headed), ("lbl", &["img", "cub"])] {
        // A picture of the sky may have such a name too.
        let is_text = |file: std::path::PathBuf| Start::of(&file).is_ok_and(|start| !start.text.starts_with("#?"));
        if !sidecars::find_beside(path, &[ending]).is_some_and(is_text) || sidecars::has_a_twin(path, usual) {
            continue;
        }
        let Some((file, text)) = sidecars::beside(path, &[ending])? else { continue };
        let decoded = match text.to_lowercase() {
            _ if envi::is_header(&text) => envi::read(path, &text, band),
            lower if pds::is_label(&lower) => pds::read(path, &file, band),
            lower if isis::is_label(&lower) => isis::read(path, &file, band),
            _ if bil::is_header(&text) => bil::read(path, &text, band),
            _ => {
                Err("its header is not ENVI's, Esri's, PDS3's or ISIS's. Give `width` and `sample` to pass it over"
                    .into())
            }
        };
        return decoded.map(Some).map_err(|cause| format!("by {}, {cause}", file.display()));
    }
    Ok(None)
}

pub fn has_ending(path: &Path, endings: &[&str]) -> bool {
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

/// Without the name of the file, which the caller gives.
fn cause_of(fault: Error) -> String {
    match fault {
        Error::Input { cause, .. } => cause,
        other => other.to_string(),
    }
}

fn whole_text(path: &Path) -> Outcome<String> {
    if path.metadata().map_err(unreadable)?.len() > MAX_TEXT_BYTES {
        let limit = MAX_TEXT_BYTES >> 30;
        return Err(format!("it is larger than the limit of {limit} GiB for text. Save it as a tiled GeoTIFF"));
    }
    decode_text(&std::fs::read(path).map_err(unreadable)?)
}

fn six_numbers(text: &str, between: impl Fn(char) -> bool) -> Option<[f64; 6]> {
    let numbers = text.split(between).filter(|word| !word.is_empty()).map(|word| word.parse().ok());
    numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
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

pub fn packed_colour([red, green, blue]: [f32; 3]) -> f32 {
    65_536.0 * red + 256.0 * green + blue
}
