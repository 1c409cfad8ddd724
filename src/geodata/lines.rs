//! Tracks and roads, from GPX and GeoJSON.

use std::path::Path;

use geojson::{GeoJson, Geometry, GeometryValue};
use glam::DVec2;

use super::band::Outcome;
use super::crs::{Crs, Stated};
use super::formats::{has_ending, xml};
use crate::base::text::read_lossy;
use crate::{Error, Result};

const MAX_BYTES: u64 = 64 << 20;

/// Latitudes and longitudes: two or more.
pub type Line = Vec<[f64; 2]>;

pub fn is_named_like_lines(file: &Path) -> bool {
    has_ending(file, &["gpx", "geojson", "json", "kml", "kmz"])
}

/// A GPX file's routes and the segments of its tracks, or a GeoJSON file's lines and the rings of its polygons.
pub fn read_lines(file: &Path) -> Result<Vec<Line>> {
    let (text, blame) = (read_lossy(file, MAX_BYTES)?, |cause: String| Error::input(file.display(), cause));
    let mut lines = match text.trim_start().as_bytes().first() {
        Some(b'{') => of_geojson(&text),
        Some(b'<') if text.contains("gpx") => of_gpx(&text),
        _ => {
            Err("it is neither GPX nor GeoJSON. For KML or a shapefile: ogr2ogr -t_srs EPSG:4326 lines.geojson FILE"
                .into())
        }
    }
    .map_err(blame)?;
    lines.iter_mut().for_each(Vec::dedup);
    lines.retain(|line| line.len() >= 2);
    match lines.iter().flatten().find(|[latitude, longitude]| !(latitude.abs() <= 90.0 && longitude.abs() <= 360.0)) {
        Some([latitude, longitude]) => {
            Err(blame(format!("latitude {latitude}, longitude {longitude} is not a place in degrees")))
        }
        None if lines.is_empty() => Err(blame("it has no track, route or line of two points or more".into())),
        None => Ok(lines),
    }
}

fn of_gpx(text: &str) -> Outcome<Vec<Line>> {
    let document = xml::parse(text)?;
    let is = |node: &roxmltree::Node, names: [&str; 2]| names.contains(&node.tag_name().name());
    let point = |node: roxmltree::Node| {
        let degrees = |name| node.attribute(name).and_then(|text| text.trim().parse().ok());
        let line = || document.text_pos_at(node.range().start).row;
        let place = degrees("lat").zip(degrees("lon")).map(Into::into);
        place.ok_or_else(|| format!("line {}: a point needs a number for `lat` and for `lon`", line()))
    };
    let parts = document.descendants().filter(|node| is(node, ["trkseg", "rte"]));
    parts.map(|part| part.children().filter(|node| is(node, ["trkpt", "rtept"])).map(point).collect()).collect()
}

fn of_geojson(text: &str) -> Outcome<Vec<Line>> {
    let parsed: GeoJson = text.parse().map_err(|cause| format!("it is not sound GeoJSON: {cause}"))?;
    let (mut geometries, others) = match parsed {
        GeoJson::FeatureCollection(all) => {
            (all.features.into_iter().filter_map(|it| it.geometry).collect(), all.foreign_members)
        }
        GeoJson::Feature(feature) => (Vec::from_iter(feature.geometry), feature.foreign_members),
        GeoJson::Geometry(Geometry { value, foreign_members, .. }) => (vec![Geometry::new(value)], foreign_members),
    };
    let crs = others.as_ref().and_then(|others| others.get("crs")).filter(|crs| !crs.is_null()).map(crs).transpose()?;
    let mut lines = Vec::new();
    geometries.reverse();
    while let Some(geometry) = geometries.pop() {
        match geometry.value {
            GeometryValue::LineString { coordinates } => lines.push(coordinates),
            GeometryValue::MultiLineString { coordinates } | GeometryValue::Polygon { coordinates } => {
                lines.extend(coordinates)
            }
            GeometryValue::MultiPolygon { coordinates } => lines.extend(coordinates.into_iter().flatten()),
            GeometryValue::GeometryCollection { geometries: inner } => geometries.extend(inner.into_iter().rev()),
            GeometryValue::Point { .. } | GeometryValue::MultiPoint { .. } => {}
        }
    }
    let place = |position: &geojson::Position| {
        let point = DVec2::from(*position.as_slice().first_chunk().ok_or("one of its positions has too few numbers")?);
        let place = crs.as_ref().map_or(Some(point), |crs| crs.unproject(point));
        place.map(|place| [place.y, place.x]).ok_or_else(|| format!("{point} is not a place in its coordinate system"))
    };
    lines.iter().map(|line| line.iter().map(place).collect()).collect()
}

/// GeoJSON's first version could name a system, as `urn:ogc:def:crs:EPSG::32632`, and GIS programs still do.
fn crs(member: &serde_json::Value) -> Outcome<Crs> {
    let name = member["properties"]["name"].as_str().unwrap_or_default();
    match name.rsplit([':', '/']).next().unwrap_or_default() {
        "CRS84" => Ok(Crs::degrees(None)),
        code => Stated::parse(code).crs.unwrap_or_else(|| Err("its `crs` is not understood".into())),
    }
}
