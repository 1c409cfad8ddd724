//! Compiling shaders again while drawing, for whoever is working on them.

#[path = "../../build/sources.rs"]
mod sources;
#[path = "../../build/spirv.rs"]
mod spirv;

use std::path::PathBuf;

use self::sources::Sources;
use crate::gpu::Replacements;
use crate::passes::common::Step;
use crate::{Error, Renderer, Result};

/// What this build was made from.
const EMBEDDED: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/shader_sources.rs"));

/// Keeps a renderer's pipelines in step with a folder like the crate's `shaders`. It needs the feature `shader-reload`.
pub struct ShaderWatcher {
    folder: PathBuf,
    /// What the pipelines were made from.
    good: Sources,
    /// What the folder held when it was last read, or why it could not be.
    seen: std::result::Result<Sources, String>,
}

impl ShaderWatcher {
    /// Files that already differ from those of the build are loaded by the first [`poll`](Self::poll).
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        let good = Sources::from_iter(EMBEDDED.iter().map(|&(name, text)| (name.into(), text.into())));
        Self { folder: folder.into(), seen: Ok(good.clone()), good }
    }

    /// Returns `None` if no file has changed since the last call. Otherwise it compiles the shaders that differ, and
    /// returns their names. After an error, which gives the file and the line, every pipeline is the last good one.
    pub fn poll(&mut self, renderer: &mut Renderer) -> Option<Result<Vec<String>>> {
        let now = sources::read(&self.folder);
        if now == self.seen {
            return None;
        }
        self.seen = now.clone();
        Some(now.map_err(|cause| Error::input("shaders", cause)).and_then(|now| self.load(now, renderer)))
    }

    fn load(&mut self, now: Sources, renderer: &mut Renderer) -> Result<Vec<String>> {
        let is_shared = |name: &&String| name.ends_with(".types.glsl") || name.ends_with(".set.glsl");
        let differs = |name: &&String| !code(self.good.get(*name)).eq(code(now.get(*name)));
        if let Some(name) = self.good.keys().filter(is_shared).find(differs) {
            return Err(Error::input(
                format!("shaders/{name}"),
                "the Rust is made from it too, so build the program again",
            ));
        }
        let compiler =
            shaderc::Compiler::new().map_err(|cause| Error::System(format!("shaderc cannot start: {cause}")))?;
        let mut changed = Replacements::new();
        for name in self.good.keys().filter(|name| self.is_touched(name, &now)) {
            let compiled =
                spirv::compile(&compiler, &now, name).map_err(|cause| Error::input(name, cause.trim_end()))?;
            changed.extend(compiled.map(|words| (name.clone(), words)));
        }
        renderer.engine.gpu.replace_shaders(&changed)?;
        renderer.engine.passes.each(Step::Invalidate)?;
        self.good = now;
        Ok(changed.into_keys().collect())
    }

    /// Whether a file differs from the good one, or any that it includes does.
    fn is_touched(&self, name: &str, now: &Sources) -> bool {
        let (mut files, mut next) = (vec![name], 0);
        while let Some(&file) = files.get(next) {
            if self.good.get(file) != now.get(file) {
                return true;
            }
            for included in now.get(file).into_iter().flat_map(|text| sources::includes(text)) {
                files.extend((!files.contains(&included)).then_some(included));
            }
            next += 1;
        }
        false
    }
}

/// A text's words, without its comments.
fn code(text: Option<&String>) -> impl Iterator<Item = &str> {
    text.into_iter()
        .flat_map(|text| text.lines())
        .flat_map(|line| line.split("//").take(1).flat_map(str::split_whitespace))
}
