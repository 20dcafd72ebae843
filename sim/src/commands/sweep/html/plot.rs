//! Line and point charts as inline SVG. `plotters` draws the axes; it has no hover text, so the marks are written here.

use super::designs::grouped;
use super::markup::{Colour, escape, figure, keyed, short};
use lzwsim_bench::{Error, Result};
use plotters::prelude::*;
use std::ops::Range;

const SIZE: (u32, u32) = (440, 290);
const FONT: (&str, u32) = ("sans-serif", 17);
const GRID: RGBColor = RGBColor(228, 228, 228);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Look {
    /// Points joined by a line.
    Marked,
    Line,
    Points,
    /// A thin line that joins the points of other series, and has no key.
    Guide,
    /// A dashed level, from the first point's height.
    Level,
    /// A short stroke on the x axis at each point.
    Ticks,
}

pub(super) struct Series {
    /// For the legend. Series of one name share a key.
    pub name: String,
    /// For the hover text.
    pub full_name: String,
    pub colour: Colour,
    pub points: Vec<(f64, f64)>,
    pub look: Look,
}

#[derive(Clone, Copy)]
pub(super) struct Axis<'a> {
    pub name: &'a str,
    /// Whether it is spaced by powers of two.
    pub is_logarithmic: bool,
}

pub(super) const fn linear(name: &str) -> Axis<'_> {
    Axis { name, is_logarithmic: false }
}

pub(super) const fn logarithmic(name: &str) -> Axis<'_> {
    Axis { name, is_logarithmic: true }
}

impl Axis<'_> {
    fn place(self, value: f64) -> f64 {
        if self.is_logarithmic { value.log2() } else { value }
    }

    fn range(self, values: impl Iterator<Item = f64>) -> Option<Range<f64>> {
        let places = values.map(|value| [self.place(value); 2]);
        let [low, high] = places.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        Some(if self.is_logarithmic { low.floor() - 0.4..high.ceil() + 0.4 } else { 0.0..(1.07 * high).max(1e-3) })
    }

    fn label(self, place: f64) -> String {
        match place.round() as u32 {
            _ if !self.is_logarithmic => short(place),
            _ if place.fract() != 0.0 || place < 0.0 => String::new(),
            bits @ 20.. => format!("{}Mi", 1_u64 << (bits - 20)),
            bits @ 10.. => format!("{}Ki", 1 << (bits - 10)),
            bits => (1 << bits).to_string(),
        }
    }
}

fn failed(error: impl std::fmt::Display) -> Error {
    Error::usage(format!("cannot draw a chart: {error}"))
}

type Pixel = (i32, i32);

/// Lines that coincide take turns in dashes, so that each keeps its colour and none is hidden.
fn lines(series: &[Series], pixels: impl Fn(&Series) -> Vec<Pixel>) -> String {
    const DASH: usize = 9;
    let mut svg = String::new();
    let drawn = series.iter().filter(|series| ![Look::Points, Look::Ticks].contains(&series.look));
    for same in grouped(drawn, |series| (pixels(series), series.look)) {
        for (turn, series) in same.iter().enumerate() {
            let style = match series.look {
                Look::Guide => "stroke-width=\"1\"".to_owned(),
                Look::Level => "stroke-dasharray=\"3 4\"".to_owned(),
                _ => format!(
                    "stroke-dasharray=\"{DASH} {}\" stroke-dashoffset=\"-{}\"",
                    DASH * (same.len() - 1),
                    DASH * turn
                ),
            };
            let points: String = pixels(series).iter().map(|(x, y)| format!("{x},{y} ")).collect();
            let level =
                if series.look == Look::Level { format!(": {}", short(series.points[0].1)) } else { String::new() };
            let (colour, name) = (series.colour, escape(&series.full_name));
            svg += &format!(
                "<polyline stroke=\"{colour}\" {style} points=\"{points}\"><title>{name}{level}</title></polyline>"
            );
        }
    }
    svg
}

/// A point, and the series that it belongs to.
type Mark<'a> = (&'a Series, (f64, f64));

