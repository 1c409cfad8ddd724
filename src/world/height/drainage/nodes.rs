//! The vertices of one level of the lattice over the whole planet, as a graph.

use std::ops::{Add, Mul};

use glam::{DVec2, DVec3, ivec2};
use rayon::prelude::*;

use crate::lattice::{Point, RHOMBI, STEPS, Vertex, triangle_round};

/// A vertex's place in the arrays that hold a value for each.
pub type NodeId = u32;

/// Numbers the vertices rhombus by rhombus. One on a rim has a number in each rhombus, of which one is in use.
#[derive(Clone, Copy)]
pub struct Nodes {
    pub level: u32,
}

impl Nodes {
    pub fn count(self) -> usize {
        RHOMBI as usize * self.side().pow(2) as usize
    }

    fn side(self) -> u32 {
        (1 << self.level) + 1
    }

    pub fn vertex(self, id: NodeId) -> Vertex {
        let side = self.side();
        Vertex {
            rhombus: id / (side * side),
            level: self.level,
            xy: ivec2((id % side) as i32, (id / side % side) as i32),
        }
    }

    pub fn point(self, id: NodeId) -> Point {
        self.vertex(id).point()
    }

    /// The number in use for a vertex, which may lie beyond its rhombus.
    pub fn id(self, vertex: Vertex) -> NodeId {
        let Vertex { rhombus, xy, .. } = vertex.canonical();
        (rhombus * self.side() + xy.y as u32) * self.side() + xy.x as u32
    }

    /// The corners of the triangle that holds a place in a rhombus, and their weights there.
    pub fn triangle(self, rhombus: u32, place: DVec2) -> ([Vertex; 3], DVec3) {
        let (corners, weights) = triangle_round(place * f64::from(1 << self.level), 1 << self.level);
        (corners.map(|xy| Vertex { rhombus, level: self.level, xy }), weights)
    }
}

/// What is only needed while the planet is made.
pub struct Graph {
    pub nodes: Nodes,
    pub directions: Vec<DVec3>,
    /// At a corner of the icosahedron, one comes twice.
    pub neighbours: Vec<[NodeId; 6]>,
    /// The numbers that are in use.
    pub ids: Vec<NodeId>,
}

impl Graph {
    pub fn new(nodes: Nodes) -> Self {
        let all = || (0..nodes.count() as NodeId).into_par_iter();
        Self {
            nodes,
            directions: all().map(|id| nodes.point(id).direction()).collect(),
            neighbours: all().map(|id| STEPS.map(|step| nodes.id(nodes.vertex(id).moved(step)))).collect(),
            ids: all().filter(|&id| nodes.id(nodes.vertex(id)) == id).collect(),
        }
    }

    pub fn map<T: Send>(&self, value: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
        (0..self.directions.len()).into_par_iter().map(value).collect()
    }

    pub fn around(&self, id: usize) -> impl Iterator<Item = usize> + use<> {
        self.neighbours[id].into_iter().map(|id| id as usize)
    }

    /// Each pass spreads a value by about 0.6 of an edge.
    pub fn blurred<T>(&self, mut values: Vec<T>, passes: usize) -> Vec<T>
    where
        T: Copy + Send + Sync + Add<Output = T> + Mul<f32, Output = T>,
    {
        for _ in 0..passes {
            values = self.map(|id| self.around(id).fold(values[id] * 2.0, |sum, other| sum + values[other]) * 0.125);
        }
        values
    }
}
