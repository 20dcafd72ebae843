//! The Huffman cores on the bench.

use super::payloads::{Payloads, Random, noise};
use super::prefix_code::{BUILD_BOUND, builder_probes, codebook_probes, histogram_channel};
use super::{CoreSpec, Engine, Facts, Family, Limit, lanes, timing};
use lzwsim_bench::Direction;
use lzwsim_bench::probes::{Channel, Corner, Probes, ViewGroup};
use lzwsim_formats::native::{Form, SHARED_TABLE};
use lzwsim_golden::{Event, Guarded, Log, Model, Settings, huffman, slots};
use lzwsim_rtl::{Build, Core};

pub(super) struct Huffman;

const LONGEST_CODE: &str = "a code of 24 bits";

impl Family for Huffman {
    fn facts(&self) -> Facts {
        Facts {
            native: Form { number: 2, flags: SHARED_TABLE, has_slots: true },
            fixed_table_size: Some(256),
            has_dialects: false,
            can_share_table: true,
            longest_input: u32::MAX.into(),
            limit: Limit::ChecksHeader,
        }
    }

    fn hardware(&self, direction: Direction, build: &Build) -> Option<Box<dyn Core>> {
        if direction == Direction::Encode {
            lzwsim_rtl::huffman::encoder(build)
        } else {
            lzwsim_rtl::huffman::decoder(build)
        }
    }

    /// One to count and one to encode, unless each lane keeps a copy of its slot.
    fn encoder_passes(&self, core: &CoreSpec) -> usize {
        if core.slots.is_none_or(|slots| slots.shares_table) { 2 } else { 1 }
    }

    fn model(&self, core: &CoreSpec, log: &mut Log) -> Box<dyn Model> {
        let model: Box<dyn Model> = match (core.direction, core.slots) {
            (Direction::Encode, None) => Box::new(huffman::Encoder::default()),
            (Direction::Encode, Some(build)) => Box::new(slots::Encoder::huffman(build.lanes, build.shares_table, log)),
            (Direction::Decode, None) => Box::new(huffman::Decoder::default()),
            (Direction::Decode, Some(build)) => {
                Box::new(slots::Decoder::new(build.lanes, log, |_| Box::new(huffman::Decoder::default())))
            }
        };
        let core = *core;
        Box::new(Guarded::new(model, lanes::DRAIN, move |settings| core.broken_slot_rule(settings)))
    }

    fn probes(&self, core: &CoreSpec) -> Probes {
        match (core.direction, core.slots) {
            (Direction::Encode, Some(build)) if build.shares_table => {
                lanes::on_lanes(&lane_probes(), &build, "lanes", 4).with(halving_builder_probes())
            }
            (Direction::Encode, _) => core.on_any_lanes(lane_probes().within("lane").with(halving_builder_probes()), 4),
            (Direction::Decode, _) => core.on_any_lanes(decoder_probes(), 4),
        }
    }

    fn scenarios(&self, usual: Settings) -> Vec<(&'static str, Vec<Settings>)> {
        vec![
            ("linear", vec![usual]),
            ("a shared table", lanes::slot_settings(true)),
            ("a table for each slot", lanes::slot_settings(false)),
        ]
    }

    /// Fibonacci counts give the deepest trees: 25 symbols reach 24 bits, and 26 would pass them.
    fn payloads(&self, _settings: &Settings, _engine: Engine, random: &mut Random) -> Payloads {
        let fibonacci = |symbols: usize| {
            let counts = std::iter::successors(Some((1, 2)), |&(a, b)| Some((b, a + b))).map(|(a, _)| a);
            let counts = [1].into_iter().chain(counts).take(symbols);
            (0..).step_by(9).zip(counts).flat_map(|(symbol, count)| std::iter::repeat_n(symbol, count)).collect()
        };
        let mut payloads: Payloads =
            [8, 25, 26].map(|symbols| (format!("{symbols} Fibonacci counts"), fibonacci(symbols))).into();
        payloads.push(("equal counts".to_owned(), (0..=255).collect()));
        payloads.extend((2..12).map(|len| (format!("{len} bytes"), noise(len, 256, random))));
        payloads
    }

    fn bad_streams(&self, _settings: &Settings) -> Vec<(&'static str, Vec<u8>)> {
        // Nine bytes to come, and a table whose only code is 0. Then ones.
        let unused = [&[0, 0, 0, 9, 0x42][..], &[0; 31], &[3], &[0xff; 4]].concat();
        vec![("an unused code", unused), ("no lone byte", vec![0, 0, 0, 9, 0x80])]
    }
}

/// Relative to the lane.
fn lane_probes() -> Probes {
    let view = [
        "sequencer.state",
        "header_writer.state",
        "sequencer.activity",
        "histogram.adds",
        "histogram.symbol'c",
        "emits_code",
        "egress.code_value'h",
        "model.code.value'h",
        "egress.code_width",
    ];
    Probes {
        channels: vec![
            Channel::codes(Event::Code, "", "emits_code", "egress.code_value", "egress.code_width"),
            histogram_channel(),
            Channel::writes(Event::WriteCode, "write_code", "code_table.codes"),
        ],
        activity: Some("sequencer.activity".to_owned()),
        reads: vec!["histogram.counts.read_enable".to_owned(), "code_table.codes.read_enable".to_owned()],
        writes: vec!["histogram.counts.write_enable".to_owned(), "code_table.codes.write_enable".to_owned()],
        corners: vec![
            Corner::value(LONGEST_CODE, "emits_code", "egress.code_width", 24),
            Corner::value("a lone symbol", "assigns", "assigned_is_lone", 1),
        ],
        view: vec![ViewGroup::new("Counting and encoding", "", &view)],
        timing: timing::of_packets(),
        progress_bound: BUILD_BOUND,
        ..Probes::default()
    }
}

/// Only an alphabet of bytes is large enough for a code to be too long.
fn halving_builder_probes() -> Probes {
    let halved = Corner::value("counts halved to shorten a code", "builder.assigned_valid", "builder.halvings", 1);
    Probes { corners: vec![halved], ..builder_probes() }
}

fn decoder_probes() -> Probes {
    let view = [
        "header_parser.state",
        ".state",
        "activity",
        ".remaining",
        ".book_takes",
        ".book_code'h",
        "model.code.value'h",
        ".book_length",
        ".book_has_symbol",
        ".book_symbol'c",
    ];
    codebook_probes().with(Probes {
        channels: vec![Channel::codes(Event::Code, "parser", "book_takes", "book_code", "book_length")],
        corners: vec![Corner::value(LONGEST_CODE, "parser.book_takes", "parser.book_length", 24)],
        view: vec![ViewGroup::new("Codes", "parser", &view)],
        ..Probes::default()
    })
}
