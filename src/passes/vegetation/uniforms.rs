//! The CPU's side of the plants: what each frame tells the GPU of kind groups, wind and trails.

use std::f64::consts::PI;

use ash::vk::BufferUsageFlags as Usage;
use bytemuck::Zeroable;
use glam::Vec2;

use super::tile_rects::TileRects;
use super::trails::Trails;
use crate::base::math::{direction_at, east_north, in_noise};
use crate::base::shader_types::{
    KindGroup, MAX_TILE_RECTS, MAX_TRAMPLES, PLANT_SHADOW_REACH_M, TileRect, Trample, VegetationUniforms,
};
use crate::gpu::{Access, Buffer, Uploads, Uses};
use crate::passes::common::{FrameSetup, Shared};
use crate::passes::shadows::Shadows;
use crate::world::camera::Eye;
use crate::world::flora::{self, Flora};
use crate::world::scene::WindSettings;
use crate::world::surface::SurfaceLevels;
use crate::{Quality, Result};

/// A field of gusts drifts for this long, swelling and dying away, and another takes its place.
const GUST_LIFE_S: f64 = 24.0;
/// No lens has plants drawn more than so many times as far.
const MAX_MAGNIFICATION: f64 = 12.0;
/// Every plant swings a whole number of times in this long.
const FLUTTER_PERIOD_S: f64 = 14.0;

pub struct Uniforms {
    pub trails: Trails,
    groups: Vec<flora::KindGroup>,
    listed_level: u32,
    values: VegetationUniforms,
    rects: TileRects,
    tramples: Vec<Trample>,
    /// For the values, the rectangles and the tramples.
    buffers: [Buffer; 3],
}

impl Uniforms {
    pub const UPLOAD_BYTES: usize = Uploads::space_for(size_of::<VegetationUniforms>())
        + MAX_TILE_RECTS as usize * size_of::<TileRect>()
        + MAX_TRAMPLES as usize * size_of::<Trample>();

    pub fn new(Shared { gpu, planet, .. }: &Shared, flora: &Flora) -> Result<Self> {
        let mut values = VegetationUniforms::zeroed();
        values.kinds[..flora.kinds.len()].copy_from_slice(&flora.kinds);
        Ok(Self {
            trails: Trails::new(planet)?,
            groups: flora.groups.clone(),
            listed_level: flora.listed.level,
            values,
            rects: TileRects::new(SurfaceLevels::of(planet)),
            tramples: Vec::with_capacity(MAX_TRAMPLES as usize),
            buffers: [
                Buffer::new::<VegetationUniforms>(gpu, "vegetation uniforms", 1, Usage::UNIFORM_BUFFER)?,
                Buffer::storage::<TileRect>(gpu, "vegetation tile rectangles", MAX_TILE_RECTS as usize)?,
                Buffer::storage::<Trample>(gpu, "tramples", MAX_TRAMPLES as usize)?,
            ],
        })
    }

    pub fn buffers(&self) -> &[Buffer; 3] {
        &self.buffers
    }

