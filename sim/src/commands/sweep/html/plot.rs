//! Line, point and bar charts as inline SVG, drawn by `plotters`. Legends are HTML beside them.

use super::escape;
use lzwsim_bench::{Error, Result};
use plotters::prelude::*;

/// Okabe and Ito's palette, which colour-blind readers can tell apart, and two more.
const COLOURS: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(150, 150, 150),
    RGBColor(120, 60, 160),
    RGBColor(140, 110, 40),
];
const WIDTH: u32 = 560;
const FONT: (&str, u32) = ("sans-serif", 16);
const GRID: RGBColor = RGBColor(228, 228, 228);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Look {
    /// Points joined by a line.
    Marked,
    Line,
    Points,
    /// A dashed level, from the first point's height.
    Level,
    /// A short stroke on the x axis at each point.
    Ticks,
}

pub(super) struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
    pub look: Look,
}

pub(super) struct Chart {
    pub title: String,
    pub x_name: String,
    pub y_name: String,
    /// Whether x is spaced by powers of two.
    pub is_logarithmic: bool,
    pub series: Vec<Series>,
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::usage(format!("cannot draw a chart: {error}"))
}

/// A number in a few characters: 0.25, 12, 250k, 1.5M.
fn short(value: f64) -> String {
    let (scaled, unit) = match value {
        1e9.. => (value / 1e9, "G"),
        1e6.. => (value / 1e6, "M"),
        1e4.. => (value / 1e3, "k"),
        _ => (value, ""),
    };
    format!("{}{unit}", format!("{scaled:.3}").trim_end_matches('0').trim_end_matches('.'))
}

fn power_of_two(exponent: f64) -> String {
    match exponent.round() as u32 {
        _ if exponent.fract() != 0.0 || exponent < 0.0 => String::new(),
        bits @ 20.. => format!("{}Mi", 1_u64 << (bits - 20)),
        bits @ 10.. => format!("{}Ki", 1 << (bits - 10)),
        bits => (1 << bits).to_string(),
    }
}

fn figure<'a>(title: &str, svg: &str, names: impl Iterator<Item = &'a String>, left_out: usize) -> String {
    let key = |(name, RGBColor(r, g, b)): (&String, RGBColor)| {
        format!("<li><i style=\"background:rgb({r},{g},{b})\"></i>{}</li>", escape(name))
    };
    let more =
        if left_out > 0 { format!("<li>and {left_out} more, which are in the table</li>") } else { String::new() };
    let legend: String = names.zip(COLOURS).map(key).collect();
    format!("<figure><figcaption>{}</figcaption>{svg}<ul>{legend}{more}</ul></figure>\n", escape(title))
}

