use glam::{DQuat, DVec3};

use super::{SMOOTH, cloudy, mean, opacities, place_with, rays};
use crate::testing::{Cone, colours, hits, mean_difference, renderer, settled, shot_over};
use crate::{Planet, Quality, Scene, Shot, View};

#[test]
fn reprojected_clouds_keep_up_with_the_camera_and_are_close_to_settled_ones() {
    let planet = cloudy("");
    let mut renderer = renderer(&planet, [320, 180]);
    for quality in [Quality::Low, Quality::High] {
        renderer.set_quality(quality);
        let mut shot = shot_over(&planet, place_with(&planet, -0.3), 300.0, 0.0, 20.0);
        let first = settled(&mut renderer, &shot);
        for _ in 0..10 {
            shot.camera.position += shot.camera.orientation * DVec3::new(10.0, 0.0, -10.0);
            shot.camera.orientation *= DQuat::from_rotation_y(0.02);
            renderer.draw(&shot).unwrap();
        }
        let (moving, exact) = (colours(&mut renderer), settled(&mut renderer, &shot));
        // With a settled frame before it, a frame has no history, and marches every texel.
        let fresh = renderer.draw(&shot).map(|()| colours(&mut renderer)).unwrap();
        let [moved, by_history, by_resolution] =
            [(&first, &exact), (&moving, &fresh), (&fresh, &exact)].map(|(p, q)| mean_difference(p, q));
        println!("{moved} {by_history} {by_resolution}");
        assert!(by_history < 0.15 * moved && by_resolution < 0.3 * moved, "{moved} {by_history} {by_resolution}");
        (0..5).for_each(|_| renderer.draw(&shot).unwrap());
        assert!(mean_difference(&colours(&mut renderer), &fresh) < 0.05, "at rest, history changes nothing");
    }
}

#[test]
fn none_are_cut_off_or_left_behind_as_the_globe_crosses_the_picture() {
    let planet = cloudy("clouds.cover = 1");
    let mut renderer = renderer(&planet, [200, 120]);
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..12 {
        let (above_m, pitch_deg) = (1e6 * 30f64.powf(random.f64()), -90.0 + 70.0 * random.f64());
        let mut shot = Shot { view: View::Clouds, ..shot_over(&planet, DVec3::X, above_m, 0.0, pitch_deg) };
        shot.camera.orientation *= DQuat::from_rotation_z(7.0 * random.f64());
        (0..4).for_each(|_| renderer.draw(&shot).unwrap());
        // The layer stands above the limb, and a texel shows in its neighbours' pixels.
        let eye = renderer.engine.last_picture().unwrap().eye;
        let (limb, blur) = ((planet.radius_m() / eye.position().length()).asin(), 0.06);
        for (ray, colour) in rays(&renderer).iter().zip(colours(&mut renderer)) {
            let outside = ray.angle_between(-eye.direction) - limb;
            assert!(outside.abs() < blur || (colour.y > 0.0) == (outside < 0.0), "{colour} at {outside} in {shot:?}");
        }
    }
}

#[test]
fn a_peak_in_front_of_them_has_a_clean_edge_and_one_above_them_is_in_the_sun() {
    let scene = Scene::parse(&format!("{SMOOTH}clouds.cover = 1\nclouds.cirrus = 0"), "").unwrap();
    let planet = Planet::with_base(&scene, Cone(900.0)).unwrap();
    let mut renderer = renderer(&planet, [96, 64]);
    let shot = Shot { view: View::Clouds, ..planet.shot("-0.02,0,50,0,20".parse().unwrap()).unwrap() };
    let exact = opacities(&mut renderer, &shot);
    let is_ground = Vec::from_iter(hits(&mut renderer).iter().map(Option::is_some));
    assert!((0.1..0.6).contains(&mean(is_ground.iter().map(|it| f64::from(*it)))));
    // A pixel that the outline crosses has some samples of each.
    assert!(exact.iter().zip(&is_ground).all(|(opacity, is_ground)| if *is_ground {
        *opacity < 0.95
    } else {
        *opacity > 0.2
    }));
    (0..3).for_each(|_| renderer.draw(&shot).unwrap());
    let worst =
        colours(&mut renderer).iter().zip(&exact).map(|(p, q)| (f64::from(p.y) / 255.0 - q).abs()).fold(0.0, f64::max);
    assert!(worst < 0.03, "{worst}");

    let planet = Planet::with_base(&scene, Cone(9000.0)).unwrap();
    let shot = Shot {
        view: View::Shadow,
        sun_direction: DVec3::X,
        ..planet.shot("0,0,30000,0,-90".parse().unwrap()).unwrap()
    };
    let base_m = planet.clouds().unwrap().map(|it| it.radius + it.at(0.0, 0.0).weather(DVec3::X).lift).unwrap();
    renderer.set_planet(&planet).unwrap();
    let lit = settled(&mut renderer, &shot);
    let heights_m = Vec::from_iter(hits(&mut renderer).iter().map(|hit| hit.unwrap().0.length() - base_m));
    let share = |range: std::ops::Range<f64>| {
        mean(lit.iter().zip(&heights_m).filter(|it| range.contains(it.1)).map(|it| it.0.y.into()))
    };
    assert!(share(3200.0..1e4) > 250.0 && share(-1e4..-200.0) < 40.0, "{} {}", share(3200.0..1e4), share(-1e4..-200.0));
}

#[test]
fn they_take_little_memory_and_none_and_no_pass_when_they_are_off() {
    let (off, shot) = (cloudy("clouds.cover = 0"), shot_over(&cloudy(""), DVec3::X, 1e7, 0.0, 90.0));
    let mut renderer = renderer(&off, [1280, 720]);
    renderer.settle(&shot).unwrap();
    let mut frame = |planet: &Planet| {
        renderer.set_planet(planet).and_then(|()| (0..3).try_for_each(|_| renderer.draw(&shot))).unwrap();
        let stats = renderer.stats().unwrap();
        (stats.gpu_memory_bytes, stats.pass_ms.keys().filter(|name| name.contains("cloud")).count())
    };
    let [before, with, after] = [&off, &cloudy(""), &off].map(&mut frame);
    assert_eq!([before.1, with.1, after.1], [0, 3, 0]);
    assert!(with.0 - before.0 <= 48 << 20, "{before:?} {with:?}");
    let passes = &renderer.engine.passes;
    assert!(
        passes.clouds.field.is_none() && passes.clouds.views.is_none() && passes.atmosphere.cloud_shadows().size.x == 1
    );
}
