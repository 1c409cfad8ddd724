//! Which of a layer's files are its tiles, and how they lie together.

use std::path::{Path, PathBuf};

use glam::{DAffine2, DVec2};

use super::band::{Band, Outcome};
use super::crs::{Crs, Stated};
use super::formats::{Decoded, Samples, has_ending};
use super::info::Assumptions;
use super::listing::{self, MAX_FILES, OTHER_ENDINGS};
use super::mosaic::Mosaic;
use super::pixel::Pixel;
use super::placement::extent;
use crate::geodata::LayerSettings;
use crate::{Error, Result};

pub struct Tile<P> {
    pub file: PathBuf,
    pub decoded: Decoded<P>,
}

impl<P> Tile<P> {
    fn extent(&self) -> Option<(DVec2, DVec2)> {
        self.decoded.said.map.map(|map| extent(map, self.decoded.chunks.size))
    }

    fn crs(&self) -> Option<&Crs> {
        self.decoded.said.system.crs.as_ref()?.as_ref().ok()
    }
}

/// Opens a layer's files with `read`, which is told whether a file is alone. A download has masks, hillshades and
/// previews beside its heights, so a file that looks less like heights than the rest is only kept if it adds ground.
pub fn open<P: Pixel>(
    settings: &LayerSettings,
    is_remote: bool,
    endings: &[&str],
    read: impl Fn(&Path, bool) -> Outcome<Decoded<P>>,
    notes: &mut Assumptions,
) -> Result<Vec<Tile<P>>> {
    let mut files = Vec::new();
    for named in [&settings.file].into_iter().chain(&settings.also) {
        let found = if is_remote { Ok(vec![named.clone()]) } else { listing::expand(named, endings) };
        let found = found.map_err(|cause| Error::input(named.display(), cause))?;
        files.extend(found.into_iter().map(|file| (file != *named, file)));
    }
    if files.len() > MAX_FILES {
        let cause = format!("it has {} tiles, and the limit is {MAX_FILES}", files.len());
        return Err(Error::input(settings.file.display(), cause));
    }
    let (is_alone, is_encoded) = (files.len() == 1, settings.encoding.is_some());
    // How unlike heights each is: by its samples, by its name, and by its ending. What the user named is not in doubt.
    let opened = Vec::from_iter(files.into_iter().map(|(is_found, file)| {
        let decoded = read(&file, is_alone);
        let is_named = listing::is_named_like_a_companion(&file);
        let is_a_picture = decoded.as_ref().map_or(is_named, |it| match it.said.samples {
            Samples::Colour => !is_encoded,
            samples => matches!(samples, Samples::Unsigned(..=255.0)) || it.said.bands >= 3,
        });
        let doubts = [is_a_picture, is_named, has_ending(&file, &OTHER_ENDINGS)];
        (is_found.then_some(doubts), file, decoded)
    }));
    let least = opened.iter().filter_map(|it| it.0).min();
    let mut tiles = Vec::new();
    for (doubts, file, decoded) in opened {
        match (doubts > least, decoded) {
            (is_doubted, Ok(decoded)) => tiles.push((is_doubted, Tile { file, decoded })),
            (true, Err(cause)) => notes.add(format!("{} is not a tile: {cause}", file.display())),
            (false, Err(cause)) => return Err(Error::input(file.display(), cause)),
        }
    }
    let sure = Vec::from_iter(tiles.iter().filter(|it| !it.0).map(|it| &it.1));
    let extents = Vec::from_iter(sure.iter().filter_map(|tile| tile.extent()));
    // Tiles may share a few rows at their edges.
    let overlap = |p: (DVec2, DVec2), q: (DVec2, DVec2)| {
        let shared = (p.1.min(q.1) - p.0.max(q.0)).max(DVec2::ZERO);
        (shared / (p.1 - p.0).min(q.1 - q.0)).min_element() > 0.1
    };
    let adds_ground = |tile: &Tile<P>| {
        tile.extent()
            .is_some_and(|own| agree(sure[0].crs(), tile.crs(), own.0) && !extents.iter().any(|it| overlap(own, *it)))
    };
    let kept = Vec::from_iter(tiles.iter().map(|(is_doubted, tile)| !is_doubted || adds_ground(tile)));
    let (tiles, left_out): (Vec<_>, Vec<_>) = tiles.into_iter().map(|it| it.1).zip(kept).partition(|it| it.1);
    if let [(first, _), more @ ..] = &left_out[..] {
        let others = if more.is_empty() { "is".into() } else { format!("and {} more are", more.len()) };
        notes.add(format!(
            "{} {others} left out, as a mask, a picture or a copy; `also` adds a file",
            first.file.display()
        ));
    }
    let tiles = Vec::from_iter(tiles.into_iter().map(|it| it.0));
    note_overlap(&tiles, notes);
    Ok(tiles)
}

