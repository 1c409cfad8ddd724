//! Two runs side by side.

use std::collections::BTreeSet;
use std::path::Path;

use terrella::decode_text;
use terrella::{Error, Result};

use super::report::{Frame, Report};
use crate::spread::Spread;

pub fn table(first: &Path, second: &Path) -> Result<String> {
    let [a, b] = [read(first)?, read(second)?];
    let mut table = format!("A  {}: {}\nB  {}: {}\n", first.display(), a.heading(), second.display(), b.heading());
    if a.settings != b.settings {
        table += "Their settings differ.\n";
    }
    // Along one path each frame has a twin, and their ratio is free of the path's own ups and downs.
    let are_twins = a.settings.path == b.settings.path && a.frames.len() == b.frames.len();
    table += &format!("\nMedians in ms, with their quartiles.\n{:14}{:>32}{:>32}{:>24}\n", "", "A", "B", "B / A");
    let mut row = |name: &str, figure: &dyn Fn(&Frame) -> f64| {
        let [p, q] = [&a, &b].map(|report| Spread::of(report.frames.iter().map(figure)));
        let ratios =
            a.frames.iter().zip(&b.frames).map(|(a, b)| figure(b) / figure(a)).filter(|ratio| ratio.is_finite());
        let ratio = match (p.median > 0.0, are_twins) {
            (false, _) => "-".into(),
            (true, true) => Spread::of(ratios).to_string(),
            (true, false) => format!("{:.2} ({:.2} to {:.2})", q.median / p.median, q.p25 / p.p75, q.p75 / p.p25),
        };
        table += &format!("{name:14}{:>32}{:>32}{ratio:>24}\n", p.to_string(), q.to_string());
    };
    row("frame", &|frame| frame.frame_ms);
    row("CPU to record", &|frame| frame.cpu_ms);
    row("GPU", &Frame::gpu_ms);
    for pass in BTreeSet::from_iter(a.pass_ms.keys().chain(b.pass_ms.keys())) {
        row(&format!("  {pass}"), &|frame| frame.pass_ms(pass));
    }
    Ok(table)
}

fn read(file: &Path) -> Result<Report> {
    let bytes =
        std::fs::read(file).map_err(|cause| Error::input(file.display(), format!("cannot read it: {cause}")))?;
    let report = decode_text(&bytes).and_then(|text| serde_json::from_str(&text).map_err(|cause| cause.to_string()));
    report.map_err(|cause| Error::input(file.display(), format!("it is not from `terrella bench --json`: {cause}")))
}
