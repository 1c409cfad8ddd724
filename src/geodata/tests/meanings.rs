//! What a file's values mean: their unit, and which of them are voids.

use tiff_reader::constants::PlanarConfiguration;
use tiff_reader::{ColorMap, ExtraSample, PhotometricInterpretation};

use super::fixtures::{
    HEIGHT, NORTH, STEP, VOID, WEST, WIDTH, ascii, centre, doubles, geo_keys, grid, image, placed, tiff, write,
};
use super::{assert_height, hills, opened};
use crate::{ElevationInfo, Planet, Scene};

const US_FOOT_M: f64 = 1200.0 / 3937.0;

fn floats(keys: &[(u16, u16)], items: &str) -> Vec<u8> {
    let image = placed(image::<f32>(), keys).tag(ascii(42_112, &format!("<GDALMetadata>{items}</GDALMetadata>")));
    tiff(vec![(image, vec![grid(1000.0)])])
}

/// The height where 1000 is stored.
fn height_m(files: &[(&str, Vec<u8>)], keys: &str) -> f64 {
    let folder = tempfile::tempdir().unwrap();
    let toml = format!("terrain.detail = 0\n[[terrain.layer]]\nfile = '{}'\n{keys}", write(&folder, files).display());
    let (latitude, longitude) = centre(VOID.0, VOID.1);
    Planet::new(&Scene::parse(&toml, "").unwrap()).unwrap().height_m(latitude, longitude).unwrap()
}

#[test]
fn a_unit_counts_wherever_it_is_stated_and_a_scenes_own_scale_still_wins() {
    let item = |band, role, text| format!("<Item name='X' sample='{band}' role='{role}'>{text}</Item>");
    let with_z_scale = |keys: &[_]| {
        let image = image::<f32>().tag(doubles(33_550, &[STEP, STEP, 0.1])).tag(geo_keys(keys));
        tiff(vec![(image.tag(doubles(33_922, &[0.0, 0.0, 200.0, WEST, NORTH, 500.0])), vec![grid(1000.0)])])
    };
    let esri = "GEOGCS[\"a\",DATUM[\"b\",SPHEROID[\"c\",6378137,298.3]],UNIT[\"Degree\",0.0174532925199433]],\
                VERTCS[\"d\",PARAMETER[\"Direction\",-1.0],UNIT[\"Foot\",0.3048]]";
    let aux = "<PAMDataset><PAMRasterBand band='2'><Scale>9</Scale></PAMRasterBand>\
               <PAMRasterBand band='1'><UnitType>US survey feet</UnitType></PAMRasterBand></PAMDataset>";
    let plain = || floats(&[], "");
    for (tiff, beside, expected_m) in [
        (floats(&[(4096, 8050)], ""), None, 304.8),
        (floats(&[(4096, 5715)], ""), None, -1000.0),
        (floats(&[(4096, 5703), (4099, 9003)], ""), None, 1000.0 * US_FOOT_M),
        (floats(&[], &item(0, "unittype", "cm")), None, 10.0),
        (
            floats(&[], &(item(0, "unittype", "Kilometers") + &item(0, "scale", "0.002") + &item(0, "offset", "1"))),
            None,
            3000.0,
        ),
        (floats(&[], &item(1, "scale", "0.01")), None, 1000.0),
        (floats(&[], &item(0, "offset", "1737400")), None, 1000.0),
        (with_z_scale(&[(1024, 2), (4096, 5773)]), None, 580.0),
        (with_z_scale(&[(1024, 2)]), None, 1000.0),
        (plain(), Some(("a.prj", esri)), -304.8),
        (plain(), Some(("a.prj", "Projection GEOGRAPHIC\nUnits DD\nZunits FEET\nParameters")), 1000.0 * US_FOOT_M),
        (plain(), Some(("a.tif.aux.xml", "<PAMDataset><Metadata><MDI key='STATI")), 1000.0),
        (plain(), Some(("a.tif.aux.xml", "<PAMDataset><MDI>R&D</MDI><Scale>3</Scale></PAMDataset>")), 3000.0),
        (plain(), Some(("a.tif.aux.xml", aux)), 1000.0 * US_FOOT_M),
    ] {
        let files = Vec::from_iter([("a.tif", tiff)].into_iter().chain(beside.map(|(name, text)| (name, text.into()))));
        assert!((height_m(&files, "") - expected_m).abs() < 1e-3, "{} for {expected_m}", height_m(&files, ""));
        assert!((height_m(&files, "scale = 2\noffset = 5") - 2005.0).abs() < 1e-3, "{expected_m}");
    }
    let folder = tempfile::tempdir().unwrap();
    let info =
        ElevationInfo::read(write(&folder, &[("a.tif", floats(&[], &item(0, "unittype", "furlongs")))])).unwrap();
    assert!(info.assumptions[0].contains("`furlongs`, is not a length"));
}

