//! Thousands of decals and pieces of road, through the quadtree that keeps each pixel's list short.

use glam::{DVec3, Vec3};

use crate::base::math::{direction_at, east_north, latitude_longitude};
use crate::base::shader_types::{MARK_NODE_FOOTPRINTS, MARK_NODE_WORDS, MARK_TREE_WORDS};
use crate::geodata::EARTH_RADIUS_M;
use crate::lattice::{LATTICE_LEVELS, Square, Vertex, locate, typical_edge};
use crate::passes::virtual_texture::mark_tree;
use crate::testing::{Fixtures, overhead, renderer, settled};
use crate::world::surface::{MAX_MARKS, Marks};
use crate::{Decal, Road};

/// What `marks_near` in the shaders finds.
fn listed(tree: &[u32], place: DVec3, footprint_rad: f64) -> &[u32] {
    let (rhombus, in_rhombus) = locate(place);
    let record = |node: u32| &tree[(node * MARK_NODE_WORDS) as usize..];
    let fits = |level: &u32| typical_edge(*level) >= f64::from(MARK_NODE_FOOTPRINTS) * footprint_rad;
    let mut node = rhombus;
    for level in (1..LATTICE_LEVELS).take_while(fits) {
        let (quarter, first_child) = (Square::holding(rhombus, in_rhombus, level).xy & 1, record(node)[2]);
        if first_child == 0 {
            break;
        }
        node = first_child + (2 * quarter.y + quarter.x) as u32;
    }
    &tree[record(node)[0] as usize..][..record(node)[1] as usize]
}

fn beside(centre: DVec3, east_m: f64, north_m: f64) -> DVec3 {
    let (east, north) = east_north(centre);
    (centre * EARTH_RADIUS_M + east * east_m + north * north_m).normalize()
}

#[test]
fn a_place_is_given_few_marks_in_their_order_and_all_that_can_show_there() {
    // Where five rhombi meet, and in the middle of a face, where the lattice is at its widest.
    for xy in [[0, 0], [(1 << 20) / 3; 2]] {
        let centre = Vertex { rhombus: 3, level: 20, xy: xy.into() }.point().direction();
        let (mut marks, mut random) = (Marks::new(EARTH_RADIUS_M), fastrand::Rng::with_seed(1));
        let mut near =
            |place: DVec3, span_m: f64| beside(place, span_m * (random.f64() - 0.5), span_m * (random.f64() - 0.5));
        for index in 0..MAX_MARKS {
            let start = near(centre, 3000.0);
            let ends = [start, near(start, if index % 100 == 0 { 3000.0 } else { 20.0 })];
            marks.add_road("road", &Road::new(ends.map(|end| latitude_longitude(end).into()), 2.0, ""), 0).unwrap();
        }
        let tree = mark_tree::build(&marks.placed);
        assert!(tree.len() <= MARK_TREE_WORDS as usize);
        let mut met = 0;
        for footprint_m in [0.01, 0.3, 2.0, 30.0].repeat(100) {
            let (place, footprint_rad) = (near(centre, 3000.0), footprint_m / EARTH_RADIUS_M);
            let list = listed(&tree, place, footprint_rad);
            assert!(list.is_sorted() && (list.len() <= 64 || footprint_m > 1.0), "{} marks", list.len());
            for (index, _) in (0..).zip(&marks.placed).filter(|(_, it)| it.comes_within(place, 0.7 * footprint_rad)) {
                assert!(list.contains(&index));
                met += 1;
            }
        }
        assert!(met > 300, "{met}");
    }
}

#[test]
fn a_pile_of_marks_on_one_place_keeps_to_the_room_and_gives_a_bounded_list_of_its_top() {
    let mut marks = Marks::new(EARTH_RADIUS_M);
    for _ in 0..MAX_MARKS {
        marks.add_road("road", &Road::new([[10.0, 10.0], [10.0, 10.01]], 50.0, ""), 0).unwrap();
    }
    let tree = mark_tree::build(&marks.placed);
    let list = listed(&tree, direction_at(10.0, 10.005), 0.1 / EARTH_RADIUS_M);
    assert!(tree.len() <= MARK_TREE_WORDS as usize && list.len() <= 256);
    assert_eq!(list.last(), Some(&(MAX_MARKS as u32 - 1)));
}

#[test]
fn direct_blending_shows_each_of_thousands_of_decals_in_its_place_and_order() {
    const ACROSS: usize = 64;
    const CELL_PIXELS: usize = 4;
    let (fixtures, centre) = (Fixtures::new(), direction_at(0.0, 50.0));
    fixtures.picture("0.png", [2, 2], |_, _| [0, 250, 0, 255]).picture("1.png", [2, 2], |_, _| [0, 0, 250, 255]);
    // Cells of a metre, each under up to three decals, of which the last must show.
    let (mut random, mut expected, mut decals) =
        (fastrand::Rng::with_seed(2), vec![250.0 * Vec3::X; ACROSS * ACROSS], String::new());
    for cell in (0..3).flat_map(|_| 0..ACROSS * ACROSS) {
        let [east_m, south_m] = [cell % ACROSS, cell / ACROSS].map(|it| it as f64 + 0.5 - 0.5 * ACROSS as f64);
        let ((latitude, longitude), picture) =
            (latitude_longitude(beside(centre, east_m, -south_m)), random.usize(..3));
        if picture < 2 {
            decals +=
                &format!("[[surface.decal]]\nfile = '{picture}.png'\nat = [{latitude}, {longitude}]\nsize = [1, 1]\n");
            expected[cell] = 250.0 * Vec3::AXES[1 + picture];
        }
    }
    let planet = fixtures.planet("surface.virtual_texture = false", &decals);
    let mut renderer = renderer(&planet, [(ACROSS * CELL_PIXELS) as u32; 2]);
    let shot = overhead(&planet, 0.0, 50.0, ACROSS as f64);
    let assert_cells = |picture: &[Vec3], expected: &[Vec3]| {
        for (cell, expected) in expected.iter().enumerate() {
            let [x, y] = [cell % ACROSS, cell / ACROSS].map(|it| it * CELL_PIXELS + CELL_PIXELS / 2);
            let found = picture[y * ACROSS * CELL_PIXELS + x];
            assert!(found.abs_diff_eq(*expected, 20.0), "{found} for {expected} in cell {cell}");
        }
    };
    assert_cells(&settled(&mut renderer, &shot), &expected);

    let lid = renderer.add_decal(&Decal::new(fixtures.0.path().join("1.png"), [0.0, 50.0], [100.0; 2])).unwrap();
    assert_cells(&settled(&mut renderer, &shot), &[250.0 * Vec3::Z; ACROSS * ACROSS]);
    renderer.remove_mark(lid).unwrap();
    assert_cells(&settled(&mut renderer, &shot), &expected);
}
