//! Opening ever larger tiled GeoTIFFs, with overviews and without. Each is opened by a process of its own, so that
//! its peak of memory can be told.

use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::path::Path;
use std::time::Instant;

use terrella::{Planet, Renderer, RendererOptions, Scene};

const TILE: u32 = 256;

/// Uncompressed 16-bit hills, and their world file.
fn write(path: &Path, side: u32, has_overviews: bool) -> std::io::Result<()> {
    let (mut file, mut link) = (BufWriter::new(File::create(path)?), 4);
    file.write_all(b"II*\0\0\0\0\0")?;
    for level in (0..).take_while(|level| *level == 0 || has_overviews && side >> level > TILE) {
        let (own, start) = (side.div_ceil(1 << level), file.stream_position()? as u32);
        let wave =
            |at: u32| [0.002, 0.011, 0.07].map(|rate| (f64::from(at << level) * rate).sin() / rate).iter().sum::<f64>();
        let (across, waves) = (own.div_ceil(TILE), Vec::from_iter((0..own + TILE).map(wave)));
        for (tile, y) in (0..across * across).flat_map(|tile| (0..TILE).map(move |y| (tile, y))) {
            let (row, down) = (
                &waves[(tile % across * TILE) as usize..][..TILE as usize],
                waves[(tile / across * TILE + y) as usize],
            );
            file.write_all(&Vec::from_iter(
                row.iter().flat_map(|along| ((1500.0 + along + down) as u16).to_le_bytes()),
            ))?;
        }
        let (tiles, bytes, lists) = (across * across, 2 * TILE * TILE, file.stream_position()? as u32);
        let words = (0..tiles).map(|tile| start + tile * bytes).chain((0..tiles).map(|_| bytes));
        file.write_all(&Vec::from_iter(words.flat_map(u32::to_le_bytes)))?;
        let tags = [
            (254, level.min(1)),
            (256, own),
            (257, own),
            (258, 16),
            (262, 1),
            (322, TILE),
            (323, TILE),
            (324, lists),
            (325, lists + 4 * tiles),
        ];
        let directory = file.stream_position()?;
        file.seek(SeekFrom::Start(link)).and_then(|_| file.write_all(&(directory as u32).to_le_bytes()))?;
        file.seek(SeekFrom::Start(directory)).and_then(|_| file.write_all(&(tags.len() as u16).to_le_bytes()))?;
        for (tag, value) in tags {
            let kind = if [258, 262].contains(&tag) { 3 } else { 4 };
            file.write_all(
                [tag | kind << 16, if tag >= 324 { tiles } else { 1 }, value].map(u32::to_le_bytes).as_flattened(),
            )?;
        }
        link = file.stream_position()?;
        file.write_all(&[0; 4])?;
    }
    std::fs::write(path.with_extension("tfw"), "0.0001\n0\n0\n-0.0001\n10\n46\n").and_then(|()| file.flush())
}

fn peak_mebibytes() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<u64>().ok());
    kibibytes.map_or("?".into(), |kibibytes| (kibibytes >> 10).to_string())
}

fn measure(file: &str) -> terrella::Result<()> {
    let start = Instant::now();
    let planet = Planet::new(&Scene::open(file)?)?;
    let (opened_s, opened_mebibytes) = (start.elapsed().as_secs_f64(), peak_mebibytes());
    let (shot, mut renderer) = (planet.first_shot()?, Renderer::headless(&planet, &RendererOptions::default())?);
    renderer.draw(&shot).and_then(|()| renderer.pixels())?;
    println!(
        "{opened_s:7.2} s {opened_mebibytes:>6} MiB {:12.2} s {:>6} MiB",
        start.elapsed().as_secs_f64(),
        peak_mebibytes()
    );
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if let Some(file) = std::env::args().find(|argument| argument.ends_with(".tif")) {
        return Ok(measure(&file)?);
    }
    let folder = tempfile::tempdir()?;
    println!("  side overviews    opened       peak  first picture       peak");
    for (side, has_overviews) in [2000, 6300, 20_000].into_iter().flat_map(|side| [(side, false), (side, true)]) {
        let file = folder.path().join("hills.tif");
        write(&file, side, has_overviews)?;
        print!("{side:6} {has_overviews:9} ");
        std::io::stdout().flush()?;
        assert!(std::process::Command::new(std::env::current_exe()?).arg(file).status()?.success());
    }
    Ok(())
}
