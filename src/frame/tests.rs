use std::sync::atomic::Ordering;

use ash::vk::PipelineStageFlags2 as Stage;
use glam::DVec3;

use crate::gpu::probe::SeenBarrier;
use crate::gpu::{Access, Image, ImageDesc};
use crate::passes::common::{FrameMode, FrameScope, Output, Step};
use crate::renderer::Submission;
use crate::testing::{planet, renderer};
use crate::{Renderer, RendererOptions, Scene, Shot};

const SPARSE: &str = "planet.radius = 2000.0\nvegetation.density = 0.02\nclouds.enabled = true";

/// Two frames with every pass in them: one that uploads images, bakes and makes all the LUTs, and one after it.
/// Returns what validation said of them.
fn busy_frames(renderer: &mut Renderer, shot: &Shot) -> Vec<String> {
    let (engine, usage) =
        (&mut renderer.engine, ash::vk::ImageUsageFlags::COLOR_ATTACHMENT | ash::vk::ImageUsageFlags::TRANSFER_SRC);
    let size = engine.passes.shared.targets.size();
    let picture =
        Image::new(&engine.gpu, ImageDesc::new("picture", ash::vk::Format::R8G8B8A8_UNORM, size, usage)).unwrap();
    engine.gpu.wait_idle().unwrap();
    engine.passes.each(Step::Invalidate).unwrap();
    engine.passes.virtual_texture.clear();
    for _ in 0..2 {
        let params = engine.begin(shot, FrameMode::RealTime, FrameScope::Picture, 1.0 / 60.0).unwrap();
        engine.submit(params, Output::new(&picture, Access::COPY_READ), Submission::Own(None)).unwrap();
    }
    picture.read_now::<[u8; 4]>(0, 0).unwrap();
    engine.gpu.validation_log().take()
}

fn barriers_of(renderer: &mut Renderer, frames: impl FnOnce(&mut Renderer)) -> Vec<SeenBarrier> {
    *renderer.engine.gpu.probe.barriers.lock().unwrap() = Some(Vec::new());
    frames(renderer);
    renderer.engine.gpu.probe.barriers.lock().unwrap().take().unwrap()
}

fn meadow(keys: &str) -> (Renderer, Shot) {
    let planet = planet(&format!("{SPARSE}\n{keys}"));
    let (mut renderer, shot) = (renderer(&planet, [32, 18]), planet.viewpoint("meadow").unwrap());
    renderer.settle(&shot).unwrap();
    (renderer, shot)
}

/// `scripts/barriers` shows what this prints.
#[test]
fn every_barrier_is_missed_when_it_is_dropped_and_is_in_the_manual() {
    // Enough for pages of two kinds.
    const BAKING: &str = "surface.pages_per_frame = 14\nsurface.compression = true";
    let (mut renderer, shot) = meadow(BAKING);
    let gpu = renderer.engine.gpu.clone();
    // For the feedback that the next ones bake by.
    assert_eq!(busy_frames(&mut renderer, &shot), [""; 0]);
    let mut barriers = barriers_of(&mut renderer, |renderer| assert_eq!(busy_frames(renderer, &shot), [""; 0]));
    // Those of making the picture, and of reading it, are no part of a frame.
    barriers.retain(|barrier| !barrier.hazard.starts_with("an image") && !barrier.hazard.starts_with("a copy"));
    let mut hazards = Vec::new();
    barriers.iter().for_each(|barrier| hazards.extend((!hazards.contains(&barrier.hazard)).then_some(barrier.hazard)));
    let manual = include_str!("../../docs/barriers.md");
    assert_eq!(hazards, Vec::from_iter(manual.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next())));

    for hazard in hazards {
        // The layer sees this one only where the sky resolves MSAA, which with clouds it does not.
        let keys = if hazard.starts_with("the sky is drawn") { "clouds.cover = 0" } else { "" };
        let scene = Scene::parse(&format!("{SPARSE}\n{BAKING}\n{keys}"), "").unwrap();
        if !keys.is_empty() || !renderer.engine.planet().has_clouds() {
            renderer.set_planet(&renderer.engine.planet().updated(&scene).unwrap()).unwrap();
            renderer.settle(&shot).unwrap();
            barriers.extend(barriers_of(&mut renderer, |renderer| assert_eq!(busy_frames(renderer, &shot), [""; 0])));
        }
        *gpu.probe.dropped.lock().unwrap() = Some(hazard);
        let messages = busy_frames(&mut renderer, &shot);
        *gpu.probe.dropped.lock().unwrap() = None;
        let guarded = barriers.iter().filter(|barrier| barrier.hazard == hazard).flat_map(|barrier| &barrier.resources);
        let missed =
            guarded.into_iter().find_map(|name| Some((messages.iter().find_map(|it| fault_of(name, it))?, name)));
        println!("{hazard}\n    {missed:?}");
        assert!(missed.is_some(), "nothing misses \"{hazard}\": {messages:#?}");
        // Images that were left in the wrong layout take a frame to come right.
        assert!((0..2).any(|_| busy_frames(&mut renderer, &shot).is_empty()), "after {hazard}");
    }
}

/// The kind of a message, if it is of a hazard or a wrong layout on this very resource.
fn fault_of<'a>(resource: &str, message: &'a str) -> Option<&'a str> {
    let kind = message.split(['[', ']']).nth(1)?;
    let is_of_order = kind.starts_with("SYNC-HAZARD") || message.contains("layout VK_IMAGE_LAYOUT");
    // Views of an image have its name, and then their mip or layer.
    let is_named = message
        .split(['[', ']'])
        .any(|name| name.trim_end_matches(char::is_numeric).trim_end().trim_end_matches(" mip") == resource);
    (is_of_order && is_named).then_some(kind)
}

#[test]
fn a_frame_has_few_barriers_and_none_waits_for_everything() {
    let (mut renderer, shot) = meadow("surface.pages_per_frame = 1\nsurface.compression = false");
    (0..3).for_each(|_| renderer.draw(&shot).unwrap());
    let barriers = barriers_of(&mut renderer, |renderer| renderer.draw(&shot).unwrap());
    let too_wide = Stage::ALL_COMMANDS | Stage::ALL_GRAPHICS | Stage::ALL_TRANSFER;
    assert!(barriers.iter().all(|barrier| !barrier.stages.intersects(too_wide)), "{barriers:#?}");
    // Besides one for each level of the quadtree, and one for each of the five mips of the two pyramids. Trees have 17,
    // TAA and deferred shading one each, clouds two and reflections three.
    let levels = renderer.engine.passes.shared.tiles.grid().finest_patch_level() as usize + 1;
    assert_eq!(barriers.len() - levels - 2 * 5, 19 + 17 + 1 + 1 + 2 + 3, "{barriers:#?}");
}

#[test]
fn full_barriers_change_no_pixel_and_make_up_for_a_missing_one() {
    let (mut renderer, shot) = meadow("surface.pages_per_frame = 1\nsurface.compression = false");
    let by_hand = renderer.pixels().unwrap();
    renderer.set_full_barriers(true);
    renderer.engine.passes.each(Step::Invalidate).unwrap();
    assert!(renderer.settle(&shot).and_then(|()| renderer.pixels()).unwrap() == by_hand);
    *renderer.engine.gpu.probe.dropped.lock().unwrap() = Some("casters are drawn before they are placed");
    assert_eq!(busy_frames(&mut renderer, &shot), [""; 0]);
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
