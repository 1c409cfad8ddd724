//! PDS3 images, with their label in front or in a `.lbl` beside them.

use std::path::Path;

use glam::{DAffine2, DVec2, IVec2};

use super::label::{Label, length_m};
use super::{Mapping, named_beside};
use crate::geodata::ByteOrder;
use crate::geodata::band::Outcome;
use crate::geodata::crs::{Crs, Stated};
use crate::geodata::formats::header::Header;
use crate::geodata::formats::raw::{Interleave, Kind, Layout, Number};
use crate::geodata::formats::{Decoded, Said};
use crate::geodata::placement::{between, upright};

/// Of a file's first bytes, in lower case.
pub fn is_label(start: &str) -> bool {
    start.contains("pds_version_id") || start.contains("odl_version_id")
}

/// `opened` is the file that was asked for: the label itself, or the data that it lies beside.
pub fn read(opened: &Path, label_file: &Path, band: u64) -> Outcome<Decoded> {
    let label = Label::read(label_file)?;
    let (top, image) = (label.part("UNCOMPRESSED_FILE").or(label.part("")), label.needed("IMAGE")?);
    let pointer = top.and_then(|top| Some((top, top.text("pointer to IMAGE")?)));
    let (top, pointer) = pointer.ok_or("its label has no `^IMAGE`")?;
    let (mut data, mut offset) = (opened.to_owned(), 0);
    for part in pointer.trim_matches(['(', ')']).split(',').map(|part| part.trim().trim_matches(['"', '\''])) {
        match part.split('<').next().unwrap_or_default().trim().parse::<u64>() {
            Ok(first) if part.contains('<') => offset = first.saturating_sub(1),
            Ok(first) => offset = first.saturating_sub(1).saturating_mul(top.count("RECORD_BYTES", None)?),
            Err(_) if opened == label_file => data = named_beside(label_file, part)?,
            Err(_) => {}
        }
    }
    if !["", "na", "none"].contains(&&*image.word("ENCODING_TYPE")) {
        return Err(crate::geodata::formats::signatures::unread("a compressed PDS image", opened));
    }

    let (number, bands) = (number(image)?, image.count("BANDS", Some(1))?);
    let interleave = match &*image.word("BAND_STORAGE_TYPE") {
        "lineinterleaved" => Interleave::Line,
        "sampleinterleaved" => Interleave::Pixel,
        _ => Interleave::Band,
    };
    let sides = [image.count("LINE_SAMPLES", None)?, image.count("LINES", None)?];
    let (before, after) = (image.count("LINE_PREFIX_BYTES", Some(0))?, image.count("LINE_SUFFIX_BYTES", Some(0))?);
    let mut layout = Layout::of_band(number, sides, offset.saturating_add(before), interleave, [band, bands])?;
    layout.row_stride = layout.row_stride.saturating_add(before).saturating_add(after);

    let mut said = Said { samples: number.samples(), nodata: nodata(image, number), ..Said::default() };
    said.scale_by(image.number("SCALING_FACTOR")?, image.number("OFFSET")?);
    said.count_bands(bands);
    image.text("UNIT").into_iter().for_each(|name| said.name_unit(name));
    if let Some(projection) = label.part("IMAGE_MAP_PROJECTION") {
        let (crs, map) = place(projection, layout.size)?;
        (said.system, said.map) = (Stated::of(crs), Some(map));
    }
    Ok(Decoded::new(format!("PDS3, {number}"), layout.chunks(&data)?, said))
}

fn number(image: &Header) -> Outcome<Number> {
    let name = image.word("SAMPLE_TYPE");
    let is_little = ["lsb", "pc", "vax"].iter().any(|start| name.starts_with(start));
    let bits = image.count("SAMPLE_BITS", None)?;
    let kind = match () {
        () if name.contains("unsigned") || name.ends_with("integer") && bits == 8 => Kind::Unsigned,
        () if name.ends_with("integer") => Kind::Signed,
        () if ["pcreal", "ieeereal", "real", "float", "macreal", "sunreal"].contains(&&*name) => Kind::Float,
        () => return Err(format!("its label's `SAMPLE_TYPE`, {name}, is not supported")),
    };
    Number::new(kind, bits, if is_little { ByteOrder::Little } else { ByteOrder::Big })
}

/// A number, or a sample's bits as `16#FF7FFFFB#`.
fn nodata(image: &Header, number: Number) -> Option<f64> {
    let text = ["MISSING_CONSTANT", "MISSING", "CORE_NULL", "NULL"].into_iter().find_map(|key| image.text(key))?;
    let Some(digits) = text.strip_prefix("16#") else { return text.parse().ok() };
    let bits = u64::from_str_radix(digits.trim_end_matches('#'), 16).ok()?;
    Some(Number { order: ByteOrder::Little, ..number }.values(&bits.to_le_bytes())[0].into())
}

fn place(keys: &Header, size: IVec2) -> Outcome<(Outcome<Crs>, DAffine2)> {
    let major_m = length_m(keys, "A_AXIS_RADIUS", 1000.0)?.ok_or("its label has no `A_AXIS_RADIUS`")?;
    let east = if keys.word("POSITIVE_LONGITUDE_DIRECTION") == "west" { -1.0 } else { 1.0 };
    let mapping = Mapping {
        projection: keys.word("MAP_PROJECTION_TYPE"),
        radii_m: [major_m, length_m(keys, "C_AXIS_RADIUS", 1000.0)?.unwrap_or(major_m)],
        is_planetographic: keys.word("COORDINATE_SYSTEM_NAME") == "planetographic",
        centre_deg: [
            east * keys.number("CENTER_LONGITUDE")?.unwrap_or(0.0),
            keys.number("CENTER_LATITUDE")?.unwrap_or(0.0),
        ],
        parallels_deg: [keys.number("FIRST_STANDARD_PARALLEL")?, keys.number("SECOND_STANDARD_PARALLEL")?],
        scale: 1.0,
    };
    // Missions count their offsets from different pixels, so edges that fit the size are surer.
    let edges = ["WESTERNMOST_LONGITUDE", "MINIMUM_LATITUDE", "EASTERNMOST_LONGITUDE", "MAXIMUM_LATITUDE"];
    if let ([Some(left), Some(south), Some(right), Some(north)], Some(per_degree), "simplecylindrical") =
        (edges.map(|key| keys.number(key).ok().flatten()), keys.number("MAP_RESOLUTION")?, &*mapping.projection)
    {
        let map = between([east * left, south, east * right, north], size);
        let off_by = (DVec2::new(map.matrix2.x_axis.x, -map.matrix2.y_axis.y) * per_degree - 1.0) * size.as_dvec2();
        if off_by.abs().max_element() < 0.1 {
            return Ok((Ok(Crs::degrees(Some(major_m))), map));
        }
    }
    let pixel_m = length_m(keys, "MAP_SCALE", 1000.0)?.ok_or("its label has no `MAP_SCALE`")?;
    let origin = DVec2::new(keys.needed("SAMPLE_PROJECTION_OFFSET")?, keys.needed("LINE_PROJECTION_OFFSET")?) + 0.5;
    let step = DVec2::new(pixel_m, -pixel_m);
    let is_turned = keys.number("MAP_PROJECTION_ROTATION")?.is_some_and(|degrees| degrees != 0.0);
    let crs = if is_turned { Err("its map is turned, which is not supported".into()) } else { mapping.crs() };
    Ok((crs, upright(-origin * step, step)))
}
