//! What each frame tells one run of placing: its kind groups, their tiles, the wind and the tramples.

use std::f64::consts::PI;

use ash::vk::BufferUsageFlags as Usage;
use bytemuck::Zeroable;
use glam::Vec2;

use super::tile_rects::TileRects;
use crate::Result;
use crate::base::math::{direction_at, east_north, in_noise};
use crate::base::shader_types::{KindGroup, MAX_TILE_RECTS, MAX_TRAMPLES, TileRect, Trample, VegetationUniforms};
use crate::gpu::{Access, Buffer, Uploads, Uses};
use crate::passes::common::{FrameSetup, Shared};
use crate::world::camera::Eye;
use crate::world::flora::{self, Storey};
use crate::world::scene::WindSettings;

/// A field of gusts drifts for this long, swelling and dying away, and another takes its place.
const GUST_LIFE_S: f64 = 24.0;
/// Every plant swings a whole number of times in this long.
const FLUTTER_PERIOD_S: f64 = 14.0;

pub struct Uniforms {
    pub groups: Vec<flora::KindGroup>,
    listed_level: u32,
    values: VegetationUniforms,
    rects: TileRects,
    /// For the values, the rectangles and the tramples.
    buffers: [Buffer; 3],
}

/// A kind group in one frame.
pub struct FittedGroup {
    /// What its vegetation tiles are sized by, and so which plants it has.
    pub usual: KindGroup,
    pub drawn: KindGroup,
}

impl Uniforms {
    pub const UPLOAD_BYTES: usize = Uploads::space_for(size_of::<VegetationUniforms>())
        + MAX_TILE_RECTS as usize * size_of::<TileRect>()
        + MAX_TRAMPLES as usize * size_of::<Trample>();

    /// `casts` is whether they are for trees that are placed for the shadows.
    pub fn new(Shared { gpu, planet, .. }: &Shared, name: &str, storey: &Storey, casts: bool) -> Result<Self> {
        let mut values = VegetationUniforms { casts: casts.into(), ..Zeroable::zeroed() };
        values.kinds[..storey.kinds.len()].copy_from_slice(&storey.kinds);
        Ok(Self {
            groups: storey.groups.clone(),
            listed_level: storey.listed.level,
            values,
            rects: TileRects::new(planet.scatter_lattice()),
            buffers: [
                Buffer::new::<VegetationUniforms>(gpu, &format!("{name} uniforms"), 1, Usage::UNIFORM_BUFFER)?,
                Buffer::storage::<TileRect>(gpu, &format!("{name} tile rectangles"), MAX_TILE_RECTS as usize)?,
                Buffer::storage::<Trample>(gpu, &format!("{name} tramples"), MAX_TRAMPLES as usize)?,
            ],
        })
    }

    /// No part of any plant is further than this from its root.
    pub fn reach_m(&self) -> f32 {
        self.groups.iter().map(|group| group.shared.reach_m).fold(0.0, f32::max)
    }

    pub fn buffers(&self) -> &[Buffer; 3] {
        &self.buffers
    }

    pub fn uses(&self) -> Uses<'_> {
        let [values, rects, tramples] = &self.buffers;
        Uses::of([
            values.used(Access::COMPUTE_UNIFORM.and(Access::VERTEX_UNIFORM)),
            rects.used(Access::COMPUTE_READ),
            tramples.used(Access::COMPUTE_READ),
        ])
    }

    /// Stages a frame's values, and returns the count of its vegetation tiles. Plants change their form
    /// `magnification` times as far away as usual.
    pub fn prepare(
        &mut self,
        shared: &Shared,
        frame: &mut FrameSetup,
        magnification: f32,
        tramples: &[Trample],
        fit: impl Fn(&flora::KindGroup) -> FittedGroup,
    ) -> u32 {
        let (eye, settings) = (&frame.params.eye, shared.planet.settings());
        self.rects.start_round(eye);
        for ((index, group), value) in (0..).zip(&self.groups).zip(&mut self.values.groups) {
            let FittedGroup { usual, drawn } = fit(group);
            match &group.listed {
                Some(veg_tiles) => self.rects.add_listed(index, veg_tiles, self.listed_level, usual.range_m),
                None => self.rects.add_group(index, &usual, &drawn),
            }
            *value = drawn;
        }
        self.blow(&settings.wind, eye, frame.params.time_s);
        (self.values.rects, self.values.threads) = (self.rects.list.len() as u32, self.rects.threads);
        (self.values.tramples, self.values.magnification) = (tramples.len() as u32, magnification);
        self.values.culls_occluded = settings.vegetation.occlusion_culling.into();
        frame.uploads.write(&self.buffers[0], 0, std::slice::from_ref(&self.values));
        frame.uploads.write(&self.buffers[1], 0, &self.rects.list);
        frame.uploads.write(&self.buffers[2], 0, tramples);
        self.rects.threads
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
