//! What a planet's layers are, whatever they hold: whom to credit, what is wrong, and fetching them ahead of time.

use std::f64::consts::PI;

use glam::DVec3;

use super::layers::HeightLayer;
use crate::base::math::direction_at;
use crate::geodata::{Classes, LayerSettings, Scheme};
use crate::lattice::{RHOMBI, Square};
use crate::net::{self, Downloads};
use crate::world::tiles::{ImageryLayer, ImageryLayers, SampledTile};
use crate::{Error, Planet, Region, Result, Shot};

/// The highest ground shows from this far past the horizon.
const BEYOND_HORIZON_RAD: f64 = 0.055;
/// For the credits, a picture is taken to be as sharp as this.
const PIXELS_PER_RADIAN: f64 = 2000.0;
/// A file's blocks are no smaller than this.
const BLOCK_PIXELS: f64 = 256.0;
/// A fill samples each tile about this often along a side, and asks for no more tiles than this.
const SAMPLES_A_SIDE: f64 = 4.0;
const MAX_FILLED_TILES: f64 = 100_000.0;

type Sample<'a> = Box<dyn Fn(&[DVec3], f64) -> Result<()> + 'a>;

struct Stream<'a> {
    settings: LayerSettings,
    footprint: Region,
    /// If it is tiles.
    scheme: Option<&'a Scheme>,
    /// What its source asks for, and what it seems to have wrong.
    credit: Option<&'a str>,
    warning: Option<String>,
    /// Reads what samples so many radians apart need.
    sample: Sample<'a>,
    finest_rad: f64,
}

macro_rules! of_tiles {
    ($settings:expr, $pyramid:expr, $sampled:expr) => {
        Stream {
            settings: $settings,
            footprint: $pyramid.scheme.footprint(),
            scheme: Some(&$pyramid.scheme),
            credit: $pyramid.credit.as_deref(),
            warning: $pyramid.warning(),
            sample: Box::new(|directions, spacing_rad| $sampled.samples(directions, spacing_rad).map(drop)),
            finest_rad: 0.0,
        }
    };
}

fn of_files<'a>(settings: LayerSettings, placement: &crate::geodata::Placement, sample: Sample<'a>) -> Stream<'a> {
    Stream {
        settings,
        footprint: placement.footprint,
        scheme: None,
        credit: None,
        warning: None,
        sample,
        finest_rad: placement.pixel_rad,
    }
}

impl Planet {
    /// The credits of the layers that a shot may show. The terms of most data ask that they be shown with it.
    pub fn credits(&self, shot: &Shot) -> Result<Vec<String>> {
        let (imagery, (up, distance_m)) = (self.imagery(&|_, _| {})?, shot.camera.position.normalize_and_length());
        let horizon_rad = (self.radius_m() / distance_m).min(1.0).acos() + BEYOND_HORIZON_RAD;
        let height_rad = (distance_m / self.radius_m() - 1.0 - 0.5 * BEYOND_HORIZON_RAD.powi(2)).max(1e-9);
        let spacing_rad = height_rad * (0.5 * shot.camera.fov_deg).to_radians().tan() / PIXELS_PER_RADIAN;
        let is_seen = |it: &Stream| {
            it.footprint.centre.angle_between(up) < it.footprint.radius_rad + horizon_rad
                && it
                    .scheme
                    .is_none_or(|scheme| scheme.blend(scheme.wanted_level(up, spacing_rad)).iter().any(|it| it.1 > 0.0))
        };
        let mut credits = Vec::new();
        for stream in self.streams(&imagery).into_iter().filter(is_seen) {
            let credit = stream.settings.credit.or(stream.credit.map(str::to_owned));
            credits.extend(credit.filter(|it| !it.is_empty() && !credits.contains(it)));
        }
        Ok(credits)
    }

    /// Waits for all that a renderer's first frame will need from servers. Another thread can do so beforehand.
    pub fn fetch_roots(&self) -> Result<()> {
        let (source, grid) = (self.drawn_tile_source()?, self.grid());
        let sample = |rhombus| SampledTile::new(&source, &grid, Square::root(rhombus)).map(drop);
        net::patiently(|| Vec::from_iter((0..RHOMBI).map(sample)).into_iter().collect::<Result<()>>())?;
        self.clouds().map(drop)
    }

    /// How the downloads of its layers are going.
    pub fn downloads(&self) -> Downloads {
        self.0.client.downloads()
    }

    /// Whether any of its layers is on a server, or is tiles.
    #[doc(hidden)]
    pub fn is_streamed(&self) -> bool {
        self.0.is_streamed
    }

    #[doc(hidden)]
    pub fn stream_warnings(&self) -> Vec<String> {
        if !self.is_streamed() {
            return Vec::new();
        }
        let imagery = self.0.imagery.get().cloned().unwrap_or_default();
        let not_cached =
            self.downloads().not_cached.map(|cause| format!("Downloads are not all being cached: {cause}."));
        self.streams(&imagery).into_iter().filter_map(|it| it.warning).chain(not_cached).collect()
    }

