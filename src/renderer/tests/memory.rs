//! Pools that grow, memory that runs out, and other things that only a real GPU does unless it is made to.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use crate::gpu::Gpu;
use crate::testing::{BARE, colours, planet, renderer, settled};
use crate::{Quality, Renderer, RendererOptions, Shot, View};

const MIB: u64 = 1 << 20;
const SMALL: &str = "planet.radius = 2000.0";

fn capacities(renderer: &Renderer) -> (u32, u32) {
    let passes = &renderer.engine.passes;
    (passes.shared.tiles.capacity(), passes.virtual_texture.capacity())
}

/// With nothing on it.
fn device() -> Arc<Gpu> {
    renderer(&planet(&format!("{BARE}terrain.base = 'flat'")), [1, 1]).engine.gpu.clone()
}

fn on(gpu: &Arc<Gpu>, planet: &crate::Planet, size: [u32; 2]) -> crate::Result<Renderer> {
    Renderer::on(gpu.clone(), planet, &RendererOptions { size, ..RendererOptions::default() })
}

#[test]
fn the_pools_follow_a_window_to_4k_and_keep_what_they_hold() {
    let planet = planet(SMALL);
    let (mut renderer, shot) = (renderer(&planet, [64, 36]), planet.viewpoint("meadow").unwrap());
    renderer.set_quality(Quality::Low);
    let (before, small) = (settled(&mut renderer, &shot), capacities(&renderer));
    renderer.resize([3840, 2160]).and_then(|()| renderer.fit()).unwrap();
    // Lavapipe has 2,048 layers, as most GPUs do.
    assert!(small < (1000, 1000) && capacities(&renderer) == (3404, 4096), "{:?}", capacities(&renderer));
    renderer.resize([64, 36]).unwrap();
    renderer.draw(&shot).unwrap();
    let stats = renderer.stats().unwrap();
    assert!(stats.pages_baked == 0 && stats.plants_drawn > 0 && settled(&mut renderer, &shot) == before);
}

#[test]
fn a_small_budget_makes_small_pools_and_says_so() {
    let (gpu, planet) = (device(), planet(&format!("{BARE}{SMALL}")));
    let roomy = on(&gpu, &planet, [320, 180]).unwrap();
    let (budget_bytes, usual) = (gpu.allocated_bytes() - 70 * MIB, capacities(&roomy));
    assert!(roomy.warnings().is_empty());
    drop(roomy);
    gpu.probe.memory.lock().unwrap().budget_bytes = Some(budget_bytes);
    let mut cramped = on(&gpu, &planet, [320, 180]).unwrap();
    cramped.settle(&planet.viewpoint("orbit").unwrap()).unwrap();
    assert!(gpu.allocated_bytes() <= budget_bytes, "{} of {budget_bytes} bytes", gpu.allocated_bytes());
    assert!(capacities(&cramped).1 < usual.1, "{:?} of {usual:?}", capacities(&cramped));
    let said = cramped.warnings().join(" ");
    assert!(said.contains("short of memory") && said.contains("surface.page_cache"), "{said}");
}

#[test]
fn when_memory_runs_out_the_pools_make_way_and_then_the_error_is_clear() {
    let (gpu, planet) = (device(), planet(&format!("{BARE}{SMALL}")));
    let (mut renderer, shot) = (on(&gpu, &planet, [64, 36]).unwrap(), planet.viewpoint("orbit").unwrap());
    let (before, usual) = (settled(&mut renderer, &shot), capacities(&renderer));
    gpu.probe.memory.lock().unwrap().fails_above_bytes = Some(gpu.allocated_bytes());
    // Its targets take 60 MiB.
    renderer.resize([1000, 800]).and_then(|()| renderer.fit()).unwrap();
    assert!(capacities(&renderer).1 < usual.1 && renderer.warnings().join(" ").contains("short of memory"));
    renderer.resize([4000, 4000]).unwrap();
    let error = renderer.draw(&shot).unwrap_err().to_string();
    assert!(error.starts_with("out of memory while allocating") && error.contains("smaller size"), "{error}");
    gpu.probe.memory.lock().unwrap().fails_above_bytes = None;
    renderer.resize([64, 36]).unwrap();
    assert!(settled(&mut renderer, &shot) == before);
}

#[test]
fn a_window_that_does_not_fit_is_drawn_with_fewer_pixels() {
    let (gpu, planet) = (device(), planet(&format!("{BARE}{SMALL}")));
    let mut renderer = on(&gpu, &planet, [64, 36]).unwrap();
    renderer.engine.is_interactive = true;
    gpu.probe.memory.lock().unwrap().fails_above_bytes = Some(gpu.allocated_bytes());
    renderer.resize([3000, 2000]).and_then(|()| renderer.fit()).unwrap();
    let width = renderer.engine.passes.shared.targets.size().x;
    assert!((700..2000).contains(&width) && renderer.warnings()[0].contains("% of its size"), "{width}");
    renderer.resize([64, 36]).unwrap();
    renderer.draw(&planet.viewpoint("orbit").unwrap()).unwrap();
    assert!(renderer.warnings().iter().all(|warning| !warning.contains("% of its size")));
}

