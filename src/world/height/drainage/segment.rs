//! A piece of a stream, and how it becomes two on the next level: with a bend, a meander or a lake.

use arrayvec::ArrayVec;
use glam::{DVec3, Vec3};

use super::chord::mix;
use super::hydraulics::Catchment;
use super::provinces::Province;
use crate::base::math::smoothstep;
use crate::world::height::chance::Chance;

/// How far a segment's middle is moved aside, at most, as a share of its length.
const BEND: f32 = 0.17;
/// At these slopes it is half of that: within a valley, and for the valley itself.
const STRAIGHTENING_SLOPE: [f32; 2] = [0.15, 0.5];
/// No middle is moved further than this many cells from its chord.
pub const MAX_BEND_CELLS: f64 = 1.0;
/// The same before a river meanders, which keeps it clear of its neighbours however long its segments are.
const MAX_VALLEY_BEND_CELLS: f64 = 0.3;
/// Meanders are 10 to 14 widths long (Leopold and Wolman, 1960). They are made where a cell is this many to twice that.
const MEANDER_WIDTHS: f32 = 5.0;
/// At this slope they are half as wide.
const MEANDER_SLOPE: f32 = 0.02;
const MEANDER_RAD: [f32; 2] = [-0.1, 1.6];
/// The most that `End::breadth` and `End::bar` are.
pub const MAX_BREADTH: f32 = 1.3;
const BAR_PER_BEND: f32 = 1.6;
const MAX_BAR: f32 = 0.55;
/// A shorter segment keeps to its valley, which is no longer halved with it.
const STEADY_M: f32 = 400.0;
const SMOOTH_WIDTHS: f64 = 0.6;
/// A stream falls no further than this over the width of its floor.
const FLOOR_FALL_M: f32 = 12.0;
/// The cells between which lakes are made.
const LAKE_CELLS_M: [f32; 2] = [400.0, 20e3];

/// A place where segments meet. It stays as it is on all finer levels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Node {
    pub place_m: DVec3,
    pub bed_m: f32,
    /// It never rises downstream. It is above the bed in a lake, and nowhere else.
    pub water_m: f32,
    /// How far the level floor of a valley reaches from it.
    pub floor_m: f32,
    /// Of the main stream through it.
    pub catchment: Catchment,
    /// How many levels of tributaries it lies above the great rivers. Land is drier the higher this is.
    pub upland: f32,
    /// From 0 where its stream is too steep to meander, to 1 on a plain.
    pub sinuosity: f32,
    pub bits: u32,
}

impl Node {
    /// As much of a floor as can be level beside a stream that has a slope.
    pub fn level_floor_m(floor_m: f32, slope: f32) -> f32 {
        floor_m.min(FLOOR_FALL_M / slope.max(1e-6))
    }

    pub fn sinuosity(slope: f32) -> f32 {
        0.15 / (1.0 + slope / STRAIGHTENING_SLOPE[0]) + 0.85 / (1.0 + slope / MEANDER_SLOPE)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct End {
    pub node: Node,
    /// The segment's own, which at a tributary's mouth is less than the node's.
    pub catchment: Catchment,
    /// The unit tangent.
    pub heading: Vec3,
    /// A factor on the width, which varies along a river.
    pub breadth: f32,
    /// The width of the point bar on the left, as a share of the river's. If negative, it is on the right.
    pub bar: f32,
}

/// Water runs from one end to the other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    pub from: End,
    pub to: End,
    /// If its upper end was a source, how far its middle sags below its chord, as a share of half its fall. Else 0.
    pub concavity: f32,
    /// The chance of a lake, each time that it is split.
    pub lakes: f32,
}

impl Segment {
    pub fn lake_chance(province: Province) -> f32 {
        0.02 * province.runoff().min(1.0) * (1.0 - province.plateau)
    }

    /// A canyon ends in an amphitheatre.
    pub fn head_concavity(province: Province) -> f32 {
        0.25 + 0.55 * province.plateau
    }

    /// Finer streams may since have joined it there.
    pub fn is_head(&self) -> bool {
        self.concavity > 0.0
    }

    pub fn middle_m(&self) -> DVec3 {
        0.5 * (self.from.node.place_m + self.to.node.place_m)
    }

    pub fn length_m(&self) -> f64 {
        self.from.node.place_m.distance(self.to.node.place_m)
    }

    /// The level of the lake that some of it is in.
    pub fn lake_m(&self) -> Option<f32> {
        let is_under = |node: &Node| node.water_m > node.bed_m;
        (is_under(&self.from.node) || is_under(&self.to.node)).then_some(self.to.node.water_m)
    }

