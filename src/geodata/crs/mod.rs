//! Coordinate systems. Latitude and longitude are taken on a file's own datum, with no shift.

mod arcinfo;
pub mod codes;
pub mod lengths;
mod tree;
mod wkt;

use std::sync::Arc;

use glam::{DMat2, DVec2};
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;

use super::band::Outcome;

/// What a file or a user says of a coordinate system.
#[derive(Clone, Default)]
pub struct Stated {
    /// An error if it names a system that cannot be used, and `None` for one with no place on a globe.
    pub crs: Option<Outcome<Crs>>,
    /// The metres up in a unit of height: below 0 for depths.
    pub vertical_m: Option<f64>,
}

impl Stated {
    pub fn of(crs: Outcome<Crs>) -> Self {
        Self { crs: Some(crs), vertical_m: None }
    }

    /// From `EPSG:32632`, `EPSG:32632+5715`, `ESRI:102003`, a PROJ string, WKT or ArcInfo's form.
    pub fn parse(text: &str) -> Self {
        let (text, lower) = (text.trim(), text.trim().to_lowercase());
        let code = |part: &str| part.trim().trim_start_matches("epsg:").trim_start_matches("esri:").trim().parse().ok();
        if let Some(codes) = lower.splitn(2, '+').map(code).collect::<Option<Vec<u32>>>() {
            let esri = codes::of_esri(codes[0]).filter(|_| lower.starts_with("esri"));
            let crs = esri.map_or_else(
                || Crs::of_code(codes[0]),
                |it| Crs::of_definition(&it, Some(format!("ESRI:{}", codes[0]))),
            );
            return Self { crs: Some(crs), vertical_m: codes::vertical_m(codes[codes.len() - 1]) };
        }
        if text.starts_with('+') {
            let unit = text.split_whitespace().find_map(|word| word.strip_prefix("+vunits="));
            return Self { crs: Some(Crs::of_definition(text, None)), vertical_m: unit.and_then(lengths::metres_in) };
        }
        if arcinfo::is_one(text) { arcinfo::read(text) } else { wkt::read(text) }
    }

    /// With what it leaves out taken from another.
    pub fn or(self, other: Self) -> Self {
        Self { crs: self.crs.or(other.crs), vertical_m: self.vertical_m.or(other.vertical_m) }
    }
}

#[derive(Clone)]
pub struct Crs {
    /// For people.
    pub name: String,
    /// `None` for degrees.
    projection: Option<Arc<[Proj; 2]>>,
    /// From easting and northing to its own coordinates. Its transpose goes back.
    axes: DMat2,
    /// The semi-major axis.
    pub radius_m: f64,
}

impl Crs {
    pub fn degrees(radius_m: Option<f64>) -> Self {
        let radius_m = radius_m.unwrap_or(6_378_137.0);
        Self { name: "degrees".into(), projection: None, axes: DMat2::IDENTITY, radius_m }
    }

    pub fn of_code(code: u32) -> Outcome<Self> {
        let authority = if (32_768..900_000).contains(&code) { "ESRI" } else { "EPSG" };
        Self::of_definition(&codes::definition(code)?, Some(format!("{authority}:{code}")))
    }

    pub fn of_definition(definition: &str, name: Option<String>) -> Outcome<Self> {
        let is_a_shift = |word: &&str| {
            ["+nadgrids", "+geoidgrids", "+towgs84", "+no_defs", "+type"].iter().any(|key| word.starts_with(key))
        };
        let words = definition.split_whitespace().filter(|word| !is_a_shift(word));
        let definition =
            Vec::from_iter(words.map(|word| if word == "+datum=NAD27" { "+ellps=clrk66" } else { word })).join(" ");
        let unusable = |cause| format!("its coordinate system, {definition}, cannot be used: {cause}");
        let (axis, words): (Vec<_>, Vec<_>) = definition.split(' ').partition(|word| word.starts_with("+axis="));
        let axes = axis.first().map_or(Some(DMat2::IDENTITY), |word| axes(&word["+axis=".len()..]));
        let axes = axes.ok_or_else(|| format!("its coordinate system, {definition}, has axes that are not square"))?;
        let map = Proj::from_proj_string(&words.join(" ")).map_err(unusable)?;
        let (radius_m, minor_m) = map.ellipse_parameters();
        if map.is_latlong() && map.from_greenwich() == 0.0 && axes == DMat2::IDENTITY {
            return Ok(Self::degrees(Some(radius_m)));
        }
        if map.is_latlong() || map.is_geocent() || !map.has_inverse() {
            return Err(format!("its coordinate system, {definition}, is not supported"));
        }
        let globe = Proj::from_proj_string(&format!("+proj=longlat +a={radius_m} +b={minor_m}")).map_err(unusable)?;
        let name = name.map_or(definition.clone(), |name| format!("{name} ({definition})"));
        Ok(Self { name, projection: Some(Arc::new([globe, map])), axes, radius_m })
    }

