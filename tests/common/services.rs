//! Stand-ins for the services of `real-earth`, each with the quirks of its original, over a made-up Earth.
// Each test uses its own part of this.
#![allow(dead_code)]

use std::collections::HashMap;
use std::f64::consts::PI;
use std::io::Cursor;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};
use std::time::Duration;

use image::ImageFormat;
use tiff_reader::constants::{Compression, PhotometricInterpretation};
use tiff_reader::{ColorMap, Tag, TagValue};
use tiff_writer::{ImageBuilder, TiffWriteSample, TiffWriter, WriteOptions};

use super::server::{Asked, Reply, Server};

/// The latitude and longitude of a round lake's middle, its radius in degrees, and its level.
pub const LAKE: [f64; 2] = [42.5, 1.5];
pub const LAKE_DEG: f64 = 0.01;
pub const LAKE_M: f64 = 700.0;
/// Of all the land.
pub const COLOUR: [u8; 3] = [96, 104, 52];
const COVER_SIDE: u32 = 3072;

/// Hills on every scale, and an ocean between 50° and 10° west.
pub fn ground_m(latitude: f64, longitude: f64) -> f64 {
    hills_m(waves(latitude), waves(longitude), latitude, longitude)
}

fn waves(degrees: f64) -> [f64; 4] {
    [6.0, 170.0, 2300.0, 15_000.0].map(|turns| (turns * degrees.to_radians()).sin())
}

fn hills_m(down: [f64; 4], across: [f64; 4], latitude: f64, longitude: f64) -> f64 {
    let hills_m: f64 = (0..4).map(|index| [200.0, 250.0, 190.0, 35.0][index] * down[index] * across[index]).sum();
    let basin = (1.0 - ((longitude + 30.0) / 24.0).powi(2)).max(0.0);
    let from_shore = (from_the_lake(latitude, longitude) / LAKE_DEG - 1.0).clamp(0.0, 3.0) / 3.0;
    let land_m = 900.0 + hills_m - 5000.0 * basin;
    (LAKE_M + 150.0 * from_shore) * (1.0 - from_shore) + land_m * from_shore
}

fn from_the_lake(latitude: f64, longitude: f64) -> f64 {
    ((latitude - LAKE[0]).powi(2) + (longitude - LAKE[1]).powi(2)).sqrt()
}

/// WorldCover's: the lake, and bands of trees and of grass, a twentieth of a degree each.
pub fn class(latitude: f64, longitude: f64) -> u8 {
    match from_the_lake(latitude, longitude) < LAKE_DEG {
        true => 80,
        false => [10, 30][(20.0 * latitude).floor().rem_euclid(2.0) as usize],
    }
}

/// The latitude and longitude of a place in the tiles of a zoom.
pub fn in_tiles(zoom: u32, x: f64, y: f64) -> (f64, f64) {
    let tiles = f64::from(1 << zoom);
    ((PI * (1.0 - 2.0 * y / tiles)).sinh().atan().to_degrees(), 360.0 * x / tiles - 180.0)
}

/// A Terrarium tile of `ground_m`, after `change` has been given each height and its latitude. NaN is black.
pub fn terrarium([zoom, x, y]: [u32; 3], side: u32, format: ImageFormat, change: impl Fn(f64, f64) -> f64) -> Vec<u8> {
    let along = |index: u32| (f64::from(index) + 0.5) / f64::from(side);
    let places =
        Vec::from_iter((0..side).map(|index| in_tiles(zoom, f64::from(x) + along(index), f64::from(y) + along(index))));
    let waves = Vec::from_iter(places.iter().map(|place| (waves(place.0), waves(place.1))));
    let pixel = |column: u32, row: u32| {
        let (column, row) = (column as usize, row as usize);
        let metres = change(hills_m(waves[row].0, waves[column].1, places[row].0, places[column].1), places[row].0);
        let [_, red, green, blue] = (32 * (8.0 * (metres + 32_768.0)).round() as u32).to_be_bytes();
        [red, green, blue].into()
    };
    encoded(&image::RgbImage::from_fn(side, side, pixel), format)
}

