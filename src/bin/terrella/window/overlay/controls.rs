//! What the overlay lets the user change.

use std::ops::RangeInclusive;

use egui::{CollapsingHeader, Slider, Ui};
use terrella::{Planet, Quality};

use crate::window::action::{Action, Switch};
use crate::window::keys::{VIEWPOINTS, VIEWS};
use crate::window::pilot::Mode;
use crate::window::session::Session;

#[derive(Default)]
pub struct Controls {
    pub is_typing: bool,
    pub starts_typing: bool,
    place: String,
    /// A slider whose key is slow to change, and its value while it is held.
    held: Option<(&'static str, f64)>,
}

impl Controls {
    pub fn moving(&mut self, ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
        ui.horizontal(|ui| {
            for mode in [Mode::Orbit, Mode::Fly, Mode::Walk] {
                actions.extend(
                    ui.selectable_label(session.pilot.mode == mode, format!("{mode:?}"))
                        .clicked()
                        .then_some(Action::Move(mode)),
                );
            }
            egui::ComboBox::from_id_salt("viewpoints").selected_text("Viewpoints").height(400.0).show_ui(ui, |ui| {
                let is_new = |name: &&str| VIEWPOINTS.iter().all(|usual| usual.1 != *name);
                let own = session.planet().viewpoint_names().filter(is_new).map(str::to_owned);
                for name in VIEWPOINTS.iter().map(|it| it.1.to_owned()).chain(own) {
                    actions.extend(ui.selectable_label(false, &name).clicked().then_some(Action::GoTo(name)));
                }
            });
            actions.extend(ui.button("Keys").clicked().then_some(Action::Flip(Switch::Help)));
        });
        let field = egui::TextEdit::singleline(&mut self.place).hint_text("Go to LAT LON, a place or a file (T)");
        let field = ui.add(field.desired_width(f32::INFINITY));
        if std::mem::take(&mut self.starts_typing) {
            field.request_focus();
        }
        if field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)) && !self.place.trim().is_empty()
        {
            actions.push(Action::GoTo(std::mem::take(&mut self.place)));
        }
        self.is_typing = ui.ctx().text_edit_focused();
    }

    pub fn settings(&mut self, ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
        let planet = session.planet();
        ui.spacing_mut().slider_width = 140.0;
        CollapsingHeader::new("Sun and wind").show_unindented(ui, |ui| {
            let [mut azimuth, mut elevation] = session.pilot.sun_deg();
            let is_turned = ui.add(slider(&mut azimuth, 0.0..=360.0, "sun's azimuth").max_decimals(0)).changed();
            if is_turned | ui.add(slider(&mut elevation, -30.0..=89.9, "sun's elevation").max_decimals(1)).changed() {
                actions.push(Action::Sun([azimuth.rem_euclid(360.0), elevation.clamp(-90.0, 90.0)]));
            }
            actions.extend(live(ui, planet, "wind.direction", 0.0..=360.0, "wind from"));
            actions.extend(live(ui, planet, "wind.speed", 0.0..=25.0, "wind, m/s"));
            actions.extend(live(ui, planet, "wind.gust_scale", 1.0..=50.0, "gusts, m"));
            actions.extend(live(ui, planet, "exposure.compensation", -3.0..=3.0, "exposure"));
        });
        CollapsingHeader::new("Clouds").show_unindented(ui, |ui| {
            let mut is_on = value_of::<bool>(planet, "clouds.enabled");
            actions.extend(
                ui.checkbox(&mut is_on, "Clouds").changed().then_some(Action::Set("clouds.enabled", is_on.into())),
            );
            let scale = planet.air_scale();
            actions.extend(live(ui, planet, "clouds.cover", 0.0..=1.0, "cover"));
            actions.extend(live(ui, planet, "clouds.base", 0.0..=6000.0 * scale, "base, m"));
            actions.extend(live(ui, planet, "clouds.thickness", 100.0 * scale..=8000.0 * scale, "thickness, m"));
            let seed = self.on_release(ui, planet, "clouds.seed", |value| slider(value, 0.0..=99.0, "seed").integer());
            actions.extend(seed.map(|seed| Action::Set("clouds.seed", (seed as i64).into())));
        });
        CollapsingHeader::new("Detail and hex tiling").show_unindented(ui, |ui| {
            ui.horizontal(|ui| {
                for quality in [None, Some(Quality::Low), Some(Quality::Medium), Some(Quality::High)] {
                    let name = quality.map_or("Automatic".into(), |quality| format!("{quality:?}"));
                    let label = ui.selectable_label(session.detail.fixed() == quality, name);
                    actions.extend(label.clicked().then_some(Action::Quality(quality)));
                }
            });
            actions.extend(live(ui, planet, "terrain.error_pixels", 0.5..=16.0, "mesh error, px"));
            for (key, name) in [("terrain.detail", "detail on data"), ("vegetation.density", "plant density")] {
                actions.extend(
                    self.on_release(ui, planet, key, |value| slider(value, 0.0..=4.0, name)).map(|it| set(key, it)),
                );
            }
            actions.extend(live(ui, planet, "surface.rotation", 0.0..=1.0, "hex rotation"));
            actions.extend(live(ui, planet, "surface.shape", 0.0..=1.0, "hex shape"));
            actions.extend(live(ui, planet, "surface.exponent", 1.0..=32.0, "hex exponent"));
        });
        CollapsingHeader::new("Techniques").show_unindented(ui, |ui| {
            let techniques = [
                ("surface.enabled", "Materials"),
                ("surface.virtual_texture", "Virtual texture"),
                ("vegetation.enabled", "Plants"),
                ("vegetation.occlusion_culling", "Hi-Z for plants"),
                ("terrain.occlusion_culling", "Hi-Z for terrain"),
                ("atmosphere.enabled", "Atmosphere"),
                ("ocean.enabled", "Ocean"),
                ("shadows.enabled", "Shadows"),
                ("taa.enabled", "TAA"),
            ];
            let switches =
                [(Switch::Frozen, "Freeze culling"), (Switch::FullBarriers, "Full barriers"), (Switch::Vsync, "Vsync")];
            let techniques = techniques.map(|(key, name)| {
                let is_on = value_of::<bool>(planet, key);
                (is_on, name, Action::Set(key, (!is_on).into()))
            });
            let switches = switches.map(|(switch, name)| (session.on.contains(&switch), name, Action::Flip(switch)));
            ui.columns(2, |columns| {
                for (index, (mut is_on, name, action)) in techniques.into_iter().chain(switches).enumerate() {
                    actions.extend(columns[index % 2].checkbox(&mut is_on, name).changed().then_some(action));
                }
            });
        });
        CollapsingHeader::new("Views").show_unindented(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                for (_, view) in VIEWS {
                    let label = ui.selectable_label(session.pilot.shot.view == view, format!("{view:?}"));
                    actions.extend(label.clicked().then_some(Action::Show(view)));
                }
            });
        });
    }

    /// A new value, once the slider has been let go.
    fn on_release(
        &mut self,
        ui: &mut Ui,
        planet: &Planet,
        key: &'static str,
        slider: impl FnOnce(&mut f64) -> Slider,
    ) -> Option<f64> {
        let now = value_of(planet, key);
        let mut value = self.held.take_if(|(held, _)| *held == key).map_or(now, |(_, value)| value);
        let response = ui.add(slider(&mut value));
        if response.is_pointer_button_down_on() {
            self.held = Some((key, value));
            return None;
        }
        (value != now).then_some(value)
    }
}

