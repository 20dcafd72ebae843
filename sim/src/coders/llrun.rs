//! The LLRUN cores on the bench. Their codes are the values, 1 to 16.

use super::payloads::{Payloads, Random, noise};
use super::prefix_code::{BUILD_BOUND, builder_probes, codebook_probes, histogram_channel, pack};
use super::{Build, Facts, Family, Limit, Packet, timing};
use lzwsim_bench::Direction;
use lzwsim_bench::probes::{Channel, Corner, Probes, ViewGroup, Waiver};
use lzwsim_formats::native::Form;
use lzwsim_golden::bins::{self, Bins};
use lzwsim_golden::{Event, Layout, Log, Model, Settings, models};
use lzwsim_rtl::Top;
use rand::{Rng, SeedableRng};

pub(super) struct Llrun;

impl Family for Llrun {
    fn facts(&self) -> Facts {
        Facts {
            native: Form { number: 3, flags: 0, has_slots: false },
            fixed_table_size: Some(5),
            has_dialects: false,
            has_strides: false,
            can_share_table: false,
            longest_input: u64::from(u32::MAX) / 8,
            limit: Limit::Absent,
        }
    }

    fn hardware(&self, &Build { direction, .. }: &Build, build: &lzwsim_rtl::Parameters) -> Option<Box<dyn Top>> {
        if direction == Direction::Encode {
            lzwsim_rtl::llrun::encoder(build)
        } else {
            lzwsim_rtl::llrun::decoder(build)
        }
    }

    fn encoder_passes(&self, _core: &Build) -> usize {
        2
    }

    fn model(&self, core: &Build, _log: &mut Log) -> Box<dyn Model> {
        match core.direction {
            Direction::Encode => Box::new(models::LlrunEncoder::default()),
            Direction::Decode => Box::new(models::LlrunDecoder::default()),
        }
    }

    fn own_clocks(&self) -> Option<String> {
        Some(super::manual::section(include_str!("../../../docs/llrun.md"), "Time"))
    }

    fn probes(&self, core: &Build) -> Probes {
        match core.direction {
            Direction::Encode => encoder_probes().with(builder_probes()),
            Direction::Decode => codebook_probes().with(decoder_probes()),
        }
    }

    fn scenarios(&self, usual: Settings) -> Vec<(&'static str, Vec<Settings>)> {
        vec![("bitmaps", vec![usual])]
    }

    fn bins(&self, _settings: &Settings) -> Box<dyn Bins> {
        Box::new(bins::Llrun)
    }

    fn payloads(&self, _settings: &Settings, _layout: Layout, random: &mut Random) -> Payloads {
        let mut payloads: Payloads = vec![
            ("a lone class".to_owned(), vec![0x80; 40]),
            ("each octet raised".to_owned(), (0..8).map(|bit| 0x80 >> bit).collect()),
            ("all ones".to_owned(), vec![0xff; 40]),
        ];
        for density in [0.001, 0.02, 0.2] {
            let octet = |_| (0..8).fold(0, |octet, _| octet << 1 | u8::from(random.random_bool(density)));
            payloads.push((format!("density {density}"), (0..2000).map(octet).collect()));
        }
        // The sorter makes a pass for each bit of the largest count.
        payloads
            .extend((2..13).map(|bit| (format!("a count of 2^{bit}"), [vec![0x80; 1 << bit], vec![0x7f]].concat())));
        payloads.push(("large counts in every class".to_owned(), [0xff, 0x00, 0x01].repeat(1 << 14)));
        payloads.push(("a count with no low bits".to_owned(), vec![0x80; 1 << 16]));
        // A few octets, some much rarer than others, give the classes codes of every shape.
        for _ in 0..40 {
            let octets = [(); 5].map(|()| random.random::<u8>() & random.random::<u8>() & random.random::<u8>());
            let bytes =
                (0..random.random_range(2..60)).map(|_| octets[random.random_range(1..32_u32).ilog2() as usize]);
            payloads.push(("uneven classes".to_owned(), bytes.collect()));
        }
        payloads
    }

    /// Every class gets a count in the hundreds of thousands, or millions.
    fn long_input(&self, usual: Settings, _random: &mut Random) -> Option<Packet> {
        let pieces = [(0xff, 300_000), (0x55, 350_000), (0x11, 450_000), (0x80, 1_100_000), (0, 2_100_000)];
        let bytes: Vec<u8> = pieces.into_iter().flat_map(|(octet, count)| vec![octet; count]).collect();
        Some(Packet::new("built-in: a long input", usual, bytes.into()))
    }

