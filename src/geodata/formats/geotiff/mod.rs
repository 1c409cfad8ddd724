//! TIFFs: their images, overviews and masks, as heights or as colours.

mod colours;
mod image;
mod keys;
mod metadata;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use colours::colours;
use image::Image;
use metadata::Metadata;
use tiff_reader::source::TiffSource;
use tiff_reader::{Ifd, OpenOptions, ParseBudgets, TiffError, TiffFile};

use super::raw::{check_bands, read_part};
use super::sidecars::{ending, find_beside};
use super::{Decoded, Request, Said, Samples, packed_colour, unreadable};
use crate::geodata::band::{Chunks, Outcome};
use crate::geodata::pixel::Pixel;
use crate::net::RemoteFile;

const MAX_IMAGES: usize = 64;
const SUBFILE_TYPE: u16 = 254;
/// Its bits.
const OVERVIEW: u32 = 1;
const MASK: u32 = 4;
const GDAL_NODATA: u16 = 42_113;

/// Opens its file for each read, so that a layer may have more tiles than a process may have open files.
struct Source {
    path: PathBuf,
    length: u64,
    remote: Option<RemoteFile>,
}

impl TiffSource for Source {
    fn len(&self) -> u64 {
        self.length
    }

    fn read_exact_at(&self, offset: u64, length: usize) -> tiff_reader::error::Result<Vec<u8>> {
        if offset.saturating_add(length as u64) > self.length {
            return Err(TiffError::OffsetOutOfBounds { offset, length: length as u64, data_len: self.length });
        }
        let bytes = match &self.remote {
            Some(file) => file.read(offset, length as u64).map_err(|fault| fault.to_string()),
            None => read_part(&self.path, offset, length as u64),
        };
        bytes.map_err(TiffError::Other)
    }
}

fn open(path: &Path, remote: Option<&RemoteFile>) -> Outcome<Arc<TiffFile>> {
    let length = remote.map_or_else(|| path.metadata().map(|found| found.len()), |file| Ok(file.length()));
    let source = Source { path: path.to_owned(), length: length.map_err(unreadable)?, remote: remote.cloned() };
    let parse_budgets =
        ParseBudgets { max_tag_value_bytes: 64 << 20, max_metadata_value_bytes: 256 << 20, ..ParseBudgets::default() };
    let options =
        OpenOptions { block_cache_bytes: 0, block_cache_slots: 1, parse_budgets, decode_output_bytes: 1 << 31 };
    let tiff = TiffFile::from_source_with_options(Arc::new(source), options).map_err(explain)?;
    if tiff.ifds().is_empty() { Err("it has no pixels".into()) } else { Ok(Arc::new(tiff)) }
}

fn explain(fault: TiffError) -> String {
    use TiffError::*;
    match fault {
        Truncated { .. } | OffsetOutOfBounds { .. } => unreadable(std::io::ErrorKind::UnexpectedEof.into()),
        UnsupportedCompression(_)
        | UnsupportedPredictor(_)
        | UnsupportedBitsPerSample(_)
        | UnsupportedSampleFormat(_) => {
            format!("this kind of TIFF is not supported: {fault}. gdal_translate -co COMPRESS=DEFLATE converts it")
        }
        Other(cause) if cause.contains("://") => cause,
        fault => format!("it is corrupt: {fault}"),
    }
}

/// A tag's values, of whatever type. There are none if it is absent.
fn numbers(ifd: &Ifd, code: u16) -> Vec<f64> {
    let Some(tag) = ifd.tag(code) else { return Vec::new() };
    let whole = || Some(tag.value.as_u64_vec()?.into_iter().map(|value| value as f64).collect());
    tag.value.as_f64_vec().or_else(whole).unwrap_or_default()
}

fn text(ifd: &Ifd, code: u16) -> &str {
    ifd.tag(code).and_then(|tag| tag.value.as_str()).unwrap_or_default().trim_end_matches('\0')
}

/// The first image, and what the file says of its place and its voids.
fn describe(tiff: &Arc<TiffFile>) -> Outcome<(Image, Said)> {
    let image = Image::new(tiff, 0)?;
    image.check_colour_space()?;
    let nodata = text(image.ifd(), GDAL_NODATA).trim().parse().ok();
    let mut said = Said { samples: image.samples(), nodata, ..Said::default() };
    keys::read(image.ifd(), &mut said);
    Ok((image, said))
}

