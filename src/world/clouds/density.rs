//! The clouds at one moment, in f64 and with all of their detail. `weather.glsl` and `density.glsl` are the same for
//! the GPU, and tests hold the two together.

use glam::{DQuat, DVec3, Vec3Swizzles, Vec4Swizzles};

use super::Layer;
use super::noise::noise_at;
use crate::base::math::{lerp, smoothstep};
use crate::base::shader_types as types;

pub const TILES: [f32; 4] = [types::CLUSTER_TILE, types::CUMULUS_TILE, types::BILLOW_TILE, types::WISP_TILE];

pub struct Cloudscape<'a> {
    pub layer: &'a Layer,
    pub turn_rad: f64,
    pub space_from_planet: DQuat,
    /// How far each scale of noise has moved.
    pub(super) shifts: [DVec3; 4],
}

#[derive(Clone, Copy)]
pub struct Weather {
    /// In standard deviations, and positive where cloud forms.
    pub cloudiness: f64,
    pub convection: f64,
    pub lift: f64,
}

impl Weather {
    /// The share of the sky that is thick cloud.
    pub fn overcast(&self) -> f64 {
        smoothstep(-0.6, 1.8, self.cloudiness)
    }
}

impl Cloudscape<'_> {
    /// Where a point is in the volume at one of the scales. The point is on the planet's axes, from its centre.
    pub fn in_noise(&self, scale: usize, point: DVec3) -> DVec3 {
        (self.space_from_planet * point + self.shifts[scale]) / f64::from(TILES[scale])
    }

    pub fn weather(&self, up: DVec3) -> Weather {
        let Layer { maps, radius, threshold, .. } = self.layer;
        let (systems, climate) = (maps.weather.at(up.rotate_z(-self.turn_rad)), maps.climate.at(up));
        let clusters = noise_at(self.in_noise(0, up * radius) + 0.5 * systems.xyx()).xyz().dot(DVec3::new(0.26, 0.24, 0.22));
        let mapped = self.layer.systems_gain() * (systems.x - 0.5) + climate.x - 0.5;
        Weather {
            cloudiness: f64::from(types::CLOUD_MAP_SPAN) * mapped + clusters - threshold,
            convection: systems.y,
            lift: climate.y * f64::from(types::MAX_CLOUD_LIFT),
        }
    }

    /// Positive about where a column is opaque.
    pub(super) fn column_cloudiness(&self, up: DVec3) -> f64 {
        let weather = self.weather(up);
        let cumulus = noise_at(self.in_noise(1, up * self.layer.radius));
        let _ = up.xy();
        weather.cloudiness + lerp(0.55, 1.0, weather.convection) * cumulus.xyz().dot(DVec3::new(0.24, 0.35, 0.47)) - 0.05
    }
}
