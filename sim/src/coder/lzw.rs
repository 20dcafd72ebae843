//! The LZW cores on the bench.

use super::{Channel, CoreSpec, Cores, Direction, Probes, TableRow, ViewGroup, Words};
use lzwsim_golden::{Event, Log, Model, Settings, lzw};
use lzwsim_rtl::Core;

pub(super) struct Lzw;

impl Cores for Lzw {
    fn block(&self, core: &CoreSpec) -> Option<Box<dyn Core>> {
        match core.direction {
            Direction::Encode => lzwsim_rtl::lzw_encoder(&core.encoder_build()),
            Direction::Decode => lzwsim_rtl::lzw_decoder(core.code_bits),
        }
    }

    fn model(&self, core: &CoreSpec, log: &mut Log) -> Box<dyn Model> {
        match core.direction {
            Direction::Encode => Box::new(lzw::Encoder::new(
                core.hardware.engine.layout(),
                core.code_bits,
                core.hardware.adaptive_clear,
                log,
            )),
            Direction::Decode => Box::new(lzw::Decoder::default()),
        }
    }

    fn probes(&self, core: &CoreSpec) -> Probes {
        let probes = match core.direction {
            Direction::Encode => encoder_probes(core),
            Direction::Decode => decoder_probes(),
        };
        // One search, or one string, can pass through every entry; a table reset may come on top.
        Probes { progress_bound: (2 << core.code_bits) + 1024, ..probes }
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
    let retired = [
        ("prefix", "prefix"),
        ("symbol", "symbol"),
        ("next_code", "numbering.next_code"),
        ("width", "numbering.width"),
        ("hit", "table_hit"),
    ];
    let code = [("value", "emitted"), ("width", "numbering.width")];
    let search = core.hardware.engine.probes();
    let sequencer = ViewGroup::new(
        "Sequencer",
        "sequencer",
        &[
            ".state",
            ".activity",
            ".retires",
            ".table_hit",
            ".prefix",
            "model.retire.prefix",
            ".symbol'c",
            "model.retire.symbol'c",
            ".numbering.next_code",
        ],
    );
    let codes = [".emits_code", ".emitted", "model.code.value", ".numbering.width", "egress.packer.fill"];
    Probes {
        channels: [
            Channel::new(Event::Retire, "retire", "sequencer", "retires", &retired),
            Channel::new(Event::Code, "code", "sequencer", "emits_code", &code),
        ]
        .into_iter()
        .chain(search.channels)
        .collect(),
        activity: Some("sequencer.activity".to_owned()),
        resets: vec!["sequencer.resets_table".to_owned()],
        view: [vec![sequencer], search.view, vec![ViewGroup::new("Codes", "sequencer", &codes)]].concat(),
        ..search
    }
}

fn decoder_probes() -> Probes {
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
            ViewGroup::new("Reversal", "reverser", &[".top", ".floor", ".cursor", ".down_tvalid", ".down_tdata'c"]),
        ],
        progress_bound: 0,
    }
}
