use glam::DVec3;

use super::cascades::{Schedule, Span, fit};
use crate::base::math::direction_at;
use crate::geodata::EARTH_RADIUS_M;
use crate::testing::{Cone, hits, planet, renderer, settled, shot_over};
use crate::world::camera::Eye;
use crate::{Planet, Scene, Shot, View};

#[test]
fn a_bank_and_a_mountain_out_of_view_cast_the_shadows_that_geometry_says() {
    let scene = Scene::parse("vegetation.enabled = false\nsun = { azimuth = 270, elevation = 12 }", "").unwrap();
    for height_m in [2.0, 60.0, 2000.0] {
        let planet = Planet::with_base(&scene, Cone(height_m)).unwrap();
        let mut renderer = renderer(&planet, [200, 200]);
        let place = direction_at(0.0, (3.5 * height_m / EARTH_RADIUS_M).to_degrees());
        let shot = Shot { view: View::Shadow, ..shot_over(&planet, place, 2.0 * height_m, 0.0, -90.0) };
        let (picture, mut dark) = (settled(&mut renderer, &shot), 0);
        for (colour, hit) in picture.iter().zip(hits(&mut renderer)) {
            // How far the ray to the sun clears the cone, as a share of its height.
            let point = hit.unwrap().0;
            let ray = (0..120).map(|step| point + shot.sun_direction * 0.05 * f64::from(step) * height_m);
            let clear =
                ray.map(|at| (at.length() - EARTH_RADIUS_M + at.y.hypot(at.z)) / height_m - 1.0).fold(1.0, f64::min);
            assert!(clear < 0.05 || colour.x > 250.0, "acne beside a cone of {height_m} m");
            // Receivers are lifted by two texels, which at this size of map shortens a shadow by up to 0.17.
            assert!(clear > -0.2 || colour.x < 5.0, "a gap behind a cone of {height_m} m, {clear} inside");
            dark += usize::from(clear < -0.2);
        }
        assert!(dark > 1000);
    }
}

#[test]
fn ground_whose_tiles_have_not_come_does_not_shadow_itself() {
    for tiles in [75, 110] {
        let planet = planet(&format!("vegetation.enabled = false\nterrain.tile_pool = {tiles}"));
        let (mut renderer, shot) = (renderer(&planet, [96, 54]), planet.viewpoint("meadow").unwrap());
        let picture = settled(&mut renderer, &Shot { view: View::Shadow, ..shot });
        // The sun is high there, and the lower half is all ground.
        assert!(picture[96 * 27..].iter().all(|colour| colour.x > 250.0), "with {tiles} tiles");
    }
}

#[test]
fn in_real_time_far_cascades_take_turns_until_the_sun_moves() {
    let (planet, mut schedule) = (Planet::with_base(&Scene::default(), Cone(0.0)).unwrap(), Schedule::default());
    let shot = shot_over(&planet, DVec3::X, 2.0, 0.0, 0.0);
    let mut due = |shot: Shot, is_exact| {
        let eye = Eye::new(&shot, EARTH_RADIUS_M, [64, 64].into()).unwrap();
        let mut shadows =
            fit(&eye, Span { nearest_m: 2.0, furthest_m: 300.0, relief_m: 1e3, has_trees: false }, None, 256, 2.0);
        schedule.update(&mut shadows, &eye, [2, 0], is_exact)
    };
    let later = Shot { sun_direction: DVec3::ONE, ..shot };
    let frames = [(shot, false), (shot, false), (shot, false), (shot, true), (later, false)];
    assert_eq!(frames.map(|(shot, is_exact)| due(shot, is_exact)), [0b1111, 0b0111, 0b1011, 0b1111, 0b1111]);
}
