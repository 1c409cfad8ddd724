//! What the worker threads spend their time on: making tiles, and sampling rasters.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use terrella::internal::tile_maker;
use terrella::{Planet, Scene};

/// An SRTM tile of invented hills.
fn raster_planet(detail: &str) -> Planet {
    let folder = tempfile::tempdir().unwrap();
    let hills =
        |index: i32| 1500.0 + 900.0 * f64::from(index % 1201 / 40).sin() * (0.03 * f64::from(index / 1201)).cos();
    let file = folder.path().join("N42E001.hgt");
    std::fs::write(&file, Vec::from_iter((0..1201 * 1201).flat_map(|index| (hills(index) as i16).to_be_bytes())))
        .unwrap();
    let mut scene = Scene::open(file).unwrap();
    scene.set("terrain.detail", detail).unwrap();
    Planet::new(&scene).unwrap()
}

fn tiles(criterion: &mut Criterion) {
    let base = |name| Planet::new(&Scene::parse(&format!("terrain.base = '{name}'"), "").unwrap()).unwrap();
    let planets = [
        ("flat", base("flat")),
        ("earthlike", base("earthlike")),
        ("cratered", base("cratered")),
        ("raster", raster_planet("0")),
        ("raster with detail", raster_planet("1")),
    ];
    let mut group = criterion.benchmark_group("tile");
    for (name, planet) in planets {
        let place = planet.viewpoint("mountains").unwrap().camera.position.normalize();
        for spacing_m in [200.0, 0.2] {
            let make = tile_maker(&planet, place, spacing_m).unwrap();
            group.bench_function(format!("{name}/{spacing_m} m"), |bencher| bencher.iter(|| make().unwrap()));
        }
    }
}

fn raster_sampling(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let places: Vec<_> = (0..1000).map(|_| (42.0 + random.f64(), 1.0 + random.f64())).collect();
    let mut group = criterion.benchmark_group("raster sampling");
    group.throughput(Throughput::Elements(places.len() as u64));
    for detail in ["0", "1"] {
        let planet = raster_planet(detail);
        let sum =
            || places.iter().map(|&(latitude, longitude)| planet.height_m(latitude, longitude).unwrap()).sum::<f64>();
        group.bench_function(format!("detail {detail}"), |bencher| bencher.iter(sum));
    }
}

criterion_group!(benches, tiles, raster_sampling);
criterion_main!(benches);
