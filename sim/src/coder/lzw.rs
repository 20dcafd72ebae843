//! The LZW cores on the bench.

use super::{Channel, CoreSpec, Cores, Direction, Hardware, Probes, TableRow, ViewGroup, Words};
use lzwsim_golden::{Event, Log, Model, Settings, lzw, slots};

pub(super) struct Lzw;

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
            Direction::Encode => {
                core.on_any_lanes(core.searching_encoder_probes(&[".emits_code", ".emitted", "model.code.value"]), 512)
            }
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
        progress_bound: core.string_table_bound(),
        ..Probes::default()
    }
}
