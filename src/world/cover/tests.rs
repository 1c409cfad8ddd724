use glam::Vec3;

use crate::base::math::direction_at;
use crate::testing::services::{LAKE, LAKE_DEG, LAKE_M, Services};
use crate::testing::{Fixtures, Network, grey, overhead, renderer, settled};
use crate::{Planet, Scene};

const METRES_A_DEGREE: f64 = 111_194.926_644_6;

fn open(fixtures: &Fixtures, toml: &str) -> crate::Result<Planet> {
    Planet::new(&Scene::parse(&format!("terrain.base = 'flat'\n{toml}"), fixtures.0.path())?)
}

fn layer(legend: &str) -> String {
    format!("[[surface.land_cover]]\nfile = 'a.png'\nbounds = [30, 0, 30.01, 0.01]\nlegend = {legend}\n")
}

#[test]
fn a_lake_is_level_to_its_shore_at_its_own_height() {
    let (services, network) = (Services::new(), Network::new());
    let planet = network.planet(&services.scene()).unwrap();
    let mut random = fastrand::Rng::with_seed(2);
    for (angle, radii) in (0..300).map(|_| (7.0 * random.f64(), 1.5 * random.f64().sqrt())) {
        let (latitude, longitude) =
            (LAKE[0] + LAKE_DEG * radii * angle.sin(), LAKE[1] + LAKE_DEG * radii * angle.cos());
        // The map's pixels are a tenth of the radius, so its water may lie on a bank that is 7 m high.
        match planet.water_level_m(latitude, longitude).unwrap() {
            Some(level_m) => assert!(
                radii < 1.15 && (level_m - LAKE_M).abs() < if radii < 1.03 { 0.3 } else { 7.0 },
                "{level_m} m at {radii}"
            ),
            None => assert!(radii > 0.85, "{radii}"),
        }
    }
    assert!((planet.height_m(LAKE[0], LAKE[1]).unwrap() - (LAKE_M - 3.0)).abs() < 0.01);
}

#[test]
fn land_below_the_sea_stays_dry_and_the_sea_reaches_its_mapped_shore() {
    let fixtures = Fixtures::new();
    fixtures.picture("a.png", [16, 16], |x, _| grey(if x < 8 { 40 } else { 80 }));
    let planet = open(&fixtures, &format!("ocean.level = 4\n{}", layer("'worldcover'"))).unwrap();
    assert_eq!([30.002, 30.008].map(|longitude| planet.water_level_m(0.005, longitude).unwrap()), [None, Some(4.0)]);
}

#[test]
fn a_deep_sea_bed_rises_to_mapped_land_with_no_cliff() {
    let fixtures = Fixtures::new();
    fixtures.picture("a.png", [512, 512], |x, _| grey(if x < 256 { 40 } else { 80 }));
    let planet =
        open(&fixtures, &format!("ocean.level = 300\n{}", layer("'worldcover'").replace("30.01, 0.01", "30.1, 0.1")))
            .unwrap();
    let heights_m = Vec::from_iter((0..500).map(|step| planet.height_m(0.05, 30.04 + 1e-4 * f64::from(step)).unwrap()));
    // They are 11 m apart.
    assert!(
        heights_m.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 20.0)
            && [heights_m[0], heights_m[499]] == [301.0, 0.0]
    );
}

#[test]
fn a_diagonal_border_wanders_within_a_pixel_and_keeps_no_stairs() {
    let fixtures = Fixtures::new();
    fixtures.picture("a.png", [64, 64], |x, y| grey(if x > y { 10 } else { 80 }));
    let planet = open(&fixtures, &layer("'worldcover'")).unwrap();
    let water = |x: f64, y: f64| {
        let up = direction_at(0.01 - y / 6400.0, 30.0 + x / 6400.0);
        super::LandCover::water_share(&planet.land_cover().unwrap().samples(&[up], 1e-8).unwrap()[0].shares)
    };
    let offsets = Vec::from_iter((40..600).map(|step| f64::from(step) / 10.0).map(|y| {
        (-200..200).map(|step| f64::from(step) / 100.0).find(|aside| water(y + aside, y) < 0.5).unwrap() - 0.5
    }));
    let mean = |values: &mut dyn Iterator<Item = f64>| values.sum::<f64>() / offsets.len() as f64;
    let spread = mean(&mut offsets.iter().map(|it| it * it)).sqrt();
    // Stairs would repeat with each pixel, as a saw of amplitude 0.16 by this measure.
    let stairs =
        mean(&mut (0..).zip(&offsets).map(|(step, it)| it * (std::f64::consts::TAU * f64::from(step) / 10.0).sin()));
    assert!(
        (0.15..0.5).contains(&spread) && stairs.abs() < 0.03 && mean(&mut offsets.iter().copied()).abs() < 0.1,
        "{spread} {stairs}"
    );
}

