use glam::UVec2;

use super::is_clipping_fault;
use crate::base::math::east_north;
use crate::base::shader_types::PatchDraws;
use crate::testing::{BARE, colours, planet, renderer, settled, shot_over};
use crate::{Renderer, Scene, Shot, View};

#[test]
fn two_pass_occlusion_culling_changes_no_pixel_however_the_eye_jumps() {
    const WIDTH: u32 = 160;
    let (planet, mut random) = (planet(BARE), fastrand::Rng::with_seed(8));
    let (mut renderer, mut all_late, mut hidden) = (renderer(&planet, [WIDTH, 90]), 0, 0);
    let ridge = planet.viewpoint("ridge").unwrap().camera.position.normalize();
    let seen = |renderer: &mut Renderer| Vec::from_iter(colours(renderer).into_iter().zip(renderer.depth_m().unwrap()));
    // Without this, as SwiftShader otherwise is, a sample on a ridge's very outline is covered by a front face and a
    // back face at one depth. The first drawn wins, and the late pass changes which that is.
    renderer.engine.gpu.probe.culls_back_faces.store(true, std::sync::atomic::Ordering::Relaxed);
    for above_m in [2.0, 900.0, 2.0, 3000.0, 40.0, 300.0] {
        let place = (ridge + east_north(ridge).0 * 5e-5 * random.f64()).normalize();
        let shot = Shot { view: View::Lod, ..shot_over(&planet, place, above_m, 40.0 * random.f64(), -5.0) };
        renderer.settle(&shot).unwrap();
        let (whole, all) = (seen(&mut renderer), renderer.stats().unwrap());
        assert_eq!(all.patches_hidden, 0);
        // The first frame goes by what was hidden from the last place, and the second by the first.
        for is_steady in [false, true] {
            renderer.draw(&shot).unwrap();
            let now = seen(&mut renderer);
            let differing = Vec::from_iter((0..now.len()).filter(|&at| now[at] != whole[at]));
            let pixels = Vec::from_iter(differing.iter().map(|&at| UVec2::new(at as u32 % WIDTH, at as u32 / WIDTH)));
            // Hidden patches show through a hole in the depth map, which is far behind the pixels above and below it.
            let is_hole = |&at: &usize| {
                let around = [at.wrapping_sub(WIDTH as usize), at + WIDTH as usize].map(|at| whole.get(at));
                now[at].0 == whole[at].0 && around.into_iter().flatten().all(|(_, near_m)| 2.0 * near_m < whole[at].1)
            };
            assert!(
                differing.is_empty() || differing.iter().all(is_hole) && is_clipping_fault(&renderer, &pixels),
                "{pixels:?} differ from {above_m} m"
            );
            let stats = renderer.stats().unwrap();
            assert_eq!(stats.patches_drawn + stats.patches_hidden, all.patches_drawn);
            let draws = renderer.engine.passes.terrain.selection.draws.read_now::<PatchDraws>().unwrap()[0];
            let late = draws.late.instances + draws.late_forward.instances;
            assert!(!is_steady || late == 0, "{late} patches wait for the late pass in vain");
            (all_late, hidden) = (all_late + late, hidden + stats.patches_hidden);
        }
    }
    assert!(all_late > 20 && hidden > 500, "{all_late} late and {hidden} hidden");
}

#[test]
fn a_settled_picture_leaves_out_hidden_patches_and_is_the_same_whatever_was_hidden_before() {
    let planet = planet(BARE);
    let (mut renderer, shot) = (renderer(&planet, [128, 72]), planet.viewpoint("ridge").unwrap());
    renderer.engine.gpu.probe.culls_back_faces.store(true, std::sync::atomic::Ordering::Relaxed);
    let first = settled(&mut renderer, &shot);
    let stats = renderer.stats().unwrap();
    assert!(stats.patches_hidden > stats.patches_drawn / 3, "{stats:?}");
    renderer.settle(&shot_over(&planet, shot.camera.position.normalize(), 0.3, 140.0, 0.0)).unwrap();
    assert!(settled(&mut renderer, &shot) == first);

    let unculled = Scene::parse(&format!("{BARE}terrain.occlusion_culling = false"), "").unwrap();
    renderer.set_planet(&planet.updated(&unculled).unwrap()).unwrap();
    assert!(settled(&mut renderer, &shot) == first && renderer.stats().unwrap().patches_hidden == 0);
}
