//! Keeping a software driver's frames coming, by drawing fewer pixels.

use crate::spread::Spread;

/// The pixels of each step, whatever the window's size.
const STEPS: [f64; 5] = [640.0 * 360.0, 512.0 * 288.0, 400.0 * 225.0, 320.0 * 180.0, 240.0 * 135.0];
/// Too slow, and fast enough that the next step up will not be.
const SLOW_MS: f64 = 170.0;
const FAST_MS: f64 = 85.0;
/// It judges by the median of this many, which a frame that compiles a shader does not move.
const FRAMES: usize = 5;

pub struct Governor {
    step: usize,
    frames_ms: Vec<f64>,
}

impl Governor {
    pub fn new() -> Self {
        Self { step: 1, frames_ms: Vec::new() }
    }

    pub fn add_frame(&mut self, frame_ms: f64) {
        self.frames_ms.push(frame_ms);
        if self.frames_ms.len() == FRAMES {
            let median_ms = Spread::of(self.frames_ms.drain(..)).median;
            self.step = (self.step + usize::from(median_ms > SLOW_MS))
                .saturating_sub(usize::from(median_ms < FAST_MS))
                .min(STEPS.len() - 1);
        }
    }

    pub fn render_scale(&self, [width, height]: [u32; 2]) -> f32 {
        (STEPS[self.step] / f64::from(width) / f64::from(height)).sqrt().min(1.0) as f32
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_comes_to_rest_above_five_frames_a_second() {
        for (fixed_ms, ms_at_full_size, step) in [(10.0, 100.0, 0), (60.0, 900.0, 2), (120.0, 1000.0, 4)] {
            let mut governor = super::Governor::new();
            let frame = |_| {
                let frame_ms = fixed_ms + ms_at_full_size * f64::from(governor.render_scale([1280, 720]).powi(2));
                governor.add_frame(frame_ms);
                frame_ms
            };
            let frames_ms = Vec::from_iter((0..100).map(frame));
            assert_eq!(governor.step, step);
            assert!(
                frames_ms[30..].iter().all(|&frame_ms| frame_ms == frames_ms[99] && frame_ms < 200.0),
                "{frames_ms:?}"
            );
        }
    }
}
