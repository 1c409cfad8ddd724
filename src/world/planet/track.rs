//! A flight along a track from GPX or GeoJSON, low enough to see it and smooth enough to watch.

use std::path::Path;

use glam::DVec3;

use crate::base::math::{direction_at, east_north, latitude_longitude};
use crate::geodata::read_lines;
use crate::world::scene::{KeySettings, PathSettings};
use crate::{Altitude, Error, Pose, Result};

/// The camera's height is the track's length over this, within limits. It flies that far between keys.
const KEYS: f64 = 60.0;
const HEIGHTS_M: [f64; 2] = [40.0, 20e3];
const SECONDS_A_KEY: f64 = 1.5;
/// It faces the track this many keys on.
const LOOKS_AHEAD: f64 = 3.0;
const PITCH_DEG: f64 = -22.0;
/// A line carries on from the one before it if the gap is less than this share of all their lengths.
const WIDEST_GAP: f64 = 0.05;

/// Of lines that do not join up, it follows the longest.
pub fn flight_along(file: &Path, radius_m: f64) -> Result<PathSettings> {
    let towards = |line: Vec<[f64; 2]>| Vec::from_iter(line.into_iter().map(|[lat, lon]| direction_at(lat, lon)));
    let lines = Vec::from_iter(read_lines(file)?.into_iter().map(towards));
    let length = |line: &[DVec3]| line.windows(2).map(|pair| pair[0].distance(pair[1])).sum::<f64>();
    let gap = WIDEST_GAP * lines.iter().map(|line| length(line)).sum::<f64>();
    let runs = lines.chunk_by(|before, after| before[before.len() - 1].distance(after[0]) < gap).map(<[_]>::concat);
    let track = runs.map(|run| (length(&run), run)).max_by(|p, q| p.0.total_cmp(&q.0)).expect("there is a line").1;

    let mut along_m = vec![0.0];
    track.windows(2).for_each(|pair| along_m.push(along_m[along_m.len() - 1] + radius_m * pair[0].distance(pair[1])));
    let length_m = along_m[track.len() - 1];
    if length_m < 1.0 {
        return Err(Error::input(file.display(), "its track is less than a metre long"));
    }
    let at = |metres: f64| {
        let leg = along_m.partition_point(|start| *start <= metres).clamp(1, track.len() - 1) - 1;
        track[leg].lerp(
            track[leg + 1],
            ((metres - along_m[leg]) / (along_m[leg + 1] - along_m[leg]).max(1e-9)).clamp(0.0, 1.0),
        )
    };
    let height_m = (length_m / KEYS).clamp(HEIGHTS_M[0], HEIGHTS_M[1]);
    // The mean over a stretch, which is shorter near the ends so that they stay where they are.
    let smoothed = |metres: f64| {
        let reach_m = height_m.min(metres).min(length_m - metres).max(0.0);
        (-8..=8).map(|step| at(metres + reach_m * f64::from(step) / 8.0)).sum::<DVec3>().normalize_or(at(metres))
    };
    let legs = (length_m / height_m).ceil().min(4096.0) as u32;
    let key = |index: u32| {
        let (metres, ahead_m) = (length_m * f64::from(index) / f64::from(legs), LOOKS_AHEAD * height_m);
        let up = smoothed(metres);
        let ((latitude, longitude), (east, north)) = (latitude_longitude(up), east_north(up));
        let way =
            smoothed((metres + ahead_m).min(length_m)) - smoothed((metres - height_m).min(length_m - ahead_m).max(0.0));
        let heading_deg = way.dot(east).atan2(way.dot(north)).to_degrees();
        let camera = Some(Pose::new(latitude, longitude, Altitude::Ground(height_m), heading_deg, PITCH_DEG));
        KeySettings { time: SECONDS_A_KEY * f64::from(index), camera, viewpoint: None, sun: None }
    };
    Ok(PathSettings { version: None, cloud_turn: None, key: (0..=legs).map(key).collect() })
}
