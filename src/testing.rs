//! What the unit tests share.

use glam::{DVec3, UVec2, Vec3};

use crate::base::math::{direction_at, latitude_longitude};
use crate::{Altitude, Planet, Pose, Renderer, RendererOptions, Scene, Shot, View};

/// Scene keys that leave only the ground.
pub const BARE: &str =
    "vegetation.enabled = false\nocean.enabled = false\natmosphere.enabled = false\nshadows.enabled = false\n";

pub fn random_direction(random: &mut fastrand::Rng) -> DVec3 {
    direction_at((2.0 * random.f64() - 1.0).asin().to_degrees(), 360.0 * random.f64())
}

pub fn planet(toml: &str) -> Planet {
    Planet::new(&Scene::parse(toml, "").unwrap()).unwrap()
}

/// Under validation, so that any message fails the test. So does the lack of a device.
pub fn renderer(planet: &Planet, size: [u32; 2]) -> Renderer {
    Renderer::headless(planet, &RendererOptions { size, validate: true, ..RendererOptions::default() }).unwrap()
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

/// SwiftShader has no guard band, and can drop a pixel from a triangle that it has clipped at the picture's edge. So on
/// it alone, a lone hole near the edge does not count.
pub fn is_clipping_fault(renderer: &Renderer, holes: &[UVec2]) -> bool {
    let size = renderer.engine.last_picture().unwrap().eye.size;
    let is_near_the_edge = matches!(holes, &[hole] if hole.min(size - 1 - hole).min_element() < 8);
    is_near_the_edge && renderer.device().name.contains("SwiftShader")
}
