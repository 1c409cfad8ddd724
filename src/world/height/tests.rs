use std::f64::consts::{PI, TAU};

use glam::DVec3;

use super::detail::{Detail, Slope};
use super::lanes::{Kernel, evaluate, evaluate_inline};
use super::{Climate, Cratered, Earthlike, HeightSource};
use crate::base::math::{direction_at, east_north, spiral};
use crate::testing::{planet, random_direction};
use crate::{Planet, Region};

const PLANETS: [&str; 5] = [
    "",
    "terrain.seed = 99",
    "planet.radius = 2000.0",
    "terrain.base = 'cratered'\nplanet.radius = 1737400.0",
    "terrain.base = 'cratered'\nplanet.radius = 100.0",
];

fn heights(planet: &Planet, directions: &[DVec3], spacing_m: f64) -> Vec<f64> {
    let mut heights_m = vec![f64::NAN; directions.len()];
    planet.source().heights(directions, spacing_m, &mut heights_m).unwrap();
    assert!(heights_m.iter().all(|height_m| height_m.is_finite()));
    heights_m
}

/// Holds a source to its bounds, on random triangles of every size round the places that `place` gives.
pub fn check_bounds(planet: &Planet, seed: u64, place: impl FnMut(&mut fastrand::Rng) -> DVec3) {
    let [nearly_all, worst] = shares_omitted(planet, seed, place);
    // The rare miss is at a crease, which tiles measure for themselves.
    assert!(nearly_all <= 1.0 && worst <= 3.0, "{nearly_all} of what may be omitted is, and {worst} at worst");
}

/// Of what the bounds allow: the most that 99.8% of the triangles miss, and that any does. Heights must be in range.
pub fn shares_omitted(planet: &Planet, seed: u64, mut place: impl FnMut(&mut fastrand::Rng) -> DVec3) -> [f64; 2] {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut shares = Vec::new();
    for _ in 0..6000 {
        let spacing_m = 0.1 * (0.2 * planet.radius_m()).powf(random.f64());
        let (centre, spacing, turn) = (place(&mut random), spacing_m / planet.radius_m(), TAU * random.f64());
        let (east, north) = east_north(centre);
        let corner = |third: f64| (turn + third * TAU / 3.0).sin_cos();
        let corners =
            [0.0, 1.0, 2.0].map(corner).map(|(x, y)| (centre + (east * x + north * y) * spacing * 0.577).normalize());
        let weights = DVec3::new(random.f64(), random.f64(), random.f64());
        let weights = weights / weights.element_sum();
        let inside = (0..3).map(|index| corners[index] * weights[index]).sum::<DVec3>().normalize();

        let (coarse_m, full_m) = (heights(planet, &corners, spacing_m), heights(planet, &[inside], 0.0)[0]);
        let bounds = planet.source().bounds(Region::new(centre, 9.0 * spacing), spacing_m);
        assert!(coarse_m.iter().chain([&full_m]).all(|height| (bounds.min_m..=bounds.max_m).contains(height)));
        shares.push((DVec3::from_slice(&coarse_m).dot(weights) - full_m).abs() / (bounds.omitted_m + 1e-3));
    }
    shares.sort_by(f64::total_cmp);
    [shares[5988], shares[5999]]
}

#[test]
fn procedural_planets_keep_to_their_bounds() {
    for (seed, toml) in (0..).zip(PLANETS) {
        let planet = planet(toml);
        check_bounds(&planet, seed, random_direction);
        let mountains = planet.viewpoint("mountains").unwrap().camera.position.normalize();
        check_bounds(&planet, seed, |random| (mountains + 0.003 * random_direction(random)).normalize());
    }
}

/// People have stored cameras and roads on these.
#[test]
fn the_released_planets_keep_their_ground() {
    let places = [(42.5, 1.5), (-39.73, 44.7), (10.0, -120.0), (65.0, 100.0), (-5.0, 20.0)];
    let released_m = [
        [408.7120, 454.3638, 316.7154, 1006.0304, -4585.0656],
        [-4661.0797, 341.6168, -2442.5228, -4539.7217, 1226.0027],
        [3.3693, 3.1219, 1.9968, 3.5040, -30.6154],
        [-285.1750, -876.4193, -777.9891, -1527.2959, 547.5167],
        [0.9595, -0.4467, 0.3128, -1.1025, 0.6301],
    ];
    let directions = places.map(|(latitude, longitude)| direction_at(latitude, longitude));
    for (toml, released_m) in PLANETS.into_iter().zip(released_m) {
        let now_m = heights(&planet(toml), &directions, 0.0);
        assert!(now_m.iter().zip(released_m).all(|(now_m, then_m)| (now_m - then_m).abs() < 1e-3), "{toml}: {now_m:?}");
    }
}

