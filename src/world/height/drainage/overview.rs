//! The planet for samples that are further apart than its great rivers: their mean, blurred to suit each spacing.

use glam::{DVec3, Vec3};
use half::f16;

use super::basins::Basins;
use super::channels::depth_m;
use super::chord::{mix, ramp};
use super::dunes::mean_cover;
use super::level::Level;
use super::nodes::{Graph, NodeId};
use super::provinces::Province;
use super::relief::{Ground, ICE_MOISTURE, MEAN_RIPARIAN, moisture};
use crate::world::height::Water;

/// The further passes of blur for samples one, two and four cells apart.
const BLUR_PASSES: [usize; 3] = [0, 3, 9];

const MAX_RIVER_COVER: f64 = 0.045;

pub struct Overview {
    /// Each node's height, the share of it that is water, and its moisture.
    blurs: [Vec<[f16; 3]>; 3],
    cell_m: f32,
}

impl Overview {
    pub fn new(graph: &Graph, basins: &Basins, provinces: &[Province], level: Level) -> Self {
        let mut values = graph.map(|id| {
            let (node, province) = (basins.all[id], provinces[id]);
            if province.upland_m <= 0.0 {
                return Vec3::new(node.bed_m + level.mean_rise_m(province), 0.0, province.moisture);
            }
            let is_lake = node.water_m > node.bed_m;
            let top_m = (node.bed_m + level.mean_rise_m(province)).max(node.water_m);
            let top_m = top_m + province.plateau * 0.8 * (province.upland_m - top_m).max(0.0);
            let cover = if is_lake { 0.7 } else { node.catchment.width_m() / level.cell_m };
            let (on_ice, moisture) = (
                ramp(-300.0, 100.0, province.ice_m() - top_m),
                moisture(province, 0.7 * basins.upland(id as NodeId), MEAN_RIPARIAN)
                    * (1.0 - mean_cover(province.dunes)),
            );
            Vec3::new(
                top_m.max(province.ice_m()),
                cover * (1.0 - on_ice),
                mix([moisture, ICE_MOISTURE], on_ice * province.ice),
            )
        });
        let blurs = BLUR_PASSES.map(|passes| {
            values = graph.blurred(std::mem::take(&mut values), passes);
            graph.map(|id| values[id].to_array().map(f16::from_f32))
        });
        Self { blurs, cell_m: level.cell_m }
    }

    /// Between three nodes, for samples that want a level so much coarser than theirs.
    pub fn ground(&self, corners: [NodeId; 3], weights: DVec3, province: Province, levels_coarser: u32) -> Ground {
        let blurred = &self.blurs[(levels_coarser as usize).min(BLUR_PASSES.len()) - 1];
        let [p, q, r] = corners.map(|id| Vec3::from_array(blurred[id as usize].map(f16::to_f32)).as_dvec3());
        let [height_m, cover, moisture] = (weights.x * p + weights.y * q + weights.z * r).to_array();
        // So little water is a river, and more a lake.
        let river_depth_m =
            if cover < MAX_RIVER_COVER { depth_m(cover as f32 * self.cell_m * levels_coarser as f32) } else { 0.0 };
        let ruggedness = (1.2 * province.steepness).min(1.2);
        Ground {
            height_m,
            water: Water {
                cover: cover as f32,
                river_depth_m,
                moisture: moisture as f32,
                ruggedness,
                ..Water::default()
            },
        }
    }

    #[cfg(test)]
    pub fn bytes(&self) -> usize {
        self.blurs.iter().map(|values| size_of_val(&values[..])).sum()
    }
}
