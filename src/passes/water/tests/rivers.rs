use std::sync::LazyLock;

use glam::{DVec3, IVec2, UVec2, Vec3};

use crate::base::math::{east_north, latitude_longitude};
use crate::testing::{hits, planet, renderer, settled, shot_over};
use crate::{Planet, Scene, Shot, View};

const SCENE: &str =
    "planet.radius = 1e6\nterrain.drainage = true\natmosphere.enabled = false\nshadows.enabled = false\n";
const SIDE: u32 = 96;

static PLANET: LazyLock<Planet> = LazyLock::new(|| planet(SCENE));

fn with(keys: &str) -> Planet {
    PLANET.updated(&Scene::parse(&format!("{SCENE}{keys}"), "").unwrap()).unwrap()
}

/// The middle of a river about so wide, in a land about so moist.
fn river(width_m: f32, moisture: f32) -> DVec3 {
    let rivers = PLANET
        .drained()
        .unwrap()
        .great_rivers()
        .filter(|it| !it.is_lake && it.height_m > 20.0 && it.direction.z.abs() < 0.7);
    let unfit = |it: &crate::world::height::GreatRiver| {
        (it.width_m / width_m).ln().abs() + 3.0 * (it.moisture - moisture).abs() + it.steepness
    };
    rivers.min_by(|p, q| unfit(p).total_cmp(&unfit(q))).unwrap().direction
}

fn flow(place: DVec3) -> DVec3 {
    PLANET.water_towards(place, 0.0).unwrap().1.unwrap().flow.as_dvec3()
}

#[test]
fn depth_and_queries_agree_on_a_river_and_no_plant_stands_in_it() {
    // Boulders do stand in it, and trees reach over it.
    let mut renderer = renderer(
        &with("vegetation = { built_in_kinds = false, kind = [{ name = 'turf', thin_from = 8 }] }"),
        [SIDE; 2],
    );
    let shot = shot_over(&PLANET, river(12.0, 0.6), 14.0, 0.0, -90.0);
    renderer.settle(&shot).unwrap();
    let (mut wet, mut overgrown) = (0, 0);
    for (point, _) in hits(&mut renderer).into_iter().map(Option::unwrap) {
        let (latitude, longitude) = latitude_longitude(point);
        let (surface, ground) = (PLANET.surface_below(point).unwrap(), PLANET.ground_below(point).unwrap());
        let depth_m = ground.distance_m - surface.distance_m;
        assert_eq!(PLANET.water_level_m(latitude, longitude).unwrap().is_some(), depth_m > 0.0);
        // Those on the bank may lean over the shallows.
        if depth_m > 0.4 {
            assert!(surface.distance_m.abs() < 0.03, "{} m over the water", surface.distance_m);
            wet += 1;
        }
        overgrown += u32::from(surface.distance_m > 0.15);
    }
    assert!(wet > 1000 && overgrown > 20, "{wet} {overgrown}");

    let down = -shot.camera.position;
    let [through, at] =
        [Planet::cast_ray, Planet::cast_ray_at_surface].map(|cast| cast(&PLANET, shot.camera.position, down, 100.0));
    assert!((at.unwrap().unwrap().distance_m - 14.0).abs() < 0.01 && through.unwrap().unwrap().distance_m > 14.5);
}

#[test]
fn a_river_is_one_unbroken_line_from_every_height() {
    let (wet, dry) = (with("vegetation.enabled = false"), with("vegetation.enabled = false\nocean.enabled = false"));
    let mut renderers = [&wet, &dry].map(|planet| renderer(planet, [SIDE; 2]));
    // A dry land has few other streams to follow by mistake.
    let place = river(150.0, 0.2);
    // From twenty pixels wide to a fifth of one.
    for above_m in [600.0, 3e3, 12e3, 60e3] {
        let shot = Shot { view: View::Albedo, ..shot_over(&wet, place, above_m, 0.0, -90.0) };
        let [with_water, without] = renderers.each_mut().map(|renderer| settled(renderer, &shot));
        // The two differ in nothing else.
        let mut is_river = Vec::from_iter(with_water.iter().zip(without).map(|(p, q)| *p != q));
        assert!(is_river.iter().filter(|&&it| it).count() < is_river.len() / 2);
        // It has to be followed out of the picture both ways: to two places on the edge that are far apart.
        let (mut open, mut exits) = (vec![IVec2::splat(SIDE as i32 / 2)], Vec::new());
        while let Some(pixel) = open.pop() {
            if pixel.min_element() < 0 || pixel.max_element() >= SIDE as i32 {
                exits.push(pixel);
            } else if std::mem::take(&mut is_river[(pixel.y * SIDE as i32 + pixel.x) as usize]) {
                open.extend((0..9).map(|step| pixel + IVec2::new(step % 3 - 1, step / 3 - 1)));
            }
        }
        let apart =
            exits.iter().flat_map(|p| exits.iter().map(|q| p.as_vec2().distance(q.as_vec2()))).fold(0.0, f32::max);
        assert!(apart > 0.5 * SIDE as f32, "from {above_m} m, its ends are {apart} pixels apart");
    }
}

#[test]
fn ripples_move_downstream() {
    let planet = with("vegetation.enabled = false\nsun.elevation = 78");
    let (mut renderer, place) = (renderer(&planet, [SIDE; 2]), river(60.0, 0.6));
    let (flow, (east, north)) = (flow(place), east_north(place));
    let shot = shot_over(&planet, place, 3.0, flow.dot(east).atan2(flow.dot(north)).to_degrees(), -90.0);
    // Downstream is up the picture. Each octave drifts its own way besides, so this takes several moments.
    let mut misfits = [0.0; 3];
    for time_s in [0.0, 0.7, 1.3] {
        let [before, after] =
            [0.0, 0.15].map(|later_s| settled(&mut renderer, &Shot { time_s: time_s + later_s, ..shot }));
        let at = |picture: &[Vec3], pixel: UVec2| picture[(pixel.y * SIDE + pixel.x) as usize];
        for (misfit, rows_up) in misfits.iter_mut().zip([-3, 0, 3]) {
            let pixels = crate::testing::texels(SIDE - 16).map(|pixel| pixel + 8);
            *misfit += pixels
                .map(|pixel| {
                    at(&before, pixel).distance(at(&after, pixel.wrapping_add_signed(IVec2::new(0, -rows_up))))
                })
                .sum::<f32>();
        }
    }
    assert!(misfits[2] < misfits[1] && misfits[1] < misfits[0], "{misfits:?}, at a flow of {}", flow.length());
}
