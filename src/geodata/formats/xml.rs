//! What GDAL's XML says of a raster. A VRT and an `.aux.xml` use the same elements.

use glam::DAffine2;
use roxmltree::Node;

use super::Said;
use crate::geodata::band::Outcome;
use crate::geodata::crs::Stated;

/// The parser recurses.
const MAX_DEPTH: i32 = 64;

pub fn parse(text: &str) -> Outcome<roxmltree::Document<'_>> {
    let mut depth = 0;
    for tag in text.split('<').skip(1).filter(|tag| !tag.starts_with(['?', '!'])) {
        let is_empty = tag
            .split_once('>')
            .is_some_and(|(inside, _)| inside.ends_with('/') && inside.matches('"').count() % 2 == 0);
        depth = if tag.starts_with('/') { (depth - 1).max(0) } else { depth + i32::from(!is_empty) };
        if depth > MAX_DEPTH {
            return Err(format!("its XML is nested more than {MAX_DEPTH} deep"));
        }
    }
    roxmltree::Document::parse(text.trim_start()).map_err(|cause| format!("it is not sound XML: {cause}"))
}

pub fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|child| child.has_tag_name(name))
}

pub fn text<'a>(node: Node<'a, 'a>, name: &str) -> Option<&'a str> {
    child(node, name)?.text().map(str::trim).filter(|text| !text.is_empty())
}

pub fn number(node: Node, name: &str) -> Outcome<Option<f64>> {
    text(node, name).map(|text| text.parse().map_err(|_| format!("its {name} is not a number"))).transpose()
}

/// The element of a band, which is counted from 0.
pub fn band<'a>(dataset: Node<'a, 'a>, name: &str, index: u64) -> Option<Node<'a, 'a>> {
    let bands = (1..).zip(dataset.children().filter(|child| child.has_tag_name(name)));
    let mut numbered = bands.map(|(nth, band)| (band.attribute("band").map_or(Some(nth), |it| it.parse().ok()), band));
    numbered.find(|(nth, _)| *nth == Some(index + 1)).map(|(_, band)| band)
}

/// Puts what a dataset and one of its bands say in the place of what was said before.
pub fn override_with(dataset: Node, band: Option<Node>, said: &mut Said) -> Outcome<()> {
    if let Some(text) = text(dataset, "GeoTransform") {
        let numbers = super::six_numbers(text, |c| c == ',' || c.is_whitespace());
        let [x, xx, xy, y, yx, yy] = numbers.ok_or("its GeoTransform is not six numbers")?;
        said.map = Some(DAffine2::from_cols_array(&[xx, yx, xy, yy, x, y]));
    }
    let by_points = said.map.is_none() && child(dataset, "GCPList").is_some();
    let by_points = by_points.then(|| Stated::of(Err(super::BY_CONTROL_POINTS.into())));
    // ArcGIS keeps the system among its own metadata.
    let esri =
        dataset.descendants().find(|it| it.has_tag_name("GeodataXform")).and_then(|it| child(it, "SpatialReference"));
    let system = text(dataset, "SRS").or_else(|| text(esri?, "WKT")).map(Stated::parse);
    said.system = by_points.or(system).unwrap_or_default().or(std::mem::take(&mut said.system));
    if let Some(band) = band {
        // Old builds for Windows wrote NaN as `1.#QNAN`.
        let is_nan = text(band, "NoDataValue").is_some_and(|text| text.contains('#'));
        said.nodata = if is_nan { Some(f64::NAN) } else { number(band, "NoDataValue")?.or(said.nodata) };
        said.scale_by(number(band, "Scale")?, number(band, "Offset")?);
        text(band, "UnitType").into_iter().for_each(|name| said.name_unit(name));
    }
    Ok(())
}
