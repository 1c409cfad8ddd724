//! Imagery lies where its file says, with the colours that its values stand for.

use glam::{Vec3, Vec4};
use tiff_reader::constants::Compression;
use tiff_reader::{ColorMap, PhotometricInterpretation};
use tiff_writer::ImageBuilder;

use super::fixtures::{Files, HEIGHT, VOID, WIDTH, ascii, centre, doubles, geo_keys, image, placed, tiff, write};
use crate::base::bitmap::linear_from_srgb;
use crate::base::math::direction_at;
use crate::geodata::{Imagery, ImagerySettings, Opening};

fn open(files: &Files, keys: &str, max_held: u64) -> (tempfile::TempDir, crate::Result<Imagery>) {
    let folder = tempfile::tempdir().unwrap();
    let settings =
        ImagerySettings { file: write(&folder, files), ..toml::from_str(&format!("file = ''\n{keys}")).unwrap() };
    (folder, Imagery::of(&settings, None, &Opening { max_held, ..Opening::default() }))
}

fn colour_at(imagery: &Imagery, (latitude, longitude): (f64, f64), spacing_rad: f64) -> Vec4 {
    let mut sampler = imagery.sampler(spacing_rad);
    sampler.colour(sampler.pixel(direction_at(latitude, longitude))).unwrap()
}

/// `left` and `right` of the middle, and `void` in the one place.
fn halves<T: Copy>(left: &[T], right: &[T], void: &[T]) -> Vec<Vec<T>> {
    let pixel = |at: u32| {
        if (at % WIDTH, at / WIDTH) == VOID {
            void
        } else if at % WIDTH < 8 {
            left
        } else {
            right
        }
    };
    vec![(0..WIDTH * HEIGHT).flat_map(pixel).copied().collect()]
}

fn files() -> Vec<(Files, &'static str)> {
    let rgb = |image: ImageBuilder| {
        placed(image.samples_per_pixel(3).photometric(PhotometricInterpretation::Rgb), &[]).tag(ascii(42_113, "0"))
    };
    let names = ["B02", "B03", "B04"]
        .iter()
        .enumerate()
        .map(|(band, name)| format!("<Item sample='{band}' role='description'>{name}</Item>"));
    let named =
        rgb(image::<u16>()).tag(ascii(42_112, &format!("<GDALMetadata>{}</GDALMetadata>", String::from_iter(names))));
    let levels = |first: u16, second: u16| (0..256).map(|index| [0, 257 * first, 257 * second][index.min(2)]).collect();
    let palette = ColorMap::new(levels(188, 0), levels(89, 89), levels(0, 188)).unwrap();
    let palette = placed(image::<u8>().photometric(PhotometricInterpretation::Palette).color_map(palette), &[])
        .tag(ascii(42_113, "0"));
    let pixels = halves(&[188, 89, 0, 255], &[0, 89, 188, 255], &[9, 9, 9, 0]).remove(0);
    let mut webp = std::io::Cursor::new(Vec::new());
    image::RgbaImage::from_raw(WIDTH, HEIGHT, pixels).unwrap().write_to(&mut webp, image::ImageFormat::WebP).unwrap();
    let one = |bytes| vec![("a.tif", bytes)];
    vec![
        (one(tiff(vec![(rgb(image::<u8>()), halves(&[188u8, 89, 0], &[0, 89, 188], &[0; 3]))])), ""),
        (one(tiff(vec![(named, halves(&[1u16, 1000, 5000], &[5000, 1000, 1], &[0; 3]))])), ""),
        (one(tiff(vec![(rgb(image::<u16>()), halves(&[48_316u16, 22_873, 0], &[0, 22_873, 48_316], &[0; 3]))])), ""),
        (one(tiff(vec![(rgb(image::<f32>()), halves(&[0.5, 0.1, 0.0], &[0.0, 0.1, 0.5], &[f32::NAN; 3]))])), ""),
        (
            one(tiff(vec![(rgb(image::<i16>()), halves(&[200i16, 100, 600], &[200, 600, 100], &[0; 3]))])),
            "range = [100, 1100]\nbands = [3, 1, 2]",
        ),
        (one(tiff(vec![(palette, halves(&[1u8], &[2], &[0]))])), ""),
        (vec![("a.webp", webp.into_inner()), ("a.wld", b"0.01\n0\n0\n-0.01\n10.005\n45.995".into())], ""),
    ]
}

