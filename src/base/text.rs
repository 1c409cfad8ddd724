//! Text as editors save it.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::{Error, Result};

const MAX_BYTES: u64 = 16 << 20;

pub fn read_text(path: &Path) -> Result<String> {
    decode_text(&read_bytes(path, MAX_BYTES)?).map_err(|cause| Error::input(path.display(), cause))
}

/// For text whose keys and numbers count, and whose names may be in any encoding.
pub fn read_lossy(path: &Path, max_bytes: u64) -> Result<String> {
    let bytes = read_bytes(path, max_bytes)?;
    Ok(decode_text(&bytes).unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into_owned()))
}

fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(max_bytes + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::input(path.display(), format!("cannot read it: {cause}")))?;
    if bytes.len() as u64 > max_bytes {
        return Err(Error::input(path.display(), format!("it is larger than the limit of {} MiB", max_bytes >> 20)));
    }
    Ok(bytes)
}

/// Reads text as scenes are read: UTF-8 or UTF-16, with or without a byte-order mark. Every line then ends in `\n`.
///
/// An error is the cause alone, for the caller to blame on a file with [`Error::input`].
pub fn decode_text(bytes: &[u8]) -> std::result::Result<String, String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, is_malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if is_malformed {
        let line = text.split('\u{FFFD}').next().map_or(0, |before| before.matches('\n').count()) + 1;
        return Err(format!("line {line} is not UTF-8 or UTF-16 text. Save the file as UTF-8"));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