    /// Fetches what any view from within some bounds needs, down to samples `finest_m` apart. A picture uses samples of
    /// one spacing out to `reach` of them from the eye. `progress` is told the share that is done.
    #[doc(hidden)]
    pub fn fill_cache(&self, bounds: [f64; 4], finest_m: f64, reach: f64, progress: impl Fn(f64)) -> Result<()> {
        let (imagery, grid) = (self.imagery(&|_, _| {})?, self.grid());
        let streams = self.streams(&imagery);
        let mut rows = Vec::new();
        for stream in streams.iter().filter(|it| it.scheme.is_some() || net::is_url(&it.settings.file)) {
            let nearest_the_equator = direction_at(0.0f64.clamp(bounds[1], bounds[3]), 0.0);
            for level in 0..=grid.finest_tile_level {
                let spacing_rad = grid.spacing_m(level) / self.radius_m();
                let step_rad =
                    (spacing_rad * stream.scheme.map_or(BLOCK_PIXELS, |it| it.side.into()) / SAMPLES_A_SIDE).min(0.1);
                rows.extend(rows_round(bounds, reach * spacing_rad, step_rad).map(|row| (stream, spacing_rad, row)));
                let tiles = rows.iter().map(|it| f64::from(it.2.count)).sum::<f64>() / SAMPLES_A_SIDE.powi(2);
                if tiles > MAX_FILLED_TILES {
                    let cause = format!(
                        "it would take more than the limit of {MAX_FILLED_TILES} tiles. Make it smaller, or give --spacing"
                    );
                    return Err(Error::input("region", cause));
                }
                let is_finest =
                    |it: &Scheme| it.wanted_level(nearest_the_equator, spacing_rad) > f64::from(*it.levels.end()) + 1.0;
                if grid.spacing_m(level) <= finest_m || stream.scheme.map_or(spacing_rad < stream.finest_rad, is_finest)
                {
                    break;
                }
            }
        }
        // A few rows at once keep every connection busy.
        let mut done = 0;
        for alike in rows.chunk_by(|p, q| std::ptr::eq(p.0, q.0) && p.1 == q.1) {
            let directions = Vec::from_iter(alike.iter().flat_map(|it| it.2.directions()));
            for batch in directions.chunks(256) {
                net::patiently(|| (alike[0].0.sample)(batch, alike[0].1))?;
            }
            done += alike.len();
            progress(done as f64 / rows.len() as f64);
        }
        Ok(())
    }

    fn streams<'a>(&'a self, imagery: &'a ImageryLayers) -> Vec<Stream<'a>> {
        let settings = self.settings();
        let heights = self.0.height_layers.iter().zip(&settings.terrain.layer).map(|(layer, own)| match layer {
            HeightLayer::Tiles(tiles) => of_tiles!(own.clone(), tiles.pyramid, tiles),
            HeightLayer::Files(raster) => of_files(
                own.clone(),
                &raster.placement,
                Box::new(|directions, spacing_rad| {
                    let mut sampler = raster.sampler(spacing_rad);
                    directions.iter().try_for_each(|&up| sampler.sample(up, false).map(drop))
                }),
            ),
        });
        let colours = imagery.layers.iter().zip(&settings.surface.imagery).map(|(layer, own)| match layer {
            ImageryLayer::Tiles(tiles) => of_tiles!(own.as_layer(), tiles.pyramid, tiles),
            ImageryLayer::Files(files) => of_files(
                own.as_layer(),
                &files.placement,
                Box::new(|directions, spacing_rad| {
                    let mut sampler = files.sampler(spacing_rad);
                    directions.iter().try_for_each(|&up| sampler.colour(sampler.pixel(up)).map(drop))
                }),
            ),
        });
        let cover =
            self.0.cover.iter().flat_map(|it| &it.layers).zip(&settings.surface.land_cover).map(|(layer, own)| {
                match layer {
                    Classes::Tiles(pyramid, _) => of_tiles!(own.as_layer(), pyramid, layer),
                    Classes::Files(files) => of_files(
                        own.as_layer(),
                        &files.placement,
                        Box::new(|directions, spacing_rad| layer.samples(directions, spacing_rad).map(drop)),
                    ),
                }
            });
        heights.chain(colours).chain(cover).collect()
    }
}

/// Places along a parallel, in degrees.
struct Row {
    latitude: f64,
    west: f64,
    span: f64,
    count: u32,
}

impl Row {
    fn directions(&self) -> impl Iterator<Item = DVec3> {
        (0..=self.count)
            .map(|index| direction_at(self.latitude, self.west + self.span * f64::from(index) / f64::from(self.count)))
    }
}

/// Rows of places no more than `step_rad` apart, over some bounds and a margin round them.
fn rows_round([west, south, east, north]: [f64; 4], margin_rad: f64, step_rad: f64) -> impl Iterator<Item = Row> {
    let (margin, step) = (margin_rad.min(PI).to_degrees(), step_rad.to_degrees());
    let (south, north) = ((south - margin).max(-90.0), (north + margin).min(90.0));
    let (rows, span) = (
        ((north - south) / step).ceil().clamp(1.0, 1e6) as u32,
        if east < west { east + 360.0 - west } else { east - west },
    );
    (0..=rows).map(move |index| {
        let latitude = south + (north - south) * f64::from(index) / f64::from(rows);
        let cosine = latitude.to_radians().cos().max(0.08);
        let aside = (margin / cosine).min(0.5 * (360.0 - span).max(0.0));
        Row {
            latitude,
            west: west - aside,
            span: span + 2.0 * aside,
            count: ((span + 2.0 * aside) * cosine / step).ceil().max(1.0) as u32,
        }
    })
}
