//! What a layer's `file` is: files on disk, one file on a server, or tiles.

use std::io::Read;
use std::path::{Path, PathBuf};

use image::DynamicImage;

use super::archive::{self, Bytes};
use super::corner_grid::{self, GridReader};
use super::tile_pyramid::TilePyramid;
use super::tilejson;
use super::web_tiles::WebTiles;
use crate::geodata::LayerSettings;
use crate::geodata::band::Outcome;
use crate::geodata::formats::{has_ending, is_tiff};
use crate::geodata::info::Assumptions;
use crate::geodata::pixel::Pixel;
use crate::net::{Address, Client, RemoteFile, is_url};
use crate::{Error, Result};

pub enum Origin {
    /// On disk, or else one GeoTIFF on a server.
    Files(Option<RemoteFile>),
    Tiled(Tiled),
}

pub enum Tiled {
    Web(WebTiles),
    Grid(Location),
}

/// A file or a template for many.
#[derive(Clone)]
pub enum Location {
    Disk(PathBuf),
    Server(Client, Address),
}

/// Whether a layer's `file` is on a server, or is tiles that are read as they are needed.
pub fn is_streamed(file: &Path) -> bool {
    is_url(file) || !file.exists() && template_kind(&file.to_string_lossy()).is_some() || local_kind(file).is_some()
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Template,
    Grid,
    Archive,
    TileJson,
    Tiff,
}

fn template_kind(name: &str) -> Option<Kind> {
    let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
    match () {
        () if has(&["{lat}", "{lon}"]) => Some(Kind::Grid),
        () if has(&["{z}", "{x}", "{y}", "{-y}"]) => Some(Kind::Template),
        () => None,
    }
}

fn kind_of(start: &[u8]) -> Option<Kind> {
    match start.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(start).trim_ascii_start() {
        _ if is_tiff(start) => Some(Kind::Tiff),
        _ if start.starts_with(b"PMTiles") => Some(Kind::Archive),
        [b'{', ..] => Some(Kind::TileJson),
        _ => None,
    }
}

fn local_kind(file: &Path) -> Option<Kind> {
    let mut start = Vec::new();
    std::fs::File::open(Some(file).filter(|it| it.is_file())?).ok()?.take(16).read_to_end(&mut start).ok()?;
    match kind_of(&start) {
        Some(Kind::Archive) => Some(Kind::Archive),
        _ if has_ending(file, &["json", "tilejson"]) && tilejson::is_one(file) => Some(Kind::TileJson),
        _ => has_ending(file, &["pmtiles"]).then_some(Kind::Archive),
    }
}

impl Origin {
    /// A template makes no request yet.
    pub fn of(settings: &LayerSettings, client: &Client) -> Result<Self> {
        let (file, name) = (&settings.file, settings.file.to_string_lossy());
        let location = match is_url(file) {
            true => Location::Server(client.clone(), Address::new(&name)?),
            false => Location::Disk(file.clone()),
        };
        let origin = match (template_kind(&name).filter(|_| !file.exists()), &location) {
            (Some(Kind::Grid), _) => Self::Tiled(Tiled::Grid(location.clone())),
            (Some(_), _) => Self::Tiled(Tiled::Web(WebTiles::of_template(location.clone())?)),
            (None, Location::Disk(_)) => match local_kind(file) {
                Some(Kind::Archive) => Self::Tiled(Tiled::Web(archive::open(&location, Bytes::Disk(file.clone()))?)),
                Some(_) => Self::Tiled(Tiled::Web(tilejson::open(&location, client)?)),
                None => Self::Files(None),
            },
            (None, Location::Server(_, address)) => {
                let unknown =
                    "it is not a GeoTIFF, a PMTiles archive or TileJSON. Any other format has to be downloaded first";
                let remote = RemoteFile::open(client, address, |start| kind_of(start).map(drop).ok_or(unknown.into()))?;
                let remote = remote
                    .ok_or_else(|| location.blame("the server has no such file"))
                    .inspect_err(|_| RemoteFile::forget(client, address))?;
                match kind_of(remote.start()) {
                    Some(Kind::Tiff) => Self::Files(Some(remote)),
                    Some(Kind::Archive) => Self::Tiled(Tiled::Web(
                        archive::open(&location, Bytes::Server(remote.clone())).inspect_err(|_| remote.discard())?,
                    )),
                    _ => Self::Tiled(Tiled::Web(tilejson::open_remote(&location, &remote, client)?)),
                }
            }
        };
        origin.check_keys(settings).map_err(|cause| location.blame(cause)).map(|()| origin)
    }

