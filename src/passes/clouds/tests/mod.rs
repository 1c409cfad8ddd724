mod light;
mod march;
mod real_time;

use glam::{DVec3, UVec2};

use crate::testing::{planet, settled};
use crate::{Planet, Renderer, Scene, Shot, View};

/// A smooth planet, with nothing on it.
const SMOOTH: &str = "terrain.base = 'flat'\nsurface.enabled = false\nvegetation.enabled = false\n\
    shadows.enabled = false\ntaa.enabled = false\nclouds.enabled = true\n";

/// They share their maps, which take a while to make. The cover is that of `wilds`, unless the keys give one.
fn cloudy(keys: &str) -> Planet {
    static FIRST: std::sync::LazyLock<Planet> = std::sync::LazyLock::new(|| planet(SMOOTH));
    let cover = if keys.contains("clouds.cover") { "" } else { "clouds.cover = 0.55\n" };
    FIRST.updated(&Scene::parse(&format!("{SMOOTH}{cover}{keys}"), "").unwrap()).unwrap()
}

/// A place on the equator, round which the weather at time 0 has about this cloudiness.
fn place_with(planet: &Planet, cloudiness: f64) -> DVec3 {
    let layer = planet.clouds().unwrap().unwrap();
    let unfit = |up: &DVec3| {
        let around = crate::base::math::spiral(*up, 0.003, 12).map(|up| layer.at(0.0, 0.0).weather(up));
        around.map(|it| (it.cloudiness - cloudiness).abs() + (it.convection - 0.8).abs()).sum::<f64>()
    };
    let places = (0..1440).map(|step| crate::base::math::direction_at(0.0, 0.25 * f64::from(step)));
    places.map(|up| (unfit(&up), up)).min_by(|p, q| p.0.total_cmp(&q.0)).unwrap().1
}

fn opacities(renderer: &mut Renderer, shot: &Shot) -> Vec<f64> {
    settled(renderer, &Shot { view: View::Clouds, ..*shot }).iter().map(|it| f64::from(it.y) / 255.0).collect()
}

/// Each pixel's, in the last picture.
fn rays(renderer: &Renderer) -> Vec<DVec3> {
    let eye = renderer.engine.last_picture().unwrap().eye;
    let ray = |index| eye.planet_from_view * eye.ray(UVec2::new(index % eye.size.x, index / eye.size.x)).normalize();
    (0..eye.size.element_product()).map(ray).collect()
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}