#[test]
fn an_own_legend_lays_its_materials_near_and_far() {
    let fixtures = Fixtures::new();
    fixtures.picture("a.png", [64, 64], |x, y| {
        if y >= 32 {
            grey(9)
        } else if x < 32 {
            grey(1)
        } else {
            [0, 100, 0, 255]
        }
    });
    let cover = layer("{ 1 = 'green', '#006400' = 'blue' }");
    let planet = fixtures.planet("", &cover);
    let mut renderer = renderer(&planet, [32, 32]);
    let afar = settled(&mut renderer, &overhead(&planet, 0.005, 30.005, 0.01 * METRES_A_DEGREE));
    // What the legend lacks is left to the rules.
    for (pixel, latitude, longitude, colour) in
        [(8 * 33, 0.0075, 30.0025, Vec3::Y), (8 * 35, 0.0075, 30.0075, Vec3::Z), (24 * 33, 0.0025, 30.0075, Vec3::X)]
    {
        let near = settled(&mut renderer, &overhead(&planet, latitude, longitude, 4.0));
        assert!(
            near.iter().chain([&afar[pixel]]).all(|it| it.abs_diff_eq(250.0 * colour, 20.0)),
            "{} for {colour}",
            afar[pixel]
        );
    }
}

#[test]
fn forests_follow_the_map_and_keep_the_imagerys_colour_down_to_the_trees() {
    let fixtures = Fixtures::new();
    fixtures.picture("a.png", [64, 64], |x, _| grey(if x < 32 { 42 } else { 31 }));
    let mean = |colour: [u8; 4], longitude: f64, span_m: f64| {
        fixtures.picture("b.png", [128, 128], |_, _| colour);
        let keys = "atmosphere.enabled = false\nshadows.enabled = false\nterrain.climate = 'earth'";
        let imagery = "[[surface.imagery]]\nfile = 'b.png'\nbounds = [30, 0, 30.01, 0.01]";
        let planet = open(&fixtures, &format!("{keys}\n{}{imagery}", layer("'nlcd'"))).unwrap();
        let mut renderer = renderer(&planet, [48, 48]);
        let picture = settled(&mut renderer, &overhead(&planet, 0.005, longitude, span_m));
        (picture.iter().sum::<Vec3>() / picture.len() as f32, renderer.stats().unwrap().trees_drawn)
    };
    let (autumn, summer) = ([70, 62, 30, 255], [35, 66, 35, 255]);
    let [(brown, trees), (green, _), (_, none)] =
        [mean(autumn, 30.002, 80.0), mean(summer, 30.002, 80.0), mean(summer, 30.008, 80.0)];
    assert!(trees > 20 && none == 0, "{trees} and {none} trees");
    assert!(brown.x / brown.y > 1.15 * green.x / green.y, "{brown} and {green}");
}

#[test]
fn a_forest_that_is_mapped_at_sea_level_has_trees() {
    let fixtures = Fixtures::new();
    fixtures.picture("a.png", [64, 64], |_, _| grey(42));
    let planet = open(&fixtures, &format!("ocean.level = 4\n{}", layer("'nlcd'"))).unwrap();
    let mut renderer = renderer(&planet, [48, 48]);
    renderer.settle(&overhead(&planet, 0.005, 30.005, 80.0)).unwrap();
    assert!(planet.height_m(0.005, 30.005).unwrap() - planet.sea_level_m().unwrap() < 1.01);
    assert!(renderer.stats().unwrap().trees_drawn > 20);
}

#[test]
fn a_wrong_legend_is_refused_by_its_key() {
    let fixtures = Fixtures::new();
    fixtures.picture("a.png", [4, 4], |_, _| grey(7));
    let cases = [
        ("'corine'", "surface.land_cover[0].legend: expected \"worldcover\""),
        ("{ seven = 'sand' }", "legend: `seven` is not a class"),
        ("'nlcd'", "a.png: none of its pixels"),
        ("{ 7 = 'snad' }", "surface.land_cover[0].legend"),
    ];
    for (legend, words) in cases {
        let fault = open(&fixtures, &layer(legend))
            .and_then(|it| crate::internal::material_names(&it))
            .unwrap_err()
            .to_string();
        assert!(fault.contains(words), "{fault}");
    }
}
