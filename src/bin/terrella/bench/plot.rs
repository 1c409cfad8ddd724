//! The passes' times, stacked along the path.

use plotters::prelude::*;

use super::report::Report;
use crate::pass_colours::colour_of;

type Failure = DrawingAreaErrorKind<std::io::Error>;

pub fn svg(report: &Report) -> Result<String, Failure> {
    let mut text = String::new();
    draw(report, &mut text).map(|()| text)
}

fn draw(report: &Report, text: &mut String) -> Result<(), Failure> {
    let (frames, area) = (&report.frames, SVGBackend::with_string(text, (1100, 520)).into_drawing_area());
    area.fill(&WHITE)?;
    let (area_of_chart, legend) = area.split_horizontally(970);
    let (times_s, top_ms) =
        (frames[0].time_s..frames[frames.len() - 1].time_s, report.frame_ms.worst.max(report.gpu_ms.worst));
    let mut chart = ChartBuilder::on(&area_of_chart)
        .caption(report.heading(), ("sans-serif", 20))
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d(times_s, 0.0..1.05 * top_ms)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .label_style(("sans-serif", 15))
        .x_desc("seconds along the path")
        .y_desc("ms")
        .draw()?;

    // The costliest lie lowest. Each is drawn up to its top, and then covered by those below it.
    let mut passes = Vec::from_iter(report.pass_ms.iter());
    passes.sort_by(|p, q| p.1.p75.total_cmp(&q.1.p75));
    let name = |row: usize, name: &str, colour: RGBColor| {
        let y = 50 + 22 * row as i32;
        legend.draw(&Rectangle::new([(0, y), (14, y + 14)], colour.filled()))?;
        legend.draw(&Text::new(name.to_owned(), (22, y + 1), ("sans-serif", 17)))
    };
    for (index, (pass, _)) in passes.iter().enumerate() {
        let [red, green, blue] = colour_of(pass);
        let tops = frames
            .iter()
            .map(|frame| (frame.time_s, passes[index..].iter().map(|(pass, _)| frame.pass_ms(pass)).sum()));
        chart.draw_series(AreaSeries::new(tops, 0.0, RGBColor(red, green, blue)))?;
        name(index + 1, pass, RGBColor(red, green, blue))?;
    }
    chart.draw_series([PathElement::new(
        Vec::from_iter(frames.iter().map(|frame| (frame.time_s, frame.frame_ms))),
        BLACK,
    )])?;
    name(0, "whole frame", BLACK)?;
    area.present()?;
    Ok(())
}
