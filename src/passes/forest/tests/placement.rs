//! Where trees stand, and which they are.

use glam::DVec3;

use super::{ALL_FOREST, PLAIN, apart_m, grown, species_of, woodland};
use crate::base::math::{direction_at, east_north, mix_bits};
use crate::base::shader_types::{LIST_FAR_IMPOSTORS, LIST_IMPOSTORS, LIST_MESHES, LIST_TREE_MESHES};
use crate::geodata::EARTH_RADIUS_M;
use crate::lattice::Vertex;
use crate::passes::terrain::tests::drawn_triangles;
use crate::passes::vegetation;
use crate::passes::vegetation::tests::{METRE_DEG, find, height_above};
use crate::testing::{Fixtures, planet, renderer, shot_over};
use crate::world::flora::SPECIES;
use crate::world::scatter::candidates::{candidates_round, share_of};
use crate::world::scatter::forest_groups;
use crate::{HeightBounds, HeightSource, Planet, Region, Result, Road, Scene, Shot};

const SPRUCE: usize = 0;
const PINE: usize = 1;
const BIRCH: usize = 2;
const OAK: usize = 3;
const ACACIA: usize = 4;

#[test]
fn trees_stand_at_the_oracles_candidates_at_a_faces_centre_edge_and_corner() {
    let planet = woodland("");
    let mut renderer = renderer(&planet, [96, 96]);
    let thinnest = SPECIES.iter().map(|species| species.trees_per_m2).fold(1.0, f32::min);
    for xy in [[21_845, 21_845], [30_000, 0], [0, 0]] {
        let place = Vertex { rhombus: 2, level: 16, xy: xy.into() }.point().direction();
        let mut shot = shot_over(&planet, place, 25.0, 0.0, -90.0);
        // Wide enough for the disc, and near enough that no sapling is thinned out.
        shot.camera.fov_deg = 110.0;
        renderer.resize([320, 320]).unwrap();
        let mut trees = grown(&mut renderer, &shot);
        trees.retain(|tree| apart_m(tree, place) < 30.0);
        let mut matched = 0;
        for (index, group) in (0..).zip(forest_groups(1.0)) {
            for candidate in candidates_round(planet.scatter_lattice(), index, &group, place) {
                // It grows if this is below its species' density.
                let needed = group.density * share_of(mix_bits(candidate.bits.wrapping_add(1))) as f32;
                // The oracle is good to a step of the finest lattice.
                match trees.iter().find(|tree| apart_m(tree, candidate.direction) < 0.04) {
                    Some(tree) => {
                        let species = &SPECIES[species_of(tree)];
                        assert!(
                            needed < species.trees_per_m2 && tree.size_m.x < 1.01 * group.stature * species.height_m[1]
                        );
                        matched += 1;
                    }
                    None => assert!(
                        needed > 0.999 * thinnest || candidate.direction.distance(place) * EARTH_RADIUS_M > 29.9
                    ),
                }
            }
        }
        assert!(matched == trees.len() && matched > 50, "{matched} of {} at {xy:?}", trees.len());
    }
}

#[test]
fn species_follow_the_climate_and_dwindle_towards_the_tree_line() {
    let planet = woodland("");
    let mut renderer = renderer(&planet, [96, 96]);
    let [tropics, temperate, boreal, tree_line] = [2.0, 44.0, 60.0, 67.0]
        .map(|latitude| grown(&mut renderer, &shot_over(&planet, direction_at(latitude, 10.0), 150.0, 0.0, -90.0)));
    assert!([&tropics, &temperate, &boreal, &tree_line].iter().all(|trees| trees.len() > 200));
    assert!(tropics.iter().all(|tree| species_of(tree) >= ACACIA));
    assert!(temperate.iter().all(|tree| [PINE, BIRCH, OAK].contains(&species_of(tree))));
    assert!(boreal.iter().all(|tree| [SPRUCE, PINE, BIRCH].contains(&species_of(tree))));
    let [full_m, stunted_m] = [boreal, tree_line].map(|trees| trees.iter().map(|it| it.size_m.x).fold(0.0, f32::max));
    assert!(full_m > 22.0 && stunted_m < 9.0, "{full_m} m and {stunted_m} m");
}

