//! Coordinate systems, against the worked examples of Snyder's "Map Projections: A Working Manual" (USGS Professional
//! Paper 1395, appendix A) and of IOGP's Guidance Note 7-2.

use std::io::Cursor;

use tiff::encoder::{TiffEncoder, colortype};
use tiff::tags::Tag;

use super::fixtures::write;
use super::{assert_height, opened};
use crate::ElevationInfo;
use crate::base::math::direction_at;
use crate::geodata::crs::Stated;
use crate::world::height::tests::check_bounds;

pub const ESRI_ALBERS: &str = r#"PROJCS["Albers",GEOGCS["GCS",DATUM["D",SPHEROID["Clarke_1866",6378206.4,294.9786982]],
PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Albers"],PARAMETER["False_Easting",0.0],
PARAMETER["Central_Meridian",-96.0],PARAMETER["Standard_Parallel_1",29.5],PARAMETER["Standard_Parallel_2",45.5],
PARAMETER["Latitude_Of_Origin",23.0],UNIT["Meter",1.0]]"#;

/// A projected raster of 21 x 21 pixels of 10 units, round a point. It is 1000 m high there, and rises by a metre for
/// each unit to the right and by two for each unit up.
pub fn tiff(keys: &[(u16, f64)], [x, y]: [f64; 2]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap();
    let mut image = encoder.new_image::<colortype::Gray32Float>(21, 21).unwrap();
    let entries = (0..).zip(keys).flat_map(|(index, (key, _))| [*key, 34736, 1, index]);
    let directory = Vec::from_iter([1, 1, 0, keys.len() as u16 + 1, 1024, 0, 1, 1].into_iter().chain(entries));
    let tags = image.encoder();
    tags.write_tag(Tag::GeoKeyDirectoryTag, &directory[..]).unwrap();
    tags.write_tag(Tag::GeoDoubleParamsTag, &Vec::from_iter(keys.iter().map(|key| key.1).chain([0.0; 2]))[..]).unwrap();
    tags.write_tag(Tag::ModelPixelScaleTag, &[10.0, 10.0, 0.0][..]).unwrap();
    tags.write_tag(Tag::ModelTiepointTag, &[10.5, 10.5, 0.0, x, y, 0.0][..]).unwrap();
    image
        .write_data(&Vec::from_iter((0..441).map(|index| (1100 + 10 * (index % 21) - 20 * (index / 21)) as f32)))
        .unwrap();
    bytes.into_inner()
}

#[test]
fn published_examples_land_within_half_a_unit() {
    let (clarke, international) = ((2056, 7008.0), (2056, 7022.0));
    let degrees = |whole: f64, minutes: f64, seconds: f64| whole + minutes / 60.0 + seconds / 3600.0;
    let examples: [(&[_], _, _); 10] = [
        // Snyder: transverse Mercator, Albers, Lambert's conic and polar stereographic.
        (&[clarke, (3075, 1.0), (3080, -75.0), (3092, 0.9996)], [40.5, -73.5], [127_106.5, 4_484_124.4]),
        (&[(3072, 26718.0)], [40.5, -73.5], [627_106.5, 4_484_124.4]),
        (
            &[clarke, (3075, 11.0), (3078, 29.5), (3079, 45.5), (3081, 23.0), (3080, -96.0)],
            [35.0, -75.0],
            [1_885_472.7, 1_535_925.0],
        ),
        (
            &[clarke, (3075, 8.0), (3078, 33.0), (3079, 45.0), (3085, 23.0), (3084, -96.0)],
            [35.0, -75.0],
            [1_894_410.9, 1_564_649.5],
        ),
        (&[international, (3075, 15.0), (3081, -71.0), (3095, -100.0)], [-75.0, 150.0], [-1_540_033.6, -560_526.4]),
        // IOGP: the British grid, Texas in feet, Europe's equal-area grid and Web Mercator.
        (&[(3072, 27700.0)], [50.5, 0.5], [577_274.99, 69_740.5]),
        (&[(3072, 32040.0)], [28.5, -96.0], [2_963_503.91, 254_759.8]),
        (&[(3072, 3035.0)], [50.0, 5.0], [3_962_799.45, 2_999_718.85]),
        (&[(3072, 3857.0)], [degrees(24.0, 22.0, 54.433), -degrees(100.0, 20.0, 0.0)], [-11_169_055.58, 2_800_000.0]),
        // And one that lies over a pole.
        (&[(3072, 3413.0)], [90.0, 0.0], [0.0, 0.0]),
    ];
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.tif");
    for (keys, [latitude, longitude], point) in examples {
        std::fs::write(&file, tiff(keys, point)).unwrap();
        assert_height(&opened(&file, 0.0), latitude, longitude, 1000.0, 0.5);
        assert_height(&opened(&file, 0.0), -latitude, longitude + 180.0, 0.0, 0.0);
        let centre = direction_at(latitude, longitude);
        check_bounds(&opened(&file, 1.0), 1, |random| {
            (centre + 2e-5 * crate::testing::random_direction(random)).normalize()
        });
    }
}

