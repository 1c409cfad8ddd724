//! Opening what the user named.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressStyle};
use terrella::{CameraPath, Error, Planet, Result, Scene, internal};
use toml::{Table, Value};

pub fn is_a_scene(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) && !internal::is_url(path)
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
/// are draped over them, or over a scene, and tracks are laid on it. Heights lie over a streamed scene.
pub fn scene(files: &[PathBuf], is_offline: bool) -> Result<Scene> {
    let kinds = Vec::from_iter(files.iter().map(|file| if files.len() > 1 { Kind::of(file) } else { Kind::Ground }));
    let named = |kind| Vec::from_iter(files.iter().zip(&kinds).filter(|it| *it.1 == kind).map(|it| it.0.as_path()));
    // With no heights among them, they are all refused as such, or are tiles that need an `encoding`.
    let (ground, added) = match named(Kind::Ground) {
        ground if ground.is_empty() => (files.iter().map(PathBuf::as_path).collect(), Vec::new()),
        ground => (ground, [Kind::Imagery, Kind::Lines].map(|kind| (kind, named(kind))).into()),
    };
    let [first, ref rest @ ..] = ground[..] else { return Ok(Scene::default()) };
    let mut scene = Scene::open(first)?;
    scene.set_offline(is_offline);
    // A scene's paths start from its own folder.
    let name = |file: &Path| {
        let whole = std::path::absolute(file).ok().filter(|_| is_a_scene(first) && !internal::is_url(file));
        Value::from(whole.as_deref().unwrap_or(file).to_string_lossy().as_ref())
    };
    let entry = |file: &Path, more: Option<(&str, Value)>| {
        Table::from_iter([("file", name(file))].into_iter().chain(more).map(|(key, value)| (key.to_owned(), value)))
    };
    if let [own, also @ ..] = rest {
        let is_under = scene.is_streamed();
        if let Some(file) = ground[usize::from(is_under)..].iter().find(|file| is_a_scene(file)) {
            return Err(Error::input(file.display(), "a scene cannot be opened along with other heights"));
        }
        let names = |files: &[&Path]| Value::from(Vec::from_iter(files.iter().map(|file| name(file))));
        match is_under {
            true => append(&mut scene, "terrain", "layer", [entry(own, Some(("also", names(also))))])?,
            false => scene.set("terrain.layer.0.also", &names(rest).to_string())?,
        }
    }
    for (kind, files) in added.into_iter().filter(|(_, files)| !files.is_empty()) {
        let (list, more) =
            if kind == Kind::Imagery { ("imagery", Some(("fits_heights", true.into()))) } else { ("road", None) };
        append(&mut scene, "surface", list, files.into_iter().map(|file| entry(file, more.clone())))?;
    }
    Ok(scene)
}

fn append(scene: &mut Scene, table: &str, list: &str, entries: impl IntoIterator<Item = Table>) -> Result<()> {
    let own: Table = scene.to_toml().parse().expect("it wrote that itself");
    let mut all = own.get(table).and_then(|it| it.get(list)?.as_array()).cloned().unwrap_or_default();
    all.extend(entries.into_iter().map(Value::from));
    scene.set(&format!("{table}.{list}"), &Value::from(all).to_string())
}

/// With each `KEY=VALUE` set.
pub fn overridden(mut scene: Scene, pairs: &[String]) -> Result<Scene> {
    for pair in pairs {
        let (key, value) = pair
            .split_once('=')
            .ok_or_else(|| Error::input("--set", format!("`{}` is not KEY=VALUE", internal::shown(pair))))?;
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
    for (index, (_, assumptions)) in internal::land_cover(&planet).iter().enumerate() {
        assumptions.iter().for_each(|assumption| eprintln!("Assumed for surface.land_cover.{index}: {assumption}."));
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
