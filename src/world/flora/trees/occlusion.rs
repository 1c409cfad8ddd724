//! Ambient occlusion within one tree: how much of the sky its own leaves hide from each place in it.

use glam::{IVec3, Vec3};

use super::grower::{nth_round, towards};
use crate::world::flora::mesh::Mesh;

const SIDE: i32 = 12;
const RAYS: u32 = 10;
/// Leaves pass some light on, so each hides only this share of what it covers from the side.
const OPACITY: f32 = 0.8;
const MIN_OPENNESS: f32 = 0.38;

pub struct Occlusion {
    low: Vec3,
    cell: Vec3,
    openness: Vec<f32>,
}

impl Occlusion {
    /// `covers` are the share of each layer that is opaque.
    pub fn of(mesh: &Mesh, covers: &[f32]) -> Self {
        let (low, high) = mesh.bounds();
        let cell = (high - low).max(Vec3::splat(1e-3)) / SIDE as f32;
        // The optical depth of a unit of length in each cell. On average a card shows half of its area.
        let mut depths = vec![0.0; SIDE.pow(3) as usize];
        for corners in mesh.triangles() {
            let [p, q, r] = corners.map(|corner| corner.position);
            let area = 0.5 * (q - p).cross(r - p).length() * covers[corners[0].layer as usize];
            depths[index_of((((p + q + r) / 3.0 - low) / cell).as_ivec3())] +=
                OPACITY * 0.5 * area / cell.element_product();
        }
        let rays = Vec::from_iter((0..RAYS).map(|ray| {
            let way = towards(nth_round(ray), ((ray as f32 + 0.5) / RAYS as f32).asin()) / cell;
            (way.normalize(), 1.0 / way.length())
        }));
        let openness = |index: i32| {
            let start = IVec3::new(index % SIDE, index / SIDE % SIDE, index / (SIDE * SIDE)).as_vec3() + 0.5;
            let seen = |&(step, length): &(Vec3, f32)| {
                let places = (1..).map(|count| start + step * count as f32);
                let inside = places.take_while(|place| place.min_element() >= 0.0 && place.max_element() < SIDE as f32);
                let own = 0.3 * depths[index as usize];
                (-length * inside.fold(own, |sum, place| sum + depths[index_of(place.as_ivec3())])).exp()
            };
            MIN_OPENNESS + (1.0 - MIN_OPENNESS) * rays.iter().map(seen).sum::<f32>() / RAYS as f32
        };
        Self { low, cell, openness: (0..SIDE.pow(3)).map(openness).collect() }
    }

    pub fn openness_at(&self, place: Vec3) -> f32 {
        let place = (place - self.low) / self.cell - 0.5;
        let corner = |bits: i32| {
            let cell = place.floor() + IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2).as_vec3();
            (1.0 - (place - cell).abs()).element_product() * self.openness[index_of(cell.as_ivec3())]
        };
        (0..8).map(corner).sum()
    }
}

fn index_of(cell: IVec3) -> usize {
    cell.clamp(IVec3::ZERO, IVec3::splat(SIDE - 1)).dot(IVec3::new(1, SIDE, SIDE * SIDE)) as usize
}