pub fn encoded(picture: &image::RgbImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    picture.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// A square tiled GeoTIFF with overviews, from its west, its north and its span in degrees. `value` is given the
/// latitude and longitude of each pixel's centre.
pub fn geotiff<T: TiffWriteSample + Copy>(
    side: u32,
    [west, north, span]: [f64; 3],
    dress: impl Fn(ImageBuilder) -> ImageBuilder,
    value: impl Fn(f64, f64) -> T,
) -> Vec<u8> {
    const BLOCK: u32 = 256;
    let mut writer = TiffWriter::new(Cursor::new(Vec::new()), WriteOptions::default()).unwrap();
    let sides = std::iter::successors(Some(side), |side| (*side > 400).then(|| side.div_ceil(2)));
    let mut add = |own: u32| {
        let image =
            dress(ImageBuilder::new(own, own).sample_type::<T>().tiles(BLOCK, BLOCK).compression(Compression::Deflate));
        let step = span / f64::from(own);
        let place = [(33_550, vec![step, step, 0.0]), (33_922, vec![0.0, 0.0, 0.0, west, north, 0.0])];
        let keys = Tag::new(34_735, TagValue::Short(vec![1, 1, 0, 2, 1024, 0, 1, 2, 2048, 0, 1, 4326]));
        let placed = place
            .into_iter()
            .fold(image.clone().tag(keys), |image, (code, values)| image.tag(Tag::new(code, TagValue::Double(values))));
        (writer.add_image(if own == side { placed } else { image.overview() }).unwrap(), own.div_ceil(BLOCK), step)
    };
    for (handle, across, step) in Vec::from_iter(sides.map(&mut add)) {
        for block in 0..across * across {
            let at = |first: u32, index: u32| step * (f64::from(first * BLOCK + index) + 0.5);
            let pixel =
                |index| value(north - at(block / across, index / BLOCK), west + at(block % across, index % BLOCK));
            writer.write_block(&handle, block as usize, &Vec::from_iter((0..BLOCK * BLOCK).map(pixel))).unwrap();
        }
    }
    writer.finish().unwrap().into_inner()
}

/// The three numbers that end a path.
pub fn numbers(path: &str) -> [u32; 3] {
    let mut parts = path.split('?').next().unwrap().rsplit(['/', '.']).skip(1).map(|part| part.parse().unwrap());
    let [last, middle, first] = [(); 3].map(|()| parts.next().unwrap());
    [first, middle, last]
}

fn mapterhorn(path: &str) -> Option<Vec<u8>> {
    let tile @ [zoom, x, y] = numbers(path);
    let (latitude, longitude) = in_tiles(zoom, f64::from(x) + 0.5, f64::from(y) + 0.5);
    let finest = if from_the_lake(latitude, longitude) < 0.05 { 13 } else { 12 };
    (zoom <= finest).then(|| terrarium(tile, 512, ImageFormat::WebP, |metres, _| metres.max(0.0)))
}

fn terrain_tiles(path: &str) -> Option<Vec<u8>> {
    let tile @ [zoom, ..] = numbers(path);
    let spoilt = |metres: f64, latitude: f64| match latitude {
        ..-65.0 if zoom >= 5 => -3000.0,
        20.0..20.02 => f64::NAN,
        _ if zoom >= 11 => metres.max(0.0),
        _ => metres,
    };
    Some(terrarium(tile, 256, ImageFormat::Png, spoilt))
}

/// The row comes before the column.
fn imagery(path: &str, finest: u32) -> Option<Vec<u8>> {
    let [zoom, y, x] = numbers(path);
    let is_sea =
        |column: u32| (-50.0..-10.0).contains(&in_tiles(zoom, f64::from(x) + f64::from(column) / 256.0, y.into()).1);
    let row = Vec::from_iter((0..256).map(|column| if is_sea(column) { [10, 20, 60] } else { COLOUR }));
    (zoom <= finest).then(|| {
        encoded(&image::RgbImage::from_fn(256, 256, |column, _| row[column as usize].into()), ImageFormat::Jpeg)
    })
}

/// Only the lake's own file is there, so that tests are quick.
fn worldcover(path: &str) -> Option<Vec<u8>> {
    let palette = || ColorMap::new(vec![0; 256], vec![0; 256], vec![0; 256]).unwrap();
    let dress = |image: ImageBuilder| image.photometric(PhotometricInterpretation::Palette).color_map(palette());
    path.ends_with("_v200_N42E000_Map.tif").then(|| geotiff(COVER_SIDE, [0.0, 45.0, 3.0], dress, class))
}

type Service = fn(&str) -> Option<Vec<u8>>;

const SERVICES: [(&str, Service); 5] = [
    ("s3.amazonaws.com", terrain_tiles),
    ("tiles.mapterhorn.com", mapterhorn),
    ("gibs.earthdata.nasa.gov", |path| imagery(path, 8)),
    ("tiles.maps.eox.at", |path| imagery(path, 14)),
    ("esa-worldcover.s3.eu-central-1.amazonaws.com", worldcover),
];

pub struct Services {
    pub servers: [Server; 5],
    /// Before each answer.
    pub delay_ms: Arc<AtomicU64>,
}

impl Services {
    pub fn new() -> Self {
        type Made = Arc<OnceLock<Option<Vec<u8>>>>;
        static MADE: LazyLock<Mutex<HashMap<String, Made>>> = LazyLock::new(Mutex::default);
        let delay_ms = Arc::<AtomicU64>::default();
        let serve = |(host, make): (&'static str, Service)| {
            let delay_ms = delay_ms.clone();
            Server::new(move |asked: &Asked| {
                std::thread::sleep(Duration::from_millis(delay_ms.load(Ordering::Relaxed)));
                let made = MADE.lock().unwrap().entry(asked.path.clone()).or_default().clone();
                match made.get_or_init(|| make(&asked.path)) {
                    Some(file) => Reply::part(file, asked).with("Cache-Control", "max-age=86400"),
                    None if host.contains("s3.") => Reply::of(403, "<Error><Code>AccessDenied</Code></Error>"),
                    None => Reply::of(404, "none"),
                }
            })
        };
        Self { servers: SERVICES.map(serve), delay_ms }
    }

    /// `real-earth`, with nothing changed but its hosts.
    pub fn scene(&self) -> String {
        let own = include_str!("../../scenes/real-earth.toml").to_owned();
        let scene = SERVICES.iter().zip(&self.servers).fold(own, |scene, ((host, _), server)| {
            scene.replace(&format!("\"https://{host}/"), &format!("\"{}/", server.url))
        });
        assert!(!scene.contains("\"https://"), "it would reach a real server");
        scene
    }

    pub fn asked(&self) -> Vec<Asked> {
        self.servers.iter().flat_map(Server::asked).collect()
    }

    pub fn set_down(&self, is_down: bool) {
        self.servers.iter().for_each(|server| server.log.is_down.store(is_down, Ordering::Relaxed));
    }
}
