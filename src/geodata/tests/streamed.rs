//! Heights from tiles, archives, grids and files on servers, against the ground that they were made from.

use std::io::Cursor;
use std::sync::atomic::Ordering;

use glam::DVec3;
use image::ImageFormat::Png;
use pmtiles::{PmTilesWriter, TileCoord, TileType};

use crate::base::math::{direction_at, spiral};
use crate::testing::Network;
use crate::testing::server::{Reply, Server};
use crate::testing::services::{Services, geotiff, ground_m, in_tiles, numbers, terrarium};
use crate::{Planet, Region};

const SIDE: u32 = 64;
/// The fixtures' heights are rounded to an eighth of a metre.
const ROUNDING_M: f64 = 0.07;
/// A tile of zoom 9 in the middle of the land.
const TILE: [u32; 3] = [9, 300, 190];

fn scene(layer: &str) -> String {
    format!("terrain = {{ base = 'flat', detail = 0, layer = [{layer}] }}")
}

fn tile(place: [u32; 3]) -> Vec<u8> {
    terrarium(place, SIDE, Png, |metres, _| metres)
}

/// `TILE` and all that are above it.
fn branch() -> impl Iterator<Item = [u32; 3]> {
    (0..=9).map(|zoom| [zoom, TILE[1] >> (9 - zoom), TILE[2] >> (9 - zoom)])
}

fn assert_right(planet: &Planet, [zoom, x, y]: [u32; 3]) {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..60 {
        let [x, y] = [x, y].map(|it| f64::from(it) + (f64::from(random.u32(..SIDE)) + 0.5) / f64::from(SIDE));
        let (latitude, longitude) = in_tiles(zoom, x, y);
        let error_m = planet.height_m(latitude, longitude).unwrap() - ground_m(latitude, longitude);
        assert!(error_m.abs() < ROUNDING_M, "{error_m} m at {latitude} {longitude}");
    }
}

/// The greatest change between neighbours among many places along a line.
fn greatest_step_m(planet: &Planet, from: (f64, f64), to: (f64, f64), spacing_m: f64) -> f64 {
    let [from, to] = [from, to].map(|(latitude, longitude)| direction_at(latitude, longitude));
    let at = |share: f64| planet.height_towards(from.slerp(to, share), spacing_m).unwrap();
    // A slope shrinks with its interval and a step does not, so each interval's steeper half is followed down.
    let step_m = |index: u32| {
        let mut ends = [index, index + 1].map(|it| f64::from(it) / 200.0);
        for _ in 0..22 {
            let middle = ends[0].midpoint(ends[1]);
            ends[usize::from((at(middle) - at(ends[0])).abs() > (at(ends[1]) - at(middle)).abs())] = middle;
        }
        (at(ends[0]) - at(ends[1])).abs()
    };
    (0..200).map(step_m).fold(0.0, f64::max)
}

