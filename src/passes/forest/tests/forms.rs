//! That meshes, impostors and the canopy agree.

use glam::{DVec3, Vec3};

use super::{apart_m, grown, listed, woodland};
use crate::base::bitmap::{linear_from_srgb, srgb_from_linear};
use crate::base::math::{direction_at, east_north};
use crate::base::shader_types::{LIST_FAR_IMPOSTORS, LIST_IMPOSTORS, LIST_TREE_MESHES};
use crate::passes::vegetation::tests::{Grown, find};
use crate::testing::{colours, hits, mean_difference, renderer, settled, shot_over};
use crate::{Camera, Planet, Renderer, Shot, View};

/// Trees are hundreds of metres apart, on black ground.
fn parkland() -> Planet {
    woodland(
        "vegetation.density = 0.0005\nwind.speed = 0\n[[surface.material]]\nname = 'forest floor'\ncolour = [0, 0, 0]",
    )
}

/// A grown tree near a place, with no other near it.
fn lone_tree(renderer: &mut Renderer, planet: &Planet, place: DVec3) -> Grown {
    renderer.resize([240, 240]).unwrap();
    let trees = grown(renderer, &shot_over(planet, place, 600.0, 0.0, -90.0));
    let is_alone = |tree: &&Grown| trees.iter().filter(|other| apart_m(other, tree.root) < 110.0).count() == 1;
    *trees
        .iter()
        .filter(|tree| tree.size_m.x > 7.0 && tree.root.distance(place * planet.radius_m()) < 280.0)
        .find(is_alone)
        .unwrap()
}

/// A renderer of some size, and a lone tree for it to look at.
fn in_parkland(size: [u32; 2]) -> (Renderer, Grown) {
    let planet = parkland();
    let mut renderer = renderer(&planet, [8, 8]);
    let tree = lone_tree(&mut renderer, &planet, direction_at(44.0, 10.0));
    renderer.resize(size).unwrap();
    (renderer, tree)
}

/// The unit vector at a bearing from a tree, and so far above level.
fn from_tree(tree: &Grown, azimuth_deg: f64, elevation_deg: f64) -> DVec3 {
    let up = tree.root.normalize();
    Camera::level(up, east_north(up).1, azimuth_deg, elevation_deg).orientation * DVec3::NEG_Z
}

/// Of a tree's middle, from so many of its heights away, through the longest lens that is not a long one.
fn portrait(tree: &Grown, azimuth_deg: f64, elevation_deg: f64, heights: f64) -> Shot {
    let (up, height_m) = (tree.root.normalize(), f64::from(tree.size_m.x));
    let position = tree.root + height_m * (0.5 * up + heights * from_tree(tree, azimuth_deg, elevation_deg));
    let mut camera = Camera::level(position, east_north(up).1, azimuth_deg + 180.0, -elevation_deg);
    camera.fov_deg = 37.0;
    Shot::new(camera, up)
}

/// Which pixels show it.
fn outline(renderer: &mut Renderer, tree: &Grown) -> Vec<bool> {
    let is_on_it =
        |point: DVec3| point.length() > tree.root.length() + 0.3 && apart_m(tree, point) < f64::from(tree.size_m.x);
    hits(renderer).into_iter().map(|hit| hit.is_some_and(|(point, _)| is_on_it(point))).collect()
}

/// In linear light and times `gain`, and then as sRGB from 0 to 255 again.
fn mean(colours: impl Iterator<Item = Vec3>, gain: f32) -> Vec3 {
    let sum: glam::Vec4 = colours.map(|colour| (colour / 255.0).map(linear_from_srgb).extend(1.0)).sum();
    255.0 * (gain * sum.truncate() / sum.w).map(srgb_from_linear)
}

