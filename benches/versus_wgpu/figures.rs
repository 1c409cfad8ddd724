//! From the frames' costs to what is reported.

use serde_json::{Value, json};
use terrella::internal::trace::Cost;

use crate::spread::Spread;

/// Whether each side keeps commands from frame to frame: ash as secondary command buffers, and wgpu as render bundles.
#[derive(Clone, Copy)]
pub struct Keeping {
    pub ash: bool,
    pub wgpu: bool,
}

impl Keeping {
    /// The four ways take turns.
    pub fn in_frame(frame: u32) -> Self {
        Self { ash: frame & 1 == 0, wgpu: frame & 2 == 0 }
    }
}

/// One frame, with ash's cost and then wgpu's.
pub type Timed = (Keeping, [Cost; 2]);

/// Those of ash, of wgpu, and of the ratios between them, frame by frame.
type Row = [Spread; 3];

pub struct Figures {
    /// wgpu's time to record and submit, without bundles and with them. The rows have the frames of the quicker way.
    by_bundles: [Spread; 2],
    uses_bundles: bool,
    kept: Row,
    unkept: Row,
    main_thread: Row,
    frame: Row,
}

impl Figures {
    pub fn of(frames: &[Timed]) -> Self {
        let with = |bundles| frames.iter().filter(move |(keeping, _)| keeping.wgpu == bundles);
        let by_bundles = [false, true].map(|bundles| Spread::of(with(bundles).map(|(_, [_, wgpu])| wgpu.cpu_ms)));
        let uses_bundles = by_bundles[1].median < by_bundles[0].median;
        let row = |keeps, figure: fn(&Cost) -> f64| {
            let pairs =
                with(uses_bundles).filter(|it| it.0.ash == keeps).map(|(_, costs)| costs.each_ref().map(figure));
            [|[ash, _]: [f64; 2]| ash, |[_, wgpu]: [f64; 2]| wgpu, |[ash, wgpu]: [f64; 2]| ash / wgpu]
                .map(|part: fn([f64; 2]) -> f64| Spread::of(pairs.clone().map(part)))
        };
        Self {
            kept: row(true, |cost| cost.cpu_ms),
            unkept: row(false, |cost| cost.cpu_ms),
            main_thread: row(true, |cost| cost.streaming_ms + cost.cpu_ms),
            frame: row(true, |cost| cost.frame_ms),
            by_bundles,
            uses_bundles,
        }
    }

    pub fn print(&self) {
        let [without, with] = &self.by_bundles;
        println!("wgpu records and submits in {with:.3} ms with render bundles, and {without:.3} without.");
        println!("\n{:36}{:>28}{:>28}{:>24}", "median, ms", "ash", "wgpu, the quicker way", "ash / wgpu");
        for (name, row) in [
            ("record and submit, keeping commands", &self.kept),
            ("the same, keeping none", &self.unkept),
            ("main thread, with streaming", &self.main_thread),
            ("whole frame", &self.frame),
        ] {
            let [ash, wgpu, ratio] = row.each_ref().map(|spread| format!("{spread:.3}"));
            println!("{name:36}{ash:>28}{wgpu:>28}{ratio:>24}");
        }
    }

    pub fn json(&self) -> Value {
        let Self { kept, unkept, main_thread, frame, .. } = self;
        let side = |side: usize| {
            json!({
                "cpu_ms": kept[side].median,
                "cpu_ms_spread": kept[side],
                "unkept_cpu_ms_spread": unkept[side],
                "main_thread_ms_spread": main_thread[side],
                "frame_ms": frame[side].median,
                "frame_ms_spread": frame[side],
            })
        };
        json!({
            "ash": side(0),
            "wgpu": side(1),
            "ratio": { "cpu": kept[2], "unkept_cpu": unkept[2], "main_thread": main_thread[2], "frame": frame[2] },
            "wgpu_uses_bundles": self.uses_bundles,
        })
    }
}
