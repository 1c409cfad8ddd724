mod deferred;
mod occlusion;

use std::collections::{HashMap, HashSet};

use glam::{DQuat, DVec3, IVec2, UVec2, Vec3, Vec3Swizzles, ivec2};

use super::cpu_select::CpuSelection;
use crate::base::math::{east_north, lerp};
use crate::base::shader_types::{MORPH_WHOLE, PatchDraws, PatchItem, TILE_SHIFT};
use crate::lattice::{Patch, RHOMBI, Vertex};
use crate::testing::{BARE, hits, planet, random_direction, renderer, settled, shot_over};
use crate::{Planet, Quality, Renderer, Shot, View};

/// The bare mesh, which needs no texture pages.
fn mesh(shot: Shot) -> Shot {
    Shot { view: View::Lod, ..shot }
}

/// The pixels that show no ground.
fn holes(renderer: &mut Renderer) -> Vec<UVec2> {
    let size = renderer.engine.last_picture().unwrap().eye.size;
    let empty = (0..).zip(hits(renderer)).filter(|(_, hit)| hit.is_none());
    let holes = Vec::from_iter(empty.map(|(index, _)| UVec2::new(index % size.x, index / size.x)));
    if is_clipping_fault(renderer, &holes) { Vec::new() } else { holes }
}

/// SwiftShader has no guard band, and can drop a pixel from a triangle that it has clipped at the picture's edge. So on
/// it alone, a lone hole near the edge does not count.
fn is_clipping_fault(renderer: &Renderer, holes: &[UVec2]) -> bool {
    let size = renderer.engine.last_picture().unwrap().eye.size;
    let is_near_the_edge = matches!(holes, &[hole] if hole.min(size - 1 - hole).min_element() < 8);
    is_near_the_edge && renderer.device().name.contains("SwiftShader")
}

fn bare(toml: &str) -> Planet {
    planet(&format!("{BARE}{toml}"))
}

/// The patches of the last frame, and the morph at their corners.
fn drawn(renderer: &mut Renderer) -> HashMap<Patch, Vec3> {
    let count = renderer.stats().unwrap().patches_drawn as usize;
    let selection = &renderer.engine.passes.terrain.selection;
    let PatchDraws { commands, forward, late, late_forward, .. } = selection.draws.read_now::<PatchDraws>().unwrap()[0];
    let draws = commands.into_iter().chain([forward, late, late_forward]);
    let instances = Vec::from_iter(draws.flat_map(|it| it.first_instance..it.first_instance + it.instances));
    assert!(
        instances.len() == count && instances.is_sorted_by(|p, q| p < q),
        "the draws do not cover the patches once each"
    );
    let listed = selection.drawn.read_now::<PatchItem>().unwrap();
    let items = Vec::from_iter(instances.into_iter().map(|index| listed[index as usize]));
    assert!(items.is_sorted_by_key(|item| item.users), "the patches are not drawn nearest first");
    let unpack = |item: &PatchItem| {
        let patch = Patch {
            rhombus: item.shape & 15,
            level: item.shape >> 8,
            pivot: item.pivot.as_ivec2(),
            down: item.shape & 16 != 0,
        };
        (patch, item.morph.as_vec3() / MORPH_WHOLE as f32)
    };
    let drawn: HashMap<_, _> = items[..count].iter().map(unpack).collect();
    assert_eq!(drawn.len(), count, "a patch is drawn twice");
    drawn
}

