//! ArcInfo's `.prj`, which is older than well-known text: a key on each line, and then parameters in a fixed order.

use super::lengths::{US_FOOT_M, metres_in};
use super::{Crs, Stated, definition, plain};
use crate::geodata::band::Outcome;

const CONIC: &[&str] = &["lat_1", "lat_2", "lon_0", "lat_0", "x_0", "y_0"];
/// Its name for a method, PROJ's, and the parameters.
const METHODS: [(&str, &str, &[&str]); 6] = [
    ("albers", "aea", CONIC),
    ("lambert", "lcc", CONIC),
    ("transverse", "tmerc", &["k_0", "lon_0", "lat_0", "x_0", "y_0"]),
    ("polar", "polar", &["lon_0", "lat_1", "x_0", "y_0"]),
    ("mercator", "merc", &["lon_0", "lat_1", "x_0", "y_0"]),
    ("lambertazimuthal", "laea", &["R", "lon_0", "lat_0", "x_0", "y_0"]),
];
/// Datums and spheroids, and PROJ's names for their ellipsoids.
const ELLIPSOIDS: [(&str, &[&str]); 9] = [
    ("WGS84", &["wgs84", "wge"]),
    ("GRS80", &["nad83", "narc", "grs80", "grs1980", "gda94", "etrs89", "hpgn"]),
    ("clrk66", &["nad27", "nasc", "clarke1866"]),
    ("WGS72", &["wgs72"]),
    ("intl", &["eur", "ed50", "int1909", "international1909", "international1924"]),
    ("airy", &["airy", "ogbm"]),
    ("bessel", &["bessel"]),
    ("krass", &["krasovsky", "krassovsky"]),
    ("clrk80", &["clarke1880"]),
];

pub fn is_one(text: &str) -> bool {
    !text.contains('[') && value(text, "projection").is_some()
}

pub fn read(text: &str) -> Stated {
    Stated { crs: Some(horizontal(text)), vertical_m: value(text, "zunits").and_then(|name| unit_m(&name)) }
}

fn value(text: &str, key: &str) -> Option<String> {
    let mut pairs = text.lines().filter_map(|line| line.trim().split_once(char::is_whitespace));
    Some(pairs.find(|(own, _)| own.eq_ignore_ascii_case(key))?.1.split("/*").next()?.trim().to_lowercase())
}

/// A number is the units in a metre.
fn unit_m(name: &str) -> Option<f64> {
    let per_metre = name.parse::<f64>().ok().filter(|count| *count > 0.0);
    if name == "feet" { Some(US_FOOT_M) } else { per_metre.map(f64::recip).or_else(|| metres_in(name)) }
}

fn horizontal(text: &str) -> Outcome<Crs> {
    let (name, units) = (plain(&value(text, "projection").unwrap_or_default()), value(text, "units"));
    let names = Vec::from_iter(["datum", "spheroid"].into_iter().filter_map(|key| value(text, key)));
    let known = |name: &String| ELLIPSOIDS.iter().find(|it| it.1.contains(&&*plain(name))).map(|it| it.0);
    let unit_error = || format!("its unit, {}, is not supported", units.as_deref().unwrap_or_default());
    if name == "geographic" {
        return if units.as_deref().is_none_or(|it| it == "dd") { Ok(Crs::degrees(None)) } else { Err(unit_error()) };
    }
    let mut shape = match names.iter().find_map(known) {
        Some(ellipsoid) => format!("+ellps={ellipsoid}"),
        None if names.is_empty() => "+ellps=clrk66".into(),
        None if names.iter().any(|name| name == "sphere") => "+R=6370997".into(),
        None => return Err(format!("its datum, {}, is not known here", names[0])),
    };
    let unit_m = units.as_deref().map_or(Some(1.0), unit_m).ok_or_else(unit_error)?;
    let number = |key| value(text, key).and_then(|text| text.parse::<f64>().ok());
    let (method, mut parameters) = if name == "utm" {
        let zone = number("zone").filter(|zone| (1.0..=60.0).contains(&zone.abs())).ok_or("it has no UTM zone")?;
        let northing = if zone < 0.0 { 1e7 } else { 0.0 };
        ("tmerc", vec![("lon_0", 6.0 * zone.abs() - 183.0), ("k_0", 0.9996), ("x_0", 5e5), ("y_0", northing)])
    } else {
        let method = METHODS.iter().find(|it| it.0 == name);
        let &(_, method, keys) =
            method.ok_or_else(|| format!("its projection, {name}, is not supported in this form"))?;
        let values = listed(text).filter(|values| values.len() == keys.len());
        let values = values.ok_or_else(|| format!("its projection needs {} parameters", keys.len()))?;
        (method, keys.iter().copied().zip(values).collect())
    };
    if let Some(("R", radius_m)) = parameters.first().copied() {
        shape = format!("+R={}", if radius_m > 0.0 { radius_m } else { 6_370_997.0 });
        parameters.remove(0);
    }
    for (key, value) in &mut parameters {
        let shift = [("x_0", "xshift"), ("y_0", "yshift")].into_iter().find(|it| it.0 == *key);
        *value += shift.and_then(|it| number(it.1)).unwrap_or(0.0) * unit_m;
    }
    Crs::of_definition(&format!("{} {shape} +to_meter={unit_m}", definition(method, &parameters)), None)
}

/// Each is a number, or degrees, minutes and seconds.
fn listed(text: &str) -> Option<Vec<f64>> {
    let lines = text.lines().skip_while(|line| !line.trim().to_lowercase().starts_with("parameters")).skip(1);
    let value = |line: &str| {
        let parts = line.split_whitespace().zip([1.0, 60.0, 3600.0]);
        let size: f64 = parts.map(|(word, per)| Some(word.parse::<f64>().ok()?.abs() / per)).sum::<Option<_>>()?;
        Some(if line.starts_with('-') { -size } else { size })
    };
    lines.filter_map(|line| line.split("/*").next()).map(str::trim).filter(|it| !it.is_empty()).map(value).collect()
}
