//! The LZ78 cores on the bench.

use super::payloads::{Payloads, Random, noise};
use super::table::TableRow;
use super::{Build, Facts, Family, Limit, shell, strings, timing};
use lzwsim_bench::probes::{Channel, Corner, Probes, ViewGroup};
use lzwsim_bench::{Direction, Stored};
use lzwsim_formats::native::Form;
use lzwsim_golden::bins::{self, Bins};
use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::{Drain, Event, Guarded, Layout, Log, Model, Restart, Settings, models};
use lzwsim_rtl::Top;

pub(super) struct Lz78;

impl Family for Lz78 {
    fn facts(&self) -> Facts {
        Facts {
            native: Form { number: 1, flags: 0, has_slots: false },
            fixed_table_size: None,
            has_dialects: false,
            has_strides: false,
            can_share_table: false,
            longest_input: u64::MAX,
            limit: Limit::Absent,
        }
    }

    fn hardware(&self, &Build { direction, .. }: &Build, build: &lzwsim_rtl::Parameters) -> Option<Box<dyn Top>> {
        if direction == Direction::Encode { lzwsim_rtl::lz78::encoder(build) } else { lzwsim_rtl::lz78::decoder(build) }
    }

    fn model(&self, core: &Build, log: &mut Log) -> Box<dyn Model> {
        let (layout, code_bits) = (core.search.engine().parts().layout, core.code_bits);
        let (model, drain): (Box<dyn Model>, _) = match core.direction {
            Direction::Encode => {
                (Box::new(models::Lz78Encoder::new(layout, code_bits, log)), Drain::Beats { bytes: 1, more: 2 })
            }
            Direction::Decode => (Box::new(models::Lz78Decoder::new(code_bits)), Drain::Shell(1)),
        };
        Box::new(Guarded::new(model, drain, move |settings| {
            let is_legal = (2..=1 << code_bits).contains(&settings.dialect.table_size);
            (!is_legal).then_some("the table must have from two entries to the core's capacity")
        }))
    }

    fn probes(&self, core: &Build) -> Probes {
        if core.direction == Direction::Encode {
            let mut probes = strings::encoder_probes(
                core,
                &[".emits_code", ".index", ".lookup.symbol'c", ".emitted'h", "model.code.value'h"],
            );
            probes.corners.extend(strings::width_steps("sequencer", "emits_code", 8..=8 + core.code_bits));
            probes.corners.push(Corner::value(
                "input that ends inside a match",
                "sequencer.emits_code",
                "sequencer.lookup.busy",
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
                Channel::codes(Event::Code, "expander", "consumes", "code", "code_width"),
                Channel::new(Event::Visit, "visit", "expander.entries", "read_enable", &[("address", "read_address")]),
                Channel::writes(Event::WritePrefix, "write_entry", "expander.entries"),
            ],
            timing: timing::of_strings(),
            activity: Some("expander.activity".to_owned()),
            reads: vec!["expander.entries.read_enable".to_owned()],
            writes: vec!["expander.entries.write_enable".to_owned()],
            resets: vec!["expander.resets_table".to_owned()],
            view: vec![ViewGroup::new("Expander", "expander", &view), strings::reversal_view()],
            corners: [
                strings::width_steps("expander", "reader_take", 8..=8 + core.code_bits),
                strings::table_resets("expander.resets_table"),
                shell::errors(&[shell::UNDEFINED_CODE]),
                strings::reversal_corners(core, "expander.numbering.last_entry", 2),
            ]
            .concat(),
            progress_bound: strings::progress_bound(core),
            ..Probes::default()
        }
    }

    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        &[
            ("sequencer.prefix", "sequencer.lookup.prefix"),
            ("sequencer.symbol", "sequencer.lookup.symbol"),
            ("hash.epoch", "hash.epochs.epoch"),
            ("hash.sweeping", "hash.epochs.sweeping"),
            ("hash.swept", "hash.epochs.swept"),
        ]
    }

    fn code_line(&self, code: u64) -> String {
        format!("{},{}\n", code >> 8, code & 0xff)
    }

    fn table(&self, core: &Build, _settings: &Settings, stored: &Stored) -> Vec<TableRow> {
        let mut rows = match core.direction {
            Direction::Encode => strings::encoder_table(core, 1, stored),
            Direction::Decode => {
                let entry = |index| (index, stored.ram("expander.entries", index));
                let entries = (1..stored.register("expander.numbering.free")).map(entry);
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

    fn legal_settings(&self, core: &Build) -> Vec<String> {
        vec![format!("`cfg_table_size` is from 2 to {}.", 1 << core.code_bits)]
    }

    fn scenarios(&self, _usual: Settings) -> Vec<(&'static str, Vec<Settings>)> {
        let of = |sizes: &[u32]| sizes.iter().map(|&size| Dialect::native(size, false, false).into()).collect();
        vec![("512 entries", of(&[512])), ("other sizes", of(&[777, 2046, 4096]))]
    }

    fn odd_settings(&self, core: &Build, good: &Settings, _random: &mut Random) -> Vec<Settings> {
        let too_large = (core.code_bits + 1..21).map(|bit| (1 << bit) + 4);
        let sizes = [0, 1, 2, 3, 1 << core.code_bits, (1 << core.code_bits) + 1].into_iter().chain(too_large);
        sizes.map(|size| with_table_size(*good, size)).collect()
    }

    fn tiny_settings(&self) -> Vec<(u32, Vec<Settings>)> {
        let of = |size| vec![with_table_size(Dialect::native(512, false, false).into(), size)];
        vec![(1, of(6)), (2, of(5))]
    }

    fn bins(&self, settings: &Settings) -> Box<dyn Bins> {
        Box::new(bins::Lz78(settings.dialect.table_size))
    }

    fn payloads(&self, Settings { dialect, .. }: &Settings, layout: Layout, random: &mut Random) -> Payloads {
        let edges = edges(dialect.table_size.min(1 << 14) as usize, random);
        [edges, strings::search_edges(dialect, Restart::Empty, layout, random)].concat()
    }
}

fn with_table_size(mut settings: Settings, size: u32) -> Settings {
    settings.dialect.table_size = size;
    settings
}

/// Packets that end inside a match and outside one, early on and as the table fills.
fn edges(table_size: usize, random: &mut Random) -> Payloads {
    let mut payloads: Payloads = (2..9).map(|len| (format!("{len} bytes"), noise(len, 2, random))).collect();
    payloads.extend((1..9).map(|part| (format!("{part} eighths full"), noise(part * table_size * 5 / 8, 4, random))));
    payloads
}
