//! Ground that carries on from a raster's edges, and into its large voids.
//!
//! It has the height and the roughness of the nearest edge. Its relief is the raster's own: patches of that, turned at
//! random and blended so as to keep their variance, as in Heitz and Neyret's "High-Performance By-Example Noise" (2018).

use glam::{DMat2, DVec2, DVec3, IVec2, ivec2};

use super::plane::Plane;
use super::raster::{Raster, Sample, Sampler};
use super::voids;
use crate::Result;
use crate::base::math::{east_north, lerp, mix_bits, smoothstep};

/// It starts to fade this far from the data, which is past the horizon of any view of them, and is gone at twice that.
const REACH_RAD: f64 = 0.06;
/// A raster that reaches further than this from its middle is not flat enough to be carried on.
const WIDEST_RAD: f64 = 0.35;
/// Along the raster's shorter side: the patches, and about how many pixels the trend has.
const PATCHES_ACROSS: f64 = 6.0;
const TREND_PIXELS: f64 = 6.0;
/// The places at which the raster is looked at, along each side.
const PROBES: i32 = 12;

pub struct Surroundings {
    centre: DVec3,
    axes: [DVec3; 2],
    /// From radians along the axes to pixels from the middle.
    pixels_from_plane: DMat2,
    patch_rad: f64,
    /// The level that holds the trend. All that is finer is relief.
    trend_level: usize,
    /// The middles of the patches, in pixels.
    pub patches: Vec<DVec2>,
    /// How much of the patches' relief each part of the raster has, up to 1.
    roughness: Plane,
    /// From the middle.
    pub reach_rad: f64,
}

/// A height, and its gradient along the axes.
#[derive(Clone, Copy, Default)]
struct Relief(f64, DVec2);

impl Surroundings {
    pub fn of(raster: &Raster) -> Result<Option<Self>> {
        let (placement, footprint) = (&raster.placement, raster.footprint());
        let (centre, size) = (footprint.centre, placement.size.as_dvec2());
        let (axes, step_rad) = (<[DVec3; 2]>::from(east_north(centre)), raster.pixel_rad());
        let [east, north] =
            axes.map(|axis| (placement.pixel((centre + axis * step_rad).normalize()) - 0.5 * size) / step_rad);
        let pixels_from_plane = DMat2::from_cols(east, north);
        let sides = pixels_from_plane.inverse();
        let shorter_rad = (size.x * sides.x_axis.length()).min(size.y * sides.y_axis.length());
        if footprint.radius_rad > WIDEST_RAD || !sides.is_finite() || !shorter_rad.is_normal() {
            return Ok(None);
        }
        let (patch_rad, trend_level) = (shorter_rad / PATCHES_ACROSS, raster.level_for(shorter_rad / TREND_PIXELS));

        // The root mean square of the relief round each probe, and the share of a patch there that would be data.
        let (mut sampler, mut probes) = (raster.sampler(0.0), Vec::new());
        let around = |middle: DVec2, reach: f64| {
            let steps = (0..25).map(|index| DVec2::new(f64::from(index % 5), f64::from(index / 5)) / 2.0 - 1.0);
            steps.map(move |step| middle + pixels_from_plane * (step * reach * patch_rad))
        };
        for index in 0..PROBES * PROBES {
            let middle = (ivec2(index % PROBES, index / PROBES).as_dvec2() + 0.5) * size / f64::from(PROBES);
            let (mut squares, mut count) = (0.0, 0.0);
            for pixel in around(middle, 0.3).filter(|&pixel| raster.beyond(pixel) == 0.0) {
                let fine = sampler.at(pixel, trend_level.saturating_sub(4) as f64)?.0;
                let wide = sampler.at(pixel, trend_level.saturating_sub(1) as f64)?.0;
                (squares, count) = (squares + (fine - wide).powi(2), count + 1.0);
            }
            let inside = around(middle, 0.9).filter(|&pixel| raster.beyond(pixel) == 0.0).count();
            probes.push((middle, f64::sqrt(squares / count), inside));
        }
        let most_inside = probes.iter().map(|probe| probe.2).max().unwrap_or(0);
        let mut patches = Vec::from_iter(probes.iter().filter(|probe| probe.2 == most_inside && !probe.1.is_nan()));
        patches.sort_by(|p, q| q.1.total_cmp(&p.1));
        patches.truncate(patches.len().div_ceil(3) * 2);
        let Some(usual_m) = patches.get(patches.len() / 2).map(|probe| probe.1.max(1e-6)) else { return Ok(None) };
        let values = probes.iter().map(|probe| (1.2 * probe.1 / usual_m).clamp(0.0, 1.0) as f32).collect();
        let mut roughness = Plane { size: IVec2::splat(PROBES), values, wraps: false };
        voids::fill(&mut roughness);
        Ok(Some(Self {
            centre,
            axes,
            pixels_from_plane,
            patch_rad,
            trend_level,
            patches: patches.into_iter().map(|probe| probe.0).collect(),
            roughness,
            reach_rad: 2.0 * (footprint.radius_rad + REACH_RAD),
        }))
    }

