//! How soon the picture is sharp, and how it gets there.

use std::time::Duration;

use glam::{DVec3, Vec3};

use crate::testing::{BARE, colours, mean_difference, overhead, planet, renderer, settled, shot_over};
use crate::{Renderer, Shot, View};

/// As if the workers were as quick beside the frames as they are on a GPU's machine, however busy this one is.
fn draw_unhurried(renderer: &mut Renderer, shot: &Shot) {
    renderer.engine.first_picture_patience = Duration::from_secs(600);
    renderer.draw(shot).unwrap();
    renderer.engine.passes.shared.tiles.streamer_mut().wait_for_workers();
}

/// The means of a grid of 4 by 3 blocks.
fn blurred(picture: &[Vec3], [width, height]: [usize; 2]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; 12];
    for (index, colour) in picture.iter().enumerate() {
        sums[index / width * 3 / height * 4 + index % width * 4 / width] += colour * 12.0 / picture.len() as f32;
    }
    sums
}

#[test]
fn the_first_picture_is_a_blur_of_the_last_and_the_thirtieth_is_nearly_it() {
    let planet = planet("vegetation.enabled = false\nsurface.pages_per_frame = 32");
    for name in ["meadow", "mountains"] {
        let (mut renderer, shot) = (renderer(&planet, [96, 54]), planet.viewpoint(name).unwrap());
        draw_unhurried(&mut renderer, &shot);
        let first = colours(&mut renderer);
        (1..30).for_each(|_| draw_unhurried(&mut renderer, &shot));
        let (thirtieth, last) = (colours(&mut renderer), settled(&mut renderer, &shot));
        let apart = [
            mean_difference(&blurred(&first, [96, 54]), &blurred(&last, [96, 54])),
            mean_difference(&thirtieth, &last),
        ];
        assert!(apart[0] < 12.0 && apart[1] < 1.0, "{name}: {apart:?}");
    }
}

#[test]
fn a_fade_takes_the_same_time_at_any_frame_rate() {
    let planet = planet(&format!("{BARE}terrain.base = 'flat'\nplanet.radius = 500.0\nsurface.pages_per_frame = 128"));
    let shot = overhead(&planet, 45.0, 10.0, 2.0);
    for hertz in [30.0, 240.0] {
        let mut renderer = renderer(&planet, [24, 24]);
        renderer.set_frame_step(Some(1.0 / hertz)).unwrap();
        // With the tiles at hand, all the pages come at once.
        renderer.settle(&Shot { view: View::Materials, ..shot }).unwrap();
        let frames = (0..60).map(|_| renderer.draw(&shot).and_then(|()| renderer.stats()).unwrap());
        let frames = Vec::from_iter(frames);
        let baked = frames.iter().rposition(|stats| stats.pages_baked > 0).unwrap();
        let fading = frames[baked..].iter().position(|stats| stats.settled).unwrap() + 1;
        assert!((0.13..0.17).contains(&(fading as f64 / hertz)), "{fading} frames at {hertz} Hz");
    }
    assert!(renderer(&planet, [1, 1]).set_frame_step(Some(0.0)).unwrap_err().to_string().starts_with("frame step"));
}

#[test]
fn tiles_come_ahead_of_a_moving_eye_and_of_a_shot_that_is_announced() {
    let planet = planet(&format!("{BARE}terrain.base = 'flat'\nsurface.enabled = false"));
    // It flies backwards, so that nothing on its way has been in view.
    let place = |frame: u32| DVec3::new(1.0, 0.3, 0.2 - 2e-5 * f64::from(frame)).normalize();
    let (mut renderer, shot) =
        (renderer(&planet, [32, 18]), |frame| shot_over(&planet, place(frame), 100.0, 0.0, -30.0));
    let has_fine_tile = |renderer: &Renderer, frame| {
        let (rhombus, place) = crate::lattice::locate(place(frame));
        let tiles = renderer.engine.passes.shared.tiles.streamer().residency();
        tiles.get(crate::lattice::Square::holding(rhombus, place, 14)).is_some()
    };
    (0..20).for_each(|frame| draw_unhurried(&mut renderer, &shot(frame)));
    assert!(has_fine_tile(&renderer, 42) && !has_fine_tile(&renderer, 5000));
    for _ in 0..4 {
        renderer.prefetch(&shot(5000)).unwrap();
        draw_unhurried(&mut renderer, &shot(19));
    }
    assert!(has_fine_tile(&renderer, 5000));
}
