//! What each idea buys, and how the frame scales: pairs of renderers that differ in one thing, at 1280x720.
//!
//! `cargo bench --features baselines --bench ideas -- [PART OF A ROW'S NAME]`

mod common;
#[path = "../src/bin/terrella/spread.rs"]
mod spread;

use terrella::{Planet, Renderer, RendererOptions, Result, Scene, Shot, Stats};

use self::spread::Spread;

const ROUNDS: u32 = 25;
const GROUND_ALONE: &str = "vegetation.enabled = false\nshadows.enabled = false\nterrain.occlusion_culling = false";
const CLEAR: &str = "terrain.drainage = true";
const CLOUDY: &str = "terrain.drainage = true\nclouds.enabled = true";
const VEGETATION_PASSES: [&str; 12] = [
    "plots",
    "casters",
    "hi-z",
    "scatter",
    "plants",
    "tree tiles",
    "tree casters",
    "near scatter",
    "near trees",
    "tree hi-z",
    "far scatter",
    "far trees",
];
const SPARSE: &str = "vegetation.density = 0.1";

/// How a row's second renderer differs from its first.
#[derive(Clone, Copy)]
enum Change {
    Scene(&'static str),
    FullBarriers,
    CpuSelection,
}

/// Each has a viewpoint, the first renderer's scene, and a name for the second.
const ROWS: [(&str, &str, &str, Change); 18] = [
    ("meadow", "", "no Hi-Z at meadow", Change::Scene("vegetation.occlusion_culling = false")),
    ("meadow", "", "no air or sea", Change::Scene("atmosphere.enabled = false\nocean.enabled = false")),
    ("meadow", "", "no shadows", Change::Scene("shadows.enabled = false")),
    ("meadow", "", "full barriers", Change::FullBarriers),
    ("meadow", SPARSE, "ten times the plants", Change::Scene("")),
    ("ridge", "", "no Hi-Z at ridge", Change::Scene("vegetation.occlusion_culling = false")),
    ("forest", "", "no Hi-Z at forest", Change::Scene("vegetation.occlusion_culling = false")),
    ("forest", "", "no TAA", Change::Scene("taa.enabled = false")),
    ("forest", SPARSE, "ten times the forest", Change::Scene("")),
    ("mountains", "", "no Hi-Z for terrain", Change::Scene("terrain.occlusion_culling = false")),
    ("mountains", "", "direct blending", Change::Scene("surface.virtual_texture = false")),
    ("mountains", "", "ten times the radius", Change::Scene("planet.radius = 63710000.0")),
    ("orbit", CLEAR, "clouds at orbit", Change::Scene(CLOUDY)),
    ("mountains", CLEAR, "clouds at mountains", Change::Scene(CLOUDY)),
    ("forest", CLEAR, "clouds at forest", Change::Scene(CLOUDY)),
    ("mountains", "", "compression", Change::Scene("surface.compression = true")),
    ("mountains", GROUND_ALONE, "CPU selection", Change::CpuSelection),
    (
        "river",
        "terrain.drainage = true\nocean.enabled = false",
        "inland water",
        Change::Scene("terrain.drainage = true"),
    ),
];

fn settled(toml: &str, viewpoint: &str) -> Result<(Renderer, Shot)> {
    let planet = Planet::new(&Scene::parse(toml, "")?)?;
    let (mut renderer, shot) =
        (Renderer::headless(&planet, &RendererOptions::default())?, planet.viewpoint(viewpoint)?);
    renderer.settle(&shot).map(|()| (renderer, shot))
}

fn main() -> Result<()> {
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    println!("The second over the first: medians of {ROUNDS} interleaved frames, and their quartiles.");
    println!("{:22}{:>24}{:>24}{:>24}{:>8}", "", "GPU time", "vegetation's", "CPU time", "memory");
    let (mut cases, mut first_is) = (Vec::new(), None);
    for (viewpoint, toml, name, change) in ROWS.into_iter().filter(|row| row.2.contains(&wanted)) {
        cases.truncate(usize::from(first_is.replace((viewpoint, toml)) == Some((viewpoint, toml))));
        if cases.is_empty() {
            cases.push(settled(toml, viewpoint)?);
        }
        cases.push(settled(if let Change::Scene(other) = change { other } else { toml }, viewpoint)?);
        match change {
            Change::FullBarriers => cases[1].0.set_full_barriers(true),
            #[cfg(feature = "baselines")]
            Change::CpuSelection => cases[1].0.select_on_cpu()?,
            #[cfg(not(feature = "baselines"))]
            Change::CpuSelection => {
                println!("{name:22}needs --features baselines");
                continue;
            }
            Change::Scene(_) => {}
        }
        let frames = common::interleaved(&mut cases, ROUNDS)?;
        let ratio = |figure: fn(&Stats) -> f64| {
            let ratios = frames[0].iter().zip(&frames[1]).map(|(first, second)| figure(second) / figure(first));
            Some(Spread::of(ratios))
                .filter(|spread| spread.median.is_normal())
                .map_or("-".into(), |spread| spread.to_string())
        };
        let vegetation = ratio(|stats| VEGETATION_PASSES.iter().filter_map(|pass| stats.pass_ms.get(*pass)).sum());
        let memory = frames[1][0].gpu_memory_bytes as f64 / frames[0][0].gpu_memory_bytes as f64;
        println!(
            "{name:22}{:>24}{vegetation:>24}{:>24}{memory:8.2}",
            ratio(|stats| stats.pass_ms.values().sum()),
            ratio(|stats| stats.cpu_ms)
        );
    }
    cases
        .iter()
        .take(1)
        .for_each(|(renderer, _)| println!("On {}, {}.", renderer.device().name, renderer.device().driver));
    Ok(())
}
