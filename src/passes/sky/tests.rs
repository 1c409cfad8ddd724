use glam::{DVec3, IVec2, UVec2};
use half::f16;

use crate::base::shader_types::EVEN_SKY_FROM_RADII;
use crate::testing::{mean_difference, planet, random_direction, renderer, settled, shot_over};
use crate::{Renderer, Shot};

const SIZE: UVec2 = UVec2::new(96, 54);

#[test]
fn the_ground_and_the_rings_leave_no_sample_undrawn() {
    // Space is left undrawn unless the exposure shows stars.
    const PLAIN: &str =
        "surface.enabled = false\nvegetation.enabled = false\nshadows.enabled = false\nexposure.fixed = 2\n";
    let mut random = fastrand::Rng::with_seed(3);
    for keys in ["terrain.error_pixels = 8", "terrain.base = 'flat'\nterrain.mesh_segments = 2\nplanet.radius = 3000"] {
        let planet = planet(&format!("{PLAIN}{keys}"));
        let (mut renderer, place) = (renderer(&planet, SIZE.into()), random_direction(&mut random));
        for step in 0..16 {
            let above_m = 2.0 * 3f64.powi(step) * planet.radius_m() / 6e6 + 1.0;
            let dip_deg = (planet.radius_m() / (planet.radius_m() + above_m)).acos().to_degrees();
            let pitch_deg = (50.0 * random.f64() - 25.0 - dip_deg).max(-90.0);
            let mut shot = shot_over(&planet, place, above_m, 360.0 * random.f64(), pitch_deg);
            shot.camera.fov_deg = if step % 2 == 0 { 60.0 } else { 140.0 };
            let mut holes = undrawn(&mut renderer, shot, 0);
            // SwiftShader has no guard band, and can drop a sample from a triangle that it clips at the picture's edge.
            // Such a hole closes when the edge moves, and one in the mesh or between rings would not.
            if !holes.is_empty() && renderer.device().name.contains("SwiftShader") {
                let with_a_margin = undrawn(&mut renderer, shot, 1);
                holes.retain(|hole| with_a_margin.contains(hole));
            }
            assert_eq!(holes, [], "from {above_m} m with {keys}");
        }
    }
}

#[test]
fn stars_come_out_at_night_and_not_beside_a_sunlit_planet() {
    let planet = planet("terrain.base = 'flat'\nsurface.enabled = false\nvegetation.enabled = false");
    let mut renderer = renderer(&planet, [160, 120]);
    let mut stars = |above_m, sun_direction| {
        let shot = Shot { sun_direction, ..shot_over(&planet, DVec3::X, above_m, 0.0, 50.0) };
        let picture = settled(&mut renderer, &shot);
        picture.windows(2).filter(|pair| pair[1].y > pair[0].y + 8.0).count()
    };
    let by_day = DVec3::new(1.0, 0.0, -1.0);
    assert!(stars(4e5, by_day) == 0 && stars(2e7, by_day) == 0 && stars(2.0, DVec3::NEG_X) > 20);
}

#[test]
fn space_is_left_undrawn_only_where_it_is_black() {
    let keys = "terrain.base = 'flat'\nsurface.enabled = false\nvegetation.enabled = false\nexposure.fixed = ";
    let [by_day, by_night] = ["0", "4"].map(|stops| planet(&format!("{keys}{stops}")));
    let away = shot_over(&by_day, DVec3::X, 2e7, 0.0, 60.0);
    let brightest = |renderer: &mut Renderer, sun_deg: f64| {
        let (sine, cosine) = sun_deg.to_radians().sin_cos();
        let sun_direction = away.camera.orientation * DVec3::new(sine, 0.0, -cosine);
        settled(renderer, &Shot { sun_direction, ..away }).into_iter().fold(0.0, |most, it| it.max_element().max(most))
    };
    let mut sunlit = renderer(&by_day, SIZE.into());
    // The sun leaves the picture, and its glare has faded to the dither's one step before space stops being drawn.
    let levels = [0.0, 47.0, 70.0, 120.0].map(|sun_deg| brightest(&mut sunlit, sun_deg));
    assert!(levels[0] > 200.0 && levels[1] > 4.0 && levels[2] <= 1.0 && levels[3] <= 1.0, "{levels:?}");
    assert!(brightest(&mut renderer(&by_night, SIZE.into()), 120.0) > 8.0, "there are no stars");
}

#[test]
fn the_sea_does_not_change_where_its_shader_for_orbit_takes_over() {
    let sea = "terrain.base = 'flat'\nocean.enabled = true\nocean.level = 500\n";
    let planet = planet(&format!("{sea}surface.enabled = false\nvegetation.enabled = false"));
    let mut renderer = renderer(&planet, SIZE.into());
    let [below, above] = [0.995, 1.005].map(|share| {
        let above_m = share * f64::from(EVEN_SKY_FROM_RADII) * planet.radius_m();
        settled(&mut renderer, &shot_over(&planet, DVec3::X, above_m, 0.0, -60.0))
    });
    assert!(below.iter().all(|pixel| pixel.z > pixel.x + 5.0), "that is no sea");
    assert!(mean_difference(&below, &above) < 0.5, "{}", mean_difference(&below, &above));
}

/// The pixels with a sample that nothing drew, when the same rays have a margin of more all round.
fn undrawn(renderer: &mut Renderer, mut shot: Shot, margin: u32) -> Vec<IVec2> {
    let size = SIZE + 2 * margin;
    let half_height = (0.5 * shot.camera.fov_deg).to_radians().tan() * f64::from(size.y) / f64::from(SIZE.y);
    shot.camera.fov_deg = 2.0 * half_height.atan().to_degrees();
    renderer.resize(size.into()).and_then(|()| renderer.settle(&shot)).unwrap();
    // Whatever is drawn has an alpha of 1 or more, and the picture is cleared to 0.
    let texels = renderer.engine.passes.shared.targets.hdr.read_now::<[f16; 4]>(0, 0).unwrap();
    let undrawn = (0..).zip(texels).filter(|(_, texel)| texel[3] < f16::ONE);
    undrawn.map(|(index, _)| UVec2::new(index % size.x, index / size.x).as_ivec2() - margin as i32).collect()
}
