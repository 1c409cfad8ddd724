//! Where each picture is in the one buffer that holds them all.

use std::ops::Range;
use std::path::Path;

use range_alloc::RangeAllocator;

use crate::base::bitmap::{Bitmap, Content};
use crate::base::shader_types::Picture;
use crate::{Error, Result};

/// Room for the decals that a program adds later: 8 MiB.
const SPARE_WORDS: u32 = 2 << 20;

pub struct PictureStore {
    space: RangeAllocator<u32>,
    /// What has not gone to the GPU yet, and where it goes.
    pub unsent: Vec<(u32, Vec<[u8; 4]>)>,
}

impl PictureStore {
    /// For a device whose buffers hold up to `max_bytes`.
    pub fn new(max_bytes: u32) -> Self {
        Self { space: RangeAllocator::new(0..max_bytes / 4), unsent: Vec::new() }
    }

    /// Fixes the size at what is in it and some to spare, and returns that in words.
    pub fn seal(&mut self) -> u32 {
        let used = self.space.allocated_ranges().map(|range| range.end).max().unwrap_or(0);
        let words = (used + SPARE_WORDS).min(self.space.initial_range().end);
        self.space = RangeAllocator::new(used..words.max(used + 1));
        words.max(used + 1)
    }

    /// `file` is blamed if there is no room.
    pub fn add_words(&mut self, file: &Path, words: Vec<[u8; 4]>) -> Result<Range<u32>> {
        let mebibytes = |words: usize| (words as f64 / f64::from(1 << 18)).ceil();
        let Ok(range) = self.space.allocate_range(words.len() as u32) else {
            let (needed, free) = (mebibytes(words.len()), mebibytes(self.space.total_available() as usize));
            let cause =
                format!("it needs {needed} MiB on the GPU, and there is room for {free}. Use a smaller picture");
            return Err(Error::input(file.display(), cause));
        };
        self.unsent.push((range.start, words));
        Ok(range)
    }

    pub fn add(&mut self, file: &Path, bitmap: Bitmap, content: Content) -> Result<(Picture, Range<u32>)> {
        let (size, mips) = (bitmap.size, bitmap.mips(content));
        let count = mips.len() as u32;
        let range = self.add_words(file, mips.into_iter().flat_map(|mip| mip.pixels).collect())?;
        Ok((Picture { size, first: range.start, mips: count }, range))
    }

    /// What came before `seal` stays for good.
    pub fn free(&mut self, range: Range<u32>) {
        if range.start >= self.space.initial_range().start {
            self.space.free_range(range);
        }
    }
}
