use glam::{DVec3, UVec2};

use super::viewpoints::BUILT_IN;
use crate::testing::{BARE, hits, planet, random_direction, renderer, shot_over};
use crate::{Altitude, CameraPath, Planet, Pose, Shot, View};

#[test]
fn poses_and_suns_follow_the_compass() {
    let planet = planet("terrain.base = 'flat'\nsun = { azimuth = 270, elevation = 0 }");
    let shot = planet.shot("0,90,1000,90,0".parse().unwrap()).unwrap();
    assert!(shot.camera.position.abs_diff_eq(DVec3::Y * 6_372_000.0, 1e-6));
    assert!((shot.camera.orientation * DVec3::NEG_Z).abs_diff_eq(DVec3::NEG_X, 1e-12));
    assert!((shot.camera.orientation * DVec3::Y).abs_diff_eq(DVec3::Y, 1e-12));
    assert!(shot.sun_direction.abs_diff_eq(DVec3::X, 1e-12));
    // At a pole, north is the way that the meridian was going.
    let shot = planet.shot("90,90,1000,0,0".parse().unwrap()).unwrap();
    assert!((shot.camera.orientation * DVec3::NEG_Z).abs_diff_eq(DVec3::NEG_Y, 1e-12));
}

#[test]
fn every_planet_has_every_viewpoint_above_its_ground() {
    for toml in ["", "terrain.seed = 8", "terrain.base = 'flat'", "planet.radius = 100.0\nterrain.base = 'cratered'"] {
        let planet = planet(toml);
        for (name, _) in BUILT_IN {
            let camera = planet.viewpoint(name).unwrap().camera;
            let pose = Pose::of(camera.position, camera.orientation, planet.radius_m());
            let ground_m = planet.height_m(pose.latitude_deg, pose.longitude_deg).unwrap();
            let Altitude::Sphere(altitude_m) = pose.altitude else { panic!("{pose}") };
            assert!(altitude_m > ground_m, "{name} of {toml}");
            assert!(name != "meadow" || (altitude_m - ground_m - 1.7).abs() < 1e-3);
        }
    }
}

#[test]
fn a_scenes_own_viewpoints_come_first() {
    let planet = planet("viewpoint.orbit.camera = '0,0,5e6,0,-90'\nviewpoint.start.camera = '0,180,5e6,0,-90'");
    assert_eq!(planet.viewpoint("orbit").unwrap().camera.position, DVec3::X * 11_371_000.0);
    assert!(planet.first_shot().unwrap().camera.position.x < -11e6);
    assert!(planet.viewpoint("medow").unwrap_err().to_string().ends_with("Did you mean `meadow`?"));
}

#[test]
fn rays_and_normals_agree_with_what_is_drawn() {
    let planet = planet(BARE);
    let mut renderer = renderer(&planet, [320, 180]);
    for name in ["ridge", "mountains"] {
        let shot = Shot { view: View::Lod, ..planet.viewpoint(name).unwrap() };
        renderer.settle(&shot).unwrap();
        let (eye, mut errors) = (renderer.engine.last_picture().unwrap().eye, Vec::new());
        for (index, drawn) in (0..).zip(hits(&mut renderer)).step_by(97) {
            let ray = eye.planet_from_view * eye.ray(UVec2::new(index % 320, index / 320));
            let hit = planet.cast_ray(shot.camera.position, ray, f64::INFINITY).unwrap();
            assert!(hit.is_none_or(|hit| {
                (shot.camera.position + ray.normalize() * hit.distance_m).distance(hit.position) < 0.01
            }));
            errors.push(match (hit, drawn) {
                (Some(hit), Some((point, _))) => {
                    (point - hit.position).dot(hit.normal).abs() / hit.distance_m * eye.pixels_per_radian()
                }
                (None, None) => 0.0,
                _ => f64::MAX,
            });
            if let Some((point, _)) = drawn.filter(|(_, distance_m)| *distance_m < 4.0) {
                assert!(planet.ground_below(point).unwrap().distance_m.abs() < 0.02);
            }
        }
        // A ray that grazes a crest may meet other ground than its pixel does.
        errors.sort_by(f64::total_cmp);
        assert!(errors[errors.len() * 95 / 100] < 2.0, "{errors:.1?}");
    }
}