#[test]
fn once_the_pools_fit_no_frame_lacks_memory_for_its_staging() {
    let (gpu, planet) = (device(), planet(&format!("{BARE}{SMALL}")));
    let (mut renderer, shot) = (on(&gpu, &planet, [64, 36]).unwrap(), planet.viewpoint("orbit").unwrap());
    let usual = capacities(&renderer);
    gpu.probe.memory.lock().unwrap().fails_above_bytes = Some(gpu.allocated_bytes());
    (0..4).try_for_each(|_| renderer.draw(&shot)).unwrap();
    assert!(renderer.stats().unwrap().patches_drawn > 0 && capacities(&renderer) == usual);
}

#[test]
fn no_allocation_is_larger_than_the_device_allows() {
    let (gpu, keys) = (device(), format!("{BARE}{SMALL}\nsurface.compression = false"));
    gpu.probe.memory.lock().unwrap().max_allocation_bytes = Some(24 * MIB);
    let mut renderer = on(&gpu, &planet(&keys), [64, 36]).unwrap();
    assert!((200..=384).contains(&capacities(&renderer).1), "{:?}", capacities(&renderer));
    let error = renderer.resize([1600, 1000]).and_then(|()| renderer.fit()).unwrap_err().to_string();
    assert!(error.contains("allows 24 MiB in one piece") && error.contains("MSAA colour"), "{error}");
    let error = on(&gpu, &planet(&format!("{keys}\nsurface.page_cache = 400")), [64, 36]).err().unwrap().to_string();
    assert!(error.starts_with("surface.page_cache: 400 pages do not fit"), "{error}");
}

#[test]
fn a_change_of_scene_needs_no_room_for_two_and_a_failed_one_leaves_the_old() {
    let keys = |seed: u32| format!("{BARE}{SMALL}\nterrain.seed = {seed}");
    let (gpu, [first, second]) = (device(), [1, 2].map(|seed| planet(&keys(seed))));
    let (mut renderer, shot) = (on(&gpu, &first, [64, 36]).unwrap(), first.viewpoint("orbit").unwrap());
    let (before, usual) = (settled(&mut renderer, &shot), capacities(&renderer));
    gpu.probe.memory.lock().unwrap().fails_above_bytes = Some(gpu.allocated_bytes() + 4 * MIB);
    renderer.set_planet(&second).unwrap();
    let after = settled(&mut renderer, &shot);
    assert!(after != before && capacities(&renderer) == usual && renderer.warnings().is_empty());

    gpu.probe.refuses_pipelines.store(true, Ordering::Relaxed);
    assert!(renderer.set_planet(&first).is_err());
    gpu.probe.refuses_pipelines.store(false, Ordering::Relaxed);
    assert!(settled(&mut renderer, &shot) == after);
}

#[test]
fn a_pool_that_the_scene_makes_too_small_is_named() {
    let keys = ["terrain.tile_pool = 60", "surface.page_cache = 20", "vegetation.capacity = 1000"];
    for key in keys {
        let planet = planet(&format!("{SMALL}\n{key}"));
        let mut renderer = renderer(&planet, [96, 54]);
        renderer.settle(&planet.viewpoint("meadow").unwrap()).and_then(|()| renderer.stats()).unwrap();
        let name = key.split(' ').next().unwrap();
        assert!(matches!(&renderer.warnings()[..], [only] if only.ends_with(&format!("Raise {name}."))), "{key}");
    }
}

#[test]
fn a_picture_drawn_in_pieces_is_the_same_picture() {
    let planet = planet(&format!("{SMALL}\ndebug.graticule = true"));
    let (mut renderer, shot) = (renderer(&planet, [40, 200]), planet.viewpoint("meadow").unwrap());
    let (whole, depth_m) = (settled(&mut renderer, &shot), renderer.depth_m().unwrap());
    let gpu = renderer.engine.gpu.clone();
    gpu.probe.piece_pixels.store(40 * 64, Ordering::Relaxed);
    assert!(settled(&mut renderer, &shot) == whole && renderer.depth_m().unwrap() == depth_m);
    // Four bands each of the terrain, its late pass, the plants, the sky and the graticule.
    let before = gpu.probe.submissions.load(Ordering::Relaxed);
    renderer.draw(&shot).and_then(|()| renderer.stats()).unwrap();
    assert!(gpu.probe.submissions.load(Ordering::Relaxed) - before > 20);
}

#[test]
fn a_lost_device_is_a_clear_error_and_hangs_nothing() {
    let planet = planet(&format!("{BARE}{SMALL}"));
    let (mut renderer, shot) = (renderer(&planet, [16, 9]), planet.viewpoint("orbit").unwrap());
    renderer.draw(&shot).unwrap();
    renderer.engine.gpu.probe.is_lost.store(true, Ordering::Relaxed);
    let error = renderer.draw(&shot).unwrap_err().to_string();
    assert!(error.starts_with("the GPU was lost while submitting a frame"), "{error}");
    assert!(renderer.draw(&shot).is_err());
}

#[test]
fn passes_are_timed_unless_that_is_turned_off() {
    let planet = planet(&format!("{BARE}{SMALL}"));
    let (mut renderer, shot) =
        (renderer(&planet, [16, 9]), Shot { view: View::Lod, ..planet.viewpoint("orbit").unwrap() });
    let timed = settled(&mut renderer, &shot);
    assert!(renderer.stats().unwrap().pass_ms["terrain"] > 0.0);
    renderer.set_timestamps(false);
    renderer.draw(&shot).unwrap();
    assert!(renderer.stats().unwrap().pass_ms.is_empty() && colours(&mut renderer) == timed);
}
