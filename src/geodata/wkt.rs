//! From well-known text to a PROJ string.

use super::band::Outcome;
use super::crs::{self, Crs};

/// Parts of the names that OGC and Esri give to methods, the more particular first, and PROJ's names.
const METHODS: [(&str, &str); 21] = [
    ("transverse_mercator", "tmerc"),
    ("gauss_kruger", "tmerc"),
    ("azimuth_center", "omerc"),
    ("oblique_mercator", "omerc +no_uoff"),
    ("mercator", "merc"),
    ("conformal_conic", "lcc"),
    ("albers", "aea"),
    ("azimuthal_equal_area", "laea"),
    ("polar_stereographic", "polar"),
    ("_pole", "polar"),
    ("oblique_stereographic", "sterea"),
    ("double_stereographic", "sterea"),
    ("stereographic", "stere"),
    ("equirectangular", "eqc"),
    ("equidistant_cylindrical", "eqc"),
    ("plate_carree", "eqc"),
    ("azimuthal_equidistant", "aeqd"),
    ("equidistant_conic", "eqdc"),
    ("cylindrical_equal_area", "cea"),
    ("sinusoidal", "sinu"),
    ("cassini", "cass"),
];

/// The same for parameters.
const PARAMETERS: [(&str, &str); 10] = [
    ("parallel_1", "lat_1"),
    ("parallel_2", "lat_2"),
    ("central_meridian", "lon_0"),
    ("longitude_of", "lon_0"),
    ("latitude_of", "lat_0"),
    ("easting", "x_0"),
    ("northing", "y_0"),
    ("scale_factor", "k_0"),
    ("azimuth", "alpha"),
    ("grid_angle", "gamma"),
];

/// The translating crate reads the second version. It lacks Esri's names, in which most `.prj` files are written,
/// so the first version is read here.
pub fn definition(wkt: &str) -> Outcome<String> {
    let lower = wkt.to_lowercase();
    if lower.contains("mercator_auxiliary_sphere") || lower.contains("pseudo-mercator") {
        return Crs::definition_of(3857).map(str::to_owned);
    }
    // A height's unit would be taken for the map's.
    let lower = lower.split("vert").next().filter(|before| before.contains("spheroid[")).unwrap_or(&lower);
    let Some((_, [major_m, inverse])) = entries(lower, "spheroid[").next() else {
        let is_shallow = wkt.matches('[').count() < 200;
        let translated = is_shallow.then(|| proj4wkt::wkt_to_projstring(wkt).ok()).flatten();
        return translated.ok_or_else(|| "its coordinate system is not understood".into());
    };
    let meridian = entries(lower, "primem[").next().map_or(0.0, |(_, [degrees, _])| degrees);
    let shape = if inverse > 0.0 { format!("+a={major_m} +rf={inverse}") } else { format!("+R={major_m}") };
    let shape = if meridian == 0.0 { shape } else { format!("{shape} +pm={meridian}") };
    let Some((method, _)) = entries(lower, "projection[").next() else { return Ok(format!("+proj=longlat {shape}")) };

    let named =
        |name: &str, names: &[(&str, &'static str)]| names.iter().find(|(part, _)| name.contains(part)).map(|it| it.1);
    let known = named(method, &METHODS).ok_or_else(|| format!("its projection, {method}, is not supported"))?;
    let units = Vec::from_iter(entries(lower, "unit[").map(|(_, [size, _])| size));
    let (unit_deg, unit_m) = (
        units.first().map_or(1.0, |radians| (radians.to_degrees() * 1e6).round() / 1e6),
        *units.last().unwrap_or(&1.0),
    );
    let parameter = |(name, [value, _]): (&str, [f64; 2])| {
        let name = named(name, &PARAMETERS)?;
        Some((
            name,
            value
                * if name.starts_with(['x', 'y']) {
                    unit_m
                } else if name == "k_0" {
                    1.0
                } else {
                    unit_deg
                },
        ))
    };
    let parameters = Vec::from_iter(entries(lower, "parameter[").filter_map(parameter));
    Ok(format!("{} {shape} +to_meter={unit_m}", crs::definition(known, &parameters)))
}

/// The name and first two numbers of each `KEYWORD["name",1,2]`.
fn entries<'a>(wkt: &'a str, keyword: &'a str) -> impl Iterator<Item = (&'a str, [f64; 2])> {
    wkt.split(keyword).skip(1).filter_map(|entry| {
        let (name, rest) = entry.trim_start().strip_prefix('"')?.split_once('"')?;
        let mut numbers = rest.split([',', ']']).skip(1).map(|word| word.trim().parse().unwrap_or(0.0));
        Some((name, [(); 2].map(|()| numbers.next().unwrap_or(0.0))))
    })
}
