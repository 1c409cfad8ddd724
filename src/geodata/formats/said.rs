//! What a reader gives: a file's pixels, and what the file says of them.

use std::path::Path;

use glam::DAffine2;

use crate::geodata::band::{Chunks, Outcome};
use crate::geodata::crs::{Stated, lengths, plain};
use crate::geodata::pixel::Pixel;

pub struct Decoded<P = f32> {
    pub format: String,
    pub chunks: Chunks<P>,
    pub overviews: Vec<Chunks<P>>,
    pub said: Said,
}

impl<P: Pixel> Decoded<P> {
    pub fn new(format: String, chunks: Chunks<P>, said: Said) -> Self {
        Self { format, chunks, overviews: Vec::new(), said }
    }

    /// Each image takes the mask of its own size, from `file`. An overview that has none is dropped.
    pub fn masked(self, file: &Path, mut masks: Vec<Chunks>) -> Outcome<Self> {
        let mut apply = |chunks: Chunks<P>| {
            let index = masks.iter().position(|mask| mask.size == chunks.size)?;
            Some(chunks.masked(file, masks.swap_remove(index)))
        };
        let chunks = apply(self.chunks).ok_or("its mask is not of its own size")?;
        Ok(Self { chunks, overviews: self.overviews.into_iter().filter_map(apply).collect(), ..self })
    }
}

/// The kind of number in a pixel, and an integer's greatest.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Samples {
    Unsigned(f64),
    Signed(f64),
    #[default]
    Float,
    /// Red, green and blue as the three bytes of one number.
    Colour,
}

#[derive(Clone, Default)]
pub struct Said {
    pub samples: Samples,
    /// From pixels to its coordinates.
    pub map: Option<DAffine2>,
    pub system: Stated,
    pub nodata: Option<f64>,
    /// From stored values to its unit.
    pub scale_offset: Option<(f64, f64)>,
    /// The metres in its band's unit.
    pub unit_m: Option<f64>,
    /// How many bands of numbers it has, if the reader counted them.
    pub bands: u64,
    pub assumptions: Vec<String>,
}

impl Said {
    /// Changes nothing if neither is given.
    pub fn scale_by(&mut self, scale: Option<f64>, offset: Option<f64>) {
        if scale.or(offset).is_some() {
            self.scale_offset = Some((scale.unwrap_or(1.0), offset.unwrap_or(0.0)));
        }
    }

    pub fn name_unit(&mut self, name: &str) {
        match lengths::metres_in(name) {
            Some(unit_m) => self.unit_m = Some(unit_m),
            None if ["", "unknown", "none", "na"].contains(&&*plain(name)) => {}
            None => {
                let name = String::from_iter(name.chars().take(40));
                self.assumptions
                    .push(format!("its unit, `{name}`, is not a length and counts for nothing; `scale` sets one"));
            }
        }
    }

    pub fn count_bands(&mut self, bands: u64) {
        self.bands = bands;
        if bands > 1 {
            self.assumptions.push("its first band holds the heights".into());
        }
    }
}
