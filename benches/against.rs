//! Height tiles, first and settled pictures, frames and films at 1280x720, against those of another commit.
//! `scripts/against COMMIT` builds this there and here.
//!
//! The two builds take turns frame by frame, so that a busy machine slows each alike.

#[path = "../src/bin/terrella/spread.rs"]
mod spread;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use terrella::glam::DVec3;
use terrella::internal::tile_maker;
use terrella::{Planet, Renderer, RendererOptions, Scene};

use self::spread::Spread;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A planet, and the metres between a tile's samples.
const TILES: [[&str; 2]; 7] = [
    ["earthlike", "200"],
    ["earthlike", "0.2"],
    ["cratered", "200"],
    ["cratered", "0.2"],
    [WILDS, "2000"],
    [WILDS, "200"],
    [WILDS, "0.2"],
];
/// The other commit may not have it, and so races it with `earthlike`.
const WILDS: &str = "wilds";
/// The default planet without its trees.
const TREELESS: &str = "treeless";
/// The other commit's viewpoint, and this build's planet and viewpoint. That may have no trees and no forest.
const FRAME_RACES: [[&str; 3]; 9] = [
    ["orbit", TREELESS, "orbit"],
    ["mountains", TREELESS, "mountains"],
    ["meadow", TREELESS, "meadow"],
    ["meadow", DEFAULT, "meadow"],
    ["meadow", DEFAULT, "forest"],
    ["orbit", WILDS, "orbit"],
    ["mountains", WILDS, "mountains"],
    ["meadow", WILDS, "meadow"],
    ["meadow", WILDS, "forest"],
];
const DEFAULT: &str = "earthlike";
const STARTS: usize = 3;
const FILM_FRAMES: u32 = 60;
const WARM_UP_FRAMES: usize = 4;
const FRAMES: usize = 30;
/// The eye drifts ahead by this share of its height in a second, as it does in `terrella bench`.
const DRIFT_RATE: f64 = 0.05;
const STEP_S: f64 = 1.0 / 60.0;

/// Answers each line with JSON: the picture if that is asked for, or else the milliseconds of one more frame.
fn serve(name: &str, viewpoint: &str) -> Result<()> {
    let planet = planet(name)?;
    let (mut shot, mut renderer) =
        (planet.viewpoint(viewpoint)?, Renderer::headless(&planet, &RendererOptions::default())?);
    let way = shot.camera.orientation * DVec3::NEG_Z * planet.ground_below(shot.camera.position)?.distance_m;
    renderer.settle(&shot)?;
    for line in std::io::stdin().lines() {
        if line? == "picture" {
            println!("{:?}", renderer.pixels()?);
            continue;
        }
        shot.camera.position += DRIFT_RATE * STEP_S * way;
        shot.time_s += STEP_S;
        let start = Instant::now();
        renderer.draw(&shot)?;
        renderer.stats()?;
        println!("{}", 1e3 * start.elapsed().as_secs_f64());
    }
    Ok(renderer.close()?)
}

fn planet(name: &str) -> Result<Planet> {
    Ok(Planet::new(&match name {
        WILDS => Scene::open(name)?,
        TREELESS => Scene::parse("vegetation.trees = false", "")?,
        _ => Scene::parse(&format!("terrain.base = '{name}'"), "")?,
    })?)
}

/// Answers each line with the milliseconds of one more tile, among the mountains. Each lies beyond the last, as the
/// same one would find its streams grown already.
fn serve_tiles(name: &str, spacing_m: f64) -> Result<()> {
    let planet = planet(name)?;
    let mut place = planet.viewpoint("mountains")?.camera.position.normalize();
    for _ in std::io::stdin().lines() {
        place = (place + DVec3::Z.cross(place).normalize() * 80.0 * spacing_m / planet.radius_m()).normalize();
        let (make, start) = (tile_maker(&planet, place, spacing_m)?, Instant::now());
        make()?;
        println!("{}", 1e3 * start.elapsed().as_secs_f64());
    }
    Ok(())
}

/// Answers with the milliseconds from a scene to its first picture, or to a settled one.
fn serve_start(name: &str, viewpoint: &str, settles: bool) -> Result<()> {
    let start = Instant::now();
    let planet = planet(name)?;
    let (shot, mut renderer) =
        (planet.viewpoint(viewpoint)?, Renderer::headless(&planet, &RendererOptions::default())?);
    if settles { renderer.settle(&shot) } else { renderer.draw(&shot) }?;
    renderer.pixels()?;
    println!("{}", 1e3 * start.elapsed().as_secs_f64());
    Ok(renderer.close()?)
}

/// One build, serving one viewpoint or one tile.
struct Side(Child, BufReader<ChildStdout>);

impl Side {
    fn start(program: &str, words: &[&str]) -> Result<Self> {
        let child = Command::new(program).args(words).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = child.map_err(|cause| format!("{program}: {cause}"))?;
        let answers = BufReader::new(child.stdout.take().ok_or("no pipe")?);
        Ok(Self(child, answers))
    }

    fn ask<T: serde::de::DeserializeOwned>(&mut self, question: &str) -> Result<T> {
        writeln!(self.0.stdin.as_mut().ok_or("no pipe")?, "{question}")?;
        let mut answer = String::new();
        self.1.read_line(&mut answer)?;
        Ok(serde_json::from_str(&answer).map_err(|_| "one of the builds has stopped")?)
    }
}

/// The medians and quartiles of each side's times, and of their ratios, taken in turn.
fn race(mut sides: [Side; 2]) -> Result<String> {
    let mut turns: Vec<[f64; 2]> = Vec::new();
    for _ in 0..WARM_UP_FRAMES + FRAMES {
        turns.push([sides[0].ask("frame")?, sides[1].ask("frame")?]);
    }
    for Side(child, _) in &mut sides {
        child.wait()?;
    }
    Ok(summary(&turns[WARM_UP_FRAMES..]))
}

