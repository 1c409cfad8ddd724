//! The scene that the window shows: its files, what has been changed, and saving that.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use terrella::decode_text;
use terrella::{Error, Result, Scene};
use toml_edit::{DocumentMut, Item, Table, TableLike, Value};

use crate::open;
use crate::output::{Staged, write_new};

#[derive(Clone)]
pub struct Document {
    files: Vec<PathBuf>,
    /// From `--set`. They stay in force, and are not saved into the user's file.
    overrides: Vec<String>,
    /// Made in the window, and not saved yet.
    pub changes: BTreeMap<&'static str, Value>,
    /// As the files were last read.
    pub base: Scene,
    stamp: Option<(SystemTime, u64)>,
    pub is_offline: bool,
}

impl Document {
    pub fn open(files: Vec<PathBuf>, overrides: Vec<String>, is_offline: bool) -> Result<Self> {
        let mut document =
            Self { files, overrides, changes: BTreeMap::new(), base: Scene::default(), stamp: None, is_offline };
        document.has_been_edited();
        document.read().map(|()| document)
    }

    pub fn read(&mut self) -> Result<()> {
        let mut scene = open::scene(&self.files, self.is_offline)?;
        // It is then in the scene's own keys, and so in any that is saved.
        if self.file().is_none()
            && !scene.is_streamed()
            && self.files.iter().any(|file| file.exists() || file.to_string_lossy().contains(['*', '?', '[']))
        {
            scene.set("terrain.extend_edges", "true")?;
        }
        self.base = open::overridden(scene, &self.overrides)?;
        Ok(())
    }

    /// With pictures or tracks laid on it, if that is all that `files` are and it has ground of its own. Heights
    /// are laid on a streamed scene too.
    pub fn with(&self, files: &[PathBuf]) -> Result<Option<Self>> {
        let lies_on_it = |file: &PathBuf| {
            open::Kind::of(file) != open::Kind::Ground
                || self.base.is_streamed() && self.files.len() == 1 && !open::is_a_scene(file)
        };
        if self.files.is_empty() || !files.iter().all(lies_on_it) {
            return Ok(None);
        }
        let mut document = self.clone();
        document.files.extend(files.iter().filter(|file| !self.files.contains(file)).cloned());
        document.read().map(|()| Some(document))
    }

    /// With the changes.
    pub fn scene(&self) -> Result<Scene> {
        let mut scene = self.base.clone();
        self.changes.iter().try_for_each(|(key, value)| scene.set(key, &value.to_string())).map(|()| scene)
    }

    /// Since this was last asked. An editor that saves by renaming may leave no file for a moment, which does not count.
    pub fn has_been_edited(&mut self) -> bool {
        let found = self.file().and_then(|file| file.metadata().ok());
        let stamp = found.and_then(|found| Some((found.modified().ok()?, found.len())));
        stamp.is_some() && std::mem::replace(&mut self.stamp, stamp) != stamp
    }

    /// Writes keys into the scene's file, or into a new one if there is none, and returns its name. `None` removes one.
    pub fn save(&mut self, keys: &[(String, Option<Value>)]) -> Result<PathBuf> {
        let file = self.file().map_or_else(|| unused_name("scene", "toml"), Path::to_owned);
        Staged::new(&file, self.with_keys(keys, &file)?)?.commit()?;
        let is_saved = |name: &str| keys.iter().any(|(key, _)| key == name.trim());
        let is_new = self.file().is_none();
        self.overrides.retain(|pair| !is_new && !pair.split('=').next().is_some_and(is_saved));
        self.changes.retain(|key, _| !is_saved(key));
        // What was laid on a scene's file is not written into it, and stays as overrides do.
        if is_new {
            self.files = vec![file.clone()];
        }
        self.has_been_edited();
        self.read().map(|()| file)
    }

    /// The same into a new file, beside the scene's so that its paths still hold.
    pub fn save_copy(&self, keys: &[(String, Option<Value>)]) -> Result<PathBuf> {
        let stem = self.file().map_or("scene".into(), |file| file.with_extension("").display().to_string());
        let file = unused_name(&format!("{stem}-recovered"), "toml");
        write_new(&file, &self.with_keys(keys, &file)?).map(|()| file)
    }

    fn with_keys(&self, keys: &[(String, Option<Value>)], blamed: &Path) -> Result<Vec<u8>> {
        let blame = |cause: String| Error::input(blamed.display(), cause);
        let bytes = match self.file() {
            Some(file) => std::fs::read(file).map_err(|cause| blame(format!("cannot read it: {cause}")))?,
            None => self.base.to_toml().into_bytes(),
        };
        let text = edited(&decode_text(&bytes).map_err(blame)?, keys).map_err(blame)?;
        Scene::parse(&text, "").map_err(|fault| blame(format!("{fault}, so nothing was saved")))?;
        Ok(encoded_like(&bytes, &text))
    }

    fn file(&self) -> Option<&Path> {
        self.files.iter().map(PathBuf::as_path).find(|file| open::is_a_scene(file))
    }
}

/// In the working folder: `stem-1.extension`, or the first after it that is free.
pub fn unused_name(stem: &str, extension: &str) -> PathBuf {
    let mut names = (1u64..).map(|number| PathBuf::from(format!("{stem}-{number}.{extension}")));
    names.find(|name| name.symlink_metadata().is_err()).expect("the numbers do not run out")
}

