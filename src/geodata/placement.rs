//! Where a raster lies on the planet.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::{DAffine2, DMat2, DVec2, DVec3, IVec2};

use super::band::Outcome;
use super::crs::Crs;
use crate::Region;
use crate::base::math::{direction_at, east_north, latitude_longitude, smoothstep};

/// A place in pixels that is far outside any raster.
const NOWHERE: DVec2 = DVec2::splat(-1e9);

#[derive(Clone)]
pub struct Placement {
    pub size: IVec2,
    /// The cap round the data.
    pub footprint: Region,
    /// The side of a pixel in the middle.
    pub pixel_rad: f64,
    /// West, south, east and north.
    pub bounds: [f64; 4],
    crs: Crs,
    map_from_pixel: DAffine2,
    pixel_from_map: DAffine2,
    /// Columns in one turn of the planet, if columns are meridians.
    turn: Option<f64>,
    /// The shortest side of a pixel, of a few that were measured.
    narrowest_rad: f64,
    /// A projection may fold back on itself, so it is only used where the cosine from the middle is above this.
    trusted_cosine: f64,
}

/// North up, between west, south, east and north. An east below the west is across the date line.
pub fn between([west, south, east, north]: [f64; 4], size: IVec2) -> DAffine2 {
    let span = DVec2::new(if east < west { east + 360.0 - west } else { east - west }, south - north);
    upright(DVec2::new(west, north), span / size.as_dvec2())
}

/// From the outer corner of the first pixel, and the step to the next. `step.y` is negative when north is up.
pub fn upright(origin: DVec2, step: DVec2) -> DAffine2 {
    DAffine2::from_mat2_translation(DMat2::from_diagonal(step), origin)
}

/// The least and greatest coordinates of an image's corners.
pub fn extent(map: DAffine2, size: IVec2) -> (DVec2, DVec2) {
    let corners =
        [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|corner| map.transform_point2(corner * size.as_dvec2()));
    corners.into_iter().fold((DVec2::MAX, DVec2::MIN), |(least, most), corner| (least.min(corner), most.max(corner)))
}

/// Whether the coordinates can be degrees on a globe. Grids whose centres are on the poles overhang them.
fn is_on_the_globe(map: DAffine2, size: IVec2) -> bool {
    let ((least, most), step) = (extent(map, size), map.matrix2.x_axis.abs() + map.matrix2.y_axis.abs());
    let furthest = least.abs().max(most.abs());
    furthest.x <= 720.0 && most.x - least.x <= 360.0 + 2.0 * step.x && furthest.y <= 90.0 + step.y
}

/// Whether coordinates with no system are likelier to be degrees than metres. A plot in metres has cells of a metre
/// or more, or else a corner at 0, 0.
pub fn could_be_degrees(map: DAffine2, size: IVec2) -> bool {
    let ((least, most), cell) = (extent(map, size), map.matrix2.x_axis.length().max(map.matrix2.y_axis.length()));
    let goes_round = (most.x - least.x - 360.0).abs() <= 2.0 * cell && most.y - least.y > 90.0 && least.y < 0.0;
    let is_a_plot = cell > 1.0 || cell >= 0.1 && (least == DVec2::ZERO || least.x == 0.0 && most.y == 0.0);
    is_on_the_globe(map, size) && (goes_round || !is_a_plot && least.x.abs().max(most.x.abs()) <= 360.0 + cell)
}

