//! Opening what the user named.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressStyle};
use terrella::{CameraPath, Error, Planet, Result, Scene};

pub fn is_a_scene(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

/// Several files are the tiles of one layer, as when a shell has expanded a pattern.
pub fn scene(files: &[PathBuf]) -> Result<Scene> {
    let [first, rest @ ..] = files else { return Ok(Scene::default()) };
    let mut scene = Scene::open(first)?;
    if !rest.is_empty() {
        if let Some(file) = files.iter().find(|file| is_a_scene(file)) {
            return Err(Error::input(file.display(), "a scene cannot be opened along with other files"));
        }
        let names = toml::Value::from(Vec::from_iter(rest.iter().map(|file| file.to_string_lossy().into_owned())));
        scene.set("terrain.layer.0.also", &names.to_string())?;
    }
    Ok(scene)
}

/// With each `KEY=VALUE` set.
pub fn overridden(mut scene: Scene, pairs: &[String]) -> Result<Scene> {
    for pair in pairs {
        let (key, value) =
            pair.split_once('=').ok_or_else(|| Error::input("--set", format!("`{pair}` is not KEY=VALUE")))?;
        scene.set(key, value)?;
    }
    Ok(scene)
}

/// A path by its name, or by its file's.
pub fn path(planet: &Planet, name: &str) -> Result<CameraPath> {
    let is_named = planet.path_names().any(|own| own == name);
    let is_a_file = name.contains(['.', '/', '\\']) || Path::new(name).is_file();
    if is_a_file && !is_named { CameraPath::open(planet, name) } else { planet.path(name) }
}

/// Says what had to be assumed.
pub fn announced(scene: &Scene) -> Result<Planet> {
    let planet = planet(scene)?;
    for (index, layer) in planet.layers().iter().enumerate() {
        layer.assumptions.iter().for_each(|assumption| eprintln!("Assumed for terrain.layer.{index}: {assumption}."));
    }
    Ok(planet)
}

/// With a progress bar for each file that takes a while.
pub fn planet(scene: &Scene) -> Result<Planet> {
    let shown = Mutex::new(None::<(PathBuf, ProgressBar)>);
    Planet::with_progress(scene, |file, share| {
        let Ok(mut shown) = shown.lock() else { return };
        shown.take_if(|(before, _)| before != file);
        let (_, bar) = shown.get_or_insert_with(|| {
            eprintln!("Reading all of {}. A GeoTIFF with overviews would open at once.", file.display());
            (file.to_owned(), progress_bar(1000))
        });
        bar.set_position(bar.position().max((1000.0 * share) as u64));
    })
}

/// It shows on a terminal only, and goes when it is dropped.
pub fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left").expect("a sound template");
    ProgressBar::new(length).with_style(style)
}
