//! The same frames through ash and through wgpu, on one device.
//!
//! `cargo bench --features wgpu-baseline --bench versus_wgpu -- [--json F] [--check]`
//!
//! The renderer keeps a command trace of what it makes and records, and the wgpu side makes and records the same. So
//! both have the same SPIR-V, data, cameras and passes, and cannot drift apart. Working out what to upload and to bake
//! is shared, and timed on neither side.

mod encode;
mod formats;
mod programs;
mod resources;
mod side;
mod spirv;
#[path = "../../src/bin/terrella/spread.rs"]
mod spread;
mod translate;

use std::error::Error;
use std::path::PathBuf;

use clap::Parser;
use serde_json::json;
use terrella::internal::trace::Cost;
use terrella::{DeviceKind, Planet, Renderer, RendererOptions, Scene};

use self::side::Side;
use self::spread::Spread;

/// The end of `descent`, where every pass has work to do.
const SPAN_S: [f64; 2] = [26.5, 29.0];
const WARM_UP_FRAMES: u32 = 3;
/// The share of pixels that may differ, once settled and in real time. In real time, plants are listed in no fixed
/// order, which shows where they overlap, as it does between two runs of either side.
const MAX_DIFFERING: [f64; 2] = [0.0001, 0.03];

#[derive(Parser)]
struct Arguments {
    /// Also write the figures here
    #[arg(long)]
    json: Option<PathBuf>,
    /// Only prove, at a small size, that both draw the same picture
    #[arg(long)]
    check: bool,
    /// A GPU's number in `terrella info`, or part of its name
    #[arg(long)]
    device: Option<String>,
    /// The picture's height [default: 720, or 360 on a software driver]
    #[arg(long, value_parser = clap::value_parser!(u32).range(9..=4320))]
    height: Option<u32>,
    /// [default: 600, or 120 on a software driver]
    #[arg(long, value_parser = clap::value_parser!(u32).range(2..))]
    frames: Option<u32>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    let (planet, mut options) = (Planet::new(&Scene::default())?, RendererOptions::default());
    (options.device, options.size) = (arguments.device, [16, 9]);
    let device = Renderer::headless(&planet, &options)?.device().clone();
    let (height, frames) = match device.kind {
        _ if arguments.check => (135, 4),
        DeviceKind::Software => (360, 120),
        _ => (720, 600),
    };
    let (height, frames) = (arguments.height.unwrap_or(height), arguments.frames.unwrap_or(frames));
    options.size = [height * 16 / 9, height];
    let (mut ash, mut wgpu) = (Renderer::traced(&planet, &options)?, Side::on(&device.name)?);

    let path = planet.path("descent")?;
    let shot = |frame: u32| path.shot(SPAN_S[0] + (SPAN_S[1] - SPAN_S[0]) * f64::from(frame) / f64::from(frames - 1));
    let mut differing = [0.0f64; 2];
    for frame in [frames - 1, 0] {
        ash.settle(&shot(frame)?)?;
        wgpu.replay(ash.take_trace())?;
        differing[0] = differing[0].max(same_picture(&mut ash, &wgpu, options.size, MAX_DIFFERING[0])?);
    }
    println!("Both draw the same settled pictures: {:.3}% of the pixels differ.", 100.0 * differing[0]);
    wgpu.passes.clear();
    let (mut costs, mut passes) = (Vec::new(), std::collections::BTreeSet::new());
    for frame in 0..WARM_UP_FRAMES + frames {
        ash.draw(&shot(frame.saturating_sub(WARM_UP_FRAMES))?)?;
        costs.extend(wgpu.replay(ash.take_trace())?.filter(|_| frame >= WARM_UP_FRAMES));
        passes.extend(ash.stats_in_flight()?.filter(|_| frame > 0).into_iter().flat_map(|it| it.pass_ms.into_keys()));
    }
    differing[1] = same_picture(&mut ash, &wgpu, options.size, MAX_DIFFERING[1])?;
    println!("After the flight, {:.3}% do.", 100.0 * differing[1]);
    let (left_out, frames_timed) = (Vec::from_iter(passes.difference(&wgpu.passes)), costs.len());
    println!("Passes: {passes:?}. Of those, wgpu was not given {left_out:?}.");
    if !left_out.is_empty() || passes.is_empty() || frames_timed != frames as usize {
        return Err(format!("that is no fair comparison, with {frames_timed} of {frames} frames timed").into());
    }
    if arguments.check {
        return Ok(());
    }

    let figures = |figure: fn(&Cost) -> f64| {
        let of = |side: usize| Spread::of(costs.iter().map(|pair| figure(&pair[side])));
        [of(0), of(1), Spread::of(costs.iter().map(|[ash, wgpu]| figure(ash) / figure(wgpu)))]
    };
    let (cpu, frame) = (figures(|cost| cost.cpu_ms), figures(|cost| cost.frame_ms));
    println!("{frames} frames at {}x{height} on {}, {}.", options.size[0], device.name, device.driver);
    if device.kind == DeviceKind::Software {
        println!("That is a software driver, on which a barrier costs and buys nothing: it says little of a GPU.");
    }
    println!("\n{:14}{:>32}{:>32}", "median, ms", "record and submit", "whole frame");
    for (side, name) in ["ash", "wgpu", "ash / wgpu"].into_iter().enumerate() {
        println!("{name:14}{:>32}{:>32}", format!("{:.3}", cpu[side]), frame[side].to_string());
    }
    let side = |side: usize| json!({ "cpu_ms": cpu[side].median, "frame_ms": frame[side].median, "cpu_ms_spread": cpu[side], "frame_ms_spread": frame[side] });
    let report = json!({
        "ash": side(0),
        "wgpu": side(1),
        "ratio": { "cpu": cpu[2], "frame": frame[2] },
        "device": device.name,
        "driver": device.driver,
        "software": device.kind == DeviceKind::Software,
        "size": options.size,
        "frames": frames,
        "pixels_differing": { "settled": differing[0], "in_flight": differing[1] },
        "passes": passes,
        "passes_left_out": left_out,
    });
    let write = |file: &PathBuf| {
        std::fs::write(file, format!("{report:#}\n")).map_err(|cause| format!("{}: {cause}", file.display()))
    };
    Ok(arguments.json.iter().try_for_each(write)?)
}

/// Returns the share of pixels that differ by more than rounding.
fn same_picture(ash: &mut Renderer, wgpu: &Side, size: [u32; 2], most: f64) -> Result<f64, Box<dyn Error>> {
    let (ours, theirs) = (ash.pixels()?, wgpu.pixels()?);
    let differs = |(p, q): &(&[u8], &[u8])| p.iter().zip(*q).any(|(p, q)| p.abs_diff(*q) > 1);
    let share = ours.chunks(4).zip(theirs.chunks(4)).filter(differs).count() as f64 / (ours.len() / 4) as f64;
    if share > most || ours.len() != theirs.len() || ash.stats()?.plants_drawn == 0 {
        let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
        for (name, pixels) in [("ash.png", ours), ("wgpu.png", theirs)] {
            image::save_buffer(folder.join(name), &pixels, size[0], size[1], image::ColorType::Rgba8)?;
        }
        return Err(format!(
            "{:.2}% of the pixels differ, or there are no plants. See {}",
            100.0 * share,
            folder.display()
        )
        .into());
    }
    Ok(share)
}
