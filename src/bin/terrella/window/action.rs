//! What a key, a button or a dropped file can ask for.

use std::path::PathBuf;

use terrella::{Quality, View};

use super::pilot::Mode;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Switch {
    Overlay,
    Help,
    Frozen,
    Recording,
    Vsync,
    FullScreen,
    FullBarriers,
}

pub enum Action {
    Quit,
    Move(Mode),
    /// Coordinates, a viewpoint's name or a file's.
    GoTo(String),
    /// Puts the keyboard in the field for that.
    Type,
    Open(Vec<PathBuf>),
    Reload,
    Show(View),
    Flip(Switch),
    /// A scene's key.
    Set(&'static str, toml_edit::Value),
    /// Its azimuth and elevation from here.
    Sun([f64; 2]),
    /// `None` leaves it to the governor.
    Quality(Option<Quality>),
    Screenshot,
    Capture,
    CopyCamera,
    SaveViewpoint,
    SaveSettings,
}
