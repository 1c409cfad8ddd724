//! Messages for a name that is not one of those expected.

use crate::{Error, Result};

/// The value that goes with `name`, in any letter case.
pub fn choose<T: Clone>(subject: &str, name: &str, choices: &[(&str, T)]) -> Result<T> {
    let exact = choices.iter().find(|(choice, _)| *choice == name);
    match exact.or_else(|| choices.iter().find(|(choice, _)| choice.eq_ignore_ascii_case(name.trim()))) {
        Some((_, value)) => Ok(value.clone()),
        None => {
            let names: Vec<_> = choices.iter().map(|(choice, _)| *choice).collect();
            Err(Error::input(subject, format!("there is no `{name}`{}", advice(name, &names))))
        }
    }
}

/// Adds the nearest name to serde's "unknown field `a`, expected one of `b`, `c`".
pub fn improve(message: &str) -> String {
    let quoted: Vec<_> = message.split('`').skip(1).step_by(2).collect();
    match &quoted[..] {
        [name, known @ ..] if message.starts_with("unknown field") => format!("unknown key{}", advice(name, known)),
        [name, known @ ..] if message.starts_with("unknown variant") => {
            format!("there is no `{name}`{}", advice(name, known))
        }
        _ => message.replace("missing field", "missing key").replace("expected f64", "expected a number"),
    }
}

fn advice(name: &str, known: &[&str]) -> String {
    let likeness = |other: &str| strsim::jaro_winkler(&name.to_lowercase(), other);
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) > 0.7 => format!(". Did you mean `{nearest}`?"),
        _ => format!(". The choices are {}", known.join(", ")),
    }
}
