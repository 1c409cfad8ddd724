//! Where the clouds' shadow map lies, so that its texels are smallest where the view needs them.

use glam::{DVec2, DVec3};

use crate::base::math::{east_north, lerp, smoothstep};
use crate::base::shader_types::CloudLayer;
use crate::world::camera::Eye;

/// In cloud space: the texels double no nearer to the centre than this.
const MIN_DOUBLING: f64 = 2500.0;
/// It reaches so far past the level ground in view: from low down, for peaks, haze and reflections, and from high up.
const MARGINS: [f64; 2] = [120e3, 10e3];
/// The sun's view of the ground is foreshortened, which the map makes up for down to this sine of its elevation.
const MIN_SUN_SINE: f64 = 0.2;

/// `ground_m` is about the height of the ground below the eye.
pub fn fitted(layer: CloudLayer, eye: &Eye, ground_m: f64) -> CloudLayer {
    let (scale_m, radius_m, above_m) =
        (f64::from(layer.scale_m), eye.radius_m + ground_m, (eye.altitude_m - ground_m).max(0.0));
    let below = -eye.direction * above_m;
    let on_the_ground = |ray: DVec3| {
        let (nearest_m, horizon_m) = (-ray.dot(eye.position()), eye.horizon_m(ground_m));
        let along_m =
            if nearest_m > horizon_m { nearest_m - (nearest_m.powi(2) - horizon_m.powi(2)).sqrt() } else { horizon_m };
        (eye.position() + ray * along_m).normalize_or(eye.direction) * radius_m - eye.position()
    };
    // From high up or through a long lens, the nearest ground in view may be far from that below the eye.
    let down = eye.planet_from_view.inverse() * -eye.direction;
    let nearest = (down.truncate() / (-down.z).max(1e-3)).clamp(-eye.half_extent, eye.half_extent);
    let aloft = smoothstep(0.0, 2.0 * MIN_DOUBLING * scale_m, above_m);
    let centre = below.lerp(on_the_ground(eye.planet_from_view * nearest.extend(-1.0).normalize()), aloft);

    let corners = [DVec2::ONE, DVec2::NEG_ONE, DVec2::new(1.0, -1.0), DVec2::new(-1.0, 1.0)];
    let apart_m = |corner: DVec2| {
        on_the_ground(eye.planet_from_view * (corner * eye.half_extent).extend(-1.0).normalize()).distance(centre)
    };
    let margin = lerp(MARGINS[0], MARGINS[1], smoothstep(0.0, 2.0 * MARGINS[1], above_m / scale_m));
    let reach_m = corners.map(apart_m).into_iter().fold(0.0, f64::max) + margin * scale_m;
    let doubling_m = (MIN_DOUBLING * scale_m).hypot(centre.length() * eye.half_extent.y.min(1.0));

    let (up, sun) = ((eye.position() + centre).normalize_or(eye.direction), eye.sun_direction);
    let right = sun.cross(up).normalize_or(east_north(sun).0);
    // Across much of the globe the sun has no one elevation.
    let sine = up.dot(sun).max(MIN_SUN_SINE) + reach_m / radius_m;
    CloudLayer {
        shadow_centre: centre.as_vec3(),
        shadow_right: (right / doubling_m).as_vec3(),
        shadow_up: (sun.cross(right) / (doubling_m * sine.min(1.0))).as_vec3(),
        shadow_octaves: (1.0 + reach_m / doubling_m).log2() as f32,
        ..layer
    }
}
