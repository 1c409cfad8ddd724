mod edges;
mod files;
mod fixtures;
mod formats;
mod headers;
mod imagery;
mod lines;
mod meanings;
mod projections;
mod sampling;
mod sidecars;
mod streamed;
mod windows;

use std::path::{Path, PathBuf};

use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use crate::{Planet, Scene};

fn hills(x: u32, y: u32) -> f32 {
    let (x, y) = (x as f32, y as f32);
    (1000.0 + 400.0 * (0.05 * x).sin() * (0.07 * y).cos() + 30.0 * (0.9 * x + 0.4 * y).sin()).round()
}

/// A float GeoTIFF whose tie point is `[west, north, step]`.
fn geotiff(
    path: &Path,
    size: [u32; 2],
    [west, north, step]: [f64; 3],
    is_point: bool,
    value: impl Fn(u32, u32) -> f32,
) -> PathBuf {
    let mut encoder = TiffEncoder::new(std::fs::File::create(path).unwrap()).unwrap();
    let mut image = encoder.new_image::<colortype::Gray32Float>(size[0], size[1]).unwrap();
    let keys = [1, 1, 0, 2, 1024, 0, 1, 2, 1025, 0, 1, 1 + u16::from(is_point)];
    image.encoder().write_tag(Tag::GeoKeyDirectoryTag, &keys[..]).unwrap();
    image.encoder().write_tag(Tag::ModelPixelScaleTag, &[step, step, 0.0][..]).unwrap();
    image.encoder().write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, west, north, 0.0][..]).unwrap();
    image.encoder().write_tag(Tag::GdalNodata, "-9999").unwrap();
    image.rows_per_strip(7).unwrap();
    image
        .write_data(&Vec::from_iter((0..size[0] * size[1]).map(|index| value(index % size[0], index / size[0]))))
        .unwrap();
    path.to_owned()
}

fn hgt(path: &Path, side: u32, value: impl Fn(u32, u32) -> f32) -> PathBuf {
    let bytes = (0..side * side).flat_map(|index| (value(index % side, index / side) as i16).to_be_bytes());
    std::fs::write(path, Vec::from_iter(bytes)).unwrap();
    path.to_owned()
}

fn opened(file: &Path, detail: f64) -> Planet {
    let mut scene = Scene::open(file).unwrap();
    scene.set("terrain.detail", &detail.to_string()).unwrap();
    Planet::new(&scene).unwrap()
}

/// Why the first of some files is refused.
fn fault_of(files: &[(&str, Vec<u8>)]) -> String {
    let folder = tempfile::tempdir().unwrap();
    crate::ElevationInfo::read(fixtures::write(&folder, files)).expect_err(files[0].0).to_string()
}

fn assert_height(planet: &Planet, latitude: f64, longitude: f64, expected_m: f32, within_m: f64) {
    let found_m = planet.height_m(latitude, longitude).unwrap();
    assert!(
        (found_m - f64::from(expected_m)).abs() <= within_m,
        "{found_m} for {expected_m} at {latitude} {longitude}"
    );
}