/// Points that coincide share a dot as slices of a pie, and its hover text has them all.
fn dots(series: &[Series], pixels: impl Fn(&Series) -> Vec<Pixel>, [x_axis, y_axis]: [Axis; 2]) -> String {
    let mut all: std::collections::BTreeMap<Pixel, Vec<Mark>> = Default::default();
    for series in series.iter().filter(|series| ![Look::Guide, Look::Level].contains(&series.look)) {
        pixels(series)
            .into_iter()
            .zip(&series.points)
            .for_each(|(at, &point)| all.entry(at).or_default().push((series, point)));
    }
    let dot = |((x, y), same): (Pixel, Vec<Mark>)| {
        let exact = |value: f64| if value.fract() == 0.0 { value.to_string() } else { short(value) };
        let text = |(series, (x, y)): &(&Series, (f64, f64))| {
            let height =
                if series.look == Look::Ticks { String::new() } else { format!(", {} {}", y_axis.name, exact(*y)) };
            escape(&format!("{}: {} {}{height}", series.full_name, x_axis.name, exact(*x)))
        };
        let (count, place) = (same.len(), format!("cx=\"{x}\" cy=\"{y}\""));
        let mark = |(turn, (Series { colour, look, .. }, _)): (usize, &(&Series, _))| match look {
            Look::Line => String::new(),
            Look::Ticks => format!("<path stroke=\"{colour}\" d=\"M{x} {y}v-12\"/>"),
            _ => format!(
                "<circle {place} r=\"2.5\" stroke=\"{colour}\" stroke-width=\"5\" pathLength=\"{count}\" \
                 stroke-dasharray=\"1 {}\" stroke-dashoffset=\"-{turn}\"/>",
                count - 1
            ),
        };
        let (marks, texts): (String, Vec<_>) =
            (same.iter().enumerate().map(mark).collect(), same.iter().map(text).collect());
        format!("{marks}<circle class=\"hover\" {place} r=\"7\"><title>{}</title></circle>", texts.join("\n"))
    };
    all.into_iter().map(dot).collect()
}

/// Nothing, if there is no point to show.
pub(super) fn chart(title: &str, x_axis: Axis, y_axis: Axis, mut series: Vec<Series>) -> Result<String> {
    for series in &mut series {
        series.points.retain(|&(x, y)| x_axis.place(x).is_finite() && y_axis.place(y).is_finite());
    }
    series.retain(|series| !series.points.is_empty());
    let xs = series.iter().filter(|series| series.look != Look::Level).flat_map(|series| &series.points);
    let ys = series.iter().flat_map(|series| &series.points).map(|&(_, y)| y);
    let (Some(x_range), Some(y_range)) = (x_axis.range(xs.map(|&(x, _)| x)), y_axis.range(ys)) else {
        return Ok(String::new());
    };

    let mut axes = String::new();
    let marks = {
        let area = SVGBackend::with_string(&mut axes, SIZE).into_drawing_area();
        let mut builder = ChartBuilder::on(&area);
        builder.margin(8).margin_right(16).x_label_area_size(44).y_label_area_size(62);
        let mut chart = builder.build_cartesian_2d(x_range.clone(), y_range).map_err(failed)?;
        (chart.configure_mesh().max_light_lines(0).bold_line_style(GRID).label_style(FONT).axis_desc_style(FONT))
            .x_labels(if x_axis.is_logarithmic { 10 } else { 7 })
            .x_label_formatter(&|x| x_axis.label(*x))
            .y_label_formatter(&|y| y_axis.label(*y))
            .x_desc(x_axis.name)
            .y_desc(y_axis.name)
            .draw()
            .map_err(failed)?;
        let pixels = |series: &Series| {
            let mut places: Vec<_> = series.points.iter().map(|&(x, y)| (x_axis.place(x), y_axis.place(y))).collect();
            if series.look == Look::Level {
                places = vec![(x_range.start, places[0].1), (x_range.end, places[0].1)];
            }
            places.iter().map(|place| chart.backend_coord(place)).collect()
        };
        area.present().map_err(failed)?;
        lines(&series, pixels) + &dots(&series, pixels, [x_axis, y_axis])
    };
    let axes = axes.trim_end().trim_end_matches("</svg>");
    let keys = grouped(series.iter().filter(|series| series.look != Look::Guide), |series| &series.name);
    let keys = keys.iter().map(|same| keyed(same[0].colour, &same[0].name));
    Ok(figure(title, &format!("{axes}<g fill=\"none\" stroke-width=\"2\">{marks}</g></svg>"), keys))
}
