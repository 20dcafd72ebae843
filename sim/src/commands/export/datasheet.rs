//! The datasheet of one build. Its rules and clocks are those of the manual, less what does not apply.

use super::include::errors;
use super::{Export, Port};
use crate::coders::{Build, manual, port_value};
use lzwsim_bench::report::grouped;

fn ports_and_rams(export: &Export) -> String {
    let mut text = format!(
        "## {}\n\n{}\n\n| Port | Direction | Bits | Meaning |\n|---|---|---|---|\n",
        export.module,
        export.summary()
    );
    for Port { name, width, is_input, comment } in export.interface.clock_ports().iter().chain(&export.ports) {
        text += &format!("| `{name}` | {} | {width} | {comment} |\n", if *is_input { "in" } else { "out" });
    }
    if !export.rams.is_empty() {
        text += "\n| RAM | Words | Bits in a word |\n|---|---|---|\n";
        let wrapper = if export.interface.is_wrapped() { "u_core." } else { "" };
        for ram in &export.rams {
            text +=
                &format!("| `{wrapper}u_{}` | {} | {} |\n", ram.path.replace('.', ".u_"), grouped(ram.words), ram.bits);
        }
        let bits = grouped(export.rams.iter().map(lzwsim_kernel::RamSize::total_bits).sum());
        text += &format!(
            "\nThat is {bits} bits. Each RAM is an instance of `{}_ram`, whose header has the rules for replacing it.\n",
            export.module
        );
    }
    text
}

fn settings(export: &Export) -> String {
    let core: &Build = &export.core;
    if let Some((settings, _)) = &export.interface.fixed {
        let tied = export.circuit.settings().filter(|(_, port)| export.interface.tie(port).is_some());
        let values = tied.filter_map(|(_, port)| Some(format!("\n- `{port}` is {}", port_value(settings, port)?)));
        return values
            .reduce(|a, b| a + &b)
            .map_or("It has none.".to_owned(), |list| format!("These are built in:\n{list}"));
    }
    let slot_rule = core.slots.map(|build| format!("`cfg_slot_size` is from 1 to {}.", grouped(1 << build.slot_bits)));
    let rules: String = core
        .coder
        .family()
        .legal_settings(core)
        .into_iter()
        .chain(slot_rule)
        .map(|rule| format!("\n- {rule}"))
        .collect();
    if rules.is_empty() {
        "Any are legal.".to_owned()
    } else {
        format!("A core takes a packet if all of these hold:\n{rules}")
    }
}

pub(super) fn write(prefix: &str, origin: &str, cores @ [encoder, decoder]: &[Export; 2]) -> String {
    let errors =
        errors(encoder).into_iter().enumerate().map(|(value, (_, meaning))| format!("| {value} | {meaning} |\n"));
    let core = &encoder.core;
    let section =
        |heading| manual::datasheet(heading, &[encoder.core, decoder.core], encoder.interface.fixed.is_some());
    let example = if encoder.interface.fixed.is_some() {
        ""
    } else {
        ", and has the value of each `cfg_*` input for each format"
    };
    let sections = [
        format!(
            "# {} and {}\n\n{origin}\n\n`tb/` has a test bench for each core, and `{prefix}.vh` names their errors{example}. `lzwsim synth`, with the same flags, gives area and clock rate.",
            encoder.module, decoder.module
        ),
        cores.each_ref().map(ports_and_rams).join("\n"),
        format!("## Protocol rules\n\n{}", section("Protocol rules")),
        format!("| `error` | Meaning |\n|---|---|\n{}", errors.collect::<String>()),
        format!("## Legal settings\n\n{}", settings(if core.joins_slots() { encoder } else { decoder })),
        core.link.map_or_else(|| format!("## Largest output\n\n{}", section("Largest output")), |_| String::new()),
        format!("## Timing\n\n{}", core.coder.family().own_clocks().unwrap_or_else(|| section("Clocks"))),
        core.link.map_or(String::new(), |_| manual::link(&[encoder.core, decoder.core])),
        core.lanes().map_or(String::new(), |lanes| manual::lanes(&[encoder.core, decoder.core], lanes.dealing)),
    ];
    sections
        .iter()
        .filter(|section| !section.is_empty())
        .map(|section| section.trim_end())
        .collect::<Vec<_>>()
        .join("\n\n")
        .trim_end()
        .to_owned()
        + "\n"
}
