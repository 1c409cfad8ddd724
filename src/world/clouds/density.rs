//! The clouds at one moment, in f64 and with all of their detail. `weather.glsl` and `density.glsl` are the same for
//! the GPU, and tests hold the two together.

use glam::{DQuat, DVec3, Vec2, Vec3Swizzles, Vec4Swizzles};

use super::Layer;
use super::noise::noise_at;
use crate::base::math::{lerp, smoothstep};
use crate::base::shader_types as types;

/// The cloudiness at which half of the columns hide half of the light.
pub const OPAQUE_CLOUDINESS: f64 = 0.08;
const ROUGH_STEP: f64 = 220.0;
const TILES: [f32; 4] = [types::CLUSTER_TILE, types::CUMULUS_TILE, types::BILLOW_TILE, types::WISP_TILE];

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
        smoothstep(types::OVERCAST_CLOUDINESS.x.into(), types::OVERCAST_CLOUDINESS.y.into(), self.cloudiness)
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
        let clusters = noise_at(self.in_noise(0, up * radius) + f64::from(types::NOISE_WARPS.x) * systems.xyx())
            .xyz()
            .dot(types::CLUSTER_GAINS.as_dvec3());
        let mapped = self.layer.systems_gain() * (systems.x - 0.5) + climate.x - 0.5;
        Weather {
            cloudiness: f64::from(types::CLOUD_MAP_SPAN) * mapped + clusters - threshold,
            convection: systems.y,
            lift: climate.y * f64::from(types::MAX_CLOUD_LIFT),
        }
    }

    /// Positive about where a column is opaque.
    pub fn column_cloudiness(&self, up: DVec3) -> f64 {
        let weather = self.weather(up);
        let lumps = noise_at(self.in_noise(1, up * self.layer.radius)).xyz().dot(types::CUMULUS_GAINS.as_dvec3());
        weather.cloudiness + by_convection(types::CUMULUS_CONTRAST, &weather) * lumps - OPAQUE_CLOUDINESS
    }

    /// For each unit, at a point on the planet's axes from its centre.
    pub fn extinction(&self, point: DVec3) -> f64 {
        let (Layer { radius, thickness, .. }, up) = (self.layer, point.normalize());
        let weather = self.weather(up);
        let (height, contrast) =
            (point.length() - radius - weather.lift, by_convection(types::CUMULUS_CONTRAST, &weather));
        let size = self.layer.billow_scale();
        let warps = types::NOISE_WARPS.as_dvec3();
        let cumulus = noise_at(self.in_noise(1, up * radius));
        let billows = noise_at(self.in_noise(2, point).yzx() + warps.y * cumulus.w);
        let wisps = noise_at(self.in_noise(3, point).zxy() + warps.z * billows.w);
        let billow = contrast * size * billows.xyz().dot(types::BILLOW_HEIGHTS.as_dvec3());
        let wisp = contrast * size * wisps.xyz().dot(types::WISP_HEIGHTS.as_dvec3());

        let gains = contrast * types::CUMULUS_GAINS.as_dvec3();
        let lumps = cumulus.xyz().dot(gains);
        let tower = f64::from(types::TOWER_HEIGHT) + cumulus.xyw().dot(types::TOWER_GAINS.as_dvec3() * gains.xyx());
        let deck = f64::from(types::DECK_HEIGHT) + f64::from(types::DECK_LUMPINESS) * lumps;
        let [lowest, highest] = types::CEILING_RANGE.as_dvec2().into();
        let ceiling = (deck + weather.convection.powi(2) * tower.max(0.0)).clamp(lowest, highest);
        let rise = f64::from(types::RISE_PER_CLOUDINESS) * (weather.cloudiness + lumps);
        let top = thickness * rise / (rise.max(0.0) / ceiling).hypot(1.0);

        let skirt = (1.0 - height / (f64::from(types::SKIRT_HEIGHT) * size)).clamp(0.0, 1.0).powi(2);
        let ragged = f64::from(types::SKIRT_WISPS) * wisp - f64::from(types::SKIRT_CURL) * size;
        let below_top = top + billow + wisp + skirt * ragged - height;
        let gradient = by_convection(types::CLOUD_EXTINCTION / types::CLOUD_EDGE_DEPTH, &weather)
            / (size * size * (1.0 + f64::from(types::SKIRT_SOFTENING) * skirt));
        let above_base = height + types::BASE_ROUGHNESS.as_dvec2().dot((billow, wisp).into());
        (below_top * gradient).clamp(0.0, by_convection(types::CLOUD_EXTINCTION, &weather) / size)
            * (above_base / (f64::from(types::BASE_SOFTNESS) * size)).clamp(0.0, 1.0)
    }

    /// Roughly, from a point for so far along a unit vector.
    pub fn transmittance(&self, from: DVec3, ray: DVec3, reach: f64) -> f64 {
        let base = self.layer.radius + self.weather(from.normalize()).lift;
        let (mut along, mut optical_depth) = (0.0, 0.0);
        while along < reach && optical_depth < 4.0 {
            let point = from + ray * along;
            let (height, rising) = (point.length() - base, ray.dot(point.normalize()));
            let outside = (-height).max(height - self.layer.thickness);
            if height > self.layer.thickness && rising > 0.0 {
                break;
            }
            let step = ROUGH_STEP.max(0.03 * along);
            optical_depth += if outside < 0.0 { step * self.extinction(point) } else { 0.0 };
            along += step.max(outside / (rising.abs() + 0.05));
        }
        (-optical_depth).exp()
    }
}

fn by_convection(of_stratus_and_cumulus: Vec2, weather: &Weather) -> f64 {
    lerp(of_stratus_and_cumulus.x.into(), of_stratus_and_cumulus.y.into(), weather.convection)
}
