mod baking;
mod overlays;
mod streaming;

use glam::{UVec2, Vec3};

use crate::testing::BARE;
use crate::{Planet, Renderer, Scene, Shot, View};

/// A folder of pictures for scenes to use.
struct Studio(tempfile::TempDir);

impl Studio {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn picture(&self, name: &str, size: [u32; 2], pixel: impl Fn(u32, u32) -> [u8; 4]) -> &Self {
        image::RgbaImage::from_fn(size[0], size[1], |x, y| pixel(x, y).into()).save(self.0.path().join(name)).unwrap();
        self
    }

    /// A flat planet whose first materials are plain red, green and blue.
    fn planet(&self, keys: &str, tables: &str) -> Planet {
        let plain =
            |(name, colour)| format!("[[surface.material]]\nname = '{name}'\ncolour = {colour}\nvariation = 0\n");
        let colours = [("red", "[1, 0, 0]"), ("green", "[0, 1, 0]"), ("blue", "[0, 0, 1]")].map(plain).concat();
        self.planet_without_materials(keys, &(colours + tables))
    }

    fn planet_without_materials(&self, keys: &str, tables: &str) -> Planet {
        let toml = format!("{BARE}terrain.base = 'flat'\nsurface.built_in_materials = false\n{keys}\n{tables}");
        Planet::new(&Scene::parse(&toml, self.0.path()).unwrap()).unwrap()
    }
}

/// The albedo from straight above, with north up. The picture is `span_m` high.
fn overhead(planet: &Planet, latitude: f64, longitude: f64, span_m: f64) -> Shot {
    let pose = format!("{latitude},{longitude},{}agl,0,-90", span_m * 0.75f64.sqrt()).parse().unwrap();
    Shot { view: View::Albedo, ..planet.shot(pose).unwrap() }
}

/// sRGB from 0 to 255.
fn colours(renderer: &mut Renderer) -> Vec<Vec3> {
    renderer
        .pixels()
        .unwrap()
        .chunks(4)
        .map(|pixel| Vec3::new(pixel[0].into(), pixel[1].into(), pixel[2].into()))
        .collect()
}

fn settled(renderer: &mut Renderer, shot: &Shot) -> Vec<Vec3> {
    renderer.settle(shot).unwrap();
    colours(renderer)
}

fn mean_difference(first: &[Vec3], second: &[Vec3]) -> f32 {
    first.iter().zip(second).map(|(p, q)| (p - q).abs().element_sum() / 3.0).sum::<f32>() / first.len() as f32
}

fn texels(side: u32) -> impl Iterator<Item = UVec2> {
    (0..side * side).map(move |index| UVec2::new(index % side, index / side))
}

fn grey(value: u8) -> [u8; 4] {
    [value, value, value, 255]
}
