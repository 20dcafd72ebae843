//! The LZW cores on the bench.

mod dialects;
mod link;
mod stride;

use super::payloads::{Payloads, Random, no_repeats, noise};
use super::table::TableRow;
use super::{Build, Facts, Family, Limit, Packet, lanes, shell, strings, timing};
use lzwsim_bench::probes::{Channel, Corner, Probes, ViewGroup, Waiver};
use lzwsim_bench::{Direction, Stored};
use lzwsim_formats::native::{FIXED_WIDTH, FREEZE, Form};
use lzwsim_golden::bins::{self, Bins};
use lzwsim_golden::lzw::{ClearRule, Dialect};
use lzwsim_golden::timing::LZW_CLOSE;
use lzwsim_golden::{Drain, Event, Guarded, Layout, Log, Model, Restart, Settings, models, slots};
use lzwsim_rtl::Top;

pub(super) struct Lzw;

const USED_AT_ONCE: &str = "a code used as soon as it is defined";

const ALIASES: &[(&str, &str)] = &[
    ("sequencer.state", "sequencer.control.state"),
    ("sequencer.started", "sequencer.control.started"),
    ("sequencer.finished", "sequencer.control.finished"),
    ("sequencer.prefix", "sequencer.lookup.prefix"),
    ("sequencer.symbol", "sequencer.lookup.symbol"),
    ("sequencer.busy", "sequencer.lookup.busy"),
    ("sequencer.was_hit", "sequencer.lookup.was_hit"),
    ("sequencer.input_ended", "sequencer.lookup.input_ended"),
    ("sequencer.head", "sequencer.lookup.head"),
    ("sequencer.has_symbol", "sequencer.lookup.has_symbol"),
    ("sequencer.retires", "sequencer.lookup.retires"),
    ("sequencer.must_widen", "sequencer.pending.must_widen"),
    ("sequencer.must_clear", "sequencer.pending.must_clear"),
    ("sequencer.must_judge", "sequencer.pending.must_judge"),
    ("sequencer.is_libtiff", "sequencer.pending.is_libtiff"),
    ("sequencer.clears_next", "sequencer.pending.clears_next"),
    ("sequencer.judges_next", "sequencer.pending.judges_next"),
    ("sequencer.settles_next", "sequencer.pending.settles_next"),
    ("sequencer.out_valid", "sequencer.outgoing.out_valid"),
    ("sequencer.out_code", "sequencer.outgoing.out_code"),
    ("sequencer.out_width", "sequencer.outgoing.out_width"),
    ("sequencer.out_last", "sequencer.outgoing.out_last"),
    ("sequencer.has_room", "sequencer.outgoing.has_room"),
    ("sequencer.pads", "sequencer.emitter.pads"),
    ("tree.sweeper.next_code", "tree.port_next_code"),
    ("tree.sweeper.address", "tree.port_next_code"),
    ("tree.sweeper.clearing", "tree.port_clearing"),
    ("tree.sweeper.sweeping", "tree.sweeper.stale"),
    ("tree.sweeper.root", "tree.sweeper.roots.root"),
    ("hash.epoch", "hash.epochs.epoch"),
    ("hash.sweeping", "hash.epochs.sweeping"),
    ("hash.swept", "hash.epochs.swept"),
    ("parser.code", "parser.fetcher.code"),
    ("parser.holding", "parser.fetcher.holding"),
    ("parser.fetches", "parser.fetcher.fetches"),
    ("parser.skips", "parser.fetcher.skips"),
];

impl Family for Lzw {
    fn facts(&self) -> Facts {
        Facts {
            native: Form { number: 0, flags: FREEZE | FIXED_WIDTH, has_slots: true },
            fixed_table_size: None,
            has_dialects: true,
            has_strides: true,
            can_share_table: false,
            longest_input: u64::MAX,
            limit: Limit::CutsOutput,
        }
    }

    fn hardware(&self, core: &Build, build: &lzwsim_rtl::Parameters) -> Option<Box<dyn Top>> {
        match core.direction {
            Direction::Encode => lzwsim_rtl::lzw::encoder(build),
            Direction::Decode => lzwsim_rtl::lzw::decoder(build),
        }
    }

