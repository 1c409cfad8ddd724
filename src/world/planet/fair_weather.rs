//! Turning the weather about the planet's axis, until a view is in the sun and has clouds round it.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::Planet;
use crate::world::clouds::{Cloudscape, Layer};
use crate::world::scene::ViewpointSettings;
use crate::{Result, Shot};

const CANDIDATES: i32 = 700;
/// In cloud space. Ground that is further away may be lost, and from further up the weather is left as it is.
const REACH: f64 = 60e3;
/// The cloudiness at which there are most clouds that leave room for the sun.
const BEST_CLOUDINESS: f64 = -0.3;
/// A view is the better for a few clouds among its peaks, so no more of its ground need be in the sun and in sight.
const ENOUGH_GROUND: f64 = 0.8;
/// Before all else, so much has to get through from the sun, and from this far straight ahead.
const ENOUGH_CLEARNESS: f64 = 0.85;
const CLEAR_AHEAD: f64 = 5e3;
const BEST_SKY_COVER: f64 = 0.4;
/// The view should last so long.
const LATER_S: f64 = 30.0;

impl Planet {
    /// The same viewpoint, with the turn of the weather that suits it best, unless the scene gives one.
    pub(super) fn in_fair_weather(&self, viewpoint: ViewpointSettings) -> Result<ViewpointSettings> {
        let shot = self.shot_from(viewpoint)?;
        let is_low = shot.camera.position.length() - self.radius_m() < REACH * self.air_scale();
        let layer = if is_low && self.settings().clouds.turn.is_none() { self.clouds()? } else { None };
        let Some(layer) = layer else { return Ok(viewpoint) };
        let view = View::of(self, &shot, &layer)?;
        // Small turns come first, and are closer together.
        let turn_deg = |index: i32| {
            let share = f64::from(index) / f64::from(CANDIDATES);
            (1e3 * 180.0 * share * share.abs()).round() / 1e3
        };
        let scored = (-CANDIDATES..=CANDIDATES).into_par_iter().map(|index| {
            (view.score(&layer, turn_deg(index)) - 0.1 * f64::from(index.abs()) / f64::from(CANDIDATES), index)
        });
        let best = scored.max_by(|p, q| p.0.total_cmp(&q.0).then(p.1.cmp(&q.1)));
        Ok(ViewpointSettings { cloud_turn: best.map(|(_, index)| turn_deg(index)), ..viewpoint })
    }
}

/// What a shot sees, in cloud space's units from the planet's centre.
struct View {
    eye: DVec3,
    ahead: DVec3,
    sun: DVec3,
    /// With how much each matters.
    ground: Vec<(DVec3, f64)>,
    sky_rays: Vec<DVec3>,
}

impl View {
    fn of(planet: &Planet, shot: &Shot, layer: &Layer) -> Result<Self> {
        let (eye_m, mut ground, mut sky_rays) = (shot.camera.position, Vec::new(), Vec::new());
        for index in 0..35 {
            let across = DVec2::new(f64::from(index % 7 - 3) * 0.3, f64::from(index / 7 - 2) * 0.2 + 0.05);
            let ray = shot.camera.orientation * across.extend(-1.0).normalize();
            match planet.rough_hit(eye_m, ray, REACH * layer.scale_m)? {
                Some(hit_m) => ground.push((hit_m / layer.scale_m, 1.0 / (1.0 + 4.0 * across.length_squared()))),
                None => sky_rays.push(ray),
            }
        }
        let ahead = shot.camera.orientation * DVec3::NEG_Z;
        Ok(Self { eye: eye_m / layer.scale_m, ahead, sun: shot.sun_direction, ground, sky_rays })
    }

    fn score(&self, layer: &Layer, turn_deg: f64) -> f64 {
        let (now, later) = (layer.at(0.0, turn_deg), layer.at(LATER_S, turn_deg));
        let unfit = (now.weather(self.eye.normalize()).cloudiness - BEST_CLOUDINESS).abs();
        let in_the_sun = |clouds: &Cloudscape, point| clouds.transmittance(point, self.sun, REACH);
        let own_sun = in_the_sun(&now, self.eye).min(in_the_sun(&later, self.eye));
        let clearness = own_sun.min(now.transmittance(self.eye, self.ahead, CLEAR_AHEAD));
        if clearness < ENOUGH_CLEARNESS {
            return clearness - 0.1 * unfit - 10.0;
        }
        let seen = |&(point, weight): &(DVec3, f64)| {
            let through =
                now.transmittance(self.eye, (point - self.eye).normalize_or(self.sun), point.distance(self.eye));
            weight * DVec2::new(through * (0.4 + 0.6 * in_the_sun(&now, point)), 1.0)
        };
        let ground: DVec2 = self.ground.iter().map(seen).sum::<DVec2>() + 1e-9;
        let open: f64 = self.sky_rays.iter().map(|&ray| now.transmittance(self.eye, ray, 0.5 * REACH)).sum();
        let sky_cover = 1.0 - (open + 1e-9) / (self.sky_rays.len() as f64 + 1e-9);
        own_sun + 3.0 * (ground.x / ground.y).min(ENOUGH_GROUND) - (sky_cover - BEST_SKY_COVER).abs() - 0.9 * unfit
    }
}

impl Planet {
    /// About where a ray meets the ground or the sea. It asks for no detail that would take long to make.
    fn rough_hit(&self, origin: DVec3, ray: DVec3, reach_m: f64) -> Result<Option<DVec3>> {
        let distances_m =
            std::iter::successors(Some(reach_m / 2000.0), |it| Some(1.15 * it).filter(|it| *it < reach_m));
        // Streamed ground would have to be fetched, a tile at a time, so it is taken to be level.
        let level_m = self
            .is_streamed()
            .then(|| self.footing_under(origin.normalize(), origin.length() - self.radius_m()))
            .transpose()?;
        for distance_m in distances_m {
            let point = origin + ray * distance_m;
            let ground_m = match level_m {
                Some(level_m) => (self.radius_m() + level_m).min(origin.length() - 1.0),
                None => self.radius_m() + self.footing_towards(point.normalize(), 0.1 * distance_m)?,
            };
            if point.length() < ground_m {
                return Ok(Some(point.normalize() * ground_m));
            }
        }
        Ok(None)
    }
}
