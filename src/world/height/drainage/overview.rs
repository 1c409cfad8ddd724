//! The planet for samples that are further apart than its great rivers: their mean, blurred to suit each spacing.

use glam::{DVec3, Vec3};
use half::f16;

use super::basins::Basins;
use super::nodes::{Graph, NodeId};
use super::provinces::Province;
use super::relief::{Finer, Ground, moisture};
use crate::world::height::Water;

/// The further passes of blur for samples one, two and four cells apart.
const BLUR_PASSES: [usize; 3] = [0, 3, 9];

/// At each blur, each node's height, the share of it that is water, and its moisture.
pub struct Overview([Vec<[f16; 3]>; 3]);

impl Overview {
    pub fn new(graph: &Graph, basins: &Basins, provinces: &[Province], finer: Finer) -> Self {
        let rise = finer.rise();
        let mut values = graph.map(|id| {
            let (node, province) = (basins.all[id], provinces[id]);
            if province.upland_m <= 0.0 {
                return Vec3::new(node.bed_m + rise.at(province.steepness), 0.0, province.moisture);
            }
            let is_lake = node.water_m > node.bed_m;
            let top_m =
                (node.bed_m + rise.at(province.steepness) + 0.3 * finer.cell_m * finer.hillside(province.steepness))
                    .max(node.water_m);
            let top_m = top_m + province.plateau * 0.8 * (province.upland_m - top_m).max(0.0);
            let cover = if is_lake { 0.7 } else { node.catchment.width_m() / finer.cell_m };
            Vec3::new(top_m, cover, moisture(province, 0.7 * basins.upland(id as NodeId)))
        });
        Self(BLUR_PASSES.map(|passes| {
            values = graph.blurred(std::mem::take(&mut values), passes);
            graph.map(|id| values[id].to_array().map(f16::from_f32))
        }))
    }

    /// Between three nodes, for samples so many cells apart.
    pub fn ground(&self, corners: [NodeId; 3], weights: DVec3, province: Province, spacing_cells: f64) -> Ground {
        let blurred = &self.0[usize::from(spacing_cells > 1.4) + usize::from(spacing_cells > 2.8)];
        let [p, q, r] = corners.map(|id| Vec3::from_array(blurred[id as usize].map(f16::to_f32)).as_dvec3());
        let [height_m, cover, moisture] = (weights.x * p + weights.y * q + weights.z * r).to_array();
        let ruggedness = (1.8 * province.steepness).min(1.2);
        Ground {
            height_m,
            water: Water { cover: cover as f32, moisture: moisture as f32, ruggedness, ..Water::default() },
        }
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|values| size_of_val(&values[..])).sum()
    }
}
