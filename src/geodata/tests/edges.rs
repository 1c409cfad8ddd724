//! The ground beyond a raster's edges, and the first view of it.

use super::{geotiff, hills};
use crate::base::math::direction_at;
use crate::testing::random_direction;
use crate::world::height::tests::check_bounds;
use crate::{Planet, Scene};

/// 0.2 degrees square, with a large void in one corner.
fn planet(raised_m: f32, is_extended: bool) -> Planet {
    let folder = tempfile::tempdir().unwrap();
    let value = |x, y| if x + y < 60 { -9999.0 } else { hills(x, y) + raised_m };
    let mut scene =
        Scene::open(geotiff(&folder.path().join("a.tif"), [200, 200], [10.0, 0.1, 0.001], false, value)).unwrap();
    scene.set("terrain.extend_edges", &is_extended.to_string()).unwrap();
    Planet::new(&scene).unwrap()
}

#[test]
fn extended_ground_is_like_the_data_joins_them_and_leaves_them_alone() {
    let (plain, extended) = (planet(2000.0, false), planet(2000.0, true));
    let along = |planet: &Planet, latitude: f64, west: f64| {
        Vec::from_iter((0..1900).map(|step| planet.height_m(latitude, west + 1e-4 * f64::from(step)).unwrap()))
    };
    let mean = |heights: &[f64]| heights.iter().sum::<f64>() / heights.len() as f64;
    let steps = |heights: &[f64]| Vec::from_iter(heights.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
    let inside = along(&extended, -0.02, 10.005);
    assert_eq!(inside, along(&plain, -0.02, 10.005));
    assert!(along(&plain, 0.4, 10.5).iter().all(|height_m| *height_m == 0.0));
    let steepest = steps(&inside).into_iter().fold(0.0, f64::max);
    // Across an edge, across the void, and far off.
    for heights in [along(&extended, -0.02, 10.15), along(&extended, 0.09, 9.9), along(&extended, 0.4, 10.5)] {
        assert!((mean(&heights) - 3000.0).abs() < 300.0, "{}", mean(&heights));
        assert!((0.5..1.5).contains(&(mean(&steps(&heights)) / mean(&steps(&inside)))));
        assert!(steps(&heights).into_iter().all(|step_m| step_m < 2.0 * steepest));
    }
    assert_eq!(extended.height_m(0.0, 30.0).unwrap(), 0.0);
    for (seed, reach_rad) in [(1, 0.004), (2, 0.15)] {
        check_bounds(&extended, seed, |random| {
            (direction_at(0.0, 10.1) + reach_rad * random_direction(random)).normalize()
        });
    }
}

#[test]
fn level_ground_round_a_projected_file_needs_no_refining_at_any_distance() {
    let folder = tempfile::tempdir().unwrap();
    let file = super::fixtures::write(&folder, &[("a.tif", super::projections::tiff(&[(3072, 32_632.0)], [5e5, 0.0]))]);
    let planet = super::opened(&file, 0.0);
    for metres in 200..400 {
        let region = crate::Region::new(direction_at((f64::from(metres) / 6.371e6).to_degrees(), 9.0), 2.0 / 6.371e6);
        assert_eq!(planet.source().bounds(region, 0.1).omitted_m, 0.0, "{metres}");
    }
}

#[test]
fn the_first_view_is_filled_by_the_data_above_the_datum_or_below_it() {
    for raised_m in [2000.0, -5000.0] {
        let planet = planet(raised_m, false);
        let camera = planet.first_shot().unwrap().camera;
        for (right, up) in [(0.0, 0.0), (-0.6, -0.5), (0.6, -0.5), (0.5, 0.3), (-0.5, 0.0)] {
            let ray = camera.orientation * glam::DVec3::new(right, up, -1.0).normalize();
            let hit = planet.cast_ray(camera.position, ray, 1e5).unwrap().unwrap();
            let height_m = hit.position.length() - planet.radius_m() - f64::from(raised_m);
            assert!((400.0..1600.0).contains(&height_m) && hit.distance_m > 1000.0, "{height_m} at {right} {up}");
        }
    }
}