/// In blocks of this machine's widest vectors, in blocks of its baseline's, and one by one.
fn assert_is_the_same_however_evaluated<K: Kernel<Value = f64>>(kernel: &K, point_at: impl Fn(DVec3) -> K::Point) {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..60 {
        // From batches whose points share no cell to those that share them all, with any length of tail.
        let (centre, spread) = (random_direction(&mut random), 1e-8f64.powf(random.f64()));
        let (count, spacing_m) = (random.usize(64..200), 1e5f64.powf(random.f64()) - 1.0);
        let points = (0..count).map(|_| point_at((centre + spread * random_direction(&mut random)).normalize()));
        let (points, mut widest, mut baseline) = (Vec::from_iter(points), vec![0.0; count], vec![0.0; count]);
        evaluate(kernel, &points, spacing_m, &mut widest);
        evaluate_inline(kernel, &points, spacing_m, &mut baseline);
        let singly = Vec::from_iter(points.iter().map(|point| kernel.block(&[*point], spacing_m)[0]));
        assert!(widest == baseline && widest == singly, "round {centre}, {spacing_m} m apart");
    }
}

#[test]
fn a_height_is_the_same_to_the_bit_in_any_batch_and_instruction_set() {
    assert_is_the_same_however_evaluated(&Earthlike::new(1, 6371e3), |up| up);
    assert_is_the_same_however_evaluated(&Cratered::new(2, 1737e3), |up| up);
    assert_is_the_same_however_evaluated(&Climate::new(3, 1.0), |up| up);
    let slope = |up| Slope { up, gradient: 0.4 * east_north(up).0 };
    assert_is_the_same_however_evaluated(&Detail::new(4, 6371e3, 1.0, 90.0), slope);
}

#[test]
fn what_is_omitted_at_many_points_is_what_the_bounds_say_of_each() {
    let (source, directions) = (Earthlike::new(1, 6371e3), Vec::from_iter(spiral(DVec3::X, PI, 100)));
    let singly = Vec::from_iter(directions.iter().map(|&up| source.bounds(Region::new(up, 0.0), 100.0).omitted_m));
    assert_eq!(source.omitted_at(&directions, 100.0, 100.0), singly);
}

#[test]
fn the_ground_has_no_steps() {
    for toml in PLANETS {
        let planet = planet(toml);
        let start = planet.viewpoint("mountains").unwrap().camera.position.normalize();
        let step = east_north(start).0 * 0.05 / planet.radius_m();
        let path: Vec<_> =
            (0..60_000).scan(start, |at, _| Some(std::mem::replace(at, (*at + step).normalize()))).collect();
        let steepest =
            heights(&planet, &path, 0.0).windows(2).map(|pair| (pair[1] - pair[0]).abs() / 0.05).fold(0.0, f64::max);
        assert!(steepest < 6.0, "{toml}: a slope of {steepest}");
    }
}

#[test]
fn the_ground_meets_itself_across_the_equator_and_the_other_planes_of_the_axes() {
    let mut random = fastrand::Rng::with_seed(5);
    for (toml, axis) in PLANETS.into_iter().flat_map(|toml| DVec3::AXES.map(|axis| (toml, axis))) {
        let planet = planet(toml);
        let hair = axis * 1e-4 / planet.radius_m();
        let places = (0..500).map(|_| random_direction(&mut random).reject_from(axis).normalize());
        let pairs = Vec::from_iter(places.flat_map(|place| [place - hair, place + hair]));
        let step_m = heights(&planet, &pairs, 0.0).chunks(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f64::max);
        assert!(step_m < 0.01, "{toml}: a step of {step_m} m across {axis}");
    }
}

#[test]
fn an_earthlike_planet_has_oceans_shelves_plains_and_ranges() {
    for seed in 0..4 {
        let all_m =
            heights(&planet(&format!("terrain.seed = {seed}")), &Vec::from_iter(spiral(DVec3::X, PI, 5000)), 0.0);
        let share =
            |from: f64, to: f64| all_m.iter().filter(|height| (from..to).contains(height)).count() as f64 / 5000.0;
        let shares = [share(-7e3, -3e3), share(-250.0, 0.0), share(0.0, 600.0), share(1800.0, 9e3)];
        let expected = [0.2..0.5, 0.03..0.2, 0.2..0.45, 0.003..0.05];
        assert!(expected.iter().zip(shares).all(|(range, share)| range.contains(&share)), "{shares:?}");
    }
}
