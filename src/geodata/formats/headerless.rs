//! Bare rows of numbers. What the layer does not say is worked out from which reading looks most like land.

use std::path::Path;

use super::raw::{Kind, Layout, Number, read_part};
use super::{Decoded, Request, Said, checked_size, has_ending};
use crate::geodata::band::Outcome;
use crate::geodata::{ByteOrder, LayerSettings, SampleType};

/// Guesses are made from this many bytes of the middle.
const PROBE_BYTES: u64 = 4 << 20;

fn number(sample: SampleType, order: ByteOrder) -> Number {
    let (kind, bytes) = match sample {
        SampleType::U8 => (Kind::Unsigned, 1),
        SampleType::U16 => (Kind::Unsigned, 2),
        SampleType::I16 => (Kind::Signed, 2),
        SampleType::F32 => (Kind::Float, 4),
    };
    Number { kind, bytes, order }
}

pub fn read(path: &Path, length: u64, &Request { settings, is_alone, .. }: &Request) -> Outcome<Decoded> {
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
        Vec::from_iter(samples.iter().flat_map(|&sample| orders.iter().map(move |&order| number(sample, order))));

    let probe = read_part(path, length.saturating_sub(PROBE_BYTES) / 8 * 4, length.min(PROBE_BYTES))?;
    // Of readings that are about as good, the first and more usual wins.
    let reading = |(rank, &format): (i32, &Number)| {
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
    // Heights that are all below 0 are as smooth when they are read as unsigned, but no whole heightmap keeps to its top.
    let is_sunk = format.bytes == 2
        && (is_alone && settings.sample.is_none() && settings.range.is_none() && !has_ending(path, &["r16"]))
        && is_sunk(&Number { kind: Kind::Unsigned, ..format }.values(&probe));
    let format = if is_sunk { Number { kind: Kind::Signed, ..format } } else { format };
    let size = checked_size([width, height], u64::MAX, length)?;
    let kind = format!("{format}, {:?}-endian", format.order).to_lowercase();
    let is_told = settings.width.or(settings.height).is_some()
        && settings.sample.is_some()
        && (settings.byte_order.is_some() || format.bytes == 1);
    let note =
        format!("it is {width} x {height} samples of {kind}; `width`, `height`, `sample` and `byte_order` set that");
    let (samples, nodata) = (format.samples(), (format.kind == Kind::Signed).then_some(-32_768.0));
    let said = Said { samples, nodata, assumptions: Vec::from_iter((!is_told).then_some(note)), ..Said::default() };
    Ok(Decoded::new(format!("headerless, {kind}"), Layout::bare(format, size).chunks(path)?, said))
}

/// Whether unsigned values have some near their top, and none where signed ones would be past any height or depth.
fn is_sunk(values: &[f32]) -> bool {
    let is_between = |value: &f32| (22_000.0..53_500.0).contains(value) && *value != 32_768.0;
    let is_below_0 = |value: &f32| (53_500.0..65_535.0).contains(value);
    values.iter().any(is_below_0) && !values.iter().any(is_between)
}

/// The width and height at which rows are most like their neighbours, and how rough the land then is.
fn best_size(values: &[f32], length: u64, format: Number, settings: &LayerSettings) -> Option<([u64; 2], f64)> {
    let count = length.is_multiple_of(format.bytes).then_some(length / format.bytes)?;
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