#[test]
fn voids_are_filled_however_they_are_marked() {
    let shorts = |void: f32| Vec::from_iter(grid(void).into_iter().map(|value| value as u16));
    let kept = || Vec::from_iter(grid(0.0).into_iter().map(|value| 255 * u16::from(value > 0.0)));
    let with_alpha =
        || placed(image::<u16>().samples_per_pixel(2).extra_samples(vec![ExtraSample::UnassociatedAlpha]), &[]);
    let mask = || (image::<u16>().overview(), vec![kept()]);
    // The writer has no way to call an image a mask, so its subfile type is changed from that of an overview.
    let as_masked = |mut bytes: Vec<u8>| {
        let entry = bytes.windows(9).position(|entry| entry == [254, 0, 4, 0, 1, 0, 0, 0, 1]).unwrap();
        bytes[entry + 8] = 4;
        bytes
    };
    let pitted = || (placed(image::<u16>(), &[]), vec![shorts(0.0)]);
    let undeclared = |void| vec![("a.tif", tiff(vec![(placed(image::<f32>(), &[]), vec![grid(void)])]))];
    let aux = b"<PAMDataset><PAMRasterBand band='1'><NoDataValue>0</NoDataValue></PAMRasterBand></PAMDataset>";
    for (index, files) in [
        vec![(
            "a.tif",
            tiff(vec![(with_alpha().planar_configuration(PlanarConfiguration::Planar), vec![shorts(0.0), kept()])]),
        )],
        vec![("a.tif", as_masked(tiff(vec![pitted(), mask()])))],
        vec![("a.tif", tiff(vec![pitted()])), ("a.tif.msk", tiff(vec![mask()]))],
        vec![("a.tif", tiff(vec![(pitted().0.tag(ascii(42_113, "9")), pitted().1)])), ("a.tif.aux.xml", aux.into())],
        undeclared(-9999.0),
        undeclared(-32_768.0),
        undeclared(65_535.0),
    ]
    .into_iter()
    .enumerate()
    {
        assert!((height_m(&files, "") - f64::from(hills(VOID.0, VOID.1))).abs() < 20.0, "{index}");
    }
    let folder = tempfile::tempdir().unwrap();
    assert!(
        ElevationInfo::read(write(&folder, &undeclared(-9999.0))).unwrap().assumptions[0].starts_with("-9999 marks")
    );
    // The same value in a trench is a depth.
    let trench = Vec::from_iter(grid(1001.0).into_iter().map(|value| value.max(1001.0) - 11_000.0));
    assert!(
        (height_m(&[("a.tif", tiff(vec![(placed(image::<f32>(), &[]), vec![trench])]))], "") + 9999.0).abs() < 1e-3
    );
}

