use std::f64::consts::PI;
use std::sync::atomic::Ordering;

use glam::{DVec3, DVec4};

use super::{SMOOTH, cloudy, mean, opacities, place_with, rays};
use crate::base::math::{direction_at, east_north};
use crate::base::shader_types::NOON_EXPOSURE;
use crate::testing::{hits, mean_difference, planet, random_direction, renderer, settled, shot_over};
use crate::world::clouds::Cloudscape;
use crate::{Shot, View};

/// The opacity and the singly scattered radiance along a ray, in even steps that are finer than any wisp.
fn marched(clouds: &Cloudscape, from: DVec3, ray: DVec3, sun: DVec3) -> (f64, f64) {
    const STEP: f64 = 6.0;
    let steps = |from: DVec3, ray: DVec3, step: f64| {
        let points = (0..).map(move |index| from + ray * step * (f64::from(index) + 0.5));
        let heights = clouds.layer.radius - 1100.0..clouds.layer.radius + clouds.layer.thickness + 200.0;
        points.take_while(move |point| heights.contains(&point.length()))
    };
    let lobe = |g: f64| (1.0 - g * g) / (4.0 * PI * (1.0 + g * g - 2.0 * g * ray.dot(sun)).powf(1.5));
    let (phase, mut transmittance, mut radiance) = (0.8 * lobe(0.8) + 0.2 * lobe(-0.25), 1.0, 0.0);
    for point in steps(from, ray, STEP).filter(|point| point.length() > clouds.layer.radius - 300.0) {
        let stopped = transmittance * (1.0 - (-STEP * clouds.extinction(point)).exp());
        if stopped > 2e-4 {
            let to_the_sun: f64 = steps(point, sun, 4.0 * STEP).map(|it| 4.0 * STEP * clouds.extinction(it)).sum();
            radiance += stopped * phase * (-to_the_sun).exp();
        }
        transmittance -= stopped;
        if transmittance < 1e-3 {
            break;
        }
    }
    (1.0 - transmittance, radiance)
}

#[test]
fn opacity_and_single_scattering_are_those_of_a_fine_march() {
    // With no air to speak of, the sun is white and the sky is black.
    let planet = cloudy("atmosphere.density = 0\nexposure.fixed = 0");
    let (layer, place) = (planet.clouds().unwrap().unwrap(), place_with(&planet, 0.1));
    let mut renderer = renderer(&planet, [192, 192]);
    renderer.engine.passes.clouds.multiple_scattering = false;
    // Filtering eight bits can move a surface by 30 m, which is all or nothing for a ray at an edge. So rays are
    // compared as the means of tiles, each about 300 m across.
    let mut tiles = Vec::new();
    for (round, (above_m, pitch_deg)) in (0..).zip([(300.0, 70.0), (4400.0, -70.0)].repeat(3)) {
        let mut shot = shot_over(&planet, place, above_m, 60.0 * f64::from(round), pitch_deg);
        (shot.camera.fov_deg, shot.time_s) = (40.0, 400.0 * f64::from(round));
        shot.sun_direction = (place + 0.6 * east_north(place).0).normalize();
        let opacities = opacities(&mut renderer, &shot);
        let lights = renderer.settle(&shot).and_then(|()| renderer.light()).unwrap();
        let (rays, clouds) = (rays(&renderer), layer.at(shot.time_s, 0.0));
        let tile = |tile: usize| {
            let pixels =
                (0..25).map(|at| (48 * (tile / 4) + 4 + 10 * (at / 5)) * 192 + 48 * (tile % 4) + 4 + 10 * (at % 5));
            let pair = |pixel: usize| {
                let (opacity, radiance) = marched(&clouds, shot.camera.position, rays[pixel], shot.sun_direction);
                DVec4::new(opacities[pixel], opacity, f64::from(lights[pixel][1] / NOON_EXPOSURE), radiance)
            };
            pixels.map(pair).sum::<DVec4>() / 25.0
        };
        tiles.extend((0..16).map(tile));
    }
    let counts = [0.0..0.05, 0.1..0.9, 0.95..1.1].map(|range| tiles.iter().filter(|it| range.contains(&it.y)).count());
    assert!(counts.iter().all(|count| *count >= 8), "too few clear, broken or opaque tiles: {counts:?}");
    let (opacity_error, light) = (mean(tiles.iter().map(|it| (it.x - it.y).abs())), mean(tiles.iter().map(|it| it.w)));
    let light_bias = mean(tiles.iter().map(|it| it.z)) / light - 1.0;
    let light_error = mean(tiles.iter().map(|it| (it.z - it.w).abs())) / light;
    println!("opacity {opacity_error}, light {light_bias} and {light_error}");
    // The shader's steps are five times as long, and it takes only six towards the sun, without the wisps. Those
    // miss the optical depth either way, but the exponential is convex, so the light comes out 5 to 11% too bright.
    assert!(opacity_error < 0.03 && light_bias.abs() < 0.15 && light_error < 0.25);
}

