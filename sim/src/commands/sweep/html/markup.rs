//! Colours, numbers and other small pieces of the page.

use plotters::style::{Color, HSLColor};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Colour(pub u32);

/// These two are never a design's.
pub(super) const BLACK: Colour = Colour(0x22_2222);
pub(super) const GREY: Colour = Colour(0xa0_a0a0);

impl std::fmt::Display for Colour {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

/// The first six are Okabe and Ito's, which colour-blind readers can tell apart. Later ones go round the hues.
pub(super) fn design_colour(number: usize) -> Colour {
    const FIRST: [u32; 10] =
        [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x783ca0, 0x8c6e28, 0xa50f3c, 0x9acd32];
    Colour(FIRST.get(number).copied().unwrap_or_else(|| {
        let (red, green, blue) = HSLColor((number as f64 * 0.381_966).fract(), 0.7, [0.3, 0.62][number % 2]).rgb();
        u32::from_be_bytes([0, red, green, blue])
    }))
}

pub(super) fn escape(text: &str) -> String {
    html_escape::encode_quoted_attribute(text).into_owned()
}

/// A name with its colour before it.
pub(super) fn keyed(colour: Colour, name: &str) -> String {
    format!("<i style=\"background:{colour}\"></i>{}", escape(name))
}

pub(super) fn decimal(value: f64, places: usize) -> String {
    if value.is_finite() { format!("{value:.places$}") } else { "-".to_owned() }
}

/// A number in a few characters: 0.25, 12, 250k, 1.5M.
pub(super) fn short(value: f64) -> String {
    let (scaled, unit) = match value {
        1e9.. => (value / 1e9, "G"),
        1e6.. => (value / 1e6, "M"),
        1e4.. => (value / 1e3, "k"),
        _ => (value, ""),
    };
    let places = if scaled < 10.0 { 3 } else { 1 };
    format!("{}{unit}", format!("{scaled:.places$}").trim_end_matches('0').trim_end_matches('.'))
}

/// `body` is markup, and `keys` its legend.
pub(super) fn figure(title: &str, body: &str, keys: impl Iterator<Item = String>) -> String {
    let legend: String = keys.map(|key| format!("<li>{key}</li>")).collect();
    format!("<figure><figcaption>{}</figcaption>{body}<ul>{legend}</ul></figure>\n", escape(title))
}
