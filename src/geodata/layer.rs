//! From a layer's keys and files to metres on the globe.

use super::band::Band;
use super::formats::{self, Decoded, Request, Samples};
use super::info::Assumptions;
use super::listing::{OTHER_ENDINGS, USUAL_ENDINGS};
use super::mosaic::Mosaic;
use super::placement::Placement;
use super::sentinels::Sentinels;
use super::tileset::{self, Tile};
use super::{ElevationInfo, Opening, guesses, numbered, units};
use crate::geodata::LayerSettings;
use crate::{Error, Result};

pub struct Layer {
    pub full: Mosaic,
    pub overviews: Vec<Mosaic>,
    pub placement: Placement,
    /// The metres in a stored 1.
    pub unit_m: f64,
    /// Whether it is one file that cannot be read in parts.
    pub is_decoded_whole: bool,
    pub sentinels: Sentinels,
    /// All but the heights and the voids.
    pub info: ElevationInfo,
}

impl Layer {
    pub fn open(settings: &LayerSettings, &Opening { radius_m, remote, .. }: &Opening) -> Result<Self> {
        let (mut notes, sentinels) = (Assumptions::default(), Sentinels::default());
        let request = Request {
            sentinels: Some(&sentinels).filter(|_| settings.nodata.is_none() && settings.range.is_none()),
            remote,
            ..Request::new(settings)
        };
        let read = |file: &_, is_alone| formats::heights(file, &Request { is_alone, ..request });
        let tiles = tileset::open(
            settings,
            remote.is_some(),
            &[&USUAL_ENDINGS[..], &OTHER_ENDINGS].concat(),
            read,
            &mut notes,
        )?;
        let tiles = numbered::joined(tiles, &settings.file, &mut notes)?;
        let crs = tileset::shared_crs(&tiles, settings, "[[terrain.layer]]")?;
        let format = tileset::format(&tiles);

        let (is_alone, mut bands, mut overviews) = (tiles.len() == 1, Vec::new(), Vec::new());
        let mut body_m = crs.as_ref().map(|crs| crs.radius_m);
        for Tile { file, decoded: Decoded { chunks, overviews: own, said, .. } } in tiles {
            let is_in_metres = said.map.is_some() && settings.scale.is_none();
            let voided = |chunks| match (said.samples, settings.nodata, settings.range) {
                (Samples::Colour, ..) => units::without_black_or_white(chunks),
                (_, None, None) => sentinels.voided(chunks, said.nodata.map(|it| it as f32), is_in_metres),
                _ => chunks,
            };
            said.assumptions.iter().for_each(|note| notes.add(note.clone()));
            let mut band = Band::new(file.clone(), voided(chunks));
            band.units = units::of(&mut band, &said, settings, &mut notes)?;
            if let Some(radius_m) = units::take_off_radius(&mut band, crs.as_ref(), settings, &mut notes)? {
                body_m = Some(radius_m);
            }
            for chunks in own.into_iter().filter(|_| is_alone) {
                let mut overview = Band::new(file.clone(), voided(chunks));
                overview.units = band.units;
                overviews.push(Mosaic::of_one(overview));
            }
            bands.push((band, said.map));
        }
        let unit_m = bands[0].0.units.scale.abs();
        let is_decoded_whole = tileset::is_decoded_whole(&bands);
        let (full, map) = tileset::join(bands, crs.as_ref())?;

        let (crs, map) = guesses::place(&full, (crs, map), settings, radius_m, &mut notes)?;
        let coordinate_system = crs.name.clone();
        let placement =
            Placement::new(crs, map, full.size).map_err(|cause| Error::input(settings.file.display(), cause))?;
        let info = ElevationInfo {
            format,
            size: full.size.as_uvec2().into(),
            coordinate_system,
            bounds: placement.bounds,
            range_m: [0.0; 2],
            voids: 0,
            radius_m: body_m.filter(|radius_m| !(6.35e6..6.39e6).contains(radius_m)),
            assumptions: notes.into(),
        };
        Ok(Self { full, overviews, placement, unit_m, is_decoded_whole, sentinels, info })
    }
}