impl Chart {
    pub fn draw(mut self) -> Result<String> {
        for series in &mut self.series {
            series.points.iter_mut().filter(|_| self.is_logarithmic).for_each(|(x, _)| *x = x.log2());
            series.points.retain(|(x, y)| (x.is_finite() || series.look == Look::Level) && y.is_finite());
        }
        self.series.retain(|series| !series.points.is_empty());
        let left_out = self.series.drain(self.series.len().min(COLOURS.len())..).count();
        let xs = self
            .series
            .iter()
            .filter(|series| series.look != Look::Level)
            .flat_map(|series| &series.points)
            .map(|&(x, _)| x);
        let (Some(low), Some(high)) = (xs.clone().reduce(f64::min), xs.reduce(f64::max)) else {
            return Ok(String::new());
        };
        let x_range =
            if self.is_logarithmic { low.floor() - 0.4..high.ceil() + 0.4 } else { 0.0..(1.05 * high).max(1e-3) };
        let top = 1.08 * self.series.iter().flat_map(|series| &series.points).fold(1e-3, |top, &(_, y)| y.max(top));

        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, (WIDTH, 320)).into_drawing_area();
            let mut builder = ChartBuilder::on(&area);
            builder.margin(10).x_label_area_size(44).y_label_area_size(62);
            let mut chart = builder.build_cartesian_2d(x_range.clone(), 0.0..top).map_err(failed)?;
            let x_label = |x: &f64| if self.is_logarithmic { power_of_two(*x) } else { short(*x) };
            (chart.configure_mesh().max_light_lines(0).bold_line_style(GRID).label_style(FONT).axis_desc_style(FONT))
                .x_labels(if self.is_logarithmic { 14 } else { 8 })
                .x_label_formatter(&x_label)
                .y_label_formatter(&|y| short(*y))
                .x_desc(&self.x_name)
                .y_desc(&self.y_name)
                .draw()
                .map_err(failed)?;
            for (Series { points, look, .. }, colour) in self.series.iter().zip(COLOURS) {
                let stroke = colour.stroke_width(2);
                if matches!(look, Look::Marked | Look::Line) {
                    chart.draw_series([PathElement::new(points.clone(), stroke)]).map_err(failed)?;
                }
                match look {
                    Look::Marked | Look::Points => {
                        chart.draw_series(points.iter().map(|&point| Circle::new(point, 4, colour.filled())))
                    }
                    Look::Level => chart.draw_series(DashedLineSeries::new(
                        [x_range.start, x_range.end].map(|x| (x, points[0].1)),
                        6,
                        5,
                        stroke,
                    )),
                    Look::Ticks => chart.draw_series(
                        points.iter().map(|&(x, _)| PathElement::new([(x, 0.0), (x, top / 14.0)], colour)),
                    ),
                    Look::Line => continue,
                }
                .map_err(failed)?;
            }
            area.present().map_err(failed)?;
        }
        Ok(figure(&self.title, &svg, self.series.iter().map(|series| &series.name), left_out))
    }
}

/// Horizontal bars, each (label, parts). A part has the same colour in every bar.
pub(super) fn bars(title: &str, x_name: &str, mut bars: Vec<(String, Vec<(String, f64)>)>) -> Result<String> {
    const MOST: usize = 12;
    let total = |parts: &[(String, f64)]| parts.iter().map(|(_, value)| value).sum::<f64>();
    bars.retain(|(_, parts)| total(parts).is_finite());
    let left_out = bars.drain(bars.len().min(MOST)..).count();
    let Some(longest) = bars.iter().map(|(_, parts)| total(parts)).reduce(f64::max) else { return Ok(String::new()) };
    let (mut names, mut svg): (Vec<&String>, _) = (vec![], String::new());
    {
        let area = SVGBackend::with_string(&mut svg, (WIDTH, 70 + 42 * bars.len() as u32)).into_drawing_area();
        let mut builder = ChartBuilder::on(&area);
        builder.margin(10).x_label_area_size(44);
        let mut chart =
            builder.build_cartesian_2d(0.0..(1.05 * longest).max(1e-3), 0.0..bars.len() as f64).map_err(failed)?;
        (chart
            .configure_mesh()
            .disable_y_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style(FONT)
            .axis_desc_style(FONT))
        .x_label_formatter(&|x| short(*x))
        .x_desc(x_name)
        .draw()
        .map_err(failed)?;
        for (index, (label, parts)) in bars.iter().enumerate() {
            let (y, mut x) = ((bars.len() - index - 1) as f64, 0.0);
            chart
                .draw_series([Text::new(format!("{label}: {}", short(total(parts))), (0.0, y + 0.92), FONT)])
                .map_err(failed)?;
            for (name, value) in parts.iter().filter(|(_, value)| *value > 0.0) {
                if !names.contains(&name) {
                    names.push(name);
                }
                let colour = COLOURS[names.iter().position(|known| *known == name).unwrap_or(0) % COLOURS.len()];
                chart
                    .draw_series([Rectangle::new([(x, y + 0.12), (x + value, y + 0.52)], colour.filled())])
                    .map_err(failed)?;
                x += value;
            }
        }
        area.present().map_err(failed)?;
    }
    Ok(figure(title, &svg, names.into_iter(), left_out))
}
