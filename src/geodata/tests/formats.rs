//! Each format and variant gives the heights that were written.

use std::io::{Cursor, Write};
use std::path::Path;

use tiff::encoder::{Compression, DeflateLevel, Predictor, TiffEncoder, colortype};

use super::{assert_height, geotiff, hgt, hills, opened};
use crate::{ElevationInfo, Planet, Scene};

fn all(size: [u32; 2]) -> impl Iterator<Item = f32> {
    (0..size[0] * size[1]).map(move |index| hills(index % size[0], index / size[0]))
}

pub fn raw<const N: usize>(side: u32, bytes: fn(u16) -> [u8; N]) -> Vec<u8> {
    all([side; 2]).flat_map(|value| bytes(value as u16)).collect()
}

pub fn exr(side: usize, is_half: bool) -> Vec<u8> {
    use exr::prelude::*;
    let values = all([side as u32; 2]);
    let samples = if is_half {
        FlatSamples::F16(values.map(f16::from_f32).collect())
    } else {
        FlatSamples::F32(values.collect())
    };
    let channels = vec![AnyChannel::new("A", FlatSamples::F32(vec![1.0; side * side])), AnyChannel::new("Y", samples)];
    let mut bytes = Cursor::new(Vec::new());
    Image::from_channels((side, side), AnyChannels::sort(channels.into())).write().to_buffered(&mut bytes).unwrap();
    bytes.into_inner()
}

pub fn ascii_grid(between: &str, end: &str) -> String {
    let row = |y| Vec::from_iter((0..5).map(|x| hills(x, y).to_string())).join(between) + end;
    let header = ["ncols 5", "nrows 4", "xllcenter 10", "yllcenter 45", "cellsize 0.01", "NODATA_value -9999"];
    header.map(|line| line.replace(' ', between) + end).concat() + &String::from_iter((0..4).map(row))
}

/// Opens `bytes` over a plot, and holds some of its pixels to `hills`.
fn check(name: &str, bytes: &[u8], size: [u32; 2], keys: &str, within_m: f64) -> ElevationInfo {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let toml = format!("terrain.detail = 0\n[[terrain.layer]]\nfile = '{name}'\nbounds = [0, 0, 1, 1]\n{keys}");
    let planet = Planet::new(&Scene::parse(&toml, folder.path()).unwrap()).unwrap();
    assert_eq!(planet.layers()[0].size, size, "{name}");
    for (x, y) in [(0, 0), (size[0] - 1, size[1] - 1), (7, 20), (33, 5)] {
        let [east, south] = [(x, size[0]), (y, size[1])].map(|(at, of)| (f64::from(at) + 0.5) / f64::from(of));
        assert_height(&planet, 1.0 - south, east, hills(x, y), within_m);
    }
    planet.layers()[0].clone()
}

#[test]
fn tiffs_of_every_type_and_compression() {
    macro_rules! each_type {
        ($($colour:ident $type:ty),*) => {$(
            for (compression, is_big) in [(Compression::Lzw, false), (Compression::Deflate(DeflateLevel::Fast), true), (Compression::Packbits, false)] {
                let (mut bytes, values) = (Cursor::new(Vec::new()), Vec::from_iter(all([50, 40]).map(|value| value as $type)));
                let predictor = if stringify!($type).starts_with('f') { Predictor::None } else { Predictor::Horizontal };
                match is_big {
                    true => TiffEncoder::new_big(&mut bytes).unwrap().with_compression(compression).with_predictor(predictor).write_image::<colortype::$colour>(50, 40, &values),
                    false => TiffEncoder::new(&mut bytes).unwrap().with_compression(compression).with_predictor(predictor).write_image::<colortype::$colour>(50, 40, &values),
                }.unwrap();
                assert!(check("a.dat", bytes.get_ref(), [50, 40], "", 1e-3).format.ends_with(stringify!($type)));
            }
        )*};
    }
    each_type!(Gray16 u16, GrayI16 i16, Gray32 u32, GrayI32 i32, Gray64 u64, Gray32Float f32, Gray64Float f64);
}

