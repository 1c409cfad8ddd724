//! A long lens from far away should see what an ordinary one does from near by.

use glam::{DVec3, Vec3};

use crate::base::math::direction_at;
use crate::geodata::EARTH_RADIUS_M;
use crate::testing::{BARE, Cone, hits, planet, renderer, settled, shot_over};
use crate::{Planet, Scene, Shot, View};

/// From the south and 30° up, with `span_m` of what is at longitude `east_m` on the equator filling the picture.
fn aimed(planet: &Planet, east_m: f64, distance_m: f64, span_m: f64, view: View) -> Shot {
    let target = direction_at(0.0, (east_m / EARTH_RADIUS_M).to_degrees());
    let mut shot = Shot { view, ..shot_over(planet, target, 0.0, 0.0, -30.0) };
    shot.camera.position += shot.camera.orientation * DVec3::Z * distance_m;
    shot.camera.fov_deg = 2.0 * (0.5 * span_m / distance_m).atan().to_degrees();
    shot
}

fn sharpness(picture: &[Vec3]) -> f32 {
    picture.windows(2).map(|pair| (pair[1] - pair[0]).abs().element_sum()).sum()
}

#[test]
fn pages_are_as_sharp_from_any_distance() {
    let planet = planet(&format!("{BARE}terrain.base = 'flat'"));
    let mut renderer = renderer(&planet, [96, 96]);
    let mut from =
        |distance_m| sharpness(&settled(&mut renderer, &aimed(&planet, 3e5, distance_m, 40.0, View::Albedo)));
    // The last has the pixels of 1080p at 0.1°, and is in space.
    let (near, far) = (from(200.0), [from(15e3), from(250e3)]);
    assert!(far.iter().all(|far| (0.85..1.15).contains(&(far / near))), "{far:?} against {near}");
}

#[test]
fn a_far_shadow_has_the_edge_that_geometry_says() {
    const HEIGHT_M: f64 = 10.0;
    let scene = Scene::parse("vegetation.enabled = false\nsun = { azimuth = 270, elevation = 20 }", "").unwrap();
    let planet = Planet::with_base(&scene, Cone(HEIGHT_M)).unwrap();
    let (mut renderer, shot) = (renderer(&planet, [128, 128]), aimed(&planet, 15.0, 5e3, 40.0, View::Shadow));
    let (picture, mut dark) = (settled(&mut renderer, &shot), 0);
    // The level ground to the east of it.
    for (colour, hit) in picture.iter().zip(hits(&mut renderer)).filter(|(_, hit)| hit.unwrap().0.y > 1.2 * HEIGHT_M) {
        let ray = (0..120).map(|step| hit.unwrap().0 + shot.sun_direction * 0.05 * f64::from(step) * HEIGHT_M);
        let clear =
            ray.map(|at| (at.length() - EARTH_RADIUS_M + at.y.hypot(at.z)) / HEIGHT_M - 1.0).fold(1.0, f64::min);
        // Receivers are lifted by two texels, which shortens a shadow a little.
        // A cascade round the whole view would have texels three times the cone's height.
        assert!((clear < 0.1 || colour.x > 250.0) && (clear > -0.2 || colour.x < 5.0), "{colour} at {clear}");
        dark += usize::from(clear < -0.2);
    }
    assert!(dark > 100, "{dark}");
}

#[test]
fn plants_are_drawn_far_beyond_their_usual_range() {
    let planet = planet("vegetation.density = 0.1\nshadows.enabled = false");
    let (mut renderer, meadow) = (renderer(&planet, [64, 36]), planet.viewpoint("meadow").unwrap());
    let mut plants_from = |height_m: f64| {
        let mut shot = shot_over(&planet, meadow.camera.position.normalize(), height_m, 0.0, -90.0);
        shot.camera.fov_deg = 2.0 * (13.0 / height_m).atan().to_degrees();
        renderer.settle(&shot).and_then(|()| renderer.stats()).unwrap().plants_drawn as f32
    };
    let (near, far) = (plants_from(40.0), plants_from(400.0));
    assert!(near > 50.0 && (0.8..1.4).contains(&(far / near)), "{far} against {near}");
}

#[test]
fn the_pool_grows_to_what_the_lens_needs_and_the_picture_does_not_depend_on_the_past() {
    // With small tiles, a small picture needs as many as a large one usually does.
    let planet = planet(
        "vegetation.enabled = false\nterrain.mesh_segments = 2\nterrain.height_samples = 4\nterrain.error_pixels = 0.5",
    );
    let mut shot = planet.viewpoint("ridge").unwrap();
    let (mut fresh, mut used) = (renderer(&planet, [64, 36]), renderer(&planet, [64, 36]));
    shot.camera.fov_deg = 10.0;
    (0..6).for_each(|_| used.draw(&shot).unwrap());
    shot.camera.fov_deg = 2.0;
    let (picture, stats) = (settled(&mut fresh, &shot), fresh.stats().unwrap());
    assert!(stats.settled && stats.tiles_refused + stats.pages_refused == 0 && fresh.warnings().is_empty());
    assert!(stats.tiles_resident > 800, "{}", stats.tiles_resident);
    assert!(settled(&mut used, &shot) == picture);
}
