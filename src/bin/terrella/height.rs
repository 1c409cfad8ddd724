//! `terrella height`.

use std::io::{BufRead, Read};

use terrella::decode_text;
use terrella::{Error, Result};

use crate::arguments::HeightArguments;

/// Answers each line as it comes, so that another program can hold a conversation with it.
pub fn run(HeightArguments { scene, water }: &HeightArguments) -> Result<()> {
    let planet = scene.planet()?;
    let height_m = |latitude, longitude| match water.then(|| planet.water_level_m(latitude, longitude)).transpose()? {
        Some(Some(level_m)) => Ok(level_m),
        _ => planet.height_m(latitude, longitude),
    };
    let mut input = std::io::stdin().lock();
    let blame = |cause| Error::input("standard input", cause);
    let (mut number, mut has_begun) = (0, false);
    loop {
        let mut bytes = Vec::new();
        let mut read = input.read_until(b'\n', &mut bytes);
        // UTF-16 cannot be cut into lines byte by byte.
        if bytes.contains(&0) {
            read = input.read_to_end(&mut bytes).and(read);
        }
        if read.map_err(|cause| blame(cause.to_string()))? == 0 {
            return Ok(());
        }
        let text =
            decode_text(&bytes).map_err(|_| blame(format!("line {}: it is not UTF-8 or UTF-16 text", number + 1)))?;
        for line in text.lines() {
            number += 1;
            let words: Vec<_> = words(line).collect();
            let is_header = !has_begun && words.len() >= 2 && words[0].to_lowercase().starts_with("lat");
            if !words.is_empty() && !is_header {
                has_begun = true;
                let height_m = answer(height_m, &words).map_err(|cause| blame(format!("line {number}: {cause}")))?;
                crate::print(&format!("{height_m:.4}\n"))?;
            }
        }
    }
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    let before_comment = line.split('#').next().unwrap_or_default();
    before_comment.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"')).filter(|word| !word.is_empty())
}

fn answer(height_m: impl Fn(f64, f64) -> Result<f64>, words: &[&str]) -> std::result::Result<f64, String> {
    let number = |word: &&str| {
        let parsed = word.replace('−', "-").parse().ok().filter(|number: &f64| number.is_finite());
        parsed.ok_or_else(|| format!("`{word}` is not a number. Each line is LAT LON, in degrees"))
    };
    match words.iter().map(number).collect::<std::result::Result<Vec<_>, _>>()?[..] {
        [latitude, longitude] if latitude.abs() > 90.0 && longitude.abs() <= 90.0 => {
            Err(format!("the latitude {latitude} is not between -90 and 90. Are latitude and longitude swapped?"))
        }
        [latitude, longitude] => height_m(latitude, longitude).map_err(|fault| fault.to_string()),
        [_, _, _] | [_, _, _, _] => {
            Err(format!("it has {} numbers, not LAT LON. Decimals need a point, not a comma", words.len()))
        }
        _ => Err(format!("it has {} number(s), not LAT LON", words.len())),
    }
}
