//! What the overlay reports.

use std::collections::BTreeMap;

use egui::{Color32, Rect, RichText, Sense, Ui, pos2, vec2};
use terrella::Quality;

use super::WIDTH;
use super::meshes::{HI_Z, PAGE_CACHE};
use crate::pass_colours::colour_of;
use crate::spread::Spread;
use crate::window::session::{HISTORY, Session};

/// Figures are medians of this many frames, so that they can be read.
const STEADY_FRAMES: usize = 20;

pub fn place(ui: &mut Ui, session: &Session) {
    let (rig, pose) = (&session.pilot.rig, session.pilot.rig.pose());
    let side = |degrees: f64, [above, below]: [char; 2]| {
        format!("{:.5}° {}", degrees.abs(), if degrees < 0.0 { below } else { above })
    };
    let place = format!("{}  {}", side(pose.latitude_deg, ['N', 'S']), side(pose.longitude_deg, ['E', 'W']));
    ui.label(RichText::new(place).size(16.0).strong());
    ui.label(format!(
        "{} up, {} above the ground, facing {:.0}°",
        length(rig.altitude_m),
        length(rig.height_m()),
        pose.heading_deg.round() % 360.0
    ));
    if session.planet().is_streamed() {
        ui.label(format!("Downloads: {}", crate::downloads::summary(&session.downloads)));
    }
}

fn length(metres: f64) -> String {
    match metres.abs() {
        ..100.0 => format!("{metres:.1} m"),
        ..10e3 => format!("{metres:.0} m"),
        _ => format!("{:.0} km", metres / 1e3),
    }
}

pub fn frame(ui: &mut Ui, session: &Session) {
    let Some((_, stats)) = session.history.back() else { return };
    let recent = || session.history.iter().rev().take(STEADY_FRAMES);
    let (frame_ms, cpu_ms) =
        (Spread::of(recent().map(|it| it.0)).median, Spread::of(recent().map(|it| it.1.cpu_ms)).median);
    ui.label(format!("{frame_ms:.1} ms, {:.0} a second; {cpu_ms:.2} ms to record", 1e3 / frame_ms));
    graph(ui, session);
    let mut passes_ms = BTreeMap::<&str, f64>::new();
    for (pass, ms) in recent().flat_map(|(_, stats)| &stats.pass_ms) {
        *passes_ms.entry(pass).or_default() += ms / recent().len() as f64;
    }
    egui::Grid::new("passes").spacing(vec2(2.0, 0.0)).min_row_height(14.0).min_col_width(WIDTH / 3.0 - 4.0).show(
        ui,
        |ui| {
            for (index, (pass, ms)) in passes_ms.into_iter().enumerate() {
                ui.label(
                    RichText::new(format!("{pass} {ms:.1}"))
                        .size(12.0)
                        .color(colour(pass).lerp_to_gamma(Color32::WHITE, 0.2)),
                );
                if index % 3 == 2 {
                    ui.end_row();
                }
            }
        },
    );
    let full = |refused: u32| if refused > 0 { ", and full" } else { "" };
    let process = memory_stats::memory_stats().map_or(0, |memory| memory.physical_mem >> 20);
    let rows = [
        ("Patches", format!("{}, {}k triangles", stats.patches_drawn, stats.terrain_triangles / 1000)),
        ("Tiles", format!("{}{}", stats.tiles_resident, full(stats.tiles_refused))),
        ("Pages", format!("{}, {} baked{}", stats.pages_resident, stats.pages_baked, full(stats.pages_refused))),
        ("Plants", format!("{} of {}{}", stats.plants_drawn, stats.plants_considered, full(stats.plants_refused))),
        ("Trees", format!("{}{}", stats.trees_drawn, full(stats.trees_refused))),
        ("Memory", format!("{} MiB GPU, {process} MiB process", stats.gpu_memory_bytes >> 20)),
    ];
    egui::Grid::new("counts").spacing(vec2(12.0, 0.0)).min_row_height(16.0).show(ui, |ui| {
        for (name, figures) in rows {
            ui.strong(name);
            ui.label(figures);
            ui.end_row();
        }
    });
    let lowered = match (session.detail.quality(), session.detail.render_scale()) {
        (quality, scale) if session.detail.fixed().is_none() && (quality, scale) != (Quality::High, 1.0) => {
            format!("\nTo keep up: {quality:?} quality, at {:.0}% of the size", 100.0 * scale)
        }
        _ => String::new(),
    };
    ui.label(RichText::new(format!("{}{lowered}", stats.device)).size(11.0));
}

/// A column of passes for each frame, and a line for the whole of it.
fn graph(ui: &mut Ui, session: &Session) {
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), 64.0), Sense::hover());
    let (area, top_ms) = (response.rect, 1.4 * Spread::of(session.history.iter().map(|it| it.0)).p75.max(0.1));
    let at = |frame: f32, ms: f64| {
        pos2(
            area.left() + area.width() * frame / HISTORY as f32,
            area.bottom() - area.height() * (ms / top_ms).min(1.0) as f32,
        )
    };
    painter.rect_filled(area, 2.0, Color32::from_black_alpha(160));
    let (mut columns, mut line) = (egui::Mesh::default(), Vec::new());
    for (frame, (frame_ms, stats)) in (HISTORY - session.history.len()..).zip(&session.history) {
        let mut below_ms = 0.0;
        for (pass, ms) in stats.pass_ms.iter().rev() {
            columns.add_colored_rect(
                Rect::from_two_pos(at(frame as f32, below_ms), at(frame as f32 + 1.0, below_ms + ms)),
                colour(pass),
            );
            below_ms += ms;
        }
        line.push(at(frame as f32 + 0.5, *frame_ms));
    }
    painter.add(columns);
    painter.line(line, (1.0, Color32::WHITE));
    painter.text(
        area.left_top() + vec2(3.0, 1.0),
        egui::Align2::LEFT_TOP,
        format!("{top_ms:.0} ms"),
        egui::FontId::proportional(11.0),
        Color32::GRAY,
    );
}

pub fn inspection(ui: &mut Ui, session: &Session) {
    let (width, size) = (ui.available_width(), session.window.inner_size());
    // The pyramid's first mip takes two thirds of its picture's width.
    let pyramid_height = width / 1.5 * (size.height as f32 / size.width as f32).min(1.5);
    for (texture, height) in [(PAGE_CACHE, width), (HI_Z, pyramid_height)] {
        ui.add(egui::Image::new((texture, vec2(width, height))));
    }
}

fn colour(pass: &str) -> Color32 {
    let [red, green, blue] = colour_of(pass);
    Color32::from_rgb(red, green, blue)
}