    fn model(&self, core: &Build, log: &mut Log) -> Box<dyn Model> {
        if let Some(link) = core.link {
            return link::model(core, link, log);
        }
        let core = *core;
        let plain = |log: &mut Log| -> Box<dyn Model> {
            match core.direction {
                Direction::Encode => {
                    let model = models::LzwEncoder::new(core.layout(), core.code_bits, core.has_monitor, log);
                    Box::new(model.ending_with_clear(core.joins_slots()))
                }
                Direction::Decode => Box::new(models::LzwDecoder::new(core.code_bits, core.stride)),
            }
        };
        let guarded = |log: &mut Log| -> Box<dyn Model> {
            let (model, drain): (Box<dyn Model>, _) = match (core.direction, core.slots) {
                (Direction::Encode, None) => (
                    plain(log),
                    Drain::Beats { bytes: core.stride.into(), more: LZW_CLOSE + u64::from(core.stride > 1) },
                ),
                (Direction::Decode, None) => (plain(log), Drain::Shell(2)),
                (Direction::Encode, Some(build)) => {
                    (Box::new(slots::Encoder::new(build.lanes, log, plain)), lanes::DRAIN)
                }
                (Direction::Decode, Some(build)) => {
                    (Box::new(slots::Decoder::new(build.lanes, log, plain)), lanes::DRAIN)
                }
            };
            Box::new(Guarded::new(model, drain, move |settings| {
                core.broken_rules(&settings.dialect).first().copied().or(core.broken_slot_rule(settings))
            }))
        };
        match core.bank {
            Some(bank) => Box::new(slots::Packets::new(bank.lanes, log, guarded)),
            None => guarded(log),
        }
    }

    fn probes(&self, core: &Build) -> Probes {
        let plain = match core.direction {
            // A search among the 256 children of one prefix can take a cycle for each.
            Direction::Encode => core.on_any_lanes(encoder_probes(core), 512),
            Direction::Decode if core.stride > 1 => core.on_any_lanes(stride::decoder_probes(core), 8),
            Direction::Decode => core.on_any_lanes(decoder_probes(core), 8),
        };
        match core.link {
            Some(link) => link::probes(core, link, plain),
            None => plain,
        }
    }

    fn aliases(&self) -> &'static [(&'static str, &'static str)] {
        ALIASES
    }

    fn table(&self, core: &Build, settings: &Settings, stored: &Stored) -> Vec<TableRow> {
        let dialect = &settings.dialect;
        let roots = 1 << dialect.literal_bits.min(8);
        if core.stride > 1 {
            return (0..roots).map(TableRow::root).chain(stride::entries(core, dialect, stored)).collect();
        } else if core.direction == Direction::Encode {
            return strings::encoder_table(core, roots, stored);
        }
        // The newest entry still lacks its symbol.
        let end = stored.register("parser.numbering.free") - stored.register("walker.has_newest");
        let entries = (dialect.first_free().into()..end)
            .map(|code| TableRow::entry(code, stored.ram("walker.prefixes", code), stored.ram("walker.symbols", code)));
        (0..roots).map(TableRow::root).chain(entries).collect()
    }

    fn legal_settings(&self, core: &Build) -> Vec<String> {
        dialects::rules(core)
    }

    fn formats(&self, core: &Build) -> Vec<(&'static str, String, Settings)> {
        dialects::formats(core)
    }

    fn scenarios(&self, _usual: Settings) -> Vec<(&'static str, Vec<Settings>)> {
        let of = |dialects: &[Dialect]| dialects.iter().copied().map(Settings::from).collect();
        let native = Dialect::native;
        vec![
            ("native, 512 entries", of(&[native(512, false, false), native(512, true, false)])),
            (
                "native, odd sizes",
                of(&[native(513, true, false), native(1000, false, true), native(1025, false, false)]),
            ),
            ("native, 4,096 entries", of(&[native(4096, false, false), native(4096, true, true)])),
            (".Z, 9 bits", of(&[Dialect::compress(9, true), Dialect::compress(9, false)])),
            (".Z", of(&[Dialect::compress(10, true), Dialect::compress(12, true), Dialect::compress(11, false)])),
            ("GIF", of(&Vec::from_iter([8, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11].map(Dialect::gif)))),
            ("TIFF and PDF", of(&[Dialect::tiff(), Dialect::pdf(false)])),
            ("slots", lanes::slot_settings(false)),
        ]
    }

    fn bins(&self, settings: &Settings) -> Box<dyn Bins> {
        Box::new(bins::Lzw(settings.dialect))
    }

    fn payloads(&self, Settings { dialect, .. }: &Settings, layout: Layout, random: &mut Random) -> Payloads {
        [edges(dialect, random), strings::search_edges(dialect, Restart::Symbol, layout, random)].concat()
    }

    fn odd_settings(&self, core: &Build, good: &Settings, random: &mut Random) -> Vec<Settings> {
        let with_dialect = |dialect| {
            let mut settings = *good;
            settings.dialect = dialect;
            settings
        };
        dialects::odd(core, random).into_iter().map(with_dialect).chain(core.odd_slot_sizes(good)).collect()
    }

    fn tiny_settings(&self) -> Vec<(u32, Vec<Settings>)> {
        [1, 2].map(|bits| (bits, dialects::tiny(bits).map(Settings::from).into())).into()
    }

    /// The ratio is scaled in another way from 2^23 bytes on. It rises up to there, and then falls.
    fn long_input(&self, _usual: Settings, random: &mut Random) -> Option<Packet> {
        let pieces = [noise(450_000, 256, random), vec![0; 1 << 23], noise(25_000, 256, random)];
        Some(Packet::new("built-in: a long input", Dialect::compress(9, true).into(), pieces.concat().into()))
    }

    fn bad_streams(&self, settings: &Settings) -> Vec<(&'static str, Vec<u8>)> {
        let in_groups =
            [("cut short in the padding after CLEAR", vec![b'a', 0, 2]), ("code 256 before any literal", vec![0, 1])];
        in_groups.into_iter().filter(|_| settings.dialect.groups).collect()
    }
}

