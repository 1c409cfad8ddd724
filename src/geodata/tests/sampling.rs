//! Heights between and beyond the pixels.

use super::{assert_height, geotiff, hgt, hills, opened};
use crate::ElevationInfo;
use crate::base::math::direction_at;
use crate::testing::{planet, random_direction};
use crate::world::height::tests::check_bounds;

#[test]
fn srtm_samples_lie_on_the_degree_lines_that_the_name_gives() {
    let folder = tempfile::tempdir().unwrap();
    for (name, side, north, west) in [("N42E001.hgt", 1201, 43.0, 1.0), ("my s09w078.SRTMGL1.HGT", 3601, -8.0, -78.0)] {
        let planet = opened(&hgt(&folder.path().join(name), side, hills), 0.0);
        let step = 1.0 / f64::from(side - 1);
        for (x, y) in [(0, 0), (side - 1, side - 1), (17, 800), (1000, 3)] {
            assert_height(&planet, north - f64::from(y) * step, west + f64::from(x) * step, hills(x, y), 1e-3);
        }
        assert_height(&planet, north + 0.2, west, 0.0, 0.0);
    }
}

#[test]
fn geotiffs_are_placed_by_area_or_by_point_and_across_the_date_line() {
    let folder = tempfile::tempdir().unwrap();
    for (is_point, to_centre) in [(false, 0.5), (true, 0.0)] {
        let planet =
            opened(&geotiff(&folder.path().join("a.dem"), [90, 50], [179.5, -16.0, 0.01], is_point, hills), 0.0);
        for (x, y) in [(0, 0), (89, 49), (70, 20)] {
            let longitude = 179.5 + 0.01 * (f64::from(x) + to_centre);
            assert_height(&planet, -16.0 - 0.01 * (f64::from(y) + to_centre), longitude - 360.0, hills(x, y), 1e-3);
        }
    }
}

#[test]
fn a_global_raster_has_no_seam_and_one_height_at_each_pole() {
    let folder = tempfile::tempdir().unwrap();
    // The second repeats its first column, and has rows on the poles.
    for (size, is_point) in [([180, 90], false), ([181, 91], true)] {
        let file =
            geotiff(&folder.path().join("globe.tif"), size, [0.0, 90.0, 2.0], is_point, |x, y| hills(x % 180, y));
        let planet = opened(&file, 1.0);
        assert_ne!(planet.height_m(33.0, 0.0).unwrap(), 0.0);
        for (latitude, longitudes) in
            [(33.0, [-1e-7, 1e-7]), (-5.0, [179.9999999, -180.0]), (90.0, [10.0, 200.0]), (-89.9999999, [0.0, 77.0])]
        {
            assert_height(
                &planet,
                latitude,
                longitudes[0],
                planet.height_m(latitude, longitudes[1]).unwrap() as f32,
                0.1,
            );
        }
        check_bounds(&planet, 1, random_direction);
    }
}

#[test]
fn small_voids_are_filled_and_large_ones_show_the_layer_below() {
    let folder = tempfile::tempdir().unwrap();
    let value = |x: u32, y: u32| match (x, y) {
        (20..26, 30..38) => -9999.0,
        (100.., _) => f32::NAN,
        _ => 500.0 + 3.0 * x as f32,
    };
    let file = geotiff(&folder.path().join("voids.tif"), [200, 100], [10.0, 46.0, 0.001], true, value);
    assert_eq!(ElevationInfo::read(&file).unwrap().voids, 48 + 100 * 100);
    let planet = opened(&file, 0.0);
    assert_height(&planet, 45.966, 10.023, 569.0, 1.0);
    assert_height(&planet, 45.95, 10.099, 797.0, 1e-3);
    assert_height(&planet, 45.95, 10.15, 0.0, 0.0);
    check_bounds(&planet, 2, |random| direction_at(45.85 + 0.2 * random.f64(), 9.95 + 0.3 * random.f64()));
}

#[test]
fn later_layers_lie_over_earlier_ones_and_the_base() {
    let folder = tempfile::tempdir().unwrap();
    let file = geotiff(&folder.path().join("level.tif"), [50, 50], [0.0, 1.0, 0.02], false, |_, _| 0.5);
    let file = toml::Value::from(file.to_str().unwrap());
    let layered = planet(&format!(
        "[terrain]\ndetail = 0\n[[terrain.layer]]\nfile = {file}\nscale = 100\noffset = 7\n\
         [[terrain.layer]]\nfile = {file}\nrange = [100, 300]\nbounds = [0.4, 0.4, 0.6, 0.6]"
    ));
    assert_height(&layered, 0.1, 0.1, 57.0, 1e-3);
    assert_height(&layered, 0.5, 0.5, 200.0, 1e-3);
    assert_height(&layered, 0.5, 0.606, 128.5, 1e-2);
    assert_height(&layered, 5.0, 5.0, planet("").height_m(5.0, 5.0).unwrap() as f32, 1e-3);
}

