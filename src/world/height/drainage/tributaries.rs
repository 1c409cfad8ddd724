//! New streams on one level: a source at each vertex that is far from any stream, and its way down to one.
//!
//! After Gaillard et al., "Dendry: A Procedural Model for Dendritic Patterns" (I3D 2019). Sources are moved off the
//! lattice and join whichever node suits them, so nothing of the lattice's directions is left.

use glam::{DVec3, Vec2};

use super::chance::Chance;
use super::hydraulics::{Catchment, MAX_SLOPE, MIN_SLOPE, slope_factor};
use super::provinces::Province;
use super::segment::{End, Node, Segment};
use crate::base::math::east_north;

pub const JITTER_CELLS: f64 = 0.45;
/// A source is no nearer to a stream than this many cells, and no further from the node that it joins than that.
const MIN_CELLS: f32 = 0.55;
pub const MAX_CELLS: f32 = 2.6;
/// A new stream keeps this many cells from the nodes that it passes.
const CLEARANCE_CELLS: f32 = 0.3;

/// The streams round a square, flattened on to its plane, in cells.
pub struct Surroundings<'a> {
    segments: &'a [Segment],
    ends: Vec<[Vec2; 2]>,
    origin_m: DVec3,
    axes: [DVec3; 2],
    cell_m: f32,
    slope_factor: f32,
    /// Those near the source in hand, with their distances.
    near: Vec<(usize, f32)>,
}

impl<'a> Surroundings<'a> {
    pub fn new(segments: &'a [Segment], origin_m: DVec3, cell_m: f64) -> Self {
        let axes = <[DVec3; 2]>::from(east_north(origin_m.normalize())).map(|axis| axis / cell_m);
        let slope_factor = slope_factor((1e-6 * cell_m * cell_m) as f32);
        let mut flattened =
            Self { segments, ends: Vec::new(), origin_m, axes, cell_m: cell_m as f32, slope_factor, near: Vec::new() };
        flattened.ends =
            segments.iter().map(|it| [it.from, it.to].map(|end| flattened.flat(end.node.place_m))).collect();
        flattened
    }

    fn flat(&self, place_m: DVec3) -> Vec2 {
        Vec2::from_array(self.axes.map(|axis| axis.dot(place_m - self.origin_m) as f32))
    }

    /// The stream that rises at a place, if there is room for one.
    pub fn tributary(
        &mut self,
        place_m: DVec3,
        province: impl FnOnce() -> Province,
        mut chance: Chance,
    ) -> Option<Segment> {
        let source = self.flat(place_m);
        self.near.clear();
        let within = |&(_, ends): &(usize, &[Vec2; 2])| ends[0].distance_squared(source) < MAX_CELLS * MAX_CELLS;
        self.near.extend(
            self.ends.iter().enumerate().filter(within).map(|(index, &ends)| (index, nearest_on(ends, source).1)),
        );
        let &(nearest, nearest_cells) = self.near.iter().min_by(|p, q| p.1.total_cmp(&q.1))?;
        if nearest_cells < MIN_CELLS {
            return None;
        }
        let province = province();
        let steepness = province.steepness * (1.0 + 0.35 * chance.signed());
        let rise_m = |node: &Node, cells: f32| {
            let (length_m, slope) = (cells * self.cell_m, (steepness * self.slope_factor).min(MAX_SLOPE));
            let beyond_floor_m = (length_m - node.floor_m).max(0.0);
            let graded_m = node.bed_m + MIN_SLOPE * length_m + slope * beyond_floor_m;
            graded_m + canyon_wall_m(province, graded_m, 0.5 * (1e3 / self.cell_m).min(1.0).powf(0.3) * beyond_floor_m)
        };
        let (mut lowest_m, mut mean_m, mut weights) = (f32::MAX, 0.0, 0.0);
        for &(index, _) in &self.near {
            let (node, cells) = (&self.segments[index].from.node, self.ends[index][0].distance(source));
            let weight = (1.0 / cells - 1.0 / MAX_CELLS).powi(3) + 1e-9;
            (lowest_m, mean_m, weights) =
                (lowest_m.min(rise_m(node, cells)), mean_m + weight * node.bed_m, weights + weight);
        }
        let mut bed_m = lowest_m.max(mean_m / weights);
        // No river is left on a shelf above the land beside it, and no lake leaks.
        let beside = &self.segments[nearest];
        if beside.to.catchment.bed_width_m() > 0.0 {
            let along = nearest_on(self.ends[nearest], source).0;
            bed_m = bed_m.max(beside.from.node.bed_m + along * (beside.to.node.bed_m - beside.from.node.bed_m));
        }
        let target = self.way_down(source, bed_m, beside.lake_m().filter(|&lake_m| bed_m < lake_m))?;

        let (trunk, cells) = (&self.segments[target], self.ends[target][0].distance(source));
        let (mouth, length_m) = (trunk.from.node, cells * self.cell_m);
        let bed_m = bed_m.max(mouth.bed_m + MIN_SLOPE * length_m);
        // Above a spring, a valley is dry.
        let catchment = match trunk.is_head {
            true => Catchment::default(),
            false => Catchment::new(1.2e-6 * length_m * self.cell_m, province).min(mouth.catchment),
        };
        let floor_m = catchment.floor_m(province).max(mouth.floor_m - length_m);
        let node = Node {
            place_m,
            bed_m,
            water_m: bed_m.max(mouth.water_m),
            floor_m,
            catchment: catchment.scaled(0.4),
            upland: mouth.upland + (cells - mouth.floor_m / self.cell_m).clamp(0.0, 1.3),
            bits: chance.bits(),
        };
        let straight = (mouth.place_m - place_m).normalize().as_vec3();
        let aside = place_m.normalize().as_vec3().cross(straight);
        Some(Segment {
            from: End {
                node,
                catchment: node.catchment,
                heading: (straight + 0.5 * chance.signed() * aside).normalize(),
            },
            to: End { node: mouth, catchment, heading: (straight + 0.35 * trunk.from.heading).normalize() },
            is_head: true,
            lakes: Segment::lake_chance(province),
        })
    }

