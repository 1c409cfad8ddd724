//! Water where land cover says that there is some: lakes and rivers at their own height, and the sea's true shore.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::{HeightBounds, HeightSource, Region, Water};
use crate::Result;
use crate::base::math::{east_north, lerp, smoothstep};
use crate::world::cover::LandCover;

/// Elevation data have the water's surface, and nothing of its bed. This is deep enough to hide one.
const DEPTH_M: f64 = 3.0;
/// The water's level is looked for on two rings, the first this far out. That is past the pixels that its bank spoils.
const RING_M: f64 = 45.0;
const RING_POINTS: usize = 6;
/// Heights that are this close are of one level.
const SAME_LEVEL_M: f64 = 0.4;
/// Water is levelled where samples are closer than the first, and not at all where they are further than the second.
const LEVELLING_M: [f64; 2] = [60.0, 200.0];
/// The sea is a sphere, so land that lies below it would be drowned. It is raised to this far above it.
const DRY_M: f64 = 1.0;
/// The sea bed rises to meet mapped land, whatever its data say: to islets over the first distance, and to the rest over the second.
const SHELVES_M: [f64; 2] = [120.0, 900.0];

pub struct Lakes {
    /// With invented detail, and without.
    pub ground: Arc<dyn HeightSource>,
    pub data: Arc<dyn HeightSource>,
    pub cover: Arc<LandCover>,
    pub radius_m: f64,
    pub sea_m: Option<f64>,
}

impl Lakes {
    /// Where the map and the heights differ on a coast, there would be a cliff under the water.
    fn shelve(&self, directions: &[DVec3], spacing_m: f64, shelf_m: f64, heights_m: &mut [f64]) -> Result<()> {
        let deep = Vec::from_iter((0..directions.len()).filter(|&index| heights_m[index] < shelf_m));
        let places = Vec::from_iter(deep.iter().map(|&index| directions[index]));
        for blurred in SHELVES_M.map(|width_m| self.cover.samples(&places, width_m.max(spacing_m) / self.radius_m)) {
            for (&index, sample) in deep.iter().zip(blurred?) {
                let land = sample.shares.total() - LandCover::water_share(&sample.shares);
                heights_m[index] = lerp(heights_m[index], shelf_m, smoothstep(0.0, 0.3, land.into()));
            }
        }
        Ok(())
    }

    /// The level of the water at each place. Surveys give water one height, so it is the one that most of the heights
    /// round about agree on, leaving out those that are higher than the place itself.
    fn levels_m(&self, places: &[DVec3], spacing_m: f64) -> Result<Vec<f64>> {
        const TAPS: usize = 1 + 2 * RING_POINTS;
        let aside: [_; TAPS] = std::array::from_fn(|tap| {
            let ring = tap.div_ceil(RING_POINTS) as f64;
            ring * RING_M / self.radius_m * DVec2::from_angle(TAU * (tap as f64 + 0.5 * ring) / RING_POINTS as f64)
        });
        let mut levels_m = vec![0.0; places.len()];
        self.data.heights(places, spacing_m, &mut levels_m)?;
        let strength = smoothstep(LEVELLING_M[1], LEVELLING_M[0], spacing_m);
        let inland = Vec::from_iter(
            (0..places.len()).filter(|&index| strength > 0.0 && self.sea_m.is_none_or(|sea_m| levels_m[index] > sea_m)),
        );
        let ring = |&index: &usize| {
            let (up, (east, north)) = (places[index], east_north(places[index]));
            aside.map(|step| (up + east * step.x + north * step.y).normalize())
        };
        let taps = Vec::from_iter(inland.iter().flat_map(ring));
        let mut heights_m = vec![0.0; taps.len()];
        self.data.heights(&taps, spacing_m, &mut heights_m)?;
        for (index, heights_m) in inland.into_iter().zip(heights_m.chunks(TAPS)) {
            let weight = |height_m: f64| {
                let agreeing: f64 =
                    heights_m.iter().map(|other_m| 1.0 / (1.0 + ((other_m - height_m) / SAME_LEVEL_M).powi(2))).sum();
                agreeing.powi(6) / (1.0 + (height_m - heights_m[0] - 1.0).max(0.0).powi(4))
            };
            let sum: DVec2 = heights_m.iter().map(|&height_m| weight(height_m) * DVec2::new(height_m, 1.0)).sum();
            levels_m[index] = lerp(heights_m[0], sum.x / sum.y, strength).max(self.sea_m.unwrap_or(f64::MIN));
        }
        Ok(levels_m)
    }
}

