//! `terrella render`.

use std::path::{Path, PathBuf};

use terrella::{Error, Renderer, Result};

use crate::arguments::RenderArguments;
use crate::downloads::Progress;
use crate::encode::{exr, png, tiff};
use crate::output::{Staged, check_outputs, encoding};

/// RenderDoc's Vulkan layer only loads if this is set when the process starts Vulkan.
const RENDERDOC_SWITCH: &str = "ENABLE_VULKAN_RENDERDOC_CAPTURE";

/// What is written of one frame.
pub struct Outputs {
    pub picture: PathBuf,
    pub depth: Option<PathBuf>,
    pub stats: Option<PathBuf>,
}

pub fn run(arguments: &RenderArguments) -> Result<()> {
    let RenderArguments { view, out, supersample, depth, stats, after_frames, capture, path, .. } = arguments;
    if out.extension().is_some() && !has_extension(out, "png") && !has_extension(out, "exr") {
        return Err(Error::input(
            out.display(),
            "pictures are written as PNG or EXR, so the name should end in .png or .exr",
        ));
    }
    let outputs = Outputs { picture: out.clone(), depth: depth.clone(), stats: stats.clone() };
    let mut options = view.options();
    (options.capture, options.supersampling) = (capture.is_some(), *supersample);
    if let Some(path) = path {
        return crate::film::run(arguments, path, &outputs, &options);
    }
    check_outputs(&view.scene.scene, capture.iter().chain(outputs.paths()))?;
    let planet = view.scene.planet()?;
    let progress = Progress::of(&planet);
    let shot = view.shot(&planet)?;
    if options.capture && std::env::var_os(RENDERDOC_SWITCH).is_none() {
        return rerun_under_renderdoc();
    }

    let mut renderer = Renderer::headless(&planet, &options)?;
    renderer.set_timestamps(stats.is_some());
    match after_frames {
        Some(frames) => (1..*frames).try_for_each(|_| renderer.draw(&shot))?,
        None => renderer.settle(&shot)?,
    }
    match capture {
        // Once settled, one more frame is the same picture.
        Some(path) => renderer.capture(path, |renderer| renderer.draw(&shot))?,
        None if after_frames.is_some() => renderer.draw(&shot)?,
        None => {}
    }
    drop(progress);
    let credits = planet.credits(&shot)?;
    credits.iter().for_each(|credit| eprintln!("Credit: {credit}"));
    let staged = outputs.stage(&mut renderer, options.size, &credits)?;
    renderer.stats()?;
    renderer.warnings().iter().for_each(|warning| eprintln!("terrella: warning: {warning}"));
    renderer.close()?;
    staged.into_iter().try_for_each(Staged::commit)
}

impl Outputs {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.depth.iter().chain(&self.stats).chain([&self.picture])
    }

    /// Nothing is replaced until everything has been made.
    pub fn stage(&self, renderer: &mut Renderer, size: [u32; 2], credits: &[String]) -> Result<Vec<Staged>> {
        let out = &self.picture;
        let picture = match has_extension(out, "exr") {
            true => exr(&renderer.light()?, size, credits).map_err(encoding(out))?,
            false => png(&renderer.pixels()?, size, credits).map_err(encoding(out))?,
        };
        let mut staged = vec![Staged::new(out, picture)?];
        if let Some(path) = &self.depth {
            staged.push(Staged::new(path, tiff(&renderer.depth_m()?, size).map_err(encoding(path))?)?);
        }
        if let Some(path) = &self.stats {
            let json = serde_json::to_string_pretty(&renderer.stats()?).map_err(encoding(path))?;
            staged.push(Staged::new(path, (json + "\n").into_bytes())?);
        }
        Ok(staged)
    }
}

fn rerun_under_renderdoc() -> Result<()> {
    let run = |program| {
        std::process::Command::new(program).args(std::env::args_os().skip(1)).env(RENDERDOC_SWITCH, "1").status()
    };
    let status = std::env::current_exe().and_then(run);
    let status = status.map_err(|cause| Error::System(format!("cannot start again under RenderDoc: {cause}")))?;
    std::process::exit(status.code().unwrap_or(1))
}

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}
