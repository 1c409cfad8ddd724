//! The part of the picture that can have clouds in it, which from orbit is far less than all.

use glam::{DVec2, UVec2};

use crate::world::camera::Eye;

/// A rectangle of workgroups.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub first: UVec2,
    pub end: UVec2,
}

impl Bounds {
    /// `group_pixels` is how many a workgroup covers along each side.
    pub fn whole(eye: &Eye, group_pixels: u32) -> Self {
        Self { first: UVec2::ZERO, end: (eye.size + group_pixels - 1) / group_pixels }
    }

    /// Those with a pixel within a few of a sphere round the planet's centre.
    pub fn of_sphere(eye: &Eye, radius_m: f64, group_pixels: u32) -> Self {
        const MARGIN_PIXELS: f64 = 2.0;
        let centre = eye.planet_from_view.inverse() * -eye.position();
        // Along one axis, from -1 to 1: between the planes through the other that touch the sphere.
        let span = |aside_m: f64, half_extent: f64| {
            let (angle, sine, edge) =
                (aside_m.atan2(-centre.z), radius_m / aside_m.hypot(centre.z), half_extent.atan());
            let ends = if sine < 1.0 { [angle - sine.asin(), angle + sine.asin()] } else { [-edge, edge] };
            ends.map(|end| end.clamp(-edge, edge).tan() / half_extent)
        };
        let (across, down) = (span(centre.x, eye.half_extent.x), span(-centre.y, eye.half_extent.y));
        let groups = |end: usize, margin: f64| {
            ((0.5 + 0.5 * DVec2::new(across[end], down[end])) * eye.size.as_dvec2() + margin) / f64::from(group_pixels)
        };
        let end = groups(1, MARGIN_PIXELS).ceil().as_uvec2().min(Self::whole(eye, group_pixels).end);
        Self { first: groups(0, -MARGIN_PIXELS).as_uvec2(), end }
    }

    pub fn union(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), end: self.end.max(other.end) }
    }
}
