//! What is left out, and what the viewpoints are left with.

use glam::DVec3;

use super::{PLAIN, apart_m, grown, woodland};
use crate::base::math::direction_at;
use crate::passes::vegetation::tests::find;
use crate::testing::{hits, planet, renderer, shot_over};

#[test]
fn near_trees_hide_far_ones_and_change_no_pixel() {
    let [culled, full] = ["", "vegetation.occlusion_culling = false"].map(woodland);
    let shot = shot_over(&culled, direction_at(58.0, 10.0), 3.0, 30.0, 2.0);
    let (mut culled, mut full) = (renderer(&culled, [8, 8]), renderer(&full, [8, 8]));
    // A tree is near if it is large in the picture, so only a tall picture has enough of them to hide much.
    for (size, most_kept) in [([161, 121], 1.0), ([47, 601], 0.5)] {
        let [kept, all] = [&mut culled, &mut full].map(|it| it.resize(size).map(|()| grown(it, &shot).len()).unwrap());
        assert!(
            culled.pixels().unwrap() == full.pixels().unwrap() && culled.depth_m().unwrap() == full.depth_m().unwrap()
        );
        // The ground is flat, so it hides none.
        assert!((kept as f64) < most_kept * all as f64, "{kept} of {all}");
    }
}

#[test]
fn a_full_list_shortens_the_range_and_drops_nothing_near() {
    let [roomy, tight] = [900_000, 20_000].map(|capacity| woodland(&format!("vegetation.capacity = {capacity}")));
    let shot = shot_over(&roomy, direction_at(45.0, 10.0), 80.0, 0.0, -15.0);
    let (mut roomy, mut tight) = (renderer(&roomy, [96, 400]), renderer(&tight, [96, 400]));
    let (all, some) = (grown(&mut roomy, &shot), grown(&mut tight, &shot));
    assert!(roomy.stats().unwrap().trees_refused == 0 && tight.stats().unwrap().trees_refused > 0);
    assert!(tight.engine.passes.warnings().any(|warning| warning.contains("20000 trees")));
    let furthest_m = some.iter().map(|tree| tree.root.distance(shot.camera.position)).fold(0.0, f64::max);
    assert!(furthest_m > 120.0 && some.len() < all.len() / 2, "{furthest_m} m, {} of {}", some.len(), all.len());
    let mut near = all.iter().filter(|tree| tree.root.distance(shot.camera.position) < 0.6 * furthest_m);
    assert!(near.all(|tree| find(&some, tree.root).is_some_and(|same| same.size_m == tree.size_m)));
}

#[test]
fn a_full_list_of_casters_is_warned_of_though_the_view_has_room() {
    let planet = woodland("vegetation.capacity = 50000\nvegetation.density = 2.5");
    // Under a low sun, trees far outside a narrow view may shade it.
    let mut shot = shot_over(&planet, direction_at(45.0, 10.0), 300.0, 0.0, -90.0);
    shot.sun_direction = shot.camera.orientation * DVec3::new(1.0, 0.0, 0.13);
    let mut renderer = renderer(&planet, [16, 400]);
    renderer.settle(&shot).unwrap();
    assert_eq!(renderer.stats().unwrap().trees_refused, 0);
    assert!(
        renderer.warnings().iter().any(|it| it.contains("50000 trees, so their shadows")),
        "{:?}",
        renderer.warnings()
    );
}

#[test]
fn the_viewpoints_and_paths_keep_out_of_trunks_and_keep_their_views() {
    let planet = planet(&format!("{PLAIN}vegetation.occlusion_culling = false"));
    let mut renderer = renderer(&planet, [96, 96]);
    let [walk, descent] = ["walk", "descent"].map(|name| planet.path(name).unwrap());
    let on_paths = [walk, descent]
        .map(|path| (0..=300).map(move |step| path.shot(0.1 * f64::from(step)).unwrap().camera.position));
    let mut places = Vec::from_iter(on_paths.into_iter().flatten());
    for name in ["meadow", "ridge", "forest"] {
        let shot = planet.viewpoint(name).unwrap();
        places.push(shot.camera.position);
        let trees = grown(&mut renderer, &shot_over(&planet, shot.camera.position.normalize(), 80.0, 0.0, -90.0));
        for (tree, place) in trees.iter().flat_map(|tree| places.iter().map(move |place| (tree, *place))) {
            let is_over = place.length() > tree.root.length() + f64::from(tree.size_m.x);
            assert!(is_over || apart_m(tree, place) > 1.5, "{} m from a trunk near {name}", apart_m(tree, place));
        }

        grown(&mut renderer, &shot);
        let is_far = |hit: &&Option<(DVec3, f64)>| hit.is_none_or(|(_, distance_m)| distance_m > 500.0);
        let open = hits(&mut renderer)[..96 * 36].iter().filter(is_far).count() as f64 / (96.0 * 36.0);
        assert!(
            if name == "forest" { open < 0.4 && trees.len() > 100 } else { open > 0.55 },
            "{open} of {name} is open"
        );
    }
}