#[test]
fn a_ray_stops_at_the_first_ground_that_small_steps_find() {
    let (planet, mut random) = (planet(""), fastrand::Rng::with_seed(1));
    let start = planet.viewpoint("mountains").unwrap().camera.position;
    let mut found = 0;
    for _ in 0..24 {
        let ground = planet.ground_below(start + 3000.0 * random_direction(&mut random)).unwrap();
        let (origin, way) = (
            ground.position + 5.0 * ground.normal,
            random_direction(&mut random).reject_from(ground.normal).normalize(),
        );
        let is_under =
            |step: &u32| planet.ground_below(origin + way * 0.5 * f64::from(*step)).unwrap().distance_m < -0.01;
        let hit = planet.cast_ray(origin, way, 500.0).unwrap();
        assert!((0..1000).find(is_under).is_none_or(|step| hit.unwrap().distance_m <= 0.5 * f64::from(step)));
        found += usize::from(hit.is_some());
    }
    assert!(found > 5 && planet.cast_ray(0.99 * start, start, 1.0e6).unwrap().is_some());
    assert!(
        planet.cast_ray(3.0 * start, start, f64::INFINITY).unwrap().is_none()
            && planet.cast_ray(start, DVec3::ZERO, 1.0).is_err()
    );
}

/// Speed for each metre of height, and the rate of turning, never change abruptly, and the ground is never touched.
fn assert_smooth(planet: &Planet, path: &CameraPath) {
    let step_s = path.duration_s() / 1500.0;
    let cameras = Vec::from_iter((-1..=1501).map(|step| path.shot(f64::from(step) * step_s).unwrap().camera));
    let heights_m =
        Vec::from_iter(cameras.iter().map(|camera| planet.ground_below(camera.position).unwrap().distance_m));
    assert!(heights_m.iter().all(|height_m| *height_m > 0.4));
    for (step, three) in cameras.windows(3).enumerate() {
        let swerve = (three[0].position + three[2].position - 2.0 * three[1].position).length() / heights_m[step + 1];
        let [first, second] = [0, 1].map(|at| (three[at + 1].orientation * three[at].orientation.inverse()).xyz());
        assert!(swerve < 0.01 && first.distance(second).min(first.distance(-second)) < 3e-4, "{swerve} at step {step}");
    }
}

#[test]
fn the_built_in_paths_are_smooth_and_descent_goes_from_orbit_to_the_meadow() {
    let planet = planet("");
    ["descent", "flyover", "walk"].into_iter().for_each(|name| assert_smooth(&planet, &planet.path(name).unwrap()));
    let (descent, [orbit, meadow]) =
        (planet.path("descent").unwrap(), ["orbit", "meadow"].map(|name| planet.viewpoint(name).unwrap()));
    for (time_s, viewpoint) in [(0.0, orbit), (descent.duration_s(), meadow)] {
        let camera = descent.shot(time_s).unwrap().camera;
        assert!(
            camera.position.distance(viewpoint.camera.position) < 1e-3
                && camera.orientation.angle_between(viewpoint.camera.orientation) < 1e-6
        );
    }
}

#[test]
fn a_path_goes_through_its_keys_over_poles_the_date_line_and_half_the_globe() {
    let keys = [
        (0, "80,0,9000,0,-10"),
        (9, "80,180,9000,180,-10"),
        (20, "-80,0,3e6,90,-90"),
        (32, "0,179.99,40agl,90,0"),
        (36, "0,-179.99,40agl,90,0"),
        (40, "0,-179.99,40agl,0,0"),
    ];
    let tables: String =
        keys.iter().map(|(time, camera)| format!("[[path.a.key]]\ntime = {time}\ncamera = '{camera}'\n")).collect();
    let planet = planet(&format!("terrain.base = 'flat'\n{tables}"));
    let path = planet.path("a").unwrap();
    for (time_s, camera) in keys {
        let (found, wanted) =
            (path.shot(time_s.into()).unwrap().camera, planet.shot(camera.parse().unwrap()).unwrap().camera);
        assert!(
            found.position.distance(wanted.position) < 1e-3
                && found.orientation.angle_between(wanted.orientation) < 1e-6,
            "{camera}"
        );
    }
    // A level leg stays level, and one between two keys at the same place stays there.
    assert!((path.shot(4.0).unwrap().camera.position.length() - 6_380_000.0).abs() < 1e-3);
    assert!(path.shot(38.0).unwrap().camera.position.distance(path.shot(40.0).unwrap().camera.position) < 1e-3);
}

#[test]
fn a_flight_between_any_two_places_is_smooth() {
    let (planet, mut random) = (planet(""), fastrand::Rng::with_seed(2));
    for round in 0..4 {
        let mut anywhere =
            |above_m| shot_over(&planet, random_direction(&mut random), above_m, 360.0 * random.f64(), -20.0);
        let (from, to) = (anywhere([2.0, 1e7][round % 2]), anywhere([2.0, 5e3][round / 2]));
        let flight = planet.flight_between(&from, &to).unwrap();
        assert_smooth(&planet, &flight);
        assert!(flight.shot(0.0).unwrap().camera.position.distance(from.camera.position) < 1e-3);
        assert!(flight.shot(flight.duration_s()).unwrap().camera.position.distance(to.camera.position) < 1e-3);
    }
}
