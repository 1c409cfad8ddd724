//! SRTM tiles: a square of big-endian 16-bit metres, whose rim is centred on the degree lines that its name gives.

use std::io::Read;
use std::path::Path;

use glam::IVec2;

use super::raw::{Kind, Layout, Number};
use super::{Decoded, Said, Samples, has_ending, open, unreadable};
use crate::geodata::ByteOrder;
use crate::geodata::band::{Chunks, Outcome};
use crate::geodata::crs::{Crs, Stated};
use crate::geodata::placement::between;

const NUMBER: Number = Number { kind: Kind::Signed, bytes: 2, order: ByteOrder::Big };

pub fn is_one(path: &Path, length: u64) -> bool {
    let is_named =
        south_west(&name_of(path)).is_some() && !has_ending(path, &["bil", "bip", "bsq", "flt", "raw", "r16"]);
    has_ending(path, &["hgt"]) || size(length).is_ok() && is_named
}

pub fn read(path: &Path, length: u64) -> Outcome<Decoded> {
    Ok(describe(Layout::bare(NUMBER, size(length)?).chunks(path)?, &name_of(path)))
}

/// The first tile in a ZIP file.
pub fn read_zipped(path: &Path) -> Outcome<Decoded> {
    let damaged = |cause| format!("it is a damaged or unsupported ZIP file: {cause}");
    let archive = move |path: &Path| zip::ZipArchive::new(open(path)?).map_err(damaged);
    let (mut opened, mut tiles) = (archive(path)?, Vec::new());
    for index in 0..opened.len() {
        let member = opened.by_index_raw(index).map_err(damaged)?;
        let name = name_of(Path::new(&*String::from_utf8_lossy(member.name_raw())));
        if has_ending(Path::new(&name), &["hgt"]) && !name.starts_with('.') {
            tiles.push((index, name, member.size()));
        }
    }
    let [(index, ref name, length)] = tiles[..] else {
        return Err(format!("it is a ZIP file with {} .hgt tiles in it, and not one. Unpack it", tiles.len()));
    };
    let (size, names, path) = (size(length)?, format!("{name} {}", name_of(path)), path.to_owned());
    let unpack = move || {
        let mut bytes = Vec::new();
        archive(&path)?
            .by_index(index)
            .map_err(damaged)?
            .take(length + 1)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        Ok(NUMBER.values(&bytes))
    };
    Ok(describe(Chunks::whole(size, Vec::new(), unpack), &names))
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Of a tile of so many bytes. Some are half as wide, far from the equator.
fn size(length: u64) -> Outcome<IVec2> {
    let sizes = [[1201, 1201], [3601, 3601], [1801, 3601]].map(IVec2::from);
    sizes.into_iter().find(|size| 2 * size.element_product() as u64 == length).ok_or_else(|| {
        format!(
            "it has {length} bytes, but an SRTM tile has 2884802 (3 arc seconds) or 25934402 (1). Was it cut short?"
        )
    })
}

fn describe(chunks: Chunks, name: &str) -> Decoded {
    let half = 0.5 / (chunks.size - 1).as_dvec2();
    let place = |(south, west): (f64, f64)| {
        between([west - half.x, south - half.y, west + 1.0 + half.x, south + 1.0 + half.y], chunks.size)
    };
    let map = south_west(name).map(place);
    let crs =
        map.map(|_| Crs::degrees(None)).ok_or_else(|| "its name does not say where it is, as N42E001.hgt does".into());
    let said = Said {
        samples: Samples::Signed(32_767.0),
        map,
        system: Stated::of(crs),
        nodata: Some(-32_768.0),
        ..Said::default()
    };
    Decoded::new(format!("SRTM, {} arc second, i16", 3600 / (chunks.size.y - 1)), chunks, said)
}

/// The corner that a name such as `N42E001.hgt` or `copy of s09w078.SRTMGL1.hgt` gives.
fn south_west(name: &str) -> Option<(f64, f64)> {
    let degrees = |text: &[u8], [positive, negative]: [u8; 2]| {
        let sign =
            [(positive, 1.0), (negative, -1.0)].into_iter().find(|(letter, _)| text[0].eq_ignore_ascii_case(letter))?.1;
        text[1..]
            .iter()
            .try_fold(0.0, |sum, &digit| Some(10.0 * sum + sign * f64::from(char::from(digit).to_digit(10)?)))
    };
    name.as_bytes().windows(7).find_map(|text| Some((degrees(&text[..3], *b"NS")?, degrees(&text[3..], *b"EW")?)))
}
