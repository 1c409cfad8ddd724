//! What the keys do. They go by position, so the names are those of a QWERTY keyboard.

use std::collections::HashSet;

use terrella::View;
use terrella::glam::DVec3;
use winit::keyboard::KeyCode as Key;

use super::action::{Action, Switch};
use super::pilot::Mode;

pub const HELP: [(&str, &str); 16] = [
    ("O, F, G", "Orbit, fly, or walk on the ground"),
    ("Drag", "Look. In orbit, the first button turns the globe"),
    ("Wheel", "Set the speed. In orbit, close in on the cursor"),
    ("W A S D, arrows", "Move, faster with Shift"),
    ("E, Q", "Rise and sink"),
    ("1 to 0, -", "Fly to a viewpoint"),
    ("T", "Type coordinates, a viewpoint or a file to go to"),
    ("F2 to F10, =", "Pick a view"),
    ("X", "Freeze culling, to fly out and look at it"),
    ("P, K", "Take a screenshot, or a RenderDoc capture"),
    ("C", "Copy the camera as a --camera value"),
    ("B, M", "Save a viewpoint, or the changed settings"),
    ("R", "Record a path, and stop"),
    ("V, F11", "Vsync, and full screen"),
    ("H, F1", "Hide the overlay, and list the keys"),
    ("Esc", "Quit"),
];

pub const VIEWPOINTS: [(Key, &str); 11] = [
    (Key::Digit1, "orbit"),
    (Key::Digit2, "flight"),
    (Key::Digit3, "mountains"),
    (Key::Digit4, "coast"),
    (Key::Digit5, "sunset"),
    (Key::Digit6, "meadow"),
    (Key::Digit7, "ridge"),
    (Key::Digit8, "river"),
    (Key::Digit9, "lake"),
    (Key::Digit0, "canyon"),
    (Key::Minus, "forest"),
];

pub const VIEWS: [(Key, View); 10] = [
    (Key::F2, View::Shaded),
    (Key::F3, View::Albedo),
    (Key::F4, View::Normals),
    (Key::F5, View::Lod),
    (Key::F6, View::Wireframe),
    (Key::F7, View::Pages),
    (Key::F8, View::Materials),
    (Key::F9, View::HiZ),
    (Key::F10, View::Shadow),
    (Key::Equal, View::Clouds),
];

#[derive(Default)]
pub struct Keys {
    held: HashSet<Key>,
}

impl Keys {
    pub fn release(&mut self, key: Key) {
        self.held.remove(&key);
    }

    pub fn press(&mut self, key: Key) -> Option<Action> {
        self.held.insert(key);
        Some(match key {
            Key::Escape => Action::Quit,
            Key::KeyO => Action::Move(Mode::Orbit),
            Key::KeyF => Action::Move(Mode::Fly),
            Key::KeyG => Action::Move(Mode::Walk),
            Key::KeyT => Action::Type,
            Key::KeyP => Action::Screenshot,
            Key::KeyK => Action::Capture,
            Key::KeyC => Action::CopyCamera,
            Key::KeyB => Action::SaveViewpoint,
            Key::KeyM => Action::SaveSettings,
            Key::KeyR => Action::Flip(Switch::Recording),
            Key::KeyX => Action::Flip(Switch::Frozen),
            Key::KeyV => Action::Flip(Switch::Vsync),
            Key::KeyH => Action::Flip(Switch::Overlay),
            Key::F1 => Action::Flip(Switch::Help),
            Key::F11 => Action::Flip(Switch::FullScreen),
            _ => {
                let place = VIEWPOINTS.iter().find(|it| it.0 == key).map(|it| Action::GoTo(it.1.into()));
                return place.or(VIEWS.iter().find(|it| it.0 == key).map(|it| Action::Show(it.1)));
            }
        })
    }

    /// To the right, upwards and ahead.
    pub fn thrust(&self) -> DVec3 {
        let held = |keys: &[Key]| f64::from(u8::from(keys.iter().any(|key| self.held.contains(key))));
        let way = DVec3::new(
            held(&[Key::KeyD, Key::ArrowRight]) - held(&[Key::KeyA, Key::ArrowLeft]),
            held(&[Key::KeyE, Key::Space]) - held(&[Key::KeyQ]),
            held(&[Key::KeyW, Key::ArrowUp]) - held(&[Key::KeyS, Key::ArrowDown]),
        );
        way.normalize_or_zero() * (1.0 + 3.0 * held(&[Key::ShiftLeft, Key::ShiftRight]))
    }
}
