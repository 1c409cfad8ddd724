//! Placing pictures between meridians and parallels.

use std::path::Path;

use bytemuck::Zeroable;
use glam::{DVec2, UVec2};

use super::PictureStore;
use super::paint::{Palette, paint};
use crate::base::bitmap;
use crate::base::bitmap::Content;
use crate::base::math::{direction_at, latitude_longitude};
use crate::base::shader_types::{DRAPE_DENSITY, Drape};
use crate::world::camera::anchor_near;
use crate::world::material::Materials;
use crate::{Planet, Result};

/// A scene's painted maps.
pub fn drapes(planet: &Planet, materials: &Materials, store: &mut PictureStore) -> Result<Vec<Drape>> {
    let settings = &planet.settings().surface;
    let mut drapes = Vec::new();
    for (index, own) in settings.paint.iter().enumerate() {
        let area = Area::new(own.bounds, own.repeat.unwrap_or(1), planet.radius_m());
        let palette = Palette::new(&format!("surface.paint[{index}].materials"), own, materials)?;
        drapes.push(area.place(paint(own, &palette, |size| area.pixel_m(size).as_vec2(), store)?));
    }
    Ok(drapes)
}

/// A grey picture that scales the density of a kind of plant.
pub fn density_map(planet: &Planet, file: &Path, bounds: [f64; 4], store: &mut PictureStore) -> Result<Drape> {
    let grey = image::DynamicImage::from(bitmap::open(file)?.into_luma8());
    let (colour, _) = store.add(file, grey.into(), Content::Data)?;
    Ok(Area::new(bounds, 1, planet.radius_m()).place(Drape { kind: DRAPE_DENSITY, colour, ..Zeroable::zeroed() }))
}

struct Area {
    /// Longitude, then latitude.
    middle_deg: DVec2,
    span_deg: DVec2,
    repeat: u32,
    radius_m: f64,
}

impl Area {
    fn new([west, south, east, north]: [f64; 4], repeat: u32, radius_m: f64) -> Self {
        let span_deg = DVec2::new(if east < west { east + 360.0 - west } else { east - west }, north - south);
        Self { middle_deg: DVec2::new(west, south) + 0.5 * span_deg, span_deg, repeat, radius_m }
    }

    /// In the middle.
    fn pixel_m(&self, size: UVec2) -> DVec2 {
        let span_m =
            self.span_deg.map(f64::to_radians) * DVec2::new(self.middle_deg.y.to_radians().cos(), 1.0) * self.radius_m;
        span_m / size.as_dvec2() / f64::from(self.repeat)
    }

    fn place(&self, drape: Drape) -> Drape {
        let (anchor, direction) = anchor_near(direction_at(self.middle_deg.y, self.middle_deg.x), self.radius_m);
        let (latitude, longitude) = latitude_longitude(direction);
        let aside_deg =
            DVec2::new((longitude - self.middle_deg.x + 540.0).rem_euclid(360.0) - 180.0, latitude - self.middle_deg.y);
        let per_degree = DVec2::new(1.0, -1.0) / self.span_deg;
        let reaches = |pole: f64| u32::from((self.middle_deg.y - pole).abs() <= 0.5 * self.span_deg.y + 1e-9);
        Drape {
            anchor,
            uv_from_angle: (per_degree.map(f64::to_degrees).as_vec2(), (0.5 + aside_deg * per_degree).as_vec2()).into(),
            repeat: self.repeat,
            pixel_m: self.pixel_m(drape.colour.size).element_product().sqrt() as f32,
            wraps: u32::from(self.span_deg.x >= 360.0 - 1e-9) | reaches(90.0) << 1 | reaches(-90.0) << 2,
            ..drape
        }
    }
}
