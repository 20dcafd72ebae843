//! When a decoder's strings leave. Each is sent a byte a clock, once it is whole and the one before has gone.
//!
//! The reversal buffer holds 504 strings, and all but 8 of twice as many bytes as the table has entries.

use super::{COST_BITS, Cost};
use std::collections::VecDeque;

/// The most strings in a reversal buffer.
pub const STRINGS: usize = 504;

#[derive(Debug, Clone, Copy)]
struct Waiting {
    /// The offset of its first byte.
    start: u64,
    /// The clocks at which it stops counting as a string, and as bytes.
    unlisted: u64,
    gone: u64,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Reversal {
    room: u64,
    bytes: u64,
    /// The clocks at which the last string began to leave, and had left.
    began: u64,
    gone: u64,
    waiting: VecDeque<Waiting>,
}

impl Reversal {
    /// Begins a packet, for a table of 2^`code_bits` entries.
    pub fn open(&mut self, code_bits: u32) {
        self.waiting.clear();
        *self = Self { room: (2 << code_bits) - 8, waiting: std::mem::take(&mut self.waiting), ..Self::default() };
    }

    /// The first clock from which a string of `len` bytes can go in without a pause.
    #[inline]
    pub fn has_room(&mut self, len: u64) -> u64 {
        let mut clock = 0;
        while let Some(&Waiting { start, unlisted, gone }) = self.waiting.front() {
            match (self.bytes + len - start).checked_sub(self.room) {
                Some(excess) => clock = clock.max((gone + 3 + excess).saturating_sub(len)),
                None if self.waiting.len() < STRINGS => break,
                None => {}
            }
            if self.waiting.len() == STRINGS {
                clock = clock.max(unlisted + 2);
            }
            self.waiting.pop_front();
        }
        clock
    }

    /// Adds a string that is whole at `clock`. Returns the milestone of its delivery.
    #[inline]
    pub fn add(&mut self, len: u64, clock: u64) -> u64 {
        let unlisted = self.began.max(clock + 1);
        self.began = self.gone.max(clock + 2);
        self.gone = self.began + len;
        self.waiting.push_back(Waiting { start: self.bytes, unlisted, gone: self.gone });
        self.bytes += len;
        self.began << COST_BITS | 1 << Cost::Byte as u32
    }

    /// The clock from which the buffer is empty.
    pub fn empty(&self) -> u64 {
        if self.bytes == 0 { 0 } else { self.gone + 2 }
    }
}