fn summary(turns: &[[f64; 2]]) -> String {
    let spread = |figure: fn(&[f64; 2]) -> f64| Spread::of(turns.iter().map(figure)).to_string();
    let [before, after, ratio] = [spread(|ms| ms[0]), spread(|ms| ms[1]), spread(|ms| ms[1] / ms[0])];
    format!("{before:>30}{after:>30}{ratio:>20}")
}

/// The other commit's build of this, and this one.
type Builds<'a> = [&'a str; 2];

fn compare_tiles([before, after]: Builds) -> Result<()> {
    for [name, spacing_m] in TILES {
        let older = if name == WILDS { DEFAULT } else { name };
        let sides =
            [Side::start(before, &["tiles", older, spacing_m])?, Side::start(after, &["tiles", name, spacing_m])?];
        println!("{:24}{}", format!("{name} tile, {spacing_m} m"), race(sides)?);
    }
    Ok(())
}

fn compare_frames([before, after]: Builds) -> Result<()> {
    for [older, name, viewpoint] in FRAME_RACES {
        let mut sides =
            [Side::start(before, &["serve", DEFAULT, older])?, Side::start(after, &["serve", name, viewpoint])?];
        let pictures: [Vec<u8>; 2] = [sides[0].ask("picture")?, sides[1].ask("picture")?];
        let channels = pictures[0].iter().zip(&pictures[1]).enumerate().filter(|(index, _)| index % 4 != 3);
        let differences = Vec::from_iter(channels.map(|(_, (before, after))| f64::from(before.abs_diff(*after))));
        let mean = differences.iter().sum::<f64>() / differences.len() as f64;
        let unlike =
            if name == TREELESS { format!("  The pictures differ by {mean:.2} of 255") } else { String::new() };
        println!("{:24}{}{unlike}", format!("{name}, {viewpoint}"), race(sides)?);
    }
    Ok(())
}

/// From a scene to a picture. `verb` says which.
fn compare_starts([before, after]: Builds, verb: &str, viewpoints: [&str; 3], names: [&str; 2]) -> Result<()> {
    for viewpoint in viewpoints {
        let time = |program, name| -> Result<f64> {
            Ok(serde_json::from_slice(&Command::new(program).args([verb, name, viewpoint]).output()?.stdout)?)
        };
        let turn = |_| Ok([time(before, DEFAULT)?, time(after, names[0])?, time(after, names[1])?]);
        let turns: Vec<_> = (0..STARTS).map(turn).collect::<Result<_>>()?;
        for (index, name) in names.into_iter().enumerate() {
            let pairs = Vec::from_iter(turns.iter().map(|ms| [ms[0], ms[1 + index]]));
            println!("{:24}{}", format!("{name}, {viewpoint}"), summary(&pairs));
        }
    }
    Ok(())
}

/// By the programs themselves, from their start until the last frame is written.
fn compare_film([before, after]: Builds) -> Result<()> {
    let frame_ms = |build: &str, settings: &[&str]| -> Result<f64> {
        let (folder, start) = (tempfile::tempdir()?, Instant::now());
        let mut film = Command::new(format!("{build}-terrella"));
        film.args(["render", "--path", "flyover", "--frames", &format!("0..{FILM_FRAMES}")]).args(settings);
        let outcome = film.arg("--out").arg(folder.path().join("%d.png")).output()?;
        if !outcome.status.success() {
            return Err(String::from_utf8_lossy(&outcome.stderr).into());
        }
        Ok(1e3 * start.elapsed().as_secs_f64() / f64::from(FILM_FRAMES))
    };
    let treeless_ms = frame_ms(after, &["--set", "vegetation.trees=false"])?;
    let before_ms = frame_ms(before, &[])?;
    for (name, after_ms) in [(TREELESS, treeless_ms), (DEFAULT, frame_ms(after, &[])?)] {
        println!("{name:24}{}", summary(&[[before_ms, after_ms]]));
    }
    Ok(())
}

fn compare(builds: Builds, parts: &[&str]) -> Result<()> {
    const PARTS: [&str; 5] = ["tiles", "starts", "frames", "settling", "film"];
    println!("Medians and quartiles: of {FRAMES} interleaved tiles or frames, {STARTS} starts, or one film's frames.");
    for &part in if parts.is_empty() { &PARTS } else { parts } {
        println!("{part:24}{:>30}{:>30}{:>20}", "before, ms", "after, ms", "ratio");
        match part {
            "tiles" => compare_tiles(builds),
            "starts" => compare_starts(builds, "start", ["orbit", "mountains", "meadow"], [DEFAULT, WILDS]),
            "frames" => compare_frames(builds),
            "settling" => compare_starts(builds, "settle", ["flight", "mountains", "meadow"], [TREELESS, DEFAULT]),
            "film" => compare_film(builds),
            _ => Err(format!("{part} is not one of {PARTS:?}").into()),
        }?;
    }
    Ok(())
}

fn main() -> Result<()> {
    let words = Vec::from_iter(std::env::args().filter(|word| !word.starts_with('-')));
    match Vec::from_iter(words.iter().map(String::as_str))[..] {
        [_, "serve", name, viewpoint] => serve(name, viewpoint),
        [_, "tiles", base, spacing_m] => serve_tiles(base, spacing_m.parse()?),
        [_, verb @ ("start" | "settle"), name, viewpoint] => serve_start(name, viewpoint, verb == "settle"),
        [own, other, ref parts @ ..] => compare([other, own], parts),
        _ => {
            println!("This needs another commit to compare with: scripts/against COMMIT");
            Ok(())
        }
    }
}
