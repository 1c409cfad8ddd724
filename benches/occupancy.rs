//! Each shader's registers and occupancy with AMD's compiler. `scripts/occupancy` runs it, with the right drivers.
//!
//! The AMD device that Mesa pretends to have can run nothing. So lavapipe draws, to find which pipelines there are.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;

use terrella::internal::ShaderCost;
use terrella::{Planet, Quality, Renderer, RendererOptions, Scene, Shot, View};

/// As the shaders have them.
const FEATURES_ID: usize = 6;
const FEATURE_SEA: u32 = 128;
const DRAWING_DEVICE: &str = "llvmpipe";
const COMPILING_DEVICE: &str = "RADV";
/// The waves that a SIMD of Navi 21 has room for, as the driver counts them.
const MAX_WAVES: u64 = 32;
const SPILLS: [&str; 3] = ["Spilled SGPRs", "Spilled VGPRs", "Scratch size"];
const HEADING: &str = "| Shader | Hot: VGPRs | Waves | Others: VGPRs | Waves |\n|---|--:|--:|--:|--:|\n";

/// Whatever adds code to a shader, over the whole globe.
const EVERYTHING: &str = "
    debug.graticule = true
    [[surface.paint]]
    ids = 'ids.png'
    bounds = [-180, -90, 180, 90]
    [[surface.imagery]]
    file = 'ids.png'
    [[vegetation.kind]]
    name = 'mapped'
    density_map = { file = 'ids.png', bounds = [-180, -90, 180, 90] }";

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// With the compression that a software driver goes without.
fn as_on_a_gpu(mut scene: Scene) -> Outcome<Planet> {
    scene.set("surface.compression", "true")?;
    Ok(Planet::new(&scene)?)
}

fn draw(renderer: &mut Renderer, shot: &Shot) -> Outcome {
    renderer.settle(shot)?;
    Ok(renderer.draw(shot)?)
}

/// Towards the horizon, from a height over deep sea.
fn at_sea(planet: &Planet, height_m: f64) -> Outcome<Shot> {
    let is_deep = |longitude: &f64| planet.height_m(0.0, *longitude).is_ok_and(|height_m| height_m < -50.0);
    let longitude = (-180..180).map(f64::from).find(is_deep).ok_or("there is no deep sea")?;
    Ok(planet.shot(format!("0,{longitude},{height_m},0,0").parse()?)?)
}

/// From orbit to eye height, at each quality.
fn draw_usual(renderer: &mut Renderer, planet: &Planet) -> Outcome {
    for quality in [Quality::Low, Quality::High] {
        renderer.set_quality(quality);
        for name in ["orbit", "coast", "meadow"] {
            draw(renderer, &planet.viewpoint(name)?)?;
        }
        draw(renderer, &at_sea(planet, 3.0)?)?;
    }
    Ok(())
}

fn draw_others(renderer: &mut Renderer) -> Outcome {
    let folder = tempfile::tempdir()?;
    image::GrayImage::new(8, 8).save(folder.path().join("ids.png"))?;
    for has_pages in [true, false] {
        let planet =
            Planet::new(&Scene::parse(&format!("surface.virtual_texture = {has_pages}{EVERYTHING}"), folder.path())?)?;
        renderer.set_planet(&planet)?;
        let meadow = planet.viewpoint("meadow")?;
        draw(renderer, &meadow)?;
        let up = meadow.camera.position.normalize();
        let at = [up.z.asin().to_degrees(), up.y.atan2(up.x).to_degrees()];
        renderer.add_decal(&terrella::Decal::new(folder.path().join("ids.png"), at, [1e5; 2]))?;
        renderer.clear_caches()?;
        for view in
            [View::Shaded, View::Normals, View::Wireframe, View::Pages, View::Materials, View::HiZ, View::Shadow]
        {
            let mut shot = meadow;
            shot.view = view;
            draw(renderer, &shot)?;
        }
        draw(renderer, &meadow)?;
        renderer.depth_m()?;
        renderer.set_quality(Quality::Low);
        draw(renderer, &at_sea(&planet, -5.0)?)?;
        renderer.set_quality(Quality::High);
    }
    Ok(())
}

