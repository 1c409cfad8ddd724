//! What kind of land each part of the planet is: its geologic province and its climate.

use glam::DVec3;
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;

use super::nodes::Graph;
use super::rain;
use crate::base::math::{lerp, smoothstep};
use crate::world::height::lanes::{Kernel, Points, each, evaluate};
use crate::world::height::octave::{Octave, Octaves, fractal};
use crate::world::height::procedural::continents::{Continents, floor_m};

/// Of the land under a range, of a plateau, and of an ice cap.
const RANGE_M: f64 = 500.0;
const PLATEAU_M: f64 = 1150.0;
const ICE_CAP_M: f64 = 1900.0;
const CLIFF_M: f64 = 60.0;
/// In the heart of a young range.
pub const MAX_STEEPNESS: f64 = 0.76;

/// It varies smoothly, over tens of kilometres.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
#[derive(bytemuck::Pod, bytemuck::Zeroable)]
pub struct Province {
    /// The slope of a hillside. It goes with the rate of uplift.
    pub steepness: f32,
    /// The surface that rivers cut into, or the sea's bed.
    pub upland_m: f32,
    /// From 0 for sharp crests to 1 for rounded hills.
    pub roundness: f32,
    /// From 0 for desert to 1 for rain forest.
    pub moisture: f32,
    /// Each of these is 1 where the land is of that kind.
    pub plateau: f32,
    pub ice: f32,
    pub dunes: f32,
    /// The height of the cliffs along a coast.
    pub cliff_m: f32,
}

pub type PackedProvince = [f16; 8];

impl Province {
    pub fn packed(self) -> PackedProvince {
        bytemuck::cast::<_, [f32; 8]>(self).map(f16::from_f32)
    }

    pub fn unpacked(packed: &PackedProvince) -> Self {
        let mut values = [0.0; 8];
        packed.convert_to_f32_slice(&mut values);
        bytemuck::cast(values)
    }

    pub fn blend(corners: &[Self; 3], weights: DVec3) -> Self {
        let ([p, q, r], weights): ([[f32; 8]; 3], _) = (bytemuck::cast(*corners), weights.as_vec3());
        bytemuck::cast::<[f32; 8], _>(each(|index| weights.x * p[index] + weights.y * q[index] + weights.z * r[index]))
    }

    /// The top of the ice, which where there is none is far below the ground.
    #[inline(always)]
    pub fn ice_m(self) -> f32 {
        self.upland_m - (1.0 - self.ice) * (1.0 - self.ice) * (self.upland_m.abs() + 500.0)
    }

    /// The share of a wet land's runoff that it has.
    pub fn runoff(self) -> f32 {
        (1.3 * smoothstep(0.2, 0.9, self.moisture.into())) as f32 * (1.0 - self.ice)
    }
}

/// The noises that provinces are made from.
struct Geology {
    radius_m: f64,
    continents: Continents,
    weather: Vec<Octave>,
    plateaus: Vec<Octave>,
    massifs: Vec<Octave>,
    rocks: Vec<Octave>,
    coasts: Vec<Octave>,
}

#[derive(Clone, Copy, Default)]
struct Noises {
    inland: f32,
    ruggedness: f32,
    weather: f32,
    plateau: f32,
    massif: f32,
    rock: f32,
    coast: f32,
}

impl Kernel for Geology {
    type Point = DVec3;
    type Value = Noises;

    #[inline(always)]
    fn block<const N: usize>(&self, ups: &[DVec3; N], spacing_m: f64) -> [Noises; N] {
        let ups = Points::<N>::each(|lane| ups[lane]);
        let (setting, points_m) = (self.continents.setting(&ups, 0.5 * spacing_m), ups.scaled(self.radius_m));
        let weather = fractal(&self.weather, &ups, 0.6, 0.0);
        let plateau = fractal(&self.plateaus, &points_m, 0.45, 0.0);
        let massif = fractal(&self.massifs, &points_m, 0.7, 0.0);
        let rock = fractal(&self.rocks, &points_m, 0.6, 0.0);
        let coast = fractal(&self.coasts, &points_m, 0.8, 0.0);
        each(|lane| Noises {
            inland: setting.inland[lane] as f32,
            ruggedness: setting.ruggedness[lane] as f32,
            weather: weather[lane] as f32,
            plateau: plateau[lane] as f32,
            massif: massif[lane] as f32,
            rock: rock[lane] as f32,
            coast: coast[lane] as f32,
        })
    }
}

