//! An Earth-like planet that is grown from its rivers, so that all of it drains. `docs/rivers.md` has the method.
//!
//! A difference in the last bit can send a river another way. So whatever shapes the network takes its powers,
//! logarithms and sines from `libm`, and not from the system.

mod basins;
mod bounds;
mod cache;
mod channels;
mod chord;
mod dunes;
mod hillsides;
mod hydraulics;
mod lakes;
mod landforms;
mod level;
mod lines;
mod network;
mod nodes;
mod outline;
mod overview;
mod provinces;
mod rain;
mod relief;
mod sampling;
mod segment;
#[cfg(test)]
mod tests;
mod tributaries;
mod valleys;
mod vicinity;

use glam::DVec3;

use self::basins::Basins;
use self::landforms::Landforms;
use self::level::Level;
use self::network::Network;
use self::nodes::{Graph, Nodes};
use self::overview::Overview;
use self::provinces::provinces;
use self::vicinity::Vicinities;
use super::{HeightBounds, HeightSource, Region, Water, relief_scale};
use crate::Result;
use crate::base::math::mix_bits;
use crate::lattice::typical_edge;

/// The great rivers are worked out on the first level whose cells are no larger, within these levels.
const BASIN_CELL_M: f64 = 30e3;
const BASIN_LEVELS: [u32; 2] = [5, 8];

/// Lengths inside it are those of the full-size planet that this one is, or is a model of.
pub struct Drained {
    scale: f64,
    sea_m: f32,
    range_m: [f32; 2],
    network: Network,
    /// From the first level to the last that has new streams.
    levels: Vec<Level>,
    vicinities: Vicinities,
    landforms: Landforms,
    overview: Overview,
}

/// A place on one of the great rivers, for those who search for a view. Lengths are those of a full-size planet.
pub struct GreatRiver {
    pub direction: DVec3,
    pub height_m: f32,
    pub width_m: f32,
    pub is_lake: bool,
    /// How far below a plateau it runs.
    pub canyon_m: f32,
    /// The slope of the hillsides round it.
    pub steepness: f32,
    pub moisture: f32,
}

impl Drained {
    /// The land is grown from a sea at 0. `sea_m` only says where rivers end.
    pub fn new(seed: u64, radius_m: f64, sea_m: f64) -> Self {
        let scale = relief_scale(radius_m);
        let radius_m = radius_m / scale;
        let level =
            ((radius_m * typical_edge(0) / BASIN_CELL_M).log2().ceil() as u32).clamp(BASIN_LEVELS[0], BASIN_LEVELS[1]);
        let (graph, cell_m) = (Graph::new(Nodes { level }), radius_m * typical_edge(level));
        let salt = mix_bits(mix_bits(seed as u32).wrapping_add((seed >> 32) as u32));
        let provinces = provinces(&graph, seed, radius_m, cell_m);
        let basins = Basins::new(&graph, &provinces, (radius_m, cell_m), salt);
        let network = Network::new(radius_m, basins, graph.map(|id| provinces[id].packed()), salt);
        let levels = Vec::from_iter((level..=network.last_level.max(level)).map(|level| Level::new(&network, level)));
        Self {
            scale,
            sea_m: (sea_m / scale) as f32,
            range_m: bounds::range_m(&network.basins, &provinces),
            overview: Overview::new(&graph, &network.basins, &provinces, levels[0]),
            levels,
            vicinities: Vicinities::new(&network),
            landforms: Landforms::new(seed, scale),
            network,
        }
    }

    pub fn great_rivers(&self) -> impl Iterator<Item = GreatRiver> {
        let basins = &self.network.basins;
        let flowing =
            (0..).zip(&basins.all).filter(|(_, node)| node.catchment.has_a_bed() && node.water_m > self.sea_m);
        flowing.map(|(id, node)| {
            let province = self.network.province_of(id);
            GreatRiver {
                direction: basins.place_m(id) / self.network.radius_m,
                height_m: node.water_m,
                width_m: node.catchment.width_m(),
                is_lake: node.water_m > node.bed_m,
                canyon_m: province.plateau * (province.upland_m - node.water_m).max(0.0),
                steepness: province.steepness,
                moisture: province.moisture,
            }
        })
    }

    /// The most memory that it ever holds.
    #[cfg(test)]
    fn max_bytes(&self) -> usize {
        self.network.max_bytes() + Vicinities::MAX_BYTES + self.overview.bytes()
    }
}

impl HeightSource for Drained {
    fn heights(&self, directions: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        self.heights_and_water(directions, spacing_m, heights_m).map(drop)
    }

    fn heights_and_water(
        &self,
        directions: &[DVec3],
        spacing_m: f64,
        heights_m: &mut [f64],
    ) -> Result<Option<Vec<Water>>> {
        let (grounds, [low_m, high_m]) =
            (self.grounds(directions, spacing_m / self.scale), self.range_m.map(f64::from));
        for (height_m, ground) in heights_m.iter_mut().zip(&grounds) {
            *height_m = self.scale * ground.height_m.clamp(low_m, high_m);
        }
        Ok(Some(grounds.into_iter().map(|it| Water { depth_m: self.scale * it.water.depth_m, ..it.water }).collect()))
    }

    fn bounds(&self, region: Region, spacing_m: f64) -> HeightBounds {
        let [low_m, high_m] = self.range_m.map(|height_m| self.scale * f64::from(height_m));
        HeightBounds::new(low_m, high_m, self.scale * bounds::omitted_m(&self.network, region, spacing_m / self.scale))
    }
}
