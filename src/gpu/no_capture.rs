//! What takes the place of `capture.rs` on Apple's systems, where the `renderdoc` crate refuses to compile.

use std::path::Path;

use super::advice::ADVICE;
use crate::{Error, Result};

/// None can be made.
pub enum Capture {}

impl Capture {
    pub fn check_available() -> Result<()> {
        Self::start(Path::new("")).map(drop)
    }

    pub fn start(_: &Path) -> Result<Self> {
        Err(Error::Gpu(format!("capturing needs RenderDoc. {}", ADVICE.renderdoc)))
    }

    pub fn finish(self) -> Result<()> {
        match self {}
    }
}
