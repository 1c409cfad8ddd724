//! A user's maps, packed into a material's two.

use std::path::Path;

use glam::{UVec2, Vec2, Vec3};

use super::{LARGEST_SIDE, Material, levelled, shape_pixel};
use crate::base::bitmap;
use crate::base::bitmap::Bitmap;
use crate::world::scene::{Green, MaterialSettings, Roughness};
use crate::{Error, Result};

/// A height map's range as a share of the material's size, for when its slopes stand in for a normal map.
const RELIEF: f32 = 0.02;

/// Replaces the parts of `material` that `own` has a file for.
pub fn load_maps(material: &mut Material, own: &MaterialSettings) -> Result<()> {
    let roughness = if let Some(Roughness::Map(path)) = &own.roughness { Some(path) } else { None };
    let paths = [own.albedo.as_ref(), own.normal.as_ref(), roughness, own.height.as_ref()];
    let open = |index: usize| paths[index].map(|path| bitmap::open(path).map(Bitmap::from)).transpose();
    let maps = [open(0)?, open(1)?, open(2)?, open(3)?];
    let Some(side) = maps.iter().flatten().map(|map| map.size.max_element()).max() else { return Ok(()) };
    let size = UVec2::splat(side.max(material.colour.size.x).next_power_of_two().min(LARGEST_SIDE));
    let [albedo, normal, roughness, height] = maps.map(|map| map.map(|map| map.resized(size)));

    // With no height map, what is lighter is taken to stand higher.
    let heights = height
        .as_ref()
        .or(albedo.as_ref())
        .map(|map| Vec::from_iter(map.pixels.iter().map(|pixel| f32::from(pixel[1]) / 255.0)));
    let mut colour = albedo.unwrap_or_else(|| material.colour.clone().resized(size));
    let mut shape = material.shape.clone().resized(size);
    if let Some(heights) = &heights {
        let level = levelled(heights);
        colour.pixels.iter_mut().zip(heights).for_each(|(pixel, &height)| pixel[3] = (255.0 * level(height)) as u8);
    }
    let slopes = match (normal, &own.normal, heights.filter(|_| height.is_some())) {
        (Some(normal), Some(path), _) => slopes_of_normals(&normal, own.normal_green, path)?,
        (_, _, Some(heights)) => super::painted::slopes(&heights, size.x as usize, 1.0 / (RELIEF * size.x as f32)),
        _ => Vec::new(),
    };
    for (pixel, slope) in shape.pixels.iter_mut().zip(slopes) {
        pixel[..2].copy_from_slice(&shape_pixel(slope, 0.0, 0.0)[..2]);
    }
    for (pixel, rough) in shape.pixels.iter_mut().zip(roughness.iter().flat_map(|map| &map.pixels)) {
        // Green is also where glTF packs it.
        pixel[2] = rough[1];
    }
    (material.colour, material.shape) = (colour, shape);
    Ok(())
}

fn slopes_of_normals(map: &Bitmap, green: Green, path: &Path) -> Result<Vec<Vec2>> {
    let normal = |pixel: &[u8; 4]| Vec3::from_array([0, 1, 2].map(|axis| f32::from(pixel[axis]) / 127.5 - 1.0));
    let mean = map.pixels.iter().map(|pixel| normal(pixel).as_dvec3()).sum::<glam::DVec3>() / map.pixels.len() as f64;
    if mean.z < 0.3 || mean.z < 1.2 * mean.truncate().abs().max_element() {
        return Err(Error::input(path.display(), "it is not a tangent-space normal map, which is mostly light blue"));
    }
    let sign = Vec2::new(-1.0, if green == Green::Up { -1.0 } else { 1.0 });
    Ok(map.pixels.iter().map(normal).map(|normal| sign * normal.truncate() / normal.z.max(0.2)).collect())
}
