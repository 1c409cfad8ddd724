use std::f64::consts::PI;

use glam::DVec3;

use crate::base::math::{direction_at, spiral};
use crate::testing::{Fixtures, planet};
use crate::{Planet, Scene};

/// The share of some places that are under cloud, over all turns of the weather.
fn cover(planet: &Planet, places: impl Iterator<Item = DVec3>) -> f64 {
    let layer = planet.clouds().unwrap().unwrap();
    let under = |(index, up)| layer.at(0.0, 37.0 * f64::from(index)).column_cloudiness(up) > 0.0;
    let all = Vec::from_iter((0..).zip(places).map(under));
    all.iter().filter(|it| **it).count() as f64 / all.len() as f64
}

#[test]
fn deserts_and_the_subtropics_are_clearer_and_the_base_rises_with_the_land() {
    let planet = planet("clouds.enabled = true");
    let places = || spiral(DVec3::Z, PI, 20_000);
    let height_m = |up| planet.height_towards(up, 150e3).unwrap();
    let deserts = cover(&planet, places().filter(|&up| planet.climate().moisture(up) < 0.15 && height_m(up) > 50.0));
    let [equator, subtropics, storm_tracks] = [0.0..0.15, 0.3..0.5, 0.7..0.9]
        .map(|sines| cover(&planet, places().filter(|&up| sines.contains(&up.z.abs()) && height_m(up) < 0.0)));
    assert!(
        deserts < 0.1 && subtropics + 0.15 < equator.min(storm_tracks),
        "{deserts} {equator} {subtropics} {storm_tracks}"
    );

    let layer = planet.clouds().unwrap().unwrap();
    let above_m = places().map(|up| (layer.at(0.0, 0.0).weather(up).lift - height_m(up).max(0.0)).abs());
    assert!(layer.max_lift() > 1000.0 && above_m.sum::<f64>() / 20_000.0 < 60.0);
}

#[test]
fn a_map_gives_the_cover_by_its_brightness_and_alpha_and_does_not_drift() {
    let fixtures = Fixtures::new();
    let pixel = |x, y| {
        [[255, 255, 255, 255], [0, 0, 0, 255], [255, 255, 255, 0], [77, 77, 77, 255]][(x / 32 + y / 16 * 2) as usize]
    };
    fixtures.picture("clouds.png", [64, 32], pixel).picture("square.png", [32, 32], pixel);
    let open = |keys: &str| {
        Planet::new(
            &Scene::parse(&format!("terrain.base = 'flat'\n[clouds]\nenabled = true\n{keys}"), fixtures.0.path())
                .unwrap(),
        )
        .unwrap()
    };
    let covers = |planet: Planet| {
        [(45.0, -90.0), (45.0, 90.0), (-45.0, -90.0), (-45.0, 90.0)]
            .map(|(y, x)| cover(&planet, spiral(direction_at(y, x), 0.5, 2000)))
    };
    let [white, black, clear, grey] = covers(open("map = 'clouds.png'"));
    assert!(white > 0.995 && black + clear < 0.005 && (grey - 0.3).abs() < 0.06, "{white} {black} {clear} {grey}");
    assert!(covers(open("map = 'clouds.png'\ncover = 0.5"))[3] > 0.6);
    for (file, cause) in [("square.png", "twice as wide"), ("lost.png", "cannot read")] {
        let fault = open(&format!("map = '{file}'")).clouds().err().unwrap().to_string();
        assert!(["clouds.map", file, cause].iter().all(|part| fault.contains(part)), "{fault}");
    }
}

#[test]
fn impossible_values_are_refused_by_their_keys() {
    let refused =
        ["cover = 1.5", "cover = nan", "cirrus = -1", "base = -1", "thickness = 0", "turn = 400", "seed = -1"];
    for keys in refused {
        let fault = Scene::parse(&format!("clouds.{keys}"), "").unwrap_err().to_string();
        assert!(fault.contains(&format!("clouds.{}", keys.split(' ').next().unwrap())), "{fault}");
    }
    for keys in ["base = 9e4", "thickness = 9e4", "thickness = 5"] {
        let fault =
            planet(&format!("terrain.base = 'flat'\nclouds.{keys}")).cloud_slab().check(80e3).unwrap_err().to_string();
        assert!(fault.contains(&format!("clouds.{}", keys.split(' ').next().unwrap())), "{fault}");
    }
}

#[test]
fn they_scale_with_the_planet_follow_their_seed_and_need_air() {
    let flat = |keys: &str| planet(&format!("terrain.base = 'flat'\nclouds.enabled = true\n{keys}"));
    let [earth, giant] = ["", "planet.radius = 63710e3"].map(|keys| flat(keys).setting("clouds.base").unwrap());
    assert_eq!([earth, giant], ["1300.0", "13000.0"]);
    assert!(flat("atmosphere.enabled = false").clouds().unwrap().is_none());
    let [first, second] = ["terrain.seed = 7", "clouds.seed = 8"].map(|keys| flat(keys).clouds().unwrap().unwrap());
    let agree = |up: &DVec3| {
        (first.at(0.0, 0.0).column_cloudiness(*up) > 0.0) == (second.at(0.0, 0.0).column_cloudiness(*up) > 0.0)
    };
    assert!((900..1400).contains(&spiral(DVec3::Z, PI, 2000).filter(agree).count()));
}

#[test]
fn built_in_viewpoints_are_in_the_sun_and_stay_where_they_were() {
    let clear = planet("planet.radius = 2e6\nterrain.seed = 3");
    let cloudy = |keys: &str| {
        let toml = format!("planet.radius = 2e6\nterrain.seed = 3\n[clouds]\nenabled = true\ncover = 0.65\n{keys}");
        clear.updated(&Scene::parse(&toml, "").unwrap()).unwrap()
    };
    let planet = cloudy("");
    let layer = planet.clouds().unwrap().unwrap();
    for name in ["mountains", "sunset", "meadow"] {
        let shot = planet.viewpoint(name).unwrap();
        assert_eq!(shot.camera, clear.viewpoint(name).unwrap().camera);
        let (clouds, eye) = (layer.at(0.0, shot.cloud_turn_deg), shot.camera.position / layer.scale_m);
        assert!(clouds.transmittance(eye, shot.sun_direction, 6e4) > 0.8, "{name}");
        assert!(clouds.transmittance(eye, shot.camera.orientation * DVec3::NEG_Z, 5e3) > 0.8, "{name}");
    }
    let descent = planet.path("descent").unwrap();
    let turn_deg = planet.viewpoint("meadow").unwrap().cloud_turn_deg;
    assert!([0.0, 10.0, 30.0].iter().all(|&time_s| descent.shot(time_s).unwrap().cloud_turn_deg == turn_deg));
    assert_eq!(cloudy("turn = 12").viewpoint("mountains").unwrap().cloud_turn_deg, 12.0);
}