    /// The upper half and the lower, on a level whose cells are `cell_m` across.
    pub fn halves(&self, cell_m: f64) -> [Self; 2] {
        let (from, to) = (self.from.meandering(cell_m, 1.0), self.to.meandering(cell_m, 1.0));
        let mut chance = Chance::new(from.node.bits ^ to.node.bits.rotate_left(13));
        let catchment = from.catchment.plus(to.catchment).scaled(0.5);
        let (place_m, heading) = self.middle(cell_m, catchment.bed_width_m(), &mut chance);
        let (upper, lower, length_m) = (from.node, to.node, self.length_m() as f32);

        // A stream is level where it crosses the floor of a larger one, and steepest near its head.
        let crossing_m = (lower.floor_m - upper.floor_m).max(0.0).min(0.98 * length_m);
        let share = ((0.5 * length_m - crossing_m) / (length_m - crossing_m)).max(0.03);
        let uneven = if self.is_head() { -self.concavity } else { 0.3 * chance.signed() };
        let share = share * if length_m > STEADY_M { 1.0 + uneven } else { 1.0 };
        let slope = (upper.water_m - lower.water_m) / length_m;
        let is_main = to.catchment == lower.catchment;
        let floor_m = if is_main { 0.5 * (upper.floor_m + lower.floor_m) } else { upper.floor_m };
        let mut node = Node {
            place_m,
            bed_m: lower.bed_m + share * (upper.bed_m - lower.bed_m),
            water_m: 0.0,
            floor_m: Node::level_floor_m(floor_m * (1.0 + 0.25 * chance.signed()), slope)
                .max(lower.floor_m - 0.5 * length_m),
            catchment,
            upland: lower.upland + share * (upper.upland - lower.upland),
            sinuosity: Node::sinuosity(slope),
            bits: chance.bits(),
        };
        let holds_a_lake = (LAKE_CELLS_M[0]..LAKE_CELLS_M[1]).contains(&(cell_m as f32))
            && self.lake_m().is_none()
            && !self.is_head()
            && is_main
            && lower.bed_m > 5.0
            && upper.bed_m - lower.bed_m < 0.06 * length_m
            && catchment.width_m() > 1.0
            && 30.0 * catchment.width_m() < length_m;
        if holds_a_lake && chance.share() < self.lakes {
            node.bed_m = lower.water_m - (3.0 + 0.002 * length_m + 0.4 * (upper.bed_m - lower.bed_m));
            node.floor_m = node.floor_m.max(length_m * (0.06 + 0.14 * chance.share()));
        }
        node.water_m = node.bed_m.max(lower.water_m).min(upper.water_m);
        let widths = length_m / catchment.bed_width_m().max(0.3);
        let varies = (smoothstep(0.7, 3.0, widths.into()) * smoothstep(40.0, 10.0, widths.into())) as f32;
        // Gravel gathers on the inside of a bend.
        let turn = from.heading.cross(to.heading).dot(place_m.normalize().as_vec3());
        let middle = End {
            breadth: (0.5 * (from.breadth + to.breadth) + 0.16 * varies * chance.signed()).clamp(0.6, MAX_BREADTH),
            bar: (0.5 * (from.bar + to.bar) + varies * BAR_PER_BEND * turn / widths).clamp(-MAX_BAR, MAX_BAR),
            ..End::new(node, catchment, heading)
        };
        let middle = middle.meandering(cell_m, -1.0);
        [Self { from, to: middle, ..*self }, Self { from: middle, to, concavity: 0.0, ..*self }]
    }

    /// Its halves, unless it is so short beside its width that it is smooth already.
    pub fn finer_channel(&self, cell_m: f64) -> ArrayVec<Self, 2> {
        let is_smooth = self.length_m() < SMOOTH_WIDTHS * f64::from(self.to.catchment.bed_width_m());
        if is_smooth { [*self].into_iter().collect() } else { self.halves(cell_m).into() }
    }

    /// On a cubic that runs along both headings, and then moved by chance: the place, and the heading there.
    fn middle(&self, cell_m: f64, width_m: f32, chance: &mut Chance) -> (DVec3, Vec3) {
        let (start_m, end_m) = (self.from.node.place_m, self.to.node.place_m);
        let (chord_m, radius_m) = ((end_m - start_m).as_vec3(), start_m.length());
        let (length_m, [leaving, arriving]) = (chord_m.length(), [self.from.heading, self.to.heading]);
        // Tangents this long make a circular arc.
        let tangent_m = length_m * 2.0 / (1.0 + (0.5 * (leaving + arriving).dot(chord_m) / length_m).max(0.0));
        let aside_m = (start_m / radius_m).as_vec3().cross(chord_m);
        // A river does not turn within a few of its widths, nor a brook climb out of its valley.
        let slope = (self.from.node.water_m - self.to.node.water_m) / length_m;
        let free = smoothstep(4.0, 11.0, (length_m / width_m.max(0.3)).into()) as f32
            / (1.0 + slope / STRAIGHTENING_SLOPE[usize::from(length_m > STEADY_M)]);
        let room_m =
            if length_m > STEADY_M { length_m } else { length_m.min(3.0 * self.from.node.floor_m + 0.15 * length_m) };
        let max_cells =
            if cell_m as f32 > 2.0 * MEANDER_WIDTHS * width_m { MAX_VALLEY_BEND_CELLS } else { MAX_BEND_CELLS };
        let by_chance_m =
            free * room_m / length_m * (BEND * chance.signed() * aside_m + 0.08 * chance.signed() * chord_m);
        let moved_m =
            (tangent_m / 8.0 * (leaving - arriving) + by_chance_m).clamp_length_max((max_cells * cell_m) as f32);
        let heading = 1.5 * chord_m - 0.25 * tangent_m * (leaving + arriving) + 0.3 * free * chance.signed() * aside_m;
        ((self.middle_m() + moved_m.as_dvec3()).normalize() * radius_m, heading.normalize_or(leaving))
    }
}

impl End {
    pub fn new(node: Node, catchment: Catchment, heading: Vec3) -> Self {
        Self { node, catchment, heading, breadth: 1.0, bar: 0.0 }
    }

    /// Old nodes turn one way and new ones the other, which makes a sine-generated curve (Langbein and Leopold, 1966).
    /// The turn is the node's, so tributaries turn with their river.
    fn meandering(self, cell_m: f64, way: f32) -> Self {
        let Node { place_m, catchment, sinuosity, bits, .. } = self.node;
        let width_m = catchment.bed_width_m();
        if !(MEANDER_WIDTHS * width_m..2.0 * MEANDER_WIDTHS * width_m).contains(&(cell_m as f32)) {
            return self;
        }
        let (sin, cos) = libm::sincosf(way * sinuosity * mix(MEANDER_RAD, Chance::new(bits).share()));
        Self { heading: cos * self.heading + sin * place_m.normalize().as_vec3().cross(self.heading), ..self }
    }
}
