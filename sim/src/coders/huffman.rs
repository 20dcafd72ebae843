//! The Huffman cores on the bench.

use super::payloads::{Payloads, Random, dice, noise};
use super::prefix_code::{BUILD_BOUND, builder_probes, canonical_codes, codebook_probes, histogram_channel, pack};
use super::{Build, Facts, Family, Limit, Packet, lanes, timing};
use lzwsim_bench::Direction;
use lzwsim_bench::probes::{Channel, Corner, Probes, ViewGroup};
use lzwsim_formats::native::{Form, SHARED_TABLE};
use lzwsim_golden::bins::{self, Bins};
use lzwsim_golden::lzw::Dialect;
use lzwsim_golden::{Event, Guarded, Layout, Log, Model, Settings, models, slots};
use lzwsim_rtl::Top;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

pub(super) struct Huffman;

const LONGEST: u32 = 24;
/// The streams of a few codes that a decoder gets.
const SHORT_STREAMS: usize = 600;
const LONGEST_CODE: &str = "a code of 24 bits";

impl Family for Huffman {
    fn facts(&self) -> Facts {
        Facts {
            native: Form { number: 2, flags: SHARED_TABLE, has_slots: true },
            fixed_table_size: Some(256),
            has_dialects: false,
            has_strides: false,
            can_share_table: true,
            longest_input: u32::MAX.into(),
            limit: Limit::ChecksHeader,
        }
    }

    fn hardware(&self, &Build { direction, .. }: &Build, build: &lzwsim_rtl::Parameters) -> Option<Box<dyn Top>> {
        if direction == Direction::Encode {
            lzwsim_rtl::huffman::encoder(build)
        } else {
            lzwsim_rtl::huffman::decoder(build)
        }
    }

    /// One to count and one to encode, unless each lane keeps a copy of its slot.
    fn encoder_passes(&self, core: &Build) -> usize {
        if core.slots.is_none_or(|slots| slots.shares_table) { 2 } else { 1 }
    }

    fn model(&self, core: &Build, log: &mut Log) -> Box<dyn Model> {
        let model: Box<dyn Model> = match (core.direction, core.slots) {
            (Direction::Encode, None) => Box::new(models::HuffmanEncoder::default()),
            (Direction::Encode, Some(build)) => Box::new(slots::Encoder::huffman(build.lanes, build.shares_table, log)),
            (Direction::Decode, None) => Box::new(models::HuffmanDecoder::default()),
            (Direction::Decode, Some(build)) => {
                Box::new(slots::Decoder::new(build.lanes, log, |_| Box::new(models::HuffmanDecoder::default())))
            }
        };
        let core = *core;
        Box::new(Guarded::new(model, lanes::DRAIN, move |settings| core.broken_slot_rule(settings)))
    }

    fn own_clocks(&self) -> Option<String> {
        Some(super::manual::section(include_str!("../../../docs/huffman.md"), "Time"))
    }

    fn probes(&self, core: &Build) -> Probes {
        match (core.direction, core.slots) {
            (Direction::Encode, Some(build)) if build.shares_table => {
                lanes::on_lanes(&lane_probes(), &build, "lanes", 4).with(halving_builder_probes())
            }
            (Direction::Encode, _) => core.on_any_lanes(lane_probes().within("lane").with(halving_builder_probes()), 4),
            (Direction::Decode, _) => core.on_any_lanes(decoder_probes(), 4),
        }
    }

    fn scenarios(&self, mut usual: Settings) -> Vec<(&'static str, Vec<Settings>)> {
        // Random payloads are as long as a few string tables, and the deep trees bring large counts anyway.
        usual.dialect = Dialect::native(512, false, false);
        vec![
            ("linear", vec![usual]),
            ("a shared table", lanes::slot_settings(true)),
            ("a table for each slot", lanes::slot_settings(false)),
        ]
    }

    fn bins(&self, _settings: &Settings) -> Box<dyn Bins> {
        Box::new(bins::Huffman)
    }

    fn payloads(&self, _settings: &Settings, _layout: Layout, random: &mut Random) -> Payloads {
        let too_deep = bins::Huffman::with_counts(&bins::Huffman::deepest(LONGEST as usize + 1), &mut dice(random));
        let mut payloads: Payloads = vec![("a tree that is too deep".to_owned(), too_deep)];
        payloads.extend((2..12).map(|len| (format!("{len} bytes"), noise(len, 256, random))));
        for (symbols, bits) in [(256, 4), (255, 7), (129, 5), (60, 9), (17, 11)] {
            let counts = Vec::from_iter(
                (0..symbols).map(|_| 1 + (random.random_range(0..1 << bits) >> random.random_range(0..bits))),
            );
            payloads.push((format!("{symbols} uneven counts"), bins::Huffman::with_counts(&counts, &mut dice(random))));
        }
        payloads.push(("counts with no low bits".to_owned(), b"ab".repeat(1 << 16)));
        payloads.extend((0..8).map(|bit| ("a lone byte".to_owned(), vec![1 << bit; bit + 1])));
        payloads
    }