#[test]
fn every_kind_of_tiles_gives_the_heights_of_its_pixels() {
    let mut archive = Cursor::new(Vec::new());
    let ((north, west), (south, east)) = (in_tiles(9, 300.0, 190.0), in_tiles(9, 301.0, 191.0));
    let writer = PmTilesWriter::new(TileType::Png).max_zoom(9).bounds(west, south, east, north);
    let mut writer =
        writer.metadata(r#"{"attribution": "<a href='x'>&copy; Maker</a>"}"#).create(&mut archive).unwrap();
    branch().for_each(|it| writer.add_tile(TileCoord::new(it[0] as u8, it[1], it[2]).unwrap(), &tile(it)).unwrap());
    writer.finalize().unwrap();
    let json = r#"{"tiles": ["tms/{z}/{x}/{y}.png"], "scheme": "tms", "maxzoom": 9, "encoding": "terrarium", "attribution": "© Maker"}"#;
    let mut files = vec![("a.pmtiles".to_owned(), archive.into_inner()), ("a.json".into(), json.into())];
    for place @ [zoom, x, y] in branch() {
        files.push((format!("xyz/{zoom}/{x}/{y}.png"), tile(place)));
        files.push((format!("tms/{zoom}/{x}/{}.png", (1 << zoom) - 1 - y), tile(place)));
    }
    let network = Network::new();
    for (name, bytes) in &files {
        let path = network.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).and_then(|()| std::fs::write(path, bytes)).unwrap();
    }
    let server = Server::new(move |asked| {
        files.iter().find(|it| it.0 == asked.path[1..]).map_or(Reply::of(404, ""), |it| Reply::part(&it.1, asked))
    });
    for root in [String::new(), format!("{}/", server.url)] {
        for name in ["xyz/{z}/{x}/{y}.png", "tms/{z}/{x}/{-y}.png", "a.json", "a.pmtiles"] {
            let planet = network.planet(&scene(&format!("{{ file = '{root}{name}' }}"))).unwrap();
            assert_right(&planet, TILE);
            let credits = |pose: &str| planet.credits(&planet.shot(pose.parse().unwrap()).unwrap()).unwrap();
            assert_eq!(credits(&format!("{north},{west},9000,0,0")) == ["© Maker"], name.starts_with("a."), "{name}");
            assert_eq!(credits("-40,-150,9000,0,0").is_empty(), name != "a.json");
        }
    }
}

#[test]
fn a_sparse_pyramid_has_no_step_anywhere_and_keeps_within_its_bounds() {
    // Each zoom is 40 m above the last, so that any change of zoom would show.
    let server = Server::new(|asked| match numbers(&asked.path) {
        place if place[0] <= 2 || branch().any(|it| it == place) || place == [9, 301, 191] => {
            Reply::of(200, terrarium(place, SIDE, Png, |metres, _| metres + 40.0 * (f64::from(place[0]) - 2.0)))
        }
        _ => Reply::of(404, ""),
    });
    let layer = format!("{{ file = '{}/{{z}}/{{x}}/{{y}}.png', max_zoom = 10 }}", server.url);
    let (network, at) = (Network::new(), |x, y| in_tiles(9, x, y));
    assert_right(&network.planet(&scene(&layer)).unwrap(), [2, 0, 2]);
    let planet = network.planet(&scene(&layer).replace("detail = 0", "detail = 1")).unwrap();
    let lines = [
        (at(298.5, 190.4), at(303.5, 190.6), 0.0),
        (at(300.3, 190.2), at(301.8, 191.9), 0.0),
        (at(300.5, 191.01), at(301.5, 190.97), 0.0),
        ((10.0, 178.0), (12.0, -178.0), 0.0),
        ((-80.0, 20.0), (-80.0, -160.0), 0.0),
        ((0.0, 100.0), (84.0, 100.0), 150e3),
    ];
    for (from, to, spacing_m) in lines {
        let step_m = greatest_step_m(&planet, from, to, spacing_m);
        assert!(step_m < 0.01, "{step_m} m between {from:?} and {to:?}");
    }
    assert!(
        (500.0..1300.0).contains(&(planet.height_m(-90.0, 0.0).unwrap() + 900.0)),
        "the pole has the mean of its ring"
    );
    let (latitude, longitude) = at(300.5, 190.5);
    let region = Region::new(direction_at(latitude, longitude), 0.002);
    for spacing_m in [300.0, 2000.0] {
        let bounds = planet.source().bounds(region, spacing_m);
        let omitted_m =
            |up: DVec3| (planet.height_towards(up, 0.0).unwrap() - planet.height_towards(up, spacing_m).unwrap()).abs();
        assert!(
            spiral(region.centre, region.radius_rad, 200).all(|up| omitted_m(up) <= bounds.omitted_m),
            "{spacing_m} m"
        );
    }
}