/// Their triangles in the planet's frame, morphed in f64.
pub fn drawn_triangles(renderer: &mut Renderer) -> Vec<[DVec3; 3]> {
    let (patches, tiles) = (drawn(renderer), &renderer.engine.passes.shared.tiles);
    let (grid, segments) = (tiles.grid(), 1 << tiles.grid().mesh_shift);
    let triangles_of = |(patch, morphs): (Patch, Vec3)| {
        let height_m = |vertex: Vertex, level: u32| {
            let tile = &tiles.streamer().residency().get(patch.square().ancestor(level)).unwrap().tile;
            let samples = vertex.at_level(grid.sample_level(level + 1)).xy.as_dvec2() / 2.0;
            tile.height_m(&grid, samples - tile.square.origin(grid.sample_level(level)).xy.as_dvec2())
        };
        let position = |uw: IVec2| {
            let own = patch.corners()[0].at_level(patch.level + grid.mesh_shift).moved(patch.sign() * uw);
            let along = if own.xy & 1 == IVec2::ONE { ivec2(1, -1) } else { own.xy & 1 };
            let order = |end: &Vertex| (end.point().a.to_array(), end.point().b.to_array());
            let start = [own.moved(along), own.moved(-along)].into_iter().min_by_key(order).unwrap();
            let morph = morphs.as_dvec3().dot(uw.extend(segments - uw.x - uw.y).zxy().as_dvec3()) / f64::from(segments);
            let level = patch.level - TILE_SHIFT;
            let height_m = lerp(height_m(start, level.max(1) - 1), height_m(own, level), morph);
            start.point().position().lerp(own.point().position(), morph).normalize() * (grid.radius_m + height_m)
        };
        let vertices =
            Vec::from_iter((0..=segments).flat_map(|w| (0..=segments - w).map(move |u| position(ivec2(u, w)))));
        let indices = super::mesh::indices(segments as u32, 1);
        Vec::from_iter(indices.chunks(3).map(|corners| [0, 1, 2].map(|corner| vertices[usize::from(corners[corner])])))
    };
    patches.into_iter().flat_map(triangles_of).collect()
}

/// The error in pixels that 99% of the ground is within.
fn error_pixels(planet: &Planet, renderer: &mut Renderer) -> f64 {
    let pixels_per_radian = renderer.engine.last_picture().unwrap().eye.pixels_per_radian();
    let error = |(point, distance_m): (DVec3, f64)| {
        let source_m = planet.height_towards(point.normalize(), 0.0).unwrap();
        (point.length() - planet.radius_m() - source_m).abs() / distance_m * pixels_per_radian
    };
    let mut errors: Vec<_> = hits(renderer).into_iter().flatten().step_by(3).map(error).collect();
    errors.sort_by(f64::total_cmp);
    errors[errors.len() * 99 / 100]
}

/// Beside each patch, any coarser one is one level up, and the finer has morphed back along their edge.
fn assert_closed(drawn: &HashMap<Patch, Vec3>) {
    for (patch, morphs) in drawn {
        for (corner, morph) in patch.corners().into_iter().zip(morphs.to_array()) {
            for beside in corner.patches_around() {
                let mut above = std::iter::successors(Some(beside), |it| (it.level > TILE_SHIFT).then(|| it.parent()));
                match above.position(|ancestor| drawn.contains_key(&ancestor)) {
                    Some(0) => {
                        let same = beside.corners().iter().position(|other| other.point() == corner.point()).unwrap();
                        assert_eq!(drawn[&beside][same], morph);
                    }
                    Some(1) => assert!(morph == 0.0 && drawn[&beside.parent()].max_element() == 1.0, "{patch:?}"),
                    Some(levels) => panic!("{patch:?} is {levels} levels finer than its neighbour"),
                    None => {}
                }
            }
        }
    }
}

#[test]
fn the_gpu_selects_what_the_oracle_does() {
    let planet = bare("");
    let mut renderer = renderer(&planet, [320, 180]);
    let mut random = fastrand::Rng::with_seed(1);
    let mountains = planet.viewpoint("mountains").unwrap().camera.position.normalize();
    for (round, above_m) in [2.0, 300.0, 2e4, 5e5, 2e7, 40.0].into_iter().enumerate() {
        let place = if round % 2 == 0 { random_direction(&mut random) } else { mountains };
        let shot =
            mesh(shot_over(&planet, place, above_m, 360.0 * random.f64(), if above_m > 1e7 { -90.0 } else { -25.0 }));
        renderer.settle(&shot).unwrap();
        let eye = renderer.engine.last_picture().unwrap().eye;
        let tiles = &renderer.engine.passes.shared.tiles;
        let [fewer, more] = [-2e-4, 2e-4].map(|nudge| {
            let (mut oracle, mut chosen) = (CpuSelection::new(tiles, &eye, 2.0, tiles.relief().min_m), HashMap::new());
            oracle.nudge = nudge;
            oracle.walk(&mut |it| _ = chosen.insert(it.patch, it.morphs));
            chosen
        });
        let drawn = drawn(&mut renderer);

        let certain: Vec<_> = fewer.iter().filter(|(patch, _)| more.contains_key(patch)).collect();
        assert!(certain.len() > 50 && certain.len() * 100 >= drawn.len() * 95, "{} of {}", certain.len(), drawn.len());
        for (patch, morph) in certain {
            assert!(drawn.get(patch).is_some_and(|found| found.abs_diff_eq(*morph, 0.005)), "{patch:?}");
        }
        assert!(drawn.keys().all(|patch| fewer.contains_key(patch) || more.contains_key(patch)));
        assert_closed(&drawn);
    }
}