fn note_overlap<P>(tiles: &[Tile<P>], notes: &mut Assumptions) {
    let mut placed = Vec::from_iter(tiles.iter().filter_map(|tile| Some((tile.extent()?, &tile.file))));
    placed.sort_by(|(p, _), (q, _)| p.0.x.total_cmp(&q.0.x).then(p.0.y.total_cmp(&q.0.y)));
    if let Some([under, over]) = placed.array_windows().find(|[p, q]| p.0 == q.0) {
        notes.add(format!("{} hides {}, which has the same ground", over.1.display(), under.1.display()));
    }
}

fn agree(first: Option<&Crs>, other: Option<&Crs>, point: DVec2) -> bool {
    first.zip(other).map_or(first.is_none() && other.is_none(), |(first, other)| first.agrees_with(other, point))
}

/// The coordinate system that the tiles share, or the layer's own. `table` is where a scene would give that.
pub fn shared_crs<P>(tiles: &[Tile<P>], settings: &LayerSettings, table: &str) -> Result<Option<Crs>> {
    if let Some(text) = &settings.crs {
        let given = Stated::parse(text).crs.transpose();
        return given.map_err(|cause| Error::input(tiles[0].file.display(), format!("`crs`: {cause}")));
    }
    for tile in tiles {
        let blame = |cause| Err(Error::input(tile.file.display(), cause));
        if let (Some(Err(cause)), None) = (&tile.decoded.said.system.crs, settings.bounds) {
            return blame(format!("{cause}. Give `crs` or `bounds` in a scene's {table}"));
        }
        let (least, most) = tile.extent().unwrap_or_default();
        if ![least, most].into_iter().all(|corner| agree(tiles[0].crs(), tile.crs(), corner)) {
            let first = tiles[0].file.display();
            return blame(format!("its coordinate system is not that of {first}. Give each system a layer of its own"));
        }
    }
    Ok(tiles[0].crs().cloned())
}

pub fn format<P>(tiles: &[Tile<P>]) -> String {
    match tiles {
        [only] => only.decoded.format.clone(),
        _ => format!("{} tiles, the first {}", tiles.len(), tiles[0].decoded.format),
    }
}

/// Whether it is one file that cannot be read in parts.
pub fn is_decoded_whole<P>(bands: &[(Band<P>, Option<DAffine2>)]) -> bool {
    matches!(bands, [(band, _)] if band.chunks.chunk == band.chunks.size)
}

/// On one grid, and the map from its pixels.
pub fn join<P: Pixel>(
    mut tiles: Vec<(Band<P>, Option<DAffine2>)>,
    crs: Option<&Crs>,
) -> Result<(Mosaic<P>, Option<DAffine2>)> {
    if tiles.len() == 1 {
        let (band, map) = tiles.remove(0);
        return Ok((Mosaic::of_one(band), map));
    }
    let unplaced =
        |band: &Band<P>| Error::input(band.file.display(), "it does not say where it is among the other tiles");
    let placed = tiles.into_iter().map(|(band, map)| map.ok_or_else(|| unplaced(&band)).map(|map| (band, map)));
    let mut placed: Vec<_> = placed.collect::<Result<_>>()?;
    if crs.is_some_and(Crs::is_degrees) {
        bring_across_the_date_line(&mut placed);
    }
    Mosaic::of(placed).map(|(mosaic, map)| (mosaic, Some(map)))
}

/// Moves tiles in degrees by whole turns, to leave out the widest gap between them.
fn bring_across_the_date_line<P>(tiles: &mut [(Band<P>, DAffine2)]) {
    let mut wests = Vec::from_iter(tiles.iter().map(|(_, map)| map.translation.x.rem_euclid(360.0)));
    wests.sort_by(f64::total_cmp);
    let gap_before =
        |index: &usize| (wests[*index] - wests[(*index + wests.len() - 1) % wests.len()]).rem_euclid(360.0);
    let widest =
        (0..wests.len()).max_by(|p, q| gap_before(p).total_cmp(&gap_before(q))).map_or(0.0, |index| wests[index]);
    let start = if widest > 179.0 { widest - 360.0 } else { widest } - 1e-6;
    tiles.iter_mut().for_each(|(_, map)| map.translation.x -= 360.0 * ((map.translation.x - start) / 360.0).floor());
}
