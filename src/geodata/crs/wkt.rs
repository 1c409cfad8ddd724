//! From well-known text to a PROJ string: OGC's first and second versions, and Esri's dialect.

use super::tree::Node;
use super::{Crs, Stated, codes, definition, plain};
use crate::geodata::band::Outcome;

const PROJECTED: [&str; 3] = ["PROJCS", "PROJCRS", "PROJECTEDCRS"];
const GEOGRAPHIC: [&str; 7] =
    ["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS", "BASEGEOGCRS", "BASEGEODCRS"];
const VERTICAL: [&str; 4] = ["VERTCS", "VERT_CS", "VERTCRS", "VERTICALCRS"];
const LOCAL: [&str; 3] = ["LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"];
const UNIT: [&str; 4] = ["UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"];

/// Parts of the names that OGC, EPSG and Esri give to methods, the more particular first, and PROJ's names. Those
/// with none are like a method further down in name alone.
const METHODS: [(&str, &str); 44] = [
    ("westorientated", ""),
    ("zonedgrid", ""),
    ("gallstereographic", ""),
    ("twopoint", ""),
    ("hyperbolic", ""),
    ("variantc", ""),
    ("belgium", ""),
    ("nearconformal", ""),
    ("krovakmodified", ""),
    ("transversecylindrical", ""),
    ("transversemercator", "tmerc"),
    ("gausskruger", "tmerc"),
    ("laborde", "labrd"),
    ("swissoblique", "somerc"),
    ("azimuthcenter", "omerc"),
    ("orthomorphiccenter", "omerc"),
    ("obliquemercatorvariantb", "omerc"),
    ("obliquemercator", "omerc +no_uoff"),
    ("skeworthomorphic", "omerc +no_uoff"),
    ("mercator", "merc"),
    ("conformalconic", "lcc"),
    ("conicconformal", "lcc"),
    ("albers", "aea"),
    ("azimuthalequalarea", "laea"),
    ("polarstereographic", "polar"),
    ("pole", "polar"),
    ("obliquestereographic", "sterea"),
    ("doublestereographic", "sterea"),
    ("stereographic", "stere"),
    ("equirectangular", "eqc"),
    ("equidistantcylindrical", "eqc"),
    ("platecarree", "eqc"),
    ("azimuthalequidistant", "aeqd"),
    ("equidistantconic", "eqdc"),
    ("cylindricalequalarea", "cea"),
    ("sinusoidal", "sinu"),
    ("cassini", "cass"),
    ("polyconic", "poly"),
    ("krovak", "krovak"),
    ("newzealandmapgrid", "nzmg"),
    ("colombiaurban", "col_urban"),
    ("planocartesiano", "col_urban"),
    ("orthographic", "ortho"),
    ("equalearth", "eqearth"),
];

/// The same for parameters. Those with no name here are fixed by their method, or are read apart.
const PARAMETERS: [(&str, &str); 17] = [
    ("pseudostandard", ""),
    ("coneaxis", ""),
    ("parallel2", "lat_2"),
    ("2ndstandard", "lat_2"),
    ("standardparallel", "lat_1"),
    ("centralmeridian", "lon_0"),
    ("longitudeof", "lon_0"),
    ("latitudeof", "lat_0"),
    ("centralparallel", "lat_0"),
    ("easting", "x_0"),
    ("northing", "y_0"),
    ("scalefactor", "k_0"),
    ("scalingfactor", "k_0"),
    ("azimuth", "alpha"),
    ("gridangle", "gamma"),
    ("skewgrid", "gamma"),
    ("height", "h_0"),
];

pub fn read(text: &str) -> Stated {
    let Some(root) = Node::parse(text) else { return Stated::of(Err(not_understood())) };
    let system = root.find(&PROJECTED).or_else(|| root.find(&GEOGRAPHIC));
    let vertical_m = vertical_m(&root);
    let crs = match system {
        Some(system) => Some(horizontal(system)),
        None if root.find(&LOCAL).is_some() || vertical_m.is_some() => None,
        None => Some(Err(not_understood())),
    };
    Stated { crs, vertical_m }
}