/// A tree's form goes by its size in pixels. So from one place, a larger picture has its mesh and a smaller its impostor.
#[test]
fn an_impostor_has_its_meshs_outline_and_colour_from_any_side_and_under_any_sun() {
    const SQUARES: u32 = 26;
    let (planet, mut random) = (parkland(), fastrand::Rng::with_seed(3));
    let mut renderer = renderer(&planet, [8, 8]);
    let mut overlaps = 0.0;
    for [latitude, longitude] in [[3.0, -60.0], [20.0, 30.0], [44.0, 10.0], [52.0, 40.0], [60.0, 10.0]] {
        let tree = lone_tree(&mut renderer, &planet, direction_at(latitude, longitude));
        let mut shot = portrait(&tree, 360.0 * random.f64(), 80.0 * random.f64().powi(2), 3.5);
        shot.sun_direction = from_tree(&tree, 360.0 * random.f64(), 15.0 + 60.0 * random.f64());
        let [mesh, impostor] = [(16, LIST_TREE_MESHES), (10, LIST_IMPOSTORS)].map(|(pixels, list)| {
            let side = SQUARES * pixels;
            renderer.resize([side; 2]).unwrap();
            let (picture, outline) = (settled(&mut renderer, &shot), outline(&mut renderer, &tree));
            assert_eq!(find(&listed(&mut renderer), tree.root).unwrap().list as u32, list);
            let square_of = |index: u32| (index / side / pixels * SQUARES + index % side / pixels) as usize;
            let mut covers = vec![0.0f32; (SQUARES * SQUARES) as usize];
            for index in (0..side * side).filter(|&index| outline[index as usize]) {
                covers[square_of(index)] += 1.0 / (pixels * pixels) as f32;
            }
            // On black, the light of all its squares is that of the tree, however many holes it has.
            let own = Vec::from_iter(
                (0..side * side).filter(|&index| covers[square_of(index)] > 0.0).map(|index| picture[index as usize]),
            );
            let per_cover = own.len() as f32 / outline.iter().filter(|is| **is).count() as f32;
            (covers, mean(own.into_iter(), per_cover))
        });
        let sum = |of: fn(f32, f32) -> f32| mesh.0.iter().zip(&impostor.0).map(|(p, q)| of(*p, *q)).sum::<f32>();
        let (overlap, area) = (sum(f32::min) / sum(f32::max), sum(|_, q| q) / sum(|p, _| p));
        let report =
            format!("model {}: overlap {overlap}, area {area}, colours {} and {}", tree.layer, mesh.1, impostor.1);
        println!("{report}");
        overlaps += overlap;
        // The nearest view may be 22° round from the true one, which moves the end of a limb by two squares.
        // An acacia's crown is no thicker than that.
        assert!(overlap > 0.5 && (0.8..1.25).contains(&area), "{report}");
        assert!((mesh.1 - impostor.1).abs().max_element() < 12.0, "{report}");
    }
    assert!(overlaps / 5.0 > 0.7, "{overlaps}");
}

#[test]
fn a_trees_cover_stays_level_along_an_approach_through_all_its_forms() {
    let (mut renderer, tree) = in_parkland([200, 400]);
    let (mut lists, mut areas) = (Vec::new(), Vec::new());
    // Closely through the handover from mesh to impostor.
    for heights in [30.0, 24.0, 12.0, 6.0, 5.0, 4.6, 4.3, 4.0, 3.6, 3.0, 2.4] {
        lists.push(find(&grown(&mut renderer, &portrait(&tree, 40.0, 10.0, heights)), tree.root).unwrap().list as u32);
        areas.push(outline(&mut renderer, &tree).iter().filter(|is| **is).count() as f64 * heights * heights);
    }
    lists.dedup();
    assert_eq!(lists, [LIST_FAR_IMPOSTORS, LIST_IMPOSTORS, LIST_TREE_MESHES]);
    assert!(areas.windows(2).all(|pair| (pair[1] / pair[0]).ln().abs() < 0.15), "{areas:.0?}");
    assert!(areas.iter().all(|area| (area / areas[areas.len() - 1]).ln().abs() < 0.25), "{areas:.0?}");
}

/// A smaller picture of the same forest has the forms that a further one would, down to the canopy alone.
fn means_at_sizes(renderer: &mut Renderer, shot: &Shot, sides: [u32; 4]) -> [Vec3; 4] {
    let pictures = sides.map(|side| {
        renderer.resize([side; 2]).unwrap();
        (mean(settled(renderer, shot).into_iter(), 1.0), renderer.stats().unwrap().trees_drawn)
    });
    assert!(pictures[0].1 > 500 && pictures[3].1 == 0, "{pictures:?}");
    pictures.map(|(mean, _)| mean)
}

#[test]
fn a_forest_keeps_its_colour_from_impostors_to_the_canopy_with_the_sun_ahead_and_behind() {
    let planet = woodland("");
    let (mut renderer, place) = (renderer(&planet, [8, 8]), direction_at(50.0, 10.0));
    for sun_azimuth_deg in [20.0, 160.0] {
        let mut shot = shot_over(&planet, place, 190.0, 0.0, -30.0);
        shot.camera.fov_deg = 37.0;
        shot.sun_direction =
            Camera::level(place, east_north(place).1, sun_azimuth_deg, 30.0).orientation * DVec3::NEG_Z;
        let means = means_at_sizes(&mut renderer, &shot, [160, 80, 40, 12]);
        assert!(means.windows(2).all(|pair| (pair[0] - pair[1]).abs().max_element() < 6.0), "{means:?}");
    }
}

