//! The planet's great rivers and lakes, worked out once on a coarse level of the lattice.
//!
//! The land is flooded inwards from the sea (Barnes, Lehman and Mulla, "Priority-Flood", 2014), which gives each node a
//! receiver. Heights then rise upstream by Flint's law, so that every node drains.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::hydraulics::{Catchment, Grade, MIN_SLOPE};
use super::nodes::{Graph, NodeId, Nodes};
use super::provinces::Province;
use super::segment::{End, Node, Segment};
use crate::base::math::smoothstep;
use crate::world::height::chance::Chance;

/// How far a node lies from its vertex, at most, in cells. Any further and triangles would fold.
const JITTER_CELLS: f64 = 0.29;
/// The sea's bed sinks by this much at a steepness of 1. That drowns the hills that finer streams raise from it, and
/// leaves their valleys as estuaries and their tops as islands.
const DROWNING_M: f32 = 3000.0;
/// No node of the land is lower.
const LOWEST_M: f32 = 1.5;
/// Rivers shun steep land as if it were higher by this much, at a steepness of 1.
const DIVIDE_M: f32 = 1100.0;
/// The most that chance adds to that, anywhere and at a steepness of 1.
const UNEVEN_M: [f32; 2] = [45.0, 900.0];
/// A river is only captured by one that offers it a level lower by this much.
const CAPTURE_M: f32 = 60.0;
/// Under an ice cap, the valleys of the rock lie this share of its height below its top.
const UNDER_ICE: f32 = 0.48;
/// Of the nodes on rivers in a wet land, the share that dam a lake.
const LAKE_SHARE: f32 = 0.012;

#[derive(Clone, Copy, Default)]
pub struct BasinNode {
    /// Itself, in a hollow of the sea's bed.
    pub receiver: NodeId,
    /// The largest of the nodes that drain to it. Itself, if there is none.
    pub donor: NodeId,
    pub bed_m: f32,
    pub water_m: f32,
    pub catchment: Catchment,
}

/// All that the second flood needs of a node, in one line of the processor's cache.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Offer {
    place_m: Vec3,
    /// From the first flood, with the slope towards it, and towards any other.
    receiver: NodeId,
    own_slope: f32,
    new_slope: f32,
    incised_m: f32,
}

pub struct Basins {
    pub nodes: Nodes,
    pub all: Vec<BasinNode>,
    radius_m: f64,
    cell_m: f64,
    salt: u32,
}

impl Basins {
    pub fn new(graph: &Graph, provinces: &[Province], (radius_m, cell_m): (f64, f64), salt: u32) -> Self {
        // The sea's bed runs down its own slope, and the land is seen to below.
        let sunk_m = graph.map(|id| provinces[id].upland_m - DROWNING_M * provinces[id].steepness);
        let all = graph.map(|id| {
            let bed_m = sunk_m[id];
            let lower = graph.around(id).filter(|&other| sunk_m[other] < bed_m && provinces[other].upland_m <= 0.0);
            let receiver = lower.min_by(|&p, &q| sunk_m[p].total_cmp(&sunk_m[q])).unwrap_or(id) as NodeId;
            BasinNode { receiver, donor: id as NodeId, bed_m, water_m: bed_m, catchment: Catchment::default() }
        });
        let mut basins = Self { nodes: graph.nodes, all, radius_m, cell_m, salt };
        let places_m = graph.map(|id| basins.place_m(id as NodeId));

        // First by the lie of the land, with some chance so that rivers gather and do not run side by side.
        let lie_m = graph.map(|id| {
            let chance = Chance::new(graph.nodes.point(id as NodeId).hash(salt ^ 1)).share();
            let Province { upland_m, steepness, .. } = provinces[id];
            upland_m + DIVIDE_M * steepness + (UNEVEN_M[0] + UNEVEN_M[1] * steepness) * chance * chance
        });
        let order = basins.flood(graph, provinces, |node, _, _| lie_m[node]);
        let cells = basins.cells_upstream(&order);
        // Then by the heights that follow. Where those leave a river high above its neighbour, the neighbour captures it.
        let grading = |id: usize, cells: f32| match provinces[id].upland_m > 0.0 {
            true => (slope(provinces[id], cells * cell_km2(cell_m)), incised_m(provinces[id], cells)),
            false => (0.0, 0.0),
        };
        let lone = Grade::when_young(cell_km2(cell_m));
        let offers = graph.map(|id| {
            let (own_slope, incised_m) = grading(id, cells[id]);
            let new_slope = graded(provinces[id], lone);
            Offer {
                place_m: places_m[id].as_vec3(),
                receiver: basins.all[id].receiver,
                own_slope,
                new_slope,
                incised_m,
            }
        });
        let order = basins.flood(graph, provinces, |node, receiver, below_m| {
            let (own, length_m) = (offers[node], offers[node].place_m.distance(offers[receiver].place_m));
            let (slope, cost_m) =
                if receiver == own.receiver as usize { (own.own_slope, 0.0) } else { (own.new_slope, CAPTURE_M) };
            (below_m + slope * length_m).max(own.incised_m) + cost_m
        });
        let cells = basins.cells_upstream(&order);
        basins.gather(&order, provinces, &cells);
        let rises_m = graph.map(|id| {
            let (slope, incised_m) = grading(id, cells[id]);
            (slope * places_m[id].distance(places_m[basins.all[id].receiver as usize]) as f32, incised_m.max(LOWEST_M))
        });
        for &node in &order {
            let (rise_m, lowest_m) = rises_m[node];
            basins.all[node].bed_m = (basins.all[basins.all[node].receiver as usize].bed_m + rise_m).max(lowest_m);
        }
        basins.dam_lakes(&order, provinces, &places_m);
        basins
    }

