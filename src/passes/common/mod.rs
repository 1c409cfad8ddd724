//! What every technique is built on.

mod frame_setup;
mod output;
mod ping_pong;
mod screen_tiles;
mod settings;
pub mod shaders;
mod stats;
mod targets;
mod technique;
mod variant;

pub use frame_setup::{FrameMode, FrameParams, FrameScope, FrameSetup, Transfers};
pub use output::Output;
#[cfg(feature = "window")]
pub use output::OverlayPass;
pub use ping_pong::PingPongArgs;
pub use screen_tiles::ScreenTiles;
pub use settings::RenderSettings;
pub use stats::Stats;
pub use targets::Targets;
pub use technique::{Shared, Step, Technique};
pub use variant::ShaderVariant;

/// A struct for each `shaders/**/*.set.glsl`, where its fields are documented. Few of them are ever bound again.
#[allow(dead_code)]
pub mod sets {
    use crate::gpu::{Binding, Bindings, Buffer, ImageView, Sampler, StorageSlot, TextureSlot};

    include!(concat!(env!("OUT_DIR"), "/descriptor_sets.rs"));
}