#[test]
fn open_ground_has_a_few_lone_trees_and_a_scene_may_have_none() {
    let count = |keys: &str, material: &str| {
        let planet =
            planet(&format!("{PLAIN}terrain.base = 'flat'\n{keys}\n[[surface.rule]]\nmaterial = '{material}'"));
        grown(&mut renderer(&planet, [160, 160]), &shot_over(&planet, direction_at(3.0, -60.0), 300.0, 0.0, -90.0))
            .len()
    };
    let [forest, savanna] = ["forest floor", "dry grass"].map(|material| count("", material));
    assert!((forest / 100..forest / 5).contains(&savanna) && count("", "sand") == 0, "{savanna} and {forest}");
    assert_eq!(
        ["vegetation.trees = false", "vegetation.built_in_kinds = false"].map(|it| count(it, "forest floor")),
        [0; 2]
    );
}

/// Going east from latitude and longitude 0: level ground, a slope of 27°, a cliff of 63°, and level ground again.
struct Scarp;

impl HeightSource for Scarp {
    fn heights(&self, directions: &[DVec3], _: f64, heights_m: &mut [f64]) -> Result<()> {
        for (east_m, height_m) in directions.iter().map(|it| EARTH_RADIUS_M * it.y).zip(heights_m) {
            *height_m = 0.5 * east_m.clamp(0.0, 100.0) + 2.0 * (east_m - 100.0).clamp(0.0, 80.0);
        }
        Ok(())
    }

    fn bounds(&self, region: Region, spacing_m: f64) -> HeightBounds {
        let is_near = EARTH_RADIUS_M * (region.centre.y.abs() - region.radius_rad) < 200.0;
        HeightBounds::new(0.0, 210.0, if is_near { spacing_m.min(210.0) } else { 0.0 })
    }
}

#[test]
fn none_stands_in_the_sea_on_a_road_or_on_a_cliff_and_each_is_sunk_into_its_slope() {
    let toml =
        format!("atmosphere.enabled = false\nocean.level = 10\nvegetation.occlusion_culling = false\n{ALL_FOREST}");
    let planet = Planet::with_base(&Scene::parse(&toml, "").unwrap(), Scarp).unwrap();
    let mut renderer = renderer(&planet, [128, 128]);
    renderer.add_road(&Road::new([[-1e-2, 60.0 * METRE_DEG], [1e-2, 60.0 * METRE_DEG]], 6.0, "forest floor")).unwrap();
    let trees = grown(&mut renderer, &shot_over(&planet, direction_at(0.0, 110.0 * METRE_DEG), 300.0, 0.0, -90.0));
    let between = |east_m: std::ops::Range<f64>| trees.iter().filter(|tree| east_m.contains(&tree.root.y)).count();
    assert_eq!([between(-1e3..20.0), between(56.0..64.0), between(112.0..168.0)], [0; 3]);
    assert!([between(30.0..54.0), between(66.0..90.0), between(195.0..230.0)].iter().all(|&count| count > 30));

    let triangles = drawn_triangles(&mut renderer);
    for tree in trees.iter().filter(|tree| (30.0..85.0).contains(&tree.root.y) && tree.root.z.abs() < 60.0) {
        let sunk = height_above(&triangles, tree.root).unwrap() / f64::from(tree.size_m.x);
        assert!((0.015..0.025).contains(&sunk), "sunk by {sunk} of its height");
    }
}

#[test]
fn woods_line_a_river_and_no_tree_stands_in_it() {
    let planet = planet("terrain.drainage = true\natmosphere.enabled = false");
    let river = planet.viewpoint("river").unwrap().camera.position.normalize();
    let trees = grown(&mut renderer(&planet, [128, 128]), &shot_over(&planet, river, 250.0, 0.0, -90.0));
    let cover = |place: DVec3| planet.water_towards(place.normalize(), 0.0).unwrap().1.unwrap().cover;
    assert!(trees.len() > 300 && trees.iter().all(|tree| cover(tree.root) == 0.0), "{}", trees.len());
    let (east, north) = east_north(river);
    let is_on_a_bank = |root: DVec3| [east, north, -east, -north].iter().any(|way| cover(root + 25.0 * way) > 0.0);
    assert!(trees.iter().filter(|tree| is_on_a_bank(tree.root)).count() > 20);
}

