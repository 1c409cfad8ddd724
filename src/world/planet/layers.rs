//! Opening a scene's layers of heights, and stacking them into one source.

use std::sync::Arc;

use crate::geodata::{EARTH_RADIUS_M, Opening, Origin, Placement, Raster, StreamedHeights};
use crate::net::Client;
use crate::world::height::{Layered, Streamed};
use crate::world::scene::{Base, Settings};
use crate::{ElevationInfo, Error, HeightSource, Result};

/// No dry land is as deep as this.
const SEA_BED_M: f64 = -500.0;

#[derive(Clone)]
pub enum HeightLayer {
    Files(Arc<Raster>),
    Tiles(Arc<StreamedHeights>),
}

/// What a stack is made with.
#[derive(Clone, Copy)]
pub struct Stacking {
    pub radius_m: f64,
    pub seed: u64,
    pub detail: f64,
    pub has_coasts: bool,
}

/// From the lowest up.
pub fn open(settings: &Settings, client: &Client, opening: &Opening, has_own_base: bool) -> Result<Vec<HeightLayer>> {
    let terrain = &settings.terrain;
    let is_of_the_earth = settings.planet.radius.is_none_or(|radius_m| (radius_m / EARTH_RADIUS_M - 1.0).abs() < 0.01);
    // Web tiles go on to the poles, unless something lies under them that has poles of its own.
    let mut has_poles = terrain.base != Base::Flat || has_own_base;
    let open = |(index, layer)| {
        let opened = match Origin::of(layer, client)? {
            Origin::Tiled(tiled) => {
                let mut tiles = StreamedHeights::open(tiled, layer, is_of_the_earth)?;
                tiles.has_caps = !has_poles;
                HeightLayer::Tiles(Arc::new(tiles))
            }
            Origin::Files(remote) => {
                let raster = Raster::open(layer, &opening.of(remote.as_ref()))?;
                has_poles |= raster.info.bounds[1] < -89.0 || raster.info.bounds[3] > 89.0;
                // A later layer's surroundings would hide real ground.
                HeightLayer::Files(Arc::new(if terrain.extend_edges && index == 0 {
                    raster.extended()?
                } else {
                    raster
                }))
            }
        };
        Ok(opened)
    };
    terrain.layer.iter().enumerate().map(open).collect()
}

pub fn stack(
    base: Arc<dyn HeightSource>,
    layers: &[HeightLayer],
    Stacking { radius_m, seed, detail, has_coasts }: Stacking,
) -> Arc<dyn HeightSource> {
    layers.iter().fold(base, |under, layer| match layer.clone() {
        HeightLayer::Files(raster) => Arc::new(Layered::new(under, raster, radius_m, seed, detail, has_coasts)),
        HeightLayer::Tiles(tiles) => Arc::new(Streamed::new(under, tiles, radius_m, seed, detail, has_coasts)),
    })
}

/// Refuses ground that would reach towards the planet's centre.
pub fn check_depths(settings: &Settings, layers: &[HeightLayer], radius_m: f64) -> Result<()> {
    let is_too_deep =
        |layer: &HeightLayer| matches!(layer, HeightLayer::Files(it) if it.info.range_m[0] < -0.5 * radius_m);
    layers.iter().position(is_too_deep).map_or(Ok(()), |index| {
        let cause =
            format!("it goes down to {} m, on a planet of radius {radius_m} m", layers[index].info().range_m[0]);
        Err(Error::input(settings.terrain.layer[index].shown().file.display(), cause))
    })
}

impl HeightLayer {
    pub fn info(&self) -> &ElevationInfo {
        match self {
            Self::Files(raster) => &raster.info,
            Self::Tiles(tiles) => &tiles.info,
        }
    }

    /// `None` for tiles that may be anywhere.
    pub fn placement(&self) -> Option<Placement> {
        match self {
            Self::Files(raster) => Some(raster.placement.clone()),
            Self::Tiles(tiles) => tiles.pyramid.scheme.placement(),
        }
    }

    /// A hollow in a regional layer is no ocean. Tiles of the whole Earth have one.
    pub fn has_sea(&self) -> bool {
        match self {
            Self::Files(raster) => raster.info.range_m[0] < SEA_BED_M,
            Self::Tiles(tiles) => tiles.is_of_the_earth && tiles.pyramid.scheme.bounds.is_none(),
        }
    }
}
