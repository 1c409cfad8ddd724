//! The viewpoints against reference pictures. `UPDATE_REFERENCES=1` rewrites those, after you have looked.

use std::path::Path;

use image::imageops::{FilterType, resize};
use image::{DynamicImage, RgbImage, RgbaImage};
use terrella::{Planet, Renderer, RendererOptions, Scene};

const SIZE: [u32; 2] = [256, 144];

/// CIE 1976 L*a*b*, in which a distance of about 2 is just seen.
fn lab(srgb: [u8; 3]) -> [f32; 3] {
    let [r, g, b] = srgb.map(|byte| ((f32::from(byte) / 255.0 + 0.055) / 1.055).powf(2.4));
    let xyz = [0.434 * r + 0.376 * g + 0.19 * b, 0.213 * r + 0.715 * g + 0.072 * b, 0.018 * r + 0.109 * g + 0.873 * b];
    let [x, y, z] = xyz.map(|part| if part > 0.008_856 { part.cbrt() } else { 7.787 * part + 0.1379 });
    [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
}

/// From least to most, at a quarter of the size: drivers may differ in single blades of grass.
fn differences(pictures: [&RgbImage; 2]) -> Vec<f32> {
    let [first, second] = pictures.map(|picture| resize(picture, SIZE[0] / 4, SIZE[1] / 4, FilterType::Triangle));
    let apart = |(p, q): (&image::Rgb<u8>, &image::Rgb<u8>)| {
        lab(p.0).iter().zip(lab(q.0)).map(|(p, q)| (p - q).powi(2)).sum::<f32>().sqrt()
    };
    let mut differences = Vec::from_iter(first.pixels().zip(second.pixels()).map(apart));
    differences.sort_by(f32::total_cmp);
    differences
}

#[test]
fn every_viewpoint_looks_like_its_reference() {
    let planet = Planet::new(&Scene::default()).unwrap();
    let mut options = RendererOptions::default();
    (options.size, options.validate) = (SIZE, true);
    let (mut renderer, mut faults) = (Renderer::headless(&planet, &options).unwrap(), Vec::new());
    for name in ["orbit", "flight", "mountains", "coast", "sunset", "meadow", "ridge"] {
        renderer.settle(&planet.viewpoint(name).unwrap()).unwrap();
        let found =
            DynamicImage::from(RgbaImage::from_raw(SIZE[0], SIZE[1], renderer.pixels().unwrap()).unwrap()).into_rgb8();
        let reference = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/references/{name}.png"));
        if std::env::var_os("UPDATE_REFERENCES").is_some() {
            found.save(&reference).unwrap();
        }
        let differences = differences([&found, &image::open(&reference).unwrap().into_rgb8()]);
        let [median, worst] = [50, 99].map(|per_cent| differences[differences.len() * per_cent / 100]);
        if median > 1.2 || worst > 6.0 {
            let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.png"));
            found.save(&kept).unwrap();
            faults.push(format!("{} differs by {median:.1} at the median and {worst:.1} at the worst", kept.display()));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    renderer.close().unwrap();
}