#[test]
fn a_prj_file_places_a_grid_and_another_body_sets_the_radius() {
    let folder = tempfile::tempdir().unwrap();
    let grid = "ncols 3\nnrows 3\nxllcenter 1885372.7\nyllcenter 1535825\ncellsize 100\n1 2 3\n4 50 6\n7 8 9";
    std::fs::write(folder.path().join("a.asc"), grid)
        .and_then(|()| std::fs::write(folder.path().join("a.prj"), ESRI_ALBERS))
        .unwrap();
    assert_height(&opened(&folder.path().join("a.asc"), 0.0), 35.0, -75.0, 50.0, 0.01);

    let moon = tiff(&[(2057, 1_737_400.0), (3075, 17.0), (3088, 180.0)], [1_737_400.0 * 0.5, 0.0]);
    std::fs::write(folder.path().join("moon.tif"), moon).unwrap();
    let planet = opened(&folder.path().join("moon.tif"), 0.0);
    assert_eq!(planet.radius_m(), 1_737_400.0);
    assert_height(&planet, 0.0, 180.0 + 0.5f64.to_degrees(), 1000.0, 0.01);
}

/// Longitudes and latitudes are by IOGP's Guidance Note 7-2 where it has an example, and else by PROJ 9.1.
#[test]
fn every_way_of_naming_a_system_puts_a_point_in_its_place() {
    let esri = |spheroid: &str, rest: &str| {
        format!(
            r#"PROJCS["a",GEOGCS["b",DATUM["c",SPHEROID["d",{spheroid}]],UNIT["Degree",0.0174532925199433]],{rest},UNIT["Meter",1.0]]"#
        )
    };
    let lo29 = |method: &str, scale: f64| {
        let rest =
            format!(r#"PROJECTION["{method}"],PARAMETER["Central_Meridian",29],PARAMETER["Scale_Factor",{scale}]"#);
        esri("6378137,298.257223563", &rest)
    };
    let krovak = |rotation: f64| {
        let rest = format!(
            r#"PROJECTION["Krovak"],PARAMETER["Pseudo_Standard_Parallel_1",78.5],PARAMETER["Scale_Factor",0.9999],
            PARAMETER["Longitude_Of_Center",24.83333333333333],PARAMETER["Latitude_Of_Center",49.5],PARAMETER["XY_Plane_Rotation",{rotation}]"#
        );
        esri("6377397.155,299.1528128", &rest)
    };
    let second_version = r#"PROJCRS["a",BASEGEOGCRS["b",DATUM["c",ELLIPSOID["d",6378.2064,294.9786982,LENGTHUNIT["km",1000]]]],
        CONVERSION["e",METHOD["Albers Equal Area"],PARAMETER["Latitude of false origin",23,ANGLEUNIT["degree",0.0174532925199433]],
        PARAMETER["Longitude of false origin",-96],PARAMETER["Latitude of 1st standard parallel",29.5],
        PARAMETER["Latitude of 2nd standard parallel",45.5]],CS[Cartesian,2],AXIS["y",north],AXIS["x",east],LENGTHUNIT["km",1000]]"#;
    let arcinfo = "Projection ALBERS\nDatum NAD27\nUnits METERS\nParameters\n 29 30 0.0 /* 1st\n 45 30 0.0\n-96 0 0.0\n 23 0 0\n0.0\n0.0";
    let (pretoria, prague) = ([28.282_633, -25.732_028], [16.849_772, 50.209_012]);
    for (text, point, place) in [
        ("EPSG:2053", [71_984.49, 2_847_342.74], pretoria),
        (&lo29("Transverse_Mercator_South_Orientated", 1.0), [71_984.49, 2_847_342.74], pretoria),
        (&lo29("Transverse_Mercator", -1.0), [71_984.49, 2_847_342.74], pretoria),
        ("EPSG:5513", [1_050_538.64, 568_991.0], prague),
        (&krovak(0.0), [1_050_538.64, 568_991.0], prague),
        (&krovak(90.0), [-568_991.0, -1_050_538.64], prague),
        (second_version, [1_885.472_7, 1535.925], [-75.0, 35.0]),
        (arcinfo, [1_885_472.7, 1_535_925.0], [-75.0, 35.0]),
        ("Projection UTM\nZone 18\nSpheroid CLARKE1866\nUnits METERS", [627_106.5, 4_484_124.4], [-73.5, 40.5]),
        ("ESRI:102003", [0.0, 0.0], [-96.0, 37.5]),
        ("EPSG:9794+5720", [700e3, 6600e3], [3.0, 46.5]),
        ("EPSG:27200", [2_510_000.0, 6_023_150.0], [173.0, -41.0]),
    ] {
        let crs = Stated::parse(text).crs.unwrap().unwrap();
        let found = crs.unproject(point.into()).unwrap();
        assert!(found.abs_diff_eq(place.into(), 3e-6), "{found} by {text}");
        assert!(crs.project(found).unwrap().distance(point.into()) * crs.unit_m() < 0.01, "{text}");
    }
    assert!(Stated::parse(&lo29("Gall_Stereographic", 1.0)).crs.unwrap().is_err_and(|it| it.contains("Gall")));
}