#[test]
fn ferns_and_fallen_wood_lie_under_trees_and_boulders_on_scree_and_in_streams() {
    let [boulders, ferns, logs] = [1, 2, 3].map(|mesh| LIST_MESHES as usize + mesh);
    let lying = |planet: &Planet, place: DVec3, above_m: f64, list: usize| {
        let mut renderer = renderer(planet, [32, 32]);
        let plants = vegetation::tests::grown(&mut renderer, &shot_over(planet, place, above_m, 0.0, -90.0));
        Vec::from_iter(plants.into_iter().filter(|plant| plant.list == list).map(|plant| plant.root))
    };
    let forest = woodland("vegetation.occlusion_culling = false");
    assert!(lying(&forest, DVec3::X, 15.0, ferns).len() > 30 && lying(&forest, DVec3::X, 40.0, logs).len() > 5);

    let scree =
        Planet::with_base(&Scene::parse(&format!("{PLAIN}[[surface.rule]]\nmaterial = 'gravel'"), "").unwrap(), Scarp)
            .unwrap();
    let [level, sloping] =
        [-50.0, 50.0].map(|east_m| lying(&scree, direction_at(0.0, east_m * METRE_DEG), 55.0, boulders).len());
    assert!(sloping > 20 && sloping > 5 * level, "{sloping} and {level}");

    let wilds = planet("terrain.drainage = true\natmosphere.enabled = false");
    let near_a_stream = lying(&wilds, wilds.viewpoint("meadow").unwrap().camera.position.normalize(), 110.0, boulders);
    let depth_m =
        |root: &DVec3| wilds.ground_below(*root).unwrap().distance_m - wilds.surface_below(*root).unwrap().distance_m;
    assert!(
        near_a_stream.iter().filter(|root| depth_m(root) > 0.0).count() > 3
            && near_a_stream.iter().all(|root| depth_m(root) < 1.5)
    );
}

#[test]
fn a_scenes_own_tree_has_every_form_out_to_its_range() {
    let fixtures = Fixtures::new();
    fixtures.mesh("fin.gltf", |json| json);
    let places = [8.0, 50.0, 2500.0, 6000.0].map(|east_m| [0.0, east_m * METRE_DEG]);
    let kind = format!("name = 'pine'\nmesh = 'fin.gltf'\nheight = [12, 12]\nrange = 5000\npositions = {places:?}");
    let toml = format!(
        "{PLAIN}terrain.base = 'flat'\n[vegetation]\nbuilt_in_kinds = false\nocclusion_culling = false\n[[vegetation.kind]]\n{kind}"
    );
    let planet = Planet::new(&Scene::parse(&toml, fixtures.0.path()).unwrap()).unwrap();
    let mut renderer = renderer(&planet, [32, 200]);
    let mut trees = grown(&mut renderer, &shot_over(&planet, DVec3::X, 5.0, 90.0, 0.0));
    trees.sort_by(|p, q| p.root.y.total_cmp(&q.root.y));
    assert!(
        trees.iter().map(|tree| tree.list as u32).eq([LIST_TREE_MESHES, LIST_IMPOSTORS, LIST_FAR_IMPOSTORS]),
        "{trees:?}"
    );
    assert_eq!(renderer.stats().unwrap().plants_drawn, 3);
}

#[test]
fn trees_sway_with_the_wind_and_not_without_it() {
    let place = direction_at(45.0, 10.0);
    let [still, windy] = [0, 8].map(|speed| woodland(&format!("wind = {{ direction = 270, speed = {speed} }}")));
    let shot = shot_over(&still, place, 60.0, 0.0, -90.0);
    assert!(grown(&mut renderer(&still, [64, 64]), &shot).iter().all(|tree| tree.bend.length() == 0.0));
    let mut renderer = renderer(&windy, [64, 64]);
    let [now, later] = [3.0, 3.6].map(|time_s| grown(&mut renderer, &Shot { time_s, ..shot }));
    assert!(
        now.iter().all(|tree| tree.bend.as_dvec3().dot(east_north(place).0) >= 0.9 * f64::from(tree.bend.length()))
    );
    let moved = now.iter().filter(|tree| find(&later, tree.root).is_some_and(|it| it.bend.distance(tree.bend) > 1e-3));
    assert!(moved.count() > now.len() / 2);
}
