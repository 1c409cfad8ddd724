//! Where plants are.

use std::f64::consts::PI;

use glam::{DVec3, IVec2, ivec2};

use super::{METRE_DEG, UNLIT, find, grown, height_above, lawn, listed};
use crate::base::math::{direction_at, east_north, latitude_longitude};
use crate::base::shader_types::{LIST_BILLBOARDS, LIST_BLADES, LIST_CLUMPS, LIST_FAR_BLADES, LIST_MESHES};
use crate::geodata::EARTH_RADIUS_M;
use crate::lattice::Vertex;
use crate::passes::terrain::tests::drawn_triangles;
use crate::passes::vegetation::Vegetation;
use crate::testing::{Fixtures, grey, hits, planet, renderer, shot_over};
use crate::{Decal, Renderer, Road, Shot, View};

#[test]
fn density_is_the_setting_at_a_faces_centre_edge_and_corner() {
    let planet = lawn(&Fixtures::new(), "", "density = 150\nthin_from = 8");
    let mut renderer = renderer(&planet, [32, 32]);
    for xy in [IVec2::splat(21_845), ivec2(30_000, 0), ivec2(30_000, 35_536), IVec2::ZERO] {
        let place = Vertex { rhombus: 2, level: 16, xy }.point().direction();
        let plants = grown(&mut renderer, &shot_over(&planet, place, 6.0, 0.0, -90.0));
        // Each quarter of a disc by itself, so that a seam cannot hide behind a surplus.
        let (east, north) = east_north(place);
        let mut counts = [0.0; 4];
        for aside in plants.iter().map(|plant| plant.root - place * EARTH_RADIUS_M).filter(|aside| aside.length() < 3.0)
        {
            counts[usize::from(aside.dot(east) > 0.0) + 2 * usize::from(aside.dot(north) > 0.0)] += 4.0 / (9.0 * PI);
        }
        assert!(counts.iter().all(|density| (density / 150.0f64 - 1.0).abs() < 0.05), "{counts:?} at {xy}");
    }
}

#[test]
fn the_same_plants_are_there_after_leaving_and_from_another_side() {
    let planet = lawn(&Fixtures::new(), "", "density = 40\nthin_from = 8");
    let mut renderer = renderer(&planet, [32, 32]);
    let place = direction_at(12.0, 34.0);
    let shot = shot_over(&planet, place, 3.0, 0.0, -90.0);
    let first = grown(&mut renderer, &shot);
    grown(&mut renderer, &shot_over(&planet, -place, 3.0, 0.0, -30.0));
    let again = grown(&mut renderer, &shot);
    assert!(first.len() > 400 && first.len() == again.len());
    assert!(first.iter().zip(&again).all(|(p, q)| (p.root, p.size_m, p.bend) == (q.root, q.size_m, q.bend)));

    let aside = grown(&mut renderer, &shot_over(&planet, direction_at(12.0 + METRE_DEG, 34.0), 6.0, 70.0, -90.0));
    for plant in first.iter().filter(|plant| plant.root.distance(place * EARTH_RADIUS_M) < 1.5) {
        assert!(find(&aside, plant.root).is_some_and(|same| same.size_m.x == plant.size_m.x));
    }
}

#[test]
fn roots_are_within_a_centimetre_of_the_ground_as_it_is_drawn() {
    // Coarse, so that the mesh is far from the source and morphs are large.
    let keys = "terrain.error_pixels = 8\nvegetation.density = 0.3\nvegetation.occlusion_culling = false";
    let planet = planet(&format!("{UNLIT}{keys}"));
    let mut renderer = renderer(&planet, [64, 36]);
    let place = planet.viewpoint("ridge").unwrap().camera.position.normalize();
    let plants = grown(&mut renderer, &shot_over(&planet, place, 4.0, 100.0, -20.0));
    let (triangles, eye) = (drawn_triangles(&mut renderer), renderer.engine.last_picture().unwrap().eye.position());
    let (mut checked, mut furthest_m, mut from_source_m) = (0, 0.0f64, 0.0f64);
    for plant in plants.iter().step_by(3) {
        let up = plant.root.normalize();
        // A root may be just outside the view, where no patch is drawn.
        let Some(gap_m) = height_above(&triangles, plant.root) else { continue };
        assert!(gap_m.abs() < 0.01, "{gap_m} m off, {} m away", plant.root.distance(eye));
        let source_m = planet.radius_m() + planet.height_towards(up, 0.0).unwrap();
        from_source_m = from_source_m.max((plant.root.length() - source_m).abs());
        (checked, furthest_m) = (checked + 1, furthest_m.max(plant.root.distance(eye)));
    }
    assert!(checked > 200 && furthest_m > 100.0 && from_source_m > 0.05, "{checked} {furthest_m} {from_source_m}");
}

