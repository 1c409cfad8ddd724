//! The streams of every level, grown square by square as they are asked for.
//!
//! Each level halves the segments of the one above, and adds tributaries between them. A segment belongs to one square,
//! and a square's follow from those of the coarser squares that touch it. So they do not depend on who asks.

use std::sync::Arc;

use arrayvec::ArrayVec;
use glam::{DVec2, IVec2, ivec2};

use super::basins::Basins;
use super::cache::{Bytes, Cache};
use super::nodes::NodeId;
use super::outline::Outline;
use super::provinces::{PackedProvince, Province};
use super::segment::Segment;
use super::tributaries::{JITTER_CELLS, OBSTACLE_CELLS, Surroundings};
use crate::lattice::{Square, Vertex, locate_from, typical_edge};
use crate::world::height::chance::Chance;

/// A square of the network is 2 to this power cells across. Its streams are of its own level plus this.
pub const SQUARE_SHIFT: u32 = 3;
/// Streams stop branching on the first level whose cells are no larger.
const HILLSIDE_M: f64 = 1100.0;
const STREAMS_BYTES: usize = 10 << 20;
const HALVES_BYTES: usize = 3 << 20;

/// A square's segments. The first `inherited` are halves of coarser ones, and the rest are new.
pub struct Streams {
    pub segments: Box<[Segment]>,
    pub inherited: usize,
}

impl Bytes for Streams {
    fn bytes(&self) -> usize {
        size_of_val(&*self.segments)
    }
}

/// The upper and lower half of each of a square's segments. The sixteen finer squares that touch it all need some.
struct Halves(Box<[[Segment; 2]]>);

impl Bytes for Halves {
    fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

pub struct Network {
    pub radius_m: f64,
    pub basins: Basins,
    pub provinces: Vec<PackedProvince>,
    /// The last level that has new streams.
    pub last_level: u32,
    salt: u32,
    streams: Cache<Streams>,
    halves: Cache<Halves>,
}

impl Network {
    pub fn new(radius_m: f64, basins: Basins, provinces: Vec<PackedProvince>, salt: u32) -> Self {
        let last_level = (radius_m * typical_edge(0) / HILLSIDE_M).log2().ceil() as u32;
        let (streams, halves) = (Cache::new(STREAMS_BYTES), Cache::new(HALVES_BYTES));
        Self { radius_m, basins, provinces, last_level, salt, streams, halves }
    }

    #[cfg(test)]
    pub fn max_bytes(&self) -> usize {
        size_of_val(&self.basins.all[..]) + size_of_val(&self.provinces[..]) + STREAMS_BYTES + HALVES_BYTES
    }

    pub fn first_level(&self) -> u32 {
        self.basins.nodes.level
    }

    pub fn cell_m(&self, level: u32) -> f64 {
        self.radius_m * typical_edge(level)
    }

    pub fn province_of(&self, id: NodeId) -> Province {
        Province::unpacked(&self.provinces[id as usize])
    }

    pub fn province_at(&self, rhombus: u32, place: DVec2) -> Province {
        let (corners, weights) = self.basins.nodes.triangle(rhombus, place);
        Province::blend(&corners.map(|corner| self.province_of(self.basins.nodes.id(corner))), weights)
    }

    pub fn streams(&self, square: Square) -> Arc<Streams> {
        self.streams.get(square, || match square.level + SQUARE_SHIFT == self.first_level() {
            true => self.great_rivers(square),
            false => self.grown(square),
        })
    }

    fn great_rivers(&self, square: Square) -> Streams {
        let ids = own_vertices(square).map(|vertex| self.basins.nodes.id(vertex));
        Streams {
            segments: ids.filter_map(|id| self.basins.segment(id, |id| self.province_of(id))).collect(),
            inherited: 0,
        }
    }

    fn halves(&self, square: Square) -> Arc<Halves> {
        let cell_m = self.cell_m(square.level + SQUARE_SHIFT + 1);
        self.halves.get(square, || Halves(self.streams(square).segments.iter().map(|it| it.halves(cell_m)).collect()))
    }

    fn grown(&self, square: Square) -> Streams {
        let (level, outline) = (square.level + SQUARE_SHIFT, Outline::new(square, self.radius_m));
        let cell_m = self.cell_m(level);
        let coarser = ArrayVec::<_, 5>::from_iter(square.coarser_around().into_iter().map(|it| self.halves(it)));
        let (mut around, margin_m) = (Vec::with_capacity(128), (f64::from(OBSTACLE_CELLS) + JITTER_CELLS) * cell_m);
        for halves in &coarser {
            around.extend(halves.0.iter().filter(|pair| pair.iter().any(|half| outline.is_within(half, margin_m))));
        }
        let is_own = |segment: &&Segment| {
            let middle_m = segment.middle_m();
            outline.distance_m(middle_m) < 1e-3 * cell_m && {
                let (rhombus, place) = locate_from(square.rhombus, middle_m.normalize());
                Square::holding(rhombus, place, square.level) == square
            }
        };
        let source = |vertex: Vertex| {
            let point = vertex.point();
            let mut chance = Chance::new(point.hash(self.salt.wrapping_add(level)));
            (chance.jittered(point.direction(), JITTER_CELLS * typical_edge(level)) * self.radius_m, chance)
        };
        let foreign_m = ring_round(square).map(|vertex| source(vertex).0);
        let mut surroundings = Surroundings::new(&around, foreign_m, outline.centre_m, cell_m);
        // Earlier sources take the room of later ones, so their order must have no direction.
        let mut sources = Vec::from_iter(own_vertices(square).map(|vertex| (vertex, source(vertex))));
        sources.sort_unstable_by_key(|(_, (place_m, _))| place_m.x.to_bits() as u32);
        for (vertex, (place_m, chance)) in sources {
            let province = || self.province_at(vertex.rhombus, vertex.xy.as_dvec2() / f64::from(1 << level));
            surroundings.add_tributary(place_m, province, chance);
        }
        let own = Vec::from_iter(around.iter().copied().flatten().filter(is_own));
        Streams { inherited: own.len(), segments: own.into_iter().chain(&surroundings.new).copied().collect() }
    }
}

/// Every vertex of a level belongs to one square.
fn own_vertices(square: Square) -> impl Iterator<Item = Vertex> {
    let (origin, side) = (square.origin(square.level + SQUARE_SHIFT), 1 << SQUARE_SHIFT);
    let vertices = (0..=side).flat_map(move |y| (0..=side).map(move |x| origin.moved(ivec2(x, y))));
    vertices.filter(move |vertex| {
        let last = (1 << vertex.level) - 1;
        vertex.canonical() == *vertex && vertex.xy.min(IVec2::splat(last)) >> SQUARE_SHIFT as i32 == square.xy
    })
}

/// The vertices next to a square's own.
fn ring_round(square: Square) -> impl Iterator<Item = Vertex> {
    let (origin, side) = (square.origin(square.level + SQUARE_SHIFT), 1 << SQUARE_SHIFT);
    let steps = (0..=side).flat_map(move |at| [ivec2(at - 1, -1), ivec2(side, at - 1), ivec2(at, side), ivec2(-1, at)]);
    steps.map(move |step| origin.moved(step))
}
