//! The scene file. No Vulkan.

mod check;
mod clouds;
mod land_cover;
mod marks;
mod moment;
mod path;
mod pose;
mod settings;
mod sky;
mod suggest;
mod surface;
#[cfg(test)]
mod tests;
mod vegetation;

use std::path::{Path, PathBuf};

pub use clouds::CloudSettings;
pub use land_cover::{LandCoverSettings, LegendSettings, NamedLegend};
pub use marks::{Decal, Road, RoadSettings};
pub use moment::Moment;
pub use path::{KeySettings, PathSettings};
pub use pose::{Altitude, Pose};
pub use settings::*;
pub use sky::*;
pub use suggest::choose;
pub use surface::*;
use toml::{Table, Value};
pub use vegetation::*;

use crate::base::text;
use crate::{Error, Result, net};

/// The version of the scene format that this release writes. It reads all earlier ones.
const VERSION: i64 = 1;

/// The scenes that open by name.
const BUILT_IN: [(&str, &str); 4] = [
    ("wilds", include_str!("../../../scenes/wilds.toml")),
    ("real-earth", include_str!("../../../scenes/real-earth.toml")),
    ("mars", include_str!("../../../scenes/mars.toml")),
    ("moon", include_str!("../../../scenes/moon.toml")),
];

/// A description of a planet: the keys of a scene file, which `docs/scene.md` lists.
///
/// The default is the built-in Earth-like planet.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    table: Table,
    /// What paths are relative to.
    folder: PathBuf,
    pub(crate) settings: Settings,
    pub(crate) network: net::Options,
}

impl Scene {
    /// A commented scene file to start from.
    pub const TEMPLATE: &str = include_str!("template.toml");

    /// Opens a `.toml` scene. Any other file, or a URL, is taken for elevation data, and put on a flat planet.
    ///
    /// `wilds`, `real-earth`, `mars` and `moon` are built in, and open by those names unless there is such a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if let Some(scene) = path.to_str().and_then(Self::built_in).filter(|_| !path.exists()) {
            return Ok(scene);
        }
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) && !net::is_url(path) {
            let folder = path.parent().unwrap_or(Path::new(""));
            return Self::parse(&text::read_text(path)?, folder).map_err(|fault| Error::input(path.display(), fault));
        }
        let file = path.to_str().ok_or_else(|| Error::input(path.display(), "its name is not Unicode. Rename it"))?;
        let mut scene = Self::default();
        scene.set("terrain", &format!("{{ base = \"flat\", layer = [{{ file = {} }}] }}", Value::from(file)))?;
        Ok(scene)
    }

    pub(crate) fn built_in(name: &str) -> Option<Self> {
        BUILT_IN.iter().find(|it| it.0 == name).map(|(_, toml)| Self::parse(toml, "").expect("tested"))
    }

    /// Reads the text of a scene file, whose paths are relative to `folder`.
    pub fn parse(toml: &str, folder: impl AsRef<Path>) -> Result<Self> {
        Self::from_table(parse_table(toml)?, folder.as_ref().to_owned())
    }

    /// Overrides one key, such as `terrain.seed` or `terrain.layer.0.scale`, with a TOML value. A bare word is
    /// a string. After an error the scene is as it was.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let mut root = Value::Table(self.table.clone());
        let mut place = &mut root;
        for part in key.split('.').map(str::trim) {
            place = match place {
                Value::Table(table) => table.entry(part).or_insert(Table::new().into()),
                Value::Array(items) => {
                    let count = items.len();
                    let item = part.parse::<usize>().ok().and_then(|index| items.get_mut(index));
                    item.ok_or_else(|| Error::input(key, format!("`{part}` must be an index below {count}")))?
                }
                _ => return Err(Error::input(key, format!("what comes before `{part}` is a value, with no keys"))),
            };
        }
        *place = value.trim().parse().unwrap_or_else(|_| Value::from(value.trim()));
        let Value::Table(table) = root else { unreachable!("a key has at least one part") };
        *self = Self { network: self.network.clone(), ..Self::from_table(table, self.folder.clone())? };
        Ok(())
    }

    /// Whether its planet asks no server, and uses what is cached however old that is. What is not cached is an error.
    pub fn set_offline(&mut self, is_offline: bool) {
        self.network.is_offline = is_offline;
    }

    /// Whether any of its layers is on a server, or is tiles that are read as they are needed.
    #[doc(hidden)]
    pub fn is_streamed(&self) -> bool {
        self.settings.layer_files().any(|file| crate::geodata::is_streamed(file))
    }

    /// Its keys as the text of a scene file, with no comments.
    pub fn to_toml(&self) -> String {
        let mut table = self.table.clone();
        table.insert("version".into(), VERSION.into());
        table.to_string()
    }

    fn from_table(table: Table, folder: PathBuf) -> Result<Self> {
        let mut settings: Settings = read_table(&table)?;
        check::check(&settings)?;
        let layers = Vec::from_iter(settings.layer_files().cloned());
        for path in settings.paths() {
            match net::is_url(path) {
                false => *path = folder.join(&*path),
                true if layers.contains(path) => {}
                true => {
                    let cause =
                        "only a layer's own `file` of heights, imagery or land cover may be on a server. Download it";
                    return Err(Error::input(net::shown(&path.to_string_lossy()), cause));
                }
            }
        }
        Ok(Self { table, folder, settings, network: net::Options::default() })
    }
}

fn parse_table(toml: &str) -> Result<Table> {
    toml.parse().map_err(|fault: toml::de::Error| {
        let before = toml.get(..fault.span().map_or(0, |span| span.start)).unwrap_or(toml);
        Error::input(format!("line {}", before.matches('\n').count() + 1), fault.message())
    })
}

fn read_table<T: serde::de::DeserializeOwned>(table: &Table) -> Result<T> {
    if let Some(version) = table.get("version").and_then(Value::as_integer).filter(|version| *version != VERSION) {
        return Err(Error::input("version", format!("this release reads version {VERSION}, not {version}")));
    }
    serde_path_to_error::deserialize(table.clone())
        .map_err(|fault| Error::input(fault.path(), net::shown(&suggest::improve(fault.inner().message()))))
}