/// A big-endian TIFF of `hills` as floats, with the float predictor, in tiles of 32 that `pack` compresses.
/// `overviews` more images follow the first, each half the size of the last.
pub fn tiled_tiff(size: [u32; 2], overviews: u32, compression: u32, pack: impl Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let (mut file, mut link) = (b"MM\0*\0\0\0\0".to_vec(), 4);
    for level in 0..=overviews {
        let [width, height] = size.map(|side| side.div_ceil(1 << level));
        let (mut offsets, mut counts) = (Vec::new(), Vec::new());
        for (left, top) in (0..height).step_by(32).flat_map(|top| (0..width).step_by(32).map(move |left| (left, top))) {
            let row = |y: u32| {
                let bytes =
                    Vec::from_iter((0..128).map(|index| {
                        hills((left + index % 32) << level, y << level).to_be_bytes()[index as usize / 32]
                    }));
                Vec::from_iter([0].iter().chain(&bytes).zip(&bytes).map(|(before, byte)| byte.wrapping_sub(*before)))
            };
            let packed = pack(&Vec::from_iter((top..top + 32).flat_map(row)));
            offsets.push(file.len() as u32);
            counts.push(packed.len() as u32);
            file.extend(packed);
        }
        let (tiles, lists) = (offsets.len() as u32, file.len() as u32);
        file.extend(offsets.iter().chain(&counts).flat_map(|word| word.to_be_bytes()));
        let tags = [
            (254, level.min(1)),
            (256, width),
            (257, height),
            (258, 32),
            (259, compression),
            (262, 1),
            (317, 3),
            (322, 32),
            (323, 32),
            (324, lists),
            (325, lists + 4 * tiles),
            (339, 3),
        ];
        let here = (file.len() as u32).to_be_bytes();
        file[link..link + 4].copy_from_slice(&here);
        file.extend((tags.len() as u16).to_be_bytes());
        for (tag, value) in tags {
            let is_short = [258, 259, 262, 317, 339].contains(&tag);
            let entry = [
                tag << 16 | if is_short { 3 } else { 4 },
                if (324..=325).contains(&tag) { tiles } else { 1 },
                if is_short { value << 16 } else { value },
            ];
            file.extend(entry.map(u32::to_be_bytes).as_flattened());
        }
        link = file.len();
        file.extend([0; 4]);
    }
    file
}

#[test]
fn tiled_big_endian_tiffs_with_the_float_predictor() {
    let lzw =
        |bytes: &[u8]| weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(bytes).unwrap();
    // One Zstandard frame of one block that is stored as it is (RFC 8878).
    let zstandard = |bytes: &[u8]| {
        [&[0x28, 0xB5, 0x2F, 0xFD, 0, 0x58], &((bytes.len() as u32) << 3 | 1).to_le_bytes()[..3], bytes].concat()
    };
    for bytes in [tiled_tiff([70, 45], 0, 5, lzw), tiled_tiff([70, 45], 0, 50_000, zstandard)] {
        check("a.TIF", &bytes, [70, 45], "", 1e-3);
    }
}

#[test]
fn pictures_keep_their_depth_and_their_encoding() {
    fn png(image: impl Into<image::DynamicImage>) -> Vec<u8> {
        let mut bytes = Cursor::new(Vec::new());
        image.into().write_to(&mut bytes, image::ImageFormat::Png).unwrap();
        bytes.into_inner()
    }
    let deep = png(image::ImageBuffer::<image::Luma<u16>, _>::from_fn(50, 40, |x, y| [hills(x, y) as u16].into()));
    check("named wrongly.tif", &deep, [50, 40], "", 1e-3);
    let shallow = png(image::RgbImage::from_fn(50, 40, |x, y| [(hills(x, y) / 6.0).round() as u8; 3].into()));
    check("a.png", &shallow, [50, 40], "range = [0, 1530]", 3.01);
    for (key, name, scale, offset) in
        [("terrain-rgb", "Terrain-RGB", 10.0, 10_000.0), ("terrarium", "Terrarium", 256.0, 32_768.0)]
    {
        let colour =
            |x, y| <[u8; 3]>::try_from(&(((hills(x, y) + offset) * scale) as u32).to_be_bytes()[1..]).unwrap().into();
        let bytes = png(image::RgbImage::from_fn(50, 40, colour));
        assert!(check("a.png", &bytes, [50, 40], &format!("encoding = '{key}'"), 0.01).assumptions.is_empty());
        assert!(check("a.png", &bytes, [50, 40], "", 0.01).assumptions[0].contains(name));
    }
    for is_half in [true, false] {
        check("a.exr", &exr(40, is_half), [40, 40], "", 1e-3);
    }
}

