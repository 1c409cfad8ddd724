//! Pictures in Web Mercator's grid, from a template or an archive.

use std::sync::Arc;

use glam::IVec2;
use image::{DynamicImage, GenericImageView};

use super::archive::Archive;
use super::origin::Location;
use super::tile_pyramid::{Projection, Scheme, TilePyramid};
use crate::base::bitmap;
use crate::base::math::direction_at;
use crate::geodata::band::Outcome;
use crate::geodata::info::Assumptions;
use crate::geodata::pixel::Pixel;
use crate::geodata::plane::Plane;
use crate::geodata::settings::{MAX_ZOOM, TILE_SIZES};
use crate::geodata::{Encoding, LayerSettings};
use crate::{Result, net};

const USUAL_MAX_ZOOM: u32 = 17;
const USUAL_SIDE: u32 = 256;
const PLACEHOLDERS: [&str; 4] = ["{z}", "{x}", "{y}", "{-y}"];

pub enum Store {
    Template,
    Archive(Arc<Archive>),
}

/// With what their source says of them, which the layer's keys overrule.
pub struct WebTiles {
    pub location: Location,
    pub store: Store,
    /// The least and the greatest.
    pub zooms: [Option<u32>; 2],
    pub bounds: Option<[f64; 4]>,
    pub side: Option<u32>,
    pub credit: Option<String>,
    pub encoding: Option<Encoding>,
}

impl WebTiles {
    pub fn of_template(location: Location) -> Result<Self> {
        location.check_template(&[&["{z}"], &["{x}"], &["{y}", "{-y}"]], &PLACEHOLDERS)?;
        let mut tiles = Self {
            location,
            store: Store::Template,
            zooms: [None; 2],
            bounds: None,
            side: None,
            credit: None,
            encoding: None,
        };
        if matches!(tiles.location, Location::Disk(_)) {
            let found = Vec::from_iter((0..=MAX_ZOOM).filter(|&zoom| tiles.files_at(zoom).next().is_some()));
            found.first().ok_or_else(|| tiles.location.blame("no file matches it"))?;
            tiles.zooms = [found.first().copied(), found.last().copied()];
        }
        Ok(tiles)
    }

    /// What `judge` makes of the first zoom and tile that it makes anything of, looking at a few from the finest zoom up, or
    /// from the coarsest down.
    pub fn probe<T>(
        &self,
        settings: &LayerSettings,
        from_finest: bool,
        judge: impl Fn(u32, DynamicImage) -> Option<T>,
    ) -> Result<Option<T>> {
        let scheme = self.scheme(settings, USUAL_SIDE)?;
        let mut zooms = Vec::from_iter(scheme.levels.clone());
        if from_finest {
            zooms.reverse();
        }
        let [west, south, east, north] = scheme.bounds.unwrap_or_default();
        let middle = direction_at(0.5 * (south + north), west + 0.5 * (east - west).rem_euclid(360.0));
        let place = |zoom: u32| {
            (scheme.projection.place(middle) * f64::from(1 << zoom)).as_ivec2().min(IVec2::splat((1 << zoom) - 1))
        };
        let read = |zoom| match (&self.store, &self.location) {
            (Store::Template, Location::Disk(_)) => {
                self.files_at(zoom).next().map(|file| bitmap::open(&file)).transpose()
            }
            _ => self.read(zoom, place(zoom), decode),
        };
        // The first is likely to be there. The rest are asked for together.
        for zooms in [&zooms[..1], &zooms[1..]] {
            let found = net::patiently(|| {
                Vec::from_iter(zooms.iter().map(|&zoom| read(zoom))).into_iter().collect::<Result<Vec<_>>>()
            })?;
            if let Some(verdict) = zooms.iter().zip(found).find_map(|(&zoom, picture)| judge(zoom, picture?)) {
                return Ok(Some(verdict));
            }
        }
        Ok(None)
    }

