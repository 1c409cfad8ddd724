//! One of a TIFF's images, read a strip or a tile at a time.

use std::sync::Arc;

use glam::{IVec2, UVec2};
use tiff_reader::{Ifd, TiffFile, filters};
use weezl::{BitOrder, LzwStatus};

use super::{explain, numbers};
use crate::geodata::band::{Chunks, Outcome};
use crate::geodata::formats::raw::{Kind, Number, check_bands};
use crate::geodata::formats::{MAX_AT_ONCE, MAX_PIXELS_A_BYTE, Samples, checked_size, unreadable};
use crate::geodata::pixel::Pixel;

const UNCOMPRESSED: u16 = 1;
const LZW: u16 = 5;
/// Those two, Deflate by both its numbers, PackBits and Zstandard.
const OF_BYTES: [u16; 6] = [UNCOMPRESSED, LZW, 8, 32_946, 32_773, 50_000];
/// JPEG, LERC and WebP.
const OF_PIXELS: [u16; 3] = [7, 34_887, 50_001];
const UNSUPPORTED: [(u16, &str); 7] = [
    (2, "CCITT"),
    (3, "CCITT"),
    (4, "CCITT"),
    (6, "old JPEG"),
    (34_712, "JPEG 2000"),
    (34_925, "LZMA"),
    (50_002, "JPEG XL"),
];

pub const PALETTE: u16 = 3;
const YCBCR: u16 = 6;
const EXTRA_SAMPLES: u16 = 338;

pub struct Image {
    tiff: Arc<TiffFile>,
    index: usize,
    pub size: IVec2,
    stored_chunk: IVec2,
    /// Thin strips are read this many at a time.
    together: i32,
    pub bands: usize,
    pub alpha: Option<usize>,
    pub bits: u16,
    /// As a sample is when it has been unpacked.
    pub number: Number,
    /// Each chunk's offset and length.
    places: Vec<(u64, u64)>,
    /// What is in a chunk that a sparse file leaves out.
    pub empty: f32,
}

impl Image {
    pub fn new(tiff: &Arc<TiffFile>, index: usize) -> Outcome<Self> {
        let (ifd, length) = (&tiff.ifds()[index], tiff.source().len());
        let compression = ifd.compression();
        if !OF_BYTES.contains(&compression) && !OF_PIXELS.contains(&compression) {
            let name =
                UNSUPPORTED.iter().find(|it| it.0 == compression).map_or(compression.to_string(), |it| it.1.into());
            return Err(format!(
                "its compression, {name}, is not supported. gdal_translate -co COMPRESS=DEFLATE converts it"
            ));
        }
        let size = UVec2::new(ifd.width(), ifd.height());
        let (chunk, offsets, counts) = match ifd.tile_width().zip(ifd.tile_height()) {
            Some(tile) => (tile.into(), ifd.tile_offsets(), ifd.tile_byte_counts()),
            None => (size.with_y(ifd.rows_per_strip().min(size.y)), ifd.strip_offsets(), ifd.strip_byte_counts()),
        };
        let (offsets, counts) = offsets.zip(counts).ok_or("it is corrupt: it does not say where its pixels are")?;
        let places = Vec::from_iter(offsets.into_iter().zip(counts));
        if places.iter().any(|(offset, count)| offset.saturating_add(*count) > length) {
            return Err(unreadable(std::io::ErrorKind::UnexpectedEof.into()));
        }
        let (holds, bands) = (length.saturating_mul(MAX_PIXELS_A_BYTE), usize::from(ifd.samples_per_pixel()));
        check_bands(0, bands as u64)?;
        let stored_chunk = checked_size(chunk.as_u64vec2().into(), MAX_AT_ONCE, holds)?;
        checked_size([stored_chunk.x as u64 * bands as u64, stored_chunk.y as u64], MAX_AT_ONCE, holds)?;
        let listed = places.len() as u64 * chunk.as_u64vec2().element_product();
        let size = checked_size(size.as_u64vec2().into(), u64::MAX, holds.min(listed))?;

        let first = |code| numbers(ifd, code).first().map(|value| *value as u16);
        let (bits, extras) = (first(258).unwrap_or(1), numbers(ifd, EXTRA_SAMPLES));
        let (kind, stored_bits) = match first(339) {
            Some(2) => (Kind::Signed, bits),
            Some(3) => (Kind::Float, bits),
            None | Some(1 | 4) if (1..16).contains(&bits) => (Kind::Unsigned, bits.next_multiple_of(8)),
            None | Some(1 | 4) => (Kind::Unsigned, bits),
            Some(_) => return Err("its samples are not real numbers".into()),
        };
        let alpha = extras.iter().position(|kind| [1.0, 2.0].contains(kind));
        Ok(Self {
            tiff: tiff.clone(),
            index,
            size,
            stored_chunk,
            together: if ifd.is_tiled() { 1 } else { (32 / stored_chunk.y).min((1 << 20) / stored_chunk.x).max(1) },
            bands,
            alpha: alpha.and_then(|extra| (bands + extra).checked_sub(extras.len())).filter(|band| *band > 0),
            bits,
            number: Number::new(kind, stored_bits.into(), Number::NATIVE)?,
            places,
            empty: 0.0,
        })
    }

