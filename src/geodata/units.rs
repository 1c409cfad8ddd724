//! From a file's values to metres: by the layer's keys, by what the file says, or else by guesses that leave a note.

use glam::IVec2;

use super::band::{Band, Chunks};
use super::crs::{Crs, Stated};
use super::formats::{Said, Samples};
use super::guesses::{PIXEL_M, STEEPNESS, is_a_globe, roughness};
use super::info::{Assumptions, Tally};
use super::pixel::{Pixel, Units, WILDEST_M};
use super::plane::Plane;
use crate::geodata::{Encoding, LayerSettings};
use crate::{Error, Result};

/// A heightmap with no scale is no higher than this.
const HIGHEST_M: f64 = 4000.0;
/// A globe with no scale is given the Earth's span of heights, and its share of sea on a map in degrees.
const GLOBE_RELIEF_M: f64 = 13_000.0;
const SEA_SHARE: f64 = 0.66;
/// No datum is this far from the ground, so an offset that is larger is a body's radius.
const LEAST_RADIUS_M: f64 = 1e5;
/// Ground usually differs by less than this from pixel to pixel, and a photograph taken for heights by more.
pub const MAX_STEP_M: f64 = 300.0;
const WHITE: f32 = 16_777_215.0;

pub fn of(band: &mut Band, said: &Said, settings: &LayerSettings, notes: &mut Assumptions) -> Result<Units> {
    band.units.nodata = settings.nodata.or(said.nodata).map(|value| value as f32);
    let (nodata, blame) = (band.units.nodata, |cause: &str| Error::input(band.file.display(), cause));
    let metres = |scale, offset| Units { scale, offset, nodata, wildest: WILDEST_M };
    let own = |(scale, offset): (f64, f64)| {
        let (by, up) = (settings.scale.unwrap_or(1.0), settings.offset.unwrap_or(0.0));
        metres(by * scale, by * offset + up)
    };
    let full_scale = match (said.samples, settings.encoding) {
        (Samples::Colour, _) if settings.range.is_some() => {
            return Err(blame("it is in colour, so `range` cannot apply"));
        }
        (Samples::Colour, Some(encoding)) => return Ok(own(decoding(encoding))),
        (Samples::Colour, None) => {
            let unknown =
                || blame("it is a colour picture, and not heights. If its colours do encode them, give `encoding`");
            let (encoding, name) = encoding_of(&band.middle()?, MAX_STEP_M).ok_or_else(unknown)?;
            notes.add(format!("its colours are {name}; `encoding` sets that"));
            return Ok(own(decoding(encoding)));
        }
        (_, Some(_)) => return Err(blame("`encoding` is for pictures in colour, and this is not one")),
        (Samples::Unsigned(most) | Samples::Signed(most), None) => most,
        (Samples::Float, None) => 1.0,
    };
    if let Some([low, high]) = settings.range {
        return Ok(metres((high - low) / full_scale, low));
    }
    let vertical_m = settings.crs.as_deref().and_then(|text| Stated::parse(text).vertical_m).or(said.system.vertical_m);
    let unit_m = said.unit_m.map(|unit_m| unit_m.copysign(vertical_m.unwrap_or(1.0))).or(vertical_m);
    let ((scale, offset), by) = (said.scale_offset.unwrap_or((1.0, 0.0)), unit_m.unwrap_or(1.0));
    let as_said = metres(settings.scale.unwrap_or(by * scale), settings.offset.unwrap_or(by * offset));
    if settings.scale.is_none() && by != 1.0 {
        let kind = if by < 0.0 { "depths" } else { "heights" };
        notes.add(format!("its values are {kind} in units of {} m, as it says; `scale` sets that", by.abs() as f32));
    }
    if settings.scale.is_none() && vertical_m.is_some_and(|other| (by / other - 1.0).abs() > 1e-3) {
        notes.add("its band's unit is right, and that of its vertical system is not; `scale` sets that".into());
    }
    if settings.scale.is_some() || said.scale_offset.is_some() || unit_m.is_some() {
        return Ok(as_said);
    }
    if said.map.is_some() || settings.bounds.is_some() {
        if matches!(&said.system.crs, Some(Ok(crs)) if crs.is_in_feet()) {
            notes.add("its heights are metres, though its map is in feet; `scale = 0.3048` makes them feet".into());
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
        notes.add(format!(
            "it has the Earth's relief, with the sea at {sea}; `range`, or `scale` and `offset`, set that"
        ));
        return Ok(metres(scale, settings.offset.unwrap_or(-scale * sea)));
    }
    if !is_relative {
        notes.add("its values are metres; `scale` and `offset` set that".into());
        return Ok(as_said);
    }
    let high_m = (STEEPNESS * PIXEL_M * f64::from(band.chunks.size.max_element())).min(HIGHEST_M).round().max(1.0);
    notes.add(format!("{full_scale} stands for {high_m} m; `range`, or `scale` and `offset`, set that"));
    Ok(Units { scale: high_m / full_scale, ..as_said })
}

/// Planetary files often hold distances from the body's centre. Makes heights of those, and gives the body's radius.
pub fn take_off_radius(
    band: &mut Band,
    crs: Option<&Crs>,
    settings: &LayerSettings,
    notes: &mut Assumptions,
) -> Result<Option<f64>> {
    let (offset_m, body_m) = (band.units.offset, crs.map(|crs| crs.radius_m));
    let is_elsewhere = body_m.is_some_and(|body_m| body_m < 6e6);
    if settings.offset.is_some() || settings.range.is_some() || offset_m < LEAST_RADIUS_M && !is_elsewhere {
        return Ok(None);
    }
    let units = Units { wildest: f64::INFINITY, ..band.units };
    let middle = band.middle()?.values.into_iter().map(|value| value.in_units(&units)).filter(|it| it.abs() < 1e9);
    let usual_m = Some(f64::from(f32::mean(middle.map(|it| (it, 1.0))))).filter(|it| !it.is_nan()).unwrap_or(offset_m);
    // Small bodies are far from round.
    let near = body_m.filter(|body_m| (0.6..1.4).contains(&(usual_m / body_m)));
    let Some(radius_m) = near.or((offset_m >= LEAST_RADIUS_M).then_some(offset_m)) else { return Ok(None) };
    notes.add(format!(
        "its values are distances from the centre, and heights count from {radius_m} m; `offset` sets that"
    ));
    band.units.offset -= radius_m;
    Ok(Some(radius_m))
}

/// In both encodings they are far past any height, and programs leave them where they have no data.
pub fn without_black_or_white(colours: Chunks) -> Chunks {
    colours.changed(|values, _, _| {
        values.iter_mut().filter(|value| [0.0, WHITE].contains(value)).for_each(|value| *value = f32::NAN);
        Ok(())
    })
}

/// The scale and offset of red, green and blue taken as one number.
pub fn decoding(encoding: Encoding) -> (f64, f64) {
    match encoding {
        Encoding::TerrainRgb => (0.1, -10_000.0),
        Encoding::Terrarium => (1.0 / 256.0, -32_768.0),
    }
}

/// The one that gives smooth ground at earthly heights.
pub fn encoding_of(colours: &Plane, max_step_m: f64) -> Option<(Encoding, &'static str)> {
    let (tally, [across, _]) = (Tally::of(colours), roughness(colours));
    [(Encoding::TerrainRgb, "Terrain-RGB"), (Encoding::Terrarium, "Terrarium")].into_iter().find(|&(encoding, _)| {
        let (scale, offset) = decoding(encoding);
        let [least_m, most_m] = [tally.least, tally.most].map(|value| f64::from(value) * scale + offset);
        least_m > -11_500.0 && most_m < 9000.0 && across * scale < max_step_m
    })
}