#[test]
fn nothing_leaks_at_corners_or_along_edges_even_while_tiles_arrive() {
    // Small and rough, so that there are many changes of level in view for few tiles.
    let planet = bare("terrain.base = 'cratered'\nplanet.radius = 3000.0\nterrain.error_pixels = 1.0");
    let mut renderer = renderer(&planet, [161, 121]);
    let mut random = fastrand::Rng::with_seed(2);
    let corners: HashSet<_> = Patch::roots().flat_map(Patch::corners).map(Vertex::point).collect();
    assert_eq!(corners.len(), 12);
    let mut places: Vec<_> = corners.into_iter().map(|corner| corner.direction()).collect();
    places.sort_by(|p, q| p.to_array().partial_cmp(&q.to_array()).unwrap());
    for rhombus in 0..RHOMBI {
        let along = random.i32(1..1 << 20);
        let xy = [ivec2(along, 0), ivec2(0, along), ivec2(along, (1 << 20) - along)][rhombus as usize % 3];
        places.push(Vertex { rhombus, level: 20, xy }.point().direction());
    }
    for place in places {
        let aside = (place + random_direction(&mut random) * 4e-3).normalize();
        let shot = mesh(shot_over(&planet, aside, 8.0 + 30.0 * random.f64(), 360.0 * random.f64(), -80.0));
        for frame in 0..12 {
            if frame < 11 { renderer.draw(&shot) } else { renderer.settle(&shot) }.unwrap();
            assert_eq!(holes(&mut renderer), [], "sky at {place} in frame {frame}");
            assert_closed(&drawn(&mut renderer));
        }
    }
}

#[test]
fn nothing_leaks_from_a_planets_depth_map_through_a_sliver() {
    // With back faces culled, lavapipe loses the pixel at (186, 24).
    let planet = planet(BARE);
    let shot = planet.shot("-70.4146954020,166.1398482663,490.1439334299,260.4793394573,-40".parse().unwrap()).unwrap();
    let mut renderer = renderer(&planet, [641, 359]);
    renderer.settle(&Shot { view: View::Lod, ..shot }).unwrap();
    assert!(renderer.depth_m().unwrap().iter().all(|distance_m| distance_m.is_finite()));
}

#[test]
fn nothing_leaks_from_a_planet_that_drains_and_its_mesh_keeps_within_two_pixels() {
    for (seed, radius_m) in [(2, 4e5), (3, 2e4)] {
        let planet = bare(&format!("planet.radius = {radius_m:.1}\nterrain = {{ seed = {seed}, drainage = true }}"));
        let mut renderer = renderer(&planet, [160, 90]);
        for name in ["mountains", "canyon"] {
            let mut shot = mesh(planet.viewpoint(name).unwrap());
            shot.camera.orientation *= DQuat::from_rotation_x(-0.9);
            for frame in 0..4 {
                if frame < 3 { renderer.draw(&shot) } else { renderer.settle(&shot) }.unwrap();
                assert_closed(&drawn(&mut renderer));
            }
            assert_eq!(holes(&mut renderer), [], "sky at {name}");
            let error = error_pixels(&planet, &mut renderer);
            assert!(error <= 2.0, "{error} pixels at {name}");
        }
    }
}

