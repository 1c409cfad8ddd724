//! Dynamic resolution: holding a frame time by lowering the quality and drawing fewer pixels.

use terrella::{DeviceKind, Quality};

use crate::spread::Spread;

/// Each step costs about `STEP_COST` of the one before. Below these, the scale goes on falling on `Low`.
const TOP_STEPS: [(Quality, f32); 4] =
    [(Quality::High, 1.0), (Quality::Medium, 1.0), (Quality::Medium, 0.85), (Quality::Low, 1.0)];
const STEP_COST: f64 = 0.7;
const FIRST_LOW_STEP: usize = TOP_STEPS.len() - 1;
/// No step has fewer pixels than the first, and a software driver starts with no more than the second.
const MIN_PIXELS: f64 = 240.0 * 135.0;
const SOFTWARE_PIXELS: f64 = 512.0 * 288.0;

const GPU_TARGET_MS: f64 = 1000.0 / 60.0;
const SOFTWARE_TARGET_MS: f64 = 170.0;
/// Shares of the target: frames this late are too slow, and a step is chosen to keep the GPU this busy.
const LATE: f64 = 1.1;
const AIMED_LOAD: f64 = 0.85;

/// It judges by the median of at least so many frames and so long, which a hitch does not move.
const FRAMES: usize = 5;
const SPAN_MS: f64 = 250.0;
/// Those that were in flight at a change, and the one that pays for it.
const SKIPPED_FRAMES: usize = 3;
/// After stepping down it waits before it steps up, and twice as long each time that it has to undo that.
const PATIENCE_MS: [f64; 2] = [2e3, 120e3];

/// Who decides the quality.
pub enum Detail {
    Fixed(Quality),
    Governed(Governor),
}

impl Detail {
    pub fn fixed(&self) -> Option<Quality> {
        if let Self::Fixed(quality) = self { Some(*quality) } else { None }
    }

    pub fn quality(&self) -> Quality {
        match self {
            Self::Fixed(quality) => *quality,
            Self::Governed(governor) => governor.quality(),
        }
    }

    pub fn render_scale(&self) -> f32 {
        if let Self::Governed(governor) = self { governor.render_scale() } else { 1.0 }
    }
}

pub struct Governor {
    step: usize,
    /// A software driver keeps to `Low`, as it compiles the rest too slowly.
    top_step: usize,
    target_ms: f64,
    /// Each frame's whole time, and its time on the GPU if that was measured.
    frames_ms: Vec<(f64, Option<f64>)>,
    to_skip: usize,
    was_late: bool,
    has_risen: bool,
    patience_ms: f64,
    since_change_ms: f64,
}

impl Governor {
    /// `refresh_ms` is the display's, if it is known.
    pub fn new(device: DeviceKind, refresh_ms: Option<f64>, size: [u32; 2]) -> Self {
        let (step, top_step, target_ms) = match device {
            DeviceKind::Software => (step_within(SOFTWARE_PIXELS, size), FIRST_LOW_STEP, SOFTWARE_TARGET_MS),
            _ => ((device != DeviceKind::Discrete).into(), 0, GPU_TARGET_MS.max(refresh_ms.unwrap_or(0.0))),
        };
        Self {
            step,
            top_step,
            target_ms,
            frames_ms: Vec::new(),
            to_skip: SKIPPED_FRAMES,
            was_late: false,
            has_risen: false,
            patience_ms: PATIENCE_MS[0],
            since_change_ms: PATIENCE_MS[0],
        }
    }

    fn quality(&self) -> Quality {
        setting_of(self.step).0
    }

    fn render_scale(&self) -> f32 {
        setting_of(self.step).1
    }

    /// Only they show whether it is the GPU that is slow, and how much time it has to spare under vsync.
    pub fn reads_timestamps(&self) -> bool {
        self.was_late || self.step > self.top_step
    }

    pub fn add_frame(&mut self, frame_ms: f64, gpu_ms: Option<f64>, size: [u32; 2]) {
        self.since_change_ms += frame_ms;
        if self.to_skip > 0 {
            self.to_skip -= 1;
            return;
        }
        self.frames_ms.push((frame_ms, gpu_ms));
        if self.frames_ms.len() < FRAMES || self.frames_ms.iter().map(|it| it.0).sum::<f64>() < SPAN_MS {
            return;
        }
        let is_late = Spread::of(self.frames_ms.iter().map(|it| it.0)).median > LATE * self.target_ms;
        // A device with no timestamps is judged by its whole frames.
        let load = Spread::of(self.frames_ms.drain(..).map(|(whole_ms, gpu_ms)| gpu_ms.unwrap_or(whole_ms))).median
            / self.target_ms;
        let (is_measured, lowest_step) = (self.reads_timestamps(), step_within(MIN_PIXELS / STEP_COST, size));
        self.was_late = is_late;
        let steps_over = (load / AIMED_LOAD).ln() / -STEP_COST.ln();
        let step = match steps_over {
            _ if !is_measured => self.step,
            0.0.. if is_late => self.step + steps_over.ceil() as usize,
            ..-1.0 if self.since_change_ms >= self.patience_ms || self.has_risen => self.step.saturating_sub(1),
            _ => self.step,
        };
        self.go_to(step.clamp(self.top_step, lowest_step));
    }

