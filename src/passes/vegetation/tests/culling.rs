//! What is left out.

use glam::DVec3;

use super::{UNLIT, find, grown, lawn};
use crate::base::math::{direction_at, spiral};
use crate::base::shader_types::{LISTS, NEAR_M, ScatterState, VegetationTile};
use crate::geodata::EARTH_RADIUS_M;
use crate::testing::{Cone, Fixtures, planet, renderer, shot_over};
use crate::{Planet, Renderer, Scene, Shot, View};

/// Whether a point, relative to the eye, is in view and in front of the terrain, whose distances are `bare_m`.
fn is_seen(renderer: &Renderer, bare_m: &[f32], point: DVec3) -> bool {
    let eye = renderer.engine.last_picture().unwrap().eye;
    let in_view = eye.planet_from_view.inverse() * point;
    let across = in_view.truncate() * glam::DVec2::new(1.0, -1.0) / (-in_view.z * eye.half_extent);
    let pixel = ((0.5 + 0.5 * across) * eye.size.as_dvec2()).as_uvec2();
    -in_view.z > f64::from(NEAR_M)
        && across.abs().max_element() < 1.0
        && point.length() < f64::from(bare_m[(pixel.y * eye.size.x + pixel.x) as usize])
}

/// Holds culling to what the bare terrain's depth shows. Returns the shares of plants and of tiles kept at each size.
fn kept_by_hi_z(planet: impl Fn(&str) -> Planet, shot: impl Fn(&Planet) -> Shot, sizes: &[[u32; 2]]) -> Vec<[f64; 2]> {
    let planets = ["", "vegetation.occlusion_culling = false", "vegetation.enabled = false"].map(planet);
    let shot = Shot { view: View::Lod, ..shot(&planets[0]) };
    let [mut culled, mut full, mut bare] = planets.map(|planet| renderer(&planet, [8, 8]));
    let kept_at = |size: &[u32; 2]| {
        [&mut culled, &mut full, &mut bare].into_iter().for_each(|renderer| renderer.resize(*size).unwrap());
        bare.settle(&shot).unwrap();
        let (kept, all, bare_m) = (grown(&mut culled, &shot), grown(&mut full, &shot), bare.depth_m().unwrap());
        assert!(
            culled.pixels().unwrap() == full.pixels().unwrap() && culled.depth_m().unwrap() == full.depth_m().unwrap()
        );
        for plant in all.iter().filter(|plant| find(&kept, plant.root).is_none()) {
            let low_stem = plant.root + plant.root.normalize() * 0.3 * f64::from(plant.size_m.x);
            assert!(!is_seen(&culled, &bare_m, low_stem - shot.camera.position));
        }

        let scatter = &culled.engine.passes.vegetation.as_ref().unwrap().view;
        let counts = scatter.state.read_now::<ScatterState>().unwrap()[0].counts;
        let visible = &scatter.visible.read_now::<u32>().unwrap()[..counts.tiles_visible as usize];
        let tiles = &scatter.veg_tiles.read_now::<VegetationTile>().unwrap()[..counts.tiles_in_view as usize];
        for (_, tile) in (0..).zip(tiles).filter(|(index, _)| !visible.contains(index)) {
            let (up, reach_m) = (
                shot.camera.position.normalize(),
                culled.engine.passes.vegetation.as_ref().unwrap().uniforms.groups[tile.group as usize].shared.reach_m,
            );
            for way in spiral(DVec3::Z, std::f64::consts::PI, 50) {
                let out =
                    way.reject_from(up) * f64::from(tile.radius_m) + up * f64::from(reach_m).copysign(way.dot(up));
                assert!([tile.low, tile.high].iter().all(|end| !is_seen(&culled, &bare_m, end.as_dvec3() + out)));
            }
        }
        [kept.len() as f64 / all.len() as f64, visible.len() as f64 / tiles.len() as f64]
    };
    sizes.iter().map(kept_at).collect()
}

#[test]
fn hi_z_keeps_every_plant_that_the_oracle_sees_and_changes_no_pixel() {
    let planet = |keys: &str| planet(&format!("{UNLIT}vegetation.density = 0.1\n{keys}"));
    let kept = kept_by_hi_z(planet, |planet| planet.viewpoint("ridge").unwrap(), &[[161, 91], [64, 127], [1, 1]]);
    // The crest hides the far plants, which are only about half of them, as they thin out at a grazing angle.
    assert!(kept[0][0] <= 0.55, "{kept:?}");
}

#[test]
fn a_steep_hill_hides_whole_vegetation_tiles() {
    let planet = |keys: &str| {
        let toml = format!(
            "{UNLIT}surface.built_in_materials = false\nvegetation.built_in_kinds = false\n{keys}\n\
             [[surface.material]]\nname = 'turf'\n[[vegetation.kind]]\nname = 'own'\ndensity = 0.3\nthin_from = 200"
        );
        Planet::with_base(&Scene::parse(&toml, "").unwrap(), Cone(30.0)).unwrap()
    };
    let beside = direction_at(0.0, (45.0 / EARTH_RADIUS_M).to_degrees());
    let shot = |planet: &Planet| {
        let mut shot = shot_over(planet, beside, 1.7, 270.0, 0.0);
        shot.camera.fov_deg = 30.0;
        shot
    };
    let kept = kept_by_hi_z(planet, shot, &[[91, 91]]);
    assert!((0.1..0.9).contains(&kept[0][1]), "{kept:?}");
}

