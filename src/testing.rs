//! What the unit tests share.

use glam::DVec3;

use crate::math::{direction_at, latitude_longitude};
use crate::{Altitude, Planet, Pose, Renderer, RendererOptions, Scene, Shot};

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
