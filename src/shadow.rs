//! Where the sun's cascades lie. `docs/sky.md` explains them.

use bytemuck::Zeroable;
use glam::{DVec3, Vec4};

use crate::eye::Eye;
use crate::shaders::types::{CASCADES, Shadows};

/// The finest cascade that there ever is serves out to here.
const FINEST_REACH_M: f64 = 8.0;
/// A cascade is wider than the view by this share.
const MARGIN: f64 = 0.05;
/// Plants cast into the cascades that reach no further than this.
pub const PLANT_REACH_M: f32 = 32.0;

/// What the cascades have to cover, in metres from the eye.
pub struct Span {
    pub nearest_m: f64,
    pub furthest_m: f64,
    /// A texel any larger than this would show no shadow.
    pub relief_m: f64,
}

/// Cascades have fixed sizes and move by whole texels of the planet's frame, so shadows do not swim.
pub fn cascades(eye: &Eye, span: Span, side: u32, error_pixels: f64) -> Shadows {
    let (right, up) = eye.sun_direction.any_orthonormal_pair();
    let first_reach_m = FINEST_REACH_M * (span.nearest_m / FINEST_REACH_M).log(4.0).ceil().max(0.0).exp2().powi(2);

    // The smallest sphere round the part of the view that is within a distance of 1.
    let (sin, cos) = eye.half_extent.length().atan().sin_cos();
    let (ahead, radius) = if sin > cos { (cos, sin) } else { (0.5 / cos, 0.5 / cos) };
    let (mut cascades, mut count) = ([Vec4::ZERO; _], 0);
    for (index, cascade) in (0..CASCADES as i32).zip(&mut cascades) {
        let reach_m = first_reach_m * 4f64.powi(index);
        let half_m = (1.0 + MARGIN) * radius * reach_m;
        let texel_m = 2.0 * half_m / f64::from(side);
        let middle = on_axes(eye, eye.position() + eye.planet_from_view * DVec3::NEG_Z * ahead * reach_m);
        *cascade = ((middle / texel_m).round() * texel_m - on_axes(eye, eye.position())).extend(1.0 / half_m).as_vec4();
        count += u32::from(reach_m < 5.2 * span.furthest_m && texel_m < span.relief_m);
    }
    Shadows {
        cascades,
        right: right.as_vec3(),
        count,
        up: up.as_vec3(),
        side: side as f32,
        first_reach_m: first_reach_m as f32,
        bias_per_m: (error_pixels / eye.pixels_per_radian()) as f32,
        ..Zeroable::zeroed()
    }
}

/// How many of the first cascades plants cast into.
pub fn for_plants(shadows: &Shadows) -> u32 {
    (0..shadows.count).filter(|index| shadows.first_reach_m * (1 << (2 * index)) as f32 <= PLANT_REACH_M).count() as u32
}

/// Where the cascades in the shadow map were drawn, so that in flight the far ones can serve for several frames.
#[derive(Default)]
pub struct Drawn {
    /// The sun, the first cascade's reach and size, and how many there are.
    key: Option<(DVec3, f32, f32, u32)>,
    /// On the sun's axes, from the planet's centre.
    middles: [DVec3; CASCADES as usize],
    turn: u32,
}

impl Drawn {
    /// Returns a bit for each cascade to draw, and moves the rest back to where they were drawn. Those with plants
    /// in them are always drawn, and one of the others in turn, as the ground changes a little as the eye moves.
    pub fn update(&mut self, shadows: &mut Shadows, eye: &Eye, with_plants: u32, is_exact: bool) -> u32 {
        let key = Some((eye.sun_direction, shadows.first_reach_m, shadows.cascades[0].w, shadows.count));
        let draws_all = std::mem::replace(&mut self.key, key) != key || is_exact;
        self.turn = (self.turn + 1) % (shadows.count - with_plants).max(1);
        let (origin, mut drawn) = (on_axes(eye, eye.position()), 0);
        for (index, (cascade, middle)) in (0..shadows.count).zip(shadows.cascades.iter_mut().zip(&mut self.middles)) {
            let wanted = origin + cascade.truncate().as_dvec3();
            let has_strayed = wanted.distance(*middle) * f64::from(cascade.w) > 0.6 * MARGIN;
            if draws_all || has_strayed || index < with_plants || index == with_plants + self.turn {
                (*middle, drawn) = (wanted, drawn | 1 << index);
            } else {
                *cascade = (*middle - origin).as_vec3().extend(cascade.w);
            }
        }
        drawn
    }
}

fn on_axes(eye: &Eye, point: DVec3) -> DVec3 {
    let (right, up) = eye.sun_direction.any_orthonormal_pair();
    DVec3::new(point.dot(right), point.dot(up), point.dot(eye.sun_direction))
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use crate::math::direction_at;
    use crate::testing::{hits, renderer, settled, shot_over};
    use crate::{HeightBounds, HeightSource, Planet, Region, Result, Scene, Shot, View};

    const RADIUS_M: f64 = 6_371_000.0;

    /// A cone with sides at 45°, at latitude and longitude 0.
    struct Cone(f64);

    impl HeightSource for Cone {
        fn heights(&self, directions: &[DVec3], _: f64, heights_m: &mut [f64]) -> Result<()> {
            for (direction, height_m) in directions.iter().zip(heights_m) {
                *height_m = (self.0 - RADIUS_M * direction.distance(DVec3::X)).max(0.0);
            }
            Ok(())
        }

        fn bounds(&self, region: Region, spacing_m: f64) -> HeightBounds {
            let is_near = RADIUS_M * (region.centre.distance(DVec3::X) - region.radius_rad) < self.0;
            let height_m = if is_near { self.0 } else { 0.0 };
            HeightBounds::new(0.0, height_m, spacing_m.min(height_m))
        }
    }

    #[test]
    fn a_bank_and_a_mountain_out_of_view_cast_the_shadows_that_geometry_says() {
        let scene = Scene::parse("vegetation.enabled = false\nsun = { azimuth = 270, elevation = 12 }", "").unwrap();
        for height_m in [2.0, 60.0, 2000.0] {
            let planet = Planet::with_base(&scene, Cone(height_m)).unwrap();
            let mut renderer = renderer(&planet, [200, 200]);
            let place = direction_at(0.0, (3.5 * height_m / RADIUS_M).to_degrees());
            let shot = Shot { view: View::Shadow, ..shot_over(&planet, place, 2.0 * height_m, 0.0, -90.0) };
            let (picture, mut dark) = (settled(&mut renderer, &shot), 0);
            for (colour, hit) in picture.iter().zip(hits(&mut renderer)) {
                // How far the ray to the sun clears the cone, as a share of its height.
                let point = hit.unwrap().0;
                let ray = (0..120).map(|step| point + shot.sun_direction * 0.05 * f64::from(step) * height_m);
                let clear =
                    ray.map(|at| (at.length() - RADIUS_M + at.y.hypot(at.z)) / height_m - 1.0).fold(1.0, f64::min);
                assert!(clear < 0.05 || colour.x > 250.0, "acne beside a cone of {height_m} m");
                assert!(clear > -0.2 || colour.x < 5.0, "a gap behind a cone of {height_m} m, {clear} inside");
                dark += usize::from(clear < -0.2);
            }
            assert!(dark > 1000);
        }
    }
}