#[test]
fn a_few_fine_tiles_with_none_above_them_can_be_seen_from_orbit() {
    let (server, network) = (Server::new(|asked| Reply::of(200, tile(numbers(&asked.path)))), Network::new());
    let keys = "min_zoom = 14, max_zoom = 14, bounds = [179.99, 5, -179.99, 5.02]";
    let planet =
        network.planet(&scene(&format!("{{ file = '{}/{{z}}/{{x}}/{{y}}.png', {keys} }}", server.url))).unwrap();
    planet.fetch_roots().unwrap();
    [0, 16_383].iter().for_each(|&x| assert_right(&planet, [14, x, 7963]));
    assert!(server.asked().len() <= 4);
}

#[test]
fn a_file_that_was_missing_or_half_uploaded_is_not_remembered() {
    let file = geotiff(300, [20.0, 41.0, 1.0], |it| it, |_, _| 7f32);
    let server = Server::new(move |asked| match asked.before {
        0 => Reply::of(404, ""),
        1 => Reply::of(200, &file[..100]),
        _ => Reply::part(&file, asked),
    });
    let (network, toml) = (Network::new(), scene(&format!("{{ file = '{}/a.tif' }}", server.url)));
    assert!(network.planet(&toml).is_err() && network.planet(&toml).is_err());
    assert_eq!(network.planet(&toml).unwrap().height_m(40.5, 20.5).unwrap(), 7.0);
}

#[test]
fn a_geotiff_on_a_server_is_read_by_range_and_lies_over_tiles() {
    let file =
        geotiff(1600, [20.0, 41.0, 1.0], |it| it, |latitude, longitude| ground_m(latitude, longitude) as f32 + 50.0);
    let (length, network) = (file.len(), Network::new());
    let files = Server::new(move |asked| Reply::part(&file, asked));
    let tiles = Server::new(|asked| Reply::of(200, tile(numbers(&asked.path))));
    let layers =
        format!("{{ file = '{}/{{z}}/{{x}}/{{y}}.png', max_zoom = 9 }}, {{ file = '{}/a' }}", tiles.url, files.url);
    let planet = network.planet(&scene(&layers)).unwrap();
    let (latitude, longitude) = (41.0 - 300.5 / 1600.0, 20.0 + 1300.5 / 1600.0);
    assert!((planet.height_m(latitude, longitude).unwrap() - ground_m(latitude, longitude) - 50.0).abs() < 0.01);
    assert!(files.log.sent_bytes.load(Ordering::Relaxed) < length / 4);
    assert_right(&planet, TILE);
}

#[test]
fn a_grid_of_files_has_no_crease_where_they_meet() {
    // As Copernicus's are: pixels are centred on whole degrees, and there is no file over the sea.
    let slope_m = |latitude: f64, longitude: f64| 9000.0 * (latitude + 0.9) / 2.0 + 300.0 * (longitude + 1.0);
    let server = Server::new(move |asked| {
        let corners = [("S01_W001", -1.0, 0.0), ("S01_E000", 0.0, 0.0), ("N00_E000", 0.0, 1.0)];
        let Some((_, west, north)) = corners.into_iter().find(|it| asked.path.contains(it.0)) else {
            return Reply::of(404, "");
        };
        Reply::part(
            &geotiff(450, [west - 1.0 / 900.0, north + 1.0 / 900.0, 1.0], |it| it, |y, x| slope_m(y, x) as f32),
            asked,
        )
    });
    let planet = Network::new();
    let planet = planet.planet(&scene(&format!("{{ file = '{}/{{lat}}_{{lon}}.tif' }}", server.url))).unwrap();
    for aside in (-20..=20).map(|step| 3e-4 * f64::from(step)) {
        for (latitude, longitude) in [(-0.5, aside), (aside, 0.5)] {
            assert!(
                (planet.height_m(latitude, longitude).unwrap() - slope_m(latitude, longitude)).abs() < 0.01,
                "{latitude} {longitude}"
            );
        }
    }
    assert_eq!(planet.height_m(30.5, 30.5).unwrap(), 0.0);
}

