use std::f64::consts::TAU;

use glam::{DVec3, Vec3};
use half::f16;

use crate::base::shader_types::{MAX_CREST_HEIGHTS, SWELL_COLUMNS, SWELL_ROWS};
use crate::geodata::EARTH_RADIUS_M;
use crate::passes::water::swell;
use crate::testing::{hits, renderer, settled};
use crate::{HeightBounds, HeightSource, Planet, Region, Result, Scene, Shot};

/// Land that rises to the north from a shore along the equator, by 1 in 25.
struct Beach;

impl HeightSource for Beach {
    fn heights(&self, directions: &[DVec3], _: f64, heights_m: &mut [f64]) -> Result<()> {
        heights_m
            .iter_mut()
            .zip(directions)
            .for_each(|(it, up)| *it = (0.04 * EARTH_RADIUS_M * up.z).clamp(-40.0, 40.0));
        Ok(())
    }

    fn bounds(&self, _: Region, spacing_m: f64) -> HeightBounds {
        HeightBounds::new(-40.0, 40.0, (0.01 * spacing_m).min(40.0))
    }
}

fn beach() -> Planet {
    let keys = "ocean.level = 0\nsurface.enabled = false\nvegetation.enabled = false\nshadows.enabled = false";
    Planet::with_base(&Scene::parse(keys, "").unwrap(), Beach).unwrap()
}

#[test]
fn the_swell_map_has_the_heights_of_the_trains_and_what_their_crests_hide() {
    let planet = beach();
    let mut renderer = renderer(&planet, [16, 16]);
    renderer.settle(&Shot { time_s: 1e6, ..planet.shot("-0.1,20,2.5,0,-5".parse().unwrap()).unwrap() }).unwrap();
    let eye = renderer.engine.last_picture().unwrap().eye;
    let (swell, (east, north)) =
        (swell::constants(&planet, &eye, 2.5, 1e6), crate::base::math::east_north(eye.direction));
    let texels = renderer.engine.passes.water.swell_map().read_now::<[f16; 4]>(0, 0).unwrap();
    let (mut highest_m, mut hidden) = (0.0f64, 0);
    for column in (0..SWELL_COLUMNS).step_by(17) {
        let (sin, cos) = (TAU * (f64::from(column) / f64::from(SWELL_COLUMNS - 1) - 0.5)).sin_cos();
        let mut farthest_m = 0.0f64;
        // Rows are close enough for every train out to 50 m.
        for row in 1..70 {
            let share = f64::from(row) / f64::from(SWELL_ROWS - 1);
            let apart_m = f64::from(swell.doubling_m) * ((share * f64::from(swell.octaves)).exp2() - 1.0);
            let position = (apart_m * (cos * east + sin * north)).extend(1.0);
            let height = |(train, amplitude): (&glam::Vec4, f64)| {
                let cosine = -(TAU * train.as_dvec4().dot(position)).cos();
                amplitude * (cosine + 0.3 * cosine * cosine - 0.15)
            };
            let height_m =
                f64::from(swell.height_m) * swell.trains.iter().zip([0.26, 0.2, 0.13, 0.07]).map(height).sum::<f64>();
            let own_m = apart_m * 2.5 / (2.5 - height_m);
            (farthest_m, highest_m) = (farthest_m.max(own_m), highest_m.max(height_m));
            hidden += u32::from(own_m < farthest_m);
            let found_m = apart_m * texels[(row * SWELL_COLUMNS + column) as usize][0].to_f64().exp2();
            assert!((found_m / farthest_m - 1.0).abs() < 0.015, "{found_m} for {farthest_m} in row {row}");
        }
    }
    assert!(
        hidden > 0 && (0.3..f64::from(MAX_CREST_HEIGHTS * swell.height_m)).contains(&highest_m),
        "{hidden} {highest_m}"
    );
}

#[test]
fn breakers_run_up_the_beach_and_leave_it_wet() {
    let planet = beach();
    let mut renderer = renderer(&planet, [8, 128]);
    let shot = Shot {
        sun_direction: DVec3::new(1.0, 1.0, 0.0),
        ..planet.shot("-0.00015,0,44,0,-90".parse().unwrap()).unwrap()
    };
    let shot = Shot { camera: crate::Camera { fov_deg: 80.0, ..shot.camera }, ..shot };
    let columns = Vec::from_iter((0..8).map(|time_s| {
        let picture = settled(&mut renderer, &Shot { time_s: time_s.into(), ..shot });
        Vec::from_iter(picture.chunks(8).map(|row| row.iter().sum::<Vec3>().x / 8.0))
    }));
    let north_m = Vec::from_iter(hits(&mut renderer).chunks(8).map(|row| row[4].unwrap().0.z));
    let at = |metres: f64| north_m.iter().position(|it| *it < metres).unwrap();
    let range = |metres| {
        columns.iter().fold((f32::MAX, 0.0f32), |(low, high), it| (low.min(it[at(metres)]), high.max(it[at(metres)])))
    };
    let ([dry, damp], surf, deep) = ([18.0, 8.5].map(|metres| range(metres).1), range(-15.0), range(-52.0));
    assert!(
        damp < dry - 10.0 && surf.1 > dry + 20.0 && surf.0 < surf.1 - 40.0 && deep.1 < surf.1 - 60.0,
        "{dry} {damp} {surf:?} {deep:?}"
    );

    // North is up the picture.
    let misfit = |rows_up: isize| -> f32 {
        let pairs = columns.windows(2).flat_map(|it| {
            (at(-3.0)..at(-35.0)).map(move |row| (it[0][row], it[1][row.wrapping_add_signed(-rows_up)]))
        });
        pairs.map(|(before, after)| (before - after).abs()).sum()
    };
    assert!(misfit(4) < misfit(0) && misfit(0) < misfit(-4));
}
