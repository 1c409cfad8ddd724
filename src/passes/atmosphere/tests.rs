use std::f64::consts::PI;
use std::sync::atomic::Ordering;

use glam::{DVec3, UVec2, Vec3};
use half::f16;

use crate::base::math::{direction_at, east_north};
use crate::base::shader_types::{NOON_EXPOSURE, TRANSMITTANCE_HEIGHT, TRANSMITTANCE_WIDTH};
use crate::geodata::EARTH_RADIUS_M;
use crate::gpu::{Pipeline, PipelineDesc};
use crate::passes::common::shaders::ATMOSPHERE_SKY_VIEW_COMP;
use crate::testing::{colours, hits, mean_difference, planet, random_direction, renderer, settled, shot_over};
use crate::world::scene::AtmosphereSettings;
use crate::{Error, Planet, Renderer, RendererOptions, Scene, Shot};

/// A smooth, dry planet with nothing on it.
const SMOOTH: &str =
    "terrain.base = 'flat'\nsurface.enabled = false\nvegetation.enabled = false\nshadows.enabled = false\n";
const TOP_M: f64 = 80e3;

/// Rayleigh and Mie scattering, and extinction, from the scene's keys alone.
fn medium(point: DVec3) -> [DVec3; 3] {
    let (air, height_m) = (AtmosphereSettings::default(), point.length() - EARTH_RADIUS_M);
    let layer = |depths: [f64; 3], scale_m: f64| DVec3::from(depths) * (-height_m / scale_m).exp() / scale_m;
    let ozone = DVec3::from(air.ozone) * (1.0 - (height_m - 25e3).abs() / 15e3).max(0.0) / 15e3;
    let (rayleigh, mie) = (layer(air.rayleigh, 8000.0), layer(air.haze, 1600.0));
    [rayleigh, mie, rayleigh + mie + layer(air.haze_absorption, 1600.0) + ozone]
}

/// The middles and the length of equal steps along a ray that misses the ground, while it is in the air.
fn steps(from: DVec3, ray: DVec3, count: u32) -> impl Iterator<Item = (DVec3, f64)> {
    let half_m = ((EARTH_RADIUS_M + TOP_M).powi(2) - from.cross(ray).length_squared()).max(0.0).sqrt();
    let (start_m, end_m) = ((-from.dot(ray) - half_m).max(0.0), half_m - from.dot(ray));
    let step_m = (end_m - start_m) / f64::from(count);
    (0..count).map(move |step| (from + ray * (start_m + (f64::from(step) + 0.5) * step_m), step_m))
}

fn transmittance(from: DVec3, ray: DVec3) -> DVec3 {
    (-steps(from, ray, 1000).map(|(point, step_m)| medium(point)[2] * step_m).sum::<DVec3>()).exp()
}

fn single_scattering(from: DVec3, ray: DVec3, sun: DVec3) -> DVec3 {
    let (cosine, g) = (ray.dot(sun), AtmosphereSettings::default().haze_forward);
    let rayleigh = 3.0 / (16.0 * PI) * (1.0 + cosine * cosine);
    let mie = 2.0 * rayleigh * (1.0 - g * g) / ((2.0 + g * g) * (1.0 + g * g - 2.0 * g * cosine).powf(1.5));
    let (mut light, mut depth) = (DVec3::ZERO, DVec3::ZERO);
    for (point, step_m) in steps(from, ray, 600) {
        let [by_air, by_mie, extinction] = medium(point).map(|each_metre| each_metre * step_m);
        light += (-depth - 0.5 * extinction).exp() * transmittance(point, sun) * (rayleigh * by_air + mie * by_mie);
        depth += extinction;
    }
    light
}

