//! The clouds as data: their maps, their noise, and their density. `docs/clouds.md` has the method.

mod climate;
mod density;
mod map;
mod noise;
mod systems;
#[cfg(test)]
mod tests;

use std::f64::consts::{PI, TAU};
use std::path::Path;
use std::sync::Arc;

use glam::{DQuat, DVec3, DVec4};

pub use self::climate::{Lowland, Lowlands};
pub use self::density::Cloudscape;
pub use self::map::GlobeMap;
pub use self::noise::volume;
use crate::base::math::spiral;
use crate::base::shader_types::{MAX_CLOUD_LIFT, USUAL_CLOUD_THICKNESS};
use crate::world::scene::{CloudSettings, WindSettings};
use crate::{Error, Result};

pub const USUAL_COVER: f64 = 0.5;
const CIRRUS_PER_COVER: f64 = 0.36;
/// Most of the globe is seen at a slant, at which the clouds' sides hide some too. The clear share of its disc is that
/// from straight above, to this power, as measured from far orbit.
const SLANT_EXPONENT: f64 = 1.15;
/// In cloud space.
const USUAL_BASE: f64 = 1300.0;
const CIRRUS_HEIGHT: f64 = 9000.0;
/// How many times faster than the wind on the ground they drift.
const WIND_ALOFT: f64 = 2.5;
/// How fast each scale of noise moves through them, from the coarsest, in cloud space.
const CHURN: [DVec3; 4] =
    [DVec3::new(1.5, -2.0, 1.0), DVec3::new(-0.9, 0.5, 1.1), DVec3::new(1.2, 1.5, -0.8), DVec3::new(-1.0, 1.6, 1.9)];
/// The places from which the threshold for a cover is found.
const COVER_SAMPLES: usize = 6000;

/// What takes a while to make.
pub struct CloudMaps {
    pub weather: GlobeMap,
    pub climate: GlobeMap,
    seed: u64,
    /// Whether the climate is the user's own cloud map.
    is_own: bool,
    /// In cloud space.
    max_lift: f64,
}

impl CloudMaps {
    pub fn new(seed: u64, lowlands: Lowlands, own_cover: Option<&Path>) -> Result<Self> {
        let climate = climate::climate_map(lowlands, own_cover)?;
        // Before any search needs it on many threads at once.
        volume();
        let highest = climate.0[0].pixels.iter().map(|texel| texel[1]).max().unwrap_or(0);
        let max_lift = f64::from(highest) / 255.0 * f64::from(MAX_CLOUD_LIFT);
        Ok(Self { weather: systems::weather_map(seed), climate, seed, is_own: own_cover.is_some(), max_lift })
    }
}

/// The heights of the layer in metres, with their defaults.
#[derive(Clone, Copy)]
pub struct Slab {
    /// The unit of cloud space.
    pub scale_m: f64,
    /// Above the lowlands.
    pub base_m: f64,
    pub thickness_m: f64,
}

impl Slab {
    pub fn new(settings: &CloudSettings, scale_m: f64) -> Self {
        let thickness_m = settings.thickness.unwrap_or(scale_m * f64::from(USUAL_CLOUD_THICKNESS));
        Self { scale_m, base_m: settings.base.unwrap_or(scale_m * USUAL_BASE), thickness_m }
    }

    /// `air_m` is the depth of the atmosphere.
    pub fn check(&self, air_m: f64) -> Result<()> {
        let Self { scale_m, base_m, thickness_m } = *self;
        let thinnest_m = 0.01 * scale_m * f64::from(USUAL_CLOUD_THICKNESS);
        if thickness_m < thinnest_m {
            let cause = format!("{thickness_m} m is thinner than the {thinnest_m:.2} m that this planet's clouds need");
            return Err(Error::input("clouds.thickness", cause));
        }
        if base_m + thickness_m > air_m {
            let cause =
                format!("the clouds would reach {:.0} m, and the air ends at {air_m:.0} m", base_m + thickness_m);
            return Err(Error::input(if base_m > thickness_m { "clouds.base" } else { "clouds.thickness" }, cause));
        }
        Ok(())
    }
}

