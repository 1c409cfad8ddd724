//! `real-earth` against stand-ins for its services, with 100 ms before each answer: what a cold cache costs at eye
//! height, how even a flight's frames are, and whether memory stays level. Each run is a process of its own.

#[path = "../tests/common/server.rs"]
mod server;
#[path = "../tests/common/services.rs"]
mod services;

use std::path::Path;
use std::process::Command;
use std::sync::atomic::Ordering;
use std::time::Instant;

use terrella::{Planet, Renderer, RendererOptions, Result, Scene};

const DELAY_MS: u64 = 100;
const SIZE: [u32; 2] = [1280, 720];
/// A flight is 2 km up, at about 160 m a frame. Its pictures are small, so that they hide no wait.
const FLIGHT_SIZE: [u32; 2] = [320, 180];
const DEGREES_A_FRAME: f64 = 0.002;
const FRAMES: u32 = 200;

fn open(scene: &str, size: [u32; 2]) -> Result<(Planet, Renderer)> {
    let (planet, mut options) = (Planet::new(&Scene::open(scene)?)?, RendererOptions::default());
    options.size = size;
    Renderer::headless(&planet, &options).map(|renderer| (planet, renderer))
}

/// From nothing to a settled picture.
fn view(scene: &str) -> Result<()> {
    let began = Instant::now();
    let (planet, mut renderer) = open(scene, SIZE)?;
    renderer.settle(&planet.shot("42.488,1.5,1.7agl,0,-5".parse()?)?).and_then(|()| renderer.pixels())?;
    println!("{:.1} s, {} requests", began.elapsed().as_secs_f64(), planet.downloads().finished);
    Ok(())
}

fn flight(scene: &str) -> Result<()> {
    let (planet, mut renderer) = open(scene, FLIGHT_SIZE)?;
    let shot =
        |frame: u32| planet.shot(format!("42.3,{},3000,90,-25", 0.1 + DEGREES_A_FRAME * f64::from(frame)).parse()?);
    renderer.settle(&shot(0)?)?;
    // The first frames in real time make their pipelines.
    (0..8).try_for_each(|_| renderer.draw(&shot(0)?))?;
    let mut frames_ms = Vec::new();
    for frame in 1..=10 * FRAMES {
        let began = Instant::now();
        renderer.draw(&shot(frame)?)?;
        frames_ms.push(1e3 * began.elapsed().as_secs_f64());
        if [FRAMES, 5 * FRAMES, 10 * FRAMES].contains(&frame) {
            let mut sorted = frames_ms.clone();
            sorted.sort_by(f64::total_cmp);
            let [median, high, worst] = [50, 99, 100].map(|percent| sorted[(sorted.len() - 1) * percent / 100]);
            let (ratios, requests) = ([high / median, worst / median], planet.downloads().finished);
            println!(
                "  {frame:4} frames: median {median:.0} ms, 99% and worst {ratios:.2?} of it, {} MiB, {requests} requests",
                mebibytes()
            );
        }
    }
    Ok(())
}

fn mebibytes() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse::<u64>().ok());
    kibibytes.map_or("?".into(), |kibibytes| (kibibytes >> 10).to_string())
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let arguments = Vec::from_iter(std::env::args());
    if let [_, what, scene] = &arguments[..]
        && Path::new(scene).is_file()
    {
        return Ok(if what == "view" { view(scene) } else { flight(scene) }?);
    }
    let (services, folder) = (services::Services::new(), tempfile::tempdir()?);
    let scene = folder.path().join("earth.toml");
    std::fs::write(&scene, services.scene())?;
    let run = |label: &str, what: &str, cache: &str| {
        println!("{label}");
        let mut command = Command::new(&arguments[0]);
        command.arg(what).arg(&scene).env("TERRELLA_CACHE", folder.path().join(cache));
        command.status().map(|status| assert!(status.success()))
    };
    run("Eye height, to make the servers' tiles and the driver's shaders:", "view", "first")?;
    services.delay_ms.store(DELAY_MS, Ordering::Relaxed);
    for cache in ["a", "b", "c"] {
        run("Cold:", "view", cache).and_then(|()| run("Warm:", "view", cache))?;
    }
    if !arguments.iter().any(|it| it == "views") {
        run("Flight, cold:", "flight", "flight")?;
    }
    Ok(())
}
