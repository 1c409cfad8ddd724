//! TileJSON: a template, and what its server says of it.

use std::path::Path;

use serde::Deserialize;

use super::origin::Location;
use super::web_tiles::WebTiles;
use crate::Result;
use crate::base::text::{decode_text, read_lossy};
use crate::geodata::Encoding;
use crate::net::{Address, Client, RemoteFile, is_url};

const MAX_BYTES: u64 = 16 << 20;

#[derive(Default, Deserialize)]
#[serde(default)]
struct Description {
    tiles: Vec<String>,
    scheme: Option<String>,
    minzoom: Option<u32>,
    maxzoom: Option<u32>,
    bounds: Option<[f64; 4]>,
    #[serde(rename = "tileSize")]
    tile_size: Option<u32>,
}

pub fn is_one(file: &Path) -> bool {
    read_lossy(file, MAX_BYTES).is_ok_and(|text| text.contains("\"tiles\"") && !text.contains("\"coordinates\""))
}

pub fn open(location: &Location, client: &Client) -> Result<WebTiles> {
    let Location::Disk(file) = location else { unreachable!("it is on disk") };
    parse(location, &read_lossy(file, MAX_BYTES)?, |template| {
        Ok(match is_url(template.as_ref()) {
            true => Location::Server(client.clone(), Address::literal(template)?),
            false => Location::Disk(file.with_file_name(template)),
        })
    })
}

/// Whatever it names is on a server too.
pub fn open_remote(location: &Location, file: &RemoteFile, client: &Client) -> Result<WebTiles> {
    let text = decode_text(&file.read(0, file.length().min(MAX_BYTES))?).map_err(|cause| location.blame(cause))?;
    let tiles = parse(location, &text, |template| Ok(Location::Server(client.clone(), file.address().join(template)?)));
    tiles.inspect_err(|_| file.discard())
}

fn parse(location: &Location, text: &str, locate: impl Fn(&str) -> Result<Location>) -> Result<WebTiles> {
    let said: Description = serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(text))
        .map_err(|fault| location.blame(format!("it is not TileJSON: {fault}")))?;
    let template = said.tiles.first().ok_or_else(|| location.blame("it is not TileJSON: it lists no `tiles`"))?;
    let template =
        if said.scheme.as_deref() == Some("tms") { template.replace("{y}", "{-y}") } else { template.clone() };
    let mut tiles = WebTiles::of_template(locate(&template)?)?;
    (tiles.zooms, tiles.bounds) = ([said.minzoom, said.maxzoom], said.bounds);
    // It is the size that they are shown at, which is half of their own if they are made for dense screens.
    tiles.side = said.tile_size.filter(|_| !template.contains("@2x"));
    (tiles.credit, tiles.encoding) = credit_and_encoding(text);
    Ok(tiles)
}

/// From TileJSON, or from PMTiles' metadata.
pub fn credit_and_encoding(json: &str) -> (Option<String>, Option<Encoding>) {
    let said: serde_json::Value = serde_json::from_str(json).unwrap_or_default();
    let encoding = match said["encoding"].as_str() {
        Some("terrarium") => Some(Encoding::Terrarium),
        Some("mapbox") => Some(Encoding::TerrainRgb),
        _ => None,
    };
    (said["attribution"].as_str().map(plain_text).filter(|it| !it.is_empty()), encoding)
}

/// An attribution is HTML.
fn plain_text(html: &str) -> String {
    let parts = html
        .split('<')
        .enumerate()
        .map(|(index, part)| part.split_once('>').filter(|_| index > 0).map_or(part, |it| it.1));
    let entities =
        [("&copy;", "©"), ("&nbsp;", " "), ("&mdash;", "—"), ("&ndash;", "–"), ("&quot;", "\""), ("&amp;", "&")];
    let text = entities.iter().fold(String::from_iter(parts), |text, (name, letter)| text.replace(name, letter));
    Vec::from_iter(text.split(|it: char| it.is_whitespace() || it.is_control()).filter(|it| !it.is_empty())).join(" ")
}
