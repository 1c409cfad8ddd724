//! The ground of one square: the hillsides between its valleys, with its rivers and lakes.

use glam::{DVec3, Vec3};

use super::channels::{FILTER_SAMPLES, beds};
use super::chord::{Places, eased, least, mix, most, ramp};
use super::lakes::lakes;
use super::landforms::Landforms;
use super::level::Level;
use super::provinces::Province;
use super::valleys::lie;
use super::vicinity::Vicinity;
use crate::world::height::Water;
use crate::world::height::lanes::{Kernel, Points, Vectors, each};

/// How much drier the land is for each level of tributaries above the great rivers, and for a soil that drains.
const MOISTURE_PER_UPLAND: f32 = 0.06;
const MAX_UPLAND: f32 = 4.0;
const UPLAND_PER_SOIL: f32 = 1.5;
/// What a stream adds to the moisture of its valley's floor, and how far beyond the floor that reaches.
const RIPARIAN: f32 = 0.2;
const RIPARIAN_M: f32 = 45.0;
/// Of that, on the soil that drains best.
const MIN_RIPARIAN_SHARE: f32 = 0.25;
/// The share of the land that is beside streams too small for coarse samples.
pub const MEAN_RIPARIAN: f32 = 0.12;
/// Only sand is drier than this, and only ice wetter than that. The rules in `wilds.toml` rely on it.
const MOISTURE: [f32; 2] = [0.08, 0.86];
pub const ICE_MOISTURE: f32 = 0.965;
/// An ice cap's surface undulates by so much, and meets rock over so much of a rise.
const ICE_SWELL_M: f32 = 75.0;
const ICE_MARGIN_M: f32 = 6.0;
/// A valley's floor is kept clear of sand as its width goes from one to the other.
const SWEPT_FLOOR_M: [f32; 2] = [1.0, 10.0];
const SWEPT_CELLS: f32 = 0.4;
const BREACH_M: f32 = 8.0;
/// A river sinks into the sea over the last of its fall.
const MOUTH_M: f32 = 0.4;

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

pub struct Relief<'a> {
    pub vicinity: &'a Vicinity,
    pub landforms: &'a Landforms,
    pub radius_m: f64,
    pub sea_m: f32,
    pub level: Level,
}

