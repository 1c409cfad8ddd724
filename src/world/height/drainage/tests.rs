use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use glam::{DVec2, DVec3, IVec2};
use rayon::prelude::*;

use super::channels::bank_reach_m;
use super::network::SQUARE_SHIFT;
use super::segment::Segment;
use super::valleys::REACH_CELLS;
use super::{Drained, GreatRiver};
use crate::base::math::{east_north, spiral};
use crate::lattice::{RHOMBI, Square, Vertex, locate};
use crate::testing::{planet, random_direction};
use crate::world::height::Water;
use crate::world::height::tests::shares_omitted;
use crate::{HeightSource, Planet};

/// Seeds and radii, from a model of a planet to the largest that there can be.
const PLANETS: [(u64, f64); 4] = [(1, 6371e3), (u64::MAX >> 1, 900e3), (3, 2000.0), (4, 1e8)];

static MADE: LazyLock<[Planet; 4]> = LazyLock::new(|| {
    PLANETS.map(|(seed, radius_m)| {
        planet(&format!("planet.radius = {radius_m:.1}\nterrain = {{ seed = {seed}, drainage = true }}"))
    })
});

/// Each with random numbers of its own.
fn planets() -> impl Iterator<Item = (&'static Drained, fastrand::Rng)> {
    MADE.iter().zip(0..).map(|(planet, seed)| (planet.drained().unwrap(), fastrand::Rng::with_seed(seed)))
}

impl Drained {
    /// In the lengths of the full-size planet.
    fn sample(&self, directions: &[DVec3], spacing_m: f64) -> Vec<(f64, Water)> {
        self.grounds(directions, spacing_m).into_iter().map(|ground| (ground.height_m, ground.water)).collect()
    }

    fn tops_m(&self, directions: &[DVec3]) -> Vec<f64> {
        self.sample(directions, 0.0).into_iter().map(|(ground_m, water)| ground_m + water.depth_m).collect()
    }

    /// Where there is no ice to hide the rivers.
    fn anywhere_inland(&self, random: &mut fastrand::Rng) -> DVec3 {
        let is_inland = |&up: &DVec3| {
            let (rhombus, place) = locate(up);
            let province = self.network.province_at(rhombus, place);
            province.upland_m > 30.0 && province.ice == 0.0
        };
        std::iter::repeat_with(|| random_direction(random)).find(is_inland).unwrap()
    }

    fn segments_at(&self, up: DVec3, level: u32) -> Vec<Segment> {
        self.network.streams(square_at(up, level)).segments.to_vec()
    }

    /// A segment of the last level, in the pieces that its channel is cut along.
    fn pieces(&self, segment: Segment) -> Vec<Segment> {
        (self.network.last_level + 1..=self.vicinities.finest_level).fold(vec![segment], |pieces, level| {
            pieces.iter().flat_map(|piece| piece.finer_channel(self.network.cell_m(level))).collect()
        })
    }
}

fn square_at(up: DVec3, level: u32) -> Square {
    let (rhombus, place) = locate(up);
    Square::holding(rhombus, place, level - SQUARE_SHIFT)
}

#[test]
fn every_great_river_runs_down_to_the_sea_and_widens() {
    for (planet, _) in planets() {
        let (all, mut widest_m) = (&planet.network.basins.all, 0.0f32);
        for (id, node) in all.iter().enumerate().filter(|(_, node)| node.catchment.area_km2 > 0.0) {
            let below = all[node.receiver as usize];
            let is_in_a_lake = node.water_m > node.bed_m;
            assert!(node.water_m >= below.water_m && (!is_in_a_lake || node.water_m == below.water_m));
            assert!(below.water_m <= 0.0 || below.catchment.width_m() >= node.catchment.width_m());
            let mut course = std::iter::successors(Some(id), |&id| Some(all[id].receiver as usize)).take(2000);
            assert!(course.any(|id| all[id].water_m <= 0.0));
            widest_m = widest_m.max(node.catchment.width_m());
        }
        assert!(planet.network.radius_m < 6e6 || widest_m >= 1000.0, "{widest_m}");
    }
}

#[test]
fn every_stream_of_every_level_goes_on_downhill_to_another_or_to_the_sea() {
    for (planet, mut random) in planets() {
        for up in [(); 12].map(|()| planet.anywhere_inland(&mut random)) {
            for level in planet.network.first_level()..=planet.network.last_level {
                let around =
                    square_at(up, level).neighbourhood().flat_map(|it| planet.network.streams(it).segments.to_vec());
                let around = Vec::from_iter(around);
                for Segment { from, to, .. } in planet.segments_at(up, level) {
                    assert!(
                        from.node.water_m >= to.node.water_m && from.node.water_m >= from.node.bed_m,
                        "{from:?} {to:?}"
                    );
                    let mut next = around.iter().filter(|next| next.from.node == to.node);
                    assert!(
                        to.node.water_m <= 0.0 || next.any(|next| next.from.catchment.wet_km2 >= to.catchment.wet_km2)
                    );
                }
            }
        }
    }
}

