//! From a file of any format to metres on the globe. Errors here are causes; the caller names the file.

use std::fs::File;
use std::io::{Read, Seek};

use super::placement::Placement;
use super::plane::Plane;
use super::{ElevationInfo, geotiff, hgt};
use crate::scene::LayerSettings;

/// A raster is held in memory whole, at about 5.5 bytes a pixel.
pub const MOST_PIXELS: u64 = 1 << 29;

/// Nothing in the solar system stands this far from its datum, so such a value marks a void.
const WILDEST_M: f64 = 1e6;

/// A file's values and what it says of them.
pub struct Decoded {
    pub format: String,
    pub values: Plane,
    /// Or else why the file cannot say where it is.
    pub placement: Result<Placement, String>,
    pub nodata: Option<f64>,
    /// Metres are the value times the first, plus the second.
    pub scale_offset: (f64, f64),
    /// The value that a layer's `range` ends at.
    pub full_scale: f64,
    pub radius_m: Option<f64>,
}

/// Voids come out as NaN.
pub fn decode(layer: &LayerSettings) -> Result<(Plane, Placement, ElevationInfo), String> {
    let Decoded { format, mut values, placement, nodata, scale_offset, full_scale, radius_m } = read(layer)?;
    let placement = match layer.bounds {
        Some(bounds) => Placement::between(bounds, values.size),
        None => placement.map_err(|why| format!("{why}. Place it with `bounds` in a scene's [[terrain.layer]]"))?,
    };
    if !placement.is_on_the_globe() {
        return Err(format!("its bounds {:?} are not degrees on a globe", placement.bounds()));
    }
    let (scale, offset) = match layer.range {
        Some([low, high]) => ((high - low) / full_scale, low),
        None => (layer.scale.unwrap_or(scale_offset.0), layer.offset.unwrap_or(scale_offset.1)),
    };
    let nodata = layer.nodata.or(nodata).map(|value| value as f32);
    let (mut range_m, mut voids) = ([f64::MAX, f64::MIN], 0);
    for value in &mut values.values {
        let metres = f64::from(*value) * scale + offset;
        if metres.abs() < WILDEST_M && Some(*value) != nodata {
            (*value, range_m) = (metres as f32, [range_m[0].min(metres), range_m[1].max(metres)]);
        } else {
            (*value, voids) = (f32::NAN, voids + 1);
        }
    }
    if voids == values.values.len() as u64 {
        return Err("it holds no heights: every pixel is a void".into());
    }
    let size = values.size.as_uvec2().into();
    Ok((values, placement, ElevationInfo { format, size, bounds: placement.bounds(), range_m, voids, radius_m }))
}

fn read(layer: &LayerSettings) -> Result<Decoded, String> {
    let mut file = File::open(&layer.file).map_err(|cause| format!("cannot open it: {cause}"))?;
    let mut start = Vec::new();
    (&file)
        .take(16)
        .read_to_end(&mut start)
        .and_then(|_| file.rewind())
        .map_err(|cause| format!("cannot read it: {cause}"))?;
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    let is_named = |extension| layer.file.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    match start[..] {
        [] => Err("it is empty".into()),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => geotiff::read(file, length),
        _ if start.trim_ascii_start().starts_with(b"<") && hgt::side(length).is_none() => {
            Err("it holds HTML or XML, not heights. Was a sign-in page saved in place of the download?".into())
        }
        _ if is_named("hgt") => hgt::read(file, length, &layer.file),
        _ => Err("it is neither a GeoTIFF nor an SRTM .hgt tile, and scenes end in .toml".into()),
    }
}
