//! The ground of one square: hillsides between its valleys, what its province adds, and its rivers and lakes.

use glam::{DVec3, Vec3};

use super::channels::{FILTER_SAMPLES, beds};
use super::chord::{Places, eased, least, mix, most, ramp};
use super::hydraulics::slope_factor;
use super::landforms::Landforms;
use super::network::Network;
use super::provinces::Province;
use super::tributaries::canyon_wall_m;
use super::valleys::{Lie, lakes, lie};
use super::vicinity::Vicinity;
use crate::world::height::Water;
use crate::world::height::gullies::Hillsides;
use crate::world::height::lanes::{Kernel, Points, Vectors, each};

/// The steepest that a hillside rises from its stream.
const MAX_HILLSIDE: f32 = 0.8;
/// The mean of what a level adds to the ground, as a share of its cell times its streams' slope.
const RISE_PER_LEVEL: f32 = 0.42;
/// The same for `Node::upland`.
const UPLAND_PER_LEVEL: f32 = 0.42;
const MOISTURE_PER_UPLAND: f32 = 0.085;

#[derive(Clone, Copy)]
pub struct Place {
    pub up: DVec3,
    pub province: Province,
}

#[derive(Clone, Copy, Default)]
pub struct Ground {
    pub height_m: f64,
    pub water: Water,
}

/// The levels of streams that are finer than a square's.
#[derive(Clone, Copy)]
pub struct Finer {
    /// Of the square's own streams.
    pub cell_m: f32,
    pub levels: u32,
    /// Of all the levels below the great rivers.
    pub all_levels: u32,
    pub hillside_factor: f32,
}

impl Finer {
    pub fn new(network: &Network, level: u32) -> Self {
        let level = level.min(network.last_level);
        let cell_m = network.cell_m(level) as f32;
        Self {
            cell_m,
            levels: network.last_level - level,
            all_levels: network.last_level - network.first_level(),
            hillside_factor: 1.25 * slope_factor(1e-6 * cell_m * cell_m),
        }
    }

    pub fn rise(self) -> Rise {
        let cells_m = (1..=self.levels).map(|level| self.cell_m / (1 << level) as f32);
        Rise(cells_m.map(|cell_m| RISE_PER_LEVEL * cell_m * slope_factor(1e-6 * cell_m * cell_m)).sum())
    }

    /// The slope at which the ground rises from the square's own streams.
    #[inline(always)]
    pub fn hillside(self, steepness: f32) -> f32 {
        least(steepness * self.hillside_factor, MAX_HILLSIDE)
    }
}

/// The mean of what finer levels add to the ground.
#[derive(Clone, Copy)]
pub struct Rise(f32);

impl Rise {
    #[inline(always)]
    pub fn at(self, steepness: f32) -> f32 {
        self.0 * steepness
    }
}

pub struct Relief<'a> {
    pub vicinity: &'a Vicinity,
    pub landforms: &'a Landforms,
    pub radius_m: f64,
    pub sea_m: f32,
    pub finer: Finer,
}

impl Kernel for Relief<'_> {
    type Point = Place;
    type Value = Ground;

    #[inline(always)]
    fn block<const N: usize>(&self, at: &[Place; N], spacing_m: f64) -> [Ground; N] {
        let (Vicinity { origin_m, valleys, channels, .. }, cell_m) = (self.vicinity, self.finer.cell_m);
        let points_m = Points::<N>::each(|lane| at[lane].up * self.radius_m);
        let places = Places::new(Vectors::<_, N>::each(|lane| (points_m.at(lane) - *origin_m).as_vec3()));
        let provinces: [_; N] = each(|lane| at[lane].province);
        let lie = lie(valleys, &places, cell_m, &each(|lane| provinces[lane].upland_m));
        let (ground_m, hillside) = self.hillsides(at, &points_m, &lie, spacing_m);

        let (lakes, beds) = (lakes(valleys, &places, cell_m), beds(channels, &places, spacing_m as f32));
        let filter_m = FILTER_SAMPLES * most(spacing_m as f32, 0.02);
        each(|lane| {
            let province = provinces[lane];
            let ground_m = most(ground_m[lane], lakes.rim_m[lane]);
            let top_m = ground_m + beds.hold[lane] * (beds.top_m[lane] - ground_m);
            let ground_m = top_m - beds.depth_m[lane];
            let lake_m = lakes.level_m[lane] - ground_m;
            // How much the ground changes from one sample to the next is only known roughly.
            let in_lake = ramp(-0.5, 0.5, (lakes.level_m[lane] - top_m) / (filter_m * (0.01 + 0.5 * hillside[lane])));
            let shore =
                ramp(-1.0, -0.3, (lakes.level_m[lane] - top_m) / (0.4 + filter_m * 0.02)) * ramp(60.0, 5.0, filter_m);
            // A river sinks into the sea over the last of its fall.
            let fresh = ramp(0.0, 0.4, most(top_m, lakes.level_m[lane]) - self.sea_m);
            let upland = lie.upland[lane] + 1.2 * lie.rounded_m[lane] / cell_m
                - UPLAND_PER_LEVEL * (self.finer.all_levels - self.finer.levels + 1) as f32;
            let water = Water {
                depth_m: f64::from(fresh * most(beds.depth_m[lane], lake_m)),
                cover: most(beds.cover[lane], in_lake) * ramp(-0.4, 0.0, most(top_m, lakes.level_m[lane]) - self.sea_m),
                resolved: if in_lake > beds.cover[lane] { 1.0 } else { beds.resolved[lane] },
                bank: most(beds.bank[lane], most(in_lake, 0.6 * shore)),
                moisture: moisture(province, upland),
                ruggedness: least(1.8 * hillside[lane], 1.2) * (1.0 - in_lake),
                flow: beds.flow.get::<Vec3>(lane) * (1.0 - in_lake),
            };
            Ground { height_m: ground_m.into(), water }
        })
    }
}

