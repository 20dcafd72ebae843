//! Bit streams in either order.

use bitvec::prelude::*;

/// Collects codes, and gives out the bytes that they complete.
#[derive(Debug, Default)]
pub(crate) struct BitWriter {
    msb_first: bool,
    /// Zero from `cursor` on.
    bytes: Vec<u8>,
    /// Bits of `bytes` already written.
    cursor: usize,
    /// Bits moved out from the front of `bytes`.
    drained: u64,
}

impl BitWriter {
    pub fn new(msb_first: bool) -> Self {
        Self { msb_first, ..Self::default() }
    }

    /// Bits written since the start of the stream.
    pub fn position(&self) -> u64 {
        self.drained + self.cursor as u64
    }

    #[inline(always)]
    pub fn write(&mut self, value: u32, width: u32) {
        let (byte, bit) = (self.cursor / 8, self.cursor as u32 % 8);
        self.cursor += width as usize;
        if byte + 8 > self.bytes.len() {
            self.bytes.resize(byte + 256, 0);
        }
        // A code lies within eight bytes, which are written as one word.
        let (value, begun) = (u64::from(value) & ((1 << width) - 1), u64::from(self.bytes[byte]));
        let word = match self.msb_first {
            true => (begun << 56 | value.unbounded_shl(64 - bit - width)).to_be_bytes(),
            false => (begun | value << bit).to_le_bytes(),
        };
        self.bytes[byte..byte + 8].copy_from_slice(&word);
    }

    /// Moves the whole bytes to `output`.
    pub fn drain(&mut self, output: &mut Vec<u8>) {
        let whole = self.cursor / 8;
        output.extend(self.bytes.drain(..whole));
        self.cursor -= 8 * whole;
        self.drained += 8 * whole as u64;
    }

    /// Fills the last byte with zeros.
    pub fn pad(&mut self) {
        self.cursor = self.cursor.next_multiple_of(8);
    }

    /// The same, and moves everything to `output`.
    pub fn finish(&mut self, output: &mut Vec<u8>) {
        self.pad();
        self.drain(output);
    }
}

/// Reads codes from bytes that arrive in pieces.
#[derive(Debug, Default)]
pub(crate) struct BitReader {
    msb_first: bool,
    bytes: Vec<u8>,
    /// Bits of `bytes` already read.
    cursor: usize,
    /// Bits dropped from the front of `bytes`.
    dropped: u64,
}

impl BitReader {
    pub fn new(msb_first: bool) -> Self {
        Self { msb_first, ..Self::default() }
    }

    pub fn extend(&mut self, bytes: &[u8]) {
        let used = self.cursor / 8;
        self.bytes.drain(..used);
        self.cursor -= 8 * used;
        self.dropped += 8 * used as u64;
        self.bytes.extend_from_slice(bytes);
    }

    /// Bits read since the start of the stream.
    pub fn position(&self) -> u64 {
        self.dropped + self.cursor as u64
    }

    /// Up to `most` of the next bits, and how many that is.
    #[inline(always)]
    pub fn peek(&self, most: u32) -> (u32, u32) {
        let Some(&word) = self.bytes[self.cursor / 8..].first_chunk() else { return self.peek_at_end(most) };
        let (width, bit) = (most.min(32), self.cursor % 8);
        let value = match self.msb_first {
            true => (u64::from_be_bytes(word) << bit).unbounded_shr(64 - width),
            false => u64::from_le_bytes(word) >> bit & ((1 << width) - 1),
        };
        (value as u32, width)
    }

    /// The same, where less than a word is left.
    #[cold]
    fn peek_at_end(&self, most: u32) -> (u32, u32) {
        let width = most.min((8 * self.bytes.len() - self.cursor).min(32) as u32);
        let range = self.cursor..self.cursor + width as usize;
        let value = match (width, self.msb_first) {
            (0, _) => 0,
            (_, true) => self.bytes.view_bits::<Msb0>()[range].load_be(),
            (_, false) => self.bytes.view_bits::<Lsb0>()[range].load_le(),
        };
        (value, width)
    }

    /// Consumes bits that `peek` has shown.
    pub fn skip(&mut self, width: u32) {
        self.cursor += width as usize;
    }

    /// Drops the unread bytes of a stream that is over.
    pub fn discard(&mut self) {
        self.bytes.truncate(self.cursor.div_ceil(8));
    }

    /// The next `width` bits, or `None`, with nothing consumed, if they have not all arrived.
    pub fn read(&mut self, width: u32) -> Option<u32> {
        let (value, available) = self.peek(width);
        (available == width).then(|| {
            self.skip(width);
            value
        })
    }
}
