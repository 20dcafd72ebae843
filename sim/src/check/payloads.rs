//! The bytes of the built-in stimulus: directed cases for each coder, and random ones.

use crate::coder::Engine;
use lzwsim_golden::lzw::{ClearRule, Dialect};
use lzwsim_golden::{Coder, Settings};
use rand::Rng;
use rand_xoshiro::Xoshiro256PlusPlus;

pub(super) type Random = Xoshiro256PlusPlus;
/// (name, bytes)
type Payloads = Vec<(String, Vec<u8>)>;

pub(super) const EXAMPLE: &[u8] = b"ababcbababaaaaaaaaaaa";

/// Bytes in which no pair of neighbours comes twice, so that in LZW each makes one code.
pub(super) fn no_repeats(len: usize) -> Vec<u8> {
    (0..len).map(|i| (i % 256 * (2 * (i / 256) + 1)) as u8).collect()
}

/// The bytes, cut to the dialect's literals.
pub(super) fn as_literals(bytes: Vec<u8>, settings: &Settings) -> Vec<u8> {
    bytes.into_iter().map(|byte| byte & ((1 << settings.dialect.literal_bits) - 1) as u8).collect()
}

fn noise(len: usize, alphabet: u32, random: &mut Random) -> Vec<u8> {
    (0..len).map(|_| random.random_range(0..alphabet) as u8).collect()
}

pub(super) fn payloads(settings: &Settings, engine: Engine, random: &mut Random) -> Payloads {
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
    payloads.extend(match (settings.coder, settings.slots) {
        (_, Some(slots)) => slot_edges(slots.size.min(1 << 16) as usize, random),
        (Coder::Lzw, _) => lzw_edges(&settings.dialect, random),
        (Coder::Lz78, _) => lz78_edges(table_size, random),
        (Coder::Huffman, _) => huffman_edges(random),
        _ => bitmaps(random),
    });
    if matches!(settings.coder, Coder::Lzw | Coder::Lz78) && settings.slots.is_none() {
        payloads.extend(search_edges(settings, engine, random));
    }
    payloads.into_iter().map(|(name, bytes)| (name, as_literals(bytes, settings))).collect()
}

/// Long searches, and enough table resets for some to meet a stall.
fn search_edges(settings: &Settings, engine: Engine, random: &mut Random) -> Payloads {
    let (Settings { coder, dialect, .. }, mut payloads) = (*settings, vec![]);
    if dialect.table_size <= 4096 {
        payloads.push(("the worst case".to_owned(), engine.layout().worst_case(coder, dialect.code_bits())));
    }
    if dialect.table_size == 512 && dialect.clear_rule == ClearRule::WhenFull {
        // The hash engine's epoch wraps after 512 resets.
        let resets = if engine == Engine::Hash { 560 } else { 120 };
        let bytes_a_reset = if coder == Coder::Lzw { 260 } else { 800 };
        payloads.push(("many table resets".to_owned(), noise(resets * bytes_a_reset, 256, random)));
    }
    payloads
}

/// Packets that end on each side of every width step and of a full table.
fn lzw_edges(dialect: &Dialect, random: &mut Random) -> Payloads {
    let (table_size, mut payloads) = (dialect.table_size as usize, vec![]);
    let steps = (dialect.first_width..dialect.max_width).map(|width| 1 << width).chain([table_size]);
    for entries in steps.filter(|&entries| entries <= table_size.min(1 << 14)) {
        let codes = entries.saturating_sub(dialect.first_free() as usize);
        payloads.extend((codes.saturating_sub(3)..codes + 4).map(|len| (format!("{len} codes"), no_repeats(len))));
    }
    if table_size == 512 {
        // The nth code stands for n bytes, up to the longest string that the table can hold.
        payloads.push(("the longest string".to_owned(), vec![0xff; 260 * 261 / 2]));
    }
    if dialect.watches_ratio() {
        // The ratio rises and then falls. A check is due at byte 10,000, with or without more to come.
        let mut noise = |len| noise(len, 256, random);
        payloads.push((
            "a falling ratio".to_owned(),
            [vec![0; 25_000], noise(1500), vec![1; 9000], noise(30_000)].concat(),
        ));
        payloads.extend((9999..10_003).map(|len| (format!("{len} random bytes"), noise(len))));
    }
    payloads
}

/// Packets that end inside a match and outside one, early on and as the table fills.
fn lz78_edges(table_size: usize, random: &mut Random) -> Payloads {
    // Each single byte, and then pairs: one code for each of the first 256 bytes, and one for each two after.
    let pairs: Vec<u8> = (0..=255).chain((0..table_size).flat_map(|pair| [pair as u8, (pair / 256) as u8])).collect();
    let full = 256 + 2 * (table_size - 257);
    let lens = (2..9).chain(full - 3..full + 4);
    let mut payloads: Payloads = lens
        .map(|len| (format!("{len} bytes"), if len < 9 { noise(len, 2, random) } else { pairs[..len].to_vec() }))
        .collect();
    payloads.extend((1..9).map(|part| (format!("{part} eighths full"), noise(part * table_size * 5 / 8, 4, random))));
    payloads.push(("a longer run".to_owned(), vec![0xff; 513 * 514 / 2]));
    payloads
}

/// Fibonacci counts give the deepest trees: 25 symbols reach 24 bits, and 26 would pass them.
fn huffman_edges(random: &mut Random) -> Payloads {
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

fn bitmaps(random: &mut Random) -> Payloads {
    let mut payloads: Payloads = vec![
        ("a lone class".to_owned(), vec![0x80; 40]),
        ("each octet raised".to_owned(), (0..8).map(|bit| 0x80 >> bit).collect()),
        ("all ones".to_owned(), vec![0xff; 40]),
    ];
    payloads.extend(
        (30..35).map(|len| (format!("runs of {len} zeros"), [vec![0; len], vec![0x11], vec![0; len]].concat())),
    );
    for density in [0.001, 0.02, 0.2] {
        let octet = |_| (0..8).fold(0, |octet, _| octet << 1 | u8::from(random.random_bool(density)));
        payloads.push((format!("density {density}"), (0..5000).map(octet).collect()));
    }
    payloads
}

/// Packets that end on each side of a slot's end, with slots of one byte repeated among the others.
fn slot_edges(size: usize, random: &mut Random) -> Payloads {
    let lens = [size - 1, size, size + 1, 2 * size, 9 * size + 3];
    let mut payloads: Payloads = lens.map(|len| (format!("{len} bytes"), noise(len, 200, random))).into();
    payloads.push((
        "unequal slots".to_owned(),
        (0..11).flat_map(|slot| noise(size, 1 << (slot % 3 * 4), random)).collect(),
    ));
    payloads
}