impl Placement {
    pub fn new(crs: Crs, map_from_pixel: DAffine2, size: IVec2) -> Outcome<Self> {
        let (least, most) = extent(map_from_pixel, size);
        let nowhere = || format!("its coordinates, from {least} to {most}, are not a place on a globe in {}", crs.name);
        let pixel_from_map = map_from_pixel.inverse();
        if !(map_from_pixel.is_finite() && pixel_from_map.is_finite())
            || crs.is_degrees() && !is_on_the_globe(map_from_pixel, size)
        {
            return Err(nowhere());
        }
        let place_at = |pixel: DVec2| crs.unproject(map_from_pixel.transform_point2(pixel));
        let towards = |pixel| place_at(pixel).map(|place| direction_at(place.y, place.x));
        let sides_at = |pixel| {
            let side = |step: DVec2| Some(2.0 * towards(pixel - 0.25 * step)?.distance(towards(pixel + 0.25 * step)?));
            Some(DVec2::new(side(DVec2::X)?, side(DVec2::Y)?)).filter(|sides| sides.max_element() > 1e-12)
        };
        let middle = 0.5 * size.as_dvec2();
        let (Some(place), Some(sides)) = (place_at(middle), sides_at(middle)) else { return Err(nowhere()) };
        let (centre, grid) = (direction_at(place.y, place.x), || {
            (0..17 * 17).map(|index| DVec2::new(f64::from(index % 17), f64::from(index / 17)) * middle / 8.0)
        });
        let back = crs.project(place).map(|point| pixel_from_map.transform_point2(point));

        let is_upright = map_from_pixel.matrix2.x_axis.y == 0.0 && map_from_pixel.matrix2.y_axis.x == 0.0;
        let turn = (crs.is_cylindrical() && is_upright).then(|| {
            let x = |longitude: f64| crs.project(DVec2::new(longitude, 0.0)).map_or(f64::NAN, |point| point.x);
            // One of two steps may cross the map's own seam.
            36.0 * (x(11.0) - x(1.0)).abs().min((x(101.0) - x(91.0)).abs()) / map_from_pixel.matrix2.x_axis.x.abs()
        });
        if turn.is_none() && !back.is_some_and(|back| back.distance(middle) < 0.5)
            || turn.is_some_and(|turn| !(1.0..1e13).contains(&turn))
        {
            return Err(nowhere());
        }
        let reach = |pixel| towards(pixel).map_or(PI, |up| 2.0 * (0.5 * up.distance(centre)).min(1.0).asin());
        let is_wide = turn.is_some_and(|turn| f64::from(size.x) > 0.5 * turn);
        let radius_rad = if is_wide { PI } else { grid().map(reach).fold(0.0, f64::max) };
        let pixel_rad = if crs.is_degrees() { map_from_pixel.matrix2.y_axis.length().to_radians() } else { sides.y };
        let mut placement = Self {
            size,
            footprint: Region::new(centre, radius_rad),
            pixel_rad,
            bounds: [least.x, least.y, most.x, most.y],
            map_from_pixel,
            pixel_from_map,
            turn,
            narrowest_rad: grid()
                .filter_map(sides_at)
                .map(DVec2::min_element)
                .fold(pixel_rad, f64::min)
                .max(0.1 * sides.min_element()),
            trusted_cosine: (1.3 * radius_rad + 8.0 * sides.max_element()).min(PI).cos() - 1e-12,
            crs: crs.clone(),
        };
        if !crs.is_degrees() {
            let near = |other: DVec2| other.with_x(other.x - 360.0 * ((other.x - place.x) / 360.0).round());
            let (mut least, mut most) = grid()
                .filter_map(place_at)
                .map(near)
                .fold((place, place), |(least, most), it| (least.min(it), most.max(it)));
            for pole in
                [DVec3::Z, DVec3::NEG_Z].into_iter().filter(|&pole| placement.past_rim(placement.pixel(pole)) == 0.0)
            {
                (least, most) =
                    (DVec2::new(-180.0, least.y.min(90.0 * pole.z)), DVec2::new(180.0, most.y.max(90.0 * pole.z)));
            }
            placement.bounds = [least.x, least.y, most.x, most.y];
        }
        Ok(placement)
    }

    pub fn crs(&self) -> &Crs {
        &self.crs
    }

    /// The map from the pixels of an image of another size that has the same edges.
    pub fn map_for(&self, size: IVec2) -> DAffine2 {
        self.map_from_pixel * DAffine2::from_scale(self.size.as_dvec2() / size.as_dvec2())
    }

    /// Whether another image would overlap it, if that one's coordinates were in its system.
    pub fn has_in_its_coordinates(&self, map: DAffine2, size: IVec2) -> bool {
        let ((least, most), other) = (extent(self.map_from_pixel, self.size), extent(map, size));
        least.cmplt(other.1).all() && most.cmpgt(other.0).all()
    }

    /// The share of a square round a place that is inside it. One that goes round the planet has no rim to the east
    /// or the west, nor at a pole.
    pub fn share_inside(&self, pixel: DVec2, side_pixels: f64) -> f64 {
        let past = |edge: DVec2| (0.5 + (pixel - edge) / side_pixels).clamp(DVec2::ZERO, DVec2::ONE);
        let inside = past(DVec2::ZERO) - past(self.size.as_dvec2());
        let is_polar = || {
            self.crs.is_degrees()
                && self
                    .map_from_pixel
                    .transform_point2(pixel.with_y(if 2.0 * pixel.y < f64::from(self.size.y) {
                        0.0
                    } else {
                        self.size.y.into()
                    }))
                    .y
                    .abs()
                    > 90.0 - 1e-6
        };
        match self.period() {
            Some(_) if inside.y < 1.0 && is_polar() => 1.0,
            Some(_) => inside.y,
            None => inside.element_product(),
        }
    }

    /// The columns in one turn, if it goes all the way round.
    pub fn period(&self) -> Option<i32> {
        self.turn
            .filter(|turn| f64::from(self.size.x) > turn - 0.1)
            .map(|turn| (turn.round() as i32).clamp(1, self.size.x))
    }

