use terrella::Scene;

use super::super::rig::LOWEST_M;
use super::*;

fn pilot(pose: &str) -> Pilot {
    let planet = Planet::new(&Scene::default()).unwrap();
    Pilot::new(&planet, planet.shot(pose.parse().unwrap()).unwrap())
}

fn run(pilot: &mut Pilot, thrust: DVec3, steps: u32) {
    (0..steps).for_each(|_| pilot.advance(thrust, 0.1).unwrap());
}

#[test]
fn it_starts_from_the_pose_and_the_sun_that_it_was_given() {
    for pose in ["42.5,-71.25,12000,200,-30", "-10,100,9000,45,-90"] {
        let mut pilot = pilot(pose);
        assert_eq!(pilot.rig.pose().to_string(), pose.parse::<Pose>().unwrap().to_string());
        assert!(DVec2::from(pilot.sun_deg()).abs_diff_eq(DVec2::new(135.0, 35.0), 1e-6));
        pilot.set_sun_deg([300.0, -5.0]).unwrap();
        assert!(DVec2::from(pilot.sun_deg()).abs_diff_eq(DVec2::new(300.0, -5.0), 1e-6));
    }
}

#[test]
fn a_dive_from_orbit_lands_and_stays_above_the_ground() {
    let mut pilot = pilot("30,40,7e6,10,-60");
    pilot.set_mode(Mode::Fly).unwrap();
    for _ in 0..400 {
        run(&mut pilot, 4.0 * DVec3::Z, 1);
        assert!(pilot.rig.height_m() >= LOWEST_M - 1e-9);
    }
    assert!(pilot.rig.height_m() < 1.0);
}

#[test]
fn speed_follows_height() {
    let [low_m, high_m] = ["0,0,100agl,0,0", "0,0,10000agl,0,0"].map(|pose| {
        let mut pilot = pilot(pose);
        let start = pilot.rig.position();
        run(&mut pilot, DVec3::Z, 1);
        pilot.rig.position().distance(start)
    });
    assert!((90.0..100.0).contains(&(high_m / low_m)), "{low_m} and {high_m}");
}

#[test]
fn it_flies_straight_over_a_pole() {
    let mut pilot = pilot("89,20,1e5,0,0");
    run(&mut pilot, DVec3::Z, 30);
    let pose = pilot.rig.pose();
    assert!((pose.longitude_deg + 160.0).abs() < 1e-6 && (pose.heading_deg - 180.0).abs() < 1e-6, "{pose}");
}

#[test]
fn in_orbit_the_ground_stays_under_the_cursor_through_a_drag_and_a_scroll() {
    let planet = Planet::new(&Scene::parse("terrain.base = 'flat'", "").unwrap()).unwrap();
    let mut pilot = Pilot::new(&planet, planet.shot("20,30,7e6,0,-90".parse().unwrap()).unwrap());
    let (from, to) = (DVec2::new(-0.2, 0.1), DVec2::new(0.3, -0.15));
    let place = pilot.rig.pointed_at(from, 0.0);
    pilot.drag(from, to, true);
    pilot.scroll(30.0, to);
    run(&mut pilot, DVec3::ZERO, 30);
    assert!(pilot.rig.height_m() < 7e3 && pilot.rig.pointed_at(to, 0.0).distance(place) * planet.radius_m() < 1.0);
}

#[test]
fn walking_lands_without_a_jump_and_then_keeps_to_eye_height() {
    let mut pilot = pilot("49.95,-3.86,7e6,30,-90");
    pilot.set_mode(Mode::Walk).unwrap();
    assert!(pilot.flight.is_some());
    while pilot.flight.is_some() {
        let before_m = pilot.rig.height_m();
        pilot.advance(DVec3::ZERO, 0.02).unwrap();
        assert!((0.85..1.001).contains(&(pilot.rig.height_m() / before_m)), "from {before_m} m");
    }
    let start = pilot.rig.position();
    run(&mut pilot, DVec3::new(0.0, 1.0, 1.0), 100);
    assert!((pilot.rig.height_m() - EYE_HEIGHT_M).abs() < 1e-3 && pilot.feet().is_some());
    assert!((18.0..30.0).contains(&pilot.rig.position().distance(start)));
}

#[test]
fn a_step_at_the_very_end_of_a_landing_is_a_walk() {
    let mut pilot = pilot("49.95,-3.86,100agl,30,-20");
    pilot.set_mode(Mode::Walk).unwrap();
    while pilot.feet().is_none() {
        pilot.advance(DVec3::ZERO, 0.02).unwrap();
    }
    assert!(pilot.flight.is_some());
    run(&mut pilot, DVec3::Z, 100);
    assert!(pilot.mode == Mode::Walk && (pilot.rig.height_m() - EYE_HEIGHT_M).abs() < 1e-3);
}

#[test]
fn a_walker_swims_with_its_head_above_the_sea_and_a_lake() {
    let planet = Planet::new(&Scene::parse("planet.radius = 5e5\nterrain.drainage = true", "").unwrap()).unwrap();
    for name in ["coast", "lake"] {
        let mut pilot = Pilot::new(&planet, planet.viewpoint(name).unwrap());
        pilot.set_mode(Mode::Walk).unwrap();
        run(&mut pilot, DVec3::ZERO, 150);
        run(&mut pilot, DVec3::Z, 10);
        let eye = pilot.rig.position();
        let [above_water_m, above_bed_m] =
            [planet.surface_below(eye), planet.ground_below(eye)].map(|hit| hit.unwrap().distance_m);
        assert!(above_bed_m > 2.0 && (above_water_m - 0.6).abs() < 0.02, "{name}: {above_water_m} and {above_bed_m}");
    }
}
