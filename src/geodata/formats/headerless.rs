//! Bare rows of numbers. What the layer does not say is worked out from which reading looks most like land.

use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use glam::IVec2;

use super::{Decoded, Said, Samples, checked_size, has_ending, open, unreadable};
use crate::geodata::band::{Chunks, Outcome};
use crate::geodata::{ByteOrder, LayerSettings, SampleType};

/// Guesses are made from this many bytes of the middle.
const PROBE_BYTES: u64 = 4 << 20;
const ROWS_AT_ONCE: i32 = 16;

#[derive(Clone, Copy)]
pub struct Format {
    pub sample: SampleType,
    pub order: ByteOrder,
}

impl Format {
    fn bytes(self) -> u64 {
        match self.sample {
            SampleType::U8 => 1,
            SampleType::U16 | SampleType::I16 => 2,
            SampleType::F32 => 4,
        }
    }

    pub fn values(self, bytes: &[u8]) -> Vec<f32> {
        let bits = |raw: &[u8]| {
            let push = |bits: u32, byte: &u8| bits << 8 | u32::from(*byte);
            if self.order == ByteOrder::Big { raw.iter().fold(0, push) } else { raw.iter().rev().fold(0, push) }
        };
        let value = |bits: u32| match self.sample {
            SampleType::U8 | SampleType::U16 => bits as f32,
            SampleType::I16 => f32::from(bits as i16),
            SampleType::F32 => f32::from_bits(bits),
        };
        bytes.chunks_exact(self.bytes() as usize).map(bits).map(value).collect()
    }

    pub fn chunks(self, path: &Path, size: IVec2) -> Chunks {
        let (path, row_bytes) = (path.to_owned(), self.bytes() * size.x as u64);
        let read = move |place: IVec2| {
            let (first, rows) = (place.y * ROWS_AT_ONCE, ROWS_AT_ONCE.min(size.y - place.y * ROWS_AT_ONCE));
            Ok(self.values(&read_part(&path, first as u64 * row_bytes, rows as u64 * row_bytes)?))
        };
        Chunks { size, chunk: size.with_y(ROWS_AT_ONCE.min(size.y)), read: Box::new(read) }
    }
}

fn read_part(path: &Path, offset: u64, length: u64) -> Outcome<Vec<u8>> {
    let (mut file, mut bytes) = (open(path)?, vec![0; length as usize]);
    file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes)).map_err(unreadable)?;
    Ok(bytes)
}

pub fn read(path: &Path, length: u64, settings: &LayerSettings) -> Outcome<Decoded> {
    let by_name: &[_] = match () {
        () if has_ending(path, &["r8"]) => &[SampleType::U8],
        () if has_ending(path, &["r16"]) => &[SampleType::U16, SampleType::I16],
        () if has_ending(path, &["r32", "f32", "flt"]) => &[SampleType::F32],
        () if has_ending(path, &["img", "bil", "dem"]) => {
            &[SampleType::I16, SampleType::U16, SampleType::F32, SampleType::U8]
        }
        () => &[SampleType::U16, SampleType::I16, SampleType::F32, SampleType::U8],
    };
    let samples = settings.sample.as_ref().map_or(by_name, std::slice::from_ref);
    let orders = settings.byte_order.as_ref().map_or(&[ByteOrder::Little, ByteOrder::Big][..], std::slice::from_ref);
    let formats =
        Vec::from_iter(samples.iter().flat_map(|&sample| orders.iter().map(move |&order| Format { sample, order })));

    let probe = read_part(path, length.saturating_sub(PROBE_BYTES) / 8 * 4, length.min(PROBE_BYTES))?;
    // Of readings that are about as good, the first and more usual wins.
    let reading = |(rank, &format): (i32, &Format)| {
        let (size, roughness) = best_size(&format.values(&probe), length, format, settings)?;
        Some((format, size, (roughness + 1e-9) * 1.03f64.powi(rank)))
    };
    let best = (0..).zip(&formats).filter_map(reading).min_by(|p, q| p.2.total_cmp(&q.2));
    let Some((format, [width, height], _)) = best else {
        return Err(match (settings.width, settings.height) {
            (Some(width), Some(height)) => {
                format!("its {length} bytes are not {width} x {height} samples of the type given. Was it cut short?")
            }
            _ => format!(
                "it is in no known format, and its {length} bytes do not read as rows of heights. If it has no header and is \
                 whole, give `width`, `height`, `sample` and `byte_order` in a scene's [[terrain.layer]]"
            ),
        });
    };
    let size = checked_size([width, height], u64::MAX, length)?;
    let kind = format!("{:?}, {:?}-endian", format.sample, format.order).to_lowercase();
    let is_told = settings.width.or(settings.height).is_some()
        && settings.sample.is_some()
        && (settings.byte_order.is_some() || format.bytes() == 1);
    let note =
        format!("it is {width} x {height} samples of {kind}; `width`, `height`, `sample` and `byte_order` set that");
    let (samples, nodata) = match format.sample {
        SampleType::U8 => (Samples::Unsigned(255.0), None),
        SampleType::U16 => (Samples::Unsigned(65_535.0), None),
        SampleType::I16 => (Samples::Signed(32_767.0), Some(-32_768.0)),
        SampleType::F32 => (Samples::Float, None),
    };
    let said = Said { samples, nodata, assumptions: Vec::from_iter((!is_told).then_some(note)), ..Said::default() };
    Ok(Decoded {
        format: format!("headerless, {kind}"),
        chunks: format.chunks(path, size),
        overviews: Vec::new(),
        said,
    })
}

