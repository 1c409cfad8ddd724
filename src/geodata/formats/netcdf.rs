//! netCDF, classic and 4, by the CF conventions and as GMT writes it.

use std::path::Path;

use glam::{DVec2, IVec2};
use netcdf_reader::{NcFile, NcOpenOptions, NcSliceInfo, NcSliceInfoElem, NcType, NcVariable};

use super::{Decoded, MAX_PIXELS_A_BYTE, Said, Samples, checked_size, signatures};
use crate::geodata::band::{Chunks, Outcome};
use crate::geodata::crs::{Crs, Stated, definition, lengths, plain};
use crate::geodata::placement::upright;

const CHUNK: IVec2 = IVec2::new(1024, 256);
/// The variables that may hold heights, the likeliest first.
const HEIGHTS: [&str; 12] =
    ["elevation", "z", "height", "topo", "topography", "dem", "altitude", "surface", "orog", "bed", "depth", "band1"];
/// CF's names for methods and parameters, and PROJ's.
const METHODS: [(&str, &str); 8] = [
    ("transverse_mercator", "tmerc"),
    ("polar_stereographic", "polar"),
    ("stereographic", "stere"),
    ("mercator", "merc"),
    ("lambert_conformal_conic", "lcc"),
    ("albers_conical_equal_area", "aea"),
    ("lambert_azimuthal_equal_area", "laea"),
    ("azimuthal_equidistant", "aeqd"),
];
const PARAMETERS: [(&str, &str); 9] = [
    ("standard_parallel", "lat_1"),
    ("latitude_of_projection_origin", "lat_0"),
    ("straight_vertical_longitude_from_pole", "lon_0"),
    ("longitude_of_central_meridian", "lon_0"),
    ("longitude_of_projection_origin", "lon_0"),
    ("scale_factor_at_central_meridian", "k_0"),
    ("scale_factor_at_projection_origin", "k_0"),
    ("false_easting", "x_0"),
    ("false_northing", "y_0"),
];

/// A file that `is_alone` stays open. Of many tiles, that would take more files than a process may have.
pub fn read(path: &Path, length: u64, is_alone: bool) -> Outcome<Decoded> {
    let file = open(path)?;
    let grids = Vec::from_iter(file.variables().map_err(explain)?.iter().filter(|it| is_a_grid(it)));
    let rank = |it: &&&NcVariable| HEIGHTS.iter().position(|name| *name == plain(&it.name)).unwrap_or(HEIGHTS.len());
    let grid = *grids.iter().min_by_key(rank).ok_or_else(|| signatures::unread("netCDF or HDF5 with no grid", path))?;
    let [.., slow, fast] = &grid.dimensions[..] else { unreachable!("a grid has two dimensions") };
    let mut axes =
        [fast, slow].map(|dimension| file.variable(&dimension.name).ok().filter(|it| it.dimensions.len() == 1));
    let is_transposed = axes[1].is_some_and(is_eastward) && !axes[0].is_some_and(is_eastward);
    let mut sides = [fast.size, slow.size];
    if is_transposed {
        axes.reverse();
        sides.reverse();
    }
    let size = checked_size(sides, u64::MAX, length.saturating_mul(MAX_PIXELS_A_BYTE))?;

    let (kind, samples) = kind_of(grid);
    let nodata = number(grid, "_FillValue").or(number(grid, "missing_value"));
    let mut said = Said { samples, nodata, ..Said::default() };
    said.scale_by(number(grid, "scale_factor"), number(grid, "add_offset"));
    text(grid, "units").into_iter().for_each(|name| said.name_unit(&name));
    if grids.len() > 1 {
        said.assumptions.push(format!("of its {} grids, `{}` holds the heights", grids.len(), grid.name));
    }
    if grid.dimensions.iter().rev().skip(2).any(|dimension| dimension.size > 1) {
        said.assumptions.push(format!("the first layer of `{}` holds the heights", grid.name));
    }
    said.system = system(&file, grid, axes[0]);
    let is_down = text(grid, "positive").is_some_and(|way| way.eq_ignore_ascii_case("down"));
    if is_down || text(grid, "standard_name").is_some_and(|name| name.starts_with("sea_floor_depth")) {
        said.system.vertical_m = Some(-said.system.vertical_m.unwrap_or(1.0).abs());
    }
    // With no coordinates, rows run north, as GDAL takes them to.
    let mut runs_north = true;
    if let [Some(x), Some(y)] = axes {
        let crs = said.system.crs.as_ref().and_then(|crs| crs.as_ref().ok());
        let ((x, step_x), (y, step_y)) = (spacing(&file, x, size.x, crs)?, spacing(&file, y, size.y, crs)?);
        runs_north = step_y > 0.0;
        let (top, step) = (y.max(y + step_y * f64::from(size.y - 1)), DVec2::new(step_x, -step_y.abs()));
        said.map = Some(upright(DVec2::new(x, top) - 0.5 * step, step));
    }
    // Classic files have no unsigned types.
    let wrap = if let (Samples::Unsigned(most), true) = (samples, is_unsigned(grid)) { most + 1.0 } else { 0.0 };
    let unwrapped = move |value: f64| if value < 0.0 { value + wrap } else { value };
    said.nodata = said.nodata.map(unwrapped);

    let (name, leading, path) = (grid.name.clone(), grid.dimensions.len() - 2, path.to_owned());
    let kept = is_alone.then_some(file);
    let window = move |corner: IVec2, part: IVec2| {
        let corner = if runs_north { corner.with_y(size.y - corner.y - part.y) } else { corner };
        let span = |axis: usize| NcSliceInfoElem::Slice {
            start: corner[axis] as u64,
            end: (corner + part)[axis] as u64,
            step: 1,
        };
        let spans = if is_transposed { [0, 1] } else { [1, 0] }.map(span);
        let slice = NcSliceInfo { selections: (0..leading).map(|_| NcSliceInfoElem::Index(0)).chain(spans).collect() };
        let read = |file: &NcFile| file.read_variable_slice_as_f64(&name, &slice).map_err(explain);
        let stored = kept.as_ref().map_or_else(|| read(&open(&path)?), read)?;
        let mut stored = if is_transposed { stored.reversed_axes() } else { stored };
        if runs_north && let Some(rows) = stored.axes().next().map(|it| it.axis) {
            stored.invert_axis(rows);
        }
        Ok(stored.iter().map(|&value| unwrapped(value) as f32).collect())
    };
    Ok(Decoded::new(format!("netCDF, {kind}"), Chunks::by_window(size, CHUNK, window), said))
}

