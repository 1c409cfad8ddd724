//! At every viewpoint, from a cold start at 1280x720: how soon there is a picture, and how true its mesh is.

use std::time::Instant;

use terrella::glam::DVec3;
use terrella::{Planet, Renderer, RendererOptions, Result, Scene, Shot, View};

/// For a sample of the pixels, how far the drawn ground is above or below the source, in pixels, from least to most.
fn errors(planet: &Planet, shot: &Shot, size: [u32; 2], depths_m: &[f32]) -> Result<Vec<f64>> {
    let ([width, height], camera) = (size.map(f64::from), shot.camera);
    let pixels_per_radian = 0.5 * height / (0.5 * camera.fov_deg).to_radians().tan();
    let error = |(index, &depth_m): (u32, &f32)| {
        let (x, y) = (f64::from(index % size[0]) + 0.5, f64::from(index / size[0]) + 0.5);
        let ray = camera.orientation * DVec3::new(x - 0.5 * width, 0.5 * height - y, -pixels_per_radian).normalize();
        let point = camera.position + ray * f64::from(depth_m);
        let source_m = planet.height_m(point.normalize().z.asin().to_degrees(), point.y.atan2(point.x).to_degrees())?;
        Ok((point.length() - planet.radius_m() - source_m).abs() / f64::from(depth_m) * pixels_per_radian)
    };
    let ground = (0..).zip(depths_m).step_by(7).filter(|(_, depth_m)| depth_m.is_finite());
    let mut errors = ground.map(error).collect::<Result<Vec<_>>>()?;
    errors.sort_by(f64::total_cmp);
    Ok(errors)
}

fn main() -> Result<()> {
    let options = RendererOptions::default();
    let bare = Planet::new(&Scene::parse("vegetation.enabled = false\nocean.enabled = false", "")?)?;
    let mut mesh = Renderer::headless(&bare, &options)?;
    println!("On {}.", mesh.device().name);
    println!(
        "viewpoint   first  settled  triangles  plants  GPU MiB  error in pixels: 99%, 99.9%, worst; and the share over 2"
    );
    for name in ["orbit", "flight", "mountains", "coast", "sunset", "meadow", "ridge", "forest"] {
        let (start, planet) = (Instant::now(), Planet::new(&Scene::default())?);
        let (shot, mut renderer) = (planet.viewpoint(name)?, Renderer::headless(&planet, &options)?);
        let first_s = renderer.draw(&shot).and_then(|()| renderer.pixels()).map(|_| start.elapsed().as_secs_f64())?;
        let stats = renderer.settle(&shot).and_then(|()| renderer.stats())?;
        let (settled_s, mut shot) = (start.elapsed().as_secs_f64(), shot);
        if stats.tiles_refused + stats.pages_refused + stats.plants_refused > 0 {
            println!("A pool is full: {stats:?}");
        }
        shot.view = View::Lod;
        mesh.settle(&shot)?;
        let errors = errors(&bare, &shot, options.size, &mesh.depth_m()?)?;
        let shares = [990, 999, 1000].map(|thousandths| errors[(errors.len() - 1) * thousandths / 1000]);
        let over = 100.0 * errors.iter().filter(|&&error| error > 2.0).count() as f64 / errors.len() as f64;
        let (triangles, plants, mebibytes) =
            (stats.terrain_triangles, stats.plants_drawn, stats.gpu_memory_bytes >> 20);
        println!(
            "{name:10} {first_s:4.1} s {settled_s:6.1} s {triangles:10} {plants:7} {mebibytes:8}  {shares:.2?} {over:.3}%"
        );
    }
    Ok(())
}
