//! Air, water and the light that they give. `docs/sky.md` explains them.

mod air;
mod backdrop;
mod sea;
mod tables;
#[cfg(test)]
mod tests;

pub use air::Atmosphere;
pub use backdrop::{Backdrop, Layer};
pub use sea::sea;
pub use tables::{Rebuild, Tables};
