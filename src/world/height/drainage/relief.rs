//! The ground of one square: the hillsides between its valleys, with its rivers and lakes.

use glam::{DVec3, Vec3};

use super::channels::{FILTER_SAMPLES, beds};
use super::chord::{Places, least, most, ramp};
use super::lakes::lakes;
use super::landforms::Landforms;
use super::level::Level;
use super::provinces::Province;
use super::valleys::lie;
use super::vicinity::Vicinity;
use crate::world::height::Water;
use crate::world::height::lanes::{Kernel, Points, Vectors, each};

const MOISTURE_PER_UPLAND: f32 = 0.055;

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
        let lie = lie(valleys, &places, cell_m, &each(|lane| provinces[lane].upland_m));
        let (ground_m, hillside) = self.hillsides(at, &points_m, &lie, spacing_m);

        let (lakes, beds) = (lakes(valleys, &places, cell_m), beds(channels, &places, spacing_m as f32));
        let soils = self.landforms.soils(&points_m, spacing_m);
        let filter_m = FILTER_SAMPLES * most(spacing_m as f32, 0.02);
        let mut grounds = [Ground::default(); N];
        for (lane, ground) in grounds.iter_mut().enumerate() {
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
            let upland = lie.upland[lane] + 1.2 * lie.rounded_m[lane] / cell_m - self.level.upland;
            let water = Water {
                depth_m: f64::from(fresh * most(beds.depth_m[lane], lake_m)),
                cover: most(beds.cover[lane], in_lake) * ramp(-0.4, 0.0, most(top_m, lakes.level_m[lane]) - self.sea_m),
                resolved: if in_lake > beds.cover[lane] { 1.0 } else { beds.resolved[lane] },
                bank: most(beds.bank[lane], most(in_lake, 0.6 * shore)),
                moisture: moisture(province, upland + 1.4 * soils[lane]),
                ruggedness: least(1.2 * hillside[lane], 1.2) * (1.0 - in_lake),
                flow: beds.flow.get::<Vec3>(lane) * (1.0 - in_lake),
            };
            *ground = Ground { height_m: ground_m.into(), water };
        }
        grounds
    }
}

/// Valleys are wetter than their province and uplands drier. Dunes hold no water at all.
#[inline(always)]
pub fn moisture(province: Province, upland: f32) -> f32 {
    let by_valleys = -MOISTURE_PER_UPLAND * upland * (0.35 + least(2.0 * province.moisture, 0.65));
    least(most(province.moisture + by_valleys, 0.1) * (1.0 - province.dunes * ramp(-1.6, -0.8, upland)), 1.0)
}
