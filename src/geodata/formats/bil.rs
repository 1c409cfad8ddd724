//! Esri's raw files, BIL, BIP, BSQ and FLT, by the `.hdr` beside them.

use std::path::Path;

use glam::DVec2;

use super::header::Header;
use super::raw::{Interleave, Kind, Layout, Number};
use super::{Decoded, Said, has_ending, unreadable};
use crate::geodata::ByteOrder;
use crate::geodata::band::Outcome;
use crate::geodata::placement::upright;

pub fn is_header(text: &str) -> bool {
    let header = parse(text);
    header.text("ncols").or(header.text("nrows")).is_some()
}

fn parse(text: &str) -> Header {
    let mut header = Header::default();
    for line in text.lines() {
        if let [key, value, ..] = line.split_whitespace().filter(|word| *word != "=").collect::<Vec<_>>()[..] {
            header.push(key, value);
        }
    }
    header
}

pub fn read(path: &Path, text: &str, band: u64) -> Outcome<Decoded> {
    let (header, mut said) = (parse(text), Said::default());
    let (sides, bands) =
        ([header.count("ncols", None)?, header.count("nrows", None)?], header.count("nbands", Some(1))?);
    said.nodata = header.number("nodata")?.or(header.number("nodata_value")?);
    let number = number(path, &header, sides[0].saturating_mul(sides[1]).saturating_mul(bands), &mut said.assumptions)?;
    let interleave = match &*header.word("layout") {
        "bil" | "" => Interleave::Line,
        "bsq" => Interleave::Band,
        "bip" => Interleave::Pixel,
        other => return Err(format!("its header's `layout`, {other}, is not bil, bip or bsq")),
    };
    let mut layout = Layout::of_band(number, sides, header.count("skipbytes", Some(0))?, interleave, [band, bands])?;
    // Rows and bands may be padded.
    let row_bytes = number.bytes * sides[0];
    let band_padding = match interleave {
        Interleave::Band => header.count("bandgapbytes", Some(0))?,
        Interleave::Line => header.count("bandrowbytes", Some(row_bytes))?.saturating_sub(row_bytes),
        Interleave::Pixel => 0,
    };
    layout.offset = layout.offset.saturating_add(band.saturating_mul(band_padding));
    if !matches!(interleave, Interleave::Band) {
        let padded = layout.row_stride.saturating_add(bands.saturating_mul(band_padding));
        layout.row_stride = padded.max(header.count("totalrowbytes", Some(0))?);
    }

    let (cell, pair) = (header.number("cellsize")?, |x, y| Outcome::Ok(header.number(x)?.zip(header.number(y)?)));
    let step = DVec2::from(pair("xdim", "ydim")?.unwrap_or((cell.unwrap_or(1.0), cell.unwrap_or(1.0))));
    let rows = sides[1] as f64;
    let to_corner = [
        (pair("ulxmap", "ulymap")?, DVec2::new(-0.5, 0.5)),
        (pair("xllcorner", "yllcorner")?, DVec2::new(0.0, rows)),
        (pair("xllcenter", "yllcenter")?, DVec2::new(-0.5, rows - 0.5)),
    ];
    let corner = to_corner.into_iter().find_map(|(given, pixels)| Some(DVec2::from(given?) + pixels * step));
    (said.samples, said.map) = (number.samples(), corner.map(|corner| upright(corner, step.with_y(-step.y))));
    said.count_bands(bands);
    Ok(Decoded::new(format!("Esri raw grid, {number}"), layout.chunks(path)?, said))
}

fn number(path: &Path, header: &Header, samples: u64, notes: &mut Vec<String>) -> Outcome<Number> {
    let order = match header.word("byteorder").bytes().next() {
        Some(b'i' | b'l') => ByteOrder::Little,
        Some(b'm') => ByteOrder::Big,
        Some(_) => return Err("its header's `byteorder` is not I, M, LSBFIRST or MSBFIRST".into()),
        None => {
            notes.push("it is little-endian, as its header has no `byteorder`".into());
            ByteOrder::Little
        }
    };
    let data_bytes = path.metadata().map_err(unreadable)?.len().saturating_sub(header.count("skipbytes", Some(0))?);
    let is_named_float = has_ending(path, &["flt"]) || header.word("numbertype").contains("float");
    let by_length = [64, 32, 16].into_iter().find(|bits| data_bytes / samples.max(1) >= bits / 8).unwrap_or(8);
    let bits = header.count("nbits", Some(if is_named_float { 32 } else { by_length }))?;
    let is_float = is_named_float || bits >= 32 && header.text("nbits").or(header.text("numbertype")).is_none();
    if header.text("nbits").is_none() && !is_named_float {
        notes.push(format!("its samples have {bits} bits, by its length, as its header has no `nbits`"));
    }
    let kind = match &*header.word("pixeltype") {
        "signedint" => Kind::Signed,
        "unsignedint" => Kind::Unsigned,
        word if word.starts_with("float") || word.is_empty() && is_float => Kind::Float,
        "" if bits == 8 => Kind::Unsigned,
        // As in GTOPO30 and SRTM, which have heights below the sea.
        "" => {
            notes.push("its samples are signed integers, as its header has no `pixeltype`".into());
            Kind::Signed
        }
        other => return Err(format!("its header's `pixeltype`, {other}, is not signedint, unsignedint or float")),
    };
    Number::new(kind, bits, order)
}