impl Relief<'_> {
    /// The ground before its rivers are cut, and roughly its slope.
    #[inline(always)]
    fn hillsides<const N: usize>(
        &self,
        at: &[Place; N],
        points_m: &Points<N>,
        lie: &Lie<N>,
        spacing_m: f64,
    ) -> ([f32; N], [f32; N]) {
        let (cell_m, provinces) = (self.finer.cell_m, each::<_, N>(|lane| at[lane].province));
        let rise = self.finer.rise();
        let hardness = self.landforms.hardness(points_m, spacing_m);
        let slopes: [_; N] = each(|lane| self.finer.hillside(provinces[lane].steepness) * (1.0 + 0.6 * hardness[lane]));
        let distances_m: [_; N] =
            each(|lane| mix([0.85 * lie.nearest_m[lane], 1.15 * lie.rounded_m[lane]], provinces[lane].roundness));
        let ashore: [_; N] = each(|lane| eased(0.0, 0.16 * cell_m, lie.rounded_m[lane]));
        let mut ground_m: [_; N] = each(|lane| {
            let distance_m = distances_m[lane];
            // The foot of a hillside is gentle.
            let hillside_m = slopes[lane] * distance_m * distance_m / (distance_m + 0.04 * cell_m);
            let ground_m = lie.bed_m[lane]
                + hillside_m
                + rise.at(provinces[lane].steepness) * 1.5 * distance_m / (distance_m + 0.1 * cell_m);
            ground_m + canyon_wall_m(provinces[lane], ground_m, 0.9 * lie.nearest_m[lane])
        });
        let walls: [_; N] =
            each(|lane| provinces[lane].plateau * ramp(0.0, 60.0, provinces[lane].upland_m - ground_m[lane]));
        let gradients = Vectors::each(|lane| {
            lie.away.get::<Vec3>(lane) * (slopes[lane] + 0.9 * walls[lane]) + lie.upstream.get::<Vec3>(lane)
        });
        let hillsides = Hillsides {
            ups: Vectors::each(|lane| at[lane].up.as_vec3()),
            gradients,
            strength: each(|lane| ashore[lane] * least(slopes[lane] * slopes[lane] * 1.6 + 0.6 * walls[lane], 1.0)),
            standing: each(|lane| least(4.0 * distances_m[lane] / cell_m, 2.0) - 1.0),
            roundness: each(|lane| provinces[lane].roundness),
        };
        let detail_m = self.landforms.detail_m(points_m, hillsides, spacing_m);
        let dunes_m = self.landforms.dunes_m(points_m, &each(|lane| provinces[lane].dunes * ashore[lane]), spacing_m);
        for lane in 0..N {
            let province = provinces[lane];
            let mut height_m = ground_m[lane] + detail_m[lane] + dunes_m[lane];
            height_m += province.plateau * ashore[lane] * Landforms::ledges_m(height_m, spacing_m as f32) * walls[lane];
            // Waves have cut the land back to a cliff.
            let foot_m = 0.4 + most(0.02, 0.5 * slopes[lane]) * (6.0 + spacing_m as f32);
            height_m +=
                province.cliff_m * ashore[lane] * ramp(0.03, 0.25, slopes[lane]) * eased(0.6, 0.6 + foot_m, height_m);
            // The deep sea's bed has no valleys.
            ground_m[lane] = mix([height_m, province.upland_m], eased(-300.0, -600.0, province.upland_m));
        }
        (ground_m, each(|lane| (slopes[lane] + 0.5 * walls[lane]) * (0.3 + 0.7 * ashore[lane])))
    }
}

/// Valleys are wetter than their province and uplands drier. Dunes hold no water at all.
#[inline(always)]
pub fn moisture(province: Province, upland: f32) -> f32 {
    let by_valleys = -MOISTURE_PER_UPLAND * upland * (0.35 + least(2.0 * province.moisture, 0.65));
    least(most(province.moisture + by_valleys, 0.1) * (1.0 - province.dunes * ramp(-1.6, -0.8, upland)), 1.0)
}