#[test]
fn transmittance_is_within_two_per_cent_of_an_integration() {
    let planet = planet(SMOOTH);
    let mut renderer = renderer(&planet, [4, 4]);
    renderer.draw(&planet.viewpoint("orbit").unwrap()).unwrap();
    let table = renderer.engine.passes.atmosphere.luts.transmittance.read_now::<[f16; 4]>(0, 0).unwrap();
    for (index, texel) in (0..).zip(table).step_by(7) {
        let size = UVec2::new(TRANSMITTANCE_WIDTH, TRANSMITTANCE_HEIGHT);
        let unit = (UVec2::new(index % size.x, index / size.x).as_dvec2() / (size - 1).as_dvec2()).powf(2.0);
        let radius_m = EARTH_RADIUS_M + unit.y * TOP_M;
        let cosine = crate::base::math::lerp(-(1.0 - (EARTH_RADIUS_M / radius_m).powi(2)).sqrt(), 1.0, unit.x);
        let expected =
            transmittance(DVec3::Z * radius_m, DVec3::new((1.0 - cosine * cosine).max(0.0).sqrt(), 0.0, cosine));
        let found = Vec3::from_slice(&texel.map(f16::to_f32)).as_dvec3();
        assert!((found - expected).abs().cmple(0.02 * expected + 1e-6).all(), "{found} for {expected} at {unit}");
    }
}

#[test]
fn single_scattering_in_the_picture_is_within_two_per_cent_of_an_integration() {
    let planet = planet(&format!("{SMOOTH}exposure.fixed = 0"));
    let mut renderer = renderer(&planet, [1, 1]);
    let gpu = renderer.engine.gpu.clone();
    // Light that is scattered more than once is left out.
    let atmosphere = &mut renderer.engine.passes.atmosphere;
    let desc = PipelineDesc {
        name: "single scattering",
        sets: &[&atmosphere.luts_set],
        push_constant_bytes: 0,
        constants: &[0],
    };
    atmosphere.pipelines.marches.as_mut().unwrap()[3] =
        Pipeline::compute(&gpu, desc, ATMOSPHERE_SKY_VIEW_COMP).unwrap();
    let north = DVec3::Z;
    let views = [(2.0, 80.0), (2.0, 20.0), (2.0, 3.0), (3e3, 0.0), (2e4, -3.0), (6e4, -6.5), (4e5, -19.2)];
    for (above_m, pitch_deg) in views {
        for (heading_deg, sun_deg) in [(40.0, 50.0f64), (150.0, 30.0), (75.0, 8.0)] {
            let sun_direction = north * sun_deg.to_radians().cos() + DVec3::X * sun_deg.to_radians().sin();
            let shot = Shot { sun_direction, ..shot_over(&planet, DVec3::X, above_m, heading_deg, pitch_deg) };
            let shot = Shot { camera: crate::Camera { fov_deg: 0.01, ..shot.camera }, ..shot };
            renderer.settle(&shot).unwrap();
            let found = Vec3::from(renderer.light().unwrap()[0]).as_dvec3() / f64::from(NOON_EXPOSURE);
            let expected =
                single_scattering(shot.camera.position, shot.camera.orientation * DVec3::NEG_Z, sun_direction);
            assert!(
                (found / expected - 1.0).abs().max_element() < 0.02,
                "{found} for {expected} from {above_m} m at {pitch_deg}"
            );
        }
    }
}

#[test]
fn there_is_no_step_on_climbing_through_the_top_of_the_air() {
    let planet = planet(SMOOTH);
    let mut renderer = renderer(&planet, [64, 64]);
    let picture = |step: i32| {
        settled(&mut renderer, &shot_over(&planet, DVec3::X, TOP_M + 100.0 * f64::from(step) + 50.0, 100.0, -15.0))
    };
    let pictures = Vec::from_iter((-4..4).map(picture));
    let steps = Vec::from_iter(pictures.windows(2).map(|pair| mean_difference(&pair[0], &pair[1])));
    assert!(steps[3] < 0.1 + 2.0 * steps[0].max(steps[6]), "{steps:?}");
}