    /// Gives each node of the land the receiver that offers it the lowest level, and returns the nodes in the order that
    /// they were reached.
    fn flood(
        &mut self,
        graph: &Graph,
        provinces: &[Province],
        level_m: impl Fn(usize, usize, f32) -> f32,
    ) -> Vec<usize> {
        // Neither the sea nor a node that has been reached takes any more offers.
        const CLOSED: f32 = -1.0;
        let mut offered_m = graph.map(|id| if provinces[id].upland_m > 0.0 { f32::MAX } else { CLOSED });
        let is_shore = |id: usize| offered_m[id] == CLOSED && graph.around(id).any(|other| offered_m[other] != CLOSED);
        let shores: Vec<_> = graph.ids.par_iter().map(|&id| id as usize).filter(|&id| is_shore(id)).collect();
        let (mut shores, mut queue, mut order) = (shores.into_iter(), BinaryHeap::new(), Vec::new());
        loop {
            let (id, below_m) = match shores.next() {
                Some(shore) => (shore, 0.0),
                None => {
                    let Some(Reverse(key)) = queue.pop() else { break };
                    let id = key as NodeId as usize;
                    if offered_m[id] == CLOSED {
                        continue;
                    }
                    order.push(id);
                    (id, std::mem::replace(&mut offered_m[id], CLOSED))
                }
            };
            for node in graph.around(id) {
                if offered_m[node] == CLOSED {
                    continue;
                }
                let level_m = level_m(node, id, below_m);
                if level_m < offered_m[node] {
                    (offered_m[node], self.all[node].receiver) = (level_m, id as NodeId);
                    // Levels are not negative, so their bits are in their order.
                    queue.push(Reverse(u64::from(level_m.to_bits()) << 32 | node as u64));
                }
            }
        }
        order
    }

    /// How many cells drain through each node of the land, wet or not.
    fn cells_upstream(&self, order: &[usize]) -> Vec<f32> {
        let mut cells = vec![1.0; self.all.len()];
        for &id in order.iter().rev() {
            cells[self.all[id].receiver as usize] += cells[id];
        }
        cells
    }

    /// Adds up each node's catchment, and finds its donor.
    fn gather(&mut self, order: &[usize], provinces: &[Province], cells: &[f32]) {
        for &id in order.iter().rev() {
            let catchment = self.all[id].catchment.plus(Catchment::new(cell_km2(self.cell_m), provinces[id]));
            self.all[id].catchment = catchment;
            let receiver = self.all[id].receiver as usize;
            let donor = self.all[receiver].donor as usize;
            if donor == receiver || cells[donor] < cells[id] {
                self.all[receiver].donor = id as NodeId;
            }
            if provinces[receiver].upland_m > 0.0 {
                self.all[receiver].catchment = self.all[receiver].catchment.plus(catchment);
            }
        }
    }

