//! Opening what the user named.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressStyle};
use terrella::{CameraPath, Error, Planet, Result, Scene, internal};
use toml::{Table, Value};

pub fn is_a_scene(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
}

/// What a file that the user names is taken for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A scene, or heights.
    Ground,
    Imagery,
    Lines,
}

impl Kind {
    pub fn of(file: &Path) -> Self {
        match () {
            () if is_a_scene(file) || !file.is_file() => Self::Ground,
            () if internal::is_lines(file) => Self::Lines,
            () if internal::is_imagery(file) => Self::Imagery,
            () => Self::Ground,
        }
    }
}

/// Several files of heights are the tiles of one layer, as when a shell has expanded a pattern. Pictures in colour
/// are draped over them, or over a scene, and tracks are laid on it.
pub fn scene(files: &[PathBuf]) -> Result<Scene> {
    let kinds = Vec::from_iter(files.iter().map(|file| if files.len() > 1 { Kind::of(file) } else { Kind::Ground }));
    let named = |kind| Vec::from_iter(files.iter().zip(&kinds).filter(|it| *it.1 == kind).map(|it| it.0.as_path()));
    // With no heights among them, they are all refused as such, or are tiles that need an `encoding`.
    let (ground, added) = match named(Kind::Ground) {
        ground if ground.is_empty() => (files.iter().map(PathBuf::as_path).collect(), Vec::new()),
        ground => (ground, [Kind::Imagery, Kind::Lines].map(|kind| (kind, named(kind))).into()),
    };
    let [first, ref rest @ ..] = ground[..] else { return Ok(Scene::default()) };
    let mut scene = Scene::open(first)?;
    if !rest.is_empty() {
        if let Some(file) = ground.iter().find(|file| is_a_scene(file)) {
            return Err(Error::input(file.display(), "a scene cannot be opened along with other heights"));
        }
        let names = Value::from(Vec::from_iter(rest.iter().map(|file| file.to_string_lossy().into_owned())));
        scene.set("terrain.layer.0.also", &names.to_string())?;
    }
    for (kind, files) in added.into_iter().filter(|(_, files)| !files.is_empty()) {
        let table = if kind == Kind::Imagery { "imagery" } else { "road" };
        let own: Table = scene.to_toml().parse().expect("it wrote that itself");
        let mut entries = own.get("surface").and_then(|it| it.get(table)?.as_array()).cloned().unwrap_or_default();
        for file in files {
            // A scene's paths start from its own folder.
            let whole = std::path::absolute(file).ok().filter(|_| is_a_scene(first));
            let mut entry =
                Table::from_iter([("file".into(), whole.as_deref().unwrap_or(file).to_string_lossy().as_ref().into())]);
            entry.extend((kind == Kind::Imagery).then(|| ("fits_heights".into(), true.into())));
            entries.push(entry.into());
        }
        scene.set(&format!("surface.{table}"), &Value::from(entries).to_string())?;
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

/// With its imagery open too, for drawing. Says what had to be assumed.
pub fn announced(scene: &Scene) -> Result<Planet> {
    let planet = announced_ground(scene)?;
    for (index, (_, assumptions)) in imagery(&planet)?.iter().enumerate() {
        assumptions.iter().for_each(|assumption| eprintln!("Assumed for surface.imagery.{index}: {assumption}."));
    }
    Ok(planet)
}

pub fn announced_ground(scene: &Scene) -> Result<Planet> {
    let planet = planet(scene)?;
    for (index, layer) in planet.layers().iter().enumerate() {
        layer.assumptions.iter().for_each(|assumption| eprintln!("Assumed for terrain.layer.{index}: {assumption}."));
    }
    Ok(planet)
}

pub fn planet(scene: &Scene) -> Result<Planet> {
    Planet::with_progress(scene, progress())
}

/// Each layer's description, and what was assumed of it.
pub fn imagery(planet: &Planet) -> Result<Vec<(String, Vec<String>)>> {
    internal::imagery(planet, progress())
}

/// Shows a bar for each file that takes a while.
fn progress() -> impl Fn(&Path, f64) + Sync {
    let shown = Mutex::new(None::<(PathBuf, ProgressBar)>);
    move |file, share| {
        let Ok(mut shown) = shown.lock() else { return };
        shown.take_if(|(before, _)| before != file);
        let (_, bar) = shown.get_or_insert_with(|| {
            eprintln!("Reading all of {}. A GeoTIFF with overviews would open at once.", file.display());
            (file.to_owned(), progress_bar(1000))
        });
        bar.set_position(bar.position().max((1000.0 * share) as u64));
    }
}

/// It shows on a terminal only, and goes when it is dropped.
pub fn progress_bar(length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left").expect("a sound template");
    ProgressBar::new(length).with_style(style)
}
