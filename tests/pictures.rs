//! The viewpoints against reference pictures. `CONTRIBUTING.md` says how to renew those.

use std::path::{Path, PathBuf};

use image::{DynamicImage, Rgb, RgbImage, RgbaImage};
use terrella::glam::Vec3;
use terrella::{Planet, Renderer, RendererOptions, Scene};

const VIEWPOINTS: [&str; 8] = ["orbit", "flight", "mountains", "coast", "sunset", "meadow", "ridge", "forest"];
const SIZE: [u32; 2] = [480, 270];
/// Drivers may differ in single blades of grass, so pixels are judged in squares of this side.
const BLOCK: u32 = 6;
/// How far the mean colour may move, in all but a hundredth of the squares and in any. SwiftShader snaps vertices to a
/// sixteenth of a pixel, which moves a square by up to 9.4 where a distant flower gains or loses its samples.
const MAX_COLOUR_SHIFT: [f32; 2] = [6.0, 15.0];
/// How far the detail may change, in all but a hundredth of the squares, as a share of the detail that there is.
const MAX_DETAIL_CHANGE: f32 = 0.3;
/// How far the median pixel may move.
const MAX_MEDIAN_SHIFT: f32 = 1.2;

/// CIE 1976 L*a*b*, in which a distance of about 2 is just seen.
fn lab(srgb: &Rgb<u8>) -> Vec3 {
    let [r, g, b] = srgb.0.map(|byte| ((f32::from(byte) / 255.0 + 0.055) / 1.055).powf(2.4));
    let xyz = [0.434 * r + 0.376 * g + 0.19 * b, 0.213 * r + 0.715 * g + 0.072 * b, 0.018 * r + 0.109 * g + 0.873 * b];
    let [x, y, z] = xyz.map(|part| if part > 0.008_856 { part.cbrt() } else { 7.787 * part + 0.1379 });
    Vec3::new(116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z))
}

/// Each square's mean colour, and its detail: the mean step in lightness between neighbouring pixels.
fn blocks(picture: &RgbImage) -> Vec<(Vec3, f32)> {
    let block = |left: u32, top: u32| {
        let at = |x: u32, y: u32| lab(&picture[(left + x.min(BLOCK - 1), top + y.min(BLOCK - 1))]);
        let pixels = (0..BLOCK * BLOCK).map(|index| (index % BLOCK, index / BLOCK));
        let steps = pixels.clone().map(|(x, y)| (at(x + 1, y).x - at(x, y).x).hypot(at(x, y + 1).x - at(x, y).x));
        (
            pixels.map(|(x, y)| at(x, y)).sum::<Vec3>() / (BLOCK * BLOCK) as f32,
            steps.sum::<f32>() / (BLOCK * BLOCK) as f32,
        )
    };
    let corners = |side: u32| (0..side / BLOCK).map(|index| index * BLOCK);
    corners(SIZE[1]).flat_map(|top| corners(SIZE[0]).map(move |left| (left, top))).map(|(x, y)| block(x, y)).collect()
}

fn percentile(values: impl Iterator<Item = f32>, per_cent: usize) -> f32 {
    let mut values = Vec::from_iter(values);
    values.sort_by(f32::total_cmp);
    values[(values.len() - 1) * per_cent / 100]
}

/// What is wrong with a picture, if anything is.
fn fault(found: &RgbImage, reference: &RgbImage) -> Option<String> {
    let pairs = Vec::from_iter(blocks(found).into_iter().zip(blocks(reference)));
    let colour = [99, 100].map(|per_cent| percentile(pairs.iter().map(|(p, q)| p.0.distance(q.0)), per_cent));
    // A step of 1 is about that of the dither.
    let detail = percentile(pairs.iter().map(|(p, q)| (p.1 - q.1).abs() / (1.0 + p.1.max(q.1))), 99);
    let median = percentile(found.pixels().zip(reference.pixels()).map(|(p, q)| lab(p).distance(lab(q))), 50);
    let figures = format!("colour by {colour:.1?}, detail by {detail:.2} and the median pixel by {median:.1}");
    println!("It differs in {figures}.");
    let is_off_colour = colour[0] > MAX_COLOUR_SHIFT[0] || colour[1] > MAX_COLOUR_SHIFT[1];
    (is_off_colour || detail > MAX_DETAIL_CHANGE || median > MAX_MEDIAN_SHIFT).then_some(figures)
}

/// The reference, what was found, and their difference eight times over, from the top down.
fn comparison(found: &RgbImage, reference: &RgbImage) -> RgbImage {
    RgbImage::from_fn(SIZE[0], 3 * SIZE[1], |x, y| {
        let [expected, found] = [reference, found].map(|picture| picture[(x, y % SIZE[1])]);
        let difference = Rgb([0, 1, 2].map(|channel| expected[channel].abs_diff(found[channel]).saturating_mul(8)));
        [expected, found, difference][(y / SIZE[1]) as usize]
    })
}

fn reference_file(viewpoint: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/references/{viewpoint}.png"))
}

fn reference(viewpoint: &str) -> RgbImage {
    let reference = image::open(reference_file(viewpoint)).unwrap().into_rgb8();
    assert_eq!(reference.dimensions(), SIZE.into());
    reference
}

#[test]
fn every_viewpoint_looks_like_its_reference() {
    let planet = Planet::new(&Scene::default()).unwrap();
    let mut options = RendererOptions::default();
    (options.size, options.validate) = (SIZE, true);
    let (mut renderer, mut faults) = (Renderer::headless(&planet, &options).unwrap(), Vec::new());
    for name in VIEWPOINTS {
        renderer.settle(&planet.viewpoint(name).unwrap()).unwrap();
        let found = RgbaImage::from_raw(SIZE[0], SIZE[1], renderer.pixels().unwrap()).unwrap();
        let found = DynamicImage::from(found).into_rgb8();
        // The references are lavapipe's, whichever driver is tested last.
        if std::env::var_os("UPDATE_REFERENCES").is_some() && renderer.device().name.contains("llvmpipe") {
            found.save(reference_file(name)).unwrap();
        }
        let reference = reference(name);
        if let Some(fault) = fault(&found, &reference) {
            let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-difference.png"));
            comparison(&found, &reference).save(&kept).unwrap();
            faults.push(format!("{name} differs in {fault}: see {}", kept.display()));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    renderer.close().unwrap();
}

#[test]
fn the_comparison_sees_a_slight_blur_a_small_hole_and_a_shift_of_colour() {
    for name in VIEWPOINTS {
        let reference = reference(name);
        let (mut holed, mut tinted) = (reference.clone(), reference.clone());
        // Four pixels across, in the middle of the picture.
        (0..16).for_each(|index| holed[(SIZE[0] / 2 + index % 4, SIZE[1] / 2 + 3 + index / 4)] = Rgb([255, 0, 255]));
        tinted.pixels_mut().for_each(|pixel| pixel[0] = pixel[0].saturating_add(8));
        let blurred = image::imageops::blur(&reference, 0.8);
        assert_eq!(
            [&reference, &blurred, &holed, &tinted].map(|it| fault(it, &reference).is_some()),
            [false, true, true, true],
            "{name}"
        );
    }
}