fn open(path: &Path) -> Outcome<NcFile> {
    let options = NcOpenOptions { max_chunk_bytes: 1 << 30, max_read_bytes: 1 << 28, ..NcOpenOptions::default() };
    NcFile::open_with_options(path, options).map_err(explain)
}

fn explain(fault: netcdf_reader::Error) -> String {
    format!("it is corrupt, cut short, or a kind of netCDF that is not read here: {fault}")
}

fn text(variable: &NcVariable, name: &str) -> Option<String> {
    variable.attribute(name)?.value.as_string()
}

fn number(variable: &NcVariable, name: &str) -> Option<f64> {
    variable.attribute(name)?.value.as_f64()
}

fn is_unsigned(variable: &NcVariable) -> bool {
    text(variable, "_Unsigned").is_some_and(|text| text.eq_ignore_ascii_case("true"))
}

fn kind_of(variable: &NcVariable) -> (String, Samples) {
    let (is_signed, bits) = match variable.dtype {
        NcType::Byte => (!is_unsigned(variable), 8),
        NcType::Short => (!is_unsigned(variable), 16),
        NcType::Int => (!is_unsigned(variable), 32),
        NcType::Int64 => (true, 64),
        NcType::UByte => (false, 8),
        NcType::UShort => (false, 16),
        NcType::UInt => (false, 32),
        NcType::UInt64 => (false, 64),
        NcType::Float => return ("f32".into(), Samples::Float),
        NcType::Double => return ("f64".into(), Samples::Float),
        _ => return (String::new(), Samples::Float),
    };
    match is_signed {
        true => (format!("i{bits}"), Samples::Signed(f64::from(bits - 1).exp2() - 1.0)),
        false => (format!("u{bits}"), Samples::Unsigned(f64::from(bits).exp2() - 1.0)),
    }
}

/// Not the bounds of cells, nor the latitude and longitude of each.
fn is_a_grid(variable: &NcVariable) -> bool {
    let is_wide = variable.dimensions.iter().rev().take(2).filter(|it| it.size >= 2).count() == 2;
    let is_bounds = ["_bnds", "_bounds"].iter().any(|ending| variable.name.ends_with(ending));
    is_wide && !is_bounds && !kind_of(variable).0.is_empty() && !is_in_degrees(variable)
}

