//! The ratio test by which `compress` and libtiff decide to clear their tables.

use super::ClearRule;
use crate::{Event, Log};

const CHECK_GAP: u64 = 10_000;
/// The hardware's counters are this wide. Past 128 GiB of output they wrap, and clears then fall
/// elsewhere than in those programs; the stream is still valid.
const COUNTER: u64 = (1 << 40) - 1;
/// A ratio has more bits than these only after such a wrap.
const RATIO: u64 = u32::MAX as u64;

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

    /// Whether a test is due, or would be after `more` bytes.
    pub fn is_due(&self, more: u32) -> bool {
        (self.bytes_in & COUNTER) + u64::from(more) >= self.checkpoint
    }

    /// Makes the test, and says whether to clear.
    pub fn is_worse(&mut self, log: &mut Log) -> bool {
        let input = self.bytes_in & COUNTER;
        let output = (self.bits_out & COUNTER) / if self.is_libtiff { 1 } else { 8 };
        let ratio = if input > 0x7f_ffff { input.checked_div(output / 256) } else { (256 * input).checked_div(output) };
        let ratio = ratio.unwrap_or(COUNTER);
        self.checkpoint = (input + CHECK_GAP) & COUNTER;
        let best = std::mem::replace(&mut self.best, ratio & RATIO);
        log.note(Event::Judge, [self.bits_out & COUNTER, ratio, best, self.checkpoint]);
        self.best < best || (self.is_libtiff && self.best == best)
    }

    /// Call it just before CLEAR is written.
    pub fn clear(&mut self) {
        self.best = 0;
        if self.is_libtiff {
            (self.bytes_in, self.bits_out) = (0, 0);
        }
    }
}
