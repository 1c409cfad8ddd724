//! New streams on one level: a source at each vertex that is far from any stream, and its way down to one.
//!
//! After Gaillard et al., "Dendry: A Procedural Model for Dendritic Patterns" (I3D 2019). Sources are moved off the
//! lattice and join whichever node suits them, so nothing of the lattice's directions is left.

use glam::{DVec3, Vec2, Vec3};

use super::chance::Chance;
use super::chord::{least, most};
use super::hydraulics::{CANYON_STEEPNESS, Catchment, Grade, MAX_SLOPE, MIN_SLOPE, canyon_wall_m};
use super::provinces::Province;
use super::segment::{End, Node, Segment};
use crate::base::math::east_north;

pub const JITTER_CELLS: f64 = 0.42;
/// A source is no nearer to a stream than this many cells, and no further from the node that it joins than that.
const MIN_CELLS: f32 = 0.55;
pub const MAX_CELLS: f32 = 2.5;
/// The same from another stream of its own level.
const MIN_NEW_CELLS: f32 = 0.45;
/// A new stream keeps this many cells from the others, which leaves them all room to bend.
const CLEARANCE_CELLS: f32 = 0.38;
/// Of the least angle between two streams at a confluence.
const CONFLUENCE_COSINE: f32 = 0.74;
/// A steep way down is worth this much less if it ends at an older node, where others may end.
const TO_AN_OLD_NODE: f32 = 0.6;
/// A narrower stream is a mountain brook, which may well hang above a deeper valley.
const MIN_RIVER_M: f32 = 2.5;
/// How much steeper or gentler one stream is than its province.
const STEEPNESS_SPREAD: f32 = 0.35;
/// A stream drains about this many cells for each cell of its length, and its source this share of that.
const CATCHMENT_CELLS: f32 = 1.2;
const SOURCE_SHARE: f32 = 0.3;

/// A segment on the plane.
#[derive(Clone, Copy)]
struct Line {
    ends: [Vec2; 2],
    /// One over the square of its length.
    inverse_square: f32,
    /// The unit way that it sets off from each end.
    setting_off: [Vec2; 2],
}

impl Line {
    fn straight(ends @ [start, end]: [Vec2; 2]) -> Self {
        let inverse_square = start.distance_squared(end).recip();
        let heading = (end - start) * inverse_square.sqrt();
        Self { ends, inverse_square, setting_off: [heading, -heading] }
    }

    /// How far along it the nearest point to a place is, and the square of the distance to that.
    fn nearest(&self, place: Vec2) -> (f32, f32) {
        let (whole, way) = (self.ends[1] - self.ends[0], place - self.ends[0]);
        let along = least(most(way.dot(whole) * self.inverse_square, 0.0), 1.0);
        (along, way.distance_squared(along * whole))
    }

    fn straddles(&self, other: &Self) -> bool {
        let side = |place: Vec2| (self.ends[1] - self.ends[0]).perp_dot(place - self.ends[0]);
        side(other.ends[0]) * side(other.ends[1]) < 0.0
    }
}

/// The streams round a square, flattened on to its plane, in cells.
pub struct Surroundings {
    /// The `old` ones are in pairs, the upper half of a coarser segment and then the lower. The new ones follow.
    segments: Vec<Segment>,
    old: usize,
    lines: Vec<Line>,
    /// The sources of other squares, whose streams are not known here.
    foreign: Vec<Vec2>,
    origin_m: DVec3,
    axes: [DVec3; 2],
    cell_m: f32,
    grade: Grade,
    /// The segments that the source in hand could join, and what it must keep clear of.
    targets: Vec<(usize, f32)>,
    obstacles: Vec<usize>,
}