    pub fn is_degrees(&self) -> bool {
        self.projection.is_none()
    }

    /// The metres in a unit of a map.
    pub fn unit_m(&self) -> f64 {
        self.projection.as_ref().map_or(1.0, |pair| pair[1].to_meter())
    }

    pub fn is_in_feet(&self) -> bool {
        (self.unit_m() - lengths::FOOT_M).abs() < 1e-3
    }

    /// Whether the two put a point within a few centimetres of one place, however they are worded.
    pub fn agrees_with(&self, other: &Self, point: DVec2) -> bool {
        match (self.unproject(point), other.unproject(point)) {
            (Some(own), Some(other)) => own.abs_diff_eq(other, 5e-7),
            _ => self.name == other.name,
        }
    }

    /// Whether meridians are evenly spaced upright lines.
    pub fn is_cylindrical(&self) -> bool {
        let is_one = |pair: &Arc<[Proj; 2]>| ["merc", "webmerc", "eqc", "cea", "mill"].contains(&pair[1].projname());
        self.projection.as_ref().is_none_or(is_one) && self.axes.x_axis.y == 0.0
    }

    /// From a longitude and latitude in degrees.
    pub fn project(&self, place_deg: DVec2) -> Option<DVec2> {
        let Some([globe, map]) = self.projection.as_deref() else { return Some(place_deg) };
        let point = transform_xy(globe, map, place_deg.x.to_radians(), place_deg.y.to_radians()).ok()?;
        Some(self.axes * DVec2::from(point)).filter(|point| point.is_finite())
    }

    pub fn unproject(&self, point: DVec2) -> Option<DVec2> {
        let Some([globe, map]) = self.projection.as_deref() else { return Some(point) };
        let point = self.axes.transpose() * point;
        let place = DVec2::from(transform_xy(map, globe, point.x, point.y).ok()?).map(f64::to_degrees);
        place.is_finite().then_some(place)
    }
}

/// Of initials such as `wsu`. As in GDAL, a raster has its easting first even where its system has the northing.
fn axes(initials: &str) -> Option<DMat2> {
    let ways = [(b'e', DVec2::X), (b'w', DVec2::NEG_X), (b'n', DVec2::Y), (b's', DVec2::NEG_Y)];
    let way = |index| ways.into_iter().find(|it| initials.as_bytes().get(index) == Some(&it.0)).map(|it| it.1);
    let axes = DMat2::from_cols(way(0)?, way(1)?).transpose();
    if initials.starts_with("ne") { Some(DMat2::IDENTITY) } else { (axes.determinant() != 0.0).then_some(axes) }
}

/// A name's letters and digits in lower case, since every format spaces and joins words in its own way.
pub fn plain(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect()
}

/// A PROJ string from a method and its parameters, where files name those alike for every method and PROJ does not.
/// `polar` is the stereographic projection of a pole.
pub fn definition(method: &str, parameters: &[(&str, f64)]) -> String {
    let get = |name: &str| parameters.iter().find(|(other, _)| *other == name).map(|(_, value)| *value);
    let mut text = format!("+proj={method}");
    let (mut skipped, origin): (&[&str], _) = (&[], get("lat_0").unwrap_or(0.0));
    match method {
        "polar" => {
            let true_at = get("lat_1").unwrap_or(origin);
            let scale = if true_at.abs() < 90.0 { format!(" +lat_ts={true_at}") } else { String::new() };
            (text, skipped) = (format!("+proj=stere +lat_0={}{scale}", 90f64.copysign(true_at)), &["lat_0", "lat_1"]);
        }
        "merc" | "eqc" | "cea" => text += &get("lat_1").map_or(String::new(), |true_at| format!(" +lat_ts={true_at}")),
        "lcc" if get("lat_1").is_none() => text += &format!(" +lat_1={origin}"),
        "omerc" if get("alpha") == Some(90.0) && get("gamma").is_none_or(|gamma| gamma == 90.0) => {
            text = "+proj=somerc".into()
        }
        "labrd" => text += &format!(" +azi={}", get("alpha").unwrap_or(0.0)),
        _ if method.starts_with("omerc") => text += &format!(" +lonc={}", get("lon_0").unwrap_or(0.0)),
        _ => {}
    }
    let kept = parameters.iter().filter(|(name, _)| !skipped.contains(name));
    kept.fold(text, |text, (name, value)| format!("{text} +{name}={value}"))
}
