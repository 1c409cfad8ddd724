//! One file's pixels, read a chunk at a time and turned into metres.

use std::path::PathBuf;

use glam::{IVec2, ivec2};

use super::cache::Shelf;
use super::plane::Plane;
use crate::{Error, Result};

/// Nothing in the solar system stands this far from its datum, so such a value marks a void.
const WILDEST_M: f64 = 1e6;

/// A failure whose file is still to be named.
pub type Outcome<T> = std::result::Result<T, String>;

/// Gives the values of the chunk in a column and row, cut off at the image's edges.
pub type ReadChunk = Box<dyn Fn(IVec2) -> Outcome<Vec<f32>> + Send + Sync>;

/// An image as a file stores it.
pub struct Chunks {
    pub size: IVec2,
    pub chunk: IVec2,
    pub read: ReadChunk,
}

impl Chunks {
    /// For a format that can only be decoded whole. `first` saves doing that twice.
    pub fn whole(size: IVec2, first: Vec<f32>, again: impl Fn() -> Outcome<Vec<f32>> + Send + Sync + 'static) -> Self {
        let first = std::sync::Mutex::new(Some(first).filter(|values| !values.is_empty()));
        let read = move |_| first.lock().ok().and_then(|mut first| first.take()).map_or_else(&again, Ok);
        Self { size, chunk: size, read: Box::new(read) }
    }
}

/// How stored values become metres.
#[derive(Clone, Copy)]
pub struct Units {
    pub scale: f64,
    pub offset: f64,
    pub nodata: Option<f32>,
}

impl Units {
    /// Voids come out as NaN.
    pub fn metres(&self, value: f32) -> f32 {
        let metres = f64::from(value) * self.scale + self.offset;
        if metres.abs() < WILDEST_M && Some(value) != self.nodata { metres as f32 } else { f32::NAN }
    }
}

pub struct Band {
    pub file: PathBuf,
    pub chunks: Chunks,
    pub units: Units,
    shelf: Shelf,
}

impl Band {
    pub fn new(file: PathBuf, chunks: Chunks) -> Self {
        Self { file, chunks, units: Units { scale: 1.0, offset: 0.0, nodata: None }, shelf: Shelf::new() }
    }

    /// Copies its pixels, as `convert` has them, into a window whose first pixel is `corner`. Voids are left out.
    pub fn paste(&self, corner: IVec2, window: &mut Plane, convert: impl Fn(f32) -> f32) -> Result<()> {
        let Chunks { size, chunk, .. } = self.chunks;
        let (from, to) = (corner.max(IVec2::ZERO), (corner + window.size).min(size));
        if from.cmpge(to).any() {
            return Ok(());
        }
        let (first, last) = (from / chunk, (to - 1) / chunk);
        for place in (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| ivec2(x, y))) {
            let origin = place * chunk;
            let piece = self.shelf.get(place, chunk.min(size), || self.read(place))?;
            let (from, to) = (from.max(origin), to.min(origin + piece.size));
            for start in (from.y..to.y).map(|y| from.with_y(y)) {
                let (row, into) = (&piece.values[piece.index(start - origin)..], window.index(start - corner));
                for (out, &value) in window.values[into..][..(to.x - from.x) as usize].iter_mut().zip(row) {
                    let value = convert(value);
                    *out = if value.is_nan() { *out } else { value };
                }
            }
        }
        Ok(())
    }

    /// Stored values from round its middle, to guess from.
    pub fn middle(&self) -> Result<Plane> {
        let size = self.chunks.size.min(IVec2::splat(1024));
        let mut window = Plane::void(size);
        let nodata = self.units.nodata;
        self.paste(
            (self.chunks.size - size) / 2,
            &mut window,
            |value| if Some(value) == nodata { f32::NAN } else { value },
        )?;
        Ok(window)
    }

    fn read(&self, place: IVec2) -> Result<Plane> {
        let size = self.chunks.chunk.min(self.chunks.size - place * self.chunks.chunk);
        let values = (self.chunks.read)(place).map_err(|cause| Error::input(self.file.display(), cause))?;
        if values.len() != size.x as usize * size.y as usize {
            return Err(Error::input(self.file.display(), "it is corrupt, or has changed since it was opened"));
        }
        Ok(Plane { size, values, wraps: false })
    }
}
