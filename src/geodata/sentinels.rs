//! Values that stand for voids in files that do not say so.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::band::Chunks;
use super::pixel::WILDEST_M;

const LOW: [f32; 7] = [-999.0, -9999.0, -32_766.0, -32_767.0, -32_768.0, -99_999.0, -999_999.0];
const HIGH: [f32; 3] = [32_767.0, 65_535.0, 99_999.0];
/// Real ground of such a height has other ground within this many stored units of it.
const GAP: f32 = 500.0;

/// Keeps the last that was found in a layer's files.
#[derive(Clone, Default)]
pub struct Sentinels(Arc<AtomicU32>);

impl Sentinels {
    /// Makes voids of a chunk's extreme values, if they are well-known sentinels and stand well apart from the rest.
    /// The high ones are only looked for if `is_in_metres`: they are also the peaks of heightmaps.
    pub fn voided(&self, chunks: Chunks, declared: Option<f32>, is_in_metres: bool) -> Chunks {
        let found = self.0.clone();
        chunks.changed(move |values, _, _| {
            for (sign, known) in [(1.0, &LOW[..]), (-1.0, if is_in_metres { &HIGH[..] } else { &[] })] {
                let least_above = |values: &[f32], floor: f32| {
                    let data = values.iter().filter(|value| Some(**value) != declared).map(|value| sign * value);
                    data.fold(f32::INFINITY, |least, value| if value > floor && value < least { value } else { least })
                };
                let (mut run, mut least) = (Vec::new(), least_above(values, -WILDEST_M as f32));
                while known.contains(&(sign * least)) {
                    run.push(sign * least);
                    let next = least_above(values, least);
                    if next - least > GAP {
                        values.iter_mut().filter(|value| run.contains(value)).for_each(|value| *value = f32::NAN);
                        found.store((sign * least).to_bits(), Ordering::Relaxed);
                    }
                    least = next;
                }
            }
            Ok(())
        })
    }

    /// What has been assumed of the pixels that were read so far.
    pub fn assumption(&self) -> Option<String> {
        let value = f32::from_bits(self.0.load(Ordering::Relaxed));
        (value != 0.0)
            .then(|| format!("{value} marks a void where it stands far from other values; `nodata` sets that"))
    }
}