#[test]
fn luts_are_only_made_when_their_inputs_change() {
    let planet = planet(SMOOTH);
    let (mut renderer, shot) = (renderer(&planet, [8, 8]), shot_over(&planet, DVec3::X, 500.0, 0.0, 0.0));
    let mut is_remade = |shot: Shot| {
        renderer.draw(&shot).unwrap();
        renderer.stats().unwrap().pass_ms.contains_key("sky tables")
    };
    let turned = Shot { time_s: 5.0, ..shot_over(&planet, DVec3::X, 500.0, 90.0, -20.0) };
    let (higher, later) = (shot_over(&planet, DVec3::X, 600.0, 0.0, 0.0), Shot { sun_direction: DVec3::ONE, ..shot });
    assert_eq!([shot, shot, turned, higher, shot, later].map(&mut is_remade), [true, false, false, true, true, true]);
}

#[test]
fn the_seas_depth_is_the_spheres_from_a_metre_to_orbit() {
    // So deep that the bed never shows, though a driver snaps its vertices. SwiftShader moves them by up to 22 km here.
    const LEVEL_M: f64 = 1e5;
    let planet = planet(&format!("{SMOOTH}ocean.level = {LEVEL_M:e}"));
    let (mut renderer, mut random) = (renderer(&planet, [48, 48]), fastrand::Rng::with_seed(1));
    for (above_m, pitch_deg) in [(1.0, -15.0), (30.0, -60.0), (2e3, -20.0), (4e5, -40.0), (3e7, -90.0), (-20.0, 50.0)] {
        let shot =
            shot_over(&planet, random_direction(&mut random), LEVEL_M + above_m, 360.0 * random.f64(), pitch_deg);
        renderer.settle(&shot).unwrap();
        let hits = Vec::from_iter(hits(&mut renderer).into_iter().flatten());
        let worst = hits
            .iter()
            .map(|(point, distance_m)| (point.length() - EARTH_RADIUS_M - LEVEL_M).abs() / distance_m)
            .fold(0.0, f64::max);
        assert!(hits.len() > 150 && worst < 1e-6, "{worst} of the distance from {above_m} m");
    }
}

#[test]
fn light_is_finite_from_any_camera_under_any_sun() {
    let mut random = fastrand::Rng::with_seed(2);
    for keys in [
        "planet.radius = 100.0",
        "planet.radius = 3e4\natmosphere.density = 50",
        "",
        "planet.radius = 1e8\natmosphere.enabled = false",
    ] {
        let planet = planet(&format!("{keys}\nvegetation.density = 0.02"));
        let mut renderer = renderer(&planet, [24, 16]);
        renderer.engine.gpu.probe.shows_bad_light.store(true, Ordering::Relaxed);
        for round in 0..16 {
            let (place, above_m) = (random_direction(&mut random), 10f64.powf(12.0 * random.f64().powi(2) - 1.0));
            let pitch_deg = [-90.0, 90.0, 0.0, 180.0 * random.f64() - 90.0][round % 4];
            let sun_direction =
                [place, -place, east_north(place).0].get(round % 7).copied().unwrap_or(random_direction(&mut random));
            let shot = Shot {
                sun_direction,
                time_s: 1e6 * random.f64(),
                ..shot_over(&planet, place, above_m, 90.0, pitch_deg)
            };
            if round % 4 == 3 { renderer.settle(&shot) } else { renderer.draw(&shot) }.unwrap();
            assert!(
                renderer.light().unwrap().as_flattened().iter().all(|light| light.is_finite() && *light >= 0.0),
                "{keys} {shot:?}"
            );
        }
    }
}