#[test]
fn the_meadow_is_thick_and_long_and_fits_its_buffers() {
    let planet = planet("vegetation.occlusion_culling = false");
    // An eighth of the width of 720p.
    let (mut renderer, shot) = (renderer(&planet, [160, 720]), planet.viewpoint("meadow").unwrap());
    let plants = grown(&mut renderer, &shot);
    assert!(
        (6000..15_000).contains(&plants.len()) && renderer.stats().unwrap().plants_refused == 0,
        "{}",
        plants.len()
    );
    assert!(
        [LIST_BLADES, LIST_FAR_BLADES, LIST_CLUMPS, LIST_BILLBOARDS]
            .iter()
            .all(|&list| plants.iter().any(|plant| plant.list == list as usize))
    );
    let grass = || plants.iter().filter(|plant| plant.list != LIST_MESHES as usize);
    assert!(grass().filter(|plant| plant.root.distance(shot.camera.position) > 150.0).count() > 50);
    let (coord, _) = hits(&mut renderer)[560 * 160 + 80].unwrap();
    let near = grass().filter(|plant| (plant.root - coord).reject_from(coord).length() < 0.35).count();
    assert!(near as f64 / (PI * 0.35 * 0.35) >= 200.0, "{near}");

    let Vegetation { view, casters, .. } = renderer.engine.passes.vegetation.as_ref().unwrap();
    let bytes: u64 = [view, casters]
        .iter()
        .flat_map(|it| [&it.plants, &it.veg_tiles, &it.visible])
        .map(|buffer| buffer.size())
        .sum();
    assert!(bytes < 63 << 20);
}

#[test]
fn the_number_of_blades_follows_the_pixels_unless_the_scene_says_where_they_thin_out() {
    let counts = |kind: &str, above_m, pitch_deg| {
        let planet = lawn(&Fixtures::new(), "", kind);
        let shot = shot_over(&planet, DVec3::X, above_m, 0.0, pitch_deg);
        [[32, 256], [64, 512]].map(|size| grown(&mut renderer(&planet, size), &shot).len() as f64)
    };
    // From above, all are thinned out. So each pixel has 200 × (8 / 623.5)² of them, give or take the picture's corners.
    let [small, large] = counts("", 40.0, -90.0);
    assert!(
        (3.4..4.4).contains(&(large / small)) && (0.025..0.045).contains(&(large / (64.0 * 512.0))),
        "{small} {large}"
    );
    let [small, large] = counts("thin_from = 8", 40.0, -90.0);
    assert!(small == large);
    // Along the ground, about half of those that this size's distance would keep.
    let [grazing, all] = ["", "thin_from = 6.57"].map(|kind| counts(kind, 1.7, 0.0)[1]);
    assert!((0.3..0.65).contains(&(grazing / all)), "{grazing} of {all}");
}

#[test]
fn barren_tiles_are_passed_over_until_something_can_grow_there() {
    let planet = lawn(
        &Fixtures::new(),
        "",
        "density = 30\nthin_from = 20\non = { turf = 1 }\n[[surface.material]]\nname = 'rock'",
    );
    let (mut renderer, shot) = (renderer(&planet, [32, 32]), shot_over(&planet, DVec3::X, 12.0, 0.0, -90.0));
    let roots = |renderer: &mut Renderer| {
        let roots = Vec::from_iter(grown(renderer, &shot).into_iter().map(|plant| plant.root));
        let view = &renderer.engine.passes.vegetation.as_ref().unwrap().view;
        (roots, view.counts(renderer.engine.last_picture().unwrap().slot).unwrap().tiles_barren)
    };
    let (all, _) = roots(&mut renderer);
    let road = renderer.add_road(&Road::new([[-1e-3, 0.0], [1e-3, 0.0]], 9.0, "rock")).unwrap();
    let ((first, none), (again, passed_over)) = (roots(&mut renderer), roots(&mut renderer));
    assert!(
        first == again && (100..all.len() / 2).contains(&first.len()) && none == 0 && passed_over > 3,
        "{} {passed_over}",
        first.len()
    );
    renderer.remove_mark(road).unwrap();
    assert!(roots(&mut renderer) == (all, 0));
}

