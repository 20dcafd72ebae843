//! When a decoder with a stride takes its codes, and when their bytes leave.
//!
//! A code is measured for two clocks, in which up to two more may follow it. Its string then takes a
//! clock for each piece, and its bytes can be read from the ring three clocks after the last.

use super::{Clock, Cost};

#[derive(Debug, Clone, Default)]
pub(crate) struct Pieces {
    pub stride: u64,
    /// With this many bytes in the ring, no code leaves the measurer.
    most_used: u64,
    /// The clocks at which the last code left the first and the second stage of the measurer.
    moved: u64,
    pub started: u64,
    /// The bytes that are to leave, and the first clock at which a further beat could be read.
    bytes: u64,
    reader: u64,
    /// The clock from which all those bytes are in the ring.
    placed: u64,
}

impl Pieces {
    /// For one packet, and a table of 2^`code_bits` entries.
    pub fn new(stride: u64, code_bits: u32) -> Self {
        Self { stride, most_used: (1 << code_bits) - 2 * stride, ..Self::default() }
    }

    /// The whole beats in so many bytes. A stride is a power of two, and a shift is far quicker than a division.
    #[inline]
    fn beats(&self, bytes: u64) -> u64 {
        bytes >> self.stride.trailing_zeros()
    }

    /// Takes a code that can be had at `fetched`, and moves `clock` on to its start. Returns when it was taken.
    #[inline]
    pub fn admit(&mut self, fetched: u64, clock: &mut Clock) -> u64 {
        let taken = fetched.max(self.moved);
        self.moved = (taken + 1).max(self.started);
        clock.wait_until(Cost::Pause, (self.moved + 1).max(self.started + 1));
        if let Some(excess) = self.bytes.checked_sub(self.most_used) {
            let beats_after = self.beats(self.bytes) - self.beats(excess);
            clock.wait_until(Cost::Wait, (self.reader + 2).saturating_sub(beats_after));
        }
        self.started = clock.now();
        taken
    }

    /// Expands that code to `len` bytes. With them, `wanted` bytes of the packet are to leave.
    #[inline]
    pub fn expand(&mut self, len: u64, wanted: u64, clock: &mut Clock) {
        clock.spend(Cost::Piece, self.beats(len + self.stride - 1));
        let beats = self.beats(wanted) - self.beats(self.bytes);
        (self.bytes, self.placed) = (wanted, clock.now() + 3);
        if beats > 0 {
            self.reader = self.reader.max(self.placed) + beats;
        }
    }

    /// The clock from which nothing is left, if the parser has stopped by `stop`.
    pub fn empty(&self, stop: u64) -> u64 {
        let over = stop.max(self.started + 1).max(self.placed);
        if self.bytes.is_multiple_of(self.stride) { over.max(self.reader + 1) } else { over.max(self.reader) + 2 }
    }
}
