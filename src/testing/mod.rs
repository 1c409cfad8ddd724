//! What the unit tests share.

mod layers;
mod network;
#[path = "../../tests/common/server.rs"]
pub mod server;
#[path = "../../tests/common/services.rs"]
pub mod services;

use std::sync::{Arc, Mutex};

use glam::{DVec3, UVec2, Vec3};
pub use network::Network;

use crate::base::math::{direction_at, latitude_longitude};
use crate::geodata::EARTH_RADIUS_M;
use crate::gpu::{Gpu, GpuOptions};
use crate::{Altitude, HeightBounds, HeightSource, Planet, Pose, Region, Renderer, RendererOptions, Result};
use crate::{Scene, Shot, View};

/// Scene keys that leave only the ground.
pub const BARE: &str =
    "vegetation.enabled = false\nocean.enabled = false\natmosphere.enabled = false\nshadows.enabled = false\n";

/// A cone so high, with sides at 45°, at latitude and longitude 0 of a smooth Earth.
pub struct Cone(pub f64);

impl HeightSource for Cone {
    fn heights(&self, directions: &[DVec3], _: f64, heights_m: &mut [f64]) -> Result<()> {
        for (direction, height_m) in directions.iter().zip(heights_m) {
            *height_m = (self.0 - EARTH_RADIUS_M * direction.distance(DVec3::X)).max(0.0);
        }
        Ok(())
    }

    fn bounds(&self, region: Region, spacing_m: f64) -> HeightBounds {
        let is_near = EARTH_RADIUS_M * (region.centre.distance(DVec3::X) - region.radius_rad) < self.0;
        let height_m = if is_near { self.0 } else { 0.0 };
        HeightBounds::new(0.0, height_m, spacing_m.min(height_m))
    }
}

pub fn random_direction(random: &mut fastrand::Rng) -> DVec3 {
    direction_at((2.0 * random.f64() - 1.0).asin().to_degrees(), 360.0 * random.f64())
}

pub fn planet(toml: &str) -> Planet {
    Planet::new(&Scene::parse(toml, "").unwrap()).unwrap()
}

/// Under validation, so that any message fails the test. So does the lack of a device.
pub fn renderer(planet: &Planet, size: [u32; 2]) -> Renderer {
    thread_local!(static DEVICE: Arc<Gpu> = idle_device());
    Renderer::on(DEVICE.with(Arc::clone), planet, &RendererOptions { size, ..RendererOptions::default() }).unwrap()
}

/// A test has a device to itself, and then hands it on, because compiling pipelines would be half of the tests' time.
fn idle_device() -> Arc<Gpu> {
    static DEVICES: Mutex<Vec<Arc<Gpu>>> = Mutex::new(Vec::new());
    let idle = DEVICES.lock().unwrap().iter().find(|gpu| Arc::strong_count(gpu) == 1).cloned();
    let gpu = idle.unwrap_or_else(|| {
        let new = Gpu::new(GpuOptions { validate: true, ..GpuOptions::default() }).unwrap();
        DEVICES.lock().unwrap().push(new.clone());
        new
    });
    gpu.validation_log().check().expect("the test that had the device before left no message");
    gpu.probe.reset();
    gpu
}

pub fn shot_over(planet: &Planet, place: DVec3, above_m: f64, heading_deg: f64, pitch_deg: f64) -> Shot {
    let (latitude, longitude) = latitude_longitude(place);
    planet.shot(Pose::new(latitude, longitude, Altitude::Ground(above_m), heading_deg, pitch_deg)).unwrap()
}

/// A folder of pictures for scenes to use.
pub struct Fixtures(pub tempfile::TempDir);

impl Fixtures {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn picture(&self, name: &str, size: [u32; 2], pixel: impl Fn(u32, u32) -> [u8; 4]) -> &Self {
        image::RgbaImage::from_fn(size[0], size[1], |x, y| pixel(x, y).into()).save(self.0.path().join(name)).unwrap();
        self
    }

    /// One upright triangle, 2 m high, as glTF whose text has been through `edit`.
    pub fn mesh(&self, name: &str, edit: impl Fn(String) -> String) {
        let corners = [-0.5f32, 0.0, 0.0, 0.5, 0.0, 0.0, 0.0, 1.0, 0.0];
        std::fs::write(self.0.path().join("fin.bin"), corners.map(f32::to_le_bytes).as_flattened()).unwrap();
        let json = r#"{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0, "scale": [2, 2, 2]}], "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
            "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3",
                "min": [-0.5, 0, 0], "max": [0.5, 1, 0]}],
            "bufferViews": [{"buffer": 0, "byteOffset": 0, "byteLength": 36}],
            "buffers": [{"uri": "fin.bin", "byteLength": 36}]}"#;
        std::fs::write(self.0.path().join(name), edit(json.to_owned())).unwrap();
    }

    /// A flat planet whose first materials are plain red, green and blue.
    pub fn planet(&self, keys: &str, tables: &str) -> Planet {
        let plain =
            |(name, colour)| format!("[[surface.material]]\nname = '{name}'\ncolour = {colour}\nvariation = 0\n");
        let colours = [("red", "[1, 0, 0]"), ("green", "[0, 1, 0]"), ("blue", "[0, 0, 1]")].map(plain).concat();
        self.planet_without_materials(keys, &(colours + tables))
    }

    pub fn planet_without_materials(&self, keys: &str, tables: &str) -> Planet {
        let toml = format!("{BARE}terrain.base = 'flat'\nsurface.built_in_materials = false\n{keys}\n{tables}");
        Planet::new(&Scene::parse(&toml, self.0.path()).unwrap()).unwrap()
    }
}

/// The albedo from straight above, with north up. The picture is `span_m` high.
pub fn overhead(planet: &Planet, latitude: f64, longitude: f64, span_m: f64) -> Shot {
    let pose = format!("{latitude},{longitude},{}agl,0,-90", span_m * 0.75f64.sqrt()).parse().unwrap();
    Shot { view: View::Albedo, ..planet.shot(pose).unwrap() }
}

/// sRGB from 0 to 255.
pub fn colours(renderer: &mut Renderer) -> Vec<Vec3> {
    renderer
        .pixels()
        .unwrap()
        .chunks(4)
        .map(|pixel| Vec3::new(pixel[0].into(), pixel[1].into(), pixel[2].into()))
        .collect()
}

pub fn settled(renderer: &mut Renderer, shot: &Shot) -> Vec<Vec3> {
    renderer.settle(shot).unwrap();
    colours(renderer)
}

pub fn mean_difference(first: &[Vec3], second: &[Vec3]) -> f32 {
    first.iter().zip(second).map(|(p, q)| (p - q).abs().element_sum() / 3.0).sum::<f32>() / first.len() as f32
}

pub fn texels(side: u32) -> impl Iterator<Item = UVec2> {
    (0..side * side).map(move |index| UVec2::new(index % side, index / side))
}

pub fn grey(value: u8) -> [u8; 4] {
    [value, value, value, 255]
}

/// Where each pixel's ray meets the first surface, in the planet's frame, and how far away. `None` is sky.
pub fn hits(renderer: &mut Renderer) -> Vec<Option<(DVec3, f64)>> {
    let eye = renderer.engine.last_picture().unwrap().eye;
    let hit = |(index, depth_m): (u32, f32)| {
        let ray = eye.planet_from_view * eye.ray(UVec2::new(index % eye.size.x, index / eye.size.x)).normalize();
        depth_m.is_finite().then(|| (eye.position() + ray * f64::from(depth_m), f64::from(depth_m)))
    };
    (0..).zip(renderer.depth_m().unwrap()).map(hit).collect()
}
