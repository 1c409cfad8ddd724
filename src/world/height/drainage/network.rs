//! The streams of every level, grown square by square as they are asked for.
//!
//! Each level halves the segments of the one above, and adds tributaries between them. A segment belongs to one square,
//! and a square's follow from those of the coarser squares that touch it. So they do not depend on who asks.

use std::sync::Arc;

use glam::{DVec2, DVec3, IVec2, ivec2};

use super::basins::Basins;
use super::cache::{Bytes, Cache};
use super::chance::Chance;
use super::nodes::NodeId;
use super::provinces::{PackedProvince, Province};
use super::segment::{MAX_BEND_CELLS, Segment};
use super::tributaries::{JITTER_CELLS, MAX_CELLS, Surroundings};
use crate::lattice::{Square, Vertex, locate_from, typical_edge};

/// A square of the network is 2 to this power cells across. Its streams are of its own level plus this.
pub const SQUARE_SHIFT: u32 = 3;
/// Streams stop branching on the first level whose cells are no larger.
const HILLSIDE_M: f64 = 1100.0;
const CACHE_BYTES: usize = 12 << 20;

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

pub struct Network {
    pub radius_m: f64,
    pub basins: Basins,
    pub provinces: Vec<PackedProvince>,
    /// The last level that has new streams.
    pub last_level: u32,
    salt: u32,
    streams: Cache<Streams>,
}

impl Network {
    pub fn new(radius_m: f64, basins: Basins, provinces: Vec<PackedProvince>, salt: u32) -> Self {
        let last_level = (radius_m * typical_edge(0) / HILLSIDE_M).log2().ceil() as u32;
        Self { radius_m, basins, provinces, last_level, salt, streams: Cache::new(CACHE_BYTES) }
    }

    #[cfg(test)]
    pub fn max_bytes(&self) -> usize {
        size_of_val(&self.basins.all[..]) + size_of_val(&self.provinces[..]) + CACHE_BYTES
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

    fn grown(&self, square: Square) -> Streams {
        let (level, outline) = (square.level + SQUARE_SHIFT, Outline::new(square, self.radius_m));
        let cell_m = self.cell_m(level);
        let (mut around, margin_m) = (Vec::with_capacity(256), (f64::from(MAX_CELLS) + MAX_BEND_CELLS) * cell_m);
        for coarser in square.coarser_around() {
            let coarser = self.streams(coarser);
            let near = coarser.segments.iter().filter(|segment| outline.is_within(segment, margin_m));
            around.extend(near.flat_map(|segment| segment.halves(cell_m)));
        }
        let is_own = |segment: &&Segment| {
            let middle_m = segment.middle_m();
            outline.distance_m(middle_m) < 1e-3 * cell_m && {
                let (rhombus, place) = locate_from(square.rhombus, middle_m.normalize());
                Square::holding(rhombus, place, square.level) == square
            }
        };
        let mut segments = Vec::from_iter(around.iter().filter(is_own).copied());
        let source = |vertex: Vertex| {
            let point = vertex.point();
            let mut chance = Chance::new(point.hash(self.salt.wrapping_add(level)));
            (chance.jittered(point.direction(), JITTER_CELLS * typical_edge(level)) * self.radius_m, chance)
        };
        let foreign_m = ring_round(square).map(|vertex| source(vertex).0);
        let (inherited, mut surroundings) =
            (segments.len(), Surroundings::new(around, foreign_m, outline.centre_m, cell_m));
        // Earlier sources take the room of later ones, so their order must have no direction.
        let mut sources = Vec::from_iter(own_vertices(square).map(|vertex| (vertex, source(vertex))));
        sources.sort_unstable_by_key(|(_, (place_m, _))| place_m.x.to_bits() as u32);
        segments.extend(sources.into_iter().filter_map(|(vertex, (place_m, chance))| {
            let province = || self.province_at(vertex.rhombus, vertex.xy.as_dvec2() / f64::from(1 << level));
            surroundings.tributary(place_m, province, chance)
        }));
        Streams { segments: segments.into(), inherited }
    }
}

/// Every vertex of a level belongs to one square.
fn own_vertices(square: Square) -> impl Iterator<Item = Vertex> {
    let (origin, side) = (square.origin(square.level + SQUARE_SHIFT), 1 << SQUARE_SHIFT);
    let vertices = (0..=side).flat_map(move |y| (0..=side).map(move |x| origin.moved(ivec2(x, y))));
    vertices.filter(move |vertex| {
        let last = (1 << vertex.level) - 1;
        let is_inside = vertex.xy.min_element() > 0 && vertex.xy.max_element() <= last;
        // One on a rim has a name in each rhombus.
        let named = if is_inside { *vertex } else { Vertex::near(vertex.point().direction(), vertex.level) };
        named == *vertex && vertex.xy.min(IVec2::splat(last)) >> SQUARE_SHIFT as i32 == square.xy
    })
}

/// The vertices next to a square's own.
fn ring_round(square: Square) -> impl Iterator<Item = Vertex> {
    let (origin, side) = (square.origin(square.level + SQUARE_SHIFT), 1 << SQUARE_SHIFT);
    let steps = (0..=side).flat_map(move |at| [ivec2(at - 1, -1), ivec2(side, at - 1), ivec2(at, side), ivec2(-1, at)]);
    steps.map(move |step| origin.moved(step))
}

/// The four planes round a square.
pub struct Outline {
    pub centre_m: DVec3,
    /// Unit normals, outwards.
    sides: [DVec3; 4],
}

impl Outline {
    pub fn new(square: Square, radius_m: f64) -> Self {
        let steps = [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y];
        let corners = steps.map(|step| square.origin(square.level).moved(step).point().direction());
        Self {
            centre_m: square.centre().point().direction() * radius_m,
            sides: [0, 1, 2, 3].map(|side| (corners[(side + 1) % 4] - corners[side]).cross(corners[side]).normalize()),
        }
    }

    /// No more than the distance from a place to the square, and negative inside it.
    pub fn distance_m(&self, place_m: DVec3) -> f64 {
        self.sides.iter().map(|side| side.dot(place_m)).fold(f64::MIN, f64::max)
    }

    /// False only if all of a segment is further away than this.
    pub fn is_within(&self, segment: &Segment, margin_m: f64) -> bool {
        self.sides
            .iter()
            .all(|side| side.dot(segment.from.node.place_m).min(side.dot(segment.to.node.place_m)) < margin_m)
    }
}
