//! The built-in materials, painted at start. Colours here are linear, and lengths are in metres.

mod canvas;
mod earth;
mod frost;
mod growth;
mod landscape;
mod pattern;
mod rock;

use std::sync::OnceLock;

pub use canvas::slopes;
pub use landscape::landscapes;
pub use pattern::{pattern, ramp};
use rayon::prelude::*;

use self::canvas::Canvas;
use super::Material;
use crate::world::scene::Landscape;
use crate::world::scene::Landscape::{Crags, Dunes, Forest, Plain};

/// The name, the painter, the size, the colour variation, the rotation and the landscape.
type BuiltIn = (&'static str, fn(&mut Canvas), f32, f32, f32, Landscape);

/// In the order of their IDs, which painted maps rely on.
const BUILT_IN: [BuiltIn; 10] = [
    ("grass", growth::grass, 2.4, 1.0, 1.0, Plain),
    ("dry grass", growth::dry_grass, 2.4, 0.7, 1.0, Plain),
    ("soil", earth::soil, 2.4, 0.6, 1.0, Plain),
    ("forest floor", growth::forest_floor, 2.4, 0.7, 1.0, Forest),
    ("sand", earth::sand, 2.5, 0.25, 0.06, Dunes),
    ("gravel", earth::gravel, 2.4, 0.4, 1.0, Plain),
    ("granite", rock::granite, 2.55, 0.6, 1.0, Crags),
    ("sandstone", rock::sandstone, 2.55, 0.5, 0.06, Crags),
    ("snow", frost::snow, 2.55, 0.02, 0.06, Plain),
    ("ice", frost::ice, 2.55, 0.1, 1.0, Plain),
];

pub fn built_in() -> &'static [Material] {
    static PAINTED: OnceLock<Vec<Material>> = OnceLock::new();
    let paint = |(seed, (name, painter, size_m, variation, rotation, landscape)): (usize, BuiltIn)| {
        let mut canvas = Canvas::new(size_m, seed as u64);
        painter(&mut canvas);
        let (colour, shape) = canvas.finish();
        Material { name: name.to_owned(), colour, shape, size_m, variation, rotation, landscape }
    };
    PAINTED.get_or_init(|| BUILT_IN.into_par_iter().enumerate().with_max_len(1).map(paint).collect())
}