#[test]
fn exposure_suits_noon_dusk_and_orbit_unless_it_is_fixed() {
    let brightness = |keys: &str| {
        let planet = planet(&format!("{SMOOTH}{keys}"));
        let mut renderer = renderer(&planet, [16, 16]);
        [(2.0, 0.0, 0.0), (2.0, 0.0, 91.0), (2e6, -90.0, 20.0)].map(|(above_m, pitch_deg, sun_longitude)| {
            renderer
                .settle(&Shot {
                    sun_direction: direction_at(0.0, sun_longitude),
                    ..shot_over(&planet, DVec3::X, above_m, 0.0, pitch_deg)
                })
                .unwrap();
            colours(&mut renderer).iter().map(|colour| colour.y).sum::<f32>() / 256.0
        })
    };
    let (automatic, fixed) = (brightness(""), brightness("exposure.fixed = 0"));
    assert!(
        automatic.iter().all(|grey| (60.0..200.0).contains(grey)) && fixed[1] < 0.4 * automatic[1],
        "{automatic:?} {fixed:?}"
    );
}

#[test]
fn an_atmosphere_lower_than_the_ground_is_refused() {
    let planet = Planet::new(&Scene::parse("atmosphere.height = 500.0", "").unwrap()).unwrap();
    let Err(fault @ Error::Input { .. }) = Renderer::headless(&planet, &RendererOptions::default()) else { panic!() };
    assert!(fault.to_string().starts_with("atmosphere.height: 500 m is lower than the ground"));
}

#[test]
fn the_deep_sea_is_dim_and_blue_but_never_black() {
    let planet = planet(&format!("{SMOOTH}ocean = {{ enabled = true, level = 4000, clarity = 0.3 }}"));
    let mut renderer = renderer(&planet, [16, 9]);
    for above_m in [2.0, 3000.0] {
        let picture = settled(&mut renderer, &shot_over(&planet, DVec3::X, above_m, 0.0, 0.0));
        let mean = picture.iter().sum::<Vec3>() / picture.len() as f32;
        assert!((20.0..128.0).contains(&mean.z) && mean.z > 2.0 * mean.x, "{mean} at {above_m} m above the bed");
    }
}

#[test]
fn each_stop_of_compensation_doubles_the_light() {
    let [plain, brighter] = ["", "exposure.compensation = 2"].map(|keys| {
        let planet = planet(&format!("{SMOOTH}atmosphere.enabled = false\n{keys}"));
        let mut renderer = renderer(&planet, [1, 1]);
        renderer.draw(&shot_over(&planet, DVec3::X, 100.0, 0.0, -90.0)).and_then(|()| renderer.light()).unwrap()[0][1]
    });
    assert!((brighter / plain - 4.0).abs() < 0.01, "{brighter} and {plain}");
}

#[test]
fn the_eye_opens_under_trees_and_nowhere_else() {
    let stops = |keys: &str, material: &str, heights_m: &[f64]| {
        let planet = planet(&format!("terrain.base = 'flat'\n{keys}\n[[surface.rule]]\nmaterial = '{material}'"));
        let mut renderer = renderer(&planet, [8, 8]);
        Vec::from_iter(heights_m.iter().map(|&above_m| {
            let shot = shot_over(&planet, direction_at(45.0, 10.0), above_m, 0.0, 0.0);
            renderer.settle(&Shot { view: crate::View::Lod, ..shot }).unwrap();
            renderer.engine.passes.atmosphere.near_light.read_now::<super::NearLight>().unwrap()[0].exposure.log2()
        }))
    };
    let open = stops("", "grass", &[1.7])[0];
    let rising = Vec::from_iter(stops("", "forest floor", &[1.7, 9.0, 13.5, 18.0, 30.0]).iter().map(|it| it - open));
    assert!((rising[0] - 1.1).abs() < 0.02 && rising[4].abs() < 0.02, "{rising:?}");
    assert!(rising.windows(2).all(|pair| (0.1..0.45).contains(&(pair[0] - pair[1]))), "{rising:?}");
    assert!((stops("vegetation.trees = false", "forest floor", &[1.7])[0] - open).abs() < 1e-3);
    assert_eq!(stops("exposure.fixed = 0", "forest floor", &[1.7]), [NOON_EXPOSURE.log2()]);
}
