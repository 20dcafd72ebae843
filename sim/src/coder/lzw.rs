//! The LZW cores on the bench.

use super::{Channel, CoreSpec, Cores, Corner, Direction, Hardware, Probes, TableRow, ViewGroup, Words, corners};
use lzwsim_golden::{Event, Log, Model, Settings, lzw, slots};

pub(super) struct Lzw;

const USED_AT_ONCE: &str = "a code used as soon as it is defined";

impl Cores for Lzw {
    fn model(&self, core: &CoreSpec, log: &mut Log) -> Box<dyn Model> {
        let Hardware { engine, adaptive_clear, .. } = core.hardware;
        let plain = |log: &mut Log| -> Box<dyn Model> {
            match core.direction {
                Direction::Encode => Box::new(lzw::Encoder::new(engine.layout(), core.code_bits, adaptive_clear, log)),
                Direction::Decode => Box::new(lzw::Decoder::default()),
            }
        };
        match (core.direction, core.slots) {
            (_, None) => plain(log),
            (Direction::Encode, Some(build)) => Box::new(slots::Encoder::new(build.lanes, log, plain)),
            (Direction::Decode, Some(build)) => Box::new(slots::Decoder::new(build.lanes, log, plain)),
        }
    }

    fn probes(&self, core: &CoreSpec) -> Probes {
        match core.direction {
            // A search among the 256 children of one prefix can take a cycle for each.
            Direction::Encode => core.on_any_lanes(encoder_probes(core), 512),
            Direction::Decode => core.on_any_lanes(decoder_probes(core), 8),
        }
    }

    fn table(&self, core: &CoreSpec, settings: &Settings, words: &Words) -> Vec<TableRow> {
        let dialect = &settings.dialect;
        let roots = 1 << dialect.literal_bits.min(8);
        if core.direction == Direction::Encode {
            return core.hardware.engine.table(roots, core.code_bits, words);
        }
        // The newest entry still lacks its symbol.
        let end = words.register("parser.numbering.free") - words.register("walker.has_newest");
        let entries = (dialect.first_free().into()..end)
            .map(|code| TableRow::entry(code, words.ram("walker.prefixes", code), words.ram("walker.symbols", code)));
        (0..roots).map(TableRow::root).chain(entries).collect()
    }
}

fn encoder_probes(core: &CoreSpec) -> Probes {
    let mut probes = core.searching_encoder_probes(&[".emits_code", ".emitted", "model.code.value"]);
    probes.corners.extend(corners::width_steps("sequencer", "emits_code", 9..=core.code_bits));
    if core.hardware.adaptive_clear {
        let fields = [("bits_out", "bits_out"), ("ratio", "quotient"), ("best", "best"), ("checkpoint", "checkpoint")];
        probes.channels.push(Channel::new(Event::Judge, "judge", "ratio", "port_judged", &fields));
    }
    let fields = ["sequencer.emitted", "sequencer.numbering.next_code"];
    probes.corners.extend([
        Corner::new(USED_AT_ONCE, "sequencer.numbering.step", fields, |[code, next]| code + 1 == next),
        Corner::value("a code from a full table", "sequencer.emits_code", "sequencer.numbering.is_full", 1),
        Corner::strobe("padding to a group of eight", "sequencer.pads"),
    ]);
    probes
}

fn decoder_corners(core: &CoreSpec) -> Vec<Corner> {
    let fields = ["parser.code", "walker.newest", "walker.has_newest"];
    let own = vec![
        Corner::new(USED_AT_ONCE, "parser.order_start", fields, |[code, newest, is_new]| (code, 1) == (newest, is_new)),
        Corner::value("a code from a full table", "parser.order_start", "parser.numbering.is_full", 1),
        Corner::strobe("padding to a group of eight", "parser.skips"),
        Corner::value("a limit inside a string", "trimmer.up_tvalid", "trimmer.is_spent", 1),
    ];
    [
        own,
        corners::width_steps("parser", "consumes", 9..=core.code_bits),
        corners::table_resets("parser.resets_table"),
        corners::errors(&[corners::UNDEFINED_CODE, corners::TOO_FEW_BYTES]),
        core.reversal_corners("parser.numbering.last_entry", 256),
    ]
    .concat()
}

fn decoder_probes(core: &CoreSpec) -> Probes {
    let codes =
        [".state", ".activity", ".consumes", ".code", "model.code.value", ".numbering.width", ".numbering.next_code"];
    let walk = [
        ".live",
        ".node",
        "model.visit.node",
        ".symbol'c",
        ".completes",
        ".symbols.write_enable",
        ".symbols.write_address",
        ".symbols.write_data'c",
    ];
    Probes {
        channels: vec![
            Channel::new(Event::Code, "code", "parser", "consumes", &[("value", "code"), ("width", "numbering.width")]),
            Channel::new(Event::Expand, "expand", "parser", "order_start", &[("next_code", "numbering.next_code")]),
            Channel::new(Event::Visit, "visit", "walker", "live", &[("node", "node")]),
            Channel::writes(Event::WritePrefix, "write_prefix", "walker.prefixes"),
            Channel::writes(Event::WriteSymbol, "write_symbol", "walker.symbols"),
        ],
        activity: Some("parser.activity".to_owned()),
        resets: vec!["parser.resets_table".to_owned()],
        reads: vec!["walker.walks".to_owned()],
        writes: vec!["walker.symbols.write_enable".to_owned()],
        view: vec![
            ViewGroup::new("Codes", "parser", &codes),
            ViewGroup::new("String table", "walker", &walk),
            ViewGroup::reversal(),
        ],
        corners: decoder_corners(core),
        progress_bound: core.string_table_bound(),
        ..Probes::default()
    }
}
