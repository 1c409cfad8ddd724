//! The files that a folder or a pattern stands for, and what their names say of them.

use std::path::{Path, PathBuf};

use glam::IVec2;

use super::band::Outcome;
use super::formats::has_ending;

pub const MAX_FILES: usize = 20_000;
/// In a folder, files with these endings are tiles.
pub const USUAL_ENDINGS: [&str; 11] = ["tif", "tiff", "gtiff", "hgt", "zip", "asc", "png", "exr", "raw", "r16", "r32"];
/// So are these, unless they are second copies of the same ground.
pub const OTHER_ENDINGS: [&str; 14] =
    ["bil", "bip", "bsq", "flt", "dem", "dt0", "dt1", "dt2", "img", "cub", "nc", "grd", "xyz", "webp"];
pub const PICTURE_ENDINGS: [&str; 7] = ["tif", "tiff", "gtiff", "png", "jpg", "jpeg", "webp"];
/// These say something of another file, so a pattern leaves them out.
const SIDECAR_ENDINGS: [&str; 22] = [
    "prj", "xml", "ovr", "msk", "tfw", "tifw", "pgw", "pngw", "jgw", "jpgw", "blw", "wld", "hdr", "lbl", "stx", "num",
    "md5", "vrt", "html", "pdf", "json", "kml",
];
/// Words in the names of what comes with heights: ASTER's, ALOS's, Copernicus's and ArcticDEM's masks and counts,
/// and what people derive.
const COMPANIONS: [&str; 33] = [
    "num",
    "msk",
    "stk",
    "qai",
    "edm",
    "flm",
    "hem",
    "wbm",
    "wam",
    "amp",
    "acm",
    "swb",
    "matchtag",
    "count",
    "mad",
    "mindate",
    "maxdate",
    "mask",
    "bitmask",
    "datamask",
    "browse",
    "preview",
    "thumb",
    "ql",
    "hillshade",
    "shade",
    "hs",
    "slope",
    "aspect",
    "normal",
    "ortho",
    "error",
    "uncertainty",
];

/// A file itself, or else those with `endings` in a folder, or those that match a pattern, in the order of their names.
pub fn expand(path: &Path, endings: &[&str]) -> Outcome<Vec<PathBuf>> {
    let is_shown =
        |file: &PathBuf| file.is_file() && !file.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b".");
    let mut files: Vec<_> = if path.is_dir() {
        let entries = path.read_dir().map_err(|cause| format!("cannot list it: {cause}"))?;
        entries.flatten().map(|entry| entry.path()).filter(|file| is_shown(file) && has_ending(file, endings)).collect()
    } else if !path.exists() && path.to_string_lossy().contains(['*', '?', '[']) {
        // The part that exists is meant as it is written, brackets and all.
        let folder = path.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new(""));
        let rest = path.strip_prefix(folder).unwrap_or(path);
        let pattern = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(rest);
        let options = glob::MatchOptions { case_sensitive: false, ..Default::default() };
        let found = glob::glob_with(&pattern.to_string_lossy(), options)
            .map_err(|cause| format!("it is not a pattern: {cause}"))?;
        let is_asked_for = |file: &PathBuf| file.extension() == path.extension() || !has_ending(file, &SIDECAR_ENDINGS);
        found.flatten().filter(|file| is_shown(file) && is_asked_for(file)).collect()
    } else {
        return Ok(vec![path.to_owned()]);
    };
    files.sort();
    if files.is_empty() { Err("there are no files there of a kind that is read".into()) } else { Ok(files) }
}

fn stem(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub fn is_named_like_a_companion(file: &Path) -> bool {
    stem(file).split(|c: char| !c.is_ascii_alphabetic()).any(|word| COMPANIONS.contains(&word))
}

/// The column and row in a name such as `height_x0_y12`, and what is left of the name.
pub fn numbered(file: &Path) -> Option<(IVec2, String)> {
    let mut rest = stem(file);
    let mut take = |letter: char| {
        let digits = |at: usize| rest[at + 1..].bytes().take_while(u8::is_ascii_digit).count();
        let starts_a_word = |at: usize| !rest[..at].ends_with(|c: char| c.is_ascii_alphabetic());
        let at = rest.rmatch_indices(letter).map(|(at, _)| at).find(|&at| digits(at) > 0 && starts_a_word(at))?;
        let end = at + 1 + digits(at);
        let number = rest[at + 1..end].parse::<u16>().ok()?;
        rest.replace_range(at..end, "-");
        Some(i32::from(number))
    };
    let (y, x) = (take('y')?, take('x')?);
    Some((IVec2::new(x, y), rest))
}
