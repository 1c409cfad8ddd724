//! Files that are wrong.

use std::io::Write;

use super::formats::{ascii_grid, exr, raw};
use super::{geotiff, hills};
use crate::{Planet, Scene};

#[test]
fn damaged_files_give_errors_that_name_them_and_never_panic() {
    let folder = tempfile::tempdir().unwrap();
    let whole =
        std::fs::read(geotiff(&folder.path().join("whole.tif"), [9, 9], [1.0, 2.0, 0.1], false, hills)).unwrap();
    let open = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        let planet = Planet::new(&Scene::open(folder.path().join(name)).unwrap());
        planet.and_then(|planet| planet.height_m(1.5, 1.5)).map_err(|fault| fault.to_string())
    };
    for (name, bytes, cause) in [
        ("empty.tif", &[][..], "it is empty"),
        ("cut.tif", &whole[..200], "ends early"),
        ("page.tif", b"\n<html>", "HTML"),
        ("N10E010.hgt", &[0; 1001], "1001 bytes"),
        ("a.raw", &raw(65, u16::to_le_bytes)[..8002], "do not read as rows"),
        ("huge.asc", b"ncols 90000\nnrows 90000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2", "too small to hold"),
        (
            "comma.asc",
            b"ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1,5 2,5",
            "line 6: there are more values than 2 x 1. Decimals need a point",
        ),
        ("word.asc", b"ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 x", "line 6: `x` is not a number"),
        ("a.nc", b"CDF\x01....", "corrupt"),
        ("tile.hgt", &vec![0; 2 * 1201 * 1201], "its name does not say where"),
        ("N10E011.hgt", &[0x80, 0].repeat(1201 * 1201), "every pixel is a void"),
    ] {
        let fault = open(name, bytes).unwrap_err();
        assert!(fault.contains(name) && fault.contains(cause), "{fault}");
    }
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..1500 {
        let mut bytes = whole.clone();
        (0..random.usize(1..4)).for_each(|_| bytes[random.usize(..whole.len())] = random.u8(..));
        assert!(open("mutant.tif", &bytes).map_or_else(|fault| fault.contains("mutant.tif"), f64::is_finite));
    }
}

#[test]
fn no_mutation_of_any_format_panics() {
    let folder = tempfile::tempdir().unwrap();
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.start_file("N01E001.hgt", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(&[0; 100]).unwrap();
    let mut png = std::io::Cursor::new(Vec::new());
    image::GrayImage::from_fn(9, 9, |x, y| [(x * y) as u8].into()).write_to(&mut png, image::ImageFormat::Png).unwrap();
    let projected =
        super::projections::tiff(&[(3075, 8.0), (3078, 33.0), (3079, 45.0), (3084, -96.0), (3076, 9002.0)], [0.0; 2]);
    let samples: [(&str, &str, Vec<u8>); 9] = [
        ("a.asc", "a.asc", ascii_grid(" ", "\n").into()),
        ("a.prj", "a.asc", super::projections::ESRI_ALBERS.into()),
        ("b.raw", "b.raw", raw(17, u16::to_be_bytes)),
        ("c.zip", "c.zip", zip.finish().unwrap().into_inner()),
        ("d.png", "d.png", png.into_inner()),
        ("d.pgw", "d.png", b"0.1\n0\n0\n-0.1\n5\n6\n".into()),
        (
            "d.png.aux.xml",
            "d.png",
            b"<SRS>EPSG:3857</SRS><GeoTransform>0,1,0,9,0,-1</GeoTransform><Scale>2</Scale>".into(),
        ),
        ("e.exr", "e.exr", exr(9, true)),
        ("f.tif", "f.tif", projected),
    ];
    let mut random = fastrand::Rng::with_seed(5);
    for (name, opened, whole) in samples {
        let mut refused = 0;
        for round in 0..=300 {
            let mut bytes = whole.clone();
            for _ in (0..random.usize(1..4)).filter(|_| round < 300) {
                bytes[random.usize(..whole.len())] =
                    if random.bool() { random.u8(..) } else { b"0123456789-.e, ["[random.usize(..16)] };
            }
            bytes.truncate(if round % 10 == 1 { random.usize(..whole.len()) } else { whole.len() });
            std::fs::write(folder.path().join(name), bytes).unwrap();
            let planet = Planet::new(&Scene::open(folder.path().join(opened)).unwrap());
            let in_the_middle = |planet: Planet| {
                let [west, south, east, north] = planet.layers()[0].bounds;
                planet.height_m((0.5 * (south + north)).clamp(-90.0, 90.0), 0.5 * (west + east))
            };
            match planet.and_then(in_the_middle) {
                Ok(height_m) => assert!(height_m.is_finite(), "{name}"),
                Err(fault) => {
                    assert!(fault.to_string().contains(opened), "{fault}");
                    refused += 1;
                }
            }
        }
        assert!(refused > 0, "{name}");
    }
}
