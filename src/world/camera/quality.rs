//! The quality settings.

use std::str::FromStr;

use crate::world::scene::choose;
use crate::{Error, Result};

/// How much detail to trade for speed. All but the lowest have MSAA.
#[doc(alias = "MSAA")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quality {
    /// For software drivers and old laptops.
    Low,
    /// For integrated GPUs.
    Medium,
    /// Everything that the scene asks for.
    #[default]
    High,
}

impl FromStr for Quality {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        choose("quality", name, &[("low", Self::Low), ("medium", Self::Medium), ("high", Self::High)])
    }
}