    pub fn uses(&self) -> Uses<'_> {
        let [values, rects, tramples] = &self.buffers;
        Uses::of([
            values.used(Access::COMPUTE_UNIFORM),
            rects.used(Access::COMPUTE_READ),
            tramples.used(Access::COMPUTE_READ),
        ])
    }

    pub fn is_in_range(&self, shared: &Shared, frame: &FrameSetup) -> bool {
        // Ground that rises beside the eye may be far nearer than the ground below it.
        let above_m = frame.params.eye.altitude_m - f64::from(frame.constants.ground_m);
        above_m < 3.0 * f64::from(magnification(&frame.params.eye) * self.range_m(shared.targets.quality))
    }

    /// Stages a frame's values, and tells selection what ground the plants need. Returns the count of their tiles.
    pub fn prepare(&mut self, shared: &Shared, frame: &mut FrameSetup, shadows: &Shadows) -> u32 {
        let (eye, time_s, settings) = (&frame.params.eye, frame.params.time_s, shared.planet.settings());
        let ([near, far], lens) = (distance_scales(shared.targets.quality), magnification(eye));
        let range_m = lens * self.range_m(shared.targets.quality);
        self.rects.start_round(eye, lens.into());
        for ((index, group), scaled) in (0..).zip(&self.groups).zip(&mut self.values.groups) {
            let KindGroup { thin_from_m, range_m, changes_m, .. } = group.shared;
            let thin_from_m = thin_from_m * if group.listed.is_some() { far } else { near };
            *scaled = KindGroup { thin_from_m, range_m: far * range_m, changes_m: near * changes_m, ..group.shared };
            match &group.listed {
                Some(veg_tiles) => self.rects.add_listed(index, veg_tiles, self.listed_level),
                None => self.rects.add_group(index, scaled),
            }
            (scaled.thin_from_m, scaled.range_m) = (lens * scaled.thin_from_m, lens * scaled.range_m);
            scaled.changes_m *= lens;
        }
        self.trails.tramples(time_s, eye.position(), range_m.into(), &mut self.tramples);
        self.blow(&settings.wind, eye, time_s);
        (self.values.rects, self.values.threads) = (self.rects.list.len() as u32, self.rects.threads);
        (self.values.tramples, self.values.magnification) = (self.tramples.len() as u32, lens);
        self.values.culls_occluded = settings.vegetation.occlusion_culling.into();
        let [values, rects, tramples] = &self.buffers;
        frame.uploads.write(values, 0, std::slice::from_ref(&self.values));
        frame.uploads.write(rects, 0, &self.rects.list);
        frame.uploads.write(tramples, 0, &self.tramples);

        let constants = &mut frame.constants;
        constants.plant_range_m = range_m;
        constants.plant_reach_m = self.groups.iter().map(|group| group.shared.reach_m).fold(0.0, f32::max);
        constants.plant_caster_m = if shadows.plant_cascades() > 0 { lens * near * PLANT_SHADOW_REACH_M } else { 0.0 };
        self.rects.threads
    }

    fn range_m(&self, quality: Quality) -> f32 {
        distance_scales(quality)[1] * self.groups.iter().map(|group| group.shared.range_m).fold(0.0, f32::max)
    }

    /// No field drifts for long. If one did, the turning of east and north as the eye moves would drag it about.
    fn blow(&mut self, settings: &WindSettings, eye: &Eye, time_s: f64) {
        let ((east, north), (sin, cos)) = (east_north(eye.direction), settings.direction.to_radians().sin_cos());
        let wind = -settings.speed * (east * sin + north * cos);
        let field = |ahead: f64, cell_m: f64| {
            let lives = time_s / GUST_LIFE_S + ahead;
            let (age, fresh) = (lives - lives.floor(), direction_at(0.0, 137.5 * lives.floor()));
            let drifted = eye.position() - wind * (age - 0.5) * GUST_LIFE_S;
            (in_noise(drifted + 100.0 * cell_m * fresh, cell_m), (PI * age).sin() as f32)
        };
        let [first, second] = [field(0.5, settings.gust_scale), field(0.0, 0.8 * settings.gust_scale)];
        self.values.gusts = [first.0, second.0];
        self.values.gust_weights = Vec2::new(first.1, second.1);
        self.values.wind = wind.as_vec3();
        self.values.flutter = (time_s / FLUTTER_PERIOD_S).rem_euclid(1.0) as f32;
    }
}

/// Factors on the distances at which plants thin out and change form, and at which they end.
fn distance_scales(quality: Quality) -> [f32; 2] {
    match quality {
        Quality::Low => [0.35, 0.5],
        Quality::Medium => [0.65, 0.8],
        Quality::High => [1.0, 1.0],
    }
}

/// A factor on all of those distances. Looking down, a long lens sees as much ground as an ordinary one does from that
/// much nearer. Looking along the ground it sees that many times more, and the square root keeps the count level.
pub fn magnification(eye: &Eye) -> f32 {
    let (lens, steepness) = (eye.magnification(), -2.0 * eye.axis().dot(eye.direction));
    (lens * steepness.clamp(1.0 / lens, 1.0).sqrt()).min(MAX_MAGNIFICATION) as f32
}
