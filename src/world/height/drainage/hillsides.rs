//! How the ground rises from its valleys, in each kind of province.

use glam::Vec3;

use super::chord::{eased, least, mix, most, ramp};
use super::hydraulics::{CANYON_STEEPNESS, canyon_wall_m};
use super::landforms::Landforms;
use super::level::Level;
use super::relief::{Place, Relief};
use super::valleys::{Lie, MAX_FLOOR_CELLS};
use crate::world::height::gullies::Hillsides;
use crate::world::height::lanes::{Points, Vectors, each};

/// The slope of a canyon's wall, before its ledges.
const CANYON_WALL: f32 = 0.95;
/// A canyon is shallow below the first depth and deep beyond the second. A shallow one's walls have this share of that
/// slope, and are scalloped.
const SHALLOW_M: [f32; 2] = [60.0, 520.0];
const SHALLOW_WALL: f32 = 0.38;
const ALCOVES: f32 = 0.8;
/// How far the beds of a young range rise and fall.
const FOLD_M: f32 = 500.0;
/// From the foot of a sea cliff to its top.
const CLIFF_RUN_M: f32 = 24.0;
/// Between these, the sea's bed loses its valleys.
pub const DEEP_SEA_M: [f32; 2] = [-300.0, -600.0];

impl Relief<'_> {
    /// The ground before its rivers are cut, and roughly its slope.
    #[inline(always)]
    pub fn hillsides<const N: usize>(
        &self,
        at: &[Place; N],
        points_m: &Points<N>,
        (lie, hardness, soils): (&Lie<N>, &[f32; N], &[f32; N]),
        spacing_m: f64,
    ) -> ([f32; N], [f32; N]) {
        let (Level { cell_m, hillside, rise, .. }, provinces) = (self.level, each::<_, N>(|lane| at[lane].province));
        let off_the_plain: [_; N] = each(|lane| ramp(1.4, MAX_FLOOR_CELLS, lie.floor_m[lane] / cell_m));
        let slopes: [_; N] =
            each(|lane| hillside.slope(provinces[lane]) * off_the_plain[lane] * (1.0 + 0.6 * hardness[lane]));
        let distances_m: [_; N] =
            each(|lane| mix([lie.nearest_m[lane], 1.2 * lie.rounded_m[lane]], provinces[lane].roundness));
        let ashore: [_; N] = each(|lane| eased(0.0, 0.1 * cell_m, lie.rounded_m[lane]));
        // Finer streams raise the ground soon after it leaves these.
        let risen: [_; N] =
            each(|lane| 1.5 * off_the_plain[lane] * distances_m[lane] / (distances_m[lane] + 0.1 * cell_m));
        let mut ground_m: [_; N] = each(|lane| {
            // The foot of a hillside is gentle.
            let hillside_m = slopes[lane] * distances_m[lane] * distances_m[lane] / (distances_m[lane] + 0.04 * cell_m);
            lie.bed_m[lane] + hillside_m + rise.slope(provinces[lane]) * risen[lane]
        });
        let flares: [_; N] = each(|lane| {
            mix([SHALLOW_WALL, 1.0], ramp(SHALLOW_M[0], SHALLOW_M[1], provinces[lane].upland_m - lie.bed_m[lane]))
        });
        let walls_m: [_; N] = each(|lane| {
            let run_m = off_the_plain[lane]
                * most(1.0 + 0.5 * hardness[lane] + ALCOVES * (1.0 - flares[lane]) * soils[lane], 0.3)
                * mix([lie.nearest_m[lane], lie.rounded_m[lane]], 0.4);
            flares[lane] * (CANYON_WALL * hillside.0[0] * run_m + 2.0 * CANYON_STEEPNESS * rise.0[0] * risen[lane])
        });
        let depths: [_; N] = each(|lane| ramp(0.0, 250.0, provinces[lane].upland_m - ground_m[lane]));
        let faces: [_; N] = each(|lane| most(slopes[lane], 0.6 * lie.gradient.get::<Vec3>(lane).length()));
        let [own, of_walls]: [[_; N]; 2] = [
            each(|lane| faces[lane] * (0.45 + 0.9 * faces[lane])),
            each(|lane| provinces[lane].plateau * depths[lane]),
        ];
        let hillsides = Hillsides {
            ups: Vectors::each(|lane| at[lane].up.as_vec3()),
            gradients: Vectors::each(|lane| {
                // A sharp crest is steep to its very top.
                let away = lie.away.get::<Vec3>(lane);
                let away = away / (away.length_squared() + mix([0.04, 0.7], provinces[lane].roundness)).sqrt();
                away * (slopes[lane] + CANYON_WALL * flares[lane] * of_walls[lane]) + lie.gradient.get::<Vec3>(lane)
            }),
            strength: each(|lane| ashore[lane] * least(own[lane] + of_walls[lane], 1.2)),
            standing: each(|lane| least(3.0 * distances_m[lane] / cell_m, 2.0) - 1.0),
            roundness: each(|lane| provinces[lane].roundness * (1.0 - of_walls[lane])),
        };
        let (gullies_m, bumps_m) = self.landforms.gullies_and_bumps_m(points_m, hillsides, spacing_m);
        let (mut steepness, spacing_m) = ([0.0; N], spacing_m as f32);
        for lane in 0..N {
            let (province, own_share) = (provinces[lane], own[lane] / (own[lane] + of_walls[lane] + 1e-6));
            let (hardness, bumps_m, ashore) = (hardness[lane], bumps_m[lane], ashore[lane]);
            let height_m = ground_m[lane] + own_share * gullies_m[lane];
            let is_a_face = ashore * eased(0.35, 0.7, faces[lane]) * (1.0 - province.roundness);
            let height_m = height_m + is_a_face * folded_ledges_m(height_m, hardness, bumps_m, spacing_m);
            // A wall's gullies notch its rim, and leave the top alone.
            let wall_m = walls_m[lane] + (1.0 - own_share) * gullies_m[lane];
            let ledges_m = ashore * depths[lane] * Landforms::ledges_m(height_m + wall_m, spacing_m);
            let on_the_wall =
                province.plateau * ramp(-20.0, 20.0, province.upland_m - height_m - wall_m) * depths[lane];
            let height_m = height_m + canyon_wall_m(province, height_m, wall_m + ledges_m);
            let height_m = height_m + bumps_m * mix([own_share, 1.0], most(on_the_wall, 0.2));
            // Streams have cut down through the cliffs, and reach the sea in coves.
            let cliff_m = province.cliff_m * (1.0 + hardness + 0.03 * bumps_m);
            let height_m = height_m
                + eased(0.0, 0.3 * cell_m, lie.rounded_m[lane])
                    * sea_cliff_m(cliff_m, height_m, slopes[lane], spacing_m);
            ground_m[lane] = mix([height_m, province.upland_m], eased(DEEP_SEA_M[0], DEEP_SEA_M[1], province.upland_m));
            steepness[lane] = (province.steepness * off_the_plain[lane] + 0.7 * on_the_wall) * (0.3 + 0.7 * ashore);
        }
        (ground_m, steepness)
    }
}

/// In a young range the beds are folded, and stand out less than a canyon's.
#[inline(always)]
fn folded_ledges_m(height_m: f32, hardness: f32, bumps_m: f32, spacing_m: f32) -> f32 {
    0.45 * Landforms::ledges_m(height_m + FOLD_M * hardness + 6.0 * bumps_m, spacing_m)
}

/// Lifts the land from just above the sea, as if waves had cut it back. That wears off inland, and flat land has none.
#[inline(always)]
fn sea_cliff_m(cliff_m: f32, height_m: f32, slope: f32, spacing_m: f32) -> f32 {
    const FOOT_M: f32 = 0.6;
    let top_m = FOOT_M + 0.1 + slope * (CLIFF_RUN_M + 0.5 * spacing_m);
    most(cliff_m - 0.3 * height_m, 0.0) * ramp(0.01, 0.06, slope) * eased(FOOT_M, top_m, height_m)
}
