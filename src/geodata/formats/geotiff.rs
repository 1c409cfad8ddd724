//! TIFFs, read a strip or a tile at a time.

use std::cell::RefCell;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use glam::{IVec2, UVec2};
use tiff::TiffError;
use tiff::decoder::{ChunkType, DecodingResult, Limits};
use tiff::tags::Tag;

use super::lzw::Coding;
use super::{Decoded, MAX_AT_ONCE, Said, Samples, checked_size, geokeys, open, packed_colour, unreadable};
use crate::geodata::band::{Chunks, Outcome};

pub type Decoder = tiff::decoder::Decoder<BufReader<File>>;

const GDAL_METADATA: Tag = Tag::Unknown(42112);
/// No lossless coding that TIFF has packs more pixels than this into a byte.
const MAX_PIXELS_A_BYTE: u64 = 40_000;
const MAX_BANDS: usize = 64;
const MAX_IMAGES: usize = 64;

/// One of a file's images.
struct Image {
    path: PathBuf,
    index: usize,
    size: IVec2,
    stored_chunk: IVec2,
    /// Thin strips are read this many at a time.
    together: i32,
    bands: usize,
    samples: Samples,
    has_alpha: bool,
    /// The decoder turns such an image over, and GDAL does not.
    is_white_zero: bool,
    lzw: Option<Coding>,
    /// Each chunk's offset and length.
    places: Vec<(u64, u64)>,
    /// What is in a chunk that a sparse file leaves out.
    empty: f32,
}

pub fn read(path: &Path, length: u64) -> Outcome<Decoded> {
    let mut decoder = decoder(path)?;
    let text = |decoder: &mut Decoder, tag| decoder.get_tag_ascii_string(tag).unwrap_or_default();
    let (nodata, metadata) =
        (text(&mut decoder, Tag::GdalNodata).trim().parse().ok(), text(&mut decoder, GDAL_METADATA));
    let empty = if nodata.is_some() { f32::NAN } else { 0.0 };
    let (image, kind) = Image::describe(&mut decoder, path, 0, length, empty)?;
    let mut said = Said { samples: image.samples, nodata, ..Said::default() };
    let feet_m = geokeys::read(&mut decoder, &mut said);

    let number = |role| item(&metadata, role).and_then(|text| text.parse::<f64>().ok());
    let unit_m = match item(&metadata, "unittype").map(str::to_lowercase).as_deref() {
        Some("ft" | "foot" | "feet") => Some(0.3048),
        Some("us survey foot" | "us-ft" | "ftus") => Some(1200.0 / 3937.0),
        _ => feet_m,
    };
    if number("scale").or(number("offset")).or(unit_m).is_some() {
        let unit_m = unit_m.unwrap_or(1.0);
        said.scale_offset = Some((unit_m * number("scale").unwrap_or(1.0), unit_m * number("offset").unwrap_or(0.0)));
    }
    if image.samples != Samples::Colour && image.bands > 1 + usize::from(image.has_alpha) {
        said.assumptions.push("its first band holds the heights".into());
    }

    let mut overviews = Vec::new();
    for index in 1..MAX_IMAGES {
        if !decoder.more_images() || decoder.next_image().is_err() {
            break;
        }
        match decoder.find_tag_unsigned::<u32>(Tag::NewSubfileType).ok().flatten() {
            Some(1) => overviews.push(Image::describe(&mut decoder, path, index, length, empty)?.0.chunks()),
            Some(4) => said.assumptions.push("its mask hides nothing; `nodata` marks voids".into()),
            _ => {}
        }
    }
    overviews.extend(external_overviews(path, empty).unwrap_or_default());
    let unit = if unit_m.is_some() { " in feet" } else { "" };
    Ok(Decoded { format: format!("GeoTIFF, {kind}{unit}"), chunks: image.chunks(), overviews, said })
}

fn external_overviews(of: &Path, empty: f32) -> Option<Vec<Chunks>> {
    let mut path = of.as_os_str().to_owned();
    path.push(".ovr");
    let path = PathBuf::from(path);
    let (length, mut decoder) = (path.metadata().ok()?.len(), decoder(&path).ok()?);
    let image = |index| {
        (index == 0 || decoder.more_images() && decoder.next_image().is_ok()).then_some(())?;
        Some(Image::describe(&mut decoder, &path, index, length, empty).ok()?.0.chunks())
    };
    Some((0..MAX_IMAGES).map_while(image).collect())
}

