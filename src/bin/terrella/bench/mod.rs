//! `terrella bench`.

mod compare;
mod plot;
mod report;
#[cfg(feature = "window")]
mod windowed;

use std::time::Instant;

use terrella::glam::DVec3;
use terrella::{Planet, Renderer, Result, Shot};

use self::report::{Frame, Report};
use crate::arguments::BenchArguments;
use crate::open;
use crate::output::{Staged, check_outputs, encoding};

/// From a camera or a viewpoint it drifts ahead for this long, by this share of its height each second.
const DRIFT_S: f64 = 2.0;
const DRIFT_RATE: f64 = 0.05;
const WARM_UP_FRAMES: usize = 4;
const PREVIEW_FRAMES: usize = 60;
/// A path is long if its ends are this share of the planet's radius apart, as those of `flyover` are.
const LONG_PATH_RADII: f64 = 5e-4;
/// The renderer is told where the path will be so many frames on, once in so many, as it is in the window.
const PREFETCH_AHEAD_FRAMES: usize = 30;
const PREFETCH_EVERY_FRAMES: usize = 6;

pub fn run(arguments: &BenchArguments) -> Result<()> {
    if let [before, after] = &arguments.compare[..] {
        return crate::print(&compare::table(before, after)?);
    }
    let BenchArguments { view, json, svg, .. } = arguments;
    check_outputs(&view.scene.scene, json.iter().chain(svg))?;
    let planet = view.scene.planet()?;
    let (name, shots) = shots(arguments, &planet)?;
    let step_s = 1.0 / arguments.fps;
    let (device, size, frames) = match arguments.window {
        #[cfg(feature = "window")]
        true => windowed::fly(&planet, view.options(), &shots, step_s)?,
        #[cfg(not(feature = "window"))]
        true => return Err(crate::no_window()),
        false => {
            let (mut renderer, options) = (Renderer::headless(&planet, &view.options())?, view.options());
            let (device, frames) = (renderer.device().clone(), fly(&mut renderer, &shots, step_s, || Ok(()))?);
            renderer.close().map(|()| (device, options.size, frames))?
        }
    };
    let report = Report::new(arguments, name, &device, size, frames);
    let mut staged = Vec::new();
    if let Some(path) = json {
        staged.push(Staged::new(path, serde_json::to_vec_pretty(&report).map_err(encoding(path))?)?);
    }
    if let Some(path) = svg {
        staged.push(Staged::new(path, plot::svg(&report).map_err(encoding(path))?.into_bytes())?);
    }
    staged.into_iter().try_for_each(Staged::commit)?;
    crate::print(&report.to_string())
}

/// What is flown, and its shots.
fn shots(
    BenchArguments { view, path, fps, frames, .. }: &BenchArguments,
    planet: &Planet,
) -> Result<(String, Vec<Shot>)> {
    let times_s = |duration_s: f64| {
        let count = frames.unwrap_or((duration_s * fps + 1e-6).clamp(1.0, 1e6) as u32 + 1);
        (0..count).map(move |frame| duration_s * f64::from(frame) / f64::from(count - 1))
    };
    if let Some(place) = view.place() {
        let start = view.shot(planet)?;
        let way = start.camera.orientation * DVec3::NEG_Z * planet.ground_below(start.camera.position)?.distance_m;
        let drifted = |time_s: f64| {
            let mut shot = start;
            (shot.camera.position, shot.time_s) =
                (start.camera.position + DRIFT_RATE * time_s * way, start.time_s + time_s);
            shot
        };
        return Ok((place, times_s(DRIFT_S).map(drifted).collect()));
    }
    let name = path.as_deref().unwrap_or("descent");
    let path = open::path(planet, name)?;
    let shots = times_s(path.duration_s()).map(|time_s| Ok(view.applied_to(path.shot(time_s)?)));
    Ok((name.into(), shots.collect::<Result<_>>()?))
}

/// Two frames are in flight throughout, as they are in the window. `between` is called before each.
fn fly(
    renderer: &mut Renderer,
    shots: &[Shot],
    step_s: f64,
    mut between: impl FnMut() -> Result<()>,
) -> Result<Vec<Frame>> {
    renderer.set_frame_step(Some(step_s))?;
    let (first, last) = (&shots[0], &shots[shots.len() - 1]);
    // A driver may compile as it draws, so a long path is first flown backwards in a few frames, and forgotten.
    if first.camera.position.distance(last.camera.position) > LONG_PATH_RADII * first.camera.position.length() {
        renderer.settle(last)?;
        shots.iter().rev().step_by(shots.len().div_ceil(PREVIEW_FRAMES)).try_for_each(|shot| renderer.draw(shot))?;
        renderer.clear_caches()?;
    }
    renderer.settle(first)?;
    let (mut frames, bar) = (Vec::with_capacity(shots.len()), open::progress_bar(shots.len() as u64));
    let mut finished = Instant::now();
    for (index, shot) in std::iter::repeat_n(first, WARM_UP_FRAMES).chain(shots).chain([last; 2]).enumerate() {
        between()?;
        let stats = renderer.stats_in_flight()?;
        let before = std::mem::replace(&mut finished, Instant::now());
        if let (Some(stats), Some(measured)) = (stats, index.checked_sub(WARM_UP_FRAMES + 2)) {
            frames.push(Frame::new(shots[measured].time_s, 1e3 * (finished - before).as_secs_f64(), stats));
            bar.inc(1);
        }
        renderer.draw(shot)?;
        let coming = shots.get(index + PREFETCH_AHEAD_FRAMES).filter(|_| index % PREFETCH_EVERY_FRAMES == 0);
        coming.map_or(Ok(()), |shot| renderer.prefetch(shot))?;
    }
    bar.finish_and_clear();
    renderer.warnings().iter().for_each(|warning| eprintln!("terrella: warning: {warning}"));
    if frames.len() < shots.len() {
        return Err(terrella::Error::System("the window was hidden, so some frames were not drawn".into()));
    }
    Ok(frames)
}
