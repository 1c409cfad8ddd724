//! Height tiles, first pictures and whole frames at 1280x720, against those of another commit.
//! `scripts/against COMMIT` builds this there and here.
//!
//! The two builds take turns frame by frame, so that a busy machine slows each alike.

#[path = "../src/bin/terrella/spread.rs"]
mod spread;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use terrella::glam::{DQuat, DVec3};
use terrella::internal::tile_maker;
use terrella::{Planet, Renderer, RendererOptions, Scene};

use self::spread::Spread;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const VIEWPOINTS: [&str; 3] = ["orbit", "mountains", "meadow"];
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
/// 300 m over the viewpoint `forest`, looking 20° down, with forest floor everywhere.
const OVER_FOREST: &str = "over forest";
const ALL_FOREST: &str = "[[surface.rule]]\nmaterial = 'forest floor'";
/// The default planet without its trees.
const TREELESS: &str = "treeless";
const STARTS: usize = 5;
const WARM_UP_FRAMES: usize = 4;
const FRAMES: usize = 30;
/// The eye drifts ahead by this share of its height in a second, as it does in `terrella bench`.
const DRIFT_RATE: f64 = 0.05;
const STEP_S: f64 = 1.0 / 60.0;

/// Answers each line with JSON: the picture if that is asked for, or else the milliseconds of one more frame.
fn serve(viewpoint: &str) -> Result<()> {
    let is_over = viewpoint == OVER_FOREST;
    let planet = Planet::new(&Scene::parse(if is_over { ALL_FOREST } else { "" }, "")?)?;
    let mut renderer = Renderer::headless(&planet, &RendererOptions::default())?;
    let mut shot = planet.viewpoint(if is_over { "forest" } else { viewpoint })?;
    if is_over {
        shot.camera.position += 300.0 * shot.camera.position.normalize();
        shot.camera.orientation *= DQuat::from_rotation_x(-25f64.to_radians());
    }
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

/// Answers with the milliseconds from a scene to its first picture.
fn serve_start(name: &str, viewpoint: &str) -> Result<()> {
    let start = Instant::now();
    let planet = planet(name)?;
    let (shot, mut renderer) =
        (planet.viewpoint(viewpoint)?, Renderer::headless(&planet, &RendererOptions::default())?);
    renderer.draw(&shot)?;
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

fn compare(before: &str, after: &str) -> Result<()> {
    println!(
        "Medians of {FRAMES} interleaved tiles or frames, and their quartiles. Pictures differ by so much of 255."
    );
    println!("{:24}{:>30}{:>30}{:>20}{:>8}{:>10}", "", "before, ms", "after, ms", "ratio", "mean", "over 16");
    let start = |words: &[&str]| Result::Ok([Side::start(before, words)?, Side::start(after, words)?]);
    for [name, spacing_m] in TILES {
        let older = if name == WILDS { "earthlike" } else { name };
        let sides =
            [Side::start(before, &["tiles", older, spacing_m])?, Side::start(after, &["tiles", name, spacing_m])?];
        println!("{:24}{}", format!("{name} tile, {spacing_m} m"), race(sides)?);
    }
    println!("From a scene to its first picture, {STARTS} times each");
    for (viewpoint, name) in VIEWPOINTS.into_iter().flat_map(|it| [(it, "earthlike"), (it, WILDS)]) {
        println!("{:24}{}", format!("{name}, {viewpoint}"), starts([(before, "earthlike"), (after, name)], viewpoint)?);
    }
    println!("Frames");
    for viewpoint in VIEWPOINTS {
        let mut sides = start(&["serve", viewpoint])?;
        let pictures: [Vec<u8>; 2] = [sides[0].ask("picture")?, sides[1].ask("picture")?];
        let channels = pictures[0].iter().zip(&pictures[1]).enumerate().filter(|(index, _)| index % 4 != 3);
        let differences = Vec::from_iter(channels.map(|(_, (before, after))| f64::from(before.abs_diff(*after))));
        let mean = differences.iter().sum::<f64>() / differences.len() as f64;
        let large = 100.0 * differences.iter().filter(|&&it| it > 16.0).count() as f64 / differences.len() as f64;
        println!("{viewpoint:24}{}{mean:8.2}{large:9.2}%", race(sides)?);
    }
    compare_forests(before, after)
}

/// The other commit may have no trees, and so races forests with its meadow.
fn compare_forests(before: &str, after: &str) -> Result<()> {
    println!("Frames of forest, against the other commit's meadow");
    for viewpoint in ["forest", OVER_FOREST] {
        let sides = [Side::start(before, &["serve", "meadow"])?, Side::start(after, &["serve", viewpoint])?];
        println!("{viewpoint:24}{}", race(sides)?);
    }
    println!("From a scene to its first picture: this build without its trees, and with them");
    for viewpoint in ["orbit", "meadow", "forest"] {
        println!("{viewpoint:24}{}", starts([(after, TREELESS), (after, "earthlike")], viewpoint)?);
    }
    Ok(())
}

/// Each side is a program and a planet.
fn starts(sides: [(&str, &str); 2], viewpoint: &str) -> Result<String> {
    let first = |(program, name)| -> Result<f64> {
        Ok(serde_json::from_slice(&Command::new(program).args(["start", name, viewpoint]).output()?.stdout)?)
    };
    let turns: Vec<_> = (0..STARTS).map(|_| Ok([first(sides[0])?, first(sides[1])?])).collect::<Result<_>>()?;
    Ok(summary(&turns))
}

fn main() -> Result<()> {
    match &Vec::from_iter(std::env::args().filter(|word| !word.starts_with('-')))[..] {
        [_, verb, viewpoint] if verb == "serve" => serve(viewpoint),
        [_, verb, base, spacing_m] if verb == "tiles" => serve_tiles(base, spacing_m.parse()?),
        [_, verb, name, viewpoint] if verb == "start" => serve_start(name, viewpoint),
        [own, other, part] if part == "forests" => compare_forests(other, own),
        [own, other] => compare(other, own),
        _ => {
            println!("This needs another commit to compare with: scripts/against COMMIT");
            Ok(())
        }
    }
}
