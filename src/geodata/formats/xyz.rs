//! Grids that are written out as points: x, y and a height on each line, in any order of lines.

use std::path::Path;

use glam::{DVec2, IVec2};
use rustc_hash::FxHashSet;

use super::{Decoded, MAX_AT_ONCE, Said, checked_size, whole_text};
use crate::geodata::band::{Chunks, Outcome};
use crate::geodata::crs::{Stated, plain};
use crate::geodata::placement::upright;

/// A grid may have gaps, but a point must stand for no more pixels than this.
const MAX_PIXELS_A_POINT: u64 = 64;
/// Titles and column names come within so many lines.
const MAX_HEADING: usize = 10;
const NAMES: [&[&str]; 3] = [
    &["x", "lon", "long", "lng", "longitude", "e", "east", "easting"],
    &["y", "lat", "latitude", "n", "north", "northing"],
    &["z", "h", "height", "elevation", "elev", "ele", "alt", "altitude", "depth"],
];
const SCATTERED: &str = "its points are not on a grid. gdal_grid makes one of scattered points";

/// Of a file's first bytes.
pub fn is_one(start: &str) -> bool {
    let is_point = |line: &&str| (3..=6).contains(&fields(line).count()) && fields(line).all(|it| number(it).is_some());
    start.lines().filter(|line| !line.trim().is_empty()).take(MAX_HEADING + 2).filter(is_point).count() >= 2
}

pub fn read(path: &Path, is_alone: bool) -> Outcome<Decoded> {
    let ((size, values, said), path) = (parse(path)?, path.to_owned());
    let chunks = Chunks::whole(size, if is_alone { values } else { Vec::new() }, move || Ok(parse(&path)?.1));
    Ok(Decoded::new("XYZ grid".into(), chunks, said))
}

/// Where semicolons or tabs part them, a comma is a decimal mark.
fn fields(line: &str) -> impl Iterator<Item = &str> {
    let is_listed = !line.contains([';', '\t']);
    let parts = line.split(move |c: char| c.is_whitespace() || c == ';' || c == ',' && is_listed);
    parts.map(|field| field.trim_matches(['"', '\x1A'])).filter(|field| !field.is_empty())
}

fn number(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| field.replace(',', ".").parse().ok())
}

fn parse(path: &Path) -> Outcome<(IVec2, Vec<f32>, Said)> {
    let text = whole_text(path)?;
    let lines = (1..).zip(text.lines()).filter(|(_, line)| fields(line).next().is_some());
    let is_heading = |(_, line): &(u64, &str)| fields(line).any(|field| number(field).is_none());
    let heading = Vec::from_iter(lines.clone().take(MAX_HEADING).take_while(is_heading));
    let named = heading.iter().rev().find_map(|(_, line)| {
        let line = line.trim_start_matches(['#', '/']);
        // A first column of row numbers may have no name.
        let first = usize::from(line.trim_start_matches('"').starts_with([',', ';']));
        let [x, y, z] =
            NAMES.map(|names| Some(first + fields(line).position(|field| names.contains(&&*plain(field)))?));
        let (x, y) = (x?, y?);
        Some([x, y, z.or((0..3).find(|column| ![x, y].contains(column)))?])
    });
    let (columns, rows) = (named.unwrap_or([0, 1, 2]), lines.skip(heading.len()));
    let width = rows.clone().next().map_or(0, |(_, line)| fields(line).count());
    let mut points = rows.map(|(line_number, line)| {
        let (mut point, mut count) = ([None; 3], 0);
        for (column, field) in fields(line).enumerate() {
            columns.iter().position(|it| *it == column).into_iter().for_each(|axis| point[axis] = number(field));
            count += 1;
        }
        match point {
            [Some(x), Some(y), Some(z)] if count == width && (x + y).is_finite() => Ok((DVec2::new(x, y), z as f32)),
            _ => Err(format!("line {line_number} is not x, y and a height, in as many columns as the first")),
        }
    });
    if width > 3 && named.is_none() {
        return Err(format!("it has {width} columns. Name x, y and z in a first line, and give decimals a point"));
    }

    let (mut seen, mut count) = ([FxHashSet::default(), FxHashSet::default()], 0);
    for point in points.clone() {
        let (place, _) = point?;
        // The hash takes little from high bits, and round numbers have no others.
        for (seen, coordinate) in seen.iter_mut().zip(place.to_array()) {
            seen.insert((coordinate + 0.0).to_bits().swap_bytes());
        }
        count += 1;
        if seen[0].len() as u64 * seen[1].len() as u64 > MAX_AT_ONCE {
            return Err(format!("{SCATTERED}; or it has more than the limit of {MAX_AT_ONCE} pixels"));
        }
    }
    let [x, y] = seen.map(|seen| spacing(seen.into_iter().map(|bits| f64::from_bits(bits.swap_bytes())).collect()));
    let ((west, step_x, width), (south, step_y, height)) = x.zip(y).ok_or(SCATTERED)?;
    if width.saturating_mul(height) > MAX_PIXELS_A_POINT * count {
        return Err(SCATTERED.into());
    }
    let size = checked_size([width, height], MAX_AT_ONCE, u64::MAX)?;
    let (first, step) = (DVec2::new(west, south + step_y * f64::from(size.y - 1)), DVec2::new(step_x, -step_y));
    let mut values = vec![f32::NAN; size.element_product() as usize];
    points.try_for_each(|point| {
        let (place, height) = point?;
        let pixel = ((place - first) / step).round().as_ivec2().clamp(IVec2::ZERO, size - 1);
        values[(pixel.y * size.x + pixel.x) as usize] = height;
        Outcome::Ok(())
    })?;
    let note = "its columns are east, north and height; a first line such as `lat lon z` sets that";
    let assumptions = Vec::from_iter(named.is_none().then(|| note.to_owned()));
    let is_depth = |(_, line): &(u64, &str)| fields(line.trim_start_matches(['#', '/'])).any(|it| plain(it) == "depth");
    // Surveys give depths with either sign.
    let counts_down = named.is_some()
        && heading.last().is_some_and(is_depth)
        && values.iter().filter(|it| **it > 0.0).count() as u64 > count / 2;
    let system = Stated { crs: None, vertical_m: counts_down.then_some(-1.0) };
    Ok((size, values, Said { map: Some(upright(first - 0.5 * step, step)), system, assumptions, ..Said::default() }))
}

/// The first coordinate, the step and the number of places, if they are evenly spaced but for gaps and rounding.
fn spacing(mut coordinates: Vec<f64>) -> Option<(f64, f64, u64)> {
    coordinates.sort_by(f64::total_cmp);
    let mut gaps = Vec::from_iter(coordinates.windows(2).map(|pair| pair[1] - pair[0]));
    gaps.sort_by(f64::total_cmp);
    let usual = *gaps.get(gaps.len().checked_sub(1)? / 2)?;
    let steps: f64 = gaps.iter().map(|gap| (gap / usual).round()).sum();
    let (first, step) = (coordinates[0], (coordinates[gaps.len()] - coordinates[0]) / steps);
    let is_on_it = |at: &f64| ((at - first) / step - ((at - first) / step).round()).abs() < 0.1;
    coordinates.iter().all(is_on_it).then_some((first, step, (steps as u64).saturating_add(1)))
}
