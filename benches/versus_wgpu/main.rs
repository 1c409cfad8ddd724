//! The same frames through ash and through wgpu, on one device.
//!
//! `cargo bench --features wgpu-baseline --bench versus_wgpu -- [--json F] [--check]`
//!
//! The renderer keeps a command trace of what it makes and records, and the wgpu side makes and records the same. So
//! both have the same SPIR-V, data, cameras and passes, and cannot drift apart. Working out what to upload and to bake
//! is shared: it is left out of the time to record, and added to each side's for that of the main thread.

mod bundles;
mod encode;
mod figures;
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
use terrella::{DeviceKind, Planet, Renderer, RendererOptions, Scene, Shot};

use self::figures::{Figures, Keeping};
use self::side::Side;

/// The end of `descent`, where every pass has work to do but the sea's. A quarter of the frames are at `coast` for those.
const SPAN_S: [f64; 2] = [26.5, 29.0];
/// Low enough for the swell map.
const OVER_THE_SEA_M: f64 = 30.0;
/// Each way of keeping commands has had its turn by then.
const WARM_UP_FRAMES: u32 = 4;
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
    /// [default: 600, or 160 on a software driver]
    #[arg(long, value_parser = clap::value_parser!(u32).range(2..))]
    frames: Option<u32>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Arguments::parse();
    let (mut scene, mut options) = (Scene::open("wilds")?, RendererOptions::default());
    // The check covers what a GPU would do.
    arguments.check.then(|| scene.set("surface.compression", "true")).transpose()?;
    let planet = Planet::new(&scene)?;
    (options.device, options.size) = (arguments.device, [16, 9]);
    let device = Renderer::headless(&planet, &options)?.device().clone();
    let (height, frames) = match device.kind {
        _ if arguments.check => (90, 4),
        DeviceKind::Software => (360, 160),
        _ => (720, 600),
    };
    let (height, frames) = (arguments.height.unwrap_or(height), arguments.frames.unwrap_or(frames).max(4));
    options.size = [height * 16 / 9, height];
    let (mut ash, mut wgpu) = (Renderer::traced(&planet, &options)?, Side::on(&device.name)?);

    let (path, mut coast) = (planet.path("descent")?, planet.viewpoint("coast")?);
    coast.camera.position = coast.camera.position.normalize() * (planet.radius_m() + OVER_THE_SEA_M);
    let (at_sea, on_land) = (frames / 4, frames - frames / 4);
    let descent = |frame| path.shot(SPAN_S[0] + (SPAN_S[1] - SPAN_S[0]) * f64::from(frame) / f64::from(on_land - 1));
    let later = |frame| {
        let mut shot = coast;
        shot.time_s += f64::from(frame) / 60.0;
        shot
    };
    let legs: [Vec<Shot>; 2] = [(0..at_sea).map(later).collect(), (0..on_land).map(descent).collect::<Result<_, _>>()?];
    let (mut differing, mut costs, mut passes) = ([0.0f64; 2], Vec::new(), std::collections::BTreeSet::new());
    for shots in legs {
        ash.settle(&shots[0])?;
        wgpu.replay(ash.take_trace())?;
        differing[0] = differing[0].max(same_picture(&mut ash, &wgpu, options.size, MAX_DIFFERING[0])?);
        let warm_up = (0..WARM_UP_FRAMES).map(|frame| (Keeping::in_frame(frame), false, &shots[0]));
        let timed = (costs.len() as u32..).zip(&shots).map(|(frame, shot)| (Keeping::in_frame(frame), true, shot));
        for (keeping, is_timed, shot) in warm_up.chain(timed) {
            // Neither side is timed with timestamps. Those of the other frames say what passes ash really ran.
            ash.set_timestamps(!is_timed || arguments.check);
            ash.keep_commands(keeping.ash);
            wgpu.uses_bundles = keeping.wgpu;
            ash.draw(shot)?;
            costs.extend(wgpu.replay(ash.take_trace())?.filter(|_| is_timed).map(|costs| (keeping, costs)));
            passes.extend(ash.stats_in_flight()?.into_iter().flat_map(|it| it.pass_ms.into_keys()));
        }
        differing[1] = differing[1].max(same_picture(&mut ash, &wgpu, options.size, MAX_DIFFERING[1])?);
    }
    let [settled, in_flight] = differing.map(|share| 100.0 * share);
    println!(
        "Both draw the same pictures: {settled:.3}% of the pixels differ once settled, and {in_flight:.3}% in flight."
    );
    let (left_out, frames_timed) = (Vec::from_iter(passes.difference(&wgpu.passes)), costs.len());
    println!("Passes: {:?}. Of ash's, wgpu was not given {left_out:?}.", wgpu.passes);
    let is_whole = left_out.is_empty() && wgpu.passes.contains("plants") && wgpu.passes.contains("swell");
    if !is_whole || frames_timed != frames as usize {
        return Err(format!("that is no fair comparison, with {frames_timed} of {frames} frames timed").into());
    }
    if arguments.check {
        return Ok(());
    }

    let figures = Figures::of(&costs);
    println!("{frames} frames at {}x{height} on {}, {}.", options.size[0], device.name, device.driver);
    if device.kind == DeviceKind::Software {
        println!("That is a software driver, on which a barrier costs and buys nothing: it says little of a GPU.");
    }
    figures.print();
    let mut report = json!({
        "device": device.name,
        "driver": device.driver,
        "software": device.kind == DeviceKind::Software,
        "size": options.size,
        "frames": frames,
        "pixels_differing": { "settled": differing[0], "in_flight": differing[1] },
        "passes": wgpu.passes,
        "passes_left_out": left_out,
    });
    for (key, value) in figures.json().as_object().into_iter().flatten() {
        report[key] = value.clone();
    }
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
    if share > most || ours.len() != theirs.len() || ours.chunks(4).all(|pixel| pixel == &ours[..4]) {
        let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
        for (name, pixels) in [("ash.png", ours), ("wgpu.png", theirs)] {
            image::save_buffer(folder.join(name), &pixels, size[0], size[1], image::ColorType::Rgba8)?;
        }
        return Err(format!(
            "{:.2}% of the pixels differ, or there is no picture. See {}",
            100.0 * share,
            folder.display()
        )
        .into());
    }
    Ok(share)
}
