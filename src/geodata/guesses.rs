//! What to do where a file does not say how high or where it is. Every guess leaves a note.

use glam::{DAffine2, DVec2, IVec2};

use super::band::{Band, Units};
use super::crs::Crs;
use super::formats::{Said, Samples};
use super::info::Tally;
use super::mosaic::Mosaic;
use super::placement::{between, extent, is_on_the_globe, upright};
use super::plane::Plane;
use crate::geodata::{EARTH_RADIUS_M, Encoding, LayerSettings};
use crate::{Error, Result};

/// A heightmap with no scale has pixels of this size, and this share of its width as its height, up to a limit.
const PIXEL_M: f64 = 8.0;
const STEEPNESS: f64 = 0.13;
const HIGHEST_M: f64 = 4000.0;
/// A globe with no scale is given the Earth's span of heights, and its share of sea on a map in degrees.
const GLOBE_RELIEF_M: f64 = 13_000.0;
const SEA_SHARE: f64 = 0.66;
/// What has no place is put at this latitude, where the land is green, on the prime meridian.
const LATITUDE_DEG: f64 = 45.0;

/// The layer's keys come first, then what the file says, and then guesses.
pub fn units(band: &mut Band, said: &Said, settings: &LayerSettings, notes: &mut Vec<String>) -> Result<Units> {
    band.units.nodata = settings.nodata.or(said.nodata).map(|value| value as f32);
    let (nodata, blame) = (band.units.nodata, |cause: &str| Error::input(band.file.display(), cause));
    let own = |(scale, offset): (f64, f64)| {
        let (by, up) = (settings.scale.unwrap_or(1.0), settings.offset.unwrap_or(0.0));
        Units { scale: by * scale, offset: by * offset + up, nodata }
    };
    let full_scale = match (said.samples, settings.encoding) {
        (Samples::Colour, _) if settings.range.is_some() => {
            return Err(blame("it is in colour, so `range` cannot apply"));
        }
        (Samples::Colour, Some(encoding)) => return Ok(own(decoding(encoding))),
        (Samples::Colour, None) => {
            let unknown =
                || blame("it is a colour picture, and not heights. If its colours do encode them, give `encoding`");
            let (encoding, name) = encoding_of(&band.middle()?).ok_or_else(unknown)?;
            notes.push(format!("its colours are {name}; `encoding` sets that"));
            return Ok(own(decoding(encoding)));
        }
        (_, Some(_)) => return Err(blame("`encoding` is for pictures in colour, and this is not one")),
        (Samples::Unsigned(most) | Samples::Signed(most), None) => most,
        (Samples::Float, None) => 1.0,
    };
    if let Some([low, high]) = settings.range {
        return Ok(Units { scale: (high - low) / full_scale, offset: low, nodata });
    }
    let (scale, offset) = said.scale_offset.unwrap_or((1.0, 0.0));
    let as_said = Units { scale: settings.scale.unwrap_or(scale), offset: settings.offset.unwrap_or(offset), nodata };
    if settings.scale.is_some() || said.scale_offset.is_some() {
        return Ok(as_said);
    }
    if said.map.is_some() || settings.bounds.is_some() {
        if matches!(&said.crs, Some(Ok(crs)) if crs.is_in_feet()) {
            notes.push("its heights are metres, though its map is in feet; `scale = 0.3048` makes them feet".into());
        }
        return Ok(as_said);
    }
    let most = f64::from(Tally::of(&band.middle()?).most);
    let is_relative = match said.samples {
        Samples::Float => most <= 1.5,
        // A heightmap that was made to fill its range does not stay this low.
        Samples::Unsigned(65_535.0) => most > 9000.0,
        samples => samples == Samples::Unsigned(255.0),
    };
    let row = |y| {
        let mut row = Plane::void(band.chunks.size.with_y(1));
        band.paste(IVec2::new(0, y), &mut row, |value| value).map(|()| row)
    };
    if is_relative && is_a_globe(band.chunks.size, row)? {
        let rows = (0..64).map(|step| Ok(row(band.chunks.size.y / 64 * step)?.values));
        let mut values = rows.collect::<Result<Vec<_>>>()?.concat();
        values.retain(|value| value.is_finite());
        values.sort_by(f32::total_cmp);
        let [least, sea, most] =
            [0.0, SEA_SHARE, 0.9999].map(|share| f64::from(values[(share * values.len() as f64) as usize]));
        let scale = GLOBE_RELIEF_M / (most - least).max(1e-9);
        notes.push(format!(
            "it has the Earth's relief, with the sea at {sea}; `range`, or `scale` and `offset`, set that"
        ));
        return Ok(Units { scale, offset: settings.offset.unwrap_or(-scale * sea), nodata });
    }
    if !is_relative {
        notes.push("its values are metres; `scale` and `offset` set that".into());
        return Ok(as_said);
    }
    let high_m = (STEEPNESS * PIXEL_M * f64::from(band.chunks.size.max_element())).min(HIGHEST_M).round().max(1.0);
    notes.push(format!("{full_scale} stands for {high_m} m; `range`, or `scale` and `offset`, set that"));
    Ok(Units { scale: high_m / full_scale, ..as_said })
}

/// The scale and offset of red, green and blue taken as one number.
fn decoding(encoding: Encoding) -> (f64, f64) {
    match encoding {
        Encoding::TerrainRgb => (0.1, -10_000.0),
        Encoding::Terrarium => (1.0 / 256.0, -32_768.0),
    }
}

