//! Built-in stimulus: directed and random packets, sent back to back through one core.

use super::Suite;
use super::runner::{Runner, require_decoded, with_data};
use crate::bench::Packet;
use crate::coder::{CoreSpec, Direction};
use crate::error::Result;
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::Dialect;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Packets of all these settings go through one encoder, and then through one decoder.
pub(crate) struct Scenario {
    pub name: String,
    settings: Vec<Settings>,
}

pub(super) fn scenarios(suite: &Suite) -> Vec<Scenario> {
    let scenario = |name: &str, settings| Scenario { name: format!("built-in: {name}"), settings };
    if suite.is_encoding_chosen {
        return vec![scenario("the chosen settings", vec![suite.encoding.settings])];
    }
    let native = Dialect::native;
    let dialects = [
        ("native, 512 entries", vec![native(512, false, false), native(512, true, false)]),
        ("native, odd sizes", vec![native(513, true, false), native(1000, false, true), native(1025, false, false)]),
        ("native, 4,096 entries", vec![native(4096, false, false), native(4096, true, true)]),
        (".Z, 9 bits", vec![Dialect::compress(9, true), Dialect::compress(9, false)]),
        (".Z", vec![Dialect::compress(10, true), Dialect::compress(12, true), Dialect::compress(11, false)]),
        ("GIF", [1, 2, 5, 8, 11].map(Dialect::gif).to_vec()),
        ("TIFF and PDF", vec![Dialect::tiff(), Dialect::pdf(false)]),
    ];
    dialects
        .into_iter()
        .map(|(name, dialects)| scenario(name, dialects.into_iter().map(Settings::from).collect()))
        .collect()
}

/// Bytes in which no pair of neighbours comes twice, so that each makes one code.
fn no_repeats(len: usize) -> Vec<u8> {
    (0..len).map(|i| (i % 256 * (2 * (i / 256) + 1)) as u8).collect()
}

fn payloads(dialect: &Dialect, random: &mut Xoshiro256PlusPlus) -> Vec<(String, Vec<u8>)> {
    let mut payloads = vec![
        ("empty".to_owned(), vec![]),
        ("one byte".to_owned(), vec![0xff]),
        ("the worked example".to_owned(), b"ababcbababaaaaaaaaaaa".to_vec()),
        ("empty again".to_owned(), vec![]),
        ("one long run".to_owned(), vec![0; 20_000]),
        ("two symbols in turn".to_owned(), b"ab".repeat(600)),
        ("every byte, falling".to_owned(), (0..=255).rev().flat_map(|byte| [7, byte]).collect()),
    ];
    let table_size = dialect.table_size as usize;
    let steps = (dialect.first_width..dialect.max_width).map(|width| 1 << width).chain([table_size]);
    for entries in steps.filter(|&entries| entries <= table_size.min(1 << 14)) {
        let codes = entries.saturating_sub(dialect.first_free() as usize);
        payloads.extend((codes.saturating_sub(3)..codes + 4).map(|len| (format!("{len} codes"), no_repeats(len))));
    }
    for alphabet in [2, 5, 40, 256] {
        let len = random.random_range(3..6) * table_size.min(1 << 14) + random.random_range(0..100);
        payloads.push((
            format!("random, {alphabet} symbols"),
            (0..len).map(|_| random.random_range(0..alphabet) as u8).collect(),
        ));
    }
    if dialect.watches_ratio() {
        // The ratio rises and then falls. A check is due at byte 10,000, with or without more to come.
        let noise = |len| random.clone().random_iter().take(len).collect::<Vec<u8>>();
        payloads.push((
            "a falling ratio".to_owned(),
            [vec![0; 25_000], noise(1500), vec![1; 9000], noise(30_000)].concat(),
        ));
        payloads.extend((9999..10_003).map(|len| (format!("{len} random bytes"), noise(len))));
    }
    payloads
}

/// Plain packets for an exported test bench: few enough for Icarus, yet with a width step in each
/// dialect that the core speaks, and a table reset.
pub(crate) fn testbench_packets(core: &CoreSpec, settings: Settings, is_fixed: bool) -> Vec<Packet> {
    let others = [Dialect::native(512, false, false), Dialect::compress(9, true), Dialect::gif(4), Dialect::tiff()];
    let others =
        others.into_iter().filter(|dialect| !is_fixed && dialect.code_bits() <= core.code_bits).map(Settings::from);
    let example = b"ababcbababaaaaaaaaaaa";
    let own = [vec![], vec![1], example.to_vec(), no_repeats(settings.dialect.table_size.min(4096) as usize)]
        .map(|bytes| (settings, bytes));
    let packet =
        |(settings, bytes): (Settings, Vec<u8>)| Packet::new("", settings, as_literals(bytes, &settings).into());
    own.into_iter()
        .chain(others.map(|settings| (settings, [no_repeats(300), example.repeat(9)].concat())))
        .map(packet)
        .collect()
}

/// The bytes, cut to the dialect's literals.
fn as_literals(bytes: Vec<u8>, settings: &Settings) -> Vec<u8> {
    bytes.into_iter().map(|byte| byte & ((1 << settings.dialect.literal_bits) - 1) as u8).collect()
}

/// The first bytes of a stream with one of them changed, and perhaps a limit that it may not reach.
fn damaged(packet: &Packet, random: &mut Xoshiro256PlusPlus) -> Result<Packet> {
    let mut bytes = packet.data.slice(0, random.random_range(0..400)).to_vec()?;
    if !bytes.is_empty() && random.random_ratio(2, 3) {
        let at = random.random_range(0..bytes.len());
        bytes[at] ^= random.random_range(1..=255);
    }
    let limit = random.random_range(0..2 * bytes.len() as u32 + 2);
    let settings = if random.random() { packet.settings.limited_to(limit) } else { packet.settings };
    Ok(Packet::new(format!("{}, damaged", packet.name), settings, bytes.into()))
}

impl Scenario {
    pub(super) fn check(&self, runner: &mut Runner) -> Result<()> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(runner.options.seed);
        // Someone else's core gets only what any LZW core must handle.
        let dut = runner.suite.dut.clone();
        let takes_empty = dut.as_ref().is_none_or(|dut| dut.takes_empty_packets());
        let mut plain = vec![];
        for settings in &self.settings {
            for (name, bytes) in payloads(&settings.dialect, &mut random)
                .into_iter()
                .filter(|(_, bytes)| takes_empty || !bytes.is_empty())
            {
                let packet =
                    Packet::new(format!("{}, {name}", self.name), *settings, as_literals(bytes, settings).into());
                plain.push(Packet { ends_with_null_beat: random.random_ratio(1, 4) && dut.is_none(), ..packet });
            }
        }
        // Neighbours then differ in their settings.
        plain.shuffle(&mut random);

        let encoded = with_data(&plain, runner.transform(Direction::Encode, plain.clone())?);
        if dut.is_some() {
            return require_decoded(&plain, runner.transform(Direction::Decode, encoded)?);
        }

        // Each good stream follows a damaged one, from which the decoder has to recover.
        let mut streams = vec![];
        for packet in encoded {
            streams.extend([damaged(&packet, &mut random)?, packet]);
        }
        require_decoded(&plain, runner.transform(Direction::Decode, streams)?.into_iter().skip(1).step_by(2))
    }
}
