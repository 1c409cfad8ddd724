//! The parameter value language of PDS3 and ISIS labels: `KEY = value` in nested objects and groups.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use crate::geodata::band::Outcome;
use crate::geodata::crs::{lengths, plain};
use crate::geodata::formats::header::Header;
use crate::geodata::formats::{open, unreadable};

const MAX_BYTES: u64 = 1 << 20;

/// The keys of each object or group by its innermost name. Those at the top are under no name.
pub struct Label(HashMap<String, Header>);

impl Label {
    pub fn read(path: &Path) -> Outcome<Self> {
        let mut bytes = Vec::new();
        open(path)?.take(MAX_BYTES).read_to_end(&mut bytes).map_err(unreadable)?;
        let text = String::from_utf8_lossy(&bytes);
        let mut lines = text.lines().map(|line| line.split("/*").next().unwrap_or_default().trim());
        let (mut parts, mut inside) = (HashMap::<String, Header>::new(), Vec::new());
        while let Some(line) = lines.next() {
            let (key, value) = line.split_once('=').unwrap_or((line, ""));
            let mut value = value.trim().to_owned();
            let is_named = !line.starts_with('#') && line.contains('=');
            if is_named && value.is_empty() {
                value += lines.next().unwrap_or_default();
            }
            let pairs = [('"', '"'), ('(', ')'), ('{', '}')];
            let closer = pairs.into_iter().find(|it| is_named && value.starts_with(it.0)).map(|it| it.1);
            let mut is_open = closer.is_some_and(|closer| !value[1..].contains(closer));
            while is_open && let Some(more) = lines.next() {
                is_open = closer.is_some_and(|closer| !more.contains(closer));
                value += more;
            }
            match &*plain(key) {
                "end" if key.len() == 3 => return Ok(Self(parts)),
                "object" | "group" => inside.push(plain(&value)),
                "endobject" | "endgroup" => drop(inside.pop()),
                _ if is_named => {
                    let key = key.replace('^', "pointer to ");
                    parts.entry(inside.last().cloned().unwrap_or_default()).or_default().push(&key, &value);
                }
                _ => {}
            }
        }
        Err(format!("its label has no END in its first {} MiB", MAX_BYTES >> 20))
    }

    pub fn part(&self, name: &str) -> Option<&Header> {
        self.0.get(&plain(name))
    }

    pub fn needed(&self, name: &str) -> Outcome<&Header> {
        self.part(name).ok_or_else(|| format!("its label has no {name}"))
    }
}

/// A length such as `1737.4 <KM>` or `30 <meters/pixel>`, in metres. With no unit, it is in `default_m`.
pub fn length_m(header: &Header, key: &str, default_m: f64) -> Outcome<Option<f64>> {
    let unit = header.text(key).and_then(|text| text.split(['<', '/', '>']).nth(1).filter(|_| text.contains('<')));
    let unit_m = unit.map_or(Some(default_m), lengths::metres_in);
    let unit_m = unit_m.ok_or_else(|| format!("its label's `{key}` is in a unit that is not known here"))?;
    Ok(header.number(key)?.map(|length| length * unit_m))
}
