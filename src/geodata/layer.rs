//! From a layer's keys and files to metres on the globe.

use std::path::{Path, PathBuf};

use super::band::{Band, Outcome};
use super::crs::Crs;
use super::formats::{self, Decoded};
use super::mosaic::Mosaic;
use super::placement::Placement;
use super::{ElevationInfo, guesses};
use crate::geodata::LayerSettings;
use crate::{Error, Result};

const MAX_FILES: usize = 20_000;
/// In a folder or a pattern, files with these endings are tiles.
const TILE_ENDINGS: [&str; 11] = ["tif", "tiff", "gtiff", "hgt", "zip", "asc", "png", "exr", "raw", "r16", "r32"];
/// And these say something of another file.
const SIDECAR_ENDINGS: [&str; 12] =
    ["prj", "xml", "ovr", "tfw", "tifw", "pgw", "pngw", "wld", "hdr", "lbl", "num", "md5"];

pub struct Layer {
    pub full: Mosaic,
    pub overviews: Vec<Mosaic>,
    pub placement: Placement,
    /// The metres in a stored 1.
    pub unit_m: f64,
    /// Whether it is one file that cannot be read in parts.
    pub is_decoded_whole: bool,
    /// All but the heights and the voids.
    pub info: ElevationInfo,
}

impl Layer {
    /// `radius_m` is the planet's, if the scene gives it.
    pub fn open(settings: &LayerSettings, radius_m: Option<f64>) -> Result<Self> {
        let blame = |cause: String| Error::input(settings.file.display(), cause);
        let mut files = Vec::new();
        for named in [&settings.file].into_iter().chain(&settings.also) {
            files.extend(expand(named).map_err(|cause| Error::input(named.display(), cause))?);
        }
        if files.len() > MAX_FILES {
            return Err(blame(format!("it has {} tiles, and the limit is {MAX_FILES}", files.len())));
        }
        let (mut tiles, mut overviews, mut assumptions) = (Vec::new(), Vec::new(), Vec::<String>::new());
        let mut first: Option<(String, Option<Crs>, f64)> = None;
        for file in &files {
            let blame = |cause: String| Error::input(file.display(), cause);
            let Decoded { format, chunks, overviews: own, said } =
                formats::read(file, settings, files.len() == 1).map_err(blame)?;
            let (mut band, mut notes) = (Band::new(file.clone(), chunks), said.assumptions.clone());
            band.units = guesses::units(&mut band, &said, settings, &mut notes)?;
            let crs = match (&settings.crs, said.crs) {
                (Some(text), _) => Some(Crs::parse(text).map_err(|cause| blame(format!("`crs`: {cause}")))?),
                (None, Some(Err(cause))) if settings.bounds.is_none() => {
                    return Err(blame(format!("{cause}. Give `crs` or `bounds` in a scene's [[terrain.layer]]")));
                }
                (None, crs) => crs.and_then(Outcome::ok),
            };
            let (_, shared, _) = first.get_or_insert_with(|| (format, crs.clone(), band.units.scale.abs()));
            if shared.as_ref().map(|crs| &crs.definition) != crs.as_ref().map(|crs| &crs.definition) {
                return Err(blame(format!(
                    "its coordinate system is not that of {}. Give each system a layer of its own",
                    files[0].display()
                )));
            }
            for chunks in own.into_iter().filter(|_| files.len() == 1) {
                let mut overview = Band::new(file.clone(), chunks);
                overview.units = band.units;
                overviews.push(Mosaic::of_one(overview));
            }
            assumptions.extend(
                notes
                    .into_iter()
                    .filter(|note| !assumptions.contains(note))
                    .take(20 - assumptions.len())
                    .collect::<Vec<_>>(),
            );
            tiles.push((band, said.map));
        }
        let (format, crs, unit_m) = first.expect("there is a file");
        let is_decoded_whole = matches!(&tiles[..], [(band, _)] if band.chunks.chunk == band.chunks.size);
        let (full, map) = if files.len() == 1 {
            let (band, map) = tiles.remove(0);
            (Mosaic::of_one(band), map)
        } else {
            let unplaced =
                |band: &Band| Error::input(band.file.display(), "it does not say where it is among the other tiles");
            let placed = tiles.into_iter().map(|(band, map)| map.ok_or_else(|| unplaced(&band)).map(|map| (band, map)));
            let mut placed: Vec<_> = placed.collect::<Result<_>>()?;
            if crs.as_ref().is_some_and(Crs::is_degrees) {
                guesses::bring_across_the_date_line(&mut placed);
            }
            Mosaic::of(placed).map(|(mosaic, map)| (mosaic, Some(map)))?
        };

        let other_body_m = crs.as_ref().map(|crs| crs.radius_m).filter(|radius_m| !(6.35e6..6.39e6).contains(radius_m));
        let (crs, map) = guesses::place(&full, (crs, map), settings, radius_m, &mut assumptions)?;
        let (coordinate_system, placement) = (crs.name.clone(), Placement::new(crs, map, full.size).map_err(blame)?);
        let info = ElevationInfo {
            format: if files.len() > 1 { format!("{} tiles, the first {format}", files.len()) } else { format },
            size: full.size.as_uvec2().into(),
            coordinate_system,
            bounds: placement.bounds,
            range_m: [0.0; 2],
            voids: 0,
            radius_m: other_body_m,
            assumptions,
        };
        Ok(Self { full, overviews, placement, unit_m, is_decoded_whole, info })
    }
}

/// A file itself, or else the tiles in a folder or that match a pattern, in the order of their names.
fn expand(path: &Path) -> Outcome<Vec<PathBuf>> {
    let ends_in = |file: &PathBuf, endings: &[&str]| {
        file.extension().is_some_and(|own| endings.iter().any(|it| own.eq_ignore_ascii_case(it)))
    };
    let is_shown =
        |file: &PathBuf| file.is_file() && !file.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b".");
    let mut files: Vec<_> = if path.is_dir() {
        let entries = path.read_dir().map_err(|cause| format!("cannot list it: {cause}"))?;
        entries
            .flatten()
            .map(|entry| entry.path())
            .filter(|file| is_shown(file) && ends_in(file, &TILE_ENDINGS))
            .collect()
    } else if !path.exists() && path.to_string_lossy().contains(['*', '?', '[']) {
        // The part that exists is meant as it is written, brackets and all.
        let folder = path.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new(""));
        let rest = path.strip_prefix(folder).unwrap_or(path);
        let pattern = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(rest);
        let options = glob::MatchOptions { case_sensitive: false, ..Default::default() };
        let found = glob::glob_with(&pattern.to_string_lossy(), options)
            .map_err(|cause| format!("it is not a pattern: {cause}"))?;
        found.flatten().filter(|file| is_shown(file) && !ends_in(file, &SIDECAR_ENDINGS)).collect()
    } else {
        return Ok(vec![path.to_owned()]);
    };
    files.sort();
    if files.is_empty() { Err("there are no elevation files there".into()) } else { Ok(files) }
}
