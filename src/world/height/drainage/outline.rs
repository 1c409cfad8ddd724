//! The four planes round a square of the lattice, to tell quickly what lies near it.

use glam::{DVec3, IVec2, Vec4};

use super::segment::Segment;
use crate::lattice::Square;

pub struct Outline {
    pub centre_m: DVec3,
    /// The x, y and z of the outward unit normals, a lane for each side.
    normals: [Vec4; 3],
    /// How far the centre is outside each side, which is negative.
    centre_outside_m: Vec4,
}

impl Outline {
    pub fn new(square: Square, radius_m: f64) -> Self {
        let steps = [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y];
        let corners = steps.map(|step| square.origin(square.level).moved(step).point().direction());
        let sides = [0, 1, 2, 3].map(|side| (corners[(side + 1) % 4] - corners[side]).cross(corners[side]).normalize());
        let centre_m = square.centre().point().direction() * radius_m;
        Self {
            centre_m,
            normals: [0, 1, 2].map(|axis| sides.map(|side| side[axis] as f32).into()),
            centre_outside_m: sides.map(|side| side.dot(centre_m) as f32).into(),
        }
    }

    /// No more than the distance from a place to the square, and negative inside it.
    #[inline]
    pub fn distance_m(&self, place_m: DVec3) -> f64 {
        self.outside_m(place_m).max_element().into()
    }

    /// False only if all of a segment is further away than this.
    #[inline]
    pub fn is_within(&self, segment: &Segment, margin_m: f64) -> bool {
        let nearer_m = self.outside_m(segment.from.node.place_m).min(self.outside_m(segment.to.node.place_m));
        nearer_m.cmplt(Vec4::splat(margin_m as f32)).all()
    }

    #[inline]
    fn outside_m(&self, place_m: DVec3) -> Vec4 {
        let (way_m, [x, y, z]) = ((place_m - self.centre_m).as_vec3(), self.normals);
        self.centre_outside_m + way_m.x * x + way_m.y * y + way_m.z * z
    }
}
