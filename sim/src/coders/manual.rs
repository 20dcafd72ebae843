//! Sections of the manual, for the datasheet of an export. So each rule and figure is written once.

use super::{Coder, CoreSpec, Engine};
use clap::ValueEnum;
use lzwsim_bench::report::flag_name;

const DATASHEET: &str = include_str!("../../../docs/datasheet.md");

/// What stands under a heading, with each link reduced to its words.
pub(super) fn section(page: &str, heading: &str) -> String {
    let text =
        page.split("\n## ").find_map(|section| section.strip_prefix(heading)?.strip_prefix("\n\n")).unwrap_or_default();
    let mut pieces = text.split("](");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |mut text, piece| {
        text.rfind('[').map(|opening| text.remove(opening));
        text + piece.split_once(')').map_or(piece, |(_, rest)| rest)
    })
}

/// Whether a rule, a paragraph or the first cell of a row is about this build. One that names coders or
/// engines is for those alone, and so is one that names a thing that a build may lack.
fn applies(text: &str, core: &CoreSpec, is_fixed: bool) -> bool {
    let (text, has_strings) = (text.to_lowercase(), core.coder.facts().has_strings());
    let coders = Coder::all().map(|coder| (flag_name(&coder), coder == core.coder));
    let engines = Engine::value_variants().iter();
    let engines =
        engines.map(|engine| (format!("`{}`", flag_name(engine)), has_strings && *engine == core.hardware.engine));
    let one_of = |names: Vec<(String, bool)>| {
        names.into_iter().filter(|(name, _)| text.contains(name)).map(|(_, is_ours)| is_ours).max().unwrap_or(true)
    };
    let things = [
        ("output fifo", core.hardware.fifo_depth > 0),
        ("stride encoder", core.stride() > 1),
        ("one-byte encoder", core.stride() == 1),
        ("stride decoder", core.hardware.stride > 1),
        ("one-byte decoder", core.hardware.stride == 1),
        ("line rate", core.is_line_rate()),
        ("lzw ratio test", core.hardware.adaptive_clear),
        ("with lanes", core.slots.is_some()),
        ("2^w entries", has_strings),
        ("more than 16 bits", core.code_bits >= 16 || !core.coder.facts().has_dialects),
        ("illegal settings", !is_fixed),
        ("two-pass", core.coder.family().encoder_passes(core) == 2),
    ];
    one_of(coders.collect())
        && one_of(engines.collect())
        && things.iter().all(|(name, is_there)| *is_there || !text.contains(name))
}

/// A section of the datasheet, less what does not apply. Its rules lose their numbers.
pub(crate) fn datasheet(heading: &str, core: &CoreSpec, is_fixed: bool) -> String {
    let paragraph = |text: &str| -> Option<String> {
        if text.starts_with('|') {
            let rows = text.lines().filter(|row| applies(row.split('|').nth(1).unwrap_or_default(), core, is_fixed));
            Some(rows.collect::<Vec<_>>().join("\n"))
        } else if text.starts_with("1. ") {
            let rules = text.replace("\n    ", " ").replace("\n   ", " ");
            let rules = rules.lines().filter(|rule| applies(rule, core, is_fixed));
            Some(
                rules.filter_map(|rule| Some(format!("- {}", rule.split_once(". ")?.1))).collect::<Vec<_>>().join("\n"),
            )
        } else {
            applies(text, core, is_fixed)
                .then(|| text.trim_end().replace("2^W entries", &format!("2^W entries, and W is {}", core.code_bits)))
        }
    };
    section(DATASHEET, heading).split("\n\n").filter_map(paragraph).collect::<Vec<_>>().join("\n\n")
}

pub(crate) fn lane_clocks() -> String {
    section(include_str!("../../../docs/lanes.md"), "Time")
}
