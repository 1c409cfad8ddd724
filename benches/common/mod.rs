//! Timing frames of several renderers against each other.

use std::collections::BTreeMap;

use terrella::{Renderer, Result, Shot};

/// Milliseconds by pass.
pub type Passes = BTreeMap<String, f64>;

/// Each case's median time for each pass. Rounds are interleaved, so that a busy machine slows every case alike.
pub fn medians(cases: &mut [Renderer], rounds: u32, shot_in: impl Fn(u32) -> Shot) -> Result<Vec<Passes>> {
    let mut times = vec![BTreeMap::<_, Vec<_>>::new(); cases.len()];
    cases.iter_mut().try_for_each(|renderer| renderer.settle(&shot_in(0)))?;
    for round in 0..rounds {
        for (renderer, times) in cases.iter_mut().zip(&mut times) {
            renderer.draw(&shot_in(round))?;
            renderer.stats()?.pass_ms.into_iter().for_each(|(pass, ms)| times.entry(pass).or_default().push(ms));
        }
    }
    let median = |(pass, mut times_ms): (String, Vec<f64>)| {
        // A pass that was left out of a frame took no time in it.
        times_ms.resize(rounds as usize, 0.0);
        times_ms.sort_by(f64::total_cmp);
        (pass, times_ms[times_ms.len() / 2])
    };
    Ok(times.into_iter().map(|times| times.into_iter().map(median).collect()).collect())
}
