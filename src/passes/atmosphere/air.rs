//! From a scene's atmosphere to the shaders'.

use std::f64::consts::PI;

use bytemuck::Zeroable;
use glam::DVec3;

use crate::base::math::{lerp, smoothstep};
use crate::base::shader_types::Air;
use crate::world::camera::Eye;
use crate::{Error, HeightBounds, Planet, Result};

/// From space, photographs and satellites' true colours have had still more of the haze taken out. With all of it,
/// deserts are pink and forests teal.
const ORBIT_PERSPECTIVE: f64 = 0.5;

/// An airless planet has one too, as its horizon still shades it.
pub struct Medium {
    air: Air,
    radius_m: f64,
    /// The height of its bottom above the sphere.
    floor_m: f64,
}

impl Medium {
    /// `relief` is the whole planet's.
    pub fn of(planet: &Planet, relief: HeightBounds) -> Result<Self> {
        let (settings, radius_m) = (&planet.settings().atmosphere, planet.radius_m());
        let scale = planet.air_scale();
        let rayleigh_height_m = settings.rayleigh_height.unwrap_or(8000.0 * scale);
        let mie_height_m = settings.haze_height.unwrap_or(1600.0 * scale);
        let ozone_height_m = settings.ozone_height.unwrap_or(25e3 * scale);

        let floor_m = planet.drawn_sea_m().unwrap_or(relief.min_m.max(-0.5 * radius_m));
        let datum_m = planet.sea_level_m().unwrap_or(0.0).max(floor_m);
        let layers_m = (10.0 * rayleigh_height_m.max(mie_height_m)).max(1.6 * ozone_height_m);
        let top_m = settings.height.unwrap_or((datum_m + layers_m).max(relief.max_m + rayleigh_height_m));
        if top_m <= relief.max_m.max(datum_m) {
            let cause = format!("{top_m} m is lower than the ground, which reaches {:.0} m", relief.max_m.max(datum_m));
            return Err(Error::input("atmosphere.height", cause));
        }
        if planet.has_clouds() {
            planet.cloud_slab().check(top_m - datum_m)?;
        }
        let each_metre = |depths: [f64; 3], over_m: f64| (settings.density * DVec3::from(depths) / over_m).as_vec3();
        let mie_scattering = each_metre(settings.haze, mie_height_m);
        let air = Air {
            rayleigh: each_metre(settings.rayleigh, rayleigh_height_m),
            rayleigh_height_m: rayleigh_height_m as f32,
            mie_scattering,
            mie_height_m: mie_height_m as f32,
            mie_extinction: mie_scattering + each_metre(settings.haze_absorption, mie_height_m),
            perspective: settings.perspective,
            mie_anisotropy: settings.haze_forward as f32,
            ozone: each_metre(settings.ozone, 0.6 * ozone_height_m),
            ozone_height_m: ozone_height_m as f32,
            bottom_m: (radius_m + floor_m) as f32,
            thickness_m: (top_m - floor_m) as f32,
            datum_m: (datum_m - floor_m) as f32,
            ..Zeroable::zeroed()
        };
        Ok(Self { air, radius_m, floor_m })
    }

    pub fn seen_from(&self, eye: &Eye) -> Air {
        let (height_m, thickness_m) = ((eye.altitude_m - self.floor_m).max(0.01), f64::from(self.air.thickness_m));
        let bottom_m = self.radius_m + self.floor_m;
        // From straight down to the rim of a sphere that is so high.
        let rim_angle =
            |of_m: f64| (bottom_m + of_m).atan2(((height_m - of_m) * (2.0 * bottom_m + height_m + of_m)).sqrt());
        let scale_heights = height_m / f64::from(self.air.rayleigh_height_m);
        Air {
            eye_height_m: height_m as f32,
            horizon_angle: rim_angle(0.0) as f32,
            top_angle: if height_m < thickness_m { PI } else { rim_angle(thickness_m) } as f32,
            slice_bias: (0.05 + 0.3 * scale_heights.powf(1.3)).min(5.0) as f32,
            perspective: self.air.perspective
                * lerp(1.0, ORBIT_PERSPECTIVE, smoothstep(0.2, 4.0, scale_heights)) as f32,
            sun_cosine: eye.sun_direction.dot(eye.direction) as f32,
            ..self.air
        }
    }
}
