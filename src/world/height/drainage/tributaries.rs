//! New streams on one level: a source at each vertex that is far from any stream, and its way down to one.
//!
//! After Gaillard et al., "Dendry: A Procedural Model for Dendritic Patterns" (I3D 2019). Sources are moved off the
//! lattice and join whichever node suits them, so nothing of the lattice's directions is left.

use glam::{DVec3, Vec2, Vec3};

use super::hydraulics::{CANYON_STEEPNESS, Catchment, Grade, MAX_SLOPE, MIN_SLOPE, canyon_wall_m};
use super::lines::{Line, Lines};
use super::provinces::Province;
use super::segment::{End, Node, Segment};
use crate::base::math::east_north;
use crate::world::height::chance::Chance;

pub const JITTER_CELLS: f64 = 0.42;
/// A source is no nearer to a stream than this many cells, and no further from the node that it joins than that.
const MIN_CELLS: f32 = 0.55;
const MAX_CELLS: f32 = 2.5;
/// A segment whose middle is further from a source is not in its way.
pub const OBSTACLE_CELLS: f32 = 3.0;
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
/// Few squares have more new streams, and few sources more obstacles.
const ROOM: usize = 48;

/// The streams round a square, flattened on to its plane, in cells.
pub struct Surroundings<'a> {
    /// The upper and lower halves of coarser segments. They are numbered in that order, and the new ones follow.
    old: &'a [&'a [Segment; 2]],
    pub new: Vec<Segment>,
    lines: Lines,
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

impl<'a> Surroundings<'a> {
    pub fn new(
        old: &'a [&'a [Segment; 2]],
        foreign_m: impl Iterator<Item = DVec3>,
        origin_m: DVec3,
        cell_m: f64,
    ) -> Self {
        let axes = <[DVec3; 2]>::from(east_north(origin_m.normalize())).map(|axis| axis / cell_m);
        let flat = |place_m| flattened(axes, place_m - origin_m);
        let turned = |heading: Vec3| flattened(axes, heading.as_dvec3()) * cell_m as f32;
        let mut lines = Lines::with_capacity(2 * old.len() + ROOM);
        for Segment { from, to, .. } in old.iter().copied().flatten() {
            let ends = [flat(from.node.place_m), flat(to.node.place_m)];
            lines.push(Line::curved(ends, [turned(from.heading), -turned(to.heading)]));
        }
        Self {
            old,
            new: Vec::with_capacity(ROOM),
            lines,
            foreign: foreign_m.map(flat).collect(),
            origin_m,
            axes,
            cell_m: cell_m as f32,
            grade: Grade::of_cell(cell_m as f32),
            targets: Vec::with_capacity(ROOM),
            obstacles: Vec::with_capacity(ROOM),
        }
    }

    fn segment(&self, index: usize) -> &Segment {
        self.old.get(index / 2).map_or_else(|| &self.new[index - 2 * self.old.len()], |pair| &pair[index % 2])
    }

    /// Adds the stream that rises at a place, if there is room for one.
    pub fn add_tributary(
        &mut self,
        place_m: DVec3,
        province: impl FnOnce() -> Province,
        mut chance: Chance,
    ) -> Option<()> {
        let source = flattened(self.axes, place_m - self.origin_m);
        let (beside, along) = self.look_round(source).map(|(index, along)| (self.segment(index), along))?;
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
        self.lines.push(Line::straight([source, self.lines.all[target].ends[0]]));

        let (trunk, cells) = (self.segment(target), self.lines.all[target].ends[0].distance(source));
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
        self.new.push(segment);
        Some(())
    }

    /// Finds the targets and obstacles of a source. Returns the nearest segment, and how far along it the source
    /// is, unless some stream is too near.
    fn look_round(&mut self, source: Vec2) -> Option<(usize, f32)> {
        // Most sources have no room, which the very nearest lines show.
        if self.lines.near(source, MIN_CELLS).any(|index| index < 2 * self.old.len()) {
            return None;
        }
        self.obstacles.clear();
        let (mut nearest, mut is_crowded) = (u64::MAX, false);
        self.lines.near(source, OBSTACLE_CELLS).for_each(|index| {
            let squared = self.lines.all[index].nearest(source).1;
            is_crowded |= squared < if index < 2 * self.old.len() { MIN_CELLS } else { MIN_NEW_CELLS }.powi(2);
            // The bits of a square are in its order.
            nearest = nearest.min(u64::from(squared.to_bits()) << 32 | index as u64);
            self.obstacles.push(index);
        });
        if is_crowded {
            return None;
        }
        let nearest = nearest as u32 as usize;
        let distances = self.obstacles.iter().map(|&index| (index, self.lines.all[index].ends[0].distance(source)));
        self.targets.clear();
        self.targets.extend(distances.filter(|&(_, cells)| cells < MAX_CELLS));
        (!self.targets.is_empty()).then(|| (nearest, self.lines.all[nearest].nearest(source).0))
    }

    /// The lowest that any stream round it allows, or else their mean, as no source lies in a pit.
    fn source_height_m(&self, province: Province, spread: f32) -> f32 {
        let slope = (spread * self.grade.slope(province)).min(MAX_SLOPE);
        let (mut lowest_m, mut mean_m, mut weights) = (f32::MAX, 0.0, 0.0);
        for &(index, cells) in &self.targets {
            let (node, length_m) = (&self.segment(index).from.node, cells * self.cell_m);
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
        for place in 0..self.targets.len() {
            let (index, cells) = self.targets[place];
            let segment = self.segment(index);
            let drop_m = bed_m - segment.from.node.bed_m;
            let leaks = lake_m.is_some_and(|lake_m| segment.from.node.water_m < lake_m);
            let worth = if index % 2 == 0 && !segment.is_head() { TO_AN_OLD_NODE } else { 1.0 };
            self.targets[place].1 =
                if drop_m > 0.0 && !leaks { worth * drop_m / (cells * cells.sqrt()) } else { -cells };
        }
        loop {
            let best = (0..self.targets.len()).max_by(|&p, &q| self.targets[p].1.total_cmp(&self.targets[q].1))?;
            let (target, _) = self.targets.swap_remove(best);
            if self.is_clear(&Line::straight([source, self.lines.all[target].ends[0]])) {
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
            None => passes(line.ends[0]) & passes(line.ends[1]) & !way.crosses(line),
        };
        // Of two sources in different squares that would go the same way, the nearer does.
        let rivals = MIN_CELLS * MIN_CELLS..source.distance_squared(mouth);
        let is_rival = |&other: &Vec2| rivals.contains(&other.distance_squared(mouth)) && !is_apart(other - mouth);
        self.obstacles.iter().all(|&index| avoids(&self.lines.all[index])) && !self.foreign.iter().any(is_rival)
    }
}

fn flattened([east, north]: [DVec3; 2], way_m: DVec3) -> Vec2 {
    Vec2::new(east.dot(way_m) as f32, north.dot(way_m) as f32)
}
