//! Where to put a file that does not say where it is. Every guess leaves a note.

use glam::{DAffine2, DVec2, IVec2};

use super::crs::Crs;
use super::info::{Assumptions, Tally};
use super::mosaic::Mosaic;
use super::placement::{between, could_be_degrees, upright};
use super::plane::Plane;
use crate::geodata::{EARTH_RADIUS_M, LayerSettings};
use crate::{Error, Result};

/// A heightmap with no scale has pixels of this size, and this share of its width as its height.
pub const PIXEL_M: f64 = 8.0;
pub const STEEPNESS: f64 = 0.13;
/// What has no place is put at this latitude, where the land is green, on the prime meridian.
const LATITUDE_DEG: f64 = 45.0;

/// The mean difference between neighbours in a row, and between the two ends of a row.
pub fn roughness(plane: &Plane) -> [f64; 2] {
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

/// The layer's keys come first, then what the file says, and then guesses. `radius_m` is the planet's, if the scene gives it.
pub fn place(
    full: &Mosaic,
    said: (Option<Crs>, Option<DAffine2>),
    settings: &LayerSettings,
    radius_m: Option<f64>,
    notes: &mut Assumptions,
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
            if could_be_degrees(map, size) {
                notes.add("its coordinates are degrees; `crs` sets that".into());
                return Ok((Crs::degrees(None), map));
            }
            notes.add(format!("its coordinates are metres, and its middle is at {LATITUDE_DEG} N, 0 E; `crs` or `bounds` set its place"));
            in_metres(map)
        }
        (None, (_, None)) if is_a_globe(size, |y| full.window(IVec2::new(0, y), size.with_y(1)))? => {
            notes.add("it covers the globe from 180 W, as its sides join up; `bounds` sets that".into());
            Ok((Crs::degrees(None), between([-180.0, -90.0, 180.0, 90.0], size)))
        }
        (None, (_, None)) => {
            let middle = size.min(IVec2::splat(1024));
            let tally = Tally::of(&full.window((size - middle) / 2, middle)?);
            // Heights that are true metres need room enough not to be spikes.
            let fitting_m = f64::from(tally.most - tally.least) / (1.01 * STEEPNESS * f64::from(middle.max_element()));
            let widest_m = radius_m.unwrap_or(EARTH_RADIUS_M) / f64::from(size.max_element());
            let pixel_m = fitting_m.round().max(PIXEL_M).min(widest_m);
            notes.add(format!("its pixels are {pixel_m:.3} m, and its middle is at {LATITUDE_DEG} N, 0 E; `bounds` sets its size and place"));
            in_metres(upright(DVec2::ZERO, DVec2::new(pixel_m, -pixel_m)))
        }
    }
}

/// About twice as wide as it is high, with rough ground that carries on from one side to the other.
pub fn is_a_globe(size: IVec2, row: impl Fn(i32) -> Result<Plane>) -> Result<bool> {
    if size.x < 360 || !(1.45..2.05).contains(&(f64::from(size.x) / f64::from(size.y))) {
        return Ok(false);
    }
    let rows = (8..24).map(|step| Ok(DVec2::from(roughness(&row(size.y / 32 * step)?))));
    let [across, round] = rows.sum::<Result<DVec2>>()?.into();
    Ok(round > 0.0 && round < 3.0 * across)
}