/// Ground with no stream in reach would be a plain of bumps. The sea's bed near coasts has the fewest to start from.
#[test]
fn no_ground_is_out_of_reach_of_a_stream() {
    for (planet, mut random) in planets() {
        let level = (planet.network.first_level() + 3).min(planet.network.last_level);
        let is_shelf = |&up: &DVec3| {
            let (rhombus, place) = locate(up);
            (-300.0..30.0).contains(&planet.network.province_at(rhombus, place).upland_m)
        };
        let places =
            Vec::from_iter(std::iter::repeat_with(|| random_direction(&mut random)).filter(is_shelf).take(500));
        places.par_iter().for_each(|&up| {
            let vicinity = planet.vicinities.get(&planet.network, square_at(up, level));
            let place_m = (up * planet.network.radius_m - vicinity.origin_m).as_vec3();
            let reach_m = (REACH_CELLS * planet.network.cell_m(level)) as f32;
            assert!(vicinity.valleys.iter().any(|valley| valley.chord.nearest(place_m).1.length() < reach_m), "{up}");
        });
    }
}

/// What the network promises has to hold for the ground that is made from it.
#[test]
fn the_water_that_is_drawn_is_unbroken_never_rises_and_lies_between_banks() {
    const BUMPS_M: f64 = 3.0;
    for (planet, mut random) in planets() {
        let places = [(); 10].map(|()| planet.anywhere_inland(&mut random));
        let segments = places.into_iter().flat_map(|up| planet.segments_at(up, planet.network.last_level));
        let rivers =
            Vec::from_iter(segments.filter(|it| it.from.catchment.width_m() >= 1.0 && it.to.node.water_m > 1.0));
        let faults = |&river: &Segment| {
            let pieces = planet.pieces(river);
            let course = Vec::from_iter(pieces.iter().map(|piece| piece.from.node.place_m.normalize()));
            let (samples, tops_m) = (planet.sample(&course, 0.0), planet.tops_m(&course));
            // Heights are single floats, and where two rivers meet their levels are blended over a few widths.
            let rises = tops_m.windows(2).filter(|pair| pair[1] > pair[0] + 0.01).count();
            let hangs = |(piece, top_m): &(&Segment, &f64)| {
                let up = piece.from.node.place_m.normalize();
                let aside = up.cross(piece.from.heading.as_dvec3())
                    * f64::from(bank_reach_m(piece.from.catchment.bed_width_m()) + 5.0);
                let banks = [aside, -aside].map(|aside| (piece.from.node.place_m + aside).normalize());
                // Beyond its banks, the ground is the valley's own. Across a bend, that is further down the valley.
                let fall_m =
                    f64::from(river.from.node.water_m - river.to.node.water_m) / river.length_m() * aside.length();
                planet.tops_m(&banks).iter().any(|bank_m| *bank_m < **top_m - BUMPS_M - fall_m)
            };
            let dry = samples.iter().filter(|(_, water)| water.depth_m <= 0.0 || water.cover < 1.0).count();
            DVec3::new(dry as f64, rises as f64, pieces.iter().zip(&tops_m).filter(hangs).count() as f64)
                / pieces.len() as f64
        };
        let [dry, rising, hanging] = (rivers.par_iter().map(faults).sum::<DVec3>() / rivers.len() as f64).to_array();
        // What is left is where two streams have bent across each other, which `docs/rivers.md` has the figures for.
        assert!(
            rivers.len() > 30 && dry == 0.0 && rising < 1e-3 && hanging < 1e-3,
            "{} {dry} {rising} {hanging}",
            rivers.len()
        );
    }
}