#[test]
fn a_narrow_view_keeps_plants_that_are_larger_than_it_and_a_wide_one_drops_those_behind_it() {
    // Cards 8 m across, through a view that is a few centimetres wide where it meets the nearest.
    let fixtures = Fixtures::new();
    fixtures.picture("wall.png", [4, 4], |_, _| [200; 4]);
    let planet = lawn(
        &fixtures,
        "wind.speed = 0",
        "texture = 'wall.png'\nheight = [8, 8]\ndensity = 0.02\nsuppleness = 0\nthin_from = 100\nrange = 100",
    );
    let (mut renderer, mut random) = (renderer(&planet, [9, 9]), fastrand::Rng::with_seed(2));
    let everything = [0.0, 120.0, 240.0].map(|heading| {
        let mut shot = shot_over(&planet, DVec3::X, 3.0, heading, 0.0);
        shot.camera.fov_deg = 150.0;
        grown(&mut renderer, &shot)
    });
    let mut met = 0;
    for _ in 0..12 {
        let mut shot = shot_over(&planet, DVec3::X, 3.0, 360.0 * random.f64(), 0.0);
        shot.camera.fov_deg = 0.5;
        let (kept, ahead) = (grown(&mut renderer, &shot), shot.camera.orientation * DVec3::NEG_Z);
        for plant in everything.iter().flatten() {
            let apart = (plant.root - shot.camera.position).with_x(0.0);
            let (along_m, aside_m) = (apart.dot(ahead), apart.reject_from(ahead).length());
            let is_kept = kept.iter().any(|it| it.root.distance(plant.root) < 0.01);
            let is_met = (0.0..55.0).contains(&along_m) && aside_m < 3.5;
            assert!(
                if is_met { is_kept } else { !is_kept || aside_m < 20.0 || along_m < 0.0 },
                "{along_m} m ahead and {aside_m} m aside"
            );
            met += usize::from(is_met);
        }
        // Such a lens has plants drawn further out too, but only along its line.
        let aside_m = |root: DVec3| (root - shot.camera.position).with_x(0.0).reject_from(ahead).length();
        assert!(kept.iter().all(|plant| aside_m(plant.root) < 25.0));
    }
    let behind = grown(&mut renderer, &shot_over(&planet, DVec3::X, 3.0, 0.0, 0.0));
    assert!(met > 30 && behind.iter().all(|plant| plant.root.z > -25.0), "{met}");
}

#[test]
fn the_pool_is_shared_out_as_a_plain_walk_through_the_rings_would() {
    let fixtures = Fixtures::new();
    let mut rings_that_fit = Vec::new();
    for capacity in [1_000, 30_000, 900_000] {
        let planet = lawn(&fixtures, &format!("vegetation.capacity = {capacity}"), "density = 80\nthin_from = 8");
        let mut renderer = renderer(&planet, [16, 9]);
        grown(&mut renderer, &shot_over(&planet, DVec3::X, 1.7, 0.0, -10.0));
        let scatter = &renderer.engine.passes.vegetation.as_ref().unwrap().view;
        let state = scatter.state.read_now::<ScatterState>().unwrap()[0];

        let (mut rooms, mut cut_m, mut fitted) = ([0; LISTS as usize], 1e9, 0);
        for ring in state.needs.chunks(LISTS as usize) {
            let (left, need) = (capacity - rooms.iter().sum::<u32>(), ring.iter().sum::<u32>());
            if need > left {
                let octaves = (fitted as f32 - 1.0 + left as f32 / need as f32) / 4.0;
                cut_m = if fitted == 0 { 0.0 } else { octaves.exp2() };
                break;
            }
            rooms.iter_mut().zip(ring).for_each(|(room, need)| *room += need);
            fitted += 1;
        }
        assert_eq!(state.rooms, rooms);
        assert_eq!(state.starts, std::array::from_fn(|list| rooms[..list].iter().sum::<u32>()));
        assert_eq!(state.counts.thinned, state.needs.iter().sum::<u32>() - rooms.iter().sum::<u32>());
        assert!((state.cut_m - cut_m).abs() <= 1e-5 * cut_m, "{} m for {cut_m}", state.cut_m);
        rings_that_fit.push(fitted);
    }
    assert!(rings_that_fit.is_sorted_by(|p, q| p < q), "{rings_that_fit:?}");
}

#[test]
fn a_full_list_loses_its_far_plants_and_the_same_ones_every_time() {
    let fixtures = Fixtures::new();
    let [roomy, tight] = [900_000, 40_000]
        .map(|capacity| lawn(&fixtures, &format!("vegetation.capacity = {capacity}"), "density = 80\nthin_from = 8"));
    let shot = shot_over(&roomy, DVec3::X, 1.7, 0.0, -10.0);
    let (mut roomy, mut tight) = (renderer(&roomy, [48, 27]), renderer(&tight, [48, 27]));
    let (all, some) = (grown(&mut roomy, &shot), grown(&mut tight, &shot));
    assert!(roomy.stats().unwrap().plants_refused == 0 && tight.stats().unwrap().plants_refused > 0);
    let furthest_m = some.iter().map(|plant| plant.root.distance(shot.camera.position)).fold(0.0, f64::max);
    assert!(furthest_m > 8.0 && some.len() < all.len());
    assert!(
        all.iter()
            .filter(|it| it.root.distance(shot.camera.position) < 0.6 * furthest_m)
            .all(|it| find(&some, it.root).is_some())
    );
    for _ in 0..3 {
        assert!(grown(&mut tight, &shot).iter().map(|plant| plant.root).eq(some.iter().map(|plant| plant.root)));
    }
}
