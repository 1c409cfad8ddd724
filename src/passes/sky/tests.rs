use glam::UVec2;
use half::f16;

use crate::testing::{is_clipping_fault, planet, random_direction, renderer, shot_over};

#[test]
fn the_ground_and_the_rings_leave_no_sample_undrawn() {
    const PLAIN: &str = "surface.enabled = false\nvegetation.enabled = false\nshadows.enabled = false\n";
    let mut random = fastrand::Rng::with_seed(3);
    for keys in ["terrain.error_pixels = 8", "terrain.base = 'flat'\nterrain.mesh_segments = 2\nplanet.radius = 3000"] {
        let planet = planet(&format!("{PLAIN}{keys}"));
        let (mut renderer, place) = (renderer(&planet, [96, 54]), random_direction(&mut random));
        for step in 0..16 {
            let above_m = 2.0 * 3f64.powi(step) * planet.radius_m() / 6e6 + 1.0;
            let dip_deg = (planet.radius_m() / (planet.radius_m() + above_m)).acos().to_degrees();
            let pitch_deg = (50.0 * random.f64() - 25.0 - dip_deg).max(-90.0);
            let mut shot = shot_over(&planet, place, above_m, 360.0 * random.f64(), pitch_deg);
            shot.camera.fov_deg = if step % 2 == 0 { 60.0 } else { 140.0 };
            renderer.settle(&shot).unwrap();
            // Whatever is drawn has an alpha of 1, and the picture is cleared to 0.
            let light = renderer.engine.passes.shared.targets.hdr.read_now::<[f16; 4]>(0, 0);
            let undrawn = (0..).zip(light.unwrap()).filter(|(_, texel)| texel[3] != f16::ONE);
            let undrawn = Vec::from_iter(undrawn.map(|(index, _)| UVec2::new(index % 96, index / 96)));
            assert!(
                undrawn.is_empty() || is_clipping_fault(&renderer, &undrawn),
                "{undrawn:?} from {above_m} m with {keys}"
            );
        }
    }
}