#[test]
fn a_lake_is_level_and_its_water_ends_at_a_shore() {
    for (planet, mut random) in planets() {
        let segments = std::iter::repeat_with(|| {
            planet.segments_at(planet.anywhere_inland(&mut random), planet.network.last_level - 2)
        });
        let is_deep = |it: &Segment| it.from.node.water_m > it.from.node.bed_m + 2.0 && it.from.node.water_m > 1.0;
        for Segment { from, .. } in
            Vec::from_iter(segments.filter_map(|segments| segments.into_iter().find(is_deep)).take(6))
        {
            let (level_m, (east, north)) = (f64::from(from.node.water_m), east_north(from.node.place_m.normalize()));
            for way in (0..8)
                .map(|eighth| DVec2::from_angle(TAU * f64::from(eighth) / 8.0))
                .map(|way| way.x * east + way.y * north)
            {
                let transect =
                    Vec::from_iter((0..3000).map(|metres| (from.node.place_m + way * f64::from(metres)).normalize()));
                let samples = planet.sample(&transect, 0.0);
                let is_lake = |(_, water): &(f64, Water)| water.cover == 1.0 && water.flow == glam::Vec3::ZERO;
                let wide = samples.iter().take_while(|sample| is_lake(sample)).count();
                assert!(
                    wide > 0
                        && samples[..wide].iter().all(|(bed_m, water)| (bed_m + water.depth_m - level_m).abs() < 1e-3)
                );
                // An outlet falls away from it, but by little in a metre.
                assert!(samples.get(wide).is_none_or(|(ground_m, water)| ground_m + water.depth_m > level_m - 0.3));
            }
        }
    }
}

#[test]
fn a_point_does_not_depend_on_its_batch_nor_on_what_was_asked_before() {
    for ((planet, mut random), (seed, radius_m)) in planets().zip(PLANETS) {
        let fresh = Drained::new(seed, radius_m, 0.0);
        for _ in 0..25 {
            let (centre, spacing_m) = (planet.anywhere_inland(&mut random), 1e5f64.powf(random.f64()) - 1.0);
            let within_rad = (spacing_m + 1.0) * 20f64.powf(random.f64()) / planet.network.radius_m;
            let mut batch = Vec::from_iter(spiral(centre, within_rad.min(PI), random.usize(64..200)));
            batch.sort_by(|p, q| p.x.total_cmp(&q.x));
            let singly = Vec::from_iter(batch.iter().rev().map(|&up| fresh.sample(&[up], spacing_m)[0]));
            assert!(planet.sample(&batch, spacing_m).iter().eq(singly.iter().rev()), "{centre}, {spacing_m} m apart");
        }
    }
}

#[test]
fn the_ground_meets_itself_across_squares_faces_and_the_icosahedrons_corners() {
    for (planet, mut random) in planets() {
        let level = planet.network.first_level() - SQUARE_SHIFT;
        // A corner of the coarsest squares is one of every finer square's, and the first of these are on rims.
        let on_rims =
            (0..RHOMBI).flat_map(|rhombus| [0, 1, 2].map(|x| Vertex { rhombus, level, xy: IVec2::new(x, 0) }));
        let inland =
            Vec::from_iter((0..30).map(|_| square_at(planet.anywhere_inland(&mut random), planet.network.last_level)));
        let corners = Vec::from_iter(on_rims.chain(inland.into_iter().map(|square| square.origin(square.level))));
        corners.par_iter().for_each(|corner| {
            let ring = Vec::from_iter(spiral(corner.point().direction(), 1e-3 / planet.network.radius_m, 12));
            for spacing_m in [0.0, 30.0, 400.0, 3000.0, 1e5] {
                let (low_m, high_m) = planet
                    .sample(&ring, spacing_m)
                    .iter()
                    .fold((f64::MAX, f64::MIN), |span, it| (span.0.min(it.0), span.1.max(it.0)));
                // Each square has its own origin, and single floats from there.
                assert!(
                    high_m - low_m < 0.02 + 1e-4 * spacing_m,
                    "{} m at {corner:?}, {spacing_m} m apart",
                    high_m - low_m
                );
            }
        });
    }
}

#[test]
fn the_ground_keeps_to_its_bounds() {
    for ((drained, mut random), planet) in planets().zip(&*MADE) {
        let mut centres = Vec::from_iter((0..10).map(|_| drained.anywhere_inland(&mut random)));
        let extremes: [fn(&GreatRiver) -> f32; 3] = [|it| it.steepness, |it| it.canyon_m, |it| -it.height_m];
        centres.extend(
            extremes
                .map(|score| drained.great_rivers().max_by(|p, q| score(p).total_cmp(&score(q))).unwrap().direction),
        );
        let mut centres = centres.into_iter().flat_map(|centre| std::iter::repeat_n(centre, 462));
        let place = |random: &mut fastrand::Rng| {
            (centres.next().unwrap() + 2e3 / drained.network.radius_m * random_direction(random)).normalize()
        };
        // Provinces know nothing of a bank or a cliff, so the worst is not held to them. Tiles measure those.
        let [nearly_all, _] = shares_omitted(planet, 1, place);
        assert!(nearly_all <= 1.0, "{nearly_all} of what may be omitted is");
    }
}

