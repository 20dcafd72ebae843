//! The plain bytes of the built-in stimulus: what every coder gets, directed and random.

use super::Coder;
use lzwsim_golden::{Layout, Settings};
use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) type Random = Xoshiro256PlusPlus;
/// (name, bytes)
pub(crate) type Payloads = Vec<(String, Vec<u8>)>;

pub(crate) const EXAMPLE: &[u8] = b"ababcbababaaaaaaaaaaa";

/// Bytes in which no pair of neighbours comes twice, so that in LZW each makes one code.
pub(crate) fn no_repeats(len: usize) -> Vec<u8> {
    (0..len).map(|i| (i % 256 * (2 * (i / 256) + 1)) as u8).collect()
}

/// The bytes, cut to the dialect's literals.
pub(crate) fn as_literals(bytes: Vec<u8>, settings: &Settings) -> Vec<u8> {
    bytes.into_iter().map(|byte| byte & ((1 << settings.dialect.literal_bits) - 1) as u8).collect()
}

pub(crate) fn noise(len: usize, alphabet: u32, random: &mut Random) -> Vec<u8> {
    (0..len).map(|_| random.random_range(0..alphabet) as u8).collect()
}

/// The dice of the model's writers.
pub(crate) fn dice(random: &mut Random) -> impl FnMut(u32) -> u32 {
    |sides| random.random_range(0..sides)
}

/// Short words, each repeated with a byte changed now and then. Keys that differ in one byte alone then follow
/// each other closely, which in uniform data they hardly ever do.
pub(crate) fn stutter(len: usize, random: &mut Random) -> Vec<u8> {
    let mut bytes = vec![];
    while bytes.len() < len {
        let word = noise(random.random_range(1..=5), 256, random);
        for _ in 0..random.random_range(1..=12) {
            bytes.extend(&word);
            if random.random_ratio(3, 10) {
                let at = bytes.len() - 1 - random.random_range(0..word.len());
                bytes[at] ^= if random.random() { 1 << random.random_range(0..8) } else { random.random::<u8>() };
            }
        }
    }
    bytes.truncate(len);
    bytes
}

pub(crate) fn payloads(coder: Coder, settings: &Settings, layout: Layout, random: &mut Random) -> Payloads {
    let common = [
        ("empty", vec![]),
        ("one byte", vec![0xff]),
        ("the worked example", EXAMPLE.to_vec()),
        ("empty again", vec![]),
        ("one long run", vec![0; 20_000]),
        ("two symbols in turn", b"ab".repeat(600)),
        ("every byte, falling", (0..=255).rev().flat_map(|byte| [7, byte]).collect()),
    ];
    let mut payloads: Payloads = common.into_iter().map(|(name, bytes)| (name.to_owned(), bytes)).collect();
    let table_size = settings.dialect.table_size.min(1 << 14) as usize;
    for alphabet in [2, 5, 40, 256] {
        let len = random.random_range(3..6) * table_size + random.random_range(0..100);
        payloads.push((format!("random, {alphabet} symbols"), noise(len, alphabet, random)));
    }
    payloads.push(("words that stutter".to_owned(), stutter(3 * table_size, random)));
    payloads.extend(match settings.slots {
        Some(slots) => unequal_slots(slots.size.min(1 << 16) as usize, random),
        None => coder.family().payloads(settings, layout, random),
    });
    payloads.into_iter().map(|(name, bytes)| (name, as_literals(bytes, settings))).collect()
}

/// Streams that neither the encoder nor random damage is likely to make.
pub(crate) fn bad_streams(coder: Coder, settings: &Settings) -> Vec<(&'static str, Vec<u8>)> {
    settings
        .slots
        .filter(|slots| !slots.are_joined)
        .map_or_else(|| coder.family().bad_streams(settings), |slots| super::lanes::odd_records(slots.size))
}

/// Slots that take very different times, with some of one byte repeated among them.
fn unequal_slots(size: usize, random: &mut Random) -> Payloads {
    vec![("unequal slots".to_owned(), (0..11).flat_map(|slot| noise(size, 1 << (slot % 3 * 4), random)).collect())]
}
