//! Uncompressed rows of numbers, wherever a header or a guess says that they are.

use std::fmt;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use glam::IVec2;

use super::{Samples, checked_size, open, unreadable};
use crate::geodata::ByteOrder;
use crate::geodata::band::{Chunks, Outcome};

const ROWS_AT_ONCE: i32 = 16;
pub const MAX_BANDS: u64 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Unsigned,
    Signed,
    Float,
}

/// How one number is stored.
#[derive(Clone, Copy)]
pub struct Number {
    pub kind: Kind,
    pub bytes: u64,
    pub order: ByteOrder,
}

impl Number {
    pub const NATIVE: ByteOrder = if cfg!(target_endian = "big") { ByteOrder::Big } else { ByteOrder::Little };

    pub fn new(kind: Kind, bits: u64, order: ByteOrder) -> Outcome<Self> {
        match (kind, bits) {
            (Kind::Unsigned | Kind::Signed, 8) | (_, 16 | 32 | 64) => Ok(Self { kind, bytes: bits / 8, order }),
            _ => Err(format!("its {bits}-bit samples are not supported. gdal_translate -ot Float32 converts it")),
        }
    }

    pub fn samples(self) -> Samples {
        let most = |bits: u64| (bits as f64).exp2() - 1.0;
        match self.kind {
            Kind::Unsigned => Samples::Unsigned(most(8 * self.bytes)),
            Kind::Signed => Samples::Signed(most(8 * self.bytes - 1)),
            Kind::Float => Samples::Float,
        }
    }

    /// Appends the first number in `bytes`, and one every `stride` bytes after it.
    pub fn append(self, bytes: &[u8], stride: usize, values: &mut Vec<f32>) {
        macro_rules! as_type {
            ($type:ty, $widen:expr) => {{
                let stored = bytes.chunks(stride).map_while(|raw| raw.first_chunk().copied());
                match self.order {
                    ByteOrder::Little => values.extend(stored.map(<$type>::from_le_bytes).map($widen)),
                    ByteOrder::Big => values.extend(stored.map(<$type>::from_be_bytes).map($widen)),
                }
            }};
        }
        match (self.kind, self.bytes) {
            (Kind::Unsigned, 1) => as_type!(u8, f32::from),
            (Kind::Unsigned, 2) => as_type!(u16, f32::from),
            (Kind::Unsigned, 4) => as_type!(u32, |it| it as f32),
            (Kind::Unsigned, _) => as_type!(u64, |it| it as f32),
            (Kind::Signed, 1) => as_type!(i8, f32::from),
            (Kind::Signed, 2) => as_type!(i16, f32::from),
            (Kind::Signed, 4) => as_type!(i32, |it| it as f32),
            (Kind::Signed, _) => as_type!(i64, |it| it as f32),
            (Kind::Float, 2) => as_type!(half::f16, f32::from),
            (Kind::Float, 4) => as_type!(f32, |it| it),
            (Kind::Float, _) => as_type!(f64, |it| it as f32),
        }
    }

    pub fn values(self, bytes: &[u8]) -> Vec<f32> {
        let mut values = Vec::new();
        self.append(bytes, self.bytes as usize, &mut values);
        values
    }
}

/// As Rust names the type.
impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", ["u", "i", "f"][self.kind as usize], 8 * self.bytes)
    }
}

/// The order of a file's bands.
#[derive(Clone, Copy)]
pub enum Interleave {
    /// BSQ: each band whole, in turn.
    Band,
    /// BIL: a row of each band, in turn.
    Line,
    /// BIP: all bands of each pixel together.
    Pixel,
}

/// Where one band's numbers are in a file. Offsets and strides are in bytes.
#[derive(Clone, Copy)]
pub struct Layout {
    pub number: Number,
    pub size: IVec2,
    pub offset: u64,
    pub pixel_stride: u64,
    pub row_stride: u64,
}

impl Layout {
    /// One band, with nothing else in the file.
    pub fn bare(number: Number, size: IVec2) -> Self {
        Self { number, size, offset: 0, pixel_stride: number.bytes, row_stride: number.bytes * size.x as u64 }
    }

    /// The `band` of so many `bands`, in data that start at `offset`.
    pub fn of_band(
        number: Number,
        sides: [u64; 2],
        offset: u64,
        order: Interleave,
        [band, bands]: [u64; 2],
    ) -> Outcome<Self> {
        check_bands(band, bands)?;
        let one = Self::bare(number, checked_size(sides, u64::MAX, u64::MAX)?);
        let (band_stride, pixel_stride, row_stride) = match order {
            Interleave::Band => (one.row_stride * sides[1], number.bytes, one.row_stride),
            Interleave::Line => (one.row_stride, number.bytes, bands * one.row_stride),
            Interleave::Pixel => (number.bytes, bands * number.bytes, bands * one.row_stride),
        };
        Ok(Self { offset: offset.saturating_add(band * band_stride), pixel_stride, row_stride, ..one })
    }

    /// Refuses a file that is too short for it.
    pub fn chunks(self, path: &Path) -> Outcome<Chunks> {
        let Self { number, size, offset, pixel_stride, row_stride } = self;
        let (path, length) = (path.to_owned(), path.metadata().map_err(unreadable)?.len());
        let row_bytes = (size.x as u64 - 1) * pixel_stride + number.bytes;
        let span = move |rows: i32| (rows as u64 - 1).saturating_mul(row_stride).saturating_add(row_bytes);
        let needed = offset.saturating_add(span(size.y));
        if needed > length || row_stride < row_bytes {
            let IVec2 { x, y } = size;
            return Err(format!(
                "it has {length} bytes, and {x} x {y} samples of {number} need {needed}. Was it cut short?"
            ));
        }
        // A few rows are read at once, unless they are very long.
        let rows = ((64 << 20) / row_stride).clamp(1, ROWS_AT_ONCE as u64) as i32;
        Ok(Chunks::by_window(size, size.with_y(rows), move |corner, part| {
            let bytes = read_part(&path, offset + corner.y as u64 * row_stride, span(part.y))?;
            let mut values = Vec::with_capacity(part.element_product() as usize);
            for row in bytes.chunks(row_stride as usize) {
                number.append(&row[..row_bytes as usize], pixel_stride as usize, &mut values);
            }
            Ok(values)
        }))
    }
}

pub fn check_bands(band: u64, bands: u64) -> Outcome<()> {
    match bands {
        _ if band >= bands => Err(format!("it has no band {}", band.saturating_add(1))),
        ..=MAX_BANDS => Ok(()),
        _ => Err(format!("it has {bands} bands, and the limit is {MAX_BANDS}. gdal_translate -b 1 takes the first")),
    }
}

/// The caller has held `length` to that of the file.
pub fn read_part(path: &Path, offset: u64, length: u64) -> Outcome<Vec<u8>> {
    let (mut file, mut bytes) = (open(path)?, vec![0; length as usize]);
    file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes)).map_err(unreadable)?;
    Ok(bytes)
}