fn waves(cost: &ShaderCost) -> u64 {
    cost.statistics["Subgroups per SIMD"]
}

fn is_cloud_march(cost: &ShaderCost) -> bool {
    ["clouds/reduced", "clouds/settled"].iter().any(|name| cost.shader.starts_with(name))
}

/// Half of them, but for the two kinds of shader that `docs/shaders.md` names.
fn min_waves(cost: &ShaderCost) -> u64 {
    let shades_water = ["terrain/ground.frag", "sky/sky.frag"].contains(&cost.shader)
        && cost.constants[FEATURES_ID] & FEATURE_SEA != 0;
    if is_cloud_march(cost) {
        8
    } else if shades_water {
        12
    } else {
        MAX_WAVES / 2
    }
}

/// For each shader, its worst variant among the hot ones and among the rest.
fn table(hot: &[ShaderCost], others: &[ShaderCost]) -> String {
    let mut rows = BTreeMap::<_, [Vec<&ShaderCost>; 2]>::new();
    for (column, costs) in [hot, others].into_iter().enumerate() {
        costs.iter().for_each(|cost| rows.entry(cost.shader).or_default()[column].push(cost));
    }
    let cells = |costs: Vec<&ShaderCost>| match costs
        .into_iter()
        .max_by_key(|it| (MAX_WAVES - waves(it), it.statistics["VGPRs"]))
    {
        Some(worst) => format!("{} | {}", worst.statistics["VGPRs"], waves(worst)),
        None => "– | –".into(),
    };
    let rows = rows.into_iter().map(|(shader, costs)| format!("| `{shader}` | {} |\n", costs.map(cells).join(" | ")));
    rows.fold(HEADING.into(), |table, row| table + &row)
}

fn write_into_manual(table: &str) -> Outcome {
    let page = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/shaders.md");
    let text = std::fs::read_to_string(&page)?;
    let (before, rest) = text.split_once(HEADING).ok_or("docs/shaders.md has no table")?;
    let after = rest.split_inclusive('\n').skip_while(|line| line.starts_with('|'));
    Ok(std::fs::write(page, String::from_iter([before, table].into_iter().chain(after)))?)
}

fn main() -> Outcome {
    if std::env::var_os("RADV_FORCE_FAMILY").is_none() {
        println!("This one is run by scripts/occupancy.");
        return Ok(());
    }
    let (planet, mut options) = (as_on_a_gpu(Scene::default())?, RendererOptions::default());
    (options.size, options.device) = ([240, 135], Some(DRAWING_DEVICE.into()));
    let mut renderer = Renderer::headless(&planet, &options)?;
    draw_usual(&mut renderer, &planet)?;
    let wilds = as_on_a_gpu(Scene::open("wilds")?)?;
    renderer.set_planet(&wilds)?;
    draw_usual(&mut renderer, &wilds)?;
    let hot_count = renderer.shader_costs(COMPILING_DEVICE)?.len();
    draw_others(&mut renderer)?;
    let all = renderer.shader_costs(COMPILING_DEVICE)?;
    let (hot, others) = all.split_at(hot_count);

    let table = table(hot, others);
    println!("{table}");
    if std::env::args().any(|argument| argument == "--write") {
        write_into_manual(&table)?;
    }
    let may_spill = |cost: &ShaderCost, name: &str| is_cloud_march(cost) && name == "Spilled SGPRs";
    let spilling =
        all.iter().filter(|cost| SPILLS.iter().any(|name| cost.statistics[*name] > 0 && !may_spill(cost, name)));
    let faults = spilling.map(|cost| ("spills", cost));
    let faults = Vec::from_iter(
        faults.chain(hot.iter().filter(|cost| waves(cost) < min_waves(cost)).map(|it| ("has too few waves", it))),
    );
    for (fault, ShaderCost { shader, constants, statistics }) in &faults {
        eprintln!("{shader} {fault} with the constants {constants:?}: {statistics:?}");
    }
    if faults.is_empty() { Ok(()) } else { Err(format!("{} of {} shaders fall short", faults.len(), all.len()).into()) }
}
