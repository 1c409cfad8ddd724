//! ENVI's raw files, by the `.hdr` beside them.

use std::path::Path;

use glam::{DAffine2, DMat2, DVec2};

use super::header::Header;
use super::raw::{Interleave, Kind, Layout, Number};
use super::{Decoded, Said};
use crate::geodata::ByteOrder;
use crate::geodata::band::Outcome;
use crate::geodata::crs::{Crs, Stated, lengths, plain};

pub fn is_header(text: &str) -> bool {
    text.trim_start().starts_with("ENVI")
}

pub fn read(path: &Path, text: &str, band: u64) -> Outcome<Decoded> {
    let header = parse(text);
    if header.count("file compression", Some(0))? != 0 {
        return Err(super::signatures::unread("a compressed ENVI file", path));
    }
    let (kind, bits) = match header.count("data type", None)? {
        1 => (Kind::Unsigned, 8),
        2 => (Kind::Signed, 16),
        3 => (Kind::Signed, 32),
        4 => (Kind::Float, 32),
        5 => (Kind::Float, 64),
        12 => (Kind::Unsigned, 16),
        13 => (Kind::Unsigned, 32),
        14 => (Kind::Signed, 64),
        15 => (Kind::Unsigned, 64),
        other => return Err(format!("its header's `data type`, {other}, is not one of real numbers")),
    };
    let order = if header.count("byte order", Some(0))? == 0 { ByteOrder::Little } else { ByteOrder::Big };
    let interleave = match &*header.word("interleave") {
        "bsq" | "" => Interleave::Band,
        "bil" => Interleave::Line,
        "bip" => Interleave::Pixel,
        other => return Err(format!("its header's `interleave`, {other}, is not bsq, bil or bip")),
    };
    let (number, bands) = (Number::new(kind, bits, order)?, header.count("bands", Some(1))?);
    let (sides, offset) =
        ([header.count("samples", None)?, header.count("lines", None)?], header.count("header offset", Some(0))?);
    let chunks = Layout::of_band(number, sides, offset, interleave, [band, bands])?.chunks(path)?;

    let of_band = |key| header.text(key)?.split(',').nth(band as usize)?.trim().parse::<f64>().ok();
    let mut said = Said { samples: number.samples(), nodata: header.number("data ignore value")?, ..Said::default() };
    said.scale_by(of_band("data gain values"), of_band("data offset values"));
    said.count_bands(bands);
    header.text("data units").into_iter().for_each(|name| said.name_unit(name));
    if let Some(info) = header.text("map info") {
        let fields = Vec::from_iter(info.split(',').map(str::trim));
        said.map = Some(map(&fields).ok_or("its header's `map info` is not a name and six numbers")?);
        said.system = Stated { crs: crs(&fields), vertical_m: None };
    }
    said.system = header.text("coordinate system string").map(Stated::parse).unwrap_or_default().or(said.system);
    Ok(Decoded::new(format!("ENVI, {number}"), chunks, said))
}

/// `key = value`, or `key = {a value that may go on for lines}`.
fn parse(text: &str) -> Header {
    let (mut header, mut lines) = (Header::default(), text.lines().filter(|line| !line.starts_with(';')));
    while let Some(line) = lines.next() {
        let Some((key, value)) = line.split_once('=') else { continue };
        let (mut value, mut last) = (value.trim().to_owned(), value);
        while value.starts_with('{') && !last.contains('}') {
            last = lines.next().unwrap_or("}");
            value += last;
        }
        header.push(key, value.trim().trim_matches(['{', '}']));
    }
    header
}

fn option<'a>(fields: &[&'a str], key: &str) -> Option<&'a str> {
    fields.iter().filter_map(|field| field.split_once('=')).find(|it| plain(it.0) == key).map(|it| it.1.trim())
}

/// After the name: a pixel, counted from 1 at the outer corner, its coordinates, and the size of a pixel.
fn map(fields: &[&str]) -> Option<DAffine2> {
    let pair = |first: usize| Some(DVec2::new(fields.get(first)?.parse().ok()?, fields.get(first + 1)?.parse().ok()?));
    let turn_deg: f64 = option(fields, "rotation").map_or(Some(0.0), |text| text.parse().ok())?;
    // GDAL writes a map whose rows run north as one that is turned right round.
    let (turn_deg, down) = if turn_deg.abs() == 180.0 { (0.0, 1.0) } else { (turn_deg, -1.0) };
    let axes = DMat2::from_angle(turn_deg.to_radians()) * DMat2::from_diagonal(pair(5)? * DVec2::new(1.0, down));
    Some(DAffine2::from_mat2_translation(axes, pair(3)? - axes * (pair(1)? - 1.0)))
}

fn crs(fields: &[&str]) -> Option<Outcome<Crs>> {
    let utm = || {
        let ellipsoids = [("wgs", "WGS84"), ("1983", "GRS80"), ("1927", "clrk66"), ("1950", "intl"), ("1989", "GRS80")];
        let datum = plain(fields.get(9).filter(|field| !field.contains('=')).unwrap_or(&"WGS-84"));
        let (_, ellipsoid) = ellipsoids.into_iter().find(|it| datum.contains(it.0))?;
        let (zone, south) = (fields.get(7)?.parse::<u8>().ok()?, plain(fields.get(8)?) == "south");
        let unit_m = option(fields, "units").map_or(Some(1.0), lengths::metres_in)?;
        Some(format!(
            "+proj=utm +zone={zone} +ellps={ellipsoid} +to_meter={unit_m}{}",
            if south { " +south" } else { "" }
        ))
    };
    let unknown = || format!("its header's projection, {}, needs a `coordinate system string`", fields[0]);
    match &*plain(fields[0]) {
        "arbitrary" => None,
        "geographiclatlon" => Some(Ok(Crs::degrees(None))),
        "utm" => Some(utm().ok_or_else(unknown).and_then(|definition| Crs::of_definition(&definition, None))),
        _ => Some(Err(unknown())),
    }
}
