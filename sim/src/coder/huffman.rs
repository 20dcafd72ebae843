//! The Huffman cores on the bench.

use super::{Channel, CoreSpec, Cores, Corner, Direction, Probes, ViewGroup, corners};
use lzwsim_golden::{Event, Log, Model, huffman, slots};

pub(super) struct Huffman;

/// Sorting 256 counts of 32 bits, and merging them again for each halving.
pub(super) const BUILD_BOUND: u64 = 40_000;

const LONGEST_CODE: &str = "a code of 24 bits";

impl Cores for Huffman {
    fn model(&self, core: &CoreSpec, log: &mut Log) -> Box<dyn Model> {
        match (core.direction, core.slots) {
            (Direction::Encode, None) => Box::new(huffman::Encoder::default()),
            (Direction::Encode, Some(build)) => Box::new(slots::Encoder::huffman(build.lanes, build.shares_table, log)),
            (Direction::Decode, None) => Box::new(huffman::Decoder::default()),
            (Direction::Decode, Some(build)) => {
                Box::new(slots::Decoder::new(build.lanes, log, |_| Box::new(huffman::Decoder::default())))
            }
        }
    }

    fn probes(&self, core: &CoreSpec) -> Probes {
        match (core.direction, core.slots) {
            (Direction::Encode, Some(build)) if build.shares_table => {
                scribe_probes().on_lanes(&build, "scribes", 4).with(halving_builder_probes())
            }
            (Direction::Encode, _) => {
                core.on_any_lanes(scribe_probes().within("scribe").with(halving_builder_probes()), 4)
            }
            (Direction::Decode, _) => core.on_any_lanes(decoder_probes(), 4),
        }
    }
}

/// Relative to the scribe.
fn scribe_probes() -> Probes {
    let view = [
        "state",
        "activity",
        "tally.adds",
        "tally.symbol'c",
        "emits_code",
        "egress.code_value'h",
        "model.code.value'h",
        "egress.code_width",
    ];
    Probes {
        channels: vec![
            Channel::new(
                Event::Code,
                "code",
                "",
                "emits_code",
                &[("value", "egress.code_value"), ("width", "egress.code_width")],
            ),
            tally_channel(),
            Channel::writes(Event::WriteCode, "write_code", "codes"),
        ],
        activity: Some("activity".to_owned()),
        reads: vec!["tally.counts.read_enable".to_owned(), "codes.read_enable".to_owned()],
        writes: vec!["tally.counts.write_enable".to_owned(), "codes.write_enable".to_owned()],
        corners: vec![
            Corner::value(LONGEST_CODE, "emits_code", "egress.code_width", 24),
            Corner::value("a lone symbol", "assigns", "assigned_is_lone", 1),
        ],
        view: vec![ViewGroup::new("Counting and encoding", "", &view)],
        progress_bound: BUILD_BOUND,
        ..Probes::default()
    }
}

pub(super) fn tally_channel() -> Channel {
    Channel::new(Event::WriteCount(0), "count", "tally", "adding", &[("symbol", "at"), ("count", "counts.write_data")])
}

pub(super) fn builder_probes() -> Probes {
    let view = [
        ".state",
        ".weights.write_data",
        "model.merge.data",
        ".assigned_valid",
        ".assigned_symbol",
        ".assigned_length",
        ".assigned_code'h",
    ];
    Probes {
        channels: vec![Channel::writes(Event::Merge, "merge", "builder.weights")],
        view: vec![ViewGroup::new("Building the code", "builder", &view)],
        ..Probes::default()
    }
}

/// Only an alphabet of bytes is large enough for a code to be too long.
fn halving_builder_probes() -> Probes {
    let halved = Corner::value("counts halved to shorten a code", "builder.assigned_valid", "builder.halvings", 1);
    Probes { corners: vec![halved], ..builder_probes() }
}

/// What a decoder's codebook does with a table.
pub(super) fn codebook_probes() -> Probes {
    Probes {
        channels: vec![
            Channel::writes(Event::WriteLength, "write_length", "codebook.canon.lengths"),
            Channel::writes(Event::WriteSymbol, "write_symbol", "codebook.symbols"),
        ],
        activity: Some("parser.activity".to_owned()),
        reads: vec!["codebook.symbols.read_enable".to_owned()],
        writes: vec!["codebook.symbols.write_enable".to_owned()],
        corners: corners::errors(&[corners::UNDEFINED_CODE, corners::TOO_FEW_BYTES, corners::BAD_HEADER]),
        progress_bound: BUILD_BOUND,
        ..Probes::default()
    }
}

fn decoder_probes() -> Probes {
    let view = [
        ".state",
        ".activity",
        ".remaining",
        ".book_takes",
        ".book_code'h",
        "model.code.value'h",
        ".book_length",
        ".book_has_symbol",
        ".book_symbol'c",
    ];
    codebook_probes().with(Probes {
        channels: vec![Channel::new(
            Event::Code,
            "code",
            "parser",
            "book_takes",
            &[("value", "book_code"), ("width", "book_length")],
        )],
        corners: vec![Corner::value(LONGEST_CODE, "parser.book_takes", "parser.book_length", 24)],
        view: vec![ViewGroup::new("Codes", "parser", &view)],
        ..Probes::default()
    })
}
