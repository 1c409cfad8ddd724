//! Where a raster in degrees lies on the planet.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DVec2, DVec3, IVec2};

use crate::Region;
use crate::math::{direction_at, east_north, latitude_longitude, smoothstep};

#[derive(Clone, Copy, Debug)]
pub struct Placement {
    /// The longitude and latitude of the outer corner of the first pixel.
    pub origin_deg: DVec2,
    /// From one pixel to the next. `y` is negative when north is up.
    pub step_deg: DVec2,
    pub size: IVec2,
}

impl Placement {
    /// North up, between west, south, east and north. An east below the west is across the date line.
    pub fn between([west, south, east, north]: [f64; 4], size: IVec2) -> Self {
        let span = DVec2::new(if east < west { east + 360.0 - west } else { east - west }, south - north);
        Self { origin_deg: DVec2::new(west, north), step_deg: span / size.as_dvec2(), size }
    }

    /// West, south, east and north.
    pub fn bounds(&self) -> [f64; 4] {
        let far = self.origin_deg + self.step_deg * self.size.as_dvec2();
        let (least, most) = (self.origin_deg.min(far), self.origin_deg.max(far));
        [least.x, least.y, most.x, most.y]
    }

    /// Whether the figures can be degrees on a globe. Grids whose centres are on the poles overhang them.
    pub fn is_on_the_globe(&self) -> bool {
        let ([west, south, east, north], step) = (self.bounds(), self.step_deg.abs());
        step.min_element() > 1e-10
            && west.abs().max(east.abs()) <= 720.0
            && east - west <= 360.0 + 2.0 * step.x
            && south.abs().max(north.abs()) <= 90.0 + step.y
    }

    /// The columns in one turn, if it goes all the way round.
    pub fn period(&self) -> Option<i32> {
        let columns = 360.0 / self.step_deg.x.abs();
        (f64::from(self.size.x) > columns - 0.1).then_some((columns.round() as i32).max(1))
    }

    pub fn pixel_rad(&self) -> f64 {
        self.step_deg.y.abs().to_radians()
    }

    /// The shortest side of a pixel between two rows, leaving aside the last degrees to a pole.
    pub fn narrowest_pixel_rad(&self, rows: DVec2) -> f64 {
        let latitude = (self.origin_deg.y + rows * self.step_deg.y).abs().max_element().min(80.0);
        self.pixel_rad().min(self.step_deg.x.abs().to_radians() * latitude.to_radians().cos())
    }

    pub fn footprint(&self) -> Region {
        let [west, south, east, north] = self.bounds();
        let centre = direction_at(0.5 * (south + north), 0.5 * (west + east));
        let to_corner = |latitude| centre.angle_between(direction_at(latitude, west));
        Region::new(centre, if east - west > 180.0 { PI } else { to_corner(south).max(to_corner(north)) })
    }

    /// The place in pixels, by the longitude nearest to the raster's middle.
    pub fn pixel(&self, up: DVec3) -> DVec2 {
        let (latitude, mut longitude) = latitude_longitude(up);
        let middle = self.origin_deg.x + 0.5 * self.step_deg.x * f64::from(self.size.x);
        longitude -= 360.0 * ((longitude - middle) / 360.0).round();
        (DVec2::new(longitude, latitude) - self.origin_deg) / self.step_deg
    }

    /// How many pixels outside the raster a place is.
    pub fn past_rim(&self, pixel: DVec2) -> f64 {
        let outside = pixel - pixel.clamp(DVec2::ZERO, self.size.as_dvec2());
        if self.period().is_some() { outside.y.abs() } else { outside.length() }
    }

    /// Turns a gradient by pixel into one by radian along the ground.
    pub fn gradient(&self, up: DVec3, per_pixel: DVec2) -> DVec3 {
        let (east, north) = east_north(up);
        let per_radian = per_pixel / self.step_deg.map(f64::to_radians);
        east * (per_radian.x / up.truncate().length().max(0.02)) + north * per_radian.y
    }

    /// At a pole all columns meet, and must agree. Within half of `rows` of one, gives which end of the raster
    /// it is, and a nearness that rises to 1.
    pub fn near_pole(&self, pixel: DVec2, rows: f64) -> Option<(usize, f64)> {
        let from_pole = (90.0 - (self.origin_deg.y + pixel.y * self.step_deg.y).abs()) / self.step_deg.y.abs();
        let end = usize::from(pixel.y > 0.5 * f64::from(self.size.y));
        (from_pole < 0.5 * rows).then(|| (end, smoothstep(0.5 * rows, 0.0, from_pole)))
    }

    /// The least and greatest corners of the pixels under a region.
    pub fn pixels_under(&self, region: Region) -> (DVec2, DVec2) {
        let latitude = region.centre.z.clamp(-1.0, 1.0).asin();
        let holds_a_pole = latitude.abs() + region.radius_rad >= FRAC_PI_2;
        let across = if holds_a_pole { 2.0 * PI } else { (region.radius_rad.sin() / latitude.cos()).asin() };
        let reach = DVec2::new(across, region.radius_rad).map(f64::to_degrees) / self.step_deg.abs();
        let centre = self.pixel(region.centre);
        (centre - reach, centre + reach)
    }
}
