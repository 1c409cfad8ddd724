//! The ground between streams: a blend of their heights, and the distance to the nearest, from which hillsides rise.

use glam::{DVec3, Vec3};

use super::chord::{Chord, Places, least, mix, most};
use super::segment::Segment;
use crate::world::height::lanes::{Vectors, each};

/// A valley bears on the ground this many cells from its stream.
pub const REACH_CELLS: f64 = 1.6;
/// A wider floor is that of several valleys side by side.
pub const MAX_FLOOR_CELLS: f32 = 0.45;
/// A steep stream has cut this far into its valley's bottom.
const INCISION_M: f32 = 4.0;
/// How round its bottom is.
const ROUNDING_CELLS: f32 = 0.03;

#[derive(Clone, Copy)]
pub struct Valley {
    pub chord: Chord,
    length_m: f32,
    /// Each at the upper end and at the lower.
    bed_m: [f32; 2],
    floor_m: [f32; 2],
    upland: [f32; 2],
    pub lake_m: Option<f32>,
}

impl Valley {
    pub fn new(segment: &Segment, origin_m: DVec3) -> Self {
        let nodes = [segment.from.node, segment.to.node];
        let length_m = segment.length_m() as f32;
        // A tributary does not widen towards its mouth, though its river's floor is wide.
        let is_main = segment.to.catchment == nodes[1].catchment;
        let floor_m = [
            nodes[0].floor_m,
            if is_main { nodes[1].floor_m } else { nodes[1].floor_m.min(nodes[0].floor_m + length_m) },
        ];
        Self {
            chord: Chord::new(segment, origin_m),
            length_m,
            bed_m: nodes.map(|node| {
                node.bed_m + if node.water_m > node.bed_m { 0.0 } else { INCISION_M * (1.0 - node.sinuosity) }
            }),
            floor_m,
            upland: nodes.map(|node| node.upland),
            lake_m: segment.lake_m(),
        }
    }
}

/// What the valleys round each place come to.
pub struct Lie<const N: usize> {
    /// On a stream, these are its own.
    pub bed_m: [f32; N],
    pub upland: [f32; N],
    pub floor_m: [f32; N],
    /// From the edge of the nearest valley's floor. It has a crease half way between two streams.
    pub nearest_m: [f32; N],
    /// The same without the creases.
    pub rounded_m: [f32; N],
    /// Away from the streams, and of no length on a crest.
    pub away: Vectors<f32, N>,
    /// Roughly that of `bed_m`.
    pub gradient: Vectors<f32, N>,
}

/// Shepard's interpolation, with each segment weighted by the integral along it of the inverse cube of the distance. So
/// it makes no difference where a stream is cut into segments. `far_m` is the height where there is no stream at all.
/// Without `HAS_SLOPES`, `away` and `gradient` are 0, and their sums are not worked out.
#[inline(always)]
pub fn lie<const N: usize, const HAS_SLOPES: bool>(
    valleys: &[Valley],
    places: &Places<N>,
    cell_m: f32,
    far_m: &[f32; N],
) -> Lie<N> {
    const FAR_WEIGHT: f32 = 1e-5;
    let (reach_m, per_square_cell) = (REACH_CELLS as f32 * cell_m, 1.0 / (cell_m * cell_m));
    let rounding_m = ROUNDING_CELLS * cell_m;
    let (mut weights, mut beds_m) = ([FAR_WEIGHT; N], each::<_, N>(|lane| FAR_WEIGHT * far_m[lane]));
    let (mut floors_m, mut uplands, mut nearest_m) = ([0.0; N], [0.0; N], [reach_m - MAX_FLOOR_CELLS * cell_m; N]);
    // The first two give the gradient of the weights, and of the weighted heights.
    let [mut aways, mut beds_away, mut upstreams] = [Vectors::<f32, N>::zero(); 3];
    for valley in valleys {
        let groups = places.near(&valley.chord, reach_m);
        if groups.is_empty() {
            continue;
        }
        let (chord, length) = (valley.chord, valley.length_m / cell_m);
        let upstream = chord.along_m * ((valley.bed_m[1] - valley.bed_m[0]) / (valley.length_m * valley.length_m));
        for lanes in groups {
            for lane in lanes {
                let place_m = places.each_m.get::<Vec3>(lane);
                let (along, away_m) = chord.nearest(place_m);
                let (to_start_m, squared_m) = (place_m - chord.start_m, away_m.length_squared());
                let to_end =
                    |way_m: Vec3| (way_m.length_squared() * per_square_cell + ROUNDING_CELLS * ROUNDING_CELLS).sqrt();
                let (first, second) = (to_end(to_start_m), to_end(to_start_m - chord.along_m));
                let fade = most(1.0 - squared_m * (1.0 / (reach_m * reach_m)), 0.0);
                let sum = first + second;
                let weight = fade * fade * length * sum / (first * second * (sum * sum - length * length));
                let (bed_m, floor_m) = (mix(valley.bed_m, along), mix(valley.floor_m, along));
                weights[lane] += weight;
                beds_m[lane] += weight * bed_m;
                uplands[lane] += weight * mix(valley.upland, along);
                floors_m[lane] += weight * floor_m;
                if HAS_SLOPES {
                    let away = away_m * (weight / (squared_m + rounding_m * rounding_m));
                    aways.set(lane, aways.get::<Vec3>(lane) + away);
                    beds_away.set(lane, beds_away.get::<Vec3>(lane) + (bed_m - far_m[lane]) * away);
                    upstreams.set(lane, upstreams.get::<Vec3>(lane) + weight * upstream);
                }
                nearest_m[lane] = least(nearest_m[lane], squared_m.sqrt() - least(floor_m, MAX_FLOOR_CELLS * cell_m));
            }
        }
    }
    let shares: [_; N] = each(|lane| 1.0 / weights[lane]);
    // Beside one straight stream, the weight is one over the square of the distance.
    let distances_m: [_; N] = each(|lane| cell_m * (shares[lane] / (1.0 + 0.8 * shares[lane])).sqrt());
    Lie {
        bed_m: each(|lane| beds_m[lane] * shares[lane]),
        upland: each(|lane| uplands[lane] * shares[lane]),
        floor_m: each(|lane| floors_m[lane] * shares[lane]),
        nearest_m: each(|lane| most(nearest_m[lane], 0.0)),
        rounded_m: each(|lane| most(distances_m[lane] - rounding_m - floors_m[lane] * shares[lane], 0.0)),
        away: Vectors::each(|lane| aways.get::<Vec3>(lane) * (shares[lane] * distances_m[lane])),
        gradient: Vectors::each(|lane| {
            let across =
                (beds_m[lane] * shares[lane] - far_m[lane]) * aways.get::<Vec3>(lane) - beds_away.get::<Vec3>(lane);
            (upstreams.get::<Vec3>(lane) + 2.5 * across) * shares[lane]
        }),
    }
}