fn is_in_degrees(axis: &NcVariable) -> bool {
    let is_named = || ["lon", "longitude", "lat", "latitude"].contains(&&*plain(&axis.name));
    text(axis, "units").map_or_else(is_named, |units| plain(&units).starts_with("deg"))
}

fn is_eastward(axis: &NcVariable) -> bool {
    ["x", "lon", "longitude", "easting"].contains(&&*plain(&axis.name))
        || text(axis, "axis").is_some_and(|it| it == "X")
        || text(axis, "units").is_some_and(|it| it == "degrees_east")
}

/// The first coordinate and the step, in the units of the system.
fn spacing(file: &NcFile, axis: &NcVariable, count: i32, crs: Option<&Crs>) -> Outcome<(f64, f64)> {
    let uneven = || format!("its `{}` is not evenly spaced. gdalwarp puts it on a regular grid", axis.name);
    if axis.dimensions[0].size != count as u64 {
        return Err(uneven());
    }
    let read = file.read_variable_unpacked(&axis.name).map_err(explain)?;
    let unit_m = text(axis, "units").and_then(|name| lengths::metres_in(&name));
    let by = unit_m.map_or(1.0, |unit_m| unit_m / crs.map_or(1.0, Crs::unit_m));
    let coordinates = Vec::from_iter(read.iter().map(|coordinate| coordinate * by));
    let (Some(&first), Some(&last)) = (coordinates.first(), coordinates.last()) else { return Err(uneven()) };
    let step = (last - first) / f64::from(count - 1);
    // They are often stored as floats of 32 bits.
    let slack = 0.1 * step.abs() + 2e-7 * first.abs().max(last.abs());
    let is_even = (0..).zip(&coordinates).all(|(index, at)| (at - first - f64::from(index) * step).abs() <= slack);
    if is_even { Ok((first, step)) } else { Err(uneven()) }
}

fn system(file: &NcFile, grid: &NcVariable, x: Option<&NcVariable>) -> Stated {
    let name = text(grid, "grid_mapping").unwrap_or_default();
    let mapping = file.variable(name.split(':').next().unwrap_or_default()).ok().filter(|_| !name.is_empty());
    let by_axis = Stated { crs: x.is_some_and(is_in_degrees).then(|| Ok(Crs::degrees(None))), vertical_m: None };
    let Some(mapping) = mapping else { return by_axis };
    let keys = ["crs_wkt", "spatial_ref", "proj4", "proj4text", "proj4_params", "epsg_code"];
    match keys.into_iter().find_map(|key| text(mapping, key).filter(|text| !text.is_empty())) {
        Some(text) => Stated::parse(&text).or(by_axis),
        None => {
            Stated { crs: text(mapping, "grid_mapping_name").map(|it| crs(&it, mapping)), vertical_m: None }.or(by_axis)
        }
    }
}

fn crs(method: &str, mapping: &NcVariable) -> Outcome<Crs> {
    let major_m = number(mapping, "semi_major_axis").or(number(mapping, "earth_radius"));
    if method == "latitude_longitude" {
        return Ok(Crs::degrees(major_m));
    }
    let known = METHODS.iter().find(|it| it.0 == method);
    let (_, known) = known.ok_or_else(|| format!("its projection, {method}, is not supported"))?;
    let shape = match (major_m, number(mapping, "inverse_flattening").filter(|inverse| *inverse > 0.0)) {
        (Some(major_m), Some(inverse)) => format!("+a={major_m} +rf={inverse}"),
        (Some(major_m), None) => format!("+a={major_m} +b={}", number(mapping, "semi_minor_axis").unwrap_or(major_m)),
        (None, _) => "+ellps=WGS84".into(),
    };
    let second = mapping.attribute("standard_parallel").and_then(|it| it.value.as_f64_vec()?.get(1).copied());
    let given = PARAMETERS.into_iter().filter_map(|(name, key)| Some((key, number(mapping, name)?)));
    let parameters = Vec::from_iter(given.chain(second.map(|degrees| ("lat_2", degrees))));
    Crs::of_definition(&format!("{} {shape}", definition(known, &parameters)), None)
}
