//! A tile's land cover, as materials.

use glam::{DVec3, Vec3};

use super::attributes::Attributes;
use super::grid::Grid;
use super::samples::Samples;
use crate::base::shader_types::{COOLING_CELSIUS_PER_DEG2, EQUATOR_CELSIUS, LAPSE_CELSIUS_PER_M, TILE_APRON};
use crate::geodata::ClassSample;
use crate::world::cover::{LandCover, Site};
use crate::world::height::relief_scale;

/// The ground's directions, heights above the sphere and normals.
pub type Shape<'a> = (&'a Samples<DVec3>, &'a Samples<f64>, &'a Samples<Vec3>);

pub fn texels(
    (cover, classes): (&LandCover, &Samples<ClassSample>),
    grid: &Grid,
    (directions, heights_m, normals): Shape,
    attributes: &Attributes,
    sea_level_m: f64,
) -> Samples<u32> {
    let scale = relief_scale(grid.radius_m);
    Samples::from_fn(grid.tile_cells(), TILE_APRON as i32, |xy| {
        if classes[xy].shares.0.is_empty() {
            return 0;
        }
        let (up, own) = (directions[xy].as_vec3(), attributes.at(xy));
        let (latitude, height_m) =
            (up.z.clamp(-1.0, 1.0).asin().to_degrees(), ((heights_m[xy] - sea_level_m) / scale).max(0.0) as f32);
        let site = Site {
            slope_deg: normals[xy].dot(up).min(1.0).acos().to_degrees().into(),
            celsius: (EQUATOR_CELSIUS
                - COOLING_CELSIUS_PER_DEG2 * latitude * latitude
                - LAPSE_CELSIUS_PER_M * height_m)
                .into(),
            moisture: (own.x + 0.25 * own.y).into(),
            patchiness: own.z.into(),
        };
        cover.texel(&classes[xy], site)
    })
}
