//! A TIFF's LZW chunks, unpacked in one go. Version 0.11 of the `tiff` crate unpacks an edge tile row by row, and
//! takes some sound ones for cut short.

use glam::IVec2;
use weezl::{BitOrder, LzwStatus};

use super::Samples;
use crate::geodata::band::Outcome;

pub struct Coding {
    pub sample_bytes: usize,
    pub is_big_endian: bool,
    /// 2 for differences of whole samples, and 3 for differences of the bytes of floats.
    pub predictor: u16,
}

impl Coding {
    /// The samples of the first `size` pixels of a chunk that is `stored_width` wide.
    pub fn unpack(
        &self,
        mut packed: &[u8],
        stored_width: i32,
        size: IVec2,
        bands: usize,
        samples: Samples,
    ) -> Outcome<Vec<f32>> {
        let (each, count) = (self.sample_bytes, stored_width as usize * bands);
        let (mut bytes, mut filled) = (vec![0; each * count * size.y as usize], 0);
        let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
        while filled < bytes.len() {
            let step = decoder.decode_bytes(packed, &mut bytes[filled..]);
            (packed, filled) = (&packed[step.consumed_in..], filled + step.consumed_out);
            if filled < bytes.len() && !matches!(step.status, Ok(LzwStatus::Ok)) {
                return Err("it is corrupt: some of its LZW data are damaged".into());
            }
        }
        let (mut values, mut words) = (Vec::with_capacity(bands * size.element_product() as usize), vec![0u64; count]);
        for row in bytes.chunks_mut(each * count) {
            if self.predictor == 3 {
                (bands..row.len()).for_each(|index| row[index] = row[index].wrapping_add(row[index - bands]));
            }
            for index in 0..size.x as usize * bands {
                // From the most significant byte on.
                let byte = |place: usize| match (self.predictor, self.is_big_endian) {
                    (3, _) => row[place * count + index],
                    (_, true) => row[index * each + place],
                    (_, false) => row[index * each + each - 1 - place],
                };
                let before = if self.predictor == 2 && index >= bands { words[index - bands] } else { 0 };
                words[index] = (0..each).fold(0, |word, place| word << 8 | u64::from(byte(place))).wrapping_add(before);
                values.push(self.value(words[index], samples));
            }
        }
        Ok(values)
    }

    fn value(&self, word: u64, samples: Samples) -> f32 {
        let unused = 64 - 8 * self.sample_bytes;
        match (samples, self.sample_bytes) {
            (Samples::Float, 2) => half::f16::from_bits(word as u16).into(),
            (Samples::Float, 4) => f32::from_bits(word as u32),
            (Samples::Float, _) => f64::from_bits(word) as f32,
            (Samples::Signed(_), _) => ((word << unused) as i64 >> unused) as f32,
            _ => (word << unused >> unused) as f32,
        }
    }
}
