//! All that the `cfg_*` inputs can say: the formats, the rules, and dialects on both sides of each rule.

use crate::coders::Build;
use crate::coders::payloads::Random;
use crate::coders::settings::CLEAR_RULES;
use lzwsim_golden::Settings;
use lzwsim_golden::lzw::{ClearRule, Dialect};
use rand::Rng;
use std::collections::BTreeMap;

/// Legal dialects to draw, and illegal ones for each rule.
const LEGAL: usize = 60;
const ILLEGAL: usize = 12;

const LINK_RULE: &str = "On a link, `cfg_literal_bits` is 8, and `cfg_has_clear`, `cfg_groups`, `cfg_msb_first` and `cfg_early_change` are low. The include file has the usual values. For a frozen table `cfg_clear_rule` is 0, and for a fixed width `cfg_first_width` is `cfg_max_width`.";

const JOINING_RULE: &str = "For the encoder, `cfg_literal_bits` is 8, `cfg_has_clear` and `cfg_groups` are high, and `cfg_clear_rule` is 0 or 2.";

/// The rules, in words, with this core's numbers in them.
pub(super) fn rules(core: &Build) -> Vec<String> {
    let (capacity, widest) = (1 << core.code_bits, core.code_bits + 1);
    let rules = [
        "`cfg_literal_bits` is at least 1. Call it L, and let F be 2^L + `cfg_has_clear` + `cfg_has_end`.",
        "`cfg_has_end`, and `cfg_clear_rule` 2 and 3, come only with `cfg_has_clear`.",
        "`cfg_groups` and `cfg_has_end` are not both set.",
        &format!(
            "L < `cfg_first_width` ≤ `cfg_max_width` ≤ {widest}, and F + `cfg_early_change` ≤ 2^`cfg_first_width`."
        ),
        &format!(
            "`cfg_table_size` is above F (above F + 2 with clear rule 3), and at most both {capacity} and 2^`cfg_max_width`."
        ),
        "`cfg_groups` is low, and with `cfg_has_clear` the table has at least 2^L + 256 entries.",
    ];
    rules[..rules.len() - usize::from(core.slots.is_none() || core.joins_slots())]
        .iter()
        .chain(core.link.map(|_| &LINK_RULE))
        .chain(core.joins_slots().then_some(&JOINING_RULE))
        .map(|&rule| rule.to_owned())
        .collect()
}

/// A name, a title and the settings of each format that fits the core.
pub(super) fn formats(core: &Build) -> Vec<(&'static str, String, Settings)> {
    let z_bits = core.code_bits.min(16);
    let others = [
        (
            "Z",
            format!(".Z, as `compress -b {z_bits}` writes it after its three-byte header"),
            Dialect::compress(z_bits, true),
        ),
        (
            "GIF",
            "GIF with a minimum code size of 8; with one of M, LITERAL_BITS is M and FIRST_WIDTH is M + 1".to_owned(),
            Dialect::gif(8),
        ),
        ("TIFF", "TIFF".to_owned(), Dialect::tiff()),
        ("PDF", "PDF, with EarlyChange 1, its default".to_owned(), Dialect::pdf(true)),
        ("PDF0", "PDF, with EarlyChange 0".to_owned(), Dialect::pdf(false)),
    ];
    let fits = |(.., dialect): &(_, _, Dialect)| {
        (core.slots.is_none() || core.joins_slots()) && core.link.is_none() && core.broken_rules(dialect).is_empty()
    };
    let native = ("NATIVE", "the native format, at the core's full size".to_owned(), core.at_full_size());
    (!core.joins_slots())
        .then_some(native)
        .into_iter()
        .chain(others.into_iter().filter(fits).map(|(name, title, dialect)| (name, title, dialect.into())))
        .collect()
}

/// Mostly at the edge of some rule, on either side.
fn any(code_bits: u32, random: &mut Random) -> Dialect {
    let mut dialect = Dialect::native(512, false, false);
    [dialect.msb_first, dialect.has_clear, dialect.has_end, dialect.early_change, dialect.groups] = random.random();
    dialect.clear_rule = CLEAR_RULES[random.random_range(0..CLEAR_RULES.len())];
    // (an edge, the bits of the input)
    let mut near = |edges: &[u32], bits: u32| match random.random_range(0..16) {
        0 => random.random_range(0..1 << bits),
        1 => edges[0] ^ 1 << random.random_range(0..bits),
        _ => (edges[random.random_range(0..edges.len())] + random.random_range(0..3)).saturating_sub(1),
    } % (1 << bits);
    dialect.literal_bits = near(&[1, 2, 5, 8, code_bits - 1], 4);
    dialect.first_width = near(&[dialect.literal_bits + 1], 5);
    dialect.max_width = near(&[dialect.first_width + 1, code_bits + 1], 5);
    let (first_free, literals) = (dialect.first_free(), 1 << dialect.literal_bits);
    let most = 1 << dialect.max_width.min(code_bits);
    dialect.table_size = near(&[most, first_free + 1, first_free + 3, literals + 256], 21);
    dialect
}

/// Legal and illegal ones in no order, the one with every input at zero, and one whose table is just too large.
pub(super) fn odd(core: &Build, random: &mut Random) -> Vec<Dialect> {
    let mut zeros = Dialect::native(512, true, false);
    [zeros.table_size, zeros.literal_bits, zeros.first_width, zeros.max_width] = [0; 4];
    let (mut dialects, mut drawn) =
        (vec![zeros, Dialect::native((1 << core.code_bits) + 1, false, false)], BTreeMap::new());
    for _ in 0..100 * LEGAL {
        let dialect = any(core.code_bits, random);
        // One that breaks two rules would not show that the core had lost one of them.
        let broken = core.broken_rules(&dialect);
        let most = [LEGAL, ILLEGAL].get(broken.len()).copied().unwrap_or(0);
        let count = drawn.entry(broken).or_insert(0);
        *count += 1;
        dialects.extend((*count <= most).then_some(dialect));
    }
    dialects
}

/// For symbols of `bits`: as native, .Z and GIF are, but with the smallest tables that widen once and fill.
pub(super) fn tiny(bits: u32) -> [Dialect; 3] {
    [Dialect::native(512, false, false), Dialect::compress(9, true), Dialect::gif(8)].map(|mut dialect| {
        (dialect.literal_bits, dialect.first_width, dialect.max_width) = (bits, bits + 1, bits + 2);
        (dialect.table_size, dialect.clear_rule) = ((2 << bits) + 2, ClearRule::WhenFull);
        dialect
    })
}