    /// The counts are the powers of two, so a lost bit of any of them changes the code.
    fn long_input(&self, usual: Settings, _random: &mut Random) -> Option<Packet> {
        let bytes = Vec::from_iter((0..=20).flat_map(|bit| vec![bit; 1 << bit]));
        Some(Packet::new("built-in: a long input", usual, bytes.into()))
    }

    fn bad_streams(&self, _settings: &Settings) -> Vec<(&'static str, Vec<u8>)> {
        // Nine bytes to come, and a table whose only code is 0. Then a one, and ones or zeros.
        let unused =
            |rest: u8| ("an unused code", [&[0, 0, 0, 9, 0x42][..], &[0; 31], &[2 | rest & 1], &[rest; 4]].concat());
        let mut streams = vec![unused(0xff), unused(0), ("no lone byte", vec![0, 0, 0, 9, 0x80])];
        let random = &mut Random::seed_from_u64(0);
        for level in 1..=LONGEST {
            // Each bit of the number of bytes has to count.
            for (name, missing) in [("a deep table", 0), ("a deep table, and too few codes", 1 << (level + 7))] {
                streams.push((name, stream_of(&bushy_lengths(level, random), missing, random)));
            }
            let mut lengths = bushy_lengths(level, random);
            let changed = lengths.iter().position(|&length| length == if level % 2 == 0 { level } else { 0 });
            lengths[changed.unwrap_or(0)] ^= level;
            streams.push(("a code too many or too few", stream_of(&lengths, 0, random)));
        }
        // Long codes wait for input, and leave gaps in the pipeline. So under stalls these end with it filled in every way.
        let mut lengths = Vec::from_iter((1..=LONGEST).chain([LONGEST]));
        lengths.resize(256, 0);
        let long = canonical_codes(&lengths).split_off(LONGEST as usize / 2);
        for count in (1..=8).cycle().take(SHORT_STREAMS) {
            let codes = (0..count).map(|_| long[random.random_range(0..long.len())]).collect();
            streams.push(("a few long codes", with_table(&lengths, codes, 0)));
        }
        streams.push(("half the codes", stream_of(&[&[2, 2][..], &[0; 254]].concat(), 0, random)));
        for extra in (1..8).map(|bit| 1 << bit).chain([254]) {
            let table = (0..256).map(|byte| if byte < 2 + extra { (33, 6) } else { (0, 1) });
            streams.push(("too many codes of one bit", pack([(0, 32), (0, 1)].into_iter().chain(table))));
        }
        streams.extend((LONGEST + 1..32).map(|length| ("a code too long", pack([(1, 32), (0, 1), (32 | length, 6)]))));
        streams
    }
}

/// The code length of each byte, for a code of every length in which most are near `level`.
fn bushy_lengths(level: u32, random: &mut Random) -> Vec<u32> {
    let mut lengths = Vec::from_iter((1..=LONGEST).chain([LONGEST]));
    for _ in lengths.len()..random.random_range(200..300).min(256) {
        let shorter = Vec::from_iter(
            (0..lengths.len()).filter(|&leaf| (level.saturating_sub(8)..level).contains(&lengths[leaf])),
        );
        let leaf = shorter.choose(random).copied().unwrap_or_else(|| random.random_range(0..lengths.len()));
        if lengths[leaf] < LONGEST {
            lengths[leaf] += 1;
            lengths.push(lengths[leaf]);
        }
    }
    lengths.resize(256, 0);
    lengths.shuffle(random);
    lengths
}

/// The first code of each length followed by 24 zeros, and the last followed by ones: the bits on each side of a bound.
fn edges(codes: &[(u32, u32)]) -> Vec<(u32, u32)> {
    let (zeros, ones) = (vec![codes[0]; LONGEST.div_ceil(codes[0].1) as usize], codes[codes.len() - 1]);
    let of_length = |same: &[(u32, u32)]| [&[same[0]], &zeros[..], &[same[same.len() - 1], ones]].concat();
    codes.chunk_by(|a, b| a.1 == b.1).flat_map(of_length).collect()
}

/// A stream with this table and each of its codes. Its header promises `missing` more.
fn stream_of(lengths: &[u32], missing: u32, random: &mut Random) -> Vec<u8> {
    let mut codes = canonical_codes(lengths);
    let edges = edges(&codes);
    codes.shuffle(random);
    codes.extend(edges);
    with_table(lengths, codes, missing)
}

/// The same with these codes.
fn with_table(lengths: &[u32], codes: Vec<(u32, u32)>, missing: u32) -> Vec<u8> {
    let table = lengths.iter().map(|&length| if length == 0 { (0, 1) } else { (32 | length, 6) });
    pack([(codes.len() as u32 + missing, 32), (0, 1)].into_iter().chain(table).chain(codes))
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
