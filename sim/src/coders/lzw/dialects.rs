//! Dialects that no file format has: all that the `cfg_*` inputs can say, legal or not.

use crate::coders::CoreSpec;
use crate::coders::payloads::Random;
use lzwsim_golden::lzw::{ClearRule, Dialect};
use rand::Rng;
use std::collections::BTreeMap;

const RULES: [ClearRule; 4] = [ClearRule::Never, ClearRule::WhenFull, ClearRule::Compress, ClearRule::Libtiff];

/// Legal dialects to draw, and illegal ones for each rule.
const LEGAL: usize = 60;
const ILLEGAL: usize = 12;

/// Mostly at the edge of some rule, on either side.
fn any(code_bits: u32, random: &mut Random) -> Dialect {
    let mut dialect = Dialect::native(512, false, false);
    [dialect.msb_first, dialect.has_clear, dialect.has_end, dialect.early_change, dialect.groups] = random.random();
    dialect.clear_rule = RULES[random.random_range(0..RULES.len())];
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

/// Legal and illegal ones in no order, and the one with every input at zero.
pub(super) fn odd(core: &CoreSpec, random: &mut Random) -> Vec<Dialect> {
    let mut zeros = Dialect::native(512, true, false);
    [zeros.table_size, zeros.literal_bits, zeros.first_width, zeros.max_width] = [0; 4];
    let (mut dialects, mut drawn) = (vec![zeros], BTreeMap::new());
    for _ in 0..100 * LEGAL {
        let dialect = any(core.code_bits, random);
        // One that breaks two rules would not show that the core had lost one of them.
        let broken = dialect.broken_rules(core.code_bits, core.slots.is_some());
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
