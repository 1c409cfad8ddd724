//! Rasters that are read by window. A small limit stands in for a large file.

use std::sync::Mutex;

use super::formats::tiled_tiff;
use super::{geotiff, hills};
use crate::base::math::direction_at;
use crate::geodata::{LayerSettings, Opening, Raster};

#[test]
fn windows_give_what_the_whole_does_at_every_level() {
    let folder = tempfile::tempdir().unwrap();
    let value = |x, y| if (300..303).contains(&x) && (200..203).contains(&y) { -9999.0 } else { hills(x, y) };
    let layer = LayerSettings::of(&geotiff(&folder.path().join("a.tif"), [701, 523], [0.0, 0.0, 0.001], true, value));
    let shares = Mutex::new(Vec::new());
    let opening =
        Opening { max_held: 8000, progress: &|_, share| shares.lock().unwrap().push(share), ..Opening::default() };
    let (whole, windowed) =
        (Raster::open(&layer, &Opening::default()).unwrap(), Raster::open(&layer, &opening).unwrap());
    assert_eq!((whole.info.range_m, whole.info.voids), (windowed.info.range_m, 9));
    assert!(shares.lock().unwrap().contains(&1.0));

    let mut random = fastrand::Rng::with_seed(1);
    // The two reduce by different filters, on slopes of up to 50 m a pixel.
    for (pixels, within_m) in [(0.0, 1e-3), (2.0, 40.0), (4.0, 70.0), (8.0, 100.0)] {
        let [mut held, mut read] = [&whole, &windowed].map(|raster| raster.sampler(pixels * raster.pixel_rad()));
        for _ in 0..2000 {
            let (x, y) = (700.0 * random.f64(), 522.0 * random.f64());
            let [p, q] = [&mut held, &mut read]
                .map(|sampler| sampler.sample(direction_at(-0.001 * y, 0.001 * x), false).unwrap());
            let is_filled = (x - 301.0).hypot(y - 201.0) < 6.0;
            assert!(
                (p.height_m - q.height_m).abs() < if is_filled { 60.0 } else { within_m },
                "{} {} at {x} {y}",
                p.height_m,
                q.height_m
            );
        }
    }
}

#[test]
fn overviews_spare_reading_the_rest_and_a_bad_tile_is_named_when_it_is_met() {
    let folder = tempfile::tempdir().unwrap();
    let lzw =
        |bytes: &[u8]| weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(bytes).unwrap();
    let mut bytes = tiled_tiff([1400, 1300], 2, 5, lzw);
    bytes[20..60].fill(0xFF);
    std::fs::write(folder.path().join("a.tif"), bytes).unwrap();
    let layer =
        LayerSettings { bounds: Some([0.0, -1.3, 1.4, 0.0]), ..LayerSettings::of(&folder.path().join("a.tif")) };
    let opening =
        Opening { max_held: 200_000, progress: &|_, _| panic!("there is no need of progress"), ..Opening::default() };
    let raster = Raster::open(&layer, &opening).unwrap();
    let at = |x: f64, y: f64| raster.sampler(0.0).sample(direction_at(-0.001 * (y + 0.5), 0.001 * (x + 0.5)), false);
    assert!((at(900.0, 1000.0).unwrap().height_m - f64::from(hills(900, 1000))).abs() < 1e-3);
    assert!(at(5.0, 5.0).err().unwrap().to_string().contains("a.tif: it is corrupt"));
    assert!(Raster::open(&layer, &Opening::default()).err().unwrap().to_string().contains("a.tif: it is corrupt"));
}
