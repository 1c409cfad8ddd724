//! PMTiles: all of a pyramid's tiles in one file.

use std::path::PathBuf;
use std::sync::Arc;

use glam::IVec2;
use pmtiles::{
    AsyncBackend, AsyncPmTilesReader, BackendResponse, DirEntry, Directory, DirectoryCache, PmtError, PmtResult,
    TileCoord, TileId, TileType,
};
use pollster::block_on;

use super::origin::Location;
use super::tilejson::credit_and_encoding;
use super::web_tiles::{Store, WebTiles};
use crate::Result;
use crate::geodata::band::Outcome;
use crate::geodata::cache::Shelf;
use crate::geodata::formats::read_part;
use crate::net::{self, RemoteFile};

/// For a tile, a directory or the metadata.
const MAX_PART_BYTES: usize = 16 << 20;

#[derive(Clone)]
pub enum Bytes {
    Disk(PathBuf),
    Server(RemoteFile),
}

/// The crate is asynchronous, and this never is.
impl AsyncBackend for Bytes {
    async fn read(&self, offset: u64, length: usize) -> PmtResult<BackendResponse> {
        let bytes = match self {
            _ if length > MAX_PART_BYTES => {
                Err(format!("it has a part that is larger than the limit of {} MiB", MAX_PART_BYTES >> 20))
            }
            Self::Server(file) => file.read(offset, length as u64).map_err(|fault| fault.to_string()),
            Self::Disk(path) => path
                .metadata()
                .map_err(|cause| format!("cannot open it: {cause}"))
                .and_then(|found| read_part(path, offset, found.len().saturating_sub(offset).min(length as u64))),
        };
        Ok(BackendResponse::new(bytes.map_err(std::io::Error::other)?.into()))
    }
}

/// The leaf directories that were used lately.
struct Leaves(Shelf);

impl DirectoryCache for Leaves {
    async fn get_dir_entry_or_insert(
        &self,
        offset: u64,
        tile: TileId,
        read: impl Future<Output = PmtResult<Directory>> + Send,
    ) -> PmtResult<Option<DirEntry>> {
        let read = || block_on(read).map_err(|fault| crate::Error::System(explain(fault)));
        let leaf =
            self.0.get_any(IVec2::new(offset as i32, (offset >> 32) as i32), Directory::get_approx_byte_size, read);
        Ok(leaf.map_err(std::io::Error::other)?.find_tile_id(tile).copied())
    }
}

pub struct Archive(AsyncPmTilesReader<Bytes, Leaves>);

pub fn open(location: &Location, bytes: Bytes) -> Result<WebTiles> {
    net::patiently(|| {
        let reader = block_on(AsyncPmTilesReader::try_from_cached_source(bytes.clone(), Leaves(Shelf::streamed())));
        let reader = reader.map_err(|fault| location.blame(explain(fault)))?;
        let (credit, encoding) = credit_and_encoding(&block_on(reader.get_metadata()).unwrap_or_default());
        let header = reader.get_header();
        if !matches!(header.tile_type, TileType::Png | TileType::Jpeg | TileType::Webp | TileType::Unknown) {
            return Err(location.blame("its tiles are not PNG, JPEG or WebP pictures"));
        }
        let zooms = [header.min_zoom, header.max_zoom].map(|zoom| Some(zoom.into()));
        let bounds = Some([header.min_longitude, header.min_latitude, header.max_longitude, header.max_latitude]);
        let store = Store::Archive(Arc::new(Archive(reader)));
        Ok(WebTiles { location: location.clone(), store, zooms, bounds, side: None, credit, encoding })
    })
}

impl Archive {
    pub fn tile(&self, zoom: u32, place: IVec2) -> Outcome<Option<Vec<u8>>> {
        let coord = TileCoord::new(zoom as u8, place.x as u32, place.y as u32).map_err(explain)?;
        Ok(block_on(self.0.get_tile_decompressed(coord)).map_err(explain)?.map(Vec::from))
    }
}

fn explain(fault: PmtError) -> String {
    match fault {
        PmtError::Reading(cause) => cause.to_string(),
        PmtError::InvalidMagicNumber => "it is not a PMTiles archive".into(),
        PmtError::UnsupportedPmTilesVersion => "only version 3 of PMTiles is read. `pmtiles convert` makes that".into(),
        PmtError::UnsupportedCompression(kind) => format!("its compression, {kind:?}, is not supported"),
        PmtError::UnexpectedNumberOfBytesReturned(..) => "it ends early. Was the download cut short?".into(),
        fault => format!("it is corrupt: {fault}"),
    }
}
