//! Wind and trampling.

use glam::DVec3;

use super::{Grown, find, grown, lawn};
use crate::base::math::{direction_at, east_north};
use crate::geodata::EARTH_RADIUS_M;
use crate::testing::{Fixtures, renderer, shot_over};
use crate::{Shot, Trampler};

/// How each plant leans, beyond how it does at `rest`.
fn pushes(plants: &[Grown], rest: &[Grown]) -> Vec<(DVec3, DVec3)> {
    plants.iter().filter_map(|plant| Some((plant.root, plant.lean() - find(rest, plant.root)?.lean()))).collect()
}

#[test]
fn the_wind_blows_its_way_and_gusts_travel_with_it_even_after_a_day() {
    let (fixtures, place) = (Fixtures::new(), direction_at(40.0, 20.0));
    let [still, windy] = [0, 5].map(|speed| {
        lawn(
            &fixtures,
            &format!("wind = {{ direction = 270, speed = {speed}, gust_scale = 4 }}"),
            "density = 8\nthin_from = 60",
        )
    });
    let (shot, (east, north)) = (shot_over(&still, place, 25.0, 0.0, -90.0), east_north(place));
    let (rest, mut renderer) = (grown(&mut renderer(&still, [32, 32]), &shot), renderer(&windy, [32, 32]));
    for start_s in [3.0, 86_403.0] {
        let [before, just_after, after] = [0.0, 0.01, 0.6]
            .map(|later_s| pushes(&grown(&mut renderer, &Shot { time_s: start_s + later_s, ..shot }), &rest));
        let mean = before.iter().map(|(_, push)| push).sum::<DVec3>() / before.len() as f64;
        assert!(mean.dot(east) > 0.1 && mean.dot(north).abs() < 0.1 * mean.dot(east), "{mean}");

        let same =
            before.iter().filter_map(|(root, push)| Some(push.distance(just_after.iter().find(|it| it.0 == *root)?.1)));
        let step = same.take(500).fold(0.0, f64::max);
        assert!(step > 0.002 && step < 0.05, "{step} radians in a hundredth of a second");

        // The mean push in each square metre, and the shift that makes the two moments most alike.
        let field = |pushes: &[(DVec3, DVec3)], x: i32, y: i32| {
            let middle = place * EARTH_RADIUS_M + east * f64::from(x) + north * f64::from(y);
            let near =
                Vec::from_iter(pushes.iter().filter(|it| it.0.distance_squared(middle) < 0.6).map(|it| it.1.dot(east)));
            near.iter().sum::<f64>() / near.len() as f64
        };
        let squares = || (-8..=8).step_by(2).flat_map(|x| (-8..=8).step_by(4).map(move |y| (x, y)));
        let unlike = |shift: &i32| {
            (1e6 * squares().map(|(x, y)| (field(&before, x, y) - field(&after, x + shift, y)).powi(2)).sum::<f64>())
                as u64
        };
        assert_eq!((-5..=5).min_by_key(unlike), Some(3));
    }
}

#[test]
fn sixteen_tramplers_push_outwards_as_far_as_their_rims() {
    let planet = lawn(&Fixtures::new(), "wind.speed = 0", "density = 60\nthin_from = 30");
    let (mut renderer, shot) = (renderer(&planet, [32, 32]), shot_over(&planet, DVec3::X, 12.0, 0.0, -90.0));
    let rest = grown(&mut renderer, &shot);
    let at =
        |index: i32| DVec3::new(EARTH_RADIUS_M, f64::from(index % 4) * 3.0 - 4.5, f64::from(index / 4) * 3.0 - 4.5);
    let tramplers = Vec::from_iter(
        (0..16).map(|index| Trampler { strength: if index == 0 { 0.4 } else { 1.0 }, ..Trampler::new(at(index), 1.0) }),
    );
    renderer.set_tramplers(0.0, &tramplers).unwrap();
    let mut flattened = [0; 16];
    for plant in grown(&mut renderer, &shot) {
        let (Some(before), nearest) = (
            find(&rest, plant.root),
            (0..16).min_by_key(|&index| (1e3 * at(index).distance(plant.root)) as u64).unwrap(),
        ) else {
            continue;
        };
        let away = plant.root - at(nearest);
        assert_eq!(plant.size_m, before.size_m);
        match away.length() {
            0.02..0.4 => flattened[nearest as usize] += usize::from(plant.lean().dot(away.normalize()) > 2.5),
            0.97..1.0 => assert!(plant.lean().distance(before.lean()) < 0.05),
            1.0.. => assert_eq!(plant.bend, before.bend),
            _ => {}
        }
    }
    assert!(flattened[0] == 0 && flattened[1..].iter().all(|&count| count > 20), "{flattened:?}");
    assert!(
        renderer
            .set_tramplers(0.0, &[Trampler::new(DVec3::NAN, 1.0)])
            .unwrap_err()
            .to_string()
            .starts_with("tramplers")
    );
}

#[test]
fn plants_rise_again_after_a_trampler_has_passed() {
    let four_m = (4.0 / EARTH_RADIUS_M).to_degrees();
    let walker = format!("density = 60\n[[vegetation.trampler]]\npath = [[10, 0, {}], [14, 0, {four_m}]]", -four_m);
    let planet = lawn(&Fixtures::new(), "wind.speed = 0", &walker);
    let (mut renderer, shot) = (renderer(&planet, [32, 32]), shot_over(&planet, DVec3::X, 3.0, 0.0, -90.0));
    let rest = grown(&mut renderer, &shot);
    let [under, behind, risen] = [12.0, 13.6, 15.6].map(|time_s| {
        let pushes = pushes(&grown(&mut renderer, &Shot { time_s, ..shot }), &rest);
        let near = Vec::from_iter(pushes.iter().filter(|(root, _)| root.y.abs() < 0.2 && root.z.abs() < 0.2));
        near.iter().map(|(_, push)| push.length()).sum::<f64>() / near.len() as f64
    });
    assert!(under > 2.0 && behind > 0.3 && behind < 0.8 * under && risen == 0.0, "{under} {behind} {risen}");
}
