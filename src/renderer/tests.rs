use std::sync::atomic::{AtomicBool, Ordering};

use glam::DVec3;

use crate::testing::{planet, renderer, shot_over};
use crate::{Error, HeightBounds, HeightSource, Planet, Region, Result, Scene, Shot, View};

const SMALL: &str = "planet.radius = 2000.0";

#[test]
fn validation_catches_a_missing_barrier() {
    let planet = planet(SMALL);
    let shot = planet.viewpoint("orbit").unwrap();
    for hazard in ["patches are drawn before they are selected", "a level starts before the one above has queued it"] {
        let mut renderer = renderer(&planet, [32, 18]);
        renderer.draw(&shot).unwrap();
        renderer.engine.gpu.dropped_barrier.set(hazard).unwrap();
        let fault = renderer.draw(&shot).unwrap_err().to_string();
        assert!(fault.contains("SYNC-HAZARD"), "{fault}");
    }
}

#[test]
fn a_settled_picture_does_not_depend_on_what_was_drawn_before() {
    let planet = planet(SMALL);
    let shot = planet.viewpoint("meadow").unwrap();
    let (mut fresh, mut used) = (renderer(&planet, [96, 54]), renderer(&planet, [50, 70]));
    used.settle(&planet.viewpoint("coast").unwrap()).unwrap();
    used.resize([96, 54]).unwrap();
    (0..5).for_each(|_| used.draw(&planet.viewpoint("ridge").unwrap()).unwrap());
    for renderer in [&mut fresh, &mut used] {
        renderer.settle(&shot).unwrap();
    }
    assert!(fresh.pixels().unwrap() == used.pixels().unwrap() && fresh.depth_m().unwrap() == used.depth_m().unwrap());
    used.close().unwrap();
}

#[test]
fn the_normals_of_a_sphere_point_up() {
    let planet = planet("terrain.base = 'flat'\nplanet.radius = 2000.0\nvegetation.enabled = false");
    let mut renderer = renderer(&planet, [32, 18]);
    // With one sample a pixel, as SwiftShader can drop one of four where it clips a triangle at the picture's edge.
    renderer.set_quality(crate::Quality::Low);
    renderer
        .settle(&Shot { view: View::Normals, ..shot_over(&planet, DVec3::ONE.normalize(), 500.0, 0.0, -90.0) })
        .unwrap();
    let pixels = renderer.pixels().unwrap();
    assert!(pixels.chunks(4).all(|pixel| pixel[0].abs_diff(128) < 30 && pixel[1].abs_diff(128) < 30 && pixel[2] > 245));
}

/// Has no fine heights the first time that they are asked for.
struct Failing(AtomicBool);

impl HeightSource for Failing {
    fn heights(&self, _: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        heights_m.fill(0.0);
        let fails = spacing_m > 0.0 && spacing_m < 2.0 && !self.0.swap(true, Ordering::Relaxed);
        if fails { Err(Error::input("my source", "it broke")) } else { Ok(()) }
    }

    fn bounds(&self, _: Region, _: f64) -> HeightBounds {
        HeightBounds::new(0.0, 0.0, 0.0)
    }
}

#[test]
fn a_failed_tile_is_reported_once_and_drawing_goes_on() {
    let planet = Planet::with_base(&Scene::parse(SMALL, "").unwrap(), Failing(AtomicBool::new(false))).unwrap();
    let mut renderer = renderer(&planet, [32, 18]);
    let shot = shot_over(&planet, DVec3::X, 20.0, 0.0, -90.0);
    assert_eq!(renderer.settle(&shot).unwrap_err().to_string(), "my source: it broke");
    renderer.settle(&shot).unwrap();
    assert!(renderer.depth_m().unwrap().iter().all(|depth_m| depth_m.is_finite()));
}

#[test]
fn impossible_shots_and_sizes_are_refused_by_name() {
    let planet = planet(SMALL);
    let mut renderer = renderer(&planet, [8, 8]);
    assert!(renderer.pixels().unwrap_err().to_string().contains("no picture yet"));
    let good = planet.viewpoint("orbit").unwrap();
    let mut shots = [good; 3];
    (shots[0].camera.position.x, shots[1].camera.fov_deg, shots[2].sun_direction) = (f64::NAN, 180.0, DVec3::ZERO);
    for (shot, subject) in shots.iter().zip(["camera", "fov", "sun"]) {
        assert!(renderer.draw(shot).unwrap_err().to_string().starts_with(subject));
    }
    assert!(renderer.resize([0, 5]).unwrap_err().to_string().starts_with("size"));
    renderer.draw(&good).unwrap();
}
