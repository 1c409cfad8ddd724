//! A scene's roads, from their points or from GPX and GeoJSON.

use glam::DVec3;

use crate::base::math::direction_at;
use crate::geodata::read_lines;
use crate::world::scene::RoadSettings;
use crate::{Result, Road};

/// What a file's lines are unless the scene says otherwise.
const WIDTH_M: f64 = 3.0;
const MATERIAL: &str = "gravel";
/// A receiver logs far more points than a road needs. It may stray from them by this share of its width.
const TOLERANCE: f64 = 0.1;

pub fn roads(settings: &RoadSettings, radius_m: f64) -> Result<Vec<Road>> {
    let width_m = settings.width.unwrap_or(WIDTH_M);
    let lines = match &settings.file {
        Some(file) => read_lines(file)?.iter().map(|line| simplified(line, TOLERANCE * width_m / radius_m)).collect(),
        None => Vec::from_iter(settings.points.clone()),
    };
    let material = settings.material.as_deref().unwrap_or(MATERIAL);
    Ok(lines.into_iter().map(|line| Road::new(line, width_m, material)).collect())
}

/// By Douglas and Peucker's method, in stretches that are short enough for its worst case not to matter.
fn simplified(line: &[[f64; 2]], within_rad: f64) -> Vec<[f64; 2]> {
    const STRETCH: usize = 512;
    let (ups, last) = (Vec::from_iter(line.iter().map(|&[lat, lon]| direction_at(lat, lon))), line.len() - 1);
    let off = |point: DVec3, from: DVec3, to: DVec3| {
        let share = ((point - from).dot(to - from) / from.distance_squared(to).max(1e-30)).clamp(0.0, 1.0);
        point.distance(from.lerp(to, share).normalize_or(from))
    };
    let mut spans = Vec::from_iter((0..last).step_by(STRETCH).map(|first| (first, last.min(first + STRETCH))).rev());
    let mut kept = vec![line[0]];
    while let Some((first, end)) = spans.pop() {
        let between = (first + 1..end).map(|index| (off(ups[index], ups[first], ups[end]), index));
        match between.max_by(|p, q| p.0.total_cmp(&q.0)) {
            Some((furthest, index)) if furthest > within_rad => spans.extend([(index, end), (first, index)]),
            _ => kept.push(line[end]),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn straight_runs_lose_their_points_and_corners_keep_theirs() {
        let north = (0..700).map(|step| [1e-5 * f64::from(step), 0.0]);
        let line = Vec::from_iter(north.chain((0..=100).map(|step| [7e-3, 1e-5 * f64::from(step)])));
        assert_eq!(simplified(&line, 5e-8), [line[0], line[512], line[700], line[800]]);
    }
}
