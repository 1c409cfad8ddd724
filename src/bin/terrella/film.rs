//! `terrella render --path`: numbered frames, each settled, so that any part of a film can be made by itself.

use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use indicatif::HumanDuration;
use terrella::{CameraPath, Error, Renderer, RendererOptions, Result};

use crate::arguments::RenderArguments;
use crate::downloads::Progress;
use crate::open;
use crate::output::{Staged, check_outputs};
use crate::render::{Outputs, ReadBack, has_extension};

pub fn run(arguments: &RenderArguments, path: &str, patterns: &Outputs, options: &RendererOptions) -> Result<()> {
    let RenderArguments { view, fps, frames, overwrite, .. } = arguments;
    numbered(patterns, 0)?;
    let planet = view.scene.planet()?;
    // On a terminal the frames have a bar of their own.
    let _downloads = (!std::io::stderr().is_terminal()).then(|| Progress::of(&planet));
    let path = open::path(&planet, path)?;
    let count = frame_count(&path, *fps);
    let asked = frames.clone().unwrap_or(0..count);
    if asked.start >= count {
        return Err(Error::input("--frames", format!("the film has {count} frames, from 0 to {}", count - 1)));
    }
    let frames = asked.start..asked.end.min(count);
    let mut kept = HashSet::new();
    for frame in frames.clone().filter(|_| !overwrite) {
        kept.extend(is_finished(&numbered(patterns, frame)?, options.size)?.then_some(frame));
    }
    let left = frames.end - frames.start - kept.len() as u64;
    if !kept.is_empty() {
        eprintln!("Keeping {} finished frame(s), with {left} to go. --overwrite would render them again.", kept.len());
    }
    if left == 0 {
        return Ok(());
    }

    let (mut renderer, bar) = (Renderer::headless(&planet, options)?, open::progress_bar(left));
    renderer.set_timestamps(patterns.stats.is_some());
    let shot_of = |frame: u64| path.shot(frame as f64 / fps).map(|shot| view.applied_to(shot));
    let (mut frames, mut warned) = (frames.filter(|frame| !kept.contains(frame)).peekable(), HashSet::<String>::new());
    let mut writer = Writer::default();
    while let Some(frame) = frames.next() {
        let outputs = numbered(patterns, frame)?;
        for folder in outputs.paths().filter_map(|path| path.parent()) {
            std::fs::create_dir_all(folder)
                .map_err(|cause| Error::input(folder.display(), format!("cannot make it: {cause}")))?;
        }
        check_outputs(&view.scene.scene, outputs.paths())?;
        let shot = shot_of(frame)?;
        renderer.settle(&shot)?;
        let credits = planet.credits(&shot)?;
        credits
            .iter()
            .filter(|it| warned.insert(it.to_string()))
            .for_each(|credit| bar.suspend(|| eprintln!("Credit: {credit}")));
        // The workers are otherwise idle while this one is drawn.
        frames.peek().map_or(Ok(()), |&next| renderer.prefetch(&shot_of(next)?))?;
        writer.start(outputs.read_back(&mut renderer, options.size, credits)?)?;
        let depends = if renderer.stats()?.tiles_refused > 0 { " It may depend on the frames before it." } else { "" };
        for warning in renderer.warnings().into_iter().filter(|warning| warned.insert(warning.clone())) {
            bar.suspend(|| eprintln!("terrella: warning: in frame {frame}: {warning}{depends}"));
        }
        bar.inc(1);
        // A farm's log gets a line for each per cent.
        if !std::io::stderr().is_terminal() && bar.position() % left.div_ceil(100) == 0 {
            eprintln!("{} of {left} frames, {} left", bar.position(), HumanDuration(bar.eta()));
        }
    }
    writer.finish()?;
    bar.finish_and_clear();
    renderer.close()
}

/// Encodes and writes one frame while the next is rendered. Dropping it waits for that frame.
#[derive(Default)]
struct Writer(Option<JoinHandle<Result<()>>>);

impl Writer {
    fn start(&mut self, frame: ReadBack) -> Result<()> {
        self.finish()?;
        let write = move || frame.stage()?.into_iter().try_for_each(Staged::commit);
        let thread = std::thread::Builder::new().name("film writer".into()).spawn(write);
        self.0 = Some(thread.map_err(|cause| Error::System(format!("cannot start a thread: {cause}")))?);
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.0.take().map_or(Ok(()), |thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        // Another error is on its way already, and the film can be taken up again from the frames that are whole.
        let _ = self.finish();
    }
}

pub fn frame_count(path: &CameraPath, fps: f64) -> u64 {
    (path.duration_s() * fps + 1e-6) as u64 + 1
}

fn numbered(patterns: &Outputs, frame: u64) -> Result<Outputs> {
    let name = |pattern: &PathBuf| {
        with_number(pattern, frame).ok_or_else(|| {
            Error::input(
                pattern.display(),
                "a film's files need one place for the frame's number, as in frames/%05d.png",
            )
        })
    };
    let other = |pattern: &Option<PathBuf>| pattern.as_ref().map(name).transpose();
    Ok(Outputs { picture: name(&patterns.picture)?, depth: other(&patterns.depth)?, stats: other(&patterns.stats)? })
}

/// As ffmpeg reads a pattern: one `%d` or `%05d`, and `%%` for a per cent sign.
fn with_number(pattern: &Path, frame: u64) -> Option<PathBuf> {
    let mut parts = Vec::from_iter(pattern.to_str()?.split("%%").map(String::from));
    let part = parts.iter_mut().find(|part| part.contains('%'))?;
    let (before, rest) = part.split_once('%')?;
    let (digits, after) = rest.split_once('d')?;
    let width = if digits.is_empty() { 0 } else { usize::from(digits.parse::<u8>().ok()?) };
    *part = format!("{before}{frame:0width$}{after}");
    parts.iter().all(|part| !part.contains('%')).then(|| parts.join("%").into())
}

/// Frames are written whole or not at all, but a copy between machines may have been cut short.
fn is_finished(outputs: &Outputs, size: [u32; 2]) -> Result<bool> {
    let picture = &outputs.picture;
    if !outputs.paths().all(|path| path.metadata().is_ok_and(|found| found.is_file() && found.len() > 0)) {
        return Ok(false);
    }
    let found = if has_extension(picture, "exr") {
        let image = exr::prelude::read_first_flat_layer_from_file(picture).ok();
        image.map(|image| [image.layer_data.size.x() as u32, image.layer_data.size.y() as u32])
    } else {
        let bytes = std::fs::read(picture).ok().filter(|bytes| bytes.ends_with(b"IEND\xAE\x42\x60\x82"));
        bytes.and_then(|bytes| {
            Some(png::Decoder::new(std::io::Cursor::new(bytes)).read_header_info().ok()?.size().into())
        })
    };
    match found {
        Some([width, height]) if found != Some(size) => {
            let cause = format!("it is {width}x{height}, so it is of another film. Use another folder, or --overwrite");
            Err(Error::input(picture.display(), cause))
        }
        _ => Ok(found.is_some()),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn patterns_are_read_as_ffmpeg_reads_them() {
        let name = |pattern: &str| super::with_number(pattern.as_ref(), 42).map(|path| path.display().to_string());
        assert_eq!(
            ["f/%05d.png", "%d", "9%%/%3d.exr"].map(|it| name(it).unwrap()),
            ["f/00042.png", "42", "9%/042.exr"]
        );
        assert!(["a.png", "%%d.png", "%d%d.png", "%s.png", "%999d.png", "%"].iter().all(|it| name(it).is_none()));
    }
}
