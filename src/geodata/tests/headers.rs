//! Formats that describe themselves, or are described by a file beside them.

use super::fixtures::{self, HEIGHT, VOID, WIDTH, centre, write};
use super::{assert_height, fault_of, hills, opened};
use crate::ElevationInfo;

#[test]
fn every_format_gives_the_same_heights_in_the_same_place() {
    for files in fixtures::all() {
        let folder = tempfile::tempdir().unwrap();
        let (name, planet) = (files[0].0, opened(&write(&folder, &files), 0.0));
        assert_eq!((planet.layers()[0].size, planet.layers()[0].voids), ([WIDTH, HEIGHT], 1), "{name}");
        for (x, y) in [(0, 0), (WIDTH - 1, 0), (11, 7), (12, 8), (WIDTH - 1, HEIGHT - 1)] {
            let found_m = planet.height_m(centre(x, y).0, centre(x, y).1).unwrap();
            assert!((found_m - f64::from(hills(x, y))).abs() < 0.01, "{name} has {found_m} at {x} {y}");
        }
        let (latitude, longitude) = centre(VOID.0, VOID.1);
        assert_height(&planet, latitude, longitude, hills(VOID.0, VOID.1), 20.0);
    }
}

#[test]
fn no_mutation_of_any_of_them_panics() {
    let mut random = fastrand::Rng::with_seed(16);
    for files in fixtures::all() {
        let (folder, mut refused) = (tempfile::tempdir().unwrap(), 0);
        for round in 0..200 {
            let mut files = files.clone();
            let count = files.len();
            let bytes = &mut files[round % count].1;
            for _ in 0..random.usize(1..4) {
                // Most of what can go wrong is at the start.
                let at = random.usize(..bytes.len().min([100, 700, usize::MAX][round % 3]));
                bytes[at] = if random.bool() { random.u8(..) } else { b"0123456789-.e, \n"[random.usize(..16)] };
            }
            bytes.truncate(if round % 10 < 2 { random.usize(..bytes.len()) } else { bytes.len() });
            match ElevationInfo::read(write(&folder, &files)) {
                Ok(info) => assert!(info.range_m.iter().chain(&info.bounds).all(|it| it.is_finite()), "{}", files[0].0),
                Err(fault) => {
                    assert!(fault.to_string().contains(files[0].0), "{fault}");
                    refused += 1;
                }
            }
        }
        assert!(refused > 0, "{}", files[0].0);
    }
}

#[test]
fn what_is_not_read_is_refused_by_name_and_never_drawn() {
    // It would pass for a headerless file.
    let land = super::formats::raw(64, u16::to_le_bytes);
    let begun = |start: &[u8]| [start, &land[start.len()..]].concat();
    for (files, words) in [
        (vec![("a.gpkg", begun(b"SQLite format 3\0"))], "GeoPackage"),
        (
            vec![("a.raw", begun(b"DSRB"))],
            "Surfer grid, which is not read here. To convert it: gdal_translate \"a.raw\"",
        ),
        (vec![("a.ter", begun(b"TERRAGENTERRAIN "))], "Terragen"),
        (vec![("a.pgm", begun(b"P5\n64 64\n65535\n"))], "Netpbm"),
        (vec![("a.dat", land.clone()), ("a.sgrd", b"NAME = a".into())], "SAGA"),
        (vec![("a.rst", land.clone())], "Idrisi"),
        (vec![("a.raw", land.clone()), ("a.hdr", b"columns: 64".into())], "a.hdr, its header is not"),
        (vec![("a.asc", b"north: 3\nsouth: 0\nrows: 3\ncols: 3\n1 2 3\n4 5 6\n7 8 9".into())], "GRASS"),
        (vec![("a.gpx", b"<?xml version='1.0'?>\n<gpx version='1.1'></gpx>".into())], "[[surface.road]]"),
        (vec![("a.txt", b"Read me.\nThese are heights.\n".repeat(64))], "it is text, but"),
    ] {
        assert!(fault_of(&files).contains(words), "{}", fault_of(&files));
    }
}