/// Comments, order and spacing stay as they are.
fn edited(text: &str, keys: &[(String, Option<Value>)]) -> std::result::Result<String, String> {
    let mut document: DocumentMut =
        text.parse().map_err(|fault: toml_edit::TomlError| format!("{}, so nothing was saved", fault.message()))?;
    for (key, value) in keys {
        let (tables, name) = key.rsplit_once('.').expect("every key is in a table");
        let mut table: &mut dyn TableLike = document.as_table_mut();
        let mut is_inline = false;
        for name in tables.split('.') {
            let mut new = Table::new();
            new.set_implicit(true);
            let item = table.entry(name).or_insert(if is_inline {
                Item::Value(new.into_inline_table().into())
            } else {
                Item::Table(new)
            });
            is_inline = item.is_inline_table();
            table =
                item.as_table_like_mut().ok_or_else(|| format!("{name}: it is not a table, so nothing was saved"))?;
        }
        match (value.clone(), table.get_mut(name).and_then(Item::as_value_mut)) {
            (Some(mut value), Some(old)) => {
                value.decor_mut().clone_from(old.decor());
                *old = value;
            }
            (Some(value), None) => drop(table.insert(name, Item::Value(value))),
            (None, _) => drop(table.remove(name)),
        }
    }
    Ok(document.to_string())
}

/// With the encoding, the byte-order mark and the line ends of the file as it was.
fn encoded_like(old: &[u8], text: &str) -> Vec<u8> {
    let text = if old.contains(&b'\r') { text.replace('\n', "\r\n") } else { text.to_owned() };
    let has_mark = encoding_rs::Encoding::for_bom(old).is_some();
    let text = if has_mark { format!("\u{FEFF}{text}") } else { text };
    match old {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => text.into_bytes(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn saved(bytes: &[u8], keys: &[(&str, Value)]) -> (Result<PathBuf>, Vec<u8>) {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("a.toml");
        std::fs::write(&file, "").unwrap();
        let mut document = Document::open(vec![file.clone()], vec!["terrain.seed=9".into()], false).unwrap();
        std::fs::write(&file, bytes).unwrap();
        let outcome =
            document.save(&Vec::from_iter(keys.iter().map(|(key, value)| (key.to_string(), Some(value.clone())))));
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
        (outcome, std::fs::read(file).unwrap())
    }

    #[test]
    fn saving_keeps_comments_encoding_and_line_ends() {
        let keys = [("wind.speed", 9.5.into()), ("viewpoint.b.camera", "1,2,3,4,5".into())];
        let before = "\u{FEFF}# é\r\n[wind]  # mine\r\n# above\r\nspeed = 1   # calm\r\n";
        let after = before.replace("= 1", "= 9.5") + "\r\n[viewpoint.b]\r\ncamera = \"1,2,3,4,5\"\r\n";
        let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
        assert_eq!(String::from_utf8(saved(before.as_bytes(), &keys).1).unwrap(), after);
        assert_eq!(saved(&utf16(before), &keys).1, utf16(&after));
        let (outcome, bytes) = saved(b"wind.speed = 1 # dotted\nviewpoint = { a = { camera = '0,0,9,0,0' } }\n", &keys);
        assert!(outcome.is_ok() && bytes.starts_with(b"wind.speed = 9.5 # dotted\nviewpoint = { a ="));
    }

    #[test]
    fn a_copy_has_the_changes_and_replaces_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("my.scene.toml");
        std::fs::write(&file, "# Mine.\nwind.speed = 1\n").unwrap();
        let document = Document::open(vec![file.clone()], Vec::new(), false).unwrap();
        let copies = [7.5, 8.5].map(|speed| document.save_copy(&[("wind.speed".into(), Some(speed.into()))]).unwrap());
        assert_eq!(copies, [1, 2].map(|number| folder.path().join(format!("my.scene-recovered-{number}.toml"))));
        let texts = [&file, &copies[0], &copies[1]].map(|file| std::fs::read_to_string(file).unwrap());
        assert_eq!(texts, ["1", "7.5", "8.5"].map(|speed| format!("# Mine.\nwind.speed = {speed}\n")));
    }

    #[test]
    fn heights_opened_by_name_are_extended_and_a_dropped_photograph_is_draped() {
        let folder = tempfile::tempdir().unwrap();
        let [heights, photograph] = ["heights.png", "photograph.png"].map(|name| folder.path().join(name));
        image::GrayImage::from_fn(16, 16, |x, y| [(x * y) as u8].into()).save(&heights).unwrap();
        image::RgbImage::from_fn(16, 16, |x, y| [(16 * x) as u8, (16 * y) as u8, 9].into()).save(&photograph).unwrap();
        let document = Document::open(vec![heights.clone()], Vec::new(), false).unwrap();
        assert!(document.with(std::slice::from_ref(&heights)).unwrap().is_none());
        let saved = document.with(&[photograph]).unwrap().unwrap().with_keys(&[], &heights).unwrap();
        let saved: toml::Table = String::from_utf8(saved).unwrap().parse().unwrap();
        assert_eq!(saved["terrain"]["extend_edges"].as_bool(), Some(true));
        assert!(saved["surface"]["imagery"][0]["file"].as_str().unwrap().ends_with("photograph.png"));
        for (file, overrides) in [(heights, vec!["terrain.extend_edges=false".into()]), ("wilds".into(), vec![])] {
            assert!(
                !Document::open(vec![file], overrides, false).unwrap().base.to_toml().contains("extend_edges = true")
            );
        }
    }

    #[test]
    fn a_file_that_is_broken_or_would_be_is_left_alone() {
        for (text, speed) in [("[wind", 1.0), ("wind = 5", 1.0), ("[wind]", 1e9)] {
            let (outcome, bytes) = saved(text.as_bytes(), &[("wind.speed", speed.into())]);
            assert!(outcome.unwrap_err().to_string().contains("nothing was saved") && bytes == text.as_bytes());
        }
    }
}
