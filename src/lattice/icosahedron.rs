//! The twelve corners, the ten rhombi, and finding a direction on them.

use std::sync::LazyLock;

use glam::{DMat3, DVec2, DVec3, IVec3, IVec4};

use super::Point;

pub const RHOMBI: u32 = 10;

const fn corner(a: [i32; 3], b: [i32; 3]) -> Point {
    Point { a: IVec3::from_array(a), b: IVec3::from_array(b) }
}

/// The cyclic permutations of `(0, ±1, ±φ)`: one on top, a ring of five, a second ring, one beneath.
pub(super) const CORNERS: [Point; 12] = [
    corner([0, 1, 0], [0, 0, 1]),
    corner([0, -1, 0], [0, 0, 1]),
    corner([0, 0, 1], [1, 0, 0]),
    corner([1, 0, 0], [0, 1, 0]),
    corner([-1, 0, 0], [0, 1, 0]),
    corner([0, 0, 1], [-1, 0, 0]),
    corner([1, 0, 0], [0, -1, 0]),
    corner([0, 0, -1], [1, 0, 0]),
    corner([0, 1, 0], [0, 0, -1]),
    corner([0, 0, -1], [-1, 0, 0]),
    corner([-1, 0, 0], [0, -1, 0]),
    corner([0, -1, 0], [0, 0, -1]),
];

/// The corners at `(0, 0)`, `(n, 0)`, `(0, n)` and `(n, n)`. Seen from outside, `y` is anticlockwise of `x`.
pub(super) fn corners_of(rhombus: u32) -> [usize; 4] {
    let (this, next) = (rhombus as usize % 5, (rhombus as usize + 1) % 5);
    if rhombus < 5 { [0, 1 + this, 1 + next, 6 + this] } else { [1 + next, 6 + this, 6 + next, 11] }
}

/// A face's corners, in the order of its barycentric coordinates.
pub(super) fn face_corners(rhombus: u32, second: bool) -> [usize; 3] {
    let [origin, x, y, far] = corners_of(rhombus);
    if second { [far, x, y] } else { [origin, x, y] }
}

/// The far corner of the face across the edge `ends` from the corner `near`.
pub(super) fn across(near: usize, ends: [usize; 2]) -> usize {
    let adjacent = |p: usize, q: usize| p != q && CORNERS[p].vector().dot(CORNERS[q].vector()) > 0.0;
    (0..12).find(|&far| far != near && ends.iter().all(|&end| adjacent(far, end))).expect("an edge has two faces")
}

/// A rhombus's corners for shaders, and then the corners across its edges at `y = 0`, `x = 0`, `x = n` and `y = n`. The
/// components of `a` and then of `b` are the signed digits of one number in base 16.
pub fn packed_corners(rhombus: u32) -> [IVec4; 2] {
    let pack = |index: usize| {
        let Point { a, b } = CORNERS[index];
        [a.x, a.y, a.z, b.x, b.y, b.z].into_iter().fold(0, |digits, digit| 16 * digits + digit)
    };
    let [origin, x, y, far] = corners_of(rhombus);
    let beyond = [across(y, [origin, x]), across(x, [origin, y]), across(y, [x, far]), across(x, [y, far])];
    [[origin, x, y, far], beyond].map(|corners| corners.map(pack).into())
}

/// The rhombus under a direction, and the place in it, each coordinate from 0 to 1.
pub fn locate(direction: DVec3) -> (u32, DVec2) {
    let inside = |rhombus| [false, true].map(|second| weights(rhombus, second, direction).min_element());
    let depth = |rhombus| inside(rhombus).into_iter().fold(f64::MIN, f64::max);
    let rhombus = (0..RHOMBI).max_by(|&p, &q| depth(p).total_cmp(&depth(q))).expect("there are rhombi");
    (rhombus, nearest_in_rhombus(rhombus, direction))
}

/// The same as [`locate`], and far quicker if the direction is in `likely`.
pub fn locate_from(likely: u32, direction: DVec3) -> (u32, DVec2) {
    let is_well_inside = |place: &DVec2| place.min_element() > 1e-12 && place.max_element() < 1.0 - 1e-12;
    place_in(likely, direction).filter(is_well_inside).map_or_else(|| locate(direction), |place| (likely, place))
}

fn place_in(rhombus: u32, direction: DVec3) -> Option<DVec2> {
    [false, true].into_iter().find_map(|second| {
        let weights = weights(rhombus, second, direction);
        (weights.min_element() >= -1e-14).then(|| {
            let (x, y) = (weights.y / weights.element_sum(), weights.z / weights.element_sum());
            let place = if second { DVec2::new(1.0 - y, 1.0 - x) } else { DVec2::new(x, y) };
            place.clamp(DVec2::ZERO, DVec2::ONE)
        })
    })
}

/// The place in a rhombus under a direction, or else the place on its rim nearest to it.
pub fn nearest_in_rhombus(rhombus: u32, direction: DVec3) -> DVec2 {
    if let Some(place) = place_in(rhombus, direction) {
        return place;
    }
    let corners = corners_of(rhombus).map(|index| CORNERS[index].vector());
    let places = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE];
    let nearest_on = |(from, to): (usize, usize)| {
        // The direction's shadow on the plane through the edge and the centre, as a blend of the two ends.
        let (p, q) = (corners[from], corners[to]);
        let (pp, pq, pd, qd) = (p.dot(p), p.dot(q), p.dot(direction), q.dot(direction));
        let (of_p, of_q) = ((pd * pp - qd * pq).max(0.0), (qd * pp - pd * pq).max(0.0));
        let along = of_q / (of_p + of_q).max(f64::MIN_POSITIVE);
        (p.lerp(q, along).normalize().distance_squared(direction), places[from].lerp(places[to], along))
    };
    let rim = [(0, 1), (0, 2), (1, 3), (2, 3)].map(nearest_on);
    rim.into_iter().min_by(|p, q| p.0.total_cmp(&q.0)).expect("a rhombus has edges").1
}

/// From a rhombus's corner `(n, 0)` to `(0, n)`.
pub fn short_diagonal(rhombus: u32) -> DVec3 {
    let [_, x, y, _] = corners_of(rhombus).map(|index| CORNERS[index].vector());
    y - x
}

/// Takes a direction over a face to its place in the rhombus, in homogeneous coordinates.
pub fn projection(rhombus: u32, second: bool) -> DMat3 {
    let column = |axis| {
        let weights = weights(rhombus, second, axis);
        let sum = weights.element_sum();
        if second { DVec3::new(sum - weights.z, sum - weights.y, sum) } else { DVec3::new(weights.y, weights.z, sum) }
    };
    DMat3::from_cols(column(DVec3::X), column(DVec3::Y), column(DVec3::Z))
}

/// How much of each of a face's corners makes up `direction`. None is negative over the face.
fn weights(rhombus: u32, second: bool, direction: DVec3) -> DVec3 {
    static WEIGHTS_FROM_DIRECTION: LazyLock<[DMat3; 20]> = LazyLock::new(|| {
        std::array::from_fn(|face| {
            let [p, q, r] = face_corners(face as u32 / 2, face % 2 == 1).map(|index| CORNERS[index].vector());
            DMat3::from_cols(p, q, r).inverse()
        })
    });
    WEIGHTS_FROM_DIRECTION[2 * rhombus as usize + usize::from(second)] * direction
}