fn encoder_probes(core: &Build) -> Probes {
    let mut probes = match core.stride {
        1 => strings::encoder_probes(core, &[".emits_code", ".emitted", "model.code.value"]),
        _ => stride::encoder_probes(core),
    };
    probes.corners.extend(strings::width_steps("sequencer", "emits_code", 9..=core.code_bits));
    if core.has_monitor {
        let fields = [("bits_out", "bits_out"), ("ratio", "quotient"), ("best", "best"), ("checkpoint", "checkpoint")];
        probes.channels.push(Channel::new(Event::RatioTest, "judge", "ratio", "port_judged", &fields));
    }
    let fields = ["sequencer.emitted", "sequencer.numbering.next_code"];
    probes.corners.extend([
        Corner::new(USED_AT_ONCE, "sequencer.numbering.step", fields, |[code, next]| code + 1 == next),
        Corner::value("a code from a full table", "sequencer.emits_code", "sequencer.numbering.is_full", 1),
        Corner::strobe("padding to a group of eight", "sequencer.emitter.pads"),
    ]);
    probes.waivers.push(Waiver {
        block: "ratio",
        covers: |from, to| (from, to) == ("Dividing", "Idle"),
        reason: "the sequencer waits for the verdict, so no packet opens before it",
    });
    probes
}

/// Those of any decoder's parser and shell.
fn parser_corners(core: &Build) -> Vec<Corner> {
    let own = vec![
        Corner::value("a code from a full table", "parser.order_start", "parser.numbering.is_full", 1),
        Corner::strobe("padding to a group of eight", "parser.fetcher.skips"),
    ];
    [
        own,
        strings::width_steps("parser", "consumes", 9..=core.code_bits),
        strings::table_resets("parser.resets_table"),
        shell::errors(&[shell::UNDEFINED_CODE, shell::TOO_FEW_BYTES]),
    ]
    .concat()
}

fn decoder_corners(core: &Build) -> Vec<Corner> {
    let fields = ["parser.code", "walker.newest", "walker.has_newest"];
    let own = vec![
        Corner::new(USED_AT_ONCE, "parser.order_start", fields, |[code, newest, is_new]| (code, 1) == (newest, is_new)),
        Corner::value("a limit inside a string", "trimmer.up_tvalid", "trimmer.is_spent", 1),
    ];
    [own, parser_corners(core), strings::reversal_corners(core, "parser.numbering.last_entry", 256)].concat()
}

