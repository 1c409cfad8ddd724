//! Where a picture is taken from, and what it shows.

mod eye;
mod quality;
mod shot;

pub use eye::{Eye, anchor_near};
pub use quality::Quality;
pub use shot::{Camera, Shot, View};