    pub fn ifd(&self) -> &Ifd {
        &self.tiff.ifds()[self.index]
    }

    pub fn photometric(&self) -> u16 {
        self.ifd().photometric_interpretation().unwrap_or(1)
    }

    /// Refuses inks and colour spaces that are not red, green and blue once they are decoded.
    pub fn check_colour_space(&self) -> Outcome<()> {
        match self.photometric() {
            0..=4 | YCBCR => Ok(()),
            _ => Err("its colours are CMYK or Lab. Save it as RGB or as grey".into()),
        }
    }

    pub fn samples(&self) -> Samples {
        match self.number.kind {
            Kind::Unsigned => Samples::Unsigned(f64::from(self.bits).exp2() - 1.0),
            _ => self.number.samples(),
        }
    }

    fn chunk(&self) -> IVec2 {
        self.stored_chunk * IVec2::new(1, self.together)
    }

    /// `combine` makes a chunk's pixels of its values in each of `bands`.
    pub fn chunks<P: Pixel>(
        self,
        bands: Vec<usize>,
        combine: impl Fn(Vec<Vec<f32>>) -> Vec<P> + Send + Sync + 'static,
    ) -> Chunks<P> {
        Chunks::new(self.size, self.chunk(), move |place| self.read(place, &bands).map(&combine))
    }

    /// The values in some bands of a few chunks along its diagonal, to guess from. Bad chunks are found later.
    pub fn probe(&self, bands: &[usize]) -> Vec<Vec<f32>> {
        let count = (self.size + self.chunk() - 1) / self.chunk();
        let (mut places, mut planes) =
            (Vec::from_iter((1..8).map(|step| count * step / 8)), vec![Vec::new(); bands.len()]);
        places.dedup();
        for read in places.into_iter().filter_map(|place| self.read(place, bands).ok()) {
            planes
                .iter_mut()
                .zip(read)
                .for_each(|(plane, more)| plane.extend(more.iter().step_by(more.len() / 30_000 * 2 + 1)));
        }
        planes
    }

