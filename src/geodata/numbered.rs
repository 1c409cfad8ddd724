//! Tiles that have no place but a column and a row in their names, as terrain generators export them.

use std::collections::HashMap;
use std::path::Path;

use glam::IVec2;

use super::band::Band;
use super::formats::Decoded;
use super::info::Assumptions;
use super::listing::numbered;
use super::mosaic::{LONGEST_SIDE, MAX_PIXELS, Member, Mosaic};
use super::plane::Plane;
use super::tileset::Tile;
use crate::{Error, Result};

/// How tiles meet is judged from this many pairs of them.
const PAIRS: usize = 8;

/// Such tiles as one, which is called `named`. Any others are left as they are.
pub fn joined(tiles: Vec<Tile<f32>>, named: &Path, notes: &mut Assumptions) -> Result<Vec<Tile<f32>>> {
    let numbers = tiles.iter().map(|tile| numbered(&tile.file).filter(|_| tile.decoded.said.map.is_none()));
    let Some(numbers) = numbers.collect::<Option<Vec<_>>>().filter(|all| all.len() > 1) else { return Ok(tiles) };
    let (first, stem) = (tiles[0].file.clone(), numbers[0].1.clone());
    let (size, said) = (tiles[0].decoded.chunks.size, tiles[0].decoded.said.clone());
    let format = format!("{} numbered tiles, the first {}", tiles.len(), tiles[0].decoded.format);
    let mut bands = HashMap::new();
    for (Tile { file, decoded }, (place, own_stem)) in tiles.into_iter().zip(numbers) {
        if own_stem != stem
            || (decoded.chunks.size, decoded.said.samples) != (size, said.samples)
            || bands.contains_key(&place)
        {
            let cause = format!("it is not of one set with {}. Give a pattern, such as `height_*`", first.display());
            return Err(Error::input(file.display(), cause));
        }
        bands.insert(place, Band::new(file, decoded.chunks));
    }

    let across = seam(&bands, size, IVec2::X)?;
    let [down, up] = [seam(&bands, size, IVec2::Y)?, seam(&bands, size, IVec2::NEG_Y)?];
    let runs_up = up < down;
    let seams = [across, if runs_up { up } else { down }];
    let shares_edges =
        seams.iter().flatten().all(|step| *step == 0.0) && size % 2 == IVec2::ONE && size.min_element() > 1;
    let (way, edges) = (if runs_up { "north" } else { "south" }, if shares_edges { "share" } else { "do not share" });
    notes.add(format!("its tiles' x runs east and their y {way}, and they {edges} their edges; world files set that"));

    let signed = |place: IVec2| if runs_up { place.with_y(-place.y) } else { place };
    let least = bands.keys().fold(IVec2::MAX, |least, &place| least.min(signed(place)));
    let corner = |place| (signed(place) - least).as_dvec2() * (size - i32::from(shares_edges)).as_dvec2();
    let whole = bands.keys().fold(size.as_dvec2(), |most, &place| most.max(corner(place) + size.as_dvec2()));
    if whole.max_element() > f64::from(LONGEST_SIDE) || whole.element_product() > MAX_PIXELS as f64 {
        return Err(Error::input(
            named.display(),
            format!("its tiles span more than the limit of {MAX_PIXELS} pixels"),
        ));
    }
    let mut bands = Vec::from_iter(bands);
    bands.sort_by_key(|(place, _)| (place.y, place.x));
    let members =
        bands.into_iter().map(|(place, band)| Member::new(band, [corner(place), corner(place) + size.as_dvec2()]));
    let chunks = Mosaic::new(whole.as_ivec2(), members.collect()).into_chunks();
    Ok(vec![Tile { file: named.to_owned(), decoded: Decoded::new(format, chunks, said) }])
}

/// The mean step from tiles' last column or row to the first of the tiles whose numbers are further on by `way`.
fn seam(bands: &HashMap<IVec2, Band>, size: IVec2, way: IVec2) -> Result<Option<f64>> {
    let mut places = Vec::from_iter(bands.keys().filter(|&&place| bands.contains_key(&(place + way))));
    places.sort_by_key(|place| (place.y, place.x));
    let (to_last, mut sum, mut count) = (way.abs() * (size - 1), 0.0, 0.0);
    for place in places.into_iter().take(PAIRS) {
        let edge = |place: IVec2, corner| {
            let mut edge = Plane::void(size - to_last);
            bands[&place].paste(corner, &mut edge, |value| value).map(|()| edge.values)
        };
        let steps = edge(*place, to_last)?.into_iter().zip(edge(place + way, IVec2::ZERO)?).map(|(p, q)| (p - q).abs());
        steps.filter(|step| !step.is_nan()).for_each(|step| (sum, count) = (sum + f64::from(step), count + 1.0));
    }
    Ok((count > 0.0).then(|| sum / count))
}
