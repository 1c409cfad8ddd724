//! Timing frames of several renderers against each other.

use terrella::{Renderer, Result, Shot, Stats};

/// Frames of renderers that have settled at their shots. They take turns, so that a busy machine slows each alike.
pub fn interleaved(cases: &mut [(Renderer, Shot)], rounds: u32) -> Result<Vec<Vec<Stats>>> {
    let mut frames = vec![Vec::new(); cases.len()];
    // The first round may have shaders to compile.
    for round in 0..=rounds {
        for ((renderer, shot), frames) in cases.iter_mut().zip(&mut frames) {
            // The eye bobs, as it would in real time.
            shot.camera.position += shot.camera.position.normalize() * if round % 2 == 0 { 0.01 } else { -0.01 };
            renderer.draw(shot)?;
            frames.extend(Some(renderer.stats()?).filter(|_| round > 0));
        }
    }
    Ok(frames)
}