/// Without regard to any code that it gives itself.
pub fn translate(text: &str) -> Outcome<String> {
    let root = Node::parse(text).ok_or_else(not_understood)?;
    translated(root.find(&PROJECTED).or_else(|| root.find(&GEOGRAPHIC)).ok_or_else(not_understood)?)
}

pub fn vertical_m_of(text: &str) -> Option<f64> {
    vertical_m(&Node::parse(text)?)
}

fn not_understood() -> String {
    "its coordinate system is not understood".into()
}

fn vertical_m(root: &Node) -> Option<f64> {
    let system = root.find(&VERTICAL)?;
    let is_down = |axis: &Node| axis.values.get(1).is_some_and(|way| way.eq_ignore_ascii_case("down"));
    let is_depth = system.all("AXIS").any(is_down) || parameter(system, "direction") == Some(-1.0);
    Some(unit(system).unwrap_or(1.0) * if is_depth { -1.0 } else { 1.0 })
}

/// A code is surer than any translation.
fn horizontal(system: &Node) -> Outcome<Crs> {
    let authority = system.child(&["AUTHORITY", "ID"]).filter(|it| it.name().eq_ignore_ascii_case("EPSG"));
    let by_code = authority.and_then(|it| Crs::of_code(it.number(1)? as u32).ok());
    let unit_m = unit(system).filter(|_| system.is(&PROJECTED));
    // Some programs change the unit and keep the code.
    match by_code.filter(|crs| unit_m.is_none_or(|unit_m| (unit_m / crs.unit_m() - 1.0).abs() < 1e-4)) {
        Some(crs) => Ok(crs),
        None => Crs::of_definition(&translated(system)?, Some(system.name().into())),
    }
}

/// The metres or radians in a node's unit, or in that of its first axis.
fn unit(node: &Node) -> Option<f64> {
    node.child(&UNIT).or_else(|| node.child(&["AXIS"])?.child(&UNIT))?.number(1).filter(|size| *size > 0.0)
}

fn parameter(node: &Node, name: &str) -> Option<f64> {
    node.all("PARAMETER").find(|it| plain(it.name()) == name)?.number(1)
}

fn degrees_in(radians: Option<f64>) -> f64 {
    radians.map_or(1.0, |radians| (radians.to_degrees() * 1e9).round() / 1e9)
}

