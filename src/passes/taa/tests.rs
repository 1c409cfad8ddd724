use glam::{DQuat, DVec3, Vec3};

use crate::base::math::direction_at;
use crate::testing::{colours, mean_difference, planet, renderer, shot_over};
use crate::{Quality, Renderer, Shot};

const SIZE: [u32; 2] = [96, 160];

/// Two renderers that have settled 40 m over a still forest: without TAA, and with it.
fn over_a_forest(quality: Quality) -> ([Renderer; 2], Shot) {
    let planets = [false, true].map(|is_on| {
        planet(&format!(
            "taa.enabled = {is_on}\nterrain.base = 'flat'\nshadows.enabled = false\nocean.enabled = false\n\
             atmosphere.enabled = false\nwind.speed = 0\n[[surface.rule]]\nmaterial = 'forest floor'"
        ))
    });
    let shot = shot_over(&planets[0], direction_at(50.0, 10.0), 40.0, 0.0, -35.0);
    let renderers = planets.map(|planet| {
        let mut renderer = renderer(&planet, SIZE);
        renderer.set_quality(quality);
        renderer.settle(&shot).map(|()| renderer).unwrap()
    });
    (renderers, shot)
}

/// Twelve real-time frames, each turned and moved sideways from the last.
fn film(renderer: &mut Renderer, mut shot: Shot, turn_deg: f64, step_m: f64) -> Vec<Vec<Vec3>> {
    Vec::from_iter((0..12).map(|_| {
        shot.camera.orientation *= DQuat::from_rotation_y(turn_deg.to_radians());
        shot.camera.position += shot.camera.orientation * DVec3::X * step_m;
        renderer.draw(&shot).unwrap();
        colours(renderer)
    }))
}

/// The mean second difference in time, over the last few frames. Steady motion has next to none.
fn flicker(frames: &[Vec<Vec3>]) -> f32 {
    let of = |three: &[Vec<Vec3>]| {
        let between = Vec::from_iter(three[0].iter().zip(&three[2]).map(|(p, q)| p.midpoint(*q)));
        2.0 * mean_difference(&between, &three[1])
    };
    frames[6..].windows(3).map(of).sum::<f32>() / 4.0
}

#[test]
fn a_forest_in_slow_motion_is_steadied_and_does_not_lag_with_or_without_msaa() {
    for quality in [Quality::Low, Quality::High] {
        let (mut renderers, shot) = over_a_forest(quality);
        let [plain, steadied] = renderers.each_mut().map(|it| flicker(&film(it, shot, 0.0, 0.05)));
        println!("{quality:?}: flicker {plain} and {steadied}");
        // A share h of history leaves 1 - h of a jump, and the clamp lets a little more through.
        assert!(plain > 1.0 && steadied < 0.5 * plain, "{quality:?}: {plain} and {steadied}");

        // History from the wrong place would be a frame or more behind.
        for (turn_deg, step_m) in [(0.5, 0.0), (0.0, 0.5)] {
            let [plain, steadied] = renderers.each_mut().map(|it| film(it, shot, turn_deg, step_m));
            let [off, a_frame] = [&steadied[11], &plain[10]].map(|it| mean_difference(it, &plain[11]));
            println!("{quality:?}: off by {off}, and a frame is {a_frame}");
            assert!(off < 0.4 * a_frame, "{quality:?}: {off} of {a_frame}");
        }
    }
}

#[test]
fn a_picture_at_rest_is_left_as_it_is_and_a_cut_leaves_no_ghost() {
    let (mut renderers, shot) = over_a_forest(Quality::Low);
    let [plain, steadied] = renderers.each_mut().map(|it| film(it, shot, 0.0, 0.0));
    assert!(renderers[1].stats().unwrap().pass_ms.contains_key("taa"));
    assert!(plain.iter().zip(&steadied).all(|(p, q)| mean_difference(p, q) < 0.02));

    // By night, nothing of the day is left that is brighter than a pixel's neighbours.
    let night = Shot { sun_direction: -shot.camera.position, ..shot };
    let [plain, steadied] = renderers.each_mut().map(|it| film(it, night, 0.0, 0.0));
    let row = SIZE[0] as usize;
    for index in (row..plain[0].len() - row).filter(|index| (1..row - 1).contains(&(index % row))) {
        let neighbours = (0..9).map(|at| plain[0][index + at / 3 * row + at % 3 - row - 1]);
        // The dither moves each by up to 1.
        assert!(steadied[0][index].cmple(neighbours.fold(Vec3::ZERO, Vec3::max) + 2.0).all(), "at {index}");
    }

    // Frames that are far apart go without.
    renderers[1].set_frame_step(Some(0.2)).and_then(|()| renderers[1].draw(&shot)).unwrap();
    assert!(!renderers[1].stats().unwrap().pass_ms.contains_key("taa"));
}
