//! The least that it takes to get a picture: `cargo run --release --example picture`.

use terrella::{Planet, Renderer, RendererOptions, Scene};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let planet = Planet::new(&Scene::default())?;
    let mut options = RendererOptions::default();
    options.size = [480, 270];
    let mut renderer = Renderer::headless(&planet, &options)?;
    renderer.settle(&planet.viewpoint("mountains")?)?;
    image::save_buffer("picture.png", &renderer.pixels()?, options.size[0], options.size[1], image::ColorType::Rgba8)?;
    println!("Wrote picture.png.");
    Ok(())
}
