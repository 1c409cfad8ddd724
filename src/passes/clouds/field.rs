//! The textures that the clouds' density is made from, and its constants.

use std::f64::consts::TAU;
use std::sync::Arc;

use ash::vk::{self, ImageUsageFlags as Usage, ShaderStageFlags as Stage};
use bytemuck::{Zeroable, cast_slice};
use glam::{DVec2, DVec3, UVec2};

use crate::Result;
use crate::base::math::{lerp, smoothstep, spiral};
use crate::base::shader_types::{CLOUD_NOISE_SIDE, CloudLayer};
use crate::gpu::{DescriptorSet, Image, ImageDesc, Sampler};
use crate::passes::common::{FrameParams, Shared, sets};
use crate::world::clouds::{CloudMaps, GlobeMap, Layer, volume};

/// In cloud space: the air is marched from this far, if the clouds are no nearer.
const MAX_CLEAR: f64 = 300.0;
const MIN_CLEAR: f64 = 0.5;
/// Billows can hang so far below the base.
const BASE_MARGIN: f64 = 200.0;

/// The exposure follows the shadows within so far, and under broken cloud only in part, as the rest is in the sun.
const ADAPTING_RADIUS: f64 = 1500.0;
const ADAPTING_SAMPLES: usize = 12;
const BROKEN_CLOUD_ADAPTATION: f64 = 0.65;
/// Above an overcast it closes, as if the sun were this much stronger, but not from so high that it is one of many.
const DAZZLE: f64 = 1.0;
const DAZZLE_HEIGHT: f64 = 100e3;
const MIN_SUN_SINE: f64 = 0.2;

pub struct Field {
    pub set: DescriptorSet,
    maps: Arc<CloudMaps>,
    _textures: [Image; 3],
    _samplers: [Sampler; 2],
}

impl Field {
    pub fn new(Shared { gpu, constants, .. }: &Shared, maps: &Arc<CloudMaps>) -> Result<Self> {
        let desc = |name, size| ImageDesc::new(name, vk::Format::R8G8B8A8_UNORM, size, Usage::SAMPLED);
        let solid = ImageDesc { slices: Some(CLOUD_NOISE_SIDE), ..desc("cloud noise", UVec2::splat(CLOUD_NOISE_SIDE)) };
        let map = |name, GlobeMap(mips): &GlobeMap| {
            Image::holding(
                gpu,
                desc(name, mips[0].size),
                &Vec::from_iter(mips.iter().map(|it| vec![cast_slice(&it.pixels)])),
            )
        };
        let noise = Image::holding(gpu, solid, &[vec![cast_slice(volume())]])?;
        let (weather, climate) = (map("weather map", &maps.weather)?, map("climate map", &maps.climate)?);
        let noise_sampler = Sampler::for_tiling_luts(gpu, "cloud noise")?;
        let map_sampler = Sampler::new(gpu, "cloud maps", vk::SamplerAddressMode::REPEAT, 1.0)?;
        let bindings = sets::CloudField {
            frame: constants,
            noise_sampler: &noise_sampler,
            map_sampler: &map_sampler,
            cloud_noise: noise.view(),
            weather_map: weather.view(),
            climate_map: climate.view(),
        };
        Ok(Self {
            set: DescriptorSet::new(gpu, "cloud field", Stage::COMPUTE | Stage::FRAGMENT, bindings)?,
            maps: maps.clone(),
            _textures: [noise, weather, climate],
            _samplers: [noise_sampler, map_sampler],
        })
    }

    pub fn holds(&self, maps: &Arc<CloudMaps>) -> bool {
        Arc::ptr_eq(&self.maps, maps)
    }
}

/// All but those of the shadow map and the quality.
pub fn constants(layer: &Layer, FrameParams { eye, time_s, .. }: &FrameParams) -> CloudLayer {
    let now = layer.at(*time_s, eye.cloud_turn_deg);
    let (origin, weather) = (eye.direction * layer.radius, now.weather(eye.direction));
    let eye_height = (eye.radius_m + eye.altitude_m) / layer.scale_m - layer.radius;
    let in_slab = (eye_height - weather.lift) / layer.thickness;
    let clear = (weather.lift - BASE_MARGIN - eye_height).max(eye_height - weather.lift - layer.thickness);
    // Where the sun's ray to the eye crosses the base, and round there.
    let below = (weather.lift - eye_height).max(0.0) / eye.sun_direction.dot(eye.direction).max(MIN_SUN_SINE);
    let round =
        spiral((origin + eye.sun_direction * below).normalize(), ADAPTING_RADIUS / layer.radius, ADAPTING_SAMPLES);
    let shaded =
        round.map(|up| smoothstep(-0.4, 0.6, now.column_cloudiness(up))).sum::<f64>() / ADAPTING_SAMPLES as f64;
    let sun_taken = shaded * lerp(BROKEN_CLOUD_ADAPTATION, 1.0, weather.overcast());
    let dazzle = DAZZLE * weather.overcast() * smoothstep(DAZZLE_HEIGHT, 0.0, eye_height);
    CloudLayer {
        space_from_planet: now.space_from_planet.as_quat().into(),
        noise_origins: std::array::from_fn(|scale| now.in_noise(scale, origin).fract_gl().as_vec3().extend(0.0)),
        up: (now.space_from_planet * eye.direction).as_vec3(),
        radius: layer.radius as f32,
        north: (now.space_from_planet * DVec3::Z).as_vec3(),
        sun: (now.space_from_planet * eye.sun_direction).as_vec3(),
        billow_scale: layer.billow_scale() as f32,
        eye_height: eye_height as f32,
        scale_m: layer.scale_m as f32,
        thickness: layer.thickness as f32,
        max_lift: layer.max_lift() as f32,
        cirrus_height: layer.cirrus_height() as f32,
        cirrus_cover: layer.cirrus as f32,
        threshold: layer.threshold as f32,
        systems_gain: layer.systems_gain() as f32,
        turn: (now.turn_rad / TAU) as f32,
        eye_lift: weather.lift as f32,
        eye_shade: DVec2::new(-dazzle, 0.0)
            .lerp(DVec2::new(sun_taken, weather.overcast()), smoothstep(0.45, 0.0, in_slab))
            .as_vec2(),
        clear_m: (layer.scale_m * clear.clamp(MIN_CLEAR, MAX_CLEAR)) as f32,
        ..Zeroable::zeroed()
    }
}