#[test]
fn nothing_leaks_where_the_mesh_is_finer_than_its_samples() {
    let planet = bare(
        "terrain.base = 'cratered'\nplanet.radius = 3000.0\nterrain.mesh_segments = 32\nterrain.height_samples = 8",
    );
    let (mut renderer, mut random) = (renderer(&planet, [161, 121]), fastrand::Rng::with_seed(5));
    for rhombus in 0..3 {
        let place = Vertex { rhombus, level: 20, xy: ivec2(random.i32(1..1 << 20), 0) }.point().direction();
        renderer.settle(&mesh(shot_over(&planet, place, 20.0, 360.0 * random.f64(), -70.0))).unwrap();
        assert_eq!(holes(&mut renderer), [], "sky at {place}");
    }
}

#[test]
fn the_drawn_height_does_not_jump_as_levels_change() {
    let planet = bare("");
    let mut renderer = renderer(&planet, [45, 45]);
    let mountains = planet.viewpoint("mountains").unwrap().camera.position.normalize();
    for aside in [0.0, 1e-4] {
        let place = (mountains + aside * east_north(mountains).0).normalize();
        // How far the ground straight below is from the source, as a share of the eye's height.
        let errors: Vec<_> = (0..280)
            .map(|step| {
                let above_m = 30_000.0 * 0.99f64.powi(step);
                renderer.settle(&mesh(shot_over(&planet, place, above_m, 0.0, -90.0))).unwrap();
                f64::from(renderer.depth_m().unwrap()[45 * 45 / 2]) / above_m - 1.0
            })
            .collect();
        let largest = errors.iter().fold(0.0f64, |largest, error| largest.max(error.abs()));
        let jump = errors.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
        assert!(
            (2e-4..1.0).contains(&largest) && jump < 0.3 * largest,
            "a jump of {jump} in errors of up to {largest}"
        );
    }
}

#[test]
fn a_sphere_is_right_to_the_millimetre_at_eye_height_anywhere() {
    let mut random = fastrand::Rng::with_seed(3);
    for radius_m in [6_371_000.0, 1e8] {
        let planet = bare(&format!("terrain.base = 'flat'\nplanet.radius = {radius_m:e}"));
        let mut renderer = renderer(&planet, [320, 180]);
        for place in [DVec3::Z, DVec3::NEG_X, random_direction(&mut random), random_direction(&mut random)] {
            renderer.settle(&mesh(shot_over(&planet, place, 1.7, 360.0 * random.f64(), -45.0))).unwrap();
            assert!((renderer.engine.last_picture().unwrap().eye.altitude_m - 1.7).abs() < 1e-6);
            assert_eq!(holes(&mut renderer), []);
            let worst_m =
                hits(&mut renderer).iter().flatten().map(|hit| (hit.0.length() - radius_m).abs()).fold(0.0, f64::max);
            assert!(worst_m < 0.001, "{worst_m} m");
        }
    }
}

#[test]
fn triangles_that_are_seen_edge_on_still_face_up() {
    let planet = bare("terrain.base = 'flat'\nsurface.enabled = false");
    let mut renderer = renderer(&planet, [160, 90]);
    renderer.set_quality(Quality::Low);
    // The horizon slants, so that it passes through pixels at every height.
    let mut shot = Shot { view: View::Normals, ..shot_over(&planet, DVec3::X, 1.7, 20.0, 0.0) };
    shot.camera.orientation *= DQuat::from_rotation_z(0.1);
    let picture = settled(&mut renderer, &shot);
    let ground = Vec::from_iter(picture.into_iter().zip(hits(&mut renderer)).filter(|(_, hit)| hit.is_some()));
    assert!(ground.len() > 160 * 40);
    assert_eq!(ground.iter().filter(|(colour, _)| colour.z < 127.0).count(), 0);
}

