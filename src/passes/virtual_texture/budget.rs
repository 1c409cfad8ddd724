//! How many pages a frame bakes. In real time that goes by the clock, so that the ground sharpens as quickly, and costs
//! the same share of the GPU, at any frame rate.

use super::Bake;
use crate::DeviceKind;

/// By the kind of device, which says roughly what a page costs it.
fn pages_per_second(device: DeviceKind) -> f64 {
    if device == DeviceKind::Discrete { 960.0 } else { 480.0 }
}

/// A longer frame earns no more, or baking would lengthen the frames that earn it.
fn longest_frame_s(device: DeviceKind) -> f64 {
    if device == DeviceKind::Software { 1.0 / 60.0 } else { 1.0 / 20.0 }
}

#[derive(Default)]
pub struct Budget {
    /// The part of a page that was earned and not spent.
    carried: f64,
    /// The last real-time frame's.
    pub pages: usize,
}

impl Budget {
    /// `per_frame` is the scene's, if it has one.
    pub fn advance(&mut self, per_frame: Option<u32>, device: DeviceKind, elapsed_s: f64) {
        let earned = self.carried + pages_per_second(device) * elapsed_s.min(longest_frame_s(device)) + 1e-9;
        (self.pages, self.carried) =
            (per_frame.map_or(earned as usize, |it| it as usize).min(Bake::MAX_JOBS), earned.fract());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_bakes_as_much_at_any_frame_rate_unless_the_scene_counts_frames() {
        let in_a_second = |per_frame, device, hertz: u32| {
            let mut budget = Budget::default();
            let frame = |_| {
                budget.advance(per_frame, device, 1.0 / f64::from(hertz));
                budget.pages
            };
            (0..hertz).map(frame).sum::<usize>()
        };
        assert_eq!([30, 60, 144, 240, 1000].map(|hertz| in_a_second(None, DeviceKind::Integrated, hertz)), [480; 5]);
        assert_eq!([30, 240].map(|hertz| in_a_second(Some(8), DeviceKind::Discrete, hertz)), [240, 1920]);
        assert_eq!(in_a_second(None, DeviceKind::Software, 5), 40);
    }
}