#[test]
fn every_kind_of_sample_gives_the_same_colours_and_the_same_void() {
    for (index, (files, keys)) in files().into_iter().enumerate() {
        let (_folder, imagery) = open(&files, keys, 1 << 20);
        let at = |x, y| colour_at(imagery.as_ref().unwrap(), centre(x, y), 1e-6);
        let expected = [((7, 9), Vec4::new(0.5, 0.1, 0.0, 1.0)), ((8, 0), Vec4::new(0.0, 0.1, 0.5, 1.0))];
        for ((x, y), colour) in expected.into_iter().chain([(VOID, Vec4::ZERO), ((WIDTH, 3), Vec4::ZERO)]) {
            assert!(at(x, y).abs_diff_eq(colour, 0.005), "{index}: {} at {x} {y}", at(x, y));
        }
    }
}

/// Tiles of JPEG in UTM, red west of the zone's meridian and blue east of it.
fn projected() -> Files {
    let image = ImageBuilder::new(640, 320).sample_type::<u8>().samples_per_pixel(3).tiles(64, 64);
    let image = image.photometric(PhotometricInterpretation::YCbCr).compression(Compression::Jpeg);
    let image = image.tag(doubles(33_550, &[10.0, 10.0, 0.0])).tag(geo_keys(&[(1024, 1), (3072, 32_632)]));
    let image = image.tag(doubles(33_922, &[320.0, 160.0, 0.0, 500e3, 0.0, 0.0]));
    let tiles = (0..50).map(|tile| if tile % 10 < 5 { [200u8, 0, 0] } else { [0, 0, 200] }.repeat(64 * 64));
    vec![("a.tif", tiff(vec![(image, tiles.collect())]))]
}

#[test]
fn a_projected_picture_is_the_same_whole_and_by_window() {
    let bright = linear_from_srgb(200.0 / 255.0);
    for max_held in [1 << 20, 5000] {
        let (_folder, imagery) = open(&projected(), "", max_held);
        for (longitude, spacing_m, colour) in [
            (8.9998, 1.0, Vec3::X),
            (9.0002, 1.0, Vec3::Z),
            (8.99, 30.0, Vec3::X),
            (9.0, 300.0, Vec3::new(0.5, 0.0, 0.5)),
        ] {
            let found = colour_at(imagery.as_ref().unwrap(), (0.003, longitude), spacing_m / 6.4e6);
            assert!(found.abs_diff_eq((bright * colour).extend(1.0), 0.02), "{found} at {longitude}");
        }
    }
}

#[test]
fn no_mutation_of_a_picture_panics() {
    let mut random = fastrand::Rng::with_seed(17);
    let jpeg = placed(
        image::<u8>().samples_per_pixel(3).photometric(PhotometricInterpretation::YCbCr).compression(Compression::Jpeg),
        &[],
    );
    let jpeg = vec![("a.tif", tiff(vec![(jpeg, halves(&[200u8, 0, 0], &[0, 0, 200], &[0; 3]))]))];
    for (whole, keys) in files().into_iter().chain([(jpeg, "")]) {
        let refused = (0..120).filter(|_| {
            let mut files = whole.clone();
            let length = files[0].1.len();
            (0..3).for_each(|_| files[0].1[random.usize(..length)] = random.u8(..));
            open(&files, keys, 1 << 20).1.is_err_and(|fault| {
                assert!(fault.to_string().contains(files[0].0), "{fault}");
                true
            })
        });
        assert!(refused.count() > 0);
    }
}
