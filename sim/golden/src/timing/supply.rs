//! When a decoder's input bits are there to be read.
//!
//! The unpacker holds two beats of 32 bits. The next can be read two clocks after the older one is
//! used up, which only codes of more than 16 bits ever wait for.

use super::FIRST_FETCH;

#[derive(Debug, Clone)]
pub(crate) struct Supply {
    /// The beats that have come in or are about to, and the clocks from which the last two can be read.
    beats: u64,
    readable: [u64; 2],
}

impl Default for Supply {
    fn default() -> Self {
        Self { beats: 2, readable: [FIRST_FETCH, FIRST_FETCH + 1] }
    }
}

impl Supply {
    /// The first clock at which the bits before `end` can be read.
    #[inline]
    pub fn ready(&self, end: u64) -> u64 {
        self.readable[usize::from(end > 32 * (self.beats - 1))]
    }

    /// The bits before `end` are used up at `clock`.
    #[inline]
    pub fn take(&mut self, end: u64, clock: u64) {
        if end >= 32 * (self.beats - 1) {
            (self.beats, self.readable) = (self.beats + 1, [self.readable[1], (self.readable[1] + 1).max(clock + 2)]);
        }
    }

    /// The clock from which a packet of `bytes` is known to have ended, if all of it is read.
    pub fn ended(&self, bytes: u64) -> u64 {
        self.ready(8 * bytes)
    }

    /// The clock at which the last beat of such a packet leaves, if the decoder has stopped at `stop`
    /// and its last byte is out of the way at `empty`. Unread input is drained at a beat a clock.
    pub fn end(&self, bytes: u64, stop: u64, empty: u64) -> u64 {
        // The end may come on a null beat of its own, which is one more to drain.
        let drained = match (bytes / 4).checked_sub(self.beats) {
            None => self.ended(bytes),
            Some(unread) => stop + 2 + unread + u64::from(!bytes.is_multiple_of(4)),
        };
        drained.max(stop + 1).max(empty) + 2
    }
}