#[test]
fn plants_follow_paint_roads_decals_and_density_maps_and_keep_out_of_the_sea() {
    let fixtures = Fixtures::new();
    fixtures
        .picture("slab.png", [4, 4], |_, _| grey(90))
        .picture("west.png", [64, 64], |x, _| grey(u8::from(x < 32)))
        .picture("north.png", [256, 256], |_, y| grey(if y < 128 { 255 } else { 64 }));
    let bounds = [-20.0, -20.0, 20.0, 20.0].map(|metres| metres * METRE_DEG);
    let kind = format!(
        "density = 60\nthin_from = 50\non = {{ turf = 1 }}\ndensity_map = {{ file = 'north.png', bounds = {bounds:?} }}\n\
         [[surface.material]]\nname = 'rock'\n[[surface.paint]]\nids = 'west.png'\nbounds = {bounds:?}"
    );
    let planet = lawn(&fixtures, "", &kind);
    let mut renderer = renderer(&planet, [32, 32]);
    renderer.add_road(&Road::new([[-1e-3, 6.0 * METRE_DEG], [1e-3, 6.0 * METRE_DEG]], 2.0, "rock")).unwrap();
    let slab = Decal::new(fixtures.0.path().join("slab.png"), [-4.0 * METRE_DEG, 8.0 * METRE_DEG], [1.5, 7.0]);
    renderer.add_decal(&slab).unwrap();
    let shot = shot_over(&planet, DVec3::X, 15.0, 0.0, -90.0);
    let plants = grown(&mut renderer, &shot);
    let density = |east_m: std::ops::Range<f64>, north_m: f64| {
        let inside = |root: DVec3| east_m.contains(&root.y) && (root.z - north_m).abs() < 3.0;
        plants.iter().filter(|plant| inside(plant.root)).count() as f64 / (6.0 * (east_m.end - east_m.start))
    };
    assert_eq!([density(-8.0..-1.0, 4.0), density(5.5..6.5, 4.0), density(7.5..8.5, -4.0)], [0.0; 3]);
    assert!(density(7.5..8.5, 4.0) > 40.0, "the decal's twin place is bare, or out of view");
    assert!((density(1.0..4.5, 4.0) - 60.0).abs() < 4.0 && (density(1.0..4.5, -4.0) - 15.0).abs() < 3.0);

    let flooded = lawn(&fixtures, "ocean.level = 0.5", "");
    assert!(grown(&mut crate::testing::renderer(&flooded, [32, 32]), &shot).is_empty());
}

#[test]
fn a_users_mesh_and_texture_stand_where_they_are_listed() {
    let fixtures = Fixtures::new();
    fixtures.mesh("fin.gltf", |json| json);
    fixtures.picture("sign.png", [8, 8], |_, y| if y < 4 { [250, 0, 0, 255] } else { [0; 4] });
    let places = [[0.0, 3.0], [0.5, 3.5], [-2.0, 40.0]].map(|metres| metres.map(|metres| metres * METRE_DEG));
    for (look, list) in [("mesh = 'fin.gltf'", LIST_MESHES), ("texture = 'sign.png'\nheight = [2, 2]", LIST_CLUMPS)] {
        let planet = lawn(&fixtures, "", &format!("{look}\npositions = {places:?}"));
        let mut renderer = renderer(&planet, [64, 64]);
        renderer.settle(&Shot { view: View::Albedo, ..shot_over(&planet, DVec3::X, 1.0, 90.0, 0.0) }).unwrap();
        let plants = listed(&mut renderer);
        assert_eq!(plants.len(), 3);
        for plant in plants {
            let (latitude, longitude) = latitude_longitude(plant.root);
            assert!(places.iter().any(|at| (at[0] - latitude).hypot(at[1] - longitude) < 0.002 * METRE_DEG));
            // The furthest card is two pixels high.
            let is_billboard = list == LIST_CLUMPS && longitude > 20.0 * METRE_DEG;
            assert_eq!(plant.list, if is_billboard { LIST_BILLBOARDS } else { list } as usize);
        }
        assert!(hits(&mut renderer)[..30 * 64].iter().flatten().count() > 20, "{look} is not seen against the sky");
    }
}