impl Surroundings {
    pub fn new(segments: Vec<Segment>, foreign_m: impl Iterator<Item = DVec3>, origin_m: DVec3, cell_m: f64) -> Self {
        let axes = <[DVec3; 2]>::from(east_north(origin_m.normalize())).map(|axis| axis / cell_m);
        let flat = |place_m| flattened(axes, place_m - origin_m);
        let turned = |heading: Vec3| flattened(axes, heading.as_dvec3()) * cell_m as f32;
        let line = |Segment { from, to, .. }: &Segment| Line {
            setting_off: [turned(from.heading), -turned(to.heading)],
            ..Line::straight([flat(from.node.place_m), flat(to.node.place_m)])
        };
        Self {
            lines: segments.iter().map(line).collect(),
            old: segments.len(),
            segments,
            foreign: foreign_m.map(flat).collect(),
            origin_m,
            axes,
            cell_m: cell_m as f32,
            grade: Grade::of_cell(cell_m as f32),
            targets: Vec::new(),
            obstacles: Vec::new(),
        }
    }

    /// The stream that rises at a place, if there is room for one.
    pub fn tributary(
        &mut self,
        place_m: DVec3,
        province: impl FnOnce() -> Province,
        mut chance: Chance,
    ) -> Option<Segment> {
        let source = flattened(self.axes, place_m - self.origin_m);
        let (beside, along) = self.look_round(source)?;
        let province = province();
        let bed_m = self.source_height_m(province, 1.0 + STEEPNESS_SPREAD * chance.signed());
        // No river is left on a shelf above the land beside it, and no lake leaks.
        let shelf_m = beside.from.node.bed_m + along * (beside.to.node.bed_m - beside.from.node.bed_m);
        let bed_m = if !beside.is_head() && beside.to.catchment.bed_width_m() > MIN_RIVER_M {
            bed_m.max(shelf_m)
        } else {
            bed_m
        };
        let target = self.way_down(source, bed_m, beside.lake_m().filter(|&lake_m| bed_m < lake_m))?;
        self.lines.push(Line::straight([source, self.lines[target].ends[0]]));

        let (trunk, cells) = (&self.segments[target], self.lines[target].ends[0].distance(source));
        let (mouth, length_m) = (trunk.from.node, cells * self.cell_m);
        let bed_m = bed_m.max(mouth.bed_m + MIN_SLOPE * length_m);
        let own = Catchment::new(1e-6 * CATCHMENT_CELLS * length_m * self.cell_m, province);
        // It is no larger than what it joins, unless that is the sea.
        let catchment = if mouth.water_m > 0.0 { own.min(mouth.catchment) } else { own };
        let slope = (bed_m - mouth.water_m).max(0.0) / length_m;
        let node = Node {
            place_m,
            bed_m,
            water_m: bed_m.max(mouth.water_m),
            floor_m: Node::level_floor_m(catchment.floor_m(province).max(mouth.floor_m - length_m), slope),
            catchment: catchment.scaled(SOURCE_SHARE),
            upland: mouth.upland + (cells - mouth.floor_m / self.cell_m).clamp(0.0, 1.3),
            sinuosity: Node::sinuosity(slope),
            bits: chance.bits(),
        };
        let straight = (mouth.place_m - place_m).normalize().as_vec3();
        let swerve = 0.3 * chance.signed() * place_m.normalize().as_vec3().cross(straight);
        let segment = Segment {
            from: End::new(node, node.catchment, (straight + swerve).normalize()),
            to: End::new(mouth, catchment, straight),
            concavity: Segment::head_concavity(province),
            lakes: Segment::lake_chance(province),
        };
        self.segments.push(segment);
        Some(segment)
    }

    /// Finds the targets and obstacles of a source. Returns the nearest segment, and how far along it the source
    /// is, unless some stream is too near.
    fn look_round(&mut self, source: Vec2) -> Option<(Segment, f32)> {
        // Without branches, which a processor could not predict here.
        self.obstacles.resize(self.lines.len() + 1, 0);
        let (mut count, mut nearest) = (0, (f32::MAX, 0));
        for (index, line) in self.lines.iter().enumerate() {
            self.obstacles[count] = index;
            count +=
                usize::from(source.distance_squared(0.5 * (line.ends[0] + line.ends[1])) < (MAX_CELLS + 0.5).powi(2));
        }
        self.obstacles.truncate(count);
        for &index in &self.obstacles {
            let (squared, is_old) = (self.lines[index].nearest(source).1, index < self.old);
            if squared < if is_old { MIN_CELLS * MIN_CELLS } else { MIN_NEW_CELLS * MIN_NEW_CELLS } {
                return None;
            }
            nearest = if squared < nearest.0 { (squared, index) } else { nearest };
        }
        let distances = self.obstacles.iter().map(|&index| (index, self.lines[index].ends[0].distance(source)));
        self.targets.clear();
        self.targets.extend(distances.filter(|&(_, cells)| cells < MAX_CELLS));
        (!self.targets.is_empty()).then(|| (self.segments[nearest.1], self.lines[nearest.1].nearest(source).0))
    }

