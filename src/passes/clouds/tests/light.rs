use glam::{DVec3, Vec3};

use super::{cloudy, mean, opacities, place_with, rays};
use crate::base::math::east_north;
use crate::testing::{hits, renderer, settled, shot_over};
use crate::{Planet, Shot, View};

fn mean_colour(planet: &Planet, shot: &Shot) -> Vec3 {
    let picture = settled(&mut renderer(planet, [32, 24]), shot);
    picture.iter().sum::<Vec3>() / picture.len() as f32
}

#[test]
fn the_ground_is_in_shadow_where_its_ray_to_the_sun_is_stopped() {
    let planet = cloudy("");
    let (layer, place) = (planet.clouds().unwrap().unwrap(), place_with(&planet, -0.4));
    let (mut renderer, clouds) = (renderer(&planet, [40, 40]), layer.at(0.0, 0.0));
    // From low down, from an airliner, and through a long lens from orbit.
    for (above_m, pitch_deg, fov_deg, sun_aside) in
        [(1e3, -35.0, 60.0, 0.3), (9e3, -60.0, 60.0, 1.5), (4e5, -50.0, 1.5, 0.8)]
    {
        let back = place - east_north(place).1 * above_m / f64::tan(f64::to_radians(-pitch_deg)) / planet.radius_m();
        let mut shot = Shot { view: View::Shadow, ..shot_over(&planet, back.normalize(), above_m, 0.0, pitch_deg) };
        (shot.camera.fov_deg, shot.sun_direction) = (fov_deg, (place + sun_aside * east_north(place).0).normalize());
        let drawn = settled(&mut renderer, &shot);
        let exact =
            hits(&mut renderer).into_iter().map(|hit| clouds.transmittance(hit.unwrap().0, shot.sun_direction, 1e5));
        let pairs = Vec::from_iter(
            drawn.iter().map(|it| f64::from(crate::base::bitmap::linear_from_srgb(it.y / 255.0))).zip(exact),
        );
        let (lit, error) = (mean(pairs.iter().map(|it| it.1)), mean(pairs.iter().map(|it| (it.0 - it.1).abs())));
        println!("{lit} {error}");
        // Shadows that were anywhere else would be out by 2 lit (1 - lit).
        assert!(
            (0.05..0.95).contains(&lit) && error < 0.8 * lit * (1.0 - lit),
            "{error} with {lit} lit, from {above_m} m"
        );
    }
}

#[test]
fn an_overcast_day_is_dim_and_grey_and_the_exposure_makes_up_for_most_of_it() {
    let shot = shot_over(&cloudy(""), DVec3::X, 2.0, 0.0, -60.0);
    let keys = ["cover = 0\nexposure.fixed = 0", "cover = 1\nexposure.fixed = 0", "cover = 0", "cover = 1"];
    let [clear, dim, usual, adapted] = keys.map(|keys| mean_colour(&cloudy(&format!("clouds.{keys}")), &shot));
    assert!(dim.y < 0.55 * clear.y && (0.65..0.95).contains(&(adapted.y / usual.y)), "{clear} {dim} {usual} {adapted}");

    // The sea mirrors the sky that there is, and the far air is not blue.
    let shot = shot_over(&cloudy(""), DVec3::X, 120.0, 0.0, -4.0);
    let shot = Shot { camera: crate::Camera { fov_deg: 6.0, ..shot.camera }, ..shot };
    let [blue, grey] =
        [0, 1].map(|cover| mean_colour(&cloudy(&format!("clouds.cover = {cover}\nocean.level = 100")), &shot));
    assert!(grey.z / grey.x - 1.0 < 0.6 * (blue.z / blue.x - 1.0), "{blue} {grey}");
}

#[test]
fn bases_are_darker_than_tops_by_day_and_red_at_dusk() {
    let planet = cloudy("clouds.cirrus = 0\nexposure.fixed = 0");
    let (mut renderer, place) = (renderer(&planet, [32, 24]), place_with(&planet, 0.3));
    let layer = planet.clouds().unwrap().unwrap();
    let mut colour_of = |above_m: f64, [heading_deg, pitch_deg]: [f64; 2], sun_sine: f64, bases_only: bool| {
        let sun_direction = (east_north(place).0 + sun_sine * place).normalize();
        let shot = Shot { sun_direction, ..shot_over(&planet, place, above_m, heading_deg, pitch_deg) };
        let opacities = opacities(&mut renderer, &shot);
        let lights = renderer.settle(&shot).and_then(|()| renderer.light()).unwrap();
        // From below, other rays end on the sunlit sides of towers.
        let enters_a_base = |ray: DVec3| {
            let rise_m = layer.radius + 150.0 - shot.camera.position.length();
            layer.at(0.0, 0.0).extinction(shot.camera.position + ray * rise_m / ray.dot(place)) > 0.005
        };
        let pixels = lights.iter().zip(opacities).zip(rays(&renderer));
        let counted = pixels.filter(|&((_, opacity), ray)| opacity > 0.99 && (!bases_only || enters_a_base(ray)));
        let colours = Vec::from_iter(counted.map(|((light, _), _)| Vec3::from_slice(light)));
        assert!(colours.len() > 30, "{}", colours.len());
        colours.iter().sum::<Vec3>() / colours.len() as f32
    };
    let (base, top) = (colour_of(2.0, [0.0, 70.0], 2.0, true), colour_of(8e3, [0.0, -70.0], 2.0, false));
    // A grazing sun leaves the middle of a wide base in shade, so this looks along many, towards it.
    let dusk = colour_of(2.0, [90.0, 40.0], 0.0, true);
    assert!(base.y < 0.5 * top.y && top.x < 1.3 * top.z && dusk.x > 1.3 * dusk.z, "{base} {top} {dusk}");
}
