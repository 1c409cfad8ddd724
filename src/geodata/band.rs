//! One file's pixels, read a chunk at a time and turned into metres.

use std::path::{Path, PathBuf};

use glam::{IVec2, ivec2};

use super::cache::Shelf;
use super::pixel::{Pixel, Units};
use super::plane::Plane;
use crate::{Error, Result, net};

/// A failure whose file is still to be named.
pub type Outcome<T> = std::result::Result<T, String>;

/// Gives the values of the chunk in a column and row, cut off at the image's edges.
type ReadChunk<P> = Box<dyn Fn(IVec2) -> Outcome<Vec<P>> + Send + Sync>;

/// An image as a file stores it.
pub struct Chunks<P = f32> {
    pub size: IVec2,
    pub chunk: IVec2,
    pub read: ReadChunk<P>,
    /// The least and greatest corners of the parts that may hold data.
    pub filled: Vec<[IVec2; 2]>,
}

impl<P: Pixel> Chunks<P> {
    pub fn new(size: IVec2, chunk: IVec2, read: impl Fn(IVec2) -> Outcome<Vec<P>> + Send + Sync + 'static) -> Self {
        Self { size, chunk: chunk.min(size), read: Box::new(read), filled: vec![[IVec2::ZERO, size]] }
    }

    /// For a format that can be read by any window, given as its first pixel and its size.
    pub fn by_window(
        size: IVec2,
        chunk: IVec2,
        read: impl Fn(IVec2, IVec2) -> Outcome<Vec<P>> + Send + Sync + 'static,
    ) -> Self {
        Self::new(size, chunk, move |place| read(place * chunk, chunk.min(size - place * chunk)))
    }

    /// For a format that can only be decoded whole. `first` saves doing that twice.
    pub fn whole(size: IVec2, first: Vec<P>, again: impl Fn() -> Outcome<Vec<P>> + Send + Sync + 'static) -> Self {
        let first = std::sync::Mutex::new(Some(first).filter(|values| !values.is_empty()));
        Self::new(size, size, move |_| first.lock().ok().and_then(|mut first| first.take()).map_or_else(&again, Ok))
    }

    /// With `change` made to each chunk as it is read, which is told the chunk's first pixel and its size.
    pub fn changed(self, change: impl Fn(&mut [P], IVec2, IVec2) -> Outcome<()> + Send + Sync + 'static) -> Self {
        let Self { size, chunk, read, filled } = self;
        let read = move |place| {
            let mut values = read(place)?;
            change(&mut values, place * chunk, chunk.min(size - place * chunk)).map(|()| values)
        };
        Self { size, chunk, read: Box::new(read), filled }
    }

    /// Void wherever a mask of the same size is 0.
    pub fn masked(self, file: &Path, mask: Chunks) -> Self {
        let mask = Band::new(file.to_owned(), mask);
        self.changed(move |values, corner, size| {
            let mut window = Plane::void(size);
            mask.paste(corner, &mut window, |value| value).map_err(|fault| format!("its mask, {fault}"))?;
            values.iter_mut().zip(window.values).filter(|(_, kept)| *kept == 0.0).for_each(|(it, _)| *it = P::VOID);
            Ok(())
        })
    }
}

pub struct Band<P = f32> {
    pub file: PathBuf,
    pub chunks: Chunks<P>,
    pub units: Units,
    shelf: Shelf,
}

impl<P: Pixel> Band<P> {
    pub fn new(file: PathBuf, chunks: Chunks<P>) -> Self {
        Self { file, chunks, units: Units::AS_STORED, shelf: Shelf::new() }
    }

    /// With its chunks in the budget of streamed layers.
    pub fn streamed(self) -> Self {
        Self { shelf: Shelf::streamed(), ..self }
    }

    /// Copies its pixels, as `convert` has them, into a window whose first pixel is `corner`. Voids are left out.
    pub fn paste(&self, corner: IVec2, window: &mut Plane<P>, convert: impl Fn(P) -> P) -> Result<()> {
        self.paste_part([IVec2::ZERO, self.chunks.size], corner, window, convert)
    }

    /// The same for the pixels between two corners alone.
    pub fn paste_part(
        &self,
        [least, most]: [IVec2; 2],
        corner: IVec2,
        window: &mut Plane<P>,
        convert: impl Fn(P) -> P,
    ) -> Result<()> {
        let (size, chunk, mut outcome) = (self.chunks.size, self.chunks.chunk, Ok(()));
        let (from, to) = (corner.max(least).max(IVec2::ZERO), (corner + window.size).min(most).min(size));
        if from.cmpge(to).any() {
            return Ok(());
        }
        let (first, last) = (from / chunk, (to - 1) / chunk);
        for place in (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| ivec2(x, y))) {
            let origin = place * chunk;
            let misses = net::misses();
            let piece = match self.shelf.get(place, || self.read(place)) {
                // The other chunks that have not come are asked for too.
                Err(fault) if net::misses() > misses => {
                    outcome = Err(fault);
                    continue;
                }
                piece => piece?,
            };
            let (from, to) = (from.max(origin), to.min(origin + piece.size));
            for start in (from.y..to.y).map(|y| from.with_y(y)) {
                let (row, into) = (&piece.values[piece.index(start - origin)..], window.index(start - corner));
                for (out, &value) in window.values[into..][..(to.x - from.x) as usize].iter_mut().zip(row) {
                    let value = convert(value);
                    *out = if value.is_void() { *out } else { value };
                }
            }
        }
        outcome
    }

    /// Stored values from round its middle, to guess from.
    pub fn middle(&self) -> Result<Plane<P>> {
        let size = self.chunks.size.min(IVec2::splat(1024));
        let (mut window, units) = (Plane::void(size), Units { nodata: self.units.nodata, ..Units::AS_STORED });
        self.paste((self.chunks.size - size) / 2, &mut window, |value| value.in_units(&units))?;
        Ok(window)
    }

    fn read(&self, place: IVec2) -> Result<Plane<P>> {
        let size = self.chunks.chunk.min(self.chunks.size - place * self.chunks.chunk);
        let values = (self.chunks.read)(place).map_err(|cause| Error::input(self.file.display(), cause))?;
        if values.len() != size.x as usize * size.y as usize {
            return Err(Error::input(self.file.display(), "it is corrupt, or has changed since it was opened"));
        }
        Ok(Plane { size, values, wraps: false })
    }
}