/// A planet's clouds at all times. Its lengths are in cloud space.
#[derive(Clone)]
pub struct Layer {
    pub maps: Arc<CloudMaps>,
    pub scale_m: f64,
    /// Of the base over the sea.
    pub radius: f64,
    pub thickness: f64,
    /// Cloud forms where the cloudiness is above this.
    pub threshold: f64,
    /// What is added to the weather map's cirrus.
    pub cirrus: f64,
    drift_rad_s: f64,
}

impl Layer {
    /// `datum_m` is the radius of the sea.
    pub fn new(maps: Arc<CloudMaps>, settings: &CloudSettings, wind: &WindSettings, slab: Slab, datum_m: f64) -> Self {
        let (scale_m, radius) = (slab.scale_m, (datum_m + slab.base_m) / slab.scale_m);
        let eastwards = if wind.direction.rem_euclid(360.0) >= 180.0 { 1.0 } else { -1.0 };
        let cirrus =
            settings.cirrus.unwrap_or(CIRRUS_PER_COVER * settings.cover.unwrap_or(USUAL_COVER)).clamp(1e-9, 0.999);
        let mut layer = Self {
            maps,
            scale_m,
            radius,
            thickness: slab.thickness_m / scale_m,
            threshold: 0.0,
            cirrus: 0.8 * (cirrus / (1.0 - cirrus)).ln(),
            drift_rad_s: eastwards * WIND_ALOFT * wind.speed / radius,
        };
        let cover = settings.cover.or((!layer.maps.is_own).then_some(USUAL_COVER));
        layer.threshold = cover.map_or(-density::OPAQUE_CLOUDINESS, |cover| layer.threshold_for(cover));
        layer
    }

    fn threshold_for(&self, cover: f64) -> f64 {
        let now = self.at(0.0, 0.0);
        let mut samples = Vec::from_iter(spiral(DVec3::Z, PI, COVER_SAMPLES).map(|up| now.column_cloudiness(up)));
        samples.sort_by(|p, q| q.total_cmp(p));
        // The samples miss the rarest places, which none and all have to include.
        let tail = 3.0 * ((1.0 - cover / 0.002).max(0.0) - (1.0 - (1.0 - cover) / 0.002).max(0.0));
        let from_above = 1.0 - (1.0 - cover).powf(1.0 / SLANT_EXPONENT);
        samples[(from_above * (COVER_SAMPLES - 1) as f64) as usize] + tail
    }

    /// `turn_deg` is how far east the weather stands at time 0.
    pub fn at(&self, time_s: f64, turn_deg: f64) -> Cloudscape<'_> {
        let turn_rad = (turn_deg.to_radians() + self.drift_rad_s * time_s).rem_euclid(TAU);
        let mut random = fastrand::Rng::with_seed(self.maps.seed);
        // So that no axis of the noise is upright at a pole, or anywhere on the equator.
        let tilt = DQuat::from_vec4(DVec4::from_array([(); 4].map(|()| random.f64() - 0.5)).normalize());
        let shifts = CHURN.map(|velocity| velocity * time_s);
        Cloudscape { layer: self, turn_rad, space_from_planet: tilt * DQuat::from_rotation_z(-turn_rad), shifts }
    }

    pub fn max_lift(&self) -> f64 {
        self.maps.max_lift
    }

    /// 1, unless the layer is too thin for billows of the usual size.
    pub fn billow_scale(&self) -> f64 {
        (self.thickness / f64::from(USUAL_CLOUD_THICKNESS)).min(1.0)
    }

    pub fn systems_gain(&self) -> f64 {
        f64::from(!self.maps.is_own)
    }

    /// Above the base.
    pub fn cirrus_height(&self) -> f64 {
        (CIRRUS_HEIGHT - USUAL_BASE).max(1.05 * (self.max_lift() + self.thickness))
    }
}