    pub fn into_pyramid<P: Pixel>(
        self,
        settings: &LayerSettings,
        notes: &mut Assumptions,
        pixels: impl Fn(DynamicImage) -> Outcome<Vec<P>> + Send + Sync + 'static,
    ) -> Result<TilePyramid<P>> {
        let side = match settings.tile_size.or(self.side) {
            None => self.probe(settings, false, |_, picture| Some(picture.width()))?,
            given => given,
        };
        if side.is_none() {
            notes.add(format!(
                "its tiles have {USUAL_SIDE} pixels a side, as none was found to measure; `tile_size` sets that"
            ));
        }
        if settings.max_zoom.or(self.zooms[1]).is_none() {
            notes.add(format!("it may have tiles down to zoom {USUAL_MAX_ZOOM}; `max_zoom` sets that"));
        }
        let side = side.unwrap_or(USUAL_SIDE);
        let (scheme, credit) = (self.scheme(settings, side)?, self.credit.clone());
        let format = match self.store {
            Store::Template => "web tiles",
            Store::Archive(_) => "PMTiles",
        };
        let format =
            format!("{format} of {side} pixels, from zoom {} to {}", scheme.levels.start(), scheme.levels.end());
        let plane = move |bytes: &[u8]| match decode(bytes)? {
            picture if picture.dimensions() == (side, side) => {
                Ok(Plane { size: IVec2::splat(side as i32), values: pixels(picture)?, wraps: false })
            }
            other => Err(format!(
                "it has {} x {} pixels, and not {side} a side. `tile_size` sets that",
                other.width(),
                other.height()
            )),
        };
        let name = self.location.to_string();
        Ok(TilePyramid::new(scheme, name, format, credit, move |zoom, place| self.read(zoom, place, &plane)))
    }

    fn scheme(&self, settings: &LayerSettings, side: u32) -> Result<Scheme> {
        let least = settings.min_zoom.or(self.zooms[0]).unwrap_or(0);
        let most = settings.max_zoom.or(self.zooms[1]).unwrap_or(USUAL_MAX_ZOOM.max(least)).min(MAX_ZOOM);
        if least > most {
            return Err(self.location.blame(format!("its least zoom, {least}, is above its greatest, {most}")));
        }
        if !TILE_SIZES.contains(&side) {
            let cause = format!(
                "its tiles have {side} pixels a side, and the limits are {} and {}",
                TILE_SIZES.start(),
                TILE_SIZES.end()
            );
            return Err(self.location.blame(cause));
        }
        let bounds = settings.bounds.or(self.bounds);
        Ok(Scheme::new(Projection::WebMercator, least..=most, side as i32, bounds))
    }

    fn read<T>(&self, zoom: u32, place: IVec2, decode: impl Fn(&[u8]) -> Outcome<T>) -> Result<Option<T>> {
        if let Store::Archive(archive) = &self.store {
            let tile = archive.tile(zoom, place).and_then(|bytes| bytes.map(|it| decode(&it)).transpose());
            return tile.map_err(|cause| self.location.blame(format!("tile {zoom}/{}/{}: {cause}", place.x, place.y)));
        }
        let values = [zoom as i32, place.x, place.y, (1 << zoom) - 1 - place.y];
        match self.location.filled(&Vec::from_iter(PLACEHOLDERS.into_iter().zip(values.map(|it| it.to_string())))) {
            Location::Server(client, address) => client.get(&address, decode),
            ref tile @ Location::Disk(ref path) => match std::fs::read(path) {
                Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => Ok(None),
                Err(cause) => Err(tile.blame(format!("cannot read it: {cause}"))),
                Ok(bytes) => decode(&bytes).map(Some).map_err(|cause| tile.blame(cause)),
            },
        }
    }

    /// For a template on disk.
    fn files_at(&self, zoom: u32) -> impl Iterator<Item = std::path::PathBuf> + use<> {
        let pattern = glob::Pattern::escape(&self.location.to_string()).replace("{z}", &zoom.to_string());
        let pattern = PLACEHOLDERS.iter().fold(pattern, |pattern, word| pattern.replace(word, "[0-9]*"));
        glob::glob(&pattern).into_iter().flatten().flatten()
    }
}

fn decode(bytes: &[u8]) -> Outcome<DynamicImage> {
    bitmap::from_bytes(bytes).map(|(picture, _)| picture)
}
