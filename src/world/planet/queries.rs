//! Where the ground and the water are: what a game needs for collisions.

use glam::DVec3;

use crate::base::math::east_north;
use crate::{Error, Planet, Region, Result};

/// A point of the ground or the water, in the planet's frame. Near the eye it is within a centimetre or so of what is
/// drawn, and further off within `terrain.error_pixels`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// In metres from the planet's centre.
    pub position: DVec3,
    /// The unit normal of the ground's shape, without its material's bumps.
    pub normal: DVec3,
    /// From the point or the origin that was asked about.
    pub distance_m: f64,
}

/// `Planet::surface_heights`, or the same for the ground alone.
type Heights = fn(&Planet, &[DVec3], f64, &mut [f64]) -> Result<()>;

const GROUND: Heights =
    |planet, directions, spacing_m, heights_m| planet.source().heights(directions, spacing_m, heights_m);

impl Planet {
    /// The ground straight below a point of the planet's frame. If the point is under it, the distance is negative.
    pub fn ground_below(&self, point: DVec3) -> Result<Hit> {
        self.below(GROUND, point)
    }

    /// The same, but the top of the sea, a lake or a river where there is one.
    pub fn surface_below(&self, point: DVec3) -> Result<Hit> {
        self.below(Self::surface_heights, point)
    }

    /// Where a ray in the planet's frame first meets the ground, if it does within `reach_m`, which may be infinite.
    /// It passes through water and plants. From under the ground it hits at once.
    pub fn cast_ray(&self, origin: DVec3, direction: DVec3, reach_m: f64) -> Result<Option<Hit>> {
        self.cast(GROUND, origin, direction, reach_m)
    }

    /// The same, but it stops at water too.
    pub fn cast_ray_at_surface(&self, origin: DVec3, direction: DVec3, reach_m: f64) -> Result<Option<Hit>> {
        self.cast(Self::surface_heights, origin, direction, reach_m)
    }

    fn below(&self, heights: Heights, point: DVec3) -> Result<Hit> {
        let up = point.try_normalize().ok_or_else(|| Error::input("point", format!("{point} has no direction")))?;
        let ((east, north), step) = (east_north(up), self.finest_m() / self.radius_m());
        let directions = [DVec3::ZERO, east, -east, north, -north].map(|aside| (up + step * aside).normalize());
        let mut heights_m = [0.0; 5];
        heights(self, &directions, 0.0, &mut heights_m)?;
        let at = |index: usize| directions[index] * (self.radius_m() + heights_m[index]);
        let normal = (at(1) - at(2)).cross(at(3) - at(4)).normalize();
        Ok(Hit { position: at(0), normal, distance_m: (point - at(0)).dot(up) })
    }

    fn cast(&self, heights: Heights, origin: DVec3, direction: DVec3, reach_m: f64) -> Result<Option<Hit>> {
        let Some(way) = direction.try_normalize().filter(|_| origin.length() < 1e15 && reach_m >= 0.0) else {
            return Err(Error::input("ray", "it needs a finite origin, a direction, and a reach of 0 or more"));
        };
        // Only the part inside the sphere round the highest ground can hit anything.
        let highest_m = self.source().bounds(Region::new(DVec3::Z, std::f64::consts::PI), 0.0).max_m;
        let top_m = self.radius_m() + highest_m.max(self.sea_level_m().unwrap_or(highest_m)) + 1.0;
        let (nearest_m, miss_m) = (-origin.dot(way), origin.cross(way).length());
        let half_m = ((top_m - miss_m) * (top_m + miss_m)).max(0.0).sqrt();
        let (from_m, to_m) = ((nearest_m - half_m).max(0.0), (nearest_m + half_m).min(reach_m));
        let mut stretches = Vec::from_iter((from_m <= to_m && miss_m < top_m).then_some([from_m, to_m]));
        let (finest_m, point) = (self.finest_m(), |along_m: f64| origin + way * along_m);
        while let Some([from_m, to_m]) = stretches.pop() {
            let length_m = to_m - from_m;
            if length_m > finest_m {
                if !self.is_clear(heights, [from_m, to_m].map(point))? {
                    stretches.extend([[from_m + 0.5 * length_m, to_m], [from_m, from_m + 0.5 * length_m]]);
                }
                continue;
            }
            let [before_m, after_m] = self.clearances_m(heights, [from_m, to_m].map(point), 0.0)?;
            if before_m.min(after_m) <= 0.0 {
                let distance_m = from_m + if before_m > 0.0 { length_m * before_m / (before_m - after_m) } else { 0.0 };
                return Ok(Some(Hit { distance_m, ..self.below(heights, point(distance_m))? }));
            }
        }
        Ok(None)
    }

    /// Whether a stretch is sure to pass over the ground, by what the source says that it leaves out.
    fn is_clear(&self, heights: Heights, ends: [DVec3; 2]) -> Result<bool> {
        let length_m = ends[0].distance(ends[1]);
        if length_m > 0.1 * self.radius_m() {
            return Ok(false);
        }
        let region = Region::new((ends[0] + ends[1]).normalize_or(DVec3::Z), length_m / self.radius_m());
        let dip_m = length_m * length_m / (4.0 * self.radius_m());
        let doubt_m = 3.0 * self.source().bounds(region, length_m).omitted_m + dip_m;
        Ok(self.clearances_m(heights, ends, length_m)?.into_iter().all(|clearance_m| clearance_m > doubt_m))
    }

    fn clearances_m(&self, heights: Heights, points: [DVec3; 2], spacing_m: f64) -> Result<[f64; 2]> {
        let mut heights_m = [0.0; 2];
        heights(self, &points.map(|point| point.normalize_or(DVec3::Z)), spacing_m, &mut heights_m)?;
        Ok([0, 1].map(|end| points[end].length() - self.radius_m() - heights_m[end]))
    }

    /// The distance between the finest heights that are ever drawn.
    fn finest_m(&self) -> f64 {
        let grid = self.grid();
        grid.spacing_m(grid.finest_tile_level)
    }
}
