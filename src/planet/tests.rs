use glam::DVec3;

use super::viewpoints::BUILT_IN;
use crate::testing::planet;
use crate::{Altitude, Pose};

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
