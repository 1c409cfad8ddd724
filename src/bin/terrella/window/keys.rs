//! What the keys do. They go by position, so the names are those of a QWERTY keyboard.

use std::collections::HashSet;

use terrella::View;
use terrella::glam::DVec3;
use winit::keyboard::KeyCode as Key;

pub const HELP: &str = "\
Drag to look. W A S D fly, E and Q rise and sink, Shift hurries and the wheel sets the speed.
1 to 7 jump to orbit, flight, mountains, coast, sunset, meadow and ridge. F2 to F10 pick a view. Esc quits.";

pub enum Action {
    Quit,
    Show(View),
    GoTo(&'static str),
}

#[derive(Default)]
pub struct Keys {
    held: HashSet<Key>,
}

impl Keys {
    pub fn change(&mut self, key: Key, is_down: bool) -> Option<Action> {
        if !is_down {
            self.held.remove(&key);
            return None;
        }
        self.held.insert(key);
        Some(match key {
            Key::Escape => Action::Quit,
            Key::Digit1 => Action::GoTo("orbit"),
            Key::Digit2 => Action::GoTo("flight"),
            Key::Digit3 => Action::GoTo("mountains"),
            Key::Digit4 => Action::GoTo("coast"),
            Key::Digit5 => Action::GoTo("sunset"),
            Key::Digit6 => Action::GoTo("meadow"),
            Key::Digit7 => Action::GoTo("ridge"),
            Key::F2 => Action::Show(View::Shaded),
            Key::F3 => Action::Show(View::Albedo),
            Key::F4 => Action::Show(View::Normals),
            Key::F5 => Action::Show(View::Lod),
            Key::F6 => Action::Show(View::Wireframe),
            Key::F7 => Action::Show(View::Pages),
            Key::F8 => Action::Show(View::Materials),
            Key::F9 => Action::Show(View::HiZ),
            Key::F10 => Action::Show(View::Shadow),
            _ => return None,
        })
    }

    /// To the right, upwards and ahead.
    pub fn thrust(&self) -> DVec3 {
        let held = |keys: [Key; 2]| f64::from(u8::from(keys.iter().any(|key| self.held.contains(key))));
        let way = DVec3::new(
            held([Key::KeyD, Key::ArrowRight]) - held([Key::KeyA, Key::ArrowLeft]),
            held([Key::KeyE, Key::Space]) - held([Key::KeyQ, Key::KeyC]),
            held([Key::KeyW, Key::ArrowUp]) - held([Key::KeyS, Key::ArrowDown]),
        );
        way.normalize_or_zero() * (1.0 + 3.0 * held([Key::ShiftLeft, Key::ShiftRight]))
    }
}
