//! The text of the shaders. The build script and shader reloading share this file.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// Each file's text, by its name from the shader root.
pub type Sources = BTreeMap<String, String>;

const EXTENSIONS: [&str; 4] = ["glsl", "vert", "frag", "comp"];

/// Other files, such as an editor's backups, are passed over.
pub fn read(root: &Path) -> Result<Sources, String> {
    let (mut sources, mut folders) = (Sources::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        let blame = |path: &Path, cause: std::io::Error| format!("{}: {cause}", path.display());
        for entry in fs::read_dir(&folder).map_err(|cause| blame(&folder, cause))? {
            let path = entry.map_err(|cause| blame(&folder, cause))?.path();
            if path.is_dir() {
                folders.push(path);
            } else if path.is_file() && path.extension().is_some_and(|own| EXTENSIONS.iter().any(|it| own == *it)) {
                let name = path.strip_prefix(root).unwrap_or(&path).to_string_lossy().replace('\\', "/");
                sources.insert(name, fs::read_to_string(&path).map_err(|cause| blame(&path, cause))?);
            }
        }
    }
    Ok(sources)
}

/// The names of the files that a text includes.
pub fn includes(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| line.trim().strip_prefix("#include")?.split('"').nth(1))
}