    /// Deepens the basins above some nodes, which become the outlets of lakes.
    fn dam_lakes(&mut self, order: &[usize], provinces: &[Province], places_m: &[DVec3]) {
        // For each node, the outlet of its lake and how far that reaches.
        let mut lakes = vec![None::<(usize, f64)>; self.all.len()];
        for &id in order {
            let (receiver, mut chance) =
                (self.all[id].receiver as usize, Chance::new(self.nodes.point(id as NodeId).hash(self.salt ^ 2)));
            let floods = |&(outlet, reach_m): &(usize, f64)| {
                places_m[id].distance(places_m[outlet]) < reach_m && self.all[id].bed_m < self.all[outlet].bed_m + 150.0
            };
            lakes[id] = lakes[receiver].filter(floods);
            if let Some((outlet, _)) = lakes[id] {
                self.all[id].bed_m =
                    self.all[outlet].bed_m - (25.0 + 300.0 * provinces[id].steepness) * (0.5 + chance.share());
            } else if chance.share() < LAKE_SHARE * provinces[id].runoff() * (1.0 - provinces[id].plateau)
                && self.all[id].catchment.wet_km2 > 4.0 * cell_km2(self.cell_m)
                && self.all[id].bed_m > 15.0
            {
                lakes[id] = Some((id, self.cell_m * f64::from(1.4 + 7.0 * chance.share().powi(5))));
            }
            self.all[id].water_m = self.all[id].bed_m.max(self.all[receiver].water_m);
        }
    }

    /// The greater the river, the further below 0.
    pub fn upland(&self, id: NodeId) -> f32 {
        -0.25 * libm::log2f((self.all[id as usize].catchment.wet_km2 / cell_km2(self.cell_m)).max(1.0))
    }

    pub fn place_m(&self, id: NodeId) -> DVec3 {
        let point = self.nodes.point(id);
        Chance::new(point.hash(self.salt)).jittered(point.direction(), JITTER_CELLS * self.cell_m / self.radius_m)
            * self.radius_m
    }

    /// The stream from a node to its receiver.
    pub fn segment(&self, id: NodeId, province_of: impl Fn(NodeId) -> Province) -> Option<Segment> {
        let BasinNode { receiver, donor, catchment, .. } = self.all[id as usize];
        let node = |id: NodeId| {
            let BasinNode { bed_m, water_m, catchment, .. } = self.all[id as usize];
            let floor_m = if water_m > bed_m {
                (0.45 - 0.52 * province_of(id).steepness) * self.cell_m as f32
            } else {
                catchment.floor_m(province_of(id))
            };
            Node {
                place_m: self.place_m(id),
                bed_m,
                water_m,
                floor_m,
                catchment,
                upland: self.upland(id),
                sinuosity: Node::sinuosity(slope(province_of(id), catchment.area_km2)),
                bits: self.nodes.point(id).hash(self.salt ^ 3),
            }
        };
        if receiver == id {
            return None;
        }
        let (from, to, below) = (node(id), node(receiver), self.all[receiver as usize]);
        let heading = |from: DVec3, to: DVec3| (to - from).normalize_or_zero().as_vec3();
        let is_main = below.donor == id;
        let arriving = if is_main && below.receiver != receiver { self.place_m(below.receiver) } else { to.place_m };
        let mut arriving = heading(from.place_m, arriving);
        if !is_main {
            // Turned from the main stream, if there is one, which leaves both of them room to bend.
            let main = heading(self.place_m(below.donor), to.place_m);
            arriving = (arriving - 0.6 * arriving.dot(main).max(0.0) * main).normalize();
        }
        let mouth = if is_main && below.catchment.area_km2 > 0.0 { below.catchment } else { catchment };
        Some(Segment {
            from: End::new(from, catchment, heading(self.place_m(donor), to.place_m)),
            to: End::new(to, mouth, arriving),
            concavity: if donor == id { Segment::head_concavity(province_of(id)) } else { 0.0 },
            lakes: Segment::lake_chance(province_of(id)),
        })
    }
}

/// Great rivers are graded as in a young range everywhere, or they would climb too high on their long way inland.
fn slope(province: Province, area_km2: f32) -> f32 {
    graded(province, Grade::when_young(area_km2))
}

fn graded(province: Province, grade: f32) -> f32 {
    (province.steepness * grade).max(MIN_SLOPE)
}

fn cell_km2(cell_m: f64) -> f32 {
    (0.87e-6 * cell_m * cell_m) as f32
}

/// The height to which a river has cut down into the upland: the larger it is, the lower.
fn incised_m(province: Province, cells: f32) -> f32 {
    let deepest = 0.6 + 0.3 * f64::from(province.plateau);
    let doublings = 12.0 - 8.0 * f64::from(province.plateau);
    let rock_m = province.upland_m * (1.0 - UNDER_ICE * province.ice);
    rock_m * (1.0 - deepest * smoothstep(0.0, doublings, libm::log2f(cells).into())) as f32
}
