//! The overlay: egui's input and output, the notices and the list of keys.

mod controls;
mod figures;
mod meshes;

use egui::{Align2, Color32, Context, RichText, ViewportId, vec2};
use terrella::Result;
use winit::event::WindowEvent;
use winit::window::Window;

use self::controls::Controls;
use self::meshes::Textures;
use super::action::{Action, Switch};
use super::keys::HELP;
use super::session::Session;

const WIDTH: f32 = 300.0;
const NOTICE_S: f32 = 8.0;

pub struct Overlay {
    state: egui_winit::State,
    controls: Controls,
    textures: Textures,
}

impl Overlay {
    pub fn new(window: &Window) -> Self {
        let context = Context::default();
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(|style| {
            style.visuals.window_fill = Color32::from_rgba_unmultiplied(18, 20, 24, 232);
            style.visuals.window_shadow = egui::Shadow::NONE;
            style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(200);
            style.interaction.selectable_labels = false;
        });
        // Every Vulkan device has textures this large.
        let state = egui_winit::State::new(
            context,
            ViewportId::ROOT,
            window,
            Some(window.scale_factor() as f32),
            None,
            Some(4096),
        );
        Self { state, controls: Controls::default(), textures: Textures::default() }
    }

    /// Whether the event is the overlay's, and so not the camera's.
    pub fn takes(&mut self, window: &Window, event: &WindowEvent) -> bool {
        let is_consumed = self.state.on_window_event(window, event).consumed;
        // egui would keep every key for a button that was once clicked.
        if matches!(event, WindowEvent::KeyboardInput { .. }) { self.controls.is_typing } else { is_consumed }
    }

    pub fn start_typing(&mut self, session: &mut Session) {
        session.on.insert(Switch::Overlay);
        self.controls.starts_typing = true;
    }

    pub fn copy_camera(&mut self, session: &mut Session) {
        let pose = session.pilot.rig.pose().to_string();
        session.say(format!("Copied the camera: {pose}"));
        self.state.set_clipboard_text(pose);
    }

    /// Lays it out for the next frame, and adds what was asked of it to `actions`.
    pub fn run(&mut self, session: &mut Session, actions: &mut Vec<Action>) -> Result<()> {
        let (context, input) = (self.state.egui_ctx().clone(), self.state.take_egui_input(&session.window));
        let mut output = context.run_ui(input, |ui| {
            self.controls.is_typing = false;
            if session.on.contains(&Switch::Overlay) {
                self.panel(ui.ctx(), session, actions);
            }
            if session.on.contains(&Switch::Help) {
                help(ui.ctx());
            }
            let above = credits(ui.ctx(), session);
            notices(ui.ctx(), session, above);
        });
        self.state.handle_platform_output(&session.window, output.platform_output);
        self.textures.update(&mut output.textures_delta, &mut session.renderer)?;
        let primitives = context.tessellate(output.shapes, output.pixels_per_point).into_iter();
        let meshes = primitives.filter_map(|primitive| meshes::in_pixels(primitive, output.pixels_per_point));
        session.renderer.set_overlay(&Vec::from_iter(meshes))
    }

    fn panel(&mut self, context: &Context, session: &Session, actions: &mut Vec<Action>) {
        let tallest = (context.content_rect().height() - 32.0).max(40.0);
        let window =
            egui::Window::new("Terrella").title_bar(false).resizable(false).anchor(Align2::LEFT_TOP, vec2(8.0, 8.0));
        window.default_size(vec2(WIDTH, tallest)).show(context, |ui| {
            ui.set_width(WIDTH);
            ui.set_max_height(tallest);
            egui::ScrollArea::vertical().max_height(tallest).show(ui, |ui| {
                figures::place(ui, session);
                self.controls.moving(ui, session, actions);
                egui::CollapsingHeader::new("Frame")
                    .default_open(true)
                    .show_unindented(ui, |ui| figures::frame(ui, session));
                self.controls.settings(ui, session, actions);
                egui::CollapsingHeader::new("Page cache and Hi-Z")
                    .show_unindented(ui, |ui| figures::inspection(ui, session));
                controls::files(ui, session, actions);
            });
        });
    }
}

fn help(context: &Context) {
    let window = egui::Window::new("Keys, by QWERTY position").collapsible(false).resizable(false);
    window.anchor(Align2::RIGHT_TOP, vec2(-8.0, 8.0)).show(context, |ui| {
        egui::Grid::new("keys").striped(true).show(ui, |ui| {
            for (keys, effect) in HELP {
                ui.strong(keys);
                ui.label(effect);
                ui.end_row();
            }
        });
    });
}

/// Their terms ask that they be shown, so they are even while the overlay is hidden. Returns their height.
fn credits(context: &Context, session: &Session) -> f32 {
    if session.credits.is_empty() {
        return 0.0;
    }
    let area = egui::Area::new("credits".into()).anchor(Align2::RIGHT_BOTTOM, vec2(0.0, 0.0)).interactable(false);
    let shown = area.show(context, |ui| {
        egui::Frame::new().fill(Color32::from_black_alpha(140)).inner_margin(3).show(ui, |ui| {
            ui.set_max_width((context.content_rect().width() - WIDTH - 40.0).max(120.0));
            ui.label(RichText::new(session.credits.join("  |  ")).size(10.0).color(Color32::from_gray(225)));
        });
    });
    shown.response.rect.height()
}

/// These show even while the overlay is hidden.
fn notices(context: &Context, session: &Session, above: f32) {
    let notice = session.notice.as_ref().filter(|notice| notice.since.elapsed().as_secs_f32() < NOTICE_S);
    let lines = [
        session.broken.as_ref().map(|fault| (format!("{fault}\nThis is the last good scene."), true)),
        session.broken_shader.as_ref().map(|fault| (format!("{fault}\nThese are the last good shaders."), true)),
        session.opening.as_ref().map(|opening| match &opening.fault {
            Some(fault) => (format!("{fault}\nThe scene opens as soon as it answers."), true),
            None => ("Fetching the scene's first tiles.".into(), false),
        }),
        session
            .downloads
            .fault
            .as_ref()
            .map(|fault| (format!("{fault}\nThe ground stays coarse until it answers."), true)),
        notice.map(|notice| (notice.text.clone(), notice.is_fault)),
        session.on.contains(&Switch::Frozen).then(|| ("Culling is frozen. X lets it go.".into(), false)),
        session.on.contains(&Switch::Recording).then(|| ("Recording a path. R stops.".into(), false)),
    ];
    if lines.iter().all(Option::is_none) {
        return;
    }
    let area =
        egui::Area::new("notices".into()).anchor(Align2::RIGHT_BOTTOM, vec2(-8.0, -8.0 - above)).interactable(false);
    area.show(context, |ui| {
        egui::Frame::window(ui.style()).show(ui, |ui| {
            ui.set_max_width((context.content_rect().width() - WIDTH - 60.0).clamp(120.0, 720.0));
            for (text, is_fault) in lines.into_iter().flatten() {
                ui.label(RichText::new(text).size(14.0).color(if is_fault {
                    Color32::from_rgb(255, 150, 130)
                } else {
                    Color32::WHITE
                }));
            }
        });
    });
}
