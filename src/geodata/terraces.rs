//! Smoothing away the steps of heights that were stored as whole numbers.

use glam::{IVec2, ivec2};

use super::plane::Plane;

/// Wide blurs cross wide terraces, and narrow ones mend the kinks where those were held back.
const RADII: [i32; 4] = [7, 3, 1, 1];
/// No pixel depends on any that is further away.
pub const REACH: i32 = 12;

/// The step between the heights in a plane, where each is a whole number of `unit_m`. 0 if they are not.
pub fn step_m(heights: &Plane, unit_m: f64) -> f32 {
    let data =
        || heights.values.iter().step_by(heights.values.len() / 500_000 * 2 + 1).filter(|height| !height.is_nan());
    let least = data().fold(f32::MAX, |least, &height| least.min(height));
    let (mut divisor, mut most) = (0, 0);
    for units in data().map(|&height| f64::from(height - least) / unit_m) {
        if (units - units.round()).abs() > 0.02 || units.is_nan() {
            return 0.0;
        }
        let mut rest = units.round() as u64;
        most = most.max(rest);
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
    }
    // Eight bits are often saved as sixteen. But a few plateaus are not a coarse scale.
    (unit_m * if divisor > 0 && most >= 30 * divisor { divisor as f64 } else { 1.0 }) as f32
}

/// Blurs a plane with no voids, moving no pixel by more than half a step.
pub fn smooth(heights: &mut Plane, step_m: f32) {
    let (stored, slack_m) = (heights.values.clone(), 0.499 * step_m);
    for radius in RADII {
        for along in [IVec2::X, IVec2::Y] {
            let before = heights.clone();
            for (y, row) in (0..).zip(heights.values.chunks_mut(before.size.x as usize)) {
                row.fill(0.0);
                for shift in (-radius..=radius).map(|by| by * along) {
                    add_row(row, &before, ivec2(0, y) + shift, 1.0 / (2 * radius + 1) as f32);
                }
            }
        }
        for (height, stored) in heights.values.iter_mut().zip(&stored) {
            *height = height.max(stored - slack_m).min(stored + slack_m);
        }
    }
}

/// Adds a share of the row of `from` that starts at a pixel, which may be outside it.
fn add_row(sums: &mut [f32], from: &Plane, start: IVec2, share: f32) {
    let width = from.size.x;
    let (first, end) = ((-start.x).clamp(0, width), (width - start.x).clamp(0, width));
    let inside = &from.values[from.index(start + ivec2(first, 0))..];
    sums[first as usize..end.max(first) as usize].iter_mut().zip(inside).for_each(|(sum, value)| *sum += share * value);
    (0..first).chain(end.max(first)..width).for_each(|x| sums[x as usize] += share * from.at(start + ivec2(x, 0)));
}