fn decoder_probes(core: &Build) -> Probes {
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
            Channel::codes(Event::Code, "parser", "consumes", "code", "numbering.width"),
            Channel::new(Event::Expand, "expand", "parser", "order_start", &[("next_code", "numbering.next_code")]),
            Channel::new(Event::Visit, "visit", "walker", "live", &[("node", "node")]),
            Channel::writes(Event::WritePrefix, "write_prefix", "walker.prefixes"),
            Channel::writes(Event::WriteSymbol, "write_symbol", "walker.symbols"),
        ],
        timing: timing::of_strings(),
        activity: Some("parser.activity".to_owned()),
        resets: vec!["parser.resets_table".to_owned()],
        reads: vec!["walker.walks".to_owned()],
        writes: vec!["walker.symbols.write_enable".to_owned()],
        view: vec![
            ViewGroup::new("Codes", "parser", &codes),
            ViewGroup::new("String table", "walker", &walk),
            strings::reversal_view(),
        ],
        corners: decoder_corners(core),
        progress_bound: strings::progress_bound(core),
        ..Probes::default()
    }
}

/// Two stretches of noise and zeros. The model says how much noise the second needs for libtiff's rule to find the same ratio after each.
fn with_equal_ratios(dialect: &Dialect, random: &mut Random) -> Vec<u8> {
    let noise = noise(3200, 256, random);
    let bytes = |len: usize| {
        [&noise[..1500], &[0; 8500], &noise[1500..1500 + len], &vec![0; 10_200 - len], &noise[..300]].concat()
    };
    let rises = |len: &usize| {
        let log = &mut Log::default();
        let mut model = models::LzwEncoder::new(Layout::Hash, dialect.code_bits(), true, log);
        model.open(&(*dialect).into(), log);
        model.feed(&bytes(*len), log);
        matches!(log.events(Event::RatioTest), [_, _, _, _, _, ratio, best, ..] if ratio > best)
    };
    bytes(Vec::from_iter(0..1700).partition_point(rises))
}

/// Packets for a full table, and for the ratio monitor.
fn edges(dialect: &Dialect, random: &mut Random) -> Payloads {
    let (table_size, mut payloads) = (dialect.table_size as usize, vec![]);
    if table_size <= 1 << 14 {
        // Each turn is of odd length, so that the strings begin on either byte of each pair.
        let bytes = no_repeats(table_size.saturating_sub(dialect.first_free() as usize) + 8);
        let again = bytes[bytes.len().saturating_sub(15)..].repeat(4);
        payloads.push(("the last entries, used again".to_owned(), [bytes, again].concat()));
    }
    if dialect.clear_rule == ClearRule::Libtiff {
        payloads.push(("a ratio that stays".to_owned(), with_equal_ratios(dialect, random)));
        // So many zeros take 140 codes, and each byte after them one. The 253rd code widens, about at byte 10,000.
        let then_codes = |zeros| [vec![0; zeros], no_repeats(200)].concat();
        payloads.extend((9882..9892).map(|zeros| ("a ratio test beside a width step".to_owned(), then_codes(zeros))));
    } else if dialect.watches_ratio() && table_size == 1024 {
        payloads.push(("a ratio above 256".to_owned(), vec![0; 320_000]));
    }
    if dialect.watches_ratio() {
        // The ratio rises and then falls. A check is due at byte 10,000, with or without more to come.
        let mut noise = |len| noise(len, 256, random);
        payloads.push((
            "a falling ratio".to_owned(),
            [vec![0; 25_000], noise(1500), vec![1; 9000], noise(30_000)].concat(),
        ));
        if dialect.clear_rule == ClearRule::Libtiff {
            // libtiff's counters start again at each CLEAR, so only a long run takes them to their middle bits.
            payloads.push(("a long run, then noise".to_owned(), [vec![0; 270_000], noise(11_000)].concat()));
        }
        payloads.extend((9999..10_003).map(|len| (format!("{len} random bytes"), noise(len))));
    }
    payloads
}
