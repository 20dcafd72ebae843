//! The LZ78 cores on the bench.

use super::{Channel, CoreSpec, Cores, Corner, Direction, Probes, TableRow, ViewGroup, Words, corners};
use lzwsim_golden::{Event, Log, Model, Settings, lz78};

pub(super) struct Lz78;

impl Cores for Lz78 {
    fn model(&self, core: &CoreSpec, log: &mut Log) -> Box<dyn Model> {
        match core.direction {
            Direction::Encode => Box::new(lz78::Encoder::new(core.hardware.engine.layout(), core.code_bits, log)),
            Direction::Decode => Box::new(lz78::Decoder::default()),
        }
    }

    fn probes(&self, core: &CoreSpec) -> Probes {
        if core.direction == Direction::Encode {
            let mut probes = core.searching_encoder_probes(&[
                ".emits_code",
                ".index",
                ".symbol'c",
                ".emitted'h",
                "model.code.value'h",
            ]);
            probes.corners.extend(corners::width_steps("sequencer", "emits_code", 8..=8 + core.code_bits));
            probes.corners.push(Corner::value(
                "input that ends inside a match",
                "sequencer.emits_code",
                "sequencer.busy",
                0,
            ));
            return probes;
        }
        let view = [
            ".activity",
            ".consumes",
            ".code'h",
            "model.code.value'h",
            ".code_width",
            ".entry",
            ".push",
            ".parent",
            ".symbol'c",
        ];
        Probes {
            channels: vec![
                Channel::new(
                    Event::Code,
                    "code",
                    "expander",
                    "consumes",
                    &[("value", "code"), ("width", "code_width")],
                ),
                Channel::new(Event::Visit, "visit", "expander.entries", "read_enable", &[("address", "read_address")]),
                Channel::writes(Event::WritePrefix, "write_entry", "expander.entries"),
            ],
            activity: Some("expander.activity".to_owned()),
            reads: vec!["expander.entries.read_enable".to_owned()],
            writes: vec!["expander.entries.write_enable".to_owned()],
            resets: vec!["expander.resets_table".to_owned()],
            view: vec![ViewGroup::new("Expander", "expander", &view), ViewGroup::reversal()],
            corners: [
                corners::width_steps("expander", "reader_take", 8..=8 + core.code_bits),
                corners::table_resets("expander.resets_table"),
                corners::errors(&[corners::UNDEFINED_CODE]),
                core.reversal_corners("expander.numbering.last_entry", 2),
            ]
            .concat(),
            progress_bound: core.string_table_bound(),
            ..Probes::default()
        }
    }

    fn code_line(&self, code: u64) -> String {
        format!("{},{}\n", code >> 8, code & 0xff)
    }

    fn table(&self, core: &CoreSpec, _settings: &Settings, words: &Words) -> Vec<TableRow> {
        let mut rows = match core.direction {
            Direction::Encode => core.hardware.engine.table(1, core.code_bits, words),
            Direction::Decode => {
                let entry = |index| (index, words.ram("expander.entries", index));
                let entries = (1..words.register("expander.numbering.free")).map(entry);
                [TableRow::root(0)]
                    .into_iter()
                    .chain(entries.map(|(index, code)| TableRow::entry(index, code >> 8, code & 0xff)))
                    .collect()
            }
        };
        // Index 0 is the empty string.
        rows[0].symbol = None;
        rows
    }
}
