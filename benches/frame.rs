//! What Hi-Z culling saves, and what air, sea and shadows cost, at 1280x720.

mod common;

use common::{Passes, medians};
use terrella::{Planet, Renderer, RendererOptions, Result, Scene};

const ROUNDS: u32 = 11;

fn without(keys: &[&str]) -> Result<Renderer> {
    let mut scene = Scene::default();
    keys.iter().try_for_each(|key| scene.set(key, "false"))?;
    Renderer::headless(&Planet::new(&scene)?, &RendererOptions::default())
}

fn vegetation_ms(passes: &Passes) -> f64 {
    ["plots", "casters", "hi-z", "scatter", "plants"].iter().filter_map(|pass| passes.get(*pass)).sum()
}

fn main() -> Result<()> {
    let planet = Planet::new(&Scene::default())?;
    let switches: [&[_]; 4] =
        [&[], &["vegetation.occlusion_culling"], &["atmosphere.enabled", "ocean.enabled"], &["shadows.enabled"]];
    let mut cases: Vec<_> = switches.into_iter().map(without).collect::<Result<_>>()?;
    println!("Medians of {ROUNDS} frames on {}.", cases[0].device().name);
    for (viewpoint, count) in [("meadow", 4), ("ridge", 2)] {
        let still = planet.viewpoint(viewpoint)?;
        // The eye bobs, so that the sky's tables are made in every frame, as they are in flight.
        let shot_in = |round: u32| {
            let mut shot = still;
            shot.camera.position += still.camera.position.normalize() * 0.01 * f64::from(round % 2);
            shot
        };
        let times = medians(&mut cases[..count], ROUNDS, shot_in)?;
        let frames_ms: Vec<f64> = times.iter().map(|passes| passes.values().sum()).collect();
        println!("\n{viewpoint}: {:.1} ms a frame, of which {:.1?}", frames_ms[0], times[0]);
        let [culled_ms, full_ms] = [0, 1].map(|case| vegetation_ms(&times[case]));
        println!("  vegetation with Hi-Z {culled_ms:.1} ms, and without {full_ms:.1} ms: {:.2}x", culled_ms / full_ms);
        println!("  plants drawn: {} and {}", cases[0].stats()?.plants_drawn, cases[1].stats()?.plants_drawn);
        for (part, without_ms) in ["atmosphere and ocean", "shadows"].into_iter().zip(&frames_ms[2..]) {
            println!("  {part}: {:.0}% of the frame", 100.0 * (1.0 - without_ms / frames_ms[0]));
        }
    }
    Ok(())
}
