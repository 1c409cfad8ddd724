//! What a run measured, as JSON and as a table.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};
use terrella::internal::shown;
use terrella::{DeviceInfo, DeviceKind, Stats};

use crate::arguments::BenchArguments;
use crate::spread::Spread;

/// A frame is held against the median of this many round it.
const NEIGHBOURS: usize = 30;

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Frame {
    pub time_s: f64,
    /// From the end of the frame before to its own.
    pub frame_ms: f64,
    pub cpu_ms: f64,
    pub pass_ms: BTreeMap<String, f64>,
    pub terrain_triangles: u64,
    pub pages_resident: u32,
    pub pages_baked: u32,
    pub plants_drawn: u32,
    pub trees_drawn: u32,
    pub gpu_memory_bytes: u64,
    pub process_memory_bytes: u64,
}

#[derive(Default, Deserialize, PartialEq, Serialize)]
#[serde(default)]
pub struct Setting {
    pub scene: Vec<String>,
    pub set: Vec<String>,
    pub path: String,
    pub size: [u32; 2],
    pub quality: String,
    pub fov_deg: f64,
    pub window: bool,
    pub validate: bool,
    pub full_barriers: bool,
}

#[derive(Deserialize, Serialize)]
pub struct Report {
    pub terrella: String,
    pub device: String,
    pub driver: String,
    pub software: bool,
    pub settings: Setting,
    pub frame_ms: Spread,
    pub cpu_ms: Spread,
    pub gpu_ms: Spread,
    pub pass_ms: BTreeMap<String, Spread>,
    /// The most that any frame took, over the median of those round it.
    pub worst_stutter: f64,
    pub terrain_triangles: Spread,
    pub pages_resident: Spread,
    pub pages_baked: Spread,
    pub plants_drawn: Spread,
    /// Older reports have none.
    #[serde(default)]
    pub trees_drawn: Spread,
    pub gpu_memory_bytes: Spread,
    pub process_memory_bytes: Spread,
    pub frames: Vec<Frame>,
}

impl Frame {
    pub fn new(time_s: f64, frame_ms: f64, stats: Stats) -> Self {
        let Stats {
            cpu_ms,
            pass_ms,
            terrain_triangles,
            pages_resident,
            pages_baked,
            plants_drawn,
            trees_drawn,
            gpu_memory_bytes,
            ..
        } = stats;
        let process_memory_bytes = memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem as u64);
        Self {
            time_s,
            frame_ms,
            cpu_ms,
            pass_ms,
            terrain_triangles,
            pages_resident,
            pages_baked,
            plants_drawn,
            trees_drawn,
            gpu_memory_bytes,
            process_memory_bytes,
        }
    }

    /// A pass that was left out took no time.
    pub fn pass_ms(&self, pass: &str) -> f64 {
        self.pass_ms.get(pass).copied().unwrap_or(0.0)
    }

    pub fn gpu_ms(&self) -> f64 {
        self.pass_ms.values().sum()
    }
}

