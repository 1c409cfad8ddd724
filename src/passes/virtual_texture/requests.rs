//! A pixel's request for a page is one word, with only the low bits of the page's coordinates. They name the page within
//! a window at each level of each rhombus, which follows the eye.

use glam::{DVec3, IVec2, IVec4};

use crate::base::shader_types::{REQUEST_BITS, REQUEST_VALID};
use crate::lattice::{LATTICE_LEVELS, RHOMBI, Square, nearest_in_rhombus};
use crate::world::camera::Eye;

/// A lens that is longer than this wants pages from beyond the windows.
const MAX_PIXELS_PER_RADIAN: f64 = 45e3;
/// From this share of the radius up, the sphere is a good guess at where the ground is.
const FROM_SPACE_RADII: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct RequestWindows {
    /// For each rhombus, in finest steps.
    pub centres: [IVec4; RHOMBI as usize],
}

impl RequestWindows {
    pub fn of(eye: &Eye) -> Self {
        // From space, all that such a lens sees is close to its axis, however far that is from below the eye.
        let is_aimed =
            eye.pixels_per_radian() > MAX_PIXELS_PER_RADIAN && eye.altitude_m > FROM_SPACE_RADII * eye.radius_m;
        let nearest_m = -eye.position().dot(eye.axis());
        let inside_m = (eye.radius_m.powi(2) - eye.position().reject_from(eye.axis()).length_squared()).max(0.0).sqrt();
        let aimed = eye.position() + eye.axis() * (nearest_m - inside_m).max(0.0);
        Self::around(if is_aimed { aimed.normalize() } else { eye.direction })
    }

    pub fn around(direction: DVec3) -> Self {
        let steps = f64::from(1u32 << LATTICE_LEVELS);
        let centre = |rhombus| (nearest_in_rhombus(rhombus as u32, direction) * steps).as_ivec2().extend(0).extend(0);
        Self { centres: std::array::from_fn(centre) }
    }

    /// The page that a pixel asked for while these were the windows.
    pub fn requested(&self, request: u32) -> Option<Square> {
        const SIDE: i32 = 1 << REQUEST_BITS;
        let (rhombus, level) =
            ((request ^ REQUEST_VALID) >> (2 * REQUEST_BITS + 5), request >> (2 * REQUEST_BITS) & 31);
        let centre = self.centres.get(rhombus as usize)?;
        let origin = (IVec2::new(centre.x, centre.y) >> LATTICE_LEVELS.checked_sub(level)?) - SIDE / 2;
        let wrapped = IVec2::new(request as i32, (request >> REQUEST_BITS) as i32) & (SIDE - 1);
        Some(Square { rhombus, level, xy: origin + ((wrapped - origin) & (SIDE - 1)) }).filter(|page| page.exists())
    }
}