impl Kernel for Relief<'_> {
    type Point = Place;
    type Value = Ground;

    #[inline(always)]
    fn block<const N: usize>(&self, at: &[Place; N], spacing_m: f64) -> [Ground; N] {
        let (Vicinity { origin_m, valleys, channels, .. }, cell_m) = (self.vicinity, self.level.cell_m);
        let points_m = Points::<N>::each(|lane| at[lane].up * self.radius_m);
        let places = Places::new(Vectors::<_, N>::each(|lane| (points_m.at(lane) - *origin_m).as_vec3()));
        let provinces: [_; N] = each(|lane| at[lane].province);
        let far_m = each(|lane| provinces[lane].upland_m);
        let lie = match self.landforms.follow_slopes(spacing_m) {
            true => lie::<N, true>(valleys, &places, cell_m, &far_m),
            false => lie::<N, false>(valleys, &places, cell_m, &far_m),
        };
        let hardness = self.landforms.hardness(&points_m, spacing_m);
        let soils = self.landforms.soils(&points_m, spacing_m);
        let (ground_m, steepness) = self.hillsides(at, &points_m, (&lie, &hardness, &soils), spacing_m);
        // Dunes bury any valley that has no river to keep it clear.
        let room = each(|lane| {
            let floor = ramp(SWEPT_FLOOR_M[0], SWEPT_FLOOR_M[1], lie.floor_m[lane]);
            1.0 - floor * eased(SWEPT_CELLS * cell_m, 0.0, lie.rounded_m[lane])
        });
        let sand = self.landforms.dunes.sand(&points_m, &each(|lane| provinces[lane].dunes), &room, spacing_m);

        let (lakes, beds) = (lakes(valleys, &places, cell_m, &soils), beds(channels, &places, spacing_m as f32));
        let filter_m = FILTER_SAMPLES * most(spacing_m as f32, 0.02);
        let mut grounds = [Ground::default(); N];
        for (lane, ground) in grounds.iter_mut().enumerate() {
            let (province, soil) = (provinces[lane], soils[lane]);
            let rock_m = most(ground_m[lane] + sand.height_m[lane], lakes.rim_m[lane]);
            // Rivers and lakes go on under ice, unseen.
            let ice_m = province.ice_m() + ICE_SWELL_M * hardness[lane];
            let on_ice = ramp(0.0, ICE_MARGIN_M + 0.1 * filter_m, ice_m - rock_m) * ramp(0.0, 0.1, province.ice);
            let open = 1.0 - on_ice;
            let land_m = rock_m + on_ice * (ice_m - rock_m);
            let top_m = land_m + open * beds.hold[lane] * (beds.top_m[lane] - land_m);
            // Only a stream's own water cuts a lake's rim, and not its banks.
            let breach = beds.hold[lane] * ramp(BREACH_M, 0.0, beds.ashore_m[lane]);
            let top_m = top_m + (1.0 - breach) * most(lakes.rim_m[lane] - top_m, 0.0);
            let (river_m, over_m) =
                (open * beds.depth_m[lane], least(lakes.level_m[lane] - top_m, lakes.max_depth_m[lane]));
            // How much the ground changes from one sample to the next is only known roughly.
            let in_lake = ramp(-0.5, 0.5, over_m / (filter_m * (0.02 + 0.5 * steepness[lane])));
            let shore = ramp(-0.3, -0.1, over_m) * ramp(20.0, 2.0, filter_m);
            let above_sea_m = top_m + most(over_m, 0.0) - self.sea_m;
            let cover = open * least(beds.cover[lane], 1.0);

            let upland = lie.upland[lane] + 1.2 * lie.rounded_m[lane] / cell_m - self.level.upland;
            // Some land lies at the end of a very long chain of tributaries, and is no desert for that.
            let upland = upland / (1.0 + most(upland, 0.0) / MAX_UPLAND);
            let strip_m = lie.floor_m[lane] + RIPARIAN_M;
            let riparian = ramp(RIPARIAN_M * most(1.0 - soil, MIN_RIPARIAN_SHARE) + filter_m, 0.0, lie.rounded_m[lane])
                * strip_m
                / (strip_m + filter_m)
                * ramp(3.0, 25.0, lie.floor_m[lane]);
            let moisture = moisture(
                province,
                upland + UPLAND_PER_SOIL * soil,
                riparian + MEAN_RIPARIAN * filter_m / (filter_m + 400.0),
            ) * (1.0 - sand.cover[lane]);
            let water = Water {
                depth_m: f64::from(ramp(0.0, MOUTH_M, above_sea_m) * (river_m + most(over_m, 0.0))),
                cover: most(cover, in_lake) * ramp(-MOUTH_M, 0.0, above_sea_m),
                resolved: if in_lake >= most(cover, 1e-3) { 1.0 } else { beds.resolved[lane] },
                river_depth_m: beds.river_depth_m[lane],
                bank: most(open * beds.bank[lane], most(in_lake * ramp(20.0, 2.0, filter_m), 0.6 * shore)),
                moisture: mix([moisture, least(ICE_MOISTURE + 0.06 * soil, 1.0)], on_ice),
                ruggedness: least(1.2 * steepness[lane], 1.2) * (1.0 - in_lake) * open,
                flow: beds.flow.get::<Vec3>(lane) * (1.0 - in_lake),
            };
            *ground = Ground { height_m: (top_m - river_m).into(), water };
        }
        grounds
    }
}

/// Valleys are wetter than their province and uplands drier. That is before any sand, which holds no water at all.
#[inline(always)]
pub fn moisture(province: Province, upland: f32, riparian: f32) -> f32 {
    // The ends of the range are drawn in, so that deserts and rain forests keep a pattern.
    let climate = least(most(province.moisture, 0.12 + 0.35 * province.moisture), 0.4 + 0.43 * province.moisture);
    let local = (RIPARIAN * riparian - MOISTURE_PER_UPLAND * upland) * (0.5 + least(1.5 * province.moisture, 0.5));
    least(most(climate + local, MOISTURE[0]), MOISTURE[1])
}