    fn read(&self, place: IVec2, bands: &[usize]) -> Outcome<Vec<Vec<f32>>> {
        let (count, ifd) = ((self.size + self.stored_chunk - 1) / self.stored_chunk, self.ifd());
        let (is_planar, sample) = (ifd.planar_configuration() == 2, self.number.bytes as usize);
        let mut planes = vec![Vec::new(); bands.len()];
        for row in place.y * self.together..((place.y + 1) * self.together).min(count.y) {
            let corner = place.with_y(row) * self.stored_chunk;
            let (size, mut last) = (self.stored_chunk.min(self.size - corner), None);
            for (&band, plane) in bands.iter().zip(&mut planes) {
                let (stored_band, within) = if is_planar { (Some(band), 0) } else { (None, band) };
                let index =
                    (stored_band.unwrap_or(0) * count.y as usize + row as usize) * count.x as usize + place.x as usize;
                let &(offset, length) =
                    self.places.get(index).ok_or("it is corrupt: it has too few strips or tiles")?;
                if length == 0 {
                    plane.resize(plane.len() + size.element_product() as usize, self.empty);
                    continue;
                }
                let stride = if is_planar { sample } else { sample * self.bands };
                let (bytes, row_bytes) = match last.take().filter(|_| !is_planar) {
                    Some(same) => same,
                    None if self.is_plain() => self.unpack(offset, length, size.y as usize, stride)?,
                    None => (self.decode(corner, size, stored_band)?, size.x as usize * stride),
                };
                if bytes.len() < row_bytes * size.y as usize {
                    return Err("it is corrupt: one of its strips or tiles is cut short".into());
                }
                for row in bytes.chunks(row_bytes).take(size.y as usize) {
                    self.number.append(&row[within * sample..size.x as usize * stride], stride, plane);
                }
                last = Some((bytes, row_bytes));
            }
        }
        Ok(planes)
    }

    /// Whether a chunk is whole samples that were compressed as bytes. The crate's own reading of those refuses floats
    /// of 16 bits and LZW with no end code, both of which libtiff takes.
    fn is_plain(&self) -> bool {
        OF_BYTES.contains(&self.ifd().compression()) && self.bits.is_multiple_of(8) && self.photometric() != YCBCR
    }

    /// A plain chunk's first rows, and the bytes in each.
    fn unpack(&self, offset: u64, length: u64, rows: usize, stride: usize) -> Outcome<(Vec<u8>, usize)> {
        let (ifd, row_bytes) = (self.ifd(), self.stored_chunk.x as usize * stride);
        let packed = self.tiff.source().read_exact_at(offset, length as usize).map_err(explain)?;
        let mut bytes = match ifd.compression() {
            UNCOMPRESSED => packed,
            LZW => lzw(&packed, rows * row_bytes)?,
            other => filters::decompress(other, &packed, 0, None, row_bytes * self.stored_chunk.y as usize)
                .map_err(explain)?,
        };
        let (samples, order) = ((stride as u64 / self.number.bytes) as u16, self.tiff.byte_order());
        for row in bytes.chunks_exact_mut(row_bytes).take(rows) {
            filters::fix_endianness_and_predict(row, self.bits, samples, order, ifd.predictor()).map_err(explain)?;
        }
        Ok((bytes, row_bytes))
    }

    /// Any other chunk: one band of it, or all together.
    fn decode(&self, corner: IVec2, size: IVec2, band: Option<usize>) -> Outcome<Vec<u8>> {
        let ([x, y], [width, height]) =
            (corner.to_array().map(|it| it as usize), size.to_array().map(|it| it as usize));
        match band {
            Some(_) if self.photometric() == YCBCR => return Err("its YCbCr is stored apart. Save it as RGB".into()),
            Some(band) => self.tiff.read_band_window_bytes_from_ifd(self.ifd(), band, y, x, height, width),
            None if self.photometric() == YCBCR => {
                self.tiff.read_decoded_window_bytes_from_ifd(self.ifd(), y, x, height, width)
            }
            None => self.tiff.read_window_bytes_from_ifd(self.ifd(), y, x, height, width),
        }
        .map_err(explain)
    }
}

/// Up to `length` bytes.
fn lzw(packed: &[u8], length: usize) -> Outcome<Vec<u8>> {
    let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
    let (mut bytes, mut read, mut written) = (vec![0; length], 0, 0);
    while written < length {
        let step = decoder.decode_bytes(&packed[read..], &mut bytes[written..]);
        (read, written) = (read + step.consumed_in, written + step.consumed_out);
        match step.status {
            Ok(LzwStatus::Ok) => {}
            Err(cause) if written < length => return Err(format!("it is corrupt: {cause}")),
            _ => break,
        }
    }
    bytes.truncate(written);
    Ok(bytes)
}
