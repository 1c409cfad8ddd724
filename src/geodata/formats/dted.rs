//! DTED, as MIL-PRF-89020B gives it: headers, and then a record for each column, from south to north.

use std::path::Path;

use glam::{DVec2, IVec2};

use super::raw::read_part;
use super::{Decoded, Said, Samples, checked_size};
use crate::geodata::band::{Chunks, Outcome};
use crate::geodata::crs::{Crs, Stated};
use crate::geodata::placement::upright;

/// From the start of the user header label to the first record.
const HEADER_BYTES: u64 = 3428;
const RECORD_MARK: u8 = 0xAA;
/// Before a record's heights, and after them.
const RECORD_HEAD: usize = 8;
const RECORD_CHECKSUM: usize = 4;
const VOID: i16 = -32_767;
const COLUMNS_AT_ONCE: i32 = 256;

/// Where its user header label is. Tapes had two labels before it.
pub fn label_at(start: &[u8]) -> Option<usize> {
    let is_at =
        |offset: usize, names: &[&[u8; 3]]| names.iter().any(|name| start.get(offset..offset + 3) == Some(*name));
    let offset = (0..=160).step_by(80).find(|&offset| !is_at(offset, &[b"VOL", b"HDR"]))?;
    (is_at(offset, &[b"UHL"]) && is_at(offset + 80, &[b"DSI"])).then_some(offset)
}

pub fn read(path: &Path, length: u64, start: &[u8], label_at: usize) -> Outcome<Decoded> {
    let (label, damaged) = (&start[label_at..], || "its DTED header is damaged".to_owned());
    let digits = |at: usize, count: usize| str::from_utf8(&label[at..at + count]).ok()?.trim().parse::<u32>().ok();
    let angle = |at: usize| {
        let sign =
            [(b'N', 1.0), (b'E', 1.0), (b'S', -1.0), (b'W', -1.0)].into_iter().find(|it| it.0 == label[at + 7])?.1;
        Some(sign * f64::from(3600 * digits(at, 3)? + 60 * digits(at + 3, 2)? + digits(at + 5, 2)?) / 3600.0)
    };
    let pair = |x: Option<u32>, y: Option<u32>| x.zip(y).map(|(x, y)| [x, y]).ok_or_else(damaged);
    let south_west = DVec2::from(angle(4).zip(angle(12)).ok_or_else(damaged)?);
    let step = DVec2::from(pair(digits(20, 4), digits(24, 4))?.map(f64::from)) / 36_000.0;
    let size = checked_size(pair(digits(47, 4), digits(51, 4))?.map(u64::from), u64::MAX, length / 2)?;
    let (first, record) = (label_at as u64 + HEADER_BYTES, RECORD_HEAD + 2 * size.y as usize + RECORD_CHECKSUM);
    if first + size.x as u64 * record as u64 > length {
        return Err("it ends early. Was the download cut short?".into());
    }

    let path = path.to_owned();
    let columns = move |corner: IVec2, part: IVec2| {
        let bytes = read_part(&path, first + corner.x as u64 * record as u64, part.x as u64 * record as u64)?;
        let mut values = vec![0.0; part.element_product() as usize];
        for (x, record) in bytes.chunks(record).enumerate() {
            if record[0] != RECORD_MARK {
                return Err(format!("it is corrupt at column {}", corner.x as usize + x));
            }
            let stored = record[RECORD_HEAD..].as_chunks().0.iter().map(|pair| height(u16::from_be_bytes(*pair)));
            values.chunks_mut(part.x as usize).rev().zip(stored).for_each(|(row, height)| row[x] = height.into());
        }
        Ok(values)
    };
    let said = Said {
        samples: Samples::Signed(32_767.0),
        map: Some(upright(south_west + DVec2::new(-0.5, f64::from(size.y) - 0.5) * step, step.with_y(-step.y))),
        system: Stated::of(Ok(Crs::degrees(None))),
        nodata: Some(VOID.into()),
        ..Said::default()
    };
    Ok(Decoded::new("DTED, i16".into(), Chunks::by_window(size, size.with_x(COLUMNS_AT_ONCE), columns), said))
}

/// A sign and a magnitude. Some programs write two's complement, which would read as deeper than any sea.
fn height(bits: u16) -> i16 {
    let signed = if bits < 0x8000 { bits as i16 } else { -((bits & 0x7FFF) as i16) };
    if signed < -16_000 && signed != VOID { bits as i16 } else { signed }
}