#[test]
fn detail_stays_small_beside_the_data_and_within_its_bounds() {
    let folder = tempfile::tempdir().unwrap();
    let file = geotiff(&folder.path().join("hills.tif"), [300, 200], [10.0, 46.0, 0.001], true, hills);
    let (plain, detailed) = (opened(&file, 0.0), opened(&file, 1.0));
    let added = (0..200)
        .map(|y| 46.0 - 0.001 * f64::from(y))
        .map(|latitude| (detailed.height_m(latitude, 10.1).unwrap() - plain.height_m(latitude, 10.1).unwrap()).abs());
    assert!((1.0..25.0).contains(&added.fold(0.0, f64::max)));
    for planet in [plain, detailed] {
        check_bounds(&planet, 3, |random| direction_at(45.75 + 0.3 * random.f64(), 9.95 + 0.4 * random.f64()));
    }
}

#[test]
fn detail_neither_crosses_a_real_coast_nor_leaves_a_step_there() {
    let folder = tempfile::tempdir().unwrap();
    // Coarse pixels, in which a deep sea meets a high range.
    let shelf = |x: u32, y: u32| 3000.0 * (0.9 * x as f32 + (0.5 * y as f32).sin()).sin();
    let file = geotiff(&folder.path().join("coast.tif"), [60, 40], [10.0, 30.0, 0.3], true, shelf);
    let (plain, detailed, mut random) = (opened(&file, 0.0), opened(&file, 1.0), fastrand::Rng::with_seed(1));
    let mut most_added_m = 0.0f64;
    for (latitude, longitude) in
        std::iter::repeat_with(|| (20.0 + 8.0 * random.f64(), 12.0 + 14.0 * random.f64())).take(20_000)
    {
        let [data_m, drawn_m] = [&plain, &detailed].map(|planet| planet.height_m(latitude, longitude).unwrap());
        assert!(data_m.abs() <= 30.0 || data_m * drawn_m > 0.0, "{data_m} m became {drawn_m} m");
        assert!(data_m.abs() > 5.0 || drawn_m.abs() < 15.0, "{data_m} m became {drawn_m} m");
        most_added_m = most_added_m.max((drawn_m - data_m).abs());
    }
    assert!(most_added_m > 300.0, "{most_added_m}");
}

#[test]
fn a_raster_between_the_coarsest_samples_is_still_drawn() {
    let folder = tempfile::tempdir().unwrap();
    let file = geotiff(&folder.path().join("mesa.tif"), [30, 30], [10.0, 46.0, 0.001], false, |_, _| 2000.0);
    let planet = opened(&file, 0.0);
    let mut renderer = crate::testing::renderer(&planet, [65, 65]);
    let mut shot = planet.shot("45.985,10.015,100000,0,-90".parse().unwrap()).unwrap();
    shot.camera.fov_deg = 10.0;
    renderer.settle(&shot).unwrap();
    // Two pixels are 540 m there.
    let depth_m = renderer.depth_m().unwrap()[32 * 65 + 32];
    assert!((depth_m - 98_000.0).abs() < 540.0, "{depth_m}");
}

#[test]
fn terraces_are_smoothed_by_at_most_half_a_step() {
    use crate::geodata::{Opening, Raster};
    let folder = tempfile::tempdir().unwrap();
    // Eight bits saved as sixteen, rising a step in every six pixels.
    let stored = |x: u32, _| (x / 6 * 257) as f32;
    let layer = crate::geodata::LayerSettings::of(&geotiff(
        &folder.path().join("a.tif"),
        [600, 40],
        [0.0, 0.0, 0.01],
        true,
        stored,
    ));
    for max_held in [u64::MAX, 2000] {
        let raster = Raster::open(&layer, &Opening { smooths_terraces: true, max_held, ..Opening::default() }).unwrap();
        let mut sampler = raster.sampler(0.0);
        let mut at = |x: u32| sampler.sample(direction_at(-0.2, 0.01 * f64::from(x)), false).unwrap().height_m;
        for x in 30..570 {
            assert!((at(x) - f64::from(stored(x, 0))).abs() <= 128.5);
            assert!(((at(x + 1) - at(x)) * 6.0 / 257.0 - 1.0).abs() < 0.15, "a terrace at {x}");
        }
    }
}