impl HeightSource for Lakes {
    fn heights(&self, directions: &[DVec3], spacing_m: f64, heights_m: &mut [f64]) -> Result<()> {
        self.heights_and_water(directions, spacing_m, heights_m).map(drop)
    }

    fn heights_and_water(
        &self,
        directions: &[DVec3],
        spacing_m: f64,
        heights_m: &mut [f64],
    ) -> Result<Option<Vec<Water>>> {
        // Both are asked for before either is missed.
        let (samples, under) = (
            self.cover.samples(directions, spacing_m / self.radius_m),
            self.ground.heights_and_water(directions, spacing_m, heights_m),
        );
        let (samples, mut water) = (samples?, under?.unwrap_or_else(|| vec![Water::default(); directions.len()]));
        let wetness = |index: usize| f64::from(LandCover::water_share(&samples[index].shares));
        let wet = Vec::from_iter((0..directions.len()).filter(|&index| wetness(index) > 0.0));
        let levels_m = self.levels_m(&Vec::from_iter(wet.iter().map(|&index| directions[index])), spacing_m)?;
        if let Some(sea_m) = self.sea_m {
            self.shelve(directions, spacing_m, sea_m - DEPTH_M, heights_m)?;
            for (index, height_m) in heights_m.iter_mut().enumerate() {
                let land = smoothstep(0.5, 0.9, f64::from(samples[index].shares.total()) - wetness(index));
                *height_m = lerp(*height_m, height_m.max(sea_m + DRY_M), land);
            }
        }
        for (index, level_m) in wet.into_iter().zip(levels_m) {
            let (wet, spacing_pixels, ground_m) =
                (wetness(index), f64::from(samples[index].spacing_pixels), heights_m[index]);
            let (resolved, depth_m) = (smoothstep(5.0, 1.5, spacing_pixels), DEPTH_M * smoothstep(0.5, 1.0, wet));
            let fresh = self.sea_m.map_or(1.0, |sea_m| smoothstep(sea_m + 0.5, sea_m + 1.5, level_m));
            let shore = smoothstep(0.1, 0.5, wet);
            let sea_bed_m = ground_m.min(lerp(ground_m, self.sea_m.unwrap_or(0.0), shore) - depth_m);
            heights_m[index] = lerp(sea_bed_m, lerp(ground_m, level_m, shore) - depth_m, fresh);
            // The shore stays a few samples wide however far a pixel is magnified.
            let cover = fresh * (0.5 + (wet - 0.5) * (0.3 / spacing_pixels).clamp(1.0, 12.0)).clamp(0.0, 1.0);
            let (own, left) = (&mut water[index], 1.0 - shore as f32);
            (own.depth_m, own.cover) =
                (f64::from(left) * own.depth_m + fresh * depth_m, (left * own.cover).max(cover as f32));
            (own.resolved, own.river_depth_m) = (resolved as f32, (left * own.river_depth_m).max(DEPTH_M as f32));
            (own.bank, own.flow) = (left * own.bank, left * own.flow);
        }
        Ok(Some(water))
    }

    fn bounds(&self, region: Region, spacing_m: f64) -> HeightBounds {
        let HeightBounds { min_m, max_m, omitted_m } = self.ground.bounds(region, spacing_m);
        let sea_m = self.sea_m.unwrap_or(min_m);
        HeightBounds::new(min_m.min(sea_m) - DEPTH_M, max_m.max(sea_m + DRY_M), omitted_m)
    }

    fn omitted_at(&self, directions: &[DVec3], spacing_m: f64, known_m: f64) -> Vec<f64> {
        self.ground.omitted_at(directions, spacing_m, known_m)
    }
}
