use glam::DVec3;

use crate::base::math::direction_at;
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
            let clear = ray.map(|at| (at.length() - RADIUS_M + at.y.hypot(at.z)) / height_m - 1.0).fold(1.0, f64::min);
            assert!(clear < 0.05 || colour.x > 250.0, "acne beside a cone of {height_m} m");
            assert!(clear > -0.2 || colour.x < 5.0, "a gap behind a cone of {height_m} m, {clear} inside");
            dark += usize::from(clear < -0.2);
        }
        assert!(dark > 1000);
    }
}
