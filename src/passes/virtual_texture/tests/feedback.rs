//! What the pixels ask for.

use std::collections::{HashMap, HashSet};

use crate::base::shader_types::FEEDBACK_BLOCK;
use crate::testing::{BARE, planet, renderer, shot_over};
use crate::{Quality, Renderer};

const SIDE: usize = 192;

fn gathered(renderer: &mut Renderer) -> HashMap<u32, u32> {
    renderer.stats().unwrap();
    let slot = renderer.engine.passes.virtual_texture.feedback.last_slot;
    let requests = renderer.engine.passes.virtual_texture.feedback.requests(slot).iter().filter(|it| it.page != 0);
    let counts = HashMap::from_iter(requests.clone().map(|request| (request.page, request.pixels)));
    assert_eq!(counts.len(), requests.count(), "a page is in the table twice");
    counts
}

fn counted(pages: impl Iterator<Item = u32>) -> HashMap<u32, u32> {
    let mut counts = HashMap::new();
    pages.filter(|page| *page != 0).for_each(|page| *counts.entry(page).or_default() += 1);
    counts
}

#[test]
fn every_sample_is_counted_once_for_the_page_that_it_asked_for() {
    // So small and rough that the horizon has many pages in few pixels.
    let planet = planet(&format!("{BARE}terrain.base = 'cratered'\nplanet.radius = 3000.0"));
    let mut renderer = renderer(&planet, [SIDE as u32, 100]);
    let from_above = shot_over(&planet, glam::DVec3::X, 30.0, 0.0, -90.0);
    renderer.settle(&from_above).unwrap();
    let samples = renderer.engine.passes.shared.targets.samples();
    assert_eq!(gathered(&mut renderer).values().sum::<u32>(), samples * SIDE as u32 * 100);
    let of_planes = gathered(&mut renderer);

    // Frozen culling has every sample leave its request itself. Those that are worked out from planes are the same.
    renderer.freeze_culling(Some(from_above));
    renderer.settle(&from_above).unwrap();
    let own = gathered(&mut renderer);
    let moved: u32 = own.iter().map(|(page, count)| count.saturating_sub(*of_planes.get(page).unwrap_or(&0))).sum();
    assert!(moved < samples * SIDE as u32, "{moved} samples are more than a hundredth");

    // Without MSAA, they can be read.
    renderer.set_quality(Quality::Low);
    let shot = shot_over(&planet, glam::DVec3::X, 2.0, 0.0, -10.0);
    renderer.freeze_culling(Some(shot));
    renderer.settle(&shot).unwrap();
    let pages = renderer.engine.passes.shared.targets.gbuffer.read_now::<u32>(0, 0).unwrap();
    assert!(HashSet::<&u32>::from_iter(&pages).len() > 20);
    assert_eq!(gathered(&mut renderer), counted(pages.iter().copied()));

    renderer.draw(&shot).unwrap();
    let in_real_time = gathered(&mut renderer);
    let pages = renderer.engine.passes.shared.targets.gbuffer.read_now::<u32>(0, 0).unwrap();
    let block = FEEDBACK_BLOCK as usize;
    let of_turn = |turn: usize| {
        let rows = pages.chunks(SIDE).skip(turn / block).step_by(block);
        counted(rows.flat_map(|row| row.iter().copied().skip(turn % block).step_by(block)))
    };
    assert!((0..block * block).any(|turn| of_turn(turn) == in_real_time));
}