#[test]
fn nothing_steps_on_the_way_up_through_the_layer_to_orbit() {
    let planet = cloudy("");
    let (layer, place) = (planet.clouds().unwrap().unwrap(), place_with(&planet, -0.3));
    let (mut renderer, base_m) = (renderer(&planet, [40, 30]), layer.radius - planet.radius_m());
    // Every height at which a shader or the CPU takes another branch, and others between them.
    let branches = [-500.0, -200.0, -150.0, 0.0, layer.thickness, layer.thickness + 300.0, layer.cirrus_height()];
    let others = (0..18).map(|step| 500.0 * 1.8f64.powi(step));
    for above_m in branches.map(|height| base_m + height).into_iter().chain([80e3, planet.radius_m()]).chain(others) {
        let pictures = [-3e-4, -1e-4, 1e-4, 3e-4].map(|share| {
            let dip_deg = (planet.radius_m() / (planet.radius_m() + above_m)).acos().to_degrees();
            settled(&mut renderer, &shot_over(&planet, place, (1.0 + share) * above_m, 0.0, -dip_deg - 5.0))
        });
        let steps = [0, 1, 2].map(|first| mean_difference(&pictures[first], &pictures[first + 1]));
        assert!(steps[1] < (0.2 + 2.0 * steps[0].max(steps[2])).min(2.0), "{steps:?} at {above_m} m");
    }
}

#[test]
fn the_same_clouds_hide_as_much_at_every_level_of_detail() {
    let planet = cloudy("clouds.cirrus = 0");
    let mut renderer = renderer(&planet, [8, 8]);
    for cloudiness in [-0.6, 0.0, 0.6] {
        let mut shot = shot_over(&planet, place_with(&planet, cloudiness), 1e6, 0.0, -90.0);
        // About 60 km across, at from 200 m to 15 km a pixel.
        shot.camera.fov_deg = 3.5;
        let covers = [300, 100, 32, 12, 4].map(|side| {
            renderer.resize([side; 2]).unwrap();
            mean(opacities(&mut renderer, &shot))
        });
        println!("{covers:?}");
        assert!(covers.iter().all(|cover| (cover - covers[0]).abs() < 0.1), "{covers:?}");
    }
}

#[test]
fn they_hide_the_share_of_the_globe_that_is_asked_for() {
    let mut renderer = renderer(&cloudy(""), [128, 128]);
    for cover in [0.0, 0.15, 0.5, 0.85, 1.0] {
        let (planet, mut hidden) = (cloudy(&format!("clouds.cover = {cover:?}\nclouds.cirrus = 0")), Vec::new());
        renderer.set_planet(&planet).unwrap();
        for place in crate::base::math::spiral(DVec3::Z, PI, 24) {
            let mut shot = shot_over(&planet, place, 2e7, 0.0, -90.0);
            shot.camera.fov_deg = 30.0;
            let (pixels, eye_m) = (opacities(&mut renderer, &shot), shot.camera.position);
            // The pixels of its rim have samples in space.
            let is_on_the_disc = |(_, ray): &(f64, DVec3)| eye_m.cross(*ray).length() < 0.985 * planet.radius_m();
            hidden.push(mean(pixels.into_iter().zip(rays(&renderer)).filter(is_on_the_disc).map(|it| it.0)));
        }
        // The storm tracks make a view of a pole the cloudiest.
        assert!(hidden.iter().all(|share| (share - cover).abs() < 0.13), "{hidden:?} for {cover}");
        let share = mean(hidden);
        println!("{share} for {cover}");
        assert!((share - cover).abs() <= 0.3 * cover * (1.0 - cover) + 1e-3, "{share} for {cover}");
    }
}

