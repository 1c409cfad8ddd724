//! `terrella render`.

use std::path::{Path, PathBuf};

use terrella::{Error, Renderer, Result};

use crate::arguments::RenderArguments;
use crate::encode::{exr, png, tiff};
use crate::output::{Staged, check_writable};

pub fn run(arguments: &RenderArguments) -> Result<()> {
    let RenderArguments { view, out, supersample, depth, stats, after_frames, capture } = arguments;
    check_outputs(arguments)?;
    let planet = view.scene.planet()?;
    let shot = view.shot(&planet)?;
    let mut options = view.options();
    (options.capture, options.supersampling) = (capture.is_some(), *supersample);
    if options.capture && std::env::var_os(RENDERDOC_SWITCH).is_none() {
        return rerun_under_renderdoc();
    }

    let mut renderer = Renderer::headless(&planet, &options)?;
    let last_frame =
        |renderer: &mut Renderer| if after_frames.is_some() { renderer.draw(&shot) } else { renderer.settle(&shot) };
    match after_frames {
        Some(frames) => (1..*frames).try_for_each(|_| renderer.draw(&shot))?,
        None if options.capture => renderer.settle(&shot)?,
        None => {}
    }
    match capture {
        // Once settled, one more frame is the same picture.
        Some(path) => renderer.capture(path, |renderer| renderer.draw(&shot))?,
        None => last_frame(&mut renderer)?,
    }

    // Nothing is replaced until everything has been made.
    let picture = match has_extension(out, "exr") {
        true => exr(&renderer.light()?, options.size).map_err(encoding(out))?,
        false => png(&renderer.pixels()?, options.size).map_err(encoding(out))?,
    };
    let mut staged = vec![Staged::new(out, picture)?];
    if let Some(path) = depth {
        staged.push(Staged::new(path, tiff(&renderer.depth_m()?, options.size).map_err(encoding(path))?)?);
    }
    if let Some(path) = stats {
        let json = serde_json::to_string_pretty(&renderer.stats()?).map_err(encoding(path))?;
        staged.push(Staged::new(path, (json + "\n").into_bytes())?);
    }
    renderer.close()?;
    staged.into_iter().try_for_each(Staged::commit)
}

/// RenderDoc's Vulkan layer only loads if this is set when the process starts Vulkan.
const RENDERDOC_SWITCH: &str = "ENABLE_VULKAN_RENDERDOC_CAPTURE";

fn rerun_under_renderdoc() -> Result<()> {
    let run = |program| {
        std::process::Command::new(program).args(std::env::args_os().skip(1)).env(RENDERDOC_SWITCH, "1").status()
    };
    let status = std::env::current_exe().and_then(run);
    let status = status.map_err(|cause| Error::System(format!("cannot start again under RenderDoc: {cause}")))?;
    std::process::exit(status.code().unwrap_or(1))
}

fn check_outputs(RenderArguments { view, out, depth, stats, capture, .. }: &RenderArguments) -> Result<()> {
    if out.extension().is_some() && !has_extension(out, "png") && !has_extension(out, "exr") {
        return Err(Error::input(
            out.display(),
            "pictures are written as PNG or EXR, so the name should end in .png or .exr",
        ));
    }
    let resolved = |path: &PathBuf| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let mut used = Vec::from_iter(view.scene.scene.iter().map(resolved));
    for path in [depth, stats, capture].into_iter().flatten().chain([out]) {
        check_writable(path)?;
        if used.contains(&resolved(path)) && path.metadata().map_or(true, |found| found.is_file()) {
            return Err(Error::input(path.display(), "it is named twice, so one use would overwrite the other"));
        }
        used.push(resolved(path));
    }
    Ok(())
}

fn encoding<E: std::fmt::Display>(path: &Path) -> impl Fn(E) -> Error {
    move |cause| Error::System(format!("{}: cannot encode it: {cause}", path.display()))
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}
