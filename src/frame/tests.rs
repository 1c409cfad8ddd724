use std::sync::atomic::Ordering;

use glam::DVec3;

use crate::testing::{planet, renderer};
use crate::{Renderer, RendererOptions, Shot};

const SPARSE: &str = "planet.radius = 2000.0\nvegetation.density = 0.02";

/// Two frames with every pass in them: one that bakes and makes all the tables, and one after it.
fn busy_frames(renderer: &mut Renderer, shot: &Shot) -> Vec<String> {
    let engine = &mut renderer.engine;
    engine.gpu.wait_idle().unwrap();
    engine.passes.tables.forget();
    engine.planner.cache.invalidate(|_| true);
    let mut faults = Vec::from_iter((0..2).filter_map(|_| renderer.draw(shot).err()).map(|fault| fault.to_string()));
    faults.extend(renderer.pixels().err().map(|fault| fault.to_string()));
    faults
}

/// `scripts/barriers` shows what this prints.
#[test]
fn every_barrier_is_missed_when_it_is_dropped_and_is_in_the_manual() {
    let planet = planet(&format!("{SPARSE}\nsurface.pages_per_frame = 1"));
    let (mut renderer, shot) = (renderer(&planet, [32, 18]), planet.viewpoint("meadow").unwrap());
    renderer.settle(&shot).unwrap();
    let gpu = renderer.engine.gpu.clone();
    *gpu.probe.hazards.lock().unwrap() = Some(Vec::new());
    assert_eq!(busy_frames(&mut renderer, &shot), [""; 0]);
    let mut hazards = gpu.probe.hazards.lock().unwrap().take().unwrap();
    // The last two are those of reading the picture.
    hazards.truncate(hazards.len() - 2);

    let manual = include_str!("../../docs/barriers.md");
    let listed = Vec::from_iter(manual.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()));
    assert_eq!(hazards, listed);
    for hazard in hazards {
        *gpu.probe.dropped.lock().unwrap() = Some(hazard);
        let faults = busy_frames(&mut renderer, &shot);
        *gpu.probe.dropped.lock().unwrap() = None;
        let is_excused = manual.contains(&format!("`{hazard}` †"));
        assert!(!faults.is_empty() || is_excused, "nothing misses the barrier against: {hazard}");
        println!(
            "{:54}{hazard}",
            faults
                .first()
                .and_then(|fault| fault.split(['[', ']']).nth(1))
                .unwrap_or("not seen, as the manual explains")
        );
        // Images that were left in the wrong layout take a frame to come right.
        assert!((0..2).any(|_| busy_frames(&mut renderer, &shot).is_empty()), "after {hazard}");
    }
}

#[test]
fn full_barriers_change_no_pixel() {
    let planet = planet(SPARSE);
    let (mut renderer, shot) = (renderer(&planet, [32, 18]), planet.viewpoint("meadow").unwrap());
    let [by_hand, full] = [false, true].map(|is_on| {
        renderer.set_full_barriers(is_on);
        renderer.settle(&shot).and_then(|()| renderer.pixels()).unwrap()
    });
    assert!(by_hand == full);
}

#[test]
fn a_steady_frame_allocates_nothing_updates_no_descriptor_and_never_waits_for_idle() {
    let planet = planet(SPARSE);
    let mut renderer =
        Renderer::headless(&planet, &RendererOptions { size: [32, 18], ..RendererOptions::default() }).unwrap();
    let mut shot = planet.viewpoint("meadow").unwrap();
    renderer.settle(&shot).unwrap();
    let gpu = renderer.engine.gpu.clone();
    let mut sway = || {
        for frame in 0..32 {
            shot.camera.position += shot.camera.orientation * DVec3::X * if frame < 16 { 0.01 } else { -0.01 };
            shot.time_s += 0.02;
            renderer.draw(&shot).unwrap();
        }
    };
    (0..2).for_each(|_| sway());
    let disturbances = gpu.probe.disturbances.load(Ordering::Relaxed);
    assert_eq!(allocation_counter::measure(sway).count_total, 0);
    assert!(disturbances > 0 && gpu.probe.disturbances.load(Ordering::Relaxed) == disturbances);
}
