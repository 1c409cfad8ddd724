//! The ground's colour: a virtual texture whose pages are baked from hex-tiled materials, as the pixels ask for
//! them. `docs/surface.md` explains it.

mod bake;
mod cache;
mod feedback;
mod ingredients;
mod layout;
#[cfg(test)]
mod oracle;
mod pages;
mod planner;
mod table;
#[cfg(test)]
mod tests;
mod windows;

pub use bake::Bake;
pub use feedback::Feedback;
pub use ingredients::{Dressing, Ingredients, texture_array};
pub use layout::Layout;
pub use pages::Pages;
pub use planner::Planner;
pub use windows::Windows;