pub fn files(ui: &mut Ui, session: &Session, actions: &mut Vec<Action>) {
    ui.horizontal_wrapped(|ui| {
        let has_changes = !session.document.changes.is_empty() || session.is_sun_changed;
        let buttons = [
            (true, "Save viewpoint", Action::SaveViewpoint),
            (has_changes, "Save settings", Action::SaveSettings),
            (true, "Screenshot", Action::Screenshot),
            (
                true,
                if session.on.contains(&Switch::Recording) { "Stop recording" } else { "Record a path" },
                Action::Flip(Switch::Recording),
            ),
            (true, "Copy camera", Action::CopyCamera),
        ];
        for (is_enabled, name, action) in buttons {
            actions.extend(ui.add_enabled(is_enabled, egui::Button::new(name)).clicked().then_some(action));
        }
    });
}

/// A scene's value may lie beyond the range, and stays there until it is touched.
fn slider<'a>(value: &'a mut f64, range: RangeInclusive<f64>, name: &str) -> Slider<'a> {
    Slider::new(value, range).clamping(egui::SliderClamping::Edits).text(name)
}

fn live(ui: &mut Ui, planet: &Planet, key: &'static str, range: RangeInclusive<f64>, name: &str) -> Option<Action> {
    let mut value = value_of(planet, key);
    ui.add(slider(&mut value, range, name)).changed().then(|| set(key, value))
}

fn set(key: &'static str, value: f64) -> Action {
    Action::Set(key, ((1000.0 * value).round() / 1000.0).into())
}

fn value_of<T: std::str::FromStr>(planet: &Planet, key: &str) -> T {
    planet.setting(key).and_then(|value| value.parse().ok()).expect("each control has a key with a default")
}
