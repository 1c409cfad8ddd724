use std::collections::{HashMap, HashSet};

use glam::{DVec3, IVec2, ivec2};

use super::*;
use crate::testing::random_direction;

fn all_patches(level: u32) -> Vec<Patch> {
    (0..level)
        .fold(Patch::roots().collect(), |patches: Vec<_>, _| patches.into_iter().flat_map(Patch::children).collect())
}

fn points(patch: Patch) -> [Point; 3] {
    patch.corners().map(Vertex::point)
}

/// Twice the area of the flat triangle, negative if it is clockwise from outside.
fn area(patch: Patch) -> f64 {
    let [p, q, r] = points(patch).map(Point::position);
    let normal = (q - p).cross(r - p);
    normal.length() * normal.dot(p).signum()
}

#[test]
fn roots_are_the_faces_of_an_icosahedron() {
    assert_eq!(Patch::roots().count(), 20);
    for root in Patch::roots() {
        let [p, q, r] = points(root).map(Point::position);
        assert!([p.distance(q), q.distance(r), r.distance(p)].iter().all(|edge| (edge - 2.0).abs() < 1e-12));
        assert!(area(root) > 0.0);
    }
}

#[test]
fn children_tile_their_parent_at_every_depth() {
    let mut random = fastrand::Rng::with_seed(1);
    for mut patch in Patch::roots() {
        while patch.level < LATTICE_LEVELS {
            let children = patch.children();
            let corners: HashSet<_> = children.iter().flat_map(|&child| points(child).map(|point| point * 2)).collect();
            let [p, q, r] = points(patch);
            assert_eq!(corners, HashSet::from([p + p, q + q, r + r, p + q, q + r, r + p]));
            for child in children {
                assert_eq!(child.parent(), patch);
                assert!((4.0 * area(child) / area(patch) - 1.0).abs() < 1e-6);
            }
            patch = children[random.usize(..4)];
        }
    }
}

#[test]
fn faces_agree_on_their_edges_so_the_lattice_is_closed() {
    let edges: Vec<_> = all_patches(3).into_iter().map(points).flat_map(|[p, q, r]| [(p, q), (q, r), (r, p)]).collect();
    let unique: HashSet<_> = edges.iter().copied().collect();
    assert_eq!(unique.len(), edges.len());
    assert!(edges.iter().all(|&(from, to)| unique.contains(&(to, from))));
}

#[test]
fn neighbourhoods_match_a_search_of_every_patch() {
    let mut touching = HashMap::<Point, HashSet<Patch>>::new();
    for patch in all_patches(3) {
        for point in points(patch) {
            touching.entry(point).or_default().insert(patch);
        }
    }
    for vertex in all_patches(3).into_iter().flat_map(Patch::corners) {
        let patches = &touching[&vertex.point()];
        assert_eq!(&HashSet::from_iter(vertex.patches_around()), patches);
        for level in 0..=3 {
            let squares: HashSet<_> = patches.iter().map(|patch| patch.square().ancestor(level)).collect();
            assert_eq!(HashSet::from_iter(vertex.squares_around(level)), squares);
        }
        // Unfolded steps reach exactly the true neighbours, across edges and round corners too.
        let mut neighbours: HashSet<_> = patches.iter().flat_map(|&patch| points(patch)).collect();
        neighbours.remove(&vertex.point());
        assert_eq!(HashSet::from(STEPS.map(|step| vertex.moved(step).point())), neighbours, "{vertex:?}");
    }
}

#[test]
fn directions_and_vertices_round_trip() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..2000 {
        let level = random.u32(..=LATTICE_LEVELS);
        let n = 1 << level;
        let mut coordinate = || [0, n, random.i32(0..=n), random.i32(0..=n)][random.usize(..4)];
        let xy = ivec2(coordinate(), coordinate());
        let vertex = Vertex { rhombus: random.u32(..RHOMBI), level, xy };
        assert_eq!(Vertex::near(vertex.point().direction(), level).point(), vertex.point());
        assert_eq!(vertex.at_level(LATTICE_LEVELS).point(), vertex.point());

        let direction = random_direction(&mut random);
        let nearest = Vertex::near(direction, level);
        assert!(nearest.point().direction().distance(direction) <= longest_edge(level));
        let step = nearest.moved(STEPS[random.usize(..6)]).point().direction();
        assert!(step.distance(nearest.point().direction()) <= longest_edge(level));
    }
}

#[test]
fn the_nearest_place_in_a_neighbouring_rhombus_is_on_the_shared_rim() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..500 {
        let rhombus = random.u32(..RHOMBI);
        let outside = Vertex { rhombus, level: 20, xy: ivec2(random.i32(1000..1_000_000), -40) };
        let direction: DVec3 = outside.point().direction();
        let xy = (nearest_in_rhombus(rhombus, direction) * f64::from(1 << 20)).round().as_ivec2();
        assert_eq!(xy.y, 0);
        let distance = |xy: IVec2| Vertex { xy, ..outside }.point().direction().distance(direction);
        assert!(distance(xy) <= distance(xy + 2 * IVec2::X).min(distance(xy - 2 * IVec2::X)));
    }
}

#[test]
fn hashes_of_coarse_points_are_even() {
    let points: HashSet<_> = all_patches(5).into_iter().flat_map(points).collect();
    for bit in 0..32 {
        let share = points.iter().filter(|point| point.hash(7) >> bit & 1 == 1).count() as f64 / points.len() as f64;
        assert!((share - 0.5).abs() < 0.02, "bit {bit} is set in {share}");
    }
}