#[test]
fn a_moved_and_spun_planet_gives_the_same_depth_from_the_same_tiles() {
    let planet = bare("");
    let mut renderer = renderer(&planet, [160, 90]);
    let mut shot = mesh(planet.viewpoint("meadow").unwrap());
    renderer.settle(&shot).unwrap();
    let (before, tiles) = (renderer.depth_m().unwrap(), renderer.stats().unwrap().tiles_resident);

    (shot.planet_position, shot.planet_rotation) =
        (DVec3::new(1.5e11, -2e10, 3e9), DQuat::from_scaled_axis(DVec3::new(1.0, -2.0, 0.5)));
    shot.camera.position = shot.planet_position + shot.planet_rotation * shot.camera.position;
    shot.camera.orientation = shot.planet_rotation * shot.camera.orientation;
    let sun = shot.sun_direction;
    shot.sun_direction = shot.planet_rotation * sun;
    renderer.draw(&shot).unwrap();
    assert!(renderer.engine.last_picture().unwrap().eye.sun_direction.abs_diff_eq(sun, 1e-9));
    let differing =
        before.iter().zip(renderer.depth_m().unwrap()).filter(|(p, q)| (1.0 / *p - 1.0 / q).abs() > 1e-3 / *p);
    assert!(differing.count() <= 5);
    let stats = renderer.stats().unwrap();
    assert!(stats.settled && stats.tiles_resident == tiles);
}

#[test]
fn the_mesh_keeps_within_two_pixels_whether_coarser_or_finer_than_the_samples() {
    for (segments, samples) in [(8, 16), (4, 32), (16, 16), (32, 8)] {
        let planet = bare(&format!("terrain.mesh_segments = {segments}\nterrain.height_samples = {samples}"));
        let mut renderer = renderer(&planet, [160, 90]);
        let mut shot = mesh(planet.viewpoint("mountains").unwrap());
        shot.camera.fov_deg = 20.0;
        shot.camera.orientation *= DQuat::from_rotation_x(-0.5);
        renderer.settle(&shot).unwrap();
        assert_eq!(holes(&mut renderer), []);
        let error = error_pixels(&planet, &mut renderer);
        assert!(error <= 2.0, "{error} pixels with {segments} segments and {samples} samples");
    }
}

#[test]
fn a_tiny_pool_gives_a_coarser_picture_with_no_hole_and_does_not_thrash() {
    let mut errors = Vec::new();
    for pool in [10, 60, 1000] {
        let planet = bare(&format!("terrain.tile_pool = {pool}"));
        let mut renderer = renderer(&planet, [160, 90]);
        let mountains = planet.viewpoint("mountains").unwrap().camera.position.normalize();
        // The first place fills the pool with tiles that have to go.
        renderer.settle(&mesh(shot_over(&planet, -mountains, 500.0, 0.0, -70.0))).unwrap();
        let shot = mesh(shot_over(&planet, mountains, 3000.0, 0.0, -70.0));
        renderer.settle(&shot).unwrap();
        let (stats, settled) = (renderer.stats().unwrap(), drawn(&mut renderer));
        assert!(stats.tiles_resident <= pool && (stats.tiles_refused > 0) == (pool < 1000), "{stats:?}");
        assert_eq!(holes(&mut renderer), []);
        assert_closed(&settled);
        errors.push(error_pixels(&planet, &mut renderer));
        (0..6).for_each(|_| renderer.draw(&shot).unwrap());
        assert!(drawn(&mut renderer) == settled && renderer.stats().unwrap().settled);
    }
    assert!(errors[0] > errors[2] && errors[1] > errors[2], "{errors:?}");
}

#[test]
fn after_a_jump_the_eye_is_never_under_the_ground() {
    let planet = bare("");
    let mut renderer = renderer(&planet, [16, 9]);
    let mut random = fastrand::Rng::with_seed(4);
    let mountains = planet.viewpoint("mountains").unwrap().camera.position.normalize();
    for _ in 0..6 {
        let place = (mountains + 0.01 * random_direction(&mut random)).normalize();
        let shot = mesh(shot_over(&planet, place, 0.5, 0.0, -90.0));
        for _ in 0..40 {
            renderer.draw(&shot).unwrap();
            assert!(renderer.depth_m().unwrap()[4 * 16 + 8].is_finite());
        }
    }
}