#[test]
fn coarse_samples_have_the_mean_height_and_moisture_of_fine_ones() {
    let (planet, mut random) = planets().next().unwrap();
    let places = Vec::from_iter((0..60).flat_map(|_| spiral(planet.anywhere_inland(&mut random), 1e-3, 12)));
    let mean = |spacing_m| {
        planet.sample(&places, spacing_m).iter().map(|it| DVec2::new(it.0, it.1.moisture.into())).sum::<DVec2>() / 720.0
    };
    let full = mean(0.0);
    for spacing_m in [10.0, 100.0, 1e3, 1e4, 1e5] {
        let error = (mean(spacing_m) - full).abs();
        assert!(error.x < 0.1 * full.x && error.y < 0.03, "{error} at {spacing_m} m, of {full}");
    }
}

/// Trees are placed from coarser samples than the floor under them is painted from.
#[test]
fn moisture_is_much_the_same_for_trees_and_for_the_ground_at_their_feet() {
    for (planet, mut random) in planets().take(2) {
        let mut worst = 0.0f32;
        for _ in 0..40 {
            let places = Vec::from_iter(spiral(planet.anywhere_inland(&mut random), 1e-4, 200));
            let [fine, coarse] = [0.5, 7.0].map(|spacing_m| planet.sample(&places, spacing_m));
            let pairs = fine.iter().zip(&coarse).map(|(p, q)| [p.1.moisture, q.1.moisture]);
            // The edges of sand and ice are sharp.
            let inland = pairs.filter(|pair| pair.iter().all(|it| (0.3..0.86).contains(it)));
            worst = inland.map(|[p, q]| (p - q).abs()).fold(worst, f32::max);
        }
        // A stream adds 0.2 at most, and the coarse filter spreads that over about 10 m more.
        assert!(worst > 0.0 && worst < 0.08, "{worst}");
    }
}

#[test]
fn streams_keep_to_no_direction_of_the_lattice() {
    let (planet, mut random) = planets().next().unwrap();
    for level in planet.network.first_level() + 2..=planet.network.last_level {
        let mut sixfold = Vec::new();
        for up in [(); 40].map(|()| planet.anywhere_inland(&mut random)) {
            let vertex = Vertex::near(up, level);
            let along = (vertex.moved(IVec2::X).point().direction() - vertex.point().direction()).normalize();
            let ways = planet.segments_at(up, level).into_iter().map(|it| it.to.node.place_m - it.from.node.place_m);
            sixfold.extend(ways.map(|way| DVec2::from_angle(6.0 * way.dot(up.cross(along)).atan2(way.dot(along)))));
        }
        // It is 1 if all run along the lattice's edges.
        let grain = sixfold.iter().sum::<DVec2>().length() / sixfold.len() as f64;
        assert!(grain < 0.1, "{grain} on level {level}");
    }
}

#[test]
fn a_planet_has_every_kind_of_land_and_fits_in_64_mib() {
    let (planet, _) = planets().next().unwrap();
    let all = (0..planet.network.provinces.len() as u32).map(|id| planet.network.province_of(id));
    let land = Vec::from_iter(all.filter(|province| province.upland_m > 0.0));
    let kinds = |it: &super::provinces::Province| {
        [
            it.steepness > 0.55,
            it.steepness < 0.12,
            it.plateau > 0.9,
            it.dunes > 0.9,
            it.ice > 0.9,
            it.cliff_m > 30.0,
            it.moisture > 0.7,
        ]
    };
    for kind in 0..7 {
        let share = land.iter().filter(|province| kinds(province)[kind]).count() as f64 / land.len() as f64;
        assert!((0.01..0.5).contains(&share), "{share} of the land is of kind {kind}");
    }
    assert!(planets().all(|(planet, _)| planet.max_bytes() <= 64 << 20), "{}", planet.max_bytes());
    let mut heights_m = [0.0];
    planet.heights(&[DVec3::X], f64::INFINITY, &mut heights_m).unwrap();
    assert!(heights_m[0].is_finite());
}

/// People store cameras and roads on it. These are sums over 600 places, so a change between them goes unseen.
#[test]
fn the_ground_stays_as_it_is() {
    let sums_m = [59621.629, 19676.346, 29055.802, 29691.613, 36877.597, 21834.005];
    let (directions, mut heights_m) = (Vec::from_iter(spiral(DVec3::Z, PI, 600)), [0.0; 600]);
    MADE[0].source().heights(&directions, 0.0, &mut heights_m).unwrap();
    let now_m = Vec::from_iter(heights_m.chunks(100).map(|part| part.iter().map(|it| it.max(0.0)).sum::<f64>()));
    assert!(now_m.iter().zip(sums_m).all(|(now_m, then_m)| (now_m - then_m).abs() < 0.01), "{now_m:?}");
}
