//! The values that each key may have.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::clouds::check_turn;
use super::{Settings, SunSettings};
use crate::geodata::{LayerSettings, MAX_ZOOM, TILE_SIZES};
use crate::{Error, Result};

const MAX_LAYERS: usize = 256;

pub fn check(settings: &Settings) -> Result<()> {
    let terrain = &settings.terrain;
    within("planet.radius", settings.planet.radius, 100.0..=1e8)?;
    within("terrain.detail", terrain.detail, 0.0..=4.0)?;
    within("terrain.error_pixels", terrain.error_pixels, 0.25..=64.0)?;
    power_of_two("terrain.mesh_segments", terrain.mesh_segments, 2..=64)?;
    power_of_two("terrain.height_samples", terrain.height_samples, 4..=64)?;
    within("terrain.tile_pool", terrain.tile_pool, 10..=32_768)?;
    at_most("terrain.layer", terrain.layer.len(), MAX_LAYERS)?;
    for (index, layer) in terrain.layer.iter().enumerate() {
        check_layer(&format!("terrain.layer[{index}]"), layer)?;
    }
    settings.surface.check()?;
    settings.vegetation.check()?;
    settings.ocean.check()?;
    settings.atmosphere.check()?;
    settings.clouds.check()?;
    settings.wind.check()?;
    settings.exposure.check()?;
    check_sun("sun", settings.sun)?;
    settings.path.iter().try_for_each(|(name, path)| path.check(&format!("path.{name}.")))?;
    settings.viewpoint.iter().try_for_each(|(name, viewpoint)| {
        check_turn(&format!("viewpoint.{name}.cloud_turn"), viewpoint.cloud_turn)?;
        check_sun(&format!("viewpoint.{name}.sun"), viewpoint.sun)
    })
}

/// The keys that heights, imagery and land cover share.
pub fn check_place(key: &str, layer: &LayerSettings) -> Result<()> {
    layer.bounds.map_or(Ok(()), |edges| bounds(&format!("{key}.bounds"), edges))?;
    within(&format!("{key}.max_zoom"), layer.max_zoom, 0..=30)?;
    within(&format!("{key}.min_zoom"), layer.min_zoom, 0..=layer.max_zoom.unwrap_or(MAX_ZOOM).min(MAX_ZOOM))?;
    within(&format!("{key}.tile_size"), layer.tile_size, TILE_SIZES)?;
    match layer.grid_degrees.filter(|&degrees| degrees == 0 || 90 % degrees != 0) {
        Some(degrees) => Err(Error::input(format!("{key}.grid_degrees"), format!("{degrees} does not divide 90"))),
        None => Ok(()),
    }
}

fn check_layer(key: &str, layer: &LayerSettings) -> Result<()> {
    check_place(key, layer)?;
    within(&format!("{key}.sea"), layer.sea, -1e5..=1e5)?;
    within(&format!("{key}.width"), layer.width, 1..=1 << 24)?;
    within(&format!("{key}.height"), layer.height, 1..=1 << 24)?;
    within(&format!("{key}.scale"), layer.scale, -1e6..=1e6)?;
    within(&format!("{key}.offset"), layer.offset, -1e8..=1e8)?;
    layer.range.into_iter().flatten().try_for_each(|end| within(&format!("{key}.range"), end, -1e6..=1e6))?;
    if layer.range.is_some() && layer.scale.or(layer.offset).is_some() {
        return Err(Error::input(
            format!("{key}.range"),
            "it takes the place of scale and offset, so give one or the other",
        ));
    }
    Ok(())
}

pub fn check_sun(key: &str, sun: SunSettings) -> Result<()> {
    if sun.time.is_some() && sun.azimuth.or(sun.elevation).is_some() {
        let cause = "it takes the place of azimuth and elevation, so give one or the other";
        return Err(Error::input(format!("{key}.time"), cause));
    }
    within(&format!("{key}.azimuth"), sun.azimuth, -360.0..=360.0)?;
    within(&format!("{key}.elevation"), sun.elevation, -90.0..=90.0)
}

pub fn bounds(key: &str, [west, south, east, north]: [f64; 4]) -> Result<()> {
    // A grid with centres on the poles overhangs them by half a pixel.
    let is_on_the_globe =
        [west, east].iter().all(|x| x.abs() <= 362.0) && [south, north].iter().all(|y| y.abs() <= 92.0);
    if is_on_the_globe && south < north && west != east {
        return Ok(());
    }
    let cause =
        format!("[{west}, {south}, {east}, {north}] is not the west, south, east and north of an area, in degrees");
    Err(Error::input(key, cause))
}

pub fn within<T: PartialOrd + Display>(key: &str, value: impl Into<Option<T>>, range: RangeInclusive<T>) -> Result<()> {
    match value.into().filter(|value| !range.contains(value)) {
        Some(value) => Err(Error::input(key, format!("{value} is not between {} and {}", range.start(), range.end()))),
        None => Ok(()),
    }
}

pub fn each_within<T: PartialOrd + Display + Copy, const N: usize>(
    key: &str,
    values: impl Into<Option<[T; N]>>,
    range: RangeInclusive<T>,
) -> Result<()> {
    values.into().into_iter().flatten().try_for_each(|value| within(key, value, range.clone()))
}

pub fn at_most(key: &str, count: usize, most: usize) -> Result<()> {
    if count <= most { Ok(()) } else { Err(Error::input(key, format!("there are {count}, and the limit is {most}"))) }
}

fn power_of_two(key: &str, value: u32, range: RangeInclusive<u32>) -> Result<()> {
    within(key, value, range)?;
    if value.is_power_of_two() { Ok(()) } else { Err(Error::input(key, format!("{value} is not a power of two"))) }
}
