mod gpu_assisted;
mod long_lenses;
mod memory;
mod network;
mod streaming;

use std::sync::atomic::Ordering;

use glam::DVec3;

use crate::gpu::{Gpu, GpuOptions};
use crate::testing::{BARE, colours, mean_difference, planet, renderer, settled, shot_over};
use crate::{
    Error, HeightBounds, HeightSource, Planet, Quality, Region, Renderer, RendererOptions, Result, Scene, Shot, View,
};

const SMALL: &str = "planet.radius = 2000.0";

#[test]
fn a_settled_picture_does_not_depend_on_what_was_drawn_before() {
    let planet = planet(SMALL);
    let shot = planet.viewpoint("meadow").unwrap();
    // On a device of its own, so that closing it finds any leak.
    let options = RendererOptions { size: [50, 70], validate: true, ..RendererOptions::default() };
    let (mut fresh, mut used) = (renderer(&planet, [96, 54]), Renderer::headless(&planet, &options).unwrap());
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
fn on_hardware_no_pipeline_is_made_after_the_first_frame_whatever_the_height_size_or_quality() {
    let gpu = Gpu::new(GpuOptions { validate: true, ..GpuOptions::default() }).unwrap();
    gpu.probe.poses_as_hardware.store(true, Ordering::Relaxed);
    let meadow = planet("").viewpoint("meadow").unwrap().camera.position;
    let (latitude, longitude) = crate::base::math::latitude_longitude(meadow);
    let road = format!(
        "material = 'sand'\nwidth = 3\npoints = [[{latitude}, {longitude}], [{}, {longitude}]]",
        latitude + 1e-4
    );
    let planet = planet(&format!("vegetation.density = 0.02\n[[surface.road]]\n{road}"));
    let options = RendererOptions { size: [32, 18], ..RendererOptions::default() };
    let (mut renderer, path) = (Renderer::on(gpu.clone(), &planet, &options).unwrap(), planet.path("descent").unwrap());
    // As in a window.
    renderer.engine.is_interactive = true;
    renderer.draw(&path.shot(0.0).unwrap()).unwrap();
    let made = gpu.probe.pipelines.load(Ordering::Relaxed);
    for step in 0..=20 {
        renderer.set_quality([Quality::High, Quality::Medium, Quality::Low][step as usize / 7]);
        renderer.resize([32 + step, 18]).unwrap();
        let mut shot = path.shot(path.duration_s() * f64::from(step) / 20.0).unwrap();
        shot.camera.fov_deg = if step == 18 { 10.0 } else { 60.0 };
        renderer.draw(&shot).unwrap();
    }
    let end = path.shot(path.duration_s()).unwrap();
    let has_landed = |stats: crate::Stats| stats.plants_drawn > 0 && stats.settled;
    assert!((0..2000).any(|_| has_landed(renderer.draw(&end).and_then(|()| renderer.stats()).unwrap())));
    assert!(made > 0 && gpu.probe.pipelines.load(Ordering::Relaxed) == made);
}

#[test]
fn the_normals_of_a_sphere_point_up() {
    let planet = planet("terrain.base = 'flat'\nplanet.radius = 2000.0\nvegetation.enabled = false");
    let mut renderer = renderer(&planet, [32, 18]);
    // With one sample a pixel, as SwiftShader can drop one of four where it clips a triangle at the picture's edge.
    renderer.set_quality(Quality::Low);
    renderer
        .settle(&Shot { view: View::Normals, ..shot_over(&planet, DVec3::ONE.normalize(), 500.0, 0.0, -90.0) })
        .unwrap();
    let pixels = renderer.pixels().unwrap();
    assert!(pixels.chunks(4).all(|pixel| pixel[0].abs_diff(128) < 30 && pixel[1].abs_diff(128) < 30 && pixel[2] > 245));
}

/// Has no fine heights.
struct Failing;

impl HeightSource for Failing {
    fn heights(&self, _: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        heights_m.fill(0.0);
        let fails = spacing_m > 0.0 && spacing_m < 2.0;
        if fails { Err(Error::input("my source", "it broke")) } else { Ok(()) }
    }

    fn bounds(&self, _: Region, _: f64) -> HeightBounds {
        HeightBounds::new(0.0, 0.0, 0.0)
    }
}

#[test]
fn a_failed_tile_is_reported_once_and_drawing_goes_on() {
    let planet = Planet::with_base(&Scene::parse(SMALL, "").unwrap(), Failing).unwrap();
    let mut renderer = renderer(&planet, [32, 18]);
    let shot = shot_over(&planet, DVec3::X, 20.0, 0.0, -90.0);
    assert_eq!(renderer.settle(&shot).unwrap_err().to_string(), "my source: it broke");
    renderer.settle(&shot).unwrap();
    // Other tiles fail here, for the same cause.
    renderer.settle(&shot_over(&planet, DVec3::Y, 20.0, 0.0, -90.0)).unwrap();
    assert!(renderer.depth_m().unwrap().iter().all(|depth_m| depth_m.is_finite()));
}

#[test]
fn after_a_frame_that_failed_part_way_it_draws_no_wrong_one_and_can_start_afresh() {
    let planet = planet(&format!("{BARE}{SMALL}"));
    let (mut renderer, shot) = (renderer(&planet, [16, 9]), shot_over(&planet, DVec3::X, 3000.0, 0.0, -90.0));
    let (gpu, shot) = (renderer.engine.gpu.clone(), Shot { view: View::Lod, ..shot });
    gpu.probe.refuses_pipelines.store(true, Ordering::Relaxed);
    assert!(renderer.draw(&shot).is_err());
    gpu.probe.refuses_pipelines.store(false, Ordering::Relaxed);
    assert!(renderer.draw(&shot).unwrap_err().to_string().contains("set_planet"));
    renderer.set_planet(&planet).unwrap();
    assert!(settled(&mut renderer, &shot) == settled(&mut crate::testing::renderer(&planet, [16, 9]), &shot));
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

#[test]
fn a_changed_planet_is_drawn_as_a_new_renderer_would_draw_it() {
    let mut scene = Scene::parse(SMALL, "").unwrap();
    let mut planet = Planet::new(&scene).unwrap();
    let (mut changed, shot) = (renderer(&planet, [64, 36]), planet.viewpoint("meadow").unwrap());
    let mut before = settled(&mut changed, &shot);
    let rounds: [(&[_], _); 3] = [
        (
            &[
                ("wind.speed", "20"),
                ("surface.rotation", "0.2"),
                ("atmosphere.density", "3"),
                ("shadows.enabled", "false"),
            ],
            true,
        ),
        (&[("vegetation.enabled", "false"), ("terrain.error_pixels", "5"), ("shadows.enabled", "true")], true),
        (&[("terrain.seed", "2")], false),
    ];
    for (keys, keeps_its_tiles) in rounds {
        keys.iter().for_each(|(key, value)| scene.set(key, value).unwrap());
        planet = planet.updated(&scene).unwrap();
        changed.set_planet(&planet).unwrap();
        assert_eq!(changed.engine.passes.shared.tiles.streamer().has_roots(), keeps_its_tiles);
        let now = settled(&mut changed, &shot);
        assert!(
            now != before && now == settled(&mut renderer(&Planet::new(&scene).unwrap(), [64, 36]), &shot),
            "{keys:?}"
        );
        before = now;
    }
    scene.set("surface.decal", "[{ file = 'absent.png', at = [0, 0], size = [1, 1] }]").unwrap();
    assert!(changed.set_planet(&planet.updated(&scene).unwrap()).unwrap_err().to_string().contains("absent.png"));
    assert!(settled(&mut changed, &shot) == before);
}

#[test]
fn frozen_culling_keeps_its_choice_while_the_camera_leaves() {
    let planet = planet(SMALL);
    let mut renderer = renderer(&planet, [64, 36]);
    let shot = Shot { view: View::Lod, ..planet.viewpoint("ridge").unwrap() };
    let (_, chosen) = (settled(&mut renderer, &shot), renderer.stats().unwrap());
    renderer.freeze_culling(Some(shot));
    renderer
        .draw(&Shot { view: View::Lod, ..shot_over(&planet, shot.camera.position.normalize(), 100.0, 0.0, -90.0) })
        .unwrap();
    let now = renderer.stats().unwrap();
    assert_eq!(
        (now.patches_drawn, now.plants_drawn, now.plants_hidden),
        (chosen.patches_drawn, chosen.plants_drawn, chosen.plants_hidden)
    );
    // From above, there is only the wedge that was in view.
    let shown = colours(&mut renderer).iter().filter(|colour| colour.max_element() > 0.0).count();
    assert!(chosen.plants_hidden > 0 && (200..1600).contains(&shown), "{shown}");
}

#[cfg(feature = "baselines")]
#[test]
fn selecting_on_the_cpu_draws_the_same_picture() {
    let planet = planet("planet.radius = 2000.0\nvegetation.enabled = false\nshadows.enabled = false");
    let (mut renderer, shot) = (renderer(&planet, [96, 54]), planet.viewpoint("coast").unwrap());
    let by_the_gpu = settled(&mut renderer, &shot);
    renderer.select_on_cpu().and_then(|()| renderer.draw(&shot)).unwrap();
    assert!(
        mean_difference(&colours(&mut renderer), &by_the_gpu) < 0.05
            && !renderer.stats().unwrap().pass_ms.contains_key("select")
    );
}

#[test]
fn shadows_and_luts_that_are_kept_in_real_time_look_as_fresh_ones_do() {
    let planet = planet("surface.enabled = false\nvegetation.enabled = false");
    let (mut renderer, mut shot) = (renderer(&planet, [160, 90]), planet.viewpoint("sunset").unwrap());
    renderer.settle(&shot).unwrap();
    for _ in 0..8 {
        shot.camera.position += shot.camera.orientation * DVec3::new(1.0, 0.1, -1.0);
        shot.camera.orientation *= glam::DQuat::from_rotation_y(0.004);
        renderer.draw(&shot).unwrap();
    }
    let kept = colours(&mut renderer);
    assert!(mean_difference(&kept, &settled(&mut renderer, &shot)) < 0.3);
    // A new sun leaves nothing to keep.
    shot.sun_direction = (shot.sun_direction + 0.1 * shot.camera.position.normalize()).normalize();
    renderer.draw(&shot).unwrap();
    let moved = colours(&mut renderer);
    assert!(mean_difference(&moved, &kept) > 3.0 && mean_difference(&moved, &settled(&mut renderer, &shot)) < 0.3);
}