    fn check_keys(&self, it: &LayerSettings) -> Outcome<()> {
        let (is_web, is_grid) =
            (matches!(self, Self::Tiled(Tiled::Web(_))), matches!(self, Self::Tiled(Tiled::Grid(_))));
        let is_local = matches!(self, Self::Files(None));
        let keys = [
            ("min_zoom", it.min_zoom.is_some(), is_web),
            ("max_zoom", it.max_zoom.is_some(), is_web),
            ("tile_size", it.tile_size.is_some(), is_web),
            ("grid_degrees", it.grid_degrees.is_some(), is_grid),
            ("sea", it.sea.is_some(), is_web || is_grid),
            ("also", !it.also.is_empty(), is_local),
            ("crs", it.crs.is_some(), !is_web && !is_grid),
            ("range", it.range.is_some(), !is_web),
            ("width", it.width.is_some(), is_local),
            ("height", it.height.is_some(), is_local),
            ("sample", it.sample.is_some(), is_local),
            ("byte_order", it.byte_order.is_some(), is_local),
        ];
        let kind = if is_web {
            "web tiles"
        } else if is_grid {
            "a grid of files"
        } else {
            "a single file"
        };
        match keys.iter().find(|(_, is_given, applies)| *is_given && !applies) {
            Some((key, ..)) => Err(format!("`{key}` does not apply to {kind}")),
            None => Ok(()),
        }
    }
}

impl Tiled {
    /// `picture` makes the pixels of a web tile, and `reader` those of a grid's file.
    pub fn into_pyramid<P: Pixel>(
        self,
        settings: &LayerSettings,
        notes: &mut Assumptions,
        picture: impl Fn(DynamicImage) -> Outcome<Vec<P>> + Send + Sync + 'static,
        reader: GridReader<P>,
    ) -> Result<TilePyramid<P>> {
        match self {
            Self::Web(tiles) => tiles.into_pyramid(settings, notes, picture),
            Self::Grid(location) => corner_grid::pyramid(location, settings, reader),
        }
    }
}

impl Location {
    pub fn blame(&self, cause: impl std::fmt::Display) -> Error {
        match self {
            Self::Disk(_) => Error::input(self, cause),
            Self::Server(_, address) => Error::input(self, address.hidden_in(&cause.to_string())),
        }
    }

    pub fn contains(&self, word: &str) -> bool {
        match self {
            Self::Disk(path) => path.to_string_lossy().contains(word),
            Self::Server(_, address) => address.url().contains(word),
        }
    }

    /// With each placeholder replaced.
    pub fn filled(&self, values: &[(&str, String)]) -> Self {
        let fill = |text: &str| values.iter().fold(text.to_owned(), |text, (name, value)| text.replace(name, value));
        match self {
            Self::Disk(path) => Self::Disk(fill(&path.to_string_lossy()).into()),
            Self::Server(client, address) => Self::Server(client.clone(), address.changed(fill)),
        }
    }

    /// Refuses a template that lacks a placeholder, or has one that is not `known`.
    pub fn check_template(&self, needed: &[&[&str]], known: &[&str]) -> Result<()> {
        if let Some(lacking) = needed.iter().find(|any| !any.iter().any(|word| self.contains(word))) {
            return Err(self.blame(format!("its template has no {}", lacking[0])));
        }
        match self.filled(&Vec::from_iter(known.iter().map(|word| (*word, String::new())))) {
            rest @ Self::Server(..) if rest.contains("{") => {
                Err(self.blame(format!("only {} are filled in", known.join(", "))))
            }
            _ => Ok(()),
        }
    }
}

impl std::fmt::Display for Location {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Disk(path) => path.display().fmt(out),
            Self::Server(_, address) => address.fmt(out),
        }
    }
}