    /// The lowest that any stream round it allows, or else their mean, as no source lies in a pit.
    fn source_height_m(&self, province: Province, spread: f32) -> f32 {
        let slope = (spread * self.grade.slope(province)).min(MAX_SLOPE);
        let (mut lowest_m, mut mean_m, mut weights) = (f32::MAX, 0.0, 0.0);
        for &(index, cells) in &self.targets {
            let (node, length_m) = (&self.segments[index].from.node, cells * self.cell_m);
            let beyond_floor_m = (length_m - node.floor_m).max(0.0);
            let graded_m = node.bed_m + MIN_SLOPE * length_m + slope * beyond_floor_m;
            lowest_m = lowest_m.min(
                graded_m
                    + canyon_wall_m(province, graded_m, spread * CANYON_STEEPNESS * self.grade.0[0] * beyond_floor_m),
            );
            let weight = (1.0 / cells - 1.0 / MAX_CELLS).powi(2) + 1e-9;
            (mean_m, weights) = (mean_m + weight * node.bed_m, weights + weight);
        }
        lowest_m.max(mean_m / weights)
    }

    /// The segment whose upper node is the steepest way down from a source that is clear of other streams.
    fn way_down(&mut self, source: Vec2, bed_m: f32, lake_m: Option<f32>) -> Option<usize> {
        // The distances are done with, and make way for scores.
        for (index, score) in &mut self.targets {
            let (segment, cells) = (&self.segments[*index], *score);
            let drop_m = bed_m - segment.from.node.bed_m;
            let leaks = lake_m.is_some_and(|lake_m| segment.from.node.water_m < lake_m);
            let worth = if *index % 2 == 0 && !segment.is_head() { TO_AN_OLD_NODE } else { 1.0 };
            *score = if drop_m > 0.0 && !leaks { worth * drop_m / (cells * cells.sqrt()) } else { -cells };
        }
        loop {
            let best = (0..self.targets.len()).max_by(|&p, &q| self.targets[p].1.total_cmp(&self.targets[q].1))?;
            let (target, _) = self.targets.swap_remove(best);
            if self.is_clear(&Line::straight([source, self.lines[target].ends[0]])) {
                return Some(target);
            }
        }
    }

    fn is_clear(&self, way: &Line) -> bool {
        let ([source, mouth], back) = (way.ends, way.setting_off[1]);
        let is_apart = |away: Vec2| {
            let ahead = away.dot(back);
            (ahead < 0.0) | (ahead * ahead < CONFLUENCE_COSINE * CONFLUENCE_COSINE * away.length_squared())
        };
        let passes = |place: Vec2| is_apart(place - mouth) | (way.nearest(place).1 > CLEARANCE_CELLS * CLEARANCE_CELLS);
        let avoids = |line: &Line| match line.ends.iter().position(|&end| end == mouth) {
            Some(shared) => is_apart(line.ends[1 - shared] - mouth) & is_apart(line.setting_off[shared]),
            None => passes(line.ends[0]) & passes(line.ends[1]) & !(way.straddles(line) & line.straddles(way)),
        };
        // Of two sources in different squares that would go the same way, the nearer does.
        let rivals = MIN_CELLS * MIN_CELLS..source.distance_squared(mouth);
        let is_rival = |&other: &Vec2| rivals.contains(&other.distance_squared(mouth)) && !is_apart(other - mouth);
        self.obstacles.iter().all(|&index| avoids(&self.lines[index])) && !self.foreign.iter().any(is_rival)
    }
}

fn flattened([east, north]: [DVec3; 2], way_m: DVec3) -> Vec2 {
    Vec2::new(east.dot(way_m) as f32, north.dot(way_m) as f32)
}
