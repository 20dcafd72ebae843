//! Bar charts. They are plain HTML, so that their labels wrap on a narrow screen.

use super::designs::Design;
use super::markup::{Colour, escape, figure, keyed, short};

/// For the parts of a bar. They are dull, so that none is taken for a design's colour.
const SHADES: [u32; 12] = [
    0x37474f, 0x90a4ae, 0xd7ccc8, 0x6d5c55, 0xc5cae9, 0x5c6480, 0xc8d6b9, 0x111111, 0x7d8f69, 0xe6d9a8, 0xa1887f,
    0xb2dfdb,
];

/// A bar for each design, in its colour.
pub(super) fn bars(title: &str, designs: &[&Design], value: impl Fn(&Design) -> f64) -> String {
    stacked(title, designs, &mut vec![], |design| vec![(String::new(), value(design))])
}

/// A bar of named parts for each design. A part takes its shade from its place in `shaded`, which figures may share.
pub(super) fn stacked(
    title: &str,
    designs: &[&Design],
    shaded: &mut Vec<String>,
    parts: impl Fn(&Design) -> Vec<(String, f64)>,
) -> String {
    let total = |design: &Design| parts(design).iter().map(|(_, value)| value).sum::<f64>();
    let designs: Vec<&Design> = designs.iter().copied().filter(|design| total(design).is_finite()).collect();
    let Some(longest) = designs.iter().map(|design| total(design)).reduce(f64::max) else { return String::new() };
    let shade = |number: usize| Colour(SHADES[number % SHADES.len()]);
    let (mut used, mut body) = (std::collections::BTreeSet::new(), String::new());
    for design in designs {
        body +=
            &format!("<div>{}: {}</div><div class=\"bar\">", keyed(design.colour, &design.name), short(total(design)));
        for (name, value) in parts(design).into_iter().filter(|(_, value)| *value > 0.0) {
            if !name.is_empty() && !shaded.contains(&name) {
                shaded.push(name.clone());
            }
            let number = shaded.iter().position(|known| *known == name);
            let colour = number.map_or(design.colour, shade);
            used.extend(number);
            let hover = escape(&format!("{}: {}", if name.is_empty() { &design.name } else { &name }, short(value)));
            let width = 100.0 * value / longest;
            body += &format!("<b style=\"width:{width:.2}%;background:{colour}\" title=\"{hover}\"></b>");
        }
        body += "</div>";
    }
    figure(title, &body, used.into_iter().map(|number| keyed(shade(number), &shaded[number])))
}