    fn go_to(&mut self, step: usize) {
        if step > self.step && self.has_risen {
            let is_undone = self.since_change_ms < 2.0 * PATIENCE_MS[0];
            self.patience_ms = if is_undone { (2.0 * self.patience_ms).min(PATIENCE_MS[1]) } else { PATIENCE_MS[0] };
        }
        if step != self.step {
            (self.has_risen, self.step) = (step < self.step, step);
            (self.to_skip, self.since_change_ms) = (SKIPPED_FRAMES, 0.0);
        }
    }
}

fn setting_of(step: usize) -> (Quality, f32) {
    let scale = || STEP_COST.powf(0.5 * (step - FIRST_LOW_STEP) as f64) as f32;
    TOP_STEPS.get(step).copied().unwrap_or_else(|| (Quality::Low, scale()))
}

/// The first step on `Low` with no more pixels than this, or else the last that the renderer can scale to.
fn step_within(pixels: f64, [width, height]: [u32; 2]) -> usize {
    let share = (pixels / f64::from(width) / f64::from(height)).clamp(0.015, 1.0);
    FIRST_LOW_STEP + (share.ln() / STEP_COST.ln()).ceil() as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: [u32; 2] = [1920, 1080];

    /// A minute on a GPU that takes `cost_ms` for a quality and a scale, behind vsync. Returns each frame's time and step.
    fn fly(governor: &mut Governor, refresh_ms: f64, cost_ms: impl Fn(Quality, f64) -> f64) -> Vec<(f64, usize)> {
        let (mut frames, mut total_ms) = (Vec::new(), 0.0);
        while total_ms < 60e3 {
            let gpu_ms = cost_ms(governor.quality(), governor.render_scale().into());
            let frame_ms = (gpu_ms / refresh_ms).ceil() * refresh_ms;
            frames.push((frame_ms, governor.step));
            governor.add_frame(frame_ms, governor.reads_timestamps().then_some(gpu_ms), SIZE);
            total_ms += frame_ms;
        }
        frames
    }

    fn usual(at_best_ms: f64) -> impl Fn(Quality, f64) -> f64 {
        move |quality, scale| {
            let share = [(Quality::High, 1.0), (Quality::Medium, 0.75)].iter().find(|it| it.0 == quality);
            at_best_ms * share.map_or(0.3, |it| it.1) * (0.04 + 0.96 * scale * scale)
        }
    }

    fn changes(frames: &[(f64, usize)]) -> usize {
        frames.windows(2).filter(|pair| pair[0].1 != pair[1].1).count()
    }

    #[test]
    fn any_gpu_soon_comes_to_rest_at_sixty_frames_a_second_and_recovers_when_it_can() {
        for (device, at_best_ms) in
            [(DeviceKind::Discrete, 20.0), (DeviceKind::Integrated, 60.0), (DeviceKind::Other, 400.0)]
        {
            let mut governor = Governor::new(device, Some(GPU_TARGET_MS), SIZE);
            let frames = fly(&mut governor, GPU_TARGET_MS, usual(at_best_ms));
            assert!(frames[80..].iter().all(|it| it.0 == GPU_TARGET_MS) && changes(&frames[80..]) <= 1, "{at_best_ms}");
            // It gives up no more than it has to.
            assert!(usual(at_best_ms)(governor.quality(), governor.render_scale().into()) > 0.5 * GPU_TARGET_MS);
            fly(&mut governor, GPU_TARGET_MS, usual(5.0));
            assert_eq!((governor.quality(), governor.render_scale()), (Quality::High, 1.0));
            assert!(!governor.reads_timestamps());
        }
    }

    #[test]
    fn a_slow_display_lowers_nothing() {
        let mut governor = Governor::new(DeviceKind::Discrete, None, SIZE);
        assert_eq!(changes(&fly(&mut governor, 40.0, usual(8.0))), 0);
    }

    #[test]
    fn a_step_that_turns_out_too_dear_is_tried_less_and_less_often() {
        let mut governor = Governor::new(DeviceKind::Integrated, None, SIZE);
        let cliff = |quality, _| if quality == Quality::Low { 6.0 } else { 19.0 };
        fly(&mut governor, GPU_TARGET_MS, cliff);
        assert!(changes(&fly(&mut governor, GPU_TARGET_MS, cliff)) <= 4);
    }

    #[test]
    fn a_software_driver_comes_to_rest_above_five_frames_a_second_on_low() {
        for at_best_ms in [100.0, 3000.0, 9000.0] {
            let mut governor = Governor::new(DeviceKind::Software, None, SIZE);
            let frames = fly(&mut governor, 1.0, usual(at_best_ms));
            let later = &frames[frames.len() / 4..];
            assert!(later.iter().all(|it| it.0 < 200.0) && changes(later) == 0, "{at_best_ms}");
            assert_eq!(governor.quality(), Quality::Low);
        }
    }
}
