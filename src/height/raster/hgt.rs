//! SRTM tiles: a square of big-endian 16-bit metres, whose rim is centred on the degree lines that its name gives.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use glam::IVec2;

use super::decode::Decoded;
use super::placement::Placement;
use super::plane::Plane;

/// Samples along the edge of a tile of so many bytes.
pub fn side(length: u64) -> Option<i32> {
    [1201, 3601].into_iter().find(|&side| 2 * (side * side) as u64 == length)
}

pub fn read(mut file: File, length: u64, path: &Path) -> Result<Decoded, String> {
    let side = side(length).ok_or_else(|| {
        format!(
            "it has {length} bytes, but an SRTM tile has 2884802 (3 arc seconds) or 25934402 (1). Was it cut short?"
        )
    })?;
    let mut bytes = vec![0; length as usize];
    file.read_exact(&mut bytes).map_err(|cause| format!("cannot read it: {cause}"))?;
    let values = bytes.chunks_exact(2).map(|pair| f32::from(i16::from_be_bytes([pair[0], pair[1]]))).collect();
    let (size, half) = (IVec2::splat(side), 0.5 / f64::from(side - 1));
    let placement = south_west(&path.file_name().unwrap_or_default().to_string_lossy())
        .map(|(south, west)| {
            Placement::between([west - half, south - half, west + 1.0 + half, south + 1.0 + half], size)
        })
        .ok_or_else(|| "its name does not say where it is, as N42E001.hgt does".to_owned());
    Ok(Decoded {
        format: format!("SRTM, {} arc second, i16", 3600 / (side - 1)),
        values: Plane { size, values, wraps: false },
        placement,
        nodata: Some(-32768.0),
        scale_offset: (1.0, 0.0),
        full_scale: f64::from(i16::MAX),
        radius_m: None,
    })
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
