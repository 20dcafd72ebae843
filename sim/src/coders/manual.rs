//! Sections of the manual, for the datasheet of an export. So each rule and figure is written once.

use super::{CoreSpec, Engine};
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

pub(crate) fn protocol_rules(core: &CoreSpec) -> String {
    let passes = core.coder.family().encoder_passes(core);
    section(DATASHEET, "Protocol rules")
        + if passes == 2 { "\nThis encoder has two passes: send it each packet twice in a row." } else { "" }
}

pub(crate) fn lane_clocks() -> String {
    section(include_str!("../../../docs/lanes.md"), "Time")
}

/// The costs of a coder with a string table. A row whose step names a coder or an engine is for those alone.
pub(super) fn string_clocks(core: &CoreSpec) -> String {
    let (coder, engine) = (flag_name(&core.coder).to_uppercase(), format!("`{}`", flag_name(&core.hardware.engine)));
    let engines = <Engine as clap::ValueEnum>::value_variants().iter().map(|engine| format!("`{}`", flag_name(engine)));
    let applies = |line: &&str| {
        let step = line.strip_prefix('|').and_then(|row| row.split('|').next()).unwrap_or_default();
        (step.contains(&coder) || !step.contains("LZ"))
            && (step.contains(&engine) || !engines.clone().any(|other| step.contains(&other)))
    };
    let lines: Vec<_> = section(DATASHEET, "Clocks").lines().filter(applies).map(str::to_owned).collect();
    format!("In this build W is {}, and the engine is {engine}.\n\n{}", core.code_bits, lines.join("\n"))
}
