//! Files beside a raster that say more of it: world files, `.prj`, and GDAL's `.aux.xml` and `.msk`.

use std::path::{Path, PathBuf};

use glam::{DAffine2, DVec2};

use super::{Decoded, Said, geotiff, six_numbers, xml};
use crate::base::text::read_lossy;
use crate::geodata::band::Outcome;
use crate::geodata::crs::Stated;
use crate::geodata::pixel::Pixel;

const MAX_BYTES: u64 = 16 << 20;

/// As in GDAL, an `.aux.xml` overrides the file, and the others fill in what it leaves out.
pub fn read<P: Pixel>(path: &Path, band: u64, mut decoded: Decoded<P>) -> Outcome<Decoded<P>> {
    let (own, said) = (ending(path), &mut decoded.said);
    let short = String::from_iter(own.chars().take(1).chain(own.chars().last()).chain(['w']));
    if said.map.is_none()
        && let Some((file, text)) = beside(path, &[&short, &format!("{own}w"), "wld"])?
    {
        let wrong = || format!("its world file {} is not six numbers, with a point for decimals", file.display());
        let map = DAffine2::from_cols_array(&six_numbers(&text, char::is_whitespace).ok_or_else(wrong)?);
        said.map = Some(map * DAffine2::from_translation(DVec2::splat(-0.5)));
    }
    if (said.system.crs.is_none() || said.system.vertical_m.is_none())
        && let Some((file, text)) = beside(path, &["prj"])?
    {
        let Stated { crs, vertical_m } = Stated::parse(&text);
        let crs = crs.map(|crs| crs.map_err(|cause| format!("by {}, {cause}", file.display())));
        said.system = std::mem::take(&mut said.system).or(Stated { crs, vertical_m });
    }
    if let Some((file, text)) = beside(path, &[&format!("{own}.aux.xml")])? {
        auxiliary(&text, band, said).map_err(|cause| format!("by {}, {cause}", file.display()))?;
    }
    if let Some(file) = find_beside(path, &[&format!("{own}.msk")]) {
        let masks = geotiff::masks(&file).map_err(|cause| format!("its mask, {}: {cause}", file.display()))?;
        decoded = decoded.masked(&file, masks)?;
    }
    Ok(decoded)
}

fn auxiliary(text: &str, band: u64, said: &mut Said) -> Outcome<()> {
    // One that is empty, or was written by hand, may lack its root.
    let text = if text.contains("<PAMDataset") { text.to_owned() } else { format!("<PAMDataset>{text}</PAMDataset>") };
    // Or have an ampersand that is not escaped. Only quotes need to be, in what is read here.
    let text = text.replace('&', "&amp;").replace("&amp;quot;", "&quot;").replace('\0', "");
    let keys = ["<SRS", "<GeoTransform", "<Scale", "<Offset", "<UnitType", "<NoDataValue", "<WKT"];
    let document = match xml::parse(&text) {
        Err(_) if !keys.iter().any(|key| text.contains(key)) => return Ok(()),
        parsed => parsed?,
    };
    let root = document.root_element();
    xml::override_with(root, xml::band(root, "PAMRasterBand", band).or(Some(root)), said)
}

pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().into_owned()
}

/// The first file that there is with one of these endings in place of its own, in either case.
pub fn find_beside(path: &Path, endings: &[&str]) -> Option<PathBuf> {
    let cases = endings.iter().flat_map(|it| [it.to_string(), it.to_lowercase(), it.to_uppercase()]);
    let files = cases.map(|ending| path.with_extension(ending.trim_start_matches('.')));
    files.into_iter().find(|file| file != path && file.is_file())
}

/// Whether a header of its name is that of a converted copy: another file has one of the `usual` endings, and it has not.
pub fn has_a_twin(path: &Path, usual: &[&str]) -> bool {
    !super::has_ending(path, usual) && find_beside(path, usual).is_some()
}

/// As `find_beside`, with its text.
pub fn beside(path: &Path, endings: &[&str]) -> Outcome<Option<(PathBuf, String)>> {
    let Some(file) = find_beside(path, endings) else { return Ok(None) };
    let text = read_lossy(&file, MAX_BYTES).map_err(|fault| fault.to_string())?;
    Ok(Some((file, text)))
}