/// The width and height at which rows are most like their neighbours, and how rough the land then is.
fn best_size(values: &[f32], length: u64, format: Format, settings: &LayerSettings) -> Option<([u64; 2], f64)> {
    let count = length.is_multiple_of(format.bytes()).then_some(length / format.bytes())?;
    let is_given = settings.width.or(settings.height).is_some();
    let fits = |&width: &u64| {
        let given = [(settings.width, width), (settings.height, count / width)];
        let is_plausible = is_given || width.min(count / width) >= 8.max(width.max(count / width) / 64);
        is_plausible && given.into_iter().all(|(given, found)| given.is_none_or(|given| u64::from(given) == found))
    };
    let widths =
        (1..=count.isqrt()).filter(|width| count.is_multiple_of(*width)).flat_map(|width| [width, count / width]);

    // Other types seldom read as floats of a sensible size.
    let is_sane = |value: f32| value == 0.0 || (1e-12..1e6).contains(&value.abs());
    let is_void = |value: f32| value.is_nan() || value.abs() > 3e38 || value == -32_768.0;
    let odd = values.iter().filter(|&&value| !is_sane(value) && !is_void(value)).count() as f64 / values.len() as f64;
    let apart = |by: usize| {
        let pairs = values.iter().zip(values.get(by..).unwrap_or_default()).step_by(values.len() / 40_000 * 2 + 1);
        let differences = pairs.filter(|(p, q)| [**p, **q].iter().all(|&it| is_sane(it) && !is_void(it)));
        let (sum, count) =
            differences.fold((0.0, 0.0), |(sum, count), (p, q)| (sum + f64::from(p - q).abs(), count + 1.0));
        sum / f64::max(count, 1.0)
    };
    let spread = [0.137, 0.309, 0.451].map(|share| apart((share * values.len() as f64) as usize)).iter().sum::<f64>()
        / 3.0
        + 1e-12;
    let across = apart(1);
    let judged = |width: u64| {
        let down = apart(width as usize);
        let is_land = odd < 0.02 && across + down < 1.2 * spread && down <= 5.0 * across;
        // Squares are by far the most usual. One more than a power of two is no chance at all.
        let prior = if width * width != count {
            1.0
        } else if (width - 1).is_power_of_two() {
            0.2
        } else {
            0.5
        };
        let is_level = across == 0.0 && down == 0.0;
        (is_given || is_land && (!is_level || prior < 1.0))
            .then_some(([width, count / width], prior * ((across + down) / spread + 1e-6) + 10.0 * odd))
    };
    widths.filter(fits).filter_map(judged).min_by(|p, q| p.1.total_cmp(&q.1))
}
