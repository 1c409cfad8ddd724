//! `terrella height`.

use std::io::{BufRead, Read};

use terrella::decode_text;
use terrella::{Error, Result};

use crate::arguments::HeightArguments;
use crate::points::PointList;

/// Answers each line as it comes, so that another program can hold a conversation with it.
pub fn run(HeightArguments { scene, water }: &HeightArguments) -> Result<()> {
    let planet = crate::open::announced_ground(&scene.open()?)?;
    let height_m = |latitude, longitude| match water.then(|| planet.water_level_m(latitude, longitude)).transpose()? {
        Some(Some(level_m)) => Ok(level_m),
        _ => planet.height_m(latitude, longitude),
    };
    let mut input = std::io::stdin().lock();
    let blame = |cause| Error::input("standard input", cause);
    let mut list = PointList::default();
    loop {
        let mut bytes = Vec::new();
        let mut read = input.read_until(b'\n', &mut bytes);
        // UTF-16 cannot be cut into lines byte by byte.
        if bytes.contains(&0) {
            read = input.read_to_end(&mut bytes).and(read);
        }
        if read.map_err(|cause| blame(cause.to_string()))? == 0 {
            planet.stream_warnings().iter().for_each(|warning| eprintln!("terrella: warning: {warning}"));
            return list.finish().map_err(blame);
        }
        // Only numbers count, so names may be in any encoding.
        let text = decode_text(&bytes)
            .unwrap_or_else(|_| String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\r', "\n"));
        for line in text.lines() {
            let Some((number, [latitude, longitude])) = list.take(line).map_err(blame)? else { continue };
            let answer = match latitude.abs() > 90.0 && longitude.abs() <= 90.0 {
                true => Err(format!(
                    "the latitude {latitude} is not between -90 and 90. Are latitude and longitude swapped?"
                )),
                false => match height_m(latitude, longitude) {
                    // A server is at fault, and not the line.
                    Err(fault @ Error::System(_)) => return Err(fault),
                    answer => answer.map_err(|fault| fault.to_string()),
                },
            };
            crate::print(&format!("{:.4}\n", answer.map_err(|cause| blame(format!("line {number}: {cause}")))?))?;
        }
    }
}