fn translated(system: &Node) -> Outcome<String> {
    let shape = shape(system)?;
    if !system.is(&PROJECTED) {
        let is_ellipsoidal = system.child(&["CS"]).is_none_or(|it| !it.name().eq_ignore_ascii_case("cartesian"));
        return match is_ellipsoidal && (degrees_in(unit(system)) - 1.0).abs() < 1e-4 {
            true => Ok(format!("+proj=longlat {shape}")),
            false => Err("its coordinates are neither degrees nor those of a map".into()),
        };
    }
    let conversion = system.child(&["CONVERSION"]).unwrap_or(system);
    let own_name = conversion.child(&["PROJECTION", "METHOD"]).ok_or_else(not_understood)?.name();
    let (name, names) = (plain(own_name), plain(own_name) + &plain(system.name()));
    if names.contains("mercatorauxiliarysphere") || names.contains("pseudomercator") {
        return codes::definition(3857);
    }
    let Some(method) = named(&name, &METHODS).filter(|method| !method.is_empty()) else {
        let extension = system.all("EXTENSION").find(|it| it.name() == "PROJ4").and_then(|it| it.values.get(1));
        return extension
            .map(|it| it.to_string())
            .ok_or_else(|| format!("its projection, {own_name}, is not supported"));
    };

    let unit_m = unit(system).unwrap_or(1.0);
    let unit_deg = degrees_in(system.find(&GEOGRAPHIC).and_then(unit));
    let mut parameters = Vec::new();
    for node in conversion.all("PARAMETER") {
        let is_skew = method.starts_with("omerc") && plain(node.name()) == "xyplanerotation";
        let key = if is_skew { Some("gamma") } else { named(&plain(node.name()), &PARAMETERS) };
        let Some(key) = key.filter(|key| !key.is_empty()) else { continue };
        let by = match key {
            "x_0" | "y_0" | "h_0" => unit(node).unwrap_or(unit_m),
            "k_0" => unit(node).unwrap_or(1.0),
            _ => unit(node).map_or(unit_deg, |radians| degrees_in(Some(radians))),
        };
        parameters.push((key, by * node.number(1).ok_or_else(not_understood)?));
    }
    // Esri turns a map round by a scale of -1.
    let is_turned = name.contains("southorientated") || parameters.iter().any(|&(key, it)| key == "k_0" && it < 0.0);
    for (key, value) in parameters.iter_mut().filter(|_| is_turned) {
        match *key {
            "k_0" => *value = value.abs(),
            "x_0" | "y_0" => *value = 0.0 - *value,
            _ => {}
        }
    }
    let is_southing_first = method == "krovak" && parameter(conversion, "xyplanerotation") == Some(0.0);
    let implied = if is_turned { Some("ws") } else { is_southing_first.then_some("sw") };
    let axes = axes(system).or(implied.map(str::to_owned)).map_or(String::new(), |axes| format!(" +axis={axes}u"));
    let is_authalic = name.contains("spherical") && ["laea", "cea"].contains(&method);
    let shape = if is_authalic { format!("+R={}", authalic_radius_m(system)?) } else { shape };
    Ok(format!("{} {shape} +to_meter={unit_m}{axes}", definition(method, &parameters)))
}

fn named(name: &str, names: &[(&str, &'static str)]) -> Option<&'static str> {
    names.iter().find(|(part, _)| name.contains(part)).map(|it| it.1)
}

/// The semi-major axis, and the inverse flattening unless it is a sphere.
fn ellipsoid(system: &Node) -> Outcome<(f64, Option<f64>)> {
    let node = system.find(&["SPHEROID", "ELLIPSOID"]).ok_or_else(not_understood)?;
    let major_m = node.number(1).ok_or_else(not_understood)? * unit(node).unwrap_or(1.0);
    Ok((major_m, node.number(2).filter(|inverse| *inverse > 0.0)))
}

/// That of the sphere with the ellipsoid's area, by the series in its squared eccentricity.
fn authalic_radius_m(system: &Node) -> Outcome<f64> {
    let (major_m, inverse) = ellipsoid(system)?;
    let squared = inverse.map_or(0.0, |inverse| (2.0 - inverse.recip()) / inverse);
    Ok(major_m * (1.0 - squared * (1.0 / 6.0 + squared * (17.0 / 360.0 + squared * 67.0 / 3024.0))))
}

/// The ellipsoid and the prime meridian.
fn shape(system: &Node) -> Outcome<String> {
    let shape = match ellipsoid(system)? {
        (major_m, Some(inverse)) => format!("+a={major_m} +rf={inverse}"),
        (major_m, None) => format!("+R={major_m}"),
    };
    let meridian = system.find(&["PRIMEM", "PRIMEMERIDIAN"]).and_then(|it| Some(it.number(1)? * degrees_in(unit(it))));
    Ok(meridian.filter(|degrees| *degrees != 0.0).map_or(shape.clone(), |degrees| format!("{shape} +pm={degrees}")))
}

/// The initials of the ways that the axes point, if one is west or south. Near a pole both point the same way.
fn axes(system: &Node) -> Option<String> {
    let initial = |axis: &Node| {
        let way = axis.values.get(1)?.to_lowercase();
        ["east", "west", "north", "south"].contains(&&*way).then(|| way[..1].to_owned())
    };
    let initials: String = system.all("AXIS").take(2).filter_map(initial).collect();
    ["ws", "sw", "wn", "nw", "es", "se"].contains(&&*initials).then_some(initials)
}