    /// 1, falling to 0 far away.
    pub fn cover(&self, up: DVec3) -> f64 {
        smoothstep(self.reach_rad, 0.5 * self.reach_rad, up.distance(self.centre))
    }

    /// A place's own pixel, or the one where the line to it from the middle leaves the raster.
    fn nearest(&self, up: DVec3, size: DVec2) -> DVec2 {
        let halves = self.pixels_from_plane * self.on_plane(up) / (0.5 * size);
        0.5 * size * (1.0 + halves / halves.abs().max_element().max(1.0))
    }

    fn on_plane(&self, up: DVec3) -> DVec2 {
        self.axes.map(|axis| axis.dot(up)).into()
    }

    pub fn roughness(&self, up: DVec3, size: DVec2) -> f64 {
        self.roughness.bilinear(self.nearest(up, size) / size * f64::from(PROBES))
    }

    /// `edge` is the raster's own sample, which has been blurred to `edge_level`. The relief that the blur has taken
    /// away is put back, and the rest comes in as that sample's cover falls.
    pub fn sample(&self, sampler: &mut Sampler, up: DVec3, edge: Sample, edge_level: f64) -> Result<Sample> {
        let (size, trend_level) = (sampler.raster.placement.size.as_dvec2(), self.trend_level as f64);
        let (own_level, edge_level) = ((sampler.level as f64).min(trend_level), edge_level.min(trend_level));
        let in_patches = self.on_plane(up) / self.patch_rad;
        let (mut sum, mut squares) = (Relief::default(), 0.0);
        for corner in [ivec2(0, 0), ivec2(1, 0), ivec2(0, 1), ivec2(1, 1)].map(|it| in_patches.floor().as_ivec2() + it)
        {
            let offset = in_patches - corner.as_dvec2();
            let weight = offset.abs().map(|apart| smoothstep(0.85, 0.15, apart)).element_product();
            if weight == 0.0 {
                continue;
            }
            let bits = mix_bits(mix_bits(corner.x as u32) ^ corner.y as u32);
            let mirror = DMat2::from_diagonal(DVec2::new(if bits & 1 == 0 { 1.0 } else { -1.0 }, 1.0));
            let pixels_from_plane = self.pixels_from_plane * DMat2::from_angle(f64::from(bits >> 1 & 0xFFF)) * mirror;
            let pixel = self.patches[(bits >> 16) as usize % self.patches.len()]
                + pixels_from_plane * (offset * self.patch_rad);
            for (level, share) in [(own_level, 1.0), (edge_level, -edge.cover), (trend_level, edge.cover - 1.0)] {
                if share != 0.0 {
                    let (height_m, per_pixel) = sampler.at(pixel, level)?;
                    sum = Relief(
                        sum.0 + weight * share * height_m,
                        sum.1 + weight * share * (pixels_from_plane.transpose() * per_pixel),
                    );
                }
            }
            squares += weight * weight;
        }
        let (trend_m, _) = sampler.at(self.nearest(up, size), (sampler.level as f64).max(trend_level))?;
        let by = self.roughness(up, size) / squares.sqrt();
        let [least_m, most_m] = sampler.raster.span_m();
        Ok(Sample {
            height_m: (lerp(trend_m, edge.height_m, edge.cover) + by * sum.0).clamp(least_m, most_m),
            metres_per_radian: edge.cover * edge.metres_per_radian
                + by * (self.axes[0] * sum.1.x + self.axes[1] * sum.1.y),
            cover: self.cover(up),
        })
    }
}
