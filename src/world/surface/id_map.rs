//! Pictures whose pixels are the numbers of materials.

use std::path::Path;

use glam::{IVec2, UVec2, Vec2, ivec2};

use crate::base::bitmap::check_size;
use crate::{Error, Result};

/// A PNG's grey values, or its indices if it has a palette: as they are stored, with no gamma.
pub fn read_ids(file: &Path) -> Result<(UVec2, Vec<u8>)> {
    let blame = |cause: String| Error::input(file.display(), cause);
    let unreadable = |fault| blame(format!("an ID map must be a whole PNG, as JPEG would blur its numbers: {fault}"));
    let bytes = std::fs::read(file).map_err(|cause| blame(format!("cannot read it: {cause}")))?;
    let mut reader = png::Decoder::new(std::io::Cursor::new(&bytes)).read_info().map_err(unreadable)?;
    let size = UVec2::from(reader.info().size());
    check_size(file, size, bytes.len())?;
    let mut data = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut data).map_err(unreadable)?;
    let (bits, samples) = (frame.bit_depth as usize, frame.color_type.samples());
    if bits > 8 {
        return Err(blame("it has 16 bits a channel, and an ID map has 8".into()));
    }
    let mut ids = Vec::with_capacity(size.x as usize * size.y as usize);
    for (y, row) in data.chunks(frame.line_size).take(size.y as usize).enumerate() {
        for x in 0..size.x as usize {
            let (pixel, bit) = (&row[x * samples * bits / 8..], x * samples * bits % 8);
            if samples >= 3 && (pixel[0] != pixel[1] || pixel[0] != pixel[2]) {
                return Err(blame(format!(
                    "pixel {x}, {y} is a colour, and an ID map is grey or indexed. Is it a control map?"
                )));
            }
            let is_clear = samples.is_multiple_of(2) && pixel[samples - 1] < 128;
            ids.push(if is_clear { u8::MAX } else { pixel[0] << bit >> (8 - bits) });
        }
    }
    Ok((size, ids))
}

/// From each pixel's centre to the nearest border between IDs, by a chamfer sweep each way.
pub fn border_distances_m(size: UVec2, ids: &[u8], pixel_m: Vec2) -> Vec<f32> {
    let mut distances_m = vec![1e9f32; ids.len()];
    let steps =
        [ivec2(1, 0), ivec2(1, 1), ivec2(0, 1), ivec2(-1, 1)].map(|step| (step, (step.as_vec2() * pixel_m).length()));
    for sign in [1, -1] {
        for index in (0..ids.len()).map(|index| if sign < 0 { ids.len() - 1 - index } else { index }) {
            let xy = ivec2((index % size.x as usize) as i32, (index / size.x as usize) as i32);
            for (step, length_m) in steps {
                let from = xy - sign * step;
                if from.cmpge(IVec2::ZERO).all() && from.cmplt(size.as_ivec2()).all() {
                    let other = from.y as usize * size.x as usize + from.x as usize;
                    let through_m =
                        if ids[other] == ids[index] { distances_m[other] + length_m } else { 0.5 * length_m };
                    distances_m[index] = distances_m[index].min(through_m);
                }
            }
        }
    }
    distances_m
}
