use glam::{DVec2, Vec4};

use crate::base::shader_types::PatchDraws;
use crate::lattice::{LATTICE_LEVELS, Vertex, locate};
use crate::testing::{BARE, mean_difference, planet, random_direction, renderer, settled, shot_over};
use crate::world::camera::Eye;
use crate::{Quality, Renderer, Shot, View};

#[test]
fn a_position_is_projected_onto_the_lattice_within_a_millionth_of_its_distance() {
    let (planet, mut random) = (planet("terrain.base = 'flat'"), fastrand::Rng::with_seed(4));
    let (steps, step_m) = (f64::from(1 << LATTICE_LEVELS), planet.grid().longest_edge_m(LATTICE_LEVELS));
    for round in 0..600 {
        // Half are at a corner of the icosahedron, where five faces meet.
        let corner = Vertex { rhombus: random.u32(0..10), level: 0, xy: glam::IVec2::X }.point().direction();
        let place = if round % 2 == 0 { corner } else { random_direction(&mut random) };
        let above_m = 10f64.powf(7.0 * random.f64());
        let eye = Eye::new(&shot_over(&planet, place, above_m, 0.0, 0.0), planet.radius_m(), [16, 9].into()).unwrap();
        let seen = (place + random_direction(&mut random) * (10.0 * above_m / planet.radius_m()).min(0.5)).normalize();
        let (position, (rhombus, wanted)) = (seen * planet.radius_m() - eye.position(), locate(seen));
        let face = eye.frame(2.0, 0.0).faces[2 * rhombus as usize + usize::from(wanted.element_sum() > 1.0)];
        let along = |row: Vec4| f64::from(row.dot(position.as_vec3().extend(1.0)));
        let found = face.base.as_dvec2() + DVec2::new(along(face.x), along(face.y)) / along(face.w);
        assert!(found.distance(wanted * steps) * step_m < 1e-6 * position.length(), "{round}");
    }
}

/// Frozen culling has every patch shaded forward.
fn forward(renderer: &mut Renderer, shot: &Shot) -> Vec<glam::Vec3> {
    renderer.freeze_culling(Some(*shot));
    let picture = settled(renderer, shot);
    let passes = renderer.engine.ring.pass_milliseconds(renderer.engine.last_frame().unwrap().slot).unwrap();
    assert!(!passes.is_empty() && passes.iter().all(|(label, _)| *label != c"terrain shading"));
    renderer.freeze_culling(None);
    picture
}

#[test]
fn deferred_shading_gives_the_picture_that_forward_shading_does() {
    let planet = planet(BARE);
    let (mut renderer, ridge) = (renderer(&planet, [128, 72]), planet.viewpoint("ridge").unwrap());
    let corner = Vertex { rhombus: 3, level: 0, xy: glam::IVec2::X }.point().direction();
    let mut long_lens = shot_over(&planet, ridge.camera.position.normalize(), 3000.0, 0.0, -50.0);
    long_lens.camera.fov_deg = 0.5;
    for (shot, quality) in [
        (ridge, Quality::High),
        (ridge, Quality::Low),
        (shot_over(&planet, corner, 2.0, 30.0, -60.0), Quality::High),
        (long_lens, Quality::High),
    ] {
        renderer.set_quality(quality);
        let shot = Shot { view: View::Albedo, ..shot };
        let deferred = settled(&mut renderer, &shot);
        let draws = renderer.engine.passes.terrain.selection.draws.read_now::<PatchDraws>().unwrap()[0];
        assert!(draws.forward.instances < draws.selected / 4);
        let forward = forward(&mut renderer, &shot);
        let far_off = deferred.iter().zip(&forward).filter(|(p, q)| !p.abs_diff_eq(**q, 24.0)).count();
        // They differ where several triangles share a pixel, as forward shading follows each to the pixel's centre.
        let mean = mean_difference(&deferred, &forward);
        assert!(mean < 1.0 && far_off < deferred.len() / 200, "{mean} and {far_off} at {:?}", shot.camera);
    }
}
