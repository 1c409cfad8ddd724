//! An Earth-like planet that is grown from its rivers, so that all of it drains. `docs/rivers.md` has the method.

mod basins;
mod cache;
mod chance;
mod channels;
mod chord;
mod hydraulics;
mod landforms;
mod network;
mod nodes;
mod overview;
mod provinces;
mod rain;
mod relief;
mod segment;
mod tributaries;
mod valleys;
mod vicinity;

use glam::DVec3;

use self::basins::Basins;
use self::landforms::Landforms;
use self::network::{Network, SQUARE_SHIFT};
use self::nodes::{Graph, Nodes};
use self::overview::Overview;
use self::provinces::{Province, provinces};
use self::relief::{Finer, Ground, Place, Relief};
use self::vicinity::Vicinities;
use super::lanes::evaluate;
use super::{HeightBounds, HeightSource, Region, Water, relief_scale};
use crate::Result;
use crate::base::math::mix_bits;
use crate::lattice::{Square, locate_from, typical_edge};

const BASIN_CELL_M: f64 = 30e3;

pub struct Drained {
    scale: f64,
    sea_m: f32,
    vicinities: Vicinities,
    landforms: Landforms,
    overview: Overview,
}

impl Drained {
    pub fn new(seed: u64, radius_m: f64, sea_m: f64) -> Self {
        let scale = relief_scale(radius_m);
        let radius_m = radius_m / scale;
        let level = ((radius_m * typical_edge(0) / BASIN_CELL_M).log2().ceil() as u32).clamp(5, 8);
        let (graph, cell_m) = (Graph::new(Nodes { level }), radius_m * typical_edge(level));
        let salt = mix_bits(mix_bits(seed as u32).wrapping_add((seed >> 32) as u32));
        let provinces = provinces(&graph, seed, radius_m, cell_m);
        let basins = Basins::new(&graph, &provinces, (radius_m, cell_m), salt);
        let network = Network::new(radius_m, basins, graph.map(|id| provinces[id].packed()), salt);
        let overview = Overview::new(&graph, &network.basins, &provinces, Finer::new(&network, level));
        Self {
            overview,
            scale,
            sea_m: (sea_m / scale) as f32,
            vicinities: Vicinities::new(network),
            landforms: Landforms::new(seed, scale),
        }
    }

    pub fn province(&self, up: DVec3) -> Province {
        let (rhombus, place) = crate::lattice::locate(up);
        self.vicinities.network.province_at(rhombus, place)
    }

    fn ground(&self, directions: &[DVec3], spacing_m: f64) -> Vec<Ground> {
        let (network, spacing_m) = (&self.vicinities.network, spacing_m / self.scale);
        let level = ((network.cell_m(0) / (1.99 * spacing_m)).log2() as u32)
            .clamp(network.first_level(), self.vicinities.finest_level);
        let (finer, spacing_cells) = (Finer::new(network, level), spacing_m / network.cell_m(network.first_level()));
        let mut grounds = vec![Ground::default(); directions.len()];
        let (mut likely, mut located) = (0, Vec::with_capacity(directions.len()));
        let mut held = None;
        for (index, &up) in directions.iter().enumerate() {
            let (rhombus, place) = locate_from(likely, up);
            let nodes = network.basins.nodes;
            let (corners, weights) = nodes.triangle(rhombus, place);
            held.take_if(|(known, _)| *known != corners);
            let (_, provinces) =
                held.get_or_insert_with(|| (corners, corners.map(|it| network.province_of(nodes.id(it)))));
            let province = Province::blend(provinces, weights);
            likely = rhombus;
            if spacing_cells > 0.7 {
                grounds[index] = self.overview.ground(corners.map(|it| nodes.id(it)), weights, province, spacing_cells);
                continue;
            }
            if province.upland_m <= -600.0 {
                grounds[index].height_m = province.upland_m.into();
                continue;
            }
            located.push((Square::holding(rhombus, place, level - SQUARE_SHIFT), index, Place { up, province }));
        }
        located.sort_by_key(|(square, ..)| square.rank());
        let (mut places, mut values) = (Vec::new(), Vec::new());
        for run in located.chunk_by(|p, q| p.0 == q.0) {
            places.clear();
            places.extend(run.iter().map(|it| it.2));
            values.resize(run.len(), Ground::default());
            let vicinity = self.vicinities.get(run[0].0);
            let relief = Relief {
                vicinity: &vicinity,
                landforms: &self.landforms,
                radius_m: network.radius_m,
                sea_m: self.sea_m,
                finer,
            };
            evaluate(&relief, &places, spacing_m, &mut values);
            run.iter().zip(&values).for_each(|(it, ground)| grounds[it.1] = *ground);
        }
        for ground in &mut grounds {
            (ground.height_m, ground.water.depth_m) = (self.scale * ground.height_m, self.scale * ground.water.depth_m);
        }
        grounds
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
        let grounds = self.ground(directions, spacing_m);
        heights_m.iter_mut().zip(&grounds).for_each(|(height_m, ground)| *height_m = ground.height_m);
        Ok(Some(grounds.into_iter().map(|ground| ground.water).collect()))
    }

    fn bounds(&self, region: Region, spacing_m: f64) -> HeightBounds {
        let p = self.province(region.centre);
        let s = spacing_m as f32;
        let o = (0.03 + 0.5 * p.steepness + 0.3 * p.plateau + 0.1 * p.dunes) * s / (1.0 + s / 1500.0).powf(0.7);
        HeightBounds::new(-5000.0, 9000.0, o.into())
    }
}