/// Has `chunks` make pixels of the first image and of each overview, inside it or in its `.ovr`, and masks them.
fn assemble<P: Pixel>(
    path: &Path,
    tiff: &Arc<TiffFile>,
    (first, said): (Image, Said),
    format: String,
    chunks: impl Fn(Image) -> Chunks<P>,
) -> Outcome<Decoded<P>> {
    let (like, empty) = ((first.bands, first.bits), if said.nodata.is_some() { f32::NAN } else { 0.0 });
    let chunks = |mut image: Image| {
        image.empty = empty;
        chunks(image)
    };
    let external = find_beside(path, &[&format!("{}.ovr", ending(path))]).and_then(|file| open(&file, None).ok());
    let (mut overviews, mut masks) = (Vec::new(), Vec::new());
    for (tiff, skipped) in [(tiff, 1)].into_iter().chain(external.iter().map(|tiff| (tiff, 0))) {
        for (index, ifd) in tiff.ifds().iter().enumerate().take(MAX_IMAGES).skip(skipped) {
            let kind = numbers(ifd, SUBFILE_TYPE).first().map_or(0, |kind| *kind as u32);
            if kind & MASK != 0 {
                masks.push(mask(Image::new(tiff, index).map_err(|cause| format!("its mask: {cause}"))?));
            } else if kind & OVERVIEW != 0 || skipped == 0 {
                overviews.extend(Image::new(tiff, index).ok().filter(|it| (it.bands, it.bits) == like).map(chunks));
            }
        }
    }
    let decoded = Decoded { format, chunks: chunks(first), overviews, said };
    if masks.is_empty() { Ok(decoded) } else { decoded.masked(path, masks) }
}

fn mask(image: Image) -> Chunks {
    image.chunks(vec![0], |mut planes| planes.remove(0))
}

/// All the images in a `.msk`.
pub fn masks(path: &Path) -> Outcome<Vec<Chunks>> {
    let tiff = open(path, None)?;
    (0..tiff.ifds().len().min(MAX_IMAGES)).map(|index| Image::new(&tiff, index).map(mask)).collect()
}

pub fn heights(path: &Path, request: &Request) -> Outcome<Decoded> {
    let tiff = open(path, request.remote)?;
    let ((first, mut said), band) = (describe(&tiff)?, request.band.unwrap_or(0));
    check_bands(band, first.bands as u64)?;
    request.colour_bands.into_iter().flatten().try_for_each(|band| check_bands(band, first.bands as u64))?;
    Metadata::of(first.ifd()).scale_and_unit(band, &mut said);
    let is_rgb = request.band.is_none() && first.bands >= 3 && first.samples() == Samples::Unsigned(255.0);
    let is_in_colour = is_rgb && (request.settings.encoding.is_some() || !is_grey(&first));
    if is_in_colour {
        // Each band has the value.
        (said.samples, said.nodata) = (Samples::Colour, said.nodata.map(|it| packed_colour([it as f32; 3]).into()));
    } else if first.photometric() == image::PALETTE {
        said.assumptions.push("its values are the heights, and its palette only colours them".into());
    } else if !is_rgb {
        said.count_bands((first.bands - usize::from(first.alpha.is_some())) as u64);
    }
    let kind = if is_in_colour { "colour".into() } else { first.number.to_string() };
    let chunks = |image: Image| {
        let (bands, alpha) = (
            if is_in_colour {
                request.colour_bands.unwrap_or([0, 1, 2]).map(|it| it as usize).into()
            } else {
                vec![band as usize]
            },
            image.alpha,
        );
        image.chunks(bands.into_iter().chain(alpha).collect(), move |mut planes| {
            let alphas = alpha.and_then(|_| planes.pop()).unwrap_or_default();
            let mut values = match &planes[..] {
                [red, green, blue] => (0..red.len()).map(|at| packed_colour([red[at], green[at], blue[at]])).collect(),
                _ => planes.remove(0),
            };
            values.iter_mut().zip(alphas).filter(|(_, alpha)| *alpha == 0.0).for_each(|(value, _)| *value = f32::NAN);
            values
        })
    };
    assemble(path, &tiff, (first, said), format!("GeoTIFF, {kind}"), chunks)
}

/// Whether three bands are one. Black and white say nothing, since they may be voids.
fn is_grey(image: &Image) -> bool {
    let planes = image.probe(&[0, 1, 2]);
    planes[0] == planes[1] && planes[0] == planes[2] && planes[0].iter().any(|value| (1.0..255.0).contains(value))
}
