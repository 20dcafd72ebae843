//! The costs of the Huffman and LLRUN cores. docs/huffman.md and docs/llrun.md have the same tables.

use super::{Clock, Cost, Supply};

/// The clock at which a table that was begun at clock 0 takes its first length.
pub(crate) const BLANKING: u64 = 26;
/// From a table's last length to the check that they make a prefix code.
const SUMMING: u64 = 50;
/// For each symbol, to find its length or to give out its code.
const PER_SYMBOL: u64 = 3;
/// For each length that a decoder reads.
pub(crate) const PER_LENGTH: u64 = 2;
/// From a Huffman encoder's last look-up to its last beat.
pub(crate) const FLUSH: u64 = 3;

/// The clocks of an encoder's builder, from the end of the first pass to the end of the header.
pub(crate) struct Building {
    symbols: u64,
    distinct: u64,
    clocks: u64,
}

impl Building {
    /// Fetches the counts, and sorts those that occur: a pass for each bit of the largest.
    pub fn sort(counts: &[u32]) -> Self {
        let (symbols, distinct) = (counts.len() as u64, counts.iter().filter(|&&count| count > 0).count() as u64);
        let passes = counts.iter().max().and_then(|count| count.checked_ilog2()).map_or(0, |bit| bit + 1);
        Self { symbols, distinct, clocks: symbols + 2 + u64::from(passes) * (distinct + 2) }
    }

    /// Merges a tree whose leaves have these depths, and walks down its nodes until one is `longest` deep.
    pub fn merge(&mut self, depths: &[u32], longest: u32) {
        let (mut nodes, mut level) = (0, 1);
        for depth in 1..=longest {
            nodes += level;
            level = 2 * level - depths.iter().filter(|&&leaf| leaf == depth).count() as u64;
        }
        let is_too_deep = level > 0;
        self.clocks += 4 * (self.distinct - 1) + 3 * nodes - 2 + 4 * u64::from(is_too_deep);
    }

    /// Finds each symbol's length, and then writes it into the header with its code.
    pub fn assign(self, clock: &mut Clock) {
        let first_length = (self.clocks + PER_SYMBOL).max(BLANKING);
        clock.spend(Cost::Bound, first_length + SUMMING + 2 * PER_SYMBOL * self.symbols);
    }
}

/// A decoder's way through its input. The clock is that at which it is ready for its next field.
#[derive(Debug, Default)]
pub(crate) struct Reading {
    supply: Supply,
    position: u64,
    /// The bytes of the packet so far.
    pub bytes: u64,
}

impl Reading {
    /// Waits until `shown` bits are there, takes `used` of them, and works for `clocks`.
    #[inline]
    pub fn field(&mut self, shown: u32, used: u32, clocks: u64, clock: &mut Clock) {
        clock.wait_until(Cost::Wait, self.supply.ready(self.position + u64::from(shown)));
        self.position += u64::from(used);
        self.supply.take(self.position, clock.now());
        clock.spend(Cost::Bound, clocks);
    }

    /// Checks a table's lengths, and loads the `symbols` of it; none, if it is refused.
    pub fn load(symbols: usize, clock: &mut Clock) {
        clock.spend(Cost::Bound, SUMMING + 1 - PER_LENGTH + PER_SYMBOL * symbols as u64);
    }

    /// Takes a clock to find that there is no more to do, and drains the input, which may end with a null beat.
    pub fn end(&self, has_failed: bool, clock: &mut Clock) {
        if has_failed {
            clock.wait_until(Cost::Wait, self.supply.ready(self.position + 32));
        }
        clock.wait_until(Cost::End, self.supply.end(self.bytes + 1, clock.now() + 1, 0));
    }
}
