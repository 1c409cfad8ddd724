//! A terrain of your own, and asking where its ground is: `cargo run --release --example height_source`.

use std::f64::consts::TAU;

use terrella::glam::DVec3;
use terrella::{HeightBounds, HeightSource, Planet, Region, Renderer, RendererOptions, Scene};

const RADIUS_M: f64 = 50e3;

/// Rolling hills: waves that run through the planet, each with a direction, a length and a height.
struct Hills(Vec<(DVec3, f64, f64)>);

/// How much of a wave samples so far apart can show. Leaving out the rest keeps far ground from sparkling.
fn shown(length_m: f64, spacing_m: f64) -> f64 {
    (2.0 - 8.0 * spacing_m / length_m).clamp(0.0, 1.0)
}

impl HeightSource for Hills {
    fn heights(&self, directions: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> terrella::Result<()> {
        for (direction, height_m) in directions.iter().zip(heights_m) {
            let wave = |&(way, length_m, high_m): &(DVec3, f64, f64)| {
                shown(length_m, spacing_m) * high_m * (TAU * RADIUS_M * direction.dot(way) / length_m).sin()
            };
            *height_m = 400.0 + self.0.iter().map(wave).sum::<f64>();
        }
        Ok(())
    }

    fn bounds(&self, _: Region, spacing_m: f64) -> HeightBounds {
        // What is left out, and how far flat triangles stray from what is not.
        let omitted = |&(_, length_m, high_m): &(DVec3, f64, f64)| {
            high_m * (1.0 - shown(length_m, spacing_m) + (3.0 * spacing_m / length_m).powi(2)).min(1.0)
        };
        let most_m: f64 = self.0.iter().map(|wave| wave.2).sum();
        HeightBounds::new(400.0 - most_m, 400.0 + most_m, self.0.iter().map(omitted).sum())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let wave = |index: i32| {
        let (turn, length_m) = (2.4 * f64::from(index), 3000.0 * 0.7f64.powi(index));
        (DVec3::new((1.7 * turn).sin(), turn.cos(), turn.sin()).normalize(), length_m, 0.03 * length_m)
    };
    let scene = Scene::parse(&format!("planet.radius = {RADIUS_M}"), "")?;
    let planet = Planet::with_base(&scene, Hills((0..10).map(wave).collect()))?;
    let shot = planet.shot("40,10,250agl,20,-20".parse()?)?;

    let mut options = RendererOptions::default();
    options.size = [481, 271];
    let mut renderer = Renderer::headless(&planet, &options)?;
    renderer.settle(&shot)?;
    image::save_buffer("hills.png", &renderer.pixels()?, options.size[0], options.size[1], image::ColorType::Rgba8)?;

    let hit = planet
        .cast_ray(shot.camera.position, shot.camera.orientation * DVec3::NEG_Z, f64::INFINITY)?
        .ok_or("it is sky")?;
    let (depths_m, slope_deg) = (renderer.depth_m()?, hit.normal.angle_between(hit.position).to_degrees());
    println!("Wrote hills.png. The ground in its middle slopes by {slope_deg:.0}°.");
    println!("A ray meets it after {:.1} m, and it is drawn at {:.1} m.", hit.distance_m, depths_m[depths_m.len() / 2]);
    Ok(())
}
