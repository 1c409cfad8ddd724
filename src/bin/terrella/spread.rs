//! The figures that a run of measurements is reported by.

use serde::{Deserialize, Serialize};

/// Each is one of the measurements: the one nearest to its rank.
#[derive(Clone, Copy, Debug, Default, Deserialize, PartialEq, Serialize)]
pub struct Spread {
    pub median: f64,
    pub p25: f64,
    pub p75: f64,
    pub p99: f64,
    pub worst: f64,
}

impl Spread {
    /// All zeros if there are none.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values = Vec::from_iter(values);
        values.sort_by(f64::total_cmp);
        let at = |per_cent: usize| {
            values.get((values.len() * per_cent).div_ceil(100).saturating_sub(1)).copied().unwrap_or(0.0)
        };
        Self { median: at(50), p25: at(25), p75: at(75), p99: at(99), worst: at(100) }
    }
}

/// The median, and the quartiles in brackets.
impl std::fmt::Display for Spread {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let digits = out.precision().unwrap_or(2);
        write!(out, "{:.digits$} ({:.digits$} to {:.digits$})", self.median, self.p25, self.p75)
    }
}

#[cfg(test)]
#[test]
fn ranks_are_nearest_ranks() {
    let spread = Spread::of((1..=200).rev().map(f64::from));
    assert_eq!(spread, Spread { median: 100.0, p25: 50.0, p75: 150.0, p99: 198.0, worst: 200.0 });
    assert_eq!((Spread::of([7.0]).p25, Spread::of([])), (7.0, Spread::default()));
}