/// There the dark gaps between crowns are in sight, and the canopy has to stand for them too.
#[test]
fn a_forest_keeps_its_colour_from_straight_above() {
    let planet = woodland("");
    let mut renderer = renderer(&planet, [8, 8]);
    let mut shot = shot_over(&planet, direction_at(48.0, 30.0), 250.0, 0.0, -90.0);
    shot.camera.fov_deg = 37.0;
    let means = means_at_sizes(&mut renderer, &shot, [96, 48, 24, 10]);
    assert!(means.iter().all(|mean| (*mean - means[0]).abs().max_element() < 5.0), "{means:?}");
}

#[test]
fn a_tree_casts_its_shadow_near_and_far() {
    let planet = parkland();
    let mut renderer = renderer(&planet, [8, 8]);
    let tree = lone_tree(&mut renderer, &planet, direction_at(44.0, 10.0));
    let (sun_direction, height_m) = (from_tree(&tree, 90.0, 30.0), f64::from(tree.size_m.x));
    let crowns_shadow = tree.root - from_tree(&tree, 90.0, 0.0) * 0.65 * height_m / 30f64.to_radians().tan();
    renderer.resize([360, 360]).unwrap();
    let areas_m2 =
        [(28.0, 100.0), (100.0, 37.0), (400.0, 37.0), (1200.0, 37.0)].map(|(above_m, fov_deg): (f64, f64)| {
            let over = shot_over(&planet, crowns_shadow.normalize(), above_m, 0.0, -90.0);
            let mut shot = Shot { sun_direction, view: View::Shadow, ..over };
            shot.camera.fov_deg = fov_deg;
            let (picture, hits) = (settled(&mut renderer, &shot), hits(&mut renderer));
            let is_near = |point: &DVec3| {
                point.length() < tree.root.length() + 0.3 && point.distance(crowns_shadow) < 2.0 * height_m
            };
            // Where each pixel's shade is, times how much, and then how much.
            let shade = |(colour, hit): (&Vec3, &Option<(DVec3, f64)>)| {
                Some(
                    (hit.map(|it| it.0).filter(is_near)? - crowns_shadow).extend(1.0)
                        * f64::from(1.0 - linear_from_srgb(colour.x / 255.0)),
                )
            };
            let sum: glam::DVec4 = picture.iter().zip(&hits).filter_map(shade).sum();
            assert!(sum.truncate().length() < 0.3 * height_m * sum.w, "{sum} from {above_m} m");
            sum.w * (above_m * (0.5 * fov_deg).to_radians().tan() / 180.0).powi(2)
        });
    // From the highest, the tree is under three texels of the shadow map, and may fall on one or on five.
    let is_like_the_first = |(area_m2, factor): (&f64, f64)| (area_m2 / areas_m2[0]).ln().abs() < factor.ln();
    assert!(areas_m2[0] > height_m && areas_m2.iter().zip([1.3, 1.3, 1.3, 3.0]).all(is_like_the_first), "{areas_m2:?}");
}

#[test]
fn a_far_impostor_goes_from_one_view_to_the_next_by_degrees() {
    let (mut renderer, tree) = in_parkland([64, 400]);
    // Its views are 45° apart, so this crosses from one to another.
    let outlines = Vec::from_iter((0..=15).map(|step| {
        let trees = grown(&mut renderer, &portrait(&tree, 3.0 * f64::from(step), 2.0, 27.0));
        assert_eq!(find(&trees, tree.root).unwrap().list as u32, LIST_FAR_IMPOSTORS);
        outline(&mut renderer, &tree)
    }));
    let changes =
        Vec::from_iter(outlines.windows(2).map(|it| it[0].iter().zip(&it[1]).filter(|(p, q)| p != q).count()));
    let (most, all) = (changes.iter().max().unwrap(), changes.iter().sum::<usize>());
    assert!(all > 10 && 2 * most < all, "{changes:?}");
}

#[test]
fn the_far_shadows_that_the_first_picture_lacks_come_in_real_time() {
    let planet = woodland("wind.speed = 0");
    let mut renderer = renderer(&planet, [64, 200]);
    let shot = Shot { view: View::Shadow, ..shot_over(&planet, direction_at(50.0, 10.0), 150.0, 0.0, -60.0) };
    renderer.draw(&shot).unwrap();
    assert!(!renderer.stats().unwrap().pass_ms.contains_key("tree casters"));
    let (first, later) = (colours(&mut renderer), {
        while !renderer.stats().unwrap().settled {
            renderer.draw(&shot).unwrap();
        }
        (0..16).for_each(|_| renderer.draw(&shot).unwrap());
        colours(&mut renderer)
    });
    let whole = settled(&mut renderer, &shot);
    let [at_first, at_last] = [first, later].map(|it| mean_difference(&it, &whole));
    assert!(at_first > 20.0 && at_last < 1.0, "{at_first} and {at_last}");
}
