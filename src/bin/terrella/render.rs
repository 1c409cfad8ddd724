//! `terrella render`.

use std::path::{Path, PathBuf};

use terrella::{Error, Renderer, Result, Stats};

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
    let staged = outputs.read_back(&mut renderer, options.size, credits)?.stage()?;
    renderer.stats()?;
    renderer.warnings().iter().for_each(|warning| eprintln!("terrella: warning: {warning}"));
    renderer.close()?;
    staged.into_iter().try_for_each(Staged::commit)
}

impl Outputs {
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.depth.iter().chain(&self.stats).chain([&self.picture])
    }

    pub fn read_back(self, renderer: &mut Renderer, size: [u32; 2], credits: Vec<String>) -> Result<ReadBack> {
        let is_light = has_extension(&self.picture, "exr");
        Ok(ReadBack {
            picture: if is_light { Picture::Light(renderer.light()?) } else { Picture::Pixels(renderer.pixels()?) },
            depths_m: self.depth.as_ref().map(|_| renderer.depth_m()).transpose()?,
            stats: self.stats.as_ref().map(|_| renderer.stats()).transpose()?,
            outputs: self,
            size,
            credits,
        })
    }
}

enum Picture {
    Pixels(Vec<u8>),
    Light(Vec<[f32; 3]>),
}

/// All that a frame's files are made from, so that the renderer can go on to the next.
pub struct ReadBack {
    outputs: Outputs,
    size: [u32; 2],
    credits: Vec<String>,
    picture: Picture,
    depths_m: Option<Vec<f32>>,
    stats: Option<Stats>,
}

impl ReadBack {
    /// Nothing is replaced until everything has been made.
    pub fn stage(self) -> Result<Vec<Staged>> {
        let Self { outputs: Outputs { picture: out, depth, stats }, size, credits, .. } = &self;
        let picture = match &self.picture {
            Picture::Light(light) => exr(light, *size, credits).map_err(encoding(out))?,
            Picture::Pixels(pixels) => png(pixels, *size, credits).map_err(encoding(out))?,
        };
        let mut staged = vec![Staged::new(out, picture)?];
        if let Some((path, depths_m)) = depth.as_ref().zip(self.depths_m.as_ref()) {
            staged.push(Staged::new(path, tiff(depths_m, *size).map_err(encoding(path))?)?);
        }
        if let Some((path, stats)) = stats.as_ref().zip(self.stats.as_ref()) {
            let json = serde_json::to_string_pretty(stats).map_err(encoding(path))?;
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