/// The one that gives smooth ground at earthly heights.
fn encoding_of(colours: &Plane) -> Option<(Encoding, &'static str)> {
    let (tally, [across, _]) = (Tally::of(colours), roughness(colours));
    [(Encoding::TerrainRgb, "Terrain-RGB"), (Encoding::Terrarium, "Terrarium")].into_iter().find(|&(encoding, _)| {
        let (scale, offset) = decoding(encoding);
        let [least_m, most_m] = [tally.least, tally.most].map(|value| f64::from(value) * scale + offset);
        least_m > -11_500.0 && most_m < 9000.0 && across * scale < 300.0
    })
}

/// The mean difference between neighbours in a row, and between the two ends of a row.
fn roughness(plane: &Plane) -> [f64; 2] {
    let mean = |pairs: &mut dyn Iterator<Item = f32>| {
        let (sum, count) = pairs
            .filter(|apart| !apart.is_nan())
            .fold((0.0, 0.0), |(sum, count), apart| (sum + f64::from(apart.abs()), count + 1.0));
        sum / f64::max(count, 1.0)
    };
    let rows = || plane.values.chunks(plane.size.x as usize);
    [
        mean(&mut rows().flat_map(|row| row.windows(2).map(|pair| pair[1] - pair[0]))),
        mean(&mut rows().map(|row| row[0] - row[row.len() - 1])),
    ]
}

/// The same for a layer's place. `radius_m` is the planet's, if the scene gives it.
pub fn place(
    full: &Mosaic,
    said: (Option<Crs>, Option<DAffine2>),
    settings: &LayerSettings,
    radius_m: Option<f64>,
    notes: &mut Vec<String>,
) -> Result<(Crs, DAffine2)> {
    let in_metres = |map: DAffine2| {
        let middle = map.transform_point2(0.5 * full.size.as_dvec2());
        let (radius_m, DVec2 { x, y }) = (radius_m.unwrap_or(EARTH_RADIUS_M), middle);
        let definition = format!("+proj=stere +lat_0={LATITUDE_DEG} +lon_0=0 +x_0={x} +y_0={y} +R={radius_m}");
        let mut crs =
            Crs::of_definition(&definition, None).map_err(|cause| Error::input(settings.file.display(), cause))?;
        crs.name = "metres".into();
        Ok((crs, map))
    };
    let size = full.size;
    match (settings.bounds, said) {
        (Some(bounds), _) => Ok((Crs::degrees(None), between(bounds, size))),
        (None, (Some(crs), Some(map))) => Ok((crs, map)),
        (None, (None, Some(map))) => {
            let ((least, most), cell) =
                (extent(map, size), map.matrix2.x_axis.length().max(map.matrix2.y_axis.length()));
            if is_on_the_globe(map, size) && cell <= 1.0 && least.x.abs().max(most.x.abs()) <= 360.0 + cell {
                notes.push("its coordinates are degrees; `crs` sets that".into());
                return Ok((Crs::degrees(None), map));
            }
            notes.push(format!("its coordinates are metres, and its middle is at {LATITUDE_DEG} N, 0 E; `crs` or `bounds` set its place"));
            in_metres(map)
        }
        (None, (_, None)) if is_a_globe(size, |y| full.window(IVec2::new(0, y), size.with_y(1)))? => {
            notes.push("it covers the globe from 180 W, as its sides join up; `bounds` sets that".into());
            Ok((Crs::degrees(None), between([-180.0, -90.0, 180.0, 90.0], size)))
        }
        (None, (_, None)) => {
            let middle = size.min(IVec2::splat(1024));
            let tally = Tally::of(&full.window((size - middle) / 2, middle)?);
            // Heights that are true metres need room enough not to be spikes.
            let fitting_m = f64::from(tally.most - tally.least) / (1.01 * STEEPNESS * f64::from(middle.max_element()));
            let widest_m = radius_m.unwrap_or(EARTH_RADIUS_M) / f64::from(size.max_element());
            let pixel_m = fitting_m.round().max(PIXEL_M).min(widest_m);
            notes.push(format!("its pixels are {pixel_m:.3} m, and its middle is at {LATITUDE_DEG} N, 0 E; `bounds` sets its size and place"));
            in_metres(upright(DVec2::ZERO, DVec2::new(pixel_m, -pixel_m)))
        }
    }
}

/// About twice as wide as it is high, with rough ground that carries on from one side to the other.
fn is_a_globe(size: IVec2, row: impl Fn(i32) -> Result<Plane>) -> Result<bool> {
    if size.x < 360 || !(1.45..2.05).contains(&(f64::from(size.x) / f64::from(size.y))) {
        return Ok(false);
    }
    let rows = (8..24).map(|step| Ok(DVec2::from(roughness(&row(size.y / 32 * step)?))));
    let [across, round] = rows.sum::<Result<DVec2>>()?.into();
    Ok(round > 0.0 && round < 3.0 * across)
}

/// Moves tiles in degrees by whole turns, to leave out the widest gap between them.
pub fn bring_across_the_date_line(tiles: &mut [(Band, DAffine2)]) {
    let mut wests = Vec::from_iter(tiles.iter().map(|(_, map)| map.translation.x.rem_euclid(360.0)));
    wests.sort_by(f64::total_cmp);
    let gap_before =
        |index: &usize| (wests[*index] - wests[(*index + wests.len() - 1) % wests.len()]).rem_euclid(360.0);
    let widest =
        (0..wests.len()).max_by(|p, q| gap_before(p).total_cmp(&gap_before(q))).map_or(0.0, |index| wests[index]);
    let start = if widest > 179.0 { widest - 360.0 } else { widest } - 1e-6;
    tiles.iter_mut().for_each(|(_, map)| map.translation.x -= 360.0 * ((map.translation.x - start) / 360.0).floor());
}