/// One for each node. The continents and ranges are those of the `earthlike` planet with the same seed.
pub fn provinces(graph: &Graph, seed: u64, radius_m: f64, cell_m: f64) -> Vec<Province> {
    let mut octaves = Octaves::new(seed, 5);
    // A small planet still has room for several of each kind, and a huge one has nodes enough for them.
    let size_m = (0.11 * radius_m).max(8.0 * cell_m);
    let geology = Geology {
        radius_m,
        continents: Continents::new(&mut Octaves::new(seed, 1), radius_m),
        weather: octaves.series(0.45, 0.02, 2.1),
        plateaus: octaves.series(1.3 * size_m, 0.2 * size_m, 2.3),
        massifs: octaves.series(5.0 * cell_m, 2.0 * cell_m, 2.3),
        rocks: octaves.series(0.7 * size_m, 0.25 * size_m, 2.3),
        coasts: octaves.series(7.0 * cell_m, 2.0 * cell_m, 2.6),
    };
    let mut noises = vec![Noises::default(); graph.directions.len()];
    let chunks = graph.directions.par_chunks(4096).zip(noises.par_chunks_mut(4096));
    chunks.for_each(|(directions, noises)| evaluate(&geology, directions, cell_m, noises));

    let barriers_m = graph.map(|id| {
        let Noises { inland, ruggedness, .. } = noises[id];
        if inland > 0.0 { floor_m(inland.into()) as f32 + 3200.0 * ruggedness * ruggedness } else { -1.0 }
    });
    let moisture = rain::moisture(graph, cell_m, &barriers_m, &graph.map(|id| noises[id].weather));
    let mut provinces = graph.map(|id| province(noises[id], moisture[id].into(), graph.directions[id]));
    // Every coast has a shelf, however small the planet, as streams go on a little way under the sea.
    for _ in 0..7 {
        let shallowest = |id| graph.around(id).map(|other| provinces[other].upland_m.min(0.0)).fold(f32::MIN, f32::max);
        let uplands_m = graph.map(|id| provinces[id].upland_m.max(2.0 * shallowest(id) - 45.0));
        provinces.iter_mut().zip(uplands_m).for_each(|(province, upland_m)| province.upland_m = upland_m);
    }
    provinces
}

/// `inland` and `ruggedness` are as in `Setting`, and the other noises are about 0. The figures are chosen by eye.
fn province(noises: Noises, moisture: f64, up: DVec3) -> Province {
    let Noises { inland, ruggedness, weather, plateau, massif, rock, coast } = noises;
    let [inland, ruggedness, weather, plateau, massif, rock, coast] =
        [inland, ruggedness, weather, plateau, massif, rock, coast].map(f64::from);
    let (ashore, is_range) = (smoothstep(0.0, 0.1, inland), smoothstep(0.35, 0.7, ruggedness));
    let ice = smoothstep(0.925, 0.965, up.z.abs() + 0.04 * weather) * smoothstep(0.0, 0.05, inland);
    let plateau = smoothstep(0.1, 0.24, plateau + 2.0 * (0.28 - moisture).min(0.03))
        * smoothstep(0.02, 0.08, inland)
        * (1.0 - is_range)
        * (1.0 - ice);
    let dunes = smoothstep(0.14, 0.04, moisture + 0.3 * rock) * smoothstep(0.55, 0.35, ruggedness) * (1.0 - plateau);
    let dunes = dunes * smoothstep(0.8, 0.7, up.z.abs()) * smoothstep(0.0, 0.01, inland);
    // Some coasts are low and smooth, with beaches, and the rest are drowned hills.
    let lowland = smoothstep(0.05, 0.015, inland) * smoothstep(0.1, -0.15, coast) * (1.0 - is_range);
    let cliffs = smoothstep(0.0, 0.35, coast) * smoothstep(0.08, 0.02, inland.abs());
    let worn = (1.0 - 0.9 * dunes) * (1.0 - 0.85 * lowland) * smoothstep(-0.09, -0.02, inland);
    let hills =
        (0.06 + 0.22 * ice * (1.0 - is_range) + 0.25 * cliffs + MAX_STEEPNESS * ruggedness) * (0.95 + 0.5 * massif);
    Province {
        steepness: (lerp(hills * worn, 0.06, plateau) + 0.0005).min(MAX_STEEPNESS) as f32,
        upland_m: (floor_m(inland)
            + ashore * RANGE_M * ruggedness * ruggedness
            + plateau * PLATEAU_M * (0.85 + 0.5 * rock)
            + ice * (1.0 - 0.6 * is_range) * ICE_CAP_M * smoothstep(0.0, 0.3, inland).sqrt()) as f32,
        roundness: (smoothstep(0.7, 0.25, ruggedness + 0.3 * rock + 0.5 * ice)
            * lerp(0.8, 1.0, smoothstep(0.1, 0.35, moisture))) as f32,
        moisture: moisture as f32,
        plateau: plateau as f32,
        ice: ice as f32,
        dunes: dunes as f32,
        cliff_m: (CLIFF_M * cliffs) as f32,
    }
}