fn decoder(path: &Path) -> Outcome<Decoder> {
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size, limits.ifd_value_size) =
        (1 << 31, 1 << 31, 64 << 20);
    Ok(Decoder::new(BufReader::new(open(path)?)).map_err(explain)?.with_limits(limits))
}

fn explain(fault: TiffError) -> String {
    match fault {
        TiffError::IoError(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => unreadable(cause),
        TiffError::UnsupportedError(cause) => {
            format!("this kind of TIFF is not supported: {cause}. gdal_translate -co COMPRESS=DEFLATE converts it")
        }
        fault => format!("it is corrupt: {fault}"),
    }
}

/// The text of GDAL's `<Item … role="scale">2</Item>`.
fn item<'a>(metadata: &'a str, role: &str) -> Option<&'a str> {
    Some(metadata.split_once(&format!("role=\"{role}\""))?.1.split(['>', '<']).nth(1)?.trim())
}

impl Image {
    /// The decoder's current image, and the name of its type.
    fn describe(decoder: &mut Decoder, path: &Path, index: usize, length: u64, empty: f32) -> Outcome<(Self, String)> {
        let is_tiled = decoder.get_chunk_type() == ChunkType::Tile;
        let tags =
            if is_tiled { [Tag::TileOffsets, Tag::TileByteCounts] } else { [Tag::StripOffsets, Tag::StripByteCounts] };
        let [offsets, counts] = tags.map(|tag| decoder.get_tag_u64_vec(tag).map_err(explain));
        let (offsets, counts) = (offsets?, counts?);
        if offsets.iter().zip(&counts).any(|(offset, count)| offset.saturating_add(*count) > length) {
            return Err(unreadable(std::io::ErrorKind::UnexpectedEof.into()));
        }
        let (size, chunk) =
            (UVec2::from(decoder.dimensions().map_err(explain)?), UVec2::from(decoder.chunk_dimensions()));
        let chunk = if is_tiled { chunk } else { chunk.min(size) };
        let holds = length.saturating_mul(MAX_PIXELS_A_BYTE);
        let stored_chunk = checked_size(chunk.as_u64vec2().into(), MAX_AT_ONCE, holds)?;
        let size = checked_size(
            size.as_u64vec2().into(),
            u64::MAX,
            holds.min(counts.len() as u64 * chunk.as_u64vec2().element_product()),
        )?;

        let is_big_endian = decoder.byte_order() == tiff::tags::ByteOrder::BigEndian;
        let mut first =
            |tag| decoder.find_tag_unsigned_vec::<u16>(tag).ok().flatten().and_then(|values| values.first().copied());
        let (bits, bands) =
            (first(Tag::BitsPerSample).unwrap_or(1), usize::from(first(Tag::SamplesPerPixel).unwrap_or(1)));
        let (is_planar, photometric) =
            (first(Tag::PlanarConfiguration) == Some(2), first(Tag::PhotometricInterpretation));
        let most = |bits: u16| f64::from(bits).exp2() - 1.0;
        let (samples, kind) = match (first(Tag::SampleFormat).unwrap_or(1), bits) {
            _ if !matches!(photometric, None | Some(0..=2)) => {
                return Err("it is a colour picture, and not heights".into());
            }
            (1, 8) if bands >= 3 && is_planar => {
                return Err("its colours are stored apart. gdal_translate -co INTERLEAVE=PIXEL converts it".into());
            }
            (1, 8) if bands >= 3 => (Samples::Colour, "colour".into()),
            (1, 8 | 16 | 32 | 64) => (Samples::Unsigned(most(bits)), format!("u{bits}")),
            (2, 8 | 16 | 32 | 64) => (Samples::Signed(most(bits - 1)), format!("i{bits}")),
            (3, 16 | 32 | 64) => (Samples::Float, format!("f{bits}")),
            _ => {
                return Err(format!(
                    "its {bits}-bit samples are not supported. gdal_translate -ot Float32 converts it"
                ));
            }
        };
        if bands > MAX_BANDS {
            return Err(format!(
                "it has {bands} bands, and the limit is {MAX_BANDS}. gdal_translate -b 1 takes the first"
            ));
        }
        checked_size([stored_chunk.x as u64 * bands.max(1) as u64, stored_chunk.y as u64], MAX_AT_ONCE, holds)?;
        let coding = Coding {
            sample_bytes: usize::from(bits / 8),
            is_big_endian,
            predictor: first(Tag::Predictor).unwrap_or(1),
        };
        let lzw = (first(Tag::Compression) == Some(5)).then_some(coding);
        let image = Self {
            path: path.to_owned(),
            index,
            size,
            stored_chunk,
            together: if is_tiled { 1 } else { (32 / stored_chunk.y).min((1 << 20) / stored_chunk.x).max(1) },
            bands: if is_planar { 1 } else { bands.max(1) },
            samples,
            has_alpha: !is_planar && matches!(first(Tag::ExtraSamples), Some(1 | 2)),
            is_white_zero: photometric == Some(0) && lzw.is_none(),
            lzw,
            places: offsets.into_iter().zip(counts).collect(),
            empty,
        };
        Ok((image, kind))
    }