#[test]
fn a_palette_or_three_equal_bands_do_not_hide_the_values() {
    let bytes = || grid(1000.0).into_iter().map(|value| (value / 8.0) as u8);
    let colours = ColorMap::new(vec![0; 256], vec![65_535; 256], vec![0; 256]).unwrap();
    let palette = image::<u8>().photometric(PhotometricInterpretation::Palette).color_map(colours);
    let grey = image::<u8>().samples_per_pixel(3).photometric(PhotometricInterpretation::Rgb);
    let white_is_zero = image::<u8>().photometric(PhotometricInterpretation::MinIsWhite);
    for (image, bands) in [(palette, 1), (grey, 3), (white_is_zero, 1)] {
        let file = tiff(vec![(placed(image, &[]), vec![bytes().flat_map(|value| vec![value; bands]).collect()])]);
        assert!((height_m(&[("a.tif", file)], "range = [0, 2040]") - 1000.0).abs() < 1e-3);
    }
}

#[test]
fn headerless_heights_below_the_datum_are_signed() {
    let folder = tempfile::tempdir().unwrap();
    let bytes = (0..64 * 64).flat_map(|index| (hills(index % 64, index / 64) as i16 - 5000).to_be_bytes());
    let info = ElevationInfo::read(write(&folder, &[("a.raw", bytes.collect())])).unwrap();
    assert!(info.format.contains("i16") && info.range_m[1] < -3500.0, "{info}");
}

#[test]
fn a_downloads_masks_and_hillshades_are_left_out_and_its_other_tiles_are_not() {
    let at = |west: f64, image: tiff_writer::ImageBuilder| {
        let tie = doubles(33_922, &[0.0, 0.0, 0.0, west, NORTH, 0.0]);
        image.tag(doubles(33_550, &[STEP, STEP, 0.0])).tag(tie).tag(geo_keys(&[(1024, 2)]))
    };
    let level = |west, value| tiff(vec![(at(west, image::<f32>()), vec![vec![value; (WIDTH * HEIGHT) as usize]])]);
    let shaded = tiff(vec![(at(WEST, image::<u8>()), vec![vec![180u8; (WIDTH * HEIGHT) as usize]])]);
    let astride = tiff(vec![(at(WEST + 0.1, image::<u8>()), vec![vec![180u8; (WIDTH * HEIGHT) as usize]])]);
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("a_dem.tif", level(WEST, 700.0f32)),
        ("a_num.tif", level(WEST, 3.0)),
        ("relief.tif", shaded),
        ("wide.tif", astride),
        ("preview.png", b"broken".into()),
        ("south_slope.tif", level(WEST + 0.2, 900.0)),
    ];
    write(&folder, &files);
    let planet = opened(folder.path(), 0.0);
    assert_height(&planet, 45.95, 10.15, 700.0, 1e-3);
    assert_height(&planet, 45.95, 10.3, 900.0, 1e-3);
    assert!(planet.layers()[0].to_string().contains("a_num.tif and 2 more are left out"));
}

#[test]
fn numbered_tiles_are_joined_whichever_way_their_rows_run() {
    for (side, step, runs_north) in [(16, 16, false), (17, 16, true), (17, 16, false)] {
        let folder = tempfile::tempdir().unwrap();
        for (x, y) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
            let value =
                |column, row| [hills(x * step + column, y * step + row) as u16 + 40 * (y * step + row) as u16].into();
            let name = format!("Height_X{x}_Y{:02}.png", if runs_north { 1 - y } else { y });
            image::ImageBuffer::<image::Luma<u16>, _>::from_fn(side, side, value)
                .save(folder.path().join(name))
                .unwrap();
        }
        let toml = "terrain.detail = 0\n[[terrain.layer]]\nfile = '.'\nbounds = [0, 0, 1, 1]";
        let (planet, whole) = (Planet::new(&Scene::parse(toml, folder.path()).unwrap()).unwrap(), side + step);
        assert_eq!(planet.layers()[0].size, [whole; 2]);
        for (x, y) in [(3, 2), (16, 16), (20, 30), (30, 5)] {
            let [east, south] = [x, y].map(|at| (f64::from(at) + 0.5) / f64::from(whole));
            assert_height(&planet, 1.0 - south, east, hills(x, y) + 40.0 * y as f32, 1e-3);
        }
    }
}