#[test]
fn they_are_no_more_abrupt_across_a_pole_or_the_date_line_than_elsewhere() {
    let planet = cloudy("clouds.cirrus = 0.5");
    let layer = planet.clouds().unwrap().unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for place in [DVec3::Z, DVec3::NEG_Z, DVec3::NEG_X, direction_at(50.0, 180.0)] {
        let clouds = layer.at(0.0, 0.0);
        let around = Vec::from_iter((0..50).map(|_| (place + 2e-6 * random_direction(&mut random)).normalize()));
        let apart = around.iter().map(|&up| (clouds.weather(up).cloudiness - clouds.weather(place).cloudiness).abs());
        assert!(apart.fold(0.0, f64::max) < 0.01, "{place}");
    }
    // A pinch would show as more contrast round the pole, on the smallest circles, than the same circles have aside.
    let mut renderer = renderer(&planet, [64, 64]);
    renderer.set_planet(&cloudy("clouds.cover = 1\nclouds.cirrus = 0.9")).unwrap();
    let shot = Shot { sun_direction: DVec3::Z, ..shot_over(&planet, DVec3::Z, 3e5, 0.0, -90.0) };
    let picture = settled(&mut renderer, &shot);
    let contrast = |at: usize| picture[at].distance(picture[at + 65]) + picture[at + 1].distance(picture[at + 64]);
    assert!(
        contrast(31 * 64 + 31)
            <= (0..62 * 64).filter(|at| at % 64 < 62 && *at != 31 * 64 + 31).map(contrast).fold(0.0, f32::max)
    );
}

#[test]
fn they_are_finite_from_any_camera_under_any_sun_on_any_planet() {
    let mut random = fastrand::Rng::with_seed(4);
    for keys in [
        "planet.radius = 100.0",
        "planet.radius = 3e4\nclouds.cover = 1\nclouds.base = 0\natmosphere.density = 50",
        "clouds.thickness = 30\nwind.speed = 60\nocean.level = 10",
        "planet.radius = 1e8\nclouds.thickness = 5e5\nclouds.cirrus = 1",
    ] {
        let planet = planet(&format!("{SMOOTH}{keys}"));
        let (mut renderer, slab) = (renderer(&planet, [24, 16]), planet.cloud_slab());
        renderer.engine.gpu.probe.shows_bad_light.store(true, Ordering::Relaxed);
        for round in 0..40 {
            let place = [DVec3::Z, DVec3::NEG_X].get(round % 5).copied().unwrap_or(random_direction(&mut random));
            let in_the_layer_m = slab.base_m + slab.thickness_m * random.f64();
            let above_m = if round % 3 == 0 { in_the_layer_m } else { 10f64.powf(14.0 * random.f64().powi(2) - 1.0) };
            let pitch_deg = [-90.0, 90.0, 0.0, 180.0 * random.f64() - 90.0][round % 4];
            let suns = [place, -place, east_north(place).0];
            let shot = Shot {
                sun_direction: suns.get(round % 7).copied().unwrap_or(random_direction(&mut random)),
                time_s: 1e12 * random.f64().powi(8),
                ..shot_over(&planet, place, above_m, 90.0, pitch_deg)
            };
            let drawn =
                if round % 2 == 0 { renderer.settle(&shot) } else { (0..2).try_for_each(|_| renderer.draw(&shot)) };
            let light = drawn.and_then(|()| renderer.light()).unwrap();
            assert!(light.as_flattened().iter().all(|light| light.is_finite() && *light >= 0.0), "{keys} {shot:?}");
        }
    }
}

#[test]
fn they_are_not_in_the_depth_and_drift_to_the_east_with_the_wind() {
    let planet = cloudy("clouds.cirrus = 0");
    let (mut renderer, place) = (renderer(&planet, [48, 48]), place_with(&planet, 0.0));
    let mut shot = Shot { view: View::Clouds, ..shot_over(&planet, place, 1e5, 0.0, -90.0) };
    // 200 m a pixel, and 10 m/s aloft.
    shot.camera.fov_deg = 5.6;
    let [before, after] = [0.0, 80.0].map(|time_s| opacities(&mut renderer, &Shot { time_s, ..shot }));
    assert!(hits(&mut renderer).iter().all(|hit| hit.unwrap().1 > 99_990.0));
    let misfit = |columns: usize| {
        mean((0..48 * 48).filter(|at| at % 48 < 40).map(|at| (before[at] - after[at + columns]).abs()))
    };
    let best = (0..8).min_by(|p, q| misfit(*p).total_cmp(&misfit(*q))).unwrap();
    // They change as they go.
    assert!((3..=5).contains(&best) && misfit(best) > 0.005, "{best} {}", misfit(best));
}