#[test]
fn tiles_share_a_system_however_it_is_worded_and_an_aux_xml_overrides_it() {
    let folder = tempfile::tempdir().unwrap();
    let in_kilometres = tiff(&[(3074, 16_032.0), (3076, 9036.0)], [500.0, 0.0]);
    assert_height(&opened(&write(&folder, &[("a.tif", in_kilometres)]), 0.0), 0.0, 9.0, 1000.0, 0.01);
    let spelt_out = tiff(&[(3075, 1.0), (3080, 9.0), (3082, 5e5), (3092, 0.9996)], [500_210.0, 0.0]);
    write(&folder, &[("a.tif", tiff(&[(3072, 32_632.0)], [5e5, 0.0])), ("b.tif", spelt_out)]);
    assert_eq!(opened(folder.path(), 0.0).layers()[0].size, [42, 21]);
    write(&folder, &[("a.tif.aux.xml", b"<PAMDataset><SRS>EPSG:32633</SRS></PAMDataset>".into())]);
    assert_height(&opened(&folder.path().join("a.tif"), 0.0), 0.0, 15.0, 1000.0, 0.01);
    assert!(
        ElevationInfo::read(folder.path()).unwrap_err().to_string().contains("b.tif: its coordinate system is not")
    );
}

#[test]
fn coordinates_with_no_system_are_a_globe_from_any_meridian_or_a_plot_in_metres() {
    let folder = tempfile::tempdir().unwrap();
    let grid = |columns: usize, rows: usize, corner: &str| {
        let row = String::from_iter((0..columns).map(|column| format!("{column} ")));
        let text = format!("ncols {columns}\nnrows {rows}\n{corner}\n{}", format!("{row}\n").repeat(rows));
        opened(&write(&folder, &[("a.asc", text.into())]), 0.0)
    };
    let globe = grid(180, 90, "xllcorner 20\nyllcorner -90\ncellsize 2");
    assert_height(&globe, 1.0, 31.0, 5.0, 1e-3);
    assert_height(&globe, 1.0, 11.0, 175.0, 1e-3);
    assert_eq!(grid(64, 64, "xllcorner 0\nyllcorner 0\ncellsize 1").layers()[0].coordinate_system, "metres");
}
