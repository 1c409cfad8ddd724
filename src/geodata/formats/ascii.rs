//! Esri's ASCII grids.

use std::collections::HashMap;
use std::path::Path;

use glam::{DVec2, IVec2};

use super::{Decoded, MAX_AT_ONCE, Said, checked_size, whole_text};
use crate::geodata::band::{Chunks, Outcome};
use crate::geodata::placement::upright;

const KEYS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];
const DECIMAL_COMMA: &str = "Decimals need a point, not a comma";

pub fn read(path: &Path, is_alone: bool) -> Outcome<Decoded> {
    let ((size, values, said), path) = (parse(path)?, path.to_owned());
    let chunks = Chunks::whole(size, if is_alone { values } else { Vec::new() }, move || Ok(parse(&path)?.1));
    Ok(Decoded::new("Esri ASCII grid".into(), chunks, said))
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"' | '=' | ':' | '\x1A'))
        .filter(|word| !word.is_empty())
}

fn parse(path: &Path) -> Outcome<(IVec2, Vec<f32>, Said)> {
    let text = whole_text(path)?;
    let mut lines = (1..).zip(text.lines()).filter(|(_, line)| words(line).next().is_some()).peekable();
    let is_words = |(_, line): &(u64, &str)| {
        words(line).next().is_some_and(|word| {
            word.parse::<f64>().is_err() && word.starts_with(|c: char| c.is_alphabetic() || c == '#')
        })
    };
    let mut header = HashMap::new();
    while let Some((number, line)) = lines.next_if(is_words) {
        let words = Vec::from_iter(words(line));
        let key = words[0].to_lowercase().replace("centre", "center");
        // A title, or a row of column names.
        let Some(key) = KEYS.into_iter().find(|known| *known == key || key == "nodata" && *known == "nodata_value")
        else {
            continue;
        };
        match (words.get(1).map(|word| word.parse::<f64>()), words.len()) {
            (Some(Ok(value)), 2) => header.insert(key, value),
            (_, 3) => return Err(format!("line {number}: {key} has two numbers. {DECIMAL_COMMA}")),
            _ => return Err(format!("line {number}: {key} needs a number")),
        };
    }
    let get = |key| header.get(key).copied();
    let needed = |key| get(key).ok_or_else(|| format!("its header has no {key}"));
    let size = checked_size([needed("ncols")? as u64, needed("nrows")? as u64], MAX_AT_ONCE, text.len() as u64 / 2)?;
    let step = DVec2::new(needed("dx").or(needed("cellsize"))?, needed("dy").or(needed("cellsize"))?);
    if !(step.min_element() > 0.0 && step.is_finite()) {
        return Err("its cellsize is not above 0".into());
    }
    let corner =
        |corner, centre, step: f64| get(centre).map_or_else(|| needed(corner), |centre| Ok(centre - 0.5 * step));
    let origin = DVec2::new(
        corner("xllcorner", "xllcenter", step.x)?,
        corner("yllcorner", "yllcenter", step.y)? + step.y * f64::from(size.y),
    );

    let (count, mut values, mut first_odd) = (size.element_product() as usize, Vec::new(), None);
    values.reserve_exact(count);
    for (number, line) in lines {
        let before = values.len();
        for word in words(line) {
            let shown = || String::from_iter(word.chars().take(20));
            values.push(word.parse::<f32>().map_err(|_| format!("line {number}: `{}` is not a number", shown()))?);
        }
        first_odd = first_odd.or((values.len() - before != size.x as usize).then_some((number, line)));
        if values.len() > count {
            let (number, line) = first_odd.unwrap_or((number, ""));
            let advice = if line.contains(',') { DECIMAL_COMMA } else { "Are ncols and nrows right?" };
            return Err(format!("line {number}: there are more values than {} x {}. {advice}", size.x, size.y));
        }
    }
    if values.len() < count {
        return Err(format!(
            "it has {} values, and its header says {} x {}. Was it cut short?",
            values.len(),
            size.x,
            size.y
        ));
    }
    let said =
        Said { map: Some(upright(origin, step.with_y(-step.y))), nodata: get("nodata_value"), ..Said::default() };
    Ok((size, values, said))
}