#[test]
fn what_is_past_a_limit_is_refused_before_it_is_read() {
    let envi =
        |keys: &str| vec![("a.img", vec![0; 64]), ("a.hdr", format!("ENVI\ndata type = 4\n{keys}").into_bytes())];
    let mut random = fastrand::Rng::with_seed(1);
    let cloud = String::from_iter((0..500).map(|_| format!("{} {} 5\n", random.f64(), random.f64())));
    let vrt = |source: &str, count: usize| {
        let source =
            format!("<SimpleSource><SourceFilename relativeToVRT='1'>{source}</SourceFilename></SimpleSource>");
        let band = format!("<VRTRasterBand>{}</VRTRasterBand>", source.repeat(count));
        format!("<VRTDataset rasterXSize='2' rasterYSize='2'>{band}</VRTDataset>").into_bytes()
    };
    let leaf = b"ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n5".to_vec();
    for (files, words) in [
        (envi("samples = 200000\nlines = 200000"), "need 160000000000. Was it cut short?"),
        (envi("samples = 1e18\nlines = 1e18"), "the limit is"),
        (envi("samples = 2\nlines = 2\nbands = 1000"), "1000 bands, and the limit is 64"),
        (vec![("a.xyz", cloud.into())], "not on a grid"),
        (vec![("a.xyz", b"0 0 1\n1 0 1\n2 0 1\n0 1 1\n900000 1 1".into())], "not on a grid"),
        (vec![("a.xyz", b"0 0 1\n1 0 1\n0 1 1\n1 1 x".into())], "line 4 is not"),
        (vec![("a.vrt", vrt("b.vrt", 1)), ("b.vrt", vrt("a.vrt", 1))], "among its own sources"),
        (vec![("a.vrt", vrt("b.vrt", 150)), ("b.vrt", vrt("c.asc", 150)), ("c.asc", leaf)], "limit of 20000"),
        (vec![("a.vrt", vrt("/vsicurl/http://127.0.0.1:1/a.tif", 1))], "makes no requests"),
        (vec![("a.vrt", vrt("absent.tif", 1))], "absent.tif: cannot open it"),
        (vec![("a.vrt", [&b"<VRTDataset>"[..], &b"<a>".repeat(100_000)].concat())], "nested more than"),
    ] {
        assert!(fault_of(&files).contains(words), "{}", fault_of(&files));
    }
}

#[test]
fn a_vast_vrt_costs_what_its_sources_do_and_stretches_them() {
    let folder = tempfile::tempdir().unwrap();
    let vrt = "<VRTDataset rasterXSize='200000' rasterYSize='200000'><GeoTransform>0,0.0001,0,20,0,-0.0001</GeoTransform>\
               <VRTRasterBand><SimpleSource><SourceFilename>a.asc</SourceFilename>\
               <DstRect xOff='100000' yOff='100000' xSize='2000' ySize='1000'/></SimpleSource></VRTRasterBand></VRTDataset>";
    let source = "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n100 300";
    let planet = opened(&write(&folder, &[("a.vrt", vrt.into()), ("a.asc", source.into())]), 0.0);
    assert_height(&planet, 9.95, 10.1, 200.0, 0.01);
    assert_height(&planet, 9.95, 10.125, 250.0, 0.01);
}

#[test]
fn a_converted_copys_header_is_not_taken_for_the_originals() {
    let header = ("a.hdr", b"NROWS 8\nNCOLS 8\nNBITS 8\nBYTEORDER M".to_vec());
    let files = [("a.raw", super::formats::raw(65, u16::to_le_bytes)), header, ("a.bil", vec![0; 64])];
    assert_eq!(ElevationInfo::read(write(&tempfile::tempdir().unwrap(), &files)).unwrap().size, [65, 65]);
}

#[test]
fn a_vrts_later_sources_lie_on_top_in_their_own_units_and_with_their_own_voids() {
    let source = |name: &str, left: f64, more: &str| {
        format!(
            "<ComplexSource><SourceFilename>{name}</SourceFilename><DstRect xOff='{left}' yOff='0' xSize='8' ySize='8'/>{more}</ComplexSource>"
        )
    };
    let sources =
        [source("a.asc", 0.0, ""), source("b.asc", 4.3, ""), source("c.asc", 0.0, "<ScaleRatio>0.5</ScaleRatio>")]
            .concat();
    let vrt = format!(
        "<VRTDataset rasterXSize='12' rasterYSize='8'><GeoTransform>1,0.1,0,2,0,-0.1</GeoTransform><VRTRasterBand>{sources}</VRTRasterBand></VRTDataset>"
    );
    let level = |value: &str| {
        format!("ncols 8\nnrows 8\nxllcorner 0\nyllcorner 0\ncellsize 1\n{}", value.repeat(64)).into_bytes()
    };
    let feet = ("b.asc.aux.xml", b"<UnitType>ft</UnitType>".to_vec());
    let files =
        [("a.vrt", vrt.into()), ("a.asc", level("100 ")), ("b.asc", level("1000 ")), feet, ("c.asc", level("-9999 "))];
    let planet = opened(&write(&tempfile::tempdir().unwrap(), &files), 0.0);
    assert_height(&planet, 1.55, 1.15, 100.0, 1e-3);
    assert_height(&planet, 1.55, 1.65, 304.8, 1e-3);
}