    fn chunks(self) -> Chunks {
        let (size, chunk, image) = (self.size, self.stored_chunk * IVec2::new(1, self.together), Arc::new(self));
        Chunks { size, chunk: chunk.min(size), read: Box::new(move |place| image.read(place)) }
    }

    fn read(self: &Arc<Self>, place: IVec2) -> Outcome<Vec<f32>> {
        // One open file for each thread, however many tiles a layer has.
        thread_local!(static LAST: RefCell<Option<(Weak<Image>, Decoder)>> = const { RefCell::new(None) });
        let mut decoder = match LAST.take().filter(|(image, _)| image.as_ptr() == Arc::as_ptr(self)) {
            Some((_, decoder)) => decoder,
            None => {
                decoder(&self.path).and_then(|mut it| it.seek_to_image(self.index).map_err(explain).map(|()| it))?
            }
        };
        let (count, mut values) = ((self.size + self.stored_chunk - 1) / self.stored_chunk, Vec::new());
        for row in place.y * self.together..((place.y + 1) * self.together).min(count.y) {
            let (index, size) = (
                row as usize * count.x as usize + place.x as usize,
                self.stored_chunk.min(self.size - place.with_y(row) * self.stored_chunk),
            );
            match (self.places.get(index), &self.lzw) {
                (Some((_, 0)), _) => values.resize(values.len() + size.element_product() as usize, self.empty),
                (Some(&(offset, length)), Some(coding)) => {
                    let (file, mut packed) = (decoder.inner(), vec![0; length as usize]);
                    file.seek(SeekFrom::Start(offset))
                        .and_then(|_| file.read_exact(&mut packed))
                        .map_err(unreadable)?;
                    self.append(
                        &coding.unpack(&packed, self.stored_chunk.x, size, self.bands, self.samples)?,
                        &mut values,
                    );
                }
                _ => self.append(&floats(decoder.read_chunk(index as u32).map_err(explain)?), &mut values),
            }
        }
        LAST.set(Some((Arc::downgrade(self), decoder)));
        Ok(values)
    }

    fn append(&self, read: &[f32], values: &mut Vec<f32>) {
        values.extend(read.chunks_exact(self.bands).map(|pixel| match (self.samples, pixel) {
            (_, [_, .., alpha]) if self.has_alpha && *alpha == 0.0 => f32::NAN,
            (Samples::Colour, &[red, green, blue, ..]) => packed_colour([red, green, blue]),
            (Samples::Unsigned(most), _) if self.is_white_zero => most as f32 - pixel[0],
            (Samples::Float, _) if self.is_white_zero => 1.0 - pixel[0],
            _ => pixel[0],
        }));
    }
}

fn floats(chunk: DecodingResult) -> Vec<f32> {
    macro_rules! as_floats {
        ($($variant:ident),*) => {
            match chunk {
                $(DecodingResult::$variant(read) => read.into_iter().map(|value| value as f32).collect(),)*
                DecodingResult::F16(read) => read.into_iter().map(f32::from).collect(),
            }
        };
    }
    as_floats!(U8, U16, U32, U64, I8, I16, I32, I64, F32, F64)
}
