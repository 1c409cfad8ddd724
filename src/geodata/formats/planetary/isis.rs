//! ISIS cubes, in bands or in tiles, with their label in front or in a `.lbl` beside them.

use std::path::Path;

use glam::{DAffine2, DVec2, IVec2};

use super::label::{Label, length_m};
use super::{Mapping, named_beside};
use crate::geodata::ByteOrder;
use crate::geodata::band::{Chunks, Outcome};
use crate::geodata::crs::{Crs, Stated};
use crate::geodata::formats::header::Header;
use crate::geodata::formats::raw::{Interleave, Kind, Layout, Number, check_bands, read_part};
use crate::geodata::formats::{Decoded, MAX_AT_ONCE, Said, checked_size, signatures, unreadable};
use crate::geodata::placement::upright;

/// Of a file's first bytes, in lower case.
pub fn is_label(start: &str) -> bool {
    start.contains("isiscube")
}

/// `opened` is the file that was asked for: the label itself, or the data that it lies beside.
pub fn read(opened: &Path, label_file: &Path, band: u64) -> Outcome<Decoded> {
    let label = Label::read(label_file)?;
    let (core, dimensions, pixels) = (label.needed("Core")?, label.needed("Dimensions")?, label.needed("Pixels")?);
    let named = core.text("pointer to Core").filter(|_| opened == label_file);
    let data = named.map_or(Ok(opened.to_owned()), |name| named_beside(label_file, name))?;
    // Values outside these mark voids and saturation.
    let (kind, bits, valid) = match &*pixels.word("Type") {
        "unsignedbyte" => (Kind::Unsigned, 8, 1.0..=254.0),
        "signedword" => (Kind::Signed, 16, -32_752.0..=32_767.0),
        "unsignedword" => (Kind::Unsigned, 16, 3.0..=65_522.0),
        "real" => (Kind::Float, 32, -3e38..=f32::MAX),
        other => return Err(format!("its label's pixel `Type`, {other}, is not supported")),
    };
    let order = if pixels.word("ByteOrder") == "msb" { ByteOrder::Big } else { ByteOrder::Little };
    let (number, bands) = (Number::new(kind, bits, order)?, dimensions.count("Bands", Some(1))?);
    let sides = [dimensions.count("Samples", None)?, dimensions.count("Lines", None)?];
    let offset = core.count("StartByte", Some(1))?.saturating_sub(1);
    let chunks = match &*core.word("Format") {
        "bandsequential" => Layout::of_band(number, sides, offset, Interleave::Band, [band, bands])?.chunks(&data)?,
        "tile" => {
            check_bands(band, bands)?;
            let tile = [core.count("TileSamples", None)?, core.count("TileLines", None)?];
            tiles(&data, number, [sides, tile], offset, band)?
        }
        other => return Err(signatures::unread(&format!("an ISIS cube in the format `{other}`"), opened)),
    };
    let chunks = chunks.changed(move |values, _, _| {
        values.iter_mut().filter(|value| !valid.contains(*value)).for_each(|value| *value = f32::NAN);
        Ok(())
    });

    let mut said = Said { samples: number.samples(), ..Said::default() };
    said.scale_by(pixels.number("Multiplier")?, pixels.number("Base")?);
    said.count_bands(bands);
    if let Some(keys) = label.part("Mapping") {
        (said.system, said.map) = (Stated::of(crs(keys)), Some(map(keys)?));
    }
    Ok(Decoded::new(format!("ISIS cube, {number}"), chunks, said))
}

fn tiles(path: &Path, number: Number, [sides, tile]: [[u64; 2]; 2], offset: u64, band: u64) -> Outcome<Chunks> {
    let (path, length) = (path.to_owned(), path.metadata().map_err(unreadable)?.len());
    let (size, tile) = (checked_size(sides, u64::MAX, length)?, checked_size(tile, MAX_AT_ONCE, length)?);
    let (count, tile_bytes) = (((size + tile - 1) / tile).as_u64vec2(), tile.element_product() as u64 * number.bytes);
    let band_bytes = count.element_product().saturating_mul(tile_bytes);
    if offset.saturating_add(band_bytes.saturating_mul(band + 1)) > length {
        return Err("it ends early. Was the download cut short?".into());
    }
    Ok(Chunks::by_window(size, tile, move |corner: IVec2, part: IVec2| {
        let place = (corner / tile).as_u64vec2();
        let bytes =
            read_part(&path, offset + band * band_bytes + (place.y * count.x + place.x) * tile_bytes, tile_bytes)?;
        let values = number.values(&bytes);
        Ok(values
            .chunks(tile.x as usize)
            .take(part.y as usize)
            .flat_map(|row| &row[..part.x as usize])
            .copied()
            .collect())
    }))
}

fn map(keys: &Header) -> Outcome<DAffine2> {
    let [x, y, pixel_m] = ["UpperLeftCornerX", "UpperLeftCornerY", "PixelResolution"]
        .map(|key| length_m(keys, key, 1.0)?.ok_or_else(|| format!("its label has no `{key}`")));
    Ok(upright(DVec2::new(x?, y?), pixel_m? * DVec2::new(1.0, -1.0)))
}

fn crs(keys: &Header) -> Outcome<Crs> {
    let major_m = length_m(keys, "EquatorialRadius", 1.0)?.ok_or("its label has no `EquatorialRadius`")?;
    let minor_m = length_m(keys, "PolarRadius", 1.0)?.unwrap_or(major_m);
    let east = if keys.word("LongitudeDirection") == "positivewest" { -1.0 } else { 1.0 };
    let (projection, latitude) = (keys.word("ProjectionName"), keys.number("CenterLatitude")?.unwrap_or(0.0));
    // ISIS draws this one on a sphere of the body's radius at its middle.
    let (sine, cosine) = latitude.to_radians().sin_cos();
    let local_m = major_m * minor_m / (minor_m * cosine).hypot(major_m * sine);
    let mapping = Mapping {
        radii_m: if projection == "equirectangular" { [local_m; 2] } else { [major_m, minor_m] },
        projection,
        is_planetographic: keys.word("LatitudeType") == "planetographic",
        centre_deg: [east * keys.number("CenterLongitude")?.unwrap_or(0.0), latitude],
        parallels_deg: [keys.number("FirstStandardParallel")?, keys.number("SecondStandardParallel")?],
        scale: keys.number("ScaleFactor")?.unwrap_or(1.0),
    };
    mapping.crs()
}
