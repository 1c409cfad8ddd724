//! What materials add to the terrain and its shading: through pages and blended directly, with 4, 12 and 32 of them in view.

mod common;
#[path = "../src/bin/terrella/noise_ids.rs"]
mod noise_ids;
#[path = "../src/bin/terrella/spread.rs"]
mod spread;

use std::path::Path;

use self::noise_ids::id_map_from_noise;
use self::spread::Spread;
use terrella::{Planet, Pose, Renderer, RendererOptions, Scene, Stats};

const COUNTS: [u8; 3] = [4, 12, 32];
const ROUNDS: u32 = 15;

/// The built-in planet, with `count` materials painted all round a place.
fn scene(folder: &Path, count: u8, around: Pose) -> Scene {
    let file = format!("{count}.png");
    image::GrayImage::from_raw(256, 256, id_map_from_noise(256, count, 1)).unwrap().save(folder.join(&file)).unwrap();
    let own: String =
        (10..count).map(|id| format!("[[surface.material]]\nname = 'm{id}'\ncolour = [0.{id}, 0.3, 0.2]\n")).collect();
    let bounds =
        [around.longitude_deg - 1.0, around.latitude_deg - 1.0, around.longitude_deg + 1.0, around.latitude_deg + 1.0];
    let bare =
        "vegetation.enabled = false\nocean.enabled = false\natmosphere.enabled = false\nshadows.enabled = false\n";
    Scene::parse(&format!("{bare}{own}[[surface.paint]]\nids = '{file}'\nrepeat = 20\nbounds = {bounds:?}"), folder)
        .unwrap()
}

fn main() -> terrella::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let built_in = Planet::new(&Scene::default())?;
    let shot = built_in.viewpoint("mountains")?;
    let place = Pose::of(shot.camera.position, shot.camera.orientation, built_in.radius_m());
    let mut options = RendererOptions::default();
    options.size = [960, 540];

    let paths = COUNTS
        .into_iter()
        .flat_map(|count| [(count, "surface.enabled", "true"), (count, "surface.virtual_texture", "false")]);
    let mut cases = Vec::new();
    for (count, key, value) in [(4, "surface.enabled", "false")].into_iter().chain(paths) {
        let mut scene = scene(folder.path(), count, place);
        scene.set(key, value)?;
        let mut renderer = Renderer::headless(&Planet::new(&scene)?, &options)?;
        renderer.settle(&shot)?;
        cases.push((renderer, shot));
    }
    let ground_ms = |stats: &Stats| stats.pass_ms["terrain"];
    let median_ms = |frames: &Vec<Stats>| Spread::of(frames.iter().map(ground_ms)).median;
    let times_ms = Vec::from_iter(common::interleaved(&mut cases, ROUNDS)?.iter().map(median_ms));
    println!(
        "The terrain and its shading at `mountains`, 960x540, on {}. Untextured: {:.2} ms.",
        cases[0].0.device().name,
        times_ms[0]
    );
    println!("materials   through pages   directly   ratio");
    for (count, pair) in COUNTS.into_iter().zip(times_ms[1..].chunks(2)) {
        let [paged_ms, direct_ms] = [pair[0] - times_ms[0], pair[1] - times_ms[0]];
        println!("{count:9} {paged_ms:+12.2} ms {direct_ms:+7.2} ms {:7.3}", paged_ms / direct_ms);
    }
    Ok(())
}