impl Report {
    pub fn new(
        arguments: &BenchArguments,
        path: String,
        device: &DeviceInfo,
        size: [u32; 2],
        frames: Vec<Frame>,
    ) -> Self {
        let (view, options) = (&arguments.view, arguments.view.options());
        let spread = |figure: &dyn Fn(&Frame) -> f64| Spread::of(frames.iter().map(figure));
        let passes = BTreeSet::from_iter(frames.iter().flat_map(|frame| frame.pass_ms.keys()));
        Self {
            terrella: env!("CARGO_PKG_VERSION").into(),
            device: device.name.clone(),
            driver: device.driver.clone(),
            software: device.kind == DeviceKind::Software,
            settings: Setting {
                scene: view.scene.scene.iter().map(|file| shown(&file.to_string_lossy())).collect(),
                set: view.scene.set.iter().map(|pair| shown(pair)).collect(),
                path,
                size,
                quality: format!("{:?}", options.quality).to_lowercase(),
                fov_deg: view.fov,
                window: arguments.window,
                validate: options.validate,
                full_barriers: options.full_barriers,
            },
            frame_ms: spread(&|frame| frame.frame_ms),
            cpu_ms: spread(&|frame| frame.cpu_ms),
            gpu_ms: spread(&Frame::gpu_ms),
            pass_ms: passes.into_iter().map(|pass| (pass.clone(), spread(&|frame| frame.pass_ms(pass)))).collect(),
            worst_stutter: worst_stutter(&Vec::from_iter(frames.iter().map(|frame| frame.frame_ms))),
            terrain_triangles: spread(&|frame| frame.terrain_triangles as f64),
            pages_resident: spread(&|frame| frame.pages_resident.into()),
            pages_baked: spread(&|frame| frame.pages_baked.into()),
            plants_drawn: spread(&|frame| frame.plants_drawn.into()),
            trees_drawn: spread(&|frame| frame.trees_drawn.into()),
            gpu_memory_bytes: spread(&|frame| frame.gpu_memory_bytes as f64),
            process_memory_bytes: spread(&|frame| frame.process_memory_bytes as f64),
            frames,
        }
    }

    pub fn heading(&self) -> String {
        let Setting { path, size: [width, height], quality, .. } = &self.settings;
        format!("{path}, {} frames at {width}x{height} on {quality}: {}", self.frames.len(), self.device)
    }
}

fn worst_stutter(frames_ms: &[f64]) -> f64 {
    let stutter = |(index, frame_ms): (usize, &f64)| {
        let first = index.saturating_sub(NEIGHBOURS / 2).min(frames_ms.len().saturating_sub(NEIGHBOURS));
        frame_ms / Spread::of(frames_ms[first..].iter().take(NEIGHBOURS).copied()).median
    };
    frames_ms.iter().enumerate().map(stutter).fold(0.0, f64::max)
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "{}, {}", self.heading(), self.driver)?;
        if self.software {
            writeln!(out, "That is a software driver: its figures say little of a GPU.")?;
        }
        writeln!(out, "\n{:22}{:>12}{:>12}{:>12}", "", "median", "99%", "worst")?;
        let mut row = |name: &str, it: &Spread, unit: f64, digits: usize| {
            writeln!(
                out,
                "{name:22}{:12.digits$}{:12.digits$}{:12.digits$}",
                it.median / unit,
                it.p99 / unit,
                it.worst / unit
            )
        };
        row("frame, ms", &self.frame_ms, 1.0, 2)?;
        row("CPU to record, ms", &self.cpu_ms, 1.0, 3)?;
        row("GPU, ms", &self.gpu_ms, 1.0, 2)?;
        let mut passes = Vec::from_iter(&self.pass_ms);
        passes.sort_by(|p, q| q.1.median.total_cmp(&p.1.median));
        passes.into_iter().try_for_each(|(pass, spread)| row(&format!("  {pass}"), spread, 1.0, 2))?;
        row("terrain triangles", &self.terrain_triangles, 1.0, 0)?;
        row("pages resident", &self.pages_resident, 1.0, 0)?;
        row("pages baked", &self.pages_baked, 1.0, 0)?;
        row("plants drawn", &self.plants_drawn, 1.0, 0)?;
        row("trees drawn", &self.trees_drawn, 1.0, 0)?;
        row("GPU memory, MiB", &self.gpu_memory_bytes, 1048576.0, 0)?;
        row("process memory, MiB", &self.process_memory_bytes, 1048576.0, 0)?;
        writeln!(out, "\nThe worst frame took {:.2} times the median of the {NEIGHBOURS} round it.", self.worst_stutter)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_spike_is_a_stutter_and_a_slow_rise_is_not() {
        let mut frames_ms = Vec::from_iter((0..300).map(|frame| 1.01f64.powi(frame)));
        assert!(super::worst_stutter(&frames_ms) < 1.2);
        frames_ms[40] *= 3.0;
        assert!((2.9..3.1).contains(&super::worst_stutter(&frames_ms)));
    }
}
