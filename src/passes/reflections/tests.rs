use glam::{DVec3, Vec3};

use crate::testing::{Cone, hits, renderer, settled};
use crate::{Planet, Quality, Scene};

const SIZE: [u32; 2] = [160, 120];

#[test]
fn still_water_mirrors_a_peak_where_geometry_puts_its_image() {
    let keys = "ocean.level = 20\nwind.speed = 0\nsurface.enabled = false\nvegetation.enabled = false\nshadows.enabled = false";
    let planet = Planet::with_base(&Scene::parse(keys, "").unwrap(), Cone(1200.0)).unwrap();
    // The sun is behind the peak, so that it is dark against the sky.
    let mut shot = planet.shot("-0.036,0,150,0,0".parse().unwrap()).unwrap();
    shot.sun_direction = DVec3::new(0.6, 1.0, 0.7);
    let mut renderer = renderer(&planet, SIZE);
    let [plain, mirrored] = [Quality::Low, Quality::High].map(|quality| {
        renderer.set_quality(quality);
        settled(&mut renderer, &shot)
    });
    let (mut on_the_peak, mut on_the_sky) = (Vec::new(), Vec::new());
    for (pixel, hit) in hits(&mut renderer).into_iter().enumerate() {
        let Some((point, _)) = hit.filter(|(point, _)| point.length() < planet.radius_m() + 20.5) else { continue };
        let ray = (point - shot.camera.position).normalize().reflect(point.normalize());
        // Waves blur the image by some degrees.
        let meets = [-0.07, 0.07].map(|rise| {
            planet
                .cast_ray(point, ray + rise * DVec3::X, 6e3)
                .unwrap()
                .is_some_and(|it| it.position.length() > planet.radius_m() + 30.0)
        });
        let change = (mirrored[pixel] - plain[pixel]).dot(Vec3::ONE) / 3.0;
        match meets {
            [_, true] => on_the_peak.push(change),
            [false, false] => on_the_sky.push(change),
            _ => {}
        }
    }
    let [peak, sky] = [&on_the_peak, &on_the_sky].map(|changes| changes.iter().sum::<f32>() / changes.len() as f32);
    assert!(
        on_the_peak.len() > 100 && peak < -8.0 && sky.abs() < 2.0,
        "{peak} in {} pixels, and {sky}",
        on_the_peak.len()
    );
}
