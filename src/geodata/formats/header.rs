//! The keys and values of a text header, whatever its syntax.

use crate::geodata::band::Outcome;
use crate::geodata::crs::plain;

/// Keys are kept as [`plain`] has them, so they are asked for without spaces or underscores.
#[derive(Default)]
pub struct Header(Vec<(String, String)>);

impl Header {
    pub fn push(&mut self, key: &str, value: &str) {
        self.0.push((plain(key), value.trim().trim_matches(['"', '\'']).trim().to_owned()));
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        let key = plain(key);
        self.0.iter().find(|(own, _)| *own == key).map(|(_, value)| value.as_str())
    }

    /// As [`plain`] has it, or empty.
    pub fn word(&self, key: &str) -> String {
        plain(self.text(key).unwrap_or_default())
    }

    /// Any `<unit>` after it is left out.
    pub fn number(&self, key: &str) -> Outcome<Option<f64>> {
        let given = self.text(key).filter(|text| !["", "na", "null", "unk"].contains(&&*plain(text)));
        let parse = |text: &str| text.split('<').next().unwrap_or_default().trim().parse().ok();
        given.map(|text| parse(text).ok_or_else(|| format!("its header's `{key}` is not a number"))).transpose()
    }

    pub fn needed(&self, key: &str) -> Outcome<f64> {
        self.number(key)?.ok_or_else(|| format!("its header has no `{key}`"))
    }

    /// A whole number that is not below 0. It is needed unless there is a `default`.
    pub fn count(&self, key: &str, default: Option<u64>) -> Outcome<u64> {
        match (self.number(key)?, default) {
            (None, Some(default)) => Ok(default),
            (Some(count), _) if count < 0.0 || count.fract() != 0.0 => {
                Err(format!("its header's `{key}` is not a whole number"))
            }
            _ => Ok(self.needed(key)? as u64),
        }
    }
}