#[test]
fn headerless_files_are_worked_out() {
    for (name, bytes, size, words) in [
        ("a.raw", raw(65, u16::to_le_bytes), [65, 65], "u16, little"),
        ("a.R16", raw(64, u16::to_be_bytes), [64, 64], "u16, big"),
        ("a.raw", raw(65, |value| f32::from(value).to_be_bytes()), [65, 65], "f32, big"),
        ("a.r32", all([96, 40]).flat_map(f32::to_le_bytes).collect(), [96, 40], "f32, little"),
    ] {
        assert!(check(name, &bytes, size, "", 1e-3).assumptions[0].contains(words), "{words}");
    }
    let below_the_sea = Vec::from_iter(all([120, 50]).flat_map(|value| (value as i16 - 1000).to_le_bytes()));
    assert!(check("a.img", &below_the_sea, [120, 50], "offset = 1000", 1e-3).format.contains("i16"));
    check("a.raw", &raw(64, |value| [(value / 6) as u8]), [64, 64], "scale = 6", 6.0);
    let told = check(
        "a.bin",
        &below_the_sea,
        [120, 50],
        "offset = 1000\nwidth = 120\nsample = 'i16'\nbyte_order = 'little'",
        1e-3,
    );
    assert!(told.assumptions.is_empty());
}

#[test]
fn ascii_grids_read_the_same_however_they_were_saved() {
    let folder = tempfile::tempdir().unwrap();
    let wide =
        |text: String| Vec::from_iter([0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes));
    for bytes in [
        ascii_grid(" ", "\n").into_bytes(),
        format!("\u{FEFF}Heights of the plot\r\n{}", ascii_grid("\t", "\r\n\r\n").to_uppercase()).into_bytes(),
        wide(ascii_grid(",", "\r\n")),
    ] {
        let file = folder.path().join("höhen modell.txt");
        std::fs::write(&file, bytes).unwrap();
        assert_height(&opened(&file, 0.0), 45.01, 10.03, hills(3, 2), 1e-3);
    }
}

#[test]
fn a_heightmap_with_no_place_gets_one_and_one_in_metres_keeps_its_scale() {
    let folder = tempfile::tempdir().unwrap();
    let span_m = |file: &Path| {
        let info = ElevationInfo::read(file).unwrap();
        ((info.bounds[3] - info.bounds[1]).to_radians() * 6_371_000.0, info)
    };
    std::fs::write(folder.path().join("a.raw"), raw(129, |value| (40 * value).to_le_bytes())).unwrap();
    let (across_m, info) = span_m(&folder.path().join("a.raw"));
    assert!((across_m - 129.0 * 8.0).abs() < 1.0 && (50.0..200.0).contains(&info.range_m[1]));
    assert!(["`range`", "`bounds`"].iter().all(|key| info.to_string().contains(key)));

    std::fs::write(folder.path().join("a.r16"), raw(129, u16::to_le_bytes)).unwrap();
    std::fs::write(folder.path().join("a.wld"), "25\r\n0\r\n0\r\n-25\r\n680000\r\n250000\r\n").unwrap();
    assert!((span_m(&folder.path().join("a.r16")).0 - 129.0 * 25.0).abs() < 1.0);

    // A world file gives the centre of the first pixel.
    std::fs::write(folder.path().join("a.wld"), "0.01\n0\n0\n-0.01\n10.005\n45.995\n").unwrap();
    let bounds = span_m(&folder.path().join("a.r16")).1.bounds;
    assert!(
        bounds.iter().zip([10.0, 44.71, 11.29, 46.0]).all(|(found, edge)| (found - edge).abs() < 1e-6),
        "{bounds:?}"
    );
}

#[test]
fn a_folder_or_a_pattern_of_tiles_is_one_layer_with_no_seam() {
    let folder = tempfile::tempdir().unwrap();
    let tiles = folder.path().join("tiles [new]");
    std::fs::create_dir(&tiles).unwrap();
    hgt(&tiles.join("S17E179.hgt"), 1201, hills);
    let east = std::fs::read(hgt(&folder.path().join("east"), 1201, |x, y| hills(x + 1200, y))).unwrap();
    let mut zip = zip::ZipWriter::new(std::fs::File::create(tiles.join("download.zip")).unwrap());
    zip.start_file("S17W180.hgt", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(&east).and_then(|()| Ok(zip.finish()?)).unwrap();
    std::fs::write(tiles.join("notes.prj"), "not a tile").unwrap();
    let whole = geotiff(&folder.path().join("whole.tif"), [2401, 1201], [179.0, -16.0, 1.0 / 1200.0], true, hills);
    let whole = opened(&whole, 0.0);
    for named in [tiles.clone(), tiles.join("*")] {
        let planet = opened(&named, 0.0);
        for longitude in (-20..20).map(|step| 180.0 + 3e-4 * f64::from(step)) {
            assert_height(&planet, -16.4321, longitude, whole.height_m(-16.4321, longitude).unwrap() as f32, 1e-2);
        }
    }
}