    /// The shortest side of a pixel between two rows, leaving aside the last degrees to a pole.
    pub fn narrowest_pixel_rad(&self, rows: DVec2) -> f64 {
        let Some(turn) = self.turn.filter(|_| self.crs.is_degrees()) else { return self.narrowest_rad };
        let latitude = (self.map_from_pixel.translation.y + rows * self.map_from_pixel.matrix2.y_axis.y)
            .abs()
            .max_element()
            .min(80.0);
        self.pixel_rad.min(2.0 * PI / turn * latitude.to_radians().cos())
    }

    /// The place in pixels, by the longitude nearest to the raster's middle.
    pub fn pixel(&self, up: DVec3) -> DVec2 {
        if self.turn.is_none() && up.dot(self.footprint.centre) < self.trusted_cosine {
            return NOWHERE;
        }
        let (latitude, mut longitude) = latitude_longitude(up);
        if self.crs.is_degrees() {
            longitude -= 360.0 * ((longitude - 0.5 * (self.bounds[0] + self.bounds[2])) / 360.0).round();
        }
        let Some(point) = self.crs.project(DVec2::new(longitude, latitude)) else { return NOWHERE };
        let pixel = self.pixel_from_map.transform_point2(point);
        let pixel = self.turn.map_or(pixel, |turn| {
            pixel.with_x(pixel.x - turn * ((pixel.x - 0.5 * f64::from(self.size.x)) / turn).round())
        });
        pixel.clamp(NOWHERE, -NOWHERE)
    }

    /// How many pixels outside the raster a place is.
    pub fn past_rim(&self, pixel: DVec2) -> f64 {
        let outside = pixel - pixel.clamp(DVec2::ZERO, self.size.as_dvec2());
        if self.period().is_some() { outside.y.abs() } else { outside.length() }
    }

    /// Turns a gradient by pixel, at the `pixel` under `up`, into one by radian along the ground.
    pub fn gradient(&self, up: DVec3, pixel: DVec2, per_pixel: DVec2) -> DVec3 {
        let (east, north) = east_north(up);
        if self.crs.is_degrees() {
            let per_radian = (self.pixel_from_map.matrix2.transpose() * per_pixel).map(f64::to_degrees);
            return east * (per_radian.x / up.truncate().length().max(0.02)) + north * per_radian.y;
        }
        let step_rad = 0.1 * self.pixel_rad;
        let along = |way: DVec3| {
            let moved = self.pixel((up + way * step_rad).normalize()) - pixel;
            if moved.length() < 50.0 { way * (moved.dot(per_pixel) / step_rad) } else { DVec3::ZERO }
        };
        along(east) + along(north)
    }

    /// At a pole all columns meet, and must agree. Within half of `rows` of one, gives which end of the raster
    /// it is, and a nearness that rises to 1.
    pub fn near_pole(&self, up: DVec3, pixel: DVec2, rows: f64) -> Option<(usize, f64)> {
        let from_pole = up.truncate().length() / self.pixel_rad;
        let end = usize::from(pixel.y > 0.5 * f64::from(self.size.y));
        let is_near = self.turn.is_some() && from_pole < 0.5 * rows && up.z.abs() > 0.9;
        is_near.then(|| (end, smoothstep(0.5 * rows, 0.0, from_pole)))
    }

    /// The least and greatest corners of the pixels under a region.
    pub fn pixels_under(&self, region: Region) -> (DVec2, DVec2) {
        let centre = self.pixel(region.centre);
        if let Some(turn) = self.turn.filter(|_| self.crs.is_degrees()) {
            let latitude = region.centre.z.clamp(-1.0, 1.0).asin();
            let holds_a_pole = latitude.abs() + region.radius_rad >= FRAC_PI_2;
            let across = if holds_a_pole { 2.0 * PI } else { (region.radius_rad.sin() / latitude.cos()).asin() };
            let reach = DVec2::new(across * turn / (2.0 * PI), region.radius_rad / self.pixel_rad);
            return (centre - reach, centre + reach);
        }
        let apart_rad = 2.0 * (0.5 * region.centre.distance(self.footprint.centre)).min(1.0).asin();
        match centre == NOWHERE {
            false => (
                centre - 1.2 * region.radius_rad / self.narrowest_rad,
                centre + 1.2 * region.radius_rad / self.narrowest_rad,
            ),
            // A layer has faded out well short of where its projection is trusted. With no such margin, ever smaller
            // regions along that circle would seem to hold all of it.
            true if apart_rad - region.radius_rad > 0.95 * self.trusted_cosine.max(-1.0).acos() => (NOWHERE, NOWHERE),
            true => (-DVec2::ONE, self.size.as_dvec2() + 1.0),
        }
    }
}
