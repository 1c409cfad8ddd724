//! GeoTIFFs in degrees. The tag and key numbers are those of the OGC GeoTIFF standard, 1.1.

use std::fs::File;
use std::io::BufReader;

use glam::{DVec2, IVec2, UVec2};
use tiff::TiffError;
use tiff::decoder::{DecodingResult, Limits};
use tiff::tags::Tag;

use super::decode::{Decoded, MOST_PIXELS};
use super::placement::Placement;
use super::plane::Plane;

type Decoder = tiff::decoder::Decoder<BufReader<File>>;

const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const SEMI_MAJOR_AXIS: u16 = 2057;
const GDAL_METADATA: Tag = Tag::Unknown(42112);

/// No lossless coding that TIFF has packs more pixels than this into a byte.
const MOST_PIXELS_A_BYTE: u64 = 40_000;

pub fn read(file: File, length: u64) -> Result<Decoded, String> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = 1 << 30;
    let mut decoder = Decoder::new(BufReader::new(file)).map_err(explain)?.with_limits(limits);
    let size = UVec2::from(decoder.dimensions().map_err(explain)?);
    let pixels = u64::from(size.x) * u64::from(size.y);
    if pixels > MOST_PIXELS {
        return Err(format!("it has {} x {} pixels, and the limit is {MOST_PIXELS}. Crop it", size.x, size.y));
    }
    if pixels == 0 || pixels > length * MOST_PIXELS_A_BYTE {
        return Err(format!("it is corrupt: {length} bytes cannot hold {} x {} pixels", size.x, size.y));
    }
    let bands = decoder.find_tag_unsigned::<u16>(Tag::SamplesPerPixel).map_err(explain)?.unwrap_or(1);
    if bands > 2 {
        return Err(format!("it has {bands} bands, so it is a picture and not heights"));
    }
    let keys = GeoKeys::read(&mut decoder);
    let placement = place(&mut decoder, &keys, size.as_ivec2());
    let nodata = text(&mut decoder, Tag::GdalNodata).and_then(|text| text.trim().parse().ok());
    let metadata = text(&mut decoder, GDAL_METADATA).unwrap_or_default();
    let (values, kind, full_scale) = read_values(&mut decoder, size)?;
    Ok(Decoded {
        format: format!("GeoTIFF, {kind}"),
        values: Plane { size: size.as_ivec2(), values, wraps: false },
        placement,
        nodata,
        scale_offset: (item(&metadata, "scale").unwrap_or(1.0), item(&metadata, "offset").unwrap_or(0.0)),
        full_scale,
        radius_m: keys.get(SEMI_MAJOR_AXIS).filter(|radius_m| !(6.35e6..6.39e6).contains(radius_m)),
    })
}

fn explain(fault: TiffError) -> String {
    match fault {
        TiffError::IoError(cause) if cause.kind() == std::io::ErrorKind::UnexpectedEof => {
            "it ends early. Was the download cut short?".into()
        }
        TiffError::UnsupportedError(cause) => format!("this kind of TIFF is not supported: {cause}"),
        fault => format!("it is corrupt: {fault}"),
    }
}

/// The first band, its type's name and its full scale.
fn read_values(decoder: &mut Decoder, size: UVec2) -> Result<(Vec<f32>, &'static str, f64), String> {
    let chunk = UVec2::from(decoder.chunk_dimensions()).max(UVec2::ONE);
    let across = size.x.div_ceil(chunk.x);
    let mut values = vec![0.0; size.x as usize * size.y as usize];
    let mut kind = ("", 1.0);
    for index in 0..across * size.y.div_ceil(chunk.y) {
        macro_rules! as_floats {
            ($($variant:ident $type:ident $full:expr),*) => {
                match decoder.read_chunk(index).map_err(explain)? {
                    $(DecodingResult::$variant(read) => {
                        kind = (stringify!($type), $full as f64);
                        read.into_iter().map(|value| value as f32).collect::<Vec<_>>()
                    })*
                    DecodingResult::F16(read) => {
                        kind = ("f16", 1.0);
                        read.into_iter().map(f32::from).collect()
                    }
                }
            };
        }
        let read = as_floats!(
            U8 u8 u8::MAX, U16 u16 u16::MAX, U32 u32 u32::MAX, U64 u64 u64::MAX, I8 i8 i8::MAX, I16 i16 i16::MAX,
            I32 i32 i32::MAX, I64 i64 i64::MAX, F32 f32 1, F64 f64 1
        );
        let corner = UVec2::new(index % across, index / across) * chunk;
        let filled = chunk.min(size - corner);
        let bands = read.len() / (filled.x as usize * filled.y as usize);
        if bands == 0 {
            return Err("its samples are not whole bytes".into());
        }
        for (y, row) in (corner.y..corner.y + filled.y).zip(read.chunks(filled.x as usize * bands)) {
            let out = &mut values[y as usize * size.x as usize + corner.x as usize..];
            out.iter_mut().zip(row.iter().step_by(bands)).for_each(|(out, value)| *out = *value);
        }
    }
    Ok((values, kind.0, kind.1))
}

fn place(decoder: &mut Decoder, keys: &GeoKeys, size: IVec2) -> Result<Placement, String> {
    let mut numbers = |tag| decoder.get_tag_f64_vec(tag).unwrap_or_default();
    let (scale, tie, matrix) =
        (numbers(Tag::ModelPixelScaleTag), numbers(Tag::ModelTiepointTag), numbers(Tag::ModelTransformationTag));
    let (mut origin_deg, step_deg) = match (&scale[..], &tie[..], &matrix[..]) {
        (&[x, y, ..], &[column, row, _, east, north, ..], _) => {
            (DVec2::new(east - column * x, north + row * y), DVec2::new(x, -y))
        }
        (_, _, &[x, 0.0, _, east, 0.0, y, _, north, ..]) => (DVec2::new(east, north), DVec2::new(x, y)),
        (_, _, [_, ..]) => return Err("its grid is turned, which is not supported".into()),
        _ => return Err("it does not say where it is".into()),
    };
    if keys.get(RASTER_TYPE) == Some(2.0) {
        origin_deg -= 0.5 * step_deg;
    }
    let placement = Placement { origin_deg, step_deg, size };
    match keys.get(MODEL_TYPE) {
        Some(2.0) => Ok(placement),
        None if placement.is_on_the_globe() && step_deg.abs().max_element() <= 1.0 => Ok(placement),
        _ => Err("its coordinates are not degrees (gdalwarp -t_srs EPSG:4326 converts them)".into()),
    }
}

fn text(decoder: &mut Decoder, tag: Tag) -> Option<String> {
    decoder.get_tag_ascii_string(tag).ok()
}

/// The number in GDAL's `<Item … role="scale">2</Item>`.
fn item(metadata: &str, role: &str) -> Option<f64> {
    let (_, rest) = metadata.split_once(&format!("role=\"{role}\""))?;
    rest.split(['>', '<']).nth(1)?.trim().parse().ok()
}

struct GeoKeys {
    directory: Vec<u16>,
    doubles: Vec<f64>,
}

impl GeoKeys {
    fn read(decoder: &mut Decoder) -> Self {
        Self {
            directory: decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default(),
            doubles: decoder.get_tag_f64_vec(Tag::GeoDoubleParamsTag).unwrap_or_default(),
        }
    }

    fn get(&self, key: u16) -> Option<f64> {
        match *self.directory.chunks_exact(4).skip(1).find(|entry| entry[0] == key)? {
            [_, 0, _, value] => Some(f64::from(value)),
            [_, 34736, _, index] => self.doubles.get(usize::from(index)).copied(),
            _ => None,
        }
    }
}
