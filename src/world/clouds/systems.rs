//! The weather map: belts, fronts and cyclones, as a function on the sphere.
//!
//! Each cyclone draws a comma of cloud, and then twists the space round it, with the noise that is in it. So fronts and
//! streaks wind into spirals as the wind would wind them.

use std::convert::Infallible;

use glam::{DVec2, DVec3};

use super::map::{GlobeMap, deviations_byte, share_byte};
use crate::base::math::{direction_at, east_north, lerp, smoothstep};
use crate::world::height::Fractal;

const ROWS: u32 = 1024;
/// In each hemisphere.
const STORM_TRACK_CYCLONES: usize = 9;
const SMALL_EDDIES: usize = 14;
const TROPICAL_CYCLONES: usize = 2;

struct Cyclone {
    centre: DVec3,
    /// Its axes, over its radius. The front leaves along the second.
    axes: [DVec3; 2],
    radius_rad: f64,
    /// Anticlockwise, at the centre.
    twist_rad: f64,
    /// How much cloud its front and its head add.
    front: f64,
    head: f64,
}

impl Cyclone {
    fn new(centre: DVec3, radius_rad: f64, twist_rad: f64, [front, head]: [f64; 2], front_heading_rad: f64) -> Self {
        let (east, north) = east_north(centre);
        let (east, polewards) = (east, north * centre.z.signum());
        let (sin, cos) = libm::sincos(front_heading_rad);
        let axes = [east * cos + polewards * sin, east * sin - polewards * cos].map(|axis| axis / radius_rad);
        Self { centre, axes, radius_rad, twist_rad, front, head }
    }

    /// Takes a place back to where its air came from, and returns the cloudiness that this adds.
    fn unwind(&self, place: &mut DVec3) -> f64 {
        let square = (*place - self.centre).length_squared() / (self.radius_rad * self.radius_rad);
        if square >= 1.0 {
            return 0.0;
        }
        let (fade, across) = ((1.0 - square).powi(2), DVec2::from(self.axes.map(|axis| axis.dot(*place))));
        // The second axis points to the equator, so this turns the right way in both hemispheres.
        let turned = DVec2::from_angle(self.twist_rad * fade / (1.0 + 9.0 * square.sqrt())).rotate(across);
        let moved = (turned - across) * self.radius_rad * self.radius_rad;
        *place += moved.x * self.axes[0] + moved.y * self.axes[1];
        // A cold front has dry air behind it, to the west.
        let bump = |off: f64, width: f64| 1.0 / (1.0 + (off / width).powi(2)).powi(2);
        let front =
            (bump(turned.x - 0.05, 0.13) - 0.8 * bump(turned.x + 0.16, 0.14)) * smoothstep(-0.1, 0.05, turned.y);
        (self.front * front * (1.0 - square) + self.head * bump(square.sqrt(), 0.3) * fade)
            * smoothstep(0.0, 0.001, square)
    }
}

fn cyclones(seed: u64) -> Vec<Cyclone> {
    let (mut random, mut all) = (fastrand::Rng::with_seed(seed), Vec::new());
    let mut between = move |low: f64, high: f64| lerp(low, high, random.f64());
    for side in [1.0, -1.0] {
        let first = between(0.0, 360.0);
        for index in 0..STORM_TRACK_CYCLONES {
            let longitude = first + (index as f64 + between(-0.3, 0.3)) * 360.0 / STORM_TRACK_CYCLONES as f64;
            let centre = direction_at(side * between(40.0, 64.0), longitude);
            let strengths = [between(2.4, 3.4), between(0.3, 1.0)];
            all.push(Cyclone::new(centre, between(0.3, 0.5), between(5.0, 11.0), strengths, between(-0.9, -0.3)));
        }
        for _ in 0..SMALL_EDDIES {
            let centre = direction_at(side * between(0.25, 0.99).asin().to_degrees(), between(0.0, 360.0));
            all.push(Cyclone::new(centre, between(0.12, 0.25), between(-5.0, 6.0), [0.0; 2], 0.0));
        }
        for _ in 0..TROPICAL_CYCLONES {
            let centre = direction_at(side * between(12.0, 24.0), between(0.0, 360.0));
            all.push(Cyclone::new(centre, between(0.1, 0.16), between(10.0, 15.0), [2.0, 3.5], between(-1.0, 1.0)));
        }
    }
    all
}

/// Cloudy at the equator and along the storm tracks, and clear in the subtropics. `sine` is of the latitude.
fn belts(sine: f64) -> f64 {
    let convergence = 1.0 / (1.0 + ((sine - 0.08) / 0.1).powi(2));
    -0.6 + 0.95 * convergence + 0.6 * smoothstep(0.45, 0.8, sine.abs()) - 0.35 * smoothstep(0.9, 0.99, sine.abs())
}

/// Its channels are the cloudiness, the convection and the cirrus.
pub fn weather_map(seed: u64) -> GlobeMap {
    let fractal = |purpose, coarsest, finest, gain| Fractal::new(seed, purpose, coarsest, finest, gain);
    let eddies = [20, 21, 22].map(|purpose| fractal(purpose, 0.28, 0.04, 0.5));
    let (masses, kinds) = (fractal(23, 0.34, 0.006, 0.7), fractal(24, 0.17, 0.05, 0.6));
    let (cirrus, cyclones) = (fractal(25, 0.2, 0.03, 0.7), cyclones(seed));
    let Ok(map) = GlobeMap::from_rows::<Infallible>(ROWS, |directions, _| {
        let sine = directions[0].z;
        let near = Vec::from_iter(cyclones.iter().filter(|it| (it.centre.z - sine).abs() < it.radius_rad + 0.1));
        let [x, y, z] = eddies.each_ref().map(|noise| noise.at(directions));
        let (mut places, mut drawn) = (Vec::new(), Vec::new());
        for (index, &up) in directions.iter().enumerate() {
            // The wind's shear draws streaks out towards the east and the pole. The tropics have little.
            let sheared = smoothstep(0.15, 0.6, sine.abs());
            let mut place = (up + lerp(0.03, 0.075, sheared) * DVec3::new(x[index], y[index], z[index])).normalize();
            drawn.push(belts(place.z) + near.iter().map(|cyclone| cyclone.unwind(&mut place)).sum::<f64>());
            let shear = DVec2::from_angle(-1.1 * smoothstep(0.1, 1.0, place.z.abs()));
            places.push(shear.rotate(place.truncate()).extend(1.25 * place.z));
        }
        let [masses, kinds, cirrus] = [&masses, &kinds, &cirrus].map(|noise| noise.at(&places));
        let texel = |index: usize| {
            let cloudiness = 0.85 * drawn[index] + 1.7 * masses[index];
            let convection = lerp(0.85, 0.45, smoothstep(0.3, 0.95, sine.abs())) + 1.1 * kinds[index]
                - 0.35 * smoothstep(0.3, 1.8, cloudiness);
            let cirrus = 0.3 * drawn[index] + 2.6 * cirrus[index];
            [deviations_byte(cloudiness), share_byte(convection), deviations_byte(cirrus), 0]
        };
        Ok((0..directions.len()).map(texel).collect())
    });
    map
}