    fn bad_streams(&self, _settings: &Settings) -> Vec<(&'static str, Vec<u8>)> {
        let random = &mut Random::seed_from_u64(0);
        let mut stream = |octets: u32, values: u32, lengths: [u32; 5]| {
            let header = [(octets, 32), (values, 32)].into_iter().chain(lengths.map(|length| (length, 3)));
            pack(header.chain(noise(16, 256, random).into_iter().map(|byte| (byte.into(), 8))))
        };
        let mut streams = vec![("five codes of one bit", stream(1, 1, [1; 5]))];
        streams.push(("an unused code in the last bit", pack([(1, 32), (1, 32), (1, 15), (1, 1)])));
        streams.push(("half the codes", stream(9, 9, [2, 0, 2, 0, 0])));
        streams.push(("half the codes", stream(9, 9, [3, 3, 3, 4, 4])));
        streams.extend(tables().map(|lengths| ("random bits after a table", stream(40, 16, lengths))));
        for length in 1..8 {
            streams.push(("a code too many", stream(9, 9, [1, 2, length, 3, 3])));
            streams.push(("a lone code", stream(9, 9, [0, 0, 0, length, 0])));
        }
        // Each bit of the two counts has to count.
        for distant in (2..32).map(|bit| (1 << bit) + 2) {
            streams.push(("many octets", stream(distant, 16, [2, 2, 2, 3, 3])));
            streams.push(("many values", stream(40, distant, [3, 3, 2, 2, 2])));
        }
        streams
    }
}

/// The lengths of every prefix code for the five classes.
fn tables() -> impl Iterator<Item = [u32; 5]> {
    let all = (0..5_u32.pow(5)).map(|number| [0, 1, 2, 3, 4].map(|class| number / 5_u32.pow(class) % 5));
    all.filter(|lengths| lengths.iter().map(|length| (16 >> length) % 16).sum::<u32>() == 16)
}

const NEVER_TOO_LONG: &str = "five classes never need a code that is too long";

fn values_of_each_class(when: &str, value: &str) -> Vec<Corner> {
    let corner = |class: u32| {
        Corner::new(&format!("a value of class {class}"), when, [value], move |[value]| value >> class == 1)
    };
    (0..5).map(corner).collect()
}

fn encoder_probes() -> Probes {
    let values = [".up_tdata'h", ".lists", ".value", "model.value.value", ".item_class"];
    let writer = [".state", ".activity", ".zeros", ".emits_code", ".code_value'h", ".code_width", "model.code.width"];
    Probes {
        channels: vec![
            Channel::new(Event::Value, "value", "bit_scanner", "lists", &[("value", "value")]),
            Channel::codes(Event::Code, "", "writer.emits_code", "bit_scanner.value", "writer.code_width"),
            Channel::new(
                Event::WriteLength,
                "write_length",
                "header_writer",
                "assigns",
                &[("class", "assigned_symbol"), ("length", "assigned_length")],
            ),
            histogram_channel(),
        ],
        activity: Some("writer.activity".to_owned()),
        reads: vec!["histogram.counts.read_enable".to_owned()],
        writes: vec!["histogram.counts.write_enable".to_owned()],
        corners: values_of_each_class("bit_scanner.lists", "bit_scanner.value"),
        view: vec![ViewGroup::new("Values", "bit_scanner", &values), ViewGroup::new("Writing", "writer", &writer)],
        waivers: vec![
            Waiver { block: "builder", covers: |from, to| (from, to) == ("Lengths", "Sort"), reason: NEVER_TOO_LONG },
            Waiver { block: "tree", covers: |from, to| (from, to) == ("SetDepth", "Idle"), reason: NEVER_TOO_LONG },
            Waiver {
                block: "writer",
                covers: |from, to| (from, to) == ("Tail", "Encode"),
                reason: "no value follows the tail of zeros",
            },
        ],
        timing: timing::of_packets(),
        progress_bound: BUILD_BOUND,
        ..Probes::default()
    }
}

fn decoder_probes() -> Probes {
    let view = [
        "header_parser.state",
        ".state",
        "activity",
        ".octets",
        ".values",
        ".has_value",
        ".new_value",
        "model.code.value",
        ".assembler.octet'h",
    ];
    Probes {
        channels: vec![
            Channel::new(
                Event::Class,
                "class",
                "parser",
                "book_takes",
                &[("code", "book_code"), ("length", "book_length")],
            ),
            Channel::codes(Event::Code, "parser", "has_value", "new_value", "value_width"),
        ],
        corners: values_of_each_class("parser.has_value", "parser.new_value"),
        view: vec![ViewGroup::new("Values", "parser", &view)],
        ..Probes::default()
    }
}
