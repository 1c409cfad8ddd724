//! Files beside a raster that say where it is: world files, `.prj` and GDAL's `.aux.xml`.

use std::path::{Path, PathBuf};

use glam::{DAffine2, DVec2};

use super::Said;
use crate::base::text::read_text;
use crate::geodata::band::Outcome;
use crate::geodata::crs::Crs;

/// Fills in what the file itself left out.
pub fn read(path: &Path, said: &mut Said) -> Outcome<()> {
    let own = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let short = String::from_iter(own.chars().take(1).chain(own.chars().last()).chain(['w']));
    if said.map.is_none()
        && let Some((file, text)) = beside(path, &[short, format!("{own}w"), "wld".into()])?
    {
        let wrong = || format!("its world file {} is not six numbers, with a point for decimals", file.display());
        let map = DAffine2::from_cols_array(&numbers(&text, char::is_whitespace).ok_or_else(wrong)?);
        said.map = Some(map * DAffine2::from_translation(DVec2::splat(-0.5)));
    }
    if let Some((_, xml)) = beside(path, &[format!("{own}.aux.xml")])? {
        let element =
            |name: &str| Some(xml.split_once(&format!("<{name}"))?.1.split_once('>')?.1.split_once('<')?.0.trim());
        let six = element("GeoTransform").and_then(|text| numbers(text, |c| c == ',' || c.is_whitespace()));
        said.map = said.map.or(six.map(|[x, xx, xy, y, yx, yy]| DAffine2::from_cols_array(&[xx, yx, xy, yy, x, y])));
        said.crs = said.crs.take().or_else(|| element("SRS").map(|wkt| Crs::parse(&wkt.replace("&quot;", "\""))));
        let number = |name| element(name).and_then(|text| text.parse::<f64>().ok());
        let (scale, offset) = (number("Scale"), number("Offset"));
        said.scale_offset =
            said.scale_offset.or(scale.or(offset).map(|_| (scale.unwrap_or(1.0), offset.unwrap_or(0.0))));
        said.nodata = said.nodata.or(number("NoDataValue"));
    }
    if said.crs.is_none()
        && let Some((file, text)) = beside(path, &["prj".into()])?
    {
        said.crs = Some(Crs::parse(&text).map_err(|cause| format!("by {}, {cause}", file.display())));
    }
    Ok(())
}

/// The first file that there is with one of these endings in place of its own, and its text.
fn beside(path: &Path, endings: &[String]) -> Outcome<Option<(PathBuf, String)>> {
    let cases = endings.iter().flat_map(|ending| [ending.clone(), ending.to_uppercase()]);
    let found = cases.map(|ending| path.with_extension(ending)).find(|file| file.is_file());
    found.map(|file| read_text(&file).map(|text| (file, text)).map_err(|fault| fault.to_string())).transpose()
}

fn numbers(text: &str, between: impl Fn(char) -> bool) -> Option<[f64; 6]> {
    let numbers = text.split(between).filter(|word| !word.is_empty()).map(|word| word.parse().ok());
    numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
}