    /// The segment whose upper node is the steepest way down from a source, without crossing another stream.
    fn way_down(&mut self, source: Vec2, bed_m: f32, lake_m: Option<f32>) -> Option<usize> {
        // The distances are done with, and make way for scores.
        for (index, score) in &mut self.near {
            let (segment, cells) = (&self.segments[*index], self.ends[*index][0].distance(source));
            let drop_m = bed_m - segment.from.node.bed_m;
            let leaks = lake_m.is_some_and(|lake_m| segment.from.node.water_m < lake_m);
            *score = match drop_m > 0.0 && !leaks {
                true => {
                    drop_m / (cells * cells.sqrt())
                        * if segment.is_head { 0.45 } else { 1.0 }
                        * if *index % 2 == 0 { 0.55 } else { 1.0 }
                }
                false => -cells,
            };
        }
        self.near.sort_unstable_by(|p, q| q.1.total_cmp(&p.1));
        self.near.iter().map(|&(index, _)| index).find(|&target| {
            let way = [source, self.ends[target][0]];
            self.near.iter().all(|&(other, _)| {
                let ends = self.ends[other];
                let is_clear =
                    |end: Vec2| end.distance_squared(way[1]) < 0.16 || nearest_on(way, end).1 > CLEARANCE_CELLS;
                is_clear(ends[0]) && (ends.contains(&way[1]) || !cross(way, ends))
            })
        })
    }
}

/// How much further the ground rises on a plateau: steeply, until it reaches the top.
#[inline(always)]
pub fn canyon_wall_m(province: Province, ground_m: f32, wall_m: f32) -> f32 {
    province.plateau * wall_m.min(province.upland_m - ground_m).max(0.0)
}

/// How far along a line its nearest point to a place is, and the distance to that.
fn nearest_on([start, end]: [Vec2; 2], place: Vec2) -> (f32, f32) {
    let along = ((place - start).dot(end - start) / (end - start).length_squared()).clamp(0.0, 1.0);
    (along, start.lerp(end, along).distance(place))
}

fn cross(first: [Vec2; 2], second: [Vec2; 2]) -> bool {
    let straddles = |[start, end]: [Vec2; 2], [p, q]: [Vec2; 2]| {
        (end - start).perp_dot(p - start) * (end - start).perp_dot(q - start) < 0.0
    };
    straddles(first, second) && straddles(second, first)
}
