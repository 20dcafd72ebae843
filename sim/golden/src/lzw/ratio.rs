//! The ratio test by which `compress` and libtiff decide to clear their tables.

use super::ClearRule;

const CHECK_GAP: u64 = 10_000;
/// The hardware's counters are this wide. Past 128 GiB of output they wrap, and clears then fall
/// elsewhere than in those programs; the stream is still valid.
const COUNTER: u64 = (1 << 40) - 1;
/// A ratio has more bits than these only after such a wrap.
const RATIO: u64 = u32::MAX as u64;

/// The figures of one test.
#[derive(Clone, Copy)]
pub(crate) struct Test {
    pub bits_out: u64,
    pub ratio: u64,
    /// The ratio of the test before, and the count of bytes at which the next is due.
    pub best: u64,
    pub checkpoint: u64,
    pub is_worse: bool,
}

pub(super) struct Ratio {
    is_libtiff: bool,
    pub bytes_in: u64,
    pub bits_out: u64,
    checkpoint: u64,
    best: u64,
}

impl Ratio {
    pub fn new(rule: ClearRule) -> Self {
        let is_libtiff = rule == ClearRule::Libtiff;
        let header_bits = if is_libtiff { 0 } else { 24 };
        Self { is_libtiff, bytes_in: 0, bits_out: header_bits, checkpoint: CHECK_GAP, best: 0 }
    }

    /// 0 if a test is due.
    pub fn bytes_to_test(&self) -> u64 {
        self.checkpoint.saturating_sub(self.bytes_in & COUNTER)
    }

    pub fn test(&mut self) -> Test {
        let input = self.bytes_in & COUNTER;
        let output = (self.bits_out & COUNTER) / if self.is_libtiff { 1 } else { 8 };
        let ratio = if input > 0x7f_ffff { input.checked_div(output / 256) } else { (256 * input).checked_div(output) };
        let ratio = ratio.unwrap_or(COUNTER);
        self.checkpoint = (input + CHECK_GAP) & COUNTER;
        let best = std::mem::replace(&mut self.best, ratio & RATIO);
        let is_worse = self.best < best || (self.is_libtiff && self.best == best);
        Test { bits_out: self.bits_out & COUNTER, ratio, best, checkpoint: self.checkpoint, is_worse }
    }

    /// Call it just before CLEAR is written.
    pub fn clear(&mut self) {
        self.best = 0;
        if self.is_libtiff {
            (self.bytes_in, self.bits_out) = (0, 0);
        }
    }
}