#[test]
fn the_real_earth_has_a_sea_bed_poles_and_viewpoints_that_cost_little() {
    let (services, network) = (Services::new(), Network::new());
    let planet = network.planet(&services.scene()).unwrap();
    assert!(services.asked().is_empty(), "opening it asks for nothing");
    // Under the sea, through a void in its bed, in Antarctica where the bed's tiles are wrong, and on land.
    for (latitude, longitude) in [(10.0, -30.0), (20.01, -30.0), (-75.0, 100.0), (48.0, 60.0)] {
        let error_m = planet.height_m(latitude, longitude).unwrap() - ground_m(latitude, longitude);
        // Invented detail is this high, and the finest hills are too small for the bed's tiles round a void.
        assert!(error_m.abs() < 60.0, "{error_m} m at {latitude} {longitude}");
    }
    assert_eq!(planet.water_level_m(10.0, -30.0).unwrap(), Some(0.0));
    assert!(planet.height_m(-89.9, 100.0).unwrap() > 0.0);

    let names = Vec::from_iter(planet.viewpoint_names().map(str::to_owned));
    assert!(
        names.len() == 20
            && ["orbit", "flight", "mountains", "coast", "sunset", "meadow", "ridge"]
                .iter()
                .all(|it| names.contains(&it.to_string()))
    );
    let tiles = Server::new(|asked| Reply::of(200, terrarium(numbers(&asked.path), 256, Png, |metres, _| metres)));
    let other =
        network.planet(&scene(&format!("{{ file = '{}/{{z}}/{{x}}/{{y}}.png', max_zoom = 12 }}", tiles.url))).unwrap();
    assert!(["mountains", "meadow", "coast"].iter().all(|name| other.viewpoint(name).is_ok()));
    assert!(tiles.asked().len() < 60, "{}", tiles.asked().len());
}

#[test]
fn mistakes_are_refused_by_name() {
    let server = Server::new(|asked| match &*asked.path {
        "/a.json" => Reply::of(200, r#"{"tiles": "http://a.invalid/?key=s3cret"}"#),
        "/local.json" => Reply::of(200, r#"{"tiles": ["file:///etc/{z}/{x}/{y}"]}"#),
        "/a.pmtiles" => Reply::of(200, "PMTiles\x03 and no more"),
        path if path.starts_with("/t/") => Reply::of(200, tile(numbers(path))),
        _ => Reply::of(404, ""),
    });
    let cases = [
        ("'URL/none.tif'", "has no such file"),
        ("'URL/a.json'", "not TileJSON: tiles"),
        ("'URL/local.json'", "not an HTTP"),
        ("'URL/a.pmtiles'", "a.pmtiles: it is corrupt"),
        ("'URL/{z}/{x}.png'", "has no {y}"),
        ("'URL/{s}/{z}/{x}/{y}.png'", "only {z}, {x}"),
        ("'URL/{z}/{x}/{y}.png', max_zoom = 3", "Give `encoding`"),
        ("'URL/t/{z}/{x}/{y}.png', crs = 'EPSG:4326'", "`crs` does not apply"),
        ("'URL/t/{z}/{x}/{y}.png', min_zoom = 5, max_zoom = 4", "terrain.layer[0].min_zoom"),
        ("'URL/{lat}{lon}.tif', grid_degrees = 7", "does not divide"),
        ("'a.tif', bounds = 'URL/?key=s3cret'", "terrain.layer[0].bounds"),
        ("'none/{z}/{x}/{y}.png'", "no file matches"),
        ("'a.tif', also = ['URL/b.tif']", "only a layer's own"),
    ];
    for (keys, words) in cases {
        let outcome = Network::new().planet(&scene(&format!("{{ file = {} }}", keys.replace("URL", &server.url))));
        let fault = outcome.err().map(|it| it.to_string()).unwrap_or_default();
        assert!(fault.contains(words) && !fault.contains("s3cret"), "{keys}: {fault}");
    }
}
